//! Every case up to a size, for exhaustive testing. Where they are few, the terms are listed from the [`grammar`] and
//! then filtered. Where they are many, the [`rules`] prune them as they grow.
//!
//! Each production counts one, as does each entry of a collection. A production that only includes
//! another sort counts nothing, unless that is a sort of names or integers.

mod grammar;
mod rules;

use super::clauses::{Clauses, Drawing};
use crate::engine::{Env, Halt, Plan, Solver};
use crate::load::Calculus;
use crate::search::CALLS;
use crate::source::Diagnostic;
use crate::term::{SortId, Term};
use grammar::Lister;
use rustc_hash::FxHashMap;
use std::time::Instant;

/// The most terms, and the most partial cases, that are kept; a few hundred megabytes of each.
const MAX_KEPT: usize = 2_000_000;
/// The most combinations that are tried for one clause.
const MAX_TRIED: u64 = 200_000_000;
/// Up to so many terms, it is quicker to list them all and filter them than to follow the rules.
const FEW: usize = 50_000;
const INTEGERS: [i64; 3] = [0, 1, -1];

/// The ways to give each drawn metavariable of a property a value of at most some size. Those that
/// fail a clause before the last are left out.
pub struct Enumeration {
    /// The values that meet the earlier clauses.
    beginnings: Vec<Vec<Term>>,
    /// For each metavariable of the last clause, its values, the smallest first.
    values: Vec<Vec<Term>>,
    count: u64,
}

impl Enumeration {
    /// Fails if they are too many. There is none if `deadline` passes first, or the user asks for an end.
    pub fn new(
        calculus: &Calculus,
        clauses: &Clauses,
        size: u32,
        deadline: Option<Instant>,
    ) -> Result<Option<Enumeration>, Diagnostic> {
        let mut clock = Solver::new(calculus);
        clock.limits.deadline = deadline;
        // Each part of the work just ends when the time is up, so what it gives then is incomplete.
        let listed = Enumeration::listed(&clock, clauses, size, FEW);
        if clock.check_clock().is_err() { Ok(None) } else { listed.map(Some) }
    }

    /// The rules are followed for a clause that has more than `few` terms.
    pub(super) fn listed(
        clock: &Solver,
        clauses: &Clauses,
        size: u32,
        few: usize,
    ) -> Result<Enumeration, Diagnostic> {
        let mut lister = Lister::new(clock, samples(clock, clauses)?, MAX_KEPT);
        if clauses.sums_sizes {
            return Enumeration::by_total(&mut lister, clauses, size);
        }
        let mut so_far = Enumeration { beginnings: vec![Vec::new()], values: Vec::new(), count: 1 };
        for (clause, drawing) in
            clauses.drawings.iter().enumerate().filter(|(_, drawing)| !drawing.drawn.is_empty())
        {
            let too_many = |limit: u64, what: &str| too_many(drawing, size, limit, what);
            let beginnings = so_far.meeting(clock, clauses, clauses.assumptions.before(drawing.steps.start));
            let beginnings = beginnings.ok_or_else(|| too_many(MAX_KEPT as u64, "cases to start from"))?;
            if rules::can_list(clock.calculus, clauses, clause)
                && has_more_than(few, clock, clauses, drawing, size)
                && let Some(cases) = rules::list(clock, clauses, clause, &beginnings, size)
            {
                so_far = Enumeration { count: cases.len() as u64, beginnings: cases, values: Vec::new() };
                continue;
            }
            let values =
                drawing.drawn.iter().map(|&slot| lister.up_to(clauses.metas[slot as usize].sort, size));
            let values: Vec<_> =
                values.collect::<Option<_>>().ok_or_else(|| too_many(MAX_KEPT as u64, "terms"))?;
            let count = values
                .iter()
                .fold(beginnings.len() as u64, |count, values| count.saturating_mul(values.len() as u64));
            if count > MAX_TRIED {
                return Err(too_many(MAX_TRIED, "cases"));
            }
            so_far = Enumeration { beginnings, values, count };
        }
        Ok(so_far)
    }

