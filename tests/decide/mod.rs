//! The primitives that decide congruence and validity.

mod congruence;
mod validity;
