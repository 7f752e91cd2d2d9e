//! The values of a rule's metavariables, and what its premises so far rest on.

use super::flow::Scope;
use crate::calculus::{Pat, RelationId, Slot, Statement, Subgoal};
use crate::term::{Name, Node, Shape, SortId, Symbol, Term};

/// Answers a premise from lines that are at hand, given those of its arguments that are known. With `None` the
/// premise is evaluated.
pub type Cited<'a> = dyn Fn(RelationId, &[Option<Term>]) -> Option<Vec<Statement>> + 'a;

/// How a premise came to hold.
#[derive(Clone)]
pub enum Note<'c> {
    /// By this statement, for which [`Kernel::used`](super::Kernel::used) may have a rule under this number.
    Call(Statement, Option<usize>),
    /// By this alternative.
    Branch(usize),
    /// By these records, one for each entry that counts.
    Entries(Vec<Option<Record<'c>>>),
}

/// One solution of some premises.
#[derive(Clone, Default)]
pub struct Record<'c> {
    /// The metavariables to which it gave values.
    pub values: Vec<(Slot, Term)>,
    /// Its premises that need evidence.
    pub notes: Vec<(&'c Subgoal, Note<'c>)>,
}

/// How many values and notes there were at some point.
pub(super) type Mark = (usize, usize);

/// One use of a rule, in progress.
pub struct Valuation<'c, 'a> {
    pub(super) scope: Scope<'c>,
    /// Indexed by [`Slot`].
    pub(super) values: Vec<Option<Term>>,
    trail: Vec<Slot>,
    pub(super) notes: Vec<(&'c Subgoal, Note<'c>)>,
    /// The number of the newest name that it has met.
    pub newest: u32,
    /// The names that cannot leave the rule, so that they need only differ from those that it has met.
    pub(super) confined: &'a [Slot],
    /// What answers its premises before the evaluator does.
    pub cited: Option<&'a Cited<'a>>,
    /// The names to use in turn, before any is made up.
    pub supply: std::vec::IntoIter<Name>,
}

