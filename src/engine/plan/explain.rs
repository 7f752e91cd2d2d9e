//! The error for goals that cannot be put in any order.

use super::planner::{MAX_ATTEMPTS, Planner, Stuck};
use crate::calculus::{Expr, Kind, Relation, RelationKind, Role};
use crate::source::{Diagnostic, Place};

impl<'a> Planner<'a> {
    pub(super) fn explain(&self, Stuck(origin, slot): Stuck, place: &Place) -> Diagnostic {
        if self.attempts.get() == MAX_ATTEMPTS {
            return place.error("these premises are nested too deeply to be put in order");
        }
        let calculus = self.scope.calculus;
        let mut span = origin.as_ref().map_or(place.span, |origin| origin.span);
        let Some(slot) = slot else {
            let error = place.source.at(span).error("this judgment is declarative, so it cannot be run here");
            return error.note("use a judgment that has modes");
        };
        let meta = &self.scope.metas[slot as usize];
        let mut occurrences = Vec::new();
        if let Some(origin) = &origin {
            origin.walk(&mut |part| {
                if matches!(&part.kind, Kind::Meta(name, _) if Some(name) == meta.name.as_ref()) {
                    occurrences.push(part.span);
                }
            });
        }
        span = occurrences.first().copied().unwrap_or(span);
        let name = meta
            .name
            .as_ref()
            .map_or(format!("a `_` of sort {}", calculus.syntax[meta.sort].name), |name| format!("`{name}`"));
        let error = place
            .source
            .at(span)
            .error(format!("{name} is unbound: its value is needed, and nothing computes it"));
        let error = error
            .note("a metavariable gets its value from an input of the conclusion or an output of a premise");
        match origin.and_then(|origin| self.lacking_outputs(&origin)) {
            Some(judgment) => error.note(format!(
                "`{}` ({}) has no `output` annotation, so all its arguments are inputs",
                judgment.name, judgment.place
            )),
            None => error,
        }
    }

    /// The judgment of `premise`, if it has rules to run and no outputs.
    fn lacking_outputs(&self, premise: &Expr) -> Option<&'a Relation> {
        let calculus = self.scope.calculus;
        let Kind::Form(form) = premise.kind else { return None };
        let Role::Judgment(id) = calculus.syntax[form].role else { return None };
        Some(&calculus[id]).filter(|judgment| {
            matches!(judgment.kind, RelationKind::Judgment)
                && judgment.params.iter().all(|param| !param.is_output)
        })
    }
}
