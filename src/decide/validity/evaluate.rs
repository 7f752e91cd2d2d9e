//! Concrete membership: evaluates a formula with no automata and no solver.
//!
//! A trace is a path through positions, which for a lasso end in a loop. A set of words is evaluated
//! to the positions at which its words can end. Where that cannot be exact, it is done once for each
//! [`Bound`], and the answer counts only if both agree.

use super::formula::{Expr, Letter, Op, Sort, Trace, samples};
use crate::host::Deadline;
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Positions visited in one evaluation.
const MAX_WORK: usize = 2_000_000;
/// The clock is read once in this much of that work.
const CLOCK_PERIOD: usize = 1 << 12;
/// A fixpoint is unfolded for this many arguments, and two more for each position.
const MAX_INSTANCES: usize = 100;
/// On a lasso, a set that must be tested word by word is tried on prefixes up to this length.
const MAX_PREFIX: usize = 24;

/// Which way an approximation may err.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    /// It may leave traces out.
    Lower,
    /// It may have more.
    Upper,
}

impl Bound {
    pub fn opposite(self) -> Bound {
        if self == Bound::Lower { Bound::Upper } else { Bound::Lower }
    }
}

type Position = usize;
type Ends = BTreeSet<Position>;

/// Where every word ends. A set of streams evaluates to this position, or to none.
const END: Position = 0;

#[derive(Clone, Copy)]
struct Link {
    letter: Letter,
    next: Position,
    is_endless: bool,
}

/// Where and how a set is evaluated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    at: Position,
    sort: Sort,
    bound: Bound,
}

/// A fixpoint that is being iterated.
struct Iteration {
    fixpoint: Expr,
    values: Vec<(Expr, Place, Ends)>,
    index: FxHashMap<(Expr, Position), usize>,
    has_changed: bool,
}

struct TooLong;

struct Evaluator<'h> {
    deadline: Deadline<'h>,
    links: Vec<Link>,
    /// The positions that are not on a loop.
    before: FxHashMap<(Letter, Position), Position>,
    starts: FxHashMap<Trace, Position>,
    iterations: Vec<Iteration>,
    /// The outermost iteration whose values the present result rests on.
    consulted: usize,
    settled: FxHashMap<(Expr, Place), Ends>,
    unfolded: FxHashMap<Expr, Expr>,
    is_approximate: bool,
    work: usize,
}

/// Whether `formula` is true, if evaluation can tell. Any free variable may have any value.
pub fn evaluate(formula: &Expr, deadline: Deadline) -> Option<bool> {
    if let Op::Bool(truth) = formula.op {
        return Some(truth);
    }
    if deadline.has_passed() {
        return None;
    }
    let mut evaluator = Evaluator::new(deadline);
    let surely = evaluator.holds(formula, Bound::Lower).ok()?;
    if surely || !evaluator.is_approximate {
        return Some(surely);
    }
    (!evaluator.holds(formula, Bound::Upper).ok()?).then_some(false)
}

