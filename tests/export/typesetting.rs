//! `greff tables`, and `--format` on `judge` and `run`, as a user runs them.

use crate::support::{Finished, Scratch, assert_contains, fenced_blocks, greff, read, run_in, words};

const LAMBDA: &str = "tests/export/files/lambda.rules";
const EAGER: &str = "tests/export/files/eager.rules";
const AWKWARD: &str = "tests/export/files/awkward.rules";

fn output(arguments: &[&str]) -> String {
    greff(arguments).expect(0).stdout
}

/// The tables in `format`, without the layout macros, styles and scripts that all calculi share.
fn tables(calculus: &str, format: &str, more: &[&str]) -> String {
    let text = output(&[&["tables", calculus, "--format", format], more].concat());
    match format {
        "latex" => text[text.find("% Symbols").unwrap()..].to_owned(),
        "html" => text[text.find("<body>").unwrap()..text.find("<script>").unwrap()].to_owned(),
        _ => text,
    }
}

/// Runs `greff tables` on a file that imports the calculus `lambda` and then says `text`.
fn restyled(text: &str, more: &[&str]) -> Finished {
    let scratch = Scratch::new();
    scratch.write("lambda.rules", read(LAMBDA));
    scratch.write("mine.rules", format!("import \"lambda.rules\"\n{text}\n"));
    run_in(scratch.folder(), "greff", &[&["tables", "mine.rules"], more].concat())
}

#[test]
fn tables_in_every_format() {
    for format in ["latex", "markdown", "html", "json", "dot"] {
        insta::assert_snapshot!(format!("lambda-{format}"), tables(LAMBDA, format, &[]));
    }
}

#[test]
fn awkward_names_in_every_format() {
    for format in ["latex", "markdown", "html", "json", "dot"] {
        insta::assert_snapshot!(format!("awkward-{format}"), tables(AWKWARD, format, &[]));
    }
    assert!(tables(AWKWARD, "html", &[]).contains("&lt;/script&gt;&lt;img&gt;"));
    let json: serde_json::Value = serde_json::from_str(&tables(AWKWARD, "json", &[])).unwrap();
    assert_eq!(json["tables"][1]["rules"][0]["name"], r##"_%&\{}<>"#"é"##);
}

#[test]
fn a_variant_against_its_base() {
    let markdown = tables(EAGER, "markdown", &["--diff"]);
    insta::assert_snapshot!("difference-markdown", markdown);
    let latex = tables(EAGER, "latex", &["--diff"]);
    insta::assert_snapshot!("difference-latex", latex[latex.find(r"\greffsettable").unwrap()..]);
    assert_eq!(tables(EAGER, "markdown", &[&format!("--diff={LAMBDA}")]), markdown);
    assert!(tables(LAMBDA, "markdown", &[&format!("--diff={LAMBDA}")]).contains("nothing to show"));
    for no_variant in ["greff", LAMBDA] {
        let ran = greff(&["tables", no_variant, "--diff"]);
        assert!(ran.status == 2 && ran.stderr.contains("--diff=BASE"), "{}", ran.stderr);
    }
}

#[test]
fn a_rule_of_greff_is_in_the_papers_notation() {
    let conclusion = |rule, more: &[&str]| {
        let text = tables("greff", "json", &[&["--rule", rule], more].concat());
        let json: serde_json::Value = serde_json::from_str(&text).unwrap();
        json["tables"][0]["rules"][0]["conclusion"]["latex"].as_str().unwrap().replace(' ', "")
    };
    assert_eq!(conclusion("T-Up", &[]), r"\Gamma\vdash_{\sigma}\langleB\leftarrowtailA\rangleM:B");
    assert_eq!(conclusion("ErrBot", &[]), r"\mho\sqsubseteqN");
    assert!(conclusion("T-Fun", &[]).contains(r"\lambda_{\tau}x\,{:}\,A.\,M"));
    assert!(conclusion("T-Fun", &["--hide-annotations"]).contains(r"\lambdax.\,M"));
}

#[test]
fn tables_and_rules_are_selected_by_name() {
    let text = tables(LAMBDA, "markdown", &["--table", "step", "--rule", "T-Var"]);
    assert!(
        text.contains("Step") && text.contains("T-Var") && !text.contains("T-Num") && !text.contains("Beta")
    );
    let ran = greff(&["tables", LAMBDA, "--rule", "T-Vra"]);
    assert!(ran.status == 2 && ran.stderr.contains("did you mean `T-Var`?"), "{}", ran.stderr);
}

#[test]
fn hidden_tables_show_on_request() {
    let shows_beta = |text, more: &[&str]| restyled(text, more).expect(0).stdout.contains("{Beta}");
    let hide = "typeset\n  hide contraction";
    assert!(!shows_beta(hide, &[]));
    assert!(shows_beta(hide, &["--all"]) && shows_beta(hide, &["--rule", "Beta"]));
    assert!(shows_beta("typeset\n  hide contraction\n  show contraction", &[]));

    let scratch = Scratch::new();
    scratch.write("lambda.rules", read(LAMBDA));
    scratch.write("more.props", "judgment helper: M fine\n\n  Helper: M fine\n");
    let shows_helper = |more: &[&str]| {
        run_in(scratch.folder(), "greff", &[&["tables", "."], more].concat())
            .expect(0)
            .stdout
            .contains("Helper")
    };
    assert!(!shows_helper(&[]) && shows_helper(&["--all"]));
}

#[test]
fn an_importer_restyles_a_calculus() {
    let text = "typeset\n  symbol nat   tex \"\\mathbb{N}\"\n  judgment typing: M : A   tex \"#2 \\ni #M\"\n  \
                builtin member   tex \"#m \\ni #x\"";
    let ran = restyled(text, &["--format", "json", "--rule", "T-Num", "--rule", "T-Var"]);
    assert_contains(&ran.stdout, &[r"\\mathbb{N} \\ni n", r"\\Gamma \\ni (x : A)"]);
}

#[test]
fn mistakes_in_a_typeset_block_are_located() {
    let items = [
        r##"judgment typing   tex "#Gamma \vdash #N""##,
        r##"judgment typing   tex "{#M""##,
        r##"judgment typing   tex "100% #M""##,
        r##"judgment typing   tex "#(M""##,
        r##"judgment typing tex "#M""##,
        r##"symbol nat   tex "#""##,
        r##"sort Type   empty "0""##,
        r##"builtin adn   tex "#P""##,
        r##"section Statics"##,
        r##"production Term: M * N   tex "#M""##,
        r##"judgment typng   tex "#M""##,
        r##"hide contration"##,
    ];
    let report = items.map(|item| {
        let ran = restyled(&format!("typeset\n  {item}"), &[]);
        format!("exit {}\n{}", ran.status, ran.stderr)
    });
    insta::assert_snapshot!("mistakes", report.join("\n"));
}

#[test]
fn check_fails_only_when_the_file_is_out_of_date() {
    let scratch = Scratch::new();
    let file = scratch.folder().join("rules.sty");
    let run = |calculus, more: &[&str]| {
        greff(&[&["tables", calculus, "--output", file.to_str().unwrap()], more].concat()).status
    };
    assert_eq!((run(LAMBDA, &["--check"]), file.exists()), (1, false));
    assert_eq!((run(LAMBDA, &[]), run(LAMBDA, &["--check"])), (0, 0));
    let with_crlf = std::fs::read_to_string(&file).unwrap().replace('\n', "\r\n");
    std::fs::write(&file, &with_crlf).unwrap();
    assert_eq!(
        (run(LAMBDA, &["--check"]), run(EAGER, &["--check"]), run("no-such-calculus", &[])),
        (0, 1, 2)
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), with_crlf);
    assert_eq!(greff(&["tables", LAMBDA, "--check"]).status, 2);
}

