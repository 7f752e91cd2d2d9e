//! Congruence and substitution for each equality: its own axioms, and those of its order with both sides made alike.

use super::choices;
use super::draft::{Draft, Outline};
use super::one_sided::{OneSided, Wrapper};
use super::patterns::{Namer, Stated, Unifier, metas, replaced, same};
use super::shapes::Shape;
use super::structural::{Basics, both_ways};
use super::survey::{Law, Survey};
use super::typing::Typing;
use crate::calculus::{Expr, Kind, RelationId, SortKind};
use crate::notation::show;
use crate::prove::theory::sides::{metavariable, production};
use crate::term::FormId;

/// Adds the `congruence`, `focus` and `substitute` items, with their lemmas. Gives the names of the congruences.
pub fn add(survey: &Survey, basics: &Basics, one_sided: &OneSided, draft: &mut Draft) -> Vec<String> {
    let mut inference = Inference { survey, basics, draft, names: Vec::new() };
    // A term is taken at its least type before any other congruence is tried.
    for law in
        survey.laws.iter().filter(|law| law.shape == Shape::Subsumption && !survey.written.has("search"))
    {
        inference.subsumption(law);
    }
    for law in &survey.laws {
        let is_equation = basics.equality(law.outline.conclusion.relation).is_some();
        match law.shape {
            Shape::Congruence(_) if is_equation => inference.congruence(&law.name, &law.outline),
            Shape::Congruence(form) => {
                inference.derived_congruence(law, form);
                inference.reannotation(law);
            }
            Shape::Closure => inference.frames(law),
            Shape::Substitution => inference.substitution(law),
            _ => {}
        }
    }
    for wrapper in &one_sided.wrappers {
        inference.wrapper(wrapper);
    }
    inference.names
}

struct Inference<'i, 'd> {
    survey: &'i Survey<'i>,
    basics: &'i Basics,
    draft: &'i mut Draft<'d>,
    names: Vec<String>,
}

/// `Let-Eq` for `LetCong`.
fn equation_name(name: &str) -> String {
    let stem = ["Cong", "cong"].iter().find_map(|word| name.strip_suffix(word).or(name.strip_prefix(word)));
    let stem = stem.map(|stem| stem.trim_matches(['-', '_'])).filter(|stem| !stem.is_empty());
    format!("{}-Eq", stem.unwrap_or(name))
}

impl Inference<'_, '_> {
    fn congruence(&mut self, name: &str, outline: &Outline) {
        let (survey, syntax) = (self.survey, &self.survey.calculus.syntax);
        // The right side of each premise is computed, and the rule is not guessed at for that.
        let unchanged = |stated: &Stated| survey.sided(stated.relation).diagonal(stated, 0);
        let premises = outline.premises.iter().map(unchanged).collect();
        choices::add(survey, name, &Outline { premises, ..outline.clone() }, self.draft);
        let [whole, first] =
            [&outline.conclusion, &outline.premises[0]].map(|it| survey.sided(it.relation).terms(it)[0]);
        let is_under_binder = production(syntax, whole).is_some_and(|form| {
            syntax[form]
                .fields
                .iter()
                .zip(&whole.kids)
                .any(|(field, kid)| same(kid, first) && !field.binders.is_empty())
        });
        if !survey.written.lists(&["focus", "congruence"], name) {
            self.draft.list(if is_under_binder { "congruence" } else { "focus" }, name);
        }
        self.names.push(name.to_owned());
    }

