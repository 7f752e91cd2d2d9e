//! An Earley recogniser. Calculi declare arbitrary mixfix notation, so the parser must take any
//! context-free grammar and keep every reading, for [`super::forest`] to compare.

use super::forest::Forest;
use super::grammar::{Element, Production, phrase_index};
use super::lexer::{Token, is_opening_bracket, is_word_char};
use super::relevance::Candidates;
use super::settle::Settled;
use super::{Definitions, Dialect, Grammar, Start, chains};
use crate::calculus::{Expr, Kind, Piece, Syntax};
use crate::source::{Diagnostic, Source, Span};
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Bounds the memory of the chart, and of the trees read off it, at a few hundred megabytes.
const MAX_ITEMS: usize = 8_000_000;
/// Programs seldom need more.
const USUAL_ITEMS_PER_TOKEN: usize = 8;

/// How an item got past its last element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The item before that element.
    pub previous: u32,
    /// The completed item that the element stands for, if it is a phrase; or the innermost of a chain that does.
    pub phrase: u32,
}

/// A production, read up to `dot`, over the tokens from `from` to `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub production: u32,
    pub dot: u32,
    pub from: u32,
    pub to: u32,
    pub link: Link,
}

/// Where the items of one position begin, among all and among those that wait.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub first_item: u32,
    pub first_waiting: u32,
}

pub(super) struct Chart<'a> {
    pub grammar: &'a Grammar,
    pub syntax: &'a Syntax,
    pub source: &'a Arc<Source>,
    pub definitions: &'a Definitions,
    pub tokens: &'a [Token],
    candidates: &'a Candidates,
    pub items: Vec<Item>,
    /// Further ways to reach an item: the seeds of ambiguity.
    pub other_links: BTreeMap<u32, Vec<Link>>,
    /// The items that wait for a phrase, with that phrase's index, in order of position.
    pub waiting: Vec<(u32, u32)>,
    /// Where the completion of a phrase leads, if each step has no alternative.
    pub chains: FxHashMap<chains::Start, chains::End>,
    /// One for each position so far. Those within a settled item are out of date, and nothing refers to them.
    pub columns: Vec<Column>,
    /// For each phrase, its last prediction: the position plus one, and the range of levels.
    last_prediction: Vec<(u32, u8, u8)>,
    /// The items at the current position.
    current: FxHashMap<(u32, u32, u32), u32>,
    /// Which candidates have been started at which position, plus one.
    predicted: Vec<u32>,
    /// The terminals that did not fit the current token.
    expected: Vec<Element>,
}

const NO_LINK: Link = Link { previous: 0, phrase: 0 };

impl Grammar {
    /// Parses the text at `span`, which must have exactly one reading as `start`.
    pub fn parse(
        &self,
        syntax: &Syntax,
        source: &Arc<Source>,
        span: Span,
        start: Start,
    ) -> Result<Expr, Diagnostic> {
        self.parse_with(syntax, source, span, start, &Definitions::default())
    }

    /// Parses text in [`Dialect::Query`]. A program may use the words of judgments as names, so its terms
    /// must be readable here too.
    pub fn parse_query(
        syntax: &Syntax,
        source: &Arc<Source>,
        span: Span,
        start: Start,
    ) -> Result<Expr, Diagnostic> {
        let grammar = Grammar::new(syntax, Dialect::Query);
        let strict = grammar.parse(syntax, source, span, start);
        strict.or_else(|error| {
            grammar.with_soft_keywords().parse(syntax, source, span, start).map_err(|_| error)
        })
    }

    /// Like [`Grammar::parse`], where `definitions` are in scope.
    pub fn parse_with(
        &self,
        syntax: &Syntax,
        source: &Arc<Source>,
        span: Span,
        start: Start,
        definitions: &Definitions,
    ) -> Result<Expr, Diagnostic> {
        let tokens = self.lexicon.tokens(source, span)?;
        let read = |candidates: &Candidates| {
            Chart::new(self, syntax, source, definitions, &tokens, candidates).read(start, span)
        };
        // A fault is described, and a tie is broken, as the whole grammar has it.
        if tokens.len() < self.productions.len()
            && let Ok((tree, false)) = read(&self.relevant_to(&tokens))
        {
            return Ok(tree);
        }
        read(&self.all).map(|(tree, _)| tree)
    }

