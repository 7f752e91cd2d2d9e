//! Plans the rules of a calculus for the uses that a theory makes of them.

use super::data::Theory;
use super::equality::Equality;
use super::strategy::{Congruence, Rewrite};
use crate::calculus::{Expr, RuleId};
use crate::engine::{Asking, Mode, RulePlan};
use crate::load::Calculus;
use crate::source::{Diagnostic, Place};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A theory in the making. A variant may change a rule so that a use of it cannot be planned. That is a warning
/// at the `place` of the use: the prover does without, and the rest of the calculus still works.
pub struct Builder<'c> {
    /// The calculus, with its lemmas.
    pub calculus: &'c Calculus,
    /// The theory so far.
    pub theory: Theory,
    /// The uses that could not be planned.
    pub warnings: Vec<Diagnostic>,
    /// The premises that choose what the conclusion of a rule leaves open.
    choices: FxHashMap<RuleId, Vec<Expr>>,
}

impl<'c> Builder<'c> {
    /// Starts from the empty theory.
    pub fn new(calculus: &'c Calculus) -> Builder<'c> {
        Builder { calculus, theory: Theory::default(), warnings: Vec::new(), choices: FxHashMap::default() }
    }

    /// Lets `premises` choose what the conclusion of `rule` leaves open, in all its later uses.
    pub fn choose(&mut self, rule: RuleId, premises: Vec<Expr>, place: &Place) {
        self.choices.insert(rule, premises);
        self.theory.choosing.remove(&rule);
        if let Some(plan) = self.backward(rule, &[], place) {
            self.theory.choosing.insert(rule, plan);
        }
    }

    /// Lets rewriting reach the parts of a term by `rule`.
    pub fn add_congruence(&mut self, equality: Equality, rule: RuleId, is_focus: bool, place: &Place) {
        let asking = Asking::Known(Some((equality.relation, equality.right)));
        let mode = Mode { asking, sides: Some((equality.right, equality.left)), backwards: false };
        if let Some(plan) = self.plan(rule, &self.with_choices(rule, &[]), mode, place) {
            self.theory.congruences.push(Congruence { plan, is_focus });
        }
    }

    /// Lets normalisation replace the terms of a goal by `rule`.
    pub fn add_replacement(&mut self, rule: RuleId, place: &Place) {
        let open = self.theory.equality.map(|equality| (equality.relation, equality.right));
        if let Some(plan) = self.plan(rule, &[], Mode::whole(Asking::Known(open)), place) {
            self.theory.replacements.push(plan);
        }
    }

    /// The equation `rule` as a rewrite, which applies where `guard` holds.
    pub fn rewrite(
        &mut self,
        equality: Equality,
        rule: RuleId,
        backwards: bool,
        guard: &[Expr],
        place: &Place,
    ) -> Option<Rewrite> {
        let asking = self.asking(rule, Asking::Never);
        let mode = Mode { asking, sides: Some((equality.right, equality.left)), backwards };
        Some(Rewrite { plan: self.plan(rule, guard, mode, place)?, backwards })
    }

    /// The plan that finds the premises of `rule` from its conclusion, where `guard` holds.
    pub fn backward(&mut self, rule: RuleId, guard: &[Expr], place: &Place) -> Option<Arc<RulePlan>> {
        if guard.is_empty()
            && let Some(shared) = self.theory.choosing.get(&rule)
        {
            return Some(shared.clone());
        }
        let mode = Mode::whole(self.asking(rule, Asking::Known(None)));
        self.plan(rule, &self.with_choices(rule, guard), mode, place).map(Arc::new)
    }

    fn with_choices(&self, rule: RuleId, guard: &[Expr]) -> Vec<Expr> {
        let choices = self.choices.get(&rule).map_or(&[][..], Vec::as_slice);
        [guard, choices].concat()
    }

    /// How the declarative premises of `rule` are planned, where those of most rules are `usual`.
    fn asking(&self, rule: RuleId, usual: Asking) -> Asking {
        if self.theory.hypothetical.contains(&rule) { Asking::Open } else { usual }
    }

    fn plan(&mut self, rule: RuleId, extra: &[Expr], mode: Mode, place: &Place) -> Option<RulePlan> {
        match RulePlan::new(self.calculus, rule, extra, mode, place) {
            Ok(plan) => Some(plan),
            Err(error) => {
                self.warnings.push(error.warning());
                None
            }
        }
    }
}
