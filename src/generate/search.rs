//! Which task to make a choice for next. A choice that succeeds is never revisited; one that fails is
//! retried a few times, smaller, before the failure goes to the choice around it.

use super::Generator;
use super::hints::Timing;
use super::options::{Choice, Options, leaf_weight};
use super::regrow::SCION_WEIGHT;
use super::store::Unknowns;
use super::task::{Kind, Setting, Task, TaskId};
use crate::calculus::RelationKind;
use crate::generate::Hints;
use crate::term::with_stack;

/// How often one task may fail after making further choices, before only leaves are left to it.
const RETRIES: u32 = 3;
/// An option that failed after further choices keeps this much of its weight.
const DISCOURAGEMENT: f32 = 0.3;
/// How many functions in a row are followed back to the one that can go first.
const MAX_HOPS: usize = 8;

/// How soon a task is taken up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// A choice among a few known entries: cheap, and it tells the others much.
    Lookup,
    /// It decides an open part of a regrown instance, on which the known parts around it depend.
    Open,
    /// A side condition that narrows what the recursive premises must build.
    Eager,
    Written,
    /// It computes something, or needs what is computed, and may yet be spared a choice.
    Computed,
    /// From here on, only when nothing else is left in the whole clause.
    Test,
    Grammar,
    Check,
}

/// A task's place if it is a presupposition, its turn, and its place among the premises.
type Rank = (Option<u32>, Turn, u32);

impl<'c> Generator<'c> {
    /// Makes every choice that is left.
    pub(super) fn finish(&mut self) -> bool {
        if !self.complete(None, 0) {
            return false;
        }
        loop {
            let turns = self.store.live(0).map(|(id, task)| (self.turn(id, task), id));
            match turns.min() {
                None => return true,
                Some((_, id)) if self.choose(self.first_of(id)) => {}
                Some(_) => return false,
            }
        }
    }

