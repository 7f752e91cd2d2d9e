//! Widens the axioms of an order that have no premise, or that put a production such as a cast on one side only.
//!
//! `M <= up M` becomes a step, from `P <= M` to `P <= up M`. And an axiom about a cast of a variable, or at equal types,
//! suggests the same of any term at any type. That is a conjecture: a search derives each instance that is used.

use super::draft::{DEFAULT, Draft, Outline};
use super::judgments::Sided;
use super::patterns::{
    Meta, Namer, Stated, all_same, at_args, metas, open_metas, premise_text, replaced, same, size,
};
use super::shapes::Shape;
use super::survey::{Law, Survey};
use crate::calculus::{Expr, Kind, RelationId, SortKind};
use crate::notation::show;
use crate::prove::theory::builder::MAX_GUESSED;
use crate::prove::theory::sides::{computes, mentions, metavariable, presuppositions, production};
use crate::term::FormId;

/// A production around one part, with the context and type of each.
pub struct Wrapper {
    /// The order whose axioms have it.
    pub relation: RelationId,
    /// The production.
    pub form: FormId,
    /// What lemmas about it are called.
    pub name: String,
    /// That judgment, with the whole on both sides.
    pub outer: Stated,
    /// The same with the part.
    pub inner: Stated,
    /// The field of the part.
    pub part: usize,
    /// For each side, the rule that takes it off there.
    pub rules: [Option<String>; 2],
}

/// The uses that are inferred for those axioms.
#[derive(Default)]
pub struct OneSided {
    /// The productions.
    pub wrappers: Vec<Wrapper>,
    /// The lemmas that are conjectures.
    pub conjectures: Vec<String>,
    /// The entries of a list of tactics that take off a production where nothing is lost by that.
    pub invertible: Vec<String>,
    /// The steps that make a side smaller.
    pub steps: Vec<String>,
    /// The others, each with its `when`, if it has one.
    pub growing_steps: Vec<String>,
}

/// The name of the search that derives the conjectures.
pub fn search_name() -> String {
    format!("{DEFAULT}-conjectures")
}

/// Adds the lemmas.
pub fn add(survey: &Survey, draft: &mut Draft) -> OneSided {
    let mut found = OneSided::default();
    for sided in &survey.shapes.judgments {
        let (relation, is_symmetric) =
            (sided.relation, survey.named(sided.relation, Shape::Symmetry).is_some());
        if is_symmetric || survey.bridge(relation).is_some_and(|bridge| bridge.equality == relation) {
            continue;
        }
        for law in survey.laws_of(relation).filter(|law| law.outline.premises.is_empty() && !law.has_nested) {
            if let (Shape::OneSided(..) | Shape::Other, Some(transitivity)) =
                (law.shape, survey.named(relation, Shape::Transitivity))
            {
                for side in 0..2 {
                    add_step(survey, law, side, transitivity, draft, &mut found);
                }
            }
        }
        let mut wrappers: Vec<Wrapper> = Vec::new();
        for law in survey.laws_of(relation).filter(|law| law.is_axiom) {
            let new = wrapper_in(survey, sided, law)
                .filter(|new| wrappers.iter().all(|known| known.form != new.form));
            wrappers.extend(new);
        }
        for mut wrapper in wrappers {
            wrapper.rules = [0, 1].map(|side| general_rule(survey, &wrapper, side, draft, &mut found));
            found.wrappers.push(wrapper);
        }
    }
    found
}

