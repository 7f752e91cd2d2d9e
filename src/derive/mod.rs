//! Complete search for derivations of declarative judgments, over the unknowns of `search/`.
//!
//! Two searches take turns. One deepens: it tries derivations that depart ever more often from the first rule that
//! fits. What it finds, the kernel checks. The other tables an approximation of every goal's answers from above, and so
//! ends on left recursion and transitivity. It shows that there is no derivation, or no other; or else gives the first search
//! a guide.
//!
//! | Files | Job |
//! |---|---|
//! | `question`, `rounds`, `premises`, `query` | what is asked, and who takes which turn |
//! | `strategy`, `facts`, `offer`, `fill` | what both know of rules, and the ways to go on with a task |
//! | `deepen`, `solution`, `lines`, `failure` | the search for derivations, and what it gives |
//! | `tables`, `sketch`, `guide` | the approximation |

mod deepen;
mod facts;
mod failure;
mod fill;
mod guide;
mod lines;
mod offer;
mod premises;
mod query;
mod question;
mod rounds;
mod sketch;
mod solution;
mod strategy;
mod tables;

pub use facts::Facts;
pub use premises::{all_solutions, answer_premises, derives};
pub use query::{Answered, answer_query, derivation_of};
