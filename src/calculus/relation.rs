//! Judgments, functions and sub-sort tests: everything that has rules.

use super::rule::{Pat, RuleId};
use super::syntax::RelationId;
use crate::load::{Calculus, Clause, Coinduction};
use crate::source::Place;
use crate::term::{FormId, SortId, Symbol, Term};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;

/// A judgment, function or sub-sort test.
pub struct Relation {
    /// Its declared name.
    pub name: Symbol,
    /// How it is decided.
    pub kind: RelationKind,
    /// Its full notation. Sub-sort tests have none.
    pub form: Option<FormId>,
    /// Its arguments; a function's result is the last.
    pub params: Vec<Param>,
    /// Its rules, in order.
    pub rules: Vec<RuleId>,
    /// What must hold of the arguments, which are the first slots, for an instance to make sense.
    pub presupposes: Option<Clause>,
    /// Relations that call each other share this number.
    pub component: u32,
    /// Whether it can call itself.
    pub is_recursive: bool,
    /// Whether it is known to have at most one solution for any inputs.
    pub is_single: bool,
    /// What a primitive or a repetition calls.
    pub helpers: Vec<RelationId>,
    /// Whether it is a step whose last output is a list of labels, and no part of the state.
    pub emits: bool,
    /// What a call gives within itself, if the relation is coinductive.
    pub coinduction: Option<Coinduction>,
    /// Its declaration.
    pub place: Place,
    pub(crate) index: Option<Index>,
}

/// One argument of a relation.
#[derive(Clone, Debug)]
pub struct Param {
    /// The metavariable that stands for it in the declaration.
    pub name: Symbol,
    /// Its sort.
    pub sort: SortId,
    /// Whether running the relation computes it.
    pub is_output: bool,
}

/// How a relation is decided.
#[derive(Clone)]
pub enum RelationKind {
    /// Every rule that applies gives a solution.
    Judgment,
    /// It has no modes: derivations are searched and checked, not run.
    Declarative,
    /// The first clause that applies gives the result.
    Function,
    /// Membership in a sub-sort or context.
    Test(SortId),
    /// Repeats a step judgment.
    Closure(Closure),
    /// Built in, under this name.
    Primitive(Symbol),
}

/// A judgment that repeats another.
#[derive(Clone, Copy)]
pub struct Closure {
    /// The judgment of one step. Its last inputs are the state, and its outputs the next state.
    pub step: RelationId,
    /// What its solutions are.
    pub sought: Sought,
}

/// What a judgment that repeats another looks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Sought {
    /// The state with no step.
    LastState,
    /// Every state on the way.
    EveryState,
    /// A state that comes again.
    Cycle,
}

/// The rules that can apply, by the production at the root of one input.
pub(crate) struct Index {
    input: usize,
    by_form: Vec<Option<Vec<RuleId>>>,
    otherwise: Vec<RuleId>,
}

impl Relation {
    pub(crate) fn new(
        name: Symbol,
        kind: RelationKind,
        form: Option<FormId>,
        params: Vec<Param>,
        place: Place,
    ) -> Relation {
        Relation {
            name,
            kind,
            form,
            params,
            rules: Vec::new(),
            presupposes: None,
            component: 0,
            is_recursive: false,
            is_single: false,
            helpers: Vec::new(),
            emits: false,
            coinduction: None,
            place,
            index: None,
        }
    }

    /// The rules that may apply to `inputs`, in order.
    #[inline]
    pub fn candidates(&self, inputs: &[impl std::borrow::Borrow<Term>]) -> &[RuleId] {
        self.subject().map_or(&self.rules, |subject| self.rules_for(inputs[subject].borrow()))
    }

    /// The rules that may apply if `term` is the [`Relation::subject`].
    #[inline]
    pub fn rules_for(&self, term: &Term) -> &[RuleId] {
        let Some(index) = &self.index else { return &self.rules };
        let listed = term.form().and_then(|form| index.by_form.get(form.0 as usize)?.as_ref());
        listed.unwrap_or(&index.otherwise)
    }

    /// The input by whose production its rules differ most, if they do.
    #[inline]
    pub fn subject(&self) -> Option<usize> {
        self.index.as_ref().map(|index| index.input)
    }

    /// For a step, how many of its outputs are the next state.
    pub fn state_width(&self) -> usize {
        self.select(&self.params, true).count() - usize::from(self.emits)
    }

    /// Whether it has no modes.
    pub fn is_declarative(&self) -> bool {
        matches!(self.kind, RelationKind::Declarative)
    }

