//! From a set of traces to an automaton. What is not regular is approximated, from above on the left
//! of an inclusion and from below on the right.
//!
//! A part that is the same on both sides may instead be read as a letter of its own, a *token*.
//! Putting a set for a letter keeps an inclusion between unions, concatenations and fixpoints, and on
//! the right also intersections and quotients. Elsewhere no token is used.

use super::automaton::{ACCEPTING, Automaton, Graph, Label, MAX_STATES, Mark, State, TooLarge};
use crate::decide::validity::evaluate::{Bound, evaluate};
use crate::decide::validity::formula::{Expr, Letter, Op, Sort, Trace, Var, samples};
use crate::host::Deadline;
use crate::term::with_stack;
use rustc_hash::FxHashMap;

/// A fixpoint is unfolded for this many arguments. After that, its integers are forgotten.
const MAX_INSTANCES: usize = 1_100;
/// On the right, a call that is not last is unfolded this often within itself.
const MAX_NESTING: usize = 2;

/// The alphabet of a question, and the tokens given out so far.
pub struct Compiler<'h> {
    deadline: Deadline<'h>,
    /// The letters of events. The next one is a token that only `top` on the right accepts.
    letters: Letter,
    tokens: FxHashMap<(Expr, bool), Letter>,
    /// Whether other parts than free predicates may be tokens.
    shares: bool,
    /// Whether nothing was approximated or read as a token.
    pub is_exact: bool,
    /// The calls that are being unfolded, outermost first.
    unfolding: Vec<Expr>,
    instances: FxHashMap<Expr, usize>,
    /// For each fixpoint, arguments of which nothing is known.
    forgotten: FxHashMap<Expr, Vec<Var>>,
    states: usize,
}

/// One graph in the making. Where the continuation is `None`, the set is one of streams.
struct Builder<'c, 'h> {
    compiler: &'c mut Compiler<'h>,
    graph: Graph,
    bound: Bound,
    has_tokens: bool,
    built: FxHashMap<(Expr, Option<State>), State>,
    /// How many of the calls being unfolded belong to graphs around this one.
    outer: usize,
    /// The entry and exit of each call that recurs other than last, if this graph can have such.
    procedures: Option<FxHashMap<Expr, (State, State)>>,
}

impl<'h> Compiler<'h> {
    pub fn new(letters: Letter, shares: bool, deadline: Deadline<'h>) -> Compiler<'h> {
        Compiler {
            deadline,
            letters,
            tokens: FxHashMap::default(),
            shares,
            is_exact: true,
            unfolding: Vec::new(),
            instances: FxHashMap::default(),
            forgotten: FxHashMap::default(),
            states: 0,
        }
    }

    /// A trace that may be in `left` and not in `right`. If there is none, the inclusion holds.
    pub fn beyond(&mut self, left: &Expr, right: &Expr, sort: Sort) -> Result<Option<Trace>, TooLarge> {
        let judge = self.compile(right, sort, Bound::Lower, true)?;
        self.instances.clear();
        let (letters, deadline) = (self.letters, self.deadline);
        let mut builder =
            Builder { procedures: Some(FxHashMap::default()), ..self.builder(Bound::Upper, true) };
        let end = (sort == Sort::Word).then(|| builder.graph.choice([]));
        let start = builder.build(left, end)?;
        builder.graph.summarise(&judge, letters, deadline)?;
        builder.graph.automaton(start, end, letters, deadline)?.beyond(&judge, sort == Sort::Word, deadline)
    }

    pub fn compile(
        &mut self,
        set: &Expr,
        sort: Sort,
        bound: Bound,
        has_tokens: bool,
    ) -> Result<Automaton, TooLarge> {
        let mut builder = self.builder(bound, has_tokens);
        let end = (sort == Sort::Word).then(|| builder.graph.choice([]));
        let start = builder.build(set, end)?;
        let graph = builder.graph;
        let tokens = if has_tokens { 1 + self.tokens.len() as Letter } else { 0 };
        graph.automaton(start, end, self.letters + tokens, self.deadline)
    }

    fn builder(&mut self, bound: Bound, has_tokens: bool) -> Builder<'_, 'h> {
        let (graph, built, outer) = (Graph::default(), FxHashMap::default(), self.unfolding.len());
        Builder { compiler: self, graph, bound, has_tokens, built, outer, procedures: None }
    }
}

/// Whether `own` is called only after or before some letter, so that words leave it one fixpoint.
fn is_guarded(set: &Expr, own: Var) -> bool {
    with_stack(|| match set.op {
        _ if !set.mentions(own) => true,
        Op::Concat if set.kids.iter().any(|factor| factor.as_word().is_some()) => {
            set.subterms().iter().all(|part| !matches!(part.op, Op::Quotient | Op::Such(_) | Op::Member))
        }
        Op::And | Op::Or | Op::Exists(_) | Op::Lambda(_) => set.kids.iter().all(|kid| is_guarded(kid, own)),
        _ => false,
    })
}

impl Builder<'_, '_> {
    /// A state from which the graph reads a trace of `set`, and then goes on to `next`.
    fn build(&mut self, set: &Expr, next: Option<State>) -> Result<State, TooLarge> {
        if let Some(&known) = self.built.get(&(set.clone(), next)) {
            return Ok(known);
        }
        self.compiler.states += 1 + set.as_trace().map_or(0, |trace| trace.letters().count());
        if self.compiler.states > MAX_STATES {
            return Err(TooLarge);
        }
        let state = with_stack(|| match self.token(set, next) {
            Some(token) if self.bound == Bound::Upper => Ok(token),
            Some(token) => self.spelled_out(set, next).map(|state| self.graph.choice([token, state])),
            None => self.spelled_out(set, next),
        })?;
        self.built.insert((set.clone(), next), state);
        Ok(state)
    }

