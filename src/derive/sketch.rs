//! Terms that stand apart from any search: their unknowns are numbered from zero, and parts may be left out.

use super::strategy::CompleteSearch;
use crate::calculus::Syntax;
use crate::engine::Terms;
use crate::search::Store;
use crate::term::{Node, Shape, SortId, Term, with_stack};

/// A list keeps this many entries for each level of depth that is left.
const ENTRIES_PER_LEVEL: u32 = 8;

/// Some terms, which stand for all their instances.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sketch {
    terms: Terms,
    /// The sort of each unknown.
    pub sorts: Vec<SortId>,
}

/// What a sketch keeps.
#[derive(Clone, Copy)]
pub struct Precision {
    /// How many levels of each term.
    pub depth: u32,
    /// Whether parts with no unknown, at any depth.
    pub keeps_ground: bool,
    /// The names up to this number.
    pub newest_name: u32,
}

impl Precision {
    /// All but later names than `newest_name`, and unknowns under binders or laws.
    pub fn exact(newest_name: u32) -> Precision {
        Precision { depth: u32::MAX, keeps_ground: true, newest_name }
    }
}

impl Sketch {
    /// One of which `terms`, of these base `sorts`, are an instance; and the part that each unknown stands for.
    pub fn of(
        search: &mut CompleteSearch,
        terms: &[Term],
        sorts: &[SortId],
        precision: Precision,
    ) -> (Sketch, Terms) {
        let resolved: Terms = terms.iter().map(|term| search.store.resolve(term)).collect();
        let (syntax, store) = (&search.calculus.syntax, &search.store);
        let mut sketcher = Sketcher { syntax, store, precision, parts: Terms::new(), sorts: Vec::new() };
        let terms = resolved
            .iter()
            .zip(sorts)
            .map(|(term, &sort)| sketcher.term(term, sort, precision.depth))
            .collect();
        (Sketch { terms, sorts: sketcher.sorts }, sketcher.parts)
    }

    /// Its terms as they are.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Its terms with new unknowns of `store`, and those unknowns.
    pub fn instantiate(&self, store: &mut Store) -> (Terms, Terms) {
        let unknowns: Terms = self.sorts.iter().map(|&sort| store.unknown(sort)).collect();
        (self.terms.iter().map(|term| instance(term, &unknowns)).collect(), unknowns)
    }

    /// Whether each instance of `other` is one of it.
    pub fn generalises(&self, other: &Sketch) -> bool {
        let mut values = vec![None; self.sorts.len()];
        self.terms.iter().zip(&other.terms).all(|(own, other)| matches(own, other, &mut values))
    }
}

fn instance(term: &Term, unknowns: &[Term]) -> Term {
    match term {
        Term::Unknown(number) => unknowns[*number as usize].clone(),
        Term::Node(node) if !term.is_ground() => with_stack(|| node.map_kids(|kid| instance(kid, unknowns))),
        _ => term.clone(),
    }
}

fn matches<'t>(pattern: &Term, term: &'t Term, values: &mut [Option<&'t Term>]) -> bool {
    match pattern {
        Term::Unknown(number) => *values[*number as usize].get_or_insert(term) == term,
        _ if pattern.is_ground() => pattern == term,
        _ => {
            let mut pairs = pattern.kids().iter().zip(term.kids());
            pattern.shape().map(Shape::code) == term.shape().map(Shape::code)
                && with_stack(|| pairs.all(|(pattern, term)| matches(pattern, term, values)))
        }
    }
}

struct Sketcher<'s> {
    syntax: &'s Syntax,
    store: &'s Store,
    precision: Precision,
    /// What each unknown of the sketch stands for.
    parts: Terms,
    sorts: Vec<SortId>,
}

impl Sketcher<'_> {
    fn unknown(&mut self, part: &Term, sort: SortId) -> Term {
        let known = self.parts.iter().position(|known| matches!(part, Term::Unknown(_)) && known == part);
        Term::Unknown(known.unwrap_or_else(|| {
            self.parts.push(part.clone());
            self.sorts.push(if let Term::Unknown(unknown) = part { self.store.sort(*unknown) } else { sort });
            self.parts.len() - 1
        }) as u32)
    }

    fn has_only_old_names(&self, term: &Term) -> bool {
        self.precision.newest_name == u32::MAX || Term::newest_name_in([term]) <= self.precision.newest_name
    }

    fn is_kept_whole(&self, term: &Term, depth: u32) -> bool {
        let is_small = depth > 0 && term.size() <= depth as usize;
        term.is_ground() && (self.precision.keeps_ground || is_small) && self.has_only_old_names(term)
    }

    /// The sketch of `term`, which is resolved, to `depth`.
    fn term(&mut self, term: &Term, sort: SortId, depth: u32) -> Term {
        if self.is_kept_whole(term, depth) {
            return term.clone();
        }
        if depth == 0 || term.laws().is_some() || !self.store.visit(4) {
            return self.unknown(term, sort);
        }
        with_stack(|| match term.shape() {
            Some(Shape::Form(_)) if term.as_position().is_none() => self.fields(term, depth - 1),
            Some(Shape::Map) if term.entries().all(|entry| self.is_kept_whole(entry.key(), u32::MAX)) => {
                let entries = term.entries().map(|entry| self.entry(entry, depth - 1));
                Term::map_of(entries.collect::<Vec<_>>())
            }
            Some(Shape::List)
                if self
                    .syntax
                    .collection(sort)
                    .is_some_and(|list| term.kids()[0].form() == Some(list.entry)) =>
            {
                let (mut entries, mut rest) = (Vec::new(), term);
                while let (Some(Shape::List), [entry, next]) = (rest.shape(), rest.kids())
                    && entries.len() < depth.saturating_mul(ENTRIES_PER_LEVEL) as usize
                {
                    entries.push(self.fields(entry, depth - 1));
                    rest = next;
                }
                let end = if *rest == Term::Empty { Term::Empty } else { self.unknown(rest, sort) };
                entries.into_iter().rfold(end, |rest, entry| Node::pair(Shape::List, entry, rest))
            }
            _ => self.unknown(term, sort),
        })
    }

    /// An entry of a map, with its key.
    fn entry(&mut self, entry: &Term, depth: u32) -> Term {
        self.fields_from(entry, 1, depth)
    }

    fn fields(&mut self, term: &Term, depth: u32) -> Term {
        self.fields_from(term, 0, depth)
    }

    /// The production of `term`, with the fields before `first` as they are, and sketches of the others.
    fn fields_from(&mut self, term: &Term, first: usize, depth: u32) -> Term {
        let (syntax, Some(form)) = (self.syntax, term.form()) else { return term.clone() };
        let kids =
            syntax[form].subterm_fields().zip(term.kids()).enumerate().map(|(at, ((_, field), kid))| {
                let sort = syntax.base(field.sort);
                if at < first || self.is_kept_whole(kid, depth) {
                    kid.clone()
                } else if field.binders.is_empty() && field.names.is_none() {
                    self.term(kid, sort, depth)
                } else {
                    self.unknown(kid, sort)
                }
            });
        Term::apply(form, kids.collect())
    }
}
