//! Mutants: a calculus with one rule broken in one small way.

use crate::calculus::{Expr, Kind, Role, Rule, RuleId};
use crate::load::layout::File;
use crate::load::{Calculus, files, order};
use crate::source::{Diagnostic, Source};
use crate::term::{SortId, Symbol};

/// One way to break one rule.
#[derive(Clone, Debug)]
pub struct Mutant {
    pub(crate) rule: RuleId,
    /// What is changed, in words.
    pub(crate) description: String,
    /// The block of a rule file that makes the change.
    pub(crate) edit: String,
}

/// A change to a rule: what it does, and the premises and conclusion after it.
type Change = (String, Vec<Expr>, Expr);

/// A copy of `whole` in which `part`, which is one of its nodes, is `new`.
fn with_part(whole: &Expr, part: &Expr, new: &Expr) -> Expr {
    whole.replacing(&mut |found| std::ptr::eq(found, part).then(|| new.clone()))
}

/// The distinct metavariables of `expr`, in order.
fn metavariables(expr: &Expr) -> Vec<(Symbol, SortId)> {
    let mut found = Vec::new();
    expr.walk(&mut |part| match part.kind {
        Kind::Meta(name, sort) if !found.contains(&(name, sort)) => found.push((name, sort)),
        _ => {}
    });
    found
}

/// The premises within `premise` that are not built from others.
fn atoms<'e>(premise: &'e Expr, found: &mut Vec<&'e Expr>) {
    match premise.kind {
        Kind::And | Kind::Or | Kind::Not => premise.kids.iter().for_each(|kid| atoms(kid, found)),
        Kind::ForAll { filter, paired } => {
            let body = premise.kids.get(2 + usize::from(filter) + 2 * usize::from(paired));
            premise.kids.get(2).filter(|_| filter).into_iter().chain(body).for_each(|kid| atoms(kid, found));
        }
        _ => found.push(premise),
    }
}

impl Calculus {
    /// Whether `rule` is part of the calculus itself, rather than of its properties or lemmas.
    fn is_mutable(&self, rule: &Rule) -> bool {
        self[rule.relation].form.is_some() && !rule.place.source.name().ends_with(".props")
    }

    /// Every mutant whose rule still passes the checks of loading, in the order of the tables.
    pub(crate) fn mutants(&self) -> Vec<Mutant> {
        let mut mutants: Vec<Mutant> = Vec::new();
        for id in self
            .rule_ids()
            .filter(|&id| self.is_mutable(&self[id]) && self[self[id].relation].rules.contains(&id))
        {
            let (rule, first) = (&self[id], mutants.len());
            mutants.push(Mutant {
                rule: id,
                description: "delete the rule".to_owned(),
                edit: format!("remove {}\n", rule.name),
            });
            let original = self.override_block(rule, &rule.premises, &rule.conclusion);
            for (description, premises, conclusion) in [self.drops(rule), self.swaps(rule)].concat() {
                let edit = self.override_block(rule, &premises, &conclusion);
                let is_new = edit != original && mutants[first..].iter().all(|known| known.edit != edit);
                if is_new && self.compile_rule(rule.name, premises, conclusion, rule.place.clone()).is_ok() {
                    mutants.push(Mutant { rule: id, description, edit });
                }
            }
        }
        mutants
    }

    /// The calculus that `mutant` describes.
    pub(crate) fn mutated(&self, mutant: &Mutant) -> Result<Calculus, Diagnostic> {
        let mut files = files::gather(self.shared_host(), &self.name)?;
        files.push(File::new(Source::new("<mutant>", &mutant.edit)));
        order::load(self.shared_host(), &self.name, files)
    }

    fn override_block(&self, rule: &Rule, premises: &[Expr], conclusion: &Expr) -> String {
        let lines = premises.iter().map(|premise| match premise.kind {
            // Unless it is closed, a `for all` could take in the next line.
            Kind::ForAll { .. } => format!("  ({})\n", self.syntax.show(premise)),
            _ => format!("  {}\n", self.syntax.show(premise)),
        });
        format!(
            "override\n{}  --- {}\n  {}\n",
            lines.collect::<String>(),
            rule.name,
            self.syntax.show(conclusion)
        )
    }

