//! A cast that fails names the phrase that it came from, and the operation that broke it.

use crate::support::{Scratch, assert_contains, greff};
use serde_json::Value;

/// The operation, the text from the blamed place on, and the line of the type that is enforced.
fn fault(program: &str) -> (String, String, Option<u64>) {
    let scratch = Scratch::new();
    let line = greff(&["run", "--json", &scratch.write("p", program)]).expect(1).first_line();
    assert_eq!(line["outcome"], "error");
    let number = |value: &Value| value.as_u64().unwrap() as usize - 1;
    let text = program.lines().nth(number(&line["blame"]["line"])).unwrap();
    let operation = line["operation"].as_str().unwrap().to_owned();
    (operation, text[number(&line["blame"]["column"])..].to_owned(), line["against"]["line"].as_u64())
}

const LIBRARY: &str = "module Lib {
  effect log : bool ~> bool;
  define noisy = fun (x : bool) => (raise log(x) :: [?]);
  define call = fun (g : bool -[]> bool) => g true;
}
main {
  import effect Lib.log : bool ~> bool;
  import Lib.noisy as loud : bool -[?]> bool;
";

#[test]
fn the_cast_that_fails_is_told_from_those_around_it() {
    for (rest, blamed, against) in [
        ("import Lib.noisy : bool -[]> bool;\n(noisy true :: [log])", "import Lib.noisy : bool -[]>", None),
        ("((loud true :: []) :: [log])", "(loud true :: []) ::", None),
        ("let f = (loud :: bool -[]> bool) in\nlet g = (f :: bool -[?]> bool) in g true", "(loud ::", None),
        ("import Lib.call : (bool -[?]> bool) -[]> bool;\ncall loud", "import Lib.call", Some(4)),
        ("let h = fun (g : bool -[]> bool) => g true in\nh loud", "h loud", Some(9)),
        ("handle loud true to [] ! bool { ret x => x }", "handle loud", None),
    ] {
        let (operation, text, line) = fault(&format!("{LIBRARY}{rest}\n}}"));
        assert!(text.starts_with(blamed), "{rest}\nblames {text}");
        assert_eq!((operation.as_str(), line), ("log", against), "{rest}");
    }
}

#[test]
fn a_cast_of_a_request_names_both_imports() {
    let finished = greff(&["run", "examples/greff/programs/two-views.greff"]).expect(1);
    assert_eq!(finished.stdout, "error\n");
    assert_contains(
        &finished.stderr,
        &["`print`", "two-views.greff:15:3", "import effect Ops.fork : (bool -[]> bool) ~> bool;"],
    );
}

#[test]
fn a_core_cast_is_its_own_source_and_a_written_error_has_none() {
    let core = "core { e : bool ~> bool } []\n(down (bool -[?]> bool => bool -[]> bool) fun (x : bool) [?] => raise e(x)) true";
    assert!(fault(core).1.starts_with("down (bool"));
    let scratch = Scratch::new();
    let finished = greff(&["run", "--json", &scratch.write("p", "core { } [] error")]).expect(1);
    assert_eq!((&finished.lines()[0]["blame"], finished.stderr.as_str()), (&Value::Null, ""));
}
