//! What becomes of a mutant.

use crate::calculus::RuleId;
use crate::check::run::CheckVerdict;
use crate::load::Calculus;
use crate::source::Diagnostic;

/// How a mutant was noticed.
pub struct Catch {
    /// The first property that noticed it, or the goal.
    pub property: String,
    /// Whether that has a counterexample, or only no longer passes.
    pub verdict: CheckVerdict,
}

impl Catch {
    /// Whether a case or a pair of programs shows the mutant wrong. A goal that is merely no longer proved
    /// does not.
    pub fn has_counterexample(&self) -> bool {
        self.verdict == CheckVerdict::Failed
    }
}

/// The result of testing a mutant.
pub enum Fate {
    /// Something noticed it.
    Caught(Catch),
    /// Nothing did: it is harmless, or the properties have a gap.
    Survived {
        /// Whether its work was used up while there were cases left, one of which might have.
        is_cut_short: bool,
    },
    /// The calculus does not load with it, for this reason.
    Unloadable(Diagnostic),
}

/// What may notice a mutant beside the properties, as goals do that are no longer proved.
pub trait Detector: Sync {
    /// Whether it has nothing to go by, and so will notice none.
    fn is_empty(&self) -> bool;

    /// What it notices of `mutated`. `rule` is the broken one, as the original calculus numbers it.
    fn detect(&self, mutated: &Calculus, rule: RuleId) -> Option<Catch>;
}
