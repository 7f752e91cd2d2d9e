//! Digests by which a certificate notices that its calculus has changed. Saved certificates hold them, so
//! what goes into each is fixed: it is text as the user wrote it, and nothing that depends on how rules run.

use super::encoding::notation_key;
use crate::calculus::{
    Coinduction, Expr, Field, Joint, MEANINGS, Meta, Names, Relation, RelationId, RelationKind, SortKind,
    Sought, Syntax, reachable_from,
};
use crate::load::Calculus;
use crate::notation::{show, show_grouped, show_term};
use crate::term::{FormId, SortId};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

fn hash(texts: &BTreeSet<String>) -> String {
    let hash = texts.iter().fold(Sha256::new(), |hash, text| hash.chain_update(text).chain_update("\0"));
    format!("{:x}", hash.finalize())
}

fn presuppositions(relation: &Relation) -> impl Iterator<Item = &Expr> {
    relation.presupposes.iter().flat_map(|clause| &clause.goals).filter_map(|goal| goal.origin.as_deref())
}

/// Of the text of every rule that a derivation of `root` can use.
pub fn of_rules(calculus: &Calculus, root: RelationId) -> String {
    let text = |id: RelationId| {
        let rules = calculus[id].rules.iter().map(|&rule| &calculus[rule]);
        let parts = rules.flat_map(|rule| rule.premises.iter().chain([&rule.conclusion]));
        (parts.chain(presuppositions(&calculus[id])))
            .fold(calculus[id].name.to_string(), |text, part| text + "\n" + &show(&calculus.syntax, part))
    };
    hash(&calculus.reachable(&[root]).into_iter().map(text).collect())
}

