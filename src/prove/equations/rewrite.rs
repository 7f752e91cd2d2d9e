//! Runs an equation as a rewrite, at the root of a term.

use super::layer::equality_at;
use crate::calculus::Statement;
use crate::certify::fitting;
use crate::prove::rules::{Applier, Found, Proof, Prover, Stop};
use crate::prove::statement::replaced;
use crate::prove::theory::Rewrite;
use crate::term::Term;
use std::rc::Rc;

/// Rewriting gives up on a term larger than this.
const MAX_TERM_NODES: usize = 50_000;

/// A proof that the term at `position` equals what `rewrite` makes of it.
pub fn rewrite(prover: &mut Prover, rewrite: &Rewrite, position: &Statement) -> Found {
    Ok(results(prover, rewrite, position, 1, |_| true)?.pop())
}

/// One for each thing that it can make of it.
pub fn rewrites(
    prover: &mut Prover,
    rewrite: &Rewrite,
    position: &Statement,
) -> Result<Vec<Rc<Proof>>, Stop> {
    results(prover, rewrite, position, usize::MAX, |_| true)
}

/// At most `count` of those, whose results are `wanted`.
fn results(
    prover: &mut Prover,
    rewrite: &Rewrite,
    position: &Statement,
    count: usize,
    wanted: impl Fn(&Term) -> bool,
) -> Result<Vec<Rc<Proof>>, Stop> {
    let (applier, given, rule) = (&mut *prover.applier, prover.given, rewrite.plan.rule);
    let (equality, mut proofs) = (equality_at(applier, position), Vec::new());
    let lacks_facts = given.facts().is_empty() && applier.theory.hypothetical.contains(&rule);
    if lacks_facts || !applier.may_use(rewrite, position.relation) {
        return Ok(proofs);
    }
    let mut oracle = |relation, known: &[Option<Term>]| {
        Ok(fitting(given.facts().iter().map(|fact| &fact.conclusion), relation, known))
    };
    let inputs = equality.all_but_right(position);
    for application in applier.run(&rewrite.plan, &inputs, &[], &mut oracle, Applier::MAX_APPLICATIONS)? {
        let Some(result) =
            application.result.filter(|result| result != equality.left_of(position) && wanted(result))
        else {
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
            proofs.push(if rewrite.backwards { equality.sym(proof) } else { proof });
            if proofs.len() == count {
                break;
            }
        }
    }
    Ok(proofs)
}

/// A proof that the term at `position` equals its analysis by cases on `part`, which `rewrite` makes. If that is
/// stated only of a variable, it is used at one, for which `part` is then substituted.
pub fn expand_at(prover: &mut Prover, rewrite: &Rewrite, position: &Statement, part: &Term) -> Found {
    let (theory, equality) = (prover.applier.theory, equality_at(prover.applier, position));
    let Some(kid) = rewrite.scrutinee.filter(|_| prover.applier.may_use(rewrite, position.relation)) else {
        return Ok(None);
    };
    let at = |prover: &mut Prover, position: &Statement, part: &Term| {
        Ok::<_, Stop>(
            results(prover, rewrite, position, 1, |result| result.kids().get(kid) == Some(part))?.pop(),
        )
    };
    let direct = at(prover, position, part)?;
    if direct.is_some() || theory.is_variable(prover.applier.calculus, part) {
        return Ok(direct);
    }
    for rule in &theory.substitutions {
        let variable = rule.variable_for(prover.applier, position);
        let body = replaced(equality.left_of(position), part, &variable);
        let is_inner =
            |premise: &Statement| premise.relation == position.relation && *equality.left_of(premise) == body;
        let Some(trivial) = rule.apply(prover.applier, position, &variable, [&body; 2], [part; 2])? else {
            continue;
        };
        let Some(inner) = trivial.premises.iter().find(|premise| is_inner(premise)) else { continue };
        let Some(proof) = at(prover, inner, &variable)? else { continue };
        let bodies = [&body, equality.right_of(&proof.conclusion)];
        let Some(application) = rule.apply(prover.applier, position, &variable, bodies, [part; 2])? else {
            continue;
        };
        let Some(conclusion) = application.result.map(|result| position.with_arg(equality.right, &result))
        else {
            continue;
        };
        let premises = application.premises.iter().map(|premise| match premise {
            _ if *premise == proof.conclusion => Some(proof.clone()),
            _ => Some(theory.equality_of(premise.relation)?.refl(premise)),
        });
        if let Some(premises) = premises.collect::<Option<Vec<_>>>()
            && prover.applier.allows(rule.plan.rule, &conclusion)
            && prover.applier.is_formed(&conclusion)?
        {
            return Ok(Some(Proof::new(rule.plan.rule, conclusion, premises, application.names)));
        }
    }
    Ok(None)
}
