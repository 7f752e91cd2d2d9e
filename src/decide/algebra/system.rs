//! Some equations as a system of rewrites, each of which makes a term smaller in the path order.

use super::equation::{
    Equation, Step, Values, around_variables, instance, kids, matched, matches, paths, size, variables,
};
use super::order::{PathOrder, Variables};
use crate::term::{FormId, Term, with_stack};
use std::cell::Cell;

/// An equation with more variables is not tried in every order of them.
const MAX_RANKED: usize = 5;
/// A term is left as it is once it has this many nodes, or after this many rewrites.
const MAX_NODES: usize = 1_000;
const MAX_STEPS: usize = 2_000;

/// One direction of an equation.
#[derive(Clone)]
pub struct Direction {
    /// The number of the equation.
    pub number: usize,
    /// The side that it starts from.
    pub from: usize,
    /// That side, and the other.
    pub sides: [Term; 2],
    /// Whether it goes down in every instance.
    pub is_oriented: bool,
    /// Whether the first side determines the second.
    pub rewrites: bool,
}

/// The equations that are in use.
pub struct System {
    /// Says which way they go.
    pub order: PathOrder,
    /// The directions that go down in some instance.
    pub directions: Vec<Direction>,
    /// How many matches it has tried.
    pub effort: Cell<u64>,
}

impl System {
    /// Adds `equation` under `number`.
    pub fn add(&mut self, number: usize, equation: &Equation) {
        for from in 0..2 {
            let sides = [from, 1 - from].map(|side| equation.sides[side].clone());
            if !self.order.is_above(&sides[1], &sides[0], Variables::Free) {
                let is_oriented = self.order.is_above(&sides[0], &sides[1], Variables::Free);
                let rewrites = equation.rewrites_from(from);
                self.directions.push(Direction { number, from, sides, is_oriented, rewrites });
            }
        }
    }

    /// What `direction` makes of the whole of `term`, if that is smaller.
    fn apply(&self, direction: &Direction, term: &Term, variables: Variables) -> Option<Term> {
        if direction.sides[0].form() != term.form() || !direction.rewrites {
            return None;
        }
        self.effort.set(self.effort.get() + 1);
        let mut values = Values::new();
        matches(&direction.sides[0], term, &mut values).then_some(())?;
        let result = matched(&direction.sides[1], &values);
        (direction.is_oriented || self.order.is_above(term, &result, variables)).then_some(result)
    }

    /// Whether the equation `number` rewrites some part of `term`.
    pub fn reduces(&self, number: usize, term: &Term) -> bool {
        self.directions.iter().filter(|direction| direction.number == number).any(|direction| {
            paths(term).iter().any(|path| self.apply(direction, term.at(path), Variables::Free).is_some())
        })
    }

    /// `term`, rewritten innermost first for as long as that can be done, and the steps to there.
    pub fn normal_form(&self, term: &Term, variables: Variables) -> (Term, Vec<Step>) {
        let mut rewriter = Rewriter { system: self, variables, whole: term.clone(), steps: Vec::new() };
        rewriter.normalise(&mut Vec::new());
        (rewriter.whole, rewriter.steps)
    }

    /// Whether both sides of `equation` have one normal form, in whatever order its variables stand.
    pub fn joins_every_instance(&self, equation: &Equation) -> bool {
        let mut all = variables(&equation.sides[0]);
        all.extend(variables(&equation.sides[1]));
        all.sort_unstable();
        all.dedup();
        let around = equation.sides.iter().flat_map(around_variables);
        let wrapped: Vec<u32> =
            around.filter(|&(form, _)| Some(form) == self.order.wrapper).map(|(_, it)| it).collect();
        all.len() <= MAX_RANKED
            && rankings(all.len()).iter().all(|ranks| {
                let rank = |variable| ranks[all.partition_point(|&other| other < variable)];
                let value = |variable| {
                    let leaf =
                        self.order.leaf(rank(variable), wrapped.iter().any(|&it| rank(it) == rank(variable)));
                    if wrapped.contains(&variable) { leaf.kids()[0].clone() } else { leaf }
                };
                let ranked = equation.sides.each_ref().map(|side| instance(side, &value));
                let [left, right] = ranked.map(|side| self.normal_form(&side, Variables::Ranked).0);
                left == right
            })
    }