/// Of all that a derivation of `root` can depend on: those rules, and what gives their text its meaning.
pub fn of_definitions(calculus: &Calculus, root: RelationId) -> String {
    let describe = |dependency| match dependency {
        Dependency::Relation(id) => describe_relation(calculus, id),
        Dependency::Sort(sort) => describe_sort(&calculus.syntax, sort),
    };
    hash(&dependencies(calculus, root).into_iter().map(describe).collect())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependency {
    Relation(RelationId),
    Sort(SortId),
}

/// The judgments, functions and sorts that `root` leads to. A sub-sort leads to the rules of its test.
fn dependencies(calculus: &Calculus, root: RelationId) -> BTreeSet<Dependency> {
    let syntax = &calculus.syntax;
    reachable_from([Dependency::Relation(root)], |dependency, next| match dependency {
        Dependency::Relation(id) => {
            let relation = &calculus[id];
            next.extend(calculus.direct_dependencies(id).into_iter().map(Dependency::Relation));
            let metas = relation.rules.iter().flat_map(|&rule| &calculus[rule].metas);
            let metas = metas.chain(relation.presupposes.iter().flat_map(|clause| &clause.metas));
            next.extend(metas.map(|meta| Dependency::Sort(meta.sort)));
            next.extend(relation.params.iter().map(|param| Dependency::Sort(param.sort)));
        }
        Dependency::Sort(sort) => {
            let fields = notations(syntax, sort).flat_map(|form| &syntax[form].fields);
            next.extend(fields.map(|field| Dependency::Sort(field.sort)));
            next.push(Dependency::Sort(syntax.base(sort)));
            next.extend(calculus.tests.get(&sort).copied().map(Dependency::Relation));
        }
    })
}

fn notations(syntax: &Syntax, sort: SortId) -> impl Iterator<Item = FormId> {
    syntax[sort].forms.iter().copied().chain(syntax.collection(sort).map(|collection| collection.entry))
}

fn describe_sort(syntax: &Syntax, id: SortId) -> String {
    let kind = match &syntax[id].kind {
        SortKind::Name => "names",
        SortKind::Int => "integers",
        SortKind::Text => "strings",
        SortKind::Tree => "trees",
        _ if syntax.base(id) == id && syntax.joint(id) == Some(Joint::Multiset) => "multisets",
        _ if syntax.base(id) == id && syntax.joint(id) == Some(Joint::Disjoint) => "disjoint maps",
        SortKind::Collection(collection) if collection.keyed => "maps",
        SortKind::Collection(_) => "lists",
        SortKind::Subset => "some",
        SortKind::Context { .. } => "contexts",
    };
    let production = |id: FormId| {
        let form = &syntax[id];
        let scopes: Vec<&[usize]> = form.fields.iter().map(|field| &field.binders[..]).collect();
        let meaning = MEANINGS.iter().find(|known| Some(known.1) == form.meaning).map_or("", |known| known.0);
        let group = |field: &Field| match field.names? {
            Names::OfEntries(inner) => Some(format!(" with the names at {inner}")),
            Names::OfPattern(sort) => Some(format!(" with each {}", syntax[sort].name)),
        };
        let groups: String = form.fields.iter().filter_map(group).collect();
        let laws = form.laws.as_ref().map_or(String::new(), |laws| {
            let unit = laws.unit.as_ref().map(|unit| show_term(syntax, unit, form.fields[0].sort));
            let (associative, commutative) = (laws.is_associative, laws.is_commutative);
            format!(" associative {associative} commutative {commutative} unit {}", unit.unwrap_or_default())
        });
        format!(
            "\n{} binding {scopes:?}{groups} meaning {meaning}{laws}",
            notation_key(syntax, id).unwrap_or_default()
        )
    };
    let constants = syntax.constants.iter().filter(|(_, sort, _)| *sort == id);
    let parts = notations(syntax, id).map(production).chain(constants.map(|(name, ..)| format!("\n{name}")));
    let parts: String = parts.collect::<BTreeSet<_>>().into_iter().collect();
    format!("sort {}: {kind} of {}{parts}", syntax[id].name, syntax[syntax.base(id)].name)
}

fn describe_relation(calculus: &Calculus, id: RelationId) -> String {
    let (syntax, relation) = (&calculus.syntax, &calculus[id]);
    let mut lines = vec![format!("{} {}", describe_kind(calculus, relation), relation.name)];
    lines.extend(relation.helpers.iter().map(|&helper| format!("calling {}", calculus[helper].name)));
    lines.extend(calculus.forms_of(id).map(|form| syntax[form].text()));
    for param in &relation.params {
        let mode = if param.is_output { "output" } else { "input" };
        lines.push(format!("{mode} {}", syntax[param.sort].name));
    }
    lines.extend(calculus.implicit_params(id).iter().map(|param| format!("implicit {}", param.name)));
    if relation.emits {
        lines.push("emits".to_owned());
    }
    lines.extend(relation.coinduction.map(|coinduction| match coinduction {
        Coinduction::Assumes | Coinduction::AssumesUnstably => "coinductive".to_owned(),
        Coinduction::Ties(knot) => {
            format!("coinductive by {}", notation_key(syntax, knot.binder).unwrap_or_default())
        }
    }));
    let presupposed =
        presuppositions(relation).map(|part| format!("presupposes {}", show_grouped(syntax, part)));
    lines.extend(presupposed.collect::<BTreeSet<_>>());
    lines.extend(relation.presupposes.iter().flat_map(|clause| describe_metas(syntax, &clause.metas)));
    for rule in relation.rules.iter().map(|&rule| &calculus[rule]) {
        // Lines cite axioms by name. The names of other rules mean nothing to the kernel.
        lines.push(format!("rule {}", if relation.is_declarative() { rule.name.as_str() } else { "" }));
        lines.extend(rule.premises.iter().chain([&rule.conclusion]).map(|part| show_grouped(syntax, part)));
        lines.extend(describe_metas(syntax, &rule.metas));
    }
    lines.join("\n")
}

fn describe_kind(calculus: &Calculus, relation: &Relation) -> String {
    match relation.kind {
        RelationKind::Judgment => "judgment".to_owned(),
        RelationKind::Declarative => "declarative".to_owned(),
        RelationKind::Function => "function".to_owned(),
        RelationKind::Test(_) => "sub-sort".to_owned(),
        RelationKind::Primitive(ref name) => format!("primitive {name}"),
        RelationKind::Closure(closure) => {
            let sought = match closure.sought {
                Sought::LastState => "evaluates",
                Sought::EveryState => "visits",
                Sought::Cycle => "diverges",
            };
            format!("{sought} {}", calculus[closure.step].name)
        }
    }
}

/// The same letter may come to stand for another sort.
fn describe_metas(syntax: &Syntax, metas: &[Meta]) -> BTreeSet<String> {
    metas
        .iter()
        .filter_map(|meta| Some(format!("{} in {}", meta.name.as_ref()?, syntax[meta.sort].name)))
        .collect()
}
