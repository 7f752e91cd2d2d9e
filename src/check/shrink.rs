//! Makes a failing case as small as edits can, keeping its assumptions true.

use super::case::{Case, Outcome, Tester};
use crate::generate::derive_seed;
use crate::term::Term;
use rustc_hash::FxHashSet;

/// How many edited cases are tried, and how many of them may go to an oracle.
const TRIALS: (u64, u64) = (60_000, 400);
/// How many small cases are drawn afresh, where edits alone seldom keep a derivation.
const REDRAWS: u64 = 300;
/// The largest size of those.
const REDRAW_SIZE: u64 = 4;

/// How many small cases are searched for other failures to shrink, and how many of those are shrunk.
const RESTARTS: (u64, u64) = (8_000, 32);
/// The choices that the generator may make for them, which keeps large calculi quick.
const RESTART_CHOICES: u64 = 80_000;

/// How many cases are regrown from a failure, and how many in a row may fail to be smaller.
const REGROWTHS: (u64, u64) = (20_000, 1_500);

fn size<'t>(values: impl IntoIterator<Item = &'t Term>) -> usize {
    values.into_iter().map(Term::size).sum()
}

impl Tester<'_> {
    /// Like [`Tester::shrink`]. Edits stop where several parts would have to change together, so it
    /// also shrinks other small failures, and keeps the smallest result.
    pub(super) fn shrink_thoroughly(&mut self, case: Case) -> (Case, u64) {
        let (mut best, mut steps) = self.shrink(case);
        if self.property.stretch.is_some() && !self.property.asks {
            return self.shrink_by_regrowing(best, steps);
        }
        if self.needs_derivation || self.property.asks || self.property.drawn().next().is_none() {
            return (best, steps);
        }
        let (mut seen, mut shrunk) = (FxHashSet::default(), 0);
        let last_choice = self.generator.choices() + RESTART_CHOICES;
        for number in 0..RESTARTS.0 {
            if shrunk == RESTARTS.1
                || self.generator.choices() > last_choice
                || self.solver.check_clock().is_err()
            {
                break;
            }
            let least = best.size();
            if let Ok(other) =
                self.generate(derive_seed(!self.seed, number), 1 + (number % REDRAW_SIZE) as u32, None)
                && other.size() < 2 * least
                && seen.insert(other.values.clone())
                && self.evaluate(&other.values, false) == Outcome::Failed
            {
                let (other, more) = self.shrink(other);
                shrunk += 1;
                if other.size() < least {
                    (best, steps) = (other, steps + 1 + more);
                }
            }
        }
        (best, steps)
    }

    /// Where a failure is rare, no small one is drawn afresh. But a regrown case may differ in all the
    /// annotations that keep an edit from applying.
    fn shrink_by_regrowing(&mut self, mut best: Case, mut steps: u64) -> (Case, u64) {
        let (mut seen, mut idle) = (FxHashSet::default(), 0);
        for number in 0..REGROWTHS.0 {
            idle += 1;
            if idle > REGROWTHS.1 || self.solver.check_clock().is_err() {
                break;
            }
            if let Some(other) =
                self.regrow(derive_seed(!self.seed, number), &best, (number % 2 == 0).then_some(&best))
                && other.size() <= best.size()
                && seen.insert(other.values.clone())
                && self.evaluate(&other.values, false) == Outcome::Failed
            {
                if other.size() < best.size() {
                    (steps, idle) = (steps + 1, 0);
                }
                best = other;
            }
        }
        let (best, more) = self.shrink(best);
        (best, steps + more)
    }

    /// The smallest failing case that was reached from `case`, and how many steps led to it.
    pub(super) fn shrink(&mut self, mut case: Case) -> (Case, u64) {
        let (mut steps, mut trials, mut runs) =
            (0, TRIALS.0, if self.property.asks { TRIALS.1 } else { TRIALS.0 });
        let redraws = if self.needs_derivation && !self.property.asks { REDRAWS } else { 0 };
        for number in 0..redraws {
            if self.solver.check_clock().is_err() {
                break;
            }
            let drawn =
                self.generate(derive_seed(!self.seed, number), (number % REDRAW_SIZE) as u32, case.rule);
            if let Ok(other) = drawn
                && other.size() < case.size()
                && self.evaluate(&other.values, false) == Outcome::Failed
            {
                (case, steps) = (other, steps + 1);
            }
        }
        // The search goes round the places until a whole round finds nothing.
        let (mut tried, mut site, mut idle) = (FxHashSet::default(), 0, 0);
        let mut editor = self.editor(&case.values);
        while idle < editor.sites() && trials > 0 && runs > 0 && self.solver.check_clock().is_ok() {
            site %= editor.sites();
            let current: Vec<Term> =
                self.property.drawn().filter_map(|slot| case.values[slot as usize].clone()).collect();
            let is_smaller = |drawn: &Vec<Term>| (size(drawn), drawn) < (size(&current), &current);
            let mut candidates =
                editor.simplifications(site).filter(|drawn| is_smaller(drawn) && tried.insert(drawn.clone()));
            let mut smaller = None;
            while smaller.is_none()
                && trials > 0
                && runs > 0
                && self.solver.check_clock().is_ok()
                && let Some(drawn) = candidates.next()
            {
                trials -= 1;
                let Some(edited) = self.edited(drawn, case.rule) else { continue };
                let outcome = self.evaluate(&edited.values, false);
                runs -= u64::from(outcome != Outcome::Discarded);
                smaller = (outcome == Outcome::Failed).then_some(edited);
            }
            drop(candidates);
            match smaller {
                Some(smaller) => {
                    (case, steps, idle) = (smaller, steps + 1, 0);
                    editor = self.editor(&case.values);
                }
                None => (site, idle) = (site + 1, idle + 1),
            }
        }
        (case, steps)
    }
}