    /// Makes the choices that belong to `owner`, and the lookups from the task `first` on.
    fn complete(&mut self, owner: Option<TaskId>, first: TaskId) -> bool {
        while self.propagate() {
            let mut best: Option<(Rank, TaskId)> = None;
            for (id, task) in self.store.live(owner.unwrap_or(0)) {
                let Setting { is_late, order, .. } = task.setting;
                let is_own = task.setting.owner == owner;
                if !is_own && (id < first || !matches!(task.kind, Kind::Take(..))) {
                    continue;
                }
                let rank = match self.turn(id, task) {
                    Turn::Lookup => (None, Turn::Lookup, 0),
                    Turn::Grammar if owner.is_some() && is_own => (None, Turn::Written, order),
                    turn if is_own && turn < Turn::Test => (is_late.then_some(order), turn, order),
                    _ => continue,
                };
                if best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, id));
                }
            }
            match best {
                None => return true,
                Some((_, id)) if with_stack(|| self.choose(self.first_of(id))) => {}
                Some(_) => return false,
            }
        }
        false
    }

    fn choose(&mut self, id: TaskId) -> bool {
        let task = self.store.task(id).clone();
        let mut setting = Setting { owner: Some(id), order: 0, is_late: false, ..task.setting };
        setting.size = self.opening_size(&task.kind).unwrap_or(setting.size);
        let (mut options, mut retries) = (Options::default(), RETRIES);
        self.offer(&task.kind, setting, &mut options);
        let place = self.place_for_scion(&task.kind);
        if place.is_some() {
            options.leaf(Choice::More, SCION_WEIGHT * leaf_weight(setting.size).powi(2));
        }
        if options.open.is_empty() {
            self.blame(&setting);
        }
        self.choices += 1;
        while let Some(index) = options.draw(&mut self.rng).filter(|_| self.step()) {
            let (mark, used, choices) = (self.store.mark(), self.used.len(), self.choices);
            self.store.finish(id);
            let is_applied = match (place, &options.open[index].choice) {
                (Some(place), Choice::More) => self.put_scion(place, &task.kind, setting),
                (_, choice) => self.apply(&task.kind, choice, &options.values, setting),
            };
            if is_applied
                && (task.setting.owner.is_some() || self.is_still_wanted())
                && self.complete(Some(id), mark.tasks)
            {
                return true;
            }
            self.store.undo(mark);
            self.used.truncate(used);
            let is_repeatable = matches!(task.kind, Kind::Call(..) | Kind::Root(..)) && setting.size >= 0;
            if self.choices > choices && retries > 0 && is_repeatable {
                options.open[index].weight *= DISCOURAGEMENT;
            } else {
                options.open.remove(index);
            }
            if self.choices > choices && retries > 0 {
                (retries, setting.size) = (retries - 1, setting.size.min((setting.size + 1) / 2));
                options.open.retain(|option| option.is_leaf || retries > 0);
            }
        }
        false
    }

    fn turn(&self, id: TaskId, task: &Task) -> Turn {
        self.store.visit(1);
        let is_known = |term| self.store.as_unknown(term).is_none();
        let eager_if =
            |knows: bool, otherwise| if knows && task.setting.is_eager { Turn::Eager } else { otherwise };
        let turn = match &task.kind {
            Kind::Take(_, [_, whole], _) if self.store.view(whole).tail.is_none() => return Turn::Lookup,
            Kind::Call(relation, args) => match self.calculus[*relation].kind {
                _ if self.calculus.part::<Hints>().timing(*relation) == Timing::Last => return Turn::Test,
                _ if self.calculus.part::<Hints>().timing(*relation) == Timing::After => Turn::Computed,
                RelationKind::Judgment | RelationKind::Declarative => {
                    if self.opening_size(&task.kind).is_some() {
                        return Turn::Open;
                    }
                    eager_if(args.iter().any(is_known), Turn::Written)
                }
                RelationKind::Function => eager_if(args.last().is_some_and(is_known), Turn::Computed),
                RelationKind::Test(_) => Turn::Test,
                RelationKind::Closure(_) | RelationKind::Primitive(_) => Turn::Check,
            },
            Kind::Root(..)
            | Kind::Pick(..)
            | Kind::Take(..)
            | Kind::Insert(_)
            | Kind::Either(..)
            | Kind::ForAll(..) => Turn::Written,
            Kind::Union([.., result]) | Kind::Append([.., result]) => {
                eager_if(is_known(result), Turn::Computed)
            }
            Kind::Plug(..) | Kind::Filter(..) => Turn::Computed,
            Kind::Any(..) => Turn::Grammar,
            _ => Turn::Check,
        };
        match self.producer(id) {
            None => turn,
            Some(producer) if self.only_runs(&self.store.task(producer).kind) => Turn::Check,
            Some(_) => turn.max(Turn::Computed),
        }
    }

    /// Whether the task can only compute its result from its inputs.
    fn only_runs(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::Substitute(..))
            || matches!(kind, Kind::Call(relation, _) if !matches!(self.calculus[*relation].kind, RelationKind::Function))
    }

    /// The task that `id` waits for, since it computes an argument.
    #[inline]
    fn producer(&self, id: TaskId) -> Option<TaskId> {
        let producer = self.store.producer(id)?;
        let is_passed_over =
            self.store.task(id).setting.is_filler && self.only_runs(&self.store.task(producer).kind);
        (!is_passed_over).then_some(producer)
    }

    /// The task `id`, or else the first of those that compute its arguments. The alternatives of a sub-sort
    /// go before the productions of its base, which might never hit it.
    fn first_of(&self, id: TaskId) -> TaskId {
        let id = std::iter::successors(Some(id), |&id| self.producer(id)).take(MAX_HOPS).last().unwrap_or(id);
        let Kind::Any(term, _) = &self.store.task(id).kind else { return id };
        let is_test = |&other: &TaskId| {
            matches!(self.store.task(other).kind, Kind::Call(relation, _)
                if matches!(self.calculus[relation].kind, RelationKind::Test(_)))
        };
        self.store
            .as_unknown(term)
            .and_then(|unknown| self.store.ending_in(unknown).find(is_test))
            .unwrap_or(id)
    }

    /// The unknown to choose so that `unknown` becomes known: an input of the tasks that only run and
    /// lead to it. Where they go round in a circle, as in `A = A[B/X]`, it is one on the circle.
    pub(super) fn source_of(&self, mut unknown: u32) -> u32 {
        let mut passed = Unknowns::new();
        while !passed.contains(&unknown) && self.store.visit(passed.len() as u32) {
            passed.push(unknown);
            let mut kinds = self.store.producers_of(unknown).map(|id| &self.store.task(id).kind);
            let terms = kinds.find(|kind| self.only_runs(kind)).map_or(&[][..], Kind::terms);
            unknown = terms.iter().find_map(|term| self.store.first_unknown(term)).unwrap_or(unknown);
        }
        unknown
    }
}
