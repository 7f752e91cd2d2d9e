//! Lists the values of one clause by growing them a production at a time, while the rules are read backwards on the
//! parts that are known. A start that no rule can go on with is dropped with all its completions, and a part that the
//! rules force, such as most annotations, is never listed. No rule is ever chosen, so no case is missed or met twice.

use super::{INTEGERS, MAX_KEPT};
use crate::calculus::{SortKind, Subgoal, SubgoalKind, Syntax};
use crate::engine::Solver;
use crate::generate::clauses::Clauses;
use crate::generate::tokens::{STRINGS, pool};
use crate::load::Calculus;
use crate::search::{Bindings, Mode, Origin, Search, Strategy, UnknownId};
use crate::term::{FormId, Name, SortId, Term, with_stack};

/// The steps that the rules may take on one more production.
const STEPS: i64 = 10_000;
/// The most unfinished values that are looked at.
const MAX_TRIED: u64 = 50_000_000;

/// Whether the values of this `clause` are plain trees, and what its rules say of a part holds of every completion.
pub fn can_list(calculus: &Calculus, clauses: &Clauses, clause: usize) -> bool {
    let syntax = &calculus.syntax;
    let is_plain = |sort: &SortId| {
        let mut forms = syntax[*sort].forms.iter().map(|&form| &syntax[form]);
        syntax.collection(*sort).is_none()
            && forms.all(|form| {
                form.laws.is_none()
                    && !form.has_groups()
                    && form.fields.iter().all(|field| !calculus.may_have_hole(field.sort))
            })
    };
    let mut sorts = clauses.drawings[clause].drawn.iter().map(|&slot| clauses.metas[slot as usize].sort);
    let goals = || clauses.drawings[..=clause].iter().flat_map(|drawing| &drawing.goals);
    let mut calls = Vec::new();
    for goal in goals() {
        goal.each_call(&mut |callee| calls.push(callee));
    }
    let relations = calculus.reachable(&calls);
    let rules = relations.iter().flat_map(|&relation| &calculus[relation].rules);
    clauses.samples.is_empty()
        && clauses.drawings[clause].goals.iter().any(|goal| matches!(goal.kind, SubgoalKind::Call(..)))
        && sorts.all(|sort| {
            syntax[sort].kind != SortKind::Name
                && !calculus.may_have_hole(sort)
                && syntax.sorts_within(sort).iter().all(is_plain)
        })
        && relations.iter().all(|&relation| !calculus[relation].is_declarative())
        && !goals().chain(rules.flat_map(|&rule| &calculus[rule].goals)).any(makes_name)
}

fn makes_name(goal: &Subgoal) -> bool {
    matches!(goal.kind, SubgoalKind::Fresh(_)) || goal.inner().into_iter().any(makes_name)
}

/// Each of `beginnings` with all values of `clause` up to `size` that may meet it, in the order of the grammar.
/// `None` if they are too many, or if one might be missed.
pub fn list<'c>(
    clock: &Solver<'c>,
    clauses: &'c Clauses,
    clause: usize,
    beginnings: &[Vec<Term>],
    size: u32,
) -> Option<Vec<Vec<Term>>> {
    let calculus = clock.calculus;
    let mut search = Search::new(calculus, NoChoice::default());
    search.set_deadline(clock.limits.deadline);
    let tokens = calculus.syntax.sort_ids().map(|sort| tokens(calculus, sort)).collect();
    let mut lister = Lister { search, tokens, size, values: Vec::new(), found: Vec::new(), tried: 0 };
    let mut cases = Vec::new();
    for beginning in beginnings {
        lister.start(clauses, clause, beginning)?;
        lister.found.sort_unstable();
        cases.extend(lister.found.drain(..).map(|(_, values)| [&beginning[..], &values].concat()));
        if cases.len() > MAX_KEPT {
            return None;
        }
    }
    Some(cases)
}

/// The integers, strings or free names that are listed for `sort`.
fn tokens(calculus: &Calculus, sort: SortId) -> Vec<Term> {
    match calculus.syntax[sort].kind {
        SortKind::Int => INTEGERS.map(Term::Int).into(),
        SortKind::Text => STRINGS.map(Term::string).into(),
        SortKind::Name if !calculus.syntax[sort].stems.is_empty() => {
            pool(calculus, sort).into_iter().map(|text| Term::Name(Name::new(sort, text, 0))).collect()
        }
        _ => Vec::new(),
    }
}

/// A strategy that only notes if it was asked to choose.
#[derive(Default)]
struct NoChoice {
    has_guessed: bool,
}

impl Strategy<'_> for NoChoice {
    type Label = ();

    fn guess(&mut self) -> bool {
        self.has_guessed = true;
        true
    }

    fn guess_name(&mut self, _: usize) -> usize {
        self.has_guessed = true;
        0
    }
}

/// An unknown part, and the names that are bound around it.
struct Gap {
    unknown: UnknownId,
    scope: Vec<Name>,
    /// Tokens go first, since they decide rules and cost nothing, then what is of its value's own sort, and annotations last.
    turn: u8,
}

struct Lister<'c> {
    search: Search<'c, NoChoice>,
    /// By [`SortId`].
    tokens: Vec<Vec<Term>>,
    size: u32,
    /// The unfinished values, with their sorts.
    values: Vec<(Term, SortId)>,
    /// The finished ones, each after its place in the order of the grammar.
    found: Vec<(Vec<u32>, Vec<Term>)>,
    tried: u64,
}