impl Evaluator<'_> {
    fn new(deadline: Deadline) -> Evaluator {
        Evaluator {
            deadline,
            links: vec![Link { letter: 0, next: END, is_endless: false }],
            before: FxHashMap::default(),
            starts: FxHashMap::default(),
            iterations: Vec::new(),
            consulted: usize::MAX,
            settled: FxHashMap::default(),
            unfolded: FxHashMap::default(),
            is_approximate: false,
            work: 0,
        }
    }

    fn holds(&mut self, formula: &Expr, bound: Bound) -> Result<bool, TooLong> {
        Ok(!self.ends(formula, Place { at: END, sort: Sort::Word, bound })?.is_empty())
    }

    fn prefixed(&mut self, word: &[Letter], rest: Position) -> Position {
        word.iter().rev().fold(rest, |next, &letter| {
            *self.before.entry((letter, next)).or_insert_with(|| {
                self.links.push(Link { letter, next, is_endless: self.links[next].is_endless });
                self.links.len() - 1
            })
        })
    }

    fn start(&mut self, trace: &Trace) -> Position {
        if let Some(&known) = self.starts.get(trace) {
            return known;
        }
        let (first, count) = (self.links.len(), trace.turn.len());
        let link = |(index, &letter)| Link { letter, next: first + (index + 1) % count, is_endless: true };
        self.links.extend(trace.turn.iter().enumerate().map(link));
        let start = self.prefixed(&trace.stem, if trace.is_finite() { END } else { first });
        self.starts.insert(trace.clone(), start);
        start
    }

    fn after(&self, word: &[Letter], at: Position) -> Option<Position> {
        word.iter().try_fold(at, |at, &letter| {
            (at != END && self.links[at].letter == letter).then_some(self.links[at].next)
        })
    }

    fn everything(&self, place: Place) -> Ends {
        let (mut ends, mut at) = (Ends::new(), if place.sort == Sort::Word { place.at } else { END });
        while ends.insert(at) {
            at = self.links[at].next;
        }
        ends
    }

    fn all_or_nothing(&self, is_all: bool, place: Place) -> Ends {
        if is_all { self.everything(place) } else { Ends::new() }
    }

    fn not_known(&mut self, place: Place) -> Ends {
        self.is_approximate = true;
        self.all_or_nothing(place.bound == Bound::Upper, place)
    }

    fn ends(&mut self, set: &Expr, place: Place) -> Result<Ends, TooLong> {
        let key = (set.clone(), place);
        let ends = match self.settled.get(&key) {
            Some(known) => known.clone(),
            None => {
                let outer = std::mem::replace(&mut self.consulted, usize::MAX);
                let ends = with_stack(|| self.computed(set, place))?;
                if self.consulted >= self.iterations.len() && !set.kids.is_empty() {
                    self.settled.insert(key, ends.clone());
                }
                self.consulted = self.consulted.min(outer);
                ends
            }
        };
        let periods = self.work / CLOCK_PERIOD;
        self.work += 4 + ends.len() / 4;
        if self.work > MAX_WORK || self.work / CLOCK_PERIOD > periods && self.deadline.has_passed() {
            Err(TooLong)
        } else {
            Ok(ends)
        }
    }

    fn ends_from(&mut self, set: &Expr, starts: &Ends, place: Place) -> Result<Ends, TooLong> {
        let mut ends = Ends::new();
        for &at in starts {
            ends.extend(self.ends(set, Place { at, ..place })?);
        }
        Ok(ends)
    }

    fn computed(&mut self, set: &Expr, place: Place) -> Result<Ends, TooLong> {
        if !set.is_set && place.at != END {
            let holds = self.holds(set, place.bound)?;
            return Ok(self.all_or_nothing(holds, place));
        }
        // On a loop, one end stands for many words. A union may conflate them; these may not.
        let is_wordwise = match &set.op {
            Op::And => set.kids.iter().filter(|kid| kid.is_set).count() > 1,
            Op::Call => matches!(set.kids[0].op, Op::Fix { greatest: true, .. }),
            op => matches!(op, Op::Not | Op::Such(_)),
        };
        if is_wordwise && place.sort == Sort::Word && self.links[place.at].is_endless {
            self.is_approximate = true;
            match (place.bound, &set.op) {
                (Bound::Lower, _) => return self.word_by_word(set, place, MAX_PREFIX),
                (Bound::Upper, Op::Not | Op::Such(_)) => return Ok(self.everything(place)),
                (Bound::Upper, _) => {}
            }
        }
        Ok(match (&set.op, &set.kids[..]) {
            (&Op::Bool(truth), _) => self.all_or_nothing(truth, place),
            (Op::Trace(trace), _) if trace.is_finite() => {
                self.after(&trace.stem, place.at).into_iter().collect()
            }
            (Op::Trace(trace), _) => self.all_or_nothing(self.spelled(place.at) == *trace, place),
            (Op::Not, [inner]) => {
                let excluded = self.ends(inner, Place { bound: place.bound.opposite(), ..place })?;
                &self.everything(place) - &excluded
            }
            (Op::And, [first, others @ ..]) => {
                let mut ends = self.ends(first, place)?;
                for part in others {
                    if !ends.is_empty() {
                        ends = &ends & &self.ends(part, place)?;
                    }
                }
                ends
            }
            (Op::Or, parts) => self.union(parts.iter().cloned(), place)?,
            (Op::Exists(_), _) => {
                let (var, body) = set.open();
                let (values, are_all) = samples(var, &body);
                self.is_approximate |= !are_all;
                if place.bound == Bound::Upper && !are_all {
                    return self.ends(&body, place);
                }
                self.union(values.iter().map(|value| body.substitute(var, value)), place)?
            }
            (Op::Member, [trace, set]) => match trace.as_trace() {
                Some(trace) => {
                    let sort = if trace.is_finite() { Sort::Word } else { Sort::Stream };
                    let at = self.start(trace);
                    let holds = self.ends(set, Place { at, sort, ..place })?.contains(&END);
                    self.all_or_nothing(holds, place)
                }
                None => self.not_known(place),
            },
            (Op::Concat, [words @ .., last]) => {
                let mut ends = Ends::from([place.at]);
                for factor in words {
                    ends = self.ends_from(factor, &ends, Place { sort: Sort::Word, ..place })?;
                }
                self.ends_from(last, &ends, place)?
            }
            (Op::Star, [once]) => self.closure(once, place)?,
            (Op::Power, [once, count]) => self.power(once, count, place)?,
            (Op::Omega, [once]) => {
                let holds = self.repeats_for_ever(once, Place { sort: Sort::Word, ..place })?;
                self.all_or_nothing(holds, place)
            }
            (Op::Quotient, [word, whole]) => {
                let at = self.prefixed(word.as_word().unwrap_or_default(), place.at);
                &self.ends(whole, Place { at, ..place })? & &self.everything(place)
            }
            (Op::Such(Sort::Word), _) => self.word_by_word(set, place, usize::MAX)?,
            (Op::Such(_), _) => self.ends(&set.at(&self.spelled(place.at).into()), place)?,
            (Op::Call, [predicate, ..]) if predicate.as_var().is_none() => self.call(set, place)?,
            _ => self.not_known(place),
        })
    }

    fn union(&mut self, sets: impl Iterator<Item = Expr>, place: Place) -> Result<Ends, TooLong> {
        let (mut ends, needs_one) = (Ends::new(), place.at == END || place.sort == Sort::Stream);
        for set in sets {
            ends.extend(self.ends(&set, place)?);
            if needs_one && !ends.is_empty() {
                break;
            }
        }
        Ok(ends)
    }

    /// The stream that starts at `at`.
    fn spelled(&self, mut at: Position) -> Trace {
        let (mut letters, mut seen) = (Vec::new(), FxHashMap::default());
        loop {
            if let Some(cut) = seen.insert(at, letters.len()) {
                return Trace::lasso(&letters[..cut], &letters[cut..]);
            }
            letters.push(self.links[at].letter);
            at = self.links[at].next;
        }
    }

    fn word_by_word(&mut self, set: &Expr, place: Place, longest: usize) -> Result<Ends, TooLong> {
        let (mut ends, mut word, mut at) = (Ends::new(), Vec::new(), place.at);
        loop {
            self.work += word.len();
            if self.holds(&Expr::from(Trace::word(word.clone())).within(set), place.bound)? {
                ends.insert(at);
            }
            if at == END || word.len() == longest {
                return Ok(ends);
            }
            word.push(self.links[at].letter);
            at = self.links[at].next;
        }
    }

    fn closure(&mut self, once: &Expr, place: Place) -> Result<Ends, TooLong> {
        let (mut ends, mut waiting) = (Ends::from([place.at]), vec![place.at]);
        while let Some(at) = waiting.pop() {
            waiting
                .extend(self.ends(once, Place { at, ..place })?.into_iter().filter(|&end| ends.insert(end)));
        }
        Ok(ends)
    }

    fn power(&mut self, once: &Expr, count: &Expr, place: Place) -> Result<Ends, TooLong> {
        let Some(count) = count.as_int() else {
            self.is_approximate = true;
            return if place.bound == Bound::Upper { self.closure(once, place) } else { Ok(Ends::new()) };
        };
        let mut ends = Ends::from([place.at]);
        for _ in 0..count {
            let next = self.ends_from(once, &ends, place)?;
            if next == ends {
                break;
            }
            ends = next;
        }
        Ok(ends)
    }

    fn repeats_for_ever(&mut self, once: &Expr, place: Place) -> Result<bool, TooLong> {
        let mut onward = Vec::new();
        for at in self.closure(once, place)? {
            // A copy of the position that is off the loop tells the empty word from a whole turn.
            let Link { letter, next, .. } = self.links[at];
            let copy = self.prefixed(&[letter], next);
            onward.push((at, &self.ends(once, Place { at: copy, ..place })? - &Ends::from([copy])));
        }
        loop {
            let alive: Ends = onward.iter().map(|&(at, _)| at).collect();
            onward.retain(|(_, ends)| !ends.is_disjoint(&alive));
            if onward.len() == alive.len() {
                return Ok(!alive.is_empty());
            }
        }
    }

    fn call(&mut self, call: &Expr, place: Place) -> Result<Ends, TooLong> {
        if let Some(level) = self.iterations.iter().position(|iteration| iteration.fixpoint == call.kids[0]) {
            self.consulted = self.consulted.min(level);
            return self.value_so_far(level, call, place);
        }
        let level = self.iterations.len();
        let fixpoint = call.kids[0].clone();
        self.iterations.push(Iteration {
            fixpoint,
            values: Vec::new(),
            index: Default::default(),
            has_changed: true,
        });
        self.value_so_far(level, call, place)?;
        while std::mem::take(&mut self.iterations[level].has_changed) {
            for entry in (0..self.iterations[level].values.len()).rev() {
                self.improve(level, entry)?;
            }
        }
        let ends = self.value_so_far(level, call, place);
        self.iterations.pop();
        ends
    }

    fn value_so_far(&mut self, level: usize, call: &Expr, place: Place) -> Result<Ends, TooLong> {
        let key = (call.clone(), place.at);
        if !self.iterations[level].index.contains_key(&key) {
            if self.unfolded.len() > MAX_INSTANCES + 2 * self.links.len() && !self.unfolded.contains_key(call)
            {
                return Ok(self.not_known(place));
            }
            let first = self.all_or_nothing(matches!(call.kids[0].op, Op::Fix { greatest: true, .. }), place);
            let iteration = &mut self.iterations[level];
            let entry = iteration.values.len();
            iteration.values.push((call.clone(), place, first));
            iteration.index.insert(key.clone(), entry);
            // What is evaluated for this iteration must not rest on the guesses of those inside it.
            let inner = self.iterations.split_off(level + 1);
            self.improve(level, entry)?;
            self.iterations.extend(inner);
        }
        let iteration = &self.iterations[level];
        Ok(iteration.values[iteration.index[&key]].2.clone())
    }

    fn improve(&mut self, level: usize, entry: usize) -> Result<(), TooLong> {
        let (call, place, _) = self.iterations[level].values[entry].clone();
        let body = self.unfolded.entry(call.clone()).or_insert_with(|| call.unfold()).clone();
        let found = self.ends(&body, place)?;
        let iteration = &mut self.iterations[level];
        let old = &mut iteration.values[entry].2;
        let new = if let Op::Fix { greatest: true, .. } = call.kids[0].op {
            &*old & &found
        } else {
            &*old | &found
        };
        iteration.has_changed |= new != *old;
        *old = new;
        Ok(())
    }
}
