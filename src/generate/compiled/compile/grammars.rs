//! Compiles the ways in which the grammar makes a term of each sort.

use super::compiler::Compiler;
use crate::calculus::{Meta, Pat, Slot, SortKind};
use crate::generate::compiled::cell::Cell;
use crate::generate::compiled::code::{Grammar, Pattern, Production};
use crate::generate::tokens::{STRINGS, pool};
use crate::term::{FormId, Name, SortId, Term};

impl Compiler<'_> {
    /// Of a collection, the last production is the one with an entry.
    pub(super) fn grammar(&mut self, sort: SortId) -> Option<Grammar> {
        let syntax = &self.calculus.syntax;
        let constant = |this: &mut Self, term: Term| {
            Some(Production { clause: this.shape(&[], &Pat::Const(term))?, recursive_fields: 0 })
        };
        let productions: Option<Box<[Production]>> = match &syntax[sort].kind {
            SortKind::Name => {
                let names = pool(self.calculus, sort).into_iter();
                return Some(Grammar::Names(
                    names.map(|text| self.written(Name::new(sort, text, 0))).collect(),
                ));
            }
            SortKind::Int => return Some(Grammar::Integers),
            SortKind::Text => STRINGS.iter().map(|text| constant(self, Term::string(text))).collect(),
            SortKind::Collection(collection) if collection.joint.is_none() => {
                let mut metas = vec![Meta { name: None, sort, is_binder: false }];
                let longer = Pat::Cons([self.blank(collection.entry, &mut metas), Pat::Var(0)].into());
                let mut clause = self.shape(&metas, &longer)?;
                if let (true, Pattern::Node { header, .. }) = (collection.keyed, &mut clause.head[0]) {
                    *header = Cell::MAP;
                }
                Some([constant(self, Term::Empty)?, Production { clause, recursive_fields: 1 }].into())
            }
            SortKind::Tree => syntax[sort].forms.iter().map(|&form| self.production(form)).collect(),
            _ => None,
        };
        productions.map(Grammar::Productions)
    }

    fn production(&mut self, form: FormId) -> Option<Production> {
        let mut metas = Vec::new();
        let pat = self.blank(form, &mut metas);
        Some(Production { clause: self.shape(&metas, &pat)?, recursive_fields: self.facts.branches(form) })
    }

    /// The production `id` around new metavariables, which are added to `metas`.
    fn blank(&self, id: FormId, metas: &mut Vec<Meta>) -> Pat {
        let (form, first) = (&self.calculus.syntax[id], metas.len());
        metas.extend(form.fields.iter().map(|field| Meta {
            name: Some(field.name.clone()),
            sort: field.sort,
            is_binder: field.is_binder,
        }));
        let slot = |field: usize| (first + field) as Slot;
        let kids = form.subterm_fields().map(|(at, field)| {
            let binders = field.binders.iter().rev();
            binders.fold(Pat::Var(slot(at)), |body, &binder| Pat::Bind(slot(binder), body.into()))
        });
        Pat::Node(id, kids.collect())
    }
}
