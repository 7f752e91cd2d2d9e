//! `property` blocks: claims to test on generated instances.

use super::regression::Regression;
use crate::calculus::{Meta, RelationId, RelationKind, RuleId, Slot, Subgoal, SubgoalKind};
use crate::engine::{Asking, Plan, Planner};
use crate::generate::{Clauses, Drawing};
use crate::load::layout::{File, Heading, Region};
use crate::load::{Calculus, Lowering, Scope};
use crate::source::{Diagnostic, Place, Source};
use crate::term::{SortId, Symbol};
use std::ops::Deref;

/// A claim about a calculus.
pub struct Property {
    /// Its name.
    pub name: String,
    /// What it is in the paper; may be empty.
    pub title: String,
    /// Its name in its file.
    pub place: Place,
    /// What it says.
    pub clauses: Clauses,
    /// The rules that take turns at the root of the clause that says `by`.
    pub roots: Vec<RuleId>,
    /// The relations that its clauses call.
    pub calls: Vec<RelationId>,
    /// Whether a clause asks the oracle.
    pub asks: bool,
    /// Kinds of case to count.
    pub covers: Vec<Cover>,
    /// Saved cases, which are tested first.
    pub regressions: Vec<Regression>,
    /// How many cases to test unless told otherwise.
    pub cases: u64,
    /// The largest size to generate at.
    pub size: u32,
    /// If present, a run tests every case up to this size, unless it is told how many or how long.
    pub exhaustive: Option<u32>,
    /// If present, cases come in stretches of this length, in which later ones grow from earlier ones.
    pub stretch: Option<u64>,
    /// The share of cases, in percent, that may be undecided in a run that passes.
    pub undecided: f64,
    /// Whether a counterexample is the expected result.
    pub expects_failure: bool,
    /// Whether most draws are expected to give no case. One is then given up sooner, and a few make a pass.
    pub has_scarce_cases: bool,
}

impl Deref for Property {
    type Target = Clauses;

    fn deref(&self) -> &Clauses {
        &self.clauses
    }
}

/// A kind of case that a run counts.
pub struct Cover {
    /// What reports call it.
    pub label: String,
    /// The share of cases, in percent, below which the run does not count as a pass.
    pub at_least: Option<f64>,
    /// Premises that must hold, if it has any.
    pub condition: Option<Plan>,
    /// The named metavariables that only those premises have.
    pub slots: Vec<Slot>,
    /// Otherwise, rules of which one must have fired.
    pub using: Vec<RuleId>,
}

struct CoverText {
    cover: Cover,
    goals: Vec<Subgoal>,
    place: Place,
}

/// The clauses that say what is claimed, and then those that say how to test it.
const KEYWORDS: [&str; 15] = [
    "for all",
    "given",
    "then",
    "cover",
    "cases",
    "fuel",
    "size",
    "exhaustive",
    "explore",
    "undecided at most",
    "expect failure",
    "expect success",
    "like",
    "against",
    "samples",
];

fn percentage(text: Region) -> Result<(f64, Region), Diagnostic> {
    let parsed = text.split_once("%").and_then(|(number, after)| Some((number.text().parse().ok()?, after)));
    parsed
        .filter(|(percent, _)| (0.0..=100.0).contains(percent))
        .ok_or_else(|| text.error("expected a percentage, such as `5%`"))
}

/// The clauses of a `property` block, after those that `like` takes from one of `others`.
pub(crate) fn clauses_of<'f>(
    block: Region<'f>,
    others: &[Region<'f>],
) -> Result<Vec<Region<'f>>, Diagnostic> {
    let is_claim = |item: &Region| item.after_words("then").is_some();
    let mut items = Heading::named(block)?.rest.items();
    items.retain(|item| item.after_words("against").is_none());
    let Some(index) = items.iter().position(|item| item.after_words("like").is_some()) else {
        return Ok(items);
    };
    let (_, name) = items.remove(index).first_word();
    let names = || others.iter().map(|&other| Heading::of(other).name.text());
    let at = names().position(|other| other == name.text()).ok_or_else(|| {
        name.error(format!("no property `{}` comes before this", name.text())).suggest(name.text(), names())
    })?;
    items.iter().try_for_each(|item| item.keyword(&KEYWORDS[2..KEYWORDS.len() - 2]).map(drop))?;
    let mut taken = crate::term::with_stack(|| clauses_of(others[at], &others[..at]))?;
    if items.iter().any(is_claim) {
        taken.retain(|item| !is_claim(item));
    }
    Ok([taken, items].concat())
}

