//! Equality saturation. The rewrites are the theory's equations, run by their plans, hypotheses and earlier goals.
//!
//! Rewrites that make no term larger run to the end first. Then terms that have grown once get their turn, and so on.

use super::algebra::FirstOrder;
use super::egraph::{COST, EGraph};
use super::explanation::proof_of_equality;
use super::layer::equality_at;
use super::matching::{Classes, Skeleton};
use super::normalise::{NormalForms, Normaliser};
use super::rewrite::{expand_at, rewrites};
use crate::calculus::{RelationId, Statement};
use crate::prove::rules::{Found, Proof, Prover, Stop, rewrite_by_earlier};
use crate::prove::theory::Rewrite;
use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// An expansion, or a rewrite that guesses, applies almost anywhere. So it counts as so much more growth.
const EXPANSION: u32 = 1;
/// The classes of the sides of an order get this much work, and offer this many of their terms.
const WORK_OF_CLASSES: u64 = 400;
const MEMBERS: usize = 5;

/// What one search has learnt of equations.
#[derive(Default)]
pub struct Memory {
    /// Its normal forms.
    pub normal_forms: NormalForms,
    first_order: FxHashMap<RelationId, FirstOrder>,
    members: FxHashMap<Statement, Vec<Rc<Proof>>>,
}

/// A proof of the equation `goal`, if its sides come into one class before nothing new can be added.
pub fn saturate(prover: &mut Prover, memory: &mut Memory, goal: &Statement) -> Found {
    let equality = equality_at(prover.applier, goal);
    let first_order =
        memory.first_order.entry(goal.relation).or_insert_with(|| FirstOrder::new(prover, equality));
    let found = match first_order.is_all {
        true => first_order.prove(prover, goal),
        false => prover.with_half(|prover| first_order.prove(prover, goal)),
    };
    let was_cut_short = match found {
        Ok(None) => false,
        Err(Stop::Budget) if !first_order.is_all => true,
        found => return found,
    };
    let mut saturation = Saturation::new(prover, memory, &[equality.start(goal), equality.end(goal)])?;
    let [left, right] = saturation.roots[..] else { unreachable!("an equation has two sides") };
    saturation.run(prover, |graph| graph.class(left) == graph.class(right))?;
    if saturation.graph.class(left) != saturation.graph.class(right) {
        return if was_cut_short { Err(Stop::Budget) } else { Ok(None) };
    }
    let proof = proof_of_equality(prover.applier, &mut saturation.graph, left, right)?;
    Ok(proof.filter(|proof| proof.conclusion == *goal))
}

/// Proofs that the term at `position` equals the smallest terms of its class that differ at their roots.
pub fn members(
    prover: &mut Prover,
    memory: &mut Memory,
    position: &Statement,
) -> Result<Vec<Rc<Proof>>, Stop> {
    if let Some(known) = memory.members.get(position) {
        return Ok(known.clone());
    }
    let mut saturation = Saturation::new(prover, memory, std::slice::from_ref(position))?;
    prover.spend(WORK_OF_CLASSES)?;
    let mut limited = Prover { applier: prover.applier, given: prover.given, work: WORK_OF_CLASSES };
    match saturation.run(&mut limited, |_| false) {
        Ok(()) | Err(Stop::Budget) => prover.work += limited.work,
        Err(stop) => return Err(stop),
    }
    let (mut graph, root, mut proofs) = (saturation.graph, saturation.roots[0], Vec::new());
    graph.rebuild();
    for &id in Classes::of(&graph, u32::MAX).nodes(root).iter().filter(|&&id| id != root).take(MEMBERS) {
        proofs.extend(proof_of_equality(prover.applier, &mut graph, root, id)?);
    }
    memory.members.insert(position.clone(), proofs.clone());
    Ok(proofs)
}

struct Saturation<'c> {
    graph: EGraph<'c>,
    roots: Vec<Id>,
    skeletons: Vec<Skeleton>,
    /// The terms that have been rewritten; and with `true`, expanded.
    done: FxHashSet<(Id, bool)>,
}

