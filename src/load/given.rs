//! Premises about a few given terms, such as the presuppositions of a judgment.

use super::calculus::Calculus;
use super::layout::Region;
use super::lower::Lowering;
use crate::calculus::{Presupposition, Relation};
use crate::notation::Start;
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};

/// A metavariable whose value is given.
pub type Given = (Symbol, SortId);

/// The given metavariables take the first slots, one each. `text` is blamed if two are the same.
pub fn check_distinct(given: &[Given], text: Region) -> Result<(), Diagnostic> {
    match (0..given.len()).find(|&index| given[..index].contains(&given[index])) {
        Some(index) => Err(text
            .error(format!("these premises are about two things called `{}`", given[index].0))
            .note("give one of them a prime where it is declared")),
        None => Ok(()),
    }
}

/// The metavariables of the arguments of `relation`.
pub fn parameters(relation: &Relation) -> Vec<Given> {
    relation.params.iter().map(|param| (param.name.clone(), param.sort)).collect()
}

/// The premises in `text`, whose first metavariables are the `given` ones.
pub fn premises_about(
    calculus: &Calculus,
    given: &[Given],
    text: Region,
) -> Result<Presupposition, Diagnostic> {
    check_distinct(given, text)?;
    let mut lowering = Lowering::new(calculus, text.source());
    for (name, sort) in given {
        lowering.named(name, *sort);
    }
    let premises = calculus.parse_rule_text(text, Start::Premises)?;
    let goals = lowering.premises(&premises)?;
    Ok(Presupposition { premises, metas: lowering.metas, goals, place: text.place() })
}
