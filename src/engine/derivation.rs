//! Instances of judgments, and the trees of rules that derive them.

use crate::calculus::{Expr, Kind, RelationId, RelationKind, RuleId};
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::term::{Term, with_stack};
use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

/// Printed trees stop indenting here, so that a deep one takes linear space.
const MAX_INDENT: usize = 40;

/// A judgment or function with all its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// The judgment or function.
    pub relation: RelationId,
    /// One term for each parameter.
    pub args: Arc<[Term]>,
}

impl Statement {
    /// `relation` of `args`.
    pub fn new(relation: RelationId, args: impl IntoIterator<Item = Term>) -> Statement {
        Statement { relation, args: args.into_iter().collect() }
    }

    /// The same statement with another argument at `index`.
    pub fn with_arg(&self, index: usize, arg: &Term) -> Statement {
        let args = self.args.iter().enumerate().map(|(at, old)| if at == index { arg } else { old });
        Statement::new(self.relation, args.cloned())
    }

    /// The statement as a tree that can be printed.
    pub fn quote(&self, calculus: &Calculus, quoter: &mut Quoter) -> Expr {
        let relation = &calculus[self.relation];
        let Some(form) = relation.form else { return quoter.quote(&self.args[0], relation.params[0].sort) };
        let applied = quoter.apply(form, &self.args);
        match (self.args.get(applied.kids.len()), relation.params.last()) {
            (Some(result), Some(param)) => {
                Expr::new(Kind::Equal, vec![applied, quoter.quote(result, param.sort)])
            }
            _ => applied,
        }
    }

    /// The statement as text.
    pub fn show(&self, calculus: &Calculus) -> String {
        calculus.syntax.show(&self.quote(calculus, &mut Quoter::new(&calculus.syntax, self.args.iter())))
    }
}

/// A statement with the rule that concludes it and the derivations of that rule's premises.
#[derive(Debug)]
pub struct Derivation {
    /// What is derived.
    pub conclusion: Statement,
    /// `None` for what is built in, assumed, or answered by an oracle. If the conclusion is a call with no
    /// result, the clause that did not apply for that reason.
    pub rule: Option<RuleId>,
    /// The premises that are judgments, and the calls of functions that fall through to a later clause.
    pub premises: Vec<Arc<Derivation>>,
}

impl Derivation {
    /// A statement that no rule concludes.
    pub fn leaf(conclusion: Statement) -> Arc<Derivation> {
        Arc::new(Derivation { conclusion, rule: None, premises: Vec::new() })
    }

    /// Whether it says that a call has no result.
    fn is_undefined(&self) -> bool {
        matches!(self.conclusion.args.last(), Some(Term::Unknown(_)))
    }

    /// Whether this call of a function, or one that it makes, passed over a clause with an undefined result.
    pub(super) fn falls_through(&self, calculus: &Calculus) -> bool {
        self.premises.iter().any(|premise| {
            premise.is_undefined()
                || matches!(calculus[premise.conclusion.relation].kind, RelationKind::Function)
        })
    }

    /// Calls `visit` on each node and its depth, conclusions before their premises.
    pub fn walk<'d>(&'d self, visit: &mut impl FnMut(&'d Derivation, usize)) {
        let mut waiting = vec![(self, 0)];
        while let Some((node, depth)) = waiting.pop() {
            visit(node, depth);
            waiting.extend(node.premises.iter().rev().map(|premise| (&**premise, depth + 1)));
        }
    }

    /// The name of the rule, or else what stands in for one.
    pub fn label<'c>(&self, calculus: &'c Calculus) -> Cow<'c, str> {
        let label = match (self.rule, &calculus[self.conclusion.relation].kind) {
            (Some(rule), _) if self.is_undefined() => {
                return format!("undefined, so {} does not apply", calculus[rule].name).into();
            }
            (Some(rule), _) => calculus[rule].name.as_str(),
            (None, RelationKind::Closure(_)) => "evaluation",
            (None, RelationKind::Primitive(_)) => "built in",
            (None, _) if calculus[self.conclusion.relation].coinduction.is_some() => "by coinduction",
            (None, _) => "assumed",
        };
        label.into()
    }

    /// The tree as text: each conclusion with its rule, and its premises indented below it.
    pub fn show(&self, calculus: &Calculus) -> String {
        let mut terms = Vec::new();
        self.walk(&mut |node, _| terms.extend(node.conclusion.args.iter()));
        let (mut quoter, mut text) = (Quoter::new(&calculus.syntax, terms), String::new());
        self.walk(&mut |node, depth| {
            quoter.focus_on(node.conclusion.args.iter());
            let conclusion = calculus.syntax.show(&node.conclusion.quote(calculus, &mut quoter));
            let indent = 2 * depth.min(MAX_INDENT);
            let _ = writeln!(text, "{:indent$}{conclusion}    [{}]", "", node.label(calculus));
        });
        text
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            with_stack(|| self.premises.clear());
        }
    }
}
