//! Builds trees in a simple form: constants are folded, negation is pushed inwards, and membership is
//! split over the Boolean operations. Every step keeps the meaning.

use super::expr::{Expr, Op, Sort, Var};
use super::trace::Trace;
use crate::term::with_stack;
use rustc_hash::FxHashSet;

/// A power of a word is written out up to this length.
const MAX_SPELLED: usize = 10_000;

impl Expr {
    /// A node that binds nothing.
    pub fn make(op: Op, kids: Vec<Expr>) -> Expr {
        match (&op, &kids[..]) {
            (Op::And, _) => Expr::all(kids),
            (Op::Or, _) => Expr::any(kids),
            (Op::Add, _) => Expr::sum(kids),
            (Op::Concat, _) => Expr::concat(kids),
            (Op::Not, [operand]) => operand.not(),
            (Op::Member, [trace, set]) => trace.within(set),
            (Op::Call, [predicate, arguments @ ..]) => Expr::call(predicate, arguments),
            _ => folded(&op, &kids).unwrap_or_else(|| Expr::raw(op, kids)),
        }
    }

    /// A node that binds `var`.
    pub fn binder(op: Op, var: Var, body: Expr) -> Expr {
        match op {
            Op::Exists(_) => Expr::exists(var, &body),
            Op::Such(_) => body.set_of(&var.into()),
            Op::Fix { .. } if !body.mentions(var) => body,
            _ => Expr::bind(op, var, &body),
        }
    }

    pub fn lambda(parameters: &[Var], body: Expr) -> Expr {
        parameters.iter().rev().fold(body, |body, &var| Expr::bind(Op::Lambda(var.sort), var, &body))
    }

    pub fn call(predicate: &Expr, arguments: &[Expr]) -> Expr {
        if let Op::Fix { .. } | Op::Var(Var { sort: Sort::Predicate, .. }) = predicate.op {
            return Expr::raw(Op::Call, [std::slice::from_ref(predicate), arguments].concat());
        }
        let (parameters, body) = predicate.open_parameters();
        body.substitute_all(&parameters.into_iter().zip(arguments.iter().cloned()).collect::<Vec<_>>())
    }

