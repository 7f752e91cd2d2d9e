//! Runs plans that never backtrack. Their metavariables borrow the parts of the inputs, so that
//! matching copies nothing.

use super::matching::{Values, respelled};
use super::{Halt, Solver, Terms};
use crate::notation::RelationId;
use crate::spec::{MAX_DIRECT_INPUTS, Meta, Op, Pat, Plan, RelationKind, Room, RuleId, Slot, Step};
use crate::term::{Shape, Term, with_stack};
use smallvec::SmallVec;
use std::cell::OnceCell;

/// The stack is checked at every so many nested calls.
const STACK_PERIOD: u32 = 8;

static UNKNOWN: Term = Term::Empty;

/// Where a call puts its outputs.
pub(super) type Outputs<'o> = &'o [OnceCell<Term>];

/// Whether a call has a solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Fails,
    /// By this rule, if by any.
    Holds(Option<RuleId>),
}

/// The metavariables of one running rule.
struct Locals<'t, 's> {
    slots: &'s mut [&'t Term],
    /// Unused cells for the terms that the rule makes.
    cells: &'t [OnceCell<Term>],
    metas: &'t [Meta],
}

impl Values for Locals<'_, '_> {
    #[inline]
    fn value(&self, slot: Slot) -> &Term {
        self.slots[slot as usize]
    }
}

impl<'t> Locals<'t, '_> {
    #[inline]
    fn take_cells(&mut self, count: usize) -> &'t [OnceCell<Term>] {
        let taken;
        (taken, self.cells) = self.cells.split_at(count);
        taken
    }

    #[inline]
    fn keep(&mut self, term: Term) -> &'t Term {
        let cell = &self.take_cells(1)[0];
        put(cell, term);
        cell.get().expect("it has just been set")
    }
}

impl<'c> Solver<'c> {
    /// Whether nothing is being recorded or assumed, which only search can do.
    #[inline]
    pub(super) fn may_run_directly(&self) -> bool {
        !self.derives
            && !self.explains
            && self.schema.is_none()
            && self.memo.is_none()
            && self.origins.is_none()
    }

    /// Finds the first solution of a call, and no other.
    #[inline]
    pub(super) fn call_first(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        match self.calculus[id].kind {
            RelationKind::Judgment | RelationKind::Function => self.first_rule(id, inputs, outputs),
            RelationKind::Test(_) => {
                if let Some(&holds) = self.tested.as_ref().and_then(|tested| tested.get(id.0, inputs[0])) {
                    return Ok(if holds { Answer::Holds(None) } else { Answer::Fails });
                }
                let answer = self.first_rule(id, inputs, outputs)?;
                self.tested
                    .iter_mut()
                    .for_each(|tested| tested.note(id.0, inputs[0], answer != Answer::Fails));
                Ok(answer)
            }
            _ => self.first_by_search(id, inputs, outputs),
        }
    }

    fn first_rule(&mut self, id: RelationId, inputs: &[&Term], outputs: Outputs) -> Result<Answer, Halt> {
        let calculus = self.calculus;
        self.spend(id)?;
        let rules = calculus[id].candidates(inputs);
        for (index, &rule_id) in rules.iter().enumerate() {
            let rule = &calculus[rule_id];
            let Some(plan) = &rule.plan else { continue };
            if rules.len() > 1 && !may_all_match(&plan.inputs, inputs) {
                continue;
            }
            let Some(room) = plan.room else {
                let inputs: Terms = inputs.iter().copied().cloned().collect();
                return Ok(deliver(self.by_these_rules(id, &rules[index..], &inputs)?, outputs));
            };
            self.depth += 1;
            if self.depth > self.limits.depth {
                return Err(Halt::Depth(rule_id));
            }
            let holds = match self.depth % STACK_PERIOD {
                0 => with_stack(|| self.run_directly(plan, room, &rule.metas, inputs, outputs)),
                _ => self.run_directly(plan, room, &rule.metas, inputs, outputs),
            };
            self.depth -= 1;
            let holds = match holds {
                Ok(holds) => holds,
                Err(halt) => return self.in_spite_of(halt, id, &rules[index + 1..], inputs, outputs),
            };
            if holds {
                self.fired[rule_id.0 as usize] += 1;
                return Ok(Answer::Holds(Some(rule_id)));
            }
        }
        Ok(Answer::Fails)
    }

