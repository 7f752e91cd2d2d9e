//! A proof as a person would write it: trees at the level of lemmas, equations as chains, and terms with the
//! abbreviations of the goal's file. A proof goes in; plain text ([`TextWriter`]) or derivations for `export/`
//! ([`Typesetter`]) come out.

mod chain;
mod shorthand;
mod statements;
mod text;
mod typeset;

pub use shorthand::Shorthand;
pub use statements::StatementWriter;
pub use text::TextWriter;
pub use typeset::{Body, Typeset, Typesetter};
