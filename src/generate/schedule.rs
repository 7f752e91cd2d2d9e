//! Which task to make a choice for next.

use super::hints::Timing;
use super::label::Label;
use super::random::RandomSearch;
use super::regrow::Regrowth;
use crate::calculus::{Builtin, Joint, RelationKind};
use crate::search::{Task, TaskId, TaskKind, UnknownId, Unknowns};
use crate::term::Term;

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

/// The next task of those that belong to `owner`, and of the lookups from the task `first` on.
pub fn next_of(
    search: &RandomSearch,
    regrowth: &Regrowth,
    owner: Option<TaskId>,
    first: TaskId,
) -> Option<TaskId> {
    let mut best: Option<(Rank, TaskId)> = None;
    for (id, task) in search.agenda.unfinished(owner.unwrap_or(0)) {
        let Label { is_late, order, .. } = task.origin.label;
        let is_own = task.origin.label.owner == owner;
        let is_adopted =
            id >= first && (matches!(task.kind, TaskKind::Member { .. }) || rebuilds(search, task).is_some());
        if !is_own && !is_adopted {
            continue;
        }
        let rank = match turn(search, regrowth, id, task) {
            Turn::Lookup => (None, Turn::Lookup, 0),
            Turn::Grammar if owner.is_some() && is_own => (None, Turn::Written, order),
            turn if is_own && turn < Turn::Test => (is_late.then_some(order), turn, order),
            Turn::Eager | Turn::Computed if rebuilds(search, task).is_some() => (None, Turn::Computed, 0),
            _ => continue,
        };
        if best.is_none_or(|(least, _)| rank < least) {
            best = Some((rank, id));
        }
    }
    best.map(|(_, id)| first_of(search, id))
}

/// The next task of all that are left.
pub fn next_of_all(search: &RandomSearch, regrowth: &Regrowth) -> Option<TaskId> {
    let turns = search.agenda.unfinished(0).map(|(id, task)| (turn(search, regrowth, id, task), id));
    turns.min().map(|(_, id)| first_of(search, id))
}

/// If `task` comes of a typing rule, rebuilds a term with few changes, and can do so backwards: that term, and the result.
#[inline]
fn rebuilds<'t>(search: &RandomSearch, task: &'t Task<Label>) -> Option<[&'t Term; 2]> {
    match &task.kind {
        _ if !task.origin.label.is_in_typing => None,
        TaskKind::Substitute(_, [body, .., result]) if search.mode.is_nominal => Some([body, result]),
        TaskKind::Call(relation, args) => {
            Some([&args[search.strategy.facts.role(*relation).rebuilt?], args.last()?])
        }
        _ => None,
    }
}

fn turn(search: &RandomSearch, regrowth: &Regrowth, id: TaskId, task: &Task<Label>) -> Turn {
    let (store, hints) = (&search.store, search.strategy.hints);
    store.visit(1);
    let is_known = |term| store.as_unknown(term).is_none();
    let eager_if =
        |knows: bool, otherwise| if knows && task.origin.label.is_eager { Turn::Eager } else { otherwise };
    let rebuilt = rebuilds(search, task).map(|sides| sides.map(is_known));
    let turn = match &task.kind {
        // If neither side is known, the uses of either may yet decide both.
        _ if rebuilt == Some([false, false]) => return Turn::Check,
        TaskKind::Call(relation, _) if search.strategy.is_running_away(task.origin.label, *relation) => {
            return Turn::Lookup;
        }
        _ if rebuilt.is_some_and(|[_, result]| result) && task.origin.label.inverts_first => Turn::Eager,
        _ if rebuilt.is_some() => Turn::Computed,
        TaskKind::Member { terms: [_, whole], .. } if store.view(whole).tail.is_none() => {
            return Turn::Lookup;
        }
        TaskKind::Builtin(Builtin::Combine(Joint::Production(_)), terms) if is_known(&terms[2]) => {
            return Turn::Lookup;
        }
        TaskKind::Call(relation, args) => match (hints.timing(*relation), &search.calculus[*relation].kind) {
            (Timing::Last, _) => return Turn::Test,
            (Timing::After, _) => Turn::Computed,
            _ if task.origin.label.is_put_off => return Turn::Test,
            (_, RelationKind::Judgment | RelationKind::Declarative) => {
                if regrowth.opening_size(store, &task.kind).is_some() {
                    return Turn::Open;
                }
                let deciding = search.strategy.facts.role(*relation).deciding;
                let decides = |(at, arg)| deciding >> (at % u64::BITS as usize) & 1 == 1 && is_known(arg);
                eager_if(args.iter().enumerate().any(decides), Turn::Written)
            }
            (_, RelationKind::Function) => eager_if(args.last().is_some_and(is_known), Turn::Computed),
            (_, RelationKind::Test(_)) => Turn::Test,
            (_, RelationKind::Closure(_) | RelationKind::Primitive(_)) => Turn::Check,
        },
        TaskKind::Root(..)
        | TaskKind::Pick(..)
        | TaskKind::Member { .. }
        | TaskKind::Insert(_)
        | TaskKind::Either(..)
        | TaskKind::Zip(_)
        | TaskKind::Nth(_)
        | TaskKind::ForAll(_) => Turn::Written,
        TaskKind::Union([.., result]) | TaskKind::Append([.., result]) => {
            eager_if(is_known(result), Turn::Computed)
        }
        TaskKind::Plug(..) | TaskKind::Filter(..) | TaskKind::Builtin(Builtin::Combine(_), _) => {
            Turn::Computed
        }
        TaskKind::Any(..) => Turn::Grammar,
        _ => Turn::Check,
    };
    match producer(search, id) {
        None => turn,
        Some(producer) if only_runs(search, producer) => Turn::Check,
        Some(_) => turn.max(Turn::Computed),
    }
}

