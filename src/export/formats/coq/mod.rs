//! Coq: a calculus as definitions, its properties as statements, and derivations as proofs. Coq checks those again, so
//! nothing here need be trusted but that the definitions say what the rules do.
//!
//! | Files | Job |
//! |---|---|
//! | `plain`, `totality` | rules for all that has none: the order of clauses, presuppositions, contexts and evaluations |
//! | `names`, `sorts`, `traversals`, `normal_forms`, `terms` | syntax: types, opening and substitution, and closed terms |
//! | `premise`, `patterns`, `translate`, `conditions`, `each` | a rule as a constructor |
//! | `relations`, `primitives`, `properties`, `notations` | the text of the definitions |
//! | `theorem`, `proofs` | a proof of each line of a deduction |
//! | `refutations`, `bounds`, `walks`, `partial` | a proof of each negation in it |

mod bounds;
mod conditions;
mod each;
mod format;
mod names;
mod normal_forms;
mod notations;
mod partial;
mod patterns;
mod plain;
mod premise;
mod primitives;
mod proofs;
mod properties;
mod refutations;
mod relations;
mod sorts;
mod terms;
mod theorem;
mod totality;
mod translate;
mod traversals;
mod walks;

pub use format::Coq;