impl Property {
    /// One with no clauses, and the default settings.
    pub(crate) fn empty(place: Place) -> Property {
        Property {
            name: String::new(),
            title: String::new(),
            place,
            clauses: Clauses { fuel: 1000, ..Clauses::default() },
            roots: Vec::new(),
            calls: Vec::new(),
            asks: false,
            covers: Vec::new(),
            regressions: Vec::new(),
            cases: 1000,
            size: 20,
            exhaustive: None,
            stretch: None,
            undecided: 0.0,
            expects_failure: false,
            has_scarce_cases: false,
        }
    }

    /// The drawn metavariable that has this `label`.
    pub fn drawn_slot(&self, label: &str) -> Option<Slot> {
        self.drawn().find(|&slot| self.label(slot) == label)
    }

    /// What the generator makes true.
    pub fn generated_subgoals(&self) -> impl Iterator<Item = &Subgoal> {
        self.drawings.iter().flat_map(|drawing| &drawing.goals)
    }

    /// What reports and regressions call the metavariable in `slot`.
    pub fn label(&self, slot: Slot) -> String {
        let unnamed = || self.metas[..=slot as usize].iter().filter(|meta| meta.name.is_none()).count();
        self.metas[slot as usize]
            .name
            .as_ref()
            .map_or_else(|| format!("_{}", unnamed()), |name| name.to_string())
    }

    fn set(&mut self, keyword: &str, text: Region) -> Result<(), Diagnostic> {
        match keyword {
            "cases" => self.cases = text.number::<std::num::NonZeroU64>()?.get(),
            "fuel" => self.clauses.fuel = text.number()?,
            "size" => self.size = text.number::<u16>()?.into(),
            "exhaustive" => {
                let (size, rest) = text.first_word();
                let in_all = rest.after_words("in all");
                in_all.unwrap_or(rest).expect_end()?;
                (self.exhaustive, self.clauses.sums_sizes) =
                    (Some(size.number::<u16>()?.into()), in_all.is_some());
            }
            "explore" => self.stretch = Some(text.number::<std::num::NonZeroU16>()?.get().into()),
            "undecided at most" => {
                let (percent, rest) = percentage(text)?;
                self.undecided = rest.expect_end().map(|()| percent)?;
            }
            "expect failure" | "expect success" => {
                self.expects_failure = text.expect_end().map(|()| keyword == "expect failure")?
            }
            _ => return Err(text.error(format!("`{keyword}` cannot be used here"))),
        }
        Ok(())
    }
}

impl Calculus {
    /// Reads a `property` block. `others` are the blocks that `like` may name.
    pub(crate) fn read_property(&self, block: Region, others: &[Region]) -> Result<Property, Diagnostic> {
        let heading = Heading::named(block)?;
        let mut property = self.read_clauses(heading.name, &clauses_of(block, others)?, &[])?;
        (property.name, property.title) = (heading.name.text().to_owned(), heading.caption.to_owned());
        Ok(Property { place: heading.name.place(), ..property })
    }

    /// Reads the clauses in `body` as a property. The metavariables `known`, which must differ, take the
    /// first slots, and their values are supplied with each search.
    pub(crate) fn read_property_body(
        &self,
        body: Region,
        known: &[(Symbol, SortId)],
    ) -> Result<Property, Diagnostic> {
        self.read_clauses(body, &body.items(), known)
    }

    /// A property that claims nothing of the instances of `clauses`, each the text of a `for all`.
    pub(crate) fn property_of_instances(&self, clauses: &[String]) -> Result<Property, Diagnostic> {
        let lines = clauses.iter().map(|clause| format!("for all {}\n", clause.replace('\n', "  ")));
        let file = File::new(Source::new("<judgment>", &lines.collect::<String>()));
        let items = file.blocks();
        self.assemble(items[0].source(), &items, &[])
    }

    fn read_clauses(
        &self,
        whole: Region,
        items: &[Region],
        known: &[(Symbol, SortId)],
    ) -> Result<Property, Diagnostic> {
        let property = self.assemble(whole.source(), items, known)?;
        let has_claim = items.iter().any(|item| item.after_words("then").is_some());
        if has_claim { Ok(property) } else { Err(whole.error("a property needs a `then` clause")) }
    }

