//! Completes a derivation, and puts it to the kernel.

use super::complete::Completion;
use super::listing::{Listing, Rejection};
use super::oracle::Engine;
use super::procedures::Procedures;
use crate::calculus::{RelationId, Statement};
use crate::engine::Solver;
use crate::kernel::{self, Deduction, Kernel};
use crate::load::Calculus;
use crate::run::Derivation;
use std::collections::BTreeSet;
use std::time::Instant;

/// What `work` makes of a kernel with these `assumptions`, and the relations about which that asked `solver`.
pub fn with_kernel<T>(
    solver: &mut Solver,
    assumptions: &[Statement],
    work: impl FnOnce(&mut Kernel) -> Result<T, kernel::Rejection>,
) -> Result<(T, BTreeSet<RelationId>), Rejection> {
    let (calculus, mut engine) = (solver.calculus, Engine::new(solver));
    let made = work(&mut Kernel::new(calculus, Procedures::flows(calculus), assumptions, &mut engine));
    match made {
        Ok(made) => Ok((made, engine.asked)),
        Err(kernel::Rejection::Line(line, reason)) => Err(Rejection::Line(line, reason)),
        Err(kernel::Rejection::Limit(stop)) => Err(Rejection::Limit(engine.halt(stop))),
    }
}

/// What the kernel accepts for `listing`, if every line of it follows by an axiom. Side conditions are left to its evaluator.
pub fn check(
    calculus: &Calculus,
    listing: &Listing,
    deadline: Option<Instant>,
) -> Result<Deduction, Rejection> {
    let mut solver = Solver::new(calculus).assuming(listing.assumptions.as_deref());
    solver.limits.deadline = deadline;
    check_by(&mut solver, listing)
}

/// Like [`check`], where `solver`, which has the assumptions of `listing`, is the oracle.
pub fn check_by(solver: &mut Solver, listing: &Listing) -> Result<Deduction, Rejection> {
    checked(solver, listing, false).map(|(deduction, _)| deduction)
}

/// What the kernel accepted for `listing`, and the relations that it took on trust. The premises that have modes get
/// derivations too, where `derives` says so.
pub(super) fn checked(
    solver: &mut Solver,
    listing: &Listing,
    derives: bool,
) -> Result<(Deduction, BTreeSet<RelationId>), Rejection> {
    let Some(last) = listing.lines.last() else {
        return Err(Rejection::Line(0, "there is no such line".to_owned()));
    };
    let calculus = solver.calculus;
    with_kernel(solver, listing.assumptions.as_deref().unwrap_or_default(), |kernel| {
        kernel.records = derives;
        let mut completion = Completion::new(calculus, kernel);
        let ends = completion.listing(listing)?;
        let deduction = Deduction { hypotheses: listing.hypotheses.clone(), ..completion.deduction() };
        kernel.records = false;
        match kernel.check(&last.conclusion, &deduction) {
            Err(kernel::Rejection::Line(line, reason)) => Err(kernel::Rejection::Line(
                ends.partition_point(|&end| end < line).min(ends.len() - 1),
                reason,
            )),
            verdict => verdict.map(|()| deduction),
        }
    })
}

/// Like [`check`], with derivations of the side conditions too.
pub fn deduce(calculus: &Calculus, listing: &Listing) -> Result<Deduction, Rejection> {
    let mut solver = Solver::new(calculus).assuming(listing.assumptions.as_deref());
    checked(&mut solver, listing, true).map(|(deduction, _)| deduction)
}

/// The same for a `derivation` that the engine printed.
pub fn deduce_printed(calculus: &Calculus, derivation: &Derivation) -> Result<Deduction, Rejection> {
    let found = with_kernel(&mut Solver::new(calculus), &[], |kernel| {
        kernel.records = true;
        let mut completion = Completion::new(calculus, kernel);
        completion.printed(derivation)?;
        let deduction = completion.deduction();
        kernel.check(&derivation.conclusion, &deduction).map(|()| deduction)
    });
    found.map(|(deduction, _)| deduction)
}
