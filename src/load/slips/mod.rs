//! Warnings about what loads, but is probably not what its author meant. None changes what a file means.

mod comments;
mod notation;
mod rules;
mod stray;
mod unused;

pub use rules::hidden_clauses;

use super::calculus::Calculus;
use super::files;
use super::layout::{Heading, Region};
use super::order::{Block, of_kind};
use super::table::RuleText;
use crate::calculus::{Expr, RuleId, Syntax};
use crate::notation::Start;
use crate::source::{Diagnostic, Place};

fn slip(place: &Place, message: impl Into<String>, way_out: impl Into<String>) -> Diagnostic {
    place.error(message).note(way_out).warning()
}

/// The slips that show before any rule is parsed. `syntax` may be unfinished.
pub(super) fn in_text(syntax: &Syntax, blocks: &[Block]) -> Vec<Diagnostic> {
    let mut slips = comments::cut_short(syntax, blocks);
    slips.extend(syntax.forms.iter().filter_map(|form| notation::misread(syntax, form)));
    let targets = of_kind(blocks, &["import"]).flat_map(|(_, target)| files::parts(target)).flatten();
    slips.extend(targets.filter_map(twofold_import));
    slips
}

fn twofold_import(target: Region) -> Option<Diagnostic> {
    let [near, real] = &target.origin()?.imports(target.string().ok()?)[..] else { return None };
    Some(slip(
        &target.place(),
        format!(
            "this file was reached through a link, and {} beside that is imported",
            near.path().display()
        ),
        format!(
            "for {}, which is beside the real file, name that file and not the link",
            real.path().display()
        ),
    ))
}

/// The slips in all the rules of the tables, which are `written` in this order.
pub(super) fn in_rules(calculus: &Calculus, written: &[(RuleId, RuleText)]) -> Vec<Diagnostic> {
    let mut slips = stray::premises(calculus, written);
    for rule in written.iter().map(|&(id, _)| &calculus[id]) {
        slips.extend(unused::in_rule(calculus, rule));
        for text in rule.premises.iter().chain([&rule.conclusion]) {
            slips.extend(rules::wildcards(&calculus.syntax, &rule.place.source, text));
        }
        slips.extend(rules::unbound_substitution(&calculus.syntax, rule));
        slips.extend(rules::known_fresh_name(rule));
    }
    slips
}

/// A clause of a property that has premises.
struct Clause<'f> {
    keyword: &'static str,
    text: Region<'f>,
    /// `None` if it only lists metavariables.
    premises: Option<Expr>,
}

/// The slips in the property `block`, which has been read. `others` are those that `like` may name.
pub fn in_property(calculus: &Calculus, block: Region, others: &[Region]) -> Vec<Diagnostic> {
    let (own, mut taken) = (clauses(calculus, block), Vec::new());
    let (mut heir, mut earlier) = (block, others);
    while let Some(name) = Heading::of(heir).rest.items().iter().find_map(|item| item.after_words("like"))
        && let Some(index) = earlier.iter().position(|&other| Heading::of(other).name.text() == name.text())
    {
        (heir, earlier) = (earlier[index], &earlier[..index]);
        let has_claim = own.iter().chain(&taken).any(|clause| clause.keyword == "then");
        taken.extend(
            clauses(calculus, heir).into_iter().filter(|clause| clause.keyword != "then" || !has_claim),
        );
    }
    let mut slips = unused::in_property(calculus, Heading::of(block).name.text(), &taken, &own);
    for premises in own.iter().filter_map(|clause| clause.premises.as_ref()) {
        slips.extend(rules::wildcards(&calculus.syntax, block.source(), premises));
    }
    slips
}

fn clauses<'f>(calculus: &Calculus, block: Region<'f>) -> Vec<Clause<'f>> {
    let clause = |item: Region<'f>| {
        let keywords = ["for all", "given", "then", "cover"];
        let (keyword, text) = keywords.into_iter().find_map(|word| Some((word, item.after_words(word)?)))?;
        let text = match keyword {
            "cover" => text.first_string()?.1.split_once("when")?.1,
            "for all" => text.annotations(&["by"]).0,
            _ => text,
        };
        let is_list = text.words().all(|word| calculus.syntax.metavariable(word.text()).is_some());
        let premises = if is_list { None } else { calculus.parse_rule_text(text, Start::Premises).ok() };
        Some(Clause { keyword, text, premises })
    };
    Heading::of(block).rest.items().into_iter().filter_map(clause).collect()
}
