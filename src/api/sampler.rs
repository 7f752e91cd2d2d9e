//! Generated instances of a judgment, for a user's own tests.

use crate::check::{Property, Tester, Values, obstacle};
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
        let property = calculus.property_of_instances(&clauses.collect::<Vec<_>>())?;
        Ok(Sampler { size: property.size, calculus, property: Arc::new(property) })
    }

    /// The same sampler, with about `size` recursive rules in its largest instances.
    pub fn with_size(self, size: u16) -> Sampler {
        Sampler { size: size.into(), ..self }
    }

    /// The instance that follows from `seed`. The error names the rule that stands in the way.
    pub fn sample(&self, seed: u64) -> Result<Instance, Diagnostic> {
        let mut tester = self.tester(seed);
        // The first cases of a run are kept small, so a later one is typical.
        let (values, _) = tester.instance(u64::from(self.size) + seed % 1024).map_err(|found| {
            let error = Diagnostic::new("no instance was found");
            found
                .into_iter()
                .fold(error, |error, found| error.note(obstacle(&self.calculus, &self.property, found)))
        })?;
        self.instance(&mut tester, values).ok_or_else(|| Diagnostic::new("the instance reached a limit"))
    }

    fn tester(&self, seed: u64) -> Tester<'_> {
        let mut tester = Tester::new(&self.calculus, &self.property, seed, None);
        tester.size = self.size;
        tester
    }

    fn instance(&self, tester: &mut Tester, values: Values) -> Option<Instance> {
        Some(Instance { sampler: self.clone(), shown: tester.show_all(&values)?, values })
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
            let mut tester = this.sampler.tester(0);
            let smaller = tester.smaller_at(&this.values, site)?;
            Some(
                smaller
                    .into_iter()
                    .filter_map(|values| this.sampler.instance(&mut tester, values))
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
