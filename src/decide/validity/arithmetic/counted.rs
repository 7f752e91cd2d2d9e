//! Counted words: sets such as `a^n b^(n+1)`, whose inclusion is a question of linear arithmetic.

use crate::decide::validity::automata::{Automaton, Compiler, Numbering, State};
use crate::decide::validity::evaluate::Bound;
use crate::decide::validity::formula::{Expr, Letter, Op, Sort, Trace, Var};
use crate::host::Deadline;
use crate::term::with_stack;

/// A set is written as at most this many patterns.
const MAX_PATTERNS: usize = 64;
/// Membership of a pattern in a regular set is split into at most this many cases.
const MAX_CASES: usize = 2_000;
/// A trace that a model gives has at most this many letters.
const MAX_LETTERS: usize = 100_000;

/// The traces `w1^n1 … wk^nk` and then `turn` for ever, for all values of `variables` that meet `guard`.
#[derive(Clone)]
pub struct Pattern {
    variables: Vec<Var>,
    pub guard: Expr,
    /// No count is negative.
    runs: Vec<(Vec<Letter>, Expr)>,
    turn: Vec<Letter>,
}

/// Writes sets as patterns. A part that is none becomes a token, as in [`crate::decide::validity::automata`].
pub struct Counter<'h> {
    deadline: Deadline<'h>,
    letters: Letter,
    tokens: Numbering<'h, (Expr, Sort)>,
    /// The sets that have powers. They are tokens wherever they stand.
    bases: Vec<Expr>,
    cases: usize,
}

fn at_least_zero(count: &Expr) -> Expr {
    Expr::make(Op::If, vec![Expr::from(0).with(Op::AtMost, count), count.clone(), 0.into()])
}

fn number(count: usize) -> Expr {
    (count as i64).into()
}

impl Pattern {
    fn of(runs: Vec<(Vec<Letter>, Expr)>, turn: Vec<Letter>) -> Pattern {
        let runs = runs.into_iter().filter(|(word, _)| !word.is_empty()).collect();
        Pattern { variables: Vec::new(), guard: true.into(), runs, turn }
    }

    fn then(&self, rest: &Pattern) -> Pattern {
        Pattern {
            variables: [&self.variables[..], &rest.variables].concat(),
            guard: self.guard.and(&rest.guard),
            runs: [&self.runs[..], &rest.runs].concat(),
            turn: rest.turn.clone(),
        }
    }

    /// Where each run starts, and where the last ends.
    fn borders(&self) -> Vec<Expr> {
        self.runs.iter().fold(vec![0.into()], |mut borders: Vec<Expr>, (word, count)| {
            borders.push(
                borders[borders.len() - 1].with(Op::Add, &number(word.len()).with(Op::Multiply, count)),
            );
            borders
        })
    }

    fn letter_at(&self, position: &Expr) -> Expr {
        let choose = |test, yes, no| Expr::make(Op::If, vec![test, yes, no]);
        let within = |word: &[Letter], start: &Expr| {
            let offset = position.minus(start).with(Op::Remainder, &number(word.len()));
            let letters = word.iter().map(|&letter| Expr::from(i64::from(letter))).enumerate();
            letters.reduce(|(_, earlier), (index, letter)| {
                (index, choose(offset.with(Op::Equal, &number(index)), letter, earlier))
            })
        };
        let borders = self.borders();
        let words = self.runs.iter().map(|(word, _)| word).chain([&self.turn]);
        let letters = words.zip(&borders).filter_map(|(word, start)| Some((start, within(word, start)?.1)));
        let letter = letters.reduce(|(_, earlier), (start, letter)| {
            (start, choose(start.with(Op::AtMost, position), letter, earlier))
        });
        letter.map_or(0.into(), |(_, letter)| letter)
    }