    fn assemble(
        &self,
        source: &std::sync::Arc<Source>,
        items: &[Region],
        known: &[(Symbol, SortId)],
    ) -> Result<Property, Diagnostic> {
        let mut property = Property::empty(source.at(source.whole()));
        let mut lowering = Lowering::new(self, source);
        let known: Vec<Slot> = known.iter().map(|(name, sort)| lowering.named(name, *sort)).collect();
        let (mut assumed, mut claimed, mut covers) = (Vec::new(), Vec::new(), Vec::new());
        let drawing = |goals, text: Region| Drawing {
            goals,
            drawn: Vec::new(),
            steps: 0..0,
            root: None,
            place: text.place(),
        };
        for item in items {
            match item.keyword(&KEYWORDS)? {
                ("for all" | "given", _) if !claimed.is_empty() => {
                    return Err(item.error("`for all` and `given` come before `then`"));
                }
                ("for all", text) if self.lists_metavariables(text) => {
                    for word in text.words() {
                        let slot = lowering.metavariable(word)?;
                        assumed.push((true, drawing(lowering.any(slot), word)));
                    }
                }
                ("for all", text) => {
                    let (premises, by) = self.split_by(text);
                    let mut drawing = drawing(lowering.clause(premises)?, premises);
                    if let Some(names) = by {
                        if !property.roots.is_empty() {
                            return Err(names.error("only one clause of a property may say `by`"));
                        }
                        property.roots = self.read_roots(names, &mut drawing)?;
                    }
                    assumed.push((true, drawing));
                }
                ("given", text) => assumed.push((false, drawing(lowering.clause(text)?, text))),
                ("then", text) => claimed.push((lowering.clause(text)?, text.place())),
                ("cover", text) => covers.push(text),
                ("samples", names) => {
                    for name in names.words() {
                        property.clauses.samples.push(self.read_samples(name)?);
                    }
                }
                (keyword, text) => property.set(keyword, text)?,
            }
        }
        if let Some(item) = items.iter().find(|item| item.after_words("explore").is_some()) {
            if covers.is_empty() {
                return Err(item.error("`explore` is led by `cover` clauses, and this property has none"));
            } else if !property.roots.is_empty() {
                return Err(item.error("`explore` cannot be used with `by`"));
            }
        }
        let covers = covers
            .into_iter()
            .map(|text| self.read_cover(text, &mut lowering))
            .collect::<Result<Vec<_>, _>>()?;

        let scope = lowering.scope();
        let mut planner = Planner::new(&scope, Asking::Never).knowing(known);
        let generated = assumed.iter().rposition(|(generates, _)| *generates).map_or(0, |last| last + 1);
        for (index, (generates, mut drawing)) in assumed.into_iter().enumerate() {
            planner.asking = if generates { Asking::Trusted } else { Asking::Known(None) };
            planner.drawn = generates.then(Vec::new);
            let first_step = property.assumptions.steps.len();
            property.clauses.assumptions.append(planner.stage(&drawing.goals, &drawing.place)?);
            drawing.steps = first_step..property.assumptions.steps.len();
            drawing.drawn = planner.drawn.take().unwrap_or_default();
            drawing.goals.iter().for_each(|goal| goal.each_call(&mut |callee| property.calls.push(callee)));
            if !generates && self.any_declarative(&drawing.goals) {
                property.asks = true;
                drawing.goals.retain(|goal| !self.any_declarative(std::slice::from_ref(goal)));
            }
            property.clauses.drawings.extend((index < generated).then_some(drawing));
        }
        planner.asking = Asking::Known(None);
        for (goals, place) in &claimed {
            property.clauses.claim.append(planner.stage(goals, place)?);
            property.asks |= self.any_declarative(goals);
            goals.iter().for_each(|goal| goal.each_call(&mut |callee| property.calls.push(callee)));
        }
        for CoverText { mut cover, goals, place } in covers {
            let planned = cover.condition.map(|_| planner.clone().stage(&goals, &place));
            cover.condition = planned.transpose().map_err(|error| {
                error.note(
                    "a `cover` shares the metavariables of the other clauses; for its own, use new names",
                )
            })?;
            property.asks |= self.any_declarative(&goals);
            property.covers.push(cover);
        }
        property.clauses.metas = lowering.metas;
        Ok(property)
    }

