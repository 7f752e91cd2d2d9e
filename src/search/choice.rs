//! The choices by which a task that waits can go on.

use super::collections::Position;
use super::for_all::filter_of;
use super::state::Search;
use super::strategy::{Placement, Strategy};
use super::task::{Origin, TaskKind};
use crate::calculus::{Builtin, RuleId};
use crate::term::Term;
use smallvec::smallvec;

/// One way to go on with a task. Each variant names the kinds of task that it is for. A task of any other kind
/// goes on only when an unknown in it gets a value, as by [`Search::bind`].
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    /// `Call`, `Root`: this rule, one of [`Search::candidates`], concludes it. `Plug`: this alternative of the
    /// context is its outermost layer.
    Rule(RuleId),
    /// `Pick`, `Either`, `Nth`: the solution, alternative or entry at this position.
    Nth(usize),
    /// `Filter`: whether the entry passes.
    Passes(bool),
    /// `Member`: the entry is at this one of [`Search::places`].
    At(Position),
    /// `Member` of a list: the entry comes after so many new ones. `Append`: the first list has so many entries,
    /// or if the result may go on, so many more than it is known to have.
    Front(usize),
    /// `Union`, and a `Builtin` that combines: what is known of the result is divided between the two parts.
    Divide,
    /// `Substitute`: the body is the variable that is replaced.
    Variable,
    /// `Substitute`, `Swap`: no name that it is about is free in the term, which therefore stays as it is.
    Untouched,
    /// `Insert`: the map lacks the key.
    NewKey,
    /// `Insert`: the map has the key.
    OldKey,
    /// `ForAll`: the collection has one more entry, which passes the filter. `Zip`: each collection has one more.
    SelectedEntry,
    /// `ForAll`: it has one more entry, which need not.
    UnselectedEntry,
    /// `ForAll`, `Zip`: it has no more entries.
    NoMoreEntries,
}

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Makes `choice` for a task of `kind`, which the caller has taken off the agenda. The tasks that come of it
    /// descend from `origin`.
    ///
    /// # Panics
    /// If the choice is not for that kind of task.
    pub fn apply(&mut self, kind: &TaskKind<'c>, choice: Choice, origin: Origin<'c, S::Label>) -> bool {
        match (kind, choice) {
            (TaskKind::Call(_, args) | TaskKind::Root(_, args), Choice::Rule(rule)) => {
                self.unfold(rule, args, origin, true)
            }
            (TaskKind::Plug(sort, terms), Choice::Rule(rule)) => self.layer(*sort, rule, terms, origin),
            (TaskKind::Pick(outputs, solutions), Choice::Nth(index)) => {
                self.unify_all(outputs, &solutions[index].outputs, &origin)
            }
            (TaskKind::Either(branches, bindings), Choice::Nth(index)) => {
                self.spawn(&branches[index], &mut bindings.clone(), origin, Placement::Own)
            }
            (TaskKind::Filter(all, bindings, partners), Choice::Passes(true)) => {
                self.select_entry(all, &mut bindings.clone(), partners, origin)
            }
            (TaskKind::Filter(all, bindings, [with, without]), Choice::Passes(false)) => {
                self.add(TaskKind::Not(filter_of(all), bindings.clone()), origin);
                self.unify(with, without, &origin)
            }
            (TaskKind::Member { keyed, terms, rest }, Choice::At(position)) => {
                self.place(*keyed, terms, rest.as_ref(), position, origin)
            }
            (TaskKind::Member { terms, .. }, Choice::Front(count)) => {
                self.prolong(&terms[1], count, false, origin) && self.place(false, terms, None, None, origin)
            }
            (TaskKind::Append(terms), Choice::Front(length)) => self.cut(terms, length, origin),
            (TaskKind::Union(terms), Choice::Divide) => self.divide(terms, origin),
            (TaskKind::Builtin(Builtin::Combine(joint), terms), Choice::Divide) => {
                self.divide_by(*joint, terms[..].try_into().expect("it joins two terms"), origin)
            }
            (TaskKind::Substitute(variable, [body, value, name, result]), Choice::Variable) => {
                self.unify(body, &Term::apply(*variable, smallvec![name.clone()]), &origin)
                    && self.unify(result, value, &origin)
            }
            (TaskKind::Substitute(_, [body, _, name, result]), Choice::Untouched) => {
                self.leave_untouched(&[name], body, result, origin)
            }
            (TaskKind::Swap([first, second, left, right]), Choice::Untouched) => {
                self.leave_untouched(&[first, second], left, right, origin)
            }
            (TaskKind::Insert(terms), Choice::NewKey) => self.insert_new(terms, origin),
            (TaskKind::Insert(terms), Choice::OldKey) => self.replace(terms, origin),
            (TaskKind::ForAll(iteration), Choice::SelectedEntry) => self.add_selected(iteration, origin),
            (TaskKind::ForAll(iteration), Choice::UnselectedEntry) => self.add_unselected(iteration, origin),
            (TaskKind::ForAll(iteration), Choice::NoMoreEntries) => {
                self.unify(&iteration.source, &Term::Empty, &origin)
                    && self.unify(&iteration.partner, &Term::Empty, &origin)
            }
            (TaskKind::Zip(zipping), Choice::SelectedEntry) => self.add_row(zipping, origin),
            (TaskKind::Zip(zipping), Choice::NoMoreEntries) => self.end_lists(&zipping.lists, origin),
            (TaskKind::Nth([_, position, _]), Choice::Nth(index)) => {
                self.add(kind.clone(), origin);
                self.unify(position, &Term::Int(index as i64), &origin)
            }
            _ => unreachable!("a strategy makes only the choices that suit a task"),
        }
    }
}
