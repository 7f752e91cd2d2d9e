//! Right recursion in linear time, by Leo's method. In `a; b; c; …`, the end of each part completes every
//! phrase that is open. Where each of those has just one item waiting for it, only the outermost is made,
//! and [`super::forest`] retraces the others if the text really ends there.

use super::chart::{Chart, Item};
use crate::notation::grammar::{Element, phrase_index};
use rustc_hash::FxHashMap;

/// A shorter chain is completed phrase by phrase, so that an ambiguity is reported where it is.
const LONG: u32 = 32;

/// A phrase that has been completed: where it starts, its index, and its level.
type Start = (u32, u32, u8);

/// The waiting item at the outer end of a chain, and how many lead there.
type End = (u32, u32);

/// Where the completion of a phrase leads, if each step has no alternative.
#[derive(Default)]
pub struct Chains(FxHashMap<Start, End>);

fn start_of(chart: &Chart, phrase: Item) -> Start {
    let production = chart.production(phrase);
    (phrase.from, phrase_index(production.head) as u32, production.level)
}

impl Chains {
    /// The waiting item at the outer end of the long chain that `phrase` completes, if there is one.
    pub fn shortcut(&mut self, chart: &Chart, phrase: Item) -> Option<u32> {
        // The readings of the innermost part are first merged in the usual way.
        let production = chart.production(phrase);
        if phrase.from == phrase.to || !matches!(production.elements[..], [_, .., Element::Phrase(..)]) {
            return None;
        }
        let (mut steps, mut inner) = (Vec::new(), phrase);
        let mut end = loop {
            let Some(taker) = chart.only_taker(inner) else { break None };
            if let Some(&known) = self.0.get(&start_of(chart, inner)) {
                break Some(known);
            }
            steps.push((start_of(chart, inner), taker));
            inner = chart.items[taker as usize];
        };
        for (start, taker) in steps.into_iter().rev() {
            let longer = end.map_or((taker, 1), |(outermost, length)| (outermost, length + 1));
            self.0.insert(start, longer);
            end = Some(longer);
        }
        end.filter(|&(_, length)| length >= LONG).map(|(outermost, _)| outermost)
    }
}
