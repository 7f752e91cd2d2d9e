//! Shows that a formula cannot be true: solves its equations, splits it into cases, and hands each to
//! the automata or the SMT solver. A case that stays open suggests a witness, which the caller checks.

use crate::decide::validity::arithmetic::{Answer, Counter, Model, Smt};
use crate::decide::validity::automata::Compiler;
use crate::decide::validity::evaluate::{Bound, evaluate};
use crate::decide::validity::formula::{
    Expr, Hint, Letter, Op, Sort, Trace, Var, assignments, default_value,
};
use crate::host::Deadline;
use crate::term::with_stack;

/// One attempt at a proof looks at no more cases than this.
const MAX_CASES: usize = 4_000;
/// This many small models are tried before the solver is asked for one.
const SMALL_MODELS: usize = 100;

/// The strongest means that a proof needed.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub enum Method {
    Evaluation,
    Automata,
    Arithmetic,
    Induction,
}

/// A formula to be shown false, whatever its free variables are.
#[derive(Clone)]
pub struct Branch {
    pub formula: Expr,
    /// What the variables of a witness have become.
    pub watched: Vec<Expr>,
    pub hints: Vec<Hint>,
    /// The fixpoints that have been replaced by what is known of them.
    pub refined: Vec<Expr>,
    /// How many inductions may still be nested.
    pub inductions: u32,
}

impl Branch {
    pub fn with(&self, formula: Expr) -> Branch {
        Branch { formula, ..self.clone() }
    }

    pub fn assign(&mut self, values: &[(Var, Expr)]) {
        let hints = self.hints.iter_mut().map(|hint| &mut hint.function);
        for expr in self.watched.iter_mut().chain(&mut self.refined).chain(hints).chain([&mut self.formula]) {
            *expr = expr.substitute_all(values);
        }
    }

    pub fn parts(&self) -> &[Expr] {
        self.formula.parts(Op::And)
    }

    /// Its formula, with `part` in place of the part at `place`.
    pub fn changing(&self, place: usize, part: Expr) -> Expr {
        let parts = self.parts();
        Expr::all([&parts[..place], &[part], &parts[place + 1..]].concat())
    }

    /// The parts that say nothing of traces.
    pub fn facts(&self) -> Expr {
        Expr::all(self.parts().iter().filter(|part| !is_about_traces(part)).cloned())
    }

    /// Opens a quantifier or solves an equation, if there is one.
    fn solve_one(&mut self) -> bool {
        if let Some(place) = self.parts().iter().position(|part| matches!(part.op, Op::Exists(_))) {
            self.formula = self.changing(place, self.parts()[place].open().1);
            return true;
        }
        let solved =
            |part: &Expr| part.free.iter().rev().find_map(|&var| Some((var, part.definition_of(var)?)));
        let Some(definition) = self.parts().iter().find_map(solved) else { return false };
        self.assign(&[definition]);
        true
    }

    fn simplify(&mut self, deadline: Deadline) {
        while self.solve_one() {}
        let decided = |part: &Expr| part.free.is_empty().then(|| evaluate(part, deadline)).flatten();
        self.formula =
            Expr::all(self.parts().iter().map(|part| decided(part).map_or_else(|| part.clone(), Expr::from)));
    }

    /// The traces that its parts are about: variables, and then constants.
    fn subjects(&self) -> Vec<(Expr, Sort)> {
        let variables = self.formula.free.iter().filter(|var| var.sort.is_trace());
        let mut subjects: Vec<(Expr, Sort)> = variables.map(|&var| (var.into(), var.sort)).collect();
        for part in self.formula.subterms().into_iter().filter(|part| part.op == Op::Member) {
            let Some(trace) = part.kids[0].as_trace() else { continue };
            let subject = (part.kids[0].clone(), if trace.is_finite() { Sort::Word } else { Sort::Stream });
            if !subjects.contains(&subject) {
                subjects.push(subject);
            }
        }
        subjects
    }
}

fn is_about_traces(formula: &Expr) -> bool {
    formula.subterms().iter().any(|part| part.op == Op::Member)
}

/// A case in which a trace is in every set of `lefts`, and in none of `rights`.
struct Inclusion {
    subject: Expr,
    sort: Sort,
    lefts: Vec<Expr>,
    rights: Vec<Expr>,
}

