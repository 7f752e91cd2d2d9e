//! What the text of a rule says about the two sides of its conclusion.

use crate::calculus::{Definition, Expr, Kind, Pat, RelationId, Role, SortKind, Syntax};
use crate::term::{FormId, SortId, Symbol, Term};

/// What a rule substitutes for.
#[derive(Clone, PartialEq)]
pub enum Variable {
    /// A name, by this production, with the metavariable that stands for it.
    Name(FormId, Symbol),
    /// A constant that a function replaces, such as the hole of a stack.
    Constant(FormId),
}

/// A term such as `M[V/x]`, in which each part is a metavariable.
pub struct Substituted {
    /// The `M`.
    pub body: Symbol,
    /// The `V`.
    pub value: Symbol,
    /// The `x`.
    pub variable: Variable,
}

/// The metavariable that `expr` is, if it is one.
pub fn metavariable(expr: &Expr) -> Option<&Symbol> {
    if let Kind::Meta(name, _) = &expr.kind { Some(name) } else { None }
}

/// The production at the root of `expr`.
pub fn production(syntax: &Syntax, expr: &Expr) -> Option<FormId> {
    match expr.kind {
        Kind::Form(form) if matches!(syntax[form].role, Role::Production(_)) => Some(form),
        _ => None,
    }
}

/// The sort of the names that `form` makes terms of, if it does.
pub fn name_sort(syntax: &Syntax, form: FormId) -> Option<SortId> {
    let sort = syntax[form].fields.first()?.sort;
    (syntax[form].is_injection() && syntax[sort].kind == SortKind::Name).then_some(sort)
}

/// `expr` as a substitution: a built-in one, or a call of a function with a clause such as `@[M/@] = M`.
pub fn substituted(calculus: &Definition, expr: &Expr) -> Option<Substituted> {
    let name = |index: usize| metavariable(expr.kids.get(index)?).cloned();
    if let Kind::Substitute(form) = expr.kind {
        return Some(Substituted {
            body: name(0)?,
            value: name(1)?,
            variable: Variable::Name(form, name(2)?),
        });
    }
    let (function, _) = calculus.function_call(expr)?;
    calculus[function].rules.iter().find_map(|&clause| {
        let (body, form) = match &calculus[clause].head[..] {
            [Pat::Const(Term::Constant(form)), value @ Pat::Var(_), result] if value == result => (0, form),
            [value @ Pat::Var(_), Pat::Const(Term::Constant(form)), result] if value == result => (1, form),
            _ => return None,
        };
        Some(Substituted { body: name(body)?, value: name(1 - body)?, variable: Variable::Constant(*form) })
    })
}

/// Whether `expr` has a substitution or a call, so that it can be built but not matched.
pub fn computes(calculus: &Definition, expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| {
        found |= calculus.function_call(part).is_some()
            || matches!(
                part.kind,
                Kind::Substitute(_) | Kind::SubstituteAll | Kind::SubstituteBy(_) | Kind::Rename
            );
    });
    found
}

/// Whether `expr` matches terms of any shape: it is a metavariable, perhaps within a context or a substitution.
pub fn is_shapeless(expr: &Expr) -> bool {
    match expr.kind {
        Kind::Meta(..) => true,
        Kind::Plug => is_shapeless(&expr.kids[1]),
        Kind::Substitute(_) => expr.kids.iter().all(is_shapeless),
        _ => false,
    }
}

/// If `source == target` takes a term apart by cases on a part of it, as `M == if x then M[true/x] else M[false/x]`
/// does, the subterm of `target` that this part is.
pub fn scrutinee(calculus: &Definition, source: &Expr, target: &Expr) -> Option<usize> {
    let syntax = &calculus.syntax;
    let has_rest = computes(calculus, target) || target.kids.iter().any(|kid| kid.kind == Kind::Plug);
    let mut only_renames = false;
    target.walk(&mut |part| {
        only_renames |= matches!(part.kind, Kind::Substitute(form) if part.kids[1].kind == Kind::Form(form));
    });
    let form = production(syntax, target).filter(|_| has_rest && !only_renames && is_shapeless(source))?;
    syntax[form].subterm_fields().position(|(index, field)| {
        let part = &target.kids[index];
        let is_variable = |form| name_sort(syntax, form).is_some() || syntax[form].fields.is_empty();
        field.binders.is_empty()
            && match source.kind {
                Kind::Plug | Kind::Substitute(_) => part.kind == source.kids[1].kind,
                _ => production(syntax, part).is_some_and(is_variable),
            }
    })
}

/// The premises that stand side by side in `expr`.
pub fn conjuncts(expr: &Expr) -> Vec<Expr> {
    match expr.kind {
        Kind::And | Kind::Premises => expr.kids.iter().flat_map(conjuncts).collect(),
        _ => vec![expr.clone()],
    }
}

/// Whether `expr` has the metavariable `name`.
pub fn mentions(expr: &Expr, name: &Symbol) -> bool {
    metavariable(expr) == Some(name) || expr.kids.iter().any(|kid| mentions(kid, name))
}

/// `expr`, with each judgment and call in its full notation, so that it shows every metavariable that it has.
pub fn in_full(calculus: &Definition, expr: &Expr) -> Expr {
    expr.replacing(&mut |part| {
        let Kind::Form(form) = part.kind else { return None };
        let (Role::Judgment(relation) | Role::Function(relation, _)) = calculus.syntax[form].role else {
            return None;
        };
        let full = calculus[relation].form?;
        let args = calculus.arguments(form, part).1.into_iter().take(calculus.syntax[full].fields.len());
        Some(Expr {
            kind: Kind::Form(full),
            kids: args.map(|arg| in_full(calculus, &arg)).collect(),
            span: part.span,
        })
    })
}

/// The presuppositions of `relation`, in full.
pub fn presuppositions(calculus: &Definition, relation: RelationId) -> Vec<Expr> {
    let all = calculus[relation].presupposes.as_ref();
    all.map_or(Vec::new(), |all| conjuncts(&in_full(calculus, &all.premises)))
}

/// Those that say nothing of the right one of each of `pairs` of its arguments.
pub fn about_left_side(calculus: &Definition, relation: RelationId, pairs: &[[usize; 2]]) -> Vec<Expr> {
    let (mut premises, params) = (presuppositions(calculus, relation), &calculus[relation].params);
    premises.retain(|premise| pairs.iter().all(|&[_, right]| !mentions(premise, &params[right].name)));
    premises
}

/// The sub-sort of `sort` that the axioms substitute for variables, unless they substitute any term.
pub fn value_sort(calculus: &Definition, sort: SortId) -> Option<SortId> {
    let (syntax, mut found) = (&calculus.syntax, None);
    for rule in calculus.rules.iter().filter(|rule| calculus[rule.relation].is_declarative()) {
        rule.conclusion.walk(&mut |part| {
            if let Kind::Substitute(_) = part.kind
                && let Kind::Meta(_, own) = part.kids[1].kind
                && own != syntax.base(own)
                && syntax.base(own) == syntax.base(sort)
            {
                found.get_or_insert(own);
            }
        });
    }
    found
}
