//! The layout of rule files and goal files: comments, blocks, items and words, before any notation is known.

use crate::source::{Diagnostic, Place, Sink, Source, Span};
use std::sync::Arc;

/// Overwrites comments. It counts as white space, but a line that has it is not blank.
const COMMENT: char = '\x0b';

/// A rule, property or goal file.
pub struct File {
    source: Arc<Source>,
    /// The text with comments overwritten, byte for byte.
    masked: String,
    /// Where it was found, which paths in it are relative to.
    pub origin: Option<super::location::Location>,
}

impl File {
    /// A file in which a `#` between double quotes starts no comment.
    pub fn new(source: Arc<Source>) -> File {
        File::masking(source, true)
    }

    /// A file in which every `#` starts a comment.
    pub fn without_strings(source: Arc<Source>) -> File {
        File::masking(source, false)
    }

    fn masking(source: Arc<Source>, has_strings: bool) -> File {
        let mut masked = String::with_capacity(source.text().len());
        let (mut quoted, mut commented) = (false, false);
        for c in source.text().chars() {
            match c {
                '\n' => (quoted, commented) = (false, false),
                '"' if has_strings => quoted = !quoted,
                '#' if !quoted => commented = true,
                _ => {}
            }
            if commented {
                masked.extend(std::iter::repeat_n(COMMENT, c.len_utf8()));
            } else {
                masked.push(c);
            }
        }
        File { source, masked, origin: None }
    }

    /// All of it, without the white space around it.
    pub fn whole(&self) -> Region<'_> {
        Region { file: self, span: self.source.whole() }.after(0)
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Each block starts in the first column.
    pub fn blocks(&self) -> Vec<Region<'_>> {
        Region { file: self, span: self.source.whole() }.split_lines(|line, _| line.indent() == 0)
    }
}

/// A stretch of a file.
#[derive(Clone, Copy)]
pub struct Region<'f> {
    file: &'f File,
    pub span: Span,
}

