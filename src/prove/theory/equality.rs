//! The sides of equations. A *position* is an equation between a term and itself: the term, with its context
//! and type.

use super::{Equality, Rewrite, Theory};
use crate::calculus::{Piece, RelationId, RuleId};
use crate::engine::{Statement, Terms};
use crate::load::Calculus;
use crate::source::Diagnostic;
use crate::term::{SortId, Term};

impl Theory {
    /// The theory of `calculus`.
    pub fn of(calculus: &Calculus) -> &Theory {
        calculus.part()
    }

    /// The equality, if the statements of `relation` are its equations.
    pub fn equality_of(&self, relation: RelationId) -> Option<Equality> {
        self.equality.filter(|equality| equality.relation == relation)
    }

    /// The rewrites that normalisation uses.
    pub fn directed_rewrites(&self) -> impl Iterator<Item = &Rewrite> {
        self.reductions.iter().chain(&self.commutations).chain(&self.tidyings)
    }
}

/// The axiom or lemma called `name`, or else those of the table of that name.
pub fn rules_named(calculus: &Calculus, name: &str) -> Result<Vec<RuleId>, Diagnostic> {
    calculus.declarative_rules_named(name)
}

/// What an item of a goal file is.
#[derive(Clone, Copy)]
pub enum ItemKind {
    /// An entry of the map of the `declare` item at this position.
    Declaration(usize),
    /// A name for a term of this sort.
    Abbreviation(SortId),
    /// Names for abstract terms.
    Abstract,
    /// An assumption about them.
    Assume,
    /// A claim to prove.
    Goal,
    /// A claim that later goals may use.
    Hypothesis,
    /// Rules that later goals may not use.
    Without,
    /// The end of all hypotheses and `without` items.
    Forget,
}

impl ItemKind {
    /// Whether it is read before the goals, wherever it stands.
    pub fn is_definition(self) -> bool {
        !matches!(self, ItemKind::Goal | ItemKind::Hypothesis | ItemKind::Without | ItemKind::Forget)
    }
}

/// The items of a goal file that every calculus has.
const COMMON_ITEMS: [(&str, ItemKind); 6] = [
    ("goal", ItemKind::Goal),
    ("abstract", ItemKind::Abstract),
    ("assume", ItemKind::Assume),
    ("hypothesis", ItemKind::Hypothesis),
    ("without", ItemKind::Without),
    ("forget", ItemKind::Forget),
];

impl super::GoalFormat {
    /// What an item is that starts with `keyword`.
    pub fn item_kind(&self, keyword: &str) -> Option<ItemKind> {
        self.items().find(|&(known, _)| known == keyword).map(|(_, kind)| kind)
    }

    fn items(&self) -> impl Iterator<Item = (&str, ItemKind)> {
        let declared = self.declarations.iter().enumerate();
        let declared = declared.map(|(index, it)| (it.keyword.as_str(), ItemKind::Declaration(index)));
        let abbreviated = self.abbreviations.iter();
        let abbreviated =
            abbreviated.map(|(keyword, sort)| (keyword.as_str(), ItemKind::Abbreviation(*sort)));
        declared.chain(abbreviated).chain(COMMON_ITEMS)
    }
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
