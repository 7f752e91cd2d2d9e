//! Statements in the notation of their judgments.

use super::{Quoter, show};
use crate::calculus::{Definition, Expr, Kind, RelationId, Statement};
use crate::term::{FormId, Term};

/// How a [`Statement`] is written.
pub trait Stated {
    /// As a tree that can be printed, without its implicit arguments.
    fn quote(&self, calculus: &Definition, quoter: &mut Quoter) -> Expr;

    /// The same with all its arguments.
    fn quote_in_full(&self, calculus: &Definition, quoter: &mut Quoter) -> Expr;

    /// As text.
    fn show(&self, calculus: &Definition) -> String;
}

impl Stated for Statement {
    fn quote(&self, calculus: &Definition, quoter: &mut Quoter) -> Expr {
        let declared = calculus[self.relation].form.map(|full| calculus.syntax.declared(full));
        let args = &self.args[calculus.implicit_params(self.relation).len()..];
        quote_as(self.relation, declared, args, calculus, quoter)
    }

    fn quote_in_full(&self, calculus: &Definition, quoter: &mut Quoter) -> Expr {
        quote_as(self.relation, calculus[self.relation].form, &self.args, calculus, quoter)
    }

    fn show(&self, calculus: &Definition) -> String {
        show(&calculus.syntax, &self.quote(calculus, &mut Quoter::new(&calculus.syntax, self.args.iter())))
    }
}

fn quote_as(
    id: RelationId,
    form: Option<FormId>,
    args: &[Term],
    calculus: &Definition,
    quoter: &mut Quoter,
) -> Expr {
    let relation = &calculus[id];
    let Some(form) = form else { return quoter.quote(&args[0], relation.params[0].sort) };
    let applied = quoter.apply(form, args);
    match (args.get(applied.kids.len()), relation.params.last()) {
        (Some(result), Some(param)) => {
            Expr::new(Kind::Equal, vec![applied, quoter.quote(result, param.sort)])
        }
        _ => applied,
    }
}
