//! Puts the abbreviations of a goal's file back into terms.

use crate::calculus::Statement;
use crate::certify::Listing;
use crate::prove::goals::Goal;
use crate::term::{Name, Shape, Term};
use rustc_hash::FxHashMap;

/// If the terms of a derivation have more nodes than this in all, each is cut short.
const MAX_NODES: usize = 1_000_000;
/// However many terms there are, each keeps this many.
const MIN_TERM: usize = 40;

/// How one goal's terms are shortened.
pub struct Shorthand {
    /// The name of each abbreviated term, and the key of each declared entry.
    short: FxHashMap<Term, Term>,
    /// How many nodes of each term are written, if not all are.
    pub limit: Option<usize>,
}

impl Shorthand {
    /// By the definitions in the file of `goal`.
    pub fn new(goal: &Goal) -> Shorthand {
        let abbreviations = goal.definitions.abbreviations.iter().filter(|(_, term)| term.size() > 1);
        let mut named: Vec<(&Term, Term)> = abbreviations
            .map(|((text, sort), term)| (term, Term::Name(Name::new(*sort, text.clone(), 0))))
            .collect();
        // Of two names for one term, the least is written.
        named.sort_by(|first, second| second.1.cmp(&first.1));
        let entries = goal.definitions.declared.values().flat_map(Term::entries);
        named.extend(entries.map(|entry| (entry, entry.key().clone())));
        Shorthand {
            short: named.into_iter().map(|(term, short)| (term.clone(), short)).collect(),
            limit: None,
        }
    }

    /// Keeps only the start of each term, if those of `listing` are too much to read. Each step of a long
    /// derivation repeats most of its goal.
    pub fn abridging(self, listing: &Listing) -> Shorthand {
        let terms = || listing.lines.iter().flat_map(|line| line.conclusion.args.iter());
        if terms().map(Term::size).sum::<usize>() <= MAX_NODES {
            return self;
        }
        Shorthand { limit: Some(MIN_TERM.max(MAX_NODES / terms().count())), ..self }
    }

    /// `term` with the file's abbreviations, as names, in the places of what they stand for.
    pub fn term(&self, term: &Term) -> Term {
        let (limit, mut nodes) = (self.limit.unwrap_or(usize::MAX), 0);
        term.rewrite(0, &mut |part, _| {
            nodes += 1;
            if let Some(short) = self.short.get(part) {
                return Some(short.clone());
            }
            let is_unseen = nodes / 2 > limit || (part.shape() == Some(Shape::Map) && part.size() > limit);
            (is_unseen || self.short.is_empty()).then(|| part.clone())
        })
    }

    /// The same for each argument of `statement`.
    pub fn statement(&self, statement: &Statement) -> Statement {
        Statement::new(statement.relation, statement.args.iter().map(|arg| self.term(arg)))
    }
}
