//! GrEff's claims, one test for each. `greff check greff` runs the same properties on more cases.

use greff::{Calculus, CheckOptions, CheckVerdict};
use std::sync::LazyLock;

static GREFF: LazyLock<Calculus> = LazyLock::new(|| Calculus::load("greff").unwrap());

fn holds(property: &str) {
    let mut options = CheckOptions::default();
    (options.cases, options.jobs) = (Some(200), 1);
    let report = GREFF.check(property, &options).unwrap();
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    assert!(report.cases >= 100, "{report}");
}

macro_rules! claims {
    ($($test:ident,)*) => {
        $(#[test]
        fn $test() {
            holds(&stringify!($test).replace('_', "-"));
        })*
    };
}

claims! {
    progress,
    preservation,
    determinism,
    results_are_final,
    raising_safe,
    apart_inert,
    typing_complete,
    typing_well_formed,
    context_plugging,
    elaboration_unique,
    elaboration_typed,
    static_guarantee,
    dynamic_guarantee,
    graduality,
    adequacy,
    orders_reflexive,
    subtyping_transitive,
    subtyping_antisymmetric,
    precision_transitive,
    precision_antisymmetric,
    erasure_greatest,
    lub_least,
    join_bound,
    meet_bound,
    join_meet_monotone,
    derivation_exists,
    derivation_sound,
    derivation_cut,
    derivation_units,
    derivation_decomposition,
}
