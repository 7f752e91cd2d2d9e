//! Runs the proof of a lemma at a generated instance, for `greff check`.

use super::instance::LemmaInstance;
use crate::certify;
use crate::certify::{Listing, Rejection};
use crate::engine::Halt;
use crate::load::Calculus;
use crate::notation::Stated;
use crate::prove::lemmas::{FailedLemma, Unexpanded, expand};
use crate::prove::rules::{Applier, CheckingPlans, Found, Proof, Stop};
use crate::prove::search::Searches;
use std::rc::Rc;
use std::time::Instant;

/// What running the proof of a lemma shows.
pub enum Scripted {
    /// The lemma does not apply here, as when the name of a binder is not fresh.
    NoInstance,
    /// The kernel accepted a derivation of the conclusion from the premises.
    Works,
    /// It gave none, for this reason.
    Fails(String),
}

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

fn scripted(
    calculus: &Calculus,
    instance: &LemmaInstance,
    deadline: Option<Instant>,
) -> Result<Scripted, Stop> {
    let mut plans = CheckingPlans::default();
    let mut applier = Applier::new(calculus, &mut plans, None, &[], deadline);
    let Some(proof) = use_of(&mut applier, instance)? else { return Ok(Scripted::NoInstance) };
    let lines = match expand(&mut applier, &mut Searches::default(), &proof) {
        Ok(lines) => lines,
        Err(Unexpanded::Stop(stop)) => return Err(stop),
        Err(Unexpanded::Lemma(failure)) if failure.ran_out => return Err(Stop::Budget),
        Err(Unexpanded::Lemma(failure)) => return Ok(Scripted::Fails(describe(calculus, &failure))),
    };
    // A proof may weaken a premise, whose derivation a search would replay in the larger context.
    let premises = lines.iter().filter(|line| line.rule.is_none()).map(|line| line.conclusion.clone());
    let listing = Listing { assumptions: None, hypotheses: premises.collect(), lines };
    match certify::check(calculus, &listing, deadline) {
        Ok(_) => Ok(Scripted::Works),
        Err(Rejection::Limit(halt)) => Err(halt.into()),
        Err(Rejection::Line(line, fault)) => {
            let (name, statement) =
                (&calculus[instance.rule].name, listing.lines[line].conclusion.show(calculus));
            Ok(Scripted::Fails(format!(
                "{name}, of which the kernel rejects a line, since {fault}:\n    {statement}"
            )))
        }
    }
}

fn describe(calculus: &Calculus, failure: &FailedLemma) -> String {
    let (name, place) = (&calculus[failure.lemma].name, &calculus[failure.lemma].place);
    match &failure.line {
        Some((line, wanted)) => {
            let text = format!("{name} ({line}), which does not derive\n    {}", wanted.show(calculus));
            if failure.cause.is_empty() { text } else { format!("{text}\n    since {}", failure.cause) }
        }
        None => format!("{name} ({place}), which has no case for\n    {}", failure.conclusion.show(calculus)),
    }
}

/// The lemma as a search would apply it to `instance`, with hypotheses for its premises.
fn use_of(applier: &mut Applier, instance: &LemmaInstance) -> Found {
    let Some(plan) = applier.checking_plan(instance.rule) else { return Ok(None) };
    let facts: Vec<Rc<Proof>> = instance.premises.iter().map(Proof::supposed).collect();
    for found in applier.backwards(&plan, &instance.conclusion, &facts, &instance.names)? {
        if applier.are_formed(&found.premises)? && applier.is_formed(&instance.conclusion)? {
            let premises = found.premises.iter().map(Proof::supposed).collect();
            return Ok(Some(Proof::new(instance.rule, instance.conclusion.clone(), premises, found.names)));
        }
    }
    Ok(None)
}
