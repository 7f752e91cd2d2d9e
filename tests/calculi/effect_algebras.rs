//! λ_EA: the paper's examples, its matrix, and its findings.

use crate::support::{Scratch, files_with, greff, read, words};
use serde_json::Value;

const ALGEBRAS: [&str; 8] = ["Set", "MSet", "SimpR", "ScpR", "ESet", "EMSet", "ESimpR", "EScpR"];
const IDEMPOTENT: [&str; 4] = ["Set", "SimpR", "ESet", "ESimpR"];

/// What Theorems 5.9 to 7.10 say of a cell of the safety matrix, with finding M1.
fn verdict(algebra: &str, column: &str) -> &'static str {
    let (lifts, erases) = (!IDEMPOTENT.contains(&algebra), algebra.starts_with('E'));
    let holds = match column {
        "3" | "lifts" => lifts,
        "4" | "erasure" => erases,
        "both" => lifts && erases,
        _ => true,
    };
    if holds { "passed" } else { "failed" }
}

fn outcome(calculus: &str, path: &str) -> String {
    let line = greff(&["run", "--json", "--calculus", &format!("effect-algebras/{calculus}"), path]).lines();
    let detail = line[0]["value"].as_str().or(line[0]["operation"].as_str());
    detail.or(line[0]["outcome"].as_str()).unwrap().to_owned()
}

fn assert_cells(cells: &[Value], count: usize) {
    assert_eq!(cells.len(), count);
    for cell in cells {
        let expected = verdict(cell["row"].as_str().unwrap(), cell["column"].as_str().unwrap());
        assert_eq!(cell["verdict"], expected, "{cell}");
    }
}

#[test]
fn the_examples_end_as_the_paper_says() {
    let runs = [
        ("set", "choice", "20"),
        ("set", "writer", "42"),
        ("mset", "writer", "42"),
        ("set+erasure", "writer", "stuck"),
        ("eset", "writer", "rejected"),
        ("set+lifts", "lift-escapes", "raise"),
        ("eset+lifts", "lift-escapes", "raise"),
        ("mset+lifts", "lift-escapes", "rejected"),
        ("mset+lifts", "lift-skips-one", "2"),
        ("set+examples/effect-algebras/strings.rules", "division", "\"21\""),
        ("set", "state-unhandled", "get"),
        ("set", "two-states", "2"),
        ("set+erasure", "two-states", "1"),
        ("set", "ask-twice", "rejected"),
        ("escpr", "two-writers", "rejected"),
        ("escpr+erasure+examples/effect-algebras/sequencing.rules", "two-writers", "stuck"),
        ("set", "shallow", "true"),
        ("set+shallow", "shallow", "false"),
        ("set", "polymorphic", "7"),
    ];
    let mut programs = files_with("examples/effect-algebras", "ea");
    // The module has a test of its own.
    programs.retain(|path| !path.ends_with("int-set.ea"));
    programs.retain(|path| runs.iter().all(|(_, program, _)| path.file_stem() != Some(program.as_ref())));
    assert!(programs.is_empty(), "{programs:?} are not run");
    for (calculus, program, expected) in runs {
        let found = outcome(calculus, &format!("examples/effect-algebras/{program}.ea"));
        assert_eq!(found, expected, "{program} in {calculus}");
    }
}

#[test]
fn the_examples_change_as_the_paper_says() {
    let scratch = Scratch::new();
    let strings = "set+examples/effect-algebras/strings.rules";
    for (calculus, program, edits, expected) in [
        (strings, "division", &[("divide 2", "divide 0")][..], "\"divided by 0\""),
        ("set", "state-unhandled", &[("allowing [{State()}]", "")], "rejected"),
        (
            "mset+lifts",
            "lift-escapes",
            &[
                (
                    "handle[",
                    "effects { Exc :: { raise : forall a : Typ. Unit => a } } allowing [{Exc()}] handle[",
                ),
                ("to [{}]", "to [{Exc()}]"),
            ],
            "raise",
        ),
    ] {
        let mut text = read(format!("examples/effect-algebras/{program}.ea"));
        for (old, new) in edits {
            assert!(text.contains(old), "{program} lacks {old}");
            text = text.replace(old, new);
        }
        assert_eq!(outcome(calculus, &scratch.write("edited.ea", text)), expected, "{program}");
    }
}

