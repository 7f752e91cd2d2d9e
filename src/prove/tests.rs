//! The prover against the refuter, on generated goals of the bundled calculi. No goal may be both proved
//! and refuted, and every witness must meet the assumptions.
//!
//! `GOALS=10000 GOALS_SEED=1 cargo test --release --lib prove::tests -- --nocapture` is a long run.

use super::refute::{Separator, find};
use super::statement::is_formed;
use super::theory::Theory;
use super::{Goal, ProveOptions, Session, Verdict, Witness, read_all_goals};
use crate::calculus::Statement;
use crate::check::{Property, property_of_instances};
use crate::engine::Solver;
use crate::generate::{Generator, Request, derive_seed};
use crate::load::Calculus;
use crate::notation::Stated;
use crate::run::{Judged, Query};
use crate::source::Source;
use fastrand::Rng;
use std::collections::BTreeMap;

const USUAL_GOALS: u64 = 60;
/// The contexts in which the refuter tries a goal that has been proved.
const CASES: u64 = 60;
/// The largest size of generated terms.
const SIZE: u32 = 4;
/// The abstract types. A goal is about the first three, and assumptions may be about the last too.
const ABSTRACT: [&str; 4] = ["A1", "A2", "A3", "A4"];

/// What the counts call the abstract goals that have an assumption about that last type.
const INDIRECT: &str = "abstract, with an assumption about another type";

/// How to make goals of one calculus.
struct Subject {
    name: &'static str,
    /// `for all` clauses whose last judgment is an instance of precision, and then of equivalence.
    derivable: [&'static [&'static str]; 2],
    /// Clauses that draw the arguments of either judgment, where the terms are unrelated.
    unrelated: &'static [&'static str],
    /// The items that come before a goal over abstract types.
    header: &'static str,
    /// Closed types that abstract ones may be assumed above or below.
    closed: &'static [&'static str],
    /// Assumptions that restrict `$` only through `A4`, which no goal mentions.
    indirect: &'static [&'static [&'static str]],
    /// A term for a variable, and its cast up or down between a type and a less precise one.
    variable: fn(&str) -> String,
    cast: fn(bool, [&str; 2], &str) -> String,
    /// The claim that relates two terms of the second type, with `x` and `y` of the first.
    claim: fn(&str, [&str; 2]) -> String,
}

const GREFF: Subject = Subject {
    name: "greff",
    derivable: [
        &["signature Sig", "Sig | G <= G' |- M <= N : [s] ! A <= [t] ! B   by each rule"],
        &["signature Sig", "Sig | G |- M == N : [s] ! A   by each rule"],
    ],
    unrelated: &[
        "signature Sig",
        "Sig |- G   Sig |- [s]   Sig |- A",
        "Sig | G |- probing M : [s] ! A   Sig | G |- probing N : [s] ! A",
        "G' = G   t = s   B = A",
    ],
    header: "effect e : bool ~> bool;",
    closed: &["bool", "bool -[]> bool", "bool -[?]> bool", "bool -[?]> bool -[?]> bool"],
    indirect: &[
        &["$ -[]> A4 <= bool -[?]> bool"],
        &["A4 -[]> $ <= bool -[]> bool -[?]> bool"],
        &["$ <: A4", "A4 <= bool -[?]> bool"],
        &["A4 <= bool", "A4 <= bool -[?]> bool", "bool <= A4"],
    ],
    variable: str::to_owned,
    cast: |is_up, [low, high], term| {
        if is_up { format!("up ({low} => {high}) {term}") } else { format!("down ({high} => {low}) {term}") }
    },
    claim: |relation, [from, to]| format!("(x : {from}) (y : {from}) : {relation} at [] ! {to}"),
};

const GTT: Subject = Subject {
    name: "gtt",
    derivable: [
        &["G <= G' | D <= D' |- E <= E' : T <= T'   by each rule"],
        &["G | D |- E == E' : T   by each rule"],
    ],
    unrelated: &[
        "A type   B type",
        "G = x : A   D = .   T = B",
        "G |- probing x by M : B   G |- probing x by N : B",
        "E = M   E' = N   G' = G   D' = D   T' = T",
    ],
    header: "",
    closed: &["1", "1 + 1", "? + ?", "U F 1", "U F ?", "?"],
    indirect: &[
        &["$ * A4 <= 1 * 1"],
        &["A4 + $ <= ? + (? + ?)"],
        &["U ($ -> F A4) <= U (U F ? -> F 1)"],
        &["1 + 1 <= A4", "A4 <= 1"],
    ],
    variable: |name| format!("ret {name}"),
    cast: |is_up, [low, high], term| {
        if is_up {
            format!("bind z = ({term}); ret up[{low},{high}] z")
        } else {
            format!("dn[F ({low}),F ({high})] ({term})")
        }
    },
    claim: |relation, [from, to]| format!("x : {from}, y : {from} |- {relation} : F ({to})"),
};

