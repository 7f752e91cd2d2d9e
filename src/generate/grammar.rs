//! What no rule decides, the grammar does.

use super::label::{Label, resized};
use super::options::{Move, Options, Production, leaf_weight};
use super::random::{PART_SIZE, RandomSearch};
use crate::search::{Origin, TaskKind};
use crate::term::{Name, SortId, Term};
use smallvec::SmallVec;
use std::rc::Rc;

/// Few cases have more unfinished parts.
const USUAL_PARTS: usize = 256;

/// An unfinished term, and the size that the grammar may give it.
#[derive(Clone, Copy)]
struct Part<'t> {
    term: &'t Term,
    size: i32,
    /// The position of the part around it.
    parent: Option<u32>,
}

/// Makes a task of each unknown part of `values`.
pub fn leave_to_grammar(search: &mut RandomSearch, values: &[Option<Term>]) {
    let (store, random) = (&search.store, &mut search.strategy);
    let mut parts = Vec::with_capacity(USUAL_PARTS);
    for term in values.iter().flatten().filter(|value| !value.is_ground()) {
        parts.push(Part { term, size: random.part_size(), parent: None });
    }
    let (mut tasks, mut next) = (Vec::new(), 0);
    while let Some(&part) = parts.get(next) {
        if (next - tasks.len()) as i64 > search.progress.steps_left() {
            search.progress.spend(next as i64);
            search.progress.give_up();
            return;
        }
        if store.as_unknown(part.term).is_some() {
            let parent = |part: &Part| part.parent.map(|parent| parts[parent as usize]);
            let around = std::iter::successors(parent(&part), parent);
            let scope: SmallVec<[&Name; 8]> = around.filter_map(|part| store.bound_by(part.term)).collect();
            tasks.push((
                TaskKind::Any(part.term.clone(), scope.into_iter().rev().cloned().collect()),
                part.size,
            ));
        } else {
            let parent = Some(next as u32);
            random.share_out(store.walk(part.term), part.size, |term, size| {
                parts.push(Part { term, size, parent })
            });
        }
        next += 1;
    }
    search.progress.spend((next - tasks.len()) as i64);
    for (kind, size) in tasks {
        search.add(kind, Origin::outside(Label { size, ..Label::default() }));
    }
}

/// Offers the empty collection, and one with an entry.
pub fn offer_collections(size: i32, options: &mut Options) {
    options.value(Term::Empty, leaf_weight(size.min(PART_SIZE)));
    options.branch(Move::Produce(Production::Entry), 1.0, 1, size);
}

/// Offers the productions of `sort`.
pub fn offer_forms(search: &RandomSearch, sort: SortId, size: i32, options: &mut Options) {
    let (syntax, facts) = (&search.calculus.syntax, &search.strategy.facts);
    for &form in &syntax[sort].forms {
        let action = Move::Produce(Production::Form(form));
        match facts.branches(form) {
            0 => options.leaf(action, leaf_weight(size)),
            count => options.branch(action, 1.0, count, size),
        }
    }
}

/// Gives the unknown `term` its `production`, one of `options`, and leaves a task for the parts of that.
pub fn produce<'c>(
    search: &mut RandomSearch<'c>,
    term: &Term,
    scope: &Rc<[Name]>,
    production: Production,
    options: &Options,
    origin: Origin<'c, Label>,
) -> bool {
    let Some(unknown) = search.store.as_unknown(term) else { return false };
    let mut size = origin.label.size - 1;
    let value = match production {
        Production::Value(index) => options.values[index].clone(),
        Production::Form(form) => search.blank(form, origin),
        Production::Entry => {
            let sort = search.store.sort(unknown);
            let Some(collection) = search.calculus.syntax.collection(sort) else { return false };
            let (entry, rest) = (search.blank(collection.entry, origin), search.store.unknown(sort));
            if search.strategy.is_wide {
                // Half the size for each further entry would keep collections short.
                search.add(TaskKind::Any(rest.clone(), scope.clone()), resized(origin, size));
            }
            size = size.min(size / 2);
            search.extended(collection.keyed, entry, rest, origin)
        }
    };
    if !value.is_ground() {
        search.add(TaskKind::Any(value.clone(), scope.clone()), resized(origin, size));
    }
    search.bind(unknown, value)
}
