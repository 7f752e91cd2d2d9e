//! Equations between terms whose variables are [`Term::Unknown`]s.

use crate::calculus::{Pat, Rule};
use crate::term::{FormId, Term, with_stack};

/// That two terms are equal, whatever their variables stand for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Equation {
    /// The left side, and the right.
    pub sides: [Term; 2],
}

/// One use of an equation, within a term.
#[derive(Clone)]
pub struct Step {
    /// The subterm that it rewrites.
    pub path: Vec<u8>,
    /// The number of the equation.
    pub equation: usize,
    /// The side of the equation that the subterm matches.
    pub from: usize,
    /// The whole term afterwards.
    pub result: Term,
}

/// What each variable stands for, by its number.
pub type Values = Vec<Option<Term>>;

impl Equation {
    /// The equation between the arguments at `sides` of the conclusion of `rule`, if they are first order and the
    /// rule asks for nothing else.
    pub fn of(rule: &Rule, sides: [usize; 2]) -> Option<Equation> {
        let [left, right] = sides.map(|side| term_of(&rule.head[side]));
        let equation = Equation { sides: [left?, right?] };
        (rule.goals.is_empty() && !equation.collapses()).then_some(equation)
    }

    /// Whether it makes all terms equal, as `a = 0` does, which may hold at one type.
    pub fn collapses(&self) -> bool {
        (0..2).any(|side| match self.sides[side] {
            Term::Unknown(variable) => !variables(&self.sides[1 - side]).contains(&variable),
            _ => false,
        })
    }

    /// Whether the side `from` says where it rewrites, and to what.
    pub fn rewrites_from(&self, from: usize) -> bool {
        let known = variables(&self.sides[from]);
        !matches!(self.sides[from], Term::Unknown(_))
            && variables(&self.sides[1 - from]).iter().all(|variable| known.contains(variable))
    }

    /// The nodes of both sides.
    pub(super) fn size(&self) -> usize {
        self.sides.iter().map(size).sum()
    }

    /// Whether `other` is an instance of it, read either way.
    pub(super) fn subsumes(&self, other: &Equation) -> bool {
        (0..2).any(|from| {
            let mut values = Values::new();
            matches(&self.sides[from], &other.sides[0], &mut values)
                && matches(&self.sides[1 - from], &other.sides[1], &mut values)
        })
    }
}

fn term_of(pat: &Pat) -> Option<Term> {
    match pat {
        Pat::Var(slot) => Some(Term::Unknown(u32::from(*slot))),
        Pat::Const(term) => Some(term.clone()),
        Pat::Node(form, kids) => Some(Term::apply(*form, kids.iter().map(term_of).collect::<Option<_>>()?)),
        Pat::Cons(_) | Pat::Bind(..) => None,
    }
}

/// The production and subterms of `term`. Anything else, and a production with laws, is taken as a whole.
pub(super) fn parts(term: &Term) -> Option<(FormId, &[Term])> {
    Some((term.form().filter(|_| term.laws().is_none())?, term.kids()))
}

/// The subterms that equations can reach.
pub(super) fn kids(term: &Term) -> &[Term] {
    parts(term).map_or(&[], |(_, kids)| kids)
}

pub(super) fn size(term: &Term) -> usize {
    1 + with_stack(|| kids(term).iter().map(size).sum::<usize>())
}

/// The variables of `term`, each where it first occurs.
pub(super) fn variables(term: &Term) -> Vec<u32> {
    fn add(term: &Term, found: &mut Vec<u32>) {
        match term {
            Term::Unknown(variable) if !found.contains(variable) => found.push(*variable),
            _ if term.is_ground() => {}
            _ => {
                for kid in term.kids() {
                    add(kid, found);
                }
            }
        }
    }
    let mut found = Vec::new();
    add(term, &mut found);
    found
}

/// Each production in `term` whose one subterm is a variable, with that variable.
pub(super) fn around_variables(term: &Term) -> Vec<(FormId, u32)> {
    match parts(term) {
        Some((form, &[Term::Unknown(variable)])) => vec![(form, variable)],
        _ => kids(term).iter().flat_map(around_variables).collect(),
    }
}

/// The paths to the subterms that are no variables, outermost first.
pub(super) fn paths(term: &Term) -> Vec<Vec<u8>> {
    let (mut found, mut next) = (vec![Vec::new()], 0);
    while let Some(path) = found.get(next).cloned() {
        for (index, kid) in kids(term.at(&path)).iter().enumerate() {
            if !matches!(kid, Term::Unknown(_)) {
                found.push([&path[..], &[index as u8]].concat());
            }
        }
        next += 1;
    }
    found
}

fn slot(values: &mut Values, variable: u32) -> &mut Option<Term> {
    if values.len() <= variable as usize {
        values.resize(variable as usize + 1, None);
    }
    &mut values[variable as usize]
}

/// Extends `values` so that they take `pattern` to `term`.
pub fn matches(pattern: &Term, term: &Term, values: &mut Values) -> bool {
    match pattern {
        Term::Unknown(variable) => slot(values, *variable).get_or_insert_with(|| term.clone()) == term,
        _ if pattern.is_ground() => pattern == term,
        _ => {
            pattern.form() == term.form()
                && pattern.kids().iter().zip(term.kids()).all(|(pattern, kid)| matches(pattern, kid, values))
        }
    }
}

/// `term`, with what `value` gives for each variable.
pub fn instance(term: &Term, value: &impl Fn(u32) -> Term) -> Term {
    match term {
        Term::Unknown(variable) => value(*variable),
        Term::Node(node) if !term.is_ground() => node.map_kids(|kid| instance(kid, value)),
        _ => term.clone(),
    }
}

/// `term` under the values that matching gave.
pub(super) fn matched(term: &Term, values: &Values) -> Term {
    instance(term, &|variable| {
        values.get(variable as usize).cloned().flatten().unwrap_or(Term::Unknown(variable))
    })
}

/// `term` under the values that unification gave, which may mention each other.
pub(super) fn unified(term: &Term, values: &Values) -> Term {
    instance(term, &|variable| match values.get(variable as usize) {
        Some(Some(value)) => unified(value, values),
        _ => Term::Unknown(variable),
    })
}

/// Extends `values` so that they make the two terms the same.
pub(super) fn unify(first: &Term, second: &Term, values: &mut Values) -> bool {
    match (first, second) {
        (&Term::Unknown(variable), other) | (other, &Term::Unknown(variable)) => {
            if let Some(value) = slot(values, variable).clone() {
                return unify(&value, other, values);
            }
            let other = unified(other, values);
            if variables(&other).contains(&variable) {
                return other == Term::Unknown(variable);
            }
            *slot(values, variable) = Some(other);
            true
        }
        _ if first.is_ground() && second.is_ground() => first == second,
        _ => {
            first.form() == second.form()
                && first.kids().iter().zip(second.kids()).all(|(first, second)| unify(first, second, values))
        }
    }
}

/// The `steps` that start at `start`, from their end back to it.
pub(super) fn reversed(start: &Term, steps: &[Step]) -> Vec<Step> {
    let back = |index: usize| Step {
        from: 1 - steps[index].from,
        result: index.checked_sub(1).map_or(start, |before| &steps[before].result).clone(),
        ..steps[index].clone()
    };
    (0..steps.len()).rev().map(back).collect()
}
