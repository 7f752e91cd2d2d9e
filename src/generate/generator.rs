//! Draws an instance of a property, one clause after another.

use super::choose::Chooser;
use super::clauses::{Clauses, Drawing};
use super::grammar::leave_to_grammar;
use super::random::Label;
use super::regrow::Parent;
use super::seed::derive_seed;
use crate::calculus::{RuleId, Slot};
use crate::engine::Halt;
use crate::load::Calculus;
use crate::search::{Bindings, MAX_NODES, Mode, has_no_stray_hole};
use crate::term::{Name, Term};
use std::time::Instant;

/// The steps of the search for one clause, whatever its size.
const STEPS: i64 = 3_000;
/// The further steps for each unit of size.
const STEPS_PER_SIZE: i64 = 300;
/// The steps for a clause that is regrown, whatever its parent.
const REGROWING_STEPS: i64 = 1_000;
/// The further steps for each node of the parent.
const STEPS_PER_NODE: i64 = 15;
/// How often a clause is tried before the earlier ones are drawn again.
const TRIES: usize = 2;
/// The size at which a derivation of a given instance is searched for.
const DERIVING_SIZE: u32 = 0;
/// One case in this many is wide: it may go past the bounds that keep the others small and quick, so that
/// every derivation has some chance.
const WIDE_PERIOD: u64 = 8;

/// The values of the metavariables of a property, indexed by [`Slot`].
type Values = Vec<Option<Term>>;

/// The premise that last failed when no instance was found.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Obstacle {
    /// The clause of the property.
    pub clause: usize,
    /// The rule that has the premise, unless the clause itself has.
    pub rule: Option<RuleId>,
    /// The position of the premise among that rule's, if it is one of them.
    pub goal: Option<usize>,
    /// The limit that left a premise undecided, if one did.
    pub halt: Option<Halt>,
}

/// What to generate an instance from.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    /// Everything random follows from it.
    pub seed: u64,
    /// About how many recursive rules to use.
    pub size: u32,
    /// The rule at the root, for the clause that says `by`.
    pub rule: Option<RuleId>,
    /// The values of the metavariables that are known, indexed by [`Slot`].
    pub known: &'r [Option<Term>],
}

/// What a search is for.
#[derive(Clone, Copy)]
enum Purpose<'p> {
    /// A new instance.
    Drawing,
    /// An instance made from this one.
    Regrowing(&'p Parent),
    /// A derivation of an instance that is given.
    Deriving,
}

impl<'p> Purpose<'p> {
    fn parent(self) -> Option<&'p Parent> {
        if let Purpose::Regrowing(parent) = self { Some(parent) } else { None }
    }
}

/// Generates instances for the properties of one calculus.
pub struct Generator<'c> {
    /// Whether the caller runs the clauses on each instance. Then a premise that reaches a limit is left to
    /// that run, which reports it, and does not quietly rule the instance out.
    pub is_rechecked: bool,
    calculus: &'c Calculus,
    chooser: Chooser<'c>,
    used: Vec<RuleId>,
}

impl<'c> Generator<'c> {
    /// A generator for `calculus`.
    pub fn new(calculus: &'c Calculus) -> Generator<'c> {
        Generator { is_rechecked: false, calculus, chooser: Chooser::new(calculus), used: Vec::new() }
    }

    /// The same generator, which finds nothing once `deadline` has passed.
    pub fn until(mut self, deadline: Option<Instant>) -> Generator<'c> {
        self.set_deadline(deadline);
        self
    }

