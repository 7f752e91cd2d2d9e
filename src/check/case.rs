//! One case: drawing it, and running the property on it.

mod explore;

use super::Oracles;
use super::lemma::{Scripted, Scripts};
use super::property::Property;
use super::tally::Tally;
use crate::calculus::{Role, RuleId, Slot, SubgoalKind};
use crate::engine::{Env, Flow, Halt, Limits, Oracle, Solver, Statement, Terms};
use crate::generate::{Editor, Enumeration, Generator, Obstacle, Request, derive_seed, has_no_stray_hole};
use crate::load::Calculus;
use crate::term::Term;
use std::time::{Duration, Instant};

/// How often a case is drawn before it is given up.
const ATTEMPTS: u64 = 30;
/// The same for a lemma. A theory has many, and the instances of some are beyond the generator.
const LEMMA_ATTEMPTS: u64 = 3;
/// One case in this many is a near miss of a generated instance, if one meets the premises.
const NEAR_MISS_PERIOD: u64 = 8;
/// How many near misses are tried for such a case.
const NEAR_MISSES: usize = 6;
/// The limits of one case. They count work, not time, so that results do not depend on the machine.
const LIMITS: Limits = Limits { calls: 2_000_000, depth: 5_000, fuel: 0, size: 20_000, deadline: None };
/// The reasons of a failure may take this long to find after the time is up.
const WITNESS_TIME: Duration = Duration::from_millis(250);

/// The values that make up a case, indexed by slot.
pub type Values = Vec<Option<Term>>;

/// A drawn case.
#[derive(Clone)]
pub struct Case {
    pub values: Values,
    /// The rule at its root, if the property prescribes one.
    pub rule: Option<RuleId>,
}

impl Case {
    /// The nodes of its values.
    pub fn size(&self) -> usize {
        self.values.iter().flatten().map(Term::size).sum()
    }
}

/// The metavariables of `property`, with `values`.
pub(super) fn environment<'p>(property: &'p Property, values: &Values) -> Env<'p> {
    let mut env = Env::new(&property.metas);
    env.slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = value.clone().unwrap_or_default());
    env
}

/// What running a property on a case shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    /// The assumptions do not hold.
    Discarded,
    Passed,
    Failed,
    /// An evaluation in the assumptions did not end within the limits, so the claim was not reached.
    Unended,
    /// A limit left it undecided.
    Halted(Halt),
}

/// Tests the cases of one property on one thread.
pub struct Tester<'c> {
    pub(super) calculus: &'c Calculus,
    pub(super) property: &'c Property,
    pub(super) generator: Generator<'c>,
    pub(super) solver: Solver<'c>,
    pub(super) seed: u64,
    /// The largest size to generate at.
    pub size: u32,
    /// Whether running the assumptions leaves something to the generator's word.
    pub(super) needs_derivation: bool,
    /// If present, it gives the cases, and none is drawn.
    pub enumeration: Option<&'c Enumeration>,
    /// Whether any production has a field in a sub-sort.
    has_sub_sort_fields: bool,
    known: Values,
    oracle: Option<Box<Oracle<'c>>>,
    /// What runs the proof, if the property tests a lemma.
    pub(super) scripts: Option<Scripts>,
    /// Which cover conditions held of the last case.
    covered: Vec<bool>,
    stretch: explore::Stretch,
}

