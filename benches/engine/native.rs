//! stlc written directly in Rust: the speed limit for the engine. Like the rules, it looks names up
//! in a list and evaluates by substitution.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    List,
    Arrow(Rc<(Type, Type)>),
}

pub fn arrow(from: Type, to: Type) -> Type {
    Type::Arrow(Rc::new((from, to)))
}

#[derive(Clone)]
pub enum Term {
    Variable(u32),
    Number(i64),
    Plus,
    Nil,
    Cons,
    Head,
    Tail,
    Fun(Rc<(u32, Type, Term)>),
    App(Rc<(Term, Term)>),
}

pub fn app(operator: Term, argument: Term) -> Term {
    Term::App(Rc::new((operator, argument)))
}

pub struct Checker {
    context: Vec<(u32, Type)>,
    plus: Type,
    cons: Type,
    head: Type,
    tail: Type,
}

impl Checker {
    pub fn new() -> Checker {
        Checker {
            context: Vec::new(),
            plus: arrow(Type::Int, arrow(Type::Int, Type::Int)),
            cons: arrow(Type::Int, arrow(Type::List, Type::List)),
            head: arrow(Type::List, Type::Int),
            tail: arrow(Type::List, Type::List),
        }
    }

    pub fn type_of(&mut self, term: &Term) -> Option<Type> {
        Some(match term {
            Term::Variable(name) => self.context.iter().rev().find(|(bound, _)| bound == name)?.1.clone(),
            Term::Number(_) => Type::Int,
            Term::Nil => Type::List,
            Term::Plus => self.plus.clone(),
            Term::Cons => self.cons.clone(),
            Term::Head => self.head.clone(),
            Term::Tail => self.tail.clone(),
            Term::Fun(fun) => {
                self.context.push((fun.0, fun.1.clone()));
                let result = self.type_of(&fun.2);
                arrow(self.context.pop()?.1, result?)
            }
            Term::App(parts) => {
                let Type::Arrow(operator) = self.type_of(&parts.0)? else { return None };
                (self.type_of(&parts.1)? == operator.0).then(|| operator.1.clone())?
            }
        })
    }
}

impl Term {
    /// Variables, constants, applications and functions.
    pub fn size(&self) -> usize {
        match self {
            Term::Fun(fun) => 1 + fun.2.size(),
            Term::App(parts) => 1 + parts.0.size() + parts.1.size(),
            _ => 1,
        }
    }

    /// `value` is closed, so nothing can be captured.
    fn substitute(&self, name: u32, value: &Term) -> Term {
        match self {
            Term::Variable(found) if *found == name => value.clone(),
            Term::Fun(fun) if fun.0 != name => {
                Term::Fun(Rc::new((fun.0, fun.1.clone(), fun.2.substitute(name, value))))
            }
            Term::App(parts) => app(parts.0.substitute(name, value), parts.1.substitute(name, value)),
            _ => self.clone(),
        }
    }

    /// The value of a closed, well-typed term, or `None` for `error`. Contractions are counted.
    pub fn evaluate(&self, steps: &mut u64) -> Option<Term> {
        let Term::App(parts) = self else { return Some(self.clone()) };
        let (operator, argument) = (parts.0.evaluate(steps)?, parts.1.evaluate(steps)?);
        let contracted = match (&operator, &argument) {
            (Term::Fun(fun), _) => fun.2.substitute(fun.0, &argument).evaluate(steps)?,
            (Term::App(partial), Term::Number(right)) => match &**partial {
                (Term::Plus, Term::Number(left)) => Term::Number(left + right),
                _ => return None,
            },
            (Term::Head, Term::App(pair)) => match &pair.0 {
                Term::App(partial) => partial.1.clone(),
                _ => return None,
            },
            (Term::Tail, Term::App(pair)) => pair.1.clone(),
            (Term::Head | Term::Tail, _) => return None,
            _ => return Some(app(operator, argument)),
        };
        *steps += 1;
        Some(contracted)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int => f.write_str("int"),
            Type::List => f.write_str("list"),
            Type::Arrow(parts) => write!(f, "({} -> {})", parts.0, parts.1),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Variable(name) => write!(f, "v{name}"),
            Term::Number(number) => write!(f, "{number}"),
            Term::Plus => f.write_str("+"),
            Term::Nil => f.write_str("nil"),
            Term::Cons => f.write_str("cons"),
            Term::Head => f.write_str("hd"),
            Term::Tail => f.write_str("tl"),
            Term::Fun(fun) => write!(f, "(fun v{} : {}. {})", fun.0, fun.1, fun.2),
            Term::App(parts) => write!(f, "({} {})", parts.0, parts.1),
        }
    }
}
