//! Inclusion and complement: by subsets of states for words, and by Ramsey's theorem for streams.

use super::automaton::{
    ACCEPTING, Automaton, Graph, Label, MAX_STATES, Numbering, State, TooLarge, components,
};
use crate::decide::validity::formula::{Letter, Trace};
use crate::host::Deadline;
use rustc_hash::FxHashMap;

/// The profiles of one search may hold this many pairs of states together.
const MAX_PAIRS: usize = 4_000_000;

/// What an automaton can tell of a word: which states it joins, and whether by an accepting edge.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Profile(Vec<(u32, u32, bool)>);

impl Profile {
    /// That of the empty word, from `states` only.
    fn at_rest(states: impl IntoIterator<Item = State>) -> Profile {
        Profile::of(states.into_iter().map(|state| (state as u32, state as u32, false)).collect())
    }

    fn of(mut pairs: Vec<(u32, u32, bool)>) -> Profile {
        pairs.sort_unstable_by_key(|&(from, to, accepts)| (from, to, !accepts));
        pairs.dedup_by_key(|&mut (from, to, _)| (from, to));
        Profile(pairs)
    }

    fn then(&self, automaton: &Automaton, word: &[Letter]) -> Profile {
        word.iter().fold(self.clone(), |profile, &letter| {
            let onward = profile.0.iter().flat_map(|&(from, to, accepts)| {
                let edges = automaton.edges_on(to as State, letter);
                edges.map(move |edge| (from, edge.to as u32, accepts || edge.is_accepting))
            });
            Profile::of(onward.collect())
        })
    }

    /// Whether the word, repeated for ever, is accepted from each of `count` states.
    fn accepted_from(&self, count: usize) -> Vec<bool> {
        let pairs = || self.0.iter().map(|&(from, to, accepts)| (from as State, to as State, accepts));
        let components = components(count, pairs().map(|(from, to, _)| (from, to)));
        let mut is_accepted = vec![false; count];
        loop {
            let mut has_grown = false;
            for (from, to, accepts) in pairs() {
                if !is_accepted[from] && (is_accepted[to] || accepts && components[from] == components[to]) {
                    (is_accepted[from], has_grown) = (true, true);
                }
            }
            if !has_grown {
                return is_accepted;
            }
        }
    }
}

impl Automaton {
    /// Whether it accepts `turn`, repeated for ever, from one of `states`.
    pub fn accepts_for_ever(&self, states: &[State], turn: &[Letter]) -> bool {
        let count = self.edges.len();
        let is_accepted = Profile::at_rest(0..count).then(self, turn).accepted_from(count);
        states.iter().any(|&state| is_accepted[state])
    }

    /// A trace that this accepts and `other` does not.
    pub fn beyond(
        &self,
        other: &Automaton,
        of_words: bool,
        deadline: Deadline,
    ) -> Result<Option<Trace>, TooLarge> {
        let (stems, reached) = Automaton::explore((0, vec![0]), deadline, |(mine, theirs), add| {
            for edge in &self.edges[*mine] {
                add(edge.letter, (edge.to, other.after(theirs, &[edge.letter])), false);
            }
            self.is_final[*mine] && !other.any_final(theirs)
        })?;
        let stem_to = stems.word_to();
        if of_words {
            return Ok(stems
                .is_final
                .iter()
                .position(|&is_final| is_final)
                .map(|end| Trace::word(stem_to(end))));
        }
        let edges = self.edges.iter().enumerate();
        let components = components(
            self.edges.len(),
            edges.flat_map(|(from, edges)| edges.iter().map(move |it| (from, it.to))),
        );
        let mut pairs = 0;
        for pivot in 0..self.edges.len() {
            let edges =
                |state: State| self.edges[state].iter().filter(|it| components[it.to] == components[pivot]);
            if !edges(pivot).any(|edge| edge.is_accepting) {
                continue;
            }
            // The turns that start with an accepting edge. Only the first state has no profile.
            let arrivals: Vec<_> =
                reached.iter().enumerate().filter(|(_, (mine, _))| *mine == pivot).collect();
            let at_rest =
                Profile::at_rest(arrivals.iter().flat_map(|(_, (_, theirs))| theirs.iter().copied()));
            let (turns, profiles) = Automaton::explore(
                (pivot, None),
                deadline,
                |(mine, profile): &(_, Option<Profile>), add| {
                    for edge in edges(*mine).filter(|edge| edge.is_accepting || profile.is_some()) {
                        let next = profile.as_ref().unwrap_or(&at_rest).then(other, &[edge.letter]);
                        pairs += next.0.len() + 1;
                        if pairs <= MAX_PAIRS {
                            add(edge.letter, (edge.to, Some(next)), false);
                        }
                    }
                    false
                },
            )?;
            for (turn, (_, profile)) in profiles.iter().enumerate().filter(|(_, (mine, _))| *mine == pivot) {
                let Some(profile) = profile else { continue };
                let is_accepted = profile.accepted_from(other.edges.len());
                let is_refused = |theirs: &[State]| !theirs.iter().any(|&state| is_accepted[state]);
                if let Some(&(stem, _)) = arrivals.iter().find(|(_, (_, theirs))| is_refused(theirs)) {
                    return Ok(Some(Trace::lasso(&stem_to(stem), &turns.word_to()(turn))));
                }
            }
        }
        if pairs <= MAX_PAIRS { Ok(None) } else { Err(TooLarge) }
    }