/// The text of a list of λ_EA, whose members have the type `member`.
fn list(member: &str, members: impl DoubleEndedIterator<Item = String>) -> String {
    members.rev().fold(format!("nil[{member}]"), |rest, first| format!("cons({first}, {rest})"))
}

#[test]
fn both_modules_find_the_paths_of_the_supplement_and_hide_their_effect() {
    let paths = |found: &str| {
        list("List(Int)", found.split(' ').map(|path| list("Int", path.chars().map(String::from))))
    };
    let (first, second) = (paths("534210 5310 53120 53420"), paths("64201 6421 6431"));
    let expected = format!("record {{ from0to5 = {first}, from1to6 = {second} }}");
    let (scratch, path) = (Scratch::new(), "examples/effect-algebras/int-set.ea");
    let edited = |old: &str, new: &str| {
        assert!(read(path).contains(old), "{path} lacks {old}");
        scratch.write("edited.ea", read(path).replace(old, new))
    };
    assert_eq!(outcome("set+modules", path), expected);
    assert_eq!(outcome("set+modules", &edited("client by_selection", "client by_choice")), expected);
    assert_eq!(
        outcome("set+modules", &edited("let graph =", "let n = choose n0 in let graph =")),
        "rejected"
    );
}

#[test]
fn programs_of_eff_links_and_koka_are_typed_and_their_translations_run() {
    for (calculus, program, expected) in [
        ("set+eff", "state.eff", "true"),
        ("simpr+links", "forward.links", "true"),
        ("simpr+links", "ask-twice.links", "rejected"),
        ("links-local", "ask-twice.links", "true"),
        ("scpr+koka", "two-readers.koka", "true"),
    ] {
        let found = outcome(calculus, &format!("examples/effect-algebras/sources/{program}"));
        assert_eq!(found, expected, "{program} in {calculus}");
    }
}

#[test]
fn the_translations_keep_typing_under_their_assumptions() {
    for (calculus, source) in [("set", "eff"), ("simpr", "links"), ("scpr", "koka")] {
        let line = format!("check effect-algebras/{calculus}+{source} --property {source}-typing --cases 60");
        greff(&words(&line)).expect(0);
    }
    greff(&words("check effect-algebras/eff-any-handler --property eff-typing --no-shrink")).expect(1);
}

#[test]
fn the_repaired_algebras_stay_well_kinded_and_absorb_less() {
    for (algebra, absorption) in [
        ("eset", r"{Writer(Int)} \/ {Writer(Bool)} <= {Writer(Int)}"),
        ("esimpr", "<Writer(Int) | <Writer(Bool) | <>>> <= <Writer(Int) | <>>"),
    ] {
        for (repair, kinded, absorbs) in [("", 1, 0), ("-kinded", 0, 1)] {
            let calculus = format!("effect-algebras/{algebra}{repair}");
            greff(&["check", &calculus, "--property", "equivalence-kinded", "--exhaustive", "5"])
                .expect(kinded);
            greff(&["judge", &calculus, absorption]).expect(absorbs);
        }
    }
}

