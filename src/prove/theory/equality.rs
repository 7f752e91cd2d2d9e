//! The sides of equations. A *position* is an equation between a term and itself: the term, with its context
//! and type.

use crate::calculus::{Piece, RelationId, RuleId, Statement};
use crate::engine::Terms;
use crate::load::Calculus;
use crate::term::{SortId, Term};

/// The judgment whose instances are equations, and its structural rules.
#[derive(Clone, Copy)]
pub struct Equality {
    /// The judgment.
    pub relation: RelationId,
    /// The position of the left side among its arguments.
    pub left: usize,
    /// The position of the right side.
    pub right: usize,
    /// A rule with no premise.
    pub reflexivity: RuleId,
    /// A rule with one premise.
    pub symmetry: RuleId,
    /// A rule with two premises.
    pub transitivity: RuleId,
}

impl Equality {
    /// Reflexivity, symmetry and transitivity.
    pub fn rules(&self) -> [RuleId; 3] {
        [self.reflexivity, self.symmetry, self.transitivity]
    }

    /// The sort of the sides.
    pub fn sort(&self, calculus: &Calculus) -> SortId {
        calculus[self.relation].params[self.left].sort
    }

    /// The word that stands before the right side in the judgment's notation.
    pub fn symbol<'c>(&self, calculus: &'c Calculus) -> &'c str {
        let items = calculus[self.relation].form.iter().flat_map(|&form| &calculus.syntax[form].items);
        match items.map(|item| &item.piece).take_while(|piece| **piece != Piece::Field(self.right)).last() {
            Some(Piece::Word(word)) => word.as_str(),
            _ => "=",
        }
    }

    /// The left side.
    pub fn left_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.left]
    }

    /// The right side.
    pub fn right_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.right]
    }

    /// The inputs of a plan that computes the right side.
    pub fn all_but_right(&self, equation: &Statement) -> Terms {
        let others = equation.args.iter().enumerate().filter(|&(index, _)| index != self.right);
        others.map(|(_, arg)| arg.clone()).collect()
    }

    /// The equation of `left` and `right` in the context and at the type of `like`.
    pub fn between(&self, like: &Statement, left: &Term, right: &Term) -> Statement {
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
    pub fn start(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.right, self.left_of(equation))
    }

    /// The position of the right side.
    pub fn end(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.left, self.right_of(equation))
    }

    /// The equation read backwards.
    pub fn flipped(&self, equation: &Statement) -> Statement {
        self.between(equation, self.right_of(equation), self.left_of(equation))
    }
}
