//! Equations, and their proofs by reflexivity, symmetry and transitivity.

use super::proof::Proof;
use super::theory::Equality;
use crate::calculus::Piece;
use crate::engine::Statement;
use crate::load::Calculus;
use crate::term::Term;
use std::rc::Rc;

/// A *position* is an equation between a term and itself: the term, with its context and type.
impl Equality {
    /// The word that stands before the right side in the judgment's notation.
    pub(crate) fn symbol(&self, calculus: &Calculus) -> &'static str {
        let items = calculus[self.relation].form.iter().flat_map(|&form| &calculus.syntax[form].items);
        match items.take_while(|item| item.piece != Piece::Field(self.right)).last().map(|item| item.piece) {
            Some(Piece::Word(word)) => word.as_str(),
            _ => "=",
        }
    }

    pub(super) fn left_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.left]
    }

    pub(super) fn right_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.right]
    }

    /// The equation of `left` and `right` in the context and at the type of `like`.
    pub(super) fn between(&self, like: &Statement, left: &Term, right: &Term) -> Statement {
        let side = |(index, arg)| {
            if index == self.left {
                left
            } else if index == self.right {
                right
            } else {
                arg
            }
        };
        Statement::new(like.relation, like.args.iter().enumerate().map(side).cloned())
    }

    /// The position of the left side.
    pub(super) fn start(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.right, self.left_of(equation))
    }

    /// The position of the right side.
    pub(super) fn end(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.left, self.right_of(equation))
    }

    pub(super) fn flipped(&self, equation: &Statement) -> Statement {
        self.between(equation, self.right_of(equation), self.left_of(equation))
    }

    pub(super) fn refl(&self, position: &Statement) -> Rc<Proof> {
        Proof::new(self.reflexivity, position.clone(), Vec::new(), Vec::new())
    }

    pub(super) fn sym(&self, proof: Rc<Proof>) -> Rc<Proof> {
        match &proof.premises[..] {
            [inner] if proof.rule == Some(self.symmetry) && proof.goal.is_none() => inner.clone(),
            _ => Proof::new(self.symmetry, self.flipped(&proof.conclusion), vec![proof], Vec::new()),
        }
    }

    /// The links joined end to end, as a balanced tree; `None` if there are none.
    pub(super) fn chain(&self, links: &[Rc<Proof>]) -> Option<Rc<Proof>> {
        if links.len() <= 1 {
            return links.first().cloned();
        }
        let (front, back) = links.split_at(links.len() / 2);
        let (front, back) = (self.chain(front)?, self.chain(back)?);
        let conclusion = front.conclusion.with_arg(self.right, self.right_of(&back.conclusion));
        Some(Proof::new(self.transitivity, conclusion, vec![front, back], Vec::new()))
    }
}
