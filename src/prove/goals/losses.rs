//! What the faulty items of a goal file have cost, so that the errors which only follow from them are left out.

use super::items::Item;
use crate::calculus::Syntax;
use crate::load::layout::Region;
use crate::notation::is_word_char;
use crate::prove::theory::{GoalFormat, ItemKind};
use rustc_hash::FxHashSet;

/// What the items that could not be read may have defined or assumed.
pub struct Losses<'f> {
    format: &'f GoalFormat,
    /// The words of the calculus, and the names in the definitions that were read.
    sound: FxHashSet<&'f str>,
    names: FxHashSet<&'f str>,
    /// The offset of the first item that may be a lost assumption.
    assumption: Option<usize>,
}

fn names_in(text: Region<'_>) -> impl Iterator<Item = &str> {
    text.text().split(|c| !is_word_char(c)).filter(|name| !name.is_empty())
}

impl<'f> Losses<'f> {
    /// None yet.
    pub fn new(syntax: &'f Syntax, format: &'f GoalFormat) -> Losses<'f> {
        let sound = syntax.forms.iter().flat_map(|form| form.words()).map(|word| word.as_str()).collect();
        Losses { format, sound, names: FxHashSet::default(), assumption: None }
    }

    /// Whether `item` mentions a name that may be missing.
    pub fn affect(&self, item: Item) -> bool {
        !self.names.is_empty() && names_in(item.body).any(|name| self.names.contains(name))
    }

    /// Whether an assumption before `text` may be missing. Then a goal there may only seem to be ill formed.
    pub fn lack_assumption_for(&self, text: Region) -> bool {
        self.assumption.is_some_and(|at| at < text.span.start())
    }

    /// Notes that the definition `item` was read.
    pub fn keep(&mut self, item: Item<'f>) {
        self.sound.extend(names_in(item.body));
    }

    /// Notes that the definition `item` was not.
    pub fn lose(&mut self, Item { kind, body, .. }: Item<'f>) {
        // A missing `;` or a misspelt keyword makes one item of two.
        let may_be_several =
            body.text().contains(";\n") || names_in(body).any(|name| self.format.item_kind(name).is_some());
        if may_be_several || matches!(kind, None | Some(ItemKind::Assume)) {
            self.assumption.get_or_insert(body.span.start());
        }
        let suspects: Vec<&str> = match kind {
            Some(ItemKind::Abbreviation(_)) if !may_be_several => names_in(body).take(1).collect(),
            Some(ItemKind::Assume) if !may_be_several => Vec::new(),
            _ => names_in(body).collect(),
        };
        self.names.extend(suspects.into_iter().filter(|name| !self.sound.contains(name)));
    }
}
