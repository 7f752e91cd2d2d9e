//! A metavariable that a premise computes and nothing reads is usually a misspelling.

use super::slip;
use crate::calculus::{Expr, Kind, Role, Rule};
use crate::load::calculus::Calculus;
use crate::source::{Diagnostic, Span};
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashMap;

/// One occurrence of a metavariable.
#[derive(Clone)]
pub struct Mention {
    pub name: Symbol,
    pub sort: SortId,
    pub span: Span,
    /// Whether `_` would do as well, if there is no other.
    pub is_needless: bool,
}

/// The metavariables of `text`, with those that a short form implies.
pub fn mentions(calculus: &Calculus, text: &Expr, is_premise: bool) -> Vec<Mention> {
    let syntax = &calculus.syntax;
    // A declarative premise computes nothing, and a search may need a name for what it leaves open.
    let is_premise = is_premise
        && !matches!(text.kind, Kind::Form(form) if matches!(syntax[form].role,
            Role::Judgment(relation) if calculus[relation].is_declarative()));
    let mut found = Vec::new();
    text.walk(&mut |part| {
        let mut add = |name: &Symbol, sort, is_needless| {
            found.push(Mention { name: name.clone(), sort, span: part.span, is_needless })
        };
        match part.kind {
            Kind::Meta(ref name, sort) => {
                add(name, sort, is_premise && could_be_wildcard(calculus, name, sort))
            }
            Kind::Text(ref message) => {
                for word in message.as_str().split(['{', '}']).skip(1) {
                    if let Some(sort) = syntax.metavariable(word) {
                        add(&syntax.spelling_of(word), sort, false);
                    }
                }
            }
            // As in `not T = X`, it picks out a production, which `_` would not.
            Kind::Form(form) if syntax[form].is_injection() => {
                if let Kind::Meta(ref name, sort) = part.kids[0].kind {
                    add(name, sort, false);
                }
            }
            Kind::Form(form) => {
                let Role::Judgment(relation) = syntax[form].role else { return };
                for param in &calculus[relation].params {
                    if syntax[form].fields.iter().all(|field| field.name != param.name) {
                        add(&param.name, param.sort, false);
                    }
                }
            }
            _ => {}
        }
    });
    found
}

fn could_be_wildcard(calculus: &Calculus, name: &Symbol, sort: SortId) -> bool {
    // One of a family is also mentioned under other indices.
    let has_index = calculus.syntax.indexed(name.as_str()).is_some_and(|word| !word.indices.is_empty());
    !(has_index
        || calculus.tests.contains_key(&sort)
        || name.as_str().ends_with('_')
        || calculus.syntax.is_implicit(name))
}

/// How often each of `names` occurs.
pub fn counts<'s>(names: impl Iterator<Item = &'s Symbol>) -> FxHashMap<&'s Symbol, usize> {
    let mut counts = FxHashMap::default();
    for name in names {
        *counts.entry(name).or_default() += 1;
    }
    counts
}

/// A warning for each metavariable that only one premise of `rule` mentions.
pub fn in_rule(calculus: &Calculus, rule: &Rule) -> Vec<Diagnostic> {
    let in_premises = rule.premises.iter().flat_map(|premise| mentions(calculus, premise, true));
    let all: Vec<Mention> = in_premises.chain(mentions(calculus, &rule.conclusion, false)).collect();
    let counts = counts(all.iter().map(|mention| &mention.name));
    let warning = |mention: &Mention| {
        let message = format!("`{}` is unused in rule {}", mention.name, rule.name);
        slip(&rule.place.source.at(mention.span), message, "write `_` if any value will do")
    };
    all.iter().filter(|mention| mention.is_needless && counts[&mention.name] == 1).map(warning).collect()
}
