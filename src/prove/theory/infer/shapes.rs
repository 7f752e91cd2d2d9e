//! What a rule of a judgment with two sides is for, as its shape shows.

use super::draft::Outline;
use super::judgments::{Sided, pair_of_symmetry, pairs_of_transitivity};
use super::patterns::{Stated, all_same, metas, same};
use crate::calculus::{Definition, Expr, Kind, RelationId};
use crate::prove::theory::sides::{Variable, metavariable, name_sort, production, substituted};
use crate::term::FormId;

/// The kinds of rules that the default theory tells apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// `M == M`.
    Reflexivity,
    /// `M == N` from `N == M`.
    Symmetry,
    /// `M <= P` from `M <= N` and `N <= P`.
    Transitivity,
    /// `M == N` from `M <= N` and `N <= M`.
    Antisymmetry,
    /// `M <= N` from `M == N`; or with `true`, from `N == M`.
    Inclusion(bool),
    /// `M <= N` from `M' <= N'` and equations between those terms.
    Conversion,
    /// `M <= N` from the same at other types.
    Subsumption,
    /// `M[V/x] <= N[W/x]`.
    Substitution,
    /// `E[M] == E[N]` from `M == N`.
    Closure,
    /// Two terms with this production, from their parts.
    Congruence(FormId),
    /// A term with this production around one part on this side, and a term of any shape on the other.
    OneSided(usize, FormId),
    /// A term with no parts on this side, and any term on the other.
    Bound(usize),
    /// Anything else.
    Other,
}

/// Tells the shapes of rules.
pub struct Shapes<'s> {
    /// The calculus.
    pub calculus: &'s Definition,
    /// Its judgments with two sides.
    pub judgments: Vec<Sided>,
    /// The constants that its rules substitute for.
    pub holes: Vec<FormId>,
}

