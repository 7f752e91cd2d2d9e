//! Search against naive bottom-up enumeration, on seeded random programs. A failure prints its rules and its query.

use super::judge;
use crate::support::{Scratch, greff};
use fastrand::Rng;
use rayon::prelude::*;
use std::collections::BTreeSet;

const CONSTANTS: [&str; 4] = ["one", "two", "three", "four"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
const RELATIONS: [&str; 3] = ["p", "q", "r"];

/// A relation and two arguments, each a position among the constants and then the variables.
type Atom = [usize; 3];

struct Clause {
    head: Atom,
    body: Vec<Atom>,
    /// Two arguments that must differ.
    apart: Option<[usize; 2]>,
}

fn word(argument: usize) -> &'static str {
    CONSTANTS.iter().chain(&VARIABLES).nth(argument).unwrap()
}

fn show([relation, left, right]: Atom) -> String {
    format!("{} {} {}", word(left), RELATIONS[relation], word(right))
}

fn random_clause(rng: &mut Rng) -> Clause {
    let argument = |rng: &mut Rng| if rng.u8(..6) == 0 { rng.usize(..4) } else { rng.usize(4..7) };
    let body: Vec<Atom> = (0..[0, 0, 1, 2, 2][rng.usize(..5)])
        .map(|_| [rng.usize(..3), argument(rng), argument(rng)])
        .collect();
    // Each variable occurs in the body, so that all facts are about constants.
    let known: Vec<usize> = body.iter().flat_map(|atom| [atom[1], atom[2]]).collect();
    let pick = |rng: &mut Rng| rng.choice(&known).copied().unwrap_or_else(|| rng.usize(..4));
    let apart = (!known.is_empty() && rng.u8(..5) == 0).then(|| [pick(rng), pick(rng)]);
    Clause { head: [rng.usize(..3), pick(rng), pick(rng)], body, apart }
}

fn rules_of(clauses: &[Clause]) -> String {
    let mut text = format!("syntax\n  Thing X, Y, Z ::= {}\n", CONSTANTS.join(" | "));
    for (relation, name) in RELATIONS.iter().enumerate() {
        text += &format!("\njudgment is-{name}: X {name} Y\n  declarative\n\n");
        for (number, clause) in clauses.iter().enumerate().filter(|(_, clause)| clause.head[0] == relation) {
            let apart = clause.apart.map(|[left, right]| format!("{} != {}", word(left), word(right)));
            let premises: Vec<String> =
                apart.into_iter().chain(clause.body.iter().copied().map(show)).collect();
            let link = if premises.is_empty() { "" } else { "   where " };
            text += &format!("  Rule-{number}: {}{link}{}\n", show(clause.head), premises.join("   "));
        }
    }
    text
}

fn closure(clauses: &[Clause]) -> BTreeSet<Atom> {
    let mut facts = BTreeSet::new();
    loop {
        let count = facts.len();
        for (clause, values) in clauses.iter().flat_map(|clause| (0..64).map(move |values| (clause, values)))
        {
            let value =
                |argument: usize| if argument < 4 { argument } else { values >> (2 * (argument - 4)) & 3 };
            let at = |[relation, left, right]: Atom| [relation, value(left), value(right)];
            if clause.body.iter().all(|&atom| facts.contains(&at(atom)))
                && clause.apart.is_none_or(|[a, b]| value(a) != value(b))
            {
                facts.insert(at(clause.head));
            }
        }
        if facts.len() == count {
            return facts;
        }
    }
}

#[test]
fn datalog_is_decided_as_its_closure_says() {
    (0..60).into_par_iter().for_each(|seed| {
        let mut rng = Rng::with_seed(seed);
        let clauses: Vec<Clause> = (0..12).map(|_| random_clause(&mut rng)).collect();
        let (facts, text, scratch) = (closure(&clauses), rules_of(&clauses), Scratch::new());
        let rules = scratch.write("datalog.rules", &text);
        for (relation, name) in RELATIONS.iter().enumerate() {
            let expected: BTreeSet<String> =
                facts.iter().filter(|fact| fact[0] == relation).copied().map(show).collect();
            let answer = greff(&["judge", &rules, &format!("_ {name} _"), "--all", "--json"]).first_line();
            let solutions = answer["solutions"].as_array().into_iter().flatten();
            let found: BTreeSet<String> = solutions.map(|found| found.as_str().unwrap().to_owned()).collect();
            assert_eq!(found, expected, "seed {seed}, `_ {name} _`:\n{text}");
            let ending =
                if expected.is_empty() { answer["verdict"] == "fails" } else { answer["complete"] == true };
            assert!(ending, "seed {seed}, `_ {name} _`: {answer}\n{text}");

            let fact = [relation, rng.usize(..4), rng.usize(..4)];
            let status = greff(&["judge", &rules, &show(fact)]).status;
            assert_eq!(status, i32::from(!facts.contains(&fact)), "seed {seed}, `{}`:\n{text}", show(fact));
        }
    });
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Top,
    Bool,
    Arrow(Box<Type>, Box<Type>),
}

