//! First-order equations, with no types, binders or side conditions. Some axioms and two terms go into an
//! [`Algebra`], and a chain of rewrites from one term to the other may come out.
//!
//! `egg` matches and schedules the rewrites (`runner`). Where a term must grow before it shrinks, as from `1` to
//! `inv(a) * a`, no match says what to add. So `completion` overlaps the equations, and gives `egg` the lemmas that
//! result. `equation` has matching and unification, `order` says which way a lemma rewrites, and `system` rewrites.

mod completion;
mod equation;
mod order;
mod runner;
mod system;

pub use completion::{Algebra, Answer};
pub use equation::{Equation, Step, instance, matches};
