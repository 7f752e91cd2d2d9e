//! Matches terms against patterns, and builds terms from them.

use super::{Env, Solver};
use crate::spec::Pat;
use crate::term::{Name, Node, Shape, Term};
use smallvec::smallvec;

impl Env<'_> {
    /// The term that `pat`, whose metavariables are all known, stands for.
    #[inline]
    pub fn build(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => self.slots[*slot as usize].clone(),
            Pat::Const(term) => term.clone(),
            _ => self.build_node(pat),
        }
    }

    fn build_node(&self, pat: &Pat) -> Term {
        match pat {
            Pat::Node(form, kids) => {
                Node::build(Shape::Form(*form), kids.iter().map(|kid| self.build(kid)).collect())
            }
            Pat::Cons(parts) => {
                Node::build(Shape::List, smallvec![self.build(&parts[0]), self.build(&parts[1])])
            }
            Pat::Bind(slot, body) | Pat::Open(slot, body) => match self.slots[*slot as usize] {
                Term::Name(name) => Term::bind(name, &self.build(body)),
                _ => unreachable!("the planner gives a binder its name before it is built"),
            },
            _ => self.build(pat),
        }
    }
}

impl Solver<'_> {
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
                env.slots[*slot as usize] = Term::Name(name);
                self.matches(body, &term.open(name), env)
            }
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) => {
                let Term::Name(mut name) = env.slots[*slot as usize] else { return false };
                // A made-up name takes the spelling of the first binder that it opens.
                if name.id != 0 && Some(name.text) == env.metas[*slot as usize].name {
                    name = Name::new(name.sort, hint, name.id);
                    env.slots[*slot as usize] = Term::Name(name);
                }
                !term.mentions(name) && self.matches(body, &term.open(name), env)
            }
            _ => {
                self.doubt_if_opaque(term);
                false
            }
        }
    }
}
