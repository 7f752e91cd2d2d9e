//! Likely slips get a warning and keep their meaning.

use crate::support::{
    Finished, Scratch, assert_contains, files_in, greff, greff_on, greff_over, load_error, load_text, read,
    relative, root, run_in, run_line,
};

const SYNTAX: &str =
    "syntax\n  Var x, y ::= <name>\n  Type A, B ::= int | A -> B   right\n  Term M, N ::= x | z\n";
const NUMBERS: &str = "  Number n ::= <integer>\n  Numbers ns ::= <list> n   separator \",\"   empty \".\"\n";

fn on_sample(arguments: &[&str]) -> Finished {
    run_in(&root().join("tests/load/files"), "greff", arguments)
}

fn sample(name: &str) -> String {
    read(format!("tests/load/files/{name}"))
}

fn warnings(rules: &str) -> Vec<String> {
    load_text(rules).warnings().iter().map(ToString::to_string).collect()
}

/// Each text, after `start`, gives just one warning, which has the message beside it.
#[track_caller]
fn warned(start: &str, cases: &[(&str, &str)]) {
    for (more, message) in cases {
        let found = warnings(&format!("{start}{more}\n"));
        assert!(matches!(&found[..], [only] if only.contains(message)), "{more}\n{}", found.join("\n"));
    }
}

#[track_caller]
fn quiet(start: &str, cases: &[&str]) {
    for more in cases {
        assert_eq!(warnings(&format!("{start}{more}\n")).join("\n"), "", "{more}");
    }
}

#[test]
fn a_misspelled_metavariable_in_a_property() {
    let finished =
        on_sample(&["check", "typo-in-claim.props", "--property", "typo", "--cases", "20"]).expect(0);
    assert_contains(
        &finished.stderr,
        &["`A'` is computed and unused", "typo-in-claim.props:10:17", "did you mean `A`"],
    );
    let start = sample("lambda.rules") + "\nproperty claim\n";
    warned(
        &start,
        &[
            ("  for all . |- M : A\n  given M --> N\n  then . |- M : A", "`N` is computed and unused"),
            (
                "  for all . |- M : A\n  given M --> N   . |- N : B\n  then N = V",
                "`B` is computed and unused",
            ),
            ("  for all . |- M : A\n  for all . |- M : B\n  then M = V", "`B` is computed and unused"),
            ("  for all . |- M : A\n  then M = V or . |- M : B", "`B` is computed and unused"),
            (
                "  for all . |- M : A\n  then M = M\n  cover \"typed\" when . |- M : B",
                "`B` is computed and unused",
            ),
            ("  like preservation\n  then . |- N : B", "`B` is computed and unused"),
        ],
    );
    quiet(
        &start,
        &[
            "  for all . |- M : A\n  then M = V or M --> N",
            "  for all . |- M : A\n  for all . |- N : B\n  then M = M   N = N",
            "  for all . |- V : A -> B\n  then V = fun (x : A) => M",
            "  for all M\n  then M --> N",
            "  for all . |- M : A\n  given M --> N\n  then . |- N : _",
            "  like preservation\n  then . |- N : A   N != M",
        ],
    );
}

#[test]
fn a_premise_that_has_come_loose() {
    let finished = on_sample(&["judge", "stray-premise.rules", "top <: bool"]).expect(0);
    assert_contains(
        &finished.stderr,
        &["unnamed axiom", "rule Fun", "stray-premise.rules:14:3", "give it a name"],
    );
    let start = format!("{SYNTAX}\njudgment subtype: A <: B\n\n");
    warned(
        &start,
        &[
            ("  A -> A' <: B -> B'   where B <: A\n  A' <: B'", "no premise of rule subtype-1"),
            ("  Fun: A -> A' <: B -> B'   where B <: A\n  A' <: int", "no premise of rule Fun"),
            ("  B <: A\n\n  A' <: B'\n  --- Fun\n  A -> A' <: B -> B'", "no premise of rule Fun"),
            ("  Int: int <: int\n\n  A <: B", "`subtype` holds of everything"),
        ],
    );
    quiet(
        &start,
        &[
            "  A -> A' <: B -> B'   where B <: A   A' <: B'\n  A <: A\n  A <: int",
            "  Fun: A -> A' <: B -> B'   where B <: A\n    A' <: B'",
            "  A <: int\n\n  --- Bottom\n  int <: A",
            "  Int: int <: int\n  All: A <: B",
        ],
    );
}

#[test]
fn a_wildcard_among_the_entries_of_a_list() {
    let finished = on_sample(&["judge", "list-wildcard.rules", "tail(1, 2, 3)"]).expect(0);
    assert_contains(&finished.stdout, &["= 1, 2, 3"]);
    assert_contains(
        &finished.stderr,
        &["one entry or a sublist", "list-wildcard.rules:7:8", "`n_`", "`ns_`"],
    );
    let start = format!("{SYNTAX}{NUMBERS}\nfunction f: f(ns) = ns'\n\n");
    for (clause, result) in [
        ("f(n_, ns) = ns", "= 2, 3"),
        ("f(ns') = ns   where ns' = n_, ns", "= 2, 3"),
        ("f(ns') = n   where ns' = ns_, n", "= 3"),
        ("f(n, _) = n", "= 1"),
    ] {
        let rules = format!("{start}  {clause}\n");
        assert_contains(
            &greff_on(&rules, "judge", &["f(1, 2, 3)", "--deny-warnings"]).expect(0).stdout,
            &[result],
        );
    }
    warned(
        &start,
        &[("  f(n, ns) = ns\n\nproperty p\n  for all ns\n  then f(1, 2, ns) = _, ns", "or a sublist")],
    );
}

