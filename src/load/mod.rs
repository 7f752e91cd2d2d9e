//! Files to a calculus. Loading declares sorts and notations, parses and lowers the rules into a
//! [`Definition`](crate::calculus::Definition), and hands every other block to the [`Feature`] that owns it. It goes
//! on after an error, and reports them all.
//!
//! To add a block, implement [`Feature`] in the folder that uses it, and list it in `api/features.rs`.

mod bind;
mod calculus;
mod coinduction;
mod declarations;
mod declare;
mod dots;
mod draft;
mod feature;
pub mod files;
mod form_text;
mod frames;
mod given;
mod implicit;
mod laws;
pub mod layout;
mod lint;
mod loader;
pub mod location;
mod lower;
mod primitive;
mod progress;
mod quantifiers;
pub mod relocate;
mod rule;
mod rule_text;
mod signature;
pub mod slips;
mod splitting;
mod subsort;
mod tables;
mod traversal;

pub use bind::field_named;
pub use calculus::Calculus;
pub use declare::read_template;
pub use feature::{Block, Blocks, Feature, Part, Reader};
pub use given::{Given, check_distinct, parameters, premises_about};
pub use loader::Loader;
pub use lower::{Lowering, Scope};
pub use primitive::PrimitiveSignature;
pub use rule::{compile_rule, parse_rule};
pub use rule_text::rule_texts;
