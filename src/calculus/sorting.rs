//! Whether a term is one that the grammar of a sort can produce.
//!
//! The grammar alone decides the productions, tokens and bound names. Membership in a sub-sort is defined by
//! rules, so the caller decides that.

use super::syntax::{Field, Form, Names, Role, SortKind, Syntax};
use crate::source::Span;
use crate::term::{Shape, SortId, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::convert::Infallible;

/// A part of a term that is not in the sort that its place asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Misfit {
    /// That sort.
    pub sort: SortId,
    /// Where the part was written, or else the nearest part around it.
    pub span: Option<Span>,
}

/// Checks closed terms against their sorts. A hole fits any sort.
pub struct SortChecker<'s> {
    syntax: &'s Syntax,
    /// The binders around the part at hand, outermost first.
    scope: Vec<Binder>,
    memo: Option<Memo>,
}

#[derive(Clone, Copy)]
struct Binder {
    sort: SortId,
    /// What the memo calls the scope that ends with this binder.
    scope: usize,
}

#[derive(Default)]
struct Memo {
    /// The parts that have been met, each with its sort and scope.
    met: FxHashSet<(Term, SortId, usize)>,
    /// Numbers each scope by its enclosing scope and the sort of its binder. The empty scope is 0.
    scopes: FxHashMap<(usize, SortId), usize>,
}

/// A part that is still to be checked.
#[derive(Clone, Copy)]
struct Part<'a> {
    term: &'a Term,
    sort: SortId,
    place: Place<'a>,
    /// How many binders are around its parent.
    depth: usize,
    span: Option<Span>,
    /// If it lies in a pattern that binds its names, their sort.
    numbered: Option<SortId>,
}

#[derive(Clone, Copy)]
enum Place<'a> {
    /// The whole term, or the rest of a collection.
    Alone,
    /// This field of this notation, which may bind names in it, in this term.
    Field(&'a Form, &'a Field, &'a Term),
    /// One entry of a collection.
    Entry,
}

