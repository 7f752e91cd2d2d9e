//! How a refutation takes a `for all` or a sequence apart: one position after another, along the lists that are known.

use super::partial::{GAP, with_gaps};
use super::premise::{Each, Kind, Reading, for_all};
use super::proofs::dispatch;
use super::refutations::{Row, State, Then};
use super::theorem::Proof;
use crate::term::{Term, with_stack};
use std::rc::Rc;

/// A `for all` or sequence that is being taken apart.
struct Walk<'w, 'c> {
    /// The hypothesis about the rest of its lists.
    name: &'w str,
    each: &'c Each<'c>,
    /// The entries of each list that is known.
    lists: &'w [Option<Vec<Term>>],
    /// The hypotheses that are its equations.
    equations: &'w [String],
    outer: &'w State<'c>,
}

impl<'p, 'k, 'c> Proof<'p, 'k, 'c> {
    /// Takes apart the hypothesis `name`, which says `each`, if one of its lists is known.
    pub(super) fn each_row(
        &mut self,
        name: &str,
        each: &'c Each<'c>,
        state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<Option<String>> {
        let mut lists = Vec::new();
        for column in &each.columns {
            let whole = if column.is_gathered {
                GAP
            } else {
                with_gaps(&state.used.values, &column.entries.collection)
            };
            lists.push(self.in_order(&whole, Some(column.sort)));
        }
        lists.iter().flatten().next()?;
        let equations = Vec::from_iter(each.equations.iter().map(|_| self.name()));
        let gathered = "? & ".repeat(each.columns.iter().filter(|column| column.is_gathered).count());
        let start = match equations.is_empty() {
            true => String::new(),
            false => format!("destruct {name} as ({gathered}{name} & {}); ", equations.join(" & ")),
        };
        let walk = Walk { name, each, lists: &lists, equations: &equations, outer: &state };
        Some(
            self.position(&walk, 0, vec![Vec::new(); lists.len()], round, then).map(|script| start + &script),
        )
    }

    /// Goes on from `position` of `walk`, where the entries so far are `built`.
    fn position(
        &mut self,
        walk: &Walk<'_, 'c>,
        position: usize,
        built: Vec<Vec<Term>>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        let (Walk { name, each, lists, .. }, [equation, body]) = (walk, [self.name(), self.name()]);
        let script = format!(
            "apply {}_cases in {name}; destruct {name} as [{equation} | ({}{equation} & {body} & {name})]; learn {equation}; ",
            for_all(lists.len()),
            "? & ".repeat(2 * lists.len()),
        );
        let ended = lists.iter().flatten().filter(|list| list.len() == position).count();
        if ended == lists.iter().flatten().count() {
            let mut state = walk.outer.clone();
            let script =
                walk.equations.iter().fold(script, |script, equation| format!("{script}learn {equation}; "));
            let fits = each.columns.iter().zip(built).all(|(column, entries)| {
                let (keyed, pat) = (column.entries.keyed, &column.entries.collection);
                let has_no_order = keyed && entries.iter().any(|entry| !entry.key().is_ground());
                has_no_order || self.may_fit(&mut state.used, pat, &Term::collection_of(keyed, entries))
            });
            return Some(script + &if fits { self.go_on(state, round, then)? } else { "fail".to_owned() });
        } else if ended > 0 {
            return Some(script + "fail");
        }
        let entry = |list: &Option<Vec<Term>>| list.as_ref().map(|list| list[position].clone());
        let row: Rc<Row> = each
            .columns
            .iter()
            .zip(lists.iter())
            .map(|(column, list)| (&column.entries.entry, entry(list)))
            .collect();
        let mut state = State { hypotheses: Vec::new(), inlined: Vec::new(), ..walk.outer.clone() };
        // An entry that is a metavariable has no equation, and its value from the start.
        for (at, (pat, entry)) in row.iter().enumerate() {
            let has_equation = each
                .body
                .premises
                .iter()
                .any(|it| matches!(it.kind, Kind::Condition(_, _, Reading::Entry(own)) if own == at));
            if let Some(entry) = entry.as_ref().filter(|_| !has_equation) {
                self.may_fit(&mut state.used, pat, entry);
            }
        }
        let mut scripts = Vec::new();
        for (block, counts) in
            [(&each.body, true)].into_iter().chain(each.skipped.as_ref().map(|it| (it, false)))
        {
            scripts.push(self.open(
                block,
                &body,
                row.clone(),
                state.clone(),
                round,
                &mut |this, used, round| {
                    let mut built = built.clone();
                    for (column, entries) in
                        each.columns.iter().zip(&mut built).filter(|(it, _)| counts || !it.is_gathered)
                    {
                        entries.push(with_gaps(&used.values, &column.entries.entry));
                    }
                    with_stack(|| this.position(walk, position + 1, built, round, then))
                },
            )?);
        }
        let cases = if scripts.len() > 1 {
            format!("destruct {body} as [{body} | {body}]")
        } else {
            format!("cbv beta in {body}")
        };
        Some(format!("{script}{cases}{}", dispatch(&scripts)))
    }
}
