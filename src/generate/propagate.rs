//! Does whatever takes no choice. A task that needs one waits for the unknowns that could spare it.

use super::Generator;
use super::hints::Timing;
use super::store::Unknowns;
use super::task::{Frame, Kind, Setting, TaskId};
use crate::calculus::{Pat, RelationId, RelationKind, RuleId, Slot, Subgoal};
use crate::engine::{Env, Halt, Terms, Usage};
use crate::generate::Hints;
use crate::term::Term;
use std::rc::Rc;

/// Reading a rule backwards takes about as long as running this many.
const UNFOLDING_EFFORT: u64 = 12;

/// Whether a task held or failed; `None` if it must wait.
pub type Settled = Option<bool>;

impl<'c> Generator<'c> {
    /// Looks at each woken task. False if one fails.
    pub(super) fn propagate(&mut self) -> bool {
        let mut open = Unknowns::new();
        while let Some(id) = self.store.next_woken() {
            let task = self.store.task(id).clone();
            open.clear();
            let settled =
                if self.step() { self.settle(&task.kind, task.setting, &mut open) } else { Some(false) };
            match settled {
                Some(true) => self.store.finish(id),
                Some(false) => {
                    self.blame(&task.setting);
                    return false;
                }
                None => self.suspend(id, &task.kind, &mut open),
            }
        }
        true
    }

    fn suspend(&mut self, id: TaskId, kind: &Kind, open: &mut Unknowns) {
        if !matches!(kind, Kind::Call(..)) {
            open.extend(kind.terms().iter().filter_map(|term| self.store.first_unknown(term)));
        }
        open.iter().for_each(|&unknown| self.store.watch(id, unknown));
    }

    fn settle(&mut self, kind: &Kind<'c>, setting: Setting<'c>, open: &mut Unknowns) -> Settled {
        match kind {
            Kind::Call(relation, args) => self.settle_call(*relation, args, setting, open),
            Kind::Confirm(relation, args) => self.run(*relation, args, setting, open),
            Kind::Root(..) | Kind::Pick(..) | Kind::Either(..) => None,
            Kind::SameBinder([left, right]) => {
                let [left, right] = [left, right].map(|side| self.store.resolve(side));
                let can_open = |known: &Term, other: &Term| {
                    known.is_ground() && (other.is_ground() || other.kids()[0].is_ground())
                };
                (can_open(&left, &right) || can_open(&right, &left))
                    .then(|| self.unify(&left, &right, &setting))
            }
            Kind::Differ([left, right])
                if !self.may_equal(left, right, &mut |unknown| open.push(unknown)) =>
            {
                Some(true)
            }
            Kind::Differ([left, right]) => Some(self.store.ground(left)? != self.store.ground(right)?),
            Kind::Allowed(pair, allowed) => self.settle_allowed(pair, allowed),
            Kind::Take(keyed, [entry, whole], rest) => match self.places(*keyed, entry, whole, open)[..] {
                [] => Some(false),
                // Past its known entries, a map has one place for an entry, and a list has many.
                [only] if *keyed || only.is_some() => {
                    Some(self.take(*keyed, entry, whole, rest.as_ref(), only, setting))
                }
                _ => None,
            },
            Kind::Lacks([key, map]) => self.lacks(key, map, open),
            Kind::Free(holds, [name, term]) => {
                let name = self.store.walk(name).as_name()?.clone();
                Some(self.store.ground(term)?.mentions(&name) == *holds)
            }
            Kind::Insert(terms) => self.settle_insert(terms, setting, open),
            Kind::Union(terms) => self.settle_union(terms, setting, open),
            Kind::Append(terms) => self.settle_append(terms, setting, open),
            Kind::Substitute(variable, [body, value, name, result]) => {
                let name = self.store.walk(name).as_name()?.clone();
                let (body, value) = (self.store.ground(body)?, self.store.ground(value)?);
                Some(self.unify(result, &body.substitute(*variable, &name, &value), &setting))
            }
            Kind::Plug(_, [context, filling, result]) => {
                let plugged = self.store.ground(context)?.plug(filling, &self.stored_contexts);
                Some(self.unify(result, &plugged, &setting))
            }
            Kind::Any(term, scope) => self.settle_any(term, scope, setting),
            Kind::Not(goals, frame) => Some(match self.decide(goals, frame, open)? {
                Ok(found) => found.is_none(),
                Err(halt) => self.is_left_undecided(halt, &setting),
            }),
            Kind::Misfit(terms, pattern) => self.settle_misfit(terms, pattern, open),
            Kind::ForAll(all, frame, collections, count) => {
                self.settle_for_all(all, frame, collections, *count, setting)
            }
            Kind::Filter(all, frame, partners) => {
                Some(match self.decide(all.filter.as_deref().unwrap_or_default(), frame, open)? {
                    Ok(Some(mut frame)) => self.count_entry(all, &mut frame, partners, setting),
                    Ok(None) => self.unify(&partners[0], &partners[1], &setting),
                    Err(halt) => self.is_left_undecided(halt, &setting),
                })
            }
        }
    }

