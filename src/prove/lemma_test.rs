//! Runs the proof of a lemma at a generated instance, for `greff check`.

use super::expand::Fault;
use super::proof::Proof;
use super::testing::{LemmaInstance, Scripted};
use super::{Goal, Prover, Stop};
use crate::engine::{Halt, Statement};
use crate::kernel;
use crate::kernel::{Listing, Rejection};
use crate::load::Calculus;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::time::Instant;

/// Whether the lemma's proof derives the conclusion of `instance`, with its premises as hypotheses.
pub fn run_script(
    calculus: &Calculus,
    instance: &LemmaInstance,
    deadline: Option<Instant>,
) -> Result<Scripted, Halt> {
    scripted(calculus, instance, deadline).map_err(|stop| match stop {
        Stop::Halt(halt) => halt,
        Stop::Budget | Stop::TooLarge => Halt::Undecided,
    })
}

fn supposed(statement: &Statement) -> Rc<Proof> {
    Proof::new(None, statement.clone(), Vec::new(), Vec::new())
}

fn scripted(
    calculus: &Calculus,
    instance: &LemmaInstance,
    deadline: Option<Instant>,
) -> Result<Scripted, Stop> {
    let mut checking = FxHashMap::default();
    let goal = Goal::of(instance.conclusion.clone());
    let mut prover = Prover::new(calculus, &goal, (&[], &[]), &mut checking, deadline);
    let Some(proof) = prover.use_of(instance)? else { return Ok(Scripted::NoInstance) };
    let lines = match prover.expand(&proof) {
        Ok(lines) => lines,
        Err(Fault::Stop(stop)) => return Err(stop),
        Err(Fault::Lemma(..)) if prover.script_ran_out => return Err(Stop::Budget),
        Err(Fault::Lemma(lemma, statement)) => {
            let (name, place) = (calculus[lemma].name, &calculus[lemma].place);
            return Ok(Scripted::Fails(match prover.failed_line {
                Some((line, wanted)) => {
                    format!("{name} ({line}), which does not derive\n    {}", wanted.show(calculus))
                }
                None => format!("{name} ({place}), which has no case for\n    {}", statement.show(calculus)),
            }));
        }
    };
    // A proof may weaken a premise, whose derivation a search would replay in the larger context.
    let premises = lines.iter().filter(|line| line.rule.is_none()).map(|line| line.conclusion.clone());
    let listing = Listing { assumptions: None, hypotheses: premises.collect(), lines };
    match kernel::check(calculus, &listing, deadline) {
        Ok(()) => Ok(Scripted::Works),
        Err(Rejection::Limit(halt)) => Err(halt.into()),
        Err(Rejection::Line(line, fault)) => {
            let (name, statement) =
                (calculus[instance.rule].name, listing.lines[line].conclusion.show(calculus));
            Ok(Scripted::Fails(format!(
                "{name}, of which the kernel rejects a line, since {fault}:\n    {statement}"
            )))
        }
    }
}

impl Prover<'_> {
    /// The lemma as a search would apply it to `instance`, with hypotheses for its premises.
    fn use_of(&mut self, instance: &LemmaInstance) -> Result<Option<Rc<Proof>>, Stop> {
        let Some(plan) = self.checking(instance.rule) else { return Ok(None) };
        let facts: Vec<Rc<Proof>> = instance.premises.iter().map(supposed).collect();
        for found in self.instances(&plan, &instance.conclusion, &facts, &instance.names)? {
            let mut are_formed = true;
            for statement in found.premises.iter().chain([&instance.conclusion]) {
                are_formed = are_formed && self.is_formed(statement)?;
            }
            if are_formed {
                let premises = found.premises.iter().map(supposed).collect();
                return Ok(Some(Proof::new(
                    instance.rule,
                    instance.conclusion.clone(),
                    premises,
                    found.names,
                )));
            }
        }
        Ok(None)
    }
}