    /// Whether `term` has no rewrite left.
    pub fn is_normal(&self, term: &Term) -> bool {
        self.directions.iter().all(|direction| !self.reduces(direction.number, term))
    }
}

/// Every way to rank `count` things, with ties.
fn rankings(count: usize) -> Vec<Vec<u32>> {
    let Some(fewer) = count.checked_sub(1) else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for ranks in rankings(fewer) {
        let levels = ranks.iter().max().map_or(0, |highest| highest + 1);
        for level in 0..=levels {
            all.push(ranks.iter().map(|&rank| rank + u32::from(rank >= level)).chain([level]).collect());
        }
        all.extend((0..levels).map(|level| [&ranks[..], &[level]].concat()));
    }
    all
}

struct Rewriter<'s> {
    system: &'s System,
    variables: Variables,
    whole: Term,
    steps: Vec<Step>,
}

impl Rewriter<'_> {
    fn normalise(&mut self, path: &mut Vec<u8>) {
        while self.steps.len() < MAX_STEPS && self.whole.size() < MAX_NODES {
            for index in 0..kids(self.whole.at(path)).len() {
                path.push(index as u8);
                with_stack(|| self.normalise(path));
                path.pop();
            }
            let term = self.whole.at(path);
            let rewritten =
                self.system.directions.iter().find_map(|direction| {
                    Some((direction, self.system.apply(direction, term, self.variables)?))
                });
            let Some((direction, result)) = rewritten else { return };
            self.whole = self.whole.replace_at(path, result);
            let (equation, from) = (direction.number, direction.from);
            self.steps.push(Step { path: path.clone(), equation, from, result: self.whole.clone() });
        }
    }
}

/// The binary productions that `axioms` make both associative and commutative.
pub fn unordered_forms(axioms: &[Equation]) -> Vec<FormId> {
    let mut forms: Vec<FormId> = axioms.iter().filter_map(|axiom| axiom.sides[0].form()).collect();
    forms.retain(|&form| {
        let pair = |first: &Term, second: &Term| {
            Term::apply(form, [first.clone(), second.clone()].into_iter().collect())
        };
        let [a, b, c] = &[0, 1, 2].map(Term::Unknown);
        let laws = [[pair(a, b), pair(b, a)], [pair(&pair(a, b), c), pair(a, &pair(b, c))]];
        laws.map(|sides| Equation { sides })
            .iter()
            .all(|law| axioms.iter().any(|axiom| axiom.size() == law.size() && axiom.subsumes(law)))
    });
    forms
}

/// Whether `equation` only reorders the operands of `forms`, and is larger than the laws that let rewriting do so.
pub fn only_reorders(forms: &[FormId], equation: &Equation) -> bool {
    const LARGEST_LAW: usize = 5;
    let [left, right] = &equation.sides;
    size(left) > LARGEST_LAW && size(left) == size(right) && sorted(forms, left) == sorted(forms, right)
}

/// `term`, with each nest of one of `forms` as one node whose operands are in order.
fn sorted(forms: &[FormId], term: &Term) -> Term {
    let Some(form) = term.form().filter(|_| !kids(term).is_empty()) else { return term.clone() };
    let mut operands = Vec::new();
    for kid in kids(term).iter().map(|kid| with_stack(|| sorted(forms, kid))) {
        if forms.contains(&form) && kid.form() == Some(form) {
            operands.extend_from_slice(kid.kids());
        } else {
            operands.push(kid);
        }
    }
    if forms.contains(&form) {
        operands.sort();
    }
    Term::apply(form, operands.into_iter().collect())
}
