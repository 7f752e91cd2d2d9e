//! Contexts whose alternatives are not yet one frame around one inner context: those with a `hole` inside a
//! production, and those that pass over a sequence on the way to it.

use super::dots::derive_sort;
use super::subsort::Alternatives;
use crate::calculus::{Derived, Expr, Kind, SortKind, Syntax};
use crate::load::layout::Region;
use crate::notation::{Dialect, Grammar, Start, is_word_char};
use crate::source::Place;
use crate::term::SortId;

/// Makes a context of each other sub-sort that has a hole in every alternative, as `hole M | V hole` does.
pub fn mark_frames(syntax: &mut Syntax, all: &Alternatives) {
    let count = |alternative: &Region, wanted: &dyn Fn(&str) -> bool| {
        alternative.text().split(|c| !is_word_char(c)).filter(|word| wanted(word)).count()
    };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (&sort, alternatives) in all {
            let is_inner = |word: &str| {
                let inner = syntax.metavariable(word);
                word == "hole"
                    || inner
                        .is_some_and(|it| it == sort || matches!(syntax[it].kind, SortKind::Context { .. }))
            };
            // One that only mentions itself has no hole.
            let is_other = |word: &str| is_inner(word) && syntax.metavariable(word) != Some(sort);
            if syntax[sort].kind != SortKind::Subset
                || alternatives.iter().all(|it| count(it, &is_other) == 0)
                || !alternatives.iter().all(|it| count(it, &is_inner) == 1)
            {
                continue;
            }
            let hole = sort_of_hole(syntax, sort, alternatives);
            has_changed |= hole.is_some();
            syntax.sorts[sort].kind = hole.map_or(SortKind::Subset, |hole| SortKind::Context { hole });
        }
    }
}

/// The sort of the hole of `sort`, if each of its `alternatives` can be a frame around such a hole. Only a context
/// lets `hole` be parsed, so `sort` is taken for one with each hole in turn.
fn sort_of_hole(syntax: &mut Syntax, sort: SortId, alternatives: &[Region]) -> Option<SortId> {
    let base = syntax.base(sort);
    if syntax.forms.iter().any(|form| form.words().any(|word| word.as_str() == "hole")) {
        return None;
    }
    syntax.sorts_within(base).into_iter().find(|&hole| {
        syntax.sorts[sort].kind = SortKind::Context { hole };
        let grammar = Grammar::new(syntax, Dialect::Rules);
        alternatives.iter().all(|alternative| {
            let parsed = grammar.parse(syntax, alternative.source(), alternative.span, Start::Sort(base));
            parsed.is_ok_and(|parsed| hole_within(syntax, &parsed, base) == Some(hole))
        })
    })
}

/// The sort of the hole of `expr`, which stands for a `sort`.
fn hole_within(syntax: &Syntax, expr: &Expr, sort: SortId) -> Option<SortId> {
    let at = expr.kids.iter().position(|kid| has_context(syntax, kid));
    match (&expr.kind, at) {
        (Kind::Hole, _) => Some(syntax.base(sort)),
        (&Kind::Meta(_, own), _) => match syntax[own].kind {
            SortKind::Context { hole } => Some(hole),
            _ => None,
        },
        (&Kind::Form(form), Some(at)) => hole_within(syntax, &expr.kids[at], syntax[form].fields[at].sort),
        (&Kind::Items(list), Some(at)) => hole_within(syntax, &expr.kids[at], list),
        _ => None,
    }
}

/// A context that an alternative of another needs, with its own alternatives.
pub type Inner = (SortId, Vec<Expr>);

/// `alternative` of a context with this sort of `hole`, as a frame. The contexts that it needs are added to `inner`.
pub fn as_frame(
    syntax: &mut Syntax,
    alternative: &Expr,
    hole: SortId,
    place: &Place,
    inner: &mut Vec<Inner>,
) -> Expr {
    let derive = |syntax: &mut Syntax, base: SortId| {
        let name = format!("{}-context", syntax[base].name);
        let sort = derive_sort(syntax, &name, Derived::Context, SortKind::Context { hole }, place.clone());
        syntax.sorts[sort].base = base;
        (sort, Expr::new(Kind::Meta(syntax[sort].name.clone(), sort), Vec::new()))
    };
    alternative.replacing(&mut |part| match part.kind {
        Kind::Hole if !std::ptr::eq(part, alternative) => {
            let (sort, meta) = derive(syntax, hole);
            inner.push((sort, vec![part.clone()]));
            Some(meta)
        }
        Kind::Items(list) if syntax.collection(list).is_some_and(|collection| !collection.keyed) => {
            let holder = part.kids.iter().position(|item| has_context(syntax, item))?;
            let passed = part.kids[..holder].iter().position(|item| matches!(item.kind, Kind::Dots(_)))?;
            let (sort, meta) = derive(syntax, list);
            let items = |kids: Vec<Expr>| Expr { kind: Kind::Items(list), kids, span: part.span };
            let further = items(vec![part.kids[passed].kids[1].clone(), meta.clone()]);
            inner.push((sort, vec![items(part.kids[passed + 1..].to_vec()), further]));
            Some(items([&part.kids[..passed], &[meta]].concat()))
        }
        _ => None,
    })
}

/// Whether `expr` has a hole or a metavariable for a context that is not plugged.
pub fn has_context(syntax: &Syntax, expr: &Expr) -> bool {
    match expr.kind {
        Kind::Meta(_, sort) => matches!(syntax[sort].kind, SortKind::Context { .. }),
        Kind::Hole => true,
        Kind::Plug => has_context(syntax, &expr.kids[1]),
        _ => expr.kids.iter().any(|kid| has_context(syntax, kid)),
    }
}
