//! Sub-sorts and evaluation contexts. Each alternative becomes a rule of a membership test, so the
//! solver and the generator need nothing special for them.

use super::calculus::Calculus;
use super::declare::SortItem;
use super::frames::as_frame;
use super::layout::Region;
use super::rule::compile_for;
use super::splitting::{add_splitting_rule, declare_splittings};
use crate::calculus::{
    Context, Definition, Expr, Frame, Kind, Param, Pat, Relation, RelationId, RelationKind, Role, Rule,
    RuleId, SortKind, Syntax,
};
use crate::notation::{Start, is_word_char};
use crate::source::{Diagnostic, Place, Sink};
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
                if alternative.text() == "hole" {
                    Some(syntax.base(sort))
                } else {
                    inner_hole(syntax, *alternative)
                }
            });
            if let Some(hole) = hole {
                syntax.sorts[sort].kind = SortKind::Context { hole };
            }
        }
    }
}

/// The sort of the hole of a context that `alternative` mentions.
fn inner_hole(syntax: &Syntax, alternative: Region) -> Option<SortId> {
    alternative.text().split(|c| !is_word_char(c)).find_map(|word| {
        match syntax[syntax.metavariable(word)?].kind {
            SortKind::Context { hole } => Some(hole),
            _ => None,
        }
    })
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
        declare_test(calculus, id);
    }
}

fn declare_test(calculus: &mut Definition, id: SortId) {
    let sort = &calculus.syntax[id];
    calculus.tests.insert(id, RelationId(calculus.relations.len() as u16));
    let param = Param { name: sort.stems[0].clone(), sort: sort.base, is_output: false };
    let (name, place) = (sort.name.clone(), sort.place.clone());
    calculus.relations.push(Relation::new(name, RelationKind::Test(id), None, vec![param], place));
    calculus.contexts.resize_with(calculus.syntax.sorts.len(), Context::default);
}

/// Adds the rules of those relations, and the frames of contexts.
pub fn compile_tests(calculus: &mut Calculus, all: &Alternatives, sink: &mut Sink) {
    let (mut includes, mut parsed) = (DiGraphMap::<SortId, ()>::new(), Vec::new());
    for (&sort, alternatives) in all {
        sink.each(alternatives.iter().enumerate(), |(index, &text), _| {
            let written = parse_alternative(calculus, sort, text)?;
            if let Kind::Meta(_, inner) = written.kind {
                includes.add_node(sort);
                includes.add_node(inner);
                if has_path_connecting(&includes, inner, sort, None) {
                    let name = &calculus.syntax[sort].name;
                    let error = text.error(format!("through this alternative, {name} includes itself"));
                    return Err(error.note("to use `|` as a symbol, write it in double quotes, or the alternative in parentheses"));
                }
                includes.add_edge(sort, inner, ());
            }
            parsed.push((sort, index, written, text.place()));
            Ok(())
        });
    }
    let alternatives: Vec<(SortId, &Expr)> =
        parsed.iter().map(|(sort, _, written, _)| (*sort, written)).collect();
    declare_splittings(&mut calculus.definition, &alternatives);
    sink.each(parsed, |(sort, index, written, place), _| {
        add_alternative(calculus, sort, index, written, &place)
    });
    calculus.definition.stored_contexts = stored_contexts(calculus);
}

/// Adds the rule that accepts the alternative at `index` of `sort`, and the inner contexts that it needs.
fn add_alternative(
    calculus: &mut Calculus,
    sort: SortId,
    index: usize,
    written: Expr,
    place: &Place,
) -> Result<(), Diagnostic> {
    let (mut inner, mut mentions_hole) = (Vec::new(), false);
    let hole = if let SortKind::Context { hole } = calculus.syntax[sort].kind { Some(hole) } else { None };
    let has_frames = calculus.context(sort).splitting.is_none();
    let pattern = match hole.filter(|_| has_frames) {
        Some(hole) => as_frame(&mut calculus.definition.syntax, &written, hole, place, &mut inner),
        None => written.clone(),
    };
    for (sort, _) in &inner {
        declare_test(&mut calculus.definition, *sort);
    }
    written.walk(&mut |part| {
        mentions_hole |= match part.kind {
            Kind::Meta(_, inner) => calculus.may_have_hole(inner),
            Kind::Hole => true,
            _ => false,
        }
    });
    let name = Symbol::new(&format!("{}-{}", calculus.syntax[sort].name, index + 1));
    let args = [linear(&calculus.syntax, &pattern)];
    if let Some(hole) = hole {
        add_splitting_rule(calculus, (sort, hole), name.clone(), &written, place)?;
    }
    let rule = compile_for(calculus, calculus.tests[&sort], &args, name, Vec::new(), written, place.clone())?;
    match hole.filter(|_| has_frames) {
        Some(_) if rule.head[0] == Pat::Const(Term::Hole) => {
            calculus.definition.contexts[sort].has_hole = true
        }
        Some(hole) => {
            let frame = frame(calculus, &rule, RuleId(calculus.rules.len() as u32), hole)?;
            calculus.definition.contexts[sort].frames.push(frame);
        }
        None => {}
    }
    calculus.definition.contexts[sort].mentions_hole |= mentions_hole;
    calculus.definition.add_rule(rule);
    for (sort, alternatives) in inner {
        for (index, alternative) in alternatives.into_iter().enumerate() {
            add_alternative(calculus, sort, index, alternative, place)?;
        }
    }
    Ok(())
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

fn parse_alternative(calculus: &Calculus, sort: SortId, text: Region) -> Result<Expr, Diagnostic> {
    calculus.parse_rule_text(text, Start::Sort(sort)).map_err(|error| {
        if text.text().contains(" where ") {
            error.note("an alternative is a pattern, with no conditions")
        } else if calculus.syntax.indices.is_empty()
            && (text.text().contains("...") || text.text().contains('…'))
        {
            error.note("for dots, declare index letters in a `syntax` block, as in `index i, n`")
        } else {
            error
        }
    })
}

/// `pattern`, in which each occurrence of a metavariable is its own, as it is in a grammar. Lowering sees to
/// that for those in sequences.
pub fn linear(syntax: &Syntax, pattern: &Expr) -> Expr {
    let mut occurrences = 0;
    pattern.replacing(&mut |part| match &part.kind {
        Kind::Dots(_) => Some(part.clone()),
        Kind::Meta(stem, sort) => {
            occurrences += 1;
            let is_name = syntax[*sort].kind == SortKind::Name;
            let name = Symbol::new(&if is_name { stem.to_string() } else { format!("{stem}_{occurrences}") });
            Some(Expr { kind: Kind::Meta(name, *sort), kids: Vec::new(), span: part.span })
        }
        _ => None,
    })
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
        rule.place.error("the hole of a context cannot be in a call, a substitution or dots")
    })?;
    Ok(Frame { form: rule.head[0].form(), rule: id, path, inner: meta.sort })
}
