//! Tells two terms apart with nothing but the typing of their calculus and its `run` block.
//!
//! Generated values replace their variables. Then each is run alone, or in the place of the one variable of a
//! generated, well-typed term. Only what a program can see counts: how a run ends, and a value that is plain data.

use super::compare::Comparison;
use crate::calculus::{RelationId, Statement};
use crate::certify::Variables;
use crate::check::Property;
use crate::engine::Solver;
use crate::generate::{Generator, Request, derive_seed};
use crate::load::Calculus;
use crate::prove::statement::{Context, is_formed, sort_of, subterms};
use crate::prove::theory::{Observation, name_sort};
use crate::run::{Run, RunOptions, Runner, Runners};
use crate::term::{Kids, Name, SortId, Symbol, Term};
use std::ops::Range;
use std::time::Instant;

/// The steps that a program may take.
pub const FUEL: u64 = 2_000;
/// Generated terms have sizes up to this.
const MAX_SIZE: u64 = 8;
/// One case in so many runs the terms alone.
const ALONE: u64 = 3;
/// A case costs about as much as this many of a `refute` item, whose programs are made for the purpose.
const CASES_PER_TRY: u64 = 2;
/// After the first pair of programs that differ, so many more are tried for a smaller one.
const FURTHER_TRIES: usize = 12;

/// Looks for programs around the sides of one statement.
pub struct Observer<'c> {
    calculus: &'c Calculus,
    item: &'c Observation,
    /// The statement, with its right side on both.
    right: Statement,
    statement: &'c Statement,
    context: Option<Context>,
    runner: &'c Runner,
    variables: Variables,
    generator: Generator<'c>,
    solver: Solver<'c>,
}

