//! Typesetting rules and derivations, and writing them for Coq.

mod coq;
mod typesetting;
