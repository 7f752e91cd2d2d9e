//! `generation` blocks: weights, sizes, timings and pools of names. They shape the distribution of
//! generated terms, and never what can be derived.

use crate::calculus::{RelationId, RuleId, SortKind};
use crate::load::layout::Region;
use crate::load::{Blocks, Calculus, Feature};
use crate::notation::is_word_char;
use crate::source::{Diagnostic, Sink};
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

    /// Whether some rule has a weight of its own.
    pub fn has_weights(&self) -> bool {
        self.weights.iter().any(|&weight| weight != DEFAULT_WEIGHT)
    }

    /// Whether they say which rules to take, or when.
    pub fn steers_rules(&self) -> bool {
        self.has_weights() || self.timings.iter().any(|&timing| timing != Timing::Usual)
    }

    /// The weight of `rule`, as a multiple of the usual one.
    pub fn share(&self, rule: RuleId) -> f32 {
        self.weights.get(rule.0 as usize).map_or(1.0, |&weight| weight as f32 / DEFAULT_WEIGHT as f32)
    }
}

impl Feature for Hints {
    const KEYWORDS: &[&str] = &["generation"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Hints {
        let mut hints = Hints {
            weights: vec![DEFAULT_WEIGHT; calculus.rules.len()],
            timings: vec![Timing::Usual; calculus.relations.len()],
            ..Hints::default()
        };
        sink.each(blocks.items(), |item, _| hints.read_item(calculus, item));
        hints
    }
}

impl Hints {
    fn read_item(&mut self, calculus: &Calculus, item: Region) -> Result<(), Diagnostic> {
        let (keyword, rest) = item.keyword(&["weight", "size", "names", "after", "last"])?;
        let (first, names) = rest.first_word();
        let relation = |name: Region| name.locate(calculus.relation_named(name.text()));
        match keyword {
            "weight" => {
                for name in calculus.kept_words(names) {
                    let rule = name.locate(calculus.rule_named(name.text()))?;
                    self.weights[rule.0 as usize] = first.number::<u16>()?.into();
                }
            }
            "size" => {
                for name in calculus.kept_words(names) {
                    self.sizes.insert(relation(name)?, first.number::<u16>()?.into());
                }
            }
            "names" => {
                let mut kept = calculus.kept_words(names).into_iter();
                if let Some(name) = kept.find(|name| !name.text().chars().all(is_word_char)) {
                    return Err(name.error("a name has only letters, digits, `_` and `'`"));
                }
                let sort = calculus.sort_at(first)?;
                if calculus.syntax[sort].kind != SortKind::Name || names.words().next().is_none() {
                    return Err(rest.error("expected a sort of names, and then names"));
                }
                self.pools.insert(sort, names.words().map(|name| Symbol::new(name.text())).collect());
            }
            _ => {
                for name in rest.words() {
                    self.timings[relation(name)?.0 as usize] =
                        if keyword == "last" { Timing::Last } else { Timing::After };
                }
            }
        }
        Ok(())
    }
}
