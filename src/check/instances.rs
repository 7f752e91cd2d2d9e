//! Cases as values in their own right, for callers that bring their own claims.

use super::case::{Outcome, Tester, Values, environment};
use crate::calculus::Slot;
use crate::notation::Quoter;
use crate::term::Term;
use std::collections::BTreeSet;

impl Tester<'_> {
    /// Each named metavariable of the `for all` clauses, drawn or computed, with its text and size.
    pub fn show_all(&mut self, values: &Values) -> Option<Vec<(String, String, usize)>> {
        let property = self.property;
        let mut env = environment(property, values);
        self.solver.begin(values.iter().flatten());
        self.solver.holds(&property.assumptions, &mut env).ok().filter(|&holds| holds)?;
        let slots: BTreeSet<Slot> = property
            .drawings
            .iter()
            .flat_map(|drawing| &drawing.goals)
            .flat_map(|goal| goal.slots())
            .collect();
        let mut quoter =
            Quoter::new(&self.calculus.syntax, slots.iter().map(|&slot| &env.slots[slot as usize]));
        let shown = slots.iter().filter_map(|&slot| {
            let (meta, value) = (&property.metas[slot as usize], &env.slots[slot as usize]);
            Some((meta.name?.to_string(), quoter.text(value, meta.sort), value.size()))
        });
        Some(shown.collect())
    }

    /// The smaller cases that differ from `values` at one place; `None` if there is no such place.
    pub fn smaller_at(&mut self, values: &Values, site: usize) -> Option<Vec<Values>> {
        let editor = Some(self.editor(values)).filter(|editor| site < editor.sites())?;
        let current: Vec<Term> =
            self.property.drawn().filter_map(|slot| values[slot as usize].clone()).collect();
        let rank = |drawn: &[Term]| drawn.iter().map(Term::size).sum::<usize>();
        let smaller =
            editor.simplifications(site).filter(|drawn| (rank(drawn), drawn) < (rank(&current), &current));
        let valid = smaller.filter_map(|drawn| {
            let case = self.edited(drawn, None)?;
            (self.evaluate(&case.values, false) == Outcome::Passed).then_some(case.values)
        });
        Some(valid.collect())
    }
}
