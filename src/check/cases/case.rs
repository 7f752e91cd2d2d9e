//! A case of a property, and what may come of testing it.

use crate::calculus::RuleId;
use crate::check::property::Property;
use crate::engine::Halt;
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::term::Term;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The values that make up a case, indexed by slot.
pub type Values = Vec<Option<Term>>;

/// Values for the drawn metavariables of a property.
#[derive(Clone)]
pub struct Case {
    /// Those values, and any that were known beforehand.
    pub values: Values,
    /// The rule at its root, if the property prescribes one.
    pub rule: Option<RuleId>,
}

impl Case {
    /// The same for equal cases.
    pub fn hash(&self) -> u64 {
        FxBuildHasher.hash_one(&self.values)
    }

    /// The nodes of its values.
    pub fn size(&self) -> usize {
        self.values.iter().flatten().map(Term::size).sum()
    }
}

/// A case that the generator did not make, and against which it has found nothing.
pub struct Candidate {
    pub case: Case,
    /// The limit that left open whether its declarative clauses have a derivation, if one did.
    pub halt: Option<Halt>,
}

/// What running a property on a case shows.
#[derive(Clone, PartialEq)]
pub enum Outcome {
    /// The assumptions do not hold.
    Discarded,
    /// The claim holds.
    Passed,
    /// The claim does not hold.
    Failed,
    /// An evaluation in the assumptions did not end within the limits, so the claim was not reached.
    Unended,
    /// A limit left it undecided.
    Halted(Halt),
}

impl Outcome {
    /// The outcome of a [`Candidate`] with this `halt`: it is undecided, unless it is discarded anyway.
    pub(super) fn unless_halted(self, halt: Option<Halt>) -> Outcome {
        match halt {
            Some(halt) if self != Outcome::Discarded => Outcome::Halted(halt),
            _ => self,
        }
    }
}

/// A case with its outcome.
pub struct Tested {
    pub case: Case,
    pub outcome: Outcome,
}

impl Tested {
    /// Itself, unless the case does not meet the assumptions.
    pub fn unless_discarded(self) -> Option<Tested> {
        (self.outcome != Outcome::Discarded).then_some(self)
    }
}

/// Those of `values` that `property` draws, in the order of its clauses.
pub fn drawn_values(property: &Property, values: &Values) -> Vec<Term> {
    property.drawn().filter_map(|slot| values[slot as usize].clone()).collect()
}

/// The order in which shrinking descends: by nodes, and among equals by the order of terms.
pub fn is_smaller(drawn: &[Term], than: &[Term]) -> bool {
    let nodes = |terms: &[Term]| terms.iter().map(Term::size).sum::<usize>();
    (nodes(drawn), drawn) < (nodes(than), than)
}

/// Each drawn metavariable with its value, in the calculus's notation.
pub fn show_values(calculus: &Calculus, property: &Property, values: &Values) -> Vec<(String, String)> {
    let mut quoter = Quoter::new(&calculus.syntax, values.iter().flatten());
    let mut slots: Vec<_> = property.drawn().collect();
    slots.sort_unstable();
    let shown = slots.into_iter().filter_map(|slot| {
        let text = quoter.text(values[slot as usize].as_ref()?, property.metas[slot as usize].sort);
        Some((property.label(slot), text))
    });
    shown.collect()
}
