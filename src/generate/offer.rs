//! The ways in which a task can go on, and how likely each is.

use super::grammar::{offer_collections, offer_forms};
use super::label::Label;
use super::options::{LONGER, Move, NESTED, Options, RELUCTANCE, chance_of_row, leaf_weight};
use super::random::RandomSearch;
use super::schedule::source_of;
use super::tokens::Tokens;
use super::weigh::Call;
use crate::calculus::{Builtin, Pat, RelationId, RelationKind, Role, SortKind};
use crate::search::{Choice, Iteration, TaskKind, UnknownId, Unknowns};
use crate::term::{FormId, Name, SortId, Term};

/// In a wide case, the chance of one more entry is at least this, while there are fewer than its size.
const WIDE_LONGER: f32 = 0.5;
/// In a wide case, the weight of an entry that a filter passes over, and of one that replaces another.
const ASIDE: f32 = 0.3;
/// The most entries that are made up in front of a place in a list.
const LEADING_ENTRIES: i32 = 3;
/// How many divisions of a union are tried.
const DIVISIONS: usize = 3;
/// The weight of taking the unknown body of a substitution for its variable.
const ABSTRACTION: f32 = 1.5;

/// Lists the options of one task.
pub struct Offer<'a, 'c> {
    pub search: &'a mut RandomSearch<'c>,
    pub tokens: &'a Tokens<'c>,
    /// The unfinished values of the clause.
    pub values: &'a [Option<Term>],
    /// Where they go.
    pub options: &'a mut Options,
}

impl Offer<'_, '_> {
    /// Offers the moves for a task of `kind`.
    pub fn task(&mut self, kind: &TaskKind, label: Label) {
        let Label { size, nesting, .. } = label;
        let (calculus, store) = (self.search.calculus, &self.search.store);
        let has_rules = |relation: RelationId| {
            !matches!(calculus[relation].kind, RelationKind::Closure(_) | RelationKind::Primitive(_))
        };
        match kind {
            TaskKind::Call(relation, _) if self.search.strategy.is_running_away(label, *relation) => {}
            TaskKind::Call(relation, args) if has_rules(*relation) => {
                Call { search: self.search, relation: *relation, args, label }.offer(self.options)
            }
            TaskKind::Substitute(variable, terms) if self.search.mode.is_nominal => {
                self.bodies(*variable, terms)
            }
            TaskKind::Root(rule, _) => self.options.choice(Choice::Rule(*rule), 1.0),
            TaskKind::Pick(_, solutions) => self.options.equally((0..solutions.len()).map(Choice::Nth)),
            TaskKind::Either(branches, _) => self.options.equally((0..branches.len()).map(Choice::Nth)),
            TaskKind::Filter(..) => self.options.equally([true, false].map(Choice::Passes)),
            TaskKind::Union([.., result]) if store.as_unknown(result).is_none() => {
                self.options.equally([Choice::Divide; DIVISIONS])
            }
            TaskKind::Builtin(Builtin::Combine(_), terms) if store.as_unknown(&terms[2]).is_none() => {
                self.options.equally([Choice::Divide; DIVISIONS])
            }
            TaskKind::Append([front, _, result]) => self.cuts(front, result),
            TaskKind::Member { keyed, terms, rest } => {
                let places = self.search.places(*keyed, terms, &mut Unknowns::new());
                // In a linear context, each further entry must be used up too.
                let is_spent = size <= 0 && calculus.syntax.joint_of_entry(&terms[0]).is_some();
                for &place in &places {
                    self.options.choice(
                        Choice::At(place),
                        if is_spent && place.is_none() { RELUCTANCE } else { 1.0 },
                    );
                }
                if !keyed && rest.is_none() && places.contains(&None) {
                    self.longer_fronts(0);
                }
            }
            TaskKind::Insert(terms) => self.insertions(terms),
            TaskKind::Plug(sort, [.., result]) => {
                // A term that is known may be split at any depth.
                let size = if store.as_unknown(result).is_none() { size.max(1) } else { size };
                self.layers(*sort, size);
            }
            TaskKind::Any(term, scope) => self.terms(term, scope, size),
            TaskKind::ForAll(iteration) => self.entries(iteration, nesting),
            TaskKind::Zip(zipping) => self.rows(zipping.count, size),
            TaskKind::Nth(terms @ [list, position, _]) if store.as_unknown(position).is_some() => {
                let (known, view) = (self.search.positions(terms, &mut Unknowns::new()), store.view(list));
                self.options.equally(known.into_iter().map(Choice::Nth));
                for more in (0..LEADING_ENTRIES).filter(|_| view.tail.is_some()) {
                    self.options.choice(Choice::Nth(view.entries.len() + more as usize), leaf_weight(more));
                }
            }
            TaskKind::Not(subgoals, bindings) | TaskKind::Quantified(subgoals, bindings) => {
                let mut inputs =
                    bindings.inputs_of(subgoals).into_iter().filter_map(|slot| bindings.get(slot));
                if let Some(unknown) = inputs.find_map(|value| store.first_unknown(value)) {
                    self.filling(unknown);
                }
            }
            _ => {
                if let Some(unknown) = kind.terms().iter().find_map(|term| store.first_unknown(term)) {
                    self.filling(unknown);
                }
            }
        }
    }