/// A generated goal.
struct Drawn {
    goal: Goal,
    /// How to state it again.
    text: String,
    /// Its `assume` items.
    assumed: Vec<String>,
}

/// The goal of `judgment` at a case of `property`, which has metavariables named as its parameters. If
/// `swapped`, the two sides change places.
fn concrete(
    calculus: &Calculus,
    property: &Property,
    judgment: &str,
    rng: &mut Rng,
    swapped: bool,
) -> Option<Drawn> {
    let rule = rng.choice(&property.roots).copied();
    let request = Request { seed: rng.u64(..), size: rng.u32(1..=SIZE), rule, known: &[] };
    let values = Generator::new(calculus).instance(property, request).ok()?;
    let (relation, equality) =
        (calculus.relation_named(judgment).unwrap(), Theory::of(calculus).equalities[0]);
    let [left, right] =
        [equality.left, equality.right].map(|at| &calculus[equality.relation].params[at].name);
    let value = |name| {
        values[property.metas.iter().position(|meta| meta.name.as_ref() == Some(name)).unwrap()]
            .clone()
            .unwrap()
    };
    if value(left) == value(right) {
        return None;
    }
    let args = calculus[relation].params.iter().map(|param| match &param.name {
        name if swapped && name == left => value(right),
        name if swapped && name == right => value(left),
        name => value(name),
    });
    let statement = Statement::new(relation, args);
    let text = statement.show(calculus);
    is_formed(&mut Solver::new(calculus), &statement).then(|| Drawn {
        goal: Goal::of(statement),
        text,
        assumed: Vec::new(),
    })
}

/// A goal between two chains of casts along assumed precisions.
fn over_abstract_types(calculus: &Calculus, subject: &Subject, rng: &mut Rng) -> Option<Drawn> {
    let mut edges: Vec<[&str; 2]> = Vec::new();
    for _ in 0..rng.usize(1..=3) {
        let low = rng.usize(..2);
        let closed = subject.closed[rng.usize(..subject.closed.len())];
        edges.push(match rng.u8(..6) {
            0 => [closed, ABSTRACT[rng.usize(..3)]],
            1 => [ABSTRACT[rng.usize(..3)], closed],
            _ => [ABSTRACT[low], ABSTRACT[rng.usize(low + 1..3)]],
        });
    }
    let start = *edges[0].iter().find(|end| ABSTRACT.contains(end))?;
    let mut assumed: Vec<String> = edges.iter().map(|[low, high]| format!("{low} <= {high}")).collect();
    if rng.bool() {
        let indirect = subject.indirect[rng.usize(..subject.indirect.len())];
        assumed.extend(indirect.iter().map(|fact| fact.replace('$', start)));
    }
    let walk = |rng: &mut Rng, variable| {
        let (mut term, mut at) = ((subject.variable)(variable), start);
        for _ in 0..rng.usize(..4) {
            let edge =
                *rng.choice(edges.iter().filter(|edge| edge.contains(&at)).collect::<Vec<_>>()).unwrap();
            let is_up = edge[0] == at;
            (term, at) = ((subject.cast)(is_up, edge, &term), edge[usize::from(is_up)]);
        }
        (term, at)
    };
    let other = if rng.u8(..4) == 0 { "y" } else { "x" };
    let ((left, end), (right, other_end)) = (walk(rng, "x"), walk(rng, other));
    if end != other_end || left == right {
        return None;
    }
    let claim =
        (subject.claim)(&format!("{left} {} {right}", if rng.bool() { "<=" } else { "==" }), [start, end]);
    let items: String = assumed.iter().map(|fact| format!("assume {fact};\n")).collect();
    let text = format!("{}\nabstract {};\n{items}goal g {claim};", subject.header, ABSTRACT.join(", "));
    let (_, goal) = read_all_goals(calculus, &Source::new("goals", &text)).expect(&text).remove(0);
    Some(Drawn { goal: goal.expect(&text), text, assumed })
}