    /// A congruence may ignore the annotations of a term, as that of `inl[A + B] M` does. Then those are rewritten to
    /// the type at which it stands, so that subtyping does not make equal terms look different.
    fn reannotation(&mut self, law: &Law) -> Option<()> {
        let (survey, stated) = (self.survey, &law.outline.conclusion);
        survey.is_new(law).then_some(())?;
        let (sided, (_, antisymmetry, _)) =
            (survey.sided(stated.relation), self.equality_of(stated.relation)?);
        let (term, types) = (sided.terms(stated)[0], &sided.side(stated, 0)[1..]);
        let elsewhere = metas(law.outline.parts().filter(|part| !std::ptr::eq(*part, term)));
        let is_ignored = |kid: &&Expr| metavariable(kid).is_some() && !elsewhere.contains(&metas([*kid])[0]);
        let ignored = metas(term.kids.iter().filter(is_ignored));
        let fits = |parts: &&[Expr]| {
            parts.iter().all(|part| metavariable(part).is_some())
                && metas(*parts).iter().map(|meta| meta.1).eq(ignored.iter().map(|meta| meta.1))
        };
        let mut candidates = types.iter().flat_map(|whole| [&whole.kids[..], std::slice::from_ref(whole)]);
        let parts = candidates.find(fits).filter(|parts| !parts.is_empty())?;
        let values: Vec<_> = ignored.into_iter().map(|meta| meta.0).zip(parts.iter().cloned()).collect();
        let order = sided.between(&sided.diagonal(stated, 0), term, &replaced(term, &values));
        let outline = Outline::new(survey.bridge(stated.relation)?.as_equation(&order), Vec::new());
        let proof = format!("by {antisymmetry}, {}, {}", law.name, self.basics.reflexivity(stated.relation)?);
        let name = self.draft.lemma(&format!("{}-Type", equation_name(&law.name)), &outline, &[proof]);
        self.draft.list("reduce", &name);
        Some(())
    }

    /// Whether an axiom or a written item gives the equality `relation` a congruence for `form`.
    fn has_congruence(&self, relation: RelationId, form: FormId) -> bool {
        let (survey, calculus) = (self.survey, self.survey.calculus);
        let written =
            ["focus", "congruence"].into_iter().flat_map(|keyword| survey.written.items(keyword)).flatten();
        let left = survey.sided(relation).pairs[0][0];
        survey.named(relation, Shape::Congruence(form)).is_some()
            || written.filter_map(|name| calculus.rules.iter().find(|rule| rule.name.as_str() == name)).any(
                |rule| {
                    Stated::of(calculus, &rule.conclusion)
                        .is_some_and(|it| it.relation == relation && it.args[left].kind == Kind::Form(form))
                },
            )
    }

    /// The equality of the order `relation`, with its antisymmetry and inclusions.
    fn equality_of(&self, relation: RelationId) -> Option<(RelationId, &str, &str)> {
        let bridge = self.survey.bridge(relation).filter(|bridge| bridge.order == relation)?;
        let equality = self.basics.equality(bridge.equality).filter(|it| !it.inclusions.is_empty())?;
        Some((
            bridge.equality,
            self.survey.named(bridge.equality, Shape::Antisymmetry)?,
            &equality.inclusions,
        ))
    }

    /// `outline`, a rule of an order, as one of its equality; and the proof of that by `rules`.
    fn as_equations(&self, outline: &Outline, rules: &str) -> Option<(Outline, Vec<String>)> {
        let (survey, mut unifier) = (self.survey, Unifier::default());
        for stated in [&outline.conclusion].into_iter().chain(&outline.premises) {
            let pairs = &survey.shapes.sided(stated.relation)?.pairs[1..];
            pairs
                .iter()
                .all(|&[left, right]| unifier.unify(&stated.args[left], &stated.args[right]))
                .then_some(())?;
        }
        let varied: Vec<[&Expr; 2]> =
            outline.premises.iter().filter_map(|it| survey.shapes.terms(it)).collect();
        tie(&mut unifier, survey.shapes.terms(&outline.conclusion)?, &varied).then_some(())?;
        let (mut proof, mut conditions) = (Vec::new(), Vec::<Expr>::new());
        let mut equation = |stated: &Stated, is_premise: bool| {
            let stated = stated.map(|arg| unifier.apply(arg));
            if is_premise && self.basics.equality(stated.relation).is_some() {
                return Some(stated);
            }
            let (_, _, inclusions) = self.equality_of(stated.relation)?;
            let equation = survey.bridge(stated.relation)?.as_equation(&stated);
            proof.extend(is_premise.then(|| both_ways(survey, &equation, inclusions)));
            Some(equation)
        };
        let premises =
            outline.premises.iter().map(|premise| equation(premise, true)).collect::<Option<_>>()?;
        let conclusion = equation(&outline.conclusion, false)?;
        for condition in outline.conditions.iter().map(|condition| unifier.apply(condition)) {
            if conditions.iter().all(|known| !same(known, &condition)) {
                conditions.push(condition);
            }
        }
        proof.push(format!("by {}, {rules}", self.equality_of(outline.conclusion.relation)?.1));
        Some((Outline { conclusion, premises, conditions }, proof))
    }

