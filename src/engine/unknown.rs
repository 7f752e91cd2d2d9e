//! The answer "unknown", which a primitive gives where it cannot tell.
//!
//! It is a [`Halt`], so that `not`, the later clauses of a function and a property never take
//! it for a failure. Only a search for one solution passes over it, in the hope of another.

use super::Halt;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Why a primitive does not know. Reasons with the same first line count as one.
#[derive(Clone, Debug)]
pub struct Reason(
    /// A thin pointer, since every result of the engine has room for a `Halt`.
    Arc<String>,
);

impl Halt {
    /// A primitive does not know, for this reason.
    pub fn unknown(reason: &str) -> Halt {
        Halt::Unknown(Reason(Arc::new(reason.to_owned())))
    }
}

impl Reason {
    /// All its lines.
    pub fn text(&self) -> &str {
        self.0.as_str()
    }

    fn first_line(&self) -> &str {
        self.text().lines().next().unwrap_or_default()
    }
}

impl PartialEq for Reason {
    fn eq(&self, other: &Reason) -> bool {
        self.first_line() == other.first_line()
    }
}

impl Eq for Reason {}

impl Ord for Reason {
    fn cmp(&self, other: &Reason) -> Ordering {
        self.first_line().cmp(other.first_line())
    }
}

impl PartialOrd for Reason {
    fn partial_cmp(&self, other: &Reason) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Reason {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.first_line().hash(state);
    }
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
            Err(halt @ Halt::Unknown(_)) => {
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