    /// Those of `args`, one for each parameter, that are outputs (or inputs).
    pub fn select<'a, T>(&'a self, args: &'a [T], outputs: bool) -> impl Iterator<Item = &'a T> {
        args.iter().zip(&self.params).filter(move |(_, param)| param.is_output == outputs).map(|(arg, _)| arg)
    }

    /// All the arguments in order, from the inputs and the outputs.
    pub fn interleave(&self, inputs: &[Term], outputs: &[Term]) -> Vec<Term> {
        let (mut inputs, mut outputs) = (inputs.iter(), outputs.iter());
        self.params
            .iter()
            .filter_map(|param| if param.is_output { outputs.next() } else { inputs.next() })
            .cloned()
            .collect()
    }
}

impl Calculus {
    /// The base sorts of the outputs (or inputs) of `id`.
    pub(crate) fn base_sorts(&self, id: RelationId, outputs: bool) -> Vec<SortId> {
        self[id].select(&self[id].params, outputs).map(|param| self.syntax.base(param.sort)).collect()
    }

    /// Recomputes what depends on the set of rules: indexes, determinism, and who calls whom.
    pub(crate) fn index_rules(&mut self) {
        for id in self.relation_ids() {
            self.relations[id.0 as usize].index = self.best_index(&self[id]);
        }
        self.mark_determinism();
        // Only search keeps assumptions.
        for rule in self
            .rules
            .iter_mut()
            .filter(|rule| self.relations[rule.relation.0 as usize].coinduction.is_some())
        {
            rule.plan.iter_mut().for_each(|plan| plan.code = None);
        }
        let graph = self.call_graph();
        for (component, members) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
            for &member in &members {
                let relation = &mut self.relations[member.index()];
                relation.component = component as u32;
                relation.is_recursive = members.len() > 1 || graph.contains_edge(member, member);
            }
        }
    }

    /// Calls `visit` on each relation that the rules of `id` use, or that it calls as a primitive.
    fn each_callee(&self, id: RelationId, visit: &mut impl FnMut(RelationId)) {
        self[id].helpers.iter().copied().for_each(&mut *visit);
        self[id].rules.iter().flat_map(|&rule| &self[rule].goals).for_each(|goal| goal.each_call(visit));
    }

    /// An edge from each relation to those that its rules use.
    pub(crate) fn call_graph(&self) -> DiGraph<RelationId, ()> {
        let mut graph = DiGraph::new();
        let nodes: Vec<NodeIndex> = self.relation_ids().map(|id| graph.add_node(id)).collect();
        for (id, &caller) in self.relation_ids().zip(&nodes) {
            self.each_callee(id, &mut |callee| {
                graph.update_edge(caller, nodes[callee.0 as usize], ());
            });
        }
        graph
    }

    /// `roots`, and every relation that their rules and presuppositions can come to call.
    pub(crate) fn reachable(&self, roots: &[RelationId]) -> BTreeSet<RelationId> {
        let (mut reached, mut waiting) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = waiting.pop() {
            if reached.insert(id) {
                let mut note = |callee| waiting.push(callee);
                self.each_callee(id, &mut note);
                let presupposed = self[id].presupposes.iter().flat_map(|clause| &clause.goals);
                presupposed.for_each(|goal| goal.each_call(&mut note));
            }
        }
        reached
    }

    fn best_index(&self, relation: &Relation) -> Option<Index> {
        let plans: Vec<&[Pat]> = relation
            .rules
            .iter()
            .map(|&rule| self[rule].plan.as_ref().map(|plan| &plan.inputs[..]))
            .collect::<Option<_>>()?;
        let specific = |input: usize| plans.iter().filter(|inputs| inputs[input].form().is_some()).count();
        let input = (0..plans.first()?.len())
            .rev()
            .max_by_key(|&input| specific(input))
            .filter(|&input| specific(input) > 0)?;
        let matching = |form: Option<FormId>| {
            let fits = |inputs: &[Pat]| inputs[input].form().is_none() || inputs[input].form() == form;
            relation
                .rules
                .iter()
                .zip(&plans)
                .filter(|(_, inputs)| fits(inputs))
                .map(|(&rule, _)| rule)
                .collect()
        };
        let mut by_form = vec![None; self.syntax.forms.len()];
        for form in plans.iter().filter_map(|inputs| inputs[input].form()) {
            by_form[form.0 as usize] = Some(matching(Some(form)));
        }
        Some(Index { input, by_form, otherwise: matching(None) })
    }
}