impl<'s> Shapes<'s> {
    /// For the `judgments` of `calculus`, whose rules are among `outlines`.
    pub fn new<'o>(
        calculus: &'s Definition,
        judgments: Vec<Sided>,
        outlines: impl Iterator<Item = &'o Outline>,
    ) -> Shapes<'s> {
        let substitutions = outlines
            .flat_map(|outline| &outline.conclusion.args)
            .filter_map(|arg| substituted(calculus, arg));
        let holes = substitutions
            .filter_map(|it| if let Variable::Constant(form) = it.variable { Some(form) } else { None });
        Shapes { calculus, judgments, holes: holes.collect() }
    }

    /// The sides of `relation`, if it has two.
    pub fn sided(&self, relation: RelationId) -> Option<&Sided> {
        self.judgments.iter().find(|sided| sided.relation == relation)
    }

    /// The two terms of `stated`, if it has two sides.
    pub fn terms<'e>(&self, stated: &'e Stated) -> Option<[&'e Expr; 2]> {
        Some(self.sided(stated.relation)?.terms(stated))
    }

    /// Whether `expr` is a metavariable, a variable or a hole.
    pub fn is_bare(&self, expr: &Expr) -> bool {
        let is_variable =
            |form| name_sort(&self.calculus.syntax, form).is_some() || self.holes.contains(&form);
        metavariable(expr).is_some() || production(&self.calculus.syntax, expr).is_some_and(is_variable)
    }

    /// The fields of `form` that hold terms which a judgment relates to others of the sort of `sided`.
    pub fn parts(&self, sided: &Sided, form: FormId) -> Vec<usize> {
        let syntax = &self.calculus.syntax;
        let sort = syntax.base(self.calculus[sided.relation].params[sided.pairs[0][0]].sort);
        let own = syntax[form]
            .subterm_fields()
            .filter(|(_, field)| syntax.sorts_within(field.sort).contains(&sort));
        own.map(|(index, _)| index).collect()
    }

    /// The production of `expr` and the field of its one part, if that is bare and under no binder.
    pub fn wrapper(&self, sided: &Sided, expr: &Expr) -> Option<(FormId, usize)> {
        let syntax = &self.calculus.syntax;
        let form = production(syntax, expr).filter(|&form| !syntax[form].is_injection())?;
        let [part] = self.parts(sided, form)[..] else { return None };
        (syntax[form].fields[part].binders.is_empty() && self.is_bare(&expr.kids[part]))
            .then_some((form, part))
    }

    /// The shape of `outline`, a rule of `sided`.
    pub fn of(&self, sided: &Sided, outline: &Outline) -> Shape {
        let (terms, syntax) = (sided.terms(&outline.conclusion), &self.calculus.syntax);
        let Some(premises) = outline.premises.iter().map(|it| self.terms(it)).collect::<Option<Vec<_>>>()
        else {
            return Shape::Other;
        };
        if terms.iter().all(|term| metavariable(term).is_some()) {
            return self.of_structural(sided, outline, &premises);
        }
        if !premises.is_empty() && terms.iter().all(|term| substituted(self.calculus, term).is_some()) {
            return Shape::Substitution;
        }
        let [left, right] = terms;
        let is_part = |pair: &[&Expr; 2]| {
            left.kids.iter().zip(&right.kids).any(|(own, other)| same(own, pair[0]) && same(other, pair[1]))
        };
        if left.kind == right.kind && !premises.is_empty() && premises.iter().all(is_part) {
            match production(syntax, left) {
                Some(form) => return Shape::Congruence(form),
                None if left.kind == Kind::Plug && same(&left.kids[0], &right.kids[0]) => {
                    return Shape::Closure;
                }
                None => {}
            }
        }
        for side in 0..2 {
            let other = terms[1 - side];
            if let Some((form, _)) = self.wrapper(sided, terms[side]).filter(|_| self.is_bare(other)) {
                return Shape::OneSided(side, form);
            }
            let is_leaf =
                production(syntax, terms[side]).is_some_and(|form| self.parts(sided, form).is_empty());
            if is_leaf && premises.is_empty() && metavariable(other).is_some() {
                return Shape::Bound(side);
            }
        }
        Shape::Other
    }

    /// The shape of a rule that relates two metavariables, and whose premises relate these `pairs` of terms.
    fn of_structural(&self, sided: &Sided, outline: &Outline, pairs: &[[&Expr; 2]]) -> Shape {
        let (whole, [left, right]) = (&outline.conclusion, sided.terms(&outline.conclusion));
        let is =
            |pair: &[&Expr; 2], first: &Expr, second: &Expr| same(pair[0], first) && same(pair[1], second);
        let own = outline.premises.iter().filter(|premise| premise.relation == whole.relation).count();
        let is_any =
            |term: &Expr| metas([term])[0].1 == self.calculus[sided.relation].params[sided.pairs[0][0]].sort;
        match pairs {
            _ if !is_any(left) || !is_any(right) => Shape::Other,
            [] if same(left, right) && whole.args.iter().all(|arg| metavariable(arg).is_some()) => {
                Shape::Reflexivity
            }
            _ if pair_of_symmetry(outline).is_some() => Shape::Symmetry,
            _ if pairs_of_transitivity(outline).is_some() => Shape::Transitivity,
            [first, second] if own == 0 && is(first, left, right) && is(second, right, left) => {
                Shape::Antisymmetry
            }
            [first, second] if own == 0 && is(second, left, right) && is(first, right, left) => {
                Shape::Antisymmetry
            }
            [only] if own == 0 && (is(only, left, right) || is(only, right, left)) => {
                Shape::Inclusion(is(only, right, left))
            }
            [only] if is(only, left, right) && !all_same(&whole.args, &outline.premises[0].args) => {
                Shape::Subsumption
            }
            [_, _, ..] if own == 1 && pairs.iter().flatten().all(|term| metavariable(term).is_some()) => {
                Shape::Conversion
            }
            _ => Shape::Other,
        }
    }
}
