//! The names, integers and strings that the grammar draws from.

use super::clauses::Clauses;
use super::hints::Hints;
use super::options::Options;
use super::random::{Random, RandomSearch};
use crate::calculus::{Expr, Kind};
use crate::load::Calculus;
use crate::search::declared_names;
use crate::term::{Name, SortId, Symbol, Term, with_stack};
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::collections::BTreeSet;

/// A sort of names with fewer metavariables than this gets numbered ones too.
const POOL: usize = 4;
/// How much likelier a name in scope is than one from the pool.
const IN_SCOPE: f32 = 8.0;
/// The same for a free name that the case has already.
const IN_CASE: f32 = 2.0;

/// The strings that are listed, and that most cases draw from.
pub const STRINGS: [&str; 3] = ["", "a", "b"];

/// The names to draw from for `sort`.
pub fn pool(calculus: &Calculus, sort: SortId) -> Vec<Symbol> {
    if let Some(names) = calculus.part::<Hints>().pools.get(&sort) {
        return names.clone();
    }
    let stems = &calculus.syntax[sort].stems;
    let numbered = (1..).map(|number| Symbol::new(&format!("{}{number}", stems[0])));
    let mut names: Vec<Symbol> = stems.iter().cloned().chain(numbered).take(POOL.max(stems.len())).collect();
    for name in declared_names(&calculus.syntax, sort) {
        if !names.contains(&name.text) {
            names.push(name.text);
        }
    }
    names
}

/// The integers of which the grammar takes one.
pub fn integers(random: &mut Random) -> [i64; 4] {
    let reach = i64::from(random.size) + 2;
    [0, 1, random.rng.i64(2..=reach), random.rng.i64(-reach..=reach)]
}

/// The integers and strings that are written in the rules or in a property. A condition may hold only
/// near them.
struct Literals {
    integers: Vec<i64>,
    strings: Vec<Term>,
}

impl Literals {
    fn new(calculus: &Calculus, clauses: Option<&Clauses>) -> Literals {
        let (mut integers, mut strings) = (BTreeSet::new(), BTreeSet::new());
        let in_rules = calculus.rules.iter().flat_map(|rule| rule.premises.iter().chain([&rule.conclusion]));
        let steps =
            clauses.iter().flat_map(|clauses| clauses.assumptions.steps.iter().chain(&clauses.claim.steps));
        for text in in_rules.chain(steps.filter_map(|step| step.origin.as_deref())) {
            text.walk(&mut |part: &Expr| match &part.kind {
                Kind::Int(value) => {
                    integers.insert(*value);
                }
                Kind::Text(text) => {
                    strings.insert(text.as_str().to_owned());
                }
                _ => {}
            });
        }
        let strings = strings.iter().map(|text| Term::string(text)).collect();
        Literals { integers: integers.into_iter().collect(), strings }
    }
}

/// Offers the tokens for the cases of one property at a time.
pub struct Tokens<'c> {
    calculus: &'c Calculus,
    /// Indexed by [`SortId`].
    pools: Vec<OnceCell<Vec<Symbol>>>,
    clauses: Option<&'c Clauses>,
    literals: OnceCell<Literals>,
}

impl<'c> Tokens<'c> {
    pub fn new(calculus: &'c Calculus) -> Tokens<'c> {
        let pools = calculus.syntax.sort_ids().map(|_| OnceCell::new()).collect();
        Tokens { calculus, pools, clauses: None, literals: OnceCell::new() }
    }

    /// From here on, the tokens are for cases of `clauses`.
    pub fn set_clauses(&mut self, clauses: &'c Clauses) {
        if !self.clauses.is_some_and(|last| std::ptr::eq(last, clauses)) {
            self.clauses = Some(clauses);
            self.literals.take();
        }
    }

    fn literals(&self) -> &Literals {
        self.literals.get_or_init(|| Literals::new(self.calculus, self.clauses))
    }

    /// Offers names of `sort`. `values` are those of the property's metavariables so far.
    pub fn offer_names(
        &self,
        search: &mut RandomSearch,
        sort: SortId,
        scope: &[Name],
        values: &[Option<Term>],
        options: &mut Options,
    ) {
        for text in self.pools[sort.0 as usize].get_or_init(|| pool(self.calculus, sort)) {
            options.value(Term::Name(Name::new(sort, text.clone(), 0)), 1.0);
        }
        for name in scope.iter().filter(|name| name.sort == sort) {
            options.value(Term::Name(name.clone()), IN_SCOPE);
        }
        // A binder of the property itself, as in `M = fun x. N`, is in scope in all its values.
        for slot in self.clauses.iter().flat_map(|clauses| clauses.drawn()) {
            let name = values[slot as usize].as_ref().and_then(|value| search.store.walk(value).as_name());
            if let Some(name) = name.filter(|name| name.sort == sort && name.id != 0) {
                options.value(Term::Name(name.clone()), IN_SCOPE);
            }
        }
        let mut others = SmallVec::<[Name; 8]>::new();
        for value in values.iter().flatten() {
            add_free_names(search, value, sort, &mut others);
        }
        for name in others {
            options.value(Term::Name(name), IN_CASE);
        }
        let random = &mut search.strategy;
        if random.is_wide && !random.hints.pools.contains_key(&sort) {
            let (stem, number) =
                (&self.calculus.syntax[sort].stems[0], random.rng.i32(1..=random.size.max(1)));
            options.value(Term::Name(Name::new(sort, Symbol::new(&format!("{stem}{number}")), 0)), 1.0);
        }
    }

    pub fn offer_integers(&self, random: &mut Random, options: &mut Options) {
        for value in integers(random) {
            options.value(Term::Int(value), 1.0);
        }
        if random.is_wide
            && let Some(value) = random.rng.choice(&self.literals().integers)
        {
            for step in [-1, 0, 1] {
                options.value(Term::Int(value.saturating_add(step)), 1.0);
            }
        }
    }

    pub fn offer_strings(&self, random: &mut Random, options: &mut Options) {
        for text in STRINGS {
            options.value(Term::string(text), 1.0);
        }
        if random.is_wide {
            let length = random.rng.i32(0..=random.size).min(random.rng.i32(0..=random.size)) + 2;
            let word: String = (0..length).map(|_| random.rng.char('a'..='b')).collect();
            options.value(Term::string(&word), 1.0);
            if let Some(text) = random.rng.choice(&self.literals().strings) {
                options.value(text.clone(), 2.0);
            }
        }
    }
}

/// Adds the names of `sort` in `term` that no binder has made.
fn add_free_names(search: &RandomSearch, term: &Term, sort: SortId, names: &mut SmallVec<[Name; 8]>) {
    let term = search.store.walk(term);
    if term.is_ground() {
        term.each_name(&mut |name| {
            if name.sort == sort && !search.names.is_binder(name) && !names.contains(name) {
                names.push(name.clone());
            }
        });
    } else if search.store.visit(1) {
        for kid in term.kids() {
            with_stack(|| add_free_names(search, kid, sort, names));
        }
    }
}