impl<'c> Valuation<'c, '_> {
    /// One in which nothing is known, and whose own names will be newer than those of `terms`.
    pub fn new<'t>(scope: Scope<'c>, terms: impl IntoIterator<Item = &'t Term>) -> Self {
        Valuation {
            scope,
            values: vec![None; scope.metas.len()],
            trail: Vec::new(),
            notes: Vec::new(),
            newest: Term::newest_name_in(terms),
            confined: &[],
            cited: None,
            supply: Vec::new().into_iter(),
        }
    }

    /// The value in `slot`.
    pub fn value(&self, slot: Slot) -> Option<&Term> {
        self.values[slot as usize].as_ref()
    }

    /// Whether enough is known to run `goal`.
    pub fn is_ready(&self, goal: &Subgoal) -> bool {
        self.scope.direction(goal, &|slot| self.value(slot).is_some(), true).is_some()
    }

    /// Gives `slot` its `value`, and tells whether it had no other.
    pub fn assign(&mut self, slot: Slot, value: &Term) -> bool {
        if let Some(own) = self.value(slot) {
            return own == value;
        }
        self.newest = self.newest.max(value.newest_name());
        self.values[slot as usize] = Some(value.clone());
        self.trail.push(slot);
        true
    }

    /// Forgets every value but those in `slots`, and gives all that there were.
    pub(super) fn keep_only(&mut self, slots: &[Slot]) -> Vec<Option<Term>> {
        let kept =
            (0..).zip(&self.values).map(|(slot, value)| value.clone().filter(|_| slots.contains(&slot)));
        let kept = kept.collect();
        std::mem::replace(&mut self.values, kept)
    }

    pub(super) fn mark(&self) -> Mark {
        (self.trail.len(), self.notes.len())
    }

    /// Forgets all that came after `mark`.
    pub(super) fn undo(&mut self, mark: Mark) {
        for slot in self.trail.drain(mark.0..) {
            self.values[slot as usize] = None;
        }
        self.notes.truncate(mark.1);
    }

    /// All that came after `mark`.
    pub(super) fn since(&self, mark: Mark) -> Record<'c> {
        let values = self.trail[mark.0..].iter().filter_map(|&slot| Some((slot, self.value(slot)?.clone())));
        Record { values: values.collect(), notes: self.notes[mark.1..].to_vec() }
    }

    /// All its values and notes.
    pub fn record(&self) -> Record<'c> {
        self.since((0, 0))
    }

    /// The term that `pat` stands for, if its metavariables have values.
    pub fn build(&self, pat: &Pat) -> Option<Term> {
        Some(match pat {
            Pat::Var(slot) => self.value(*slot)?.clone(),
            Pat::Const(term) => term.clone(),
            Pat::Node(form, kids) => Term::apply(*form, self.build_all(kids)?.into()),
            Pat::Cons(parts) => Node::pair(Shape::List, self.build(&parts[0])?, self.build(&parts[1])?),
            Pat::Bind(slot, body) => Term::bind(self.value(*slot)?.as_name()?, &self.build(body)?),
        })
    }

    /// The same for several.
    pub fn build_all<'p>(&self, pats: impl IntoIterator<Item = &'p Pat>) -> Option<Vec<Term>> {
        pats.into_iter().map(|pat| self.build(pat)).collect()
    }

    /// A name that is new to this rule, and unless it `is_confined`, to all: `last` is the newest anywhere.
    pub(super) fn fresh(&mut self, sort: SortId, hint: &Symbol, is_confined: bool, last: &mut u32) -> Name {
        self.newest = 1 + if is_confined { self.newest } else { self.newest.max(*last) };
        *last = self.newest.max(*last);
        let given = self.supply.next().filter(|given| given.sort == sort);
        given.unwrap_or_else(|| Name::new(sort, hint.clone(), self.newest))
    }

    /// Whether `term` fits `pat`, whose metavariables then have values. `is_unsure` is set if it might have fitted at
    /// some instance of its opaque parts.
    pub(super) fn fits(&mut self, pat: &Pat, term: &Term, last: &mut u32, is_unsure: &mut bool) -> bool {
        let syntax = &self.scope.calculus.syntax;
        let pats = match (pat, term.shape()) {
            (Pat::Var(slot), _) if self.value(*slot).is_none() => return self.assign(*slot, term),
            (Pat::Var(_) | Pat::Const(_), _) => {
                let Some(own) = self.build(pat).filter(|own| own != term) else { return true };
                *is_unsure = !syntax.clash(&own, term);
                return false;
            }
            _ if syntax.is_opaque_term(term) => {
                *is_unsure = true;
                return false;
            }
            (Pat::Node(form, kids), _) if term.form() == Some(*form) => &kids[..],
            (Pat::Cons(parts), Some(Shape::List)) => &parts[..],
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) => {
                let name = match self.value(*slot).map(Term::as_name) {
                    Some(Some(name)) if !term.mentions(name) => name.clone(),
                    Some(_) => return false,
                    None => {
                        let sort = self.scope.metas[*slot as usize].sort;
                        self.fresh(sort, hint, self.confined.contains(slot), last)
                    }
                };
                self.assign(*slot, &Term::Name(name.clone()));
                return self.fits(body, &term.open(&name), last, is_unsure);
            }
            _ => return false,
        };
        pats.iter().zip(term.kids()).all(|(pat, kid)| self.fits(pat, kid, last, is_unsure))
    }

    /// Whether a name that is confined to the rule is free in `outputs`.
    pub(super) fn lets_escape(&self, outputs: &[Term]) -> bool {
        let mut escapes = false;
        for names in self.confined.iter().filter_map(|&slot| self.value(slot)) {
            names.each_name(&mut |name| escapes |= outputs.iter().any(|output| output.mentions(name)));
        }
        escapes
    }
}
