//! The items of `theory` blocks.

use super::equality::{read_equality, read_order};
use super::failure::{read_decision, read_observation, read_refutation};
use super::format::FormatReader;
use super::names::{declarative_rule, split_when};
use super::proof::read_means;
use super::strategy::{append, read_strategy};
use crate::calculus::RuleId;
use crate::load::Calculus;
use crate::load::layout::{Heading, Region};
use crate::prove::theory::builder::{Author, Builder};
use crate::prove::theory::data::Theory;
use crate::prove::theory::equality::Equality;
use crate::prove::theory::infer::Written;
use crate::prove::theory::strategy::{Rewrite, Strategy};
use crate::source::{Diagnostic, Sink, closest};

/// In the order in which they are read, whatever order they are written in.
const KEYWORDS: [&str; 26] = [
    "equality",
    "order",
    "context",
    "declare",
    "abbreviate",
    "abstract",
    "transitive",
    "goal",
    "hypothetical",
    "guess",
    "choose",
    "congruence",
    "focus",
    "reduce",
    "commute",
    "tidy",
    "equate",
    "expand",
    "substitute",
    "replace",
    "reuse",
    "tactics",
    "search",
    "decide",
    "refute",
    "observe",
];

/// One item of a block.
pub struct Item<'f> {
    /// Its first word.
    pub keyword: &'static str,
    /// The text after the keyword; `None` if the keyword is misspelt.
    pub text: Option<Region<'f>>,
    author: Author,
}

/// The items of a `theory` block.
pub fn items_of<'f>(block: Region<'f>, author: Author, sink: &mut Sink) -> Vec<Item<'f>> {
    let mut items = Vec::new();
    for item in Heading::of(block).rest.items() {
        if let Some((keyword, text)) = sink.recover(item.keyword(&KEYWORDS)) {
            items.push(Item { keyword, text: Some(text), author });
            continue;
        }
        let (written, rest) = item.first_line().0.first_word();
        // It may have named a search, or a list of tactics.
        sink.lose_name(rest.text());
        if let Some(keyword) = closest(written.text(), KEYWORDS) {
            items.push(Item { keyword, text: None, author });
        }
    }
    items
}

/// Reads items into a theory.
pub struct ItemReader<'c> {
    builder: Builder<'c>,
    /// What the written blocks say.
    written: &'c Written<'c>,
    /// The `tactics` items, which only searches use.
    lists: Vec<Strategy>,
    /// The keywords of the items that could not be read.
    lost: Vec<&'static str>,
}