    /// That this trace is one of those of `other`.
    fn matches(&self, other: &Pattern) -> Expr {
        let position = Var::fresh(Sort::Int);
        let [length, other_length] =
            [self, other].map(|pattern| pattern.borders().pop().expect("one is first"));
        let (mut exists, mut is_as_long) = (Expr::from(0).with(Op::AtMost, &position.into()), true.into());
        if self.turn.is_empty() {
            exists = exists.and(&Expr::from(position).below(&length));
            is_as_long = length.with(Op::Equal, &other_length);
        }
        let is_alike = self.letter_at(&position.into()).with(Op::Equal, &other.letter_at(&position.into()));
        let is_same =
            Expr::all([other.guard.clone(), is_as_long, Expr::forall(position, &exists.implies(&is_alike))]);
        other.variables.iter().fold(is_same, |formula, &var| Expr::exists(var, &formula))
    }

    /// Its trace, where `value` gives the counts.
    pub fn trace(&self, value: impl Fn(&Expr) -> Expr) -> Option<Trace> {
        let mut stem = Vec::new();
        for (word, count) in &self.runs {
            let count =
                usize::try_from(value(count).as_int()?).ok().filter(|&it| it <= MAX_LETTERS / word.len())?;
            stem.extend(word.repeat(count));
        }
        Some(Trace::lasso(&stem, &self.turn))
    }
}

