//! The prover as other commands use it: on one statement, with no goal file.

use super::goals::Goal;
use super::session::{ProveOptions, Session, Verdict};
use super::statement::{asked, is_formed};
use super::theory::Theory;
use crate::calculus::Statement;
use crate::certify::presupposed;
use crate::derive::{Answered, answer_query};
use crate::engine::{Env, Halt, Oracle, Solver};
use crate::load::Calculus;
use crate::run::{Explanations, Judged, Query, explain};
use crate::source::Diagnostic;
use std::time::Instant;

/// Why `statement` cannot hold, if something that runs says so.
fn objection<'c>(
    solver: &mut Solver<'c>,
    statement: &Statement,
) -> Result<Option<(&'static str, Env<'c>)>, Halt> {
    if let Err(env) = presupposed(solver, statement)? {
        return Ok(Some(("the judgment does not meet its presuppositions", env)));
    }
    let decisions = &Theory::of(solver.calculus).decisions;
    for (_, clause) in decisions.iter().filter(|(relation, _)| *relation == statement.relation) {
        let mut env = Env::given(clause, &statement.args);
        solver.begin(statement.args.iter());
        if !solver.holds(&clause.plan, &mut env)? {
            return Ok(Some(("the judgment does not hold, by the theory's `decide` item", env)));
        }
    }
    Ok(None)
}

/// Decides declarative premises for a property: one answer if proved, none if refuted or ill formed.
pub fn oracle(calculus: &Calculus, deadline: Option<Instant>) -> Box<Oracle<'_>> {
    let mut session = Session::new(calculus, ProveOptions::default());
    Box::new(move |relation, known| {
        let statement = asked(relation, known).ok_or(Halt::Undecided)?;
        let mut solver = Solver::new(calculus);
        solver.limits.deadline = deadline;
        if objection(&mut solver, &statement)?.is_some() {
            return Ok(Vec::new());
        }
        match session.attempt_alone(&Goal::of(statement.clone()), deadline) {
            Verdict::Proved(_) => Ok(vec![statement]),
            Verdict::Refuted(_) => Ok(Vec::new()),
            Verdict::Unknown(_) => {
                solver.check_clock()?;
                Err(Halt::Undecided)
            }
        }
    })
}

/// Answers `query`. It is run if it has modes and no gaps. Otherwise the theory is tried, if one is written and nothing
/// is left open; then a search for so many `solutions`, in so many `steps` if they are given; and last the default theory.
pub fn judge(calculus: &Calculus, query: &Query, solutions: usize, steps: Option<i64>) -> Answered {
    if !calculus[query.relation].is_declarative() && !query.has_gaps() {
        return query.run(calculus).into();
    }
    let stated = query.statement().filter(|statement| {
        Theory::of(calculus).is_written || !is_formed(&mut Solver::new(calculus), statement)
    });
    let open = match stated.map(|statement| judge_declarative(calculus, statement)) {
        Some(Answered { judged: Judged::Unknown(open), .. }) => open + "\n",
        Some(answered) => return answered,
        None => String::new(),
    };
    match answer_query(calculus, query, solutions, steps) {
        Answered { judged: Judged::Unknown(bound), .. } => {
            let statement = query.statement().filter(|_| open.is_empty());
            statement
                .and_then(|it| by_default_theory(calculus, it))
                .unwrap_or(Judged::Unknown(open + &bound).into())
        }
        answered => answered,
    }
}

/// The derivation of `statement`, if it has two sides and the default theory soon finds one.
fn by_default_theory(calculus: &Calculus, statement: Statement) -> Option<Answered> {
    Theory::of(calculus)
        .sides_of(statement.relation)
        .filter(|_| !Theory::of(calculus).equalities.is_empty())?;
    match Session::new(calculus, ProveOptions::default()).attempt_alone(&Goal::of(statement), None) {
        Verdict::Proved(proved) => Some(proved.answer()),
        Verdict::Refuted(_) | Verdict::Unknown(_) => None,
    }
}

fn judge_declarative(calculus: &Calculus, statement: Statement) -> Answered {
    let mut solver = Solver::new(calculus);
    solver.observers.add(Explanations::default());
    match objection(&mut solver, &statement) {
        Err(halt) => return Judged::Unknown(halt.describe(calculus)).into(),
        Ok(Some((message, env))) => {
            return Judged::Fails(
                explain(&solver, env.failure.as_ref()).annotate(Diagnostic::new(message), 0),
            )
            .into();
        }
        Ok(None) => {}
    }
    let judged = match Session::new(calculus, ProveOptions::default()).attempt(&Goal::of(statement)) {
        Verdict::Proved(proved) => return proved.answer(),
        Verdict::Refuted(witness) => {
            Judged::Fails(Diagnostic::new("the judgment does not hold").note(witness.to_string().trim_end()))
        }
        Verdict::Unknown(unknown) => {
            let open: String =
                unknown.subgoals.iter().map(|subgoal| format!("\n  open: {subgoal}")).collect();
            Judged::Unknown(unknown.reason + &open)
        }
    };
    judged.into()
}
