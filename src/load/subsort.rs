//! Sub-sorts and evaluation contexts. Each alternative becomes a rule of a membership test, so the
//! solver and the generator need nothing special for them.

use super::calculus::Calculus;
use super::declare::SortItem;
use super::layout::Region;
use super::rule::compile_for;
use crate::calculus::{
    Context, Definition, Expr, Frame, Kind, Param, Pat, Relation, RelationId, RelationKind, Role, Rule,
    RuleId, SortKind, Syntax,
};
use crate::notation::{Start, is_word_char};
use crate::source::{Diagnostic, Sink};
use crate::term::{SortId, StoredContext, Symbol, Term};
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use std::collections::BTreeMap;

/// The alternatives of each sub-sort.
pub type Alternatives<'f> = BTreeMap<SortId, Vec<Region<'f>>>;

pub fn collect<'f>(syntax: &Syntax, items: &[SortItem<'f>]) -> Alternatives<'f> {
    let mut all = Alternatives::new();
    for item in items.iter().filter(|item| syntax[item.sort].kind == SortKind::Subset) {
        let known = all.entry(item.sort).or_default();
        if item.replaces {
            known.clear();
        }
        known.extend(&item.alternatives);
    }
    all
}

/// A sub-sort is a context if it has `hole` or another context among its alternatives.
pub fn mark_contexts(syntax: &mut Syntax, all: &Alternatives) {
    for _ in 0..all.len() {
        for (&sort, alternatives) in all {
            let hole = alternatives.iter().find_map(|alternative| {
                let mut inner =
                    alternative.text().split(|c| !is_word_char(c)).filter_map(|word| {
                        match syntax[syntax.metavariable(word)?].kind {
                            SortKind::Context { hole } => Some(hole),
                            _ => None,
                        }
                    });
                if alternative.text() == "hole" { Some(syntax.base(sort)) } else { inner.next() }
            });
            if let Some(hole) = hole {
                syntax.sorts[sort].kind = SortKind::Context { hole };
            }
        }
    }
}

fn path_to(pat: &Pat, target: &Pat) -> Option<Vec<u8>> {
    let kids = match pat {
        _ if pat == target => return Some(Vec::new()),
        Pat::Node(_, kids) => &kids[..],
        Pat::Cons(parts) => &parts[..],
        _ => return None,
    };
    kids.iter().enumerate().find_map(|(index, kid)| Some([vec![index as u8], path_to(kid, target)?].concat()))
}

/// Adds a relation for each sub-sort.
pub fn declare_tests(calculus: &mut Definition, all: &Alternatives) {
    for &id in all.keys() {
        let sort = &calculus.syntax[id];
        calculus.tests.insert(id, RelationId(calculus.relations.len() as u16));
        let param = Param { name: sort.stems[0].clone(), sort: sort.base, is_output: false };
        calculus.relations.push(Relation::new(
            sort.name.clone(),
            RelationKind::Test(id),
            None,
            vec![param],
            sort.place.clone(),
        ));
    }
}

/// Adds the rules of those relations, and the frames of contexts.
pub fn compile_tests(calculus: &mut Calculus, all: &Alternatives, sink: &mut Sink) {
    let mut includes = DiGraphMap::<SortId, ()>::new();
    for (&sort, alternatives) in all {
        let mut context = Context::default();
        sink.each(alternatives.iter().enumerate(), |(index, &text), _| {
            let rule = alternative(calculus, sort, index, text)?;
            rule.conclusion.walk(&mut |part| {
                context.mentions_hole |= match part.kind {
                    Kind::Meta(_, inner) => calculus.may_have_hole(inner),
                    Kind::Hole => true,
                    _ => false,
                }
            });
            if let Pat::Var(slot) = rule.head[0] {
                let inner = rule.metas[slot as usize].sort;
                includes.add_node(sort);
                includes.add_node(inner);
                if has_path_connecting(&includes, inner, sort, None) {
                    let name = &calculus.syntax[sort].name;
                    return Err(text.error(format!("through this alternative, {name} includes itself")));
                }
                includes.add_edge(sort, inner, ());
            }
            match calculus.syntax[sort].kind {
                SortKind::Context { .. } if rule.head[0] == Pat::Const(Term::Hole) => context.has_hole = true,
                SortKind::Context { hole } => {
                    context.frames.push(frame(calculus, &rule, RuleId(calculus.rules.len() as u32), hole)?)
                }
                _ => {}
            }
            calculus.definition.add_rule(rule);
            Ok(())
        });
        calculus.definition.contexts[sort] = context;
    }
    calculus.definition.stored_contexts = stored_contexts(calculus);
}

