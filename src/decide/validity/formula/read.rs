//! Reads a calculus's term as a formula, by the `means` annotations of its productions, and checks its
//! sorts.

use super::expr::{Expr, Op, Sort, Var};
use super::samples::default_value;
use super::trace::{Letter, Trace};
use crate::calculus::{Meaning, Role, Syntax};
use crate::term::{Name, Shape, Symbol, Term, with_stack};

/// A formula may have this many nodes, counting a shared part each time.
const MAX_NODES: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HintKind {
    Invariant,
    Rank,
    Region,
}

/// A suggestion about any fixpoint with these parameters. It is checked before it is used.
#[derive(Clone)]
pub struct Hint {
    pub kind: HintKind,
    /// The sort of the trace, and then those of the other parameters.
    pub sorts: Vec<Sort>,
    /// A function of the other parameters.
    pub function: Expr,
}

/// A formula whose free variables are universal, and the names that a witness needs.
pub struct Question {
    pub formula: Expr,
    pub hints: Vec<Hint>,
    /// The variables of the outermost universal quantifiers.
    pub universals: Vec<(Symbol, Var)>,
    /// The free predicate variables, each with the sorts of its arguments.
    pub predicates: Vec<(Name, Var, Vec<Sort>)>,
    /// The event of each letter but the first.
    pub events: Vec<Name>,
    /// The constants that are numbered from zero.
    pub constants: Vec<Term>,
}

/// Why a term is no formula.
type Read<T> = Result<T, String>;

struct Reader<'s> {
    syntax: &'s Syntax,
    question: Question,
    /// The enclosing binders, innermost last. A predicate has the sorts of its arguments.
    scope: Vec<(Var, Vec<Sort>)>,
    nodes: usize,
}

/// With `frees_universals`, the outermost universal quantifiers are left out.
pub fn read(syntax: &Syntax, term: &Term, frees_universals: bool) -> Read<Question> {
    let question = Question {
        formula: true.into(),
        hints: Vec::new(),
        universals: Vec::new(),
        predicates: Vec::new(),
        events: Vec::new(),
        constants: Vec::new(),
    };
    let mut reader = Reader { syntax, question, scope: Vec::new(), nodes: 0 };
    let formula = if frees_universals { reader.claim(term)? } else { reader.sorted(term, Sort::Bool)? };
    Ok(Question { formula, ..reader.question })
}

fn ill_sorted<T>(what: &str) -> Read<T> {
    Err(format!("the formula is ill sorted: {what}"))
}

fn position_in<T: PartialEq + Clone>(known: &mut Vec<T>, item: &T) -> usize {
    known.iter().position(|other| other == item).unwrap_or_else(|| {
        known.push(item.clone());
        known.len() - 1
    })
}

/// Takes out the first trace, which is what a predicate is a set of. Without one, it is the empty word.
fn subject_first(mut arguments: Vec<(Expr, Sort)>) -> ((Expr, Sort), Vec<Expr>) {
    let place = arguments.iter().position(|(_, sort)| sort.is_trace());
    let subject = place.map_or_else(|| (Expr::empty_word(), Sort::Word), |place| arguments.remove(place));
    (subject, arguments.into_iter().map(|(argument, _)| argument).collect())
}

