//! Cuts a `property` block into its clauses.

use crate::load::layout::{Heading, Region};
use crate::source::Diagnostic;
use crate::term::with_stack;

/// The clauses that say what is claimed, and then those that say how to test it.
pub const KEYWORDS: [&str; 19] = [
    "for all",
    "given",
    "agree",
    "with",
    "then",
    "cover",
    "cases",
    "fuel",
    "size",
    "tries",
    "exhaustive",
    "explore",
    "undecided at most",
    "without theory",
    "expect failure",
    "expect success",
    "like",
    "against",
    "samples",
];

/// The clauses of a `property` block, after those that `like` takes from one of `others`.
pub fn clauses_of<'f>(block: Region<'f>, others: &[Region<'f>]) -> Result<Vec<Region<'f>>, Diagnostic> {
    let is_claim = |item: &Region| item.after_words("then").is_some();
    let mut items = Heading::named(block)?.rest.items();
    items.retain(|item| item.after_words("against").is_none());
    let Some(index) = items.iter().position(|item| item.after_words("like").is_some()) else {
        return Ok(items);
    };
    let (_, name) = items.remove(index).first_word();
    let names = || others.iter().map(|&other| Heading::of(other).name.text());
    let at = names().position(|other| other == name.text()).ok_or_else(|| {
        name.error(format!("no property `{}` comes before this", name.text())).suggest(name.text(), names())
    })?;
    for item in &items {
        item.keyword(&KEYWORDS[4..KEYWORDS.len() - 2])?;
    }
    let mut taken = with_stack(|| clauses_of(others[at], &others[..at]))?;
    if items.iter().any(is_claim) {
        taken.retain(|item| !is_claim(item));
    }
    Ok([taken, items].concat())
}
