//! The steps that a goal gives after `via`: terms through which its proof is to pass.

use super::checker::{Checker, Unread};
use super::vocabulary::{Vocabulary, too_large};
use crate::calculus::Statement;
use crate::engine::Solver;
use crate::load::layout::Region;
use crate::prove::statement::is_formed;
use crate::prove::theory::{Order, Theory};
use crate::source::Diagnostic;
use crate::term::Term;

/// The term that `text` is, between the sides of `goal`.
pub fn middle_term(
    checker: &Checker,
    vocabulary: &mut Vocabulary,
    goal: &Statement,
    text: Region,
) -> Result<Term, Unread> {
    let (calculus, theory) = (checker.calculus, Theory::of(checker.calculus));
    let is_transitive = theory.order_of(goal.relation).is_none_or(|order| order.transitivity.is_some());
    let Some([left, _]) = theory.sides_of(goal.relation).filter(|_| is_transitive) else {
        return Err(text
            .error("`via` needs a judgment between two terms that has a rule of transitivity")
            .into());
    };
    let term = vocabulary.term(checker, text, calculus[goal.relation].params[left].sort)?;
    Ok(term.ok_or_else(|| too_large(&text.place()))?)
}

/// The statements from the left side of `goal` through each of `middles` to the right; none if there are no `middles`.
pub fn links(
    solver: &mut Solver,
    goal: &Statement,
    middles: &[(Region, Term)],
) -> Result<Vec<Statement>, Diagnostic> {
    let theory = Theory::of(solver.calculus);
    let Some(sides) = theory.sides_of(goal.relation).filter(|_| !middles.is_empty()) else {
        return Ok(Vec::new());
    };
    let plain = Order { relation: goal.relation, pairs: vec![sides], transitivity: None };
    let (order, mut rest, mut links) =
        (theory.order_of(goal.relation).unwrap_or(&plain), goal.clone(), Vec::new());
    for (text, middle) in middles {
        // Its context and its type are each that of one side.
        let ends = [0, 1].map(|side| order.side(&rest, side));
        let mut ways = vec![vec![middle.clone()]];
        for (left, right) in ends[0].iter().zip(&ends[1]).skip(1) {
            ways = ways
                .iter()
                .flat_map(|way| [left, right].map(|arg| [way, std::slice::from_ref(arg)].concat()))
                .collect();
            ways.dedup();
        }
        let mut halves = ways.iter().map(|way| [1, 0].map(|side| order.with_side(&rest, side, way)));
        let Some([link, later]) = halves.find(|halves| halves.iter().all(|half| is_formed(solver, half)))
        else {
            return Err(text.error("this step is ill formed in the context and at the type of each side"));
        };
        links.push(link);
        rest = later;
    }
    links.push(rest);
    Ok(links)
}
