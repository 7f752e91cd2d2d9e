//! Judgments, functions and sub-sort tests: everything that has rules.

use super::expr::Expr;
use super::rule::{Meta, RuleId, Subgoal};
use super::syntax::RelationId;
use crate::source::Place;
use crate::term::{FormId, SortId, Symbol, Term};
use serde::{Deserialize, Serialize};

/// A judgment, function or sub-sort test.
#[derive(Clone, Serialize, Deserialize)]
pub struct Relation {
    /// Its declared name.
    pub name: Symbol,
    /// How it is decided.
    pub kind: RelationKind,
    /// Its full notation. Sub-sort tests and helpers have none.
    pub form: Option<FormId>,
    /// Its arguments; a function's result is the last.
    pub params: Vec<Param>,
    /// Its rules, in order.
    pub rules: Vec<RuleId>,
    /// What must hold of the arguments for an instance to make sense.
    pub presupposes: Option<Presupposition>,
    /// Relations that call each other share this number.
    pub component: u32,
    /// Whether it can call itself.
    pub is_recursive: bool,
    /// Whether its rules can come to a [`Quantifier`](super::Quantifier).
    pub quantifies: bool,
    /// What a primitive or a repetition calls.
    pub helpers: Vec<RelationId>,
    /// Whether it is a step whose last output is a list of labels, and no part of the state.
    pub emits: bool,
    /// Whether it is a function that otherwise goes into every part.
    pub traverses: bool,
    /// What a call gives within itself, if the relation is coinductive.
    pub coinduction: Option<Coinduction>,
    /// Its declaration.
    pub place: Place,
}

/// One argument of a relation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Param {
    /// The metavariable that stands for it in the declaration.
    pub name: Symbol,
    /// Its sort.
    pub sort: SortId,
    /// Whether running the relation computes it.
    pub is_output: bool,
}

/// How a relation is decided.
#[derive(Clone, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Closure {
    /// The judgment of one step. Its last inputs are the state, and its outputs the next state.
    pub step: RelationId,
    /// What its solutions are.
    pub sought: Sought,
}

/// What a judgment that repeats another looks for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Sought {
    /// The state with no step.
    LastState,
    /// Every state on the way.
    EveryState,
    /// A state that comes again.
    Cycle,
}

/// Premises about the arguments of a relation.
#[derive(Clone, Serialize, Deserialize)]
pub struct Presupposition {
    /// As they are written.
    pub premises: Expr,
    /// Their metavariables, of which the arguments are the first.
    pub metas: Vec<Meta>,
    /// What must hold.
    pub goals: Vec<Subgoal>,
    /// Their text.
    pub place: Place,
}

/// What a call gives when it is made again while it is being answered.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Coinduction {
    /// It holds.
    Assumes,
    /// It holds. But the order of a function's clauses may turn that against the outer call, whose failure
    /// then counts only if it fails without the assumption too.
    AssumesUnstably,
    /// A variable, which is then bound around the output of the outer call.
    Ties(Knot),
}

/// How a sort writes a term that contains itself.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Knot {
    /// The production that binds one name in one term.
    pub binder: FormId,
    /// The production by which that name is a term.
    pub variable: FormId,
    /// The sort of the name.
    pub name: SortId,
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
            quantifies: false,
            helpers: Vec::new(),
            emits: false,
            traverses: false,
            coinduction: None,
            place,
        }
    }

    /// For a step, how many of its outputs are the next state.
    pub fn state_width(&self) -> usize {
        self.select(&self.params, true).count() - usize::from(self.emits)
    }

    /// Whether loading made it to split a context or to go into the parts of a term. No output mentions it.
    pub fn is_helper(&self) -> bool {
        self.form.is_none() && !matches!(self.kind, RelationKind::Test(_))
    }

    /// Whether it has no modes.
    pub fn is_declarative(&self) -> bool {
        matches!(self.kind, RelationKind::Declarative)
    }

    /// Those of `args`, one for each parameter, that are outputs (or inputs).
    pub fn select<'a, T>(&'a self, args: &'a [T], outputs: bool) -> impl DoubleEndedIterator<Item = &'a T> {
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
