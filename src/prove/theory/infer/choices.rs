//! Says what the conclusion of a rule leaves open in its premises: the types of parts are computed, and the rest is
//! guessed.

use super::draft::{Draft, Outline};
use super::patterns::{Meta, Stated, at_args, metas, open_metas};
use super::survey::Survey;
use super::typing::Typing;
use crate::calculus::{Expr, Kind};
use crate::notation::show;
use crate::prove::theory::sides::metavariable;

/// How one side of a premise gives values to some open metavariables.
pub struct Synthesis {
    /// The judgment that computes them.
    pub text: String,
    /// The metavariables.
    pub computed: Vec<Meta>,
    /// The arguments of the premise that they are in.
    pub types: Vec<Expr>,
    /// Whether other types would do too.
    pub is_least: bool,
}

/// How the `side` of `premise` computes what it has beyond `known`, if it does.
pub fn synthesis(survey: &Survey, premise: &Stated, side: usize, known: &[Meta]) -> Option<Synthesis> {
    let (calculus, sided) = (survey.calculus, survey.shapes.sided(premise.relation)?);
    let typing = Typing::of(calculus, sided)?;
    let mut args = sided.diagonal(premise, side).args;
    let types: Vec<Expr> = typing.outputs.iter().map(|&at| args[at].clone()).collect();
    let computed = open_metas(&types, known);
    // The rest of a least type need not be what the premise has.
    for &at in typing.outputs.iter().filter(|_| typing.is_least) {
        args[at] = args[at].replacing(&mut |part| match &part.kind {
            Kind::Meta(name, sort) if known.contains(&(name.clone(), *sort)) => {
                Some(Expr::new(Kind::Wild(*sort), Vec::new()))
            }
            _ => None,
        });
    }
    let text = survey.text(&typing.premise.map(|arg| at_args(calculus, arg, premise.relation, &args)));
    (!computed.is_empty()).then_some(Synthesis { text, computed, types, is_least: typing.is_least })
}

/// The ways in which `premise` computes what it has beyond `known`, and what that is.
fn alternatives(survey: &Survey, premise: &Stated, known: &[Meta]) -> (Vec<String>, Vec<Meta>) {
    let left = synthesis(survey, premise, 0, known);
    let so_far: Vec<Meta> =
        known.iter().chain(left.iter().flat_map(|left| &left.computed)).cloned().collect();
    match (left, synthesis(survey, premise, 1, &so_far)) {
        (Some(left), Some(right)) => {
            let mut ways = vec![format!("{} and {}", left.text, right.text)];
            // The least types of the two sides may be unrelated, as that of an error is to all others.
            if let ([first], [second], true) = (&left.types[..], &right.types[..], left.is_least)
                && metavariable(first).is_some()
                && metavariable(second).is_some()
            {
                let [first, second] = [first, second].map(|it| show(&survey.calculus.syntax, it));
                ways.extend([&right, &left].map(|side| format!("{} and {first} = {second}", side.text)));
            }
            (ways, [left.computed, right.computed].concat())
        }
        (Some(only), None) | (None, Some(only)) => (vec![only.text], only.computed),
        (None, None) => (Vec::new(), Vec::new()),
    }
}

/// Adds the `choose` and `guess` items that the rule `name` needs.
pub fn add(survey: &Survey, name: &str, outline: &Outline, draft: &mut Draft) {
    let mut known = metas(&outline.conclusion.args);
    let is_lookup = |condition: &&Expr| matches!(condition.kind, Kind::Member);
    let is_least = |premise: &Stated| synthesis(survey, premise, 0, &known).is_some_and(|it| it.is_least);
    if outline.premises.iter().any(is_least) {
        known.extend(metas(outline.conditions.iter().filter(is_lookup)));
    }
    let mut choices = Vec::new();
    for (index, premise) in outline.premises.iter().enumerate() {
        let (mut ways, computed) = alternatives(survey, premise, &known);
        if synthesis(survey, premise, 0, &known).is_some_and(|it| it.is_least) {
            let later = outline.premises[index + 1..].iter().map(|later| alternatives(survey, later, &known));
            ways.extend(later.filter(|(_, same)| *same == computed).flat_map(|(ways, _)| ways));
        }
        choices.extend((!ways.is_empty()).then(|| ways.join(" or ")));
        known.extend(computed);
    }
    if !choices.is_empty() {
        draft.item("choose", name, &format!("   when {}", choices.join("   ")));
    }
    known.extend(metas(outline.conditions.iter().filter(|it| matches!(it.kind, Kind::Member | Kind::Equal))));
    let terms = outline.premises.iter().flat_map(|premise| &premise.args);
    if !open_metas(terms, &known).is_empty() {
        draft.list("guess", name);
    }
}
