//! Lowers a production with the binders of its fields.

use super::lowering::Lowering;
use crate::calculus::{Builtin, Expr, Field, Form, Kind, Names, Pat, Slot, SubgoalKind};
use crate::source::Diagnostic;
use crate::term::{FormId, Term};

/// What a field binds.
#[derive(Clone)]
enum Bound {
    Nothing,
    Name(Slot),
    /// The column of the names of a sequence or pattern.
    Group(Pat),
}

impl Lowering<'_> {
    /// The pattern for `expr`, which is the production or entry `id` around its fields.
    pub(super) fn production(&mut self, id: FormId, expr: &Expr) -> Result<Pat, Diagnostic> {
        let form = &self.calculus.syntax[id];
        let keeps_closed = form.has_groups() && self.only_tests && self.ignores_scopes(form, expr);
        let (mut bound, mut kids) = (Vec::new(), vec![None; form.fields.len()]);
        for (index, (field, written)) in form.fields.iter().zip(&expr.kids).enumerate() {
            bound.push(match field.names {
                Some(_) if keeps_closed => Bound::Nothing,
                Some(Names::OfEntries(inner)) => Bound::Group(self.names_of_entries(field, inner, written)?),
                Some(Names::OfPattern(sort)) => {
                    let (pattern, (column, _)) =
                        (self.pattern(written, field.sort)?, self.calculus.syntax.column(sort));
                    let names = self.applied(Builtin::NamesOf(sort), vec![pattern.clone()], column);
                    kids[index] =
                        Some(self.applied(Builtin::Number(sort), vec![pattern, names.clone()], field.sort));
                    Bound::Group(names)
                }
                None if field.is_binder && !form.is_bound_outside(index) => {
                    Bound::Name(self.binder(written)?)
                }
                None => Bound::Nothing,
            });
        }
        let mut pats = Vec::new();
        for (index, field) in form.subterm_fields() {
            pats.push(match kids[index].take() {
                Some(numbered) => numbered,
                None if keeps_closed && form.is_under_group(field) => Pat::Var(self.local(None, field.sort)),
                None => self.scoped(form, field, &expr.kids[index], &bound)?,
            });
        }
        let constant = |pat: &Pat| if let Pat::Const(term) = pat { Some(term.clone()) } else { None };
        let pat = match pats.iter().map(constant).collect() {
            Some(kids) => Pat::Const(Term::apply(id, kids)),
            None => Pat::Node(id, pats),
        };
        if keeps_closed {
            self.push(SubgoalKind::Scoped(pat.clone()));
        }
        Ok(pat)
    }

    /// Whether any names and bodies fit `expr`, so that its groups need not be opened.
    fn ignores_scopes(&self, form: &Form, expr: &Expr) -> bool {
        form.fields.iter().zip(&expr.kids).all(|(field, written)| {
            let is_opened = form.is_under_group(field) || matches!(field.names, Some(Names::OfPattern(_)));
            !is_opened || self.fits_all(field, written)
        })
    }

    fn fits_all(&self, field: &Field, written: &Expr) -> bool {
        match (&written.kind, &written.kids[..]) {
            (Kind::Meta(_, sort) | Kind::Wild(sort), _) => *sort == field.sort,
            (Kind::Items(_), [dots @ Expr { kind: Kind::Dots(_), .. }]) => {
                let entry = &dots.kids[1];
                let Kind::Form(form) = entry.kind else { return false };
                let fields = self.calculus.syntax[form].fields.iter();
                fields.zip(&entry.kids).all(|(field, written)| self.fits_all(field, written))
            }
            _ => false,
        }
    }

    fn binder(&mut self, written: &Expr) -> Result<Slot, Diagnostic> {
        let Pat::Var(slot) = self.untested(written)? else {
            return Err(self.source.at(written.span).error("in a rule, a binder is a metavariable"));
        };
        // A name that a call computes must not be made up when the planner is stuck.
        self.metas[slot as usize].is_binder = written.kids.is_empty();
        Ok(slot)
    }

    /// The column of the names that the field `inner` of each entry binds.
    fn names_of_entries(&mut self, field: &Field, inner: usize, written: &Expr) -> Result<Pat, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let is_entry = |item: &Expr| item.is_entry(syntax) || matches!(item.kind, Kind::Dots(_));
        if !matches!(written.kind, Kind::Items(_)) || !written.kids.iter().all(is_entry) {
            return Err(self.source.at(written.span).error("write out the names that this binds, with dots"));
        }
        let sort = syntax.bound_sort(field);
        self.is_in_binder = true;
        let names = self.column(sort, &written.kids, |entry| &entry.kids[inner]);
        self.is_in_binder = false;
        names
    }

    /// The pattern for `written` in `field`, under its binders.
    fn scoped(
        &mut self,
        form: &Form,
        field: &Field,
        written: &Expr,
        bound: &[Bound],
    ) -> Result<Pat, Diagnostic> {
        let mut body = self.pattern(written, field.sort)?;
        for &binder in field.binders.iter().rev() {
            body = match &bound[binder] {
                Bound::Name(slot) => Pat::Bind(*slot, Box::new(body)),
                Bound::Group(names) => {
                    let sort = self.calculus.syntax.bound_sort(&form.fields[binder]);
                    self.applied(Builtin::Bind(sort), vec![names.clone(), body], field.sort)
                }
                Bound::Nothing => unreachable!("a field is in the scope of binders only"),
            };
        }
        Ok(body)
    }
}