    fn derived_congruence(&mut self, law: &Law, form: FormId) {
        let relation = law.outline.conclusion.relation;
        // The parts that only a nested premise relates stay as they are.
        let rules = match self.basics.reflexivity(relation).filter(|_| law.has_nested) {
            Some(reflexivity) => format!("{}, {reflexivity}", law.name),
            None => law.name.clone(),
        };
        if self.equality_of(relation).is_some_and(|(equality, ..)| !self.has_congruence(equality, form))
            && let Some((outline, proof)) = self.as_equations(&law.outline, &rules)
        {
            let name = self.draft.lemma(&equation_name(&law.name), &outline, &proof);
            self.congruence(&name, &outline);
        }
    }

    /// A production that can be taken off each side has a congruence, even if no axiom is one.
    fn wrapper(&mut self, wrapper: &Wrapper) {
        let (survey, sided) = (self.survey, self.survey.sided(wrapper.relation));
        let [Some(left), Some(right)] = &wrapper.rules else { return };
        if survey.named(wrapper.relation, Shape::Congruence(wrapper.form)).is_some()
            || self
                .equality_of(wrapper.relation)
                .is_none_or(|(equality, ..)| self.has_congruence(equality, wrapper.form))
        {
            return;
        }
        let ([whole, _], [part, _]) = (sided.terms(&wrapper.outer), sided.terms(&wrapper.inner));
        let renaming =
            Namer::avoiding(&survey.calculus.syntax, wrapper.outer.args.iter().chain(&wrapper.inner.args))
                .renaming([part]);
        let mut other = whole.clone();
        other.kids[wrapper.part] = replaced(part, &renaming);
        let premise = sided.between(&wrapper.inner, part, &other.kids[wrapper.part]);
        let outline = Outline::new(sided.between(&wrapper.outer, whole, &other), vec![premise]);
        if let Some((outline, proof)) = self.as_equations(&outline, &format!("{left}, {right}")) {
            let name = self.draft.lemma(&format!("{}-Eq", wrapper.name), &outline, &proof);
            self.congruence(&name, &outline);
        }
    }

