//! Reads `lemmas` and `theory` blocks: first the statements of the lemmas, then the items, then the proofs.
//! After an error it goes on with the next lemma, item or name, and leaves out what needs the part that was lost.

mod blocks;
mod equality;
mod failure;
mod format;
mod items;
mod lemmas;
mod names;
mod proof;
mod strategy;

pub use names::rules_named;
