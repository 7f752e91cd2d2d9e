//! The default searches, and the tactics that put an extension's axioms into the written ones.

use super::choices;
use super::defined::Defined;
use super::draft::{DEFAULT, Draft};
use super::one_sided::{OneSided, search_name};
use super::patterns::{metas, open_metas, same};
use super::shapes::Shape;
use super::structural::Basics;
use super::survey::{Law, Survey};
use crate::engine::{Asking, Mode};
use crate::notation::show;
use crate::prove::theory::builder::{MAX_GUESSED, guessing_plan};
use crate::prove::theory::sides::computes;

/// The entries of one `search` or `tactics` item.
#[derive(Clone, Default)]
struct Entries(Vec<String>);

impl Entries {
    /// Adds one entry for all of `tactics`, if there are any.
    fn all<T: AsRef<str>>(mut self, keyword: &str, tactics: impl IntoIterator<Item = T>) -> Entries {
        let tactics: Vec<String> = tactics.into_iter().map(|tactic| tactic.as_ref().to_owned()).collect();
        self.0.extend((!tactics.is_empty()).then(|| format!("{keyword} {}", tactics.join(", "))));
        self
    }

    /// Adds an entry for each of `tactics`, which may have a `when`.
    fn each(self, keyword: &str, tactics: &[String]) -> Entries {
        tactics.iter().fold(self, |entries, tactic| entries.all(keyword, [tactic]))
    }

    /// Adds the default list `name`.
    fn using(self, name: &str) -> Entries {
        self.all("use", [format!("{DEFAULT}-{name}")])
    }

    fn text(&self) -> String {
        self.0.iter().map(|entry| format!("\n    {entry}")).collect()
    }

    /// Adds them as the default search or list `name`.
    fn finish(self, keyword: &str, name: &str, draft: &mut Draft) {
        draft.item(keyword, &format!("{DEFAULT}-{name}"), &self.text());
    }
}

fn then(first: &str, list: &str) -> String {
    format!("{first} then {DEFAULT}-{list}")
}

/// Whether `law` can be used from its conclusion. If so, this adds the items that it needs for that.
fn prepare(survey: &Survey, law: &Law, draft: &mut Draft) -> bool {
    let outline = &law.outline;
    if outline.premises.iter().any(|premise| survey.shapes.sided(premise.relation).is_none()) {
        return false;
    }
    let known = metas(outline.conclusion.args.iter().filter(|arg| !computes(survey.calculus, arg)));
    let open = open_metas(outline.parts(), &known);
    match law.shape {
        _ if open.is_empty() => return true,
        Shape::Subsumption => return prepare_subsumption(survey, law, draft),
        Shape::Congruence(_) => {}
        _ if outline
            .premises
            .iter()
            .any(|it| choices::synthesis(survey, it, 0, &metas(&outline.conclusion.args)).is_some()) => {}
        _ => {
            let plan = guessing_plan(survey.calculus, law.id, &[], Mode::whole(Asking::Known(None)));
            if plan.as_ref().is_some_and(|plan| !plan.witnesses.is_empty()) {
                draft.list("guess", &law.name);
            }
            return plan.is_some();
        }
    }
    choices::add(survey, &law.name, outline, draft);
    true
}

/// Each side takes its least type, or keeps the one that it has.
fn prepare_subsumption(survey: &Survey, law: &Law, draft: &mut Draft) -> bool {
    let (whole, premise) = (&law.outline.conclusion, &law.outline.premises[0]);
    let (mut known, mut choices) = (metas(&whole.args), Vec::new());
    for side in 0..2 {
        let Some(least) = choices::synthesis(survey, premise, side, &known).filter(|it| it.is_least) else {
            continue;
        };
        let kept = premise
            .args
            .iter()
            .zip(&whole.args)
            .filter(|(own, _)| least.types.iter().any(|it| same(it, own)));
        let text = |expr| show(&survey.calculus.syntax, expr);
        let kept: Vec<String> = kept.map(|(own, given)| format!("{} = {}", text(own), text(given))).collect();
        choices.push(format!("{} or {}", least.text, kept.join(" and ")));
        known.extend(least.computed);
    }
    let open = open_metas(&premise.args, &known);
    if open.len() > MAX_GUESSED
        || open.iter().any(|(_, sort)| survey.calculus.syntax.collection(*sort).is_some())
    {
        return false;
    }
    if !choices.is_empty() {
        draft.item("choose", &law.name, &format!("   when {}", choices.join("   ")));
    }
    if !open.is_empty() {
        draft.list("guess", &law.name);
    }
    true
}

