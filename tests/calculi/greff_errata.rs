//! Each erratum is found by search, and the counterexamples found before still show it.

use crate::support::check_with;
use greff::{Calculus, CheckOptions, CheckVerdict};
use std::sync::LazyLock;

static ERRATA: LazyLock<Calculus> = LazyLock::new(|| Calculus::load("greff/errata").unwrap());

/// The bundled errata have no saved cases, so that their searches are real.
const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/calculi/found/greff.props");

fn is_found(erratum: &str, largest: usize) {
    let report = ERRATA.check(erratum, &CheckOptions::default()).unwrap();
    assert!(report.is_as_expected(), "{report}");
    let found = report.counterexample.as_ref().expect("a failure has a counterexample");
    assert!(found.case.is_some() && found.size <= largest, "{} nodes\n{report}", found.size);
}

macro_rules! errata {
    ($($test:ident: $name:literal within $largest:literal,)*) => {
        $(#[test]
        fn $test() {
            is_found($name, $largest);
        })*

        #[test]
        fn each_erratum_has_a_test() {
            assert_eq!(ERRATA.properties().map(|(name, _)| name).collect::<Vec<_>>(), [$($name),*]);
        }
    };
}

errata! {
    g1_join_with_dynamic: "G1" within 100,
    g1_join_with_dynamic_at_run_time: "G1-dynamic" within 130,
    g2_type_of_conditional: "G2" within 25,
    g3_latent_effect_of_operator: "G3" within 25,
    g4_clause_of_dynamic_handler: "G4" within 65,
    g5_sub_equations: "G5" within 100,
    g6_converse_of_graduality: "G6" within 10,
    g7_error_in_empty_context: "G7" within 5,
    g8_bare_names: "G8" within 45,
    g9_meet_with_dynamic: "G9" within 40,
}

#[test]
fn saved_counterexamples_refute_the_printed_rules() {
    let calculus = Calculus::load(SAVED).unwrap();

    assert_eq!(calculus.properties().count(), ERRATA.properties().count() + 1);
    for (erratum, _) in calculus.properties() {
        let report = check_with(&calculus, erratum, |options| options.cases = Some(0));
        assert_eq!((report.verdict, report.stale.len()), (CheckVerdict::Failed, 0), "{report}");
    }
}

#[test]
fn four_errata_remain_in_the_published_version() {
    let saved = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/calculi/found/greff-published.props");
    let calculus = Calculus::load(saved).unwrap();

    for erratum in ["G3", "G4", "G5", "G9"] {
        let report = check_with(&calculus, erratum, |options| options.cases = Some(0));
        assert_eq!((report.verdict, report.stale.len()), (CheckVerdict::Failed, 0), "{report}");
    }
}
