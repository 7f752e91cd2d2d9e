//! Every term of a sort that has some size.

use super::INTEGERS;
use crate::calculus::{Joint, Names, SortKind};
use crate::engine::Solver;
use crate::generate::tokens::{STRINGS, pool};
use crate::load::Calculus;
use crate::search::count_holes;
use crate::term::{FormId, Kids, Laws, Name, Node, Shape, SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::iter::repeat_n;
use std::rc::Rc;

/// The clock is read once for this many terms and parts of terms.
const CLOCK_PERIOD: u32 = 1 << 10;

/// A sort, a size, the sorts of the binders in scope, and whether there may be a hole.
type Question = (SortId, u32, Vec<SortId>, bool);

/// Its methods give the terms of exactly one size, or `None` once there is no room or time for them.
pub struct Lister<'c> {
    calculus: &'c Calculus,
    pub clock: &'c Solver<'c>,
    samples: FxHashMap<SortId, Vec<Term>>,
    allows_hole: bool,
    known: FxHashMap<Question, Rc<[Term]>>,
    room: usize,
    work: u32,
}

impl<'c> Lister<'c> {
    /// One that keeps at most `room` terms, and takes those of some sorts from `samples`.
    pub fn new(clock: &'c Solver<'c>, samples: FxHashMap<SortId, Vec<Term>>, room: usize) -> Lister<'c> {
        Lister {
            calculus: clock.calculus,
            clock,
            samples,
            allows_hole: false,
            known: FxHashMap::default(),
            room,
            work: 0,
        }
    }

    pub fn is_in_time(&mut self) -> bool {
        self.work = self.work.wrapping_add(1);
        !self.work.is_multiple_of(CLOCK_PERIOD) || self.clock.check_clock().is_ok()
    }

    /// Those of every size up to `size`. A sub-sort is left to its test.
    pub fn up_to(&mut self, sort: SortId, size: u32) -> Option<Vec<Term>> {
        Some(self.by_size(sort, size)?.concat())
    }

    /// Like [`Lister::up_to`], with those of each size apart.
    pub fn by_size(&mut self, sort: SortId, size: u32) -> Option<Vec<Vec<Term>>> {
        (0..=size).map(|size| Some(self.part(sort, size, &[])?.to_vec())).collect()
    }

    /// The terms for a value or a field of `sort`. If that is a context, each has a hole of its own.
    fn part(&mut self, sort: SortId, size: u32, scope: &[SortId]) -> Option<Rc<[Term]>> {
        let (calculus, base) = (self.calculus, self.calculus.syntax.base(sort));
        if !calculus.may_have_hole(sort) {
            return self.terms(base, size, scope);
        }
        let outer = std::mem::replace(&mut self.allows_hole, true);
        let terms = self.terms(base, size, scope);
        self.allows_hole = outer;
        let is_context = matches!(calculus.syntax[sort].kind, SortKind::Context { .. });
        Some(terms?.iter().filter(|term| !is_context || term.has_hole()).cloned().collect())
    }

    fn terms(&mut self, sort: SortId, size: u32, scope: &[SortId]) -> Option<Rc<[Term]>> {
        let question = (sort, size, scope.to_vec(), self.allows_hole);
        if let Some(terms) = self.known.get(&question) {
            return Some(terms.clone());
        }
        let syntax = &self.calculus.syntax;
        let mut terms: Vec<Term> = match &syntax[sort].kind {
            kind if size > 0 && (kind.is_token() || self.samples.contains_key(&sort)) => Vec::new(),
            _ if self.samples.contains_key(&sort) => self.samples[&sort].clone(),
            SortKind::Text => STRINGS.map(Term::string).into(),
            SortKind::Int => INTEGERS.map(Term::Int).into(),
            SortKind::Name => {
                let bound = (0..).zip(scope.iter().rev()).filter(|(_, bound)| **bound == sort);
                let free =
                    pool(self.calculus, sort).into_iter().map(|text| Term::Name(Name::new(sort, text, 0)));
                bound.map(|(index, _)| Term::Bound(index)).chain(free).collect()
            }
            SortKind::Collection(_) if size == 0 => vec![Term::Empty],
            SortKind::Collection(_) => with_stack(|| self.collections(sort, size, scope))?,
            _ => {
                let mut all = Vec::new();
                for form in &syntax[sort].forms {
                    all.extend(with_stack(|| self.forms(*form, size, scope))?);
                    if let Some(&open) = syntax.open_forms.get(form).filter(|_| self.allows_hole) {
                        all.extend(
                            with_stack(|| self.forms(open, size, scope))?.into_iter().filter(Term::has_hole),
                        );
                    }
                }
                all
            }
        };
        if self.allows_hole {
            let fills_holes = syntax.sorts.iter().any(|other| other.kind == SortKind::Context { hole: sort });
            if fills_holes && size == 1 {
                terms.push(Term::Hole);
            }
            terms.retain(|term| count_holes(self.calculus, term).is_some_and(|count| count <= 1));
        }
        self.room = self.room.checked_sub(terms.len().max(1))?;
        Some(self.known.entry(question).or_insert(terms.into()).clone())
    }

    /// A map or multiset is listed once, with its least entry first.
    fn collections(&mut self, sort: SortId, size: u32, scope: &[SortId]) -> Option<Vec<Term>> {
        let (collection, mut all) = (self.calculus.syntax.collection(sort)?, Vec::new());
        for first_size in 1..=size {
            let (entries, rests) = (
                self.forms(collection.entry, first_size, scope)?,
                self.terms(sort, size - first_size, scope)?,
            );
            for (entry, rest) in entries.iter().flat_map(|entry| rests.iter().map(move |rest| (entry, rest)))
            {
                if collection.joint == Some(Joint::Multiset) {
                    let is_least =
                        *rest != Term::Hole && rest.entries().next().is_none_or(|next| entry <= next);
                    all.extend(is_least.then(|| Laws::multiset().pair(entry.clone(), rest.clone())));
                } else if !collection.keyed {
                    all.push(Term::list_of([entry.clone()], rest.clone()));
                } else if *rest != Term::Hole
                    && rest.entries().next().is_none_or(|next| entry.key() < next.key())
                {
                    all.push(rest.insert(entry));
                }
                if all.len() > self.room || !self.is_in_time() {
                    return None;
                }
            }
        }
        Some(all)
    }

    fn forms(&mut self, id: FormId, size: u32, scope: &[SortId]) -> Option<Vec<Term>> {
        let (syntax, mut all) = (&self.calculus.syntax, Vec::new());
        let is_free = syntax[id].is_injection() && !syntax[syntax[id].fields[0].sort].kind.is_token();
        let Some(size) = size.checked_sub(u32::from(!is_free)) else { return Some(all) };
        // How many names each field binds.
        let mut choices = vec![vec![1; syntax[id].fields.len()]];
        for (holder, _) in syntax[id].fields.iter().enumerate().filter(|(_, field)| field.names.is_some()) {
            let with = |mut counts: Vec<usize>, count| {
                counts[holder] = count;
                counts
            };
            choices = choices
                .iter()
                .flat_map(|counts| (0..=size as usize).map(move |count| with(counts.clone(), count)))
                .collect();
        }
        for counts in choices {
            self.fill(id, &counts, size, scope, &mut Kids::new(), &mut all)?;
        }
        Some(all)
    }

    /// Adds to `all` each way to share `size` among the fields of `id` that come after `kids`.
    fn fill(
        &mut self,
        id: FormId,
        counts: &[usize],
        size: u32,
        scope: &[SortId],
        kids: &mut Kids,
        all: &mut Vec<Term>,
    ) -> Option<()> {
        if !self.is_in_time() {
            return None;
        }
        let form = &self.calculus.syntax[id];
        let mut fields = form.subterm_fields().skip(kids.len());
        let Some((index, field)) = fields.next() else {
            if size == 0 {
                // Of the terms that laws make equal, only the normal form is listed.
                let term = self.calculus.syntax.apply(id, kids.clone());
                all.extend(
                    (form.laws.is_none() || (term.form() == Some(id) && term.kids() == &kids[..]))
                        .then_some(term),
                );
            }
            return (all.len() <= self.room).then_some(());
        };
        let syntax = &self.calculus.syntax;
        let mut inner = scope.to_vec();
        for &binder in &field.binders {
            inner.extend(repeat_n(syntax.bound_sort(&form.fields[binder]), counts[binder]));
        }
        let bind = |body, &binder: &usize| match form.fields[binder].names {
            None => Node::build(Shape::Bind(&syntax.hint_for(&form.fields[binder].name)), smallvec![body]),
            Some(_) => Term::group_of(
                repeat_n(&syntax[syntax.bound_sort(&form.fields[binder])].stems[0], counts[binder]),
                body,
            ),
        };
        // The last field takes all that is left.
        let least = if fields.next().is_some() { 0 } else { size };
        for share in least..=size {
            let bodies = match field.names {
                Some(Names::OfPattern(sort)) => {
                    self.patterns(field.sort, sort, counts[index], share, scope)?
                }
                _ => self.part(field.sort, share, &inner)?,
            };
            let is_counted = matches!(field.names, Some(Names::OfEntries(_)));
            for body in bodies.iter().filter(|body| !is_counted || body.entries().count() == counts[index]) {
                kids.push(field.binders.iter().rfold(body.clone(), bind));
                self.fill(id, counts, size - share, scope, kids, all)?;
                kids.pop();
            }
        }
        Some(())
    }

    /// The numbered patterns of `sort` that have `count` names of the sort `name`.
    fn patterns(
        &mut self,
        sort: SortId,
        name: SortId,
        count: usize,
        size: u32,
        scope: &[SortId],
    ) -> Option<Rc<[Term]>> {
        // Their names are listed as those of so many binders, which hide the outer ones.
        let mut inner: Vec<SortId> =
            scope.iter().map(|&outer| if outer == name { sort } else { outer }).collect();
        inner.extend(repeat_n(name, count));
        let hint = &self.calculus.syntax[name].stems[0];
        let names: Vec<Name> = (1..=count as u32).map(|id| Name::new(name, hint.clone(), id)).collect();
        let numbered = |pattern: &Term| {
            let named = pattern.rewrite(0, &mut |part, depth| match *part {
                Term::Bound(index) if index >= depth + count as u32 => {
                    Some(Term::Bound(index - count as u32))
                }
                Term::Bound(index) if index >= depth => {
                    Some(Term::Name(names[(index - depth) as usize].clone()))
                }
                _ => None,
            });
            let (numbered, found) = named.number_names(name);
            (found == names).then_some(numbered)
        };
        Some(self.part(sort, size, &inner)?.iter().filter_map(numbered).collect())
    }
}
