//! Interned strings and the names built from them.

use super::SortId;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

struct Interned {
    hash: u64,
    /// The first bytes, as a number in their order, which decides most comparisons.
    prefix: u64,
    text: String,
}

/// An interned string. Order and hash depend on the text alone, so seeded runs repeat exactly.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Interned);

static SYMBOLS: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);

impl Symbol {
    /// The symbol for `text`.
    pub fn new(text: &str) -> Symbol {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(symbol) = symbols.get(text) {
            return *symbol;
        }
        let hash = text.bytes().fold(0x51, |hash, byte| mix(hash, byte.into()));
        let prefix =
            u64::from_be_bytes(std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0)));
        let symbol = Symbol(Box::leak(Box::new(Interned { hash, prefix, text: text.to_owned() })));
        symbols.insert(symbol.as_str(), symbol);
        symbol
    }

    /// The text.
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// A hash of the text that is the same on every run and machine.
    pub fn stable_hash(self) -> u64 {
        self.0.hash
    }
}

#[inline]
pub(super) fn mix(hash: u64, value: u64) -> u64 {
    let product = (hash.rotate_left(23) ^ value)
        .wrapping_add(0x632b_e59b_d9b4_e019)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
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

/// A name of some sort: either written by the user, or fresh and identified by a number.
#[derive(Clone, Copy, Debug)]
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
    pub(super) fn stable_hash(self) -> u64 {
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
            .then_with(|| self.text.0.prefix.cmp(&other.text.0.prefix))
            .then_with(|| self.text.as_str().cmp(other.text.as_str()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
