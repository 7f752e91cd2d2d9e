//! Collects diagnostics, so that reading can go on after an error.

use super::{Diagnostic, Place};
use rustc_hash::FxHashSet;

/// Reading stops after this many errors: a file with more is probably of another kind.
const MAX_ERRORS: usize = 100;

/// The errors and warnings of one reading. It is told what each error has cost, and leaves out the later
/// errors that only follow from that.
#[derive(Default)]
pub struct Sink {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The names of what could not be read.
    lost_names: FxHashSet<String>,
    /// A keyword or symbol of each notation that could not be read.
    lost_words: Vec<String>,
    /// Whether any text at all may need a notation that could not be read.
    has_lost_grammar: bool,
}

impl Sink {
    /// Records an error or a warning.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_warning {
            self.warnings.push(diagnostic);
            return;
        }
        for error in diagnostic.into_each() {
            let is_repeated = self.errors.iter().any(|known| known.is_same_as(&error));
            if !self.is_full() && !is_repeated && !self.follows_from_a_loss(&error) {
                self.errors.push(error);
            }
        }
    }

    /// Records each of `diagnostics`.
    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.report(diagnostic);
        }
    }

    /// The value of `result`, or else `None` once its error is recorded.
    pub fn recover<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Runs `read` on each of `items`, and records its errors.
    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut read: impl FnMut(T, &mut Sink) -> Result<(), Diagnostic>,
    ) {
        for item in items {
            if self.is_full() {
                return;
            }
            if let Err(error) = read(item, self) {
                self.report(error);
            }
        }
    }

    /// Notes that what is called `name` could not be read. That it is missing is then no further error.
    pub fn lose_name(&mut self, name: &str) {
        self.lost_names.insert(name.to_owned());
    }

    /// Notes that a notation could not be read. `word` is in every use of it; without one, any text may be a use.
    pub fn lose_notation(&mut self, word: Option<&str>) {
        match word {
            Some(word) => self.lost_words.push(word.to_owned()),
            None => self.has_lost_grammar = true,
        }
    }

    /// How many errors there have been.
    pub fn error_count(&self) -> usize {
        self.errors.len()
    }

    /// Whether further errors would be left out.
    pub fn is_full(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
    }

    /// Orders the errors after the first `kept` by their places.
    pub fn sort_errors_after<K: Ord>(&mut self, kept: usize, position: impl Fn(&Place) -> K) {
        self.errors[kept..].sort_by_cached_key(|error| error.place.as_ref().map(&position));
    }

    /// The warnings, or else all the errors as one diagnostic.
    pub fn finish(mut self) -> Result<Vec<Diagnostic>, Diagnostic> {
        if self.is_full()
            && let Some(last) = self.errors.pop()
        {
            self.errors.push(last.note(format!("reading stopped after {MAX_ERRORS} errors")));
        }
        let mut errors = self.errors.into_iter();
        match errors.next() {
            Some(first) => Err(Diagnostic { further: errors.collect(), ..first }),
            None => Ok(self.warnings),
        }
    }

    fn follows_from_a_loss(&self, error: &Diagnostic) -> bool {
        // The first error is the cause of every loss.
        let Some(place) = error.place.as_ref().filter(|_| !self.errors.is_empty()) else { return false };
        let text = error.unparsed.unwrap_or(place.span).of(place.source.text());
        // A rule with no name is numbered after its table.
        let table = text.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('-');
        if self.lost_names.contains(text) || table.is_some_and(|table| self.lost_names.contains(table)) {
            return true;
        }
        let has_lost_word = self.lost_words.iter().any(|word| text.contains(word.as_str()));
        // Text that is not ASCII may have another spelling of the word.
        let may_be_respelled = !self.lost_words.is_empty() && !text.is_ascii();
        has_lost_word || (error.unparsed.is_some() && (self.has_lost_grammar || may_be_respelled))
    }
}
