//! Single steps of proof. An [`Applier`] runs one axiom or lemma at a statement and gives its premises; a
//! [`Proof`] is a tree of such steps. [`derive`] makes a short proof from named rules, and [`reuse`] replays
//! an earlier one. Every method of search is built from these, and counts its work with a [`Prover`].

mod apply;
mod derive;
mod equality;
mod given;
mod guess;
mod names;
mod proof;
mod prover;
mod reuse;
mod stop;
mod substitute;
mod weaken;

pub use apply::{Application, Applier, CheckingPlans, RuleSet};
pub use derive::{Scope, blame, derive};
pub use given::{Earlier, Given};
pub use names::{Names, choose_names, names_in};
pub use proof::{Found, Proof};
pub use prover::Prover;
pub use reuse::{reuse, rewrite_by_earlier};
pub use stop::Stop;
