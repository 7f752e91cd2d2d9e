//! From a proof with lemmas to a listing of axioms. Each instance of a lemma is derived once.

use super::proof::Proof;
use super::{Prover, Stop};
use crate::calculus::RuleId;
use crate::engine::Statement;
use crate::kernel::Line;
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A listing may have this many lines. It also stops an induction that is not well founded.
pub const MAX_LINES: usize = 1_000_000;

/// Why a proof could not be expanded.
pub enum Fault {
    /// The proof of this lemma does not work at this instance.
    Lemma(RuleId, Statement),
    Stop(Stop),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        Fault::Stop(stop)
    }
}

#[derive(Default)]
struct Expansion {
    lines: Vec<Line>,
    line_of: FxHashMap<Statement, usize>,
    /// For a use of a lemma, itself (so that its address stays its own) and its unfolding.
    unfolded: FxHashMap<*const Proof, (Rc<Proof>, Rc<Proof>)>,
}

impl Prover<'_> {
    /// The lines of a derivation of the same conclusion from the axioms alone.
    pub(super) fn expand(&mut self, proof: &Rc<Proof>) -> Result<Vec<Line>, Fault> {
        let mut expansion = Expansion::default();
        let root = self.line(&mut expansion, proof)?;
        // The conclusion may have been reached on the way, and then the rest is a detour.
        expansion.lines.truncate(root + 1);
        Ok(expansion.lines)
    }

    /// An equal proof whose last rule is an axiom.
    fn unfold(&mut self, expansion: &mut Expansion, proof: &Rc<Proof>) -> Result<Rc<Proof>, Fault> {
        let script = proof.rule.and_then(|rule| self.calculus.theory.proofs.get_key_value(&rule));
        let Some((&lemma, cases)) = script else { return Ok(proof.clone()) };
        if let Some((_, unfolded)) = expansion.unfolded.get(&Rc::as_ptr(proof)) {
            return Ok(unfolded.clone());
        }
        if expansion.lines.len().max(expansion.unfolded.len()) > MAX_LINES {
            return Err(Stop::TooLarge.into());
        }
        let derived =
            self.by_script(proof, cases)?.ok_or_else(|| Fault::Lemma(lemma, proof.conclusion.clone()))?;
        expansion.unfolded.insert(Rc::as_ptr(proof), (proof.clone(), derived.clone()));
        let unfolded = with_stack(|| self.unfold(expansion, &derived))?;
        expansion.unfolded.insert(Rc::as_ptr(proof), (proof.clone(), unfolded.clone()));
        Ok(unfolded)
    }

    fn line(&mut self, expansion: &mut Expansion, proof: &Rc<Proof>) -> Result<usize, Fault> {
        if let Some(&line) = expansion.line_of.get(&proof.conclusion) {
            return Ok(line);
        }
        self.solver.check_clock().map_err(Stop::Halt)?;
        let proof = self.unfold(expansion, proof)?;
        // A rule that takes apart what its one premise has just put together is left out.
        if let [only] = &proof.premises[..]
            && !expansion.line_of.contains_key(&only.conclusion)
            && let Some(part) =
                self.unfold(expansion, only)?.premises.iter().find(|part| part.conclusion == proof.conclusion)
        {
            return with_stack(|| self.line(expansion, part));
        }
        let premises = proof.premises.iter().map(|premise| with_stack(|| self.line(expansion, premise)));
        let premises = premises.collect::<Result<Vec<usize>, Fault>>()?;
        Ok(*expansion.line_of.entry(proof.conclusion.clone()).or_insert_with(|| {
            expansion.lines.push(Line {
                rule: proof.rule,
                conclusion: proof.conclusion.clone(),
                premises,
                names: proof.names.clone(),
            });
            expansion.lines.len() - 1
        }))
    }
}