impl<'h> Counter<'h> {
    /// For sets with these `parts`, unless none is a power.
    pub fn new<'e>(
        letters: Letter,
        parts: impl Iterator<Item = &'e Expr>,
        deadline: Deadline<'h>,
    ) -> Option<Counter<'h>> {
        let bases: Vec<Expr> =
            parts.filter(|part| part.op == Op::Power).map(|it| it.kids[0].clone()).collect();
        let tokens = Numbering::of((true.into(), Sort::Word), deadline);
        (!bases.is_empty()).then_some(Counter { deadline, letters, tokens, bases, cases: 0 })
    }

    fn has_tokens(&self, pattern: &Pattern) -> bool {
        pattern
            .runs
            .iter()
            .flat_map(|(word, _)| word)
            .chain(&pattern.turn)
            .any(|&letter| letter >= self.letters)
    }

    fn word_or_token(&mut self, set: &Expr, sort: Sort) -> Option<Vec<Letter>> {
        match set.as_word() {
            Some(word) => Some(word.to_vec()),
            None => Some(vec![self.letters + self.tokens.number((set.clone(), sort)).ok()? as Letter]),
        }
    }

    /// Patterns whose union is `set`.
    pub fn patterns(&mut self, set: &Expr, sort: Sort) -> Option<Vec<Pattern>> {
        let (sets, tests): (Vec<Expr>, _) = set.parts(Op::And).iter().cloned().partition(|part| part.is_set);
        let mut patterns = with_stack(|| self.unguarded(&Expr::all(sets), sort))?;
        let guard = Expr::all(tests);
        for pattern in &mut patterns {
            pattern.guard = pattern.guard.and(&guard);
        }
        patterns.retain(|pattern| !pattern.guard.is(false));
        (patterns.len() <= MAX_PATTERNS).then_some(patterns)
    }

    fn unguarded(&mut self, set: &Expr, sort: Sort) -> Option<Vec<Pattern>> {
        let is_base = sort == Sort::Word && self.bases.contains(set);
        let mut repeated = |once, count: Expr| {
            Some(Pattern::of(
                vec![(self.word_or_token(once, Sort::Word)?, at_least_zero(&count))],
                Vec::new(),
            ))
        };
        Some(match (&set.op, &set.kids[..]) {
            _ if is_base => vec![repeated(set, 1.into())?],
            (Op::Trace(trace), _) => {
                vec![Pattern::of(vec![(trace.stem.clone(), 1.into())], trace.turn.clone())]
            }
            (Op::Power, [once, count]) => vec![repeated(once, count.clone())?],
            (Op::Star, [once]) => {
                let count = Var::fresh(Sort::Int);
                vec![Pattern { variables: vec![count], ..repeated(once, count.into())? }]
            }
            (Op::Or, parts) => {
                parts.iter().map(|part| self.patterns(part, sort)).collect::<Option<Vec<_>>>()?.concat()
            }
            (Op::Exists(over), _) if !over.is_trace() => {
                let (var, body) = set.open();
                let mut patterns = self.patterns(&body, sort)?;
                for pattern in &mut patterns {
                    pattern.variables.push(var);
                }
                patterns
            }
            (Op::Concat, [words @ .., last]) => {
                let last = self.patterns(last, sort)?;
                words.iter().rev().try_fold(last, |rests, factor| {
                    let firsts = self.patterns(factor, Sort::Word)?;
                    let pairs = firsts.iter().flat_map(|first| rests.iter().map(|rest| first.then(rest)));
                    Some(pairs.collect::<Vec<_>>()).filter(|patterns| patterns.len() <= MAX_PATTERNS)
                })?
            }
            _ if sort == Sort::Word => vec![repeated(set, 1.into())?],
            _ => vec![Pattern::of(Vec::new(), self.word_or_token(set, sort)?)],
        })
    }

    /// A condition for the trace of `pattern` to be in `set`: sufficient if the bound is lower, and
    /// necessary if it is upper.
    pub fn membership(&mut self, pattern: &Pattern, set: &Expr, sort: Sort, bound: Bound) -> Expr {
        let mut compiler = Compiler::new(self.letters, false, self.deadline);
        let automaton =
            (!self.has_tokens(pattern)).then(|| compiler.compile(set, sort, bound, false).ok()).flatten();
        self.cases = 0;
        let regular =
            automaton.and_then(|automaton| self.accepted(&automaton, vec![0], &pattern.runs, &pattern.turn));
        if let Some(exact) = regular.as_ref().filter(|_| compiler.is_exact) {
            return exact.clone();
        }
        let patterns = self.patterns(set, sort).filter(|patterns| {
            bound == Bound::Lower || !patterns.iter().chain([pattern]).any(|it| self.has_tokens(it))
        });
        let counted = patterns.map(|patterns| Expr::any(patterns.iter().map(|other| pattern.matches(other))));
        let conditions = regular.into_iter().chain(counted);
        if bound == Bound::Lower { Expr::any(conditions) } else { Expr::all(conditions) }
    }

    /// The powers of a word take an automaton round a loop of subsets, which gives a remainder to test.
    fn accepted(
        &mut self,
        automaton: &Automaton,
        states: Vec<State>,
        runs: &[(Vec<Letter>, Expr)],
        turn: &[Letter],
    ) -> Option<Expr> {
        self.cases += 1;
        let Some(((word, count), rest)) = runs.split_first() else {
            return Some(match turn {
                [] => automaton.any_final(&states).into(),
                _ => automaton.accepts_for_ever(&states, turn).into(),
            });
        };
        let mut subsets = Numbering::of(states, self.deadline);
        let start = loop {
            let known = subsets.items.len();
            let next = subsets.number(automaton.after(&subsets.items[known - 1], word)).ok()?;
            if next < known {
                break next;
            }
        };
        let phase = count.minus(&number(start)).with(Op::Remainder, &number(subsets.items.len() - start));
        let mut cases = Vec::new();
        for (times, states) in subsets.items.into_iter().enumerate() {
            let is_case = match times.checked_sub(start) {
                None => count.with(Op::Equal, &number(times)),
                Some(step) => {
                    number(start).with(Op::AtMost, count).and(&phase.with(Op::Equal, &number(step)))
                }
            };
            if self.cases > MAX_CASES {
                return None;
            }
            if !is_case.is(false) {
                cases.push(is_case.and(&with_stack(|| self.accepted(automaton, states, rest, turn))?));
            }
        }
        Some(Expr::any(cases))
    }
}
