//! Fixpoints that no automaton captures: invariants and ranks, hinted or guessed, and always checked.
//!
//! An invariant bounds a least fixpoint from above, and a greatest one from below; never the other
//! way. For that, a rank must show that the calls come to an end, so that the two fixpoints agree.

use super::tableau::{Branch, Prover};
use crate::decide::validity::formula::{Expr, HintKind, Op, Sort, Var};
use crate::term::with_stack;

/// No more ranks than this are guessed for one fixpoint.
const MAX_GUESSES: usize = 10;
/// A fixpoint with more nodes is not searched for its calls.
const MAX_NODES: u32 = 100_000;

/// A fixpoint, with variables for itself and its parameters.
struct Opened {
    fixpoint: Expr,
    is_greatest: bool,
    of: Sort,
    own: Var,
    parameters: Vec<Var>,
    arguments: Vec<Expr>,
    body: Expr,
}

impl Opened {
    fn new(fixpoint: &Expr) -> Option<Opened> {
        let Op::Fix { greatest: is_greatest, of } = fixpoint.op else { return None };
        if !fixpoint.stands_alone() || fixpoint.size > MAX_NODES {
            return None;
        }
        let (own, definition) = fixpoint.open();
        let (parameters, body) = definition.open_parameters();
        let arguments = parameters.iter().map(|&var| var.into()).collect();
        Some(Opened { fixpoint: fixpoint.clone(), is_greatest, of, own, parameters, arguments, body })
    }

    fn at(&self, predicate: &Expr) -> Expr {
        Expr::call(predicate, &self.arguments)
    }

    fn function(&self, body: Expr) -> Expr {
        Expr::lambda(&self.parameters, body)
    }

    fn hints(&self, branch: &Branch, kind: HintKind) -> Vec<Expr> {
        let sorts: Vec<Sort> = self.parameters.iter().map(|var| var.sort).collect();
        let fitting = branch.hints.iter().filter(|hint| hint.kind == kind && hint.sorts[1..] == sorts);
        let fitting = fitting.filter(|hint| hint.sorts[0] == self.of || !self.at(&hint.function).is_set);
        fitting.map(|hint| hint.function.clone()).collect()
    }

    /// The comparisons in its body that refer to no binder there.
    fn tests(&self) -> impl Iterator<Item = &Expr> {
        self.body
            .subterms()
            .into_iter()
            .filter(|it| matches!(it.op, Op::AtMost | Op::Equal) && it.stands_alone())
    }

    /// Its integer parameters and the differences that it tests, each with both signs.
    fn measures(&self) -> Vec<Expr> {
        let is_used = |var: &&Var| var.sort == Sort::Int && self.body.mentions(**var);
        let used: Vec<Expr> = self.parameters.iter().filter(is_used).map(|&var| var.into()).collect();
        let mut pairs: Vec<(Expr, Expr)> = used.iter().map(|var| (var.clone(), 0.into())).collect();
        for test in self.tests() {
            if test.kids.iter().flat_map(|kid| kid.parts(Op::Add)).any(|it| used.contains(it)) {
                pairs.push((test.kids[0].clone(), test.kids[1].clone()));
            }
        }
        let mut measures = Vec::new();
        for measure in pairs.iter().flat_map(|(left, right)| [left.minus(right), right.minus(left)]) {
            if measures.len() < MAX_GUESSES && !measures.contains(&measure) {
                measures.push(measure);
            }
        }
        measures
    }

    /// If it is least and has one call, between `u` and `v`: the sets `u^m E v^m`, where `E` is what it
    /// may end with, and `m` is a measure or one more.
    fn closed_forms(&self) -> Vec<Expr> {
        let is_call = |part: &Expr| part.op == Op::Call && part.kids[0].as_var() == Some(self.own);
        let mut turns = self.body.subterms();
        turns.retain(|part| part.op == Op::Concat && part.kids.iter().any(is_call));
        let ([turn], false) = (&turns[..], self.is_greatest) else { return Vec::new() };
        let sides: Vec<Expr> = turn.kids.split(is_call).map(|side| Expr::concat(side.to_vec())).collect();
        let is_usable = |side: &Expr| side.stands_alone() && !side.mentions(self.own);
        let ([before, after], true) = (&sides[..], sides.iter().all(is_usable)) else { return Vec::new() };
        let ending = self.body.substitute(self.own, &false.into()).rewrite(&mut |part| {
            let is_test = !part.is_set && matches!(part.op, Op::Equal | Op::AtMost | Op::Not);
            is_test.then(|| true.into())
        });
        let counts = self.measures().into_iter().flat_map(|it| [it.clone(), it.with(Op::Add, &1.into())]);
        let repeated = |side: &Expr, count: &Expr| side.with(Op::Power, count);
        counts
            .map(|it| Expr::concat(vec![repeated(before, &it), ending.clone(), repeated(after, &it)]))
            .collect()
    }