    /// The cases whose sizes add up to at most `size`, the smallest first.
    fn by_total(lister: &mut Lister, clauses: &Clauses, size: u32) -> Result<Enumeration, Diagnostic> {
        let mut cases: Vec<(u32, Vec<Term>)> = vec![(0, Vec::new())];
        for drawing in clauses.drawings.iter().filter(|drawing| !drawing.drawn.is_empty()) {
            let too_many = |what: &str| too_many(drawing, size, MAX_KEPT as u64, what);
            let mut may_hold = sieve(lister.clock, clauses, clauses.assumptions.before(drawing.steps.start));
            cases.retain(|(_, case)| lister.clock.check_clock().is_ok() && may_hold(case));
            for &slot in &drawing.drawn {
                let room = size - cases.iter().map(|(used, _)| *used).min().unwrap_or(size);
                let by_size = lister.by_size(clauses.metas[slot as usize].sort, room);
                let by_size = by_size.ok_or_else(|| too_many("terms"))?;
                let longer = cases.iter().flat_map(|(used, case)| {
                    (*used..=size).zip(&by_size).flat_map(move |(total, values)| {
                        values.iter().map(move |value| (total, case.iter().chain([value]).cloned().collect()))
                    })
                });
                cases = longer.take_while(|_| lister.is_in_time()).take(MAX_KEPT + 1).collect();
                if cases.len() > MAX_KEPT {
                    return Err(too_many("cases"));
                }
            }
        }
        cases.sort_by_key(|(total, _)| *total);
        let beginnings: Vec<_> = cases.into_iter().map(|(_, case)| case).collect();
        Ok(Enumeration { count: beginnings.len() as u64, beginnings, values: Vec::new() })
    }

    /// The cases that `plan` does not rule out, unless they are too many to keep.
    fn meeting(&self, clock: &Solver, clauses: &Clauses, plan: Plan) -> Option<Vec<Vec<Term>>> {
        let mut may_hold = sieve(clock, clauses, plan);
        let cases = (0..).map_while(|index| self.case(index)).take_while(|_| clock.check_clock().is_ok());
        let kept: Vec<_> = cases.filter(|case| may_hold(case)).take(MAX_KEPT + 1).collect();
        (kept.len() <= MAX_KEPT).then_some(kept)
    }

    /// How many there are, whether or not they meet the last clause.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The values numbered `index`. The last metavariable varies fastest.
    pub fn case(&self, mut index: u64) -> Option<Vec<Term>> {
        if index >= self.count {
            return None;
        }
        let mut ending = Vec::new();
        for values in self.values.iter().rev() {
            ending.push(&values[(index % values.len() as u64) as usize]);
            index /= values.len() as u64;
        }
        Some(self.beginnings[index as usize].iter().chain(ending.into_iter().rev()).cloned().collect())
    }
}

/// Whether the grammar gives more than `few` ways to choose the values of `drawing`.
fn has_more_than(few: usize, clock: &Solver, clauses: &Clauses, drawing: &Drawing, size: u32) -> bool {
    let mut lister = Lister::new(clock, FxHashMap::default(), few);
    let mut counts = drawing.drawn.iter().map(|&slot| lister.up_to(clauses.metas[slot as usize].sort, size));
    counts
        .try_fold(1, |ways: usize, values| Some(ways.saturating_mul(values?.len())))
        .is_none_or(|ways| ways > few)
}

fn too_many(drawing: &Drawing, size: u32, limit: u64, what: &str) -> Diagnostic {
    let message = format!("up to size {size}, this has more than {limit} {what}");
    drawing.place.error(message).note("try a smaller size, or fewer names")
}

/// Tells whether `plan` may hold of the first values of a case. They may if a limit is reached.
fn sieve(clock: &Solver, clauses: &Clauses, plan: Plan) -> impl FnMut(&[Term]) -> bool {
    let mut solver = Solver::new(clock.calculus);
    solver.limits.deadline = clock.limits.deadline;
    solver.limits.calls = CALLS;
    solver.limits.fuel = clauses.fuel;
    solver.limits.sampling = clauses.sampling();
    move |case| {
        let mut env = Env::new(&clauses.metas);
        for (slot, value) in clauses.drawn().zip(case) {
            env.slots[slot as usize] = value.clone();
        }
        solver.begin(case);
        solver.holds(&plan, &mut env) != Ok(false)
    }
}

/// The terms of each sort that the property has samples of.
fn samples(clock: &Solver, clauses: &Clauses) -> Result<FxHashMap<SortId, Vec<Term>>, Diagnostic> {
    let calculus = clock.calculus;
    let (mut solver, mut samples) = (Solver::new(calculus), FxHashMap::<_, Vec<_>>::default());
    solver.limits.calls = CALLS;
    solver.limits.deadline = clock.limits.deadline;
    for &id in &clauses.samples {
        let unlisted = |halt: Halt| format!("these samples cannot be listed: {}", halt.describe(calculus));
        let solutions = solver.solve(id, &[]).map_err(|halt| calculus[id].place.error(unlisted(halt)))?;
        let terms = samples.entry(calculus.syntax.base(calculus[id].params[0].sort)).or_default();
        for term in solutions.into_iter().flat_map(|solution| solution.outputs) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
    }
    Ok(samples)
}
