//! The annotation `primitive NAME HELPERS`, which says that a relation is built in.

use super::calculus::Calculus;
use super::layout::Region;
use crate::calculus::{Definition, RelationId, RelationKind};
use crate::source::Diagnostic;
use std::panic::RefUnwindSafe;

/// What loading must know of a primitive. The engine's trait `Primitive` adds how it is run.
pub trait PrimitiveSignature: Sync + RefUnwindSafe {
    /// What `primitive` annotations call it.
    fn name(&self) -> &'static str;

    /// Whether it looks at nothing but its inputs: it has no helpers, and knows nothing of the calculus.
    fn is_pure(&self) -> bool {
        false
    }

    /// A word for each judgment or function that must follow its name, such as `EQUATIONS`.
    fn helpers(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether it can be the relation `id` and call `helpers`, of which there are as many as it asks for. The
    /// rules are not yet read.
    fn check(&self, calculus: &Definition, id: RelationId, helpers: &[RelationId]) -> Result<(), String>;
}

/// Reads the helpers in `text`, which starts with the name of a primitive, and checks that it can be `id`.
pub fn read_helpers(
    calculus: &Calculus,
    id: RelationId,
    text: Region,
) -> Result<Vec<RelationId>, Diagnostic> {
    let (name, rest) = text.first_word();
    let known = &calculus.loader.primitives;
    let Some(primitive) = known.iter().find(|primitive| primitive.name() == name.text()) else {
        return Err(name.unknown_keyword(&known.iter().map(|primitive| primitive.name()).collect::<Vec<_>>()));
    };
    if primitive.is_pure() {
        rest.expect_end()?;
    }
    let helpers = rest.words().map(|word| read_helper(calculus, word)).collect::<Result<Vec<_>, _>>()?;
    if helpers.len() != primitive.helpers().len() {
        let form = format!("primitive {} {}", name.text(), primitive.helpers().join(", "));
        return Err(text.error(format!("expected `{}`", form.trim_end())));
    }
    primitive.check(calculus, id, &helpers).map_err(|message| name.error(message))?;
    Ok(helpers)
}

fn read_helper(calculus: &Definition, word: Region) -> Result<RelationId, Diagnostic> {
    let helper = word.locate(calculus.relation_named(word.text()))?;
    if matches!(calculus[helper].kind, RelationKind::Declarative | RelationKind::Primitive(_)) {
        return Err(word.error("expected a judgment or function with rules and modes"));
    }
    Ok(helper)
}