    /// The traces over the first `letters` letters that it does not accept.
    pub fn complement(
        &self,
        of_words: bool,
        letters: Letter,
        deadline: Deadline,
    ) -> Result<Automaton, TooLarge> {
        let (stems, subsets) = Automaton::explore(vec![0], deadline, |states, add| {
            for letter in 0..letters {
                add(letter, self.after(states, &[letter]), false);
            }
            !self.any_final(states)
        })?;
        if of_words {
            return Ok(stems);
        }
        let (count, mut pairs) = (self.edges.len(), 0);
        let at_rest = Profile::at_rest(0..count);
        let (mut turns, profiles) = Automaton::explore(None, deadline, |profile: &Option<Profile>, add| {
            for letter in 0..letters {
                let next = profile.as_ref().unwrap_or(&at_rest).then(self, &[letter]);
                pairs += next.0.len();
                if pairs <= MAX_PAIRS {
                    add(letter, Some(next), false);
                }
            }
            false
        })?;
        let (mut graph, turn_to) = (Graph::default(), turns.word_to());
        let start = graph.insert(&stems, None);
        for (turn, profile) in profiles.iter().enumerate() {
            if pairs > MAX_PAIRS || graph.steps.len() > MAX_STATES {
                return Err(TooLarge);
            }
            let Some(profile) = profile.as_ref().filter(|it| it.then(self, &turn_to(turn)) == **it) else {
                continue;
            };
            let is_accepted = profile.accepted_from(count);
            let again = graph.choice([]);
            graph.marks[again] = Some(ACCEPTING);
            turns.is_final = (0..profiles.len()).map(|state| state == turn).collect();
            let first = graph.insert(&turns, Some(again));
            graph.link(again, first);
            for (stem, states) in subsets.iter().enumerate() {
                if !states.iter().any(|&state| is_accepted[state]) {
                    graph.link(start + stem, again);
                }
            }
        }
        graph.automaton(start, None, letters, deadline)
    }
}

impl Graph {
    /// Replaces each [`Label::Between`] with one of its words for each profile in `judge`. Inclusion
    /// in `judge` depends on no more, so a context-free language is compared exactly.
    pub fn summarise(
        &mut self,
        judge: &Automaton,
        letters: Letter,
        deadline: Deadline,
    ) -> Result<(), TooLarge> {
        let mut calls = Vec::new();
        for (from, steps) in self.steps.iter().enumerate() {
            calls.extend(steps.iter().filter_map(|&(label, to)| match label {
                Label::Between(entry, exit) => Some((from, (entry, exit), to)),
                _ => None,
            }));
        }
        let mut words: FxHashMap<_, Vec<Vec<Letter>>> =
            calls.iter().map(|call| (call.1, Vec::new())).collect();
        let (mut has_grown, mut pairs) = (true, 0);
        while std::mem::take(&mut has_grown) {
            for &(_, ends, _) in &calls {
                let found = self.words_between(ends, &words, judge, letters, &mut pairs, deadline)?;
                if found.len() > words[&ends].len() {
                    words.insert(ends, found);
                    has_grown = true;
                }
            }
        }
        for (from, ends, to) in calls {
            self.steps[from].retain(|(label, _)| !matches!(label, Label::Between(..)));
            for word in &words[&ends] {
                let path = self.path(word, to);
                self.link(from, path);
            }
        }
        Ok(())
    }

    fn words_between(
        &self,
        (entry, exit): (State, State),
        known: &FxHashMap<(State, State), Vec<Vec<Letter>>>,
        judge: &Automaton,
        letters: Letter,
        pairs: &mut usize,
        deadline: Deadline,
    ) -> Result<Vec<Vec<Letter>>, TooLarge> {
        // The empty word is kept apart, since repeating it makes no stream.
        let mut seen = Numbering::of((entry, Profile::at_rest(0..judge.edges.len()), true), deadline);
        let (mut words, mut next) = (vec![Vec::new()], 0);
        while let Some((state, profile, is_empty)) = seen.items.get(next).cloned() {
            for &(label, to) in &self.steps[state] {
                let pieces = match label {
                    Label::Silent => vec![Vec::new()],
                    Label::Letter(letter) => vec![vec![letter]],
                    Label::Any => (0..letters).map(|letter| vec![letter]).collect(),
                    Label::Between(entry, exit) => known[&(entry, exit)].clone(),
                };
                for piece in pieces {
                    *pairs += (1 + profile.0.len()) * (1 + piece.len()) + words[next].len();
                    if *pairs > 4 * MAX_PAIRS {
                        return Err(TooLarge);
                    }
                    if seen.number((to, profile.then(judge, &piece), is_empty && piece.is_empty()))?
                        == words.len()
                    {
                        words.push([&words[next][..], &piece].concat());
                    }
                }
            }
            next += 1;
        }
        Ok(words
            .into_iter()
            .zip(seen.items)
            .filter(|(_, (state, ..))| *state == exit)
            .map(|(word, _)| word)
            .collect())
    }
}
