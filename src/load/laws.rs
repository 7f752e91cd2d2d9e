//! The annotations `associative`, `commutative` and `unit`.

use super::calculus::Calculus;
use super::declare::Annotations;
use super::layout::Region;
use super::lower::Lowering;
use crate::calculus::{Role, Syntax};
use crate::notation::Start;
use crate::source::{Diagnostic, Sink};
use crate::term::{FormId, Laws};
use std::sync::Arc;

/// Their keywords.
pub const LAWS: [&str; 3] = ["associative", "commutative", "unit"];

/// The text of the unit of each production that has one. It can be read only once the grammar is known.
pub type Units<'f> = Vec<(FormId, Region<'f>)>;

/// Whether the `annotations` of a production give it laws. A binary production has a precedence, and in any other
/// these words are keywords.
pub fn has_laws(annotations: &Annotations) -> bool {
    let has = |words: &[&str]| annotations.iter().any(|(keyword, _)| words.contains(&keyword.text()));
    has(&LAWS[..2]) || (has(&LAWS) && has(&["left", "right", "level"]) && annotations[0].0.text() != "unit")
}

/// Gives the production `id` the laws among its `annotations`.
pub fn declare_laws<'f>(
    syntax: &mut Syntax,
    id: FormId,
    annotations: &Annotations<'f>,
    units: &mut Units<'f>,
) -> Result<(), Diagnostic> {
    let form = &syntax[id];
    let groups_left = annotations.iter().any(|(keyword, _)| keyword.text() == "left");
    let mut laws =
        Laws { form: Some(id), is_associative: false, is_commutative: false, unit: None, groups_left };
    let mut unit = None;
    for &(keyword, value) in annotations.iter().filter(|(keyword, _)| LAWS.contains(&keyword.text())) {
        if form.fields.len() != 2 || form.fields.iter().any(|field| form.role != Role::Production(field.sort))
        {
            let message =
                format!("`{}` is for a production with two fields, both of its own sort", keyword.text());
            return Err(keyword.error(message));
        }
        match keyword.text() {
            "associative" => laws.is_associative = value.expect_end().map(|()| true)?,
            "commutative" => laws.is_commutative = value.expect_end().map(|()| true)?,
            _ if value.is_empty() || unit.is_some() => {
                return Err(keyword.error("expected one `unit`, and its term"));
            }
            _ => unit = Some((id, value)),
        }
    }
    units.extend(unit);
    syntax.forms[id].laws = Some(Arc::new(laws));
    Ok(())
}

/// Adds the `units` to the laws of their productions.
pub fn read_units(calculus: &mut Calculus, units: Units, sink: &mut Sink) {
    sink.each(units, |(id, text), _| {
        let sort = calculus.syntax[id].fields[0].sort;
        let written = calculus.parse_rule_text(text, Start::Sort(sort))?;
        let unit = Lowering::new(calculus, text.source()).constant(&written, sort)?;
        let unit =
            unit.ok_or_else(|| text.error("a unit is one term, with no metavariables, calls or laws in it"))?;
        if let Some(laws) = &mut calculus.definition.syntax.forms[id].laws {
            Arc::make_mut(laws).unit = Some(unit);
        }
        Ok(())
    });
}
