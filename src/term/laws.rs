//! Terms that are equal modulo associativity, commutativity or a unit, and multisets. Each is kept in one normal
//! form, so that equality stays structural. Its nodes know their laws, and restore that form when a part changes.

use super::node::LIST;
use super::{FormId, Node, Shape, Term};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, LazyLock};

/// The laws of a binary production, or those of a multiset, which is a sorted list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Laws {
    /// The production; `None` for a multiset.
    pub form: Option<FormId>,
    /// Whether grouping does not matter.
    pub is_associative: bool,
    /// Whether order does not matter.
    pub is_commutative: bool,
    /// The term that stands for no operands.
    #[serde(with = "super::constant::optional")]
    pub unit: Option<Term>,
    /// Whether the normal form groups to the left, as the notation does.
    pub groups_left: bool,
}

static MULTISET: LazyLock<Arc<Laws>> = LazyLock::new(|| {
    let unit = Some(Term::Empty);
    Arc::new(Laws { form: None, is_associative: true, is_commutative: true, unit, groups_left: false })
});

impl Laws {
    /// Those of every multiset.
    pub fn multiset() -> &'static Arc<Laws> {
        &MULTISET
    }

    /// The operands of `term` from left to right: none for the unit, and itself for another production.
    pub fn operands<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        if self.form.is_none() {
            return term.entries().collect();
        }
        let (mut operands, mut waiting) = (Vec::new(), vec![term]);
        while let Some(part) = waiting.pop() {
            if part.form() == self.form && (self.is_associative || std::ptr::eq(part, term)) {
                waiting.extend(part.kids().iter().rev());
            } else if self.unit.as_ref() != Some(part) {
                operands.push(part);
            }
        }
        operands
    }

    /// The normal form of `parts` side by side, unless that is nothing and there is no unit. The parts of a
    /// multiset are its entries.
    pub fn combine<'t>(self: &Arc<Laws>, parts: impl IntoIterator<Item = &'t Term>) -> Option<Term> {
        let mut operands = Vec::new();
        for part in parts {
            if self.is_associative && self.form.is_some() {
                operands.extend(self.operands(part));
            } else if self.unit.as_ref() != Some(part) {
                operands.push(part);
            }
        }
        if self.is_commutative {
            operands.sort();
        }
        let operands = operands.into_iter().cloned();
        let whole = match self.form {
            None => Some(operands.rfold(Term::Empty, |rest, entry| self.node(entry, rest))),
            Some(_) if self.groups_left => operands.reduce(|left, right| self.node(left, right)),
            Some(_) => operands.rev().reduce(|right, left| self.node(left, right)),
        };
        whole.or_else(|| self.unit.clone())
    }

    /// The node around two operands, or an entry and the rest. It stays as it is while a part is unknown.
    pub fn pair(self: &Arc<Laws>, first: Term, second: Term) -> Term {
        if !first.is_ground() || !second.is_ground() || self.is_normal(&first, &second) {
            return self.node(first, second);
        }
        let whole = match self.form {
            Some(_) => self.combine([&first, &second]),
            None => self.combine(second.entries().chain([&first])),
        };
        whole.expect("only a unit is left out")
    }

    /// Whether a node around two terms in normal form is in it too.
    fn is_normal(&self, first: &Term, second: &Term) -> bool {
        if self.form.is_none() {
            return second.kids().first().is_none_or(|next| first <= next);
        }
        let is_nested = |term: &Term| self.is_associative && term.form() == self.form;
        let last = if is_nested(first) { &first.kids()[1] } else { first };
        let next = if is_nested(second) { &second.kids()[0] } else { second };
        !is_nested(if self.groups_left { second } else { first })
            && self.unit.as_ref().is_none_or(|unit| unit != first && unit != second)
            && (!self.is_commutative || last <= next)
    }

    fn node(self: &Arc<Laws>, first: Term, second: Term) -> Term {
        Node::with_laws(
            self.form.map_or(LIST, |form| Shape::Form(form).code()),
            [first, second],
            self.clone(),
        )
    }

    /// `term`, which has these laws, with what `make` gives for each operand.
    #[cold]
    pub(super) fn map_operands(self: &Arc<Laws>, term: &Term, make: &mut dyn FnMut(&Term) -> Term) -> Term {
        if !term.is_ground() {
            return self.pair(make(&term.kids()[0]), make(&term.kids()[1]));
        }
        let made: Vec<Term> = self.operands(term).into_iter().map(make).collect();
        self.combine(&made).expect("only a unit is left out")
    }
}

impl Term {
    /// The laws of its root, if that has any.
    #[inline]
    pub fn laws(&self) -> Option<&Arc<Laws>> {
        if let Term::Node(node) = self { node.laws() } else { None }
    }
}