    /// After one rule has halted: a judgment without outputs may still hold by the `others`.
    #[cold]
    fn in_spite_of(
        &mut self,
        halt: Halt,
        id: RelationId,
        others: &[RuleId],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        if !outputs.is_empty() || !matches!(halt, Halt::Unknown(_)) {
            return Err(halt);
        }
        let inputs: Terms = inputs.iter().copied().cloned().collect();
        match deliver(self.by_these_rules(id, others, &inputs)?, outputs) {
            Answer::Fails => Err(halt),
            holds => Ok(holds),
        }
    }

    #[inline(never)]
    fn first_by_search(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        let inputs: Terms = inputs.iter().copied().cloned().collect();
        Ok(deliver(self.search(id, &inputs)?, outputs))
    }

    /// Whether `plan` holds of `inputs`; if so, `outputs` are filled.
    #[inline]
    pub(super) fn run_directly(
        &mut self,
        plan: &Plan,
        room: Room,
        metas: &[Meta],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        match (room.slots, room.made) {
            (..=8, 0) => self.run_with::<8, 0>(plan, metas, inputs, outputs),
            (..=8, ..=2) => self.run_with::<8, 2>(plan, metas, inputs, outputs),
            (..=16, ..=6) => self.run_with::<16, 6>(plan, metas, inputs, outputs),
            _ => self.run_on_heap(plan, room, metas, inputs, outputs),
        }
    }

    fn run_with<const SLOTS: usize, const MADE: usize>(
        &mut self,
        plan: &Plan,
        metas: &[Meta],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let cells = [const { OnceCell::new() }; MADE];
        self.run_in(
            plan,
            &mut Locals { slots: &mut [&UNKNOWN; SLOTS], cells: &cells, metas },
            inputs,
            outputs,
        )
    }

    #[inline(never)]
    fn run_on_heap(
        &mut self,
        plan: &Plan,
        room: Room,
        metas: &[Meta],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let cells = vec![OnceCell::new(); room.made];
        let slots = &mut vec![&UNKNOWN; room.slots];
        self.run_in(plan, &mut Locals { slots, cells: &cells, metas }, inputs, outputs)
    }

    #[inline(always)]
    fn run_in<'t>(
        &mut self,
        plan: &'t Plan,
        locals: &mut Locals<'t, '_>,
        inputs: &[&'t Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        if !plan.inputs.iter().zip(inputs).all(|(pat, input)| self.take_apart(pat, input, locals))
            || !self.all_hold(&plan.steps, locals)?
        {
            return Ok(false);
        }
        if plan.confined.is_empty() {
            for (pat, cell) in plan.outputs.iter().zip(outputs) {
                put(cell, locals.term(pat));
            }
            return Ok(true);
        }
        Ok(conclude_confined(plan, locals, outputs))
    }

