//! Runs a rule that asks what the parts of a term are equal to, such as a congruence.

use crate::engine::{RulePlan, Statement};
use crate::kernel::fitting;
use crate::prove::rules::{Application, Applier, Stop};
use crate::prove::statement::asked;
use crate::prove::theory::Equality;
use crate::term::Term;

/// An application of such a rule.
pub struct WithParts {
    /// The application.
    pub application: Application,
    /// Which of its premises are the equations of parts.
    pub parts: Vec<usize>,
}

/// Applies `rule` to `goal`. `answers` holds equations for some of the parts, and the others stay as they are.
pub fn with_parts(
    applier: &mut Applier,
    equality: Equality,
    rule: &RulePlan,
    goal: &Statement,
    answers: &[Statement],
) -> Result<Option<WithParts>, Stop> {
    if applier.calculus[rule.rule].relation != goal.relation {
        return Ok(None);
    }
    let computes = !rule.plan.outputs.is_empty();
    let inputs = if computes { equality.all_but_right(goal) } else { goal.args.iter().cloned().collect() };
    let mut answered = Vec::new();
    let mut oracle = |relation, known: &[Option<Term>]| {
        if let Some(statement) = asked(relation, known) {
            return Ok(vec![statement]);
        }
        let unchanged = known.iter().filter_map(|arg| arg.clone().or_else(|| known[equality.left].clone()));
        // Two parts may be the same term, and still have different answers.
        let earlier = fitting(answered.iter(), relation, known).len();
        let answer = fitting(answers.iter(), relation, known).into_iter().nth(earlier);
        let answer = answer.unwrap_or_else(|| Statement::new(relation, unchanged));
        answered.push(answer.clone());
        Ok(vec![answer])
    };
    let Some(application) = applier.run(rule, &inputs, &[], &mut oracle, 1)?.pop() else { return Ok(None) };
    let premises = &application.premises;
    let parts = (0..premises.len()).filter(|&index| answered.contains(&premises[index])).collect();
    Ok(Some(WithParts { application, parts }))
}
