//! Rewrites a term to its normal form, outermost first, with a proof that the two are equal.

use super::apply::Instance;
use super::proof::Proof;
use super::theory::{Equality, Rewrite};
use super::{Prover, Stop};
use crate::engine::{RulePlan, Statement};
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How far to go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Extent {
    /// Until the term is stuck. Parts that are not in focus stay as they are, for they may be dead.
    Head,
    /// Everywhere.
    Full,
}

/// A rule whose parts were rewritten: its instance, and proofs for the premises that are parts.
pub struct Rebuilt {
    pub instance: Instance,
    pub proofs: Vec<Option<Rc<Proof>>>,
}

impl Prover<'_> {
    /// A proof that the term at `position` equals its normal form; `None` if it is normal.
    pub(super) fn normalise(
        &mut self,
        equality: Equality,
        position: &Statement,
        extent: Extent,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let key = (position.clone(), extent);
        if let Some(known) = self.tables.normal.get(&key) {
            return Ok(known.clone());
        }
        let (mut links, mut current) = (Vec::new(), position.clone());
        let mut reached = FxHashMap::from_iter([(position.clone(), 0)]);
        while let Some(link) = with_stack(|| self.next_link(equality, &current, extent))? {
            current = equality.end(&link.conclusion);
            // Rewrites that lead back to a term leave it as it is.
            if let Some(&length) = reached.get(&current) {
                links.truncate(length);
                break;
            }
            reached.insert(current.clone(), links.len() + 1);
            links.push(link);
        }
        let proof = equality.chain(&links);
        self.tables.normal.insert(key, proof.clone());
        self.tables.normal.insert((current, extent), None);
        Ok(proof)
    }

    fn next_link(
        &mut self,
        equality: Equality,
        position: &Statement,
        extent: Extent,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        self.spend()?;
        let theory = &self.calculus.theory;
        let before = match extent {
            Extent::Head => self.first_rewrite(equality, &theory.reductions, position)?,
            Extent::Full => self.normalise(equality, position, Extent::Head)?,
        };
        if before.is_some() {
            return Ok(before);
        }
        for congruence in
            theory.congruences.iter().filter(|congruence| congruence.is_focus || extent == Extent::Full)
        {
            let Some(Rebuilt { instance, proofs }) =
                self.normalise_parts(equality, &congruence.procedure, position, extent)?
            else {
                continue;
            };
            let Some(result) = &instance.result else { continue };
            let conclusion = position.with_arg(equality.right, result);
            if !self.is_banned(congruence.rule, &conclusion) && self.is_formed(&conclusion)? {
                return Ok(Some(Proof::new(
                    congruence.rule,
                    conclusion,
                    proofs.into_iter().flatten().collect(),
                    instance.names,
                )));
            }
        }
        self.first_rewrite(
            equality,
            if extent == Extent::Head { &theory.commutations } else { &theory.tidyings },
            position,
        )
    }

    fn first_rewrite(
        &mut self,
        equality: Equality,
        rewrites: &[Rewrite],
        position: &Statement,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        rewrites.iter().find_map(|rewrite| self.rewrite(equality, rewrite, position).transpose()).transpose()
    }

    /// Normalises the parts that `procedure` asks about, or with [`Extent::Head`] only the first.
    /// `None` if the rule does not apply or nothing changes.
    pub(super) fn normalise_parts(
        &mut self,
        equality: Equality,
        procedure: &RulePlan,
        goal: &Statement,
        extent: Extent,
    ) -> Result<Option<Rebuilt>, Stop> {
        let Some((instance, parts)) = self.with_parts(equality, procedure, goal, &[])? else {
            return Ok(None);
        };
        let mut changed = Vec::new();
        for &part in parts.iter().take(if extent == Extent::Head { 1 } else { usize::MAX }) {
            changed.extend(self.normalise(equality, &instance.premises[part], extent)?);
        }
        if changed.is_empty() {
            return Ok(None);
        }
        let answers: Vec<Statement> = changed.iter().map(|proof| proof.conclusion.clone()).collect();
        let Some((instance, parts)) = self.with_parts(equality, procedure, goal, &answers)? else {
            return Ok(None);
        };
        let proof = |(index, premise): (usize, &Statement)| {
            let known = changed.iter().find(|proof| proof.conclusion == *premise).cloned();
            parts.contains(&index).then(|| known.unwrap_or_else(|| equality.refl(premise)))
        };
        Ok(Some(Rebuilt { proofs: instance.premises.iter().enumerate().map(proof).collect(), instance }))
    }
}