    /// Whether [`Grammar::parse`] accepts the text. It costs less than a fault does.
    pub fn accepts(&self, syntax: &Syntax, source: &Arc<Source>, span: Span, start: Start) -> bool {
        self.lexicon.tokens(source, span).is_ok_and(|tokens| {
            let (definitions, candidates) = (Definitions::default(), self.relevant_to(&tokens));
            Chart::new(self, syntax, source, &definitions, &tokens, &candidates).read(start, span).is_ok()
        })
    }
}

impl<'a> Chart<'a> {
    fn new(
        grammar: &'a Grammar,
        syntax: &'a Syntax,
        source: &'a Arc<Source>,
        definitions: &'a Definitions,
        tokens: &'a [Token],
        candidates: &'a Candidates,
    ) -> Chart<'a> {
        // Room that stays unused is never touched, whereas growing would copy the chart again and again.
        let room = (USUAL_ITEMS_PER_TOKEN * tokens.len()).next_power_of_two().min(MAX_ITEMS);
        Chart {
            grammar,
            syntax,
            source,
            definitions,
            tokens,
            candidates,
            items: Vec::with_capacity(room),
            other_links: BTreeMap::new(),
            waiting: Vec::with_capacity(room),
            chains: FxHashMap::default(),
            columns: Vec::with_capacity(tokens.len() + 1),
            last_prediction: vec![(0, 0, 0); candidates.phrases()],
            current: FxHashMap::default(),
            predicted: vec![0; candidates.productions.len()],
            expected: Vec::new(),
        }
    }

    /// The one tree of the tokens, and whether it rests on a tie.
    fn read(mut self, start: Start, span: Span) -> Result<(Expr, bool), Diagnostic> {
        let start = match start {
            Start::Sort(sort) => Start::Sort(self.syntax.base(sort)),
            other => other,
        };
        let settled = &mut Settled::default();
        let roots = self.recognise(start, span, settled)?;
        let tree =
            settled.ambiguity.take().map_or_else(|| Forest::new(&self, settled).only_tree(&roots), Err);
        Ok((tree.map_err(|error| *error)?, settled.has_tie))
    }

    pub fn production(&self, item: Item) -> &'a Production {
        &self.grammar.productions[item.production as usize]
    }

    /// The completed items that read all the tokens as `start`.
    fn recognise(&mut self, start: Start, span: Span, settled: &mut Settled) -> Result<Vec<u32>, Diagnostic> {
        let mut scanned: Vec<u32> = Vec::new();
        let mut position = 0;
        loop {
            let first = self.items.len();
            self.current.clear();
            self.expected.clear();
            self.columns.push(Column { first_item: first as u32, first_waiting: self.waiting.len() as u32 });
            if position == 0 {
                self.predict(start, 0, u8::MAX, 0);
            }
            for previous in scanned.drain(..) {
                self.advance(Link { previous, phrase: 0 }, position);
            }
            self.close(first, position, &mut scanned);
            if settled.dropped + self.items.len() > MAX_ITEMS {
                return Err(self
                    .source
                    .at(self.span_at(position, span))
                    .error("this text is too large to parse"));
            }
            if let [only] = &mut scanned[..] {
                *only = self.settle(*only, settled);
            }
            if !scanned.is_empty() {
                position += 1;
                continue;
            }
            let is_root = |item: Item| {
                let production = self.production(item);
                item.from == 0 && production.head == start && item.dot as usize == production.elements.len()
            };
            let roots: Vec<u32> = (first..self.items.len())
                .filter(|&index| is_root(self.items[index]))
                .map(|index| index as u32)
                .collect();
            if position as usize == self.tokens.len() && !roots.is_empty() {
                return Ok(roots);
            }
            return Err(self.unexpected(position, span, !roots.is_empty()));
        }
    }

    /// Predicts and completes until the items at `position`, which begin at `first`, are all there.
    fn close(&mut self, first: usize, position: u32, scanned: &mut Vec<u32>) {
        let mut empty_phrases: SmallVec<[u32; 4]> = SmallVec::new();
        let mut index = first as u32;
        while let Some(&item) = self.items.get(index as usize) {
            let production = self.production(item);
            match production.elements.get(item.dot as usize) {
                None => {
                    if item.from == position {
                        empty_phrases.push(index);
                    }
                    let head = phrase_index(production.head) as u32;
                    if let Some(previous) = self.shortcut(item) {
                        self.advance(Link { previous, phrase: index }, position);
                    } else {
                        for slot in self.waiting_at(item.from) {
                            let (wanted, previous) = self.waiting[slot];
                            if wanted == head {
                                self.complete(Link { previous, phrase: index }, position);
                            }
                        }
                    }
                }
                Some(&Element::Phrase(start, lowest, highest)) => {
                    self.waiting.push((phrase_index(start) as u32, index));
                    self.predict(start, lowest, highest, position);
                    for &phrase in &empty_phrases {
                        self.complete(Link { previous: index, phrase }, position);
                    }
                }
                Some(&element) if !self.fits(element, position) => self.expected.push(element),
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
            let production = &self.grammar.productions[index as usize];
            if self.predicted[place] > position || !(lowest..=highest).contains(&production.level) {
                continue;
            }
            self.predicted[place] = position + 1;
            match production.elements.first() {
                Some(&element)
                    if !matches!(element, Element::Phrase(..)) && !self.fits(element, position) =>
                {
                    self.expected.push(element)
                }
                _ => self.items.push(Item {
                    production: index,
                    dot: 0,
                    from: position,
                    to: position,
                    link: NO_LINK,
                }),
            }
        }
    }

    /// The places in `waiting` of the items at `position`.
    pub fn waiting_at(&self, position: u32) -> std::ops::Range<usize> {
        let end = self.columns.get(position as usize + 1).map(|next| next.first_waiting as usize);
        self.columns[position as usize].first_waiting as usize..end.unwrap_or(self.waiting.len())
    }

    /// Whether the next element of `waiting` can be a phrase by the production of `phrase`.
    pub fn takes(&self, waiting: Item, phrase: Item) -> bool {
        let found = self.production(phrase);
        matches!(self.production(waiting).elements[waiting.dot as usize],
            Element::Phrase(start, lowest, highest) if start == found.head && (lowest..=highest).contains(&found.level))
    }

    fn complete(&mut self, link: Link, position: u32) {
        if self.takes(self.items[link.previous as usize], self.items[link.phrase as usize]) {
            self.advance(link, position);
        }
    }

    fn advance(&mut self, link: Link, position: u32) {
        let previous = self.items[link.previous as usize];
        let item = Item { dot: previous.dot + 1, to: position, link, ..previous };
        let next = self.items.len() as u32;
        let index = *self.current.entry((item.production, item.dot, item.from)).or_insert(next);
        if index == next {
            self.items.push(item);
        } else {
            let links = self.other_links.entry(index).or_default();
            // A few are enough to show an ambiguity, and all could be cubically many.
            if links.len() < 8 {
                links.push(link);
            }
        }
    }

    /// Whether an abbreviation has this spelling, in whose terms a variable of sort `name` can stand.
    fn is_hidden(&self, text: Symbol, name: SortId) -> bool {
        let abbreviated =
            self.syntax.sort_ids().filter(|&sort| self.definitions.abbreviations.contains_key(&(text, sort)));
        abbreviated
            .flat_map(|sort| self.syntax.sorts_within(sort))
            .any(|sort| self.syntax.variable_form(sort, name).is_some())
    }

    fn fits(&self, element: Element, position: u32) -> bool {
        let token = self.tokens.get(position as usize);
        match element {
            Element::AfterBracket => {
                position > 0 && is_opening_bracket(self.tokens[position as usize - 1].text.as_str())
            }
            Element::Gap => token.is_some_and(|token| token.after_gap),
            Element::Word(word) => token.is_some_and(|token| token.text == word),
            _ => token.is_some_and(|token| self.leaf(element, token).is_some()),
        }
    }

    /// What `token` is when read as `element`.
    pub fn leaf(&self, element: Element, token: &Token) -> Option<Kind> {
        let text = token.text.as_str();
        if element == Element::Int {
            return text.parse().ok().map(Kind::Int);
        }
        if element == Element::Text {
            let (_, value) = text.starts_with('"').then(|| super::literal::read(text).ok())??;
            return Some(Kind::Text(crate::term::Symbol::new(&value)));
        }
        if token.is_reserved {
            return None;
        }
        let meta_within =
            |base: SortId| self.syntax.metavariable(text).filter(|&sort| self.syntax.base(sort) == base);
        match element {
            Element::Meta(base) => meta_within(base).map(|sort| Kind::Meta(token.text, sort)),
            Element::Context(sort) => {
                (self.syntax.metavariable(text) == Some(sort)).then_some(Kind::Meta(token.text, sort))
            }
            Element::Wild(sort) => (text == "_").then_some(Kind::Wild(sort)),
            Element::Placeholder(sort) => {
                (text == "_" || meta_within(sort).is_some()).then_some(Kind::Wild(sort))
            }
            Element::Name(sort) => {
                let is_number = self.grammar.lexicon.reads_as_integer(text);
                (text.chars().all(is_word_char) && !is_number && !self.is_hidden(token.text, sort))
                    .then_some(Kind::Name(token.text, sort))
            }
            Element::Abbreviation(sort) => self
                .definitions
                .abbreviations
                .contains_key(&(token.text, sort))
                .then_some(Kind::Abbreviation(token.text, sort)),
            _ => None,
        }
    }

    fn span_at(&self, position: u32, whole: Span) -> Span {
        let end = self.tokens.last().map_or(whole.start(), |token| token.span.end());
        self.tokens.get(position as usize).map_or(Span::new(end, end), |token| token.span)
    }

    fn unexpected(&self, position: u32, whole: Span, could_end: bool) -> Diagnostic {
        let describe = |element: &Element| match *element {
            Element::Word(word) => Some(format!("`{word}`")),
            Element::Meta(sort) => Some(format!("a metavariable of sort {}", self.syntax[sort].name)),
            Element::Name(_) => Some("a name".to_owned()),
            Element::Int => Some("an integer".to_owned()),
            Element::Text => Some("a string".to_owned()),
            _ => None,
        };
        let mut expected: Vec<String> = self.expected.iter().filter_map(describe).collect();
        expected.sort_by_key(|text| (text.starts_with('`'), text.clone()));
        expected.dedup();
        if expected.len() > 14 {
            expected.truncate(12);
            expected.push("others".to_owned());
        }
        expected.extend(could_end.then(|| "nothing more".to_owned()));
        let place = self.source.at(self.span_at(position, whole));
        let token = self.tokens.get(position as usize);
        let error =
            place.error(token.map_or("the text ends too early".to_owned(), |token| self.complaint(token)));
        let error = match expected.split_last() {
            Some((last, [])) => error.note(format!("expected {last}")),
            Some((last, others)) => error.note(format!("expected {} or {last}", others.join(", "))),
            None => error,
        };
        let keywords = self.expected.iter().filter_map(|element| match element {
            Element::Word(word) => Some(word.as_str()),
            _ => None,
        });
        let advice = token
            .filter(|_| self.grammar.dialect == Dialect::Rules)
            .and_then(|token| self.advice(token, &keywords.clone().collect::<Vec<_>>(), could_end));
        let error = advice.into_iter().fold(error, Diagnostic::note);
        let abbreviations = self.definitions.abbreviations.keys().map(|(name, _)| name.as_str());
        error.suggest(
            token.filter(|token| !token.is_reserved).map_or("", |token| token.text.as_str()),
            keywords.chain(abbreviations),
        )
    }

    /// The slip that most often puts `token` where a rule cannot have it: a letter that was never
    /// declared a metavariable, or one space where a gap belongs.
    fn advice(&self, token: &Token, keywords: &[&str], could_end: bool) -> Option<String> {
        let text = token.text.as_str();
        let wanted = keywords.iter().copied().filter(|_| self.syntax.metavariable(text).is_some());
        let letter = wanted.filter(|_| keywords.len() == 1).chain([text]).find_map(|word| {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
            let piece = Piece::Word(Symbol::new(word));
            let mut forms = self.syntax.forms.iter().filter(|form| form.items.len() > 1);
            let form = forms.find(|form| form.items.iter().any(|item| item.piece == piece))?;
            (stem.len() == 1 && stem.chars().all(char::is_alphabetic)).then_some((word, stem, &form.place))
        });
        if let Some((word, stem, place)) = letter {
            return Some(format!(
                "`{word}` is a keyword of the notation at {place}; \
                 for a metavariable, list `{stem}` after the name of its sort"
            ));
        }
        match text {
            _ if token.after_gap || !could_end => None,
            "where" | "when" | "by" => Some(format!("two spaces, or a line break, come before `{text}`")),
            _ => (self.expected.contains(&Element::Gap))
                .then(|| "two spaces, or a line break, separate one premise from the next".to_owned()),
        }
    }

    fn complaint(&self, token: &Token) -> String {
        let text = token.span.of(self.source.text());
        if self.grammar.dialect != Dialect::Rules || token.is_reserved || text == "_" {
            return format!("unexpected `{text}`");
        }
        match self.syntax.metavariable(text) {
            Some(sort) => format!("`{text}` has sort {}, which does not fit here", self.syntax[sort].name),
            None => format!("`{text}` is not a metavariable, nor part of any notation"),
        }
    }
}
