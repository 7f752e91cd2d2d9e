//! Which terms the decoder of certificates lets through, and how the kernel decides a denied premise.

use super::encoding::{Decoder, Entry};
use crate::load::Calculus;

const RULES: &str = "\
syntax
  Var x ::= <name>
  Label l ::= <name>
  Int n ::= <integer>
  Term M ::= x | num n | fun x . M  bind x in M | block l . M  bind l in M | all(Ms)
  Terms Ms ::= <list> M  separator \",\"
  Value V <: Term ::= num n
";

const NOTATIONS: [&str; 6] = [
    "Term ::= <Var>",
    "Term ::= num <Int>",
    "Term ::= fun <Var> . <Term>",
    "Term ::= block <Label> . <Term>",
    "Term ::= all ( <Terms> )",
    "Terms ::= <Term>",
];
const VAR: usize = 0;
const NUM: usize = 1;
const FUN: usize = 2;
const BLOCK: usize = 3;
const ALL: usize = 4;
const ITEM: usize = 5;

/// For each of `wanted` in turn, whether one decoder takes that entry for a term of that sort.
fn accepted<const N: usize>(entries: &[Entry], wanted: [(usize, &str); N]) -> [bool; N] {
    let calculus = Calculus::from_text("test.rules", RULES).unwrap();
    let Ok(mut decoder) = Decoder::new(&calculus.syntax, &NOTATIONS.map(str::to_owned), entries) else {
        panic!("the table is malformed");
    };
    wanted.map(|(index, sort)| decoder.term(index, calculus.syntax.sort_named(sort).unwrap()).is_ok())
}

fn form(notation: usize, field: usize) -> Entry {
    Entry::Form(notation, vec![field])
}

#[test]
fn a_bound_name_needs_a_binder_of_its_sort() {
    let entries = [
        Entry::Bound(0),
        form(VAR, 0),
        Entry::Bind("x".into(), 1),
        form(FUN, 2),
        form(BLOCK, 2),
        form(FUN, 1),
    ];
    // The body that fits under `fun` is remembered, and must not pass for that reason anywhere else.
    let wanted = [(3, "Term"), (4, "Term"), (3, "Term"), (1, "Term"), (5, "Term")];
    assert_eq!(accepted(&entries, wanted), [true, false, true, false, false]);
}

#[test]
fn a_term_that_was_refused_is_refused_again() {
    let entries = [Entry::Name("Label".into(), "a".into(), 0), form(VAR, 0)];
    assert_eq!(accepted(&entries, [(1, "Term"), (1, "Term"), (0, "Label")]), [false, false, true]);
}

#[test]
fn a_list_holds_entries_and_is_neither_a_map_nor_an_entry() {
    let entries = [
        Entry::Int(1),
        form(NUM, 0),
        form(ITEM, 1),
        Entry::List(vec![2, 2]),
        form(ALL, 3),
        Entry::List(vec![1]),
        Entry::List(vec![3]),
        Entry::Map(vec![2]),
    ];
    let wanted = [(4, "Term"), (2, "Terms"), (3, "Terms"), (6, "Terms"), (5, "Terms"), (7, "Terms")];
    assert_eq!(accepted(&entries, wanted), [true, false, true, false, false, false]);
}

#[test]
fn a_sub_sort_is_left_to_the_rules() {
    let entries = [Entry::Name("Var".into(), "y".into(), 0), form(VAR, 0)];
    assert_eq!(accepted(&entries, [(1, "Value"), (0, "Value")]), [true, false]);
}

/// That a line cites no derivation of a premise does not show that there is none.
#[test]
fn a_denied_declarative_premise_must_have_no_derivation() {
    let rules = "syntax\n  Type A ::= bool | int\n\n\
                 judgment special: A special\n  declarative\n\n  Bool: bool special\n\n\
                 judgment plain: A plain\n  declarative\n\n  Plain: A plain   where not A special\n";
    let calculus = crate::load::Calculus::from_text("plain.rules", rules).unwrap();
    let is_accepted = |judgment: &str| {
        let query =
            crate::run::Query::parse(&calculus, &crate::source::Source::new("line", judgment)).unwrap();
        let (rule, conclusion) = (calculus.rule_named("Plain").ok(), query.statement().unwrap());
        let line =
            super::Line { rule, conclusion, premises: Vec::new(), names: Vec::new(), witnesses: Vec::new() };
        super::check(&calculus, &super::Listing { lines: vec![line], ..Default::default() }, None).is_ok()
    };
    assert!(is_accepted("int plain"));
    assert!(!is_accepted("bool plain"));
}