/// Adds the lemma that matches one `side` of `law`, which has no premise, and leaves its other side in that place.
fn add_step(
    survey: &Survey,
    law: &Law,
    side: usize,
    transitivity: &str,
    draft: &mut Draft,
    found: &mut OneSided,
) {
    let (calculus, stated) = (survey.calculus, &law.outline.conclusion);
    let (sided, syntax) = (survey.sided(stated.relation), &calculus.syntax);
    let (source, target) = (sided.terms(stated)[side], sided.terms(stated)[1 - side]);
    let is_bare = survey.shapes.is_bare(source);
    if same(source, target) || computes(calculus, source) || (is_bare && law.shape != Shape::Other) {
        return;
    }
    let mut namer = Namer::avoiding(syntax, law.outline.parts());
    let far = sided.side(&Stated::generic(calculus, stated.relation, &mut namer), 1 - side);
    let conclusion = sided.with_side(stated, 1 - side, &far);
    let premise = sided.with_side(&conclusion, side, &sided.side(stated, 1 - side));
    let open = open_metas(&premise.args, &metas(conclusion.args.iter().chain(&law.outline.conditions)));
    let is_tree = |(_, sort): &Meta| syntax[syntax.base(*sort)].kind == SortKind::Tree;
    let root = production(syntax, target);
    if open.len() > MAX_GUESSED || !open.iter().all(is_tree) || (is_bare && root.is_none()) {
        return;
    }
    let outline = Outline { conclusion, premises: vec![premise], conditions: law.outline.conditions.clone() };
    let proof = [format!("have {}   by {}", survey.text(stated), law.name), format!("by {transitivity}")];
    let name = draft.lemma(&format!("{}-{}", law.name, ["Left", "Right"][side]), &outline, &proof);
    if !open.is_empty() {
        draft.list("guess", &name);
    }
    match root {
        // A side of any shape grows only into the shape of the other.
        Some(form) if is_bare => {
            let gaps = syntax[form].fields.iter().map(|field| Expr::new(Kind::Wild(field.sort), Vec::new()));
            let shape = show(syntax, &Expr::new(Kind::Form(form), gaps.collect()));
            found
                .growing_steps
                .push(format!("{name} then {DEFAULT}-structure   when {} = {shape}", show(syntax, &far[0])));
        }
        _ if open.is_empty() && size(calculus, target) < size(calculus, source) => found.steps.push(name),
        _ => found.growing_steps.push(name),
    }
}