    /// Whether one of `goals` states a declarative judgment.
    pub(crate) fn any_declarative(&self, goals: &[Subgoal]) -> bool {
        let mut found = false;
        goals.iter().for_each(|goal| goal.each_call(&mut |callee| found |= self[callee].is_declarative()));
        found
    }

    fn read_samples(&self, name: Region) -> Result<RelationId, Diagnostic> {
        let id = name.locate(self.relation_named(name.text()))?;
        let fits = matches!(&self[id].params[..], [only] if only.is_output);
        fits.then_some(id)
            .ok_or_else(|| name.error("samples come from a judgment with one output and no input"))
    }

    fn lists_metavariables(&self, text: Region) -> bool {
        text.words().all(|word| self.syntax.metavariable(word.text()).is_some())
            && text.words().count() == text.text().matches(',').count() + 1
    }

    /// The premises of a `for all` clause, and what follows a `by` that comes after a gap.
    fn split_by<'f>(&self, text: Region<'f>) -> (Region<'f>, Option<Region<'f>>) {
        match text.annotations(&["by"]) {
            (_, found) if found.is_empty() => (text, None),
            (_, found) => {
                let (keyword, names) = found[found.len() - 1];
                (text.around(keyword).0, Some(names))
            }
        }
    }

    fn rules_named(&self, names: Region) -> Result<Vec<RuleId>, Diagnostic> {
        if names.is_empty() {
            return Err(names.error("expected the names of rules"));
        }
        let kept = self.kept_words(names).into_iter();
        kept.map(|name| name.locate(self.rule_named(name.text()))).collect()
    }

    /// `each rule`, or names. They are rules of the last judgment of the clause that they can be.
    fn read_roots(&self, names: Region, drawing: &mut Drawing) -> Result<Vec<RuleId>, Diagnostic> {
        let is_each = names.after_words("each rule").is_some_and(Region::is_empty);
        let listed = if is_each { Vec::new() } else { self.rules_named(names)? };
        let concluded = |goal: &Subgoal| match goal.kind {
            SubgoalKind::Call(id, _) if !matches!(self[id].kind, RelationKind::Test(_)) => Some(id),
            _ => None,
        };
        let fits = |id: RelationId| {
            !self[id].rules.is_empty() && listed.iter().all(|&rule| self[rule].relation == id)
        };
        drawing.root = drawing.goals.iter().rposition(|goal| concluded(goal).is_some_and(fits));
        let relation = drawing.root.and_then(|index| concluded(&drawing.goals[index]));
        let relation = relation
            .ok_or_else(|| names.error("this clause has no judgment that these rules all conclude"))?;
        Ok(if is_each { self[relation].rules.clone() } else { listed })
    }

    /// `"label" [at least N%] [when premises | using Rule, …]`.
    fn read_cover(&self, text: Region, lowering: &mut Lowering) -> Result<CoverText, Diagnostic> {
        let (label, mut rest) =
            text.first_string().ok_or_else(|| text.error("expected a label in double quotes"))?;
        let mut cover = Cover {
            label: label.to_owned(),
            at_least: None,
            condition: Some(Plan::default()),
            slots: Vec::new(),
            using: Vec::new(),
        };
        if let Some(share) = rest.after_words("at least") {
            let (percent, after) = percentage(share)?;
            (cover.at_least, rest) = (Some(percent), after);
        }
        let mut goals = Vec::new();
        match rest.keyword(&["when", "using"])? {
            ("when", premises) => {
                let visible = lowering.visible.clone();
                goals = lowering.clause(premises)?;
                let is_own =
                    |slot: &Slot| !visible.contains(slot) && lowering.metas[*slot as usize].name.is_some();
                cover.slots = goals.iter().flat_map(Subgoal::slots).filter(is_own).collect();
                cover.slots.sort_unstable();
                cover.slots.dedup();
                lowering.visible = visible;
            }
            (_, names) => {
                cover.using = self.rules_named(names)?;
                // A variant that removes the rules cannot be asked to reach them.
                cover.at_least = cover.at_least.filter(|_| !cover.using.is_empty());
                cover.condition = None;
            }
        }
        Ok(CoverText { cover, goals, place: rest.place() })
    }
}
