//! `regression` blocks: saved cases of a property, with a line `M = term` for each drawn metavariable.

use super::data::{Property, Regression};
use crate::calculus::SortKind;
use crate::load::Calculus;
use crate::load::layout::{Heading, Region};
use crate::notation::{Dialect, Grammar, Start, term_of};
use crate::source::Diagnostic;

/// The case of `property` in `block`.
pub fn read_regression(
    calculus: &Calculus,
    property: &Property,
    block: Region,
) -> Result<Regression, Diagnostic> {
    let heading = Heading::of(block);
    let mut values = vec![None; property.metas.len()];
    for item in heading.rest.items() {
        let (label, text) =
            item.split_once("=").ok_or_else(|| item.error("expected `metavariable = term`"))?;
        let slot = property.drawn().find(|&slot| property.label(slot) == label.text()).ok_or_else(|| {
            let drawn: Vec<String> = property.drawn().map(|slot| property.label(slot)).collect();
            label.error(format!("the cases of {} give values to: {}", property.name, drawn.join(", ")))
        })?;
        let sort = property.metas[slot as usize].sort;
        let (syntax, start) = (&calculus.syntax, Start::Sort(sort));
        let expr = match syntax[sort].kind {
            SortKind::Context { .. } => Grammar::parse_query(syntax, text.source(), text.span, start),
            _ => {
                Grammar::for_sort(syntax, Dialect::Terms, sort).parse(syntax, text.source(), text.span, start)
            }
        };
        let term = term_of(
            syntax,
            expr.map_err(|error| error.in_parsing(text.span))?,
            text.source(),
            &Default::default(),
        )?;
        if values[slot as usize].replace(term).is_some() {
            return Err(label.error(format!("`{}` already has a value", label.text())));
        }
    }
    if let Some(slot) = property.drawn().find(|&slot| values[slot as usize].is_none()) {
        return Err(heading.name.error(format!("this case gives no value to `{}`", property.label(slot))));
    }
    Ok(Regression { place: heading.name.place(), values })
}
