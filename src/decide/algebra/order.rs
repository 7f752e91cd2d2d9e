//! The lexicographic path order, in which every rewrite of completion goes down.

use super::equation::{Equation, around_variables, kids, parts};
use crate::calculus::{Role, Syntax};
use crate::term::{FormId, Term, with_stack};

/// How variables compare.
#[derive(Clone, Copy, PartialEq)]
pub enum Variables {
    /// Not at all, for they stand for any terms.
    Free,
    /// By their numbers, for they stand for terms that are in that order. See [`PathOrder::leaf`].
    Ranked,
}

/// An order on terms that is total on those with no variables.
pub struct PathOrder {
    /// The rank of each production, by its number.
    ranks: Vec<(u8, u8)>,
    /// A production of the axioms whose one field has another sort, as in `{L}`. Its terms are ranked like variables.
    pub wrapper: Option<FormId>,
}

impl PathOrder {
    /// Any ranks are sound. These make inverses move inwards, products distribute over sums, and a function give
    /// way to the constructors that its `axioms` produce.
    pub fn new(syntax: &Syntax, axioms: &[Equation]) -> PathOrder {
        let root = |axiom: &Equation, side: usize| axiom.sides[side].form();
        let is_constructor = |form: FormId| {
            axioms.iter().any(|axiom| root(axiom, 1) == Some(form))
                && axioms.iter().all(|axiom| root(axiom, 0) != Some(form))
        };
        let rank = |id: FormId| {
            let class = match syntax[id].subterm_fields().count() {
                0 => 0,
                _ if syntax[id].is_injection() => 1,
                _ if is_constructor(id) => 2,
                1 => 4,
                _ => 3,
            };
            (class, syntax[id].level)
        };
        let wraps = |&form: &FormId| match (syntax[form].role, &syntax[form].fields[..]) {
            (Role::Production(sort), [field]) => syntax.base(field.sort) != syntax.base(sort),
            _ => false,
        };
        let sides = axioms.iter().flat_map(|axiom| &axiom.sides);
        let wrapper = sides.flat_map(around_variables).map(|(form, _)| form).find(wraps);
        PathOrder { ranks: syntax.form_ids().map(rank).collect(), wrapper }
    }

    /// What stands for a term of this `rank`: an even variable, or the wrapper around an odd one.
    pub fn leaf(&self, rank: u32, is_wrapped: bool) -> Term {
        match self.wrapper.filter(|_| is_wrapped) {
            Some(form) => Term::apply(form, [Term::Unknown(2 * rank + 1)].into_iter().collect()),
            None => Term::Unknown(2 * rank),
        }
    }

    fn rank_of_leaf(&self, term: &Term) -> Option<u32> {
        match (term, kids(term)) {
            (Term::Unknown(number), _) if number % 2 == 0 => Some(number / 2),
            (_, [Term::Unknown(number)]) if number % 2 == 1 && term.form() == self.wrapper => {
                Some(number / 2)
            }
            _ => None,
        }
    }

    /// Whether `first` is above `second` in every instance that `variables` allows.
    pub fn is_above(&self, first: &Term, second: &Term, variables: Variables) -> bool {
        let above = |first: &Term, second: &Term| with_stack(|| self.is_above(first, second, variables));
        let any_reaches = |terms: &[Term]| terms.iter().any(|term| term == second || above(term, second));
        let is_above_all = |terms: &[Term]| terms.iter().all(|term| above(first, term));
        if variables == Variables::Ranked
            && let (Some(first), Some(second)) = (self.rank_of_leaf(first), self.rank_of_leaf(second))
        {
            return first > second;
        }
        match (first, second) {
            (Term::Unknown(first), Term::Unknown(second)) => {
                variables == Variables::Ranked && first % 2 == second % 2 && first > second
            }
            (Term::Unknown(_), _) => false,
            (_, Term::Unknown(_)) => !first.is_ground() && any_reaches(kids(first)),
            _ => match (parts(first), parts(second)) {
                (None, None) => first > second,
                (None, Some(_)) => false,
                (Some(_), None) => true,
                (Some((form, own)), Some((other, others))) if form == other => {
                    match own.iter().zip(others).position(|(own, other)| own != other) {
                        Some(at) if above(&own[at], &others[at]) => is_above_all(&others[at + 1..]),
                        Some(at) => any_reaches(&own[at + 1..]),
                        None => false,
                    }
                }
                (Some((form, _)), Some((other, others))) if self.rank(form) > self.rank(other) => {
                    is_above_all(others)
                }
                (Some((_, own)), Some(_)) => any_reaches(own),
            },
        }
    }

    fn rank(&self, form: FormId) -> ((u8, u8), FormId) {
        (self.ranks[form.0 as usize], form)
    }
}
