//! Every term of a sort up to a size, for exhaustive testing.
//!
//! Each production counts one, as does each entry of a collection. A production that only includes
//! another sort counts nothing, unless that is a sort of names or integers.

use super::clauses::{Clauses, Drawing};
use super::tokens::{STRINGS, pool};
use crate::calculus::{Joint, Names, SortKind};
use crate::engine::{Env, Halt, Plan, Solver};
use crate::load::Calculus;
use crate::search::{CALLS, count_holes};
use crate::source::Diagnostic;
use crate::term::{FormId, Kids, Laws, Name, Node, Shape, SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::iter::repeat_n;
use std::rc::Rc;
use std::time::Instant;

/// The most terms, and the most partial cases, that are kept; a few hundred megabytes of each.
const MAX_KEPT: usize = 2_000_000;
/// The most combinations that are tried for one clause.
const MAX_TRIED: u64 = 200_000_000;
/// The clock is read once for this many terms and parts of terms.
const CLOCK_PERIOD: u32 = 1 << 10;
const INTEGERS: [i64; 3] = [0, 1, -1];

/// The ways to give each drawn metavariable of a property a value of at most some size. Those that
/// fail a clause before the last are left out.
pub struct Enumeration {
    /// The values that meet the earlier clauses.
    beginnings: Vec<Vec<Term>>,
    /// For each metavariable of the last clause, its values, the smallest first.
    values: Vec<Vec<Term>>,
    count: u64,
}

impl Enumeration {
    /// Fails if they are too many. There is none if `deadline` passes first, or the user asks for an end.
    pub fn new(
        calculus: &Calculus,
        clauses: &Clauses,
        size: u32,
        deadline: Option<Instant>,
    ) -> Result<Option<Enumeration>, Diagnostic> {
        let mut clock = Solver::new(calculus);
        clock.limits.deadline = deadline;
        // Each part of the work just ends when the time is up, so what it gives then is incomplete.
        let listed = Enumeration::listed(&clock, clauses, size);
        if clock.check_clock().is_err() { Ok(None) } else { listed.map(Some) }
    }

    fn listed(clock: &Solver, clauses: &Clauses, size: u32) -> Result<Enumeration, Diagnostic> {
        let mut lister = Lister {
            calculus: clock.calculus,
            clock,
            samples: samples(clock, clauses)?,
            allows_hole: false,
            known: FxHashMap::default(),
            room: MAX_KEPT,
            work: 0,
        };
        if clauses.sums_sizes {
            return Enumeration::by_total(&mut lister, clauses, size);
        }
        let mut so_far = Enumeration { beginnings: vec![Vec::new()], values: Vec::new(), count: 1 };
        for drawing in clauses.drawings.iter().filter(|drawing| !drawing.drawn.is_empty()) {
            let too_many = |limit: u64, what: &str| too_many(drawing, size, limit, what);
            let beginnings = so_far.meeting(clock, clauses, clauses.assumptions.before(drawing.steps.start));
            let beginnings = beginnings.ok_or_else(|| too_many(MAX_KEPT as u64, "cases to start from"))?;
            let values =
                drawing.drawn.iter().map(|&slot| lister.up_to(clauses.metas[slot as usize].sort, size));
            let values: Vec<_> =
                values.collect::<Option<_>>().ok_or_else(|| too_many(MAX_KEPT as u64, "terms"))?;
            let count = values
                .iter()
                .fold(beginnings.len() as u64, |count, values| count.saturating_mul(values.len() as u64));
            if count > MAX_TRIED {
                return Err(too_many(MAX_TRIED, "cases"));
            }
            so_far = Enumeration { beginnings, values, count };
        }
        Ok(so_far)
    }

    /// The cases whose sizes add up to at most `size`, the smallest first.
    fn by_total(lister: &mut Lister, clauses: &Clauses, size: u32) -> Result<Enumeration, Diagnostic> {
        let mut cases: Vec<(u32, Vec<Term>)> = vec![(0, Vec::new())];
        for drawing in clauses.drawings.iter().filter(|drawing| !drawing.drawn.is_empty()) {
            let too_many = |what: &str| too_many(drawing, size, MAX_KEPT as u64, what);
            let mut may_hold = sieve(lister.clock, clauses, clauses.assumptions.before(drawing.steps.start));
            cases.retain(|(_, case)| lister.clock.check_clock().is_ok() && may_hold(case));
            for &slot in &drawing.drawn {
                let room = size - cases.iter().map(|(used, _)| *used).min().unwrap_or(size);
                let by_size = lister.by_size(clauses.metas[slot as usize].sort, room);
                let by_size = by_size.ok_or_else(|| too_many("terms"))?;
                let longer = cases.iter().flat_map(|(used, case)| {
                    (*used..=size).zip(&by_size).flat_map(move |(total, values)| {
                        values.iter().map(move |value| (total, case.iter().chain([value]).cloned().collect()))
                    })
                });
                cases = longer.take_while(|_| lister.is_in_time()).take(MAX_KEPT + 1).collect();
                if cases.len() > MAX_KEPT {
                    return Err(too_many("cases"));
                }
            }
        }
        cases.sort_by_key(|(total, _)| *total);
        let beginnings: Vec<_> = cases.into_iter().map(|(_, case)| case).collect();
        Ok(Enumeration { count: beginnings.len() as u64, beginnings, values: Vec::new() })
    }

    /// The cases that `plan` does not rule out, unless they are too many to keep.
    fn meeting(&self, clock: &Solver, clauses: &Clauses, plan: Plan) -> Option<Vec<Vec<Term>>> {
        let mut may_hold = sieve(clock, clauses, plan);
        let cases = (0..).map_while(|index| self.case(index)).take_while(|_| clock.check_clock().is_ok());
        let kept: Vec<_> = cases.filter(|case| may_hold(case)).take(MAX_KEPT + 1).collect();
        (kept.len() <= MAX_KEPT).then_some(kept)
    }

    /// How many there are, whether or not they meet the last clause.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The values numbered `index`. The last metavariable varies fastest.
    pub fn case(&self, mut index: u64) -> Option<Vec<Term>> {
        if index >= self.count {
            return None;
        }
        let mut ending = Vec::new();
        for values in self.values.iter().rev() {
            ending.push(&values[(index % values.len() as u64) as usize]);
            index /= values.len() as u64;
        }
        Some(self.beginnings[index as usize].iter().chain(ending.into_iter().rev()).cloned().collect())
    }
}

fn too_many(drawing: &Drawing, size: u32, limit: u64, what: &str) -> Diagnostic {
    let message = format!("up to size {size}, this has more than {limit} {what}");
    drawing.place.error(message).note("try a smaller size, or fewer names")
}

/// Tells whether `plan` may hold of the first values of a case. They may if a limit is reached.
fn sieve(clock: &Solver, clauses: &Clauses, plan: Plan) -> impl FnMut(&[Term]) -> bool {
    let mut solver = Solver::new(clock.calculus);
    solver.limits.deadline = clock.limits.deadline;
    solver.limits.calls = CALLS;
    solver.limits.fuel = clauses.fuel;
    move |case| {
        let mut env = Env::new(&clauses.metas);
        for (slot, value) in clauses.drawn().zip(case) {
            env.slots[slot as usize] = value.clone();
        }
        solver.begin(case);
        solver.holds(&plan, &mut env) != Ok(false)
    }
}

/// The terms of each sort that the property has samples of.
fn samples(clock: &Solver, clauses: &Clauses) -> Result<FxHashMap<SortId, Vec<Term>>, Diagnostic> {
    let calculus = clock.calculus;
    let (mut solver, mut samples) = (Solver::new(calculus), FxHashMap::<_, Vec<_>>::default());
    solver.limits.calls = CALLS;
    solver.limits.deadline = clock.limits.deadline;
    for &id in &clauses.samples {
        let unlisted = |halt: Halt| format!("these samples cannot be listed: {}", halt.describe(calculus));
        let solutions = solver.solve(id, &[]).map_err(|halt| calculus[id].place.error(unlisted(halt)))?;
        let terms = samples.entry(calculus.syntax.base(calculus[id].params[0].sort)).or_default();
        for term in solutions.into_iter().flat_map(|solution| solution.outputs) {
            if !terms.contains(&term) {
                terms.push(term);
            }
        }
    }
    Ok(samples)
}

/// A sort, a size, the sorts of the binders in scope, and whether there may be a hole.
type Question = (SortId, u32, Vec<SortId>, bool);

/// Its methods give the terms of exactly one size, or `None` once there is no room or time for them.
struct Lister<'c> {
    calculus: &'c Calculus,
    clock: &'c Solver<'c>,
    samples: FxHashMap<SortId, Vec<Term>>,
    allows_hole: bool,
    known: FxHashMap<Question, Rc<[Term]>>,
    room: usize,
    work: u32,
}

impl Lister<'_> {
    fn is_in_time(&mut self) -> bool {
        self.work = self.work.wrapping_add(1);
        !self.work.is_multiple_of(CLOCK_PERIOD) || self.clock.check_clock().is_ok()
    }

    /// Those of every size up to `size`. A sub-sort is left to its test.
    fn up_to(&mut self, sort: SortId, size: u32) -> Option<Vec<Term>> {
        Some(self.by_size(sort, size)?.concat())
    }

    /// Like [`Lister::up_to`], with those of each size apart.
    fn by_size(&mut self, sort: SortId, size: u32) -> Option<Vec<Vec<Term>>> {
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