    fn token(&mut self, set: &Expr, next: Option<State>) -> Option<State> {
        let Compiler { letters, tokens, shares, .. } = &mut *self.compiler;
        let is_free = set.op == Op::Call && set.kids[0].as_var().is_some();
        let may_share = matches!(set.op, Op::Call | Op::Power | Op::Exists(_) | Op::Such(_) | Op::Var(_));
        if !self.has_tokens || !(is_free || *shares && may_share && set.is_set) {
            return None;
        }
        let (key, unused) = ((set.clone(), next.is_some()), *letters + 1 + tokens.len() as Letter);
        let letter = match self.bound {
            Bound::Lower => *tokens.entry(key).or_insert(unused),
            Bound::Upper => tokens.get(&key).copied().or(is_free.then_some(*letters))?,
        };
        self.compiler.is_exact = false;
        Some(match next {
            Some(next) => self.graph.path(&[letter], next),
            None => self.graph.for_ever(Label::Letter(letter)),
        })
    }

    fn all_or_nothing(&mut self, is_all: bool, next: Option<State>) -> State {
        match next {
            _ if !is_all => self.graph.choice([]),
            Some(next) => self.graph.state(vec![(Label::Any, self.graph.steps.len()), (Label::Silent, next)]),
            None => self.graph.for_ever(Label::Any),
        }
    }

    /// Gives up on exactness, and says whether to err towards more traces.
    fn approximates(&mut self) -> bool {
        self.compiler.is_exact = false;
        self.bound == Bound::Upper
    }

    fn not_known(&mut self, next: Option<State>) -> State {
        let is_all = self.approximates();
        self.all_or_nothing(is_all, next)
    }

    fn passes(&mut self, test: &Expr) -> bool {
        evaluate(test, self.compiler.deadline).unwrap_or_else(|| self.approximates())
    }

    fn union(&mut self, sets: impl Iterator<Item = Expr>, next: Option<State>) -> Result<State, TooLarge> {
        let states = sets.map(|set| self.build(&set, next)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.graph.choice(states))
    }

    fn spelled_out(&mut self, set: &Expr, next: Option<State>) -> Result<State, TooLarge> {
        let sort = if next.is_some() { Sort::Word } else { Sort::Stream };
        let (bound, keeps_tokens) = (self.bound, self.has_tokens && self.bound == Bound::Lower);
        Ok(match (&set.op, &set.kids[..], next) {
            _ if !set.is_set => {
                let passes = self.passes(set);
                self.all_or_nothing(passes, next)
            }
            (Op::Trace(trace), _, Some(next)) => self.graph.path(&trace.stem, next),
            (Op::Trace(trace), _, None) => {
                let again = self.graph.choice([]);
                let turn = self.graph.path(&trace.turn, again);
                self.graph.link(again, turn);
                self.graph.marks[again] = Some(ACCEPTING);
                self.graph.path(&trace.stem, again)
            }
            (Op::Or, parts, _) => self.union(parts.iter().cloned(), next)?,
            (Op::And, parts, _) => {
                let (sets, tests): (Vec<&Expr>, Vec<&Expr>) = parts.iter().partition(|part| part.is_set);
                if !tests.into_iter().all(|test| self.passes(test)) {
                    return Ok(self.graph.choice([]));
                }
                if let [only] = sets[..] {
                    return self.build(only, next);
                }
                let mut meet = self.compiler.compile(sets[0], sort, bound, keeps_tokens)?;
                for other in &sets[1..] {
                    meet = meet.intersection(
                        &self.compiler.compile(other, sort, bound, keeps_tokens)?,
                        self.compiler.deadline,
                    )?;
                }
                self.graph.insert(&meet, next)
            }
            (Op::Not, [inner], _) => {
                let inner = self.compiler.compile(inner, sort, bound.opposite(), false)?;
                self.graph.insert(
                    &inner.complement(next.is_some(), self.compiler.letters, self.compiler.deadline)?,
                    next,
                )
            }
            (Op::Quotient, [word, whole], _) => {
                let whole = self.compiler.compile(whole, sort, bound, keeps_tokens)?;
                let first = self.graph.insert(&whole, next);
                let reached = whole.after(&[0], word.as_word().unwrap_or_default());
                self.graph.choice(reached.into_iter().map(|state| first + state))
            }
            (Op::Exists(_), ..) => {
                let (var, body) = set.open();
                let (values, are_all) = samples(var, &body);
                if !are_all && self.approximates() {
                    return self.build(&body, next);
                }
                self.union(values.iter().map(|value| body.substitute(var, value)), next)?
            }
            (Op::Concat, [words @ .., last], _) => {
                let last = self.build(last, next)?;
                words.iter().rev().try_fold(last, |next, factor| self.build(factor, Some(next)))?
            }
            (Op::Star, [once], Some(next)) => self.star(once, next)?,
            (Op::Power, [once, count], Some(next)) => {
                match count.as_int().filter(|&it| it < MAX_STATES as i64 / 8) {
                    Some(count) => (0..count).try_fold(next, |next, _| self.build(once, Some(next)))?,
                    None if self.approximates() => self.star(once, next)?,
                    None => self.graph.choice([]),
                }
            }
            (Op::Omega, [once], None) => {
                let once = self.compiler.compile(once, Sort::Word, bound, false)?;
                let again = self.graph.choice([]);
                let first = self.graph.insert(&once, Some(again));
                self.graph.marks[again] = Some(ACCEPTING);
                self.graph.steps[again] =
                    once.edges[0].iter().map(|edge| (Label::Letter(edge.letter), first + edge.to)).collect();
                again
            }
            (Op::Call, [predicate, ..], _) if predicate.as_var().is_none() => self.call(set, next)?,
            _ => self.not_known(next),
        })
    }

