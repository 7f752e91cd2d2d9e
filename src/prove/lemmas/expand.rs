//! From a proof with lemmas to a listing of axioms. Each instance of a lemma is derived once.

use super::script::{FailedLemma, by_script};
use crate::calculus::Statement;
use crate::certify::Line;
use crate::prove::rules::{Applier, Proof, Stop};
use crate::prove::search::Searches;
use crate::term::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A listing may have this many lines. It also stops an induction that is not well founded.
pub const MAX_LINES: usize = 1_000_000;

/// Why a proof could not be expanded.
pub enum Unexpanded {
    /// The proof of a lemma does not work where it is used.
    Lemma(Box<FailedLemma>),
    /// A limit was reached.
    Stop(Stop),
}

impl From<Stop> for Unexpanded {
    fn from(stop: Stop) -> Unexpanded {
        Unexpanded::Stop(stop)
    }
}

/// The lines of a derivation of the conclusion of `proof` from the axioms alone.
pub fn expand(
    applier: &mut Applier,
    searches: &mut Searches,
    proof: &Rc<Proof>,
) -> Result<Vec<Line>, Unexpanded> {
    let mut expansion = Expansion {
        applier,
        searches,
        lines: Vec::new(),
        line_of: FxHashMap::default(),
        unfolded: FxHashMap::default(),
        open: FxHashSet::default(),
        lemmas: Vec::new(),
    };
    let root = expansion.line(proof)?;
    // The conclusion may have been reached on the way, and then the rest is a detour.
    expansion.lines.truncate(root + 1);
    Ok(expansion.lines)
}

struct Expansion<'e, 'c> {
    applier: &'e mut Applier<'c>,
    searches: &'e mut Searches,
    lines: Vec<Line>,
    line_of: FxHashMap<Statement, usize>,
    /// For a use of a lemma, itself (so that its address stays its own) and its unfolding.
    unfolded: FxHashMap<*const Proof, (Rc<Proof>, Rc<Proof>)>,
    /// The proofs whose lines are in the making.
    open: FxHashSet<*const Proof>,
    /// The uses of lemmas that led to them, outermost first.
    lemmas: Vec<Rc<Proof>>,
}

impl Expansion<'_, '_> {
    /// An equal proof whose last rule is an axiom.
    fn unfold(&mut self, proof: &Rc<Proof>) -> Result<Rc<Proof>, Unexpanded> {
        let script = proof.rule.and_then(|rule| self.applier.theory.proofs.get_key_value(&rule));
        let Some((&lemma, cases)) = script else { return Ok(proof.clone()) };
        if let Some((_, unfolded)) = self.unfolded.get(&Rc::as_ptr(proof)) {
            return Ok(unfolded.clone());
        }
        if self.lines.len().max(self.unfolded.len()) > MAX_LINES {
            return Err(Stop::TooLarge.into());
        }
        let derived = by_script(self.applier, self.searches, lemma, cases, proof)?;
        let derived = derived.map_err(|failure| Unexpanded::Lemma(Box::new(failure)))?;
        self.unfolded.insert(Rc::as_ptr(proof), (proof.clone(), derived.clone()));
        let unfolded = with_stack(|| self.unfold(&derived))?;
        self.unfolded.insert(Rc::as_ptr(proof), (proof.clone(), unfolded.clone()));
        Ok(unfolded)
    }

    /// The number of the line that concludes what `proof` does.
    fn line(&mut self, proof: &Rc<Proof>) -> Result<usize, Unexpanded> {
        if let Some(&line) = self.line_of.get(&proof.conclusion) {
            return Ok(line);
        }
        self.applier.solver.check_clock().map_err(Stop::Halt)?;
        // The search that derives a lemma may come by the very use that is being unfolded.
        if !self.open.insert(Rc::as_ptr(proof)) {
            let used = self.lemmas.last().expect("only unfolding closes a circle");
            return Err(Unexpanded::Lemma(Box::new(FailedLemma {
                lemma: used.rule.expect("it is a lemma"),
                conclusion: used.conclusion.clone(),
                line: None,
                cause: "its derivation needs that very statement".to_owned(),
                ran_out: false,
            })));
        }
        let depth = self.lemmas.len();
        self.note_use(proof);
        let line = self.new_line(proof)?;
        self.lemmas.truncate(depth);
        self.open.remove(&Rc::as_ptr(proof));
        Ok(line)
    }

    fn note_use(&mut self, proof: &Rc<Proof>) {
        if proof.rule.is_some_and(|rule| self.applier.theory.proofs.contains_key(&rule)) {
            self.lemmas.push(proof.clone());
        }
    }

    fn new_line(&mut self, proof: &Rc<Proof>) -> Result<usize, Unexpanded> {
        let proof = self.unfold(proof)?;
        // A rule that takes apart what its one premise has just put together is left out.
        if let [only] = &proof.premises[..]
            && !self.line_of.contains_key(&only.conclusion)
            && let Some(part) = Proof::among(&self.unfold(only)?.premises, &proof.conclusion)
        {
            self.note_use(only);
            return with_stack(|| self.line(&part));
        }
        let premises = proof.premises.iter().map(|premise| with_stack(|| self.line(premise)));
        let premises = premises.collect::<Result<Vec<usize>, Unexpanded>>()?;
        let names = self.applier.names_for_line(&proof).map_err(Stop::Halt)?;
        let witnesses = self.applier.witnesses_for_line(&proof).map_err(Stop::Halt)?;
        Ok(*self.line_of.entry(proof.conclusion.clone()).or_insert_with(|| {
            self.lines.push(Line {
                rule: proof.rule,
                conclusion: proof.conclusion.clone(),
                premises,
                names,
                witnesses,
            });
            self.lines.len() - 1
        }))
    }
}
