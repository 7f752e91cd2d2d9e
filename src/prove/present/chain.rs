//! The proof of an equation as a chain of steps, without its uses of reflexivity, symmetry and transitivity.

use crate::certify::HYPOTHESIS;
use crate::load::Calculus;
use crate::prove::rules::Proof;
use crate::prove::theory::{Equality, Theory};
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// One step of a chain of equations.
pub struct Link {
    /// The term that it leads to.
    pub term: Term,
    /// The rules that it uses inside congruences, or the one that it is.
    pub rules: Vec<String>,
    /// Those uses that have premises, and so need showing.
    pub subproofs: Vec<Rc<Proof>>,
    /// Whether it is one use of a rule at the root of the term.
    pub is_whole: bool,
}

/// The steps of a proof of an equation, from its left side to its right.
pub struct Chain {
    /// The judgment.
    pub equality: Equality,
    /// The steps.
    pub links: Vec<Link>,
}

impl Chain {
    /// `None` if `proof` is not of an equation.
    pub fn of(calculus: &Calculus, proof: &Rc<Proof>) -> Option<Chain> {
        let equality = Theory::of(calculus).equality_of(proof.conclusion.relation)?;
        let (mut links, mut waiting) = (Vec::new(), vec![(proof, false)]);
        while let Some((proof, is_reversed)) = waiting.pop() {
            if is_structural(calculus, proof) {
                let reverses = proof.rule == Some(equality.symmetry);
                let premises = proof.premises.iter().map(|premise| (premise, is_reversed != reverses));
                if is_reversed { waiting.extend(premises) } else { waiting.extend(premises.rev()) }
            } else {
                let side = if is_reversed { equality.left } else { equality.right };
                links.push(link(calculus, proof, proof.conclusion.args[side].clone()));
            }
        }
        Some(Chain { equality, links })
    }
}

fn link(calculus: &Calculus, proof: &Rc<Proof>, term: Term) -> Link {
    let congruences = &Theory::of(calculus).congruences;
    let is_congruence = |proof: &Proof| {
        proof.goal.is_none() && congruences.iter().any(|known| Some(known.plan.rule) == proof.rule)
    };
    let mut link = Link { term, rules: Vec::new(), subproofs: Vec::new(), is_whole: !is_congruence(proof) };
    let (mut inside, mut seen) = (vec![proof], FxHashSet::default());
    while let Some(part) = inside.pop() {
        if !seen.insert(Rc::as_ptr(part)) {
            continue;
        }
        if is_structural(calculus, part) || is_congruence(part) {
            inside.extend(part.premises.iter().rev());
            continue;
        }
        let label = label(calculus, part);
        if !link.rules.contains(&label) {
            link.rules.push(label);
        }
        if !part.premises.is_empty() && part.goal.is_none() {
            link.subproofs.push(part.clone());
        }
    }
    link
}

fn is_structural(calculus: &Calculus, proof: &Proof) -> bool {
    let equality = Theory::of(calculus).equality_of(proof.conclusion.relation);
    proof.goal.is_none()
        && equality.zip(proof.rule).is_some_and(|(equality, rule)| equality.rules().contains(&rule))
}

/// The name of the goal, hypothesis or rule that `proof` ends with.
pub fn label(calculus: &Calculus, proof: &Proof) -> String {
    match (&proof.goal, proof.rule) {
        (Some(goal), _) => goal.to_string(),
        (None, Some(rule)) => calculus[rule].name.to_string(),
        (None, None) => HYPOTHESIS.to_owned(),
    }
}

/// The premises of `proof` that are worth showing: all but those by reflexivity.
pub fn shown_premises<'p>(
    calculus: &Calculus,
    proof: &'p Proof,
) -> impl Iterator<Item = &'p Rc<Proof>> + use<'p> {
    let equalities = Theory::of(calculus).equalities.clone();
    let is_trivial =
        move |premise: &Proof| equalities.iter().any(|equality| premise.rule == Some(equality.reflexivity));
    proof.premises.iter().filter(move |premise| !is_trivial(premise))
}
