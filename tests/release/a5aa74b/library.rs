//! A program written against a5aa74b: every public item, with its type and the traits that it has.
#![allow(clippy::all, deprecated)] // It is never edited, whatever later lints say.

use greff::{
    Calculus, Certificate, CheckOptions, CheckVerdict, Counterexample, CoverCount, Diagnostic, Divergence, Drawn,
    Goal, Instance, NamedGoal, Outcome, ProveOptions, Proved, Report, Run, RunOptions, Sampled, Sampler, Session,
    Side, Source, TraceStep, Unknown, Verdict, Verified, Witness,
};
use std::fmt::{Debug, Display};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

fn path(file: &str) -> String {
    format!("{}/tests/release/a5aa74b/files/{file}", env!("CARGO_MANIFEST_DIR"))
}

fn load(file: &str) -> Calculus {
    let loaded: Result<Calculus, Diagnostic> = Calculus::load(&path(file));
    loaded.unwrap()
}

fn read(file: &str) -> Arc<Source> {
    let read: Result<Arc<Source>, Diagnostic> = Source::read(Path::new(&path(file)));
    read.unwrap()
}

#[test]
fn types_have_their_traits() {
    fn shared<T: Send + Sync + 'static>() {}
    fn cloned<T: Clone + Send + Sync + 'static>() {}
    fn data<T: Clone + Debug + Send + Sync + 'static>() {}
    fn shown<T: Clone + Debug + Display + Send + Sync + 'static>() {}
    fn options<T: Copy + Debug + Default>() {}
    fn compared<T: Copy + Debug + Eq>() {}
    fn error<T: std::error::Error>() {}
    fn debugged<T: Debug>() {}
    fn stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}

    shared::<Calculus>();
    shared::<Source>();
    debugged::<Source>();
    cloned::<Goal>();
    cloned::<Certificate>();
    stored::<Certificate>();
    data::<CheckOptions>();
    data::<CoverCount>();
    data::<Divergence>();
    data::<Instance>();
    data::<Sampler>();
    data::<Unknown>();
    data::<Verified>();
    data::<Drawn<Bits>>();
    shown::<Counterexample>();
    shown::<Diagnostic>();
    shown::<Outcome>();
    shown::<Report>();
    shown::<Side>();
    shown::<Witness>();
    options::<ProveOptions>();
    options::<RunOptions>();
    compared::<CheckVerdict>();
    error::<Diagnostic>();
}

#[test]
fn calculi_sources_and_diagnostics() {
    let calculus = Calculus::from_text("bits.rules", read("properties/bits.rules").text()).unwrap();
    let (name, warnings): (&str, &[Diagnostic]) = (calculus.name(), calculus.warnings());
    assert_eq!((name, warnings.len()), ("bits.rules", 0));
    let properties: Vec<(&str, &str)> = calculus.properties().collect();
    assert_eq!(properties, [("on-is-set", "")]);
    assert_eq!(Calculus::load("effect-algebras/set").unwrap().name(), "effect-algebras/set");

    let source: Arc<Source> = Source::new(String::from("name"), "text");
    assert_eq!((source.name(), source.text()), ("name", "text"));

    let error: Diagnostic = Calculus::from_text("bad.rules", "\nnonsense\n").err().unwrap();
    assert_eq!(error.location(), Some(("bad.rules", 2, 1)));
    let own = Diagnostic::new("mine");
    assert_eq!((own.message(), own.location()), ("mine", None));
}