impl Inclusion {
    fn about(branch: &Branch, (subject, sort): (Expr, Sort)) -> Inclusion {
        let (mut lefts, mut rights) = (Vec::new(), Vec::new());
        if subject.is_value() {
            lefts.push(subject.clone());
        }
        for set in branch.formula.set_of(&subject).parts(Op::And).iter().filter(|part| part.is_set) {
            if set.op == Op::Not { rights.push(set.not()) } else { lefts.push(set.clone()) }
        }
        Inclusion { subject, sort, lefts, rights }
    }

    fn subterms(&self) -> impl Iterator<Item = &Expr> {
        self.lefts.iter().chain(&self.rights).flat_map(Expr::subterms)
    }

    /// A comparison inside the sets that depends on free variables only.
    fn guard(&self) -> Option<&Expr> {
        let is_comparison = |part: &&Expr| matches!(part.op, Op::Equal | Op::AtMost);
        self.subterms().filter(is_comparison).find(|part| part.stands_alone())
    }
}

/// The state of the attempts at one question.
pub struct Prover<'h> {
    /// Once it has passed, every limit on work counts as reached.
    pub deadline: Deadline<'h>,
    letters: Letter,
    smt: Smt,
    cases: usize,
    pub method: Method,
    /// What the watched variables were in the last case that stayed open.
    pub suspect: Option<Vec<Expr>>,
    /// Why cases stayed open, where that was not for the formula's being true.
    pub obstacles: Vec<String>,
}

