//! A `for all` or a sequence as a premise: some lists side by side, and what holds at each position.

use super::names::{applied, bare};
use super::premise::{Block, Column, Each, Kind, Premise, Reading, condition};
use super::translate::Translator;
use crate::calculus::{Entries, ForAll, Pat, Slot, Subgoal, Zip};
use crate::term::SortId;

impl<'c> Translator<'c, '_> {
    /// The column for `entries`. Its list is a new variable if it `is_gathered`, whose entries may be `optional`.
    fn column(
        &mut self,
        entries: &'c Entries,
        is_gathered: bool,
        optional: bool,
    ) -> (Column<'c>, Option<String>) {
        let sorts = self.patterns.sorts;
        let sort = self
            .patterns
            .sort_of(&entries.entry)
            .or(self.patterns.sort_of(&entries.collection))
            .unwrap_or(SortId(0));
        let (whole, of) = (self.patterns.at(&entries.collection, sort), sorts.entry_type(sort));
        // An entry that is a metavariable of its own needs no other variable.
        let own = match &entries.entry {
            Pat::Node(_, kids) if sorts.bare_entry(sort).is_some() && !is_gathered && !optional => {
                match kids[0] {
                    Pat::Var(slot) if self.is_plain(slot) && self.bound.insert(slot) => Some(self.name(slot)),
                    _ => None,
                }
            }
            _ => None,
        };
        let binder = own.unwrap_or_else(|| self.local("entry"));
        if !is_gathered {
            return (Column { entries, sort, binder: (binder, of), list: whole, is_gathered }, None);
        }
        let gathered = self.local("entries");
        let (of, kept) = if optional {
            (applied("option", &[of]), format!("(present {gathered})"))
        } else {
            (of, gathered.clone())
        };
        let made = if entries.keyed { sorts.collected(sort, &kept) } else { kept };
        (
            Column { entries, sort, binder: (binder, of), list: gathered, is_gathered },
            Some(format!("{whole} = {}", bare(&made))),
        )
    }

    /// Whether nothing need be said of `slot` where it is bound.
    fn is_plain(&self, slot: Slot) -> bool {
        let flow = self.flow;
        self.patterns.metas[slot as usize].name.is_some()
            && [&flow.made, &flow.cited, &flow.witnesses].iter().all(|slots| !slots.contains(&slot))
    }

    /// The block of `goals` at one position of `columns`, of which the first `matched` are parts of the inputs.
    fn row(
        &mut self,
        columns: &[Column<'c>],
        matched: usize,
        goals: &[&'c [Subgoal]],
        optional: bool,
    ) -> Block<'c> {
        self.scoped(|this| {
            let pats = Vec::from_iter(columns.iter().map(|column| &column.entries.entry));
            let mut block = this.open_block(&pats, &pats[..matched], goals, &[]);
            for (at, column) in columns.iter().enumerate().rev() {
                let entry = this.patterns.at(&column.entries.entry, column.sort);
                let entry = if optional && column.is_gathered { applied("Some", &[entry]) } else { entry };
                if entry != column.binder.0 {
                    let text = format!("{} = {}", column.binder.0, bare(&entry));
                    block.premises.insert(0, condition(None, text, "reflexivity", Reading::Entry(at)));
                }
            }
            block
        })
    }

    pub(super) fn for_all(&mut self, all: &'c ForAll) -> Each<'c> {
        self.scoped(|this| {
            let (filter, optional) = (all.filter.as_deref().unwrap_or_default(), all.filter.is_some());
            let is_direct =
                !optional && (all.pairs_directly() || all.partner.as_ref().is_some_and(|it| !it.keyed));
            let source = this.column(&all.source, false, optional);
            let partner = all.partner.as_ref().map(|partner| this.column(partner, !is_direct, optional));
            let (columns, equations): (Vec<_>, Vec<_>) = [source].into_iter().chain(partner).unzip();
            let body = this.row(&columns, 1, &[filter, &all.body], optional);
            let skipped = optional.then(|| {
                let denied = this.scoped(|this| {
                    this.is_negative = true;
                    this.row(&columns[..1], 1, &[filter], false)
                });
                let none = columns[1..].iter().map(|it| {
                    condition(None, format!("{} = None", it.binder.0), "reflexivity", Reading::Entry(1))
                });
                Block {
                    premises: none.chain([Premise { goal: None, kind: Kind::Not(denied) }]).collect(),
                    ..Block::default()
                }
            });
            Each { columns, body, skipped, equations: equations.into_iter().flatten().collect() }
        })
    }

    pub(super) fn zip(&mut self, zip: &'c Zip) -> Each<'c> {
        let is_length = |list: &&Entries| {
            self.patterns.sort_of(&list.collection).is_some_and(|it| self.patterns.sorts.is_length(it))
        };
        let (lengths, lists): (Vec<&Entries>, Vec<&Entries>) = zip.lists.iter().partition(is_length);
        let (mut columns, mut equations) = (Vec::new(), Vec::new());
        for list in lists {
            let is_walked = matches!(list.collection, Pat::Var(slot) if self.flow.apart.contains(&slot));
            let (column, equation) = self.column(list, list.keyed && !is_walked, false);
            columns.push(column);
            equations.extend(equation);
        }
        for length in lengths {
            let count = self.patterns.text(&length.collection);
            equations
                .extend(columns.first().map(|first: &Column| format!("length {} = {count}", first.list)));
        }
        Each { body: self.row(&columns, 0, &[&zip.body], false), columns, skipped: None, equations }
    }
}
