//! Random well-typed programs for both implementations to work on.

use crate::native::{Term, Type, app, arrow};
use fastrand::Rng;
use std::rc::Rc;

/// The sum of `count` closed terms of type `int`, each of 20 to 60 nodes and free of errors.
pub fn sum_of_terms(rng: &mut Rng, count: usize) -> Term {
    if count > 1 {
        return app(app(Term::Plus, sum_of_terms(rng, count / 2)), sum_of_terms(rng, count - count / 2));
    }
    std::iter::repeat_with(|| term(rng, &Type::Int, &mut Vec::new(), 5))
        .find(|term| (20..=60).contains(&term.size()) && term.evaluate(&mut 0).is_some())
        .expect("the supply is endless")
}

fn any_type(rng: &mut Rng) -> Type {
    match rng.u8(..5) {
        0 | 1 => Type::Int,
        2 | 3 => Type::List,
        _ => arrow(any_type(rng), any_type(rng)),
    }
}

fn term(rng: &mut Rng, wanted: &Type, context: &mut Vec<Type>, depth: u32) -> Term {
    let (choice, below) = (if depth == 0 { 0 } else { rng.u8(..5) }, depth.saturating_sub(1));
    let variables: Vec<usize> = (0..context.len()).filter(|&name| context[name] == *wanted).collect();
    let mut part = |rng: &mut Rng, wanted: &Type| term(rng, wanted, context, below);
    match (choice, wanted) {
        (0, _) if !variables.is_empty() => Term::Variable(variables[rng.usize(..variables.len())] as u32),
        (0, Type::Int) => Term::Number(rng.i64(0..10)),
        (0, Type::List) => Term::Nil,
        (1 | 2, _) => {
            let argument = any_type(rng);
            app(part(rng, &arrow(argument.clone(), wanted.clone())), part(rng, &argument))
        }
        (3, Type::Int) => app(app(Term::Plus, part(rng, wanted)), part(rng, wanted)),
        (3, Type::List) => app(app(Term::Cons, part(rng, &Type::Int)), part(rng, wanted)),
        (_, Type::Int) => app(Term::Head, part(rng, &Type::List)),
        (_, Type::List) => app(Term::Tail, part(rng, wanted)),
        (_, Type::Arrow(parts)) => {
            context.push(parts.0.clone());
            let body = term(rng, &parts.1, context, below);
            context.pop();
            Term::Fun(Rc::new((context.len() as u32, parts.0.clone(), body)))
        }
    }
}
