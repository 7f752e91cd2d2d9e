//! The random strategy: how the size of a case is shared among its tasks, and what else each hands on.

use super::chain::{Chain, linked_premise};
use super::facts::Facts;
use super::hints::{Hints, Timing};
use super::label::{Coins, Label, Link};
use super::seed::derive_seed;
use super::style::{EVEN, REDEXES, Style};
use super::templates::{NO_OUTLOOK, Outlook};
use crate::calculus::{Relation, RelationId, RuleId, Subgoal, SubgoalKind};
use crate::load::Calculus;
use crate::search::{Descent, Placement, Search, Store, Strategy};
use crate::term::{SortId, Term};
use fastrand::Rng;
use smallvec::SmallVec;

/// The size of a judgment that has no hint, when a recursive one calls it.
const SIDE_SIZE: i32 = 3;
/// The most that a part of another sort gets of the size of a term.
pub const PART_SIZE: i32 = 2;
/// The chance that a wide case lifts one of the usual bounds.
const LIFTING: f32 = 0.25;
/// In a biased case, each rule's weight is multiplied by one of these.
const BIASES: [f32; 4] = [0.1, 1.0, 1.0, 4.0];
/// How many levels of its input a function may make up, and in a wide case so many more than the size.
const DEEPEST: i32 = 4;
/// How many rules may make up part of an argument between two choices,
const COPIES: i32 = 32;
/// and how many in a row may keep the subject for want of another. A wide case allows more, by its size.
const FORCED_DETOURS: i32 = 3;
/// The chance that a case is biased.
const BIASED: f32 = 0.25;
/// The chance of [`Label::is_eager`], in a rule with modes.
const EAGER: f32 = 0.9;
/// That of [`Label::inverts_first`].
const INVERTING: f32 = 0.5;
/// That of [`Label::is_reversed`].
const REVERSAL: f32 = 0.4;
/// That of [`Coins::is_exact`].
const EXACT: f32 = 0.5;

/// A search that the random strategy drives.
pub type RandomSearch<'c> = Search<'c, Random<'c>>;

/// The random choices of one case.
pub struct Random<'c> {
    calculus: &'c Calculus,
    pub hints: &'c Hints,
    /// Whether they give some rule a weight.
    has_weights: bool,
    pub facts: Facts<'c>,
    /// That of the clauses that are being drawn.
    pub outlook: &'c Outlook,
    pub rng: Rng,
    /// The stream for [`Strategy::guess_name`], which each attempt at a clause starts afresh.
    name_rng: Rng,
    /// About how many recursive rules the case uses.
    pub size: i32,
    /// Whether the case may go past the bounds that keep others small and quick.
    pub is_wide: bool,
    /// Whether the instance is given, so that no rule may be left out.
    pub is_deriving: bool,
    pub style: &'static Style,
    /// How the case is drawn, if its style is that of chains.
    chain: Option<Chain>,
    /// The rule that was last applied, and whether it was chosen.
    applied: Option<(RuleId, bool)>,
    /// How many rules have made up part of an argument since the latest choice.
    pub copies: i32,
    /// Those of the latest choice.
    pub coins: Coins,
    /// The seed of the case's biases, if it has any.
    bias_seed: Option<u64>,
}

