//! Generated terms in `proptest` and `quickcheck`, and the engine's own laws tested with them.

use crate::support::GREFF;
use greff::{Drawn, Outcome, RunOptions, Sampled, Sampler, Source};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use quickcheck::{Arbitrary, Gen};

fn sampler(clauses: &[&str]) -> Sampler {
    Sampler::new(GREFF.clone(), clauses).unwrap()
}

fn config() -> Config {
    Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100_000,
        ..Config::default()
    }
}

/// The first state of a core program, and its outcome.
fn run(text: &str) -> (String, Outcome) {
    let mut first = None;
    let mut options = RunOptions::default();
    options.fuel = 200;
    let outcome = GREFF.program(&Source::new("sample", text)).unwrap().trace(options, |step| {
        first.get_or_insert_with(|| step.state());
        true
    });
    (first.unwrap_or_default(), outcome)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_printed_term_parses_back_to_a_well_typed_term_that_prints_the_same(
        instance in sampler(&["signature Sig", "Sig |- [s]", "Sig | . |-[s] M => A"])
    ) {
        let [signature, effect, term] = ["Sig", "s", "M"].map(|name| instance.get(name).unwrap());
        let (first, outcome) = run(&format!("core {{ {signature} }} [{effect}] {term}"));
        prop_assert!(!matches!(outcome, Outcome::Rejected(_) | Outcome::Stuck(_)), "{outcome:?}");
        prop_assert_eq!(first, term);
    }

    #[test]
    fn a_printed_program_is_accepted(instance in sampler(&["Prog ==> Sig |- M : [s] ! A"])) {
        let (_, outcome) = run(instance.get("Prog").unwrap());
        prop_assert!(!matches!(outcome, Outcome::Rejected(_) | Outcome::Stuck(_)), "{outcome:?}");
    }
}

#[test]
fn proptest_shrinks_a_failure_to_a_small_well_typed_term() {
    let failure = TestRunner::new(config()).run(&sampler(&[". | . |-[] M => bool"]), |instance| {
        prop_assert!(!instance.get("M").unwrap().contains("if "));
        Ok(())
    });
    let Err(TestError::Fail(_, smallest)) = failure else { panic!("some term has a conditional") };
    assert_eq!(smallest.size("M"), Some(4), "{smallest:?}");
    assert!(!matches!(run(&format!("core {{}} [] {}", smallest.get("M").unwrap())).1, Outcome::Rejected(_)));
}

struct Subtypes;

impl Sampled for Subtypes {
    fn sampler() -> Sampler {
        sampler(&["A -[s]> B <: C"])
    }
}

#[test]
fn quickcheck_shrinks_to_instances_of_the_same_judgment() {
    let mut drawn = Drawn::<Subtypes>::arbitrary(&mut Gen::from_size_and_seed(20, 1));
    while let Some(smaller) = drawn.shrink().next() {
        assert!(smaller.0.get("C").unwrap().contains("]>"), "{smaller:?}");
        drawn = smaller;
    }
    assert_eq!([drawn.0.size("A"), drawn.0.size("B")], [Some(1), Some(1)], "{drawn:?}");
}

#[test]
fn a_clause_with_no_instance_is_an_error() {
    assert!(sampler(&["bool <: A -[s]> B"]).sample(0).is_err());
    assert!(Sampler::new(GREFF.clone(), &["bool <: M"]).is_err());
}
