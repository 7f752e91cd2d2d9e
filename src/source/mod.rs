//! Input text, places in it, and the diagnostics that point at them. A reader gives each [`Diagnostic`] to a
//! [`Sink`] and goes on, so that the user gets them all at once.

mod saved;
mod sink;
mod stored;

pub use saved::Encoding;
pub use sink::Sink;
pub use stored::WithSources;

use annotate_snippets::{Level, Renderer, Snippet};
use std::fmt;
use std::sync::Arc;

/// A named piece of input text.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Wraps `text`; diagnostics call it `name`.
    pub fn new(name: impl Into<String>, text: &str) -> Arc<Source> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Arc::new(Source { name: name.into(), text })
    }

    /// The name that diagnostics use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with line ends normalised.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub(crate) fn at(self: &Arc<Self>, span: Span) -> Place {
        Place { source: self.clone(), span }
    }
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The bytes from `start` up to, not including, `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end.max(start) as u32 }
    }

    /// The first byte.
    pub fn start(self) -> usize {
        self.start as usize
    }

    /// One past the last byte.
    pub fn end(self) -> usize {
        self.end as usize
    }

    /// Whether it covers nothing.
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// Whether it covers all of `inner`.
    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// The part of `text` that it covers.
    pub fn of(self, text: &str) -> &str {
        &text[self.start()..self.end()]
    }
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    /// The text that the span refers to.
    pub source: Arc<Source>,
    /// The bytes meant.
    pub span: Span,
}

impl Place {
    /// The line and column at which it starts, counted from one.
    pub fn line_and_column(&self) -> (usize, usize) {
        let before = &self.source.text[..self.span.start()];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }

    /// The line on which it starts, cut short if that is long.
    pub fn line(&self) -> String {
        excerpt(self).0
    }

    /// An error that points here.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { place: Some(self.clone()), ..Diagnostic::new(message) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.source.name, self.line_and_column().0)
    }
}

/// An error or warning about the user's input. Its `Display` form quotes the offending line, and goes on to
/// the [further errors](Diagnostic::further) of the same input.
#[derive(Clone)]
pub struct Diagnostic {
    message: String,
    place: Option<Place>,
    notes: Vec<String>,
    is_warning: bool,
    /// If it is about text that does not parse, the whole of that text.
    unparsed: Option<Span>,
    further: Vec<Diagnostic>,
}

impl Diagnostic {
    /// An error with no place.
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            message: shortened(message.into()),
            place: None,
            notes: Vec::new(),
            is_warning: false,
            unparsed: None,
            further: Vec::new(),
        }
    }

    /// The one-line summary.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file name, line and column, if the fault has a place.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        let place = self.place.as_ref()?;
        let (line, column) = place.line_and_column();
        Some((place.source.name(), line, column))
    }

    /// The other errors that were found in the same input.
    pub fn further(&self) -> &[Diagnostic] {
        &self.further
    }

    /// This one alone, and then each further one.
    fn into_each(mut self) -> impl Iterator<Item = Diagnostic> {
        let further = std::mem::take(&mut self.further);
        std::iter::once(self).chain(further)
    }

    fn is_same_as(&self, other: &Diagnostic) -> bool {
        let spot = |it: &Diagnostic| it.place.as_ref().map(|place| (Arc::as_ptr(&place.source), place.span));
        self.message == other.message && spot(self) == spot(other)
    }

    /// Says that it is an error in parsing the text at `span` of its source.
    pub(crate) fn in_parsing(self, span: Span) -> Diagnostic {
        Diagnostic { unparsed: self.place.is_some().then_some(span), ..self }
    }

    /// What is said after the quoted line.
    pub(crate) fn notes(&self) -> Vec<String> {
        let place = self.place.as_ref().filter(|_| !self.is_warning);
        let cause = place.and_then(|place| saved::hidden_cause(place.source.text(), place.span.start()));
        self.notes.iter().cloned().chain(cause).collect()
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(shortened(note.into()));
        self
    }

    pub(crate) fn or_at(self, place: Place) -> Diagnostic {
        Diagnostic { place: self.place.or(Some(place)), ..self }
    }

    /// Keeps the notes under another place and message.
    pub(crate) fn restated(self, place: Place, message: String) -> Diagnostic {
        Diagnostic { place: Some(place), message: shortened(message), unparsed: None, ..self }
    }

    pub(crate) fn warning(self) -> Diagnostic {
        Diagnostic { is_warning: true, ..self }
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// Adds that this error may follow from what `warning` is about.
    pub(crate) fn following(self, warning: &Diagnostic) -> Diagnostic {
        let place = warning.location().map(|(file, line, column)| format!(" at {file}:{line}:{column}"));
        let cause = format!("the cause may be{}: {}", place.unwrap_or_default(), warning.message);
        self.note(warning.notes.iter().fold(cause, |text, note| text + "\n" + note))
    }

    /// Adds "did you mean" if one of `known` is close to `written`.
    pub(crate) fn suggest<'a>(self, written: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(written, known) {
            Some(name) => self.note(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// `text` without the middle of each line that is too long to read, as when it quotes a huge word.
fn shortened(text: String) -> String {
    const LONGEST: usize = 1000;
    const KEPT: usize = 150;
    if text.len() <= LONGEST {
        return text;
    }
    let shorten = |line: &str| match line.chars().count() {
        ..=LONGEST => line.to_owned(),
        length => line.chars().take(KEPT).chain(['…']).chain(line.chars().skip(length - KEPT)).collect(),
    };
    text.split('\n').map(shorten).collect::<Vec<_>>().join("\n")
}

/// The one of `known` that `written` may be a misspelling of.
pub fn closest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 200;
    let length = Some(written.chars().count()).filter(|length| (3..=LONGEST).contains(length))?;
    let distance = |name: &str| strsim::osa_distance(&name.to_lowercase(), &written.to_lowercase());
    let near = known.into_iter().filter(|name| name.len() <= 4 * LONGEST);
    let (distance, name) = near.map(|name| (distance(name), name)).min()?;
    (distance <= length.div_ceil(4)).then_some(name)
}

/// The part of one line around `span`, and where the span lies in it.
fn excerpt(place: &Place) -> (String, std::ops::Range<usize>) {
    const MARGIN: usize = 100;
    let (before, after) = place.source.text.split_at(place.span.start());
    let visible = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
    let mut lead: Vec<char> = before.chars().rev().take_while(|&c| c != '\n').take(MARGIN).collect();
    lead.reverse();
    let mut line: String = lead.into_iter().map(visible).collect();
    let start = line.len();
    let mut end = start;
    for (offset, c) in after.char_indices().take_while(|&(_, c)| c != '\n').take(MARGIN) {
        line.push(visible(c));
        if place.span.start() + offset < place.span.end() {
            end = line.len();
        }
    }
    line.push(' ');
    (line, start..end)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (level, label) =
            if self.is_warning { (Level::Warning, "warning") } else { (Level::Error, "error") };
        write!(f, "{label}: {}", self.message)?;
        if let Some(place) = &self.place {
            let (line, column) = place.line_and_column();
            write!(f, "\n --> {}:{line}:{column}", place.source.name)?;
            let (text, range) = excerpt(place);
            let snippet = Snippet::source(&text).line_start(line).annotation(level.span(range));
            let quoted = Renderer::plain().render(level.title("").snippet(snippet)).to_string();
            for line in quoted.lines().skip(1) {
                write!(f, "\n{}", line.trim_end())?;
            }
        }
        for note in self.notes() {
            write!(f, "\n  = {}", note.replace('\n', "\n    "))?;
        }
        self.further.iter().try_for_each(|error| write!(f, "\n\n{error}"))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

/// `count` and `noun`, in the plural unless it is one.
pub fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