    /// Each premise left out, and each half of a conjunction.
    fn drops(&self, rule: &Rule) -> Vec<Change> {
        let mut changes = Vec::new();
        for (index, premise) in rule.premises.iter().enumerate() {
            let mut change = |dropped: &Expr, rest: Option<Expr>| {
                let mut premises = rule.premises.clone();
                premises.splice(index..=index, rest);
                changes.push((
                    format!("drop `{}`", self.syntax.show(dropped)),
                    premises,
                    rule.conclusion.clone(),
                ));
            };
            change(premise, None);
            premise.walk(&mut |part| {
                if let (Kind::And, [left, right]) = (part.kind, &part.kids[..]) {
                    change(right, Some(with_part(premise, part, left)));
                    if left.kind != Kind::And {
                        change(left, Some(with_part(premise, part, right)));
                    }
                }
            });
        }
        changes
    }

    /// Two metavariables of one sort exchanged, within one premise or within an output.
    fn swaps(&self, rule: &Rule) -> Vec<Change> {
        let mut parts = Vec::new();
        rule.premises.iter().for_each(|premise| atoms(premise, &mut parts));
        parts.extend(self.results(rule));
        let mut changes = Vec::new();
        for part in parts {
            let names = metavariables(part);
            for (index, &(first, sort)) in names.iter().enumerate() {
                for &(second, _) in names[index + 1..].iter().filter(|(_, other)| *other == sort) {
                    let swapped = part.replacing(&mut |found| match found.kind {
                        Kind::Meta(name, _) if name == first => {
                            Some(Expr::new(Kind::Meta(second, sort), Vec::new()))
                        }
                        Kind::Meta(name, _) if name == second => {
                            Some(Expr::new(Kind::Meta(first, sort), Vec::new()))
                        }
                        _ => None,
                    });
                    if self.is_mirrored(part, &swapped) || self.is_renaming(rule, part, [first, second]) {
                        continue;
                    }
                    let premises =
                        rule.premises.iter().map(|premise| with_part(premise, part, &swapped)).collect();
                    let description = format!("swap {first} and {second} in `{}`", self.syntax.show(part));
                    changes.push((description, premises, with_part(&rule.conclusion, part, &swapped)));
                }
            }
        }
        changes
    }

    /// Whether `swapped` is the equation or disequation `part`, with its sides exchanged.
    fn is_mirrored(&self, part: &Expr, swapped: &Expr) -> bool {
        let show = |side| self.syntax.show_grouped(side);
        matches!(part.kind, Kind::Equal | Kind::Differ)
            && part.kids.iter().map(show).eq(swapped.kids.iter().rev().map(show))
    }

    /// Whether `names` occur in `rule` only where `part` writes them, so that exchanging them there gives
    /// the same rule in other letters.
    fn is_renaming(&self, rule: &Rule, part: &Expr, names: [Symbol; 2]) -> bool {
        let is_named = |expr: &Expr| matches!(expr.kind, Kind::Meta(name, _) if names.contains(&name));
        let (mut inside, mut in_all) = (0, 0);
        part.walk(&mut |expr| inside += usize::from(is_named(expr)));
        for line in rule.premises.iter().chain([&rule.conclusion]) {
            line.walk(&mut |expr| {
                in_all += match expr.kind {
                    // A short form stands for metavariables that it does not write.
                    Kind::Form(form) if matches!(self.syntax[form].role, Role::Judgment(_)) => {
                        let count = |args: &[Expr]| args.iter().filter(|arg| is_named(arg)).count();
                        count(&self.arguments(form, expr).1) - count(&expr.kids)
                    }
                    _ => usize::from(is_named(expr)),
                }
            });
        }
        inside == in_all
    }

    /// What the conclusion of `rule` computes, or the right side of the equation that it states.
    fn results<'r>(&self, rule: &'r Rule) -> Vec<&'r Expr> {
        let (relation, conclusion) = (&self[rule.relation], &rule.conclusion);
        let Kind::Form(form) = conclusion.kind else { return conclusion.kids.last().into_iter().collect() };
        let right = self
            .theory
            .equality
            .filter(|equality| equality.relation == rule.relation)
            .map(|equality| equality.right);
        let params = || {
            relation
                .params
                .iter()
                .enumerate()
                .filter(|&(index, param)| param.is_output || right == Some(index))
        };
        let fields = self.syntax[form].fields.iter().zip(&conclusion.kids);
        fields
            .filter(|(field, _)| params().any(|(_, param)| param.name == field.name))
            .map(|(_, part)| part)
            .collect()
    }
}