impl<'c> Tester<'c> {
    pub fn new(
        calculus: &'c Calculus,
        property: &'c Property,
        seed: u64,
        deadline: Option<Instant>,
    ) -> Tester<'c> {
        let mut solver = Solver::new(calculus).for_claims();
        solver.limits = Limits { fuel: property.fuel, deadline, ..LIMITS };
        let needs_derivation = !property.roots.is_empty()
            || property.drawings.iter().any(|drawing| calculus.any_declarative(&drawing.goals));
        let mut generator = Generator::new(calculus).until(deadline);
        generator.is_rechecked = !needs_derivation;
        Tester {
            calculus,
            property,
            generator,
            solver,
            seed,
            size: property.size,
            enumeration: None,
            needs_derivation,
            has_sub_sort_fields: (calculus.syntax.forms.iter())
                .filter(|form| matches!(form.role, Role::Production(_) | Role::Entry(_)))
                .any(|form| form.fields.iter().any(|field| calculus.tests.contains_key(&field.sort))),
            known: vec![None; property.metas.len()],
            oracle: None,
            scripts: None,
            covered: vec![false; property.covers.len()],
            stretch: explore::Stretch::default(),
        }
    }

    pub fn asking(self, oracles: Oracles) -> Tester<'c> {
        let oracle = self.property.asks.then(|| oracles(self.calculus, self.solver.limits.deadline));
        Tester { oracle, ..self }
    }

    pub(super) fn knowing(mut self, known: &[Term]) -> Tester<'c> {
        self.known.iter_mut().zip(known).for_each(|(slot, value)| *slot = Some(value.clone()));
        self
    }

    pub(super) fn generate(
        &mut self,
        seed: u64,
        size: u32,
        rule: Option<RuleId>,
    ) -> Result<Case, Option<Obstacle>> {
        let found =
            self.generator.instance(self.property, Request { seed, size, rule, known: &self.known })?;
        Ok(self.case_of(&found, rule))
    }

    fn case_of(&self, found: &Values, rule: Option<RuleId>) -> Case {
        let mut values = self.known.clone();
        self.property.drawn().for_each(|slot| values[slot as usize] = found[slot as usize].clone());
        Case { values, rule }
    }

    /// Draws the case `index` for the time numbered `attempt`. The first cases are small.
    fn draw(&mut self, index: u64, attempt: u64) -> Result<Case, Option<Obstacle>> {
        let (seed, roots) = (derive_seed(derive_seed(self.seed, index), attempt), &self.property.roots);
        let turns = roots.len().max(1) as u64;
        let most = u64::from(self.size).min(1 + attempt + index / turns) as u32;
        let size = fastrand::Rng::with_seed(!seed).u32(most.min(1)..=most);
        self.generate(seed, size, roots.get((index % turns) as usize).copied())
    }

    pub(super) fn editor(&self, values: &Values) -> Editor<'c> {
        let sorted = |slot| {
            (values[slot as usize].clone().unwrap_or_default(), self.property.metas[slot as usize].sort)
        };
        let newest = Term::newest_name_in(values.iter().flatten());
        Editor::new(self.calculus, &self.property.drawn().map(sorted).collect::<Vec<_>>(), newest)
    }

    /// The case with `drawn` as its values, if they meet all that the generator would have seen to.
    pub(super) fn edited(&mut self, drawn: Vec<Term>, rule: Option<RuleId>) -> Option<Case> {
        self.derived(drawn, rule, 1).filter(|(_, halt)| halt.is_none()).map(|(case, _)| case)
    }

    /// The same, with so many `searches` for the derivation of a declarative clause. If a limit left that
    /// open, the case comes with the limit.
    pub(super) fn derived(
        &mut self,
        drawn: Vec<Term>,
        rule: Option<RuleId>,
        searches: u64,
    ) -> Option<(Case, Option<Halt>)> {
        let mut values = self.known.clone();
        self.solver.begin(&drawn);
        for (slot, value) in self.property.drawn().zip(drawn) {
            values[slot as usize] = Some(self.has_sorted_fields(slot, &value).then_some(value)?);
        }
        let is_derived = match self.needs_derivation {
            true => self.generator.derives(self.property, &values, rule, searches),
            false => Ok(true),
        };
        (is_derived != Ok(false)).then_some((Case { values, rule }, is_derived.err()))
    }

    /// Like [`Tester::evaluate`], for what [`Tester::derived`] gives.
    pub(super) fn evaluate_derived(
        &mut self,
        (case, halt): (Case, Option<Halt>),
        covers: bool,
    ) -> (Case, Outcome) {
        match (self.evaluate(&case.values, covers), halt) {
            (outcome @ Outcome::Discarded, _) | (outcome, None) => (case, outcome),
            (_, Some(halt)) => (case, Outcome::Halted(halt)),
        }
    }

    /// Whether each field that must be in a sub-sort is, and no hole has strayed. The assumptions test the
    /// sort of the whole, unless it is a `_`.
    fn has_sorted_fields(&mut self, slot: Slot, value: &Term) -> bool {
        let meta = &self.property.metas[slot as usize];
        let base = self.calculus.syntax.base(meta.sort);
        let sort = if meta.name.is_none() { meta.sort } else { base };
        has_no_stray_hole(self.calculus, value, meta.sort)
            && ((sort == base && !self.has_sub_sort_fields)
                || self.solver.ill_sorted(value, sort) == Ok(None))
    }

    fn near_miss(&mut self, case: &Case, index: u64) -> Option<(Case, Outcome)> {
        let (editor, mut rng) =
            (self.editor(&case.values), fastrand::Rng::with_seed(derive_seed(!self.seed, index)));
        (0..NEAR_MISSES).find_map(|_| {
            let case = self.edited(editor.near_miss(&mut rng)?, case.rule)?;
            let outcome = self.evaluate(&case.values, true);
            (outcome != Outcome::Discarded).then_some((case, outcome))
        })
    }

    /// The case `index` of `enumeration`, if it meets all that the generator would have seen to.
    fn listed(&mut self, enumeration: &Enumeration, index: u64) -> Option<(Case, Option<Halt>)> {
        let (drawn, mut undecided) = (enumeration.case(index)?, None);
        if self.property.roots.is_empty() {
            return self.derived(drawn, None, 1);
        }
        for &rule in &self.property.roots {
            match self.derived(drawn.clone(), Some(rule), 1) {
                found @ Some((_, None)) => return found,
                other => undecided = undecided.or(other),
            }
        }
        undecided
    }

    /// Draws the case `index` until it meets the assumptions, and runs the claim on it.
    fn attempt(&mut self, index: u64, tally: &mut Tally) -> Option<(Case, Outcome)> {
        if let Some(enumeration) = self.enumeration {
            let tested = self.listed(enumeration, index).map(|listed| self.evaluate_derived(listed, true));
            let tested = tested.filter(|(_, outcome)| *outcome != Outcome::Discarded);
            tally.discards += u64::from(tested.is_none());
            return tested;
        }
        if let Some(length) = self.property.stretch {
            self.catch_up(index, length);
            let tested = self.offspring(index, tally).or_else(|| self.drawn(index, tally))?;
            self.remember(&tested.0, tested.1);
            return Some(tested);
        }
        self.drawn(index, tally)
    }

    /// Like [`Tester::attempt`], with no help from other cases.
    fn drawn(&mut self, index: u64, tally: &mut Tally) -> Option<(Case, Outcome)> {
        let mut discarded = None;
        for attempt in 0..if self.property.lemma.is_some() { LEMMA_ATTEMPTS } else { ATTEMPTS } {
            if self.solver.check_clock().is_err() {
                return None;
            }
            match self.draw(index, attempt) {
                Err(None) => {}
                // A draw that a limit cut short may have been a case, and another must not hide it.
                Err(Some(Obstacle { halt: Some(halt), .. })) if halt != Halt::Undecided => {
                    match halt {
                        Halt::Time => {}
                        _ if halt.is_unended() => tally.unended += 1,
                        _ => *tally.halts.entry(halt).or_default() += 1,
                    }
                    return None;
                }
                Err(Some(obstacle)) => *tally.obstacles.entry(obstacle).or_default() += 1,
                Ok(case) => {
                    let is_near_miss =
                        index % NEAR_MISS_PERIOD == NEAR_MISS_PERIOD - 1 && !self.needs_derivation;
                    if let Some(tested) = is_near_miss.then(|| self.near_miss(&case, index)).flatten() {
                        return Some(tested);
                    }
                    match self.evaluate(&case.values, true) {
                        Outcome::Discarded => discarded = Some(case),
                        outcome => return Some((case, outcome)),
                    }
                }
            }
            tally.discards += 1;
        }
        tally.abandoned += 1;
        tally.first_discarded = tally.first_discarded.take().or(discarded);
        None
    }

    /// Tests the case `index`, counts it in `tally`, and gives it if it fails.
    pub(super) fn test(&mut self, index: u64, tally: &mut Tally) -> Option<Case> {
        let roots = self.property.roots.len();
        let turn = (roots > 0 && self.enumeration.is_none()).then(|| (index % roots as u64) as usize);
        turn.into_iter().for_each(|turn| tally.roots[turn].0 += 1);
        let (case, outcome) = self.attempt(index, tally)?;
        match outcome {
            Outcome::Halted(Halt::Time) => return None,
            Outcome::Halted(halt) => {
                *tally.halts.entry(halt).or_default() += 1;
                tally.first_undecided.get_or_insert_with(|| (index, case.clone()));
            }
            Outcome::Unended => tally.unended += 1,
            _ => {}
        }
        // A declarative derivation is never run, so its rules count where the generator used them.
        if self.needs_derivation {
            self.generator.used().iter().for_each(|rule| self.solver.fired[rule.0 as usize] += 1);
        }
        for (cases, &times) in tally.fired.iter_mut().zip(&self.solver.fired) {
            *cases += u64::from(times > 0);
        }
        if !matches!(outcome, Outcome::Passed | Outcome::Failed) {
            return None;
        }
        tally.cases += 1;
        for (index, cover) in self.property.covers.iter().enumerate() {
            let is_used = cover.using.iter().any(|rule| self.solver.fired[rule.0 as usize] > 0);
            tally.covers[index] += u64::from(is_used || self.covered[index]);
        }
        tally.nodes += case.size() as u64;
        turn.into_iter().for_each(|turn| tally.roots[turn].1 += 1);
        (outcome == Outcome::Failed).then_some(case)
    }

    /// The case `index`, as the judgments that its `for all` clauses state.
    pub fn instance(&mut self, index: u64) -> Result<(Values, Vec<Statement>), Option<Obstacle>> {
        let mut obstacle = None;
        for attempt in 0..ATTEMPTS {
            let Ok(case) = self.draw(index, attempt).inspect_err(|&found| obstacle = found.or(obstacle))
            else {
                continue;
            };
            if let Ok(Some(statements)) = self.statements(&case.values) {
                return Ok((case.values, statements));
            }
        }
        Err(obstacle)
    }

    /// Like [`Tester::instance`], for each case of `enumeration` that meets the assumptions. Gives the
    /// limit that first left a case undecided, if one did.
    pub fn instances(
        &mut self,
        enumeration: &Enumeration,
        mut visit: impl FnMut(&Self, u64, (Values, Vec<Statement>)) -> Flow,
    ) -> Option<Halt> {
        let mut undecided = None;
        for index in 0..enumeration.count() {
            let Some((case, halt)) = self.listed(enumeration, index) else { continue };
            match (self.statements(&case.values), halt) {
                (Ok(None), _) => {}
                (Err(halt), _) | (_, Some(halt)) => undecided = undecided.or(Some(halt)),
                (Ok(Some(statements)), None) => {
                    if visit(self, index, (case.values, statements)) == Flow::Stop {
                        break;
                    }
                }
            }
        }
        undecided
    }

    fn statements(&mut self, values: &Values) -> Result<Option<Vec<Statement>>, Halt> {
        let (calculus, property, mut found) = (self.calculus, self.property, None);
        self.assume(values, &mut |_, env| {
            let goals = property.drawings.iter().flat_map(|drawing| &drawing.goals);
            let stated = goals.filter_map(|goal| match &goal.kind {
                SubgoalKind::Call(id, args) if calculus[*id].form.is_some() => {
                    Some(Statement::new(*id, args.iter().map(|pat| env.build(pat))))
                }
                _ => None,
            });
            found = Some(stated.collect());
            Ok(Flow::Stop)
        })?;
        Ok(found)
    }

    /// Calls `then` on each solution of the assumptions at `values`.
    pub(super) fn assume(
        &mut self,
        values: &Values,
        then: &mut dyn FnMut(&mut Solver<'c>, &mut Env) -> Result<Flow, Halt>,
    ) -> Result<Flow, Halt> {
        let (calculus, property) = (self.calculus, self.property);
        let mut ask =
            |relation, known: &[Option<Term>]| self.oracle.as_mut().ok_or(Halt::Undecided)?(relation, known);
        let mut env = environment(property, values).asking(&mut ask);
        self.solver.begin(values.iter().flatten());
        self.solver.run(&property.assumptions, &mut env, &mut |solver, env| {
            for goal in property.drawings.iter().flat_map(|drawing| &drawing.goals) {
                let SubgoalKind::Call(id, args) = &goal.kind else { continue };
                let Some(presupposed) =
                    calculus[*id].presupposes.as_ref().filter(|_| calculus[*id].is_declarative())
                else {
                    continue;
                };
                let args: Terms = args.iter().map(|pat| env.build(pat)).collect();
                if !solver.holds(&presupposed.steps, &mut Env::given(presupposed, &args))? {
                    return Ok(Flow::Continue);
                }
            }
            then(solver, env)
        })
    }

    /// Runs the property at `values`. With `covers`, notes which cover conditions hold.
    pub(super) fn evaluate(&mut self, values: &Values, covers: bool) -> Outcome {
        if self.property.lemma.is_some() {
            return match self.run_script(values) {
                Ok(None | Some((_, Scripted::NoInstance))) => Outcome::Discarded,
                Ok(Some((_, Scripted::Works))) => Outcome::Passed,
                Ok(Some((_, Scripted::Fails(_)))) => Outcome::Failed,
                Err(halt) => Outcome::Halted(halt),
            };
        }
        let (property, mut covered, mut outcome) =
            (self.property, std::mem::take(&mut self.covered), Outcome::Discarded);
        let (mut features, mut undecided) = (Vec::new(), None);
        covered.fill(false);
        self.solver.fired.fill(0);
        let ended = self.assume(values, &mut |solver, env| {
            let holds = solver.decides(&property.claim, env).inspect_err(|&halt| undecided = Some(halt))?;
            outcome = if holds { Outcome::Passed } else { Outcome::Failed };
            if outcome == Outcome::Failed {
                return Ok(Flow::Stop);
            }
            for (index, cover) in property.covers.iter().enumerate().filter(|_| covers) {
                if property.stretch.is_some() {
                    covered[index] |= explore::note_features(solver, env, (property, index), &mut features);
                } else if let Some(steps) = cover.condition.as_ref().filter(|_| !covered[index]) {
                    covered[index] = solver.holds(steps, env) == Ok(true);
                }
            }
            Ok(Flow::Continue)
        });
        (self.covered, self.stretch.features) = (covered, features);
        match ended {
            Ok(_) => outcome,
            Err(halt) if halt.is_unended() => undecided.map_or(Outcome::Unended, Outcome::Halted),
            Err(halt) => Outcome::Halted(halt),
        }
    }

    /// Gives some time to say why a case fails, for shrinking may have used it up.
    pub(super) fn allow_for_reasons(&mut self) {
        let deadline = &mut self.solver.limits.deadline;
        *deadline = deadline.map(|deadline| deadline.max(Instant::now() + WITNESS_TIME));
    }

    /// For failing `values`, those of all metavariables and why the claim does not hold of them.
    pub(super) fn witness(&mut self, values: &Values) -> Option<(Vec<Term>, Vec<String>)> {
        let (claim, mut found) = (&self.property.claim, None);
        self.allow_for_reasons();
        let _ = self.assume(values, &mut |solver, env| {
            let slots = env.slots.to_vec();
            (solver.explains, env.blame) = (true, None);
            let holds = solver.decides(claim, env);
            solver.explains = false;
            if holds? {
                return Ok(Flow::Continue);
            }
            let links = env.blame.as_deref().map(|blame| solver.explain(Some(blame)).links);
            found = Some((slots, links.into_iter().flatten().filter(|link| !link.is_empty()).collect()));
            Ok(Flow::Stop)
        });
        found
    }
}
