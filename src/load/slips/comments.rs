//! A `#` that was meant as a symbol, as in `x # M`.

use super::slip;
use crate::calculus::Syntax;
use crate::load::feature::{Block, starting_with};
use crate::load::layout::Region;
use crate::notation::is_word_char;
use crate::source::Diagnostic;
use rustc_hash::FxHashSet;

/// The blocks that are written in the calculus's notation.
const BLOCKS: [&str; 8] =
    ["syntax", "judgment", "function", "table", "override", "property", "run", "lattice"];

/// The words of the rule language that may follow a notation on its line, and are no sign of prose.
const KEYWORDS: [&str; 12] =
    ["where", "when", "not", "in", "fv", "dom", "left", "right", "level", "bind", "output", "_"];

/// A warning for each comment that follows with no gap, and reads as notation rather than as prose.
pub fn cut_short(syntax: &Syntax, blocks: &[Block]) -> Vec<Diagnostic> {
    let words = syntax.forms.iter().flat_map(|form| form.words()).map(|word| word.as_str());
    let keywords: FxHashSet<&str> = words.chain(KEYWORDS).collect();
    let comments = starting_with(blocks, &BLOCKS).flat_map(|block| block.whole.trailing_comments());
    let warning = |comment: Region| {
        slip(
            &comment.place(),
            "`#` starts a comment, which cuts this line short",
            "write another symbol, such as `♯`; if this is a comment, put two spaces before it",
        )
    };
    comments.filter(|&comment| is_notation(syntax, &keywords, comment)).map(warning).collect()
}

fn is_notation(syntax: &Syntax, keywords: &FxHashSet<&str>, comment: Region) -> bool {
    let line = comment.source().text()[..comment.span.start()].rsplit('\n').next().unwrap_or_default();
    let (before, after) = (line.trim_end(), comment.written().trim_start_matches('#'));
    if !matches!(&line[before.len()..], "" | " ") || after.trim().is_empty() {
        return false;
    }
    // As in `M#l`, or in `| #t`, where a production must follow.
    let is_joined = !after.starts_with(char::is_whitespace);
    if is_joined && (before == line || before.ends_with(" |") || before.ends_with("::=")) {
        return true;
    }
    let is_field = |word: &str| syntax.metavariable(word).is_some();
    // A real comment may come later on the line.
    let text = after.split("  #").next().unwrap_or_default();
    let words: Vec<&str> = text.split(|c| !is_word_char(c)).filter(|word| !word.is_empty()).collect();
    let is_prose = |word: &str| !is_field(word) && !keywords.contains(word) && word.parse::<u64>().is_err();
    // The rest of a notation that was cut short is not declared: `x # M fresh`.
    let is_infix = before.rsplit(|c| !is_word_char(c)).next().is_some_and(is_field)
        && words.first().is_some_and(|&word| is_field(word) && !matches!(word, "a" | "A" | "I"));
    let prose = words.iter().filter(|word| is_prose(word)).count();
    words.iter().any(|word| is_field(word)) && prose <= usize::from(is_infix)
}