#[test]
fn a_prefix_renames_macros_but_not_text() {
    let ran = restyled(
        "typeset\n  title \"greffold\"\n  section \"\\greff greff@\" from terms",
        &["--prefix", "lam", "--standalone"],
    );
    assert!(ran.stdout.contains(r"\lamsetrule{T-Var}") && !ran.stdout.contains(r"\greff"));
    assert!(ran.stdout.contains("{greffold}") && ran.stdout.contains("greff greff@"));
    assert_eq!(greff(&["tables", LAMBDA, "--prefix", "l2"]).status, 2);
}

#[test]
fn a_reduction_graph_has_every_branch() {
    let graph = output(&["judge", LAMBDA, "choose(1 + 1, choose(2, 3)) -->! _", "--format", "dot"]);
    insta::assert_snapshot!("reduction-graph", graph);
}

#[test]
fn typeset_results_keep_their_exit_status() {
    for format in ["latex", "html", "dot"] {
        let judged = greff(&["judge", LAMBDA, ". |- 1 1 : _", "--format", format]);
        assert!(judged.status == 1 && judged.stdout.contains("T-App"), "{}", judged.stdout);
        let ran = greff(&["run", "examples/greff/programs/unhandled.greff", "--format", format]);
        assert!(ran.status == 1 && ran.stdout.contains("Outcome: unhandled"), "{}", ran.stdout);
    }
    assert_eq!(greff(&["judge", LAMBDA, ". |- 1 : _", "--format", "html", "--json"]).status, 2);
}

#[test]
fn a_long_trace_is_cut_but_the_run_is_not() {
    let scratch = Scratch::new();
    let program = scratch.write("omega", "(fun (x : nat) => x x) (fun (x : nat) => x x)");
    let ran = greff(&["run", "--calculus", LAMBDA, &program, "--format", "dot"]);
    assert!(
        ran.status == 3 && ran.stdout.contains("first 1000 steps") && ran.stdout.contains("n1_0 -> n1_0"),
        "{}",
        ran.stdout
    );
}

/// Runs each `sh` block of the manual in a folder that has its `rules` blocks as files.
#[test]
fn the_manuals_examples_run() {
    let manual = read("docs/typesetting.md");
    let blocks = |language: &str| -> Vec<&str> {
        fenced_blocks(&manual).filter(|(heading, _)| *heading == language).map(|(_, body)| body).collect()
    };
    let scratch = Scratch::new();
    scratch.write("reader.greff", read("examples/greff/programs/reader.greff"));
    for file in blocks("rules") {
        let name = file.lines().next().unwrap().strip_prefix("# ").unwrap();
        scratch.write(name, file);
    }
    let commands: Vec<&str> = blocks("sh")
        .into_iter()
        .flat_map(str::lines)
        .filter_map(|line| line.strip_prefix("greff "))
        .collect();
    assert!(commands.len() > 5);
    for command in commands {
        let words = words(command);
        let end = words.iter().position(|word| [">", "#"].contains(word)).unwrap_or(words.len());
        let ran = run_in(scratch.folder(), "greff", &words[..end]);
        assert!(ran.status == 0 && ran.stderr.is_empty(), "{command}\n{}", ran.stderr);
    }
}