    /// From here on, a search ends with [`Halt::Time`] once `deadline` has passed.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.chooser.search.set_deadline(deadline);
    }

    /// How many choices it has made in all: a measure of work that is the same on every machine.
    pub fn choices(&self) -> u64 {
        self.chooser.choices
    }

    /// The rules that were read backwards for the last instance.
    pub fn used(&self) -> &[RuleId] {
        &self.used
    }

    /// Values, indexed by [`Slot`], that make the `for all` of `clauses` true. There is no
    /// obstacle if the instance was given up because a later clause would discard it.
    pub fn instance(&mut self, clauses: &'c Clauses, request: Request) -> Result<Values, Option<Obstacle>> {
        self.solve(clauses, request, Purpose::Drawing)
    }

    /// Like [`Generator::instance`], but one value is a changed copy of that in `parent`. The clauses
    /// before its own keep their values, and all else is drawn again. With no `donor`, the change is one
    /// that tends to make it smaller.
    pub fn regrown(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        parent: &[Option<Term>],
        donor: Option<&[Option<Term>]>,
    ) -> Result<Values, Option<Obstacle>> {
        let slot = slot_by_size(clauses, parent, !request.seed).ok_or(None)?;
        let mut known = request.known.to_vec();
        let earlier = clauses.drawings.iter().take_while(|drawing| !drawing.drawn.contains(&slot));
        for &kept in earlier.flat_map(|drawing| &drawing.drawn) {
            known[kept as usize] = parent[kept as usize].clone();
        }
        let value_in = |values: &[Option<Term>]| values[slot as usize].clone().unwrap_or_default();
        let parent = Parent { slot, value: value_in(parent), donor: donor.map(value_in) };
        self.solve(clauses, Request { known: &known, ..request }, Purpose::Regrowing(&parent))
    }

    /// Whether one of so many `searches` derives the `for all` clauses at `known`. Each may miss a derivation.
    /// If none finds one and a limit left a premise undecided, that is the error.
    pub fn derives(
        &mut self,
        clauses: &'c Clauses,
        known: &[Option<Term>],
        rule: Option<RuleId>,
        searches: u64,
    ) -> Result<bool, Halt> {
        let mut answer = Ok(false);
        for seed in 0..searches {
            let request = Request { seed, size: DERIVING_SIZE, rule, known };
            if self.solve(clauses, request, Purpose::Deriving).is_ok() {
                return Ok(true);
            }
            self.chooser.search.check_clock()?;
            match &self.chooser.search.progress.halt {
                Some(Halt::Time) => return Err(Halt::Time),
                Some(halt) => answer = Err(halt.clone()),
                None => {}
            }
        }
        answer
    }

    fn solve(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        purpose: Purpose,
    ) -> Result<Values, Option<Obstacle>> {
        self.begin(clauses, request, purpose);
        let mut values = request.known.to_vec();
        values.resize(clauses.metas.len(), None);
        let tries = if purpose.parent().is_some() { 1 } else { TRIES };
        for (clause, drawing) in clauses.drawings.iter().enumerate() {
            let found =
                (0..tries).find_map(|_| self.attempt(clauses, drawing, &values, request.rule, purpose));
            if self.chooser.is_excluded {
                return Err(None);
            }
            values = found.ok_or_else(|| self.obstacle(clause))?;
            self.used.extend(self.chooser.search.unfolded());
        }
        Ok(values)
    }

    fn begin(&mut self, clauses: &'c Clauses, request: Request, purpose: Purpose) {
        let is_deriving = matches!(purpose, Purpose::Deriving);
        let is_wide = match purpose {
            Purpose::Drawing => derive_seed(request.seed, u64::MAX).is_multiple_of(WIDE_PERIOD),
            Purpose::Regrowing(_) => false,
            Purpose::Deriving => true,
        };
        let mode = Mode {
            is_nominal: false,
            fuel: clauses.fuel,
            is_thorough: is_wide,
            passes_first_halt: self.is_rechecked && !is_deriving,
        };
        let inherited =
            purpose.parent().into_iter().flat_map(|parent| parent.donor.iter().chain([&parent.value]));
        let chooser = &mut self.chooser;
        chooser.search.begin(request.known.iter().flatten().chain(inherited), mode);
        chooser.search.strategy.begin_case(request.seed, request.size, is_wide);
        chooser.tokens.set_clauses(clauses);
        chooser.is_deriving = is_deriving;
        chooser.is_excluded = false;
        self.used.clear();
    }

    /// One attempt at the clause `drawing`, after the earlier ones have given `known`.
    fn attempt(
        &mut self,
        clauses: &'c Clauses,
        drawing: &'c Drawing,
        known: &[Option<Term>],
        rule: Option<RuleId>,
        purpose: Purpose,
    ) -> Option<Values> {
        let chooser = &mut self.chooser;
        if chooser.is_excluded || chooser.search.progress.halt == Some(Halt::Time) {
            return None;
        }
        let size = chooser.search.strategy.size;
        let parent = purpose.parent().filter(|parent| drawing.drawn.contains(&parent.slot));
        chooser.search.restart(match parent {
            Some(parent) => REGROWING_STEPS + STEPS_PER_NODE * parent.value.size() as i64,
            None => STEPS + STEPS_PER_SIZE * i64::from(size),
        });
        chooser.search.strategy.begin_attempt();
        let later = if chooser.is_deriving { &[] } else { &clauses.assumptions.steps[drawing.steps.end..] };
        chooser.exclusions.watch(self.calculus, later);
        chooser.regrowth.clear();

        let mut bindings = Bindings { metas: &clauses.metas, slots: known.to_vec() };
        if let Some(parent) = parent {
            let sort = self.calculus.syntax.base(clauses.metas[parent.slot as usize].sort);
            bindings.slots[parent.slot as usize] =
                Some(chooser.regrowth.begin(&mut chooser.search, parent, sort));
        }
        let root = drawing.root.map(|index| &drawing.goals[index]).zip(rule);
        if !chooser.search.require(&drawing.goals, &mut bindings, Label { size, ..Label::default() }, root) {
            return None;
        }
        chooser.values = bindings.slots;
        if !chooser.finish() {
            return None;
        }
        leave_to_grammar(&mut chooser.search, &chooser.values);
        if chooser.search.progress.is_given_up() || !chooser.finish() {
            return None;
        }

        let store = &mut chooser.search.store;
        let values: Values =
            chooser.values.iter().map(|value| Some(store.resolve(value.as_ref()?))).collect();
        let is_valid = !store.is_exhausted()
            && self.are_sound(clauses, drawing, &values)
            && !self.leaks(clauses, &values);
        is_valid.then_some(values)
    }

    /// Whether no value is too large, and none that is drawn has a stray hole.
    fn are_sound(&self, clauses: &Clauses, drawing: &Drawing, values: &[Option<Term>]) -> bool {
        let is_sound = |&slot: &Slot| {
            let (value, sort) = (values[slot as usize].as_ref(), clauses.metas[slot as usize].sort);
            value.is_none_or(|value| has_no_stray_hole(self.calculus, value, sort))
        };
        values.iter().flatten().all(|value| value.size() <= MAX_NODES) && drawing.drawn.iter().all(is_sound)
    }

    /// Whether a name has left its binder, other than one that the property itself speaks of.
    fn leaks(&self, clauses: &Clauses, values: &[Option<Term>]) -> bool {
        let (names, mut leaks) = (&self.chooser.search.names, false);
        let is_spoken_of = |name: &Name| {
            values.iter().zip(&clauses.metas).any(|(value, meta)| match value {
                Some(column) if self.calculus.syntax[name.sort].column == Some(meta.sort) => {
                    column.mentions(name)
                }
                _ => value.as_ref().and_then(Term::as_name) == Some(name),
            })
        };
        for value in values.iter().flatten().filter(|value| value.newest_name() > 0) {
            value.each_name(&mut |name| leaks |= names.is_binder(name) && !is_spoken_of(name));
        }
        leaks
    }

    /// What stood in the way of the last attempt, which was at `clause`.
    fn obstacle(&self, clause: usize) -> Obstacle {
        let progress = &self.chooser.search.progress;
        let position = progress.blamed_rule.zip(progress.blamed_subgoal).and_then(|(rule, blamed)| {
            self.calculus[rule].goals.iter().position(|subgoal| std::ptr::eq(subgoal, blamed))
        });
        Obstacle { clause, rule: progress.blamed_rule, goal: position, halt: progress.halt.clone() }
    }
}

/// One of the drawn metavariables, with a chance in proportion to the size of its value.
fn slot_by_size(clauses: &Clauses, values: &[Option<Term>], seed: u64) -> Option<Slot> {
    let size = |slot: Slot| values[slot as usize].as_ref().map_or(0, Term::size);
    let total: usize = clauses.drawn().map(size).sum();
    let mut point = fastrand::Rng::with_seed(seed).usize(..total.max(1));
    for slot in clauses.drawn() {
        if point < size(slot) {
            return Some(slot);
        }
        point -= size(slot);
    }
    None
}
