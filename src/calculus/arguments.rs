//! Which relation a written premise or conclusion states, and of what.

use super::definition::Definition;
use super::expr::{Expr, Kind};
use super::relation::{Param, RelationKind};
use super::rule::{Rule, Slot};
use super::syntax::{RelationId, Role};
use crate::term::{FormId, Symbol};

impl Definition {
    /// The judgment that `expr`, written in the notation `form`, states, and all its arguments.
    /// Those that are implicit, or that a short form leaves out, are the metavariables of the declaration.
    pub(crate) fn arguments(&self, form: FormId, expr: &Expr) -> (RelationId, Vec<Expr>) {
        let (Role::Judgment(relation) | Role::Function(relation, _)) = self.syntax[form].role else {
            unreachable!("a premise is not a production")
        };
        if self[relation].form == Some(form) {
            return (relation, expr.kids.clone());
        }
        let implied = |param: &Param| Expr {
            kind: Kind::Meta(param.name.clone(), param.sort),
            kids: Vec::new(),
            span: expr.span,
        };
        if self[relation].form.map(|full| self.syntax.declared(full)) == Some(form) {
            let implicit = self.implicit_params(relation).iter().map(implied);
            return (relation, implicit.chain(expr.kids.iter().cloned()).collect());
        }
        let argument = |param: &Param| {
            let position = self.syntax[form].fields.iter().position(|field| field.name == param.name);
            position.map_or_else(|| implied(param), |index| expr.kids[index].clone())
        };
        (relation, self[relation].params.iter().map(argument).collect())
    }

    /// The first parameters of `relation`, which its declared notation leaves out.
    pub(crate) fn implicit_params(&self, relation: RelationId) -> &[Param] {
        let width = |form: FormId| self.syntax[form].fields.len();
        let count = self[relation].form.map_or(0, |full| width(full) - width(self.syntax.declared(full)));
        &self[relation].params[..count]
    }

    /// The function that `expr` calls, if it is a call, and its inputs.
    pub(crate) fn function_call(&self, expr: &Expr) -> Option<(RelationId, Vec<Expr>)> {
        let Kind::Form(form) = expr.kind else { return None };
        matches!(self.syntax[form].role, Role::Function(..)).then(|| self.arguments(form, expr))
    }

    /// The relation that a rule with this conclusion belongs to, and all its arguments.
    pub(crate) fn concluded(&self, conclusion: &Expr) -> Option<(RelationId, Vec<Expr>)> {
        let (relation, args) = match conclusion.kind {
            Kind::Form(form) => self.arguments(form, conclusion),
            Kind::Equal => {
                let (relation, mut args) = self.function_call(&conclusion.kids[0])?;
                args.push(conclusion.kids[1].clone());
                (relation, args)
            }
            _ => return None,
        };
        (!matches!(self[relation].kind, RelationKind::Closure(_) | RelationKind::Primitive(_)))
            .then_some((relation, args))
    }

    /// Whether the name in `slot`, with which `rule` opens a binder, may not be free in the rule's outputs. It may be
    /// if they are written so.
    pub(crate) fn confines(&self, rule: &Rule, slot: Slot) -> bool {
        let relation = &self[rule.relation];
        if rule.is_derived || relation.params.iter().all(|param| !param.is_output) {
            return false;
        }
        let (_, args) = self.concluded(&rule.conclusion).expect("the rule has been lowered");
        let is_returned =
            |name: &Symbol| relation.select(&args, true).any(|output| mentions_freely(self, output, name));
        !rule.metas[slot as usize].name.as_ref().is_some_and(is_returned)
    }
}

/// Whether the metavariable `name` is written in `expr` outside a binder or substitution for it, and is not plugged.
fn mentions_freely(calculus: &Definition, expr: &Expr, name: &Symbol) -> bool {
    let is_name = |part: &Expr| matches!(&part.kind, Kind::Meta(found, _) if found == name);
    match expr.kind {
        Kind::Substitute(_) if is_name(&expr.kids[2]) => mentions_freely(calculus, &expr.kids[1], name),
        Kind::Plug => mentions_freely(calculus, &expr.kids[1], name),
        Kind::Form(form) => calculus.syntax[form].subterm_fields().any(|(index, field)| {
            !field.binders.iter().any(|&binder| is_name(&expr.kids[binder]))
                && mentions_freely(calculus, &expr.kids[index], name)
        }),
        _ => is_name(expr) || expr.kids.iter().any(|kid| mentions_freely(calculus, kid, name)),
    }
}
