//! Values for what one side of an equation leaves open in an opaque field, as `{}` does the label in `{L} + {L} == {}`.
//!
//! A stock has the opaque fields of some terms, and is closed under the productions that the equations look into. Any
//! other value can be replaced with one of the stock throughout a chain of equations, if those have no premises. So a
//! graph that is saturated with the stock's values alone decides what is equal among the terms that are made of them.

use crate::calculus::{Definition, Form, Pat, RelationId, SortKind, Syntax};
use crate::term::{FormId, Name, SortId, Term, with_stack};
use std::collections::{BTreeMap, BTreeSet};

/// A stock has at most so many values of one sort.
const MAX_VALUES: usize = 64;

/// The values of each sort that is left open.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Stock(BTreeMap<SortId, BTreeSet<Term>>);

impl Stock {
    /// Each way to choose a value of each of `sorts`.
    pub fn choices(&self, sorts: impl IntoIterator<Item = SortId>) -> Vec<Vec<Term>> {
        sorts.into_iter().fold(vec![Vec::new()], |so_far, sort| {
            let longer = so_far.iter().flat_map(|front| {
                self.0[&sort].iter().map(move |value| front.iter().chain([value]).cloned().collect())
            });
            longer.collect()
        })
    }
}

/// What some equations say of opaque fields.
pub struct Skeleton {
    equated: SortId,
    /// The sorts of the metavariables that some direction leaves open.
    open: BTreeSet<SortId>,
    /// The productions that they have around metavariables, each with its sort.
    forms: BTreeSet<(SortId, FormId)>,
    /// Their parts that have no metavariable, each with its sort.
    constants: Vec<(SortId, Term)>,
}

/// Whether a term of `form` is no more than its fields.
fn is_plain(form: &Form) -> bool {
    form.laws.is_none() && !form.has_groups() && form.fields.iter().all(|field| !field.is_binder)
}

fn field_sorts(syntax: &Syntax, form: FormId) -> impl Iterator<Item = SortId> {
    syntax[form].subterm_fields().map(|(_, field)| syntax.base(field.sort))
}

impl Skeleton {
    /// That of `equations`, which leave metavariables of the `open` sorts undetermined. There is none if values cannot be
    /// replaced throughout: where the equations see binders, the entries of a list, or a term of their own sort in a field.
    pub fn of(calculus: &Definition, equations: RelationId, open: BTreeSet<SortId>) -> Option<Skeleton> {
        let syntax = &calculus.syntax;
        let equated = syntax.base(calculus[equations].params[0].sort);
        syntax[equated].forms.iter().all(|&form| is_plain(&syntax[form])).then_some(())?;
        let mut skeleton = Skeleton { equated, open, forms: BTreeSet::new(), constants: Vec::new() };
        for side in calculus[equations].rules.iter().flat_map(|&rule| &calculus[rule].head) {
            skeleton.add(syntax, side, equated, false)?;
        }
        Some(skeleton)
    }

    fn add(&mut self, syntax: &Syntax, pat: &Pat, sort: SortId, is_within_field: bool) -> Option<()> {
        let is_opaque = sort != self.equated;
        match pat {
            _ if is_within_field && !is_opaque => return None,
            Pat::Var(_) => {}
            Pat::Const(term) => self.constants.push((sort, term.clone())),
            Pat::Node(form, kids) if is_plain(&syntax[*form]) => {
                if is_opaque {
                    self.forms.insert((sort, *form));
                }
                for (kid, sort) in kids.iter().zip(field_sorts(syntax, *form)) {
                    self.add(syntax, kid, sort, is_opaque)?;
                }
            }
            Pat::Node(..) | Pat::Cons(_) | Pat::Bind(..) => return None,
        }
        Some(())
    }

    /// The stock of `terms`, unless it is too large.
    pub fn stock(&self, calculus: &Definition, terms: &[Term]) -> Option<Stock> {
        let mut found = Stock::default();
        let constants = self.constants.iter().map(|(sort, term)| (*sort, term));
        for (sort, term) in terms.iter().map(|term| (self.equated, term)).chain(constants) {
            self.gather(calculus, term, sort, &mut found);
        }
        let mut stock = Stock::default();
        for &sort in &self.open {
            self.close(&calculus.syntax, sort, &found, &mut stock)?;
        }
        Some(stock)
    }

    /// Adds the opaque fields of `term` to `found`, and those parts of them that the equations can see.
    fn gather(&self, calculus: &Definition, term: &Term, sort: SortId, found: &mut Stock) {
        if sort != self.equated {
            found.0.entry(sort).or_default().insert(term.clone());
        }
        if let Some(form) =
            term.form().filter(|&form| sort == self.equated || self.forms.contains(&(sort, form)))
        {
            for (kid, sort) in term.kids().iter().zip(field_sorts(&calculus.syntax, form)) {
                with_stack(|| self.gather(calculus, kid, sort, found));
            }
        }
    }

    /// Gives `stock` the values of `sort`. A sort that is being closed has none yet, so one that is within itself fails.
    fn close(&self, syntax: &Syntax, sort: SortId, found: &Stock, stock: &mut Stock) -> Option<()> {
        if let Some(values) = stock.0.get(&sort) {
            return (!values.is_empty()).then_some(());
        }
        stock.0.insert(sort, BTreeSet::new());
        let mut values = found.0.get(&sort).cloned().unwrap_or_default();
        for &(_, form) in self.forms.iter().filter(|(own, _)| *own == sort) {
            field_sorts(syntax, form).try_for_each(|field| self.close(syntax, field, found, stock))?;
            let count = field_sorts(syntax, form)
                .fold(1, |count: usize, field| count.saturating_mul(stock.0[&field].len()));
            (count <= MAX_VALUES).then_some(())?;
            let fields = stock.choices(field_sorts(syntax, form)).into_iter();
            values.extend(fields.map(|kids| Term::apply(form, kids.into_iter().collect())));
        }
        if values.is_empty() {
            values.insert(some_value(syntax, sort, &mut Vec::new())?);
        }
        (values.len() <= MAX_VALUES).then(|| stock.0.insert(sort, values)).map(drop)
    }
}

/// A small term of `sort`, with no part of a sort that is `above` it.
fn some_value(syntax: &Syntax, sort: SortId, above: &mut Vec<SortId>) -> Option<Term> {
    match syntax[sort].kind {
        SortKind::Name | SortKind::Text => {
            Some(Term::Name(Name::new(sort, syntax[sort].stems.first()?.clone(), 0)))
        }
        SortKind::Int => Some(Term::Int(0)),
        SortKind::Collection(_) => Some(Term::Empty),
        SortKind::Tree if !above.contains(&sort) => {
            above.push(sort);
            let value =
                syntax[sort].forms.iter().filter(|&&form| is_plain(&syntax[form])).find_map(|&form| {
                    let kids =
                        syntax[form].subterm_fields().map(|(_, field)| some_value(syntax, field.sort, above));
                    Some(Term::apply(form, kids.collect::<Option<_>>()?))
                });
            above.pop();
            value
        }
        _ => None,
    }
}
