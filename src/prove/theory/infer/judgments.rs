//! Finds the declarative judgments that relate two terms, and which of their arguments go with which term.

use super::draft::Outline;
use super::patterns::{Stated, all_same, same};
use crate::calculus::{Definition, Expr, RelationId, SortKind};
use crate::prove::theory::sides::{metavariable, production};

/// A judgment with two sides.
#[derive(Clone)]
pub struct Sided {
    /// The judgment.
    pub relation: RelationId,
    /// The positions of the arguments that each side has one of: the terms first. The sides share the others.
    pub pairs: Vec<[usize; 2]>,
}

impl Sided {
    /// The sides of `relation`, whose rules are `outlines`, if it has two. `is_asked` says whether the rule of
    /// another judgment asks for it both ways.
    pub fn of(
        calculus: &Definition,
        relation: RelationId,
        outlines: &[&Outline],
        is_asked: bool,
    ) -> Option<Sided> {
        let by_rule = outlines.iter().find_map(|outline| pairs_of_transitivity(outline));
        let by_rule =
            by_rule.or_else(|| outlines.iter().find_map(|outline| Some(vec![pair_of_symmetry(outline)?])));
        let mut pairs = by_rule.clone().unwrap_or_else(|| pairs_of_sorts(calculus, relation));
        let (syntax, params) = (&calculus.syntax, &calculus[relation].params);
        let interest = |&[left, right]: &[usize; 2]| {
            let sides =
                outlines.iter().flat_map(|outline| [left, right].map(|at| &outline.conclusion.args[at]));
            let is_tree = syntax[syntax.base(params[left].sort)].kind == SortKind::Tree;
            (
                is_tree,
                syntax.sorts_within(params[left].sort).len(),
                sides.filter(|it| metavariable(it).is_none()).count(),
            )
        };
        pairs.sort_by_cached_key(|pair| std::cmp::Reverse(interest(pair)));
        let [left, right] = *pairs.first().filter(|pair| interest(pair).0)?;
        let has_like_sides = |outline: &&Outline| {
            let [left, right] = [left, right].map(|at| &outline.conclusion.args[at]);
            same(left, right) || (production(syntax, left).is_some() && left.kind == right.kind)
        };
        (by_rule.is_some() || is_asked || outlines.iter().any(has_like_sides))
            .then_some(Sided { relation, pairs })
    }

    /// The two terms of `stated`.
    pub fn terms<'s>(&self, stated: &'s Stated) -> [&'s Expr; 2] {
        self.pairs[0].map(|at| &stated.args[at])
    }

    /// The arguments of one side of `stated`, in the order of the pairs.
    pub fn side(&self, stated: &Stated, side: usize) -> Vec<Expr> {
        self.pairs.iter().map(|pair| stated.args[pair[side]].clone()).collect()
    }

    /// `stated` with other `args` on one side.
    pub fn with_side(&self, stated: &Stated, side: usize, args: &[Expr]) -> Stated {
        self.pairs.iter().zip(args).fold(stated.clone(), |stated, (pair, arg)| stated.with(pair[side], arg))
    }

    /// `stated` with other terms.
    pub fn between(&self, stated: &Stated, left: &Expr, right: &Expr) -> Stated {
        stated.with(self.pairs[0][0], left).with(self.pairs[0][1], right)
    }

    /// `stated` with one of its sides on both.
    pub fn diagonal(&self, stated: &Stated, side: usize) -> Stated {
        self.with_side(stated, 1 - side, &self.side(stated, side))
    }

    /// `stated` with its terms exchanged.
    pub fn flipped(&self, stated: &Stated) -> Stated {
        let [left, right] = self.terms(stated);
        self.between(stated, right, left)
    }
}

fn is_generic(stated: &Stated) -> bool {
    stated.args.iter().all(|arg| metavariable(arg).is_some())
}

/// The positions of each left argument and its right one, if `outline` is a rule of transitivity.
pub fn pairs_of_transitivity(outline: &Outline) -> Option<Vec<[usize; 2]>> {
    let (whole, [first, second]) = (&outline.conclusion, &outline.premises[..]) else { return None };
    [whole, first, second].iter().all(|it| it.relation == whole.relation && is_generic(it)).then_some(())?;
    let positions = || 0..whole.args.len();
    let differing = |other: &Stated| {
        positions().filter(|&at| !same(&whole.args[at], &other.args[at])).collect::<Vec<_>>()
    };
    // The premise that has the left side keeps the first argument in which the premises differ.
    let (first, second) =
        if differing(first) < differing(second) { (second, first) } else { (first, second) };
    let (lefts, rights) = (differing(second), differing(first));
    let partner = |&left: &usize| {
        Some([left, *rights.iter().find(|&&right| same(&first.args[right], &second.args[left]))?])
    };
    let pairs: Vec<[usize; 2]> = lefts.iter().map(partner).collect::<Option<_>>()?;
    let is_apart = lefts.len() == rights.len() && lefts.iter().all(|left| !rights.contains(left));
    (is_apart && !pairs.is_empty()).then_some(pairs)
}

/// The two positions that `outline` exchanges, if it is a rule of symmetry.
pub fn pair_of_symmetry(outline: &Outline) -> Option<[usize; 2]> {
    let (whole, [premise]) = (&outline.conclusion, &outline.premises[..]) else { return None };
    (whole.relation == premise.relation && is_generic(whole)).then_some(())?;
    let differing: Vec<usize> =
        (0..whole.args.len()).filter(|&at| !same(&whole.args[at], &premise.args[at])).collect();
    let [left, right] = differing[..] else { return None };
    all_same(&premise.args, &whole.with(left, &whole.args[right]).with(right, &whole.args[left]).args)
        .then_some([left, right])
}

/// The arguments of each sort that has just two.
fn pairs_of_sorts(calculus: &Definition, relation: RelationId) -> Vec<[usize; 2]> {
    let sorts: Vec<_> =
        calculus[relation].params.iter().map(|param| calculus.syntax.base(param.sort)).collect();
    let pair =
        |first: usize| match (0..sorts.len()).filter(|&at| sorts[at] == sorts[first]).collect::<Vec<_>>()[..]
        {
            [left, right] if left == first => Some([left, right]),
            _ => None,
        };
    (0..sorts.len()).filter_map(pair).collect()
}
