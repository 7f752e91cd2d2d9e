//! Matches terms against patterns, and builds terms from them.

use super::plan::Op;
use super::{Env, Halt, Solver};
use crate::calculus::{Meta, Pat, Slot};
use crate::source::Span;
use crate::term::{Name, Node, Shape, Symbol, Term};

/// The most entries or characters that one step may copy. Copies share nothing, so a rule that doubles a
/// list, a string or a name would fill memory.
pub const MAX_COPIED: usize = 1_000_000;

/// The values of a running rule's metavariables.
pub(super) trait Values {
    fn value(&self, slot: Slot) -> &Term;

    /// The place of the nodes that the rule builds.
    #[inline]
    fn origin(&self) -> Span {
        Span::default()
    }

    /// The term that `pat`, whose metavariables are all known, stands for.
    #[inline(always)]
    fn term(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => self.value(*slot).clone(),
            Pat::Const(term) => term.clone(),
            _ => self.node(pat),
        }
    }

    #[inline(never)]
    fn node(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Node(form, kids) => {
                Node::mapping(Shape::Form(*form), kids, self.origin(), |kid| self.term(kid))
            }
            Pat::Cons(parts) => Node::pair(Shape::List, self.term(&parts[0]), self.term(&parts[1])),
            Pat::Bind(slot, body) | Pat::Open(slot, body) => match self.value(*slot) {
                Term::Name(name) => Term::bind(name, &self.term(body)),
                _ => unreachable!("the planner gives a binder its name before it is built"),
            },
            _ => unreachable!("the other patterns are no nodes"),
        }
    }

    /// The result of a built-in step, or `None` if it fails. That of a test means nothing.
    fn compute(&self, op: &Op) -> Result<Option<Term>, Halt> {
        Ok(match op {
            Op::Match([value, _]) => Some(self.term(value)),
            Op::Lookup([map, key, _]) => self.term(map).lookup(&self.term(key)).cloned(),
            Op::HasKey(holds, [key, map]) => {
                (self.term(map).lookup(&self.term(key)).is_some() == *holds).then_some(Term::Empty)
            }
            Op::Free(holds, [name, term]) => {
                let is_free = self.term(name).as_name().is_some_and(|name| self.term(term).mentions(name));
                (is_free == *holds).then_some(Term::Empty)
            }
            Op::Insert([map, entry, _]) => Some(self.term(map).insert(&self.term(entry))),
            Op::Remove([map, key, _]) => Some(self.term(map).remove(&self.term(key))),
            Op::Union([first, second, _]) => Some(self.term(first).union(&self.term(second))),
            Op::Append([front, back, _]) => {
                let front = self.term(front);
                if front.size() > MAX_COPIED && front.entries().nth(MAX_COPIED).is_some() {
                    return Err(Halt::Size);
                }
                Some(front.append(&self.term(back)))
            }
            Op::Substitute(variable, [body, value, name, _], is_only_use) => {
                let substitute = if *is_only_use { Term::eliminate } else { Term::substitute };
                self.term(name)
                    .as_name()
                    .map(|name| substitute(&self.term(body), *variable, name, &self.term(value)))
            }
            Op::Plug([context, filling, _], stored) => {
                Some(self.term(context).plug(&self.term(filling), stored))
            }
            _ => unreachable!("the other steps need the solver"),
        })
    }

    /// Whether the name in one of the `confined` slots is free in `outputs`.
    #[inline]
    fn lets_escape(&self, confined: &[Slot], outputs: &[Term]) -> bool {
        let mut confined = confined.iter().filter_map(|&slot| self.value(slot).as_name());
        confined
            .any(|name| outputs.iter().any(|output| output.newest_name() >= name.id && output.mentions(name)))
    }
}

impl Values for Env<'_> {
    #[inline]
    fn value(&self, slot: Slot) -> &Term {
        &self.slots[slot as usize]
    }

    #[inline]
    fn origin(&self) -> Span {
        self.origin
    }
}

impl Env<'_> {
    /// The term that `pat`, whose metavariables are all known, stands for.
    #[inline]
    pub fn build(&self, pat: &Pat) -> Term {
        self.term(pat)
    }
}

/// A made-up name takes the spelling of the first binder that it opens.
pub(super) fn respelled(name: &Name, meta: &Meta, hint: &Symbol) -> Name {
    if name.id != 0 && Some(&name.text) == meta.name.as_ref() {
        Name::new(name.sort, hint.clone(), name.id)
    } else {
        name.clone()
    }
}

/// How many entries a list must have to fit `pat`, if that is fixed.
fn fixed_length(pat: &Pat) -> Option<usize> {
    match pat {
        Pat::Cons(parts) => Some(1 + fixed_length(&parts[1])?),
        Pat::Const(list) => Some(list.entries().count()),
        _ => None,
    }
}

impl Solver<'_> {
    /// A name that is free in every term that fits `pat`. None is given where a misfit may raise a doubt.
    pub(super) fn required_name(&self, pat: &Pat, env: &Env) -> Option<Name> {
        match pat {
            Pat::Var(slot) if self.schema.is_none() => env.value(*slot).as_name().cloned(),
            // A later field may use a value that an earlier one is yet to set.
            Pat::Node(_, kids) => self.required_name(kids.first()?, env),
            _ => None,
        }
    }

    /// The ways to cut `list` in two whose second part may fit `back`.
    pub(super) fn cuts<'t>(&self, list: &'t Term, back: &Pat) -> Box<dyn Iterator<Item = (Term, Term)> + 't> {
        match fixed_length(back).filter(|_| self.schema.is_none()) {
            Some(length) => Box::new(list.cut_off(length).into_iter()),
            None => Box::new(list.cuts().map(|(front, back)| (front, back.clone()))),
        }
    }

    /// Whether `term` fits `pat`; if so, the metavariables that it sets have their values.
    #[inline]
    pub fn matches(&mut self, pat: &Pat, term: &Term, env: &mut Env) -> bool {
        match pat {
            Pat::Set(slot) => {
                env.slots[*slot as usize] = term.clone();
                true
            }
            Pat::Var(slot) => self.equal(&env.slots[*slot as usize], term),
            Pat::Const(constant) => self.equal(constant, term),
            _ => self.matches_node(pat, term, env),
        }
    }

    /// Matches terms and patterns side by side.
    #[inline]
    pub fn matches_all(&mut self, pats: &[Pat], terms: &[Term], env: &mut Env) -> bool {
        pats.iter().zip(terms).all(|(pat, term)| self.matches(pat, term, env))
    }

    fn matches_node(&mut self, pat: &Pat, term: &Term, env: &mut Env) -> bool {
        match (pat, term.shape()) {
            (Pat::Node(form, kids), Some(Shape::Form(found))) => {
                *form == found && self.matches_all(kids, term.kids(), env)
            }
            (Pat::Cons(parts), Some(Shape::List)) => self.matches_all(&parts[..], term.kids(), env),
            (Pat::Open(slot, body), Some(Shape::Bind(hint))) => {
                let name = self.fresh_name(env.metas[*slot as usize].sort, hint);
                env.slots[*slot as usize] = Term::Name(name.clone());
                self.matches(body, &term.open(&name), env)
            }
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) => {
                let Term::Name(name) = &env.slots[*slot as usize] else { return false };
                let name = respelled(name, &env.metas[*slot as usize], hint);
                env.slots[*slot as usize] = Term::Name(name.clone());
                !term.mentions(&name) && self.matches(body, &term.open(&name), env)
            }
            _ => {
                self.doubt_if_opaque(term);
                false
            }
        }
    }
}
