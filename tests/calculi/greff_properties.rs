//! Each of GrEff's claims. `.ci/full-depth` runs the same properties on more cases.

use crate::support::{GREFF, check_with};
use greff::CheckVerdict;
use rayon::prelude::*;

/// These search for a refutation or a rare derivation in each case.
const SLOW: [&str; 6] = [
    "consistency",
    "near-misses",
    "proved-never-refuted",
    "subsumption-goes-up",
    "effect-subsumption-goes-up",
    "requests-at-their-own-type",
];

/// The report, if the property does not pass on enough cases.
fn failure(property: &str) -> Option<String> {
    let cases = if SLOW.contains(&property) { 10 } else { 200 };
    let report = check_with(&GREFF, property, |options| {
        options.cases = Some(cases);
        options.jobs = 1;
    });
    let passes = report.verdict == CheckVerdict::Passed && report.cases >= cases / 2;
    if passes { None } else { Some(report.to_string()) }
}

#[test]
fn every_property_passes() {
    let names: Vec<&str> = GREFF.properties().map(|(name, _)| name).collect();
    assert!(SLOW.iter().all(|name| names.contains(name)), "{names:?}");
    let failures: Vec<String> = names.par_iter().filter_map(|name| failure(name)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
