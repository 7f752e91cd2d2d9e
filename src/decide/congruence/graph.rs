//! An `egg` e-graph over the terms of one sort. Fields of other sorts are opaque: equal only if the same.
//!
//! Once no equation adds anything in either direction, each class holds every term that is equal to its
//! own. Only then does the graph show that two terms differ.

use super::equations::{Rewrite, Side};
use super::fields::{Reach, around, binders_of, gap, inside, is_open, reaches};
use super::stock::Stock;
use crate::calculus::{Definition, RuleId};
use crate::engine::{Env, Flow, Halt, Solver};
use crate::term::{SortId, Term, with_stack};
use egg::{Analysis, DidMerge, EGraph, Id};
use smallvec::SmallVec;
use std::collections::BTreeSet;

/// A graph stops growing at this many nodes, rounds, or attempts to match a node.
const MAX_NODES: usize = 5_000;
const MAX_ROUNDS: usize = 24;
const MAX_WORK: usize = 500_000;

/// Its operator is the term, with a [`gap`] for each part.
type ENode = crate::decide::enode::ENode<Term>;

/// Keeps the least term of each class.
struct Least;

impl Analysis<ENode> for Least {
    type Data = Term;

    fn make(graph: &mut EGraph<ENode, Least>, node: &ENode, _: Id) -> Term {
        let Term::Node(operator) = &node.operator else { return node.operator.clone() };
        let mut parts = node.parts.iter();
        operator.map_kids(|kid| match binders_of(kid) {
            Some(binders) => parts.next().map_or(Term::Hole, |&part| around(&graph[part].data, &binders)),
            None => kid.clone(),
        })
    }

    fn merge(&mut self, kept: &mut Term, other: Term) -> DidMerge {
        let order = (other.size(), &other).cmp(&(kept.size(), kept));
        if order.is_lt() {
            *kept = other;
        }
        DidMerge(order.is_lt(), order.is_gt())
    }
}

/// Why a graph may lack some equal terms.
#[derive(Clone, Copy)]
pub enum Gap {
    /// It reached a limit.
    Limit,
    /// One side of this equation is in it, and leaves the other open.
    Open(RuleId),
    /// A premise of this equation was undecided, or saw only one term of a class.
    Premise(RuleId),
}

/// What a slot of a rewrite has matched.
#[derive(Clone)]
enum Matched {
    Nothing,
    Class(Id),
    Field(Term),
}

type Match = SmallVec<[Matched; 8]>;

/// Some terms, and those that the equations make equal to their parts.
pub struct Saturation {
    graph: EGraph<ENode, Least>,
    sort: SortId,
    /// The equations that apply at each class.
    uses: Vec<(Id, RuleId)>,
    /// `None` if it is saturated.
    pub gap: Option<Gap>,
}

impl Saturation {
    /// Saturates from `terms`. If they are two, it stops once they are equal.
    pub fn of(
        solver: &mut Solver,
        sort: SortId,
        (rewrites, stock): (&[Rewrite], &Stock),
        terms: &[Term],
    ) -> Result<Saturation, Halt> {
        let mut this = Saturation { graph: EGraph::new(Least), sort, uses: Vec::new(), gap: None };
        let roots: Vec<Id> = terms.iter().map(|term| this.add(solver.calculus, term)).collect();
        this.graph.rebuild();
        let mut work = MAX_WORK;
        for _ in 0..MAX_ROUNDS {
            solver.check_clock()?;
            let grew = this.round(solver, (rewrites, stock), &mut work)?;
            let are_joined = matches!(roots[..], [a, b] if this.graph.find(a) == this.graph.find(b));
            if work == 0 || are_joined {
                break;
            } else if !grew {
                return Ok(this);
            }
        }
        Ok(Saturation { gap: Some(Gap::Limit), ..this })
    }

    /// How many nodes it has made.
    pub fn size(&self) -> usize {
        self.graph.nodes().len()
    }

    /// The class that holds `term`, if one does.
    pub fn class_of(&self, calculus: &Definition, term: &Term) -> Option<Id> {
        self.graph.lookup(enode(calculus, self.sort, term, &mut |part| self.class_of(calculus, part))?)
    }

