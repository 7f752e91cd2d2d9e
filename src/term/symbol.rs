//! Interned strings, which are freed with their last use.

use super::hash::mix;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, PoisonError};
use string_cache::DefaultAtom;

/// An interned string, in one word. Order and hash depend on the text alone, so seeded runs repeat exactly.
///
/// A text of up to seven bytes is held in the word itself, so threads share nothing to copy a short name.
/// A longer one is reference counted.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Symbol(DefaultAtom);

impl Symbol {
    /// The symbol for `text`.
    pub fn new(text: &str) -> Symbol {
        Symbol(text.into())
    }

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// A hash of the text that is the same on every run and machine.
    #[inline(never)]
    pub fn stable_hash(&self) -> u64 {
        self.as_str().bytes().fold(0x51, |hash, byte| mix(hash, byte.into()))
    }

    /// A copy of the text that is never freed; equal texts share one. It is only for the public items whose
    /// types promise `&'static str`: `Proved::axioms` and `Divergence::cycle`.
    pub fn leak(&self) -> &'static str {
        static LEAKED: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut leaked = LEAKED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = leaked.get(self.as_str()) {
            return text;
        }
        let text = Box::leak(self.as_str().into());
        leaked.insert(text);
        text
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.stable_hash());
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cases of a seed follow from these.
    #[test]
    fn the_hash_of_a_text_is_fixed_however_it_is_held() {
        let hashes = ["", "x", "continuation"].map(|text| Symbol::new(text).stable_hash());
        assert_eq!(hashes, [0x51, 0x7d84_1754_4826_1d58, 0x9fd6_1ff3_237f_7b60]);
    }

    #[test]
    fn a_leaked_text_outlives_its_symbol_and_is_leaked_once() {
        let [first, second] = [(); 2].map(|()| Symbol::new("a text too long for one word").leak());
        assert_eq!(first, "a text too long for one word");
        assert!(std::ptr::eq(first, second));
    }
}
