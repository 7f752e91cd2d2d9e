//! Which task to branch on next, and the ways to go on with it.

use super::facts::Turn;
use super::fill::{Filling, fill, fillings, unknown_to_fill};
use super::strategy::{CompleteSearch, Label};
use crate::calculus::{Builtin, Pat, RelationId, RelationKind, Role};
use crate::search::{Choice, Task, TaskId, TaskKind, UnknownId, Unknowns};
use crate::term::{FormId, Term};
use smallvec::SmallVec;
use std::cmp::Reverse;

/// One way to go on with a task.
#[derive(Clone)]
pub enum Move {
    Choose(Choice),
    /// The task stays, and one of its unknowns gets a root.
    Fill(UnknownId, Filling),
}

/// How soon a task is taken up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// What is known of its terms picks among a few ways.
    Directed,
    /// It takes a known term apart in many ways.
    Dividing,
    /// It is a call of which nothing is known that its rules ask about. Other tasks may yet decide it.
    Undirected,
    /// It makes up the length of a collection, or the shape of a term.
    Guessing,
}

/// Whether the moves of an offer cover all solutions of its task.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    Whole,
    /// A wider offer has more.
    Prefix,
    Part,
}

/// The ways to go on with one task, the likeliest first.
pub struct Offer {
    pub task: TaskId,
    pub urgency: Urgency,
    pub moves: SmallVec<[Move; 4]>,
    pub coverage: Coverage,
    /// How many of them count when tasks are compared.
    branching: usize,
}

impl Offer {
    fn of(task: TaskId, urgency: Urgency, choices: impl IntoIterator<Item = Choice>) -> Offer {
        let moves: SmallVec<[Move; 4]> = choices.into_iter().map(Move::Choose).collect();
        Offer { task, urgency, branching: moves.len(), moves, coverage: Coverage::Whole }
    }

    fn prefix(task: TaskId, choices: impl IntoIterator<Item = Choice>) -> Offer {
        Offer { coverage: Coverage::Prefix, ..Offer::of(task, Urgency::Guessing, choices) }
    }

    /// Adds the roots that `unknown` may have, as if nothing else covered its solutions.
    fn or_fill(mut self, search: &CompleteSearch, unknown: UnknownId, near: &[Term], width: usize) -> Offer {
        let (fillings, coverage) = fillings(search, unknown, near, width);
        self.moves.extend(fillings.into_iter().map(|filling| Move::Fill(unknown, filling)));
        Offer { coverage, ..self }
    }
}

/// Makes `action` for the task `id`.
pub fn make(search: &mut CompleteSearch, id: TaskId, action: &Move) -> bool {
    let task = search.agenda.task(id).clone();
    match action {
        Move::Choose(choice) => {
            search.agenda.finish(id);
            search.apply(&task.kind, *choice, task.origin)
        }
        Move::Fill(unknown, filling) => fill(search, *unknown, filling, task.origin),
    }
}

/// The most urgent offer of a task that has choices of its own: among equals that with the fewest, and then the
/// first premise of the latest rule. An endless range of moves is cut to `width`.
pub fn next_offer(search: &CompleteSearch, width: usize) -> Option<Offer> {
    let mut tasks: SmallVec<[_; 16]> = search.agenda.unfinished(0).collect();
    search.store.visit(8 * tasks.len() as u32);
    tasks.sort_by_key(|(id, task)| (Reverse(task.origin.label.parent), *id));
    let mut best: Option<Offer> = None;
    for (id, task) in tasks {
        let Some(offer) = offer(search, id, task, width) else { continue };
        if offer.branching <= 1 && offer.urgency == Urgency::Directed {
            return Some(offer);
        }
        if best.as_ref().is_none_or(|best| (offer.urgency, offer.branching) < (best.urgency, best.branching))
        {
            best = Some(offer);
        }
    }
    best
}

/// Once no task has choices of its own: the roots for an unknown that one waits for, or that is among `wanted` and
/// may not be any term.
pub fn next_filling(
    search: &CompleteSearch,
    given: &[Term],
    wanted: &[Term],
    width: usize,
) -> Option<(Option<TaskId>, Offer)> {
    let (task, unknown) = unknown_to_fill(search, wanted)?;
    let own = task.map_or(&[][..], |task| search.agenda.task(task).kind.terms());
    let offer = Offer::of(task.unwrap_or_default(), Urgency::Guessing, []);
    Some((task, offer.or_fill(search, unknown, &[own, given].concat(), width)))
}

/// Whether the calls of `relation` hold just when its rules derive them.
fn is_inductive(search: &CompleteSearch, relation: RelationId) -> bool {
    let relation = &search.calculus[relation];
    relation.coinduction.is_none()
        && !matches!(relation.kind, RelationKind::Closure(_) | RelationKind::Primitive(_))
}

