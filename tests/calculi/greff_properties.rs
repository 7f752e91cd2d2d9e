//! Each of GrEff's claims. `.ci/full-depth` runs the same properties on more cases.

use greff::{Calculus, CheckOptions, CheckVerdict};
use rayon::prelude::*;

/// These search for a refutation or a rare derivation in each case.
const SLOW: [&str; 5] = [
    "consistency",
    "near-misses",
    "proved-never-refuted",
    "subsumption-goes-up",
    "effect-subsumption-goes-up",
];

/// The report, if the property does not pass on enough cases.
fn failure(calculus: &Calculus, property: &str) -> Option<String> {
    let cases = if SLOW.contains(&property) { 10 } else { 200 };
    let mut options = CheckOptions::default();
    (options.cases, options.jobs) = (Some(cases), 1);
    let report = calculus.check(property, &options).unwrap();
    (report.verdict != CheckVerdict::Passed || report.cases < cases / 2).then(|| report.to_string())
}

#[test]
fn every_property_passes() {
    let calculus = Calculus::load("greff").unwrap();
    let names: Vec<&str> = calculus.properties().map(|(name, _)| name).collect();
    assert!(SLOW.iter().all(|name| names.contains(name)), "{names:?}");
    let failures: Vec<String> = names.par_iter().filter_map(|name| failure(&calculus, name)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
