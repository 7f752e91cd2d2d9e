//! A goal, with what it may assume.

use super::assumptions::Assumptions;
use super::setting::Setting;
use crate::engine::Statement;
use crate::notation::Definitions;
use std::sync::Arc;
use std::time::Duration;

/// A claim to prove or refute.
#[derive(Clone)]
pub struct Goal {
    pub(crate) name: String,
    pub(crate) statement: Statement,
    /// What a derivation may assume of its abstract terms; `None` if it has none.
    pub(super) assumptions: Option<Assumptions>,
    /// What a witness must meet: every assumption before the goal, whichever terms it is about.
    pub(super) in_force: Option<Assumptions>,
    pub(super) setting: Setting,
    pub(crate) definitions: Arc<Definitions>,
    /// How much of its time went into reading it.
    pub(crate) spent: Duration,
}

impl Goal {
    /// Its name in its file.
    pub fn name(&self) -> &str {
        &self.name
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
            in_force: None,
            setting: Setting::default(),
            definitions: Arc::default(),
            spent: Duration::ZERO,
        }
    }
}
