//! Runs judgments and functions by their plans. Derivations and the reasons for a failure are
//! recorded only on request.

mod call;
mod cast_blame;
mod closure;
mod coinduction;
mod cycle;
mod derivation;
mod direct;
mod evaluate;
mod explain;
mod fresh;
mod lasso;
mod matching;
mod memo;
mod plan;
mod primitive;
mod program;
mod query;
mod recent;
mod recursion;
mod rules;
mod runner;
mod schematic;
mod sharing;
mod sorted;
mod step_rule;
mod steps;
mod strengthen;
mod unknown;
mod usage;

pub use cast_blame::FailedCast;
pub use derivation::{Derivation, Statement};
pub use explain::FailedPremise;
pub use lasso::shortest_lasso;
pub use matching::MAX_COPIED;
pub use plan::{Asking, Clause, Mode, Op, Planner, Plans, RulePlan, Step, name_slots, plan_rule};
pub use primitive::{Primitive, Primitives, is_builtin_function};
pub use program::{Divergence, Ended, Outcome, Run, RunOptions, TraceStep};
pub use query::{Judged, Query};
pub use runner::{Runner, Runners};
pub use sorted::read_term;
pub use usage::Usage;

use crate::calculus::{Meta, RelationId, RuleId};
use crate::load::Calculus;
use crate::source::Span;
use crate::term::{Name, SortId, Symbol, Term};
use smallvec::SmallVec;
use std::sync::Arc;
use std::time::Instant;

/// The inputs or outputs of a call.
pub type Terms = SmallVec<[Term; 4]>;

/// The answers to one call.
pub type Solutions = SmallVec<[Solution; 1]>;

/// One answer to a call.
#[derive(Clone, Default)]
pub struct Solution {
    /// The values of the relation's outputs.
    pub outputs: SmallVec<[Term; 2]>,
    /// The rule that concluded it, if a rule did.
    pub rule: Option<RuleId>,
    /// Present if the solver records derivations.
    pub derivation: Option<Arc<Derivation>>,
}

/// How much work one question may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Calls of judgments and functions. Each step of an evaluation has its own allowance.
    pub calls: u64,
    /// Calls within calls.
    pub depth: u32,
    /// Steps of one evaluation.
    pub fuel: u64,
    /// Nodes of a state of an evaluation.
    pub size: usize,
    /// When to stop.
    pub deadline: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { calls: 50_000_000, depth: 100_000, fuel: 500_000, size: 50_000_000, deadline: None }
    }
}

/// Why a question has no answer either way.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Halt {
    /// Too many calls; the last was of this relation.
    Calls(RelationId),
    /// Calls nested too deeply; the last was by this rule.
    Depth(RuleId),
    /// An evaluation took too many steps.
    Fuel,
    /// An evaluation reached too large a state.
    Size,
    /// The deadline passed.
    Time,
    /// The oracle could not decide a declarative judgment.
    Undecided,
    /// A primitive could not decide a premise.
    Unknown(unknown::Reason),
}

impl Halt {
    /// Whether it is a limit on one evaluation.
    pub fn is_unended(&self) -> bool {
        matches!(self, Halt::Fuel | Halt::Size)
    }

    /// The limit that was reached, in words.
    pub fn describe(&self, calculus: &Calculus) -> String {
        match *self {
            Halt::Calls(relation) => {
                format!("the limit on calls was reached in `{}`", calculus[relation].name)
            }
            Halt::Depth(rule) => {
                let rule = &calculus[rule];
                format!(
                    "the limit on nested calls was reached in rule {} ({}), which may loop",
                    rule.name, rule.place
                )
            }
            Halt::Fuel => "out of fuel".to_owned(),
            Halt::Size => "the term grew past the limit on size".to_owned(),
            Halt::Time => "out of time".to_owned(),
            Halt::Undecided => "neither proved nor refuted".to_owned(),
            Halt::Unknown(ref reason) => reason.text().to_owned(),
        }
    }
}

/// Whether to look for further solutions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// Yes.
    Continue,
    /// No.
    Stop,
}

/// Answers a premise of a declarative judgment, given the arguments that are known, with all the
/// arguments of each instance that holds.
pub type Oracle<'o> = dyn FnMut(RelationId, &[Option<Term>]) -> Result<Vec<Statement>, Halt> + 'o;

/// The metavariables of one running rule or property.
pub struct Env<'e> {
    /// The value of each metavariable; one that is not yet known holds anything.
    pub slots: SmallVec<[Term; 16]>,
    /// What the premises so far rest on: the oracle's answers and, if recorded, derivations.
    pub trail: Vec<Arc<Derivation>>,
    /// The furthest premise that failed, if the solver explains failures.
    pub blame: Option<Box<FailedPremise>>,
    /// While origins are traced, the place that the rule gives to what it builds.
    origin: Span,
    metas: &'e [Meta],
    oracle: Option<&'e mut Oracle<'e>>,
}

