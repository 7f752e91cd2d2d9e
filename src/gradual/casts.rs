//! `blame` blocks: which productions are casts, and by which rules a cast fails.

use crate::calculus::{RuleId, Slot, slot_named};
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::source::Diagnostic;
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

impl Calculus {
    pub(crate) fn read_blame(&mut self, body: Region) -> Result<(), Diagnostic> {
        for item in body.items() {
            match item.keyword(&["cast", "failure"])? {
                ("cast", text) => self.casts.forms.push(self.form_at(true, text)?),
                (_, text) => {
                    let (name, annotations) = text.annotations(&["operation", "against"]);
                    if !self.is_removed(name) {
                        self.read_cast_failure(name, &annotations)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A variant may override the rule with one that lacks a metavariable, so that is only a warning.
    fn read_cast_failure(
        &mut self,
        name: Region,
        annotations: &[(Region, Region)],
    ) -> Result<(), Diagnostic> {
        let rule = name.locate(self.rule_named(name.text()))?;
        let mut failure = CastFailure { rule, operation: None, against: None };
        for &(keyword, written) in annotations {
            let slot = slot_named(&self[rule].metas, written.text());
            if slot.is_none() {
                let message = format!("rule {} has no metavariable `{}`", name.text(), written.text());
                self.warnings.push(written.error(message).warning());
            }
            *(if keyword.text() == "operation" { &mut failure.operation } else { &mut failure.against }) =
                slot;
        }
        self.casts.failures.push(failure);
        Ok(())
    }
}