    /// Like [`Generator::passes_over`]. Goals that can never be run do not end the search for a way round them.
    fn is_left_undecided(&mut self, halt: Halt, setting: &Setting<'c>) -> bool {
        if halt == Halt::Undecided {
            self.halt.get_or_insert(halt);
            return false;
        }
        self.passes_over(halt, setting)
    }

    fn settle_call(
        &mut self,
        id: RelationId,
        args: &Terms,
        setting: Setting<'c>,
        open: &mut Unknowns,
    ) -> Settled {
        let relation = &self.calculus[id];
        if !relation.is_declarative()
            && let Some(holds) = self.run(id, args, setting, open).or_else(|| self.narrow(id, args, setting))
        {
            return Some(holds);
        }
        if self.calculus.part::<Hints>().timing(id) == Timing::After && !self.bind_agreed(id, args) {
            return Some(false);
        }
        // A function whose result nothing constrains is quicker to run later than to unfold now.
        let result = args.last().and_then(|result| self.store.as_unknown(result));
        match relation.kind {
            RelationKind::Closure(_) | RelationKind::Primitive(_) => {
                open.extend(result);
                return None;
            }
            RelationKind::Function if result.is_some() => {
                open.extend(result);
                return None;
            }
            _ => {}
        }
        let (mut count, mut last) = (0, None);
        let mut note = |unknown| {
            if open.last() != Some(&unknown) {
                open.push(unknown);
            }
        };
        self.each_candidate(id, args, &mut note, |rule| (count, last) = (count + 1, Some(rule)));
        let Some(last) = last else { return Some(false) };
        // Presuppositions are finished by the choice of a rule, so there must be one.
        let needs_choice = count > 1 || (relation.is_declarative() && relation.presupposes.is_some());
        (!needs_choice).then(|| self.unfold(last, args, setting, false))
    }

    /// Runs a call whose inputs are known.
    fn run(&mut self, id: RelationId, args: &Terms, setting: Setting<'c>, open: &mut Unknowns) -> Settled {
        let relation = &self.calculus[id];
        if let Some(unknown) = relation.select(args, false).find_map(|input| self.store.first_unknown(input))
        {
            open.push(unknown);
            return None;
        }
        self.run_known(id, args, setting)
    }

    #[inline(never)]
    fn run_known(&mut self, id: RelationId, args: &Terms, setting: Setting<'c>) -> Settled {
        let relation = &self.calculus[id];
        let inputs: Terms = relation.select(args, false).map(|input| self.store.resolve(input)).collect();
        let outputs: Terms = relation.select(args, true).cloned().collect();
        let key = outputs.is_empty().then(|| (id, inputs.clone()));
        if let Some(&holds) = key.as_ref().and_then(|key| self.tested.get(key)) {
            return Some(holds);
        }
        if !inputs.iter().all(|input| self.store.admits(input)) || self.store.is_exhausted() {
            return Some(false);
        }
        let solutions = match self.solver.call(id, &inputs) {
            Ok(solutions) => solutions,
            Err(halt) => return Some(self.passes_over(halt, &setting)),
        };
        self.tested.extend(key.map(|key| (key, !solutions.is_empty())));
        Some(match &solutions[..] {
            [] => false,
            [only] => self.unify_all(&outputs, &only.outputs, &setting),
            _ => self.narrow_output(&outputs, &solutions).unwrap_or_else(|| {
                self.add(Kind::Pick(outputs, Rc::new(solutions)), setting);
                true
            }),
        })
    }

    pub(super) fn unify_all(&mut self, left: &[Term], right: &[Term], setting: &Setting<'c>) -> bool {
        left.iter().zip(right).all(|(left, right)| self.unify(left, right, setting))
    }

