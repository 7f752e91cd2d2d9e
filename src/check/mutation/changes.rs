//! The small changes that may break a rule: a premise dropped, or two metavariables swapped.

use crate::calculus::{Expr, Kind, Role, Rule, Syntax};
use crate::load::Calculus;
use crate::notation::{show, show_grouped};
use crate::term::{SortId, Symbol};

/// A rule after a change.
pub struct Change {
    /// What was changed, in words.
    pub description: String,
    pub premises: Vec<Expr>,
    pub conclusion: Expr,
}

/// Each change to `rule`. If it concludes an equation, `right_side` is the position of that argument.
pub fn changes(calculus: &Calculus, rule: &Rule, right_side: Option<usize>) -> Vec<Change> {
    let mut changes = drops(calculus, rule);
    let mut parts = Vec::new();
    for premise in &rule.premises {
        add_atoms(premise, &mut parts);
    }
    parts.extend(results(calculus, rule, right_side));
    for part in parts {
        changes.extend(swaps(calculus, rule, part));
    }
    changes
}

/// Each premise left out, and each half of a conjunction.
fn drops(calculus: &Calculus, rule: &Rule) -> Vec<Change> {
    let mut changes = Vec::new();
    for (index, premise) in rule.premises.iter().enumerate() {
        let mut change = |dropped: &Expr, rest: Option<Expr>| {
            let mut premises = rule.premises.clone();
            premises.splice(index..=index, rest);
            let description = format!("drop `{}`", show(&calculus.syntax, dropped));
            changes.push(Change { description, premises, conclusion: rule.conclusion.clone() });
        };
        change(premise, None);
        premise.walk(&mut |part| {
            if let (Kind::And, [left, right]) = (&part.kind, &part.kids[..]) {
                change(right, Some(with_part(premise, part, left)));
                if left.kind != Kind::And {
                    change(left, Some(with_part(premise, part, right)));
                }
            }
        });
    }
    changes
}

/// Each two metavariables of one sort exchanged within `part`, which is a node of `rule`.
fn swaps(calculus: &Calculus, rule: &Rule, part: &Expr) -> Vec<Change> {
    let mut changes = Vec::new();
    let names = metavariables(part);
    for (index, (first, sort)) in names.iter().enumerate() {
        for (second, _) in names[index + 1..].iter().filter(|(_, other)| other == sort) {
            let named = |name: &Symbol| Some(Expr::new(Kind::Meta(name.clone(), *sort), Vec::new()));
            let swapped = part.replacing(&mut |found| match &found.kind {
                Kind::Meta(name, _) if name == first => named(second),
                Kind::Meta(name, _) if name == second => named(first),
                _ => None,
            });
            // The first entry of a sequence follows the last.
            let swapped = with_first_entries(&calculus.syntax, part, &swapped);
            if is_mirrored(calculus, part, &swapped) || is_renaming(calculus, rule, part, [first, second]) {
                continue;
            }
            changes.push(Change {
                description: format!("swap {first} and {second} in `{}`", show(&calculus.syntax, part)),
                premises: rule.premises.iter().map(|premise| with_part(premise, part, &swapped)).collect(),
                conclusion: with_part(&rule.conclusion, part, &swapped),
            });
        }
    }
    changes
}

/// A copy of `whole` in which `part`, which is one of its nodes, is `new`.
fn with_part(whole: &Expr, part: &Expr, new: &Expr) -> Expr {
    whole.replacing(&mut |found| std::ptr::eq(found, part).then(|| new.clone()))
}

/// The distinct metavariables of `expr`, in order.
fn metavariables(expr: &Expr) -> Vec<(Symbol, SortId)> {
    let (mut found, mut waiting) = (Vec::new(), vec![expr]);
    while let Some(part) = waiting.pop() {
        match &part.kind {
            Kind::Meta(name, sort) if !found.contains(&(name.clone(), *sort)) => {
                found.push((name.clone(), *sort))
            }
            Kind::Dots(_) => waiting.push(&part.kids[1]),
            _ => waiting.extend(part.kids.iter().rev()),
        }
    }
    found
}