    /// The least term of each class within `root`, smallest first, and the equations that apply there.
    pub fn within(&self, root: Id) -> (Vec<Term>, BTreeSet<RuleId>) {
        let (mut seen, mut waiting) = (BTreeSet::from([root]), vec![root]);
        while let Some(class) = waiting.pop() {
            let parts = self.graph[class].nodes.iter().flat_map(|node| &node.parts);
            waiting.extend(parts.map(|&part| self.graph.find(part)).filter(|&part| seen.insert(part)));
        }
        let mut terms: Vec<Term> = seen.iter().map(|&class| self.graph[class].data.clone()).collect();
        terms.retain(|term| !is_open(term));
        terms.sort_by(|a, b| (a.size(), a).cmp(&(b.size(), b)));
        let uses = self.uses.iter().filter(|(class, _)| seen.contains(&self.graph.find(*class)));
        (terms, uses.map(|&(_, rule)| rule).collect())
    }

    fn add(&mut self, calculus: &Definition, term: &Term) -> Id {
        let node = enode(calculus, self.sort, term, &mut |part| Some(self.add(calculus, part)));
        self.graph.add(node.expect("every part is added"))
    }

    /// Applies each rewrite wherever it matches, and tells whether that changed anything. At a limit,
    /// no `work` is left.
    fn round(
        &mut self,
        solver: &mut Solver,
        (rewrites, stock): (&[Rewrite], &Stock),
        work: &mut usize,
    ) -> Result<bool, Halt> {
        let mut classes: Vec<Id> = self.graph.classes().map(|class| class.id).collect();
        classes.sort_unstable();
        let mut found = Vec::new();
        for rewrite in rewrites {
            let choices = stock.choices(rewrite.stocked.iter().map(|(_, sort)| *sort));
            for (&class, values) in
                classes.iter().flat_map(|class| choices.iter().map(move |values| (class, values)))
            {
                let mut matched = Match::from_elem(Matched::Nothing, rewrite.metas.len());
                for (&(slot, _), value) in rewrite.stocked.iter().zip(values) {
                    matched[slot as usize] = Matched::Field(value.clone());
                }
                self.search(&rewrite.source, class, &mut matched, work, &mut |matched, _| {
                    found.push((rewrite, class, matched.clone()))
                });
            }
        }
        self.uses.clear();
        self.gap = None;
        let mut grew = false;
        for (rewrite, class, matched) in found {
            if self.size() > MAX_NODES {
                *work = 0;
                break;
            }
            grew |= self.apply(solver, rewrite, class, &matched)?;
        }
        self.graph.rebuild();
        Ok(grew)
    }

    /// Calls `then` on each way in which `side` matches a term of `class`.
    fn search(
        &self,
        side: &Side,
        class: Id,
        matched: &mut Match,
        work: &mut usize,
        then: &mut dyn FnMut(&mut Match, &mut usize),
    ) {
        match side {
            Side::Class(slot) => match matched[*slot as usize] {
                Matched::Class(earlier) if earlier == self.graph.find(class) => then(matched, work),
                Matched::Class(_) => {}
                _ => {
                    matched[*slot as usize] = Matched::Class(self.graph.find(class));
                    then(matched, work);
                    matched[*slot as usize] = Matched::Nothing;
                }
            },
            Side::Term(_) => {}
            Side::Node(form, fields) => {
                for node in self.graph[class].nodes.iter().filter(|node| node.operator.form() == Some(*form))
                {
                    let Some(left) = work.checked_sub(1) else { return };
                    *work = left;
                    let mut parts = node.parts.iter();
                    for ((reach, field), kid) in fields.iter().zip(node.operator.kids()) {
                        let part = if let Reach::Part(binders) = reach {
                            parts.next().zip(Some(binders))
                        } else {
                            None
                        };
                        if let Side::Term(slot) = field {
                            let whole = part.map(|(&part, binders)| around(&self.graph[part].data, binders));
                            matched[*slot as usize] = Matched::Field(whole.unwrap_or_else(|| kid.clone()));
                        }
                    }
                    self.search_parts(fields, &node.parts, matched, work, then);
                }
            }
        }
    }

