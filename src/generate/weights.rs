//! How likely a rule is for a call, by the part that it plays. The search and the compiled rules both draw by this.

use super::facts::RuleFacts;
use super::label::{Label, Link};
use super::options::{branch_weight, leaf_weight};
use super::random::Random;
use super::roles::Role;
use super::style::Style;
use super::templates::Outlook;
use crate::term::SortId;
use fastrand::Rng;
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
pub const EQUATING: f32 = 1.5;

/// That of one rule.
pub struct Weight {
    pub factor: f32,
    /// Whether the rule uses up no size.
    pub is_leaf: bool,
}

/// All of a call that the weights of its rules depend on.
pub struct Setting<'a> {
    style: &'static Style,
    outlook: &'a Outlook,
    role: &'a Role,
    label: Label,
    is_wide: bool,
    /// Whether the call is to make up its subject, and not to find the derivation of one that is there.
    is_subject_open: bool,
    is_result_open: bool,
    /// The weight of a rule with no recursive premise.
    leaf: f32,
}

impl<'a> Setting<'a> {
    #[inline]
    pub fn new(
        random: &Random<'a>,
        role: &'a Role,
        label: Label,
        is_subject_open: bool,
        is_result_open: bool,
    ) -> Setting<'a> {
        let Random { style, outlook, is_wide, .. } = *random;
        let (once, power) = (leaf_weight(label.size), if role.is_typing { style.leaf_power } else { 1 });
        let leaf = (1..power).fold(once, |product, _| product * once);
        Setting { style, outlook, role, label, is_wide, is_subject_open, is_result_open, leaf }
    }

    /// That of `rule`, unless it is left out. `follows_shape` tells whether it takes apart something that is known.
    #[inline(always)]
    pub fn weigh(&self, rule: &RuleFacts, follows_shape: impl Fn() -> bool, rng: &mut Rng) -> Option<Weight> {
        let Label { size, link, is_detour, .. } = self.label;
        let mut leaves_out =
            |chance: f32| self.is_subject_open && rng.f32() > if self.is_wide { WIDE_CHANCE } else { chance };
        let leaf = |factor| Some(Weight { factor, is_leaf: true });
        let branch = |factor, parts| {
            Some(Weight { factor: branch_weight(factor, parts, size), is_leaf: false })
                .filter(|it| it.factor > 0.0)
        };
        if link == Link::Operand && !rule.looks_up && !rule.keeps_subject && leaves_out(OTHER_OPERAND) {
            None
        } else if rule.recursive_premises == 0 {
            leaf(match (rule.looks_up, link == Link::Rest) {
                (true, true) => self.leaf * self.style.lookup * LAST_LOOKUP,
                (true, false) => self.leaf * self.style.lookup,
                (false, true) => self.leaf * LAST_CONSTANT,
                (false, false) => self.leaf,
            })
        } else if rule.keeps_subject && self.is_subject_open {
            let factor = match size {
                _ if is_detour && leaves_out(SECOND_DETOUR) => return None,
                _ if follows_shape() => 1.0,
                1.. if rule.shapes_result => GENERALISING,
                0 if !is_detour => DETOUR_TO_LEAF,
                _ => DETOUR,
            };
            branch(factor, 0)
        } else if size <= 0 && follows_shape() {
            leaf(1.0)
        } else if size == 0 && rule.introduces && self.is_result_open {
            branch(self.style.small_introduction.powi(rule.recursive_premises as i32), 0)
        } else if size <= 0 && rule.principal.is_some() && leaves_out(LATE_ELIMINATION) {
            None
        } else {
            let factor = match (rule.sequel, rule.introduces) {
                (Some(_), _) if self.goes_on_defining() => LINK,
                (Some(_), _) if self.style.is_chain => 1.0 / LINK,
                (_, true) => self.introduction(rule),
                _ if rule.has_one_result && self.outlook.has_state => STATEMENT,
                _ => 1.0,
            };
            branch(factor, rule.recursive_premises)
        }
    }

    fn goes_on_defining(&self) -> bool {
        self.label.link == Link::Rest && self.label.size > 1
    }

    /// The weight of `rule`, which builds a type.
    #[inline]
    fn introduction(&self, rule: &RuleFacts) -> f32 {
        let is_entered = || rule.root.is_some_and(|root| self.outlook.entered.contains(&root));
        match self.label.is_in_typing {
            _ if !self.is_result_open => self.style.fitting_introduction,
            _ if self.style.is_chain && self.label.follows_definition => 1.0 / FIRST_INTRODUCTION,
            _ if self.style.is_chain => FIRST_INTRODUCTION,
            true if is_entered() => 1.0,
            false if is_entered() => AT_ROOT,
            true => self.style.idle_introduction,
            false => self.style.idle_introduction.powi(2),
        }
    }

    /// The position of a template for the subject, which is an unknown of `sort`, and its weight beside that of all `rules`.
    #[inline]
    pub fn template(&self, sort: SortId, rules: f32, rng: &mut Rng) -> Option<(usize, f32)> {
        (self.label.size > 0 && self.role.is_typing).then_some(())?;
        let templates = self.outlook.templates_of(sort);
        if self.goes_on_defining() && !self.outlook.has_sequels {
            let binding = templates.filter(|&index| self.outlook.templates[index].pattern.binds());
            return Some((rng.choice(binding.collect::<SmallVec<[usize; 8]>>())?, LINK));
        }
        let share = self.style.templates * if self.label.is_in_typing { 1.0 } else { AT_ROOT };
        (share > 0.0 && !templates.is_empty()).then(|| (rng.usize(templates), share * rules))
    }
}