    /// The unknown body of a substitution is the variable, or lacks it, or has the root of the result (Huet, 1975).
    fn bodies(&mut self, variable: FormId, terms @ [body, _, _, result]: &[Term; 4]) {
        let (syntax, store) = (&self.search.calculus.syntax, &self.search.store);
        let result = store.walk(result);
        if let Some(unknown) = store.as_unknown(body).filter(|_| store.walk(&terms[2]).is_ground()) {
            if syntax[variable].role == Role::Production(store.sort(unknown)) {
                self.options.choice(Choice::Variable, ABSTRACTION);
            }
            self.options.choice(Choice::Untouched, if result.kids().is_empty() { 1.0 } else { 0.2 });
            if let Some(form) = result.form().filter(|&form| form != variable && syntax[form].laws.is_none())
            {
                self.options
                    .leaf(Move::Imitate(form), if result.kids().is_empty() { RELUCTANCE } else { 1.0 });
                return;
            }
        }
        if let Some(unknown) = [&terms[2], body].into_iter().find_map(|term| store.first_unknown(term)) {
            self.filling(unknown);
        }
    }

    /// The lengths for the `front` of a concatenation.
    fn cuts(&mut self, front: &Term, result: &Term) {
        let whole = self.search.store.view(result);
        if whole.tail.is_none() {
            self.options.equally((0..=whole.entries.len()).map(Choice::Front));
            return;
        }
        let spare = whole.entries.len().saturating_sub(self.search.store.view(front).entries.len());
        self.options.equally((0..=spare).map(Choice::Front));
        self.longer_fronts(spare);
    }

    /// Each number of entries that is a few more than `known`.
    fn longer_fronts(&mut self, known: usize) {
        for more in 1..=self.search.strategy.bound(LEADING_ENTRIES) {
            self.options.choice(Choice::Front(known + more as usize), leaf_weight(more));
        }
    }

    fn insertions(&mut self, [map, entry, result]: &[Term; 3]) {
        let store = &self.search.store;
        let is_closed = |collection: &Term| store.view(collection).tail.is_none();
        match store.first_unknown(entry.key()) {
            Some(key) if is_closed(map) && !is_closed(result) => self.filling(key),
            _ => self.options.choice(Choice::NewKey, 1.0),
        }
        if self.search.strategy.is_wide {
            self.options.choice(Choice::OldKey, ASIDE);
        }
    }

    /// The alternatives of the context `sort`.
    fn layers(&mut self, sort: SortId, size: i32) {
        let calculus = self.search.calculus;
        for &rule in self.search.layers(sort) {
            let choice = Choice::Rule(rule);
            match calculus[rule].head[0] {
                Pat::Const(Term::Hole) => self.options.choice(choice, leaf_weight(size)),
                _ => self.options.branch(Move::Choose(choice), self.search.strategy.bias(rule), 1, size),
            }
        }
    }

    /// What the grammar may make of the unknown `term`.
    fn terms(&mut self, term: &Term, scope: &[Name], size: i32) {
        if let Some(values) = self.search.store.values_left(term) {
            for value in values {
                self.options.value(value.clone(), 1.0);
            }
            return;
        }
        let Some(unknown) = self.search.store.as_unknown(term) else { return };
        let sort = self.search.store.sort(unknown);
        match self.search.calculus.syntax[sort].kind {
            SortKind::Name => self.tokens.offer_names(self.search, sort, scope, self.values, self.options),
            SortKind::Int => self.tokens.offer_integers(&mut self.search.strategy, self.options),
            SortKind::Text => self.tokens.offer_strings(&mut self.search.strategy, self.options),
            SortKind::Collection(_) => offer_collections(size, self.options),
            _ => offer_forms(self.search, sort, size, self.options),
        }
    }

    /// Whether the unknown collection of a `for all` goes on.
    fn entries(&mut self, iteration: &Iteration, nesting: i32) {
        let random = &self.search.strategy;
        let mut longer = LONGER.get(iteration.count).copied();
        if random.is_wide && (iteration.count as i32) < random.size {
            longer = Some(longer.map_or(WIDE_LONGER, |usual| usual.max(WIDE_LONGER)));
        }
        let mut chance = longer.map(|chance| chance * NESTED.powi(nesting));
        if let Some(chance) = chance
            && random.is_wide
            && iteration.all.filter.is_some()
        {
            self.options.choice(Choice::UnselectedEntry, ASIDE * chance);
        }
        // An entry of the partner needs its counterpart.
        if !self.search.store.view(&iteration.partner).entries.is_empty() {
            chance = Some(1.0);
        }
        if let Some(chance) = chance {
            self.options.choice(Choice::SelectedEntry, chance);
        }
        self.options.choice(Choice::NoMoreEntries, 1.0 - chance.unwrap_or(0.0));
    }

    /// Whether a sequence goes on after so many entries.
    fn rows(&mut self, count: usize, size: i32) {
        let random = &self.search.strategy;
        let mut chance = chance_of_row(count, size);
        if random.is_wide && (count as i32) < random.size && size > 0 {
            chance = chance.max(WIDE_LONGER);
        }
        if chance > 0.0 {
            self.options.choice(Choice::SelectedEntry, chance);
        }
        self.options.choice(Choice::NoMoreEntries, 1.0 - chance);
    }

    /// Leaving to the grammar an unknown that the task waits for.
    fn filling(&mut self, unknown: UnknownId) {
        self.options.leaf(Move::Fill(source_of(self.search, unknown)), 1.0);
    }
}
