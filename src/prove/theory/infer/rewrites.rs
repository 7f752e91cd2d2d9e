//! Says how each direction of an equation is used.
//!
//! | Direction | Use |
//! |---|---|
//! | as written, to something smaller; or from something to a bare metavariable that is written first | `reduce` |
//! | as written, to another shape | `commute` |
//! | from a term of any shape | `expand` |
//! | any other | `equate` |

use super::draft::{Draft, Outline};
use super::patterns::{Namer, metas, open_metas, replaced, size};
use super::shapes::Shape;
use super::structural::{Basics, Equality};
use super::survey::{Law, Survey};
use crate::calculus::{Expr, Kind};
use crate::engine::{Asking, Mode};
use crate::prove::theory::builder::{MAX_GUESSED, guessing_plan};
use crate::prove::theory::sides::{
    Variable, computes, is_shapeless, metavariable, production, scrutinee, substituted,
};

/// The items that use an equation as a rewrite.
const KEYWORDS: [&str; 5] = ["reduce", "commute", "tidy", "equate", "expand"];

/// Adds those items. Gives the equations, conditional ones too.
pub fn add<'s>(survey: &'s Survey, basics: &Basics, draft: &mut Draft) -> Vec<&'s Law> {
    let mut equations = Vec::new();
    for equality in &basics.equalities {
        let is_equation =
            |law: &&Law| matches!(law.shape, Shape::Other | Shape::OneSided(..) | Shape::Bound(_));
        for law in survey.laws_of(equality.relation).filter(is_equation) {
            equations.push(law);
            if law.outline.premises.is_empty() && !law.has_nested {
                for side in 0..2 {
                    add_direction(survey, law, side, draft);
                }
                add_abstraction(survey, law, equality, draft);
            }
        }
    }
    equations
}

/// Whether the two differ in their metavariables alone.
fn is_permutation(first: &Expr, second: &Expr) -> bool {
    (metavariable(first).is_some() && metavariable(second).is_some())
        || (first.kind == second.kind
            && first.kids.len() == second.kids.len()
            && first.kids.iter().zip(&second.kids).all(|(first, second)| is_permutation(first, second)))
}

/// Adds the use of `law` from one `side`.
fn add_direction(survey: &Survey, law: &Law, side: usize, draft: &mut Draft) {
    let (calculus, stated) = (survey.calculus, &law.outline.conclusion);
    let sided = survey.sided(stated.relation);
    let (source, target) = (sided.terms(stated)[side], sided.terms(stated)[1 - side]);
    let is_this_way = |words: Vec<&str>| {
        (0..words.len())
            .any(|at| words[at] == law.name && (words.get(at + 1) == Some(&"backwards")) == (side == 1))
    };
    // `M[V/x]` can be matched by trying each part for `V`. That is worth it for an analysis by cases, and not for β.
    let is_matched = !computes(calculus, source) || scrutinee(calculus, source, target).is_some();
    if !is_matched || KEYWORDS.iter().any(|keyword| survey.written.items(keyword).any(is_this_way)) {
        return;
    }
    let mut guesses = false;
    if !law.outline.conditions.is_empty()
        || computes(calculus, source)
        || !open_metas([target], &metas(&sided.diagonal(stated, side).args)).is_empty()
    {
        let [left, right] = sided.pairs[0];
        let mode = Mode { asking: Asking::Never, sides: Some((right, left)), backwards: side == 1 };
        let Some(plan) = guessing_plan(calculus, law.id, &[], mode) else { return };
        guesses = !plan.witnesses.is_empty();
    }
    let is_constant = production(&calculus.syntax, target).is_some() && target.kids.is_empty();
    // A written direction is not undone by an inferred one.
    let is_plain = !guesses && !survey.written.lists(&KEYWORDS[..3], &law.name);
    let keyword = match side {
        _ if is_plain && is_constant && metavariable(source).is_some() => "reduce",
        _ if is_shapeless(source) => "expand",
        _ if !is_plain || is_permutation(source, target) => "equate",
        0 if size(calculus, target) < size(calculus, source) => "reduce",
        0 => "commute",
        _ if is_shapeless(target) => "reduce",
        _ => "equate",
    };
    if guesses {
        draft.list("guess", &law.name);
    }
    draft.list_anew(keyword, &format!("{}{}", law.name, if side == 1 { " backwards" } else { "" }));
}

/// A law such as `let x = V in M == M[V/x]` cannot be run backwards, but it can where `V` is a variable.
fn add_abstraction(survey: &Survey, law: &Law, equality: &Equality, draft: &mut Draft) {
    let (calculus, stated) = (survey.calculus, &law.outline.conclusion);
    let sided = survey.sided(stated.relation);
    let [redex, result] = sided.terms(stated);
    let Some(parts) = substituted(calculus, result).filter(|_| !computes(calculus, redex)) else { return };
    let Variable::Name(form, _) = parts.variable else { return };
    let [body, _, bound] = &result.kids[..] else { return };
    let name = Namer::avoiding(&calculus.syntax, law.outline.parts()).renaming([bound]).remove(0).1;
    let variable = |name: &Expr| Expr::new(Kind::Form(form), vec![name.clone()]);
    let renamed = Expr::new(result.kind.clone(), vec![body.clone(), variable(bound), name.clone()]);
    let expanded = replaced(redex, &[(parts.body, renamed), (parts.value, variable(&name))]);
    let known = metas(sided.diagonal(stated, 1).args.iter());
    if !law.outline.conditions.is_empty() || open_metas([redex], &known).len() >= MAX_GUESSED {
        return;
    }
    let outline = Outline::new(sided.between(stated, body, &expanded), Vec::new());
    let lemma = draft.lemma(
        &format!("{}-Back", law.name),
        &outline,
        &[format!("by {}, {}", equality.symmetry, law.name)],
    );
    draft.list("guess", &lemma);
    draft.list("expand", &lemma);
}
