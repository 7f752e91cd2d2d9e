//! The plan of `for all V, W where Q. P`.

use super::planner::{Asking, Planner, Stuck};
use super::steps::Step;
use crate::calculus::{Meta, Quantifier, Slot, Subgoal};
use crate::load::Part;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::OnceLock;

/// How a quantifier is run.
#[derive(Debug)]
pub struct Quantification {
    /// Where its values come from.
    pub domain: Domain,
    /// The metavariables that it shares with the premises beside it.
    pub shared: Vec<Slot>,
    /// Tests the drawn values, and computes the others.
    pub range: Vec<Step>,
    /// Run for each solution of those.
    pub body: Vec<Step>,
}

/// The `where` part of a quantifier, as something to find values of.
pub struct Domain {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// What the values must make true.
    pub goals: Vec<Subgoal>,
    /// The metavariables that have values beforehand.
    pub inputs: Vec<Slot>,
    /// Those that no mode computes. With none, running the goals gives all values.
    pub drawn: Vec<Slot>,
    /// Whether the goals can come to a quantifier themselves.
    pub quantifies: bool,
    /// What the finder of its values has worked out of it.
    pub prepared: OnceLock<Box<dyn Part>>,
}

impl fmt::Debug for Domain {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Domain")
            .field("inputs", &self.inputs)
            .field("drawn", &self.drawn)
            .finish_non_exhaustive()
    }
}

impl Planner<'_> {
    pub(super) fn quantifier(&self, goal: &Subgoal, all: &Quantifier) -> Result<Quantification, Stuck> {
        let mut testing = self.inside(goal)?;
        testing.expecting_failure();
        let slots = |goals: Vec<&Subgoal>| BTreeSet::from_iter(goals.into_iter().flat_map(Subgoal::slots));
        let inputs = slots(Vec::from_iter(&all.range)).into_iter().filter(|&slot| self.knows(slot)).collect();

        // A declarative premise is taken on the generator's word, which is good only for the values that it gave.
        let declared = slots(all.range.iter().filter(|goal| self.asks(goal)).collect());
        let derived: Vec<Slot> = declared.into_iter().filter(|&slot| !self.knows(slot)).collect();
        let mut inner = testing.clone().knowing(derived.clone());
        if !derived.is_empty() {
            inner.asking = Asking::Trusted;
        }
        inner.drawn = Some(derived);
        let range = inner.schedule_fully(&all.range)?;
        let drawn = inner.drawn.take().unwrap_or_default();

        inner.asking = testing.asking;
        let body = inner.schedule(&all.body, &[])?;
        let domain = Domain {
            metas: self.scope.metas.clone(),
            goals: all.range.clone(),
            inputs,
            drawn,
            quantifies: self.scope.calculus.any_quantifier(&all.range),
            prepared: OnceLock::new(),
        };
        Ok(Quantification { domain, shared: goal.shared.clone(), range, body })
    }
}
