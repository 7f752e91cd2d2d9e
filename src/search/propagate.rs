//! Does whatever takes no choice. A task that needs one waits for the unknowns that could spare it.

use super::for_all::filter_of;
use super::run::Decision;
use super::state::Search;
use super::store::Unknowns;
use super::strategy::Strategy;
use super::task::{Origin, Settled, Task, TaskId, TaskKind};
use crate::calculus::{RelationId, RelationKind, may_equal};
use crate::engine::{Solver, Terms};
use crate::term::{Name, Term};
use std::rc::Rc;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Looks at each task that is awake, until all that are left wait. False if one fails.
    pub fn propagate(&mut self) -> bool {
        let mut open = Unknowns::new();
        while let Some(id) = self.agenda.next_woken() {
            let task = self.agenda.task(id).clone();
            open.clear();
            let settled =
                if self.step() { self.settle(&task.kind, task.origin, &mut open) } else { Some(false) };
            match settled {
                Some(true) => self.agenda.finish(id),
                Some(false) => {
                    self.progress.blame(&task.origin);
                    self.last_failed = Some(id);
                    return false;
                }
                None => self.suspend(id, &task.kind, &mut open),
            }
        }
        true
    }

    /// Lets a task wait for the unknowns in `open`, and unless it is a call, for the first one in each of its terms.
    fn suspend(&mut self, id: TaskId, kind: &TaskKind, open: &mut Unknowns) {
        if !matches!(kind, TaskKind::Call(..)) {
            open.extend(kind.terms().iter().filter_map(|term| self.store.first_unknown(term)));
        }
        for &unknown in open.iter() {
            self.agenda.watch(id, unknown);
        }
    }

    /// Settles a task, or adds to `open` the unknowns that it waits for.
    fn settle(&mut self, kind: &TaskKind<'c>, origin: Origin<'c, S::Label>, open: &mut Unknowns) -> Settled {
        match kind {
            TaskKind::Call(relation, args) => self.settle_call(*relation, args, origin, open),
            TaskKind::Confirm(relation, args) => self.run(*relation, args, origin, open),
            TaskKind::FirstMatch(clause, args) => self.settle_first_match(*clause, args, origin, open),
            TaskKind::Root(..) | TaskKind::Pick(..) | TaskKind::Either(..) => None,
            TaskKind::SameBinder(binders) if self.mode.is_nominal => self.settle_binders(binders, origin),
            TaskKind::Swap(terms) => self.settle_swap(terms, origin),
            TaskKind::Free(holds, terms) if self.mode.is_nominal => self.settle_free(*holds, terms, open),
            TaskKind::Substitute(variable, terms) if self.mode.is_nominal => {
                self.settle_substitute(*variable, terms, origin)
            }
            TaskKind::SameBinder([left, right]) => {
                let [left, right] = [left, right].map(|side| self.store.resolve(side));
                let can_open = |known: &Term, other: &Term| {
                    known.is_ground() && (other.is_ground() || other.kids()[0].is_ground())
                };
                (can_open(&left, &right) || can_open(&right, &left))
                    .then(|| self.unify(&left, &right, &origin))
            }
            TaskKind::Differ([left, right]) => {
                if !may_equal(&self.store, left, right, &mut |unknown| open.push(unknown)) {
                    return Some(true);
                }
                Some(self.store.ground(left)? != self.store.ground(right)?)
            }
            TaskKind::Allowed(pair, allowed) => self.settle_allowed(pair, allowed),
            TaskKind::Member { keyed, terms, rest } => {
                self.settle_member(*keyed, terms, rest.as_ref(), origin, open)
            }
            TaskKind::Lacks(terms) => self.settle_lacks(terms, open),
            TaskKind::Free(holds, [name, term]) => {
                let name = self.store.walk(name).as_name()?.clone();
                Some(self.store.ground(term)?.mentions(&name) == *holds)
            }
            TaskKind::Insert(terms) => self.settle_insert(terms, origin, open),
            TaskKind::Union(terms) => self.settle_union(terms, origin, open),
            TaskKind::Append(terms) => self.settle_append(terms, origin, open),
            TaskKind::Substitute(variable, [body, value, name, result]) => {
                let name = self.store.walk(name).as_name()?.clone();
                let (body, value) = (self.store.ground(body)?, self.store.ground(value)?);
                Some(self.unify(result, &body.substitute(*variable, &name, &value), &origin))
            }
            TaskKind::Plug(sort, terms) => self.settle_plug(*sort, terms, origin, open),
            TaskKind::Any(term, scope) => self.settle_any(term, scope, origin),
            TaskKind::Not(subgoals, bindings) => Some(match self.decide(subgoals, bindings, open)? {
                Decision::Holds(_) => false,
                Decision::Fails => true,
                Decision::Halted(halt) => self.is_left_undecided(halt, &origin),
            }),
            TaskKind::Quantified(subgoals, bindings) => {
                Some(match self.decide_by(Solver::tests, subgoals, bindings, open)? {
                    Decision::Holds(_) => true,
                    Decision::Fails => false,
                    Decision::Halted(halt) => self.is_left_undecided(halt, &origin),
                })
            }
            TaskKind::Misfit(terms, pattern) => self.settle_misfit(terms, pattern, open),
            TaskKind::Zip(zipping) => self.settle_zip(zipping, origin),
            TaskKind::SameLength(lists) => self.settle_same_length(lists, origin, open),
            TaskKind::Nth(terms) => self.settle_nth(terms, origin, open),
            TaskKind::Builtin(builtin, terms) => self.settle_builtin(builtin, terms, origin, open),
            TaskKind::ForAll(iteration) => self.settle_for_all(iteration, origin),
            TaskKind::Filter(all, bindings, partners) => {
                Some(match self.decide(filter_of(all), bindings, open)? {
                    Decision::Holds(mut bindings) => self.count_entry(all, &mut bindings, partners, origin),
                    Decision::Fails => self.unify(&partners[0], &partners[1], &origin),
                    Decision::Halted(halt) => self.is_left_undecided(halt, &origin),
                })
            }
        }
    }

    fn settle_call(
        &mut self,
        id: RelationId,
        args: &Terms,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let relation = &self.calculus[id];
        if !relation.is_declarative()
            && let Some(holds) = self.run(id, args, origin, open).or_else(|| self.narrow(id, args, origin))
        {
            return Some(holds);
        }
        if self.strategy.looks_ahead(id) && !self.bind_agreed(id, args) {
            return Some(false);
        }
        // A function whose result nothing constrains is quicker to run later than to unfold at once.
        let result = args.last().and_then(|result| self.store.as_unknown(result));
        let waits_to_run = match relation.kind {
            RelationKind::Primitive(_) => match self.settle_operand(id, args, open) {
                None => true,
                settled => return settled,
            },
            RelationKind::Closure(_) => true,
            RelationKind::Function => result.is_some(),
            _ => false,
        };
        if waits_to_run {
            open.extend(result);
            return None;
        }
        let (mut count, mut last) = (0, None);
        let mut note = |unknown| {
            if open.last() != Some(&unknown) {
                open.push(unknown);
            }
        };
        self.heads.each_candidate(&self.store, id, args, &mut note, |rule| {
            if !self.strategy.shuns(rule) {
                count += 1;
                last = Some(rule);
            }
        });
        let Some(last) = last else { return Some(false) };
        // Presuppositions are finished by the choice of a rule, so there must be one.
        let needs_choice = count > 1 || (relation.is_declarative() && relation.presupposes.is_some());
        (!needs_choice && self.strategy.unfolds(origin.label, last))
            .then(|| self.unfold(last, args, origin, false))
    }

    /// Passes the task on to the unfinished parts of a term, once it has any.
    fn settle_any(&mut self, term: &Term, scope: &Rc<[Name]>, origin: Origin<'c, S::Label>) -> Settled {
        let term = self.store.walk(term);
        if let Term::Unknown(_) = term {
            return None;
        }
        if term.is_ground() {
            return Some(true);
        }
        let scope: Rc<[Name]> = match self.store.bound_by(term) {
            Some(name) => scope.iter().chain([name]).cloned().collect(),
            None => scope.clone(),
        };
        self.strategy.label_parts(term, origin.label, |part, label| {
            let task =
                Task { kind: TaskKind::Any(part.clone(), scope.clone()), origin: origin.labelled(label) };
            self.agenda.add(Rc::new(task), false);
        });
        Some(true)
    }
}