/// Puts the witness's instance into the text of each assumption, and runs that as `greff judge` would.
fn broken_assumption(calculus: &Calculus, assumed: &[String], witness: &Witness) -> Option<String> {
    let instances = assumed.iter().map(|fact| {
        witness
            .instance
            .iter()
            .fold(fact.clone(), |fact, (name, value)| fact.replace(name, &format!("({value})")))
    });
    instances.into_iter().find(|fact| {
        let query = Query::parse(calculus, &Source::new("assumption", fact));
        !query.is_ok_and(|query| matches!(query.run(calculus), Judged::Holds(_)))
    })
}

fn from_environment(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().expect("a number"))
}

fn agree(subject: &Subject) {
    let (count, seed) = (from_environment("GOALS", USUAL_GOALS), from_environment("GOALS_SEED", 0));
    let calculus = &Calculus::load(subject.name).unwrap();
    let property = |clauses: &[&str]| {
        property_of_instances(calculus, &clauses.iter().map(|&it| it.to_owned()).collect::<Vec<_>>()).unwrap()
    };
    let ([precision, equivalence], unrelated) =
        (subject.derivable.map(property), property(subject.unrelated));
    let mut session = Session::new(calculus, ProveOptions::default());
    let mut counts = BTreeMap::<(&str, &str), u64>::new();
    for number in 0..count {
        let mut rng = Rng::with_seed(derive_seed(seed, number));
        let kind =
            ["derivable", "abstract", "converse", "abstract", "equation", "inequality"][number as usize % 6];
        let draw = |_| match (kind, rng.bool()) {
            ("derivable", true) => concrete(calculus, &precision, "precision", &mut rng, false),
            ("derivable", false) => concrete(calculus, &equivalence, "equivalence", &mut rng, false),
            ("converse", _) => concrete(calculus, &precision, "precision", &mut rng, true),
            ("equation", _) => concrete(calculus, &unrelated, "equivalence", &mut rng, false),
            ("inequality", _) => concrete(calculus, &unrelated, "precision", &mut rng, false),
            _ => over_abstract_types(calculus, subject, &mut rng),
        };
        let Drawn { goal, text, assumed } = (0..1_000).find_map(draw).expect("a goal is drawn");
        let replay = format!("goal {number} of {} with GOALS_SEED={seed}:\n{text}", subject.name);
        let verdict = session.decide(&goal, 1, None);
        match &verdict {
            Verdict::Proved(_) => {
                for item in &Theory::of(calculus).refutations {
                    let found =
                        find(Separator { calculus, item, deadline: None }, &goal, rng.u64(..), 0..CASES);
                    assert!(found.is_none(), "proved and refuted: {replay}\n{}", found.unwrap().1);
                }
            }
            Verdict::Refuted(witness) => {
                assert_ne!(kind, "derivable", "derivable and refuted: {replay}\n{witness}");
                assert_eq!(broken_assumption(calculus, &assumed, witness), None, "{replay}\n{witness}");
                let is_indirect = assumed.iter().any(|fact| fact.contains(ABSTRACT[3]));
                *counts.entry((INDIRECT, "refuted")).or_default() += u64::from(is_indirect);
            }
            // A refutation of what the axioms derive is not reported as one, so it must be looked for here.
            Verdict::Unknown(unknown) => {
                assert!(!unknown.reason.contains("contradicts"), "{replay}\n{}", unknown.reason)
            }
        }
        *counts.entry((kind, verdict.kind())).or_default() += 1;
    }
    let lines: String =
        counts.iter().map(|((kind, verdict), count)| format!("\n  {kind}: {count} {verdict}")).collect();
    println!("{count} goals of {}{lines}", subject.name);
    for class in [
        ("derivable", "proved"),
        ("converse", "proved"),
        ("equation", "refuted"),
        ("inequality", "refuted"),
        ("abstract", "proved"),
        ("abstract", "refuted"),
        (INDIRECT, "refuted"),
    ] {
        assert!(
            counts.get(&class).is_some_and(|&met| met > count / 200),
            "too few goals are {class:?}:{lines}"
        );
    }
}

#[test]
fn no_goal_of_greff_is_both_proved_and_refuted() {
    agree(&GREFF);
}

#[test]
fn no_goal_of_gtt_is_both_proved_and_refuted() {
    agree(&GTT);
}
