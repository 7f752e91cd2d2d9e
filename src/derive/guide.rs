//! How the tables came by their answers. A round can follow that, and so needs no departures however odd the derivation.

use super::strategy::{CompleteSearch, Label};
use crate::calculus::RuleId;
use crate::search::Origin;
use smallvec::SmallVec;

/// The position of an [`Inference`].
pub type InferenceId = u32;

/// A premise, by its address, and the inference that answered it.
pub type Link = (usize, InferenceId);

/// One answer of a table.
pub struct Inference {
    /// The rule that gave it; `None` for an answer to the question.
    pub rule: Option<RuleId>,
    /// In the order in which they were taken up.
    pub premises: Vec<Link>,
}

/// The inferences of some tables, and one that answers the question.
#[derive(Clone, Copy)]
pub struct Guide<'g> {
    pub inferences: &'g [Inference],
    pub root: InferenceId,
}

/// What tells the premise of a task from the others of its rule.
pub fn address(origin: &Origin<Label>) -> usize {
    origin.subgoal.map_or(0, |subgoal| std::ptr::from_ref(subgoal).addr())
}

impl Guide<'_> {
    /// The inferences for the call from `origin`, with their rules. A premise under dots has one for each entry, and
    /// that whose turn it is comes first.
    pub fn inferences_for(
        &self,
        search: &CompleteSearch,
        origin: &Origin<Label>,
    ) -> SmallVec<[(InferenceId, RuleId); 2]> {
        let (uses, parent) = (&search.strategy.uses, origin.label.parent);
        let Some(above) = parent.map_or(Some(self.root), |at| uses[at as usize].inference) else {
            return SmallVec::new();
        };
        let links = self.inferences[above as usize]
            .premises
            .iter()
            .filter(|(premise, _)| *premise == address(origin));
        let mut found: SmallVec<[_; 2]> =
            links.filter_map(|&(_, id)| Some((id, self.inferences[id as usize].rule?))).collect();
        if found.len() > 1 {
            let is_listed = |id| found.iter().any(|(own, _)| *own == id);
            let taken = uses
                .iter()
                .filter(|used| used.parent == parent && used.inference.is_some_and(is_listed))
                .count();
            let turn = taken % found.len();
            found.rotate_left(turn);
        }
        found
    }
}
