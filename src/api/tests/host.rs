//! The library as an editor would use it: on a host of its own, and through many reloads.

use crate::api::features::loader;
use crate::check::{CheckOptions, CheckVerdict};
use crate::host::MemoryHost;
use crate::load::Calculus;
use crate::run::{Outcome, RunOptions};
use crate::source::Source;
use std::sync::Arc;
use std::time::Duration;

const SYNTAX: &str = "syntax\n  Term M, N ::= zero | next(M)\n";

const EVALUATION: &str = "
judgment evaluation: M -->! N
  output N
  evaluates step

run
  program M
  evaluate M -->! N
  value N' when N' = N
";

/// A judgment `step` with just this rule.
fn step(rule: &str) -> String {
    format!("judgment step: M --> N\n  output N\n\n  {rule}\n")
}

/// A host with a calculus in the folder `/unsaved/counter`, which imports a file from beside that.
fn editor(rule: &str) -> Arc<MemoryHost> {
    let host = MemoryHost::new(Duration::from_secs(1));
    host.write("/unsaved/syntax.rules", SYNTAX);
    host.write("/unsaved/counter/main.rules", &format!("import \"../syntax.rules\"\n{EVALUATION}"));
    host.write("/unsaved/counter/step.rules", &step(rule));
    Arc::new(host)
}

fn load(host: &Arc<MemoryHost>) -> Calculus {
    loader(host.clone()).load("/unsaved/counter").unwrap()
}

fn run(calculus: &Calculus, program: &str) -> Outcome {
    calculus.program(&Source::new("program", program)).unwrap().finish(RunOptions { fuel: 20_000 })
}

#[test]
fn a_calculus_loads_from_unsaved_buffers_and_a_reload_sees_their_edits() {
    let host = editor("Down: next(M) --> M");
    let before = load(&host);
    host.write("/unsaved/counter/step.rules", &step("Down: next(next(M)) --> M"));
    let after = load(&host);
    assert_eq!(run(&before, "next(next(next(zero)))").to_string(), "zero");
    assert_eq!(run(&after, "next(next(next(zero)))").to_string(), "next(zero)");

    host.write("/unsaved/counter/step.rules", &step("Down: next(M) --> nought"));
    let error = loader(host).load("/unsaved/counter").err().unwrap();
    assert_eq!(error.location(), Some(("/unsaved/counter/step.rules", 4, 21)));
}

#[test]
fn a_file_on_disk_is_not_found_unless_the_host_has_it() {
    let on_disk = concat!(env!("CARGO_MANIFEST_DIR"), "/templates/new");
    assert!(Calculus::load(on_disk).is_ok());
    let error = loader(editor("Down: next(M) --> M")).load(on_disk).err().unwrap();
    assert!(error.message().ends_with("is not a bundled calculus, a file or a folder"), "{error}");
}

#[test]
fn rules_that_load_during_a_check_come_from_the_host_and_warn_through_it() {
    let host = editor("Down: next(M) --> M   where M --> N");
    let property = "property stays\n  against \"counter\"\n  for all M\n  then M = M\n";
    host.write("/unsaved/claims.props", property);
    let calculus = loader(host.clone()).load("/unsaved/claims.props").unwrap();
    assert!(calculus.warnings().is_empty() && host.warnings().is_empty());
    let report =
        calculus.check("stays", &CheckOptions { cases: Some(5), ..CheckOptions::default() }).unwrap();
    assert_eq!(report.verdict, CheckVerdict::Passed);
    assert_eq!(host.warnings()[0].message(), "`N` is unused in rule Down");
}

#[test]
fn an_interruption_ends_a_run() {
    let host = editor("Up: M --> next(M)");
    let calculus = load(&host);
    let limit = || match run(&calculus, "zero") {
        Outcome::OutOfFuel(limit) => limit,
        other => panic!("{other}"),
    };
    assert!(!limit().contains("time"), "{}", limit());
    host.interrupt();
    assert!(limit().contains("time"), "{}", limit());
}

#[test]
fn a_time_limit_goes_by_the_clock_of_the_host() {
    const HOUR: u64 = 3600;
    let host = editor("Down: next(M) --> M");
    host.write("/unsaved/counter/claims.props", "property stays\n  for all M\n  then M = M\n");
    let time = Some(Duration::from_secs(HOUR));
    let options = CheckOptions { cases: Some(2 * HOUR), time, ..CheckOptions::default() };
    // Each reading of this clock takes a second, and each case reads it.
    let report = load(&host).check("stays", &options).unwrap();
    assert!((1..HOUR).contains(&report.cases), "{report}");
    assert!(report.seconds >= HOUR as f64, "{report}");
}

#[test]
fn reloading_with_new_names_does_not_grow_the_heap() {
    const RELOADS: usize = 50;
    // So long that one kept name a reload outweighs the few that tests on other threads share with this one.
    const NAME_LENGTH: usize = 1_000;
    let reload = |round: usize| {
        let [sort, keyword, rule, name] = ["Sort", "keyword", "Rule", "name"]
            .map(|stem| format!("{stem}{round}{}", "q".repeat(NAME_LENGTH)));
        let syntax = format!("syntax\n  Var x ::= <name>\n  {sort} M, N ::= x | {keyword}(M)\n");
        let rules = syntax + &step(&format!("{rule}: {keyword}(M) --> M")) + EVALUATION;
        let calculus = Calculus::from_text("edited.rules", &rules).unwrap();
        assert_eq!(run(&calculus, &format!("{keyword}({name})")).to_string(), name);
    };
    // This makes the tables that the process keeps.
    reload(0);
    let heap = allocation_counter::measure(|| {
        for round in 1..=RELOADS {
            reload(round);
        }
    });
    assert!(heap.bytes_total > (RELOADS * NAME_LENGTH) as u64, "nothing was counted");
    assert!(
        heap.bytes_current < (RELOADS * NAME_LENGTH / 10) as i64,
        "{} bytes were kept",
        heap.bytes_current
    );
}
