//! Runs a rule that asks what the parts of a term are equal to, such as a congruence.

use crate::calculus::Statement;
use crate::certify::fitting;
use crate::engine::RulePlan;
use crate::prove::rules::{Application, Applier, Stop};
use crate::prove::statement::asked;
use crate::term::{Name, Symbol, Term};

/// An application of such a rule.
pub struct WithParts {
    /// The application.
    pub application: Application,
    /// Which of its premises are the equations of parts.
    pub parts: Vec<usize>,
}

/// Applies `rule` to `goal`. `answers` holds equations for some of the parts, and the others stay as they are.
/// Its binders keep their `names` where they can.
pub fn with_parts(
    applier: &mut Applier,
    rule: &RulePlan,
    goal: &Statement,
    answers: &[Statement],
    names: &[(Symbol, Name)],
) -> Result<Option<WithParts>, Stop> {
    if applier.calculus[rule.rule].relation != goal.relation {
        return Ok(None);
    }
    let theory = applier.theory;
    let inputs = match theory.equality_of(goal.relation).filter(|_| !rule.plan.outputs.is_empty()) {
        Some(equality) => equality.all_but_right(goal),
        None => goal.args.iter().cloned().collect(),
    };
    let mut answered = Vec::new();
    let mut oracle = |relation, known: &[Option<Term>]| {
        if let Some(statement) = asked(relation, known) {
            return Ok(vec![statement]);
        }
        let Some(equality) = theory.equality_of(relation) else { return Ok(Vec::new()) };
        let mut unchanged = known.to_vec();
        unchanged[equality.right] = known[equality.left].clone();
        let Some(unchanged) = asked(relation, &unchanged) else { return Ok(Vec::new()) };
        // Two parts may be the same term, and still have different answers.
        let earlier = fitting(answered.iter(), relation, known).len();
        let answer = fitting(answers.iter(), relation, known).into_iter().nth(earlier);
        let answer = answer.unwrap_or(unchanged);
        answered.push(answer.clone());
        Ok(vec![answer])
    };
    let Some(application) = applier.run(rule, &inputs, names, &mut oracle, 1)?.pop() else { return Ok(None) };
    let premises = &application.premises;
    let parts = (0..premises.len()).filter(|&index| answered.contains(&premises[index])).collect();
    Ok(Some(WithParts { application, parts }))
}
