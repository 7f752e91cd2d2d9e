//! Notices that an evaluation has come back to where it was, and so never ends.
//!
//! Either the whole state repeats, or a redex does while nothing around its first place has been
//! looked at. Then `M` has become `E[M]`, and the same steps will follow for ever.

use super::answer::Terms;
use crate::term::{SortId, Term};

/// With more marks than this, every other one is dropped and new ones are made half as often.
const MAX_MARKS: usize = 32;

/// Where an evaluation stands before one step.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// The steps taken so far.
    pub steps: u64,
    /// The labels emitted so far.
    pub emitted: usize,
    /// The frames around the redex.
    pub depth: usize,
    /// The sort of context that the redex stands in; `None` if the step sees the whole state.
    pub context: Option<SortId>,
}

/// Steps that an evaluation takes again and again.
#[derive(Clone, Copy)]
pub struct Cycle {
    /// The steps before it.
    pub start: u64,
    /// Its steps.
    pub length: u64,
    /// The labels emitted before it.
    pub emitted: usize,
    /// Whether each turn leaves more frames around the redex.
    pub grows: bool,
}

impl Cycle {
    /// What repeats, and how often.
    pub fn describe(self) -> String {
        let what = if self.grows { "a redex comes back inside its own result" } else { "the state repeats" };
        let period = if self.length == 1 { "step".to_owned() } else { format!("{} steps", self.length) };
        format!("{what} every {period}")
    }
}

/// Which cycles an evaluation looks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Seeking {
    /// None.
    Nothing,
    /// Any, from the first step on.
    Early,
    /// Any, once half of the fuel is spent, so that most evaluations pay nothing for it.
    Late,
    /// Like that, but only those in which the whole state repeats.
    LateAndWhole,
}

struct Mark {
    at: Position,
    state: Terms,
    /// Whether every step since has been a contraction in an evaluation context.
    is_local: bool,
}

/// A few earlier states, spread over the evaluation, and ordered by depth.
#[derive(Default)]
pub(super) struct Marks {
    marks: Vec<Mark>,
    thinnings: u32,
}

impl Marks {
    /// Notes `state`, which has the redex for its term. Since the last step, the search for it has
    /// left all but `kept` frames.
    pub fn visit(&mut self, state: &[Term], at: Position, kept: usize) -> Option<Cycle> {
        let count = self.marks.len();
        self.marks.truncate(self.marks.partition_point(|mark| mark.at.depth <= kept));
        if at.context.is_none() {
            for mark in &mut self.marks {
                mark.is_local = false;
            }
        }
        // Sizes come first, since lazy terms may have no hash to tell them apart.
        let repeats = |mark: &&Mark| {
            mark.at.context == at.context
                && (mark.is_local || mark.at.depth == at.depth)
                && mark.state.iter().zip(state).all(|(old, new)| old.size() == new.size())
                && mark.state[..] == *state
        };
        if let Some(Mark { at: first, .. }) = self.marks.iter().find(repeats) {
            let (length, grows) = (at.steps - first.steps, at.depth > first.depth);
            return Some(Cycle { start: first.steps, length, emitted: first.emitted, grows });
        }
        if self.marks.len() < count || at.steps.trailing_zeros() >= self.thinnings {
            self.marks.push(Mark {
                at,
                state: state.iter().cloned().collect(),
                is_local: at.context.is_some(),
            });
        }
        if self.marks.len() > MAX_MARKS {
            self.marks = std::mem::take(&mut self.marks).into_iter().step_by(2).collect();
            self.thinnings += 1;
        }
        None
    }
}
