//! Judgments and functions that rules cannot express plug in as a [`Primitive`]. Here are that trait, and what
//! a solver does for its implementations.

use super::answer::Solutions;
use super::limits::Halt;
use super::solver::Solver;
use crate::calculus::{Definition, RelationId, RelationKind, RuleId};
use crate::load::{Calculus, Part, PrimitiveSignature};
use crate::term::Term;
use std::any::Any;

/// The effort of a primitive that is a decision procedure. Its true cost depends on what it remembers.
const DECISION_EFFORT: u64 = 500;

/// What answers the calls of a relation that is declared with `primitive NAME`.
pub trait Primitive: PrimitiveSignature {
    /// The solutions of `id`, which has passed the check of its signature, for `inputs`.
    ///
    /// No solution means that the call does not hold, and [`Solver::refuse`] adds why. A primitive that cannot
    /// tell must give [`Halt::unknown`], so that `not` does not take that for a failure.
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt>;

    /// What [`Primitive::solve`] would say of two integers, if that is quickly told.
    fn compute(&self, _left: i64, _right: i64) -> Option<Computed> {
        None
    }

    /// If it is a function of two integers that can be run backwards: what the operand at `position` must be, given
    /// the `other` one and the `result`.
    fn operand(&self, _position: usize, _other: i64, _result: i64) -> Operand {
        Operand::Open
    }
}

/// What a primitive says of two integers.
#[derive(Clone, Copy)]
pub enum Computed {
    /// It is a judgment, which holds or does not.
    Verdict(bool),
    /// It is a function, and this is its result.
    Result(i64),
}

/// What a result says of an operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// It is this.
    Only(i64),
    /// None gives that result.
    Impossible,
    /// Several may.
    Open,
}

/// What answers each relation of a calculus that is a primitive.
pub struct Primitives(Vec<Option<&'static dyn Primitive>>);

impl Part for Primitives {}

impl Primitives {
    /// Finds each primitive of `calculus` among `known`, whose signatures it has been loaded with.
    pub fn of(calculus: &Definition, known: &[&'static dyn Primitive]) -> Primitives {
        let bound = calculus.relations.iter().map(|relation| match &relation.kind {
            RelationKind::Primitive(name) => {
                known.iter().copied().find(|known| known.name() == name.as_str())
            }
            _ => None,
        });
        Primitives(bound.collect())
    }
}

#[inline]
fn primitive_of(calculus: &Calculus, id: RelationId) -> Option<&'static dyn Primitive> {
    calculus.part::<Primitives>().0.get(id.0 as usize).copied().flatten()
}

/// Whether `id` is a primitive that only computes a result from its inputs, as `add` does.
pub fn is_builtin_function(calculus: &Calculus, id: RelationId) -> bool {
    primitive_of(calculus, id).is_some_and(|primitive| primitive.is_pure())
        && calculus[id].params.iter().any(|param| param.is_output)
}

/// Runs `id` as [`Primitive::compute`] does.
#[inline]
pub fn compute(calculus: &Calculus, id: RelationId, left: i64, right: i64) -> Option<Computed> {
    primitive_of(calculus, id)?.compute(left, right)
}

/// Runs `id` backwards, as [`Primitive::operand`] does.
pub fn operand_of(calculus: &Calculus, id: RelationId, position: usize, other: i64, result: i64) -> Operand {
    primitive_of(calculus, id).map_or(Operand::Open, |primitive| primitive.operand(position, other, result))
}

/// What primitives keep from one call to the next: at most one value of each type.
#[derive(Default)]
pub(super) struct PrimitiveStates(Vec<Box<dyn Any + Send>>);

impl Solver<'_> {
    /// The solutions of `id`, which is a primitive. Not inlined, so that a deep search takes less stack.
    #[inline(never)]
    pub(super) fn by_primitive(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let Some(primitive) = primitive_of(self.calculus, id) else {
            return Err(Halt::unknown("the calculus has errors"));
        };
        // A primitive would take an opaque term for a constant, which is good enough only for a guess.
        if inputs.iter().any(|input| self.has_opaque(input)) {
            if !(self.guesses && primitive.is_pure()) {
                self.doubt();
                return Ok(Solutions::new());
            }
            for input in inputs {
                self.doubt_if_opaque(input);
            }
        }
        if !primitive.is_pure() {
            self.work.earlier += DECISION_EFFORT;
        }
        primitive.solve(self, id, inputs)
    }

    /// The value of type `T` that a primitive keeps in this solver.
    pub fn state<T: Any + Send + Default>(&mut self) -> &mut T {
        let states = &mut self.primitive_states.0;
        if !states.iter().any(|state| state.is::<T>()) {
            states.push(Box::new(T::default()));
        }
        states.iter_mut().find_map(|state| state.downcast_mut()).expect("there is one by now")
    }

    /// No solutions, with a witness or reason for the message about the failure.
    pub fn refuse(&mut self, reason: &str) -> Solutions {
        self.report_refusal(Some(reason));
        Solutions::new()
    }

    pub(super) fn report_refusal(&mut self, reason: Option<&str>) {
        if self.observers.wanted.failures {
            self.observers.tell(|observer| observer.refused(reason));
        }
    }

    /// Counts a use of `rule` that a primitive has made by other means than a call.
    pub fn count_use(&mut self, rule: RuleId) {
        self.observers.fired(rule);
    }

    /// Runs `work` with no record, and with its own allowance of calls. It is for work whose result a primitive
    /// keeps: what is remembered must not change how much work is left for the question.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = (std::mem::take(&mut self.work.calls), self.work.earlier);
        let result = self.quietly(work);
        (self.work.calls, self.work.earlier) = before;
        result
    }

    /// Calls `id` with no record, and with at most `fuel` for an evaluation. The question can go on if this halts.
    pub fn attempt(&mut self, id: RelationId, inputs: &[Term], fuel: u64) -> Result<Solutions, Halt> {
        let (outer_fuel, depth) = (self.limits.fuel, self.work.depth);
        self.limits.fuel = outer_fuel.min(fuel);
        let result = self.quietly(|this| this.call(id, inputs));
        (self.limits.fuel, self.work.depth) = (outer_fuel, depth);

        self.report_refusal(None);
        result
    }
}