#[test]
fn a_hash_that_cuts_a_line_short() {
    let finished = on_sample(&["judge", "hash.rules", "int apart int"]).expect(0);
    assert_contains(
        &finished.stderr,
        &["cuts this line short", "hash.rules:4:22", "hash.rules:6:13", "hash.rules:10:30"],
    );
    warned(SYNTAX, &[("    | get M#y", "`#` starts"), ("judgment apart: x # M fresh", "`#` starts")]);
    quiet(
        SYNTAX,
        &[
            "    | s M # successor",
            "    | s M # a term after M",
            "    | s M   # M",
            "  # x # M",
            "    | s M #",
        ],
    );
    let error = load_error(&format!("{SYNTAX}  Flag b ::= #t | #f\n"));
    assert_contains(&error.to_string(), &["the cause may be at test.rules:5:14: `#` starts a comment"]);
}

#[test]
fn what_a_notation_reads_as_keywords() {
    warned(
        SYNTAX,
        &[
            ("    | new x(M1, ..., Mn)", "these dots"),
            ("    | {M1; … ; Mn}", "these dots"),
            ("    | {M1 .. Mn}", "these dots"),
            ("    | f(M, . . .)", "these dots"),
            ("judgment all: M1, ..., Mn ok", "these dots"),
            ("  Number n ::= <int>", "no kind of sort"),
            ("    | fun x : T. M   bind x in M", "list `T` after"),
            ("judgment typing: G |- M : A", "list `G` after"),
            ("    | true|false", "one production"),
            ("    | true // a constant", "a comment starts with `#`"),
            ("    | true      (constant)", "a comment with `#`"),
            ("    | fun x. M   binds x in M", "an annotation starts with"),
            ("    | true\n      false", "`|` comes before each production"),
            ("judgment typing: M : A\n  outputs A", "an annotation starts with"),
            ("judgment step: M --> N\n  [] --> z", "a blank line must come"),
            ("judgment step: M --> N\n  z --> z", "a blank line must come"),
        ],
    );
    quiet(
        SYNTAX,
        &[
            "    | \"...\" M",
            "    | [M .. N]",
            "    | |M|",
            "    | M|N   left",
            "    | F M | {F => M}",
            "    | M o N   left",
            "    | if M then M\n      else M",
            "judgment typing: x |-C M :\n    A",
        ],
    );
}

#[test]
fn rules_that_mean_something_else_than_on_paper() {
    let beta = "    | M N   left 90\n\njudgment step: M --> N\n  output N\n\n  (fun x. M) N --> M[N/x]";
    warned(
        SYNTAX,
        &[
            (&format!("    | fun x. M\n{beta}"), "`bind x in M`"),
            ("judgment new: x new M\n\n  x new M   where fresh x", "this always holds"),
            ("function f: f(M) = N\n\n  f(M) = z\n  f(x) = x", "never applies"),
            ("function f: f(M) = N\n\n  f(M) = z\n\ntable more\n  f(x) = x", "`before f-1`"),
        ],
    );
    quiet(
        SYNTAX,
        &[
            &format!("    | fun x. M   bind x in M\n{beta}"),
            "function f: f(M) = N\n\n  f(x) = x\n\ntable instead before f-1\n  f(M) = z",
        ],
    );
}

#[test]
fn an_error_names_the_missing_blank_line() {
    let finished = on_sample(&["list", "no-blank-line.rules"]).expect(2);
    assert_contains(&finished.stderr, &["no-blank-line.rules:5:3", "a blank line must come"]);
}

#[test]
fn a_rule_may_be_named_like_a_metavariable_or_with_symbols() {
    assert_contains(&on_sample(&["judge", "rule-name.rules", "plus fine"]).expect(0).stdout, &["[op1]"]);
    let rules =
        format!("{SYNTAX}\njudgment typing: M : A\n\n  ->I: z : A -> B\n  Zero : z : int\n  x: int\n");
    for (query, rule) in [("z : int -> int", "[->I]"), ("z : int", "[Zero]"), ("a : int", "[typing-3]")] {
        assert_contains(&greff_on(&rules, "judge", &[query]).expect(0).stdout, &[rule]);
    }
    assert_contains(
        &greff_on(&format!("{rules}  M1: z : innt\n"), "list", &[]).expect(2).stderr,
        &["`innt` is not"],
    );
}

