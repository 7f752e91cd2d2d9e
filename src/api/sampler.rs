//! Generated instances of a judgment, for a user's own tests.

use crate::check::{Property, Sampling, Tester, Values, describe_obstacle, property_of_instances};
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::fmt;
use std::sync::Arc;

/// Draws instances of some judgments, such as well-typed terms. Cloning it is cheap.
///
/// ```
/// use greff::{Calculus, Sampler};
///
/// let sampler = Sampler::new(Calculus::load("greff")?, &[". | . |-[] M => bool"])?;
/// let instance = sampler.sample(7)?;
/// assert_eq!(instance.get("M"), sampler.sample(7)?.get("M"));
/// # Ok::<(), greff::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Sampler {
    calculus: Arc<Calculus>,
    property: Arc<Property>,
    size: u32,
}

/// Values for the metavariables of a [`Sampler`]'s judgments.
#[derive(Clone)]
pub struct Instance {
    sampler: Sampler,
    values: Values,
    /// Each metavariable with its value as text, and the nodes of that value.
    shown: Vec<(String, String, usize)>,
}

impl Sampler {
    /// A sampler of `clauses`, each written as after `for all` in a property, and drawn in order.
    pub fn new(calculus: impl Into<Arc<Calculus>>, clauses: &[&str]) -> Result<Sampler, Diagnostic> {
        if clauses.is_empty() {
            return Err(Diagnostic::new("a sampler needs at least one clause"));
        }
        let (calculus, clauses) = (calculus.into(), clauses.iter().map(|&clause| clause.to_owned()));
        let property = property_of_instances(&calculus, &clauses.collect::<Vec<_>>())?;
        Ok(Sampler { size: property.size, calculus, property: Arc::new(property) })
    }

    /// The same sampler, with about `size` recursive rules in its largest instances.
    pub fn with_size(self, size: u16) -> Sampler {
        Sampler { size: size.into(), ..self }
    }

    /// The instance that follows from `seed`. The error names the rule that stands in the way.
    pub fn sample(&self, seed: u64) -> Result<Instance, Diagnostic> {
        let mut sampling = self.sampling(seed);
        // The first cases of a run are kept small, so a later one is typical.
        let sample = sampling.draw(u64::from(self.size) + seed % 1024).map_err(|obstacle| {
            let error = Diagnostic::new("no instance was found");
            match obstacle {
                Some(obstacle) => error.note(describe_obstacle(&self.calculus, &self.property, obstacle)),
                None => error,
            }
        })?;
        self.instance(&mut sampling, sample.values)
            .ok_or_else(|| Diagnostic::new("the instance reached a limit"))
    }

    fn sampling(&self, seed: u64) -> Sampling<'_> {
        Sampling::new(Tester::new(&self.calculus, &self.property, seed, None), self.size)
    }

    fn instance(&self, sampling: &mut Sampling, values: Values) -> Option<Instance> {
        Some(Instance { sampler: self.clone(), shown: sampling.show_all(&values)?, values })
    }
}

impl Instance {
    fn entry(&self, metavariable: &str) -> Option<&(String, String, usize)> {
        self.shown.iter().find(|(name, ..)| name == metavariable)
    }

    /// The value of `metavariable`, in the calculus's notation.
    pub fn get(&self, metavariable: &str) -> Option<&str> {
        self.entry(metavariable).map(|(_, text, _)| text.as_str())
    }

    /// The number of nodes in the value of `metavariable`.
    pub fn size(&self, metavariable: &str) -> Option<usize> {
        self.entry(metavariable).map(|&(.., size)| size)
    }

    /// Smaller instances of the same judgments, the boldest changes first.
    pub fn shrink(&self) -> impl Iterator<Item = Instance> + use<> {
        let this = self.clone();
        let at_site = move |site| {
            let mut sampling = this.sampler.sampling(0);
            let smaller = sampling.smaller_at(&this.values, site)?;
            Some(
                smaller
                    .into_iter()
                    .filter_map(|values| this.sampler.instance(&mut sampling, values))
                    .collect::<Vec<_>>(),
            )
        };
        (0..).map_while(at_site).flatten()
    }
}

impl fmt::Debug for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler").field("calculus", &self.calculus.name()).field("size", &self.size).finish()
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shown.iter().try_for_each(|(name, text, _)| write!(f, "\n  {name} = {text}"))
    }
}