    pub fn not(&self) -> Expr {
        let negated = || with_stack(|| self.kids.iter().map(Expr::not).collect::<Vec<_>>());
        match self.op {
            Op::Bool(truth) => (!truth).into(),
            Op::Not => self.kids[0].clone(),
            Op::And => Expr::any(negated()),
            Op::Or => Expr::all(negated()),
            _ => Expr::raw(Op::Not, vec![self.clone()]),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        junction(Op::And, true, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        junction(Op::Or, false, parts)
    }

    pub fn and(&self, other: &Expr) -> Expr {
        Expr::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Expr) -> Expr {
        Expr::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Expr) -> Expr {
        if self == other { true.into() } else { self.not().or(other) }
    }

    /// The binary operation `op` on this and `other`.
    pub fn with(&self, op: Op, other: &Expr) -> Expr {
        Expr::make(op, vec![self.clone(), other.clone()])
    }

    pub fn below(&self, other: &Expr) -> Expr {
        other.with(Op::AtMost, self).not()
    }

    pub fn minus(&self, other: &Expr) -> Expr {
        self.with(Op::Add, &Expr::from(-1).with(Op::Multiply, other))
    }

    pub fn sum(parts: Vec<Expr>) -> Expr {
        let (mut terms, mut constant) = (Vec::new(), 0i64);
        for part in parts.iter().flat_map(|part| part.parts(Op::Add)) {
            match part.as_int().and_then(|number| constant.checked_add(number)) {
                Some(total) => constant = total,
                None => terms.push(part.clone()),
            }
        }
        if constant != 0 || terms.is_empty() {
            terms.push(constant.into());
        }
        if terms.len() == 1 { terms.remove(0) } else { Expr::raw(Op::Add, terms) }
    }

    pub fn empty_word() -> Expr {
        Trace::default().into()
    }

    /// Conditions on the factors become conditions on the whole.
    pub fn concat(parts: Vec<Expr>) -> Expr {
        let (mut conditions, mut factors) = (Vec::new(), Vec::<Expr>::new());
        for part in &parts {
            let (sets, tests): (Vec<Expr>, _) = part.parts(Op::And).iter().cloned().partition(|it| it.is_set);
            conditions.extend(tests);
            for factor in Expr::all(sets).parts(Op::Concat) {
                match (factors.last().and_then(Expr::as_word), factor.as_trace()) {
                    (_, Some(trace)) if *trace == Trace::default() => {}
                    (Some(word), Some(trace)) => {
                        let joined = Trace::lasso(&[word, &trace.stem].concat(), &trace.turn);
                        factors.pop();
                        factors.push(joined.into());
                    }
                    _ => factors.push(factor.clone()),
                }
            }
        }
        conditions.push(match factors.len() {
            0 => Expr::empty_word(),
            1 => factors.remove(0),
            _ => Expr::raw(Op::Concat, factors),
        });
        Expr::all(conditions)
    }

    /// That this trace is in `set`.
    pub fn within(&self, set: &Expr) -> Expr {
        with_stack(|| match set.op {
            _ if !set.is_set => set.clone(),
            _ if self == set => true.into(),
            Op::Trace(_) if self.as_trace().is_some() => false.into(),
            Op::Not | Op::And | Op::Or => {
                Expr::make(set.op.clone(), set.kids.iter().map(|kid| self.within(kid)).collect())
            }
            Op::Exists(_) => {
                let (var, body) = set.open();
                Expr::exists(var, &self.within(&body))
            }
            Op::Such(_) => set.at(self),
            Op::Quotient => set.kids[0].with(Op::Concat, self).within(&set.kids[1]),
            _ => Expr::raw(Op::Member, vec![self.clone(), set.clone()]),
        })
    }
}

fn junction(op: Op, unit: bool, parts: impl IntoIterator<Item = Expr>) -> Expr {
    let (mut kept, mut seen) = (Vec::new(), FxHashSet::default());
    for part in parts {
        for part in part.parts(op.clone()) {
            if part.is(!unit) {
                return part.clone();
            }
            if !part.is(unit) && seen.insert(part.clone()) {
                kept.push(part.clone());
            }
        }
    }
    match kept.len() {
        0 => unit.into(),
        1 => kept.remove(0),
        _ if kept.iter().any(|part| part.op == Op::Not && seen.contains(&part.kids[0])) => (!unit).into(),
        _ => Expr::raw(op, kept),
    }
}

/// An overflow or a division by zero is left as it is, for the solver.
fn folded(op: &Op, kids: &[Expr]) -> Option<Expr> {
    let (first, last) = (kids.first()?, kids.last()?);
    let numbers = first.as_int().zip(last.as_int());
    let is_trivial = first.is(false) || first.as_word().is_some_and(<[_]>::is_empty);
    Some(match op {
        Op::Multiply if first.as_int() == Some(1) => last.clone(),
        Op::Multiply => numbers.and_then(|(left, right)| left.checked_mul(right))?.into(),
        Op::Divide => numbers.and_then(|(left, right)| left.checked_div(right))?.into(),
        Op::Remainder if last.as_int() == Some(1) => 0.into(),
        Op::Remainder => numbers.and_then(|(left, right)| left.checked_rem(right))?.into(),
        Op::Equal | Op::AtMost if first == last => true.into(),
        Op::AtMost => numbers.map(|(left, right)| left <= right)?.into(),
        Op::Equal => match (&first.op, &last.op) {
            (&Op::Bool(truth), _) => {
                if truth {
                    last.clone()
                } else {
                    last.not()
                }
            }
            (_, Op::Bool(_)) => last.with(Op::Equal, first),
            _ => (first.is_value() && last.is_value()).then_some(false)?.into(),
        },
        Op::If if first.is(true) || kids[1] == *last => kids[1].clone(),
        Op::If if first.is(false) => last.clone(),
        Op::Star if is_trivial => Expr::empty_word(),
        Op::Omega if is_trivial => false.into(),
        Op::Omega => Trace::lasso(&[], first.as_word()?).into(),
        Op::Power if first.as_word().is_some_and(<[_]>::is_empty) => first.clone(),
        Op::Power => match usize::try_from(last.as_int()?) {
            Err(_) | Ok(0) => Expr::empty_word(),
            Ok(1) => first.clone(),
            Ok(count) => {
                let word = first.as_word().filter(|word| word.len().saturating_mul(count) <= MAX_SPELLED)?;
                Trace::word(word.repeat(count)).into()
            }
        },
        Op::Quotient if is_trivial || !last.is_set => last.clone(),
        _ => return None,
    })
}
