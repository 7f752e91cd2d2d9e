//! Keeps the chart small. When only one item can take the next token, every reading of the text passes
//! through it. So its trees are built at once, and all else that the chart has within its span is dropped.

use super::chart::{Chart, Item, Link};
use super::forest::{Forest, Settled};

/// Fewer items are not worth dropping.
const LEAST_DROPPED: usize = 16;

/// Settles the item at `index`, the only one that takes the next token, and gives its new index.
pub fn settle(chart: &mut Chart, index: u32, settled: &mut Settled) -> u32 {
    let item = chart.items[index as usize];
    let Some(&within) = chart.columns.get(item.from as usize + 1) else { return index };
    let dropped = chart.items.len() - within.first_item as usize;
    if dropped < LEAST_DROPPED || settled.ambiguity.is_some() {
        return index;
    }
    let parts = Forest::new(chart, settled).parts(index).unwrap_or_else(|ambiguity| {
        settled.ambiguity = Some(ambiguity);
        Vec::new()
    });
    let index = within.first_item;
    settled.dropped += dropped - 1;
    chart.items.truncate(index as usize);
    chart.waiting.truncate(within.first_waiting as usize);
    chart.other_links.split_off(&index);
    while settled.parts.pop_if(|(inner, _)| *inner >= index).is_some() {}

    let link = Link::settled(settled.parts.len());
    chart.items.push(Item { link, ..item });
    settled.parts.push((index, parts));
    index
}
