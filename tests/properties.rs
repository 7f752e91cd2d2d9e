//! GrEff's claims, one test for each. `greff check greff` runs the same properties on more cases.

use greff::{Calculus, CheckOptions, CheckVerdict};
use std::sync::LazyLock;

static GREFF: LazyLock<Calculus> = LazyLock::new(|| Calculus::load("greff").unwrap());

fn holds(property: &str) {
    let mut options = CheckOptions::default();
    // These search for a refutation or a rare derivation in each case.
    let is_slow = ["consistency", "near-misses", "proved-never-refuted"].contains(&property)
        || property.ends_with("subsumption-goes-up");
    let cases = if is_slow { 10 } else { 200 };
    (options.cases, options.jobs) = (Some(cases), 1);
    let report = GREFF.check(property, &options).unwrap();
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    assert!(report.cases >= cases / 2, "{report}");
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
    precise_programs_are_static,
    gradual_subtyping_extends,
    program_precision_reflexive,
    precise_expressions_are_static,
    imports_succeed,
    every_construct,
    parts_well_formed,
    passing_is_subtyping,
    derivation_subtyping,
    sub_condition,
    typing_sound,
    steps_are_equivalences,
    elaborations_related,
    precision_axioms_sound,
    equivalence_axioms_sound,
    sub_axioms_sound,
    near_misses,
    congruence_at_two_typings,
    consistency,
    proved_never_refuted,
    cast_laws,
    handler_laws,
    general_casts,
    general_effect_casts,
    casts_and_subtyping,
    gradual_subtyping_factors,
    four_casts_agree,
    casts_commute,
    apart_unless_stopped,
    innermost_layer_first,
    glb_greatest,
    bounds_well_formed,
    precision_keeps_formation,
    join_meet_symmetric,
    precise_expressions_are_least,
    precise_declarations_are_least,
    functions_have_their_types,
    handlers_are_checked,
    names_are_bound_once,
    related_handlers_agree,
    sub_axioms_widen,
    resumption_returns,
    error_is_a_function,
    subsumption_goes_up,
    effect_subsumption_goes_up,
}