impl<'c> Observer<'c> {
    /// One for `statement`, if its terms can be run.
    pub fn new(
        calculus: &'c Calculus,
        item: &'c Observation,
        statement: &'c Statement,
        deadline: Option<Instant>,
    ) -> Option<Observer<'c>> {
        let sort = calculus.syntax.base(calculus[statement.relation].params[item.pairs[0][0]].sort);
        let runner =
            calculus.part::<Runners>().0.iter().find(|it| it.around(&calculus.syntax, sort).is_some())?;
        let right = item
            .pairs
            .iter()
            .fold(statement.clone(), |all, &[left, right]| all.with_arg(left, &statement.args[right]));
        let mut solver = Solver::new(calculus);
        solver.limits.deadline = deadline;
        let (variables, generator) =
            (Variables::of(calculus, None), Generator::new(calculus).until(deadline));
        let context = Context::of(calculus, statement.relation, &item.pairs);
        Some(Observer { calculus, item, right, statement, context, runner, variables, generator, solver })
    }

    /// The smallest programs that tell the sides apart among those numbered `cases`, with their sort.
    pub fn programs(&mut self, seed: u64, cases: Range<u64>) -> Option<([Term; 2], SortId)> {
        let mut tries = cases.start / CASES_PER_TRY..cases.end / CASES_PER_TRY;
        let first = loop {
            self.solver.check_clock().ok()?;
            if let Some(programs) = self.attempt(seed, tries.next()?) {
                break programs;
            }
        };
        let further: Vec<_> =
            (0..FURTHER_TRIES as u64).filter_map(|number| self.attempt(!seed, number)).collect();
        let smallest = [first].into_iter().chain(further).min_by_key(|[left, _]| left.size())?;
        Some((smallest, self.runner.sort()))
    }

    fn attempt(&mut self, seed: u64, number: u64) -> Option<[Term; 2]> {
        let (seed, size) = (derive_seed(seed, number), (number / ALONE % MAX_SIZE) as u32 + 1);
        let mut terms = self.closed(seed, size.div_ceil(2))?;
        if !number.is_multiple_of(ALONE)
            && let Some(observed) = self.observed(&terms, !seed, size)
        {
            terms = observed;
        }
        let programs = [self.program(&terms[0])?, self.program(&terms[1])?];
        let [left, right] = programs
            .clone()
            .map(|it| Run::of(self.calculus, self.runner, it).ended(RunOptions { fuel: FUEL }));
        let terms = self.sort_at(self.term_at());
        let types = (0..self.right.args.len()).map(|at| self.sort_at(at)).filter(|&it| it != terms).collect();
        let (runner, may_fail) = (self.runner, self.item.may_fail);
        let mut comparison = Comparison { solver: &mut self.solver, runner, may_fail, terms, types };
        comparison.differ([&left, &right]).then_some(programs)
    }

    fn relation(&self) -> RelationId {
        self.statement.relation
    }

    fn term_at(&self) -> usize {
        self.item.pairs[0][0]
    }

    fn sort_at(&self, at: usize) -> SortId {
        self.calculus.syntax.base(self.calculus[self.relation()].params[at].sort)
    }

    /// `like`, with these arguments on both sides.
    fn with(&self, like: &Statement, changes: &[(usize, &Term)]) -> Statement {
        changes.iter().fold(like.clone(), |all, &(at, arg)| {
            match self.item.pairs.iter().find(|pair| pair[0] == at) {
                Some(&[_, right]) => all.with_arg(at, arg).with_arg(right, arg),
                None => all.with_arg(at, arg),
            }
        })
    }

    /// `like`, with a term that `property` gives, and whatever that needs of the argument that is `open`.
    fn draw(
        &mut self,
        property: &'c Property,
        like: &Statement,
        open: Option<usize>,
        seed: u64,
        size: u32,
    ) -> Option<Statement> {
        let is_known = |at: usize| at != self.term_at() && Some(at) != open;
        let known: Vec<_> =
            like.args.iter().enumerate().map(|(at, arg)| is_known(at).then(|| arg.clone())).collect();
        let values =
            self.generator.instance(property, Request { seed, size, rule: None, known: &known }).ok()?;
        let args = like.args.iter().zip(values).map(|(arg, value)| value.unwrap_or_else(|| arg.clone()));
        Some(Statement::new(like.relation, args))
    }

    /// A closed value for the variable `name`, which is of another sort than the sides, and has one type on both.
    fn foreign_value(&mut self, context: Context, name: &Term, seed: u64, size: u32) -> Option<Term> {
        let (syntax, (typing, property)) = (&self.calculus.syntax, self.item.foreign.as_ref()?);
        let entry = self.statement.args[context.at].lookup(name)?;
        (self.right.args[context.at].lookup(name) == Some(entry)).then_some(())?;
        let (own, of_name) = (syntax.argument_sort(self.sort_at(self.term_at())), &entry.kids()[1]);
        let sorts = || self.calculus[*typing].params.iter().map(|param| syntax.base(param.sort));
        let known = sorts().map(|sort| match sort {
            _ if sort == own => None,
            _ if sort == self.sort_at(context.at) => Some(Term::Empty),
            _ if sort == syntax.base(syntax[entry.form()?].fields[1].sort) => Some(of_name.clone()),
            _ => self.shared(sort),
        });
        let request = Request { seed, size, rule: None, known: &known.collect::<Vec<_>>() };
        self.generator
            .instance(property, request)
            .ok()?
            .into_iter()
            .nth(sorts().position(|sort| sort == own)?)?
    }

    /// The first argument of the right side that has `sort`.
    fn shared(&self, sort: SortId) -> Option<Term> {
        (0..self.right.args.len()).find(|&at| self.sort_at(at) == sort).map(|at| self.right.args[at].clone())
    }

    /// The two sides with values for their variables, both at the type of the right one.
    fn closed(&mut self, seed: u64, size: u32) -> Option<[Term; 2]> {
        let (syntax, statement, context) = (&self.calculus.syntax, self.statement, self.context);
        let mut terms = self.item.pairs[0].map(|at| statement.args[at].clone());
        let mut left = self.with(
            statement,
            &self.item.pairs.iter().map(|&[at, _]| (at, &statement.args[at])).collect::<Vec<_>>(),
        );
        if let Some(Context { at, .. }) = context {
            left = self.with(&left, &[(at, &Term::Empty)]);
        }
        let is_variable = |part: &&Term| {
            part.form().is_some_and(|form| name_sort(syntax, form).is_some())
                && !self.variables.is_closed(part)
        };
        let variables: Vec<Term> = subterms(&terms).into_iter().filter(is_variable).cloned().collect();
        for (number, variable) in (0..).zip(variables) {
            let (name, seed) = (&variable.kids()[0], derive_seed(seed, number));
            let values = match context.filter(|context| context.is_foreign) {
                Some(context) => self.foreign_value(context, name, seed, size).map(|it| [it.clone(), it])?,
                None => self.own_values(&left, name, seed, size)?,
            };
            self.variables.is_closed(&values[0]).then_some(())?;
            terms = [0, 1].map(|side| {
                terms[side].substitute(
                    variable.form().expect("it is a variable"),
                    name.as_name().expect("it is free"),
                    &values[side],
                )
            });
        }
        let right = context
            .map_or(self.right.clone(), |Context { at, .. }| self.with(&self.right, &[(at, &Term::Empty)]));
        let [first, second] = terms;
        Some([self.cast(first, &left, &right)?, second])
    }

    /// A value for the variable `name` on each side. `left` is the left side with no context.
    fn own_values(&mut self, left: &Statement, name: &Term, seed: u64, size: u32) -> Option<[Term; 2]> {
        let [mut like, mut wanted] = [left.clone(), left.clone()];
        if let Some(context) = self.context {
            like = self.with(left, &[(context.of_type, &context.type_of(self.statement, name)?)]);
            wanted = self.with(left, &[(context.of_type, &context.type_of(&self.right, name)?)]);
        }
        let value = self.draw(&self.item.values, &like, None, seed, size)?.args[self.term_at()].clone();
        Some([value.clone(), self.cast(value, &like, &wanted)?])
    }

    /// `term`, which has the types of `from`, within productions such as `up (A => B) M` that give it those of `to`.
    fn cast(&mut self, mut term: Term, from: &Statement, to: &Statement) -> Option<Term> {
        let (syntax, sort, mut so_far) = (&self.calculus.syntax, self.sort_at(self.term_at()), from.clone());
        for &[at, _] in self.item.pairs[1..].iter().filter(|pair| from.args[pair[0]] != to.args[pair[0]]) {
            so_far = self.with(&so_far, &[(at, &to.args[at])]);
            let mut casts = Vec::new();
            for (&form, ends) in
                syntax[sort].forms.iter().flat_map(|form| [(form, [from, to]), (form, [to, from])])
            {
                let mut ends = ends.into_iter().map(|end| end.args[at].clone());
                let kids = syntax[form].fields.iter().map(|field| match syntax.base(field.sort) {
                    own if own == sort => Some(term.clone()),
                    own => ends.next().filter(|_| own == self.sort_at(at)),
                });
                let kids =
                    kids.collect::<Option<Kids>>().filter(|kids| kids.len() == 3 && ends.next().is_none());
                casts.extend(kids.map(|kids| Term::apply(form, kids)));
            }
            term = casts.into_iter().find(|cast| {
                let typed = self.with(&so_far, &[(self.term_at(), cast)]);
                is_formed(&mut self.solver, &typed)
            })?;
        }
        Some(term)
    }

    /// Each of `terms`, which have the type of the right side, within one generated term.
    fn observed(&mut self, terms: &[Term; 2], seed: u64, size: u32) -> Option<[Term; 2]> {
        let term_at = self.term_at();
        let Some(context @ Context { at, of_type, .. }) = self.context else {
            let observer = self.draw(&self.item.terms, &self.right.clone(), None, seed, size)?;
            return Some(terms.each_ref().map(|term| self.filled(&observer.args[term_at], term)));
        };
        let name = Name::new(context.names, Symbol::new("observed"), 0);
        let entry = context.entry(&name, &self.right.args[of_type])?;
        let like = self.with(&self.right, &[(at, &Term::map_of([entry]))]);
        // Most generated terms do not use their variable.
        let drawn = (0..ALONE).find_map(|again| {
            let drawn = self.draw(&self.item.terms, &like, Some(of_type), derive_seed(seed, again), size);
            drawn.filter(|drawn| drawn.args[term_at].mentions(&name))
        })?;
        let observer = &drawn.args[term_at];
        if !context.is_foreign {
            return Some(terms.each_ref().map(|term| self.filled(observer, term)));
        }
        let typed = self.with(&like, &[(at, &Term::Empty), (of_type, &drawn.args[of_type])]);
        self.sequenced(terms, &Term::bind(&name, observer), &typed)
    }

    /// Each of `terms` with `binder` after it, by a production such as `let x = M in N` that has the type of `typed`.
    fn sequenced(&mut self, terms: &[Term; 2], binder: &Term, typed: &Statement) -> Option<[Term; 2]> {
        let (syntax, sort) = (&self.calculus.syntax, self.sort_at(self.term_at()));
        syntax[sort].forms.iter().find_map(|&form| {
            let fields: Vec<_> = syntax[form].subterm_fields().map(|(_, field)| field).collect();
            let shape = fields.iter().map(|field| (syntax.base(field.sort), field.binders.len()));
            shape.eq([(sort, 0), (sort, 1)]).then_some(())?;
            let wholes =
                terms.clone().map(|term| Term::apply(form, [term, binder.clone()].into_iter().collect()));
            let statement = self.with(typed, &[(self.term_at(), &wholes[1])]);
            is_formed(&mut self.solver, &statement).then_some(wholes)
        })
    }

    fn filled(&self, observer: &Term, term: &Term) -> Term {
        let sort = Some(self.sort_at(self.term_at()));
        observer.rewrite(0, &mut |part, _| {
            name_sort(&self.calculus.syntax, part.form()?)?;
            (sort_of(&self.calculus.syntax, part) == sort && !self.variables.is_closed(part))
                .then(|| term.clone())
        })
    }

    /// The program that is `term`. Its other fields are the arguments of the statement that have their sorts.
    fn program(&mut self, term: &Term) -> Option<Term> {
        let (syntax, sort) = (&self.calculus.syntax, self.sort_at(self.term_at()));
        let program = match self.runner.around(syntax, sort)? {
            None => term.clone(),
            Some(form) => {
                let kids = syntax[form].fields.iter().map(|field| match syntax.base(field.sort) {
                    own if own == sort => Some(term.clone()),
                    own => self.shared(own).or_else(|| syntax.collection(own).map(|_| Term::Empty)),
                });
                Term::apply(form, kids.collect::<Option<_>>()?)
            }
        };
        self.solver.begin([&program]);
        (self.solver.ill_sorted(&program, self.runner.sort()).ok()?.is_none()).then_some(program)
    }
}
