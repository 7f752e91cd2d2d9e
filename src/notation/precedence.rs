//! How tightly each kind of phrase binds, which the grammar and the printer must agree on.

use crate::calculus::{ATOM, Expr, Kind, SortKind, Syntax};

/// The precedence of `M[V/x]`: tighter than anything a calculus declares.
pub const POSTFIX: u8 = 105;
/// The precedence of entries written one after another.
pub const SEQUENCE: u8 = 1;
/// The precedence of `or`.
pub const OR: u8 = 10;
/// The precedence of `and`.
pub const AND: u8 = 20;
/// The precedence of `not`.
pub const NOT: u8 = 30;

/// The precedence of `expr`: it needs parentheses in a place of a higher level.
pub fn level_of(syntax: &Syntax, expr: &Expr) -> u8 {
    match expr.kind {
        Kind::Form(form)
            if syntax[form].is_injection()
                && syntax[syntax.base(syntax[form].fields[0].sort)].kind == SortKind::Tree =>
        {
            level_of(syntax, &expr.kids[0])
        }
        Kind::Form(form) => syntax[form].level,
        Kind::Items(sort) => match expr.kids.len() {
            0 if syntax.collection(sort).is_some_and(|collection| collection.empty.is_some()) => ATOM,
            0 => 0,
            1 => SEQUENCE + 1,
            _ => SEQUENCE,
        },
        Kind::Substitute(_) | Kind::SubstituteAll | Kind::Rename | Kind::SubstituteBy(_) => POSTFIX,
        Kind::Or => OR,
        Kind::And => AND,
        Kind::Not => NOT,
        Kind::ForAll { .. } | Kind::ForAllIndex | Kind::Quantified => 0,
        _ => ATOM,
    }
}
