//! Warnings about a property that loads, but is probably not what its author meant.

use crate::calculus::{Expr, Kind};
use crate::load::Calculus;
use crate::load::layout::{Heading, Region};
use crate::load::slips::{Mention, counts, mentions, slip, wildcards};
use crate::notation::Start;
use crate::source::Diagnostic;
use crate::term::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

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
    let mut slips = unused(calculus, Heading::of(block).name.text(), &taken, &own);
    for premises in own.iter().filter_map(|clause| clause.premises.as_ref()) {
        slips.extend(wildcards(&calculus.syntax, block.source(), premises));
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
        for kid in &text.kids {
            add_atoms(calculus, keyword, kid, is_inner, atoms);
        }
    } else {
        atoms.push(Atom { keyword, text, is_inner, mentions: mentions(calculus, text, true) });
    }
}

/// A warning for each metavariable that only one of the `own` clauses of a property mentions, if it looks
/// misspelled. Papers do name what they never use again: in progress, "if `M : A` then … or `M --> N`".
fn unused(calculus: &Calculus, property: &str, taken: &[Clause], own: &[Clause]) -> Vec<Diagnostic> {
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
