//! Automata on words and on streams, and graphs with silent steps that they are made from.

use crate::decide::validity::formula::Letter;
use crate::host::Deadline;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// No construction or search keeps more states than this.
pub const MAX_STATES: usize = 100_000;
/// The clock is read once in this many of them.
const CLOCK_PERIOD: usize = 64;
/// Nor does an automaton have more edges than this.
const MAX_EDGES: usize = 2_000_000;
/// Merging of like states is given up after this many rounds.
const MAX_ROUNDS: usize = 40;

pub type State = usize;

/// A limit on states was reached, or the deadline.
pub struct TooLarge;

/// Numbers what a search meets, in order.
pub struct Numbering<'h, T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, usize>,
    deadline: Deadline<'h>,
}

impl<'h, T: Clone + Eq + Hash> Numbering<'h, T> {
    pub fn of(first: T, deadline: Deadline<'h>) -> Numbering<'h, T> {
        Numbering { items: vec![first.clone()], numbers: FxHashMap::from_iter([(first, 0)]), deadline }
    }

    pub fn number(&mut self, item: T) -> Result<usize, TooLarge> {
        let number = *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        });
        let is_late = self.items.len().is_multiple_of(CLOCK_PERIOD) && self.deadline.has_passed();
        if number < MAX_STATES && !is_late { Ok(number) } else { Err(TooLarge) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub letter: Letter,
    pub to: State,
    /// A stream is accepted by a run that takes such edges infinitely often.
    pub is_accepting: bool,
}

/// It starts in state 0.
#[derive(Default)]
pub struct Automaton {
    pub edges: Vec<Vec<Edge>>,
    /// Where a word may end.
    pub is_final: Vec<bool>,
}

/// For each of `count` states, the number of its strongly connected component.
pub fn components(count: usize, edges: impl IntoIterator<Item = (State, State)>) -> Vec<usize> {
    let loops = (0..count).map(|state| (state, state));
    let graph = DiGraph::<(), ()>::from_edges(loops.chain(edges).map(|(from, to)| (from as u32, to as u32)));
    let mut numbers = vec![0; count];
    for (number, component) in kosaraju_scc(&graph).into_iter().enumerate() {
        for state in component {
            numbers[state.index()] = number;
        }
    }
    numbers
}

impl Automaton {
    /// The states that can be reached from `first`. `expand` gives the edges of one, and whether it is final.
    pub fn explore<T: Clone + Eq + Hash>(
        first: T,
        deadline: Deadline,
        mut expand: impl FnMut(&T, &mut dyn FnMut(Letter, T, bool)) -> bool,
    ) -> Result<(Automaton, Vec<T>), TooLarge> {
        let (mut states, mut automaton, mut count) =
            (Numbering::of(first, deadline), Automaton::default(), 0);
        while let Some(state) = states.items.get(automaton.edges.len()) {
            let mut found = Vec::new();
            automaton
                .is_final
                .push(expand(state, &mut |letter, to, accepts| found.push((letter, to, accepts))));
            let edge = |(letter, to, is_accepting)| Ok(Edge { letter, to: states.number(to)?, is_accepting });
            let mut edges = found.into_iter().map(edge).collect::<Result<Vec<_>, _>>()?;
            count += edges.len();
            if count > MAX_EDGES {
                return Err(TooLarge);
            }
            edges.sort_unstable();
            edges.dedup();
            automaton.edges.push(edges);
        }
        Ok((automaton, states.items))
    }

    pub fn edges_on(&self, state: State, letter: Letter) -> impl Iterator<Item = &Edge> {
        self.edges[state].iter().filter(move |edge| edge.letter == letter)
    }

    /// The states that `word` leads to from `states`, in order.
    pub fn after(&self, states: &[State], word: &[Letter]) -> Vec<State> {
        word.iter().fold(states.to_vec(), |states, &letter| {
            let edges = states.iter().flat_map(|&state| self.edges_on(state, letter));
            let mut next: Vec<State> = edges.map(|edge| edge.to).collect();
            next.sort_unstable();
            next.dedup();
            next
        })
    }

    pub fn any_final(&self, states: &[State]) -> bool {
        states.iter().any(|&state| self.is_final[state])
    }

