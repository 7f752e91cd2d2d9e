//! Ordered completion. Where two equations rewrite overlapping parts of one term, the two results are equal. The
//! smallest such pair that the others do not yet join becomes a lemma, with the steps that prove it.

use super::equation::{Equation, Step, Values, instance, paths, reversed, unified, unify, variables};
use super::order::{PathOrder, Variables};
use super::runner::saturate;
use super::system::{Direction, System, only_reorders, unordered_forms};
use crate::calculus::Syntax;
use crate::term::{FormId, Term};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::collections::BTreeMap;

/// The nodes of the first e-graph. Each later one has twice as many, up to the last figure.
const FIRST_NODES: usize = 200;
const MAX_NODES: usize = 12_800;
/// The lemmas that are found between two e-graphs, at first. That number grows by half each time.
const FIRST_LEMMAS: usize = 8;
/// A pair with more nodes is dropped, and so is the largest of more pairs than this.
const MAX_SIZE: usize = 60;
const MAX_WAITING: usize = 50_000;
/// So many attempts at a match, or nodes of an e-graph, are one unit of work.
const MATCHES_PER_WORK: u64 = 250;
const NODES_PER_WORK: usize = 2;

/// Whether two terms are equal.
pub enum Answer {
    /// They are, by these steps.
    Equal(Vec<Step>),
    /// The lemmas decide every question, and give the terms two normal forms.
    Different,
    /// More lemmas would not help.
    Undecided,
}

/// An equation, with steps from its left side to its right.
#[derive(Clone)]
struct Proven {
    equation: Equation,
    steps: Vec<Step>,
}

/// Some axioms, and the lemmas that have been found to follow.
pub struct Algebra {
    /// The axioms, which have no steps, and then the lemmas.
    equations: Vec<Proven>,
    axioms: usize,
    system: System,
    unordered: Vec<FormId>,
    /// By their size in normal form, and then by age.
    waiting: BTreeMap<(usize, usize), Proven>,
    seen: FxHashSet<Equation>,
    offered: usize,
    /// Whether the system decides every question, once no pair is waiting and that has been checked.
    is_complete: Option<bool>,
}

impl Algebra {
    /// The algebra of `axioms`, whose numbers are their positions.
    pub fn new(syntax: &Syntax, axioms: Vec<Equation>) -> Algebra {
        let order = PathOrder::new(syntax, &axioms);
        let mut algebra = Algebra {
            axioms: axioms.len(),
            system: System { order, directions: Vec::new(), effort: Cell::new(0) },
            unordered: unordered_forms(&axioms),
            equations: axioms.into_iter().map(|equation| Proven { equation, steps: Vec::new() }).collect(),
            waiting: BTreeMap::new(),
            seen: FxHashSet::default(),
            offered: 0,
            is_complete: None,
        };
        for number in 0..algebra.axioms {
            algebra.offer(algebra.restated(number));
        }
        algebra
    }

    /// The equation `number`, and if it is a lemma, the steps from its left side to its right. They may have
    /// variables that it has not, which stand for any terms.
    pub fn equation(&self, number: usize) -> (&Equation, Option<&[Step]>) {
        let Proven { equation, steps } = &self.equations[number];
        (equation, (number >= self.axioms).then_some(steps))
    }

    /// Whether it has been found to give equal terms one normal form.
    pub fn is_complete(&self) -> bool {
        self.is_complete == Some(true)
    }

    /// The one normal form of all that is equal to `term`, if the lemmas are complete and it is reached.
    pub fn unique_form(&self, term: &Term) -> Option<Term> {
        let form = self.is_complete().then(|| self.system.normal_form(term, Variables::Free).0)?;
        self.system.is_normal(&form).then_some(form)
    }