    #[inline(always)]
    fn all_hold<'t>(&mut self, steps: &'t [Step], locals: &mut Locals<'t, '_>) -> Result<bool, Halt> {
        for step in steps {
            let holds = match &step.op {
                Op::Call(relation, arguments, results) => {
                    let mut inputs = [&UNKNOWN; MAX_DIRECT_INPUTS];
                    for (input, pat) in inputs.iter_mut().zip(arguments) {
                        *input = match pat {
                            Pat::Var(slot) => locals.slots[*slot as usize],
                            Pat::Const(term) => term,
                            _ => locals.keep(locals.term(pat)),
                        };
                    }
                    let cells = locals.take_cells(results.len());
                    self.call_first(*relation, &inputs[..arguments.len()], cells)? != Answer::Fails
                        && results.iter().zip(cells).all(|(pat, cell)| {
                            cell.get().is_some_and(|output| self.take_apart(pat, output, locals))
                        })
                }
                op => self.built_in_holds(op, locals)?,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn built_in_holds<'t>(&mut self, op: &'t Op, locals: &mut Locals<'t, '_>) -> Result<bool, Halt> {
        Ok(match op {
            Op::Not(steps) => !self.all_hold(steps, locals)?,
            Op::Differ([left, right]) => locals.term(left) != locals.term(right),
            Op::Fresh(slot) => {
                let name = self.fresh_for(&locals.metas[*slot as usize]);
                locals.slots[*slot as usize] = locals.keep(name);
                true
            }
            _ => match (locals.compute(op), op.result()) {
                (Some(value), Some(pat)) => self.take_apart(pat, locals.keep(value), locals),
                (value, _) => value.is_some(),
            },
        })
    }

    /// Like [`Solver::matches`].
    #[inline(always)]
    fn take_apart<'t>(&mut self, pat: &Pat, term: &'t Term, locals: &mut Locals<'t, '_>) -> bool {
        if let Pat::Set(slot) = pat {
            locals.slots[*slot as usize] = term;
            return true;
        }
        self.take_node_apart(pat, term, locals)
    }

    fn take_node_apart<'t>(&mut self, pat: &Pat, term: &'t Term, locals: &mut Locals<'t, '_>) -> bool {
        let parts = match (pat, term.shape()) {
            (Pat::Node(form, kids), Some(Shape::Form(found))) if *form == found => &kids[..],
            (Pat::Cons(parts), Some(Shape::List)) => &parts[..],
            (Pat::Var(slot), _) => return locals.value(*slot) == term,
            (Pat::Const(constant), _) => return constant == term,
            (Pat::Open(..) | Pat::Bind(..), _) => return self.take_binder_apart(pat, term, locals),
            _ => return false,
        };
        parts.iter().zip(term.kids()).all(|(pat, kid)| self.take_apart(pat, kid, locals))
    }

    #[inline(never)]
    fn take_binder_apart<'t>(&mut self, pat: &Pat, term: &Term, locals: &mut Locals<'t, '_>) -> bool {
        let (Pat::Open(slot, body) | Pat::Bind(slot, body), Some(Shape::Bind(hint))) = (pat, term.shape())
        else {
            return false;
        };
        let meta = &locals.metas[*slot as usize];
        let name = match (pat, locals.value(*slot)) {
            (Pat::Open(..), _) => self.fresh_name(meta.sort, hint),
            (_, &Term::Name(name)) if !term.mentions(name) => respelled(name, meta, hint),
            _ => return false,
        };
        locals.slots[*slot as usize] = locals.keep(Term::Name(name));
        self.take_apart(body, locals.keep(term.open(name)), locals)
    }
}

/// A quick look at productions alone, which rules out most rules that do not apply.
#[inline]
fn may_all_match<T: std::borrow::Borrow<Term>>(pats: &[Pat], terms: &[T]) -> bool {
    pats.iter().zip(terms).all(|(pat, term)| match pat {
        Pat::Node(form, kids) => {
            term.borrow().form() == Some(*form) && may_all_match(kids, term.borrow().kids())
        }
        Pat::Const(constant) => constant == term.borrow(),
        _ => true,
    })
}

/// Fills `outputs`, unless they would let a bound name escape.
fn conclude_confined(plan: &Plan, locals: &Locals, outputs: Outputs) -> bool {
    let mut built = SmallVec::<[Term; 2]>::new();
    plan.outputs.iter().for_each(|pat| built.push(locals.term(pat)));
    if locals.lets_escape(plan, &built) {
        return false;
    }
    fill(outputs, built);
    true
}

/// Unlike `get_or_init`, this is not compiled as a rare path.
#[inline]
fn put(cell: &OnceCell<Term>, term: Term) {
    assert!(cell.set(term).is_ok(), "no step runs twice");
}

fn fill(outputs: Outputs, terms: impl IntoIterator<Item = Term>) {
    for (cell, term) in outputs.iter().zip(terms) {
        put(cell, term);
    }
}

fn deliver(solutions: super::Solutions, outputs: Outputs) -> Answer {
    solutions.into_iter().next().map_or(Answer::Fails, |solution| {
        fill(outputs, solution.outputs);
        Answer::Holds(solution.rule)
    })
}
