//! `blame` blocks: which productions are casts, and by which rules a cast fails.

use crate::calculus::{RuleId, Slot, slot_named};
use crate::load::layout::Region;
use crate::load::{Blocks, Calculus, Feature};
use crate::source::{Diagnostic, Sink};
use crate::term::FormId;

/// What it takes to trace a failed cast back to the program.
#[derive(Default)]
pub struct Casts {
    /// The productions of casts. What a rule builds from one comes from where that one did.
    pub forms: Vec<FormId>,
    /// The rules by which one fails.
    pub failures: Vec<CastFailure>,
}

/// A rule by which a cast fails, and the metavariables of it that a report shows.
#[derive(Clone, Copy)]
pub struct CastFailure {
    /// The rule.
    pub rule: RuleId,
    /// What broke the cast.
    pub operation: Option<Slot>,
    /// The part of the cast that does not allow it.
    pub against: Option<Slot>,
}

impl Feature for Casts {
    const KEYWORDS: &[&str] = &["blame"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Casts {
        let mut casts = Casts::default();
        sink.each(blocks.items(), |item, sink| {
            match item.keyword(&["cast", "failure"])? {
                ("cast", text) => casts.forms.push(calculus.form_at(true, text)?),
                (_, text) => casts.failures.extend(read_failure(calculus, text, sink)?),
            }
            Ok(())
        });
        casts
    }
}

/// Gives nothing if the rule was removed. A variant may override it with one that lacks a metavariable, so that
/// is only a warning.
fn read_failure(
    calculus: &Calculus,
    text: Region,
    sink: &mut Sink,
) -> Result<Option<CastFailure>, Diagnostic> {
    let (name, annotations) = text.annotations(&["operation", "against"]);
    if calculus.is_removed(name) {
        return Ok(None);
    }
    let rule = name.locate(calculus.rule_named(name.text()))?;
    let mut failure = CastFailure { rule, operation: None, against: None };
    for (keyword, written) in annotations {
        let slot = slot_named(&calculus[rule].metas, written.text());
        if slot.is_none() {
            let message = format!("rule {} has no metavariable `{}`", name.text(), written.text());
            sink.report(written.error(message).warning());
        }
        match keyword.text() {
            "operation" => failure.operation = slot,
            _ => failure.against = slot,
        }
    }
    Ok(Some(failure))
}