    /// A shortest word that leads to each state.
    pub fn word_to(&self) -> impl Fn(State) -> Vec<Letter> + use<> {
        let mut last = vec![None; self.edges.len()];
        for (from, edges) in self.edges.iter().enumerate() {
            for edge in edges.iter().filter(|edge| edge.to > from) {
                last[edge.to].get_or_insert((from, edge.letter));
            }
        }
        move |state| {
            let steps = std::iter::successors(last[state], |&(from, _)| last[from]);
            steps.map(|(_, letter)| letter).collect::<Vec<_>>().into_iter().rev().collect()
        }
    }

    pub fn intersection(&self, other: &Automaton, deadline: Deadline) -> Result<Automaton, TooLarge> {
        // A state also says whose turn it is to accept.
        let explored = Automaton::explore((0, 0, false), deadline, |&(mine, theirs, awaits_other), add| {
            for left in &self.edges[mine] {
                for right in other.edges_on(theirs, left.letter) {
                    let is_half_done = awaits_other || left.is_accepting;
                    let is_done = is_half_done && right.is_accepting;
                    add(left.letter, (left.to, right.to, is_half_done && !is_done), is_done);
                }
            }
            self.is_final[mine] && other.is_final[theirs]
        });
        explored?.0.merged(deadline)
    }

    /// With one state for all that behave alike.
    fn merged(self, deadline: Deadline) -> Result<Automaton, TooLarge> {
        let (mut classes, mut count) = (vec![0; self.edges.len()], 1);
        for _ in 0..MAX_ROUNDS {
            let behaviour = |state: State| {
                let mut edges: Vec<Edge> =
                    self.edges[state].iter().map(|edge| Edge { to: classes[edge.to], ..*edge }).collect();
                edges.sort_unstable();
                edges.dedup();
                (classes[state], self.is_final[state], edges)
            };
            let mut kinds = Numbering::of(behaviour(0), deadline);
            classes =
                (0..classes.len()).map(|state| kinds.number(behaviour(state))).collect::<Result<_, _>>()?;
            if std::mem::replace(&mut count, kinds.items.len()) == kinds.items.len() {
                let (is_final, edges) =
                    kinds.items.into_iter().map(|(_, is_final, edges)| (is_final, edges)).unzip();
                return Ok(Automaton { edges, is_final });
            }
        }
        Ok(self)
    }
}

/// What a step of a [`Graph`] reads.
#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Silent,
    Letter(Letter),
    /// Any letter of the alphabet that the automaton is made with.
    Any,
    /// Any word that leads from one state to another.
    Between(State, State),
}

/// A state at which a fixpoint over streams is unfolded. Of those on an endless run, the one with the
/// least height is the outermost, and decides whether the run is accepted.
#[derive(Clone, Copy)]
pub struct Mark {
    pub height: u32,
    pub accepts: bool,
}

/// The mark of a state that is on no cycle with another mark.
pub const ACCEPTING: Mark = Mark { height: 0, accepts: true };

/// An automaton in the making.
#[derive(Default)]
pub struct Graph {
    pub steps: Vec<Vec<(Label, State)>>,
    pub marks: Vec<Option<Mark>>,
}

impl Graph {
    pub fn state(&mut self, steps: Vec<(Label, State)>) -> State {
        self.steps.push(steps);
        self.marks.push(None);
        self.steps.len() - 1
    }

    pub fn choice(&mut self, states: impl IntoIterator<Item = State>) -> State {
        self.state(states.into_iter().map(|state| (Label::Silent, state)).collect())
    }

    pub fn link(&mut self, from: State, to: State) {
        self.steps[from].push((Label::Silent, to));
    }

    pub fn path(&mut self, word: &[Letter], end: State) -> State {
        word.iter().rev().fold(end, |next, &letter| self.state(vec![(Label::Letter(letter), next)]))
    }

    /// A state that accepts every stream of letters that `label` reads.
    pub fn for_ever(&mut self, label: Label) -> State {
        let state = self.state(vec![(label, self.steps.len())]);
        self.marks[state] = Some(ACCEPTING);
        state
    }

