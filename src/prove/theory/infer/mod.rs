//! Reads a default theory off the axioms. A calculus and its written blocks go in, and the text of a `lemmas` and a
//! `theory` block comes out, which says what those leave unsaid. It is read like any other, so none of it is trusted
//! further than the items that it has.
//!
//! | Files | Job |
//! |---|---|
//! | `patterns`, `written`, `draft` | the text of rules, what the blocks say, and the text so far |
//! | `judgments`, `shapes`, `survey` | which judgments have two sides, and what each of their rules is for |
//! | `typing`, `choices` | what the conclusion of a rule leaves open |
//! | `structural`, `congruence`, `one_sided`, `defined`, `rewrites` | lemmas, and the uses of equations |
//! | `searches`, `trusted` | tactics; and abstract terms and refutation |

mod choices;
mod congruence;
mod defined;
mod draft;
mod judgments;
mod one_sided;
mod patterns;
mod rewrites;
mod searches;
mod shapes;
mod structural;
mod survey;
mod trusted;
mod typing;
mod written;

pub use written::Written;

use crate::load::Calculus;

/// The default theory of `calculus`, less what is `written`.
pub fn infer(calculus: &Calculus, written: &Written) -> String {
    let survey = survey::Survey::new(calculus, written);
    let mut draft = draft::Draft::new(calculus, written);
    let basics = structural::add(&survey, &mut draft);
    let one_sided = one_sided::add(&survey, &mut draft);
    let congruences = congruence::add(&survey, &basics, &one_sided, &mut draft);
    let equations = rewrites::add(&survey, &basics, &mut draft);
    let defined = defined::add(&survey, &basics, &congruences, &mut draft);
    searches::add(&survey, &basics, &one_sided, &defined, &congruences, &equations, &mut draft);
    trusted::add(&survey, &mut draft);
    draft.finish()
}
