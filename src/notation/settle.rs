//! Keeps the chart small. When only one item can take the next token, every reading of the text passes
//! through it. So its trees are built at once, and all else that the chart has within its span is dropped.

use super::earley::{Chart, Item, Link};
use super::forest::Forest;
use crate::calculus::Expr;
use crate::source::Diagnostic;

/// Fewer items are not worth dropping.
const LEAST_DROPPED: usize = 16;

/// The `previous` of a settled item's link. Its `phrase` is a place in [`Settled::parts`].
const SETTLED: u32 = u32::MAX;

/// What has been read off the chart so far.
#[derive(Default)]
pub(super) struct Settled {
    /// Each settled item, in order, with the trees of its elements.
    pub parts: Vec<(u32, Vec<Expr>)>,
    /// How many items were dropped.
    pub dropped: usize,
    /// How many items and trees were read for the sake of comparisons.
    pub compared: usize,
    /// Whether one of two equally direct readings was kept for having been found first.
    pub has_tie: bool,
    /// The first ambiguity. It is reported only if the whole text can be read.
    pub ambiguity: Option<Box<Diagnostic>>,
}

impl Item {
    /// Its place in [`Settled::parts`], if it has one.
    pub fn settled(self) -> Option<usize> {
        (self.link.previous == SETTLED).then_some(self.link.phrase as usize)
    }
}

impl Chart<'_> {
    /// Settles the item at `index`, the only one that takes the next token, and gives its new index.
    pub(super) fn settle(&mut self, index: u32, settled: &mut Settled) -> u32 {
        let item = self.items[index as usize];
        let Some(&within) = self.columns.get(item.from as usize + 1) else { return index };
        let dropped = self.items.len() - within.first_item as usize;
        if dropped < LEAST_DROPPED || settled.ambiguity.is_some() {
            return index;
        }
        let parts = Forest::new(self, settled).parts(index).unwrap_or_else(|ambiguity| {
            settled.ambiguity = Some(ambiguity);
            Vec::new()
        });
        let index = within.first_item;
        settled.dropped += dropped - 1;
        self.items.truncate(index as usize);
        self.waiting.truncate(within.first_waiting as usize);
        self.other_links.split_off(&index);
        while settled.parts.pop_if(|(inner, _)| *inner >= index).is_some() {}

        let link = Link { previous: SETTLED, phrase: settled.parts.len() as u32 };
        self.items.push(Item { link, ..item });
        settled.parts.push((index, parts));
        index
    }
}
