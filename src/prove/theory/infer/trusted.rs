//! The inferred items that are trusted: what is assumed of abstract types, and how a goal is refuted. Each verdict
//! lists its assumptions, and a way to refute is tried against the axioms first.

use super::draft::Draft;
use super::judgments::Sided;
use super::patterns::{Stated, metas, premise_text, replaced};
use super::shapes::Shape;
use super::survey::Survey;
use super::typing::Typing;
use crate::calculus::{Expr, Kind};
use crate::prove::theory::sides::{presuppositions, production};
use crate::run::{Ending, Runner, Runners};
use crate::term::FormId;
use std::collections::BTreeMap;

/// Adds the `abstract`, `transitive` and `observe` items.
pub fn add(survey: &Survey, draft: &mut Draft) {
    if !survey.written.has("abstract") {
        add_abstract(survey, draft);
    }
    for sided in &survey.shapes.judgments {
        add_observation(survey, sided, draft);
    }
}

/// An abstract type meets what the judgments presuppose of a type alone, and of two that are the same.
fn add_abstract(survey: &Survey, draft: &mut Draft) {
    let (calculus, syntax) = (survey.calculus, &survey.calculus.syntax);
    let mut facts = BTreeMap::<_, Vec<String>>::new();
    for sided in &survey.shapes.judgments {
        let term = syntax.base(calculus[sided.relation].params[sided.pairs[0][0]].sort);
        for premise in presuppositions(calculus, sided.relation) {
            let (Some(stated), about) = (Stated::of(calculus, &premise), metas([&premise])) else { continue };
            let Some(&(_, sort)) = about.first().filter(|(_, sort)| about.iter().all(|(_, own)| own == sort))
            else {
                continue;
            };
            let Some(stem) =
                syntax[sort].stems.first().filter(|_| sort != term && syntax.may_be_opaque(sort))
            else {
                continue;
            };
            let one = Expr::new(Kind::Meta(stem.clone(), sort), Vec::new());
            let all_one: Vec<_> = about.iter().map(|(name, _)| (name.clone(), one.clone())).collect();
            let (known, fact) = (
                facts.entry(stem.as_str()).or_default(),
                premise_text(calculus, &replaced(&premise, &all_one)),
            );
            if !known.contains(&fact) {
                known.push(fact);
            }
            if about.len() == 2
                && stated.args.len() == 2
                && survey.named(sided.relation, Shape::Transitivity).is_some()
            {
                draft.list("transitive", calculus[stated.relation].name.as_str());
            }
        }
    }
    for (stem, facts) in facts {
        draft.item("abstract", stem, &format!("   where {}", facts.join("   ")));
    }
}

/// An equality is observed if programs can be run. An order is if an axiom puts an error at one end of it.
fn add_observation(survey: &Survey, sided: &Sided, draft: &mut Draft) {
    let (calculus, relation) = (survey.calculus, sided.relation);
    let (name, runners) = (calculus[relation].name.as_str(), &calculus.part::<Runners>().0);
    let sort = calculus.syntax.base(calculus[relation].params[sided.pairs[0][0]].sort);
    let is_run = |runner: &Runner| runner.around(&calculus.syntax, sort).is_some();
    // The programs of a `refute` item know nothing of an extension.
    let places = calculus.syntax[sort].forms.iter().map(|&form| &calculus.syntax[form].place);
    let is_covered = survey.written.knows(calculus, ("refute", name), places);
    if is_covered || !runners.iter().any(is_run) {
        return;
    }
    let is_equality = survey.named(relation, Shape::Symmetry).is_some()
        || survey.bridge(relation).is_some_and(|bridge| bridge.equality == relation);
    let failing = survey.laws_of(relation).find_map(|law| {
        let Shape::Bound(side) = law.shape else { return None };
        let form = production(&calculus.syntax, sided.terms(&law.outline.conclusion)[side])?;
        let mut endings = runners.iter().flat_map(|runner| &runner.endings);
        let is_error = endings.any(|(ending, plan)| {
            matches!(ending, Ending::Error(_))
                && plan.steps.iter().flat_map(|step| &step.origin).any(|it| has_form(it, form))
        });
        is_error.then_some(side)
    });
    let mut rest = match failing {
        _ if is_equality => String::new(),
        Some(side) => format!("   error {}", ["least", "greatest"][side]),
        None => return,
    };
    if let Some(typing) = Typing::of(calculus, sided).filter(|typing| !typing.is_presupposed) {
        rest += &format!("   where {}", survey.text(&typing.premise));
    }
    draft.item("observe", name, &rest);
}

fn has_form(expr: &Expr, form: FormId) -> bool {
    expr.kind == Kind::Form(form) || expr.kids.iter().any(|kid| has_form(kid, form))
}
