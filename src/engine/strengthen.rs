//! Puts a question about a term in a context into one form for all the places where the term may stand:
//! without the entries that it cannot consult, and with its fresh names numbered from one. Otherwise each
//! reduction under a binder would have the whole body judged again, in a context that differs by an entry.

use super::answer::Terms;
use crate::term::{Name, Term};

/// A question stays as it is if more nodes than this lie on the ways to its fresh names.
const MAX_VISITED: usize = 200;

/// The inputs of a call, in that form.
pub(super) struct Strengthened {
    pub inputs: Terms,
    /// The fresh names that it had, in order. Each is replaced by one whose number is its position plus one.
    names: Vec<Name>,
}

fn numbered(name: &Name, id: usize) -> Name {
    Name::new(name.sort, name.text.clone(), id as u32)
}

fn renamed(term: &Term, rename: impl Fn(&Name) -> Option<Name>) -> Term {
    term.rewrite(0, &mut |part, _| match part {
        _ if part.newest_name() == 0 => Some(part.clone()),
        Term::Name(name) => Some(Term::Name(rename(name).unwrap_or_else(|| name.clone()))),
        _ => None,
    })
}

impl Strengthened {
    /// `inputs`, of which the one at `position` is a context that may be strengthened.
    pub fn of(inputs: &[Term], position: usize) -> Option<Strengthened> {
        let context = &inputs[position];
        // Rules may make up a written name, so its entry stays. Those come first in a map.
        let written = context.entries().take_while(|entry| entry.key().newest_name() == 0);
        let mut kept: Vec<&Term> = written.take(MAX_VISITED + 1).collect();
        let others = inputs.iter().enumerate().filter(|&(index, _)| index != position);
        let mut waiting: Vec<&Term> = others.map(|(_, input)| input).chain(kept.iter().copied()).collect();
        let (mut names, mut visits_left) = (Vec::new(), MAX_VISITED.checked_sub(kept.len())?);
        while let Some(term) = waiting.pop() {
            if term.newest_name() == 0 {
                continue;
            }
            visits_left = visits_left.checked_sub(1)?;
            match term {
                Term::Name(name) if !names.contains(name) => {
                    let entry = context.lookup(term);
                    names.push(name.clone());
                    kept.extend(entry);
                    waiting.extend(entry);
                }
                _ => waiting.extend(term.kids()),
            }
        }
        names.sort();
        // Names of two sorts may share a number, and then the new ones could outrun those in use.
        if names.windows(2).any(|pair| pair[0].id == pair[1].id) {
            return None;
        }
        let renumber = |name: &Name| names.binary_search(name).ok().map(|index| numbered(name, index + 1));
        let input = |(index, input)| match index == position {
            true => Term::map_of(kept.iter().map(|entry| renamed(entry, renumber))),
            false => renamed(input, renumber),
        };
        Some(Strengthened { inputs: inputs.iter().enumerate().map(input).collect(), names })
    }

    /// An output of the call, with the names that its caller knows. Those that the call made are newer
    /// than all of these, and stay.
    pub fn with_own_names(&self, output: &Term) -> Term {
        renamed(output, |name| self.names.get(name.id as usize - 1).cloned())
    }
}
