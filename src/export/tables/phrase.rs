//! A term or premise in a table, as written and as typeset.

use crate::calculus::{Expr, Kind};
use crate::export::style::{Formula, Style};
use crate::notation::show;
use crate::term::{FormId, SortId, Symbol};

/// A piece of a table, as written and as typeset.
#[derive(Clone)]
pub struct Phrase {
    pub expr: Expr,
    pub text: String,
    pub formula: Formula,
}

impl Style<'_> {
    /// `expr` with each judgment written out to its `shortest` form.
    fn written_out(&self, expr: &Expr) -> Expr {
        let calculus = self.calculus;
        expr.replacing(&mut |part| {
            let Kind::Form(form) = part.kind else { return None };
            let longer = self.longer_form(form)?;
            let (relation, args) = calculus.arguments(form, part);
            let argument =
                |name: &Symbol| calculus[relation].params.iter().position(|param| param.name == *name);
            let fields = calculus.syntax[longer].fields.iter();
            let kids =
                fields.map(|field| Some(args[argument(&field.name)?].clone())).collect::<Option<_>>()?;
            Some(Expr::new(Kind::Form(longer), kids))
        })
    }

    /// The form that a `typeset` block asks for in place of `short`, if any.
    pub(super) fn longer_form(&self, short: FormId) -> Option<FormId> {
        let syntax = &self.calculus.syntax;
        let (role, names) = (syntax[short].role, syntax[short].field_names());
        self.typesetting.shortest.iter().copied().find(|&longer| {
            let all = syntax[longer].field_names();
            syntax[longer].role == role
                && all.len() > names.len()
                && names.iter().all(|name| all.contains(name))
        })
    }

    pub(super) fn phrase(&self, written: &Expr) -> Phrase {
        let expr = self.written_out(written);
        Phrase { text: show(&self.calculus.syntax, written), formula: self.formula(&expr), expr }
    }

    /// The notation `form` with its own metavariables.
    pub(super) fn pattern(&self, form: FormId) -> Expr {
        self.calculus.syntax.as_declared(form)
    }
}

/// The metavariable `name`.
pub fn meta(name: &Symbol, sort: SortId) -> Expr {
    Expr::new(Kind::Meta(name.clone(), sort), Vec::new())
}
