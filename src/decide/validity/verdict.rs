//! Decides a question. Only a proof makes it valid, and only a witness that was checked refutes it.

use super::evaluate::evaluate;
use super::formula::{Expr, Letter, OTHER, Op, Question, Sort, Trace, Var, assignments, read};
use super::proof::{Branch, Method, Prover};
use crate::calculus::{Role, Syntax};
use crate::host::Deadline;
use crate::notation::show_term;
use crate::term::Term;

/// Inductions may be nested this deep.
const INDUCTIONS: u32 = 2;
/// The search for a witness tries this many values of the variables that are not traces,
const DATA_TRIED: usize = 24;
/// and this many of all variables.
const VALUES_TRIED: usize = 400;

/// What is known of a formula.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is valid, by the method of this name.
    Valid(&'static str),
    /// It is not, for the witness described.
    Refuted(String),
    /// Why it is not known.
    Unknown(String),
}

/// Whether the closed formula `term` is true, by evaluation alone.
pub fn truth(syntax: &Syntax, term: &Term, deadline: Deadline) -> Verdict {
    match read(syntax, term, false).map(|question| evaluate(&question.formula, deadline)) {
        Ok(Some(true)) => Verdict::Valid(name_of(Method::Evaluation)),
        Ok(Some(false)) => Verdict::Refuted("it evaluates to false".to_owned()),
        Ok(None) => Verdict::Unknown("a formula cannot be evaluated within the limits".to_owned()),
        Err(reason) => Verdict::Unknown(reason),
    }
}

/// Whether the formula `term` is true for every value of its free predicate variables.
pub fn validity(syntax: &Syntax, term: &Term, deadline: Deadline) -> Verdict {
    let question = match read(syntax, term, true) {
        Ok(question) => question,
        Err(reason) => return Verdict::Unknown(reason),
    };
    // Each predicate may come to stand for an event of its own.
    let prover = Prover::new(1 + (question.events.len() + question.predicates.len()) as Letter, deadline);
    Inquiry { syntax, question: &question, prover }.verdict()
}

fn name_of(method: Method) -> &'static str {
    match method {
        Method::Evaluation => "evaluation",
        Method::Automata => "automata",
        Method::Arithmetic => "arithmetic",
        Method::Induction => "induction",
    }
}

struct Inquiry<'q> {
    syntax: &'q Syntax,
    question: &'q Question,
    prover: Prover<'q>,
}