    /// Compares two terms with no variables. `spend` is told of all work, and ends it with an error.
    pub fn compare<E>(
        &mut self,
        terms: [&Term; 2],
        spend: &mut impl FnMut(u64) -> Result<(), E>,
    ) -> Result<Answer, E> {
        let (mut nodes, mut lemmas) = (FIRST_NODES, FIRST_LEMMAS);
        loop {
            let [(left, mut steps), (right, from_right)] =
                terms.map(|term| self.system.normal_form(term, Variables::Free));
            let is_over = self.waiting.is_empty();
            if left != right && is_over && self.decides([&left, &right]) {
                return Ok(Answer::Different);
            }
            let (between, size) = saturate(&self.in_use(), [&left, &right], nodes);
            if let Some(between) = between {
                steps.extend(between);
                steps.extend(reversed(terms[1], &from_right));
                return Ok(Answer::Equal(steps));
            }
            if is_over && (size < nodes || nodes == MAX_NODES) {
                return Ok(Answer::Undecided);
            }
            spend((size / NODES_PER_WORK) as u64)?;
            let wanted = self.equations.len() + lemmas;
            while self.equations.len() < wanted
                && let Some((_, pair)) = self.waiting.pop_first()
            {
                self.adopt(pair);
                spend(1 + self.system.effort.take() / MATCHES_PER_WORK)?;
            }
            (nodes, lemmas) = (MAX_NODES.min(2 * nodes), lemmas + lemmas / 2);
        }
    }

    /// The axioms, and the lemmas that nothing has made needless.
    fn in_use(&self) -> BTreeMap<usize, &Equation> {
        let numbers = (0..self.axioms).chain(self.system.directions.iter().map(|direction| direction.number));
        numbers.map(|number| (number, &self.equations[number].equation)).collect()
    }

    fn restated(&self, number: usize) -> Proven {
        let equation = self.equations[number].equation.clone();
        let step = Step { path: Vec::new(), equation: number, from: 0, result: equation.sides[1].clone() };
        Proven { equation, steps: vec![step] }
    }

    /// `pair` between the normal forms of its sides, with its variables numbered in order.
    fn normalised(&self, pair: &Proven) -> Proven {
        let [(left, to_left), (right, to_right)] =
            pair.equation.sides.each_ref().map(|side| self.system.normal_form(side, Variables::Free));
        let steps = [reversed(&pair.equation.sides[0], &to_left), pair.steps.clone(), to_right].concat();
        let mut order = Vec::new();
        for term in [&left, &right].into_iter().chain(steps.iter().map(|step| &step.result)) {
            let new: Vec<u32> = variables(term).into_iter().filter(|it| !order.contains(it)).collect();
            order.extend(new);
        }
        let number = |variable| Term::Unknown(order.iter().take_while(|&&it| it != variable).count() as u32);
        let renamed = |step: Step| Step { result: instance(&step.result, &number), ..step };
        let sides = [left, right].map(|side| instance(&side, &number));
        Proven { equation: Equation { sides }, steps: steps.into_iter().map(renamed).collect() }
    }

    /// Lets `pair` wait for its turn, unless it says nothing new.
    fn offer(&mut self, pair: Proven) {
        let sides =
            pair.equation.sides.each_ref().map(|side| self.system.normal_form(side, Variables::Free).0);
        let normal = Equation { sides };
        let is_axiom = self.offered < self.axioms;
        self.offered += 1;
        if normal.sides[0] != normal.sides[1]
            && (is_axiom || (normal.size() <= MAX_SIZE && !only_reorders(&self.unordered, &normal)))
        {
            self.waiting.insert((if is_axiom { 0 } else { normal.size() }, self.offered), pair);
            if self.waiting.len() > MAX_WAITING {
                self.waiting.pop_last();
            }
        }
    }

    /// Whether the system already makes the sides of `equation`, which are normal, equal.
    fn follows(&self, equation: &Equation) -> bool {
        let [left, right] = &equation.sides;
        let directions = &self.system.directions;
        left == right
            || directions.iter().any(|known| self.equations[known.number].equation.subsumes(equation))
            || (directions.iter().any(|known| !known.is_oriented)
                && self.system.joins_every_instance(equation))
    }