fn stored_contexts(calculus: &Calculus) -> Vec<StoredContext> {
    let (syntax, mut stored) = (&calculus.syntax, Vec::new());
    for id in syntax.form_ids().filter(|&id| matches!(syntax[id].role, Role::Production(_) | Role::Entry(_)))
    {
        for (position, (_, field)) in syntax[id].subterm_fields().enumerate() {
            if calculus.may_have_hole(field.sort) {
                stored.push((id, position));
            }
        }
    }
    stored
}

/// The rule that accepts the alternative at `index` of `sort`.
fn alternative(calculus: &Calculus, sort: SortId, index: usize, text: Region) -> Result<Rule, Diagnostic> {
    let pattern = calculus.parse_rule_text(text, Start::Sort(sort)).map_err(|error| {
        let is_wishful = ["...", "…", " where "].iter().any(|sign| text.text().contains(sign));
        if !is_wishful {
            return error;
        }
        error.note(
            "an alternative is a pattern, with no dots or conditions; for a list of values, \
             declare a sub-sort of a `<list>`, such as `Values Vs <: Terms ::= . | V, Vs`",
        )
    })?;
    let name = Symbol::new(&format!("{}-{}", calculus.syntax[sort].name, index + 1));
    // Each occurrence of a metavariable in a grammar is its own.
    let mut occurrences = 0;
    let linear = pattern.replacing(&mut |part| {
        let Kind::Meta(stem, sort) = &part.kind else { return None };
        occurrences += 1;
        let is_name = calculus.syntax[*sort].kind == SortKind::Name;
        let name = Symbol::new(&if is_name { stem.to_string() } else { format!("{stem}_{occurrences}") });
        Some(Expr { kind: Kind::Meta(name, *sort), kids: Vec::new(), span: part.span })
    });
    compile_for(calculus, calculus.tests[&sort], &[linear], name, Vec::new(), pattern, text.place())
}

/// The frame of `rule`, which is to be the rule `id`.
fn frame(calculus: &Calculus, rule: &Rule, id: RuleId, hole: SortId) -> Result<Frame, Diagnostic> {
    let is_context = |sort: SortId| matches!(calculus.syntax[sort].kind, SortKind::Context { .. });
    let mut inner = rule.metas.iter().enumerate().filter(|(_, meta)| is_context(meta.sort));
    let (Some((slot, meta)), None) = (inner.next(), inner.next()) else {
        return Err(rule
            .place
            .error("each alternative of a context is `hole`, or has exactly one context in it"));
    };
    if calculus.syntax[meta.sort].kind != (SortKind::Context { hole }) {
        return Err(rule.place.error("the holes of this context have different sorts"));
    }
    let variable = Pat::Var(slot as u16);
    let path = path_to(&rule.head[0], &variable).ok_or_else(|| {
        let error =
            rule.place.error("the hole of a context cannot be under a binder, in a map, or after a list");
        error.note(
            "to go through entries, keep them in a `<list>`, and give that a context of its own, \
             such as `Entry F <: Terms ::= E, Ms | V, F`",
        )
    })?;
    Ok(Frame { form: rule.head[0].form(), rule: id, path, inner: meta.sort })
}