    fn subsumption(&mut self, law: &Law) {
        let (survey, relation) = (self.survey, law.outline.conclusion.relation);
        let Some(typing) = Typing::of(survey.calculus, survey.sided(relation)).filter(|it| it.is_least)
        else {
            return;
        };
        // Only the computed type changes.
        let (Outline { conclusion, premises, conditions }, mut unifier) = (&law.outline, Unifier::default());
        let sided = survey.sided(relation);
        let is_computed = |at: &usize| {
            sided.pairs.iter().any(|pair| pair.contains(at) && typing.outputs.contains(&pair[0]))
                || typing.outputs.contains(at)
        };
        for at in (0..conclusion.args.len()).filter(|at| !is_computed(at)) {
            unifier.unify(&conclusion.args[at], &premises[0].args[at]);
        }
        let applied = |stated: &Stated| stated.map(|arg| unifier.apply(arg));
        let conditions = conditions.iter().map(|it| unifier.apply(it)).collect();
        let outline =
            Outline { conclusion: applied(conclusion), premises: vec![applied(&premises[0])], conditions };
        let stated = match self.basics.equality(relation) {
            Some(_) => Some((outline, vec![format!("by {}", law.name)])),
            None => self.as_equations(&outline, &law.name),
        };
        let Some((outline, proof)) = stated else { return };
        let Some(least) =
            choices::synthesis(survey, &outline.premises[0], 0, &metas(&outline.conclusion.args))
        else {
            return;
        };
        let pairs = outline.premises[0]
            .args
            .iter()
            .zip(&outline.conclusion.args)
            .filter(|(own, given)| !same(own, given));
        let text = |expr| show(&survey.calculus.syntax, expr);
        let differences: Vec<String> =
            pairs.map(|(own, given)| format!("not {} = {}", text(own), text(given))).collect();
        let name = self.draft.lemma("Eq-Subsume", &outline, &proof);
        self.draft.item("choose", &name, &format!("   when {}   {}", least.text, differences.join(" or ")));
        self.draft.list("focus", &name);
        self.names.push(name);
    }

    /// A rule for all contexts is a congruence for each of their frames.
    fn frames(&mut self, law: &Law) {
        let (survey, calculus, stated) = (self.survey, self.survey.calculus, &law.outline.conclusion);
        let (sided, syntax) = (survey.sided(stated.relation), &calculus.syntax);
        let terms = sided.terms(stated);
        let Kind::Meta(_, sort) = terms[0].kids[0].kind else { return };
        for (number, frame) in (1..).zip(&calculus.context(sort).frames) {
            let written = &calculus[frame.rule].conclusion;
            let is_inner = |part: &Expr| match part.kind {
                Kind::Meta(_, sort) => matches!(syntax[sort].kind, SortKind::Context { .. }),
                _ => part.kind == Kind::Hole,
            };
            let mut namer = Namer::avoiding(syntax, law.outline.parts());
            // The declaration of a sort may use one metavariable for two parts.
            let apart = written.replacing(&mut |part| match &part.kind {
                _ if is_inner(part) => Some(Expr::new(Kind::Hole, Vec::new())),
                Kind::Meta(name, sort) => Some(namer.like(name, *sort)),
                _ => None,
            });
            let [left, right] =
                terms.map(|term| apart.replacing(&mut |part| is_inner(part).then(|| term.kids[1].clone())));
            let outline = Outline { conclusion: sided.between(stated, &left, &right), ..law.outline.clone() };
            let stated = match self.basics.equality(stated.relation) {
                Some(_) => Some((outline, vec![format!("by {}", law.name)])),
                None => self.as_equations(&outline, &law.name),
            };
            if let Some((outline, proof)) = stated {
                let name = self.draft.lemma(&format!("{}-{number}", law.name), &outline, &proof);
                self.congruence(&name, &outline);
            }
        }
    }

    fn substitution(&mut self, law: &Law) {
        let mut rules = vec![(law.name.clone(), law.outline.clone())];
        if let Some((outline, proof)) = self.as_equations(&law.outline, &law.name) {
            rules.push((self.draft.lemma(&format!("Eq-{}", law.name), &outline, &proof), outline));
        }
        for (name, outline) in rules {
            choices::add(self.survey, &name, &outline, self.draft);
            self.draft.list("substitute", &name);
        }
    }
}

/// Makes the two `terms` the same but for the pairs of parts that are `varied`.
fn tie(unifier: &mut Unifier, [left, right]: [&Expr; 2], varied: &[[&Expr; 2]]) -> bool {
    if varied.iter().any(|[own, other]| same(own, left) && same(other, right)) {
        return true;
    }
    if metavariable(left).is_none() && left.kind == right.kind && left.kids.len() == right.kids.len() {
        return left.kids.iter().zip(&right.kids).all(|(left, right)| tie(unifier, [left, right], varied));
    }
    unifier.unify(left, right)
}
