//! How much work a question may take, and why one may have no answer.

use super::unknown::Reason;
use crate::calculus::{RelationId, RuleId};
use crate::load::Calculus;
use std::time::Instant;

/// How much work one question may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Calls of judgments and functions. Each step of an evaluation has its own allowance.
    pub calls: u64,
    /// Calls within calls.
    pub depth: u32,
    /// Steps of one evaluation.
    pub fuel: u64,
    /// Nodes of a state of an evaluation.
    pub size: usize,
    /// When to stop.
    pub deadline: Option<Instant>,
    /// What a quantifier does where it cannot list all values.
    pub sampling: Sampling,
}

/// How a quantifier tests values that are too many to list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    /// How many it tries.
    pub tries: u16,
    /// How many it and those within it try together, so that deep nests stay cheap.
    pub breadth: u32,
    /// Whether it holds if none is a counterexample. Otherwise that is unknown.
    pub suffices: bool,
}

impl Sampling {
    /// Where what holds is taken for a fact.
    pub const EXACT: Sampling = Sampling::of(12, false);
    /// Where whatever is found is tested afterwards.
    pub const PUT_OFF: Sampling = Sampling::of(0, true);

    /// That of an outermost quantifier.
    pub const fn of(tries: u16, suffices: bool) -> Sampling {
        Sampling { tries, breadth: 256 * (tries as u32).div_ceil(12), suffices }
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            calls: 50_000_000,
            depth: 100_000,
            fuel: 500_000,
            size: 50_000_000,
            deadline: None,
            sampling: Sampling::EXACT,
        }
    }
}

/// Why a question has no answer either way.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Halt {
    /// Too many calls; the last was of this relation.
    Calls(RelationId),
    /// Calls nested too deeply; the last was by this rule.
    Depth(RuleId),
    /// An evaluation took too many steps.
    Fuel,
    /// An evaluation reached too large a state.
    Size,
    /// The deadline passed.
    Time,
    /// The oracle could not decide a declarative judgment.
    Undecided,
    /// A primitive could not decide a premise.
    Unknown(Reason),
    /// A search neither found a derivation nor showed that there is none.
    Search(Reason),
}

impl Halt {
    /// A primitive does not know, for this reason.
    pub fn unknown(reason: &str) -> Halt {
        Halt::Unknown(Reason::new(reason))
    }

    /// A search does not know, for this reason.
    pub fn search(reason: &str) -> Halt {
        Halt::Search(Reason::new(reason))
    }

    /// Whether it is a limit on one evaluation.
    pub fn is_unended(&self) -> bool {
        matches!(self, Halt::Fuel | Halt::Size)
    }

    /// The limit that was reached, in words.
    pub fn describe(&self, calculus: &Calculus) -> String {
        match *self {
            Halt::Calls(relation) => {
                format!("the limit on calls was reached in `{}`", calculus[relation].name)
            }
            Halt::Depth(rule) => {
                let rule = &calculus[rule];
                format!(
                    "the limit on nested calls was reached in rule {} ({}), which may loop",
                    rule.name, rule.place
                )
            }
            Halt::Fuel => "out of fuel".to_owned(),
            Halt::Size => "the term grew past the limit on size".to_owned(),
            Halt::Time => "out of time".to_owned(),
            Halt::Undecided => "neither proved nor refuted".to_owned(),
            Halt::Unknown(ref reason) | Halt::Search(ref reason) => reason.text().to_owned(),
        }
    }
}

/// The work that the current question has taken.
pub(super) struct Work {
    pub calls: u64,
    /// The effort of all that came before these calls. See [`Solver::effort`](super::Solver::effort).
    pub earlier: u64,
    /// What a message names if the calls run out among the choices of a premise.
    pub last_called: RelationId,
    /// The rules in progress.
    pub depth: u32,
    /// The samples on which quantifiers have passed.
    pub samples: u64,
}

/// The first unknown that a search has passed over. It is the answer unless a solution is found.
#[derive(Default)]
pub(super) struct Undecided(Option<Halt>);

impl Undecided {
    /// The value of `result`, or `None` if it is unknown. Any other halt ends the search.
    #[inline]
    pub fn pass_over<T>(&mut self, result: Result<T, Halt>) -> Result<Option<T>, Halt> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(halt @ (Halt::Unknown(_) | Halt::Search(_))) => {
                self.0.get_or_insert(halt);
                Ok(None)
            }
            Err(halt) => Err(halt),
        }
    }

    /// `nothing`, the result of a search that found nothing, unless it passed over an unknown.
    #[inline]
    pub fn or<T>(self, nothing: T) -> Result<T, Halt> {
        match self.0 {
            Some(unknown) => Err(unknown),
            None => Ok(nothing),
        }
    }
}