impl<'c> Random<'c> {
    pub fn new(calculus: &'c Calculus) -> Random<'c> {
        Random {
            calculus,
            hints: calculus.part(),
            has_weights: calculus.part::<Hints>().has_weights(),
            facts: Facts::new(calculus),
            outlook: &NO_OUTLOOK,
            rng: Rng::with_seed(0),
            name_rng: Rng::with_seed(0),
            size: 0,
            is_wide: false,
            is_deriving: false,
            style: &EVEN,
            chain: None,
            applied: None,
            copies: 0,
            coins: Coins::default(),
            bias_seed: None,
        }
    }

    /// Starts a case. One that `is_opening` has the style that finds the commonest faults soonest.
    pub fn begin_case(
        &mut self,
        outlook: &'c Outlook,
        seed: u64,
        size: u32,
        is_wide: bool,
        is_opening: bool,
    ) {
        self.outlook = outlook;
        self.rng = Rng::with_seed(seed);
        self.size = size as i32;
        self.is_wide = is_wide;
        self.bias_seed = (self.rng.f32() < BIASED).then_some(seed);
        // A style would drown the weights that the user has chosen.
        let is_even = is_wide || (self.has_weights && self.rng.u8(..3) > 0);
        self.style = if is_even { &EVEN } else { Style::draw(outlook, &mut self.rng) };
        if is_opening {
            self.style = &REDEXES;
        }
        self.coins = self.toss();
        self.chain = self.style.is_chain.then(|| Chain::draw(&mut self.rng));
    }

    /// Whether a call seems to go on for ever: as a function does for `shift(A) = A -> B`, a judgment for `A <: A -> B`,
    /// and subsumption for a term that cannot have the type.
    #[inline]
    pub fn is_running_away(&self, label: Label, relation: RelationId) -> bool {
        let slack = if self.is_wide { self.size } else { 0 };
        let is_too_deep = self.copies > COPIES * (1 + slack)
            || i32::from(label.forced_detours) > FORCED_DETOURS + slack
            || (label.nesting > DEEPEST + slack && self.facts.role(relation).rebuilt.is_some());
        is_too_deep && !self.is_deriving
    }

    /// That of the premises of a clause.
    pub fn root_label(&self) -> Label {
        match self.chain {
            Some(chain) => Label { size: chain.size(self.size), link: Link::Rest, ..Label::default() },
            None => Label { size: self.size, ..Label::default() },
        }
    }

    pub fn toss(&mut self) -> Coins {
        let [eager, reversed, exact, inverts, ..] =
            self.rng.u64(..).to_le_bytes().map(|byte| f32::from(byte) / 256.0);
        Coins {
            is_eager: eager < EAGER,
            inverts_first: inverts < INVERTING,
            is_reversed: reversed < REVERSAL,
            is_exact: exact < EXACT,
        }
    }

    pub fn begin_attempt(&mut self) {
        self.name_rng.seed(!self.rng.get_seed());
        self.copies = 0;
    }

    /// What this case multiplies the weight of `rule` by. Cases that favour few rules reach what an even mix does not.
    pub fn bias(&self, rule: RuleId) -> f32 {
        self.bias_seed.map_or(1.0, |seed| BIASES[derive_seed(seed, rule.0.into()) as usize % BIASES.len()])
    }

    /// The `usual` bound on a size or length, which a wide case at times lifts to its own size.
    #[inline]
    pub fn bound(&mut self, usual: i32) -> i32 {
        if self.lifts_bound() { usual.max(self.size) } else { usual }
    }

    #[inline]
    fn lifts_bound(&mut self) -> bool {
        self.is_wide && self.rng.f32() < LIFTING
    }

    /// Any size up to the [`Random::bound`].
    pub fn any_size(&mut self, usual: i32) -> i32 {
        let most = self.bound(usual);
        self.rng.i32(0..=most)
    }

    /// A size that leans towards `most`, and is no more than that of the case.
    fn size_up_to(&mut self, most: i32) -> i32 {
        let most = most.min(self.size);
        self.rng.i32(0..=most).max(self.rng.i32(0..=most))
    }

    /// The size of a part that no rule decides.
    pub fn part_size(&mut self) -> i32 {
        let most = self.bound(PART_SIZE);
        self.size_up_to(most)
    }

    /// Calls `visit` on the unfinished subterms of `term`, each with its share of the `whole` size.
    #[inline]
    pub fn share_out<'t>(&mut self, term: &'t Term, whole: i32, mut visit: impl FnMut(&'t Term, i32)) {
        if term.is_ground() {
            return;
        }
        let recursive = term.form().map(|form| self.facts.recursive_fields(form));
        let (mut left, mut sharers) = (whole, recursive.map_or(0, u64::count_ones));
        for (index, part) in term.kids().iter().enumerate().filter(|(_, kid)| !kid.is_ground()) {
            let size = match recursive {
                None => whole,
                Some(fields) if fields >> index & 1 == 0 => {
                    let most = if self.lifts_bound() { self.size } else { whole.clamp(0, PART_SIZE) };
                    self.rng.i32(0..=most)
                }
                Some(_) if left <= 0 => left,
                Some(_) => {
                    sharers -= 1;
                    let share = if sharers == 0 { left } else { self.rng.i32(0..=left) };
                    left -= share;
                    share
                }
            };
            visit(part, size);
        }
    }

    /// A call that leaves its recursive component gets a size of its own.
    pub fn label_call(&mut self, id: RelationId, caller: Label) -> Label {
        if caller.component == Some(self.calculus[id].component) {
            return caller;
        }
        let size = match self.hints.sizes.get(&id) {
            Some(&hint) => self.size_up_to(hint as i32),
            None if caller.component.is_some() => {
                let most = self.bound(SIDE_SIZE);
                self.size_up_to(most)
            }
            None => caller.size,
        };
        let is_check = caller.is_in_typing && !caller.is_late && self.facts.role(id).is_formation;
        let link = if caller.component.is_none() { caller.link } else { Link::None };
        Label { size, link, nesting: 0, is_put_off: caller.is_put_off || is_check, ..caller }
    }

    /// That of the premises of `rule`. A recursive one uses up one of the size, which goes below zero only if it
    /// might go on for ever. The two tests are [`Facts::follows_shape`] and [`Facts::follows_input`].
    #[inline(always)]
    pub fn label_premises(
        &self,
        rule: RuleId,
        is_chosen: bool,
        call: Label,
        follows_shape: impl Fn() -> bool,
        follows_input: impl Fn() -> bool,
    ) -> Label {
        let (id, facts) = (self.calculus[rule].relation, self.facts.rule(rule));
        let (relation, role, keeps_subject) = (&self.calculus[id], self.facts.role(id), facts.keeps_subject);
        // The links of a chain are its frame, and the size is for what they define.
        let is_link = call.link == Link::Rest && call.size > 0 && (!is_chosen || facts.sequel.is_some());
        let mut size = call.size - i32::from(facts.recursive_premises > 0 && !is_link);
        let is_detour = keeps_subject && !self.is_deriving && !follows_input();
        if keeps_subject && self.style.is_chain && call.size > 0 && !call.is_detour {
            size = call.size;
        }
        if size < 0 && !is_detour && (!is_chosen || follows_shape()) {
            size = if self.is_deriving || follows_input() { 0 } else { call.size.min(0) };
        }
        let is_reversed = self.chain.map_or(self.coins.is_reversed, |chain| is_link && chain.is_backwards);
        Label {
            size,
            component: relation.is_recursive.then_some(relation.component),
            // With modes, the written order is the order of running, and either may generate better.
            is_eager: relation.is_declarative() || self.coins.is_eager,
            inverts_first: self.coins.inverts_first && !keeps_subject,
            is_detour: keeps_subject,
            forced_detours: if keeps_subject && !is_chosen {
                call.forced_detours.saturating_add(1)
            } else {
                0
            },
            is_in_typing: call.is_in_typing || role.is_typing,
            is_reversed: is_reversed && role.is_typing && !role.is_threaded && !self.is_deriving,
            ..call
        }
    }

    /// The same for the search, which also counts what the rule makes up.
    #[inline]
    fn label_rule(
        &mut self,
        store: &Store,
        rule: RuleId,
        args: &[Term],
        is_chosen: bool,
        call: Label,
    ) -> Label {
        let facts = self.facts;
        self.applied = Some((rule, is_chosen));
        self.copies += i32::from(!is_chosen && facts.may_copy_itself(store, rule, args));
        let rebuilt = facts.role(self.calculus[rule].relation).rebuilt;
        let makes_up_input = rebuilt.is_some_and(|at| store.as_unknown(&args[at]).is_some());
        let label = self.label_premises(
            rule,
            is_chosen,
            call,
            || facts.follows_shape(store, rule, args),
            || facts.follows_input(store, rule, args),
        );
        Label { nesting: call.nesting + i32::from(makes_up_input), ..label }
    }

    /// What the first of so many `sharers` gets of `size`.
    #[inline]
    pub fn share(&mut self, size: i32, sharers: usize) -> i32 {
        if sharers <= 1 {
            return size;
        }
        let own = self.claim();
        let all = (1..sharers).fold(own, |sum, _| sum + self.claim());
        (size as f32 * own / all + 0.5) as i32
    }

    /// That of one premise to the size, beside those of the others.
    #[inline]
    fn claim(&mut self) -> f32 {
        let drawn = self.rng.f32();
        (1..self.style.unevenness).fold(drawn, |power, _| power * drawn) + 0.01
    }
}

/// What one entry of a collection gets of the size of a `for all`.
pub fn entry_size(whole: i32) -> i32 {
    whole.min(whole * 2 / 3)
}

impl<'c> Strategy<'c> for Random<'c> {
    type Label = Label;

