//! The ways to parse a text with a grammar.

use super::earley;
use super::input::Input;
use crate::calculus::{Expr, Syntax};
use crate::notation::definitions::Definitions;
use crate::notation::grammar::{Dialect, Grammar, Start};
use crate::source::{Diagnostic, Source, Span};
use std::sync::Arc;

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
        let error = match self.parse_strictly(syntax, source, span, start, definitions) {
            Err(error) if !error.message().contains("ambiguous") => error,
            result => return result,
        };
        let reached = |error: &Diagnostic| error.location().map(|(_, line, column)| (line, column));
        self.extended(syntax).parse_strictly(syntax, source, span, start, definitions).map_err(|other| {
            if reached(&other) > reached(&error) || other.message().contains("ambiguous") {
                other
            } else {
                error
            }
        })
    }

    /// The same with the productions of this grammar alone.
    fn parse_strictly(
        &self,
        syntax: &Syntax,
        source: &Arc<Source>,
        span: Span,
        start: Start,
        definitions: &Definitions,
    ) -> Result<Expr, Diagnostic> {
        let tokens = self.lexicon.tokens(source, span)?;
        let input = Input { grammar: self, syntax, definitions, source, span, tokens: &tokens };
        // A fault is described, and a tie is broken, as the whole grammar has it.
        if tokens.len() < self.productions.len()
            && let Ok(parsed) = earley::parse(input, &self.relevant_to(&tokens), start)
            && !parsed.has_tie
        {
            return Ok(parsed.tree);
        }
        Ok(earley::parse(input, &self.all, start)?.tree)
    }

    /// Whether [`Grammar::parse`] accepts the text. It costs less than a fault does.
    pub fn accepts(&self, syntax: &Syntax, source: &Arc<Source>, span: Span, start: Start) -> bool {
        let Ok(tokens) = self.lexicon.tokens(source, span) else { return false };
        let definitions = &Definitions::default();
        let input = Input { grammar: self, syntax, definitions, source, span, tokens: &tokens };
        earley::parse(input, &self.relevant_to(&tokens), start).is_ok()
    }
}
