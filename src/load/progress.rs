//! With a unit, `P | Q` fits any term with all of it for `P`. So that a premise about `P` does not then ask the
//! rule's own question for ever, a test goes before each such premise.

use crate::calculus::{Builtin, Definition, Joint, Pat, Rule, Subgoal, SubgoalKind, may_match};
use crate::term::Term;

/// Adds those tests to every rule that needs them.
pub fn require_progress(calculus: &mut Definition) {
    for id in calculus.rule_ids() {
        let (rule, relation) = (&calculus[id], &calculus[calculus[id].relation]);
        let divides =
            rule.goals.iter().any(|goal| matches!(goal.kind, SubgoalKind::Apply(Builtin::Combine(_), _)));
        if !divides || relation.is_declarative() || relation.coinduction.is_some() {
            continue;
        }
        let is_compared =
            |&at: &usize| !relation.params[at].is_output && !is_spent_by_unit(calculus, rule, at);
        let compared: Vec<usize> = (0..rule.head.len()).filter(is_compared).collect();
        let test = |args: &[Pat]| {
            let inputs =
                [args, &rule.head].into_iter().flat_map(|all| compared.iter().map(|&at| all[at].clone()));
            Subgoal::unwritten(SubgoalKind::Apply(
                Builtin::Progress,
                inputs.chain([Pat::Const(Term::Empty)]).collect(),
            ))
        };
        let tests: Vec<Subgoal> = recursive_calls(calculus, rule).map(test).collect();
        let goals = &mut calculus.rules[id].goals;
        // A term has fewer parts than a context has, as a rule, so it is divided first.
        goals.sort_by_key(|goal| !matches!(joined(goal), Some((Joint::Production(_), _))));
        goals.splice(0..0, tests);
    }
}

/// How `goal` joins two terms, and the whole.
fn joined(goal: &Subgoal) -> Option<(Joint, &Pat)> {
    match &goal.kind {
        SubgoalKind::Apply(Builtin::Combine(joint), pats) => Some((*joint, &pats[2])),
        SubgoalKind::Union([.., whole]) => Some((Joint::Disjoint, whole)),
        _ => None,
    }
}

/// How the argument `at` of the conclusion of `rule` is divided, if it is.
fn joint_at(rule: &Rule, at: usize) -> Option<Joint> {
    rule.goals.iter().filter_map(joined).find(|(_, whole)| **whole == rule.head[at]).map(|(joint, _)| joint)
}

/// The arguments of the premises that ask the relation of `rule`.
fn recursive_calls<'r>(calculus: &'r Definition, rule: &'r Rule) -> impl Iterator<Item = &'r [Pat]> {
    rule.goals.iter().filter_map(|goal| match &goal.kind {
        SubgoalKind::Call(callee, args) if *callee == rule.relation => Some(&args[..]),
        SubgoalKind::Plug(sort, args) if calculus.context(*sort).splitting == Some(rule.relation) => {
            Some(&args[..])
        }
        _ => None,
    })
}

/// Whether `rule` splits its input `context` between the operands of a term, where the unit holds only in the empty
/// context. An operand that is the whole term then needs the whole context, and no smaller one is worth trying.
fn is_spent_by_unit(calculus: &Definition, rule: &Rule, context: usize) -> bool {
    let unit_at = |at: usize| match joint_at(rule, at)? {
        Joint::Production(form) => Some((at, calculus.syntax[form].laws.as_ref()?.unit.as_ref()?)),
        _ => None,
    };
    let Some((term, unit)) = (0..rule.head.len()).find_map(unit_at) else { return false };
    let splits_both = |rule: &Rule| {
        let parts = |at: usize| match &rule
            .goals
            .iter()
            .find(|goal| joined(goal).is_some_and(|it| *it.1 == rule.head[at]))?
            .patterns()[..]
        {
            &[first, second, _] => Some([first, second]),
            _ => None,
        };
        let (Some(contexts), Some(terms)) = (parts(context), parts(term)) else { return false };
        let is_asked = |part: &&Pat| {
            recursive_calls(calculus, rule)
                .any(|args| args[context] == **part && terms.contains(&&args[term]))
        };
        let is_judged = |part: &&Pat| {
            recursive_calls(calculus, rule)
                .any(|args| args[term] == **part && contexts.contains(&&args[context]))
        };
        contexts.iter().all(is_asked) && terms.iter().all(is_judged)
    };
    let leaves_none = |other: &Rule| {
        !may_match(&other.head[term..=term], &[unit])
            || other.head[context] == Pat::Const(Term::Empty)
            || splits_both(other)
    };
    context != term
        && splits_both(rule)
        && calculus[rule.relation].rules.iter().all(|&other| leaves_none(&calculus[other]))
}
