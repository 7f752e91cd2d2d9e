//! Random instances of any goals, found by reading the rules backwards, and edits of instances.
//!
//! A goal becomes a task over terms with unknown parts. Whatever takes no choice is done first, and a
//! call whose inputs are known is simply run. Then one task is taken up, a rule is drawn for it, and so
//! on until no unknown is left.

mod collections;
mod domains;
mod edit;
mod enumerate;
mod exclude;
mod grammar;
mod heads;
mod hints;
mod holes;
mod limits;
mod options;
mod propagate;
mod regrow;
mod search;
mod store;
mod task;
#[cfg(test)]
mod tests;
mod tokens;
mod unify;

pub use edit::Editor;
pub use enumerate::Enumeration;
pub use hints::Hints;
pub use holes::has_no_stray_hole;

use crate::calculus::{Pat, RelationId, RuleId, Slot, SortKind, Subgoal, SubgoalKind};
use crate::check::{Drawing, Property};
use crate::engine::{Halt, Solver, Step, Terms};
use crate::load::Calculus;
use crate::term::{SortId, StoredContext, Symbol, Term};
use heads::Heads;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;
use store::Store;
use task::{Frame, Setting};

/// The tasks looked at and choices made for one clause: this many, and as many again for each unit of size.
const STEPS: (i64, i64) = (3_000, 300);
/// The calls that the solver may make for one instance.
const CALLS: u64 = 1_000_000;
/// How often a clause is tried before the earlier ones are drawn again.
const TRIES: usize = 2;
/// The size at which a derivation of a given instance is searched for.
const DERIVING_SIZE: u32 = 0;
/// In half of all cases, each rule's weight is multiplied by one of these.
const WHIMS: [f32; 4] = [0.1, 1.0, 1.0, 4.0];
/// One case in this many is wide: it may go past the bounds that keep the others small and quick, so that
/// every derivation has some chance.
const WIDE_PERIOD: u64 = 8;

/// What the generator needs to know of a rule.
#[derive(Clone, Copy)]
struct Traits {
    recursive_premises: usize,
    looks_up: bool,
}

/// The premise that last failed when no instance was found.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Obstacle {
    /// The clause of the property.
    pub clause: usize,
    /// The rule that has the premise, unless the clause itself has.
    pub rule: Option<RuleId>,
    /// The position of the premise among that rule's goals, if it is one of them.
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

/// The plan of a negation or filter, if it has one, and the metavariables that it reads.
type InnerPlan = (Option<Vec<Step>>, Vec<Slot>);