/// Whether the task `id`, which computes a result, can only do so from its inputs.
fn only_runs(search: &RandomSearch, id: TaskId) -> bool {
    match search.agenda.task(id).kind {
        TaskKind::Substitute(..)
        | TaskKind::Builtin(Builtin::Substitute(_) | Builtin::SubstituteBy(_), _) => true,
        TaskKind::Call(relation, _) => !matches!(search.calculus[relation].kind, RelationKind::Function),
        _ => false,
    }
}

/// The task that `id` waits for, since it computes an argument.
#[inline]
fn producer(search: &RandomSearch, id: TaskId) -> Option<TaskId> {
    let producer = search.agenda.producer(&search.store, id)?;
    let task = search.agenda.task(producer);
    let is_passed_over = match &task.kind {
        TaskKind::Call(relation, args) if search.runs_backwards(*relation, args) => true,
        // It can be run backwards from whatever the task makes of its result.
        _ if rebuilds(search, task).is_some() => {
            rebuilds(search, search.agenda.task(id)).is_none()
                || rebuilds(search, task).is_some_and(|[term, _]| search.store.as_unknown(term).is_some())
        }
        _ => search.agenda.task(id).origin.label.is_filler && only_runs(search, producer),
    };
    (!is_passed_over).then_some(producer)
}

/// The task `id`, or else the first of those that compute its arguments. The alternatives of a sub-sort
/// go before the productions of its base, which might never hit it.
fn first_of(search: &RandomSearch, id: TaskId) -> TaskId {
    let id = std::iter::successors(Some(id), |&id| producer(search, id)).take(MAX_HOPS).last().unwrap_or(id);
    if let Some(check) = check_before(search, id) {
        return check;
    }
    let TaskKind::Any(term, _) = &search.agenda.task(id).kind else { return id };
    let Some(unknown) = search.store.as_unknown(term) else { return id };
    let is_test = |&other: &TaskId| match search.agenda.task(other).kind {
        TaskKind::Call(relation, _) => matches!(search.calculus[relation].kind, RelationKind::Test(_)),
        _ => false,
    };
    search.agenda.ending_in(&search.store, unknown).find(is_test).unwrap_or(id)
}

/// A check that was put off, of a part which the task `id` is about to make up only so that it can run.
fn check_before(search: &RandomSearch, id: TaskId) -> Option<TaskId> {
    let (store, agenda, task) = (&search.store, &search.agenda, search.agenda.task(id));
    let unknown = match &task.kind {
        TaskKind::Call(relation, args)
            if matches!(search.calculus[*relation].kind, RelationKind::Function) =>
        {
            let (result, inputs) = args.split_last()?;
            store.as_unknown(result)?;
            inputs.iter().rev().find_map(|input| store.as_unknown(input))?
        }
        TaskKind::Any(term, _) => store.as_unknown(term)?,
        _ => return None,
    };
    let is_check = |other: &TaskId| {
        let other = agenda.task(*other);
        other.origin.label.is_put_off
            && matches!(&other.kind, TaskKind::Call(relation, args) if search.strategy.facts.role(*relation).subject
                .is_some_and(|at| store.as_unknown(&args[at]) == Some(unknown)))
    };
    agenda.watching(unknown).find(is_check)
}

/// The unknown to choose so that `unknown` becomes known: an input of the tasks that only run and
/// lead to it. Where they go round in a circle, as in `A = A[B/X]`, it is one on the circle.
pub fn source_of(search: &RandomSearch, mut unknown: UnknownId) -> UnknownId {
    let (store, agenda) = (&search.store, &search.agenda);
    let mut passed = Unknowns::new();
    while !passed.contains(&unknown) && store.visit(passed.len() as u32) {
        passed.push(unknown);
        let producer = agenda.producers_of(store, unknown).find(|&id| only_runs(search, id));
        let terms = producer.map_or(&[][..], |id| agenda.task(id).kind.terms());
        unknown = terms.iter().find_map(|term| store.first_unknown(term)).unwrap_or(unknown);
    }
    unknown
}