#[test]
fn a_judgment_that_denies_itself_through_the_order_of_clauses_is_undecided() {
    for query in ["a p", "f(a)"] {
        let finished = on_sample(&["judge", "coinductive-function.rules", query]).expect(3);
        assert_contains(&finished.stdout, &["rests on its own negation"]);
        assert_contains(
            &finished.stderr,
            &["its own negation, through the order", "coinductive-function.rules:13:3"],
        );
    }
    on_sample(&["judge", "coinductive-function.rules", "b p"]).expect(1);
    on_sample(&["judge", "coinductive-function.rules", "f(b) = no"]).expect(0);
    let apart = sample("coinductive-function.rules").replace("f(M) = no", "f(b) = no");
    quiet(&apart.replace("f(M) = yes   where M p", "f(a) = yes   where a p"), &[""]);
}

#[test]
fn denied_warnings_stop_every_command() {
    let scratch = Scratch::new();
    run_line(scratch.folder(), "greff new mine").expect(0);
    let run = |line: &str| run_line(&scratch.folder().join("mine"), line);
    run("greff-prove --calculus . laws.goals --goal negation --certificates .. --deny-warnings").expect(0);
    scratch.write("mine/slip.rules", "syntax\n  Extra ex ::= none | more ...\n");
    for line in [
        "greff list .",
        "greff run --calculus . example.term",
        "greff lattice --calculus . example.term",
        "greff judge . true-->_",
        "greff gen .",
        "greff check .",
        "greff matrix .",
        "greff mutate .",
        "greff tables . --output tables.sty",
        "greff tables main.rules --diff=.",
        "greff verify --calculus . ../negation.json",
        "greff-prove --calculus . laws.goals",
    ] {
        let finished = run(&format!("{line} --deny-warnings")).expect(2);
        assert_contains(&finished.stderr, &["these dots", "1 warning under `--deny-warnings`"]);
        assert_eq!(finished.stdout, "");
    }
    assert!(!scratch.folder().join("mine/tables.sty").exists());
    run("greff list .").expect(0);
}

#[test]
fn rules_that_are_loaded_later_warn_too() {
    let scratch = Scratch::new();
    scratch.write("lambda.rules", sample("lambda.rules"));
    scratch.write("slip.rules", "import \"lambda.rules\"\nsyntax\n  Extra ex ::= more ...\n");
    let against = scratch.write("a.props", "property p\n  against \"slip.rules\"\n  like preservation\n");
    let matrix =
        scratch.write("m.props", "matrix m\n  column c   tests preservation\n  row r   is \"slip.rules\"\n");
    for (command, file) in [("check", against), ("matrix", matrix)] {
        let finished = greff(&[command, &file, "--cases", "50"]).expect(0);
        assert_eq!(finished.stderr.matches("these dots").count(), 1, "{}", finished.stderr);
        greff(&[command, &file, "--deny-warnings"]).expect(2);
    }
}

/// What a command may be given below `folder`: folders with a main file, their variants, and loose files.
fn targets(folder: &str, found: &mut Vec<String>) {
    let paths = files_in(folder);
    let is_calculus = paths.iter().any(|path| path.file_stem().is_some_and(|stem| stem == "main"));
    if is_calculus {
        found.push(folder.to_owned());
    }
    for path in paths {
        let name = relative(&path);
        if path.is_dir() {
            targets(&name, found);
        } else if !is_calculus && (name.ends_with(".rules") || name.ends_with(".props")) {
            found.push(name);
        }
    }
}

#[test]
fn nothing_that_is_bundled_gives_a_warning() {
    let mut names = Vec::new();
    for line in greff(&["list", "--json", "--deny-warnings"]).expect(0).lines() {
        names.extend(
            line["variants"].as_array().unwrap().iter().map(|name| name.as_str().unwrap().to_owned()),
        );
    }
    targets("examples", &mut names);
    targets("templates", &mut names);
    // This one is only a piece that its neighbours import.
    names.retain(|name| name != "examples/stlc/common.rules");
    // These add to a calculus that they do not import.
    for name in names.iter_mut().filter(|name| name.starts_with("examples/effect-algebras/")) {
        *name = format!("effect-algebras/escpr+{name}");
    }
    assert!(names.len() > 100);

    std::thread::scope(|scope| {
        for names in names.chunks(names.len() / 4) {
            scope.spawn(move || greff_over(&["list", "--deny-warnings"], names).expect(0));
        }
    });
}

#[test]
fn a_large_grammar_loads_and_is_still_checked_for_ambiguity() {
    let forms = (0..1000).map(|n| format!("    | pre{n} M\n    | M in{n} N   left {}\n", 1 + n % 5));
    let start = format!("{SYNTAX}{}", forms.collect::<String>());
    let rules = format!("{start}\njudgment ok: M ok\n\n  Ok: pre7 M in999 N ok\n");
    greff_on(&rules, "judge", &["pre7 z in999 z ok"]).expect(0);
    for clash in ["    | M + N   right 3", "    | pre500 M else N", "    | M in700 N !   left 1"] {
        let error = load_error(&format!("{start}{clash}\n"));
        assert_contains(error.message(), &["ambiguous"]);
    }
}
