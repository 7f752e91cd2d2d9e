//! Everything that the grammar of a calculus is made from: its sorts, productions, symbols and signatures.

use super::declare::{SortItem, declare_production, declare_sort, declare_symbol, first_word_of};
use super::dots::declare_indices;
use super::feature::{Block, starting_with};
use super::implicit::{declare_implicits, implicit_item};
use super::laws::Units;
use super::layout::{Heading, Region};
use super::signature::{Signature, declare_relation};
use super::{dots, frames, lint, subsort};
use crate::calculus::{Relation, SortKind, Syntax};
use crate::source::Sink;
use crate::term::{FormId, SortId};
use std::collections::BTreeSet;

/// What declarations leave to be read once the grammar is known.
pub struct Declarations<'f> {
    /// The sorts of each `syntax` block.
    pub sorts: Vec<Vec<SortId>>,
    pub subsorts: subsort::Alternatives<'f>,
    pub units: Units<'f>,
    pub relations: Vec<Relation>,
    /// For each `judgment` and `function` block, its signature unless that has an error.
    pub signatures: Vec<Option<Signature<'f>>>,
    /// The notations that have an error, and are declared all the same.
    pub faulty: BTreeSet<FormId>,
}

/// Fills `syntax` with what has no error. Gives `None` if no grammar can be made of that.
pub fn declare<'f>(syntax: &mut Syntax, blocks: &[Block<'f>], sink: &mut Sink) -> Option<Declarations<'f>> {
    let (mut sorts, mut items) = (Vec::new(), Vec::new());
    for block in starting_with(blocks, &["syntax"]) {
        let declared = sorts_of(syntax, block.whole, sink);
        sorts.push(declared.iter().map(|item| item.sort).collect());
        items.extend(declared);
    }
    let all_items =
        starting_with(blocks, &["syntax"]).flat_map(|block| Heading::of(block.whole).rest.items());
    sink.each(all_items.filter_map(implicit_item), |names, _| declare_implicits(syntax, names));
    let mut units = Units::new();
    for item in &items {
        if syntax[item.sort].kind != SortKind::Subset {
            productions_of(syntax, item, &mut units, sink);
        }
    }
    let subsorts = subsort::collect(syntax, &items);
    subsort::mark_contexts(syntax, &subsorts);
    sink.each(starting_with(blocks, &["symbols"]).flat_map(|block| block.body.items()), |item, sink| {
        declare_symbol(syntax, item).inspect_err(|_| sink.lose_notation(None))
    });
    let (mut relations, mut signatures) = (Vec::new(), Vec::new());
    for block in starting_with(blocks, &["judgment", "function"]) {
        signatures.push(signature_of(syntax, &mut relations, block.whole, sink));
    }
    let faulty = lint::check_declarations(syntax, sink)?;
    frames::mark_frames(syntax, &subsorts);
    dots::derive_columns(syntax);
    (!sink.is_full()).then_some(Declarations { sorts, subsorts, units, relations, signatures, faulty })
}

fn sorts_of<'f>(syntax: &mut Syntax, block: Region<'f>, sink: &mut Sink) -> Vec<SortItem<'f>> {
    let mut declared = Vec::new();
    sink.each(Heading::of(block).rest.items(), |item, sink| {
        if implicit_item(item).is_some()
            || declare_indices(syntax, item).inspect_err(|_| sink.lose_notation(None))?
        {
            return Ok(());
        }
        let count = syntax.sorts.len();
        match sink.recover(declare_sort(syntax, item)) {
            Some(sort) => declared.push(sort),
            None => {
                syntax.sorts.truncate(count);
                syntax.stems.retain(|_, sort| usize::from(sort.0) < count);
                item.split_once("::=").map_or(item, |(names, _)| names).lose_names(sink);
                sink.lose_notation(None);
            }
        }
        Ok(())
    });
    declared
}

/// How many sorts and notations there are, so that those of a faulty declaration can be taken back.
struct Extent {
    sorts: usize,
    forms: usize,
}

impl Extent {
    fn of(syntax: &Syntax) -> Extent {
        Extent { sorts: syntax.sorts.len(), forms: syntax.forms.len() }
    }

    fn restore(self, syntax: &mut Syntax) {
        syntax.sorts.truncate(self.sorts);
        syntax.forms.truncate(self.forms);
        for sort in &mut syntax.sorts {
            if matches!(&sort.kind, SortKind::Collection(list) if usize::from(list.entry.0) >= self.forms) {
                (sort.kind, sort.index) = (SortKind::Tree, None);
            }
        }
    }
}

fn productions_of<'f>(syntax: &mut Syntax, item: &SortItem<'f>, units: &mut Units<'f>, sink: &mut Sink) {
    sink.each(&item.alternatives, |&alternative, sink| {
        let before = Extent::of(syntax);
        if sink.recover(declare_production(syntax, item, alternative, units)).is_none() {
            before.restore(syntax);
            // A map or list can be written without the words of its entries.
            let is_whole_sort = alternative.text().starts_with('<');
            sink.lose_notation(first_word_of(syntax, alternative).filter(|_| !is_whole_sort));
            if is_whole_sort {
                sink.lose_name(syntax[item.sort].name.as_str());
                for stem in &syntax[item.sort].stems {
                    sink.lose_name(stem.as_str());
                }
            }
        }
        Ok(())
    });
}

fn signature_of<'f>(
    syntax: &mut Syntax,
    relations: &mut Vec<Relation>,
    block: Region<'f>,
    sink: &mut Sink,
) -> Option<Signature<'f>> {
    let before = Extent::of(syntax);
    let signature = sink.recover(declare_relation(syntax, relations, block));
    if signature.is_none() {
        before.restore(syntax);
        let heading = Heading::of(block.paragraphs()[0]).rest;
        // A short form need not have the words of the full one.
        let is_known = heading.text().starts_with(':') && heading.words().all(|word| word.text() != "short");
        sink.lose_notation(if is_known { first_word_of(syntax, heading.after(1)) } else { None });
        block.lose_names(sink);
    }
    signature
}
