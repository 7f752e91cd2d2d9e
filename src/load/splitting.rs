//! Contexts to whose hole no fixed path leads: it is under a binder, in a map or multiset, after a list, or in a
//! production with laws. Each gets a relation of a context, its filling and the whole, with a rule for each alternative.

use super::calculus::Calculus;
use super::frames::has_context;
use super::rule::compile_for;
use super::subsort::linear;
use crate::calculus::{Definition, Expr, Kind, Param, Relation, RelationKind, Rule, SortKind, Syntax};
use crate::source::{Diagnostic, Place};
use crate::term::{SortId, Symbol};

/// Gives such a relation to each context that needs one, by the `alternatives` of all sub-sorts.
pub fn declare_splittings(calculus: &mut Definition, alternatives: &[(SortId, &Expr)]) {
    let lacks_path = |calculus: &Definition, &(sort, alternative): &(SortId, &Expr)| {
        let SortKind::Context { hole } = calculus.syntax[sort].kind else { return None };
        (calculus.context(sort).splitting.is_none() && !has_path(calculus, alternative))
            .then_some((sort, hole))
    };
    while let Some((sort, hole)) =
        alternatives.iter().find_map(|alternative| lacks_path(calculus, alternative))
    {
        if calculus.syntax.open_forms.is_empty() {
            calculus.syntax.add_open_forms();
        }
        let own = &calculus.syntax[sort];
        let param = |sort, is_output| Param { name: own.stems[0].clone(), sort, is_output };
        let params = vec![param(own.base, true), param(hole, true), param(own.base, false)];
        let relation =
            Relation::new(own.name.clone(), RelationKind::Judgment, None, params, own.place.clone());
        calculus.contexts[sort].splitting = Some(calculus.relations.push(relation));
    }
}

/// Whether a path leads to the hole of `expr`, at least once the sequences before it are passed one by one.
fn has_path(calculus: &Definition, expr: &Expr) -> bool {
    let (syntax, mut plugs) = (&calculus.syntax, false);
    // Only a rule can test a part against another context, as in `let x = E in E'[x]`.
    expr.walk(&mut |part| plugs |= part.kind == Kind::Plug);
    if plugs {
        return false;
    }
    let Some(at) = expr.kids.iter().position(|kid| has_context(syntax, kid)) else {
        return !matches!(expr.kind, Kind::Meta(_, inner) if calculus.context(inner).splitting.is_some());
    };
    let is_passed = match expr.kind {
        Kind::Form(form) => syntax[form].fields[at].binders.is_empty() && syntax[form].laws.is_none(),
        Kind::Items(list) => {
            let is_entries = |item: &Expr| item.is_entry(syntax) || matches!(item.kind, Kind::Dots(_));
            syntax.collection(list).is_some_and(|list| !list.keyed && list.joint.is_none())
                && (at + 1 == expr.kids.len() || expr.kids[at].is_entry(syntax))
                && expr.kids[..at].iter().all(is_entries)
        }
        _ => true,
    };
    is_passed && has_path(calculus, &expr.kids[at])
}

/// Adds the rule by which the `alternative` of the context `sort`, whose hole has the sort `hole`, splits a term.
pub fn add_splitting_rule(
    calculus: &mut Calculus,
    (sort, hole): (SortId, SortId),
    name: Symbol,
    alternative: &Expr,
    place: &Place,
) -> Result<(), Diagnostic> {
    let Some(relation) = calculus.context(sort).splitting else { return Ok(()) };
    let context = named_apart(&calculus.syntax, alternative);
    let filling = Expr::new(Kind::Meta(Symbol::new("the filling"), hole), Vec::new());
    let (mut holes, mut callees) = (Vec::new(), Vec::new());
    let whole = filled(&calculus.syntax, &context, &filling, &mut holes);
    match holes[..] {
        [own] if own.is_none_or(|own| own == hole) => {}
        [_] => return Err(place.error("the holes of this context have different sorts")),
        _ => {
            return Err(
                place.error("each alternative of a context is `hole`, or has exactly one context in it")
            );
        }
    }
    context.walk(&mut |part| {
        if let Kind::Meta(_, inner) = part.kind {
            callees.extend(calculus.context(inner).splitting);
        }
    });
    calculus.definition.relations[relation].helpers.extend(callees);
    let args = [context, filling, whole];
    let rule = compile_for(calculus, relation, &args, name, Vec::new(), alternative.clone(), place.clone())?;
    calculus.definition.add_rule(Rule { is_derived: true, ..rule });
    Ok(())
}

/// `alternative`, with a name of its own for each part, so that two copies of it share them.
fn named_apart(syntax: &Syntax, alternative: &Expr) -> Expr {
    let named = alternative.replacing(&mut |part| {
        let Kind::Wild(sort) = part.kind else { return None };
        Some(Expr::new(Kind::Meta(Symbol::new(&format!("_{}", part.span.start())), sort), Vec::new()))
    });
    linear(syntax, &named)
}

/// `context` around `filling`. Adds to `holes` each `hole` as `None`, and the sort of the hole of each inner context.
fn filled(syntax: &Syntax, context: &Expr, filling: &Expr, holes: &mut Vec<Option<SortId>>) -> Expr {
    let plug = |context: &Expr, filling: Expr| Expr::new(Kind::Plug, vec![context.clone(), filling]);
    context.replacing(&mut |part| match part.kind {
        Kind::Hole => {
            holes.push(None);
            Some(filling.clone())
        }
        Kind::Plug => Some(plug(&part.kids[0], filled(syntax, &part.kids[1], filling, holes))),
        Kind::Meta(_, sort) => {
            let SortKind::Context { hole } = syntax[sort].kind else { return None };
            holes.push(Some(hole));
            Some(plug(part, filling.clone()))
        }
        _ => None,
    })
}