#[test]
fn programs() {
    let calculus = load("rules/machine.rules");
    let mut options = RunOptions::default();
    options.fuel = 100u64;
    let start = |name: &str| -> Run<'_> { calculus.program(&read(&format!("rules/{name}.term"))).unwrap() };
    let ending = |outcome: Outcome| -> (&'static str, String) {
        let kind = outcome.kind();
        match outcome {
            Outcome::Value(text) | Outcome::Unhandled(text) | Outcome::Stuck(text) => (kind, text),
            Outcome::Error(which) => (kind, which.unwrap()),
            Outcome::OutOfFuel(reason) => (kind, String::from(if reason.is_empty() { "" } else { "a reason" })),
            Outcome::Rejected(error) => (kind, error.location().map_or(0, |(_, line, _)| line).to_string()),
            Outcome::Diverges(Divergence { reason, cycle, lasso, .. }) => {
                let (_, cycle, lasso): (String, Vec<(Option<&'static str>, String)>, Option<[String; 2]>) =
                    (reason, cycle, lasso);
                assert_eq!(cycle, [(None, "again b".to_owned()), (Some("Again"), "again b".to_owned())]);
                (kind, lasso.unwrap().join(" then "))
            }
            _ => panic!("an outcome that these programs did not have"),
        }
    };
    for (name, kind, detail) in [
        ("value", "value", "done"),
        ("error", "error", "a"),
        ("unhandled", "unhandled", "a"),
        ("stuck", "stuck", "halt"),
        ("diverges", "out-of-fuel", "a then b"),
    ] {
        assert_eq!(ending(start(name).finish(options)), (kind, detail.to_owned()));
    }
    assert_eq!(ending(start("rejected").finish(options)).0, "rejected");

    let mut steps: Vec<(Option<String>, Option<String>, String)> = Vec::new();
    let outcome: Outcome = start("value").trace(options, |step: TraceStep<'_>| {
        steps.push((step.rule().map(str::to_owned), step.emitted().map(str::to_owned), step.state()));
        true
    });
    assert_eq!(outcome.to_string(), "done");
    assert_eq!(steps.len(), 5);
    assert_eq!(steps[3], (Some("Say".to_owned()), Some("b".to_owned()), "cast[unit] done".to_owned()));

    options.fuel = 1;
    assert_eq!(ending(start("value").finish(options)), ("out-of-fuel", "a reason".to_owned()));
}

#[test]
fn properties() {
    let calculus = load("properties/clauses.props");
    let mut options = CheckOptions::default();
    options.seed = 5u64;
    options.cases = Some(30u64);
    options.time = Some(Duration::from_secs(600));
    options.jobs = 1usize;
    options.shard = (1u64, 1u64);
    options.only_case = None::<u64>;
    options.exhaustive = None::<u32>;
    options.shrinks = true;

    let report: Report = calculus.check("ends", &options).unwrap();
    assert!(report.is_as_expected(), "{report}");
    let Report {
        property, title, verdict, expected, seed, seconds, cases, exhaustive, mean_size, discards, out_of_fuel,
        undecided, regressions, stale, covers, rules, roots, doubts, counterexample, ..
    } = report;
    let _: ([String; 2], [f64; 2], [u64; 6]) =
        ([property, title], [seconds, mean_size], [seed, cases, discards, out_of_fuel, undecided, regressions]);
    let _: (Option<u32>, [Vec<String>; 2], [Vec<(String, u64)>; 2]) = (exhaustive, [stale, doubts], [rules, roots]);
    assert_eq!((verdict, expected, seed), (CheckVerdict::Passed, CheckVerdict::Passed, 5));
    assert!(counterexample.is_none());
    let covers: Vec<CoverCount> = covers;
    assert_eq!((&covers[0].label, covers[0].cases), (&"typed".to_owned(), cases));

    let report = calculus.check("refuted", &CheckOptions::default()).unwrap();
    let replay: String = report.replay();
    assert!(replay.starts_with("greff check "), "{replay}");
    let Counterexample { values, reasons, rule, case, size, .. } = report.counterexample.unwrap();
    let _: (Vec<String>, Option<String>, Option<u64>, usize) = (reasons, rule, case, size);
    assert_eq!(values, [("A".to_owned(), "bool -> bool".to_owned())]);

    // The enum has just these three, so a match needs no other arm.
    for verdict in [CheckVerdict::Passed, CheckVerdict::Failed, CheckVerdict::Undecided] {
        let kind: &'static str = match verdict {
            CheckVerdict::Passed => "passed",
            CheckVerdict::Failed => "failed",
            CheckVerdict::Undecided => "undecided",
        };
        assert_eq!(verdict.kind(), kind);
    }
    assert!(calculus.check("missing", &options).is_err());
}

fn attempt<'c>(calculus: &'c Calculus, file: &str, name: &str) -> Verdict<'c> {
    let mut options = ProveOptions::default();
    (options.timeout, options.seed) = (Duration::from_secs(600), 1u64);
    let goals: Vec<NamedGoal> = calculus.goals(&read(file)).unwrap();
    let (_, goal): (String, Result<Goal, Diagnostic>) = goals.into_iter().find(|(it, _)| it == name).unwrap();
    let goal = goal.unwrap();
    assert_eq!(goal.name(), name);
    let mut session: Session<'c> = Session::new(calculus, options);
    session.attempt(&goal)
}