fn cost(syntax: &Syntax, form: FormId) -> u32 {
    u32::from(!syntax[form].is_injection() || syntax[syntax[form].fields[0].sort].kind.is_token())
}

impl<'c> Lister<'c> {
    fn start(&mut self, clauses: &'c Clauses, clause: usize, beginning: &[Term]) -> Option<()> {
        self.search.begin(beginning, Mode { fuel: clauses.fuel, is_thorough: true, ..Mode::default() });
        self.search.restart(STEPS);
        let mut bindings = Bindings::new(&clauses.metas);
        for (slot, value) in clauses.drawn().zip(beginning) {
            bindings.slots[slot as usize] = Some(value.clone());
        }
        self.values.clear();
        for &slot in &clauses.drawings[clause].drawn {
            let sort = self.search.calculus.syntax.base(clauses.metas[slot as usize].sort);
            let value = self.search.store.unknown(sort);
            bindings.slots[slot as usize] = Some(value.clone());
            self.values.push((value, sort));
        }
        let mut drawings = clauses.drawings[..=clause].iter();
        let may_hold = drawings.all(|drawing| self.search.require(&drawing.goals, &mut bindings, (), None));
        self.grow(may_hold)
    }

    /// Lists the completions of the values as they stand, if the last step `may_hold`.
    fn grow(&mut self, may_hold: bool) -> Option<()> {
        let may_hold = may_hold && self.search.propagate();
        let search = &mut self.search;
        self.tried += 1;
        let is_sure = !search.strategy.has_guessed
            && search.store.shortcut().is_none()
            && !search.progress.is_given_up();
        if !is_sure || search.progress.halt.is_some() || self.tried > MAX_TRIED || self.found.len() > MAX_KEPT
        {
            return None;
        }
        search.progress.allow(STEPS);
        search.solver.renew_calls();
        let mut next = None;
        if !may_hold
            || self
                .values
                .iter()
                .any(|(value, sort)| self.least_size(value, *sort, &mut Vec::new(), &mut next) > self.size)
        {
            return Some(());
        }
        let Some(Gap { unknown, scope, .. }) = next else {
            self.finish();
            return Some(());
        };
        let (sort, mark) = (self.search.store.sort(unknown), self.search.mark());
        let bound = scope.into_iter().filter(|name| name.sort == sort).map(Term::Name);
        for token in bound.chain(self.tokens[sort.0 as usize].clone()) {
            let may_hold = self.search.bind(unknown, token);
            self.grow(may_hold)?;
            self.search.undo(mark);
        }
        for &form in &self.search.calculus.syntax[sort].forms {
            let blank = self.search.blank(form, Origin::default());
            let may_hold = self.search.bind(unknown, blank);
            with_stack(|| self.grow(may_hold))?;
            self.search.undo(mark);
        }
        Some(())
    }

    /// The least size of `term`, which is part of a value of the sort `root`. Keeps in `next` the gap to fill first.
    fn least_size(&self, term: &Term, root: SortId, scope: &mut Vec<Name>, next: &mut Option<Gap>) -> u32 {
        let (store, syntax) = (&self.search.store, &self.search.calculus.syntax);
        let term = store.walk(term);
        if let Term::Unknown(unknown) = *term {
            let is_token = syntax[store.sort(unknown)].kind.is_token();
            let turn = if is_token { 0 } else { 1 + u8::from(store.sort(unknown) != root) };
            if next.as_ref().is_none_or(|gap| turn < gap.turn) {
                *next = Some(Gap { unknown, scope: scope.clone(), turn });
            }
            return u32::from(!is_token);
        }
        let (depth, mut size) = (scope.len(), term.form().map_or(0, |form| cost(syntax, form)));
        scope.extend(store.bound_by(term).cloned());
        for kid in term.kids() {
            // Unknowns share their values, so a term may be far larger than the steps that made it.
            if size <= self.size {
                size += with_stack(|| self.least_size(kid, root, scope, next));
            }
        }
        scope.truncate(depth);
        size
    }

    fn finish(&mut self) {
        let (mut place, mut values) = (Vec::new(), Vec::new());
        for (value, sort) in self.values.clone() {
            let value = self.search.store.resolve(&value);
            if self.add_place(&value, sort, &mut place).is_none() {
                return;
            }
            values.push(value);
        }
        self.found.push((place, values));
    }

    /// Adds the place of `term` in the order of the grammar, and gives its size. It has none if the rules have put
    /// in a token that is not listed, or a name outside its binder.
    fn add_place(&self, term: &Term, sort: SortId, place: &mut Vec<u32>) -> Option<u32> {
        let syntax = &self.search.calculus.syntax;
        if syntax[sort].kind.is_token() {
            let listed = || self.tokens[sort.0 as usize].iter().position(|token| token == term);
            place.push(if let Term::Bound(index) = term { *index } else { self.size + listed()? as u32 });
            return Some(0);
        }
        let (form, first) = (term.form()?, place.len());
        place.extend([0, syntax[sort].forms.iter().position(|&other| other == form)? as u32]);
        let mut size = cost(syntax, form);
        for ((_, field), kid) in syntax[form].subterm_fields().zip(term.kids()) {
            let body = field.binders.iter().try_fold(kid, |body, _| body.kids().first())?;
            size += with_stack(|| self.add_place(body, syntax.base(field.sort), place))?;
        }
        place[first] = size;
        Some(size)
    }
}