impl<'f> Region<'f> {
    pub fn text(self) -> &'f str {
        self.span.of(&self.file.masked)
    }

    pub fn source(self) -> &'f Arc<Source> {
        &self.file.source
    }

    /// The text as it was written, with its comments.
    pub fn written(self) -> &'f str {
        self.span.of(self.file.source.text())
    }

    /// Each comment that follows something on one of its lines, from the `#` on.
    pub fn trailing_comments(self) -> impl Iterator<Item = Region<'f>> {
        self.lines().filter_map(move |line| {
            let rest = self.file.masked[line.span.end()..].split('\n').next()?;
            let start = line.span.end() + rest.find(COMMENT)?;
            Some(Region { span: Span::new(start, line.span.end() + rest.len()), ..self })
        })
    }

    pub fn origin(self) -> Option<&'f super::location::Location> {
        self.file.origin.as_ref()
    }

    pub fn place(self) -> Place {
        self.file.source.at(self.span)
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        self.place().error(message)
    }

    /// Places here an error that has no place.
    pub fn locate<T>(self, result: Result<T, Diagnostic>) -> Result<T, Diagnostic> {
        result.map_err(|error| error.or_at(self.place()))
    }

    /// Tells `sink` that whatever this text would have named is missing.
    pub fn lose_names(self, sink: &mut Sink) {
        for word in self.words() {
            sink.lose_name(word.first_word().0.text());
            sink.lose_name(word.text());
        }
    }

    pub fn is_empty(self) -> bool {
        self.text().trim().is_empty()
    }

    /// The bytes `start..end` of this region, without the white space around them.
    pub fn slice(self, start: usize, end: usize) -> Region<'f> {
        let text = self.text()[start..end].trim_end();
        let from = self.span.start() + start;
        Region { span: Span::new(from + text.len() - text.trim_start().len(), from + text.len()), ..self }
    }

    pub fn after(self, start: usize) -> Region<'f> {
        self.slice(start, self.text().len())
    }

    /// The parts of this region before and after `inner`.
    pub fn around(self, inner: Region<'f>) -> (Region<'f>, Region<'f>) {
        (
            self.slice(0, inner.span.start() - self.span.start()),
            self.after(inner.span.end() - self.span.start()),
        )
    }

    pub fn split_once(self, separator: &str) -> Option<(Region<'f>, Region<'f>)> {
        let at = self.text().find(separator)?;
        Some((self.slice(0, at), self.after(at + separator.len())))
    }

    /// The lines that are not empty.
    pub fn lines(self) -> impl Iterator<Item = Region<'f>> {
        self.split_on(|c| c == '\n')
    }

    /// The words, which white space or commas separate.
    pub fn words(self) -> impl Iterator<Item = Region<'f>> {
        self.split_on(|c| c == ',' || c.is_whitespace())
    }

    fn split_on(self, separates: fn(char) -> bool) -> impl Iterator<Item = Region<'f>> {
        let mut start = 0;
        let pieces = self.text().split_inclusive(separates).map(move |piece| {
            start += piece.len();
            self.slice(start - piece.len(), start - piece.len() + piece.trim_end_matches(separates).len())
        });
        pieces.filter(|piece| !piece.is_empty())
    }

    /// The first line, and the rest.
    pub fn first_line(self) -> (Region<'f>, Region<'f>) {
        self.split_once("\n").unwrap_or((self, self.after(self.text().len())))
    }

    /// The first word, which may have hyphens and dots, and the rest.
    pub fn first_word(self) -> (Region<'f>, Region<'f>) {
        let is_part = |c: char| crate::notation::is_word_char(c) || "-./".contains(c);
        let end = self.text().find(|c| !is_part(c)).unwrap_or(self.text().len());
        (self.slice(0, end), self.after(end))
    }

    /// The first characters after any white space that `belongs` accepts, and all that follows them.
    pub fn first_run(self, belongs: impl Fn(char) -> bool) -> (Region<'f>, Region<'f>) {
        let rest = self.trim_start();
        rest.split_at(rest.text().find(|c| !belongs(c)).unwrap_or(rest.text().len()))
    }

    /// The first name, which is empty if something else comes first, and all that follows it.
    pub fn first_name(self) -> (Region<'f>, Region<'f>) {
        self.first_run(crate::notation::is_word_char)
    }

    /// All that follows `symbol`, if only white space comes before it.
    pub fn after_symbol(self, symbol: char) -> Option<Region<'f>> {
        let rest = self.trim_start();
        rest.text().starts_with(symbol).then(|| rest.split_at(symbol.len_utf8()).1)
    }

    /// The text before and after the first `terminator` for which `ends` accepts the text after.
    pub fn up_to(
        self,
        terminator: char,
        ends: impl Fn(Region<'f>) -> bool,
    ) -> Option<(Region<'f>, Region<'f>)> {
        let around = |(at, found): (usize, &str)| (self.split_at(at).0, self.split_at(at + found.len()).1);
        self.text().match_indices(terminator).map(around).find(|&(_, after)| ends(after))
    }

    /// The empty region at which its first word or symbol starts.
    pub fn start(self) -> Region<'f> {
        self.trim_start().split_at(0).0
    }

    fn trim_start(self) -> Region<'f> {
        self.split_at(self.text().len() - self.text().trim_start().len()).1
    }

    /// Unlike [`Region::slice`], this keeps all white space.
    fn split_at(self, at: usize) -> (Region<'f>, Region<'f>) {
        let at = self.span.start() + at;
        let part = |start, end| Region { span: Span::new(start, end), ..self };
        (part(self.span.start(), at), part(at, self.span.end()))
    }

    /// The rest, if the region starts with these words.
    pub fn after_words(self, words: &str) -> Option<Region<'f>> {
        words.split(' ').try_fold(self, |rest, word| {
            let (first, rest) = rest.first_word();
            (first.text() == word).then_some(rest)
        })
    }

    /// The text between the quotes that start the region, and the rest.
    pub fn first_string(self) -> Option<(&'f str, Region<'f>)> {
        let inside = self.text().strip_prefix('"')?;
        let length = inside.find(['"', '\n']).filter(|&end| inside[end..].starts_with('"'))?;
        Some((&inside[..length], self.after(length + 2)))
    }

    /// The text between the quotes that make up the region.
    pub fn string(self) -> Result<&'f str, Diagnostic> {
        let (text, rest) = self.first_string().ok_or_else(|| self.error("expected text in double quotes"))?;
        rest.expect_end().map(|()| text)
    }

    pub fn number<T: std::str::FromStr>(self) -> Result<T, Diagnostic> {
        self.text().parse().map_err(|_| self.error("expected a whole number of a reasonable size"))
    }

    pub fn expect_end(self) -> Result<(), Diagnostic> {
        match self.words().next() {
            Some(word) => Err(word.error(format!("unexpected `{}`", word.text()))),
            None => Ok(()),
        }
    }

    /// The error for a word that should have been one of `known`.
    pub fn unknown_keyword(self, known: &[&str]) -> Diagnostic {
        let word = self.words().next().unwrap_or(self);
        let error = word
            .error(format!("unexpected `{}`", word.text()))
            .note(format!("expected one of: {}", known.join(", ")));
        error.suggest(word.text(), known.iter().copied())
    }

    /// Which of `keywords` the region starts with, and the rest.
    pub fn keyword(self, keywords: &[&'static str]) -> Result<(&'static str, Region<'f>), Diagnostic> {
        let found = keywords.iter().find_map(|&keyword| Some((keyword, self.after_words(keyword)?)));
        found.ok_or_else(|| self.unknown_keyword(keywords))
    }

    fn indent(self) -> usize {
        let before = self.file.masked[..self.span.start()].chars().rev().take_while(|&c| c != '\n');
        before.map(|c| if c == '\t' { 4 } else { 1 }).sum()
    }

    /// Runs of lines; `starts` gets a line and the white space before it.
    fn split_lines(self, starts: impl Fn(Region<'f>, &str) -> bool) -> Vec<Region<'f>> {
        let mut runs: Vec<Region<'f>> = Vec::new();
        for line in self.lines() {
            match runs.last_mut() {
                Some(run) if !starts(line, &self.file.masked[run.span.end()..line.span.start()]) => {
                    run.span = Span::new(run.span.start(), line.span.end());
                }
                _ => runs.push(line),
            }
        }
        runs
    }

    /// The stretches between blank lines.
    pub fn paragraphs(self) -> Vec<Region<'f>> {
        self.split_lines(|_, space| {
            let lines: Vec<&str> = space.split('\n').collect();
            lines[1..lines.len() - 1].iter().any(|line| !line.contains(COMMENT))
        })
    }

    /// Each item is a line together with the more deeply indented lines after it.
    pub fn items(self) -> Vec<Region<'f>> {
        let indent = self.indent();
        self.split_lines(|line, _| line.indent() <= indent)
    }

    /// Cuts the region before each word outside quotes that `cuts` accepts, given the word and
    /// whether a gap comes before it.
    pub fn cut_before(self, cuts: impl Fn(&str, bool) -> bool) -> Vec<Region<'f>> {
        let text = self.text();
        let mut pieces = Vec::new();
        let (mut start, mut blank, mut quoted) = (0, 0, false);
        for (at, c) in text.char_indices() {
            if c.is_whitespace() {
                blank += if c == '\n' || c == '\t' { 2 } else { 1 };
                continue;
            }
            if blank > 0
                && !quoted
                && cuts(text[at..].split(char::is_whitespace).next().unwrap_or_default(), blank > 1)
            {
                pieces.push(self.slice(start, at));
                start = at;
            }
            quoted ^= c == '"';
            blank = 0;
        }
        pieces.push(self.after(start));
        pieces
    }

    /// The text before the first annotation, and each annotation's keyword and text. An annotation
    /// is one of `keywords` after a gap: a line break, a tab or several spaces.
    pub fn annotations(self, keywords: &[&str]) -> (Region<'f>, Vec<(Region<'f>, Region<'f>)>) {
        let pieces = self.cut_before(|word, after_gap| after_gap && keywords.contains(&word));
        (pieces[0], pieces[1..].iter().map(|piece| piece.first_word()).collect())
    }
}

/// The start of a block after its keyword: `name "caption"`.
pub struct Heading<'f> {
    pub name: Region<'f>,
    pub caption: &'f str,
    pub rest: Region<'f>,
}

impl<'f> Heading<'f> {
    /// Reads the heading of `block`. The name is empty if there is none on the first line.
    pub fn of(block: Region<'f>) -> Heading<'f> {
        let (name, line) = block.first_line().0.first_word().1.first_word();
        let (caption, line) = line.first_string().unwrap_or(("", line));
        Heading { name, caption, rest: block.after(line.span.start() - block.span.start()) }
    }

    /// Like [`Heading::of`], for blocks that must be named.
    pub fn named(block: Region<'f>) -> Result<Heading<'f>, Diagnostic> {
        let heading = Heading::of(block);
        if heading.name.is_empty() { Err(heading.name.error("expected a name")) } else { Ok(heading) }
    }
}