/// `changed`, which has the shape of `written`, with the first entry of each sequence made from its last.
fn with_first_entries(syntax: &Syntax, written: &Expr, changed: &Expr) -> Expr {
    let pairs = written.kids.iter().zip(&changed.kids);
    let mut kids: Vec<Expr> =
        pairs.map(|(written, changed)| with_first_entries(syntax, written, changed)).collect();
    if matches!(written.kind, Kind::Dots(_))
        && let Some(letter) = syntax.index_of(written)
    {
        kids[0] = syntax.at_index(&kids[1], letter, Some('1'));
    }
    Expr { kind: changed.kind.clone(), kids, span: changed.span }
}

/// Adds the premises within `premise` that are not built from others.
fn add_atoms<'e>(premise: &'e Expr, found: &mut Vec<&'e Expr>) {
    match premise.kind {
        Kind::And | Kind::Or | Kind::Not => {
            for kid in &premise.kids {
                add_atoms(kid, found);
            }
        }
        Kind::ForAllIndex | Kind::Quantified => {
            for kid in &premise.kids[1..] {
                add_atoms(kid, found);
            }
        }
        Kind::ForAll { filter, paired } => {
            if filter && let Some(condition) = premise.kids.get(2) {
                add_atoms(condition, found);
            }
            if let Some(body) = premise.kids.get(2 + usize::from(filter) + 2 * usize::from(paired)) {
                add_atoms(body, found);
            }
        }
        _ => found.push(premise),
    }
}

/// What the conclusion of `rule` computes, or the right side of the equation that it states.
fn results<'r>(calculus: &Calculus, rule: &'r Rule, right_side: Option<usize>) -> Vec<&'r Expr> {
    let conclusion = &rule.conclusion;
    let Kind::Form(form) = conclusion.kind else { return conclusion.kids.last().into_iter().collect() };
    let is_result = |name: &Symbol| {
        let mut params = calculus[rule.relation].params.iter().enumerate();
        params.any(|(index, param)| param.name == *name && (param.is_output || right_side == Some(index)))
    };
    let fields = calculus.syntax[form].fields.iter().zip(&conclusion.kids);
    fields.filter(|(field, _)| is_result(&field.name)).map(|(_, part)| part).collect()
}

/// Whether `swapped` is the equation or disequation `part`, with its sides exchanged.
fn is_mirrored(calculus: &Calculus, part: &Expr, swapped: &Expr) -> bool {
    let show = |side| show_grouped(&calculus.syntax, side);
    matches!(part.kind, Kind::Equal | Kind::Differ)
        && part.kids.iter().map(show).eq(swapped.kids.iter().rev().map(show))
}

/// Whether `names` occur in `rule` only where `part` writes them, so that exchanging them there gives
/// the same rule in other letters.
fn is_renaming(calculus: &Calculus, rule: &Rule, part: &Expr, names: [&Symbol; 2]) -> bool {
    let is_named = |expr: &Expr| matches!(&expr.kind, Kind::Meta(name, _) if names.contains(&name));
    let (mut inside, mut in_all) = (0, 0);
    part.walk(&mut |expr| inside += usize::from(is_named(expr)));
    for line in rule.premises.iter().chain([&rule.conclusion]) {
        line.walk(&mut |expr| {
            in_all += match expr.kind {
                // A short form stands for metavariables that it does not write.
                Kind::Form(form) if matches!(calculus.syntax[form].role, Role::Judgment(_)) => {
                    let count = |args: &[Expr]| args.iter().filter(|arg| is_named(arg)).count();
                    count(&calculus.arguments(form, expr).1) - count(&expr.kids)
                }
                _ => usize::from(is_named(expr)),
            }
        });
    }
    inside == in_all
}