impl<'c> Saturation<'c> {
    /// An e-graph with `positions`, their normal forms, and the equations that are given.
    fn new(
        prover: &mut Prover<'_, 'c>,
        memory: &mut Memory,
        positions: &[Statement],
    ) -> Result<Saturation<'c>, Stop> {
        let (mut graph, mut roots, theory) = (EGraph::new(), Vec::new(), prover.applier.theory);
        for position in positions {
            roots.push(graph.add(prover, position, 0)?);
            match prover.with_half(|prover| {
                Normaliser { prover, known: &mut memory.normal_forms }.normal_form(position)
            }) {
                Ok(Some(proof)) => {
                    graph.add(prover, &equality_at(prover.applier, position).end(&proof.conclusion), 0)?;
                    graph.equate(prover, proof, 0)?;
                }
                Ok(None) | Err(Stop::Budget) => {}
                Err(stop) => return Err(stop),
            }
        }
        for fact in prover
            .given
            .hypotheses()
            .iter()
            .filter(|fact| theory.equality_of(fact.conclusion.relation).is_some())
        {
            graph.equate(prover, fact.clone(), 0)?;
        }
        let (calculus, mut skeletons) = (prover.applier.calculus, Vec::new());
        let of_rules = theory.rewrites().filter_map(|rewrite| {
            let equality = theory.equality_of(calculus[rewrite.plan.rule].relation)?;
            let source =
                &rewrite.plan.plan.inputs[equality.left - usize::from(equality.right < equality.left)];
            Skeleton::of_pattern(&calculus.syntax, source)
                .filter(|_| prover.applier.may_use(rewrite, equality.relation))
        });
        let of_goals = prover.given.general().map(|earlier| &earlier.proof.conclusion).filter_map(|goal| {
            Skeleton::of_term(&calculus.syntax, theory.equality_of(goal.relation)?.left_of(goal))
        });
        for skeleton in of_rules.chain(of_goals) {
            if !skeletons.contains(&skeleton) {
                skeletons.push(skeleton);
            }
        }
        Ok(Saturation { graph, roots, skeletons, done: FxHashSet::default() })
    }

    /// Goes on until the graph `is_enough`, or nothing is left to add.
    fn run(&mut self, prover: &mut Prover<'_, 'c>, is_enough: impl Fn(&EGraph) -> bool) -> Result<(), Stop> {
        let mut growth = 0;
        loop {
            let before = self.done.len();
            self.graph.rebuild();
            let classes = Classes::of(&self.graph, growth);
            for index in 0..self.graph.members.len() {
                if is_enough(&self.graph) {
                    return Ok(());
                }
                let (&id, member) = self.graph.members.get_index(index).expect("no member is removed");
                let is_smallest = classes.nodes(id).first() == Some(&id);
                if member.growth <= growth && self.done.insert((id, false)) {
                    self.rewrite(prover, id, false)?;
                } else if member.growth + EXPANSION <= growth && is_smallest && self.done.insert((id, true)) {
                    self.rewrite(prover, id, true)?;
                }
            }
            let members = self.graph.members.len();
            Classes::of(&self.graph, growth).add_matches(prover, &mut self.graph, &self.skeletons)?;
            self.graph.rebuild();
            if is_enough(&self.graph) {
                return Ok(());
            }
            if self.done.len() == before && self.graph.members.len() == members {
                if self.graph.members.values().all(|member| member.growth + EXPANSION <= growth) {
                    return Ok(());
                }
                growth += 1;
            }
        }
    }

    /// Joins the term `id` to all that one step at its root makes of it: by the expansions, or by the other rewrites.
    fn rewrite(&mut self, prover: &mut Prover<'_, 'c>, id: Id, expands: bool) -> Result<(), Stop> {
        prover.spend(COST)?;
        let (member, theory) = (&self.graph.members[&id], prover.applier.theory);
        let (position, term, mut growth) = (member.position.clone(), member.term.clone(), member.growth);
        let guesses = |rewrite: &&Rewrite| !rewrite.plan.witnesses.is_empty();
        let usual = theory.directed_rewrites().chain(&theory.equations);
        let mut proofs = Vec::new();
        if expands {
            growth += EXPANSION;
            for rewrite in theory.expansions.iter().chain(usual.filter(guesses)) {
                prover.spend(1)?;
                let found = rewrites(prover, rewrite, &position)?;
                proofs.extend(if found.is_empty() {
                    Vec::from_iter(expand_at(prover, rewrite, &position, &term)?)
                } else {
                    found
                });
            }
        } else {
            let equality = equality_at(prover.applier, &position);
            proofs = rewrite_by_earlier(prover.applier, prover.given, equality, &position)?;
            for rewrite in usual.filter(|rewrite| !guesses(rewrite)) {
                proofs.extend(rewrites(prover, rewrite, &position)?);
            }
        }
        for proof in proofs {
            self.graph.equate(prover, proof, growth)?;
        }
        self.graph.rebuild();
        Ok(())
    }
}
