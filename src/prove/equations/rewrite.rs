//! Runs an equation as a rewrite, at the root of a term.

use crate::engine::Statement;
use crate::kernel::fitting;
use crate::prove::rules::{Applier, Found, Proof, Prover, Stop};
use crate::prove::theory::{Equality, Rewrite};
use crate::term::Term;

/// Rewriting gives up on a term larger than this.
const MAX_TERM_NODES: usize = 50_000;

/// A proof that the term at `position` equals what `rewrite` makes of it.
pub fn rewrite(prover: &mut Prover, equality: Equality, rewrite: &Rewrite, position: &Statement) -> Found {
    let (applier, given, rule) = (&mut *prover.applier, prover.given, rewrite.plan.rule);
    let lacks_facts = given.facts().is_empty() && applier.theory.hypothetical.contains(&rule);
    if lacks_facts || applier.off().contains(&rule) {
        return Ok(None);
    }
    let mut oracle = |relation, known: &[Option<Term>]| {
        Ok(fitting(given.facts().iter().map(|fact| &fact.conclusion), relation, known))
    };
    let inputs = equality.all_but_right(position);
    for application in applier.run(&rewrite.plan, &inputs, &[], &mut oracle, Applier::MAX_APPLICATIONS)? {
        let Some(result) = application.result.filter(|result| result != equality.left_of(position)) else {
            continue;
        };
        if result.size() > MAX_TERM_NODES {
            return Err(Stop::Budget);
        }
        let equation = position.with_arg(equality.right, &result);
        let stated = if rewrite.backwards { equality.flipped(&equation) } else { equation };
        if applier.allows(rule, &stated) && applier.is_formed(&stated)? {
            let premises = application.premises.iter().filter_map(|premise| given.fact(premise)).collect();
            let proof = Proof::new(rule, stated, premises, application.names);
            return Ok(Some(if rewrite.backwards { equality.sym(proof) } else { proof }));
        }
    }
    Ok(None)
}
