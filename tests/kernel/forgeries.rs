//! Lines that are instances of their rules as those are written, and that the rules' modes do not allow.

use crate::support::{assert_contains, load_text};
use greff::{Certificate, ProveOptions, Session, Source, Verdict, Verified};
use serde_json::{Value, json};

const RULES: &str = "
syntax
  Var x ::= <name>
  Term M, N ::= a | b | c | box W | M * N   left 50
  Plain W <: Term ::= a
  Context G ::= <map> x : M   separator \",\"   empty \".\"
  Frame E <: Term ::= hole | E * M

judgment step: M --> N
  output N

  Step: E[a] --> E[b]

judgment turning: M ~> N
  output N

  Turn: a ~> b

judgment final: M final

  Final: M final   where not M ~> N

judgment taking: G less x = G'
  output G'

  Take: G, x : M less x = G

function first: first(M) = N

  Special: first(a) = b
  General: first(M) = c

judgment same: M ~ N
  declarative

  Refl: M ~ M
  Odd: a ~ b   where M ~ M   M != a   M != b   M != c   M != box a   not M = _ * _

function joining: x / x' = x''
  primitive qualify

judgment guessing: x is guessed

  Guess: x is guessed   where fresh x'   x' = x / x

judgment renaming: G renames to G'
  output G'

  Rename: G renames to G'   where for all x : M in G with x' : M in G'. fresh x'
";

/// A judgment, a rule, its arguments, its values and its premises.
type Line<'a> = (&'a str, &'a str, &'a [usize], Value, &'a [usize]);

/// A certificate that is being changed.
struct Forged(Value);

impl Forged {
    fn of(goal: &str) -> Forged {
        let calculus = load_text(RULES);
        let goal = calculus
            .goals(&Source::new("goals", &format!("goal forged {goal};")))
            .unwrap()
            .remove(0)
            .1
            .unwrap();
        let Verdict::Proved(proved) = Session::new(&calculus, ProveOptions::default()).attempt(&goal) else {
            panic!("it is not proved")
        };
        let forged = Forged(serde_json::from_str(&proved.certificate().to_json()).unwrap());
        assert_eq!(forged.rejection(), None);
        forged
    }

    fn add(&mut self, table: &str, entry: Value) -> usize {
        let entries = self.0[table].as_array_mut().unwrap();
        entries.push(entry);
        entries.len() - 1
    }

    fn term(&mut self, production: &str, fields: &[usize]) -> usize {
        let notation = self.add("notations", format!("Term ::= {production}").into());
        self.add("terms", json!({ "form": [notation, fields] }))
    }

    /// Makes `lines` its lines.
    fn derive(&mut self, lines: &[Line]) {
        self.0["lines"] = json!([]);
        for (judgment, rule, arguments, values, premises) in lines {
            self.0["statement"] = json!({ "judgment": judgment, "arguments": arguments });
            let line = json!({ "rule": rule, "conclusion": self.0["statement"], "values": values, "premises": premises });
            self.add("lines", line);
        }
    }

