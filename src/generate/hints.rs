//! `generation` blocks: weights, sizes, timings and pools of names. They shape the distribution of
//! generated terms, and never what can be derived.

use crate::calculus::{RelationId, RuleId, SortKind};
use crate::load::layout::Region;
use crate::load::{Calculus, unknown_sort};
use crate::notation::is_word_char;
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashMap;

/// The weight of a rule that no hint mentions.
const DEFAULT_WEIGHT: u32 = 100;

/// When the generator chooses a rule for a call. Until then, it only does what takes no choice.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Timing {
    /// With the premises beside it, and at random before the recursive ones.
    #[default]
    Usual,
    /// After the premises beside it.
    After,
    /// When nothing else is left in the whole clause.
    Last,
}

/// A calculus's hints to the generator.
#[derive(Default)]
pub struct Hints {
    weights: Vec<u32>,
    timings: Vec<Timing>,
    /// The largest size at which a judgment is generated when another calls it.
    pub sizes: FxHashMap<RelationId, u32>,
    /// The names to draw from for a sort, in place of its metavariables.
    pub pools: FxHashMap<SortId, Vec<Symbol>>,
}

impl Hints {
    /// When calls of `relation` are taken up.
    #[inline]
    pub fn timing(&self, relation: RelationId) -> Timing {
        self.timings.get(relation.0 as usize).copied().unwrap_or_default()
    }

    /// The weight of `rule`, as a multiple of the usual one.
    pub fn share(&self, rule: RuleId) -> f32 {
        self.weights.get(rule.0 as usize).map_or(1.0, |&weight| weight as f32 / DEFAULT_WEIGHT as f32)
    }
}

impl Calculus {
    pub(crate) fn read_hints(&mut self, body: Region) -> Result<(), Diagnostic> {
        self.hints.weights.resize(self.rules.len(), DEFAULT_WEIGHT);
        self.hints.timings.resize(self.relations.len(), Timing::Usual);
        for item in body.items() {
            let (keyword, rest) = item.keyword(&["weight", "size", "names", "after", "last"])?;
            if let "after" | "last" = keyword {
                for name in rest.words() {
                    let relation = name.locate(self.relation_named(name.text()))?;
                    let timing = if keyword == "last" { Timing::Last } else { Timing::After };
                    self.hints.timings[relation.0 as usize] = timing;
                }
                continue;
            }
            let (first, names) = rest.first_word();
            for name in self.kept_words(names) {
                if keyword == "weight" {
                    let rule = name.locate(self.rule_named(name.text()))?;
                    self.hints.weights[rule.0 as usize] = first.number::<u16>()?.into();
                } else if keyword == "size" {
                    let relation = name.locate(self.relation_named(name.text()))?;
                    self.hints.sizes.insert(relation, first.number::<u16>()?.into());
                } else if !name.text().chars().all(is_word_char) {
                    return Err(name.error("a name has only letters, digits, `_` and `'`"));
                }
            }
            if keyword == "names" {
                let sort =
                    self.syntax.sort_named(first.text()).ok_or_else(|| unknown_sort(&self.syntax, first))?;
                if self.syntax[sort].kind != SortKind::Name || names.words().next().is_none() {
                    return Err(rest.error("expected a sort of names, and then names"));
                }
                self.hints.pools.insert(sort, names.words().map(|name| Symbol::new(name.text())).collect());
            }
        }
        Ok(())
    }
}
