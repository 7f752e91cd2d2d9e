//! Asks the generator for cases of a property. It runs nothing on them.

use super::case::{Candidate, Case, Values};
use crate::calculus::RuleId;
use crate::check::property::Property;
use crate::derive::derives;
use crate::engine::{Allowance, Halt, Limits};
use crate::generate::{Ancestor, Breadth, Editor, Generator, Obstacle, Request, derive_seed};
use crate::load::Calculus;
use crate::notation::show;
use crate::term::Term;
use std::time::Instant;

/// One draw may miss a derivation, and a saved case must not be lost to that.
const SAVED_DRAWS: u64 = 200;
/// The steps of a search for the derivation of an edited case. There are many of those, and none is missed much.
const EDIT_STEPS: i64 = 4_000;

/// So many first cases are all in one style.
const OPENING: u64 = 12;
/// The largest size of the first case,
const FIRST_SIZE: u64 = 9;
/// and how much larger each further one may be.
const GROWTH: u64 = 3;
/// After so many attempts at one case, even an exploration gets wide draws unasked. There may be no other instance.
const USUAL_ATTEMPTS: u64 = 4;
/// The size of what no choice of its parent decides in a varied case.
const VARYING_SIZE: u32 = 3;

/// Where a case comes from that the generator did not make.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Edited,
    Enumerated,
    Saved,
}

/// Draws the cases of one property, all of which follow from one seed.
pub struct Drawer<'c> {
    calculus: &'c Calculus,
    property: &'c Property,
    pub generator: Generator<'c>,
    pub seed: u64,
    /// The largest size to generate at.
    pub size: u32,
    /// The values that every case has.
    pub known: Values,
    /// Whether running the assumptions leaves something to the generator's word.
    pub needs_derivation: bool,
    /// Whether a complete search looks for the derivations that the generator misses.
    pub searches: bool,
    /// Whether an exploration asks for the wide draws, as often as their cost allows.
    pub is_exploring: bool,
}

impl<'c> Drawer<'c> {
    pub fn new(calculus: &'c Calculus, property: &'c Property, seed: u64, deadline: Option<Instant>) -> Self {
        let needs_derivation = !property.roots.is_empty()
            || property.drawings.iter().any(|drawing| calculus.any_declarative(&drawing.goals));
        let mut generator = Generator::new(calculus).until(deadline);
        generator.is_rechecked = !needs_derivation;
        let known = vec![None; property.metas.len()];
        Drawer {
            calculus,
            property,
            generator,
            seed,
            size: property.size,
            known,
            needs_derivation,
            searches: false,
            is_exploring: false,
        }
    }

    /// Draws the case `index` for the time numbered `attempt`. The first cases are small.
    pub fn draw(&mut self, index: u64, attempt: u64) -> Result<Case, Obstacle> {
        let seed = derive_seed(derive_seed(self.seed, index), attempt);
        let turns = self.property.roots.len().max(1) as u64;
        let most = (index / turns).saturating_add(attempt).saturating_mul(GROWTH).saturating_add(FIRST_SIZE);
        let (most, rng) = (most.min(self.size.into()) as u32, &mut fastrand::Rng::with_seed(!seed));
        // Small sizes have few cases, which would come again and again.
        let size = rng.u32(most.min(1)..=most).max(rng.u32(..=most));
        let rule = self.property.roots.get((index % turns) as usize).copied();
        let breadth = match Breadth::of(seed) {
            _ if attempt == 0 && index / turns < OPENING => Breadth::Opening,
            Breadth::Wide if self.is_exploring && attempt < USUAL_ATTEMPTS => Breadth::Usual,
            breadth => breadth,
        };
        self.generate(seed, size, rule, breadth)
    }

    /// The seed numbered `number` for choices beside the draws, which it is independent of.
    pub fn side_seed(&self, number: u64) -> u64 {
        derive_seed(!self.seed, number)
    }

    /// The case that follows from `seed`, with `rule` at its root.
    pub fn generate(
        &mut self,
        seed: u64,
        size: u32,
        rule: Option<RuleId>,
        breadth: Breadth,
    ) -> Result<Case, Obstacle> {
        let request = Request { seed, size, rule, known: &self.known };
        let found = self.generator.drawn(self.property, request, breadth)?;
        Ok(self.case_of(&found, rule))
    }