    const IS_COMPLETE: bool = false;

    #[inline(always)]
    fn label(&mut self, store: &Store, earlier: Label, descent: Descent) -> Label {
        let Label { size, nesting, .. } = earlier;
        match descent {
            Descent::Call(relation) => self.label_call(relation, earlier),
            Descent::Presuppositions { relation, call } => Label {
                owner: Some(call),
                component: Some(self.calculus[relation].component),
                is_late: true,
                is_eager: false,
                ..earlier
            },
            Descent::Rule { rule, args, is_chosen } => self.label_rule(store, rule, args, is_chosen, earlier),
            Descent::Plug => Label { size: self.any_size(SIDE_SIZE), ..earlier },
            Descent::InnerContext { is_result_known: true } => earlier,
            Descent::InnerContext { is_result_known: false } => Label { size: size - 1, ..earlier },
            Descent::Wildcard => Label { size: self.part_size(), ..earlier },
            Descent::Field => Label { size: size.max(0) / 2, ..earlier },
            Descent::Entry | Descent::Row => Label { size: entry_size(size), ..earlier },
            Descent::NewEntry => Label { size: entry_size(size), nesting: nesting + 1, ..earlier },
            Descent::LaterEntries => Label { order: 1, ..earlier },
            Descent::UnselectedEntry => Label { nesting: nesting + 1, ..earlier },
        }
    }