    /// The recursive calls in `set`, each with what is known wherever it matters.
    fn calls(&self, set: &Expr, known: &Expr, found: &mut Vec<(Expr, Vec<Expr>)>) {
        with_stack(|| match set.op {
            _ if !set.mentions(self.own) => {}
            Op::Call
                if set.kids[0].as_var() == Some(self.own)
                    && !set.kids[1..].iter().any(|it| it.mentions(self.own)) =>
            {
                found.push((known.clone(), set.kids[1..].to_vec()))
            }
            Op::And | Op::Or => {
                let tests = set.kids.iter().filter(|kid| !kid.is_set && !kid.mentions(self.own));
                let tests = tests.map(|test| if set.op == Op::And { test.clone() } else { test.not() });
                let known = known.and(&Expr::all(tests));
                for kid in &set.kids {
                    self.calls(kid, &known, found);
                }
            }
            Op::Var(_) => found.push((known.clone(), self.arguments.clone())),
            _ if set.op.binds().is_some() => self.calls(&set.open().1, known, found),
            _ => {
                for kid in &set.kids {
                    self.calls(kid, known, found);
                }
            }
        })
    }
}

fn is_natural(measure: &Expr) -> Expr {
    Expr::from(0).with(Op::AtMost, measure)
}

impl Prover<'_> {
    /// Whether induction closes `branch`, or `None` if it has nothing to offer.
    pub fn by_induction(&mut self, branch: &Branch) -> Option<bool> {
        if (0..branch.parts().len()).any(|place| self.goal_is_invariant(branch, place).is_some()) {
            return Some(true);
        }
        let (mut next, subterms) = (branch.clone(), branch.formula.subterms());
        for opened in subterms.into_iter().filter_map(Opened::new) {
            if next.refined.contains(&opened.fixpoint) {
                continue;
            }
            next.refined.push(opened.fixpoint.clone());
            let [is_assumed, is_claimed] = branch.formula.polarities(&opened.fixpoint);
            let known = match (is_assumed, is_claimed, opened.is_greatest) {
                (true, false, false) | (false, true, true) => self.bounded(branch, &opened),
                _ => self.ranked(branch, &opened),
            };
            if let Some(known) = known {
                next.formula = branch.formula.replace(&opened.fixpoint, &opened.function(known));
                return Some(self.closes(next));
            }
        }
        None
    }

    /// Whether `claim` follows from the facts of `branch`.
    fn follows(&mut self, branch: &Branch, claim: &Expr, inductions: u32) -> bool {
        let formula = branch.facts().and(&claim.not());
        self.closes(Branch { inductions, refined: Vec::new(), ..branch.with(formula) })
    }

    fn is_invariant(&mut self, branch: &Branch, opened: &Opened, invariant: &Expr, inductions: u32) -> bool {
        let trace = Expr::from(Var::fresh(opened.of));
        let whole = trace.within(&opened.at(invariant));
        let step = trace.within(&opened.body.substitute(opened.own, invariant));
        let claim = if opened.is_greatest { whole.implies(&step) } else { step.implies(&whole) };
        self.follows(branch, &claim, inductions)
    }

    /// Tries the rest of the branch as the invariant of the call at `place`.
    fn goal_is_invariant(&mut self, branch: &Branch, place: usize) -> Option<()> {
        let is_claimed = branch.parts()[place].op == Op::Not;
        let atom = if is_claimed { branch.parts()[place].not() } else { branch.parts()[place].clone() };
        let (Op::Member, [subject, call]) = (&atom.op, &atom.kids[..]) else { return None };
        let fixpoint = call.kids.first().filter(|_| call.op == Op::Call)?;
        let opened = Opened::new(fixpoint).filter(|opened| opened.is_greatest == is_claimed)?;
        let mut rest = branch.changing(place, true.into()).set_of(subject);
        if subject.as_var().is_none() && *subject != Expr::empty_word() {
            rest = rest.and(subject);
        }
        // An argument that is a variable is generalised; any other must stay what it is.
        let (mut renaming, mut fixed) = (Vec::new(), Vec::new());
        for (argument, parameter) in call.kids[1..].iter().zip(&opened.arguments) {
            match argument.as_var().filter(|var| renaming.iter().all(|(other, _)| other != var)) {
                Some(var) => renaming.push((var, parameter.clone())),
                None if parameter.free.iter().all(|&var| !opened.body.mentions(var)) => {}
                None if argument.is_set => return None,
                None => fixed.push(parameter.with(Op::Equal, argument)),
            }
        }
        let rest = rest.and(&Expr::all(fixed)).substitute_all(&renaming);
        let invariant = opened.function(if is_claimed { rest } else { rest.not() });
        self.is_invariant(&branch.with(true.into()), &opened, &invariant, branch.inductions - 1).then_some(())
    }

    /// What invariants say of the fixpoint at its parameters.
    fn bounded(&mut self, branch: &Branch, opened: &Opened) -> Option<Expr> {
        let combine = |parts: Vec<Expr>| if opened.is_greatest { Expr::any(parts) } else { Expr::all(parts) };
        let mut bounds = Vec::new();
        for hint in opened.hints(branch, HintKind::Invariant) {
            if self.is_invariant(branch, opened, &hint, branch.inductions - 1) {
                bounds.push(opened.at(&hint));
            } else {
                self.note("an invariant that was hinted was not shown to be one".to_owned());
            }
        }
        if bounds.iter().any(|bound| bound.is_set) {
            return Some(combine(bounds));
        }
        let guesses = opened.measures().into_iter().filter(|_| !opened.is_greatest).map(|it| is_natural(&it));
        bounds.extend(
            guesses.filter(|guess| self.is_invariant(branch, opened, &opened.function(guess.clone()), 0)),
        );
        for set in opened.closed_forms() {
            let guess = set.and(&Expr::all(bounds.clone()));
            if self.is_invariant(branch, opened, &opened.function(guess.clone()), 0) {
                return Some(guess);
            }
        }
        if bounds.is_empty() {
            return None;
        }
        bounds.push(opened.at(&opened.fixpoint));
        Some(combine(bounds))
    }

    /// The fixpoint at its parameters, as the opposite one wherever a rank shows that the calls end.
    fn ranked(&mut self, branch: &Branch, opened: &Opened) -> Option<Expr> {
        let (measures, mut calls) = (opened.measures(), Vec::new());
        opened.calls(&opened.body, &true.into(), &mut calls);
        let hinted_ranks = opened.hints(branch, HintKind::Rank);
        let guessed_ranks = measures.iter().map(|measure| opened.function(measure.clone()));
        let ranks: Vec<Expr> = hinted_ranks.iter().cloned().chain(guessed_ranks).collect();
        let hinted = opened.hints(branch, HintKind::Region);
        let guessed = measures.iter().map(|measure| opened.function(is_natural(measure)));
        let mut ending = Expr::from(false);
        for region in [opened.function(true.into())].into_iter().chain(hinted).chain(guessed) {
            let descends = |rank: &Expr| {
                let steps = calls.iter().map(|(known, arguments)| {
                    let is_lower = Expr::call(rank, arguments).below(&opened.at(rank));
                    known.implies(&Expr::all([
                        Expr::call(&region, arguments),
                        is_natural(&opened.at(rank)),
                        is_lower,
                    ]))
                });
                opened.at(&region).implies(&Expr::all(steps))
            };
            if !ending.is(true) && ranks.iter().any(|rank| self.follows(branch, &descends(rank), 0)) {
                ending = ending.or(&opened.at(&region));
            }
        }
        if ending.is(false) {
            if !hinted_ranks.is_empty() {
                self.note("a rank that was hinted was not shown to decrease in any region".to_owned());
            }
            return None;
        }
        let op = Op::Fix { greatest: !opened.is_greatest, of: opened.of };
        let opposite = Expr::raw(op, opened.fixpoint.kids.clone());
        let elsewhere = self.confined(branch, opened, &calls, &ending.not());
        Some(ending.and(&opened.at(&opposite)).or(&ending.not().and(&opened.at(&elsewhere))))
    }

    /// A predicate that agrees with the fixpoint in `region`. If no call leaves that, it is without the
    /// tests that the region decides.
    fn confined(
        &mut self,
        branch: &Branch,
        opened: &Opened,
        calls: &[(Expr, Vec<Expr>)],
        region: &Expr,
    ) -> Expr {
        let stays = |(known, arguments): &(Expr, Vec<Expr>)| {
            known.implies(&Expr::call(&opened.function(region.clone()), arguments))
        };
        if region.is(false) || !self.follows(branch, &region.implies(&Expr::all(calls.iter().map(stays))), 0)
        {
            return opened.fixpoint.clone();
        }
        let mut body = opened.body.clone();
        for test in opened.tests() {
            let is_forced = |&truth: &bool| {
                self.follows(branch, &region.implies(&test.with(Op::Equal, &truth.into())), 0)
            };
            if let Some(truth) = [true, false].into_iter().find(is_forced) {
                body = body.replace(test, &truth.into());
            }
        }
        Expr::binder(opened.fixpoint.op.clone(), opened.own, opened.function(body))
    }
}
