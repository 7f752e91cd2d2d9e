//! A derivation as a search leaves it: the uses of axioms, with no evidence for their side conditions.

use crate::calculus::{Definition, RelationId, RuleId, Statement};
use crate::engine::{Env, Halt, Solver};
use crate::term::{Name, Symbol, Term};
use rustc_hash::FxHashMap;

/// A derivation from the axioms, as a list of lines. The last line is what it proves.
#[derive(Clone, Default)]
pub struct Listing {
    /// What is taken to hold of its opaque terms; `None` if it has none.
    pub assumptions: Option<Vec<Statement>>,
    /// Statements of declarative judgments that are taken to hold.
    pub hypotheses: Vec<Statement>,
    /// Each cites only earlier ones.
    pub lines: Vec<Line>,
}

/// One use of a rule.
#[derive(Clone)]
pub struct Line {
    /// The rule; `None` for a hypothesis.
    pub rule: Option<RuleId>,
    /// What it concludes.
    pub conclusion: Statement,
    /// The lines that are its declarative premises.
    pub premises: Vec<usize>,
    /// The names that the rule's binders stand for in the premises, by their metavariables. If it binds those of
    /// a sequence or a pattern, they are labelled 1, 2, … in the order in which checking the line needs them.
    pub names: Vec<(Symbol, Name)>,
    /// The values of the metavariables that nothing else determines, as [`Procedures`](super::Procedures) lists them.
    pub witnesses: Vec<Term>,
}

/// What stands for the rule of a hypothesis. No rule can have this name.
pub const HYPOTHESIS: &str = "a hypothesis";

impl Line {
    /// Its names with the labels 1, 2, ….
    pub(super) fn numbered_names(&self) -> Vec<Name> {
        let labelled: FxHashMap<&str, &Name> =
            self.names.iter().map(|(label, name)| (label.as_str(), name)).collect();
        (1..).map_while(|number: usize| labelled.get(number.to_string().as_str()).copied().cloned()).collect()
    }

    /// The name of its rule.
    pub fn reason<'c>(&self, calculus: &'c Definition) -> &'c str {
        self.rule.map_or(HYPOTHESIS, |rule| calculus[rule].name.as_str())
    }
}

/// Why a listing was not accepted.
#[derive(Debug)]
pub enum Rejection {
    /// This line is wrong, for this reason.
    Line(usize, String),
    /// A limit was reached.
    Limit(Halt),
}

/// Whether `statement` meets the presuppositions of its judgment; if not, `Err` holds what failed.
pub fn presupposed<'c>(solver: &mut Solver<'c>, statement: &Statement) -> Result<Result<(), Env<'c>>, Halt> {
    let Some(presupposition) = &solver.plans[statement.relation].presupposes else { return Ok(Ok(())) };
    let mut env = Env::given(presupposition, &statement.args);
    solver.begin(statement.args.iter());
    Ok(if solver.holds(&presupposition.plan, &mut env)? { Ok(()) } else { Err(env) })
}

/// Those of `statements` that are about `relation` and have the arguments that are `known`.
pub fn fitting<'s>(
    statements: impl Iterator<Item = &'s Statement>,
    relation: RelationId,
    known: &[Option<Term>],
) -> Vec<Statement> {
    let fits = |statement: &&Statement| {
        statement.relation == relation
            && known
                .iter()
                .zip(statement.args.iter())
                .all(|(known, arg)| known.as_ref().is_none_or(|known| known == arg))
    };
    statements.filter(fits).cloned().collect()
}
