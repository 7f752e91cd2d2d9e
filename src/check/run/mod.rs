//! A run of one property: its saved cases, and then generated ones on several threads, up to the first
//! failure. The result is a [`Report`], which is the same however many threads there are.

mod conclusion;
mod distinct;
mod doubts;
mod numbers;
mod options;
mod report;
mod search;
mod stages;
mod subject;
mod text;

pub use conclusion::conclude;
pub use doubts::doubts;
pub use options::CheckOptions;
pub use report::{CheckVerdict, Counterexample, CoverCount, Report, RuleProfile};
pub use stages::{check, run};
pub use subject::Subject;
