//! Parts of rules that mean something else here than on paper.

use super::slip;
use crate::calculus::{Expr, Kind, Pat, Relation, RelationKind, Role, Rule, RuleId, SubgoalKind, Syntax};
use crate::load::calculus::Calculus;
use crate::source::{Diagnostic, Source};
use std::cmp::Ordering;
use std::sync::Arc;

/// Where an entry is a bare term, a `_` among others might be one, but is any number of them. At the end, that
/// is what a reader expects.
pub fn wildcards(syntax: &Syntax, source: &Arc<Source>, text: &Expr) -> Vec<Diagnostic> {
    let mut slips = Vec::new();
    text.walk(&mut |part| {
        let (&Kind::Items(sort), [items @ .., _]) = (&part.kind, &part.kids[..]) else { return };
        let Some(collection) = syntax.collection(sort).filter(|_| syntax[sort].derived.is_none()) else {
            return;
        };
        let form = &syntax[collection.entry];
        let ([_], [field]) = (&form.items[..], &form.fields[..]) else { return };
        let (entry, several) = (&field.name, &syntax[sort].stems[0]);
        let whole = if collection.keyed { "subset" } else { "sublist" };
        for item in items.iter().filter(|item| matches!(item.kind, Kind::Wild(_))) {
            slips.push(slip(
                &source.at(item.span),
                format!("this `_` may be one entry or a {whole}, and is read as a {whole} of any length"),
                format!(
                    "for one entry, write a metavariable such as `{entry}_`; \
                     for a {whole}, one such as `{several}_`"
                ),
            ));
        }
    });
    slips
}

/// `M[V/x]` beside a production that has `x` and `M` as fields shows that it was meant to bind one in the other.
pub fn unbound_substitution(syntax: &Syntax, rule: &Rule) -> Option<Diagnostic> {
    let (mut substitutions, mut phrases) = (Vec::new(), Vec::new());
    for text in rule.premises.iter().chain([&rule.conclusion]) {
        text.walk(&mut |part| match part.kind {
            Kind::Substitute(_) => substitutions.push(part),
            Kind::Form(form) if matches!(syntax[form].role, Role::Production(_)) => {
                phrases.push((&syntax[form], part))
            }
            _ => {}
        });
    }
    substitutions.into_iter().find_map(|substitution| {
        let is = |field: &Expr, part: usize| {
            matches!(field.kind, Kind::Meta(..)) && field.kind == substitution.kids[part].kind
        };
        let mut candidates = phrases.iter().filter_map(|&(form, phrase)| {
            let position = |part| phrase.kids.iter().position(|field| is(field, part));
            Some((form, position(2)?, position(0)?))
        });
        let (form, name, body) = candidates.clone().next()?;
        if candidates.any(|(form, name, body)| form.fields[body].binders.contains(&name)) {
            return None;
        }
        let (name, body) = (&form.fields[name].name, &form.fields[body].name);
        Some(slip(
            &rule.place.source.at(substitution.span),
            format!("this substitutes for a name that `{}` does not bind in `{body}`", form.text()),
            format!("after that production, at {}, add two spaces and `bind {name} in {body}`", form.place),
        ))
    })
}

/// `fresh x` makes a name up, and tests nothing if the inputs give one.
pub fn known_fresh_name(relation: &Relation, rule: &Rule) -> Option<Diagnostic> {
    if relation.is_declarative() {
        return None;
    }
    rule.goals.iter().find_map(|goal| {
        let SubgoalKind::Fresh(Pat::Var(slot)) = goal.kind else { return None };
        let (meta, mut is_input) = (&rule.metas[slot as usize], false);
        for input in relation.select(&rule.head, false) {
            input.each_slot(&mut |found| is_input |= found == slot);
        }
        let name = meta.name.as_ref().filter(|_| is_input && !meta.is_binder)?;
        Some(slip(
            &rule.place.source.at(goal.origin.as_ref()?.span),
            format!("this always holds, since `{name}` is an input of rule {}", rule.name),
            format!("to test a name, write `{name} not in fv(…)` or `{name} not in dom(…)`"),
        ))
    })
}

/// Whether `rule` has no premise, and `patterns` are different metavariables.
pub fn takes_all<'p>(rule: &Rule, mut patterns: impl Iterator<Item = &'p Pat>) -> bool {
    let mut seen = Vec::new();
    rule.goals.is_empty()
        && patterns.all(|pattern| {
            let is_new = matches!(pattern, Pat::Var(_)) && !seen.contains(&pattern);
            seen.push(pattern);
            is_new
        })
}

/// A paper's clauses have no order, but here one that takes every input hides those written after it.
pub fn hidden_clauses(calculus: &Calculus) -> Vec<Diagnostic> {
    let mut table_of = vec![0; calculus.rules.len()];
    for (index, table) in calculus.tables.iter().enumerate() {
        for rule in &table.rules {
            table_of[rule.0 as usize] = index;
        }
    }
    let mut slips = Vec::new();
    for function in calculus.relations.iter().filter(|one| matches!(one.kind, RelationKind::Function)) {
        let is_total = |rule: &Rule| takes_all(rule, function.select(&rule.head, false));
        let written = function.rules.iter().filter(|&&rule| !calculus[rule].is_derived);
        let mut clauses = written.skip_while(|&&rule| !is_total(&calculus[rule]));
        let Some(&total) = clauses.next() else { continue };
        // A variant may hide clauses on purpose, with `before` or `override`.
        let is_slip = |later: &&RuleId| match table_of[later.0 as usize].cmp(&table_of[total.0 as usize]) {
            Ordering::Less => false,
            Ordering::Equal => Arc::ptr_eq(&calculus[**later].place.source, &calculus[total].place.source),
            Ordering::Greater => true,
        };
        if let Some(&hidden) = clauses.find(is_slip) {
            let total = &calculus[total];
            slips.push(slip(
                &calculus[hidden].place,
                format!("this clause never applies, since the one at {} takes every input", total.place),
                format!(
                    "the first clause that applies counts: move this one up, \
                     or end its table's heading in `before {}`",
                    total.name
                ),
            ));
        }
    }
    slips
}