#[test]
fn algebras_that_lose_a_label_are_decided_as_their_normal_forms_are() {
    let questions = [
        (r"{Exc()} <= {}", [0, 1]),
        (r"rho <= {Exc()} \/ {Choice()}", [1, 1]),
        (r"{Exc()} \/ rho <= rho \/ {Writer(Int)}", [0, 1]),
        (r"{Writer(Int)} <= {Exc()} \/ {Writer(Bool)}", [0, 0]),
        (r"{Writer(Int)} ~ {Writer(Bool)}", [1, 0]),
        (r"{Exc()} \/ {Choice()} \/ {Exc()} ~ {Choice()}", [0, 1]),
        (r"{Exc()} \/ {Choice()} \/ {Writer(Int)} \/ {Writer(Bool)} \/ {iota} ~ rho", [1, 1]),
    ];
    for (column, algebra) in ["parity", "names"].into_iter().enumerate() {
        for file in [format!("{algebra}.rules"), format!("{algebra}-normal.rules")] {
            let calculus = format!("examples/user-algebras/{file}");
            for (question, statuses) in questions {
                greff(&["judge", &calculus, question]).expect(statuses[column]);
            }
        }
    }
    let matrix = greff(&words("matrix examples/user-algebras/names.rules --json")).expect(1);
    assert_eq!(matrix.column("verdict"), [&["passed"][..], &["failed"; 8]].concat());
}

#[test]
fn the_judgments_of_the_paper() {
    let two = "<Exc() | <Exc() | <Choice() | <>>>>";
    let filter = "State :: { get : Unit => Int } | . |- forall r : Eff. [<>] (Int -[r]> Bool) -[<State() | r>]> Unit : Typ";
    for (calculus, judgment, status) in [
        ("simpr", &format!("<Exc() | <Choice() | <>>> ~ {two}")[..], 0),
        ("scpr", &format!("<Exc() | <Choice() | <>>> ~ {two}"), 1),
        ("scpr", filter, 0),
        ("scpr", "r <= <Exc() | r>", 1),
        ("set", r"r <= {Exc()} \/ r", 0),
        ("set", r"{Writer(Int)} \/ {Writer(Bool)} ~ {Writer(Bool)} \/ {Writer(Int)}", 0),
        ("eset", r"{Writer(Int)} \/ {Writer(Bool)} ~ {Writer(Bool)} \/ {Writer(Int)}", 1),
        ("set", r"r1 \/ r2 ~ r2 \/ r1", 0),
        ("eset", r"r1 \/ r2 ~ r2 \/ r1", 1),
        ("set", r"{Writer(Unit -[{} \/ {}]> Unit)} ~~ {Writer(Unit -[{}]> Unit)}", 1),
        ("eset", r"{Writer(Int)} ~~ {Writer(Bool)}", 3),
        ("set+lifts", "1 free (Exc(), lift[Exc(); {}](hole))", 0),
        ("set+lifts", "0 free (Exc(), lift[Exc(); {}](hole))", 1),
    ] {
        greff(&["judge", &format!("effect-algebras/{calculus}"), judgment]).expect(status);
    }
}

#[test]
fn conditions_hold_and_fail_where_the_paper_says() {
    assert_cells(&greff(&words("matrix effect-algebras --column 1 --column 4 --json")).expect(0).lines(), 16);
    for algebra in ALGEBRAS {
        let name = algebra.to_lowercase();
        let line =
            format!("check effect-algebras/{name}+lifts --property condition-2 --property condition-3");
        let reports = greff(&words(&format!("{line} --exhaustive 4 --json"))).lines();
        assert_eq!(
            [&reports[0]["verdict"], &reports[1]["verdict"]],
            ["passed", verdict(algebra, "3")],
            "{line}"
        );
    }
}

/// Each stuck program is run again, as a user would run it.
#[test]
fn search_finds_a_stuck_program_just_where_a_condition_fails() {
    let scratch = Scratch::new();
    for algebra in ALGEBRAS {
        let calculus = format!("{}+lifts+erasure", algebra.to_lowercase());
        let line = format!("check effect-algebras/{calculus} --property effect-safety --no-shrink --json");
        let report = greff(&words(&line)).first_line();
        assert_eq!(report["verdict"], verdict(algebra, "both"), "{line}");
        if report["verdict"] == "failed" {
            let program = report["values"]["M"].as_str().unwrap();
            // Which operation goes unhandled, if the program is not simply stuck, depends on the draw.
            let found = outcome(&calculus, &scratch.write("found.ea", program));
            assert!(["stuck", "raise", "decide", "tell"].contains(&&found[..]), "{line}: {found}");
        }
    }
}

