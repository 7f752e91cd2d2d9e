//! Draws an instance of a property, one clause after another.

use super::choose::Chooser;
use super::clauses::{Clauses, Drawing};
use super::compiled::{Memory, Program};
use super::grammar::leave_to_grammar;
use super::profile::{Costs, Profiler};
use super::regrow::Parent;
use super::seed::derive_seed;
use super::trace::Trace;
use crate::calculus::{RuleId, Slot};
use crate::engine::{Halt, Sampling};
use crate::load::Calculus;
use crate::search::{Bindings, MAX_NODES, Mode, Origin, TaskKind, has_no_stray_hole};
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
/// Or for each decision of its trace.
const STEPS_PER_DECISION: i64 = 40;
/// The work of an attempt beside its search, in steps.
const STEPS_TO_BEGIN: u64 = 8;
/// It takes as long as a step to look at so many nodes or tasks.
const VISITS_PER_STEP: u64 = 40;
/// A step takes about as long as so many calls of the solver.
const EFFORT_OF_STEP: u64 = 3;
/// How often a clause is tried before the earlier ones are drawn again.
const TRIES: usize = 2;
/// How often the compiled rules may fail before the search takes over.
const COMPILED_TRIES: usize = 8;
/// The size at which a derivation of a given instance is searched for.
const DERIVING_SIZE: u32 = 0;
/// Unless the caller says which, one draw in this many is wide.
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

/// An earlier instance, to make another from.
#[derive(Clone, Copy)]
pub struct Ancestor<'a> {
    /// Indexed by [`Slot`].
    pub values: &'a [Option<Term>],
    /// The choices that made it, for each clause; empty if they are not known.
    pub traces: &'a [Trace],
}

/// How far a draw may stray from the usual.
#[derive(Clone, Copy, PartialEq)]
pub enum Breadth {
    /// It has the style that finds the commonest faults soonest.
    Opening,
    /// It has any style, and keeps to the bounds that make it small and quick.
    Usual,
    /// It may go past those, so that every derivation has some chance.
    Wide,
}

impl Breadth {
    /// That of the draw from `seed`, among draws that are mostly usual.
    pub fn of(seed: u64) -> Breadth {
        if derive_seed(seed, u64::MAX).is_multiple_of(WIDE_PERIOD) { Breadth::Wide } else { Breadth::Usual }
    }
}

/// What a search is for.
#[derive(Clone, Copy)]
enum Purpose<'p> {
    /// A new instance.
    Drawing(Breadth),
    /// One in which the grammar alone draws this metavariable.
    Guessing(Slot),
    /// An instance made from a copy of this one.
    Regrowing(&'p Parent),
    /// One that follows these traces.
    Following(&'p [Trace]),
    /// A derivation of an instance that is given.
    Deriving,
}

impl<'p> Purpose<'p> {
    fn parent(self) -> Option<&'p Parent> {
        if let Purpose::Regrowing(parent) = self { Some(parent) } else { None }
    }

    fn trace(self, clause: usize) -> Option<&'p Trace> {
        if let Purpose::Following(traces) = self { traces.get(clause) } else { None }
    }
}

/// Generates instances for the properties of one calculus.
pub struct Generator<'c> {
    /// Whether the caller runs the clauses on each instance. Then a premise that reaches a limit is left to
    /// that run, which reports it, and does not quietly rule the instance out.
    pub is_rechecked: bool,
    calculus: &'c Calculus,
    chooser: Chooser<'c>,
    memory: Memory,
    used: Vec<RuleId>,
    traces: Vec<Trace>,
    steps: u64,
}