fn offer(search: &CompleteSearch, id: TaskId, task: &Task<Label>, width: usize) -> Option<Offer> {
    let (calculus, store) = (search.calculus, &search.store);
    let is_known = |term: &Term| store.as_unknown(term).is_none();
    let has_entries = |term: &Term| !store.view(term).entries.is_empty();
    Some(match &task.kind {
        TaskKind::Call(relation, args) if is_inductive(search, *relation) => {
            rules(search, id, *relation, args)
        }
        TaskKind::Pick(_, solutions) => {
            Offer::of(id, Urgency::Directed, (0..solutions.len()).map(Choice::Nth))
        }
        TaskKind::Either(branches, _) => {
            Offer::of(id, Urgency::Directed, (0..branches.len()).map(Choice::Nth))
        }
        TaskKind::Filter(..) => Offer::of(id, Urgency::Undirected, [true, false].map(Choice::Passes)),
        TaskKind::Member { keyed, terms, rest } => {
            let places = search.places(*keyed, terms, &mut Unknowns::new());
            let at = places.iter().copied().map(Choice::At);
            match places.last() {
                Some(None) if !keyed && rest.is_none() => {
                    Offer::prefix(id, at.chain((1..width).map(Choice::Front)))
                }
                Some(None) => Offer::of(id, Urgency::Undirected, at),
                _ => Offer::of(id, Urgency::Directed, at),
            }
        }
        TaskKind::Insert([map, _, result]) => {
            let urgency =
                if is_known(map) || is_known(result) { Urgency::Dividing } else { Urgency::Guessing };
            Offer::of(id, urgency, [Choice::NewKey, Choice::OldKey])
        }
        TaskKind::Union([.., result]) if has_entries(result) => {
            Offer::of(id, Urgency::Dividing, [Choice::Divide])
        }
        // The premises about the parts mostly take from the whole what they need.
        TaskKind::Builtin(Builtin::Combine(_), terms) if is_known(&terms[2]) => {
            let urgency =
                if store.walk(&terms[2]).form().is_some() { Urgency::Directed } else { Urgency::Dividing };
            Offer::of(id, urgency, [Choice::Divide])
        }
        TaskKind::Append([.., result]) => match store.view(result) {
            whole if whole.tail.is_none() => {
                Offer::of(id, Urgency::Dividing, (0..=whole.entries.len()).map(Choice::Front))
            }
            whole => Offer::prefix(id, (0..whole.entries.len() + width).map(Choice::Front)),
        },
        TaskKind::Plug(sort, [context, _, result])
            if store.first_unknown(context).is_some() && !search.is_being_picked(context) =>
        {
            let mut rules = search.layers(*sort).to_vec();
            rules.sort_by_key(|&rule| calculus[rule].head[0] != Pat::Const(Term::Hole));
            let urgency = if is_known(result) { Urgency::Directed } else { Urgency::Guessing };
            Offer::of(id, urgency, rules.into_iter().map(Choice::Rule))
        }
        TaskKind::ForAll(_) => {
            Offer::of(id, Urgency::Guessing, [Choice::NoMoreEntries, Choice::UnselectedEntry])
        }
        TaskKind::Zip(_) => Offer::of(id, Urgency::Guessing, [Choice::NoMoreEntries, Choice::SelectedEntry]),
        TaskKind::Nth(terms @ [list, position, _]) if !is_known(position) => {
            let (known, view) = (search.positions(terms, &mut Unknowns::new()), store.view(list));
            match view.tail {
                None => Offer::of(id, Urgency::Directed, known.into_iter().map(Choice::Nth)),
                Some(_) => Offer::prefix(
                    id,
                    known.into_iter().chain((view.entries.len()..).take(width)).map(Choice::Nth),
                ),
            }
        }
        TaskKind::Substitute(variable, terms) if is_known(&terms[2]) => {
            bodies(search, id, *variable, terms, width)
        }
        TaskKind::Swap([.., left, _]) => Offer::of(id, Urgency::Guessing, [Choice::Untouched]).or_fill(
            search,
            store.as_unknown(left)?,
            task.kind.terms(),
            width,
        ),
        _ => return None,
    })
}

fn rules(search: &CompleteSearch, id: TaskId, relation: RelationId, args: &[Term]) -> Offer {
    let (known, store) = (search.strategy.known, &search.store);
    let mut rules = search.candidates(relation, args);
    rules.sort_by_key(|&rule| known.turn(rule));
    let is_known = |&at: &usize| store.as_unknown(&args[at]).is_none();
    let is_directed = match search.calculus[relation].kind {
        RelationKind::Function if !is_known(&(args.len() - 1)) => false,
        _ => rules.len() <= 1 || known.shaped(relation).iter().any(is_known),
    };
    let branching = rules.iter().filter(|&&rule| known.turn(rule) != Turn::Structural).count();
    let urgency = if is_directed { Urgency::Directed } else { Urgency::Undirected };
    Offer { branching, ..Offer::of(id, urgency, rules.into_iter().map(Choice::Rule)) }
}

/// The body of a substitution is the variable, or lacks it, or has the root of the result (Huet, 1975).
fn bodies(
    search: &CompleteSearch,
    id: TaskId,
    variable: FormId,
    terms @ [body, _, _, result]: &[Term; 4],
    width: usize,
) -> Offer {
    let (syntax, store) = (&search.calculus.syntax, &search.store);
    let Some(unknown) = store.as_unknown(body) else {
        return Offer::of(id, Urgency::Dividing, [Choice::Variable, Choice::Untouched]);
    };
    let may_be_variable = syntax[variable].role == Role::Production(store.sort(unknown));
    let variable = may_be_variable.then_some(Choice::Variable);
    let Some(root) = store.walk(result).form() else {
        let choices = [Choice::Untouched].into_iter().chain(variable);
        return Offer::of(id, Urgency::Guessing, choices).or_fill(search, unknown, terms, width);
    };
    let mut offer = Offer::of(id, Urgency::Dividing, variable.into_iter().chain([Choice::Untouched]));
    offer.moves.push(Move::Fill(unknown, Filling::Form(root)));
    offer
}