impl Inquiry<'_> {
    fn verdict(&mut self) -> Verdict {
        let formula = &self.question.formula;
        let is_recursive = formula.subterms().iter().any(|part| matches!(part.op, Op::Fix { .. }));
        for inductions in [0].into_iter().chain(is_recursive.then_some(INDUCTIONS)) {
            if self.prover.attempt(self.branch(formula.not(), inductions)) {
                return Verdict::Valid(name_of(self.prover.method));
            }
            let suspect = self.prover.suspect.take().filter(|_| self.question.predicates.is_empty());
            let obstacles = self.prover.obstacles.len();
            if let Some(refuted) = suspect.and_then(|values| self.confirmed(&[], &values, 0)) {
                return refuted;
            }
            self.prover.obstacles.truncate(obstacles);
        }
        let mut obstacles = std::mem::take(&mut self.prover.obstacles);
        if let Some(refuted) = self.predicate_choices().iter().find_map(|choice| self.searched(choice)) {
            return refuted;
        }
        if obstacles.is_empty() {
            let advice = if is_recursive { "; an invariant or a rank may help" } else { "" };
            obstacles.push(format!("an obligation is outside what is decided{advice}"));
        }
        Verdict::Unknown(format!(
            "{}\nno witness was found among {VALUES_TRIED} small values",
            obstacles.join("; ")
        ))
    }

    fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.question.universals.iter().map(|&(_, var)| var)
    }

    fn branch(&self, formula: Expr, inductions: u32) -> Branch {
        let (watched, hints) = (self.variables().map(Expr::from).collect(), self.question.hints.clone());
        Branch { formula, watched, hints, refined: Vec::new(), inductions }
    }

    /// Sets to try for the free predicates: an event of its own for each, or nothing or everything.
    fn predicate_choices(&self) -> Vec<Vec<(Var, Expr)>> {
        let (predicates, first) = (&self.question.predicates, 1 + self.question.events.len() as Letter);
        let own = predicates.iter().zip(first..).map(|((_, var, sorts), letter)| {
            let is_stream = sorts.iter().find(|sort| sort.is_trace()) == Some(&Sort::Stream);
            (*var, if is_stream { Trace::lasso(&[], &[letter]) } else { Trace::word(vec![letter]) }.into())
        });
        let constant = |truth: bool| predicates.iter().map(|(_, var, _)| (*var, truth.into())).collect();
        let mut choices = vec![own.collect(), constant(false), constant(true)];
        choices.dedup();
        choices
    }

    /// Bounded search, which can only refute.
    fn searched(&mut self, predicates: &[(Var, Expr)]) -> Option<Verdict> {
        let failure = self.question.formula.substitute_all(predicates).not();
        let all: Vec<Var> = self.variables().collect();
        let data: Vec<Var> =
            all.iter().copied().filter(|&var| !var.sort.is_trace() && failure.mentions(var)).collect();
        // With the integers fixed, the automata are often exact.
        let chosen = assignments(&data, &failure, DATA_TRIED);
        for values in [Vec::new()].into_iter().chain(chosen.into_iter().filter(|values| !values.is_empty())) {
            let mut branch = self.branch(failure.clone(), 0);
            branch.assign(&values);
            if !self.prover.attempt(branch)
                && let Some(suspect) = self.prover.suspect.take()
                && let Some(refuted) = self.confirmed(predicates, &suspect, INDUCTIONS)
            {
                return Some(refuted);
            }
        }
        let mut chosen = assignments(&all, &failure, VALUES_TRIED).into_iter();
        let found = chosen
            .find(|values| evaluate(&failure.substitute_all(values), self.prover.deadline) == Some(true))?;
        self.confirmed(predicates, &found.into_iter().map(|(_, value)| value).collect::<Vec<_>>(), 0)
    }

    /// Replays a witness by evaluation, or where that cannot tell, proves the formula false of it.
    fn confirmed(&mut self, predicates: &[(Var, Expr)], values: &[Expr], inductions: u32) -> Option<Verdict> {
        let mut branch = self.branch(self.question.formula.substitute_all(predicates), inductions);
        branch.assign(&self.variables().zip(values.iter().cloned()).collect::<Vec<_>>());
        if !values.iter().all(|value| value.is_value()) {
            return None;
        }
        let method = match evaluate(&branch.formula, self.prover.deadline) {
            Some(false) => Method::Evaluation,
            None if self.prover.attempt(branch) => self.prover.method,
            Some(true) | None => return None,
        };
        let formula = &self.question.formula;
        let variables =
            self.question.universals.iter().zip(values).filter(|((_, var), _)| formula.mentions(*var));
        let mut parts: Vec<String> =
            variables.map(|((name, _), value)| format!("{name} = {}", self.show(value))).collect();
        for ((name, ..), (_, set)) in
            self.question.predicates.iter().zip(predicates).filter(|(_, it)| formula.mentions(it.0))
        {
            let verb = if set.is_set { "true only of" } else { "always" };
            parts.push(format!("{} {verb} {}", name.text, self.show(set)));
        }
        let place = if parts.is_empty() { String::new() } else { format!(" for {}", parts.join(", ")) };
        Some(Verdict::Refuted(format!(
            "obligation witness: it is false{place} (replayed by {})",
            name_of(method)
        )))
    }

    fn show(&self, value: &Expr) -> String {
        let word = |letters: &[Letter]| {
            letters.iter().map(|&letter| self.event(letter)).collect::<Vec<_>>().join(" ")
        };
        match &value.op {
            Op::Bool(truth) => truth.to_string(),
            Op::Int(number) => number.to_string(),
            &Op::Constant(number) => {
                let term = usize::try_from(number).ok().and_then(|index| self.question.constants.get(index));
                match term.zip(term.and_then(Term::form).map(|form| self.syntax[form].role)) {
                    Some((term, Role::Production(sort))) => show_term(self.syntax, term, sort),
                    _ => format!("<other constant {}>", number.unsigned_abs()),
                }
            }
            Op::Trace(trace) if !trace.is_finite() => {
                format!("{} ({})^ω", word(&trace.stem), word(&trace.turn)).trim_start().to_owned()
            }
            Op::Trace(trace) if trace.stem.is_empty() => "ε".to_owned(),
            Op::Trace(trace) => word(&trace.stem),
            _ => "()".to_owned(),
        }
    }

    fn event(&self, letter: Letter) -> String {
        let Question { events, predicates, .. } = self.question;
        match (letter as usize).checked_sub(1 + events.len()) {
            _ if letter == OTHER => "<other>".to_owned(),
            Some(index) => format!("<{}>", predicates[index].0.text),
            None => events[letter as usize - 1].text.to_string(),
        }
    }
}
