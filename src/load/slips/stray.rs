//! A premise that has come loose from its rule is a rule of its own: an axiom with no name.

use super::rules::takes_all;
use super::slip;
use crate::calculus::{Expr, Kind, RelationKind, Rule, RuleId};
use crate::load::calculus::Calculus;
use crate::load::rule_text::RuleText;
use crate::source::{Diagnostic, Span};
use crate::term::Symbol;
use std::sync::Arc;

type Written<'f> = (RuleId, RuleText<'f>);

/// A warning for each unnamed axiom among `written` that is likelier a premise.
pub fn premises(calculus: &Calculus, written: &[Written]) -> Vec<Diagnostic> {
    let mut slips = Vec::new();
    for (index, own @ (id, text)) in written.iter().enumerate() {
        if text.name.is_some() || text.has_bar || text.premises.is_some() {
            continue;
        }
        let is_above = |above: &Written| continues(calculus, above, own);
        let owner = index.checked_sub(1).map(|index| &written[index]).filter(|above| is_above(above));
        let owner = owner.or(written.get(index + 1).filter(|below| precedes(calculus, own, below)));
        let (place, relation) = (text.anchor.place(), &calculus[calculus[*id].relation].name);
        let warning = match owner {
            Some(&(owner, _)) => {
                format!("this is an unnamed axiom, and no premise of rule {}", calculus[owner].name)
            }
            None if holds_of_all(calculus, &calculus[*id]) => {
                format!("this is an unnamed axiom, by which `{relation}` holds of everything")
            }
            None => continue,
        };
        let way_out = "a premise stands over the bar with no blank line between, or after `where` and indented \
             more than its rule; if this is an axiom, give it a name, as in `Name: …`";
        slips.push(slip(&place, warning, way_out));
    }
    slips
}

fn metavariables<'e>(texts: impl IntoIterator<Item = &'e Expr>) -> Vec<Symbol> {
    let mut names = Vec::new();
    for text in texts {
        text.walk(&mut |part| {
            if let Kind::Meta(name, _) = &part.kind {
                names.push(name.clone());
            }
        });
    }
    names
}

/// Whether `axiom` is of a judgment and has metavariables, all of which `rule` mentions.
fn shares(calculus: &Calculus, axiom: &Rule, rule: &Rule) -> bool {
    let own = metavariables([&axiom.conclusion]);
    let others = metavariables(rule.premises.iter().chain([&rule.conclusion]));
    is_judgment(calculus, axiom) && !own.is_empty() && own.iter().all(|name| others.contains(name))
}

fn is_judgment(calculus: &Calculus, rule: &Rule) -> bool {
    !matches!(calculus[rule.relation].kind, RelationKind::Function)
}

/// The text between two rules, if nothing but white space and comments is there.
fn between<'f>(first: &RuleText<'f>, second: &RuleText<'f>) -> Option<&'f str> {
    let end = if first.has_bar { first.conclusion } else { first.anchor };
    let start = second.premises.filter(|_| second.has_bar).unwrap_or(second.anchor);
    if !Arc::ptr_eq(end.source(), start.source()) || start.span.start() < end.span.end() {
        return None;
    }
    let text = Span::new(end.span.end(), start.span.start()).of(end.source().text());
    text.lines().all(|line| line.trim().is_empty() || line.trim().starts_with('#')).then_some(text)
}

/// Whether `axiom` looks like a further premise of the one-line rule just above it.
fn continues(calculus: &Calculus, (above, above_text): &Written, (axiom, text): &Written) -> bool {
    let (above, axiom) = (&calculus[*above], &calculus[*axiom]);
    between(above_text, text).is_some_and(|space| space.matches('\n').count() == 1)
        && above_text.premises.is_some()
        && (above_text.name.is_some() || is_bare(calculus, axiom))
        && shares(calculus, axiom, above)
}

/// Whether `axiom` looks like a premise that a blank line has parted from the bar below it.
fn precedes(calculus: &Calculus, (axiom, text): &Written, (below, below_text): &Written) -> bool {
    let (axiom, below) = (&calculus[*axiom], &calculus[*below]);
    below_text.has_bar
        && between(text, below_text).is_some()
        && is_bare(calculus, axiom)
        && shares(calculus, axiom, below)
}

/// Whether `rule` asks nothing of its inputs, and gives none back. Premises look like that, and axioms seldom.
fn is_bare(calculus: &Calculus, rule: &Rule) -> bool {
    let names = metavariables([&rule.conclusion]);
    takes_all(rule, calculus[rule.relation].select(&rule.head, false))
        && (0..names.len()).all(|index| !names[..index].contains(&names[index]))
}

/// Whether `rule` leaves nothing to the other rules of its judgment.
fn holds_of_all(calculus: &Calculus, rule: &Rule) -> bool {
    is_judgment(calculus, rule)
        && calculus[rule.relation].rules.len() > 1
        && takes_all(rule, rule.head.iter())
}