/// The production that `law` has on one side, if the law shows the context and type of its part.
fn wrapper_in(survey: &Survey, sided: &Sided, law: &Law) -> Option<Wrapper> {
    let (calculus, stated) = (survey.calculus, &law.outline.conclusion);
    let Shape::OneSided(side, form) = law.shape else { return None };
    let (_, part) = survey.shapes.wrapper(sided, sided.terms(stated)[side])?;
    let child = &sided.terms(stated)[side].kids[part];
    let outer = sided.diagonal(stated, side);
    let inner = match &law.outline.premises[..] {
        [] => sided.diagonal(stated, 1 - side),
        [premise] if premise.relation == stated.relation => sided.diagonal(premise, side),
        _ => return None,
    };
    // An axiom that relates two contexts gives its variable another type on each side.
    let is_context = |&[at, _]: &[usize; 2]| {
        calculus.syntax.collection(calculus[stated.relation].params[at].sort).is_some()
    };
    let has_one_context = sided
        .pairs
        .iter()
        .filter(|pair| is_context(pair))
        .all(|&[at, _]| same(&outer.args[at], &inner.args[at]));
    if !same(sided.terms(&inner)[0], child) || !has_one_context {
        return None;
    }
    let mut namer = Namer::avoiding(&calculus.syntax, []);
    let generic = sided.diagonal(&Stated::generic(calculus, stated.relation, &mut namer), 0);
    let term = sided.terms(&outer)[0];
    let annotations = || term.kids.iter().enumerate().filter(|(at, _)| *at != part).map(|(_, kid)| kid);
    let is_free = |at: usize| {
        same(&outer.args[at], &inner.args[at])
            && (metavariable(&outer.args[at]).is_none() || annotations().all(|it| !same(it, &outer.args[at])))
    };
    let bound = (0..outer.args.len()).filter(|&at| !is_free(at) && !sided.pairs[0].contains(&at));
    let bound: Vec<&Expr> = bound.flat_map(|at| [&outer.args[at], &inner.args[at]]).collect();
    let renaming = namer.renaming(annotations().chain(bound));
    let widened = |stated: &Stated| {
        let arg = |at: usize| {
            if is_free(at) { generic.args[at].clone() } else { replaced(&stated.args[at], &renaming) }
        };
        Stated { relation: stated.relation, args: (0..stated.args.len()).map(arg).collect() }
    };
    let field = &calculus.syntax[form].fields[part];
    let child = namer.like(&field.name, field.sort);
    let mut term = replaced(term, &renaming);
    term.kids[part] = child.clone();
    let word = calculus.syntax[form]
        .words()
        .map(|word| word.as_str())
        .find(|word| word.chars().all(char::is_alphabetic));
    Some(Wrapper {
        relation: stated.relation,
        form,
        name: word.map_or(law.name.clone(), capitalised),
        outer: sided.between(&widened(&outer), &term, &term),
        inner: sided.between(&widened(&inner), &child, &child),
        part,
        rules: [None, None],
    })
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The rule that takes `wrapper` off this `side` whatever the other side is, if any axiom has it there.
fn general_rule(
    survey: &Survey,
    wrapper: &Wrapper,
    side: usize,
    draft: &mut Draft,
    found: &mut OneSided,
) -> Option<String> {
    let (calculus, sided) = (survey.calculus, survey.sided(wrapper.relation));
    let laws: Vec<&Law> = survey
        .laws_of(wrapper.relation)
        .filter(|law| law.shape == Shape::OneSided(side, wrapper.form))
        .collect();
    let first = laws.first()?;
    let is_general = |law: &&&Law| {
        let (Outline { conclusion, premises, .. }, far) =
            (&law.outline, sided.side(&law.outline.conclusion, 1 - side));
        let near = sided.side(conclusion, side);
        let is_any =
            |arg: &Expr| metavariable(arg).is_some_and(|name| near.iter().all(|own| !mentions(own, name)));
        matches!(&premises[..], [only] if only.relation == conclusion.relation && all_same(&sided.side(only, 1 - side), &far))
            && far.iter().all(is_any)
    };
    let (name, outline) = match laws.iter().find(is_general) {
        Some(law) => (law.name.clone(), law.outline.clone()),
        None => {
            let mut namer =
                Namer::avoiding(&calculus.syntax, wrapper.outer.args.iter().chain(&wrapper.inner.args));
            let far = sided.side(&Stated::generic(calculus, wrapper.relation, &mut namer), 1);
            let [conclusion, premise] =
                [&wrapper.outer, &wrapper.inner].map(|it| sided.with_side(it, 1 - side, &far));
            let outline = Outline::new(conclusion, vec![premise]);
            let name = draft.lemma(
                &format!("{}-Any", first.name),
                &outline,
                &[format!("by search {}", search_name())],
            );
            found.conjectures.push(name.clone());
            (name, outline)
        }
    };
    // Nothing is lost if the part is on the far side of the whole, as `M` is below `up M`.
    let [whole, part] = [&outline.conclusion, &outline.premises[0]].map(|it| sided.side(it, side));
    let ordered = sided.with_side(&sided.with_side(&outline.conclusion, side, &part), 1 - side, &whole);
    let params = &calculus[wrapper.relation].params;
    let differing =
        sided.pairs[1..].iter().filter(|&&[left, right]| !same(&ordered.args[left], &ordered.args[right]));
    let guards: Vec<String> = differing
        .flat_map(|pair| {
            let compares = |premise: &Expr| pair.iter().all(|&at| mentions(premise, &params[at].name));
            presuppositions(calculus, wrapper.relation).into_iter().filter(compares).collect::<Vec<_>>()
        })
        .map(|premise| premise_text(calculus, &at_args(calculus, &premise, wrapper.relation, &ordered.args)))
        .collect();
    if !guards.is_empty()
        && survey.laws_of(wrapper.relation).any(|law| law.shape == Shape::OneSided(1 - side, wrapper.form))
    {
        found.invertible.push(format!("{name}   when {}", guards.join("   ")));
    }
    Some(name)
}