    /// A case whose richest value comes from the grammar.
    pub fn guess(&mut self, seed: u64, size: u32) -> Option<Case> {
        let found =
            self.generator.guessed(self.property, Request { seed, size, rule: None, known: &self.known })?;
        Some(self.case_of(&found, None))
    }

    /// A case made from a copy of `parent`: with parts of `donor`, or else pruned. Unless it `loosens` them, the
    /// annotations stay.
    pub fn regrow(&mut self, seed: u64, parent: &Case, donor: Option<&Case>, loosens: bool) -> Option<Case> {
        let request = Request { seed, size: 0, rule: None, known: &self.known };
        let donor = donor.map(|case| &case.values[..]);
        let found = self.generator.regrown(self.property, request, &parent.values, donor, loosens)?;
        Some(self.case_of(&found, None))
    }

    /// A case made by the choices of `parent`: with some of `donor`, or else with fewer.
    pub fn vary(&mut self, seed: u64, parent: Ancestor, donor: Option<Ancestor>) -> Option<Case> {
        let request = Request { seed, size: self.size.min(VARYING_SIZE), rule: None, known: &self.known };
        let found = self.generator.varied(self.property, request, parent, donor)?;
        Some(self.case_of(&found, None))
    }

    /// `case`, unless it needs a derivation and has none. The generator looks for one first, and then a complete search.
    pub fn derive(&mut self, case: Case, source: Source, limits: Limits) -> Option<Candidate> {
        if !self.needs_derivation {
            return Some(Candidate { case, halt: None });
        }
        let draws = if source == Source::Saved { SAVED_DRAWS } else { 1 };
        let mut answer = self.generator.derives(self.property, &case.values, case.rule, draws);
        if !matches!(answer, Ok(true) | Err(Halt::Time))
            && case.rule.is_none()
            && (self.searches || source == Source::Saved)
        {
            let usual = Allowance::within(limits);
            let allowance =
                Allowance { steps: if source == Source::Edited { EDIT_STEPS } else { usual.steps }, ..usual };
            let goals = self.property.drawings.iter().map(|drawing| &drawing.goals[..]).collect();
            answer = derives(self.calculus, &self.property.metas, goals, &case.values, allowance);
        }
        match answer {
            Ok(true) => Some(Candidate { case, halt: None }),
            Ok(false) => None,
            Err(halt) => Some(Candidate { case, halt: Some(halt) }),
        }
    }

    /// What edits the drawn ones of `values`.
    pub fn editor(&self, values: &Values) -> Editor<'c> {
        let with_sort = |slot| {
            (values[slot as usize].clone().unwrap_or_default(), self.property.metas[slot as usize].sort)
        };
        let drawn: Vec<_> = self.property.drawn().map(with_sort).collect();
        Editor::new(self.calculus, &drawn, Term::newest_name_in(values.iter().flatten()))
    }

    /// The rules of the last derivation that is taken on the generator's word, and so never run.
    pub fn trusted_rules(&self) -> &[RuleId] {
        if self.needs_derivation { self.generator.used() } else { &[] }
    }

    fn case_of(&self, found: &Values, rule: Option<RuleId>) -> Case {
        let mut values = self.known.clone();
        for slot in self.property.drawn() {
            values[slot as usize] = found[slot as usize].clone();
        }
        Case { values, rule }
    }
}

/// What stood in the generator's way, in words.
pub fn describe_obstacle(calculus: &Calculus, property: &Property, found: Obstacle) -> String {
    let clause = &property.drawings[found.clause].place;
    if let Some(halt) = found.halt {
        return format!("generating the clause at {clause} was cut short: {}", halt.describe(calculus));
    }
    let Some(rule) = found.rule.map(|rule| &calculus[rule]) else {
        return format!("no rule gives an instance of the clause at {clause}");
    };
    let premise = found.goal.and_then(|index| rule.goals[index].origin.as_ref());
    let premise = premise
        .map_or(String::new(), |premise| format!(", which needs  {}", show(&calculus.syntax, premise)));
    format!("generating the clause at {clause} gets stuck in rule {} ({}){premise}", rule.name, rule.place)
}
