//! Builds terms from patterns and the values of their metavariables.

use super::answer::Terms;
use super::limits::Halt;
use super::plan::{Function, Register};
use crate::calculus::{Definition, Pat, Slot};
use crate::source::Span;
use crate::term::{Name, Node, Shape, Term};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// The most entries or characters that one step may copy. Copies share nothing, so a rule that doubles a
/// list, a string or a name would fill memory.
pub const MAX_COPIED: usize = 1_000_000;

/// The terms of a running plan.
pub(super) trait Values {
    fn value(&self, register: Register) -> &Term;

    /// The place of the nodes that the plan builds.
    #[inline]
    fn origin(&self) -> Span {
        Span::default()
    }

    /// The term that `pat`, whose metavariables are all known, stands for.
    #[inline(always)]
    fn term(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Var(slot) => self.value((*slot).into()).clone(),
            Pat::Const(term) => term.clone(),
            _ => self.node(pat),
        }
    }

    /// Like [`Values::term`], and copies no term that is there already.
    #[inline(always)]
    fn operand<'a>(&'a self, pat: &'a Pat) -> Cow<'a, Term> {
        match pat {
            Pat::Var(slot) => Cow::Borrowed(self.value((*slot).into())),
            Pat::Const(term) => Cow::Borrowed(term),
            _ => Cow::Owned(self.node(pat)),
        }
    }

    #[inline(never)]
    fn node(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Node(form, kids) => {
                Node::mapping(Shape::Form(*form), kids, self.origin(), |kid| self.term(kid))
            }
            Pat::Cons(parts) => Node::pair(Shape::List, self.term(&parts[0]), self.term(&parts[1])),
            Pat::Bind(slot, body) => match self.value((*slot).into()) {
                Term::Name(name) => Term::bind(name, &self.operand(body)),
                _ => unreachable!("the planner gives a binder its name before it is built"),
            },
            _ => unreachable!("the other patterns are no nodes"),
        }
    }

    /// The result of `function` on `operands`, if it has one.
    fn apply(
        &self,
        calculus: &Definition,
        function: &Function,
        operands: &[Pat],
    ) -> Result<Option<Term>, Halt> {
        if let Function::Builtin(builtin) = function {
            let operands: Terms = operands.iter().map(|pat| self.term(pat)).collect();
            return Ok(builtin.apply(&calculus.syntax, &operands));
        }
        let (first, second) = (self.operand(&operands[0]), self.operand(&operands[1]));
        let result = match function {
            Function::Insert => first.insert(&second),
            Function::Remove => first.remove(&second),
            Function::Union => first.union(&second),
            Function::Append => {
                if first.size() > MAX_COPIED && first.entries().nth(MAX_COPIED).is_some() {
                    return Err(Halt::Size);
                }
                first.append(&second)
            }
            Function::Substitute(variable, is_only_use) => {
                let name = self.operand(&operands[2]);
                let Some(name) = name.as_name() else { return Ok(None) };
                let substitute = if *is_only_use { Term::eliminate } else { Term::substitute };
                substitute(&first, *variable, name, &second)
            }
            Function::Plug => calculus.plug(&first, &second),
            Function::Builtin(_) => unreachable!("it has been applied"),
        };
        Ok(Some(result))
    }

    /// The first of the `confined` slots whose name is free in `outputs`.
    #[inline]
    fn escaping(&self, confined: &[Slot], outputs: &[Term]) -> Option<Slot> {
        confined.iter().copied().find(|&slot| {
            let Some(name) = self.value(slot.into()).as_name() else {
                return mentions_any(outputs, self.value(slot.into()));
            };
            outputs.iter().any(|output| output.newest_name() >= name.id && output.mentions(name))
        })
    }
}

/// Whether one of the names in `column` is free in `outputs`.
#[cold]
fn mentions_any(outputs: &[Term], column: &Term) -> bool {
    let names: FxHashSet<&Name> = column.entries().filter_map(|entry| entry.key().as_name()).collect();
    let (oldest, mut is_found) = (names.iter().map(|name| name.id).min().unwrap_or(u32::MAX), false);
    for output in outputs.iter().filter(|output| output.newest_name() >= oldest) {
        output.each_name(&mut |name| is_found |= names.contains(name));
    }
    is_found
}

impl Values for [Term] {
    fn value(&self, register: Register) -> &Term {
        &self[register as usize]
    }
}
