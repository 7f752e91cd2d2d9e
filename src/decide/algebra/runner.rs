//! Equality saturation by `egg` alone: its patterns, its scheduler and its explanations.

use super::equation::{Equation, Step, kids, parts};
use crate::term::{Term, with_stack};
use egg::{BackoffScheduler, ENodeOrVar, FlatTerm, Id, Pattern, RecExpr, Rewrite, Runner, Var};
use std::collections::BTreeMap;
use std::time::Duration;

/// The rounds of one e-graph. The scheduler leaves a rule out of some.
const MAX_ROUNDS: usize = 40;

/// Its operator is a production, as a constant; or a term that has no parts.
type ENode = crate::decide::enode::ENode<Term>;

fn enode(term: &Term, add: impl FnMut(&Term) -> Id) -> ENode {
    let operator = parts(term).map_or_else(|| term.clone(), |(form, _)| Term::Constant(form));
    ENode { operator, parts: with_stack(|| kids(term).iter().map(add).collect()) }
}

fn add_term(expr: &mut RecExpr<ENode>, term: &Term) -> Id {
    let node = enode(term, |kid| add_term(expr, kid));
    expr.add(node)
}

fn add_pattern(expr: &mut RecExpr<ENodeOrVar<ENode>>, term: &Term) -> Id {
    let node = match *term {
        Term::Unknown(variable) => ENodeOrVar::Var(Var::from_u32(variable)),
        _ => ENodeOrVar::ENode(enode(term, |kid| add_pattern(expr, kid))),
    };
    expr.add(node)
}

fn pattern(term: &Term) -> Pattern<ENode> {
    let mut expr = RecExpr::default();
    add_pattern(&mut expr, term);
    Pattern::new(expr)
}

/// The steps from the first of `terms` to the second, if an e-graph of about so many `nodes` joins them by
/// `equations`; and the nodes that it had.
pub fn saturate(
    equations: &BTreeMap<usize, &Equation>,
    terms: [&Term; 2],
    nodes: usize,
) -> (Option<Vec<Step>>, usize) {
    if terms[0] == terms[1] {
        return (Some(Vec::new()), 0);
    }
    let mut rewrites = Vec::new();
    for (number, equation) in equations {
        for from in (0..2).filter(|&from| equation.rewrites_from(from)) {
            let [source, target] = [from, 1 - from].map(|side| pattern(&equation.sides[side]));
            rewrites.extend(Rewrite::new((2 * number + from).to_string(), source, target));
        }
    }
    let [left, right] = terms.map(|term| {
        let mut expr = RecExpr::default();
        add_term(&mut expr, term);
        expr
    });
    let are_joined = |runner: &Runner<ENode, ()>| {
        runner.egraph.find(runner.roots[0]) == runner.egraph.find(runner.roots[1])
    };
    // Work is counted, not timed, so that a run can be repeated.
    let mut runner = Runner::default()
        .with_explanations_enabled()
        .without_explanation_length_optimization()
        .with_scheduler(BackoffScheduler::default().with_initial_match_limit(nodes))
        .with_node_limit(nodes)
        .with_iter_limit(MAX_ROUNDS)
        .with_time_limit(Duration::MAX)
        .with_expr(&left)
        .with_expr(&right)
        .with_hook(move |runner| if are_joined(runner) { Err("they are equal".to_owned()) } else { Ok(()) })
        .run(&rewrites);
    let size = runner.egraph.nodes().len();
    if !are_joined(&runner) {
        return (None, size);
    }
    let mut explanation = runner.explain_equivalence(&left, &right);
    (explanation.make_flat_explanation()[1..].iter().map(step_to).collect(), size)
}

/// The step by which an explanation comes to `flat`.
fn step_to(flat: &FlatTerm<ENode>) -> Option<Step> {
    let (mut waiting, result) = (vec![(flat, Vec::new())], term_of(flat));
    while let Some((part, path)) = waiting.pop() {
        if let Some(name) = part.forward_rule.or(part.backward_rule) {
            let number: usize = name.as_str().parse().ok()?;
            let from = (number + usize::from(part.forward_rule.is_none())) % 2;
            return Some(Step { path, equation: number / 2, from, result });
        }
        waiting
            .extend(part.children.iter().zip(0..).map(|(kid, index)| (kid, [&path[..], &[index]].concat())));
    }
    None
}

fn term_of(flat: &FlatTerm<ENode>) -> Term {
    match flat.node.operator {
        Term::Constant(form) => Term::apply(form, with_stack(|| flat.children.iter().map(term_of).collect())),
        ref whole => whole.clone(),
    }
}
