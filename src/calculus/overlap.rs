//! Whether two things may match: two patterns, a pattern and a term, or two terms with gaps.
//!
//! The test only compares shapes, and binds nothing. So `false` is certain, and `true` is not. What a gap is
//! depends on who asks: an unknown of a search, or an opaque term of a proof. [`Knowledge`] says which.

use super::rule::Pat;
use crate::term::{Shape, Term, with_stack_at};
use std::borrow::Borrow;
use std::slice::from_ref;

/// What is known of the terms that are compared.
pub trait Knowledge {
    /// Identifies a part that may be any term.
    type Gap;

    /// Whether a pattern is followed into the body of a binder.
    const ENTERS_BINDERS: bool = true;

    /// What `term` is known to stand for.
    #[inline(always)]
    fn follow<'t>(&'t self, term: &'t Term) -> &'t Term {
        term
    }

    /// The gap that all of `term` is, if it is one.
    fn as_gap(&self, term: &Term) -> Option<Self::Gap>;

    /// Whether `term` has no gap. For a production, list or binder, `false` will always do.
    fn is_complete(&self, term: &Term) -> bool;

    /// Asked before the parts of two terms are compared. With `false`, they are taken to match.
    #[inline(always)]
    fn may_go_on(&self) -> bool {
        true
    }
}

/// Terms without gaps.
struct NoGaps;

impl Knowledge for NoGaps {
    type Gap = ();

    // Looking at the body of a large binder would carry out the substitutions that are delayed there.
    const ENTERS_BINDERS: bool = false;

    #[inline(always)]
    fn as_gap(&self, _: &Term) -> Option<()> {
        None
    }

    #[inline(always)]
    fn is_complete(&self, _: &Term) -> bool {
        true
    }
}

/// Whether some terms may fit both lists of patterns.
pub fn may_overlap(first: &[Pat], second: &[Pat]) -> bool {
    first.iter().zip(second).all(|pair| match pair {
        (Pat::Const(term), pat) | (pat, Pat::Const(term)) => may_fit(&NoGaps, pat, term, &mut |()| {}),
        (Pat::Node(form, kids), Pat::Node(other, others)) => form == other && may_overlap(kids, others),
        (Pat::Cons(parts), Pat::Cons(others)) => may_overlap(&parts[..], &others[..]),
        _ => true,
    })
}

/// Whether `terms`, which have no gaps, may fit `pats`.
#[inline]
pub fn may_match(pats: &[Pat], terms: &[impl Borrow<Term>]) -> bool {
    may_all_fit(&NoGaps, pats, terms, &mut |()| {})
}

/// Whether `term` may fit `pat`. Calls `note` on the gaps on which that depends.
#[inline(always)]
pub fn may_fit<K: Knowledge>(known: &K, pat: &Pat, term: &Term, note: &mut impl FnMut(K::Gap)) -> bool {
    if let Pat::Var(_) = pat {
        return true;
    }
    let term = known.follow(term);
    if let Some(gap) = known.as_gap(term) {
        note(gap);
        return true;
    }
    match pat {
        Pat::Node(form, _) if term.form() != Some(*form) => false,
        _ => parts_may_fit(known, pat, term, note),
    }
}

/// Like [`may_fit`], for patterns and terms side by side.
#[inline(always)]
pub fn may_all_fit<K: Knowledge>(
    known: &K,
    pats: &[Pat],
    terms: &[impl Borrow<Term>],
    note: &mut impl FnMut(K::Gap),
) -> bool {
    for (pat, term) in pats.iter().zip(terms) {
        if !may_fit(known, pat, term.borrow(), note) {
            return false;
        }
    }
    true
}

fn parts_may_fit<K: Knowledge>(known: &K, pat: &Pat, term: &Term, note: &mut impl FnMut(K::Gap)) -> bool {
    let (pats, terms) = match pat {
        Pat::Var(_) => return true,
        Pat::Const(constant) => return may_equal(known, constant, term, note),
        Pat::Node(_, pats) => (&pats[..], term.kids()),
        Pat::Cons(parts) if term.shape() == Some(Shape::List) => (&parts[..], term.kids()),
        Pat::Cons(_) => return false,
        Pat::Bind(..) if !K::ENTERS_BINDERS => return true,
        Pat::Bind(_, body) => match term.kids().last() {
            Some(inner) => (from_ref(&**body), from_ref(inner)),
            None => return false,
        },
    };
    may_all_fit(known, pats, terms, note)
}

/// Whether two terms may be equal. Calls `note` on the gaps on which that depends.
#[inline]
pub fn may_equal<K: Knowledge>(known: &K, left: &Term, right: &Term, note: &mut impl FnMut(K::Gap)) -> bool {
    may_equal_at(known, left, right, 0, note)
}

#[inline(always)]
fn may_equal_at<K: Knowledge>(
    known: &K,
    left: &Term,
    right: &Term,
    depth: u32,
    note: &mut impl FnMut(K::Gap),
) -> bool {
    let (left, right) = (known.follow(left), known.follow(right));
    if known.is_complete(left) && known.is_complete(right) {
        return left == right;
    }
    let gaps = [known.as_gap(left), known.as_gap(right)];
    if gaps.iter().any(Option::is_some) {
        for gap in gaps.into_iter().flatten() {
            note(gap);
        }
        return true;
    }
    // The root and the order of such a term depend on its gaps.
    if left.laws().is_some() || right.laws().is_some() {
        return true;
    }
    match (left.shape(), right.shape()) {
        (Some(first @ (Shape::Form(_) | Shape::List)), Some(second)) if first != second => false,
        (Some(Shape::Form(_) | Shape::List), Some(_)) | (Some(Shape::Bind(_)), Some(Shape::Bind(_))) => {
            may_all_equal(known, left.kids(), right.kids(), depth + 1, note)
        }
        // The layout of a map depends on its keys, and the body of an unfinished binder on its name.
        (Some(_), Some(_)) => true,
        _ => false,
    }
}

#[inline(never)]
fn may_all_equal<K: Knowledge>(
    known: &K,
    left: &[Term],
    right: &[Term],
    depth: u32,
    note: &mut impl FnMut(K::Gap),
) -> bool {
    let mut pairs = left.iter().zip(right);
    !known.may_go_on() || with_stack_at(depth, || pairs.all(|(a, b)| may_equal_at(known, a, b, depth, note)))
}
