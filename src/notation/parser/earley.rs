//! An Earley recogniser. Calculi declare arbitrary mixfix notation, so the parser must take any
//! context-free grammar and keep every reading, for [`super::forest`] to compare.

use super::chains::Chains;
use super::chart::{Chart, Column, Item, Link, MAX_ITEMS};
use super::forest::{Forest, Settled};
use super::input::Input;
use super::settle::settle;
use super::unexpected::Unexpected;
use crate::calculus::Expr;
use crate::notation::grammar::{Candidates, Element, Start, phrase_index};
use crate::source::Diagnostic;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A few ways to reach an item are enough to show an ambiguity, and all could be cubically many.
const MAX_OTHER_LINKS: usize = 8;

const NO_LINK: Link = Link { previous: 0, phrase: 0 };

/// The one reading of a text.
pub struct Parsed {
    pub tree: Expr,
    /// Whether one of two equally direct readings was kept for having been found first.
    pub has_tie: bool,
}

/// Reads `input` as `start`, by the productions among `candidates`.
pub fn parse(input: Input, candidates: &Candidates, start: Start) -> Result<Parsed, Diagnostic> {
    let start = match start {
        Start::Sort(sort) => Start::Sort(input.syntax.base(sort)),
        other => other,
    };
    let (mut recogniser, mut settled) = (Recogniser::new(input, candidates), Settled::default());
    let roots = recogniser.recognise(start, &mut settled)?;
    if let Some(ambiguity) = settled.ambiguity {
        return Err(*ambiguity);
    }
    let tree = Forest::new(&recogniser.chart, &mut settled).only_tree(&roots).map_err(|error| *error)?;
    Ok(Parsed { tree, has_tie: settled.has_tie })
}

/// Fills a chart, one position after another.
struct Recogniser<'a> {
    chart: Chart<'a>,
    candidates: &'a Candidates,
    chains: Chains,
    /// For each phrase, its last prediction: the position plus one, and the range of levels.
    last_prediction: Vec<(u32, u8, u8)>,
    /// The items at the current position.
    current: FxHashMap<(u32, u32, u32), u32>,
    /// Which candidates have been started at which position, plus one.
    predicted: Vec<u32>,
    /// The terminals that did not fit the current token.
    expected: Vec<&'a Element>,
}

