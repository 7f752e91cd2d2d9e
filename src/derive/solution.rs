//! From a derivation with no open premise to a solution that the kernel has accepted.

use super::fill::{fill, fillings};
use super::lines::{Step, declarative_uses, listing, trees};
use super::question::{Posed, Question};
use super::sketch::{Precision, Sketch};
use super::strategy::{CompleteSearch, Label, Replay};
use crate::calculus::{RelationId, RuleId};
use crate::certify::{self, Listing, Rejection, fitting};
use crate::engine::{Allowance, Env, Halt, Solver, Terms};
use crate::run::Derivation;
use crate::search::{Origin, Task, Unknowns};
use crate::term::Term;
use std::sync::Arc;

/// One answer to a question.
pub struct Solution {
    /// The arguments of the call, or the values of all metavariables, with a least term where any would do.
    pub terms: Terms,
    /// Those of them that are wanted.
    pub wanted: Terms,
    /// The wanted terms with their unknowns, unless it is only an instance of what was derived.
    pub sketch: Option<Sketch>,
    /// If asked for, a derivation of each declarative premise, with a metavariable where any term would do.
    pub derivations: Vec<Arc<Derivation>>,
    pub rules: Vec<RuleId>,
    /// The lines that the kernel accepted.
    pub listing: Listing,
}

impl Solution {
    /// Whether it stands for no other terms than its own.
    pub fn is_one_term(&self) -> bool {
        self.sketch.as_ref().is_some_and(|sketch| sketch.sorts.is_empty())
    }
}

/// The solutions so far, of which none is an instance of another.
pub struct Solutions {
    pub found: Vec<Solution>,
    allowance: Allowance,
    /// Whether the question wants no value, so that all solutions are one.
    is_closed: bool,
}

impl Solutions {
    pub fn new(allowance: Allowance) -> Solutions {
        Solutions { found: Vec::new(), allowance, is_closed: false }
    }

    pub fn is_enough(&self) -> bool {
        self.found.len() >= self.allowance.solutions || self.has_the_only_one()
    }

    /// How many more are wanted.
    pub fn lacking(&self) -> usize {
        self.allowance.solutions.saturating_sub(self.found.len())
    }

    /// Whether there can be no other.
    pub fn has_the_only_one(&self) -> bool {
        self.is_closed && !self.found.is_empty()
    }

    /// Whether `sketch` is an instance of one.
    pub fn cover(&self, sketch: &Sketch) -> bool {
        self.found.iter().any(|found| found.sketch.as_ref().is_some_and(|own| own.generalises(sketch)))
    }

    /// Adds the present derivation, unless its solution is not new. It is an error if the kernel does not accept it.
    pub fn add(
        &mut self,
        search: &mut CompleteSearch,
        question: &Question,
        posed: &Posed,
    ) -> Result<(), Halt> {
        self.is_closed = posed.wanted.is_empty();
        let newest = Term::newest_name_in(question.given());
        let (sketch, parts) = Sketch::of(search, &posed.wanted, &posed.sorts, Precision::exact(newest));
        search.progress.spend(self.found.len() as i64 / 8);
        if self.cover(&sketch) {
            return Ok(());
        }
        // What is left waits for names to be absent. Those that the question has, a term in a gap might have had.
        let minds_given = |task: &Task<Label>| {
            task.kind.terms().first().is_some_and(|name| search.store.walk(name).newest_name() <= newest)
        };
        let is_exact = parts.iter().all(|part| matches!(part, Term::Unknown(_)))
            && (parts.is_empty() || !search.agenda.unfinished(0).any(|(_, task)| minds_given(task)));
        let sketch = is_exact.then_some(sketch);
        let steps = declarative_uses(search);
        let derivations = if self.allowance.explains { trees(search, &steps) } else { Vec::new() };

        let mut replay = Replay::new(search);
        let is_closed = replay.next(search, |search| close(search, posed, &steps)) == Some(true);
        let [terms, wanted]: [Terms; 2] = [&posed.terms, &posed.wanted]
            .map(|all| all.iter().map(|term| search.store.resolve(term)).collect());
        let checked = match is_closed && search.agenda.unfinished(0).next().is_none() {
            true => self.check(search, question, &terms, &steps),
            false => Err(Halt::search("no least term meets the side conditions of a derivation")),
        };
        replay.undo(search);
        let listing = checked?;

        if let Some(sketch) = &sketch {
            self.found.retain(|found| found.sketch.as_ref().is_none_or(|own| !sketch.generalises(own)));
        }
        if sketch.is_some() || self.found.iter().all(|found| found.wanted != wanted) {
            let rules = search.strategy.uses.iter().map(|used| used.rule).collect();
            self.found.push(Solution { terms, wanted, sketch, derivations, rules, listing });
        }
        Ok(())
    }

