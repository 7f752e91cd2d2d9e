//! Warnings about what loads, but is probably not what its author meant. None changes what a file means.

mod comments;
mod notation;
mod rules;
mod stray;
mod unused;

pub use rules::{hidden_clauses, wildcards};
pub use unused::{Mention, counts, mentions};

use super::calculus::Calculus;
use super::feature::{Block, starting_with};
use super::files;
use super::layout::Region;
use super::rule_text::RuleText;
use crate::calculus::{RuleId, Syntax};
use crate::source::{Diagnostic, Place};

/// A warning, with what to write instead.
pub fn slip(place: &Place, message: impl Into<String>, way_out: impl Into<String>) -> Diagnostic {
    place.error(message).note(way_out).warning()
}

/// The slips that show before any rule is parsed. `syntax` may be unfinished.
pub(super) fn in_text(syntax: &Syntax, blocks: &[Block]) -> Vec<Diagnostic> {
    let mut slips = comments::cut_short(syntax, blocks);
    slips.extend(
        syntax
            .forms
            .iter()
            .filter(|form| !syntax.has_dots(form))
            .filter_map(|form| notation::misread(syntax, form)),
    );
    let targets = starting_with(blocks, &["import"]).flat_map(|block| files::parts(block.body)).flatten();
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
        slips.extend(rules::known_fresh_name(&calculus[rule.relation], rule));
    }
    slips
}