impl<'a> Recogniser<'a> {
    fn new(input: Input<'a>, candidates: &'a Candidates) -> Recogniser<'a> {
        Recogniser {
            chart: Chart::new(input),
            candidates,
            chains: Chains::default(),
            last_prediction: vec![(0, 0, 0); candidates.phrases()],
            current: FxHashMap::default(),
            predicted: vec![0; candidates.productions.len()],
            expected: Vec::new(),
        }
    }

    /// The completed items that read all the tokens as `start`.
    fn recognise(&mut self, start: Start, settled: &mut Settled) -> Result<Vec<u32>, Diagnostic> {
        let input = self.chart.input;
        let mut scanned: Vec<u32> = Vec::new();
        let mut position = 0;
        loop {
            let first = self.chart.items.len();
            self.current.clear();
            self.expected.clear();
            let column = Column { first_item: first as u32, first_waiting: self.chart.waiting.len() as u32 };
            self.chart.columns.push(column);
            if position == 0 {
                self.predict(start, 0, u8::MAX, 0);
            }
            for previous in scanned.drain(..) {
                self.advance(Link { previous, phrase: 0 }, position);
            }
            self.close(first, position, &mut scanned);
            if settled.dropped + self.chart.items.len() > MAX_ITEMS {
                return Err(input
                    .source
                    .at(input.span_at(position))
                    .error("this text is too large to parse"));
            }
            if let [only] = &mut scanned[..] {
                *only = settle(&mut self.chart, *only, settled);
            }
            if !scanned.is_empty() {
                position += 1;
                continue;
            }
            let roots = self.roots(first, start);
            let could_end = !roots.is_empty();
            if could_end && position as usize == input.tokens.len() {
                return Ok(roots);
            }
            return Err(Unexpected { input, position, expected: &self.expected, could_end }.error());
        }
    }

    /// The items from `first` on that read all the tokens so far as `start`.
    fn roots(&self, first: usize, start: Start) -> Vec<u32> {
        let is_root = |&index: &u32| {
            let item = self.chart.items[index as usize];
            let production = self.chart.production(item);
            item.from == 0 && production.head == start && item.dot as usize == production.elements.len()
        };
        (first as u32..self.chart.items.len() as u32).filter(is_root).collect()
    }

    /// Predicts and completes until the items at `position`, which begin at `first`, are all there.
    fn close(&mut self, first: usize, position: u32, scanned: &mut Vec<u32>) {
        let mut empty_phrases: SmallVec<[u32; 4]> = SmallVec::new();
        let mut index = first as u32;
        while let Some(&item) = self.chart.items.get(index as usize) {
            let production = self.chart.production(item);
            match production.elements.get(item.dot as usize) {
                None => {
                    if item.from == position {
                        empty_phrases.push(index);
                    }
                    let head = phrase_index(production.head) as u32;
                    if let Some(previous) = self.chains.shortcut(&self.chart, item) {
                        self.advance(Link { previous, phrase: index }, position);
                    } else {
                        for slot in self.chart.waiting_at(item.from) {
                            let (wanted, previous) = self.chart.waiting[slot];
                            if wanted == head {
                                self.complete(Link { previous, phrase: index }, position);
                            }
                        }
                    }
                }
                Some(&Element::Phrase(start, lowest, highest)) => {
                    self.chart.waiting.push((phrase_index(start) as u32, index));
                    self.predict(start, lowest, highest, position);
                    for &phrase in &empty_phrases {
                        self.complete(Link { previous: index, phrase }, position);
                    }
                }
                Some(element) if !self.chart.input.fits(element, position) => self.expected.push(element),
                Some(Element::Gap | Element::AfterBracket) => {
                    self.advance(Link { previous: index, phrase: 0 }, position)
                }
                Some(_) => scanned.push(index),
            }
            index += 1;
        }
    }

    fn predict(&mut self, start: Start, lowest: u8, highest: u8, position: u32) {
        let last = &mut self.last_prediction[phrase_index(start)];
        if last.0 > position && last.1 <= lowest && highest <= last.2 {
            return;
        }
        *last = (position + 1, lowest, highest);
        for place in self.candidates.of(phrase_index(start)) {
            let (_, index) = self.candidates.productions[place];
            let production = &self.chart.input.grammar.productions[index as usize];
            if self.predicted[place] > position || !(lowest..=highest).contains(&production.level) {
                continue;
            }
            self.predicted[place] = position + 1;
            match production.elements.first() {
                Some(element)
                    if !matches!(element, Element::Phrase(..))
                        && !self.chart.input.fits(element, position) =>
                {
                    self.expected.push(element)
                }
                _ => self.chart.items.push(Item {
                    production: index,
                    dot: 0,
                    from: position,
                    to: position,
                    link: NO_LINK,
                }),
            }
        }
    }

    fn complete(&mut self, link: Link, position: u32) {
        if self.chart.takes(self.chart.items[link.previous as usize], self.chart.items[link.phrase as usize])
        {
            self.advance(link, position);
        }
    }

    fn advance(&mut self, link: Link, position: u32) {
        let previous = self.chart.items[link.previous as usize];
        let item = Item { dot: previous.dot + 1, to: position, link, ..previous };
        let next = self.chart.items.len() as u32;
        let index = *self.current.entry((item.production, item.dot, item.from)).or_insert(next);
        if index == next {
            self.chart.items.push(item);
        } else {
            let links = self.chart.other_links.entry(index).or_default();
            if links.len() < MAX_OTHER_LINKS {
                links.push(link);
            }
        }
    }
}
