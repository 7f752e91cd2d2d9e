//! Small values, for bounded searches.

use super::expr::{Expr, Op, Sort, Var};
use super::trace::{Letter, OTHER, Trace};

/// No more traces than this are tried for one variable.
const MAX_TRACES: usize = 120;
/// No more integers or constants than this.
const MAX_VALUES: usize = 24;
/// An integer between two bounds takes every value if there are at most this many.
const MAX_RANGE: i64 = 64;

pub fn default_value(sort: Sort) -> Expr {
    match sort {
        Sort::Unit | Sort::Predicate => Expr::leaf(Op::Unit),
        Sort::Bool => false.into(),
        Sort::Int => 0.into(),
        Sort::Constant => Expr::leaf(Op::Constant(-1)),
        Sort::Word => Expr::empty_word(),
        Sort::Stream => Trace::lasso(&[], &[OTHER]).into(),
    }
}

/// Values of `var` that may make `body` true, and whether no other can.
pub fn samples(var: Var, body: &Expr) -> (Vec<Expr>, bool) {
    let leaves = || body.subterms().into_iter().filter(|part| part.is_value());
    let (values, limit): (Vec<Expr>, _) = match var.sort {
        Sort::Unit => return (vec![default_value(Sort::Unit)], true),
        Sort::Bool => return (vec![false.into(), true.into()], true),
        Sort::Predicate => return (Vec::new(), false),
        Sort::Int => {
            if let Some(range) = bounded(var, body) {
                return (range.map(Expr::from).collect(), true);
            }
            let near = |number: i64| [0, 1, -1, 2, -2].map(|step| number.saturating_add(step));
            let written = leaves().filter_map(Expr::as_int).flat_map(near);
            (
                [0, 1, -1, 2, -2, 3].into_iter().chain(written).chain(4..9).map(Expr::from).collect(),
                MAX_VALUES,
            )
        }
        Sort::Constant => {
            let written = leaves().filter(|leaf| matches!(leaf.op, Op::Constant(_))).cloned();
            (written.chain([-1, -2].map(|other| Expr::leaf(Op::Constant(other)))).collect(), MAX_VALUES)
        }
        Sort::Word | Sort::Stream => {
            let written: Vec<&Trace> = leaves().filter_map(Expr::as_trace).collect();
            (traces(var.sort == Sort::Word, &written), MAX_TRACES)
        }
    };
    let mut distinct = Vec::new();
    for value in values {
        if distinct.len() < limit && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    (distinct, false)
}

fn bounded(var: Var, body: &Expr) -> Option<std::ops::RangeInclusive<i64>> {
    let (mut least, mut most) = (i64::MIN, i64::MAX);
    for part in body.parts(Op::And) {
        let is_negated = part.op == Op::Not;
        let atom = if is_negated { &part.kids[0] } else { part };
        let (Op::AtMost, [left, right]) = (&atom.op, &atom.kids[..]) else { continue };
        match (&left.op, &right.op, is_negated) {
            (&Op::Int(bound), &Op::Var(it), false) if it == var => least = least.max(bound),
            (&Op::Int(bound), &Op::Var(it), true) if it == var => most = most.min(bound.checked_sub(1)?),
            (&Op::Var(it), &Op::Int(bound), false) if it == var => most = most.min(bound),
            (&Op::Var(it), &Op::Int(bound), true) if it == var => least = least.max(bound.checked_add(1)?),
            _ => {}
        }
    }
    // The extremes also stand for no bound at all.
    let is_small = least != i64::MIN && most != i64::MAX && most.checked_sub(least)? < MAX_RANGE;
    is_small.then_some(least..=most)
}

/// The shortest traces over the letters of `written`, and then those.
fn traces(are_finite: bool, written: &[&Trace]) -> Vec<Expr> {
    let mut letters: Vec<Letter> = written.iter().flat_map(|trace| trace.letters()).collect();
    letters.sort_unstable();
    letters.dedup();
    letters.push(OTHER);
    let mut words = vec![Vec::new()];
    for next in 0..MAX_TRACES / 2 / letters.len() + 1 {
        let shorter: Vec<Letter> = words[next].clone();
        words.extend(letters.iter().map(|&letter| [&shorter[..], &[letter]].concat()));
    }
    let mut traces = Vec::new();
    for word in words {
        if are_finite {
            traces.push(Trace::word(word));
        } else {
            traces.extend((0..word.len()).map(|cut| Trace::lasso(&word[..cut], &word[cut..])));
        }
    }
    traces.extend(written.iter().filter(|trace| trace.is_finite() == are_finite).map(|&trace| trace.clone()));
    traces.into_iter().map(Expr::from).collect()
}

/// The first `limit` ways to give each of `variables` one of its samples, the simplest first.
pub fn assignments(variables: &[Var], body: &Expr, limit: usize) -> Vec<Vec<(Var, Expr)>> {
    let mut ranked = vec![(0, Vec::new())];
    for &var in variables {
        let values = samples(var, body).0;
        let longer = |(rank, chosen): &(usize, Vec<(Var, Expr)>)| {
            let with = |(more, value): (usize, &Expr)| {
                (rank + more, [&chosen[..], &[(var, value.clone())]].concat())
            };
            values.iter().enumerate().map(with).collect::<Vec<_>>()
        };
        ranked = ranked.iter().flat_map(longer).collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        ranked.truncate(limit);
    }
    ranked.into_iter().map(|(_, chosen)| chosen).collect()
}
