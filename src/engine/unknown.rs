//! The answer "unknown", which a primitive gives where it cannot tell.
//!
//! It is a [`Halt`](super::Halt), so that `not`, the later clauses of a function and a property never take
//! it for a failure. Only a search for one solution passes over it, in the hope of another.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Why a primitive does not know. Reasons with the same first line count as one.
#[derive(Clone, Debug)]
pub struct Reason(
    /// A thin pointer, since every result of the engine has room for a `Halt`.
    Arc<String>,
);

impl Reason {
    pub(super) fn new(text: &str) -> Reason {
        Reason(Arc::new(text.to_owned()))
    }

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