impl Prover<'_> {
    pub fn new(letters: Letter, deadline: Deadline) -> Prover {
        Prover {
            deadline,
            letters,
            smt: Smt::default(),
            cases: 0,
            method: Method::Evaluation,
            suspect: None,
            obstacles: Vec::new(),
        }
    }

    /// Whether the formula of `branch` is shown to be false.
    pub fn attempt(&mut self, branch: Branch) -> bool {
        (self.cases, self.method, self.suspect) = (0, Method::Evaluation, None);
        self.closes(branch)
    }

    pub fn note(&mut self, obstacle: String) {
        if !self.obstacles.contains(&obstacle) {
            self.obstacles.push(obstacle);
        }
    }

    pub fn used(&mut self, method: Method) -> bool {
        self.method = self.method.max(method);
        true
    }

    pub fn closes(&mut self, mut branch: Branch) -> bool {
        if self.deadline.has_passed() {
            return false;
        }
        self.cases += 1;
        if self.cases > MAX_CASES {
            self.note(format!("a proof needs more than {MAX_CASES} cases"));
            return false;
        }
        branch.simplify(self.deadline);
        if branch.formula.is(false) {
            return true;
        }
        if let Some(&var) = branch.formula.free.iter().find(|var| var.sort == Sort::Bool) {
            return self
                .each(&branch, [Expr::from(var).not(), var.into()].map(|case| case.and(&branch.formula)));
        }
        if branch.inductions > 0 {
            if self.closes(Branch { inductions: 0, ..branch.clone() }) {
                return true;
            }
            if let Some(closes) = with_stack(|| self.by_induction(&branch)) {
                return closes && self.used(Method::Induction);
            }
        }
        let is_worth_splitting =
            |part: &Expr| is_about_traces(part) || part.free.iter().any(|&var| part.determines(var));
        match branch.parts().iter().position(|part| part.op == Op::Or && is_worth_splitting(part)) {
            Some(place) => {
                let cases =
                    branch.parts()[place].kids.iter().map(|case| branch.changing(place, case.clone()));
                self.each(&branch, cases)
            }
            None => branch.inductions == 0 && self.closes_leaf(&branch),
        }
    }

    fn each(&mut self, branch: &Branch, cases: impl IntoIterator<Item = Expr>) -> bool {
        with_stack(|| cases.into_iter().all(|case| self.closes(branch.with(case))))
    }

    /// A small model is looked for first, so that a solver is needed only to show that there is none.
    fn satisfy(&mut self, formula: &Expr) -> Answer {
        let variables: Vec<Var> = formula.free.to_vec();
        let mut models = assignments(&variables, formula, SMALL_MODELS).into_iter();
        if let Some(model) =
            models.find(|model| evaluate(&formula.substitute_all(model), self.deadline) == Some(true))
        {
            return Answer::Satisfiable(model);
        }
        if formula.is(false) {
            return Answer::Unsatisfiable;
        }
        let answer = self.smt.ask(formula, self.deadline);
        match &answer {
            Answer::Unknown(reason) => self.note(reason.clone()),
            Answer::Unsatisfiable => self.method = self.method.max(Method::Arithmetic),
            Answer::Satisfiable(_) => {}
        }
        answer
    }

    fn suspects(&mut self, branch: &Branch, model: &Model, trace: Option<(&Expr, Trace)>) {
        let mut model = model.clone();
        if let Some((subject, trace)) = trace
            && let Some(var) = subject.as_var()
        {
            model.push((var, trace.into()));
        }
        self.suspect = Some(branch.watched.iter().map(|watched| value_in(&model, watched)).collect());
    }

    fn closes_leaf(&mut self, branch: &Branch) -> bool {
        let inclusions: Vec<Inclusion> =
            branch.subjects().into_iter().map(|it| Inclusion::about(branch, it)).collect();
        let (mut beyond, mut inexact) = (None, Vec::new());
        for inclusion in &inclusions {
            let (left, right) = (Expr::all(inclusion.lefts.clone()), Expr::any(inclusion.rights.clone()));
            let mut compiler = Compiler::new(self.letters, false, self.deadline);
            match compiler.beyond(&left, &right, inclusion.sort) {
                Ok(None) => return self.used(Method::Automata),
                Ok(Some(trace)) if trace.letters().any(|letter| letter >= self.letters) => {}
                Ok(Some(trace)) => beyond = beyond.or(Some((&inclusion.subject, trace))),
                Err(_) => {
                    self.note("an automaton is too large".to_owned());
                    compiler.is_exact = false;
                }
            }
            if !compiler.is_exact {
                let sharing = |left| {
                    Compiler::new(self.letters, true, self.deadline).beyond(left, &right, inclusion.sort)
                };
                if inclusion.lefts.iter().any(|left| matches!(sharing(left), Ok(None))) {
                    return self.used(Method::Automata);
                }
                inexact.push(inclusion);
            }
        }
        match self.satisfy(&branch.facts()) {
            Answer::Unsatisfiable => return true,
            Answer::Satisfiable(model) => self.suspects(branch, &model, beyond),
            Answer::Unknown(_) => {}
        }
        if inexact.iter().any(|inclusion| self.closes_by_counting(branch, inclusion)) {
            return self.used(Method::Arithmetic);
        }
        let Some(guard) = inexact.iter().find_map(|inclusion| inclusion.guard()) else { return false };
        let assuming = |truth: bool| {
            branch.formula.replace(guard, &truth.into()).and(&guard.with(Op::Equal, &truth.into()))
        };
        self.each(branch, [true, false].map(assuming))
    }

    fn closes_by_counting(&mut self, branch: &Branch, inclusion: &Inclusion) -> bool {
        let Inclusion { subject, sort, lefts, rights } = inclusion;
        let is_counted = |set: &Expr| set.subterms().iter().any(|part| part.op == Op::Power);
        let Some(left) = lefts.iter().find(|left| is_counted(left)).or(lefts.first()) else { return false };
        let Some(mut counter) = Counter::new(self.letters, inclusion.subterms(), self.deadline) else {
            return false;
        };
        let Some(patterns) = counter.patterns(left, *sort) else { return false };
        for pattern in &patterns {
            let mut escapes = vec![branch.facts(), pattern.guard.clone()];
            for other in lefts.iter().filter(|&other| other != left) {
                escapes.push(counter.membership(pattern, other, *sort, Bound::Upper));
            }
            escapes.push(counter.membership(pattern, &Expr::any(rights.clone()), *sort, Bound::Lower).not());
            match self.satisfy(&Expr::all(escapes)) {
                Answer::Unsatisfiable => {}
                Answer::Satisfiable(model) => {
                    if let Some(trace) = pattern.trace(|count| value_in(&model, count))
                        && trace.letters().all(|letter| letter < self.letters)
                    {
                        self.suspects(branch, &model, Some((subject, trace)));
                    }
                    return false;
                }
                Answer::Unknown(_) => return false,
            }
        }
        true
    }
}

/// The value of `term`, where a variable that `model` leaves out has any.
fn value_in(model: &Model, term: &Expr) -> Expr {
    let others =
        term.free.iter().filter(|var| var.sort != Sort::Predicate).map(|&var| (var, default_value(var.sort)));
    term.substitute_all(&model.iter().cloned().chain(others).collect::<Vec<_>>())
}
