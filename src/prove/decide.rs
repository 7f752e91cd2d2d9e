//! The prover as other commands use it: on one statement, with no goal file.

use super::apply::asked;
use super::{Goal, ProveOptions, Session, Verdict};
use crate::engine::{Env, Halt, Judged, Oracle, Solver, Statement, Usage};
use crate::kernel::presupposed;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::time::Instant;

/// The rounds that a premise of a property gets. Counting work, not time, keeps runs repeatable.
const ORACLE_ROUNDS: u32 = 2;
/// Finding and checking one line of a derivation takes about as long as running this many rules.
const LINE_EFFORT: u64 = 100;

/// Why `statement` cannot hold, if something that runs says so.
fn objection<'c>(
    solver: &mut Solver<'c>,
    statement: &Statement,
) -> Result<Option<(&'static str, Env<'c>)>, Halt> {
    if let Err(env) = presupposed(solver, statement)? {
        return Ok(Some(("the judgment does not meet its presuppositions", env)));
    }
    for (_, clause) in
        solver.calculus.theory.decisions.iter().filter(|(relation, _)| *relation == statement.relation)
    {
        let mut env = Env::given(clause, &statement.args);
        solver.begin(statement.args.iter());
        if !solver.holds(&clause.steps, &mut env)? {
            return Ok(Some(("the judgment does not hold, by the theory's `decide` item", env)));
        }
    }
    Ok(None)
}

/// Attempts `goal` with a fixed amount of work, and keeps it from later goals.
pub(super) fn decide_alone<'c>(
    session: &mut Session<'c>,
    goal: &Goal,
    deadline: Option<Instant>,
) -> Verdict<'c> {
    let verdict = session.decide(goal, ORACLE_ROUNDS, deadline);
    match &verdict {
        Verdict::Proved(proved) => proved
            .listing
            .lines
            .iter()
            .filter_map(|line| line.rule)
            .for_each(|rule| Usage::note(rule, LINE_EFFORT)),
        _ => Usage::note_all(),
    }
    verdict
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
        match decide_alone(&mut session, &Goal::of(statement.clone()), deadline) {
            Verdict::Proved(_) => Ok(vec![statement]),
            Verdict::Refuted(_) => Ok(Vec::new()),
            Verdict::Unknown(_) => solver.check_clock().and(Err(Halt::Undecided)),
        }
    })
}

/// Answers `greff judge` about a declarative judgment.
pub fn judge(calculus: &Calculus, statement: Statement) -> Judged {
    let mut solver = Solver::new(calculus);
    solver.explains = true;
    match objection(&mut solver, &statement) {
        Err(halt) => return Judged::Unknown(halt.describe(calculus)),
        Ok(Some((message, env))) => {
            return Judged::Fails(solver.explain(env.blame.as_deref()).annotate(Diagnostic::new(message), 0));
        }
        Ok(None) => {}
    }
    match Session::new(calculus, ProveOptions::default()).attempt(&Goal::of(statement)) {
        Verdict::Proved(proved) => {
            Judged::Holds(proved.typeset(true, None).into_iter().map(|proof| proof.tree).collect())
        }
        Verdict::Refuted(witness) => {
            Judged::Fails(Diagnostic::new("the judgment does not hold").note(witness.to_string().trim_end()))
        }
        Verdict::Unknown(unknown) => Judged::Unknown(
            unknown.subgoals.iter().fold(unknown.reason, |text, subgoal| text + "\n  open: " + subgoal),
        ),
    }
}
