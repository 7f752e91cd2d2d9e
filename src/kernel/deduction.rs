//! A proof with all its evidence, so that checking it needs no search.

use crate::calculus::{RuleId, Slot, Statement};
use crate::term::Term;

/// Lines, of which each cites only earlier ones. The last is what it proves.
#[derive(Clone, Default)]
pub struct Deduction {
    /// What is taken to hold of its opaque terms.
    pub assumptions: Vec<Statement>,
    /// Statements of declarative judgments that are taken to hold.
    pub hypotheses: Vec<Statement>,
    /// Its lines.
    pub lines: Vec<Inference>,
}

/// One line.
#[derive(Clone)]
pub struct Inference {
    /// What it concludes.
    pub conclusion: Statement,
    /// Why that holds.
    pub basis: Basis,
    /// Why it meets the presuppositions of its judgment; empty if there are none.
    pub presupposed: Assignment,
}

/// Why a line holds.
#[derive(Clone)]
pub enum Basis {
    /// It is this instance of this rule.
    Rule(RuleId, Assignment),
    /// It is one of the hypotheses.
    Hypothesis,
    /// Its judgment has modes, and the evaluator finds it, by the rules or among the assumptions.
    Evaluation,
}

/// What makes the premises of a rule true, or those for one entry of a collection. The lists follow the order of
/// the premises.
#[derive(Clone, Default)]
pub struct Assignment {
    /// The value of each metavariable.
    pub values: Vec<(Slot, Term)>,
    /// For each judgment, function or sub-sort among the premises, the line that concludes it.
    pub premises: Vec<usize>,
    /// For each `or`, which alternative holds.
    pub branches: Vec<usize>,
    /// For each `for all` or sequence, an assignment for every entry but those that a `where` leaves out.
    pub entries: Vec<Vec<Option<Assignment>>>,
}