impl<'e> Env<'e> {
    /// An environment in which nothing is known.
    pub fn new(metas: &'e [Meta]) -> Env<'e> {
        let slots = metas.iter().map(|_| Term::Empty).collect();
        Env { slots, trail: Vec::new(), blame: None, origin: Span::default(), metas, oracle: None }
    }

    /// An environment in which the first metavariables of `clause` have `values`.
    pub fn given(clause: &'e Clause, values: &[Term]) -> Env<'e> {
        let mut env = Env::new(&clause.metas);
        env.slots[..values.len()].clone_from_slice(values);
        env
    }

    /// Lets `oracle` answer the premises of declarative judgments.
    pub fn asking(self, oracle: &'e mut Oracle<'e>) -> Env<'e> {
        Env { oracle: Some(oracle), ..self }
    }
}

/// Runs the rules of one calculus.
pub struct Solver<'c> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// Its plans.
    pub plans: &'c Plans,
    /// The limits of each question.
    pub limits: Limits,
    /// How often each rule has given a solution, by [`RuleId`].
    pub fired: Vec<u64>,
    /// Whether solutions come with derivations.
    pub derives: bool,
    /// Whether failures are recorded, for [`Solver::explain`].
    pub explains: bool,
    /// Whether primitives take opaque terms for constants. That may guide a search, but proves nothing.
    pub guesses: bool,
    /// Whether a `visits` premise outside all rules gives the states so far when it reaches a limit. That
    /// suits assumptions, which then only admit fewer cases.
    pub takes_prefixes: bool,
    last_name: u32,
    calls: u64,
    /// What a message names if the calls run out among the choices of a premise.
    last_called: RelationId,
    depth: u32,
    /// The paths of the splits in progress, end to end.
    paths: Vec<u8>,
    failures: Vec<explain::Failure>,
    /// Why the last primitive did not hold, if it said and failures are recorded.
    refusal: Option<Arc<str>>,
    memo: Option<memo::Memo>,
    /// The last call that a property made of a judgment with several solutions.
    last_search: Option<(RelationId, Terms, Solutions)>,
    /// Present while claims are run: those of their premises that have made fresh names.
    asked: Option<Vec<fresh::Asked>>,
    shared: sharing::Shared,
    /// During an evaluation, the results of sub-sort tests.
    tested: Option<recent::Recent<bool>>,
    schema: Option<schematic::Schema>,
    primitive_states: primitive::PrimitiveStates,
    hypotheses: coinduction::Hypotheses,
    /// Present while terms are traced to the program.
    origins: Option<cast_blame::Origins>,
}

impl<'c> Solver<'c> {
    /// A solver with the default limits.
    pub fn new(calculus: &'c Calculus) -> Solver<'c> {
        Solver {
            calculus,
            plans: calculus.part(),
            limits: Limits::default(),
            fired: vec![0; calculus.rules.len()],
            derives: false,
            explains: false,
            guesses: false,
            takes_prefixes: false,
            last_name: 0,
            calls: 0,
            last_called: RelationId(0),
            depth: 0,
            paths: Vec::new(),
            failures: Vec::new(),
            refusal: None,
            memo: None,
            last_search: None,
            asked: None,
            shared: sharing::Shared::default(),
            tested: None,
            schema: None,
            primitive_states: primitive::PrimitiveStates::default(),
            hypotheses: coinduction::Hypotheses::default(),
            origins: None,
        }
    }

    /// Remembers the answers of recursive judgments, for callers that repeat their questions.
    pub fn memoising(self) -> Solver<'c> {
        Solver { memo: Some(memo::Memo::default()), ..self }
    }

    /// For the clauses of a property: premises outside all rules hold up to the choice of fresh names.
    pub fn for_claims(self) -> Solver<'c> {
        Solver { asked: Some(Vec::new()), takes_prefixes: true, ..self }
    }

    /// Like [`Solver::holds`], where a failure counts: it must not rest on a part of an evaluation.
    pub fn decides(&mut self, steps: &[Step], env: &mut Env) -> Result<bool, Halt> {
        let takes_prefixes = std::mem::take(&mut self.takes_prefixes);
        let holds = self.holds(steps, env);
        self.takes_prefixes = takes_prefixes;
        holds
    }

    /// Starts a question about `terms`: renews the limits, and keeps fresh names apart from theirs.
    pub fn begin<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        self.last_name = Term::newest_name_in(terms);
        (self.calls, self.depth) = (0, 0);
        self.last_search = None;
        if let Some(asked) = &mut self.asked {
            asked.clear();
        }
        self.shared.clear();
        self.paths.clear();
        self.failures.clear();
    }

    /// A name that no term of the current question mentions.
    pub fn fresh_name(&mut self, sort: SortId, hint: &Symbol) -> Name {
        self.last_name += 1;
        Name::new(sort, hint.clone(), self.last_name)
    }

    fn fresh_for(&mut self, meta: &Meta) -> Term {
        Term::Name(self.fresh_name(meta.sort, meta.name.as_ref().unwrap_or(&Symbol::new("x"))))
    }
}
