//! The chart of an Earley parser: which productions have been read how far, over which tokens, and by what ways.

use super::input::Input;
use crate::notation::grammar::{Element, Production, phrase_index};
use std::collections::BTreeMap;
use std::ops::Range;

/// Bounds the memory of the chart, and of the trees read off it, at a few hundred megabytes.
pub const MAX_ITEMS: usize = 8_000_000;
/// Programs seldom need more.
const USUAL_ITEMS_PER_TOKEN: usize = 8;
/// The `previous` of a settled item's link.
const SETTLED: u32 = u32::MAX;

/// How an item got past its last element.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The item before that element.
    pub previous: u32,
    /// The completed item that the element stands for, if it is a phrase; or the innermost of a chain that does.
    pub phrase: u32,
}

/// A production, read up to `dot`, over the tokens from `from` to `to`.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub production: u32,
    pub dot: u32,
    pub from: u32,
    pub to: u32,
    pub link: Link,
}

/// Where the items of one position begin, among all and among those that wait.
#[derive(Clone, Copy)]
pub struct Column {
    pub first_item: u32,
    pub first_waiting: u32,
}

impl Link {
    /// The link of an item whose trees are built already, and kept at `place`.
    pub fn settled(place: usize) -> Link {
        Link { previous: SETTLED, phrase: place as u32 }
    }

    /// Where the trees of its item are kept, if that is settled.
    pub fn settled_at(self) -> Option<usize> {
        (self.previous == SETTLED).then_some(self.phrase as usize)
    }
}

/// The items for the tokens so far.
pub struct Chart<'a> {
    pub input: Input<'a>,
    pub items: Vec<Item>,
    /// Further ways to reach an item: the seeds of ambiguity.
    pub other_links: BTreeMap<u32, Vec<Link>>,
    /// The items that wait for a phrase, with that phrase's index, in order of position.
    pub waiting: Vec<(u32, u32)>,
    /// One for each position so far. Those within a settled item are out of date, and nothing refers to them.
    pub columns: Vec<Column>,
}

impl<'a> Chart<'a> {
    /// A chart with no items.
    pub fn new(input: Input<'a>) -> Chart<'a> {
        // Room that stays unused is never touched, whereas growing would copy the chart again and again.
        let room = (USUAL_ITEMS_PER_TOKEN * input.tokens.len()).next_power_of_two().min(MAX_ITEMS);
        Chart {
            input,
            items: Vec::with_capacity(room),
            other_links: BTreeMap::new(),
            waiting: Vec::with_capacity(room),
            columns: Vec::with_capacity(input.tokens.len() + 1),
        }
    }

    /// What `item` is reading.
    pub fn production(&self, item: Item) -> &'a Production {
        &self.input.grammar.productions[item.production as usize]
    }

    /// The places in `waiting` of the items at `position`.
    pub fn waiting_at(&self, position: u32) -> Range<usize> {
        let end = self.columns.get(position as usize + 1).map(|next| next.first_waiting as usize);
        self.columns[position as usize].first_waiting as usize..end.unwrap_or(self.waiting.len())
    }

    /// Whether the next element of `waiting` can be a phrase by the production of `phrase`.
    pub fn takes(&self, waiting: Item, phrase: Item) -> bool {
        let found = self.production(phrase);
        matches!(self.production(waiting).elements[waiting.dot as usize],
            Element::Phrase(start, lowest, highest) if start == found.head && (lowest..=highest).contains(&found.level))
    }

    /// The one item that takes `phrase`, if it needs nothing more. The whole text may be any phrase at its start.
    pub fn only_taker(&self, phrase: Item) -> Option<u32> {
        let (from, head) = (phrase.from, phrase_index(self.production(phrase).head) as u32);
        let waiting = self.waiting[self.waiting_at(from)]
            .iter()
            .filter(|(wanted, _)| *wanted == head)
            .map(|&(_, item)| item);
        let mut takers = waiting.filter(|&waiting| self.takes(self.items[waiting as usize], phrase));
        let only = takers.next()?;
        if from == 0 || takers.next().is_some() {
            return None;
        }
        let item = self.items[only as usize];
        (item.dot as usize + 1 == self.production(item).elements.len()).then_some(only)
    }
}
