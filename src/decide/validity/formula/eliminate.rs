//! Gets rid of variables: solves equations, turns a quantifier over traces into concatenation, and a
//! formula about one trace into a set.

use super::expr::{Expr, Op, Sort, Var};
use crate::term::with_stack;

/// A larger term is not substituted for its variable, since a chain of such would grow exponentially.
const MAX_DEFINITION: u32 = 200;

impl Expr {
    pub fn exists(var: Var, body: &Expr) -> Expr {
        if !body.mentions(var) {
            return body.clone();
        }
        with_stack(|| {
            if body.op == Op::Or {
                return Expr::any(body.kids.iter().map(|kid| Expr::exists(var, kid)));
            }
            let (inside, outside): (Vec<Expr>, _) =
                body.parts(Op::And).iter().cloned().partition(|part| part.mentions(var));
            let quantified = eliminated(var, &inside)
                .unwrap_or_else(|| Expr::bind(Op::Exists(var.sort), var, &Expr::all(inside)));
            Expr::all(outside).and(&quantified)
        })
    }

    pub fn forall(var: Var, body: &Expr) -> Expr {
        Expr::exists(var, &body.not()).not()
    }

    /// Whether, as a set, it is one trace.
    fn is_one_trace(&self) -> bool {
        self.parts(Op::Concat).iter().all(|part| part.is_set && matches!(part.op, Op::Var(_) | Op::Trace(_)))
    }

    /// The two sides of this membership or equation, and for an equation the same the other way round.
    fn sides(&self) -> impl Iterator<Item = (&Expr, &Expr)> {
        let ways = match self.op {
            Op::Equal => 2,
            Op::Member => 1 + usize::from(self.kids[1].is_one_trace()),
            _ => 0,
        };
        (0..ways).map(|way| (&self.kids[way], &self.kids[1 - way]))
    }

    /// The value that this formula gives `var`.
    pub fn definition_of(&self, var: Var) -> Option<Expr> {
        match self.op {
            Op::Var(_) if var.sort == Sort::Bool => (self.as_var() == Some(var)).then(|| true.into()),
            Op::Not if var.sort == Sort::Bool => (self.kids[0].as_var() == Some(var)).then(|| false.into()),
            Op::Member if !self.kids[1].is_one_trace() => None,
            _ => self.sides().find_map(|(side, value)| {
                let is_solved = side.as_var() == Some(var) && !value.mentions(var);
                (is_solved && value.size <= MAX_DEFINITION).then(|| value.clone())
            }),
        }
    }

    /// A trace, and factors that it is the concatenation of, and the one place of `var` among them.
    fn factor_place(&self, var: Var) -> Option<(&Expr, &[Expr], usize)> {
        self.sides().filter(|(trace, _)| var.sort.is_trace() && !trace.mentions(var)).find_map(
            |(trace, set)| {
                let factors = set.parts(Op::Concat);
                let place = only_mention(factors, var)?;
                factors[place].as_var().map(|_| (trace, factors, place))
            },
        )
    }

    /// Whether in each of its cases, `var` can be eliminated.
    pub fn determines(&self, var: Var) -> bool {
        with_stack(|| match self.op {
            Op::And => self.kids.iter().any(|kid| kid.determines(var)),
            Op::Or => self.kids.iter().all(|kid| kid.determines(var)),
            _ => self.definition_of(var).is_some() || self.factor_place(var).is_some(),
        })
    }

    /// This formula as a set that holds `subject`, a variable or a trace, just if it is true.
    pub fn set_of(&self, subject: &Expr) -> Expr {
        let mentions = |part: &Expr| subject.as_var().is_some_and(|var| part.mentions(var));
        if subject.as_var().is_some() && !mentions(self) {
            return self.clone();
        }
        let known = with_stack(|| match self.op {
            Op::Not | Op::And | Op::Or => {
                Some(Expr::make(self.op.clone(), self.kids.iter().map(|kid| kid.set_of(subject)).collect()))
            }
            Op::Exists(sort) if !sort.is_trace() => {
                let (var, body) = self.open();
                Some(Expr::exists(var, &body.set_of(subject)))
            }
            Op::Member => self.sides().filter(|(_, set)| !mentions(set)).find_map(|(trace, set)| match trace
                .parts(Op::Concat)
            {
                [whole] if whole == subject => Some(set.clone()),
                [word, rest] if rest == subject && word.as_word().is_some() => {
                    Some(word.with(Op::Quotient, set))
                }
                _ => None,
            }),
            _ => None,
        });
        known.unwrap_or_else(|| match subject.as_var() {
            Some(var) => Expr::bind(Op::Such(var.sort), var, self),
            None => self.clone(),
        })
    }
}

fn only_mention(parts: &[Expr], var: Var) -> Option<usize> {
    let mut places = (0..parts.len()).filter(|&place| parts[place].mentions(var));
    places.next().filter(|_| places.next().is_none())
}

fn with_part(parts: &[Expr], place: usize, part: Expr) -> Vec<Expr> {
    let mut parts = parts.to_vec();
    parts[place] = part;
    parts
}

/// That some `var` meets all of `parts`, said without a quantifier over it at the root.
fn eliminated(var: Var, parts: &[Expr]) -> Option<Expr> {
    let changing = |place, part: Expr| Expr::all(with_part(parts, place, part));
    let at = |value: Expr| Expr::all(parts.iter().map(|part| part.substitute(var, &value)));
    if let Some(value) = parts.iter().find_map(|part| part.definition_of(var)) {
        return Some(at(value));
    }
    // An equation with a constant on its other side is a quotient, and better read as part of the set.
    let places = parts.iter().enumerate().filter_map(|(place, part)| Some((place, part.factor_place(var)?)));
    if let Some((place, (trace, factors, factor))) = places.min_by_key(|(_, (trace, ..))| trace.is_value()) {
        let set = changing(place, true.into()).set_of(&var.into());
        return Some(trace.within(&Expr::concat(with_part(factors, factor, set))));
    }
    if let Some(pushed) = pushed_into_factor(var, parts) {
        return Some(pushed);
    }
    match var.sort {
        Sort::Unit => return Some(at(Expr::leaf(Op::Unit))),
        Sort::Bool => return Some(at(true.into()).or(&at(false.into()))),
        _ => {}
    }
    parts.iter().enumerate().find_map(|(place, part)| match part.op {
        Op::Or if part.determines(var) => {
            Some(Expr::any(part.kids.iter().map(|case| Expr::exists(var, &changing(place, case.clone())))))
        }
        Op::Exists(_) if var.sort.is_trace() => {
            let (inner, body) = part.open();
            body.determines(var).then(|| Expr::exists(inner, &Expr::exists(var, &changing(place, body))))
        }
        _ => None,
    })
}

/// A variable that matters to one factor is quantified there, which keeps a row of choices linear.
fn pushed_into_factor(var: Var, parts: &[Expr]) -> Option<Expr> {
    let [part] = parts else { return None };
    match (&part.op, &part.kids[..]) {
        _ if var.sort.is_trace() => None,
        (Op::Member, [trace, set]) => {
            Some(trace.within(&pushed_into_factor(var, std::slice::from_ref(set))?))
        }
        (Op::Concat, factors) => {
            let place = only_mention(factors, var)?;
            Some(Expr::concat(with_part(factors, place, Expr::exists(var, &factors[place]))))
        }
        _ => None,
    }
}