    fn star(&mut self, once: &Expr, next: State) -> Result<State, TooLarge> {
        let again = self.graph.choice([next]);
        let first = self.build(once, Some(again))?;
        self.graph.link(again, first);
        Ok(again)
    }

    fn call(&mut self, call: &Expr, next: Option<State>) -> Result<State, TooLarge> {
        let (fixpoint, arguments) = (&call.kids[0], &call.kids[1..]);
        let is_greatest = matches!(fixpoint.op, Op::Fix { greatest: true, .. });
        let (outer, own) = self.compiler.unfolding.split_at(self.outer);
        let nesting = own.iter().filter(|&other| other == call).count();
        if outer.iter().any(|other| other.kids[0] == *fixpoint) {
            return Ok(self.not_known(next));
        }
        if is_greatest && next.is_some() {
            let (own, definition) = fixpoint.open();
            if !is_guarded(&definition, own) && self.approximates() {
                return Ok(self.not_known(next));
            }
        }
        let instances = self.compiler.instances.entry(fixpoint.clone()).or_default();
        *instances += 1;
        let is_spent = *instances > MAX_INSTANCES;
        let is_kept =
            |argument: &Expr| argument.is_value() && (!is_spent || matches!(argument.op, Op::Bool(_)));
        if !arguments.iter().all(is_kept) {
            if !self.approximates() {
                return Ok(self.not_known(next));
            }
            let unknown = self.compiler.forgotten.entry(fixpoint.clone());
            let unknown = unknown.or_insert_with(|| fixpoint.open().1.open_parameters().0);
            let kept = |(argument, &var): (&Expr, &Var)| {
                if is_kept(argument) { argument.clone() } else { var.into() }
            };
            let general =
                Expr::call(fixpoint, &arguments.iter().zip(&*unknown).map(kept).collect::<Vec<_>>());
            if general != *call {
                return self.build(&general, next);
            }
        }
        match (next, &mut self.procedures) {
            (Some(next), Some(procedures)) if nesting > 0 => {
                let is_new = !procedures.contains_key(call);
                let ends = || (self.graph.choice([]), self.graph.choice([]));
                let (entry, exit) = *procedures.entry(call.clone()).or_insert_with(ends);
                if is_new {
                    self.unfold(call, entry, Some(exit))?;
                }
                Ok(self.graph.state(vec![(Label::Between(entry, exit), next)]))
            }
            _ if nesting > MAX_NESTING => Ok(self.not_known(next)),
            _ => {
                let entry = self.graph.choice([]);
                self.graph.marks[entry] =
                    next.is_none().then_some(Mark { height: fixpoint.height, accepts: is_greatest });
                self.unfold(call, entry, next).map(|()| entry)
            }
        }
    }

    fn unfold(&mut self, call: &Expr, entry: State, next: Option<State>) -> Result<(), TooLarge> {
        self.built.insert((call.clone(), next), entry);
        self.compiler.unfolding.push(call.clone());
        let body = self.build(&call.unfold(), next)?;
        self.compiler.unfolding.pop();
        self.graph.link(entry, body);
        Ok(())
    }
}
