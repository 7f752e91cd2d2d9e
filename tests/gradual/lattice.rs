//! `greff lattice`.

use crate::support::{Scratch, assert_contains, greff};
use serde_json::{Value, json};

const TWO_VIEWS: &str = "examples/greff/programs/two-views.greff";

/// Types nest here, and the calculus has no modules and states no claims.
const TAGS: &str = r#"
syntax
  Type A, B ::= ? | int | A * B   left
  Term M, N ::= check A | yes | no

judgment step: M --> N
  output N

  Check: check A --> yes

judgment evaluation: M -->! N
  output N
  evaluates step

run
  program M
  evaluate M -->! N
  value N when N = yes or N = no

function loosening: loosen(A) = B

  Loosen: loosen(A) = ?

lattice
  program M
  loosen loosening
"#;

fn findings(lines: &[Value]) -> Vec<Value> {
    lines.iter().flat_map(|line| line["findings"].as_array().unwrap()).cloned().collect()
}

#[test]
fn each_mixture_of_modules_is_run() {
    let text = greff(&["lattice", TWO_VIEWS]).expect(0).stdout;
    assert_eq!(
        text,
        "version  main       outcome\n1        precise    error on print, from 15:3\n2        imprecise  true\n\
         2 versions, 1 edge: no violation of the gradual guarantees\n"
    );
}

#[test]
fn each_set_of_annotations_is_run_and_can_be_shown() {
    let lines = greff(&["lattice", TWO_VIEWS, "--by", "annotation", "--json"]).expect(0).lines();
    assert_eq!(lines.len(), 16);
    assert_eq!(lines.iter().map(|line| line["from"].as_array().unwrap().len()).sum::<usize>(), 32);
    let scratch = Scratch::new();
    for line in lines.iter().step_by(3) {
        let is_mended = line["loosened"].as_array().unwrap().iter().any(|site| site["line"] == 14);
        assert_eq!(line["outcome"], if is_mended { "value" } else { "error" }, "{line}");
        let shown =
            greff(&["lattice", TWO_VIEWS, "--by", "annotation", "--show", &line["version"].to_string()]);
        let run = greff(&["run", "--json", &scratch.write("p", shown.expect(0).stdout)]);
        assert_eq!(run.lines()[0]["outcome"], line["outcome"]);
    }
}

#[test]
fn a_sample_is_seeded_and_has_both_ends() {
    let sample = |seed| {
        let arguments =
            ["lattice", TWO_VIEWS, "--by", "annotation", "--json", "--limit", "7", "--seed", seed];
        greff(&arguments).expect(0).lines()
    };
    let lines = sample("1");
    let count = |line: &Value| line["loosened"].as_array().unwrap().len();
    assert_eq!((lines.len(), count(&lines[0]), count(&lines[6])), (7, 0, 4));
    assert!(lines[1..].iter().all(|line| line["sampled"] == true && line["from"] != json!([])));
    assert_eq!(lines, sample("1"));
    assert_ne!(lines, sample("2"));
}

#[test]
fn the_errata_show_as_violations() {
    let scratch = Scratch::new();
    let effects = "effect b : bool ~> bool; effect c : bool ~> bool;";
    let program = scratch.write("p", format!("main {{ {effects} raise c((raise b(true) :: [b])) }}"));
    greff(&["lattice", &program]).expect(0);
    let text = greff(&["lattice", &program, "--calculus", "greff/join-unit"]).expect(1).stdout;
    assert_contains(&text, &["VIOLATION", "from 1 to 2, the static guarantee fails"]);
    let dot =
        greff(&["lattice", &program, "--calculus", "greff/join-unit", "--format", "dot"]).expect(1).stdout;
    assert_contains(&dot, &["v1 -> v2 [color=red"]);
    let handled =
        "handle raise c((raise b(true) :: [b])) to [] ! bool { ret x => x | b(x, k) => x | c(x, k) => x }";
    let program = scratch.write("p", format!("main {{ {effects} {handled} }}"));
    let arguments = ["lattice", &program, "--calculus", "greff/join-unit", "--by", "annotation", "--json"];
    let found = findings(&greff(&arguments).expect(1).lines());
    assert!(
        found.contains(&json!({ "from": 1, "kind": "dynamic", "reason": "value becomes error" })),
        "{found:?}"
    );
}

#[test]
fn an_annotation_inside_another_is_loosened_with_it() {
    let scratch = Scratch::new();
    let program = scratch.write("p", "check int * int");
    let lattice = |more: &str| {
        greff(&[
            "lattice",
            &program,
            "--json",
            "--calculus",
            &scratch.write("tags.rules", format!("{TAGS}{more}")),
        ])
    };
    let from = lattice("").expect(0).column("from");
    assert_eq!(from, [json!([]), json!([1]), json!([1]), json!([2, 3]), json!([4])]);
    let other = lattice("table more   before Check\n  Dyn: check ? --> no\n").expect(1).lines();
    assert_eq!(findings(&other), [json!({ "from": 4, "kind": "dynamic", "reason": "the results differ" })]);
    let endless = lattice("table more   before Check\n  Dyn: check ? --> check ?\n").expect(3).lines();
    assert_eq!(findings(&endless)[0]["kind"], "undecided");
    let picky = "run\n  program M\n  accept M != check ?\n  evaluate M -->! N\n  value N when N = yes\n";
    assert_eq!(findings(&lattice(picky).expect(1).lines())[0]["kind"], "static");
}

#[test]
fn unusable_input_is_refused() {
    let scratch = Scratch::new();
    let core = scratch.write("core", "core { } [] true");
    assert!(greff(&["lattice", &core]).expect(2).stderr.contains("no `lattice` block"));
    assert!(greff(&["lattice", TWO_VIEWS, "--show", "3"]).expect(2).stderr.contains("from 1 to 2"));
    greff(&["lattice", TWO_VIEWS, "--limit", "1"]).expect(2);
    let rules = scratch.write("tags.rules", TAGS.replace("loosen loosening", "loosen step"));
    assert!(
        greff(&["lattice", &core, "--calculus", &rules]).expect(2).stderr.contains("expected a function")
    );
}

#[test]
fn each_annotation_of_a_lattice_has_its_own_place() {
    let scratch = Scratch::new();
    let rules = "syntax\n  Type T ::= ? | Int | T -> T'   right\n  Var x ::= <name>\n  \
        Term M, N ::= x | fun x : T. M   bind x in M | (M is T)\n\
        judgment step: M --> N\n  output N\njudgment evaluation: M -->! N\n  output N\n  evaluates step\n\
        function loosening: loosen(T) = T'\n\n  loosen(T) = ?\n\
        run\n  program M\n  evaluate M -->! N\n  error when N = N\n\
        lattice\n  program M\n  loosen loosening\n";
    let rules = scratch.write("places.rules", rules);
    let program = scratch.write("places.term", "(((fun x : Int. x) is Int -> Int))");
    let lines = greff(&["lattice", "--calculus", &rules, &program, "--json"]).expect(0).lines();
    let loosened = lines.last().unwrap()["loosened"].as_array().unwrap().iter();
    assert_eq!(loosened.map(|unit| unit["column"].as_u64().unwrap()).collect::<Vec<_>>(), [12, 23, 23, 30]);
}
