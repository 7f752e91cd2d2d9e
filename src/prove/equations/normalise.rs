//! Rewrites a term to its normal form, outermost first, with a proof that the two are equal.

use super::layer::equality_at;
use super::parts::{WithParts, with_parts};
use super::rewrite::{expand_at, rewrite};
use crate::calculus::Statement;
use crate::engine::RulePlan;
use crate::prove::rules::{Application, Found, Proof, Prover, Stop};
use crate::prove::theory::{Congruence, Rewrite};
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How far to go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Extent {
    /// Until the term is stuck. Parts that are not in focus stay as they are, for they may be dead.
    Head,
    /// Everywhere.
    Full,
}

/// Memoises normalisation under one set of rules.
#[derive(Default)]
pub struct NormalForms(FxHashMap<(Statement, Extent), Option<Rc<Proof>>>);

/// An application of a rule whose parts were rewritten.
pub struct Rebuilt {
    /// The application.
    pub application: Application,
    /// For each premise, its proof if it is the equation of a part.
    pub proofs: Vec<Option<Rc<Proof>>>,
}

/// Normalises terms at the cost of one search.
pub struct Normaliser<'n, 'p, 'c> {
    /// The means of that search.
    pub prover: &'n mut Prover<'p, 'c>,
    /// What has been normalised already.
    pub known: &'n mut NormalForms,
}

impl Normaliser<'_, '_, '_> {
    /// A proof that the term at `position` equals its normal form; `None` if it is normal.
    pub fn normal_form(&mut self, position: &Statement) -> Found {
        self.normalise(position, Extent::Full)
    }

    /// Applies `rule` to `goal` with the parts that it asks about in normal form. `None` if the rule does not
    /// apply or nothing changes.
    pub fn normal_parts(&mut self, rule: &RulePlan, goal: &Statement) -> Result<Option<Rebuilt>, Stop> {
        self.normalise_parts(rule, goal, Extent::Full)
    }

    fn normalise(&mut self, position: &Statement, extent: Extent) -> Found {
        let key = (position.clone(), extent);
        if let Some(known) = self.known.0.get(&key) {
            return Ok(known.clone());
        }
        let equality = equality_at(self.prover.applier, position);
        let (mut links, mut current) = (Vec::new(), position.clone());
        let mut reached = FxHashMap::from_iter([(position.clone(), 0)]);
        while let Some(link) = with_stack(|| self.next_link(&current, extent))? {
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
        self.known.0.insert(key, proof.clone());
        self.known.0.insert((current, extent), None);
        Ok(proof)
    }

    fn next_link(&mut self, position: &Statement, extent: Extent) -> Found {
        self.prover.spend(1)?;
        let theory = self.prover.applier.theory;
        let before_parts = match extent {
            Extent::Head => self.first_rewrite(&theory.reductions, position)?,
            Extent::Full => self.normalise(position, Extent::Head)?,
        };
        if before_parts.is_some() {
            return Ok(before_parts);
        }
        for congruence in &theory.congruences {
            if (congruence.is_focus || extent == Extent::Full)
                && let Some(link) = self.under(congruence, position, extent)?
            {
                return Ok(Some(link));
            }
        }
        match extent {
            Extent::Head => match self.first_rewrite(&theory.commutations, position)? {
                None => self.commuting_conversion(position),
                link => Ok(link),
            },
            Extent::Full => self.first_rewrite(&theory.tidyings, position),
        }
    }

    /// The link that takes an analysis by cases out of the term around it, as from `f (if x then M else N)` to
    /// `if x then f M else f N`. The whole is expanded at `x`, and the inner analysis then reduces.
    fn commuting_conversion(&mut self, position: &Statement) -> Found {
        let (theory, equality) = (self.prover.applier.theory, equality_at(self.prover.applier, position));
        let term = equality.left_of(position);
        for expansion in &theory.expansions {
            let Some(examined) = expansion.scrutinee else { continue };
            // Two analyses of one kind could change places for ever.
            let may_move = |at: usize| term.form() != expansion.root || at == examined;
            for (_, inner) in term
                .kids()
                .iter()
                .enumerate()
                .filter(|(at, kid)| kid.form() == expansion.root && may_move(*at))
            {
                let Some(expanded) = expand_at(self.prover, expansion, position, &inner.kids()[examined])?
                else {
                    continue;
                };
                for congruence in &theory.congruences {
                    if let Some(reduced) =
                        self.under(congruence, &equality.end(&expanded.conclusion), Extent::Full)?
                    {
                        return Ok(equality.chain(&[expanded, reduced]));
                    }
                }
            }
        }
        Ok(None)
    }

    fn first_rewrite(&mut self, rewrites: &[Rewrite], position: &Statement) -> Found {
        for candidate in rewrites {
            if let Some(proof) = rewrite(self.prover, candidate, position)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    /// The link that rewrites the parts of `position` under `congruence`.
    fn under(&mut self, congruence: &Congruence, position: &Statement, extent: Extent) -> Found {
        let Some(Rebuilt { application, proofs }) =
            self.normalise_parts(&congruence.plan, position, extent)?
        else {
            return Ok(None);
        };
        let Some(result) = &application.result else { return Ok(None) };
        let right = equality_at(self.prover.applier, position).right;
        let (rule, conclusion) = (congruence.plan.rule, position.with_arg(right, result));
        if !self.prover.applier.allows(rule, &conclusion) || !self.prover.applier.is_formed(&conclusion)? {
            return Ok(None);
        }
        Ok(Some(Proof::new(rule, conclusion, proofs.into_iter().flatten().collect(), application.names)))
    }

    /// With [`Extent::Head`], only the first part is normalised.
    fn normalise_parts(
        &mut self,
        rule: &RulePlan,
        goal: &Statement,
        extent: Extent,
    ) -> Result<Option<Rebuilt>, Stop> {
        let Some(WithParts { application, mut parts }) =
            with_parts(self.prover.applier, rule, goal, &[], &[])?
        else {
            return Ok(None);
        };
        if extent == Extent::Head {
            parts.truncate(1);
        }
        let mut changed = Vec::new();
        for part in parts {
            changed.extend(self.normalise(&application.premises[part], extent)?);
        }
        if changed.is_empty() {
            return Ok(None);
        }
        let answers: Vec<Statement> = changed.iter().map(|proof| proof.conclusion.clone()).collect();
        let Some(WithParts { application, parts }) =
            with_parts(self.prover.applier, rule, goal, &answers, &[])?
        else {
            return Ok(None);
        };
        let mut proofs = vec![None; application.premises.len()];
        for part in parts {
            let premise = &application.premises[part];
            let equality = equality_at(self.prover.applier, premise);
            proofs[part] = Some(Proof::among(&changed, premise).unwrap_or_else(|| equality.refl(premise)));
        }
        Ok(Some(Rebuilt { application, proofs }))
    }
}
