//! A judgment or function call that a user wrote, with some parts left open.

use super::derivation::{Derivation, Derivations};
use super::explain::explain;
use super::failure::Explanations;
use crate::calculus::{Expr, Kind, RelationId, Statement};
use crate::engine::{Halt, Sampling, Solver, Terms, read_term};
use crate::load::Calculus;
use crate::notation::{Definitions, Grammar, Quoter, Start, Stated, show};
use crate::source::{Diagnostic, Source, counted};
use crate::term::{Name, Symbol, Term};
use std::sync::Arc;

/// A question about one judgment or function.
pub struct Query {
    /// The judgment or function.
    pub relation: RelationId,
    /// One for each parameter; `None` for an output that is left open. Any other may have gaps.
    pub args: Vec<Option<Term>>,
}

/// Whether `term`, which is part of a query, has a `_` in it.
pub fn has_gap(term: &Term) -> bool {
    let mut found = false;
    term.each_name(&mut |name| found |= name.id == 0 && name.text.as_str() == "_");
    found
}

/// The answer to a [`Query`].
pub enum Judged {
    /// A derivation for each solution.
    Holds(Vec<Arc<Derivation>>),
    /// The same, but quantifiers within them have only passed on so many samples.
    Passed(Vec<Arc<Derivation>>, u64),
    /// Why it has none.
    Fails(Diagnostic),
    /// The limit that was reached.
    Unknown(String),
}

/// What [`Judged::Passed`] rests on, in words.
pub fn on_samples(samples: u64) -> String {
    format!("its quantifiers held of {}, which is a test and no proof", counted(samples, "sample"))
}

impl Query {
    /// Parses a judgment or call. An output that is a metavariable is left open, and so is any `_`.
    pub fn parse(calculus: &Calculus, source: &Arc<Source>) -> Result<Query, Diagnostic> {
        let expr = Grammar::parse_query(&calculus.syntax, source, source.whole(), Start::Premise)?;
        let Kind::Form(form) = expr.kind else {
            return Err(source.at(expr.span).error("expected a judgment"));
        };
        let (relation, written) = calculus.arguments(form, &expr);
        let params = calculus[relation].params.iter().enumerate();
        let definitions = Definitions { admits_gaps: true, ..Definitions::default() };
        let args = params.map(|(index, param)| match written.get(index) {
            None => Ok(None),
            Some(Expr { kind: Kind::Wild(_) | Kind::Meta(..), .. }) if param.is_output => Ok(None),
            Some(Expr { kind: Kind::Name(name, _), .. }) if param.is_output && name.as_str() == "_" => {
                Ok(None)
            }
            Some(Expr { kind: Kind::Meta(name, _), .. })
                if index < calculus.implicit_params(relation).len() =>
            {
                let full =
                    calculus[relation].form.map(|full| calculus.syntax[full].text()).unwrap_or_default();
                let error =
                    source.at(expr.span).error(format!("this needs a value for the implicit `{name}`"));
                Err(error.note(format!("write it as `{full}`")))
            }
            Some(Expr { kind: Kind::Meta(name, _), .. }) => {
                let error =
                    source.at(expr.span).error(format!("this short form leaves out the input `{name}`"));
                Err(error.note(format!("the full notation is at {}", calculus[relation].place)))
            }
            Some(arg) => read_term(calculus, arg.clone(), param.sort, source, &definitions).map(Some),
        });
        Ok(Query { relation, args: args.collect::<Result<_, _>>()? })
    }

    /// The statement, if nothing is left open.
    pub fn statement(&self) -> Option<Statement> {
        let args = self.args.iter().cloned().collect::<Option<Vec<_>>>().filter(|_| !self.has_gaps())?;
        Some(Statement::new(self.relation, args))
    }

    /// Whether more is left open than whole outputs.
    pub fn has_gaps(&self) -> bool {
        self.args.iter().flatten().any(has_gap)
    }

    /// Its arguments, with a gap for each output that is left open.
    pub fn with_gaps(&self, calculus: &Calculus) -> Vec<Term> {
        let args = self.args.iter().zip(&calculus[self.relation].params);
        args.map(|(arg, param)| {
            arg.clone().unwrap_or_else(|| Term::Name(Name::new(param.sort, Symbol::new("_"), 0)))
        })
        .collect()
    }

    /// `found`, if it has the outputs that the query gives, up to the choice of its fresh names.
    fn fitted(
        &self,
        solver: &Solver,
        found: &Arc<Derivation>,
        inputs: &[Term],
    ) -> Result<Option<Arc<Derivation>>, Halt> {
        let args = &found.conclusion.args;
        let pairs = args.iter().zip(&self.args).filter_map(|(arg, wanted)| Some((arg, wanted.as_ref()?)));
        let renamed = solver.renamed(args, pairs.collect(), inputs, Term::newest_name_in(inputs))?;
        Ok(renamed.map(|args| {
            let conclusion = Statement::new(self.relation, args);
            Arc::new(Derivation { conclusion, rule: found.rule, premises: found.premises.clone() })
        }))
    }

    /// Runs a query whose relation has modes, and whose inputs are all given.
    pub fn run(&self, calculus: &Calculus) -> Judged {
        match self.run_with(calculus, Sampling::EXACT) {
            Judged::Unknown(_) if calculus[self.relation].quantifies => {
                self.run_with(calculus, Sampling { suffices: true, ..Sampling::EXACT })
            }
            judged => judged,
        }
    }

    fn run_with(&self, calculus: &Calculus, sampling: Sampling) -> Judged {
        let relation = &calculus[self.relation];
        let inputs: Terms = relation.select(&self.args, false).flatten().cloned().collect();
        let mut solver = Solver::new(calculus).observed_by(Derivations).observed_by(Explanations::default());
        solver.limits.sampling = sampling;
        let found: Vec<_> = match solver.solve(self.relation, &inputs) {
            Ok(solutions) => {
                solutions.iter().filter_map(|solution| Derivation::of(solution.evidence.as_ref()?)).collect()
            }
            Err(halt) => return Judged::Unknown(halt.describe(calculus)),
        };
        let fitting = found.iter().filter_map(|found| self.fitted(&solver, found, &inputs).transpose());
        let fitting: Vec<_> = match fitting.collect() {
            Ok(fitting) => fitting,
            Err(halt) => return Judged::Unknown(halt.describe(calculus)),
        };
        if !fitting.is_empty() {
            return match sampling.suffices {
                true => Judged::Passed(fitting, solver.samples_passed()),
                false => Judged::Holds(fitting),
            };
        }
        let error = Diagnostic::new("the judgment does not hold");
        Judged::Fails(match found.first() {
            None => explain(&solver, None).annotate(error, 0),
            Some(other) => {
                let mut quoter = Quoter::new(&calculus.syntax, other.conclusion.args.iter());
                let shown = show(&calculus.syntax, &other.conclusion.quote(calculus, &mut quoter));
                error.note(format!("rule {} gives other outputs:\n    {shown}", other.label(calculus)))
            }
        })
    }
}