/// Generates instances for the properties of one calculus.
pub struct Generator<'c> {
    /// Whether the caller runs the clauses on each instance. Then a premise that reaches a limit is left to
    /// that run, which reports it, and does not quietly rule the instance out.
    pub is_rechecked: bool,
    calculus: &'c Calculus,
    /// The property of the last instance, and the literals that it may draw.
    property: Option<&'c Property>,
    literals: Option<tokens::Literals>,
    /// Indexed by [`RuleId`].
    traits: Vec<Traits>,
    /// Indexed by [`RelationId`].
    heads: Vec<OnceCell<Vec<Heads<'c>>>>,
    /// Indexed by [`SortId`], as are the next two.
    pools: Vec<Vec<Symbol>>,
    within: Vec<Vec<SortId>>,
    is_few: Vec<bool>,
    /// Indexed by the production.
    recursive_fields: Vec<OnceCell<u64>>,
    /// By the address of the goals.
    plans: FxHashMap<usize, Rc<InnerPlan>>,
    stored_contexts: Vec<StoredContext>,
    /// For each rule that was asked about, the maps from which it takes an entry.
    taken_apart: FxHashMap<RuleId, Vec<Pat>>,
    solver: Solver<'c>,
    store: Store<'c>,
    /// Room for the metavariables of the next rule.
    spare_slots: Vec<Option<Term>>,
    rng: fastrand::Rng,
    size: i32,
    whims: Option<u64>,
    /// See [`WIDE_PERIOD`].
    is_wide: bool,
    /// The unfinished values of the clause, indexed by [`Slot`].
    values: Vec<Option<Term>>,
    /// Whether the instance is given, so that no rule may be left out.
    is_deriving: bool,
    root: Option<(&'c Subgoal, RuleId)>,
    /// Unfinished values, each with the test of a sub-sort that the property says it is outside.
    exclusions: Vec<(Term, RelationId)>,
    /// Whether one of them is sure to be inside.
    is_excluded: bool,
    /// What the instance is regrown from, if it is.
    stock: Option<regrow::Stock>,
    /// The unknowns that stand for its open parts, each with its size.
    openings: Vec<(u32, i32)>,
    /// The part that it is to surround, if there is one.
    scion: Option<(Term, regrow::Copying)>,
    /// Judgments without outputs that have been run for this instance.
    tested: FxHashMap<(RelationId, Terms), bool>,
    /// Conditions on unknowns with few values that have been run for this clause.
    allowed: FxHashMap<(RelationId, Terms), Option<domains::Allowed>>,
    /// The numbers of the names made for binders, in order.
    binders: Vec<u32>,
    /// The sorts of the names that have been made.
    bound_sorts: Vec<SortId>,
    steps_left: i64,
    /// The last limit that left a premise of this instance undecided.
    halt: Option<Halt>,
    choices: u64,
    blamed: (Option<RuleId>, Option<&'c Subgoal>),
    used: Vec<RuleId>,
}

/// Mixes `value` into `seed`.
pub fn derive_seed(seed: u64, value: u64) -> u64 {
    fastrand::Rng::with_seed(
        fastrand::Rng::with_seed(seed).u64(..) ^ value.wrapping_mul(0x9e37_79b9_7f4a_7c15),
    )
    .u64(..)
}

impl<'c> Generator<'c> {
    /// A generator for `calculus`.
    pub fn new(calculus: &'c Calculus) -> Generator<'c> {
        let syntax = &calculus.syntax;
        let traits = |id: RuleId| {
            let (rule, component) = (&calculus[id], calculus[calculus[id].relation].component);
            let recurs = |goal: &&Subgoal| {
                let mut recurs = false;
                goal.each_call(&mut |callee| recurs |= calculus[callee].component == component);
                recurs && matches!(goal.kind, SubgoalKind::Call(..) | SubgoalKind::Either(_))
            };
            Traits {
                recursive_premises: rule.goals.iter().filter(recurs).count(),
                looks_up: rule.goals.iter().any(|goal| matches!(goal.kind, SubgoalKind::Member(..))),
            }
        };
        let pool = |sort: SortId| {
            if syntax[sort].kind == SortKind::Name { tokens::pool(calculus, sort) } else { Vec::new() }
        };
        let mut solver = Solver::new(calculus);
        solver.takes_prefixes = true;
        (solver.limits.calls, solver.limits.depth) = (CALLS, 2_000);
        Generator {
            is_rechecked: false,
            calculus,
            property: None,
            literals: None,
            traits: calculus.rule_ids().map(traits).collect(),
            heads: calculus.relation_ids().map(|_| OnceCell::new()).collect(),
            pools: syntax.sort_ids().map(pool).collect(),
            within: syntax.sort_ids().map(|sort| syntax.sorts_within(sort)).collect(),
            is_few: syntax.sort_ids().map(|sort| domains::has_few_values(syntax, sort)).collect(),
            recursive_fields: vec![OnceCell::new(); syntax.forms.len()],
            stored_contexts: calculus.stored_contexts(),
            taken_apart: FxHashMap::default(),
            plans: FxHashMap::default(),
            solver,
            store: Store::default(),
            spare_slots: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
            size: 0,
            whims: None,
            is_wide: false,
            values: Vec::new(),
            is_deriving: false,
            root: None,
            exclusions: Vec::new(),
            is_excluded: false,
            stock: None,
            scion: None,
            openings: Vec::new(),
            tested: FxHashMap::default(),
            allowed: FxHashMap::default(),
            binders: Vec::new(),
            bound_sorts: Vec::new(),
            steps_left: 0,
            halt: None,
            choices: 0,
            blamed: (None, None),
            used: Vec::new(),
        }
    }

    /// Values, indexed by [`Slot`], that make the `for all` clauses of `property` true. There is no
    /// obstacle if the instance was given up because a `given` clause would discard it.
    pub fn instance(
        &mut self,
        property: &'c Property,
        request: Request,
    ) -> Result<Vec<Option<Term>>, Option<Obstacle>> {
        self.rng = fastrand::Rng::with_seed(request.seed);
        (self.size, self.whims) = (request.size as i32, self.rng.bool().then_some(request.seed));
        self.is_wide = self.is_deriving
            || (self.stock.is_none() && derive_seed(request.seed, u64::MAX).is_multiple_of(WIDE_PERIOD));
        if !self.property.replace(property).is_some_and(|last| std::ptr::eq(last, property)) {
            self.literals = None;
        }
        self.solver.limits.fuel = property.fuel;
        self.solver
            .begin(request.known.iter().flatten().chain(self.stock.iter().flat_map(|stock| &stock.terms)));
        self.tested.clear();
        self.binders.clear();
        self.bound_sorts.clear();
        self.used.clear();
        (self.is_excluded, self.halt) = (false, None);
        let mut values = request.known.to_vec();
        values.resize(property.metas.len(), None);
        for (clause, drawing) in property.drawings.iter().enumerate() {
            let frame = Frame { metas: &property.metas, slots: values };
            let tries = if self.stock.is_some() { 1 } else { TRIES };
            let found = (0..tries).find_map(|_| self.clause(property, drawing, frame.clone(), request.rule));
            if self.is_excluded {
                return Err(None);
            }
            values = found.ok_or_else(|| {
                let (rule, blamed) = self.blamed;
                let is_blamed = |goal: &Subgoal| blamed.is_some_and(|blamed| std::ptr::eq(goal, blamed));
                Obstacle {
                    clause,
                    rule,
                    goal: rule.and_then(|rule| self.calculus[rule].goals.iter().position(is_blamed)),
                    halt: self.halt.clone(),
                }
            })?;
        }
        Ok(values)
    }

    /// Whether one of so many `searches` derives the `for all` clauses at `known`. Each may miss a derivation.
    /// If none finds one and a limit left a premise undecided, that is the error.
    pub fn derives(
        &mut self,
        property: &'c Property,
        known: &[Option<Term>],
        rule: Option<RuleId>,
        searches: u64,
    ) -> Result<bool, Halt> {
        let mut answer = Ok(false);
        self.is_deriving = true;
        for seed in 0..searches {
            match self.instance(property, Request { seed, size: DERIVING_SIZE, rule, known }) {
                Ok(_) => answer = Ok(true),
                Err(_) => answer = self.solver.check_clock().and(self.halt.clone().map_or(answer, Err)),
            }
            if matches!(answer, Ok(true) | Err(Halt::Time)) {
                break;
            }
        }
        self.is_deriving = false;
        answer
    }

    /// How many choices it has made in all: a measure of work that is the same on every machine.
    pub fn choices(&self) -> u64 {
        self.choices
    }

    /// The rules that were read backwards for the last instance.
    pub fn used(&self) -> &[RuleId] {
        &self.used
    }

    fn clause(
        &mut self,
        property: &'c Property,
        drawing: &'c Drawing,
        mut frame: Frame<'c>,
        rule: Option<RuleId>,
    ) -> Option<Vec<Option<Term>>> {
        if self.is_excluded || self.halt == Some(Halt::Time) {
            return None;
        }
        self.store.clear(self.rng.get_seed());
        self.allowed.clear();
        (self.steps_left, self.blamed) = (STEPS.0 + STEPS.1 * i64::from(self.size), (None, None));
        if let Some((slot, cutting)) = self.cutting(property, &drawing.drawn) {
            frame.slots[slot as usize] = Some(cutting);
        }
        self.root = drawing.root.map(|index| &drawing.goals[index]).zip(rule);
        let (used, setting) = (self.used.len(), Setting { size: self.size, ..Setting::default() });
        let is_begun = self.spawn(&drawing.goals, &mut frame, setting, true);
        self.note_exclusions(property, &frame);
        self.values.clone_from(&frame.slots);
        let holds = is_begun && self.finish() && {
            self.leave_to_grammar(frame.slots.iter().flatten(), setting);
            self.steps_left >= 0 && self.finish()
        };
        let values: Option<Vec<_>> =
            holds.then(|| frame.slots.iter().map(|slot| Some(self.store.resolve(slot.as_ref()?))).collect());
        let values = values.filter(|values| {
            !self.store.is_exhausted() && self.are_sound(property, drawing, values) && !self.leaks(values)
        });
        if values.is_none() {
            self.used.truncate(used);
        }
        values
    }

    /// Whether no value is too large, and none that is drawn has a stray hole.
    fn are_sound(&self, property: &Property, drawing: &Drawing, values: &[Option<Term>]) -> bool {
        let has_no_stray_hole = |&slot: &Slot| {
            let (value, sort) = (values[slot as usize].as_ref(), property.metas[slot as usize].sort);
            value.is_none_or(|value| holes::has_no_stray_hole(self.calculus, value, sort))
        };
        values.iter().flatten().all(|value| value.size() <= limits::MAX_NODES)
            && drawing.drawn.iter().all(has_no_stray_hole)
    }

    /// Whether a name has left its binder, other than one that the property itself speaks of.
    fn leaks(&self, values: &[Option<Term>]) -> bool {
        let mut leaks = false;
        for value in values.iter().flatten().filter(|value| value.newest_name() > 0) {
            value.each_name(&mut |name| {
                leaks |= self.is_binder(name) && !values.contains(&Some(Term::Name(name.clone())));
            });
        }
        leaks
    }

    /// This case's liking for `rule`. Cases that favour few rules reach what an even mix does not.
    fn whim(&self, rule: RuleId) -> f32 {
        self.whims.map_or(1.0, |seed| WHIMS[derive_seed(seed, rule.0.into()) as usize % WHIMS.len()])
    }

    fn blame(&mut self, setting: &Setting<'c>) {
        if self.steps_left >= 0 || self.blamed.0.is_none() {
            self.blamed = (setting.rule, setting.goal);
        }
    }
}
