//! Typesetting rules and derivations.

mod typesetting;
