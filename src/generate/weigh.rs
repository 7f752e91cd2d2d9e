//! The ways in which the search can go on with a call: the rules that fit it, and the moves that shape its arguments
//! before a rule is drawn.

use super::label::Label;
use super::options::{Move, Options, RELUCTANCE, Weighted};
use super::random::RandomSearch;
use super::weights::{EQUATING, Setting, Weight};
use crate::calculus::{RelationId, RuleId};
use crate::search::{Choice, Strategy};
use crate::term::Term;

/// Lists the options of one call.
pub struct Call<'a, 'c> {
    pub search: &'a mut RandomSearch<'c>,
    pub relation: RelationId,
    pub args: &'a [Term],
    pub label: Label,
}

impl Call<'_, '_> {
    pub fn offer(mut self, options: &mut Options) {
        let (facts, is_deriving) = (self.search.strategy.facts, self.search.strategy.is_deriving);
        let (role, is_open) = (facts.role(self.relation), |at: usize| self.is_open(&self.args[at]));
        let is_subject_open = !is_deriving && role.subject.is_some_and(is_open);
        let setting = Setting::new(
            &self.search.strategy,
            role,
            self.label,
            is_subject_open,
            role.result.is_some_and(is_open),
        );
        for &rule in &self.search.candidates(self.relation, self.args) {
            let hinted = self.hinted_weight(rule);
            let (store, random) = (&self.search.store, &mut self.search.strategy);
            let follows_shape = || facts.follows_shape(store, rule, self.args);
            if hinted > 0.0
                && !random.shuns(rule)
                && let Some(Weight { factor, is_leaf }) =
                    setting.weigh(facts.rule(rule), follows_shape, &mut random.rng)
            {
                options.open.push(Weighted {
                    action: Move::Choose(Choice::Rule(rule)),
                    weight: hinted * factor,
                    is_leaf,
                });
            }
        }
        if is_deriving {
            return;
        }
        let (store, rng) = (&self.search.store, &mut self.search.strategy.rng);
        if let Some(subject) = role.subject.and_then(|at| store.as_unknown(&self.args[at]))
            && let Some((index, weight)) = setting.template(store.sort(subject), options.weight(), rng)
        {
            options.branch(Move::Template(index), weight, 1, self.label.size);
        }
        // Other terms are likelier to have a type that is there already.
        if let Some(pair) = role.diagonal.filter(|_| self.label.is_in_typing) {
            options.leaf(Move::Equate(pair), options.weight() * EQUATING);
        }
    }

    /// The weight of `rule` for one choice. A rule of less than the usual weight is left out of most
    /// choices altogether, or it would be taken whenever the others fail.
    #[inline]
    fn hinted_weight(&mut self, rule: RuleId) -> f32 {
        let random = &mut self.search.strategy;
        let share = random.hints.share(rule);
        if share >= 1.0 {
            share * random.bias(rule)
        } else if random.is_deriving || random.facts.is_called_for(&self.search.store, rule, self.args) {
            share.max(RELUCTANCE) * random.bias(rule)
        } else if random.rng.f32() < share {
            random.bias(rule)
        } else {
            0.0
        }
    }

    /// Whether nothing is known of `term`, but perhaps which sort it is taken from.
    fn is_open(&self, term: &Term) -> bool {
        let term = self.search.store.walk(term);
        match term.form() {
            Some(form) => self.search.calculus.syntax[form].is_injection() && self.is_open(term.key()),
            None => matches!(term, Term::Unknown(_)),
        }
    }
}