    /// Has the kernel check the `steps`, and runs the other premises of the question at its `terms`.
    fn check(
        &self,
        search: &mut CompleteSearch,
        question: &Question,
        terms: &[Term],
        steps: &[Step],
    ) -> Result<Listing, Halt> {
        let listing = listing(search, steps);
        search.progress.spend(2 * steps.len() as i64);
        if search.store.is_exhausted() {
            return Err(Halt::search("a term of the derivation is too large"));
        }
        let mut solver = Solver::new(search.calculus);
        (solver.limits, solver.search_steps) = (self.allowance.limits, search.solver.search_steps);
        let checked = accepts(&mut solver, question, terms, &listing);
        search.solver.search_steps = solver.search_steps;
        checked.map(|()| listing)
    }
}

fn accepts(solver: &mut Solver, question: &Question, terms: &[Term], listing: &Listing) -> Result<(), Halt> {
    let refusal =
        |fault: &str| Halt::search(&format!("the kernel refused the derivations that were found\n{fault}"));
    match certify::check_by(solver, listing) {
        Err(Rejection::Limit(halt)) => return Err(halt),
        Err(Rejection::Line(_, fault)) if !listing.lines.is_empty() => return Err(refusal(&fault)),
        _ => {}
    }
    solver.begin(terms);
    let holds = match *question {
        Question::Call(relation, args) if args == terms && solver.calculus[relation].is_declarative() => true,
        Question::Call(relation, _) => is_instance(solver, relation, terms)?,
        Question::Premises { checking: None, .. } => true,
        Question::Premises { metas, checking: Some(plan), .. } => {
            let derived = || listing.lines.iter().map(|line| &line.conclusion);
            let mut oracle = |relation, known: &[Option<Term>]| Ok(fitting(derived(), relation, known));
            let mut env = Env::new(metas).asking(&mut oracle);
            env.slots.clone_from_slice(terms);
            solver.holds(plan, &mut env)?
        }
    };
    if holds { Ok(()) } else { Err(refusal("a side condition of the question does not hold")) }
}

/// Whether `args`, in which gaps have been filled, are of their sorts; and if `id` has modes, whether it runs so.
fn is_instance(solver: &mut Solver, id: RelationId, args: &[Term]) -> Result<bool, Halt> {
    let relation = &solver.calculus[id];
    for (arg, param) in args.iter().zip(&relation.params) {
        if solver.ill_sorted(arg, param.sort)?.is_some() {
            return Ok(false);
        }
    }
    if relation.is_declarative() {
        return Ok(true);
    }
    let inputs: Terms = relation.select(args, false).cloned().collect();
    let newest = Term::newest_name_in(args);
    for solution in solver.call(id, &inputs)? {
        let pairs = solution.outputs.iter().zip(relation.select(args, true)).collect();
        if solver.renamed(&solution.outputs, pairs, &inputs, newest)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Gives each unknown of the derivation the least term of its sort.
fn close(search: &mut CompleteSearch, posed: &Posed, steps: &[Step]) -> bool {
    let mut terms: Vec<Term> = posed.terms.to_vec();
    for step in steps {
        terms.extend(
            search.strategy.uses[step.position]
                .slots
                .iter()
                .flatten()
                .filter(|term| !term.is_ground())
                .cloned(),
        );
    }
    terms.extend(search.agenda.unfinished(0).flat_map(|(_, task)| task.kind.terms()).cloned());
    while let Some(term) = terms.pop() {
        let mut unknowns = Unknowns::new();
        search.store.each_unknown(&term, &mut |unknown, _| unknowns.push(unknown));
        for unknown in unknowns {
            if search.store.as_unknown(&Term::Unknown(unknown)).is_none() {
                continue;
            }
            let least = fillings(search, unknown, &[], 0).0.into_iter().next();
            if !(search.step() && least.is_some_and(|least| fill(search, unknown, &least, Origin::default())))
            {
                return false;
            }
            terms.push(Term::Unknown(unknown));
        }
    }
    true
}
