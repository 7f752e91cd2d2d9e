//! A [`Sampler`](crate::Sampler) as a generator and shrinker for other testing libraries.

#[cfg(feature = "proptest")]
mod with_proptest {
    use crate::api::{Instance, Sampler};
    use proptest::prelude::Rng;
    use proptest::strategy::{NewTree, Strategy, ValueTree};
    use proptest::test_runner::TestRunner;

    /// The state of shrinking one instance.
    pub struct Shrinking {
        /// The smallest instance known to fail.
        failing: Instance,
        candidates: Box<dyn Iterator<Item = Instance>>,
        /// The candidate under test, if one is.
        trying: Option<Instance>,
    }

    impl Shrinking {
        fn of(failing: Instance) -> Shrinking {
            Shrinking { candidates: Box::new(failing.shrink()), failing, trying: None }
        }
    }

    impl Strategy for Sampler {
        type Tree = Shrinking;
        type Value = Instance;

        fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Sampler> {
            self.sample(runner.rng().next_u64()).map(Shrinking::of).map_err(|error| error.to_string().into())
        }
    }

    impl ValueTree for Shrinking {
        type Value = Instance;

        fn current(&self) -> Instance {
            self.trying.as_ref().unwrap_or(&self.failing).clone()
        }

        fn simplify(&mut self) -> bool {
            if let Some(failed) = self.trying.take() {
                *self = Shrinking::of(failed);
            }
            self.trying = self.candidates.next();
            self.trying.is_some()
        }

        fn complicate(&mut self) -> bool {
            let was_trying = self.trying.is_some();
            self.trying = self.candidates.next().filter(|_| was_trying);
            was_trying
        }
    }
}

#[cfg(feature = "quickcheck")]
pub use with_quickcheck::{Drawn, Sampled};

#[cfg(feature = "quickcheck")]
mod with_quickcheck {
    use crate::api::{Instance, Sampler};
    use quickcheck::{Arbitrary, Gen};
    use std::marker::PhantomData;

    /// Names a [`Sampler`] by a type, since `quickcheck` finds generators by type.
    pub trait Sampled: 'static {
        /// The sampler. It is asked for once for each instance, so keep it in a static.
        fn sampler() -> Sampler;
    }

    /// An instance drawn from the sampler that `S` names.
    pub struct Drawn<S>(pub Instance, PhantomData<fn() -> S>);

    impl<S> Clone for Drawn<S> {
        fn clone(&self) -> Drawn<S> {
            Drawn(self.0.clone(), PhantomData)
        }
    }

    impl<S> std::fmt::Debug for Drawn<S> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.0.fmt(f)
        }
    }

    impl<S: Sampled> Arbitrary for Drawn<S> {
        fn arbitrary(source: &mut Gen) -> Drawn<S> {
            // Integers from `quickcheck` favour a few extreme values, so two are mixed.
            let seed = crate::generate::derive_seed(u64::arbitrary(source), u64::arbitrary(source));
            Drawn(S::sampler().sample(seed).unwrap_or_else(|error| panic!("{error}")), PhantomData)
        }

        fn shrink(&self) -> Box<dyn Iterator<Item = Drawn<S>>> {
            Box::new(self.0.shrink().map(|smaller| Drawn(smaller, PhantomData)))
        }
    }
}
