//! A metavariable that a premise computes and nothing reads is usually a misspelling.

use super::{Clause, slip};
use crate::calculus::{Expr, Kind, Role, Rule};
use crate::load::calculus::Calculus;
use crate::source::{Diagnostic, Span};
use crate::term::{SortId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// One occurrence of a metavariable.
#[derive(Clone)]
struct Mention {
    name: Symbol,
    sort: SortId,
    span: Span,
    /// Whether `_` would do as well, if there is no other.
    is_needless: bool,
}

fn mentions(calculus: &Calculus, text: &Expr, is_premise: bool) -> Vec<Mention> {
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
            Kind::Meta(ref name, sort) => add(
                name,
                sort,
                is_premise && !calculus.tests.contains_key(&sort) && !name.as_str().ends_with('_'),
            ),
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

fn counts<'s>(names: impl Iterator<Item = &'s Symbol>) -> FxHashMap<&'s Symbol, usize> {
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

/// One judgment, equation or other test in a clause of a property.
struct Atom<'c> {
    keyword: &'static str,
    text: &'c Expr,
    /// Whether it is under `or`, `not` or `for all`.
    is_inner: bool,
    mentions: Vec<Mention>,
}

fn add_atoms<'c>(
    calculus: &Calculus,
    keyword: &'static str,
    text: &'c Expr,
    is_inner: bool,
    atoms: &mut Vec<Atom<'c>>,
) {
    if matches!(text.kind, Kind::Premises | Kind::And | Kind::Or | Kind::Not) {
        let is_inner = is_inner || matches!(text.kind, Kind::Or | Kind::Not);
        text.kids.iter().for_each(|kid| add_atoms(calculus, keyword, kid, is_inner, atoms));
    } else {
        atoms.push(Atom { keyword, text, is_inner, mentions: mentions(calculus, text, true) });
    }
}

/// A warning for each metavariable that only one of the `own` clauses of a property mentions, if it looks
/// misspelled. Papers do name what they never use again: in progress, "if `M : A` then … or `M --> N`".
pub fn in_property(calculus: &Calculus, property: &str, taken: &[Clause], own: &[Clause]) -> Vec<Diagnostic> {
    let Some(source) = own.first().map(|clause| clause.text.source()) else { return Vec::new() };
    let (mut atoms, mut listed, mut first_own) = (Vec::new(), Vec::new(), 0);
    for (index, clause) in taken.iter().chain(own).enumerate() {
        if index == taken.len() {
            first_own = atoms.len();
        }
        match &clause.premises {
            Some(premises) => add_atoms(calculus, clause.keyword, premises, false, &mut atoms),
            None => listed.extend(clause.text.words().map(|word| Symbol::new(word.text()))),
        }
    }
    let all = || atoms.iter().flat_map(|atom| atom.mentions.iter().map(move |mention| (atom, mention)));
    // That a cover counts its values makes nothing of use to the claim.
    let claimed = all().filter(|(atom, _)| atom.keyword != "cover").map(|(_, mention)| &mention.name);
    let in_claim = counts(claimed.chain(&listed));
    let in_all = counts(all().map(|(_, mention)| &mention.name).chain(&listed));
    let mut firsts: FxHashMap<&Symbol, usize> = FxHashMap::default();
    for (index, atom) in atoms.iter().enumerate().rev() {
        firsts.extend(atom.mentions.iter().map(|mention| (&mention.name, index)));
    }
    let is_known = |name: &Symbol, index| listed.contains(name) || firsts[name] < index;
    let mut slips = Vec::new();
    for (index, atom) in atoms.iter().enumerate().skip(first_own) {
        let beside: FxHashSet<&Symbol> = atom.mentions.iter().map(|mention| &mention.name).collect();
        // Of an assumption that is there for its other results, one may well be left over.
        let is_alone = beside.iter().filter(|&&name| !is_known(name, index)).count() == 1;
        for mention in atom.mentions.iter().filter(|it| it.is_needless && in_all[&it.name] == 1) {
            let is_alike = |other: &Mention| {
                calculus.syntax.base(other.sort) == calculus.syntax.base(mention.sort)
                    && !beside.contains(&other.name)
            };
            let others = || all().filter(|(at, other)| at.keyword != "cover" && is_alike(other));
            // One that is assumed, and then not used either.
            let idle = others().find(|(at, other)| at.keyword != "then" && in_claim[&other.name] == 1);
            let is_result = !atom.is_inner && atom.text.kids.iter().any(|kid| kid.span == mention.span);
            let is_suspect = match atom.keyword {
                "given" => is_alone && (is_result || idle.is_some()),
                "for all" => is_alone && is_result && idle.is_some(),
                "then" => idle.is_some() || (is_result && others().next().is_some()),
                _ => idle.is_some(),
            };
            if is_suspect {
                let message = format!("`{}` is computed and unused in property {property}", mention.name);
                let warning = slip(&source.at(mention.span), message, "write `_` if any value will do");
                slips.push(match idle {
                    Some((_, meant)) => warning.note(format!("did you mean `{}`?", meant.name)),
                    None => warning,
                });
            }
        }
    }
    slips
}