impl Reader<'_> {
    /// The first node within `term` that is more than its only field, and its meaning if it is a production.
    fn head<'t>(&mut self, mut term: &'t Term) -> Read<(&'t Term, Option<Meaning>)> {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Err("the formula is too large".to_owned());
        }
        while let Some(form) = term.form().map(|form| &self.syntax[form]) {
            let is_entry = matches!(form.role, Role::Entry(_)) && form.fields.len() == 1;
            term = match form.meaning {
                Some(Meaning::Itself) => &term.kids()[0],
                None if is_entry || form.is_injection() => &term.kids()[0],
                None => return Err(format!("`{}` ({}) has no `means` annotation", form.text(), form.place)),
                meaning => return Ok((term, meaning)),
            };
        }
        Ok((term, None))
    }

    fn sort(&mut self, term: &Term) -> Read<Sort> {
        Ok(match self.head(term)?.1 {
            Some(Meaning::Unit) => Sort::Unit,
            Some(Meaning::Booleans) => Sort::Bool,
            Some(Meaning::Integers) => Sort::Int,
            Some(Meaning::Constants) => Sort::Constant,
            Some(Meaning::Words) => Sort::Word,
            Some(Meaning::Streams) => Sort::Stream,
            _ => return ill_sorted("a sort is needed"),
        })
    }

    /// Reads the body of `binder`, in which the bound name is `var`.
    fn under<T>(
        &mut self,
        binder: &Term,
        var: (Var, Vec<Sort>),
        read: impl FnOnce(&mut Self, &Term) -> Read<T>,
    ) -> Read<T> {
        self.scope.push(var);
        let result = read(self, &binder.kids()[0]);
        self.scope.pop();
        result
    }

    fn claim(&mut self, term: &Term) -> Read<Expr> {
        let (term, meaning) = self.head(term)?;
        with_stack(|| match (meaning, term.kids()) {
            (Some(Meaning::Forall), [sort, binder]) => {
                let var = Var::fresh(self.sort(sort)?);
                if let Some(Shape::Bind(name)) = binder.shape() {
                    self.question.universals.push((name.clone(), var));
                }
                self.under(binder, (var, Vec::new()), Self::claim)
            }
            (Some(Meaning::Implies), [premise, claim]) => {
                Ok(self.sorted(premise, Sort::Bool)?.implies(&self.claim(claim)?))
            }
            (Some(Meaning::Hinted), [claim, hint]) => self.hint(hint).and_then(|()| self.claim(claim)),
            _ => self.sorted(term, Sort::Bool),
        })
    }

    fn sorted(&mut self, term: &Term, wanted: Sort) -> Read<Expr> {
        match with_stack(|| self.term(term))? {
            (expr, sort) if sort == wanted => Ok(expr),
            (_, sort) => ill_sorted(&format!("{sort:?} stands where {wanted:?} is needed").to_lowercase()),
        }
    }

    fn trace(&mut self, term: &Term) -> Read<(Expr, Sort)> {
        let (trace, sort) = with_stack(|| self.term(term))?;
        if sort.is_trace() { Ok((trace, sort)) } else { ill_sorted("a trace is needed") }
    }

    fn term(&mut self, term: &Term) -> Read<(Expr, Sort)> {
        let (term, Some(meaning)) = self.head(term)? else { return self.atom(term) };
        let kids = term.kids();
        Ok(match meaning {
            Meaning::Unit => (Expr::leaf(Op::Unit), Sort::Unit),
            Meaning::Constant => {
                let mut is_closed = true;
                term.rewrite(0, &mut |part, _| {
                    is_closed &= !matches!(part, Term::Bound(_));
                    None
                });
                if !is_closed {
                    return ill_sorted("a constant has a variable in it");
                }
                let number = position_in(&mut self.question.constants, term);
                (Expr::leaf(Op::Constant(number as i64)), Sort::Constant)
            }
            Meaning::EmptyWord => (Expr::empty_word(), Sort::Word),
            Meaning::Word => (Trace::word(self.letters(&kids[0])?).into(), Sort::Word),
            Meaning::Lasso => match (self.letters(&kids[0])?, self.letters(&kids[1])?) {
                (_, turn) if turn.is_empty() => return ill_sorted("a lasso repeats nothing"),
                (stem, turn) => (Trace::lasso(&stem, &turn).into(), Sort::Stream),
            },
            Meaning::Concatenate => {
                let (first, (rest, sort)) = (self.sorted(&kids[0], Sort::Word)?, self.trace(&kids[1])?);
                (first.with(Op::Concat, &rest), sort)
            }
            Meaning::Negate => (Expr::from(0).minus(&self.sorted(&kids[0], Sort::Int)?), Sort::Int),
            Meaning::Add => (self.operation(Op::Add, kids, Sort::Int)?, Sort::Int),
            Meaning::Multiply => (self.operation(Op::Multiply, kids, Sort::Int)?, Sort::Int),
            Meaning::Divide => (self.operation(Op::Divide, kids, Sort::Int)?, Sort::Int),
            Meaning::Remainder => (self.operation(Op::Remainder, kids, Sort::Int)?, Sort::Int),
            Meaning::Subtract => {
                (self.sorted(&kids[0], Sort::Int)?.minus(&self.sorted(&kids[1], Sort::Int)?), Sort::Int)
            }
            _ => (self.formula(meaning, kids)?, Sort::Bool),
        })
    }

    fn atom(&mut self, term: &Term) -> Read<(Expr, Sort)> {
        match *self.head(term)?.0 {
            Term::Int(number) => Ok((number.into(), Sort::Int)),
            Term::Bound(index) => match self.scope.iter().rev().nth(index as usize) {
                Some((Var { sort: Sort::Unit, .. }, _)) => Ok((Expr::leaf(Op::Unit), Sort::Unit)),
                Some(&(var, _)) if var.sort != Sort::Predicate => Ok((var.into(), var.sort)),
                _ => ill_sorted("a predicate stands for a term"),
            },
            Term::Name(ref name) => {
                Err(format!("nothing gives the sort of the free variable `{}`", name.text))
            }
            _ => ill_sorted("a term is needed"),
        }
    }

    fn operation<'t>(&mut self, op: Op, kids: impl IntoIterator<Item = &'t Term>, sort: Sort) -> Read<Expr> {
        Ok(Expr::make(op, kids.into_iter().map(|kid| self.sorted(kid, sort)).collect::<Read<_>>()?))
    }

    fn formula(&mut self, meaning: Meaning, kids: &[Term]) -> Read<Expr> {
        Ok(match meaning {
            Meaning::True | Meaning::False => (meaning == Meaning::True).into(),
            Meaning::Not => self.operation(Op::Not, kids, Sort::Bool)?,
            Meaning::And => self.operation(Op::And, kids, Sort::Bool)?,
            Meaning::Or => self.operation(Op::Or, kids, Sort::Bool)?,
            Meaning::Implies => {
                self.sorted(&kids[0], Sort::Bool)?.implies(&self.sorted(&kids[1], Sort::Bool)?)
            }
            Meaning::AtMost => self.operation(Op::AtMost, kids, Sort::Int)?,
            Meaning::Greater => self.operation(Op::AtMost, kids, Sort::Int)?.not(),
            Meaning::AtLeast => self.operation(Op::AtMost, kids.iter().rev(), Sort::Int)?,
            Meaning::Less => self.operation(Op::AtMost, kids.iter().rev(), Sort::Int)?.not(),
            Meaning::Equal => {
                let (left, sort) = with_stack(|| self.term(&kids[0]))?;
                let right = self.sorted(&kids[1], sort)?;
                match sort {
                    Sort::Unit => true.into(),
                    Sort::Word | Sort::Stream => left.within(&right),
                    _ => left.with(Op::Equal, &right),
                }
            }
            Meaning::Forall | Meaning::Exists => {
                let var = Var::fresh(self.sort(&kids[0])?);
                let body =
                    self.under(&kids[1], (var, Vec::new()), |this, body| this.sorted(body, Sort::Bool))?;
                if meaning == Meaning::Forall { Expr::forall(var, &body) } else { Expr::exists(var, &body) }
            }
            Meaning::Member => {
                let (trace, sort) = self.trace(&kids[0])?;
                trace.within(&self.language(&kids[1], sort)?)
            }
            Meaning::Apply => self.application(&kids[0], &kids[1])?,
            Meaning::Hinted => self.hint(&kids[1]).and_then(|()| self.sorted(&kids[0], Sort::Bool))?,
            _ => return ill_sorted("a term or formula is needed"),
        })
    }

    fn letter(&mut self, term: &Term) -> Read<Letter> {
        let Term::Name(name) = self.head(term)?.0 else { return ill_sorted("an event is needed") };
        Ok(1 + position_in(&mut self.question.events, name) as Letter)
    }

    fn letters(&mut self, list: &Term) -> Read<Vec<Letter>> {
        match list.shape() {
            Some(Shape::List) => list.entries().map(|entry| self.letter(entry)).collect(),
            _ if *list == Term::Empty => Ok(Vec::new()),
            _ => ill_sorted("a list of events is needed"),
        }
    }

    fn language(&mut self, term: &Term, sort: Sort) -> Read<Expr> {
        let (term, meaning) = self.head(term)?;
        let mut part = |index: usize, sort| with_stack(|| self.language(&term.kids()[index], sort));
        Ok(match (meaning, sort) {
            (Some(Meaning::True), _) => true.into(),
            (Some(Meaning::False), _) => false.into(),
            (Some(Meaning::Not), _) => part(0, sort)?.not(),
            (Some(Meaning::And), _) => part(0, sort)?.and(&part(1, sort)?),
            (Some(Meaning::Or), _) => part(0, sort)?.or(&part(1, sort)?),
            (Some(Meaning::Concatenate), _) => part(0, Sort::Word)?.with(Op::Concat, &part(1, sort)?),
            (Some(Meaning::Omega), Sort::Stream) => Expr::make(Op::Omega, vec![part(0, Sort::Word)?]),
            (Some(Meaning::Star), Sort::Word) => Expr::make(Op::Star, vec![part(0, sort)?]),
            (Some(Meaning::Plus), Sort::Word) => {
                let once = part(0, sort)?;
                once.with(Op::Concat, &Expr::make(Op::Star, vec![once.clone()]))
            }
            (Some(Meaning::Power), Sort::Word) => {
                part(0, sort)?.with(Op::Power, &self.sorted(&term.kids()[1], Sort::Int)?)
            }
            (None, Sort::Word) => Trace::word(vec![self.letter(term)?]).into(),
            (Some(Meaning::EmptyWord | Meaning::Word | Meaning::Lasso), _) => self.sorted(term, sort)?,
            (_, Sort::Word) => return ill_sorted("a language of finite traces is needed"),
            _ => return ill_sorted("a language of infinite traces is needed"),
        })
    }

    /// Reads parameters and a body of the given sort, as a set of its first trace.
    fn abstraction(&mut self, term: &Term, sort: Sort) -> Read<Abstraction> {
        let (outer, mut body) = (self.scope.len(), term);
        while let (parameter, Some(Meaning::Parameter)) = self.head(body)? {
            let var = Var::fresh(self.sort(&parameter.kids()[0])?);
            self.scope.push((var, Vec::new()));
            body = &parameter.kids()[1].kids()[0];
        }
        let body = self.sorted(body, sort)?;
        let variables: Vec<(Expr, Sort)> =
            self.scope.drain(outer..).map(|(var, _)| (var.into(), var.sort)).collect();
        let sorts = variables.iter().map(|&(_, sort)| sort).collect();
        let ((subject, of), others) = subject_first(variables);
        let parameters = others.iter().filter_map(Expr::as_var).collect();
        Ok(Abstraction { sorts, of, parameters, set: body.set_of(&subject) })
    }

    fn hint(&mut self, term: &Term) -> Read<()> {
        let (term, meaning) = self.head(term)?;
        let (kind, sort) = match meaning {
            Some(Meaning::Invariant) => (HintKind::Invariant, Sort::Bool),
            Some(Meaning::Region) => (HintKind::Region, Sort::Bool),
            Some(Meaning::Rank) => (HintKind::Rank, Sort::Int),
            _ => return ill_sorted("a hint is needed"),
        };
        let Abstraction { of, parameters, set, .. } = self.abstraction(&term.kids()[0], sort)?;
        if kind != HintKind::Invariant && set.is_set {
            return ill_sorted("a rank or region depends on the trace");
        }
        let sorts = [of].into_iter().chain(parameters.iter().map(|var| var.sort)).collect();
        self.question.hints.push(Hint { kind, sorts, function: Expr::lambda(&parameters, set) });
        Ok(())
    }

    fn application(&mut self, predicate: &Term, list: &Term) -> Read<Expr> {
        if list.shape() != Some(Shape::List) && *list != Term::Empty {
            return ill_sorted("a list of arguments is needed");
        }
        let arguments =
            list.entries().map(|entry| with_stack(|| self.term(entry))).collect::<Read<Vec<_>>>()?;
        let sorts: Vec<Sort> = arguments.iter().map(|&(_, sort)| sort).collect();
        let ((subject, _), mut arguments) = subject_first(arguments);
        let (predicate, declared) = match self.head(predicate)? {
            (&Term::Bound(index), _) => match self.scope.iter().rev().nth(index as usize) {
                Some((var, declared)) if var.sort == Sort::Predicate => ((*var).into(), declared.clone()),
                _ => return ill_sorted("a term stands for a predicate"),
            },
            (Term::Name(name), _) => {
                let known = &mut self.question.predicates;
                let place = known.iter().position(|(other, ..)| other == name).unwrap_or_else(|| {
                    known.push((name.clone(), Var::fresh(Sort::Predicate), sorts.clone()));
                    known.len() - 1
                });
                (known[place].1.into(), known[place].2.clone())
            }
            (fixpoint, Some(meaning @ (Meaning::Least | Meaning::Greatest))) => {
                let own = Var::fresh(Sort::Predicate);
                let read = |this: &mut Self, body: &Term| this.abstraction(body, Sort::Bool);
                let definition = self.under(&fixpoint.kids()[0], (own, sorts.clone()), read)?;
                if definition.set.polarities(&own.into())[1] {
                    return Err("a fixpoint's own predicate occurs negatively in it".to_owned());
                }
                let Abstraction { sorts, of, parameters, set } = definition;
                let set = without_idle_arguments(own, &parameters, &set, &mut arguments);
                let op = Op::Fix { greatest: meaning == Meaning::Greatest, of };
                (Expr::binder(op, own, Expr::lambda(&parameters, set)), sorts)
            }
            _ => return ill_sorted("a predicate is needed"),
        };
        if declared != sorts {
            return ill_sorted("the arguments of a predicate do not fit its parameters");
        }
        Ok(subject.within(&Expr::call(&predicate, &arguments)))
    }
}

struct Abstraction {
    /// Those of all parameters, as written.
    sorts: Vec<Sort>,
    /// That of the trace.
    of: Sort,
    parameters: Vec<Var>,
    set: Expr,
}

/// Passes a constant for each parameter that affects nothing but such parameters, as a counter does.
fn without_idle_arguments(own: Var, parameters: &[Var], set: &Expr, outer: &mut [Expr]) -> Expr {
    let mut idle = parameters.to_vec();
    loop {
        let passed = |var: &Var| if idle.contains(var) { default_value(var.sort) } else { (*var).into() };
        let call = Expr::call(&own.into(), &parameters.iter().map(passed).collect::<Vec<_>>());
        let sliced = set.substitute(own, &Expr::lambda(parameters, call));
        if idle.iter().all(|&var| !sliced.mentions(var)) {
            for (var, argument) in parameters.iter().zip(outer).filter(|(var, _)| idle.contains(var)) {
                *argument = default_value(var.sort);
            }
            return sliced;
        }
        idle.retain(|&var| !sliced.mentions(var));
    }
}
