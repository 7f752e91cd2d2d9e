//! `property` blocks: claims to test on generated instances.

use super::layout::{Heading, Region};
use super::lower::Lowering;
use super::plan::{Asking, Planner};
use super::{Calculus, Goal, Meta, RuleId, Slot, Step};
use crate::source::{Diagnostic, Place};

/// A claim about a calculus.
pub struct Property {
    /// Its name.
    pub name: String,
    /// What it is in the paper; may be empty.
    pub title: String,
    /// Its name in its file.
    pub place: Place,
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The clauses up to the last `for all`, which the generator solves in order.
    pub generators: Vec<Generator>,
    /// Runs every `for all` and `given` clause on the drawn values.
    pub assumptions: Vec<Step>,
    /// Runs the `then` clauses on each solution of the assumptions.
    pub claim: Vec<Step>,
    /// Kinds of case to count.
    pub covers: Vec<Cover>,
    /// How many cases to test unless told otherwise.
    pub cases: u64,
    /// How many steps an evaluation may take.
    pub fuel: u64,
    /// The largest size to generate at.
    pub size: u32,
    /// Whether a counterexample is the expected result.
    pub expects_failure: bool,
}

/// One clause for the generator.
pub struct Generator {
    /// What it must make true.
    pub goals: Vec<Goal>,
    /// The metavariables that it chooses; running the clause computes the others.
    pub drawn: Vec<Slot>,
    /// The clause in its file.
    pub place: Place,
}

/// A kind of case that a run counts.
pub struct Cover {
    /// What reports call it.
    pub label: String,
    /// The share of cases, in percent, below which the run does not count as a pass.
    pub at_least: Option<f64>,
    /// Premises that must hold.
    pub condition: Vec<Step>,
    /// Rules of which one must have fired, if any are listed.
    pub using: Vec<RuleId>,
}

struct CoverText {
    cover: Cover,
    goals: Vec<Goal>,
    place: Place,
}

const KEYWORDS: [&str; 9] =
    ["for all", "given", "then", "cover", "cases", "fuel", "size", "expect failure", "expect success"];

impl Calculus {
    pub(super) fn read_property(&self, block: Region, removed: &[&str]) -> Result<Property, Diagnostic> {
        let heading = Heading::named(block)?;
        let mut property = Property {
            name: heading.name.text().to_owned(),
            title: heading.caption.to_owned(),
            place: heading.name.place(),
            metas: Vec::new(),
            generators: Vec::new(),
            assumptions: Vec::new(),
            claim: Vec::new(),
            covers: Vec::new(),
            cases: 1000,
            fuel: 1000,
            size: 20,
            expects_failure: false,
        };
        let mut lowering = Lowering::new(self, block.source());
        let (mut assumed, mut claimed, mut covers) = (Vec::new(), Vec::new(), Vec::new());
        for item in heading.rest.items() {
            match item.keyword(&KEYWORDS)? {
                ("for all" | "given", _) if !claimed.is_empty() => {
                    return Err(item.error("`for all` and `given` come before `then`"));
                }
                ("for all", text)
                    if text.words().all(|word| self.syntax.metavariable(word.text()).is_some())
                        && text.words().count() == text.text().matches(',').count() + 1 =>
                {
                    for word in text.words() {
                        let slot = lowering.metavariable(word)?;
                        assumed.push((true, lowering.any(slot), word.place()));
                    }
                }
                (keyword @ ("for all" | "given"), text) => {
                    assumed.push((keyword == "for all", lowering.clause(text)?, text.place()))
                }
                ("then", text) => claimed.push((lowering.clause(text)?, text.place())),
                ("cover", text) => covers.push(text),
                ("cases", text) => property.cases = text.number()?,
                ("fuel", text) => property.fuel = text.number()?,
                ("size", text) => property.size = text.number::<u16>()?.into(),
                (keyword, text) => {
                    property.expects_failure = text.expect_end().map(|()| keyword == "expect failure")?
                }
            }
        }
        if claimed.is_empty() {
            return Err(heading.name.error("a property needs a `then` clause"));
        }
        let covers = covers
            .into_iter()
            .map(|text| self.read_cover(text, &mut lowering, removed))
            .collect::<Result<Vec<_>, _>>()?;

        let scope = lowering.scope();
        let mut planner = Planner::new(&scope, Asking::Never);
        let generated = assumed.iter().rposition(|(generates, ..)| *generates).map_or(0, |last| last + 1);
        for (index, (generates, goals, place)) in assumed.into_iter().enumerate() {
            planner.asking = if generates { Asking::Trusted } else { Asking::Never };
            planner.drawn = generates.then(Vec::new);
            property.assumptions.extend(planner.stage(&goals, &place)?);
            let drawn = planner.drawn.take().unwrap_or_default();
            property.generators.extend((index < generated).then_some(Generator { goals, drawn, place }));
        }
        planner.asking = Asking::Never;
        for (goals, place) in &claimed {
            property.claim.extend(planner.stage(goals, place)?);
        }
        for CoverText { cover, goals, place } in covers {
            property.covers.push(Cover { condition: planner.clone().stage(&goals, &place)?, ..cover });
        }
        Ok(Property { metas: lowering.metas, ..property })
    }

    /// `"label" [at least N%] [when premises | using Rule, …]`.
    fn read_cover(
        &self,
        text: Region,
        lowering: &mut Lowering,
        removed: &[&str],
    ) -> Result<CoverText, Diagnostic> {
        let (label, mut rest) =
            text.first_string().ok_or_else(|| text.error("expected a label in double quotes"))?;
        let mut cover =
            Cover { label: label.to_owned(), at_least: None, condition: Vec::new(), using: Vec::new() };
        if let Some(share) = rest.after_words("at least") {
            let parsed = share
                .split_once("%")
                .and_then(|(number, after)| Some((number.text().parse::<f64>().ok()?, after)));
            let (percent, after) = parsed
                .filter(|(percent, _)| (0.0..=100.0).contains(percent))
                .ok_or_else(|| share.error("expected a percentage, such as `5%`"))?;
            (cover.at_least, rest) = (Some(percent), after);
        }
        let mut goals = Vec::new();
        match rest.keyword(&["when", "using"])? {
            ("when", premises) => {
                let visible = lowering.visible.clone();
                goals = lowering.clause(premises)?;
                lowering.visible = visible;
            }
            (_, names) => {
                for name in names.words().filter(|name| !removed.contains(&name.text())) {
                    cover.using.push(name.locate(self.rule_named(name.text()))?);
                }
            }
        }
        Ok(CoverText { cover, goals, place: rest.place() })
    }
}
