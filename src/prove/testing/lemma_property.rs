//! A lemma as a property: for all instances of its premises at which its conclusion makes sense, its proof works.

use super::lemma_claim::ProofWorks;
use crate::calculus::{Expr, Kind, Pat, RuleId, Subgoal};
use crate::check::{Lemma, Property, property_of_subgoals};
use crate::load::{Calculus, Lowering};
use crate::source::Diagnostic;
use crate::term::Symbol;

/// The instances of a lemma that a run tests.
const CASES: u64 = 24;
/// The largest size that they are generated at.
const SIZE: u32 = 4;

/// The same metavariable, kept apart from all that a user can write.
fn apart(name: &Symbol) -> Symbol {
    Symbol::new(&format!("{name}°"))
}

/// The property that tests `lemma`, and its claim.
pub fn lemma_property(calculus: &Calculus, lemma: RuleId) -> Result<Lemma, Diagnostic> {
    let rule = &calculus[lemma];
    let (relation, args) = calculus.concluded(&rule.conclusion).expect("the lemma has been compiled");
    let params = &calculus[relation].params;
    let mut premises = rule.premises.clone();
    for (param, arg) in params.iter().zip(args) {
        let named = Expr::new(Kind::Meta(apart(&param.name), param.sort), Vec::new());
        premises.push(Expr::new(Kind::Equal, vec![named, arg]));
    }
    if let Some(presupposed) = &calculus[relation].presupposes {
        premises.push(presupposed.premises.replacing(&mut |part| {
            let Kind::Meta(ref name, sort) = part.kind else { return None };
            Some(Expr::new(Kind::Meta(apart(name), sort), Vec::new()))
        }));
    }
    let mut lowering = Lowering::new(calculus, &rule.place.source);
    let conclusion = params.iter().map(|param| Pat::Var(lowering.named(&apart(&param.name), param.sort)));
    let conclusion = conclusion.collect();
    let goals: Vec<Subgoal> = lowering.premises(&Expr::new(Kind::Premises, premises))?;

    let property = Property {
        name: rule.name.to_string(),
        title: format!("The proof of the lemma at {} works", rule.place),
        asks: true,
        cases: Some(CASES),
        size: SIZE,
        // A theory has many lemmas, and the instances of some are beyond the generator.
        has_scarce_cases: true,
        ..property_of_subgoals(&lowering.scope(), goals, &rule.place)?
    };
    Ok(Lemma { property, claim: Box::new(ProofWorks { rule: lemma, conclusion }) })
}