impl<'c> ItemReader<'c> {
    /// A reader for `calculus`, whose lemmas have been stated.
    pub fn new(calculus: &'c Calculus, written: &'c Written<'c>) -> ItemReader<'c> {
        ItemReader { builder: Builder::new(calculus), written, lists: Vec::new(), lost: Vec::new() }
    }

    /// Reads the `items` of all blocks. An inferred one that cannot be read is left out.
    pub fn read_all(&mut self, mut items: Vec<Item>, sink: &mut Sink) {
        items.sort_by_key(|item| KEYWORDS.iter().position(|&known| known == item.keyword));
        sink.each(items, |Item { keyword, text, author }, sink| {
            self.builder.author = author;
            match (text, author) {
                (Some(text), Author::User) => {
                    return self.read(keyword, text, sink).inspect_err(|_| self.lost.push(keyword));
                }
                (Some(text), Author::Inference) => drop(self.read(keyword, text, &mut Sink::default())),
                (None, _) => self.lost.push(keyword),
            }
            Ok(())
        });
    }

    /// Whether the theory may lack its equality only for an error.
    pub fn has_lost_equality(&self) -> bool {
        self.lost.contains(&"equality")
    }

    /// The theory, as yet without the proofs of its lemmas.
    pub fn finish(self, sink: &mut Sink) -> Theory {
        sink.extend(self.builder.warnings);
        self.builder.theory
    }

    fn read(&mut self, keyword: &str, text: Region, sink: &mut Sink) -> Result<(), Diagnostic> {
        let calculus = self.builder.calculus;
        match keyword {
            "equality" => {
                let (equality, all) = (read_equality(calculus, text)?, &mut self.builder.theory.equalities);
                all.retain(|earlier| earlier.relation != equality.relation);
                all.push(equality);
            }
            "order" => self.builder.theory.orders.insert(0, read_order(calculus, text)?),
            "context" => self.read_context(text)?,
            // Their premises may be about the map that was not declared.
            "declare" | "abstract" | "goal" if self.lost.contains(&"declare") => {}
            "declare" => self.format().declare(text)?,
            "abbreviate" => self.format().abbreviate(text)?,
            "abstract" => self.format().make_abstract(text)?,
            "transitive" => sink.each(text.words(), |name, _| self.format().make_transitive(name)),
            "goal" => self.format().goal(text)?,
            "hypothetical" => sink.each(calculus.kept_words(text), |name, _| {
                self.builder.theory.hypothetical.push(declarative_rule(calculus, name)?);
                Ok(())
            }),
            "guess" => sink.each(calculus.kept_words(text), |name, _| {
                self.builder.guess(declarative_rule(calculus, name)?);
                Ok(())
            }),
            "choose" => {
                let (name, premises) = split_when(calculus, text)?;
                if !calculus.is_removed(name) {
                    self.builder.choose(declarative_rule(calculus, name)?, premises, &name.place());
                }
            }
            "congruence" | "focus" => sink.each(calculus.kept_words(text), |name, _| {
                if let Some((equality, rule)) = self.equation(name)? {
                    self.builder.add_congruence(equality, rule, keyword == "focus", &name.place());
                }
                Ok(())
            }),
            "reduce" => self.read_rewrites(text, |theory| &mut theory.reductions, sink)?,
            "commute" => self.read_rewrites(text, |theory| &mut theory.commutations, sink)?,
            "tidy" => self.read_rewrites(text, |theory| &mut theory.tidyings, sink)?,
            "equate" => self.read_rewrites(text, |theory| &mut theory.equations, sink)?,
            "expand" => self.read_rewrites(text, |theory| &mut theory.expansions, sink)?,
            "substitute" => sink.each(calculus.kept_words(text), |name, _| {
                self.builder.add_substitution(declarative_rule(calculus, name)?, &name.place())
            }),
            "replace" => sink.each(calculus.kept_words(text), |name, _| {
                self.builder.add_replacement(declarative_rule(calculus, name)?, &name.place());
                Ok(())
            }),
            // The searches are read later, so this item can name none.
            "reuse" => self.builder.theory.reuse = read_means(calculus, &[], text)?,
            "tactics" => {
                let list = read_strategy(&mut self.builder, &self.lists, text, sink);
                append(&mut self.lists, list);
            }
            "search" => {
                let search = read_strategy(&mut self.builder, &self.lists, text, sink);
                append(&mut self.builder.theory.searches, search);
            }
            "decide" => self.builder.theory.decisions.push(read_decision(calculus, text)?),
            "refute" => self.builder.theory.refutations.push(read_refutation(calculus, text)?),
            "observe" => {
                self.builder.theory.refutations.push(read_observation(calculus, &self.builder.theory, text)?)
            }
            _ => unreachable!("each of the keywords has a case"),
        }
        Ok(())
    }

    fn format(&mut self) -> FormatReader<'_> {
        FormatReader { calculus: self.builder.calculus, format: &mut self.builder.theory.format }
    }

    fn read_context(&mut self, text: Region) -> Result<(), Diagnostic> {
        let syntax = &self.builder.calculus.syntax;
        let is_map = |&sort: &_| syntax.collection(sort).is_some_and(|collection| collection.keyed);
        let sort = syntax.metavariable(text.text()).filter(is_map);
        self.builder
            .theory
            .contexts
            .push(sort.ok_or_else(|| text.error("expected the metavariable of a map"))?);
        Ok(())
    }

    /// Adds `Rule, Rule backwards, …  when premises` to one `list` of the theory.
    fn read_rewrites(
        &mut self,
        text: Region,
        list: fn(&mut Theory) -> &mut Vec<Rewrite>,
        sink: &mut Sink,
    ) -> Result<(), Diagnostic> {
        let calculus = self.builder.calculus;
        let (names, guard) = split_when(calculus, text)?;
        let words: Vec<Region> = names.words().collect();
        sink.each(words.chunk_by(|_, next| next.text() == "backwards"), |group, _| {
            let (name, backwards) = (group[0], group.len() > 1);
            if !calculus.is_removed(name)
                && let Some((equality, rule)) = self.equation(name)?
                && let Some(rewrite) = self.builder.rewrite(equality, rule, backwards, &guard, &name.place())
            {
                let is_reserved =
                    self.builder.author == Author::Inference && self.written.reserves(calculus, rule);
                list(&mut self.builder.theory).push(Rewrite { is_reserved, ..rewrite });
            }
            Ok(())
        });
        Ok(())
    }

    /// The equality, and its rule called `name`; `None` if the equality was lost.
    fn equation(&self, name: Region) -> Result<Option<(Equality, RuleId)>, Diagnostic> {
        let calculus = self.builder.calculus;
        let rule = declarative_rule(calculus, name)?;
        match self.builder.theory.equality_of(calculus[rule].relation) {
            Some(equality) => Ok(Some((equality, rule))),
            None if self.has_lost_equality() => Ok(None),
            None => Err(name.error(format!("{} does not conclude the theory's `equality`", name.text()))),
        }
    }
}
