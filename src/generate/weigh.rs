//! The ways to go on with a call: the rules that fit it, each weighed by the part that it plays, and the moves that
//! shape its arguments before a rule is drawn.

use super::facts::RuleFacts;
use super::label::{Label, Link};
use super::options::{Move, Options, RELUCTANCE, leaf_weight};
use super::random::RandomSearch;
use super::roles::Role;
use crate::calculus::{RelationId, RuleId};
use crate::search::{Choice, Strategy};
use crate::term::Term;
use smallvec::SmallVec;

/// The weight of a rule that keeps its subject and asks nothing of its type, such as subsumption.
const DETOUR: f32 = 0.5;
/// The same where a leaf is due. A variable may be of no use without it.
const DETOUR_TO_LEAF: f32 = 4.0;
/// The chance that one such rule is offered straight after another, which it would mostly undo.
const SECOND_DETOUR: f32 = 0.1;
/// The chance that an elimination is offered once the size is used up. It would ask for a still larger type, and so
/// seldom helps where no leaf fits.
const LATE_ELIMINATION: f32 = 0.03;
/// In a chain, the chance that a rule other than a lookup is offered for what an elimination takes apart.
const OTHER_OPERAND: f32 = 0.01;
/// In a wide case, each of those chances is this.
const WIDE_CHANCE: f32 = 0.3;
/// At the root, a template is this much likelier, and so is an introduction whose parts are run.
const AT_ROOT: f32 = 2.0;
/// In a chain, the weight of one more definition. Within a defined term, it is the inverse.
const LINK: f32 = 100.0;
/// In its first definition, that of building any type. In later ones, which are to use that, it is the inverse.
const FIRST_INTRODUCTION: f32 = 3.0;
/// Where there is state, the weight of a rule with one result, such as assignment. It fits in few places, and is run for its effect.
const STATEMENT: f32 = 4.0;
/// That of ending a chain with a variable,
const LAST_LOOKUP: f32 = 0.3;
/// and with a constant, on which no definition bears.
const LAST_CONSTANT: f32 = 0.05;
/// The weight of a rule that keeps its subject and builds a type, as generalisation does, where that type would do.
const GENERALISING: f32 = 4.0;
/// The weight of making two compared types equal, as a multiple of that of all the rules.
const EQUATING: f32 = 1.5;

/// Lists the options of one call.
pub struct Call<'a, 'c> {
    pub search: &'a mut RandomSearch<'c>,
    pub relation: RelationId,
    pub args: &'a [Term],
    pub label: Label,
}

