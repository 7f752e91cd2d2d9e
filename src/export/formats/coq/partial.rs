//! What Coq can tell of terms in a refutation. It never knows the name with which a rule opens a binder, nor what is
//! computed from that. Such a part is a gap, which may be any term.

use super::patterns::under_binders;
use super::premise::Clause;
use crate::calculus::{Knowledge, Pat, Syntax, may_equal};
use crate::term::{Node, Shape, Term};

/// A gap.
pub const GAP: Term = Term::Unknown(0);

/// The values of the metavariables of one clause, as far as Coq has them too.
pub struct Partial<'a> {
    pub syntax: &'a Syntax,
    pub clause: &'a Clause<'a>,
    pub values: &'a mut [Option<Term>],
}

struct Gaps<'s>(&'s Syntax);

impl Knowledge for Gaps<'_> {
    type Gap = ();

    fn as_gap(&self, term: &Term) -> Option<()> {
        (*term == GAP || self.0.is_opaque_term(term)).then_some(())
    }

    fn is_complete(&self, term: &Term) -> bool {
        let is_whole = matches!(term.shape(), None | Some(Shape::Map)) || term.laws().is_some();
        is_whole && term.is_ground() && !self.0.has_opaque(term)
    }
}

/// The term for `pat`, with a gap for each part that `values` do not give.
pub fn with_gaps(values: &[Option<Term>], pat: &Pat) -> Term {
    match pat {
        Pat::Var(slot) => values[*slot as usize].clone().unwrap_or(GAP),
        Pat::Const(term) => term.clone(),
        Pat::Node(form, kids) => Term::apply(*form, kids.iter().map(|kid| with_gaps(values, kid)).collect()),
        Pat::Cons(parts) => {
            Node::pair(Shape::List, with_gaps(values, &parts[0]), with_gaps(values, &parts[1]))
        }
        Pat::Bind(slot, body) => match (&values[*slot as usize], with_gaps(values, body)) {
            (Some(Term::Name(name)), body) if body.is_ground() => Term::bind(name, &body),
            _ => GAP,
        },
    }
}

/// The entries of `collection`, unless it ends in a gap.
pub fn entries_of(collection: &Term) -> Option<Vec<Term>> {
    let mut rest = collection;
    while !rest.is_ground() && rest.shape() == Some(Shape::List) {
        rest = &rest.kids()[1];
    }
    (*rest != GAP).then(|| collection.entries().cloned().collect())
}

/// `body`, which is under some binders, with a gap for each of their names and for what is sorted by those.
fn opened(body: &Term) -> Term {
    body.rewrite(0, &mut |part, depth| {
        let is_sorted_by_them = part.laws().is_some()
            || (part.shape() == Some(Shape::Map)
                && part.entries().any(|entry| !entry.key().is_locally_closed()));
        match part {
            _ if part.is_locally_closed() => Some(part.clone()),
            Term::Bound(index) if *index >= depth => Some(GAP),
            _ => is_sorted_by_them.then_some(GAP),
        }
    })
}

/// Whether the productions of `pat` are those of `term`, as far as both have some.
fn has_shape(pat: &Pat, term: &Term) -> bool {
    match (pat, term.form().filter(|_| term.laws().is_none())) {
        (Pat::Node(own, kids), Some(form)) => {
            *own == form && kids.iter().zip(term.kids()).all(|(pat, kid)| has_shape(pat, kid))
        }
        (Pat::Const(Term::Constant(own)), Some(form)) => *own == form,
        _ => true,
    }
}

impl Partial<'_> {
    /// Whether `term` may fit `pat`, whose variables then have the values that Coq can tell.
    pub fn may_fit(&mut self, pat: &Pat, term: &Term) -> bool {
        let gaps = Gaps(self.syntax);
        let parts = match pat {
            _ if *term == GAP => return true,
            Pat::Var(slot) => {
                let is_variable = !self.clause.hidden.contains(slot);
                let value = &mut self.values[*slot as usize];
                let fits = value.as_ref().is_none_or(|value| may_equal(&gaps, value, term, &mut |()| {}));
                if is_variable && value.as_ref().is_none_or(|value| !value.is_ground() && term.is_ground()) {
                    *value = Some(term.clone());
                }
                return fits;
            }
            Pat::Const(constant) => return may_equal(&gaps, constant, term, &mut |()| {}),
            Pat::Bind(..) => {
                let (binders, inner) = under_binders(pat);
                let body = binders.iter().fold(term, |bound, _| bound.key());
                if let Pat::Var(slot) = inner
                    && self.clause.bodies.get(slot) == Some(&binders)
                {
                    self.values[*slot as usize].get_or_insert_with(|| opened(body));
                }
                return has_shape(inner, body);
            }
            _ if self.syntax.is_opaque_term(term) => return true,
            Pat::Node(form, kids) if term.form() == Some(*form) => &kids[..],
            Pat::Cons(parts) if term.shape() == Some(Shape::List) => &parts[..],
            _ => return false,
        };
        parts.iter().zip(term.kids()).all(|(pat, kid)| self.may_fit(pat, kid))
    }
}
