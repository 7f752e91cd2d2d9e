//! A loaded calculus, and the lookups by which the readers of blocks resolve their text.

use super::declare::unknown_sort;
use super::feature::{Feature, Part, Parts};
use super::layout::Region;
use super::loader::Loader;
use crate::calculus::{Definition, Expr};
use crate::host::Host;
use crate::notation::{Dialect, Grammar, Start};
use crate::source::{Diagnostic, Place};
use crate::term::{FormId, SortId};
use std::ops::Deref;

/// Patterns and plans are handled by plain recursion, which this bounds.
const MAX_RULE_DEPTH: usize = 100;
pub(super) const MAX_RULE_NODES: usize = 5_000;

/// A loaded calculus: its syntax, rules and properties.
pub struct Calculus {
    /// Features add to it while they read their blocks, and only then.
    pub(crate) definition: Definition,
    /// The grammar of rules and premises.
    pub(super) grammar: Grammar,
    /// What each feature made of its blocks.
    pub(super) parts: Parts,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Loads its variants and mutants as it was loaded itself.
    pub(crate) loader: Loader,
}

#[doc(hidden)]
impl Deref for Calculus {
    type Target = Definition;

    #[inline]
    fn deref(&self) -> &Definition {
        &self.definition
    }
}

impl Calculus {
    pub(super) fn new(definition: Definition, loader: Loader) -> Calculus {
        let grammar = Grammar::new(&definition.syntax, Dialect::Rules);
        Calculus { definition, grammar, parts: Parts::default(), warnings: Vec::new(), loader }
    }

    /// The host that it was loaded with.
    #[inline]
    pub(crate) fn host(&self) -> &dyn Host {
        &*self.loader.host
    }

    /// What the feature `F` made of its blocks. While loading, only the features before the caller's have been read.
    #[inline]
    pub(crate) fn part<F: Part>(&self) -> &F {
        self.parts.get()
    }

    /// Keeps `part`, for [`Calculus::part`] to give back.
    pub(crate) fn add_part(&mut self, part: impl Part) {
        self.parts.add(part);
    }

    /// The same as [`Calculus::part`], to add to.
    pub(crate) fn part_mut<F: Feature>(&mut self) -> &mut F {
        self.parts.get_mut()
    }

    /// Parses text in the notation of rules.
    pub(crate) fn parse_rule_text(&self, text: Region, start: Start) -> Result<Expr, Diagnostic> {
        self.parse_rule_at(&text.place(), start)
    }

    /// The same for text that is in no rule file.
    pub(crate) fn parse_rule_at(&self, text: &Place, start: Start) -> Result<Expr, Diagnostic> {
        let expr = self.grammar.parse(&self.syntax, &text.source, text.span, start);
        let expr = expr.map_err(|error| error.in_parsing(text.span))?;
        let (mut nodes, mut widest) = (0, 0);
        expr.walk(&mut |part| (nodes, widest) = (nodes + 1, widest.max(part.kids.len())));
        if nodes > MAX_RULE_NODES || widest.max(depth(&expr, MAX_RULE_DEPTH)) > MAX_RULE_DEPTH {
            return Err(text.error(format!(
                "a rule may have {MAX_RULE_NODES} parts, at most {MAX_RULE_DEPTH} deep or side by side"
            )));
        }
        Ok(expr)
    }

    /// Whether a later file took out the rule `name`, so that what is said of it lapses.
    pub(crate) fn is_removed(&self, name: Region) -> bool {
        self.removed.iter().any(|removed| removed.as_str() == name.text())
    }

    /// The words of `text`, without the names of removed rules.
    pub(crate) fn kept_words<'f>(&self, text: Region<'f>) -> Vec<Region<'f>> {
        text.words().filter(|&name| !self.is_removed(name)).collect()
    }

    /// The sort called `name`.
    pub(crate) fn sort_at(&self, name: Region) -> Result<SortId, Diagnostic> {
        self.syntax.sort_named(name.text()).ok_or_else(|| unknown_sort(&self.syntax, name))
    }

    /// The notation meant by `Sort: notation`, `judgment` or `judgment: short form`.
    pub(crate) fn form_at(&self, is_production: bool, target: Region) -> Result<FormId, Diagnostic> {
        let (name, rest) = target.first_word();
        let candidates: Vec<FormId> = if is_production {
            self.syntax[self.syntax.base(self.sort_at(name)?)].forms.clone()
        } else {
            self.forms_of(name.locate(self.relation_named(name.text()))?).collect()
        };
        let written = without_spaces(rest.text().strip_prefix(':').unwrap_or(rest.text()));
        let is_meant = |&form: &FormId| {
            (written.is_empty() && !is_production) || without_spaces(&self.syntax[form].text()) == written
        };
        candidates.iter().copied().find(is_meant).ok_or_else(|| {
            let known: Vec<String> = candidates.iter().map(|&form| self.syntax[form].text()).collect();
            target
                .error(format!("`{}` has no such notation", name.text()))
                .note(format!("after a colon, write one of these as it is declared:\n{}", known.join("\n")))
        })
    }
}

fn depth(expr: &Expr, allowed: usize) -> usize {
    if allowed == 0 { 1 } else { 1 + expr.kids.iter().map(|kid| depth(kid, allowed - 1)).max().unwrap_or(0) }
}

fn without_spaces(text: &str) -> String {
    text.chars().filter(|c| !c.is_whitespace() && *c != '"').collect()
}