impl Type {
    fn up_to(depth: u32) -> Vec<Type> {
        let parts = depth.checked_sub(1).map_or(Vec::new(), Type::up_to);
        let arrows = parts
            .iter()
            .flat_map(|from| parts.iter().map(|to| Type::Arrow(from.clone().into(), to.clone().into())));
        [Type::Top, Type::Bool].into_iter().chain(arrows).collect()
    }

    fn is_below(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Arrow(from, to), Type::Arrow(other_from, other_to)) => {
                other_from.is_below(from) && to.is_below(other_to)
            }
            _ => self == other || *other == Type::Top,
        }
    }

    fn show(&self) -> String {
        match self {
            Type::Top => "top".to_owned(),
            Type::Bool => "bool".to_owned(),
            Type::Arrow(from, to) => format!("({} -> {})", from.show(), to.show()),
        }
    }
}

/// A variable is the number of binders around its own.
enum Term {
    Var(usize),
    True,
    Abs(Box<Term>),
    App(Box<Term>, Box<Term>),
}

impl Term {
    fn random(rng: &mut Rng, size: u32, bound: usize) -> Term {
        match (size, rng.u8(..3)) {
            (0, 1 | 2) if bound > 0 => Term::Var(rng.usize(..bound)),
            (0, _) => Term::True,
            (_, 0 | 1) if bound < 3 => Term::Abs(Term::random(rng, size - 1, bound + 1).into()),
            _ => {
                let left = rng.u32(..size);
                Term::App(
                    Term::random(rng, left, bound).into(),
                    Term::random(rng, size - 1 - left, bound).into(),
                )
            }
        }
    }

    fn show(&self, bound: usize) -> String {
        match self {
            Term::Var(level) => format!("v{level}"),
            Term::True => "true".to_owned(),
            Term::Abs(body) => format!("(\\v{bound}. {})", body.show(bound + 1)),
            Term::App(function, argument) => format!("({} {})", function.show(bound), argument.show(bound)),
        }
    }

    /// Those of `all` that it has by a derivation in which all types are among those, and those of binders are `small`.
    fn types(&self, context: &[Type], small: &[Type], all: &[Type]) -> BTreeSet<Type> {
        let least: Vec<Type> = match self {
            Term::Var(level) => vec![context[*level].clone()],
            Term::True => vec![Type::Bool],
            Term::Abs(body) => {
                let arrows = |from: &Type| {
                    let (results, from) = (
                        body.types(&[context, std::slice::from_ref(from)].concat(), small, all),
                        from.clone(),
                    );
                    results.into_iter().map(move |to| Type::Arrow(from.clone().into(), to.into()))
                };
                small.iter().flat_map(arrows).collect()
            }
            Term::App(function, argument) => {
                let arguments = argument.types(context, small, all);
                let result = |function| match function {
                    Type::Arrow(from, to) if arguments.contains(&from) => Some(*to),
                    _ => None,
                };
                function.types(context, small, all).into_iter().filter_map(result).collect()
            }
        };
        all.iter().filter(|wider| least.iter().any(|least| least.is_below(wider))).cloned().collect()
    }
}

#[test]
fn what_enumeration_types_with_subsumption_search_types() {
    let (small, all) = (Type::up_to(1), Type::up_to(2));
    let asked = (0..300).into_par_iter().filter(|&seed| {
        let mut rng = Rng::with_seed(seed);
        let term = Term::random(&mut rng, 2 + seed as u32 % 5, 0);
        let Some(found) = rng.choice(Vec::from_iter(term.types(&[], &small, &all))) else { return false };
        let query = format!(". |- {} : {}", term.show(0), found.show());
        assert_eq!(judge("subsumption", &query).status, 0, "seed {seed}: {query}");
        true
    });
    assert!(asked.count() >= 100);
}
