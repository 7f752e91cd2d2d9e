//! The scripts of lemmas. A lemma is a derived rule, and its script proves any instance of it.

use crate::calculus::{Meta, RuleId, Slot};
use crate::engine::Plan;
use crate::source::Place;

/// One way to prove a lemma.
pub struct Case {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The binders and fresh names of the lemma and of this case.
    pub names: Vec<Slot>,
    /// Matches the conclusion, which is its input, and the premises.
    pub hypotheses: Plan,
    /// Its lines. Together they establish the conclusion.
    pub lines: Vec<Line>,
}

/// One line of a proof.
pub struct Line {
    /// Computes metavariables, and asks for the statements to prove.
    pub plan: Plan,
    /// How to prove them.
    pub means: Means,
    /// Whether they continue the chain of equations that starts at the lemma's left side.
    pub is_link: bool,
    /// The line in its file.
    pub place: Place,
}

/// What a line may use besides the hypotheses and the lines before it.
#[derive(Default)]
pub struct Means {
    /// Axioms and lemmas.
    pub rules: Vec<RuleId>,
    /// The lemma itself, at a smaller instance.
    pub by_induction: bool,
    /// Reflexivity, symmetry and congruence of the equality.
    pub rewrites: bool,
    /// An earlier statement in a smaller context.
    pub weakens: bool,
    /// One of the theory's searches, by its position.
    pub search: Option<usize>,
}