    /// Copies `automaton`, whose words go on to `end`. Its state 0 gets the number returned.
    pub fn insert(&mut self, automaton: &Automaton, end: Option<State>) -> State {
        let (first, mut accepting) = (self.steps.len(), FxHashMap::default());
        for &is_final in &automaton.is_final {
            self.choice(end.filter(|_| is_final));
        }
        for (from, edges) in automaton.edges.iter().enumerate() {
            for edge in edges {
                let mut to = first + edge.to;
                if edge.is_accepting {
                    to = *accepting.entry(to).or_insert_with(|| self.choice([to]));
                    self.marks[to] = Some(ACCEPTING);
                }
                self.steps[first + from].push((Label::Letter(edge.letter), to));
            }
        }
        first
    }

    fn components(&self, follows: impl Fn(Label) -> bool) -> Vec<usize> {
        let edges = self.steps.iter().enumerate().flat_map(|(from, steps)| {
            steps.iter().filter(|&&(label, _)| follows(label)).map(move |&(_, to)| (from, to))
        });
        components(self.steps.len(), edges)
    }

    /// Which states accept. Where a least fixpoint lies around a greatest one, a run may pass into a
    /// copy of their component, in which the outer one is never unfolded again.
    fn accepting_states(&mut self) -> Result<Vec<bool>, TooLarge> {
        let (components, marks) = (self.components(|_| true), self.marks.clone());
        let marked = || marks.iter().enumerate().filter_map(|(state, mark)| Some((state, (*mark)?)));
        let mut lowest = vec![u32::MAX; marks.len()];
        for (state, mark) in marked().filter(|(_, mark)| !mark.accepts) {
            lowest[components[state]] = lowest[components[state]].min(mark.height);
        }
        let (mut accepting, mut copies) = (Vec::new(), FxHashMap::default());
        for (state, Mark { height, .. }) in marked().filter(|(_, mark)| mark.accepts) {
            if height < lowest[components[state]] {
                accepting.push(state);
                continue;
            }
            let copy = copies.entry((components[state], height)).or_insert_with(|| {
                let is_kept = |&other: &State| {
                    components[other] == components[state]
                        && marks[other].is_none_or(|it| it.height >= height)
                };
                self.copy_of((0..marks.len()).filter(is_kept).collect())
            });
            self.link(state, copy[&state]);
            accepting.push(copy[&state]);
            if self.steps.len() > MAX_STATES {
                return Err(TooLarge);
            }
        }
        let mut is_accepting = vec![false; self.steps.len()];
        for state in accepting {
            is_accepting[state] = true;
        }
        Ok(is_accepting)
    }

    fn copy_of(&mut self, states: Vec<State>) -> FxHashMap<State, State> {
        let copies: FxHashMap<State, State> = states.iter().copied().zip(self.steps.len()..).collect();
        for state in states {
            let steps = self.steps[state].iter().filter_map(|(label, to)| Some((*label, *copies.get(to)?)));
            self.state(steps.collect());
        }
        copies
    }

    /// The automaton of the words from `start` to `end`, or with no `end`, of the streams from `start`.
    pub fn automaton(
        mut self,
        start: State,
        end: Option<State>,
        letters: Letter,
        deadline: Deadline,
    ) -> Result<Automaton, TooLarge> {
        // A greatest fixpoint that unfolds for ever without reading a letter holds of every stream.
        let everything = self.for_ever(Label::Any);
        let is_accepting = self.accepting_states()?;
        let silent = self.components(|label| label == Label::Silent);
        for state in (0..silent.len()).filter(|&state| is_accepting[state]) {
            if self.steps[state]
                .iter()
                .any(|&(label, to)| label == Label::Silent && silent[to] == silent[state])
            {
                self.link(state, everything);
            }
        }
        let explored = Automaton::explore(start, deadline, |&first, add| {
            let (mut waiting, mut seen) = (vec![(first, false)], FxHashMap::default());
            while let Some((state, has_accepted)) = waiting.pop() {
                let accepts = has_accepted || is_accepting[state];
                if seen.get(&state).is_some_and(|&before| before >= accepts) {
                    continue;
                }
                seen.insert(state, accepts);
                for &(label, to) in &self.steps[state] {
                    match label {
                        Label::Silent => waiting.push((to, accepts)),
                        Label::Letter(letter) => add(letter, to, accepts),
                        Label::Any => {
                            for letter in 0..letters {
                                add(letter, to, accepts);
                            }
                        }
                        Label::Between(..) => unreachable!("such steps are replaced first"),
                    }
                }
            }
            end.is_some_and(|end| seen.contains_key(&end))
        });
        explored?.0.merged(deadline)
    }
}
