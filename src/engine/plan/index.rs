//! Finds the rules of a relation that can apply, by the production at the root of one input.

use super::whole::Plan;
use crate::calculus::{Definition, Pat, Relation, RuleId};
use crate::term::{FormId, Term};

/// The rules of one relation.
pub struct RuleIndex {
    /// The input by whose production they differ most, if they do.
    subject: Option<usize>,
    /// Indexed by [`FormId`].
    by_form: Vec<Option<Vec<RuleId>>>,
    otherwise: Vec<RuleId>,
}

impl RuleIndex {
    /// `plans` are those of all rules.
    pub(super) fn new(calculus: &Definition, relation: &Relation, plans: &[Option<Plan>]) -> RuleIndex {
        let all = || RuleIndex { subject: None, by_form: Vec::new(), otherwise: relation.rules.clone() };
        RuleIndex::by_subject(calculus, relation, plans).unwrap_or_else(all)
    }

    fn by_subject(calculus: &Definition, relation: &Relation, plans: &[Option<Plan>]) -> Option<RuleIndex> {
        let plans: Vec<&[Pat]> = relation
            .rules
            .iter()
            .map(|&rule| plans[rule.0 as usize].as_ref().map(|plan| &plan.inputs[..]))
            .collect::<Option<_>>()?;
        let specific = |input: usize| plans.iter().filter(|inputs| inputs[input].form().is_some()).count();
        let input = (0..plans.first()?.len())
            .rev()
            .max_by_key(|&input| specific(input))
            .filter(|&input| specific(input) > 0)?;
        let matching = |form: Option<FormId>| {
            let fits = |inputs: &[Pat]| inputs[input].form().is_none() || inputs[input].form() == form;
            relation
                .rules
                .iter()
                .zip(&plans)
                .filter(|(_, inputs)| fits(inputs))
                .map(|(&rule, _)| rule)
                .collect()
        };
        let mut by_form = vec![None; calculus.syntax.forms.len()];
        for form in plans.iter().filter_map(|inputs| inputs[input].form()) {
            by_form[form.0 as usize] = Some(matching(Some(form)));
        }
        Some(RuleIndex { subject: Some(input), by_form, otherwise: matching(None) })
    }

    /// The rules that may apply to `inputs`, in order.
    #[inline]
    pub fn candidates(&self, inputs: &[impl std::borrow::Borrow<Term>]) -> &[RuleId] {
        self.subject.map_or(&self.otherwise, |subject| self.rules_for(inputs[subject].borrow()))
    }

    /// The rules that may apply if `term` is the [`RuleIndex::subject`].
    #[inline]
    pub fn rules_for(&self, term: &Term) -> &[RuleId] {
        let listed = term.form().and_then(|form| self.by_form.get(form.0 as usize)?.as_ref());
        listed.unwrap_or(&self.otherwise)
    }

    /// The input by whose production the rules differ most, if they do.
    #[inline]
    pub fn subject(&self) -> Option<usize> {
        self.subject
    }
}
