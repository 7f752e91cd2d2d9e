//! Runs `for all V, W where Q. P`. A counterexample is real only if it meets `Q` exactly, and a pass is exact only if
//! all values were listed. [`Sampling`] says whether the caller can use a pass that is not.

use super::answer::{Flow, Terms};
use super::backtrack::Rest;
use super::env::Env;
use super::limits::{Halt, Limits, Sampling, Undecided};
use super::observer::Obstacle;
use super::plan::{Domain, Quantification, Quantified};
use super::solver::{Solver, Tables};
use crate::calculus::Slot;
use crate::load::{Calculus, Part};
use crate::term::Term;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::mem::{replace, take};
use std::sync::Arc;

/// A quantifier within a sampled one tries one in so many as many values,
const NESTING: u16 = 3;
/// but no fewer than this.
const FEWEST_TRIES: u16 = 2;
/// For each value that is wanted, so many may be drawn,
const DRAWS_PER_TRY: u64 = 3;
/// and so many more in all while none is in range.
const SPARE_DRAWS: u64 = 36;
/// The effort of listing a domain. Its true cost depends on what is remembered.
const LISTING_EFFORT: u64 = 100;
/// At this many listings it starts again, which bounds its memory.
const MAX_LISTINGS: usize = 1 << 12;

/// All values of the drawn metavariables of a [`Domain`], if they are shown to be few.
pub type Listing = Option<Arc<[Terms]>>;

/// What finds values of the drawn metavariables of a [`Domain`], given its inputs. They need not pass the quantifiers
/// within its goals.
pub struct Domains {
    /// All of them.
    pub list: fn(&Calculus, &Domain, &[Term], Limits) -> Listing,
    /// A source of random ones.
    pub draw: for<'a> fn(&'a Calculus, &'a Domain, &[Term], Limits) -> Box<dyn Draws + 'a>,
}

impl Part for Domains {}

/// Random values of one domain.
pub trait Draws {
    /// Those that follow from `seed`, if it finds any. They grow with the number of the `draw`.
    fn next(&mut self, seed: u64, draw: u64) -> Option<Terms>;

    /// All its work so far.
    fn effort(&self) -> u64;
}

/// What has come of listing each domain at some inputs. An entry holds on to the plan whose address is in its key.
#[derive(Default)]
struct Listings(FxHashMap<(usize, Terms), (Arc<Quantification>, Listing)>);

/// What comes of one choice of the drawn values.
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    OutOfRange,
    Held,
    Refuted,
}

impl Sampling {
    /// For a second look at an assumption on which a failure rests.
    pub fn confirming(self) -> Sampling {
        Sampling::of(self.tries.max(Sampling::EXACT.tries).saturating_mul(2), false)
    }

    /// For what stands within a quantifier that tries `count` values.
    fn within(self, count: usize) -> Sampling {
        let breadth = (self.breadth / count.max(1) as u32).max(1);
        Sampling { tries: (self.tries / NESTING).max(FEWEST_TRIES), breadth, ..self }
    }
}

fn values_in(env: &Env, slots: &[Slot]) -> Terms {
    slots.iter().map(|&slot| env.slots[slot as usize].clone()).collect()
}

fn seed_of(env: &Env, slots: &[Slot]) -> u64 {
    FxBuildHasher.hash_one(values_in(env, slots))
}

fn only_tested() -> Halt {
    Halt::unknown("a quantifier has only passed on samples, where it must be known to hold")
}

