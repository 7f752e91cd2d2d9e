//! Where each part of a program was written. In a term, constants, names and collections keep no place.

use crate::calculus::{Kind, Syntax};
use crate::notation::{Dialect, Grammar, Start};
use crate::source::{Diagnostic, Source, Span};
use crate::term::{FormId, SortId, Term};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) struct Places {
    /// The place of the program.
    pub whole: Span,
    /// The places of the subterms of each phrase, by its production and its own place.
    parts: FxHashMap<(FormId, Span), Vec<Span>>,
}

impl Places {
    /// Parses the program of sort `sort` in `source` once more.
    pub fn of(syntax: &Syntax, source: &Arc<Source>, sort: SortId) -> Result<Places, Diagnostic> {
        let grammar = Grammar::for_sort(syntax, Dialect::Terms, sort);
        let program = grammar.parse(syntax, source, source.whole(), Start::Sort(sort))?;
        let mut parts = FxHashMap::default();
        program.walk(&mut |phrase| {
            if let Kind::Form(form) = phrase.kind {
                let spans = syntax[form].subterm_fields().map(|(index, _)| phrase.kids[index].span);
                parts.insert((form, phrase.span), spans.collect());
            }
        });
        Ok(Places { whole: program.span, parts })
    }

    /// The place of the subterm at `index` of `phrase`.
    pub fn of_part(&self, phrase: &Term, index: usize) -> Option<Span> {
        let spans = self.parts.get(&(phrase.form()?, phrase.span()?))?;
        spans.get(index).copied().filter(|&span| span != Span::default())
    }
}
