//! Right recursion in linear time, by Leo's method. In `a; b; c; …`, the end of each part completes every
//! phrase that is open. Where each of those has just one item waiting for it, only the outermost is made,
//! and [`super::forest`] retraces the others if the text really ends there.

use super::earley::{Chart, Item};
use super::grammar::{Element, phrase_index};

/// A shorter chain is completed phrase by phrase, so that an ambiguity is reported where it is.
const LONG: u32 = 32;

/// A phrase that has been completed: where it starts, its index, and its level.
pub(super) type Start = (u32, u32, u8);

/// The waiting item at the outer end of a chain, and how many lead there.
pub(super) type End = (u32, u32);

impl Chart<'_> {
    fn start_of(&self, phrase: Item) -> Start {
        let production = self.production(phrase);
        (phrase.from, phrase_index(production.head) as u32, production.level)
    }

    /// The one item that takes `phrase`, if it needs nothing more. The whole text may be any phrase at its start.
    pub(super) fn only_taker(&self, phrase: Item) -> Option<u32> {
        let (from, head, _) = self.start_of(phrase);
        let waiting = self.waiting[self.waiting_at(from)]
            .iter()
            .filter(|(wanted, _)| *wanted == head)
            .map(|&(_, item)| item);
        let mut takers = waiting.filter(|&waiting| self.takes(self.items[waiting as usize], phrase));
        let only = takers.next().filter(|_| from > 0 && takers.next().is_none())?;
        let item = self.items[only as usize];
        (item.dot as usize + 1 == self.production(item).elements.len()).then_some(only)
    }

    /// The waiting item at the outer end of the long chain that `phrase` completes, if there is one.
    pub(super) fn shortcut(&mut self, phrase: Item) -> Option<u32> {
        // The readings of the innermost part are first merged in the usual way.
        let production = self.production(phrase);
        if phrase.from == phrase.to || !matches!(production.elements[..], [_, .., Element::Phrase(..)]) {
            return None;
        }
        let (mut steps, mut inner) = (Vec::new(), phrase);
        let mut end = loop {
            let Some(taker) = self.only_taker(inner) else { break None };
            if let Some(&known) = self.chains.get(&self.start_of(inner)) {
                break Some(known);
            }
            steps.push((self.start_of(inner), taker));
            inner = self.items[taker as usize];
        };
        for (start, taker) in steps.into_iter().rev() {
            let longer = end.map_or((taker, 1), |(outermost, length)| (outermost, length + 1));
            self.chains.insert(start, longer);
            end = Some(longer);
        }
        end.filter(|&(_, length)| length >= LONG).map(|(outermost, _)| outermost)
    }
}
