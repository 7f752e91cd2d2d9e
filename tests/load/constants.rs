//! Names that rules mention.

use crate::support::{Scratch, assert_contains, greff};

const RULES: &str = "
syntax
  Var x, y ::= <name>
  Term M ::= x | fun x. M   bind x in M

syntax reserved
  Var ::= ... | main

judgment entry: M starts

  Start: main starts
  Under: fun x. M starts   where M starts
";

#[test]
fn a_constant_is_the_free_name_of_that_spelling() {
    let scratch = Scratch::new();
    let path = scratch.write("names.rules", RULES);
    for (term, status) in [("main", 0), ("fun y. main", 0), ("other", 1), ("fun main. main", 1)] {
        greff(&["judge", &path, &format!("{term} starts")]).expect(status);
    }
    let tables = greff(&["tables", &path, "--table", "reserved", "--format", "markdown"]).expect(0);
    assert_contains(&tables.stdout, &["main"]);
}

#[test]
fn a_constant_is_one_word_that_no_rule_binds() {
    let scratch = Scratch::new();
    for (right, wrong, message) in [
        ("| main", "| main x", "only single names"),
        ("| main", "| y2", "is a metavariable"),
        ("fun x. M starts", "fun main. M starts", "a binder is a metavariable"),
    ] {
        let path = scratch.write("names.rules", RULES.replace(right, wrong));
        let error = greff(&["judge", &path, "main starts"]).expect(2).stderr;
        assert_contains(&error, &[message, "names.rules:"]);
    }
}