impl<'c> Call<'_, 'c> {
    pub fn offer(mut self, options: &mut Options) {
        let is_result_open = self.role().result.is_some_and(|at| self.is_open(&self.args[at]));
        for &rule in &self.search.candidates(self.relation, self.args) {
            let weight = self.hinted_weight(rule);
            if weight > 0.0 && !self.search.strategy.shuns(rule) {
                self.offer_rule(rule, weight, is_result_open, options);
            }
        }
        if !self.search.strategy.is_deriving {
            self.offer_template(options);
            // Other terms are likelier to have a type that is there already.
            if let Some(pair) = self.role().diagonal.filter(|_| self.label.is_in_typing) {
                options.leaf(Move::Equate(pair), options.weight() * EQUATING);
            }
        }
    }

    #[inline]
    fn role(&self) -> &'c Role {
        self.search.strategy.facts.role(self.relation)
    }

    #[inline]
    fn offer_rule(&mut self, rule: RuleId, weight: f32, is_result_open: bool, options: &mut Options) {
        let (facts, style, size) = (self.search.strategy.facts, self.search.strategy.style, self.label.size);
        let RuleFacts {
            recursive_premises,
            looks_up,
            introduces,
            principal,
            sequel,
            keeps_subject,
            has_one_result,
            ..
        } = facts.rule(rule);
        let choice = Choice::Rule(rule);
        if self.label.link == Link::Operand && !looks_up && !keeps_subject && self.leaves_out(OTHER_OPERAND) {
            return;
        }
        if recursive_premises == 0 {
            let leaf = leaf_weight(size).powi(if self.role().is_typing { style.leaf_power } else { 1 });
            let factor = match (looks_up, self.label.link == Link::Rest) {
                (true, true) => style.lookup * LAST_LOOKUP,
                (true, false) => style.lookup,
                (false, true) => LAST_CONSTANT,
                (false, false) => 1.0,
            };
            options.choice(choice, weight * leaf * factor);
        } else if keeps_subject && self.is_subject_open() {
            if !(self.label.is_detour && self.leaves_out(SECOND_DETOUR)) {
                options.branch(Move::Choose(choice), weight * self.detour(rule), 0, size);
            }
        } else if size <= 0 && facts.follows_shape(&self.search.store, rule, self.args) {
            options.choice(choice, weight);
        } else if size == 0 && introduces && is_result_open {
            options.branch(
                Move::Choose(choice),
                weight * style.small_introduction.powi(recursive_premises as i32),
                0,
                size,
            );
        } else if size > 0 || !(principal.is_some() && self.leaves_out(LATE_ELIMINATION)) {
            let factor = match (sequel, introduces) {
                (Some(_), _) if self.goes_on_defining() => LINK,
                (Some(_), _) if style.is_chain => 1.0 / LINK,
                (_, true) => self.introduction(rule, is_result_open),
                _ if has_one_result && self.search.strategy.outlook.has_state => STATEMENT,
                _ => 1.0,
            };
            options.branch(Move::Choose(choice), weight * factor, recursive_premises, size);
        }
    }

    /// What the weight of `rule`, which keeps the subject, is multiplied by.
    fn detour(&self, rule: RuleId) -> f32 {
        let builds_type =
            self.role().result.is_some_and(|at| self.search.calculus[rule].head[at].form().is_some());
        match self.label.size {
            _ if self.search.strategy.facts.follows_shape(&self.search.store, rule, self.args) => 1.0,
            1.. if builds_type => GENERALISING,
            0 if !self.label.is_detour => DETOUR_TO_LEAF,
            _ => DETOUR,
        }
    }

    fn goes_on_defining(&self) -> bool {
        self.label.link == Link::Rest && self.label.size > 1
    }

    /// What the weight of `rule`, which builds a type, is multiplied by.
    fn introduction(&self, rule: RuleId, is_result_open: bool) -> f32 {
        let random = &self.search.strategy;
        let root = self.role().subject.and_then(|at| self.search.calculus[rule].head[at].form());
        let is_entered = root.is_some_and(|root| random.outlook.entered.contains(&root));
        match (is_result_open, is_entered, self.label.is_in_typing) {
            (false, ..) => random.style.fitting_introduction,
            _ if random.style.is_chain && self.label.follows_definition => 1.0 / FIRST_INTRODUCTION,
            _ if random.style.is_chain => FIRST_INTRODUCTION,
            (true, true, true) => 1.0,
            (true, true, false) => AT_ROOT,
            (true, false, true) => random.style.idle_introduction,
            (true, false, false) => random.style.idle_introduction.powi(2),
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

    /// Whether to leave out a rule that has this `chance` of being offered, unless the subject calls for it.
    fn leaves_out(&mut self, chance: f32) -> bool {
        let is_open = self.is_subject_open();
        let random = &mut self.search.strategy;
        is_open && random.rng.f32() > if random.is_wide { WIDE_CHANCE } else { chance }
    }

    /// Whether the call is to make up its subject, and not to find the derivation of one that is there.
    fn is_subject_open(&self) -> bool {
        !self.search.strategy.is_deriving
            && self.role().subject.is_some_and(|at| self.is_open(&self.args[at]))
    }

    /// Whether nothing is known of `term`, but perhaps which sort it is taken from.
    fn is_open(&self, term: &Term) -> bool {
        let term = self.search.store.walk(term);
        match term.form() {
            Some(form) => self.search.calculus.syntax[form].is_injection() && self.is_open(term.key()),
            None => matches!(term, Term::Unknown(_)),
        }
    }

    /// One of the templates for the subject, if that is unknown.
    fn offer_template(&mut self, options: &mut Options) {
        let (role, Label { size, is_in_typing, .. }) = (self.role(), self.label);
        let is_link = self.goes_on_defining() && !self.search.strategy.outlook.has_sequels;
        let (store, random) = (&self.search.store, &mut self.search.strategy);
        let subject = role.subject.filter(|_| size > 0 && role.is_typing);
        let Some(subject) = subject.and_then(|at| store.as_unknown(&self.args[at])) else { return };
        let templates = random.outlook.templates_of(store.sort(subject));
        if is_link {
            let binding = templates.filter(|&index| random.outlook.templates[index].pattern.binds());
            if let Some(index) = random.rng.choice(binding.collect::<SmallVec<[usize; 8]>>()) {
                options.branch(Move::Template(index), LINK, 1, size);
            }
            return;
        }
        let share = random.style.templates * if is_in_typing { 1.0 } else { AT_ROOT };
        if share > 0.0 && !templates.is_empty() {
            options.branch(Move::Template(random.rng.usize(templates)), share * options.weight(), 1, size);
        }
    }
}
