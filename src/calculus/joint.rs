//! The ways to put two terms together that a pattern undoes in several ways.

use super::syntax::{Role, Syntax};
use crate::term::{FormId, Kids, Laws, Shape, SortId, Term};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How two terms are put together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Joint {
    /// By a production that has laws.
    Production(FormId),
    /// As the sum of two multisets.
    Multiset,
    /// As the union of two maps that share no key.
    Disjoint,
}

/// What is known of the first of two terms that are joined.
pub enum First<'t> {
    /// Nothing.
    Any,
    /// It is one operand or entry.
    Single,
    /// It is this.
    Known(&'t Term),
}

impl Joint {
    fn laws(self, syntax: &Syntax) -> Option<&Arc<Laws>> {
        match self {
            Joint::Production(form) => syntax[form].laws.as_ref(),
            Joint::Multiset => Some(Laws::multiset()),
            Joint::Disjoint => None,
        }
    }

    /// Whether the two may change places.
    pub fn is_commutative(self, syntax: &Syntax) -> bool {
        self.laws(syntax).is_none_or(|laws| laws.is_commutative)
    }

    /// Whether a term is the set or multiset of its operands.
    pub fn is_unordered(self, syntax: &Syntax) -> bool {
        self.laws(syntax).is_none_or(|laws| laws.is_commutative && laws.is_associative)
    }

    /// The operands or entries of `whole`.
    pub fn operands<'t>(self, syntax: &Syntax, whole: &'t Term) -> Vec<&'t Term> {
        self.laws(syntax).map_or_else(|| whole.entries().collect(), |laws| laws.operands(whole))
    }

    fn of_operands<'t>(self, syntax: &Syntax, operands: impl IntoIterator<Item = &'t Term>) -> Option<Term> {
        match self.laws(syntax) {
            Some(laws) => laws.combine(operands),
            None => Some(Term::map_of(operands.into_iter().cloned())),
        }
    }

    /// The two together, unless they are maps that share a key.
    pub fn join(self, syntax: &Syntax, first: &Term, second: &Term) -> Option<Term> {
        match self {
            Joint::Production(form) => {
                Some(syntax.apply(form, [first.clone(), second.clone()].into_iter().collect()))
            }
            Joint::Multiset => self.of_operands(syntax, first.entries().chain(second.entries())),
            Joint::Disjoint => {
                second.entries().all(|entry| first.lookup(entry.key()).is_none()).then(|| first.union(second))
            }
        }
    }

    /// Each two terms that give `whole`, once. Those that `first` rules out may be left out.
    pub fn divisions<'a>(
        self,
        syntax: &'a Syntax,
        whole: &'a Term,
        first: First<'a>,
    ) -> impl Iterator<Item = [Term; 2]> + 'a {
        let operands = self.operands(syntax, whole);
        let count = operands.len();
        let selections: Box<dyn Iterator<Item = Vec<bool>>> = match first {
            _ if !self.is_unordered(syntax) => {
                let cuts = (0..=count).map(move |cut| (0..count).map(|at| at < cut).collect());
                let is_swapped = self.is_commutative(syntax) && count == 2 && operands[0] != operands[1];
                Box::new(cuts.chain(is_swapped.then(|| vec![false, true])))
            }
            First::Known(part) => Box::new(selecting(&operands, &self.operands(syntax, part)).into_iter()),
            First::Single => {
                let distinct = operands.clone();
                let distinct = (0..count).filter(move |&at| at == 0 || distinct[at - 1] != distinct[at]);
                Box::new(distinct.map(move |chosen| (0..count).map(|at| at == chosen).collect()))
            }
            First::Any => Box::new(selections(operands.clone())),
        };
        selections.filter_map(move |is_first| {
            let side = |wanted: bool| {
                let chosen = operands.iter().zip(&is_first).filter(|(_, is_first)| **is_first == wanted);
                self.of_operands(syntax, chosen.map(|(operand, _)| *operand))
            };
            Some([side(true)?, side(false)?])
        })
    }
}

/// Which of `all` are `wanted`, if those are among them. Both are in one order.
fn selecting(all: &[&Term], wanted: &[&Term]) -> Option<Vec<bool>> {
    let mut wanted = wanted.iter().peekable();
    let is_taken = all.iter().map(|operand| wanted.next_if_eq(&operand).is_some()).collect();
    wanted.next().is_none().then_some(is_taken)
}

/// Each sub-multiset of the sorted `operands`, by counting in binary. Of equal operands, the first are taken.
fn selections(operands: Vec<&Term>) -> impl Iterator<Item = Vec<bool>> {
    std::iter::successors(Some(vec![false; operands.len()]), move |last: &Vec<bool>| {
        let (mut next, free) = (last.clone(), last.iter().position(|is_taken| !is_taken)?);
        next[free] = true;
        for at in (0..free).filter(|&at| operands[at] != operands[free]) {
            next[at] = false;
        }
        Some(next)
    })
}

impl Syntax {
    /// Whether any terms are equal by more than renaming and the order of maps.
    pub fn has_laws(&self) -> bool {
        self.forms.iter().any(|form| form.laws.is_some())
            || self.sort_ids().any(|sort| self.joint(sort) == Some(Joint::Multiset))
    }

    /// Whether a term of `sort` may have a part with such laws.
    pub fn has_laws_within(&self, sort: SortId) -> bool {
        self.sorts_within(sort).into_iter().any(|part| self.has_laws_at(part))
    }

    /// Whether the base sort `sort` is a multiset, or has a production with laws.
    pub(super) fn has_laws_at(&self, sort: SortId) -> bool {
        self.joint(sort) == Some(Joint::Multiset)
            || self[sort].forms.iter().any(|&form| self[form].laws.is_some())
    }

    /// How two collections of `sort` are joined, if it is a multiset or a `disjoint` map.
    pub fn joint(&self, sort: SortId) -> Option<Joint> {
        self.collection(sort)?.joint
    }

    /// The same for the collection of `entry`.
    #[inline]
    pub fn joint_of_entry(&self, entry: &Term) -> Option<Joint> {
        let Role::Entry(sort) = self[entry.form()?].role else { return None };
        self.joint(sort)
    }

    /// Like [`Term::apply`], for a production that may have laws.
    #[inline]
    pub fn apply(&self, form: FormId, kids: Kids) -> Term {
        match (&self[form].laws, &kids[..]) {
            (Some(laws), [first, second]) => laws.pair(first.clone(), second.clone()),
            _ => Term::apply(form, kids),
        }
    }

    /// The list or multiset of `entries`.
    pub fn list_of(&self, entries: Vec<Term>) -> Term {
        match entries.first() {
            Some(first) if self.joint_of_entry(first) == Some(Joint::Multiset) => {
                Laws::multiset().combine(&entries).unwrap_or_default()
            }
            _ => Term::list_of(entries, Term::Empty),
        }
    }

    /// `term`, which was built with no regard for laws, in its normal form.
    pub fn normalised(&self, term: &Term) -> Term {
        term.rewrite(0, &mut |part, _| {
            let each =
                |parts: Vec<&Term>| parts.into_iter().map(|inner| self.normalised(inner)).collect::<Vec<_>>();
            let Term::Node(node) = part else { return None };
            node.descend(|| match node.shape() {
                Shape::List => Some(self.list_of(each(part.entries().collect()))),
                Shape::Form(form) => {
                    let laws = self[form].laws.as_ref()?;
                    laws.combine(&each(laws.operands(part)))
                }
                _ => None,
            })
        })
    }
}