    /// Replaces a call with the premises of `id`. `is_chosen` tells that they have an owner to themselves.
    pub(super) fn unfold(&mut self, id: RuleId, args: &Terms, setting: Setting<'c>, is_chosen: bool) -> bool {
        let (rule, traits) = (&self.calculus[id], self.traits[id.0 as usize]);
        let relation = &self.calculus[rule.relation];
        let size = match setting.size - i32::from(traits.recursive_premises > 0) {
            ..0 if !is_chosen || self.follows_shape(id, args) => 0,
            size => size,
        };
        let setting = Setting {
            size,
            component: relation.is_recursive.then_some(relation.component),
            // With modes, the written order is the order of running, and either may generate better.
            is_eager: relation.is_declarative() || self.rng.bool(),
            rule: Some(id),
            ..setting
        };
        if matches!(relation.kind, RelationKind::Function) && self.may_be_preceded(id, args) {
            self.add(Kind::Confirm(rule.relation, args.clone()), setting);
        }
        self.used.push(id);
        Usage::note(id, UNFOLDING_EFFORT);
        let mut frame = Frame { metas: &rule.metas, slots: std::mem::take(&mut self.spare_slots) };
        frame.slots.resize_with(rule.metas.len(), || None);
        let is_context =
            matches!(relation.kind, RelationKind::Test(sort) if self.calculus.may_have_hole(sort));
        let holds = args.iter().all(|arg| self.store.admits(arg))
            && self.fit_all(&rule.head, args, &mut frame, &setting)
            && (!is_context || self.keeps_holes_apart(&frame))
            && self.spawn(&rule.goals, &mut frame, setting, is_chosen);
        frame.slots.clear();
        self.spare_slots = frame.slots;
        holds
    }

    /// Whether a clause before `id` may apply to the inputs of its function. If `id` is a row of a table of
    /// constants, those are what the inputs will be.
    fn may_be_preceded(&self, id: RuleId, args: &[Term]) -> bool {
        let (rule, count) = (&self.calculus[id], args.len() - 1);
        let constant = |pat: &Pat| match pat {
            Pat::Const(constant) if rule.goals.is_empty() => Some(constant.clone()),
            _ => None,
        };
        let row: Option<Terms> = rule.head[..count].iter().map(constant).collect();
        let inputs = row.as_deref().unwrap_or(&args[..count]);
        let mut earlier = self.calculus[rule.relation].rules.iter().take_while(|&&other| other != id);
        earlier.any(|&other| self.may_all_fit(&self.calculus[other].head, inputs, &mut |_| {}))
    }

    /// The metavariables through which `goals` see the values in `frame`.
    pub(super) fn inputs_of(goals: &[Subgoal], frame: &Frame) -> Vec<Slot> {
        goals.iter().flat_map(Subgoal::slots).filter(|&slot| frame.slots[slot as usize].is_some()).collect()
    }

    /// Runs `goals` once all that they read is known, which unlike generating can show that they have
    /// no solution. Gives the frame of the first, or why there is no answer.
    fn decide(
        &mut self,
        goals: &'c [Subgoal],
        frame: &Frame<'c>,
        open: &mut Unknowns,
    ) -> Option<Result<Option<Frame<'c>>, Halt>> {
        let plan = self.plans.entry(goals.as_ptr().addr()).or_insert_with(|| {
            let known = Self::inputs_of(goals, frame);
            Rc::new((self.calculus.plan_inner(frame.metas, &known, goals), known))
        });
        let (steps, known) = &*plan.clone();
        let values = || known.iter().filter_map(|&slot| Some((slot, frame.slots[slot as usize].as_ref()?)));
        if let Some(unknown) = values().find_map(|(_, value)| self.store.first_unknown(value)) {
            open.push(unknown);
            return None;
        }
        let mut env = Env::new(frame.metas);
        values().for_each(|(slot, value)| env.slots[slot as usize] = self.store.resolve(value));
        if self.store.is_exhausted() {
            return None;
        }
        let holds = steps.as_ref().map_or(Err(Halt::Undecided), |steps| self.solver.decides(steps, &mut env));
        Some(holds.map(|holds| {
            holds.then(|| {
                let mut frame = frame.clone();
                for slot in goals.iter().flat_map(Subgoal::slots) {
                    frame.slots[slot as usize] = Some(env.slots[slot as usize].clone());
                }
                frame
            })
        }))
    }
}