    fn rejection(&self) -> Option<String> {
        match Certificate::parse(&Source::new("forged", &self.0.to_string()))
            .unwrap()
            .verify(&load_text(RULES))
        {
            Verified::Rejected(reason) => reason.lines().next().map(str::to_owned),
            Verified::Accepted(_) => None,
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_value_for_what_is_local_to_a_negation_does_not_weaken_it() {
    let mut forged = Forged::of("b final");
    let [a, b, c] = ["a", "b", "c"].map(|constant| forged.term(constant, &[]));
    forged.derive(&[("final", "Final", &[b], json!({ "M": b, "N": c }), &[])]);
    assert_eq!(forged.rejection(), None);
    forged.derive(&[("final", "Final", &[a], json!({ "M": a, "N": c }), &[])]);
    assert_eq!(
        forged.rejection().unwrap(),
        "line 0: it does not follow by Final from the lines that it cites"
    );
}

#[test]
fn a_later_clause_does_not_apply_where_an_earlier_one_does() {
    let mut forged = Forged::of("b final");
    let [a, b, c] = ["a", "b", "c"].map(|constant| forged.term(constant, &[]));
    forged.derive(&[("first", "General", &[b, c], json!({ "M": b }), &[])]);
    assert_eq!(forged.rejection(), None);
    forged.derive(&[("first", "General", &[a, c], json!({ "M": a }), &[])]);
    assert_eq!(forged.rejection().unwrap(), "line 0: evaluating `first` does not give it");
}

#[test]
fn what_is_left_of_a_map_lacks_the_entry_that_was_taken() {
    let mut forged = Forged::of("y : a less y = .");
    let (whole, name) =
        [0, 1].map(|at| forged.0["statement"]["arguments"][at].as_u64().unwrap() as usize).into();
    let a = forged.term("a", &[]);
    forged.derive(&[(
        "taking",
        "Take",
        &[whole, name, whole],
        json!({ "G": whole, "x": name, "M": a }),
        &[],
    )]);
    assert_eq!(
        forged.rejection().unwrap(),
        "line 0: it does not follow by Take from the lines that it cites"
    );
}

#[test]
fn a_context_has_one_hole() {
    let mut forged = Forged::of("a * a --> b * a");
    let ([a, b], hole) =
        (["a", "b"].map(|constant| forged.term(constant, &[])), forged.add("terms", "hole".into()));
    let [before, once, twice, one, two] =
        [[a, a], [b, a], [b, b], [hole, a], [hole, hole]].map(|parts| forged.term("<Term> * <Term>", &parts));
    let mut step = |context: usize, after: usize| {
        forged.derive(&[
            ("Frame", "an evaluation", &[context], json!({}), &[]),
            ("step", "Step", &[before, after], json!({ "E": context }), &[0]),
        ]);
        forged.rejection()
    };
    assert_eq!(step(one, once), None);
    assert_eq!(step(two, twice).unwrap(), "line 1: it does not follow by Step from the lines that it cites");
}

#[test]
fn the_middle_term_of_an_axiom_is_a_term_of_the_calculus() {
    let mut forged = Forged::of("b final");
    let ([a, b], hole) =
        (["a", "b"].map(|constant| forged.term(constant, &[])), forged.add("terms", "hole".into()));
    let boxed = forged.term("box <Plain>", &[b]);
    let mut odd = |middle: usize| {
        forged.derive(&[
            ("same", "Refl", &[middle, middle], json!({}), &[]),
            ("same", "Odd", &[a, b], json!({}), &[0]),
        ]);
        forged.rejection().unwrap()
    };
    assert_eq!(odd(hole), "line 1: a value that it gives is of the wrong sort");
    assert_eq!(odd(boxed), "line 0: an argument is of the wrong sort");
}

#[test]
fn a_fresh_name_is_none_that_a_primitive_spells() {
    let mut forged = Forged::of("b final");
    let [name, joined] = ["y", "y.y"].map(|text| forged.add("terms", json!({ "name": ["Var", text, 0] })));
    forged.derive(&[
        ("joining", "an evaluation", &[name, name, joined], json!({}), &[]),
        ("guessing", "Guess", &[name], json!({ "x": name, "x'": joined }), &[0]),
    ]);
    assert_contains(&forged.rejection().unwrap(), &["line 1: the name `y.y` is not fresh"]);
}

#[test]
fn each_entry_makes_up_its_own_name() {
    let mut forged = Forged::of("y : a, z : a less y = z : a");
    let (whole, a) =
        (forged.0["statement"]["arguments"][0].as_u64().unwrap() as usize, forged.term("a", &[]));
    let (name, entry) =
        (forged.add("terms", json!({ "name": ["Var", "x", 1] })), "Context ::= <Var> : <Term>");
    let notation = forged.add("notations", entry.into());
    let entry = forged.add("terms", json!({ "form": [notation, [name, a]] }));
    let merged = forged.add("terms", json!({ "map": [entry] }));
    forged.derive(&[("renaming", "Rename", &[whole, merged], json!({ "x'": name }), &[])]);
    forged.0["lines"][0]["entries"] = json!([[{ "premises": [] }, { "premises": [] }]]);
    assert_contains(&forged.rejection().unwrap(), &["line 0: it does not follow by Rename"]);
}

#[test]
fn an_assumption_about_one_abstract_term_says_nothing_of_another() {
    let rules = "syntax\n  Term M ::= t\n  Type A ::= o\n\njudgment has: M has A\n  output A\n\n  t has o\n";
    let verdict = |claimed: usize| {
        let statement = json!({ "judgment": "has", "arguments": [0, claimed] });
        let certificate = json!({
            "format": "greff-certificate", "version": 2, "goal": "g", "calculus": "", "rules": "", "notations": [],
            "terms": [{ "name": ["Term", "M", 0] }, { "name": ["Type", "A", 1] }, { "name": ["Type", "B", 2] }],
            "statement": statement, "assumptions": [{ "judgment": "has", "arguments": [0, 1] }],
            "lines": [{ "rule": "an evaluation", "conclusion": statement, "premises": [] }],
        });
        Certificate::parse(&Source::new("forged", &certificate.to_string()))
            .unwrap()
            .verify(&load_text(rules))
    };
    assert!(matches!([verdict(1), verdict(2)], [Verified::Accepted(_), Verified::Rejected(_)]));
}

#[test]
fn an_alternative_does_not_fix_what_a_cited_premise_gives() {
    // The proof uses Weaken at a stoup that only the second of its alternatives allows.
    crate::support::greff(&["check", "gtt", "--property", "Opaque-Value"]).expect(0);
}
