//! GrEff's logical relation, and the uniqueness of handlers. `.ci/full-depth` runs all their properties.

use crate::support::check_with;
use crate::support::goals::{all_proved, all_refuted};
use greff::{Calculus, CheckVerdict};

#[test]
fn the_logical_relation_is_reflexive_and_adequate() {
    let calculus = Calculus::load("greff/logical-relation").unwrap();

    for (property, cases) in [("relation-reflexive", 10), ("relation-adequate", 400)] {
        let report = check_with(&calculus, property, |options| options.cases = Some(cases));
        assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    }
}

#[test]
fn saved_counterexamples_refute_the_wrong_rules() {
    let saved = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/calculi/found/greff-mutations.props");
    let calculus = Calculus::load(saved).unwrap();

    assert_eq!(calculus.properties().count(), 16);
    for (wrong, _) in calculus.properties() {
        let report = check_with(&calculus, wrong, |options| {
            options.cases = Some(0);
            options.shrinks = false;
        });
        assert_eq!((report.verdict, report.stale.len()), (CheckVerdict::Failed, 0), "{report}");
    }
}

#[test]
fn the_uniqueness_of_handlers_proves_the_open_goals() {
    all_proved("greff/induction", "examples/greff/open.goals", 4);
}

#[test]
fn it_proves_laws_of_handlers_and_not_their_false_neighbours() {
    all_proved("greff/induction", "examples/greff/induction.goals", 4);
    all_refuted("greff/induction", "examples/greff/induction-false.goals", 3);
}