impl<'s> SortChecker<'s> {
    /// A checker that visits a shared part each time it occurs.
    pub fn new(syntax: &'s Syntax) -> SortChecker<'s> {
        SortChecker { syntax, scope: Vec::new(), memo: None }
    }

    /// A checker for many terms that share their parts, which it visits once.
    pub fn memoising(syntax: &'s Syntax) -> SortChecker<'s> {
        SortChecker { memo: Some(Memo::default()), ..SortChecker::new(syntax) }
    }

    /// Whether `term` is in `sort`, if each sub-sort is taken for its base.
    pub fn has_base_sort(&mut self, term: &Term, sort: SortId) -> bool {
        let Ok(misfit) = self.misfit(term, sort, |_, _| Ok::<_, Infallible>(true));
        misfit.is_none()
    }

    /// A part of `term` that keeps it out of `sort`, if there is one. Outer and later parts are tried first.
    pub fn misfit<E>(
        &mut self,
        term: &Term,
        sort: SortId,
        is_in_subsort: impl FnMut(&Term, SortId) -> Result<bool, E>,
    ) -> Result<Option<Misfit>, E> {
        let found = self.walk(
            Part { term, sort, place: Place::Alone, depth: 0, span: None, numbered: None },
            is_in_subsort,
        );
        // A part is noted when it is met, so only a walk that reaches the end shows that all of them fit.
        if let Some(memo) = &mut self.memo
            && !matches!(found, Ok(None))
        {
            memo.met.clear();
        }
        found
    }

    fn walk<'a, E>(
        &mut self,
        whole: Part<'a>,
        mut is_in_subsort: impl FnMut(&Term, SortId) -> Result<bool, E>,
    ) -> Result<Option<Misfit>, E>
    where
        's: 'a,
    {
        let mut waiting = vec![whole];
        while let Some(mut part) = waiting.pop() {
            let has_binders = self.enter(&mut part);
            if has_binders && self.was_met(part) {
                continue;
            }
            let is_subsort = self.syntax.base(part.sort) != part.sort;
            let fits = has_binders
                && self.fits_at_root(part, &mut waiting)
                && (!is_subsort || is_in_subsort(part.term, part.sort)?);
            if !fits {
                return Ok(Some(Misfit { sort: part.sort, span: part.span }));
            }
        }
        Ok(None)
    }

    /// Goes under the binders that the place of `part` asks for, and tells whether they are there.
    fn enter(&mut self, part: &mut Part) -> bool {
        self.scope.truncate(part.depth);
        if let Place::Field(form, field, parent) = part.place {
            if let Some(Names::OfPattern(sort)) = field.names {
                part.numbered = Some(sort);
            }
            for &binder in &field.binders {
                if form.fields[binder].names.is_some() {
                    let Some((hints, body)) = part.term.as_group() else { return false };
                    if form.count_names(binder, parent.kids()) != Some(hints.len()) {
                        return false;
                    }
                    for _ in hints {
                        self.bind(self.syntax.bound_sort(&form.fields[binder]));
                    }
                    part.term = body;
                    continue;
                }
                let (Some(Shape::Bind(_)), [body]) = (part.term.shape(), part.term.kids()) else {
                    return false;
                };
                self.bind(form.fields[binder].sort);
                part.term = body;
            }
        }
        part.depth = self.scope.len();
        part.span = part.term.span().or(part.span);
        true
    }

    fn bind(&mut self, sort: SortId) {
        let outer = self.innermost_scope();
        let scope = match &mut self.memo {
            Some(memo) => {
                let next = memo.scopes.len() + 1;
                *memo.scopes.entry((outer, sort)).or_insert(next)
            }
            None => 0,
        };
        self.scope.push(Binder { sort, scope });
    }

    fn innermost_scope(&self) -> usize {
        self.scope.last().map_or(0, |binder| binder.scope)
    }

    /// Notes `part`, and tells whether it was met before. An entry has the sort of its collection without being
    /// one, so it is never noted.
    fn was_met(&mut self, part: Part) -> bool {
        let scope = self.innermost_scope();
        let Some(memo) = &mut self.memo else { return false };
        let is_noted = matches!(part.term, Term::Node(_))
            && !matches!(part.place, Place::Entry)
            && part.numbered.is_none();
        is_noted && !memo.met.insert((part.term.clone(), part.sort, scope))
    }

    /// Whether the root of `part` belongs to its base sort. What is below the root is added to `waiting`.
    fn fits_at_root<'a>(&self, part: Part<'a>, waiting: &mut Vec<Part<'a>>) -> bool
    where
        's: 'a,
    {
        let (syntax, term) = (self.syntax, part.term);
        let sort = syntax.base(part.sort);
        match (term, &syntax[sort].kind) {
            (Term::Hole, _) => true,
            _ if matches!(part.place, Place::Entry) => self.add_fields(part, Role::Entry(sort), waiting),
            _ if part.numbered == Some(sort) => term.as_position().is_some(),
            (Term::Name(name), kind) => {
                name.sort == sort && (*kind == SortKind::Name || syntax.may_be_opaque(sort))
            }
            (Term::Bound(index), _) => {
                self.scope.iter().rev().nth(*index as usize).is_some_and(|binder| binder.sort == sort)
            }
            (Term::Int(_), kind) => *kind == SortKind::Int,
            (_, SortKind::Text) => *term == Term::string(&term.chars().collect::<String>()),
            (Term::Empty, SortKind::Collection(_)) => true,
            (_, SortKind::Collection(collection)) => {
                let shape = if collection.keyed { Shape::Map } else { Shape::List };
                let [entry, rests @ ..] = term.kids() else { return false };
                waiting.push(Part { term: entry, sort, place: Place::Entry, ..part });
                waiting.extend(rests.iter().map(|rest| Part {
                    term: rest,
                    sort,
                    place: Place::Alone,
                    ..part
                }));
                term.shape() == Some(shape)
            }
            _ => match syntax.as_open(term) {
                Some((name, args)) => {
                    waiting.extend(args.into_iter().map(|term| Part {
                        term,
                        sort: syntax.argument_sort(sort),
                        place: Place::Alone,
                        ..part
                    }));
                    syntax.base(name.sort) == sort && syntax.may_be_opaque(sort)
                }
                None => self.add_fields(part, Role::Production(sort), waiting),
            },
        }
    }

    /// Whether `part` is built by a notation with this `role`. If so, its fields are added to `waiting`.
    fn add_fields<'a>(&self, part: Part<'a>, role: Role, waiting: &mut Vec<Part<'a>>) -> bool
    where
        's: 'a,
    {
        let Some(id) = part.term.form() else { return false };
        let (form, kids) = (&self.syntax[id], part.term.kids());
        if form.role != role || form.subterm_fields().count() != kids.len() {
            return false;
        }
        for ((_, field), term) in form.subterm_fields().zip(kids) {
            waiting.push(Part {
                term,
                sort: field.sort,
                place: Place::Field(form, field, part.term),
                ..part
            });
        }
        true
    }
}
