//! The trusted derivation checker. It knows the rule tables, and nothing of lemmas or search.
//!
//! A line is accepted if it meets the presuppositions of its judgment, and if its rule, run with
//! the whole conclusion given, holds with each declarative premise found among the earlier lines
//! that it cites. Every other premise is a side condition, which the solver decides. A line with no
//! rule must be one of the hypotheses, and a later line may generalise over its free variables. A line of a
//! judgment with modes is decided like a side condition.

mod calculi;
mod certificate;
mod digest;
mod encoding;
mod grounds;
mod procedures;
#[cfg(test)]
mod tests;

pub use calculi::Calculi;
pub use certificate::{Certificate, Verified};
pub use encoding::MAX_TERM_NODES;
pub use grounds::{Grounds, Variables};
pub use procedures::Procedures;

use crate::calculus::{RelationId, RuleId};
use crate::engine::{Env, Flow, Halt, Solution, Solver, Statement, Supply};
use crate::load::Calculus;
use crate::term::{Name, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Instant;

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
    /// The values of the metavariables that nothing else determines, as [`Procedures`] lists them.
    pub witnesses: Vec<Term>,
}

/// What stands for the rule of a hypothesis. No rule can have this name.
pub const HYPOTHESIS: &str = "a hypothesis";

impl Line {
    /// Its names with the labels 1, 2, ….
    fn numbered_names(&self) -> Vec<Name> {
        let labelled: FxHashMap<&str, &Name> =
            self.names.iter().map(|(label, name)| (label.as_str(), name)).collect();
        (1..).map_while(|number: usize| labelled.get(number.to_string().as_str()).copied().cloned()).collect()
    }

    /// The name of its rule.
    pub fn reason<'c>(&self, calculus: &'c Calculus) -> &'c str {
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

/// Accepts `listing` if every line of it follows by an axiom.
pub fn check(calculus: &Calculus, listing: &Listing, deadline: Option<Instant>) -> Result<(), Rejection> {
    let mut solver = Solver::new(calculus).memoising().assuming(listing.assumptions.as_deref());
    solver.limits.deadline = deadline;
    check_by(&mut solver, listing)
}

/// Like [`check`], where `solver`, which has the assumptions of `listing`, decides the side conditions.
pub fn check_by(solver: &mut Solver, listing: &Listing) -> Result<(), Rejection> {
    let mut kernel = Kernel { solver };
    if listing.lines.is_empty() {
        return Err(Rejection::Line(0, "there is no such line".to_owned()));
    }
    for (index, line) in listing.lines.iter().enumerate() {
        if let Some(fault) =
            kernel.fault(line, &listing.lines[..index], &listing.hypotheses).map_err(Rejection::Limit)?
        {
            return Err(Rejection::Line(index, fault));
        }
    }
    Ok(())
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

struct Kernel<'s, 'c> {
    solver: &'s mut Solver<'c>,
}

impl Kernel<'_, '_> {
    /// Whether the judgment of `line`, which has modes, gives its conclusion by its rule.
    fn runs(&mut self, line: &Line) -> Result<bool, Halt> {
        let Statement { relation, args } = &line.conclusion;
        let judgment = &self.solver.calculus[*relation];
        let solutions =
            self.solver.solve(*relation, &Vec::from_iter(judgment.select(args, false).cloned()))?;
        let is_it =
            |found: &Solution| found.rule == line.rule && judgment.select(args, true).eq(&found.outputs);
        Ok(line.rule.is_some() && solutions.iter().any(is_it))
    }

    /// What is wrong with `line`, if anything.
    fn fault(
        &mut self,
        line: &Line,
        earlier: &[Line],
        hypotheses: &[Statement],
    ) -> Result<Option<String>, Halt> {
        let calculus = self.solver.calculus;
        let (conclusion, name) = (&line.conclusion, line.reason(calculus));
        let judgment = &calculus[conclusion.relation];
        self.solver.check_clock()?;
        if !judgment.is_declarative() && line.premises.is_empty() && self.runs(line)? {
            return Ok(None);
        }
        if !judgment.is_declarative() || line.rule.is_some_and(|rule| !judgment.rules.contains(&rule)) {
            return Ok(Some(format!("{name} is no axiom of the declarative judgment `{}`", judgment.name)));
        }
        let cited = line.premises.iter().map(|&index| earlier.get(index).map(|line| &line.conclusion));
        let Some(cited) = cited.collect::<Option<Vec<_>>>() else {
            return Ok(Some("it cites a line that does not come before it".to_owned()));
        };
        if presupposed(self.solver, conclusion)?.is_err() {
            return Ok(Some(format!("it does not meet the presuppositions of `{}`", judgment.name)));
        }
        let Some(rule) = line.rule else {
            return Ok((!hypotheses.contains(conclusion)).then(|| "it is not a hypothesis".to_owned()));
        };
        let procedure = match Procedures::of(calculus, rule) {
            Ok(procedure) => procedure,
            Err(message) => return Ok(Some(message.clone())),
        };

        let mut oracle =
            |relation, known: &[Option<Term>]| Ok(fitting(cited.iter().copied(), relation, known));
        let mut env = Env::new(&procedure.metas).asking(&mut oracle);
        let mut chosen = Vec::new();
        let given: Vec<Term> = line.names.iter().map(|(_, name)| Term::Name(name.clone())).collect();
        self.solver.begin(
            conclusion
                .args
                .iter()
                .chain(&given)
                .chain(&line.witnesses)
                .chain(cited.iter().flat_map(|premise| premise.args.iter())),
        );
        if line.witnesses.len() != procedure.witnesses.len() {
            return Ok(Some(format!("it lacks a value that {name} leaves open")));
        }
        for (&slot, value) in procedure.witnesses.iter().zip(&line.witnesses) {
            let sort = calculus.syntax.base(procedure.metas[slot as usize].sort);
            if self.solver.ill_sorted(value, sort)?.is_some() {
                return Ok(Some(format!("a value that it gives to {name} is of the wrong sort")));
            }
            env.slots[slot as usize] = value.clone();
        }
        for &slot in &procedure.names {
            let meta = &procedure.metas[slot as usize];
            let given = line
                .names
                .iter()
                .find(|(label, name)| Some(label) == meta.name.as_ref() && name.sort == meta.sort);
            let fresh = given.map_or_else(
                || self.solver.fresh_name(meta.sort, &Symbol::new("x")),
                |(_, name)| name.clone(),
            );
            env.slots[slot as usize] = Term::Name(fresh.clone());
            chosen.push(fresh);
        }
        let supply = if procedure.binds_many { line.numbered_names() } else { Vec::new() };
        let mut seen = FxHashSet::default();
        for name in chosen.iter().chain(&supply) {
            if !seen.insert(name) || conclusion.args.iter().any(|term| term.mentions(name)) {
                return Ok(Some(format!(
                    "the name `{}` is not fresh, so a binder would capture it",
                    name.text
                )));
            }
        }
        self.solver.supply = procedure.binds_many.then_some(Supply { names: supply, used: 0 });

        let mut uses_all = |_: &mut Solver, env: &mut Env| {
            let is_used = |premise: &&Statement| env.answers().any(|answer| answer == *premise);
            Ok(if cited.iter().all(is_used) { Flow::Stop } else { Flow::Continue })
        };
        let flow = self.solver.run_on(&procedure.plan, &conclusion.args, &mut env, &mut uses_all);
        self.solver.supply = None;
        let follows = flow? == Flow::Stop;
        Ok((!follows).then(|| format!("it does not follow by {name} from the lines that it cites")))
    }
}
