//! Files as people save them give the same result as clean ones, or a message that names the cause.

use crate::support::{Scratch, assert_contains, greff, prove};

const RULES: &str = "# Größen\nsyntax\n  Type A, B ::= bool | A -> B   right\n\n\
    judgment size \"Größe\": |- A <= B\n\n  Same: |- A <= A\n  Arrow: |- A <= A -> B\n";
const PROGRAM: &str = "# Größen\nmain {\n  let f = fun (x : bool) => x in\n  f true\n}\n";
const GOALS: &str =
    "# Größen\ntype F = bool -[]> bool;\ngoal same (f : F) :\n  f true <= f true at [] ! bool;\n";

/// The same text as editors save it, each way with its name.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (comment, rest) = text.split_once('\n').unwrap();
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("tabs", text.replace("  ", "\t").into()),
        ("non-breaking spaces", format!("{comment}\n{}", rest.replace(' ', "\u{a0}")).into()),
        ("no final newline", text.trim_end().into()),
        (
            "a comment in Latin-1",
            comment.chars().map(|c| c as u8).chain(format!("\n{rest}").bytes()).collect(),
        ),
        (
            "Unicode symbols",
            text.replace("|-", "⊢").replace("<=", "⊑").replace("->", "→").replace("=>", "⇒").into(),
        ),
    ]
}

#[test]
fn rules_programs_and_goals_read_the_same_however_they_are_saved() {
    let scratch = Scratch::new();
    for (way, bytes) in savings(RULES) {
        let judged = greff(&["judge", &scratch.write("a.rules", bytes), "|- bool <= bool -> bool"]);
        assert!(judged.stdout.contains("[Arrow]"), "{way}: {}", judged.stderr);
    }
    for (way, bytes) in savings(PROGRAM) {
        let ran = greff(&["run", &scratch.write("a.greff", bytes)]);
        assert_eq!(ran.stdout, "true\n", "{way}: {}", ran.stderr);
    }
    for (way, bytes) in savings(GOALS) {
        let proved = prove(&[&scratch.write("a.goals", bytes)]);
        assert_eq!(proved.status, 0, "{way}: {}", proved.stderr);
    }
}

#[test]
fn a_letter_that_stands_for_a_symbol_needs_no_space_after_it() {
    let program = Scratch::new();
    assert_eq!(
        greff(&["run", &program.write("a.gtt", "(λx:1 × 1. ret tt) ((), ())")]).expect(0).stdout,
        "tt\n"
    );
}

#[test]
fn what_cannot_be_seen_is_named() {
    let scratch = Scratch::new();
    let latin1: Vec<u8> = RULES.chars().map(|c| c as u8).collect();
    let cases = [
        (RULES.replace("\"Größe\"", "“Größe”").into_bytes(), "curly quote"),
        (RULES.replace("Same: |-", "Same: \u{200b}|-").into_bytes(), "U+200B"),
        (RULES.replace("  Arrow", "\tArrow").into_bytes(), "indented by a tab"),
        (RULES.replace("A -> B\n", "A –> B\n").into_bytes(), "a dash"),
        (latin1, "save the file as UTF-8"),
    ];
    for (bytes, cause) in cases {
        let error = greff(&["tables", &scratch.write("a.rules", bytes)]).expect(2).stderr;
        assert_contains(&error, &[cause, "a.rules:"]);
    }
}

#[test]
fn a_misspelt_variable_gets_a_suggestion_and_a_stray_symbol_gets_none() {
    let scratch = Scratch::new();
    let error =
        greff(&["run", &scratch.write("a.greff", "main { let answer = true in anwser }")]).expect(1).stderr;
    assert_contains(&error, &["did you mean `answer`?"]);
    let error = greff(&["run", &scratch.write("a.greff", "main { true ♣ }")]).expect(2).stderr;
    assert!(!error.contains("did you mean"), "{error}");
}

#[test]
fn saving_a_counterexample_keeps_the_bytes_that_the_file_has() {
    let scratch = Scratch::new();
    let text = format!("{RULES}\nproperty all-related\n  for all A, B\n  then |- A <= B\n");
    for (way, bytes) in savings(&text) {
        let path = scratch.write("a.rules", &bytes);
        greff(&["check", &path, "--save", &path]).expect(1);
        assert!(std::fs::read(&path).unwrap().starts_with(&bytes), "{way}");
        let again = greff(&["check", &path, "--cases", "0", "--json"]).expect(1).lines();
        assert_eq!(again[0]["regressions"], 1, "{way}");
    }
}