    /// The recursive premises share the size.
    #[inline]
    fn label_subgoals(
        &mut self,
        subgoals: &'c [Subgoal],
        whole: Label,
        placement: Placement,
    ) -> impl Iterator<Item = Label> + use<'c> {
        let mut shares = SmallVec::<[f32; 16]>::new();
        for subgoal in subgoals {
            let recurs = self.facts.recurs(subgoal, whole.component);
            shares.push(if recurs { self.claim() } else { 0.0 });
        }
        let first = shares.iter().position(|&share| share > 0.0).unwrap_or(0);
        let last = shares.iter().rposition(|&share| share > 0.0).unwrap_or(0);
        let linked = self
            .applied
            .filter(|&(rule, _)| {
                self.style.is_chain && std::ptr::eq(&self.calculus[rule].goals[..], subgoals)
            })
            .and_then(|(rule, is_chosen)| {
                linked_premise(self.facts.rule(rule), is_chosen, first, whole, &mut self.rng)
            });
        let (mut shares_left, mut size_left) = (shares.iter().sum::<f32>(), whole.size);
        if let Some((index, _, size)) = linked {
            shares_left -= shares[index];
            size_left -= size;
        }
        subgoals.iter().enumerate().map(move |(index, subgoal)| {
            let (mut label, share) = (whole, shares[index]);
            if placement == Placement::Own {
                let is_turned = whole.is_reversed && share > 0.0;
                label.order = if is_turned { first + last - index } else { index } as u32;
            }
            if share > 0.0 {
                label.link = Link::None;
                if let Some((_, link, size)) = linked.filter(|(linked, ..)| *linked == index) {
                    (label.link, label.size) = (link, size);
                    label.follows_definition |= link == Link::Rest && size < whole.size;
                } else if whole.size > 0 {
                    label.size = (size_left as f32 * (share / shares_left).min(1.0)).round() as i32;
                    shares_left -= share;
                    size_left -= label.size;
                }
                label.is_eager &= !matches!(subgoal.kind, SubgoalKind::Call(..));
            }
            label
        })
    }

    #[inline]
    fn label_parts(&mut self, term: &Term, whole: Label, mut visit: impl FnMut(&Term, Label)) {
        self.share_out(term, whole.size, |part, size| visit(part, Label { size, ..whole }));
    }

    #[inline]
    fn looks_ahead(&self, relation: RelationId) -> bool {
        self.hints.timing(relation) == Timing::After
    }

    #[inline]
    fn unfolds(&self, label: Label, rule: RuleId) -> bool {
        !self.is_running_away(label, self.calculus[rule].relation)
    }

    /// Names of other sorts cannot get into a type. One that escapes all the same is noticed in the end.
    fn confines(&self, _: &Relation, sort: SortId) -> bool {
        self.outlook.substituted.contains(&sort)
    }

    #[inline]
    fn is_required_once(&self, label: Label) -> bool {
        label.is_put_off
    }

    #[inline]
    fn shuns(&self, rule: RuleId) -> bool {
        self.facts.rule(rule).is_shadowed && !self.is_wide
    }

    fn guess(&mut self) -> bool {
        self.rng.bool()
    }

    fn guess_name(&mut self, count: usize) -> usize {
        self.name_rng.usize(..count)
    }
}
