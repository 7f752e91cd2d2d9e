//! What keeps a run with no failure from being a pass.

use super::report::Report;
use crate::calculus::Slot;
use crate::check::cases::{Series, Tally, describe_obstacle, show_values};
use crate::check::property::Property;
use crate::generate::is_recursive_sort;
use crate::load::Calculus;
use crate::source::counted;

/// A shorter run than the property asks for may miss a share by this many standard deviations.
const CHANCE: f64 = 3.0;
/// Nothing is said of the distribution of fewer cases.
const FEW_CASES: u64 = 100;
/// Cases with fewer nodes than this on average are tiny.
const TINY: f64 = 4.0;

/// Each way in which the cases of `series` that `tally` counts fall short of what their property asks for.
/// `is_whole` tells that they are as many as it asks for, so that chance is no excuse.
pub fn doubts(series: &Series, tally: &Tally, is_whole: bool) -> Vec<String> {
    let (calculus, property) = (series.tester.calculus(), series.tester.property());
    let review = Review { calculus, property, series, tally, is_whole };
    let mut doubts = Vec::new();
    if let Some(shortage) = review.shortage() {
        doubts.push(shortage);
        if tally.abandoned > 0 {
            doubts.push(review.cause_of_discards());
        }
    }
    doubts.extend(review.undecided_cases());
    if !series.is_exhaustive() {
        doubts.extend(review.missed_shares());
    }
    doubts
}

/// What makes the cases of a run without a failure weak, though they are what the property asks for.
pub fn warnings(series: &Series, report: &Report) -> Vec<String> {
    let Report { cases, distinct, mean_size, .. } = *report;
    let mut warnings = Vec::new();
    if series.is_exhaustive() || report.counterexample.is_some() || cases < FEW_CASES {
        return warnings;
    }
    if 2 * distinct < cases {
        warnings.push(format!(
            "only {distinct} of {cases} cases differ: if there are no more, test them all with `exhaustive`; \
             if there are, raise `size`"
        ));
    }
    let (calculus, property) = (series.tester.calculus(), series.tester.property());
    let can_grow = |slot: Slot| is_recursive_sort(calculus, property.metas[slot as usize].sort);
    if mean_size < TINY && property.drawn().any(can_grow) {
        warnings.push(format!(
            "the cases are tiny, {mean_size:.1} nodes on average: `--profile` shows the rules that fail"
        ));
    }
    warnings
}

/// Whether the cases of `property` that `tally` counts miss a share that more cases might yet meet.
pub fn misses_a_share(property: &Property, tally: &Tally) -> bool {
    let share = |count: u64, of: u64| 100.0 * count as f64 / of.max(1) as f64;
    let mut covers = property.covers.iter().zip(&tally.covers);
    covers.any(|(cover, &count)| cover.at_least.is_some_and(|least| share(count, tally.cases) < least))
        || (property.undecided > 0.0
            && share(tally.undecided(), tally.cases + tally.lost()) > property.undecided)
        || tally.roots.iter().any(|root| root.cases == 0)
}

/// Whether more of the cases that `tally` counts are undecided than their property allows.
pub fn has_too_many_undecided(series: &Series, tally: &Tally, is_whole: bool) -> bool {
    let (calculus, property) = (series.tester.calculus(), series.tester.property());
    Review { calculus, property, series, tally, is_whole }.has_too_many_undecided()
}

struct Review<'r, 'c> {
    calculus: &'c Calculus,
    property: &'c Property,
    series: &'r Series<'c>,
    tally: &'r Tally,
    is_whole: bool,
}

impl Review<'_, '_> {
    fn all_cases(&self) -> u64 {
        self.tally.cases + self.tally.lost()
    }

    /// By how much, in hundredths of a case, chance may move a share of `percent` of `cases`.
    fn slack(&self, percent: f64, cases: u64) -> f64 {
        if self.is_whole { 0.0 } else { CHANCE * (percent * (100.0 - percent) * cases as f64).sqrt() }
    }

    /// That too few cases were tested, in all or of some root.
    fn shortage(&self) -> Option<String> {
        let (cases, all) = (self.tally.cases, self.all_cases());
        if cases == 0 {
            return Some("no case was tested".to_owned());
        }
        if cases + self.tally.undecided() < all.div_ceil(2) && !self.property.has_scarce_cases {
            return Some(format!("only {cases} of {all} cases were tested"));
        }
        if self.series.is_exhaustive() {
            return None;
        }
        let roots = self.property.roots.iter().zip(&self.tally.roots);
        let unreached = roots.filter(|(_, root)| root.cases == 0 && (self.is_whole || root.turns > 2));
        let names: Vec<&str> = unreached.map(|(&rule, _)| self.calculus[rule].name.as_str()).collect();
        (!names.is_empty()).then(|| format!("no case was tested for {}", names.join(", ")))
    }

    /// Whether it was mostly the generator that got stuck, or the `given` clauses that refused its instances.
    fn cause_of_discards(&self) -> String {
        const ADVICE: &str =
            "the generated instances do not meet the `given` clauses; state those with `for all`";
        let Tally { obstacles, discards, first_discarded, .. } = self.tally;
        if 2 * obstacles.values().sum::<u64>() > *discards
            && let Some((commonest, _)) = obstacles.iter().max_by_key(|(_, count)| **count)
        {
            return describe_obstacle(self.calculus, self.property, commonest.clone());
        }
        let assumptions = self.series.tester.assumptions();
        match first_discarded.as_ref().and_then(|case| assumptions.unmet(&case.values)) {
            Some(premise) => format!("{ADVICE}\none of them {premise}"),
            None => ADVICE.to_owned(),
        }
    }

    fn has_too_many_undecided(&self) -> bool {
        let (allowed, all) = (self.property.undecided, self.all_cases());
        self.tally.undecided() as f64 * 100.0 > allowed * all as f64 + self.slack(allowed, all)
    }

    /// The limits that were reached, if more cases are undecided than the property allows.
    fn undecided_cases(&self) -> Vec<String> {
        if !self.has_too_many_undecided() {
            return Vec::new();
        }
        let mut doubts = Vec::new();
        for (halt, &count) in &self.tally.halts {
            doubts.push(format!("{}: {}", counted(count, "case"), halt.describe(self.calculus)));
        }
        let suspect =
            self.tally.suspect.as_ref().map(|(index, case)| (format!("suspect (from case {index}):"), case));
        let first = self.tally.first_undecided.as_ref();
        if let Some((mut doubt, case)) =
            suspect.or(first.map(|(index, case)| (format!("the first undecided one is case {index}"), case)))
        {
            for (label, value) in show_values(self.calculus, self.property, &case.values) {
                doubt += &format!("\n  {label} = {value}");
            }
            doubts.push(doubt);
        }
        if self.tally.unended_claims() > 0 {
            doubts.push(format!(
                "an evaluation in the claim did not end: raise `fuel` from {}, or allow for it with \
                 `undecided at most N%`",
                self.property.fuel
            ));
        }
        doubts
    }

    /// The `cover` clauses that hold of too few cases.
    fn missed_shares(&self) -> Vec<String> {
        let cases = self.tally.cases;
        let mut doubts = Vec::new();
        for (cover, &count) in self.property.covers.iter().zip(&self.tally.covers) {
            if let Some(share) = cover.at_least
                && count as f64 * 100.0 < share * cases as f64 - self.slack(share, cases)
            {
                let label = &cover.label;
                doubts.push(format!("\"{label}\" holds of {count} of {cases} cases, and must of {share}%"));
            }
        }
        doubts
    }
}
