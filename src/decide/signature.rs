//! What primitives say when the sorts of a relation do not fit them.

use crate::calculus::{Definition, RelationId, SortKind};

/// Passes if the sorts fit; otherwise says what the primitive `takes`.
pub fn require(fits: bool, takes: &str) -> Result<(), String> {
    if fits { Ok(()) } else { Err(format!("the sorts do not fit: this primitive takes {takes}")) }
}

/// Passes if the sorts of `id` have the kinds that the primitive `name` takes and gives.
pub fn require_kinds(
    calculus: &Definition,
    id: RelationId,
    name: &str,
    inputs: &[SortKind],
    result: Option<&SortKind>,
) -> Result<(), String> {
    let relation = &calculus[id];
    let kinds =
        |outputs| relation.select(&relation.params, outputs).map(|param| &calculus.syntax[param.sort].kind);
    if kinds(false).eq(inputs) && kinds(true).eq(result) {
        return Ok(());
    }
    let gives = match result {
        Some(kind) => format!("gives {kind:?}"),
        None => "is a judgment".to_owned(),
    };
    Err(format!("the sorts do not fit: `{name}` takes {inputs:?} and {gives}"))
}