/// Adds the `tactics` and `search` items. `congruences` and `equations` are those of the equalities.
pub fn add(
    survey: &Survey,
    basics: &Basics,
    one_sided: &OneSided,
    defined: &Defined,
    congruences: &[String],
    equations: &[&Law],
    draft: &mut Draft,
) {
    if survey.laws.is_empty() {
        return;
    }
    let is_order = |law: &&Law| basics.equality(law.outline.conclusion.relation).is_none();
    let has_order = survey.laws.iter().any(|law| is_order(&law));
    let has_equality = !basics.equalities.is_empty();
    let is_direct = |law: &&Law| match law.shape {
        Shape::Transitivity | Shape::Substitution | Shape::Conversion | Shape::Reflexivity => false,
        Shape::Inclusion(_) => !basics.inclusions.contains(&law.name) || !has_equality,
        _ => true,
    };
    let of_orders = survey.laws.iter().filter(is_order).filter(is_direct);
    let subsumptions = survey.laws.iter().filter(|law| law.shape == Shape::Subsumption && !is_order(law));
    let usable: Vec<&Law> = of_orders.chain(subsumptions).filter(|law| prepare(survey, law, draft)).collect();
    let equations: Vec<&Law> = equations.iter().copied().filter(|law| prepare(survey, law, draft)).collect();
    let names = |wanted: &dyn Fn(&Law) -> bool| -> Vec<&str> {
        usable.iter().filter(|law| wanted(law)).map(|law| &law.name[..]).collect()
    };
    let is_leaf = |law: &Law| law.outline.premises.is_empty() && !law.has_nested;
    let of_parts = names(&|law| matches!(law.shape, Shape::Congruence(_) | Shape::Closure));
    let of_one_side = names(&|law| matches!(law.shape, Shape::OneSided(..)) && !is_leaf(law));
    let subsumptions = names(&|law| law.shape == Shape::Subsumption);
    let others = names(&|law| {
        !is_leaf(law)
            && matches!(law.shape, Shape::Other | Shape::Symmetry | Shape::Antisymmetry | Shape::Inclusion(_))
    });
    let antisymmetries =
        basics.equalities.iter().filter_map(|it| survey.named(it.relation, Shape::Antisymmetry));
    let antisymmetries: Vec<&str> = antisymmetries.collect();

    let reflexivities = basics
        .equalities
        .iter()
        .map(|it| &it.reflexivity)
        .chain(basics.reflexivities.iter().map(|(_, name)| name));
    let closing = Entries::default().all("always", reflexivities).all("always", names(&is_leaf));
    closing.finish("tactics", "closing", draft);
    Entries::default().all("try", equations.iter().map(|law| &law.name)).finish(
        "tactics",
        "equations",
        draft,
    );
    Entries::default().all("try", &of_parts).all("try", congruences).finish("tactics", "congruences", draft);
    let structure = Entries::default().each("always", &one_sided.invertible).using("congruences");
    let structure = structure.all("try", &of_one_side).all("try", &one_sided.conjectures).all("try", &others);
    structure.finish("tactics", "structure", draft);

    let turns = basics.equalities.iter().map(|equality| &equality.symmetry).chain(&basics.inclusions);
    let as_they_stand = Entries::default().using("closing").all("try", ["earlier-goals"]).using("equations");
    as_they_stand.all("try", turns.map(|name| then(name, "equations"))).finish("tactics", "axioms", draft);
    let realign = ["alignment", "extensionality"].map(|tactic| then(tactic, "congruences"));
    Entries::default().all("try", &realign).finish("tactics", "realigning", draft);
    let steps = Entries::default()
        .all("try", &one_sided.steps)
        .all("try", &subsumptions)
        .all("try", has_order.then_some("transitivity"))
        .all("try", has_equality.then(|| then("case-analysis", "congruences")))
        .all("try", has_equality.then(|| then("alignment", "structure")))
        .all("rarely", ["generalisation"])
        .all("rarely", has_equality.then(|| then("guessed-alignment", "structure")))
        .all("rarely", has_equality.then(|| then("refolding", "realigning")))
        .each("rarely", &one_sided.growing_steps)
        .all("rarely", has_equality.then(|| then("extensionality", "congruences")));
    steps.finish("tactics", "steps", draft);

    let axioms = Entries::default().using("axioms");
    let mut searches =
        vec![("as-written", axioms.clone().using("structure").all("try", &antisymmetries).using("steps"))];
    if has_equality {
        let normal = Entries::default().using("closing").all("always", ["normalisation"]).using("axioms");
        searches.insert(
            0,
            ("normal-forms", normal.all("always", &antisymmetries).using("structure").using("steps")),
        );
        // Equations alone are the e-graph's business.
        let classes = Entries::default().using("closing").all("try", [then("saturation", "structure")]);
        searches.insert(if has_order { searches.len() } else { 0 }, ("classes", classes));
    }
    if !defined.definitions.is_empty() {
        Entries::default().all("try", &defined.rules).finish("tactics", "inductions", draft);
        let entries = Entries::default().using("closing").all("try", ["earlier-goals"]).using("inductions");
        let entries = entries.all("try", &defined.definitions).all("try", [then("saturation", "inductions")]);
        searches.insert(0, ("definitions", entries.all("rarely", &defined.antisymmetries)));
    }
    if has_order {
        let mixed = axioms.all("try", &antisymmetries).using("structure");
        let mixed = mixed.all("try", has_equality.then_some("normalisation")).using("steps");
        let mixed = mixed.all("rarely", has_equality.then(|| then("saturation", "structure")));
        searches.push(("mixed", mixed.all("rarely", ["guessed-transitivity"])));
    }
    for (name, entries) in searches {
        entries.finish("search", name, draft);
    }
    if !one_sided.conjectures.is_empty() {
        let entries =
            Entries(vec!["for-lemmas".to_owned()]).all("without", &one_sided.conjectures).using("closing");
        let entries =
            entries.all("try", &of_one_side).all("try", &one_sided.steps).all("try", ["transitivity"]);
        let entries =
            entries.all("rarely", ["generalisation".to_owned(), then("extensionality", "congruences")]);
        draft.item("search", &search_name(), &entries.text());
    }

    let new = Entries::default()
        .all("try", usable.iter().chain(&equations).filter(|law| survey.is_new(law)).map(|law| &law.name));
    let mut written: Vec<&str> =
        survey.written.items("search").filter_map(|words| words.first().copied()).collect();
    written.sort_unstable();
    written.dedup();
    for name in written.into_iter().filter(|_| !new.0.is_empty()) {
        draft.add(format!("search {name}{}", new.text()));
    }
}
