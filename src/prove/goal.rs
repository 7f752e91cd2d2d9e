//! A goal, with what it may assume.

use super::assumptions::Assumptions;
use super::setting::Setting;
use crate::notation::Definitions;
use crate::solve::Statement;
use crate::spec::Calculus;
use std::sync::Arc;

/// A claim to prove or refute.
#[derive(Clone)]
pub struct Goal {
    pub(crate) name: String,
    pub(crate) statement: Statement,
    /// What is assumed of its abstract terms; `None` if it has none.
    pub(super) assumptions: Option<Assumptions>,
    pub(super) setting: Setting,
    pub(crate) definitions: Arc<Definitions>,
}

impl Goal {
    /// Its name in its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A sentence that lists its hypotheses and what is assumed of its abstract terms, if there is any.
    pub(crate) fn assumed(&self, calculus: &Calculus) -> Option<String> {
        let mut presenter = super::present::Presenter::new(calculus, self);
        let stated = self.assumptions.iter().flat_map(|assumptions| &assumptions.stated);
        let mut facts: Vec<String> = stated.map(|fact| presenter.statement(fact, None)).collect();
        facts.extend(self.setting.hypotheses.iter().map(|(name, _)| name.to_string()));
        (!facts.is_empty()).then(|| format!("Assuming {}", facts.join(",  ")))
    }

    /// Everything that is taken to hold of its abstract terms; `None` if it has none.
    pub(super) fn facts(&self) -> Option<&[Statement]> {
        self.assumptions.as_ref().map(|assumptions| &assumptions.all[..])
    }

    /// A goal that no file states.
    pub(crate) fn of(statement: Statement) -> Goal {
        Goal {
            name: "goal".to_owned(),
            statement,
            assumptions: None,
            setting: Setting::default(),
            definitions: Arc::default(),
        }
    }
}
