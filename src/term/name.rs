//! The names that terms hold.

use super::hash::mix;
use super::{SortId, Symbol};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A name of some sort: either written by the user, or fresh and identified by a number.
#[derive(Clone, Debug)]
pub struct Name {
    /// How it is written. For a fresh name this is only a hint for printing.
    pub text: Symbol,
    /// Zero for a written name.
    pub id: u32,
    /// Names of different sorts never clash.
    pub sort: SortId,
    // Repeats `id != 0`; its spare bit patterns hold the tag of `Term`, which stays two words.
    is_fresh: bool,
}

impl Name {
    /// The name `text` if `id` is zero, and otherwise the fresh name with that number.
    pub fn new(sort: SortId, text: Symbol, id: u32) -> Name {
        Name { text, id, sort, is_fresh: id != 0 }
    }

    #[inline]
    pub(super) fn stable_hash(&self) -> u64 {
        mix(self.sort.0.into(), if self.is_fresh { self.id.into() } else { self.text.stable_hash() })
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        self.id == other.id && self.sort == other.sort && (self.is_fresh || self.text == other.text)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.stable_hash());
    }
}

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Name) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        (self.id, self.sort)
            .cmp(&(other.id, other.sort))
            // Most names differ within a byte or two, where a loop costs less than a call of `memcmp`.
            .then_with(|| self.text.as_str().bytes().cmp(other.text.as_str().bytes()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