impl Solver<'_> {
    /// The samples on which quantifiers have passed so far.
    pub fn samples_passed(&self) -> u64 {
        self.work.samples
    }

    /// Runs `work`, in which no quantifier holds by samples.
    #[inline]
    pub(super) fn exactly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_sampling(Sampling { suffices: false, ..self.limits.sampling }, work)
    }

    /// Runs `work` with another `sampling`. An answer that samples suffice for is not kept for where they do not.
    #[inline]
    pub fn with_sampling<T>(&mut self, sampling: Sampling, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.limits.sampling, sampling);
        let kept = (outer.suffices != sampling.suffices).then(|| {
            let empty = Tables { asked: self.tables.asked.as_ref().map(|_| Vec::new()), ..Tables::default() };
            Box::new((replace(&mut self.tables, empty), take(&mut self.hypotheses)))
        });
        let result = work(self);
        if let Some(kept) = kept {
            (self.tables, self.hypotheses) = *kept;
        }
        self.limits.sampling = outer;
        result
    }

    /// Whether `all` holds. If not, `obstacle` says why.
    #[inline(never)]
    pub(super) fn quantified(
        &mut self,
        all: &Quantified,
        env: &mut Env,
        obstacle: &mut Obstacle,
    ) -> Result<bool, Halt> {
        if self.schema.is_some() {
            return Err(Halt::unknown("a quantifier cannot be tested at an abstract term"));
        }
        let (failure, length) = (env.failure.take(), env.trail.len());
        let holds = self.without_prefixes(|this| this.holds_of_all(all, env));
        env.trail.truncate(length);
        *obstacle = replace(&mut env.failure, failure).map_or(Obstacle::Unmet, Obstacle::Entry);
        holds
    }

    fn holds_of_all(&mut self, all: &Quantified, env: &mut Env) -> Result<bool, Halt> {
        let (domain, sampling) = (&all.plan.domain, self.limits.sampling);
        if domain.drawn.is_empty() {
            return Ok(self.trial(all, &[], env)? != Trial::Refuted);
        } else if sampling.tries == 0 {
            return if sampling.suffices { Ok(true) } else { Err(only_tested()) };
        }
        let Some(listed) = self.listed(&all.plan, values_in(env, &domain.inputs))? else {
            return self.holds_of_samples(all, env);
        };
        let wanted =
            if sampling.suffices { listed.len().min(sampling.breadth as usize) } else { listed.len() };
        let nested = Sampling { tries: sampling.tries, ..sampling.within(wanted) };
        let first =
            if wanted < listed.len() { seed_of(env, &all.plan.shared) % listed.len() as u64 } else { 0 };
        let (mut passed, mut undecided) = (0, Undecided::default());
        for values in listed[first as usize..].iter().chain(&listed[..first as usize]) {
            if passed == wanted {
                break;
            }
            match undecided.pass_over(self.with_sampling(nested, |this| this.trial(all, values, env)))? {
                Some(Trial::Refuted) => return Ok(false),
                Some(Trial::OutOfRange) => {}
                Some(Trial::Held) | None => passed += 1,
            }
        }
        undecided.or(true)
    }

    fn listed(&mut self, plan: &Arc<Quantification>, inputs: Terms) -> Result<Listing, Halt> {
        self.add_work(LISTING_EFFORT);
        let key = (Arc::as_ptr(plan).addr(), inputs);
        if let Some((_, listed)) = self.state::<Listings>().0.get(&key) {
            return Ok(listed.clone());
        }
        let list = self.calculus.part::<Domains>().list;
        let listed = list(self.calculus, &plan.domain, &key.1, self.limits);
        self.check_clock()?;
        let listings = &mut self.state::<Listings>().0;
        if listings.len() == MAX_LISTINGS {
            listings.clear();
        }
        listings.insert(key, (plan.clone(), listed.clone()));
        Ok(listed)
    }

    fn holds_of_samples(&mut self, all: &Quantified, env: &mut Env) -> Result<bool, Halt> {
        let (domain, sampling) = (&all.plan.domain, self.limits.sampling);
        let tries = sampling.tries.min(sampling.breadth.try_into().unwrap_or(u16::MAX));
        let (inputs, nested) = (values_in(env, &domain.inputs), sampling.within(tries.into()));
        // Every other value does not depend on what is tested, so that a smaller case meets it again.
        let seeds = [&domain.inputs, &all.plan.shared].map(|slots| seed_of(env, slots));
        let mut draws = (self.calculus.part::<Domains>().draw)(self.calculus, domain, &inputs, self.limits);
        let (mut seen, mut passed, mut undecided) = (Vec::new(), 0, Undecided::default());
        let usual = DRAWS_PER_TRY * u64::from(tries);
        for draw in 0..usual + SPARE_DRAWS {
            if passed == tries || (passed > 0 && draw >= usual) {
                break;
            }
            let effort = draws.effort();
            let values = draws.next(seeds[draw as usize % 2], draw);
            self.add_work(draws.effort() - effort);
            self.check_clock()?;
            let Some(values) = values.filter(|values| !seen.contains(values)) else { continue };
            match undecided.pass_over(self.with_sampling(nested, |this| this.trial(all, &values, env)))? {
                Some(Trial::Refuted) => return Ok(false),
                Some(Trial::OutOfRange) => {}
                Some(Trial::Held) | None => passed += 1,
            }
            seen.push(values);
        }
        self.work.samples += u64::from(passed);
        match undecided.or(passed)? {
            0 => {
                Err(Halt::unknown("no value was found for a quantifier, nor was it shown that there is none"))
            }
            _ if sampling.suffices => Ok(true),
            _ => Err(only_tested()),
        }
    }

    /// Tests the body at `values`. Samples are enough to take them for in range, until they refute it.
    fn trial(&mut self, all: &Quantified, values: &[Term], env: &mut Env) -> Result<Trial, Halt> {
        self.spend(self.work.last_called)?;
        self.last_name = self.last_name.max(Term::newest_name_in(values));
        for (&slot, value) in all.plan.domain.drawn.iter().zip(values) {
            env.slots[slot as usize] = value.clone();
        }
        let sampling = self.limits.sampling;
        if !all.plan.domain.quantifies {
            return self.trial_within(all, sampling, env);
        }
        match self.trial_within(all, Sampling { suffices: true, ..sampling }, env)? {
            Trial::Refuted => self.trial_within(all, sampling.confirming(), env).map_err(|halt| {
                const REASON: &str =
                    "a value would refute a quantifier, but has met its `where` only on samples";
                if halt == only_tested() { Halt::unknown(REASON) } else { halt }
            }),
            other => Ok(other),
        }
    }

    /// Tests the body on each solution that the range has with this `sampling`.
    fn trial_within(&mut self, all: &Quantified, sampling: Sampling, env: &mut Env) -> Result<Trial, Halt> {
        let (mut solutions, mut undecided) = (Vec::new(), Undecided::default());
        let mut note = |_: &mut Self, env: &mut Env| {
            solutions.push(env.slots.clone());
            Ok(Flow::Continue)
        };
        let mut run_range = |this: &mut Self| this.resume(Rest::of(&all.range), env, &mut note);
        undecided.pass_over(self.with_sampling(sampling, |this| this.quietly(&mut run_range)))?;
        let trial = if solutions.is_empty() { Trial::OutOfRange } else { Trial::Held };
        for slots in solutions {
            (env.slots, env.failure) = (slots, None);
            if undecided.pass_over(self.rest_holds(Rest::of(&all.body), env))? == Some(false) {
                return Ok(Trial::Refuted);
            }
        }
        undecided.or(trial)
    }
}
