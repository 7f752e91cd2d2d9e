//! From the counts of a run to its report.

use super::doubts::doubts;
use super::report::{CheckVerdict, Counterexample, CoverCount, Report, RuleProfile};
use crate::calculus::{RelationKind, RuleId};
use crate::check::cases::{Case, Explanation, Series, Shrunk, Tally, Tester};
use crate::check::property::Property;
use crate::load::Calculus;
use crate::source::{Place, counted};

/// A failing case, with where it came from.
pub enum Failure {
    /// It was shrunk from the case with this number.
    Drawn(u64, Shrunk),
    /// It is saved at this place.
    Saved(Place, Case),
}

/// The report on the cases of `series` that `tally` counts. `is_whole` tells that they are as many as their
/// property asks for.
pub fn conclude(series: &mut Series, tally: &Tally, failure: Option<Failure>, is_whole: bool) -> Report {
    let (calculus, property) = (series.tester.calculus(), series.tester.property());
    let (verdict, doubts) = match failure {
        Some(_) => (CheckVerdict::Failed, Vec::new()),
        None => {
            let doubts = doubts(series, tally, is_whole);
            (if doubts.is_empty() { CheckVerdict::Passed } else { CheckVerdict::Undecided }, doubts)
        }
    };
    let name = |rule: RuleId| calculus[rule].name.to_string();
    let covers = property.covers.iter().zip(&tally.covers);
    let roots = property.roots.iter().zip(&tally.roots);
    let rules = rules_in_reach(calculus, property).into_iter();
    let expected = CheckVerdict::expected(property.expects_failure);
    Report {
        verdict,
        cases: tally.cases,
        mean_size: tally.nodes as f64 / tally.cases.max(1) as f64,
        discards: tally.discards,
        out_of_fuel: tally.unended + tally.unended_claims(),
        unended: tally.unended,
        undecided: tally.undecided(),
        covers: covers.map(|(cover, &cases)| CoverCount { label: cover.label.clone(), cases }).collect(),
        rules: rules.map(|rule| (name(rule), tally.fired[rule.0 as usize])).collect(),
        roots: roots.map(|(&rule, root)| (name(rule), root.cases)).collect(),
        doubts,
        profile: profile(calculus, tally),
        counterexample: failure.map(|failure| counterexample(&mut series.tester, failure)),
        is_cut_short: false,
        ..Report::not_begun(calculus, &property.name, &property.title, expected, series.tester.seed())
    }
}

fn profile(calculus: &Calculus, tally: &Tally) -> Vec<RuleProfile> {
    let rules = tally.costs.iter().map(|(rule, cost)| RuleProfile {
        rule: rule.map(|rule| calculus[rule].name.to_string()),
        seconds: cost.time.as_secs_f64(),
        tries: cost.tries,
        dead_ends: cost.dead_ends,
    });
    let mut profile: Vec<RuleProfile> = rules.collect();
    profile.sort_by(|first, second| second.seconds.total_cmp(&first.seconds));
    profile
}

/// The written rules that `property` can come to conclude by, without the alternatives of sub-sorts.
fn rules_in_reach(calculus: &Calculus, property: &Property) -> Vec<RuleId> {
    let relations = calculus.reachable(&property.calls).into_iter().map(|id| &calculus[id]);
    let relations = relations.filter(|relation| !matches!(relation.kind, RelationKind::Test(_)));
    let mut rules: Vec<RuleId> = relations.flat_map(|relation| &relation.rules).copied().collect();
    rules.retain(|&rule| !calculus[rule].is_derived && !calculus[rule].is_failing());
    rules.sort();
    rules
}

fn counterexample(tester: &mut Tester, failure: Failure) -> Counterexample {
    let (case, number, origin) = match failure {
        Failure::Drawn(index, Shrunk { case, steps }) => {
            (case, Some(index), format!("case {index}, shrunk in {}", counted(steps, "step")))
        }
        Failure::Saved(place, case) => (case, None, format!("saved at {place}")),
    };
    let Explanation { values, reasons } = tester.explain(&case);
    let rule = case.rule.map(|rule| tester.calculus()[rule].name.to_string());
    Counterexample { values, reasons, rule, case: number, size: case.size(), origin }
}