#[test]
fn goals_and_certificates() {
    let calculus = load("goals/theory.rules");
    let verdict = attempt(&calculus, "goals/theory.goals", "chain");
    assert_eq!(verdict.kind(), "proved");
    let Verdict::Proved(proved) = verdict else { unreachable!() };
    let proved: Proved<'_> = proved;
    let (outline, expanded, faults): (String, String, &[String]) = (proved.outline(), proved.expanded(), proved.faults());
    assert!(outline.contains("Below") && expanded.contains("Below") && faults.is_empty());
    let (lines, axioms): (usize, Vec<&'static str>) = (proved.lines(), proved.axioms());
    assert_eq!((lines, axioms), (1, vec!["Below"]));

    let written: String = proved.certificate().to_json();
    let certificate: Certificate = Certificate::parse(&Source::new("chain.json", &written)).unwrap();
    assert_eq!(certificate.goal(), "chain");
    assert!(certificate.has_rules_of(&calculus));
    let verified = |certificate: &Certificate| -> (&str, String) {
        match certificate.verify(&calculus) {
            Verified::Accepted(statement) => ("accepted", statement),
            Verified::Rejected(reason) => ("rejected", reason),
            Verified::Unknown(reason) => ("unknown", reason),
            _ => panic!("a verdict that these certificates did not have"),
        }
    };
    assert_eq!(verified(&certificate).0, "accepted");
    let stored = Certificate::parse(&read("certificates/own-data.json")).unwrap();
    assert_eq!((stored.calculus(), verified(&stored).0), ("goals/theory.rules", "accepted"));
    let tampered: Certificate = serde_json::from_str(read("certificates/tampered.json").text()).unwrap();
    assert_eq!(verified(&tampered).0, "rejected");

    let Verdict::Refuted(witness) = attempt(&calculus, "goals/theory.goals", "wrong") else { panic!("not refuted") };
    let Witness { sides, .. } = witness;
    let sides: [Side; 2] = sides;
    let sides = sides.map(|Side { label, program, outcome, .. }| -> (&'static str, String, String) {
        (label, program, outcome.to_string())
    });
    assert_eq!(sides[0], ("left", "s(s(z))".to_owned(), "s(s(z))".to_owned()));
    assert_eq!(sides[1], ("right", "s(z)".to_owned(), "s(z)".to_owned()));

    // This calculus has no `refute` item, so a false goal stays open.
    let monoid = load("goals/monoid.rules");
    let (_, goal) = monoid.goals(&Source::new("open.goals", "goal open a = b;")).unwrap().remove(0);
    let verdict = Session::new(&monoid, ProveOptions::default()).attempt(&goal.unwrap());
    let Verdict::Unknown(Unknown { reason, subgoals, faults, .. }) = verdict else { panic!("not unknown") };
    let _: (String, Vec<String>, Vec<String>) = (reason, subgoals, faults);
}

struct Bits;

impl Sampled for Bits {
    fn sampler() -> Sampler {
        Sampler::new(Arc::new(load("properties/bits.rules")), &["b set"]).unwrap()
    }
}

#[test]
fn samplers() {
    let sampler: Sampler = Sampler::new(load("properties/lambda.rules"), &[". |- M : bool"]).unwrap().with_size(4u16);
    let instance: Instance = sampler.sample(1u64).unwrap();
    let (term, size): (Option<&str>, Option<usize>) = (instance.get("M"), instance.size("M"));
    assert!(term.is_some() && size.is_some() && instance.get("N").is_none());
    let smaller: Box<dyn Iterator<Item = Instance>> = Box::new(instance.shrink());
    assert!(smaller.take(5).all(|other| other.get("M").is_some()));

    use proptest::strategy::{Strategy, ValueTree};
    let tree = Bits::sampler().new_tree(&mut proptest::test_runner::TestRunner::deterministic()).unwrap();
    let drawn: Instance = tree.current();
    assert_eq!(drawn.get("b"), Some("on"));

    let drawn: Drawn<Bits> = quickcheck::Arbitrary::arbitrary(&mut quickcheck::Gen::new(10));
    assert_eq!(drawn.0.get("b"), Some("on"));
}