impl<'c> Generator<'c> {
    /// A generator for `calculus`.
    pub fn new(calculus: &'c Calculus) -> Generator<'c> {
        Generator {
            is_rechecked: false,
            calculus,
            chooser: Chooser::new(calculus),
            memory: Memory::default(),
            used: Vec::new(),
            traces: Vec::new(),
            steps: 0,
        }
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

    /// All its work so far, in the unit of [`Solver::effort`](crate::engine::Solver::effort).
    pub fn effort(&self) -> u64 {
        self.steps * EFFORT_OF_STEP + self.memory.effort + self.chooser.search.solver.effort()
    }

    /// From here on, it keeps the costs of the rules.
    pub fn profile(&mut self) {
        self.chooser.profiler = Some(Profiler::default());
    }

    /// The costs since this was last called.
    pub fn take_costs(&mut self) -> Costs {
        self.chooser.profiler.as_mut().map(|profiler| std::mem::take(&mut profiler.costs)).unwrap_or_default()
    }

    /// The choices that made the last instance, for each clause; empty if it was not made by choices alone.
    pub fn take_traces(&mut self) -> Vec<Trace> {
        std::mem::take(&mut self.traces)
    }

    /// The rules that were read backwards for the last instance.
    pub fn used(&self) -> &[RuleId] {
        &self.used
    }

    /// Values, indexed by [`Slot`], that make the `for all` of `clauses` true.
    pub fn instance(&mut self, clauses: &'c Clauses, request: Request) -> Result<Values, Obstacle> {
        self.drawn(clauses, request, Breadth::of(request.seed))
    }

    /// Like [`Generator::instance`], at a given `breadth`.
    pub fn drawn(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        breadth: Breadth,
    ) -> Result<Values, Obstacle> {
        self.solve(clauses, request, Purpose::Drawing(breadth))
    }

    /// Like [`Generator::instance`], but the richest value comes from the grammar, and the rules only judge it.
    pub fn guessed(&mut self, clauses: &'c Clauses, request: Request) -> Option<Values> {
        let (facts, syntax) = (self.chooser.search.strategy.facts, &self.calculus.syntax);
        let sort = |slot: Slot| syntax.base(clauses.metas[slot as usize].sort);
        let trees = clauses.drawn().filter(|&slot| facts.is_recursive_sort(sort(slot)));
        let slot = trees.max_by_key(|&slot| facts.within(sort(slot)).len())?;
        self.solve(clauses, request, Purpose::Guessing(slot)).ok()
    }

    /// Like [`Generator::instance`], but one value is a changed copy of that in `parent`. The clauses
    /// before its own keep their values, and all else is drawn again. With no `donor`, the change is one
    /// that tends to make it smaller. Unless it `loosens` them, the annotations of the copy stay.
    pub fn regrown(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        parent: &[Option<Term>],
        donor: Option<&[Option<Term>]>,
        loosens: bool,
    ) -> Option<Values> {
        let size = |slot: &Slot| parent[*slot as usize].as_ref().map_or(0, Term::size);
        let slot = by_weight(clauses.drawn().collect(), size, !request.seed)?;
        let clause = clauses.drawings.iter().position(|drawing| drawing.drawn.contains(&slot))?;
        let known = kept_before(clause, clauses, request, parent);
        let value_in = |values: &[Option<Term>]| values[slot as usize].clone().unwrap_or_default();
        let parent = Parent { slot, value: value_in(parent), donor: donor.map(value_in), loosens };
        // To copy a node takes about as long as a step.
        self.steps += parent.value.size() as u64;
        self.solve(clauses, Request { known: &known, ..request }, Purpose::Regrowing(&parent)).ok()
    }

    /// Like [`Generator::regrown`], but what is copied and changed is the trace of one clause.
    pub fn varied(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        parent: Ancestor,
        donor: Option<Ancestor>,
    ) -> Option<Values> {
        let decisions = |clause: &usize| parent.traces[*clause].decisions();
        let clause = by_weight((0..parent.traces.len()).collect(), decisions, !request.seed)?;
        let donor = donor.map(|donor| donor.traces.get(clause).unwrap_or(&parent.traces[clause]));
        let facts = self.chooser.search.strategy.facts;
        let rng = &mut fastrand::Rng::with_seed(derive_seed(request.seed, 0));
        let mut traces = parent.traces.to_vec();
        traces[clause] = traces[clause].varied(donor, |id| facts.role(id).is_typing, rng)?;
        let known = kept_before(clause, clauses, request, parent.values);
        let values =
            self.solve(clauses, Request { known: &known, ..request }, Purpose::Following(&traces)).ok()?;
        self.traces[..clause].clone_from_slice(&parent.traces[..clause]);
        Some(values)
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
    ) -> Result<Values, Obstacle> {
        self.begin(clauses, request, purpose);
        if let Some(values) = self.by_compiled_rules(clauses, request, purpose) {
            return Ok(values);
        }
        let mut values = request.known.to_vec();
        values.resize(clauses.metas.len(), None);
        let tries = if matches!(purpose, Purpose::Drawing(_) | Purpose::Deriving) { TRIES } else { 1 };
        for clause in 0..clauses.drawings.len() {
            let found = (0..tries).find_map(|tried| {
                let is_too_large = tried > 0 && self.chooser.search.progress.is_given_up();
                self.chooser.search.strategy.size =
                    if is_too_large { request.size.div_ceil(2) } else { request.size } as i32;
                self.attempt(clauses, clause, &values, request.rule, purpose)
            });
            values = found.ok_or_else(|| self.obstacle(clause))?;
            self.used.extend(self.chooser.search.unfolded());
            if matches!(purpose, Purpose::Drawing(_) | Purpose::Following(..)) {
                self.chooser.trace.close(0);
                self.traces.push(self.chooser.trace.clone());
            }
        }
        Ok(values)
    }

    /// The drawn values of an instance that the compiled rules give, if they can serve `purpose`.
    fn by_compiled_rules(
        &mut self,
        clauses: &'c Clauses,
        request: Request,
        purpose: Purpose,
    ) -> Option<Values> {
        let guides = match purpose {
            Purpose::Drawing(_) => &[],
            Purpose::Following(traces) => traces,
            _ => return None,
        };
        let is_usual = !self.chooser.search.strategy.is_wide && request.known.iter().all(Option::is_none);
        (self.is_rechecked && is_usual).then_some(())?;
        let compile =
            || Program::new(self.calculus, clauses).filter(|it| it.is_of_use(self.calculus, clauses));
        let program = clauses.program.get_or_init(compile).as_ref()?;
        let (values, traces) =
            (0..COMPILED_TRIES).find_map(|_| program.draw(&mut self.chooser, &mut self.memory, guides))?;
        self.traces = traces;
        Some(values)
    }

    fn begin(&mut self, clauses: &'c Clauses, request: Request, purpose: Purpose) {
        let is_deriving = matches!(purpose, Purpose::Deriving);
        let is_wide = matches!(purpose, Purpose::Drawing(Breadth::Wide) | Purpose::Deriving);
        let outlook = clauses.outlook(self.calculus);
        let mode = Mode {
            is_nominal: !outlook.substituted.is_empty(),
            fuel: clauses.fuel,
            is_thorough: is_wide,
            passes_first_halt: self.is_rechecked && !is_deriving,
        };
        let inherited =
            purpose.parent().into_iter().flat_map(|parent| parent.donor.iter().chain([&parent.value]));
        let chooser = &mut self.chooser;
        chooser.search.solver.limits.sampling =
            Sampling { suffices: clauses.quantifies, ..Sampling::PUT_OFF };
        chooser.search.begin(request.known.iter().flatten().chain(inherited), mode);
        let is_opening = matches!(purpose, Purpose::Drawing(Breadth::Opening));
        chooser.search.strategy.begin_case(outlook, request.seed, request.size, is_wide, is_opening);
        chooser.tokens.set_clauses(clauses);
        chooser.search.strategy.is_deriving = is_deriving;
        chooser.blames.clear();
        self.used.clear();
        self.traces.clear();
    }

    /// One attempt at a clause, after the earlier ones have given `known`.
    fn attempt(
        &mut self,
        clauses: &'c Clauses,
        clause: usize,
        known: &[Option<Term>],
        rule: Option<RuleId>,
        purpose: Purpose,
    ) -> Option<Values> {
        let (chooser, drawing) = (&mut self.chooser, &clauses.drawings[clause]);
        if chooser.search.progress.halt == Some(Halt::Time) {
            return None;
        }
        let steps = match (
            purpose.parent().filter(|parent| drawing.drawn.contains(&parent.slot)),
            purpose.trace(clause),
        ) {
            (Some(parent), _) => REGROWING_STEPS + STEPS_PER_NODE * parent.value.size() as i64,
            (_, Some(trace)) => REGROWING_STEPS + STEPS_PER_DECISION * trace.decisions() as i64,
            _ => STEPS + STEPS_PER_SIZE * i64::from(chooser.search.strategy.size),
        };
        chooser.search.restart(steps);
        chooser.search.strategy.begin_attempt();
        chooser.regrowth.clear();
        chooser.trace.restart();
        if let Some(profiler) = &mut chooser.profiler {
            profiler.resume(self.calculus.host().now());
        }
        let values = self.search_clause(clauses, clause, known, rule, purpose);
        if let Some(profiler) = &mut self.chooser.profiler {
            profiler.charge(self.calculus.host().now());
        }
        self.steps += (steps - self.chooser.search.progress.steps_left()).max(0) as u64 + STEPS_TO_BEGIN;
        self.steps += self.chooser.search.store.visits() / VISITS_PER_STEP;
        values
    }

    fn search_clause(
        &mut self,
        clauses: &'c Clauses,
        clause: usize,
        known: &[Option<Term>],
        rule: Option<RuleId>,
        purpose: Purpose,
    ) -> Option<Values> {
        let (chooser, drawing) = (&mut self.chooser, &clauses.drawings[clause]);
        let label = chooser.search.strategy.root_label();
        let sort_of = |slot: Slot| self.calculus.syntax.base(clauses.metas[slot as usize].sort);
        let mut bindings = Bindings { metas: &clauses.metas, slots: known.to_vec() };
        match purpose {
            Purpose::Regrowing(parent) if drawing.drawn.contains(&parent.slot) => {
                let copy = chooser.regrowth.begin(&mut chooser.search, parent, sort_of(parent.slot));
                bindings.slots[parent.slot as usize] = Some(copy);
            }
            Purpose::Guessing(slot) if drawing.drawn.contains(&slot) => {
                let guess = chooser.search.store.unknown(sort_of(slot));
                chooser.search.add(TaskKind::Any(guess.clone(), [].into()), Origin::outside(label));
                bindings.slots[slot as usize] = Some(guess);
                chooser.values.clone_from(&bindings.slots);
                chooser.finish(None).then_some(())?;
            }
            _ => {}
        }
        let root = drawing.root.map(|index| &drawing.goals[index]).zip(rule);
        if !chooser.search.require(&drawing.goals, &mut bindings, label, root) {
            return None;
        }
        chooser.values = bindings.slots;
        let guide = chooser.guide.begin(purpose.trace(clause));
        if !chooser.finish(guide) {
            return None;
        }
        leave_to_grammar(&mut chooser.search, &chooser.values);
        if chooser.search.progress.is_given_up() || !chooser.finish(guide) {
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

/// The values that `request` knows, and those of `parent` that the clauses before `clause` draw.
fn kept_before(clause: usize, clauses: &Clauses, request: Request, parent: &[Option<Term>]) -> Values {
    let mut known = request.known.to_vec();
    known.resize(clauses.metas.len(), None);
    for &kept in clauses.drawings[..clause].iter().flat_map(|drawing| &drawing.drawn) {
        known[kept as usize] = parent[kept as usize].clone();
    }
    known
}

/// One of `items`, with a chance in proportion to its `weight`.
fn by_weight<T>(items: Vec<T>, weight: impl Fn(&T) -> usize, seed: u64) -> Option<T> {
    let mut point = fastrand::Rng::with_seed(seed).usize(..items.iter().map(&weight).sum::<usize>().max(1));
    items.into_iter().find(|item| match point.checked_sub(weight(item)) {
        Some(rest) => {
            point = rest;
            false
        }
        None => true,
    })
}
