//! Proofs of equations by reflexivity, symmetry and transitivity.

use super::proof::Proof;
use crate::calculus::Statement;
use crate::prove::theory::Equality;
use std::rc::Rc;

impl Equality {
    /// That the term at `position` equals itself.
    pub fn refl(&self, position: &Statement) -> Rc<Proof> {
        Proof::new(self.reflexivity, position.clone(), Vec::new(), Vec::new())
    }

    /// The same equation read backwards. Two uses of symmetry cancel.
    pub fn sym(&self, proof: Rc<Proof>) -> Rc<Proof> {
        match &proof.premises[..] {
            [inner] if proof.rule == Some(self.symmetry) && proof.goal.is_none() => inner.clone(),
            _ => Proof::new(self.symmetry, self.flipped(&proof.conclusion), vec![proof], Vec::new()),
        }
    }

    /// The links joined end to end, as a balanced tree; `None` if there are none.
    pub fn chain(&self, links: &[Rc<Proof>]) -> Option<Rc<Proof>> {
        if links.len() <= 1 {
            return links.first().cloned();
        }
        let (front, back) = links.split_at(links.len() / 2);
        let (front, back) = (self.chain(front)?, self.chain(back)?);
        let conclusion = front.conclusion.with_arg(self.right, self.right_of(&back.conclusion));
        Some(Proof::new(self.transitivity, conclusion, vec![front, back], Vec::new()))
    }
}
