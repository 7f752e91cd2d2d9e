//! What the `theory` and `lemmas` blocks of a calculus say, as far as their words show it.

use crate::calculus::{Definition, RuleId};
use crate::load::layout::Region;
use crate::source::Place;
use rustc_hash::FxHashSet;

/// The items and proofs that a user wrote.
pub struct Written<'f> {
    items: Vec<(&'static str, Region<'f>)>,
    scripts: Vec<(RuleId, Region<'f>)>,
    in_items: FxHashSet<&'f str>,
    in_scripts: FxHashSet<&'f str>,
}

/// The name of `rule` as a list of names spells it.
pub fn listed_name(calculus: &Definition, rule: RuleId) -> String {
    calculus[rule].name.as_str().replace(' ', "-")
}

impl<'f> Written<'f> {
    /// Each item has its keyword, and each script its lemma.
    pub fn new(items: Vec<(&'static str, Region<'f>)>, scripts: Vec<(RuleId, Region<'f>)>) -> Written<'f> {
        let in_items = items.iter().flat_map(|(_, text)| text.words()).map(Region::text).collect();
        let in_scripts = scripts.iter().flat_map(|(_, text)| text.words()).map(Region::text).collect();
        Written { items, scripts, in_items, in_scripts }
    }

    /// The words of each item that starts with `keyword`.
    pub fn items(&self, keyword: &str) -> impl Iterator<Item = Vec<&'f str>> {
        let own = self.items.iter().filter(move |(own, _)| *own == keyword);
        own.map(|(_, text)| text.words().map(Region::text).collect())
    }

    /// Whether an item starts with `keyword`.
    pub fn has(&self, keyword: &str) -> bool {
        self.items.iter().any(|(own, _)| *own == keyword)
    }

    /// Whether an item starts with `keyword`, and is about `subject`.
    pub fn has_about(&self, keyword: &str, subject: &str) -> bool {
        self.about(keyword, subject).next().is_some()
    }

    /// Whether such an item is in the file of each of `places`, or in a later one.
    pub fn knows<'p>(
        &self,
        calculus: &Definition,
        (keyword, subject): (&str, &str),
        places: impl Iterator<Item = &'p Place>,
    ) -> bool {
        let latest = places.map(|place| calculus.file_number(place)).max().flatten();
        let mut own = self.about(keyword, subject);
        own.any(|text| calculus.file_number(&text.place()) >= latest)
    }

    fn about(&self, keyword: &str, subject: &str) -> impl Iterator<Item = Region<'f>> {
        let own = self.items.iter().filter(move |(own, _)| *own == keyword).map(|(_, text)| *text);
        own.filter(move |text| text.words().next().is_some_and(|word| word.text() == subject))
    }

    /// Whether an item that starts with one of `keywords` has `name`.
    pub fn lists(&self, keywords: &[&str], name: &str) -> bool {
        self.in_items.contains(name)
            && keywords.iter().any(|keyword| self.items(keyword).any(|words| words.contains(&name)))
    }

    /// The lemmas whose proofs run no search. A search may use those, and they will not rest on themselves.
    pub fn plain_lemmas(&self) -> impl Iterator<Item = RuleId> {
        let searches = |lemma| {
            self.scripts
                .iter()
                .any(|(own, text)| *own == lemma && text.words().any(|word| word.text() == "search"))
        };
        let mut lemmas: Vec<RuleId> = self.scripts.iter().map(|&(lemma, _)| lemma).collect();
        lemmas.sort();
        lemmas.dedup();
        lemmas.into_iter().filter(move |&lemma| !searches(lemma))
    }

    /// Whether the written searches are to have only the written uses of `rule`. Their rewrites were chosen to end,
    /// and another use of an axiom that they know might undo that.
    pub fn reserves(&self, calculus: &Definition, rule: RuleId) -> bool {
        let name = listed_name(calculus, rule);
        let is_axiom = calculus[calculus[rule].relation].rules.contains(&rule);
        self.has("search")
            && (!is_axiom || self.in_items.contains(&name[..]) || self.in_scripts.contains(&name[..]))
    }
}
