//! `greff matrix`, and calculi that are joined with `+`.

use crate::support::{Finished, Scratch, assert_contains, run_in, words};

const BASE: &str = r#"
syntax
  Bit b ::= on | off

function flip: flip(b) = b'

  On: flip(on) = off
  Off: flip(off) = on

property involution
  for all b
  then flip(flip(b)) = b
  exhaustive 1

property moves
  for all b
  then flip(b) != b
  cases 10
"#;

const MATRIX: &str = r#"
import "base.rules"

matrix flips "Flips & 100% <more>"
  column twice "Twice_"   tests involution, moves
  column stuck            tests involution   with stuck-on
  row plain               is "base.rules"   fails stuck
  row lazy "Lazy $"       is "base.rules"+stuck-off   fails twice
"#;

fn files() -> Scratch {
    let scratch = Scratch::new();

    scratch.write("base.rules", BASE);
    scratch.write("all.props", MATRIX);
    scratch.write("variants/stuck-on.rules", "override\n  On: flip(on) = on\n");
    scratch.write("variants/stuck-off.rules", "override\n  Off: flip(off) = off\n");
    scratch
}

fn run(scratch: &Scratch, line: &str) -> Finished {
    run_in(scratch.folder(), "greff", &words(line))
}

fn verdicts(finished: &Finished) -> Vec<String> {
    let text = |cell: &serde_json::Value| format!("{} {} {}", cell["row"], cell["column"], cell["verdict"]);
    finished.lines().iter().map(|cell| text(cell).replace('"', "")).collect()
}

#[test]
fn each_cell_joins_its_row_and_column() {
    let scratch = files();
    let found = run(&scratch, "matrix all.props --json").expect(0);
    let expected = ["plain twice passed", "plain stuck failed", "lazy twice failed", "lazy stuck passed"];
    assert_eq!(verdicts(&found), expected);
    assert_eq!(found.lines()[0]["cases"], 12);
    let replay = found.lines()[1]["reports"][0]["replay"].as_str().unwrap().replace('\'', "");
    assert!(run(&scratch, replay.strip_prefix("greff ").unwrap()).expect(1).stdout.contains("b = off"));
    assert_eq!(
        run(&scratch, "matrix all.props --jobs 1").expect(0).stdout,
        run(&scratch, "matrix all.props --jobs 3").expect(0).stdout
    );
}

#[test]
fn a_claim_that_is_wrong_either_way_is_status_one() {
    let scratch = files();
    scratch.write("unclaimed.props", MATRIX.replace("   fails stuck", ""));
    run(&scratch, "matrix unclaimed.props").expect(1);
    scratch.write("overclaimed.props", MATRIX.replace("fails twice", "fails twice, stuck"));
    assert!(
        run(&scratch, "matrix overclaimed.props").expect(1).stdout.contains("but a failure was expected")
    );
}

#[test]
fn imported_rows_give_way_to_the_importer() {
    let scratch = files();
    scratch.write("mine.rules", "import \"all.props\"\n");
    let found = run(&scratch, "matrix mine.rules --column twice --json").expect(0);
    assert_eq!(verdicts(&found), ["mine.rules twice passed"]);
}

#[test]
fn with_no_block_the_columns_are_the_properties() {
    let found = run(&files(), "matrix base.rules base.rules+stuck-on --column moves --json").expect(1);
    assert_eq!(verdicts(&found), ["base.rules moves passed", "base.rules+stuck-on moves failed"]);
}

#[test]
fn a_cell_that_runs_out_of_time_is_undecided() {
    let found = run(&files(), "matrix base.rules --column involution --time 0 --json").expect(3);
    assert_eq!(verdicts(&found), ["base.rules involution undecided"]);
}

#[test]
fn labels_stay_text() {
    let scratch = files();
    let latex = run(&scratch, "matrix all.props --format latex").expect(0).stdout;
    assert_contains(&latex, &[r"Lazy \$", r"Twice\_", r"100\%"]);
    let html = run(&scratch, "matrix all.props --format html").expect(0).stdout;
    assert!(html.contains("<td>failed [1]</td>") && !html.contains("<more>"), "{html}");
}

#[test]
fn a_path_may_have_a_plus_in_it() {
    let scratch = files();
    scratch.write("c++.rules", BASE);
    run(&scratch, "check c++.rules").expect(0);
    run(&scratch, "check c++.rules+stuck-on").expect(1);
    assert!(run(&scratch, "check base.rules+nothing").expect(2).stderr.contains("`nothing`"));
    run(&scratch, "check base.rules+").expect(2);
}

#[test]
fn mistakes_are_placed() {
    let scratch = files();
    for (right, wrong, message) in [
        ("tests involution, moves", "tests involution, mover", "no property `mover`"),
        ("with stuck-on", "with stuck-up", "`stuck-up` is not"),
        ("fails twice", "fails thrice", "no column `thrice`"),
        ("row lazy", "row plain", "has a row `plain` already"),
        ("is \"base.rules\"   fails stuck", "fails stuck", "two spaces and `is`"),
        ("+stuck-off", "+\"gone.rules\"", "gone.rules"),
    ] {
        scratch.write("wrong.props", MATRIX.replace(right, wrong));
        let error = run(&scratch, "matrix wrong.props").expect(2).stderr;
        assert_contains(&error, &[message, "wrong.props:"]);
    }
    for flag in ["--row", "--column", "--name"] {
        run(&scratch, &format!("matrix all.props {flag} missing")).expect(2);
    }
}