    fn search_parts(
        &self,
        fields: &[(Reach, Side)],
        parts: &[Id],
        matched: &mut Match,
        work: &mut usize,
        then: &mut dyn FnMut(&mut Match, &mut usize),
    ) {
        let Some(next) = fields.iter().position(|(reach, _)| *reach != Reach::Opaque) else {
            return then(matched, work);
        };
        if matches!(&fields[next].0, Reach::Part(binders) if !binders.is_empty()) {
            return self.search_parts(&fields[next + 1..], &parts[1..], matched, work, then);
        }
        self.search(&fields[next].1, parts[0], matched, work, &mut |matched, work| {
            self.search_parts(&fields[next + 1..], &parts[1..], matched, work, then)
        });
    }

    /// Tells whether it joined two classes.
    fn apply(
        &mut self,
        solver: &mut Solver,
        rewrite: &Rewrite,
        class: Id,
        matched: &Match,
    ) -> Result<bool, Halt> {
        let mut env = Env::new(&rewrite.metas);
        for (slot, matched) in env.slots.iter_mut().zip(matched) {
            match matched {
                Matched::Class(class) if rewrite.inspects => *slot = self.graph[*class].data.clone(),
                Matched::Field(term) => *slot = term.clone(),
                _ => {}
            }
        }
        let mut grew = false;
        let ran = solver.run(&rewrite.plan, &mut env, &mut |solver, env| {
            let Some(target) = &rewrite.target else {
                self.gap = Some(Gap::Open(rewrite.rule));
                return Ok(Flow::Stop);
            };
            let size = self.size();
            let other = self.build(solver.calculus, target, matched, env);
            if rewrite.only_asks {
                if self.graph.find(class) != self.graph.find(other) {
                    self.gap = Some(Gap::Premise(rewrite.rule));
                }
                grew |= self.size() > size;
                return Ok(Flow::Continue);
            }
            grew |= self.graph.union(class, other);
            if self.uses.last() != Some(&(class, rewrite.rule)) {
                self.uses.push((class, rewrite.rule));
            }
            Ok(Flow::Continue)
        });
        if rewrite.inspects || matches!(ran, Err(Halt::Unknown(_))) {
            self.gap.get_or_insert(Gap::Premise(rewrite.rule));
        }
        match ran {
            Ok(_) | Err(Halt::Unknown(_)) => Ok(grew),
            Err(halt) => Err(halt),
        }
    }

    fn build(&mut self, calculus: &Definition, side: &Side, matched: &Match, env: &Env) -> Id {
        match side {
            Side::Class(slot) | Side::Term(slot) => match matched[*slot as usize] {
                Matched::Class(class) => class,
                _ => self.add(calculus, &env.slots[*slot as usize]),
            },
            Side::Node(form, fields) => {
                let mut parts = SmallVec::new();
                let kids = fields.iter().map(|field| match field {
                    (Reach::Opaque, Side::Term(slot)) => env.slots[*slot as usize].clone(),
                    (Reach::Part(binders), Side::Term(slot)) if !binders.is_empty() => {
                        parts.push(self.add(calculus, &inside(&env.slots[*slot as usize], binders)));
                        gap(binders)
                    }
                    (_, part) => {
                        parts.push(self.build(calculus, part, matched, env));
                        Term::Hole
                    }
                });
                let operator = Term::apply(*form, kids.collect());
                self.graph.add(ENode { operator, parts })
            }
        }
    }
}

/// The root of `term`, over the classes of its parts.
fn enode(
    calculus: &Definition,
    sort: SortId,
    term: &Term,
    class_of: &mut dyn FnMut(&Term) -> Option<Id>,
) -> Option<ENode> {
    let mut node = ENode { operator: term.clone(), parts: SmallVec::new() };
    for (index, reach) in term.form().into_iter().flat_map(|form| reaches(calculus, sort, form)).enumerate() {
        let Reach::Part(binders) = reach else { continue };
        node.parts.push(with_stack(|| class_of(&inside(&term.kids()[index], &binders)))?);
        node.operator = node.operator.with_kid(index, gap(&binders));
    }
    Some(node)
}
