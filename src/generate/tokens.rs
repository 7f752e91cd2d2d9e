//! The names, integers and strings that the grammar draws from.

use super::Generator;
use super::options::Options;
use super::task::Kind;
use crate::calculus::{self, Expr};
use crate::check::Property;
use crate::generate::Hints;
use crate::load::Calculus;
use crate::term::{Name, SortId, Symbol, Term, with_stack};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A sort of names with fewer metavariables than this gets numbered ones too.
const POOL: usize = 4;
/// How much likelier a name in scope is than one from the pool.
const IN_SCOPE: f32 = 8.0;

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
    for name in declared_names(calculus, sort) {
        if !names.contains(&name.text) {
            names.push(name.text);
        }
    }
    names
}

/// The names of `sort` that rules may mention.
pub fn declared_names(calculus: &Calculus, sort: SortId) -> impl Iterator<Item = Name> {
    let declared = calculus.syntax.constants.iter().filter(move |(_, own, _)| *own == sort);
    declared.map(move |(text, ..)| Name::new(sort, text.clone(), 0))
}

/// The integers and strings that are written in the rules or in a property. A condition may hold only
/// near them.
pub struct Literals {
    integers: Vec<i64>,
    strings: Vec<String>,
}

impl Literals {
    fn new(calculus: &Calculus, property: Option<&Property>) -> Literals {
        let (mut integers, mut strings) = (BTreeSet::new(), BTreeSet::new());
        let in_rules = calculus.rules.iter().flat_map(|rule| rule.premises.iter().chain([&rule.conclusion]));
        let steps = property.iter().flat_map(|property| property.assumptions.iter().chain(&property.claim));
        for text in in_rules.chain(steps.filter_map(|step| step.origin.as_deref())) {
            text.walk(&mut |part: &Expr| match part.kind {
                calculus::Kind::Int(value) => integers.extend([value]),
                calculus::Kind::Text(ref text) => strings.extend([text.to_string()]),
                _ => {}
            });
        }
        Literals { integers: integers.into_iter().collect(), strings: strings.into_iter().collect() }
    }
}

impl<'c> Generator<'c> {
    pub(super) fn name_options(&mut self, sort: SortId, scope: &[Name], options: &mut Options) {
        for text in &self.pools[sort.0 as usize] {
            options.value(Term::Name(Name::new(sort, text.clone(), 0)), 1.0);
        }
        for name in scope.iter().filter(|name| name.sort == sort) {
            options.value(Term::Name(name.clone()), IN_SCOPE);
        }
        // A binder of the property itself, as in `M = fun x. N`, is in scope in all its values.
        for slot in self.property.iter().flat_map(|property| property.drawn()) {
            let name = self.values[slot as usize].as_ref().and_then(|value| self.store.walk(value).as_name());
            if let Some(name) = name.filter(|name| name.sort == sort && name.id != 0) {
                options.value(Term::Name(name.clone()), IN_SCOPE);
            }
        }
        if !self.is_wide {
            return;
        }
        let mut others = Vec::new();
        for value in self.values.iter().flatten().filter(|value| value.is_ground()) {
            value.each_name(&mut |name| others.push(name));
        }
        others.retain(|name| name.sort == sort && !self.is_binder(name));
        if !self.calculus.part::<Hints>().pools.contains_key(&sort) {
            let (stem, number) = (&self.calculus.syntax[sort].stems[0], self.rng.i32(1..=self.size.max(1)));
            options.value(Term::Name(Name::new(sort, Symbol::new(&format!("{stem}{number}")), 0)), 1.0);
        }
        if let Some(name) = self.rng.choice(others) {
            options.value(Term::Name(name.clone()), 1.0);
        }
    }

    pub(super) fn integer_options(&mut self, options: &mut Options) {
        let reach = i64::from(self.size) + 2;
        for value in [0, 1, self.rng.i64(2..=reach), self.rng.i64(-reach..=reach)] {
            options.value(Term::Int(value), 1.0);
        }
        if self.is_wide {
            let literals = self.literals.get_or_insert_with(|| Literals::new(self.calculus, self.property));
            if let Some(value) = self.rng.choice(&literals.integers) {
                for step in [-1, 0, 1] {
                    options.value(Term::Int(value.saturating_add(step)), 1.0);
                }
            }
        }
    }

    pub(super) fn string_options(&mut self, options: &mut Options) {
        for text in STRINGS {
            options.value(Term::string(text), 1.0);
        }
        if self.is_wide {
            let length = self.rng.i32(0..=self.size).min(self.rng.i32(0..=self.size)) + 2;
            let word: String = (0..length).map(|_| self.rng.char('a'..='b')).collect();
            options.value(Term::string(&word), 1.0);
            let literals = self.literals.get_or_insert_with(|| Literals::new(self.calculus, self.property));
            if let Some(text) = self.rng.choice(&literals.strings) {
                options.value(Term::string(text), 2.0);
            }
        }
    }

    /// Whether `name` was made for a binder, and so may not be free in the instance.
    pub(super) fn is_binder(&self, name: &Name) -> bool {
        self.binders.binary_search(&name.id).is_ok()
    }

    /// The bound names that `unknown` may mention when it is chosen for the sake of `kind`: those of the
    /// binders around it, or if it is no part of the instance, those that the task mentions.
    pub(super) fn scope_of(&self, unknown: u32, kind: &Kind) -> Rc<[Name]> {
        let within = &self.within[self.store.sort(unknown).0 as usize];
        if !self.bound_sorts.iter().any(|sort| within.contains(sort)) {
            return Rc::new([]);
        }
        let mut common = None;
        for value in self.values.iter().flatten() {
            self.meet_scopes(value, unknown, &mut Vec::new(), &mut common);
        }
        let mentioned = || {
            let mut names = BTreeSet::new();
            for term in kind.terms().iter().chain(kind.frame_values()) {
                self.add_fresh_names(term, &mut names);
            }
            names.into_iter().collect()
        };
        common.unwrap_or_else(mentioned).into()
    }

    /// Keeps in `common` the names that are bound around each occurrence of `unknown` in `term`.
    fn meet_scopes(&self, term: &Term, unknown: u32, scope: &mut Vec<Name>, common: &mut Option<Vec<Name>>) {
        let term = self.store.walk(term);
        if matches!(term, Term::Unknown(found) if *found == unknown) {
            common.get_or_insert_with(|| scope.clone()).retain(|name| scope.contains(name));
        } else if !term.is_ground() && self.store.visit(1) {
            let depth = scope.len();
            scope.extend(self.bound_by(term));
            for kid in term.kids() {
                with_stack(|| self.meet_scopes(kid, unknown, scope, common));
            }
            scope.truncate(depth);
        }
    }

    fn add_fresh_names(&self, term: &Term, names: &mut BTreeSet<Name>) {
        let term = self.store.walk(term);
        names.extend(term.as_name().filter(|name| name.id != 0).cloned());
        if (!term.is_ground() || term.newest_name() > 0) && self.store.visit(1) {
            for kid in term.kids() {
                with_stack(|| self.add_fresh_names(kid, names));
            }
        }
    }
}