#[test]
fn the_programs_of_the_matrix_are_shrunk() {
    let cells = greff(&words("matrix effect-algebras --row Set --column lifts --column erasure --json"))
        .expect(0)
        .lines();
    assert_cells(&cells, 2);
    for (cell, handlers) in cells.iter().zip([1, 2]) {
        let program = cell["reports"][0]["values"]["M"].as_str().unwrap();
        assert_eq!(program.matches("handle[").count(), handlers, "{program}");
    }
}

#[test]
fn programs_that_search_found_stay_stuck() {
    let scratch = Scratch::new();
    let ending = "to [{}] Unit with { return (x : Unit) => () | decide p k => () }";
    for (calculus, program, expected) in [
        ("hidden-label", "raise@Exc()[Unit] ()".to_owned(), "raise"),
        ("confused-labels", format!("handle[Choice()] raise@Exc()[Unit] () {ending}"), "raise"),
        ("no-congruence", "(Fun (a : Typ) [Y] => raise@Exc()[Unit] ()) [Unit]".to_owned(), "raise"),
        (
            "set+lifts",
            format!(
                "handle[Choice()] lift[Choice(); {{Choice()}}](let x = decide@Choice()[] () in ()) {ending}"
            ),
            "decide",
        ),
    ] {
        assert_eq!(outcome(calculus, &scratch.write("found.ea", program)), expected, "{calculus}");
    }
}

#[test]
fn lifts_with_erasure_break_preservation_unless_condition_3_holds() {
    for (algebra, status) in [("eset", 1), ("esimpr", 1), ("emset", 0), ("escpr", 0)] {
        let calculus = format!("effect-algebras/{algebra}+lifts+erasure");
        greff(&["check", &calculus, "--property", "preservation-past-a-handler"]).expect(status);
    }
}

#[test]
fn the_findings_are_found() {
    let reports = greff(&words("check effect-algebras/errata --no-shrink --json")).expect(0).lines();
    let count = |verdict: &str| reports.iter().filter(|report| report["verdict"] == verdict).count();
    assert_eq!([count("failed"), count("passed"), reports.len()], [11, 3, 14]);
}

#[test]
fn normal_forms_agree_with_the_e_graph() {
    greff(&words("matrix effect-algebras --name normal-forms --column drawn --cases 60")).expect(0);
    for algebra in ALGEBRAS.map(str::to_lowercase) {
        let properties = "--property normal-forms-agree --property subeffecting-agrees";
        greff(&words(&format!("check effect-algebras/{algebra} {properties} --exhaustive 4"))).expect(0);
    }
    let scratch = Scratch::new();
    let wrong = scratch
        .write("wrong.rules", "import effect-algebras/mset\n\noverride\n  Before: S before [Ss] = S\n");
    greff(&["check", &wrong, "--property", "normal-forms-agree", "--exhaustive", "4"]).expect(1);
}

#[test]
fn typing_is_sound_and_kept_under_each_extension() {
    let names =
        ["progress", "preservation", "calls-allowed", "typing-sound", "typing-complete", "determinism"];
    let flags = names.map(|name| format!(" --property {name}")).concat();
    for calculus in ["set", "escpr+lifts+erasure", "simpr+shallow"] {
        greff(&words(&format!("check effect-algebras/{calculus} --cases 60{flags}"))).expect(0);
    }
}

#[test]
fn the_manual_adds_an_algebra_in_under_forty_lines() {
    let page = read("docs/effect-algebras.md");
    let block = |heading: &str| page.split_once(heading).unwrap().1.split_once("```").unwrap().0;
    assert!(block("file=once.rules\n").lines().count() < 40);
}