    /// Makes a lemma of `pair`, if it is new, and offers its overlaps.
    fn adopt(&mut self, pair: Proven) {
        let lemma = self.normalised(&pair);
        if !self.seen.insert(lemma.equation.clone()) || self.follows(&lemma.equation) {
            return;
        }
        let number = self.equations.len();
        self.system.add(number, &lemma.equation);
        self.equations.push(lemma);
        let is_outdone =
            |known: &&Direction| known.number != number && self.system.reduces(number, &known.sides[0]);
        let mut outdone: Vec<usize> =
            self.system.directions.iter().filter(is_outdone).map(|it| it.number).collect();
        outdone.dedup();
        self.system.directions.retain(|known| !outdone.contains(&known.number));
        for old in outdone {
            self.offer(self.restated(old));
        }
        for pair in self.overlaps(|outer, inner| outer.number == number || inner.number == number) {
            self.offer(pair);
        }
    }

    /// The pairs that result where one direction rewrites a whole term and another a part, if those are `wanted`.
    fn overlaps(&self, wanted: impl Fn(&Direction, &Direction) -> bool) -> Vec<Proven> {
        let (mut pairs, directions) = (Vec::new(), &self.system.directions);
        for outer in directions.iter().filter(|outer| !matches!(outer.sides[0], Term::Unknown(_))) {
            let unused = outer.sides.iter().flat_map(variables).max().map_or(0, |last| last + 1);
            let paths = paths(&outer.sides[0]);
            for inner in directions.iter().filter(|inner| wanted(outer, inner)) {
                let apart =
                    inner.sides.each_ref().map(|side| instance(side, &|it| Term::Unknown(it + unused)));
                pairs.extend(paths.iter().filter_map(|path| self.overlap(outer, path, inner, &apart)));
            }
        }
        pairs
    }

    /// `apart` is the sides of `inner`, with no variable of `outer`.
    fn overlap(
        &self,
        outer: &Direction,
        path: &[u8],
        inner: &Direction,
        apart: &[Term; 2],
    ) -> Option<Proven> {
        let (part, mut values) = (outer.sides[0].at(path), Values::new());
        (part.form() == apart[0].form() && unify(part, &apart[0], &mut values)).then_some(())?;
        let [peak, right, new] = [&outer.sides[0], &outer.sides[1], &apart[1]].map(|it| unified(it, &values));
        let goes_up = |from, to| self.system.order.is_above(to, from, Variables::Free);
        if (!outer.is_oriented && goes_up(&peak, &right))
            || (!inner.is_oriented && goes_up(peak.at(path), &new))
        {
            return None;
        }
        let left = peak.replace_at(path, new);
        let up = Step { path: path.to_vec(), equation: inner.number, from: 1 - inner.from, result: peak };
        let down = Step { path: Vec::new(), equation: outer.number, from: outer.from, result: right.clone() };
        Some(Proven { equation: Equation { sides: [left, right] }, steps: vec![up, down] })
    }

    /// Whether `terms` are normal forms of a system that gives equal terms the same one. That is checked afresh
    /// from the axioms and overlaps, so no pair that was dropped on the way matters.
    fn decides(&mut self, terms: [&Term; 2]) -> bool {
        if self.is_complete.is_none() {
            let pairs =
                (0..self.axioms).map(|number| self.restated(number)).chain(self.overlaps(|_, _| true));
            let is_complete = self.system.directions.iter().all(|direction| direction.rewrites)
                && pairs.into_iter().all(|pair| self.follows(&self.normalised(&pair).equation));
            self.is_complete = Some(is_complete);
        }
        self.is_complete == Some(true) && terms.iter().all(|term| self.system.is_normal(term))
    }
}
