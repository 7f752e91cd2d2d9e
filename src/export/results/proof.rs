//! A derivation made ready to print: equal subproofs merged, and the whole cut into named parts.

use super::abridge::node_limit;
use crate::calculus::{Expr, Kind, RuleId, Statement};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated};
use crate::run::Derivation;
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The distinct steps of a derivation. Premises come before their conclusions, and the root is last.
pub struct Proof {
    pub steps: Vec<Step>,
    /// The size at which terms were cut off, if any was.
    pub abridged_at: Option<usize>,
}

/// One use of a rule.
pub struct Step {
    /// Its conclusion.
    pub(super) statement: Statement,
    /// The conclusion in its full notation.
    pub conclusion: Expr,
    pub rule: Option<RuleId>,
    pub label: String,
    pub premises: Vec<usize>,
    /// How many times it is a premise.
    uses: usize,
}

/// A part of a proof that is printed in one piece.
pub struct Part {
    /// What other parts call it; the root of an uncut proof has no number.
    pub number: Option<usize>,
    pub tree: Tree,
}

/// See [`Part`].
pub struct Tree {
    /// Its position in [`Proof::steps`].
    pub step: usize,
    /// Its conclusion, without what is the same as in the step below.
    pub conclusion: Expr,
    /// The part that derives it, if that is another one.
    pub reference: Option<usize>,
    pub premises: Vec<Tree>,
}

impl Proof {
    pub fn new(calculus: &Calculus, root: &Derivation) -> Proof {
        let mut distinct: Vec<(&Derivation, Vec<usize>)> = Vec::new();
        let mut by_address: FxHashMap<*const Derivation, usize> = FxHashMap::default();
        let mut by_content = FxHashMap::default();
        let mut waiting = vec![(root, false)];
        while let Some((node, has_premises_done)) = waiting.pop() {
            if by_address.contains_key(&std::ptr::from_ref(node)) {
                continue;
            }
            if !has_premises_done {
                waiting.push((node, true));
                waiting.extend(node.premises.iter().rev().map(|premise| (&**premise, false)));
                continue;
            }
            let premises: Vec<usize> =
                node.premises.iter().map(|premise| by_address[&std::ptr::from_ref(&**premise)]).collect();
            let index =
                *by_content.entry((&node.conclusion, node.rule, premises.clone())).or_insert_with(|| {
                    distinct.push((node, premises));
                    distinct.len() - 1
                });
            by_address.insert(node, index);
        }

        let terms: Vec<&Term> = distinct.iter().flat_map(|(node, _)| node.conclusion.args.iter()).collect();
        let (limit, abridged_at) = node_limit(&terms);
        let mut quoter = Quoter::new(&calculus.syntax, FxHashSet::from_iter(terms)).abridged(limit);
        let mut steps: Vec<Step> = Vec::new();
        for (node, premises) in distinct {
            for &premise in &premises {
                steps[premise].uses += 1;
            }
            quoter.focus_on(node.conclusion.args.iter());
            steps.push(Step {
                statement: node.conclusion.clone(),
                conclusion: node.conclusion.quote(calculus, &mut quoter),
                rule: node.rule,
                label: node.label(calculus).into_owned(),
                premises,
                uses: 0,
            });
        }
        Proof { steps, abridged_at }
    }

    /// For each step, whether it is shared and worth printing only once.
    pub fn shared(&self) -> Vec<bool> {
        self.steps.iter().map(|step| step.uses > 1 && !step.premises.is_empty()).collect()
    }

    /// The conclusion of `premise` in the shortest form that leaves out only what `parent` has too.
    pub fn in_context(&self, calculus: &Calculus, parent: usize, premise: usize) -> Expr {
        let (parent, step) = (&self.steps[parent].statement, &self.steps[premise]);
        let (outer, params) = (&calculus[parent.relation].params, &calculus[step.statement.relation].params);
        let is_inherited = |index: usize| {
            let same = outer.iter().position(|param| param.name == params[index].name);
            same.is_some_and(|at| parent.args[at] == step.statement.args[index])
        };
        let fits = |&form: &_| {
            let names = crate::calculus::Form::field_names(&calculus.syntax[form]);
            (0..params.len()).all(|index| names.contains(&params[index].name.as_str()) || is_inherited(index))
        };
        let shorts = calculus.forms_of(step.statement.relation).skip(1).filter(fits);
        let Some(short) = shorts.min_by_key(|&form| calculus.syntax[form].fields.len()) else {
            return step.conclusion.clone();
        };
        let kids = calculus.syntax[short].fields.iter().filter_map(|field| {
            let mut written = params.iter().skip(calculus.implicit_params(step.statement.relation).len());
            Some(step.conclusion.kids[written.position(|param| param.name == field.name)?].clone())
        });
        Expr::new(Kind::Form(short), kids.collect())
    }

    /// The parts that result from cutting below each step that `is_cut` marks, the root first.
    /// They are numbered from `first`. The cuts must leave no part too deep for plain recursion.
    pub fn parts(&self, calculus: &Calculus, is_cut: &[bool], first: usize) -> Vec<Part> {
        let root = self.steps.len() - 1;
        let numbers = FxHashMap::from_iter([(root, first)]);
        let mut cutter = Cutter { calculus, proof: self, is_cut, first, numbers, waiting: [root].into() };
        let mut parts = Vec::new();
        while let Some(step) = cutter.waiting.pop_front() {
            let tree = cutter.tree(step, self.steps[step].conclusion.clone());
            parts.push(Part { number: Some(first + parts.len()), tree });
        }
        if let [only] = &mut parts[..] {
            only.number = None;
        }
        parts
    }
}

struct Cutter<'a> {
    calculus: &'a Calculus,
    proof: &'a Proof,
    is_cut: &'a [bool],
    first: usize,
    numbers: FxHashMap<usize, usize>,
    waiting: VecDeque<usize>,
}

impl Cutter<'_> {
    fn tree(&mut self, step: usize, conclusion: Expr) -> Tree {
        let proof = self.proof;
        let premises = proof.steps[step].premises.iter().map(|&premise| {
            let conclusion = proof.in_context(self.calculus, step, premise);
            if !self.is_cut[premise] {
                return self.tree(premise, conclusion);
            }
            let next = self.first + self.numbers.len();
            let number = *self.numbers.entry(premise).or_insert_with(|| {
                self.waiting.push_back(premise);
                next
            });
            Tree { step: premise, conclusion, reference: Some(number), premises: Vec::new() }
        });
        Tree { step, premises: premises.collect(), conclusion, reference: None }
    }
}
