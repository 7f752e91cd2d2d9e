//! Runs the proof of a lemma at one instance.

use crate::calculus::{RuleId, Statement};
use crate::certify::fitting;
use crate::engine::Env;
use crate::prove::rules::{
    Applier, Found, Given, Proof, Prover, Scope, Stop, blame, choose_names, derive, names_in,
};
use crate::prove::search::{Purpose, Searches};
use crate::prove::statement::asked;
use crate::prove::theory::Case;
use crate::source::Place;
use crate::term::Term;
use std::cell::Cell;
use std::rc::Rc;

/// The goals and rewrites that a line `by search` may try.
const SEARCH_WORK: u64 = 20_000;
/// Its uses of `rarely` along a branch.
const SEARCH_CREDIT: u32 = 2;

/// An instance of a lemma at which no case of its proof works.
pub struct FailedLemma {
    /// The lemma.
    pub lemma: RuleId,
    /// The conclusion of the instance.
    pub conclusion: Statement,
    /// The last line that could not be derived, and what it states; `None` if no case got so far.
    pub line: Option<(Place, Statement)>,
    /// The rule of that line that came nearest, and its premise that fails.
    pub cause: String,
    /// Whether a search within the proof used up its work, so that the lemma may yet be right.
    pub ran_out: bool,
}

/// A proof of the conclusion of `proof`, a use of `lemma`, from the same premises by the first of the lemma's
/// `cases` that works.
pub fn by_script(
    applier: &mut Applier,
    searches: &mut Searches,
    lemma: RuleId,
    cases: &[Case],
    proof: &Proof,
) -> Result<Result<Rc<Proof>, FailedLemma>, Stop> {
    let failure = FailedLemma {
        lemma,
        conclusion: proof.conclusion.clone(),
        line: None,
        cause: String::new(),
        ran_out: false,
    };
    let mut script = Script { applier, searches, failure, explains: false };
    // Most cases that fail are followed by one that works, so a reason is looked for only once all have failed.
    for explains in [false, true] {
        script.explains = explains;
        for case in cases {
            if let Some(derived) = script.by_case(proof, case)? {
                return Ok(Ok(derived));
            }
        }
        if script.failure.ran_out || script.applier.theory.inferred_lemmas.contains(&lemma) {
            break;
        }
    }
    Ok(Err(script.failure))
}

struct Script<'s, 'c> {
    applier: &'s mut Applier<'c>,
    searches: &'s mut Searches,
    /// What to report if no case works.
    failure: FailedLemma,
    /// Whether that is to have a cause.
    explains: bool,
}

impl<'c> Script<'_, 'c> {
    fn by_case(&mut self, proof: &Proof, case: &Case) -> Found {
        let is_matching_premises = Cell::new(true);
        let mut oracle = |relation, known: &[Option<Term>]| {
            if is_matching_premises.get() {
                Ok(fitting(proof.premises.iter().map(|premise| &premise.conclusion), relation, known))
            } else {
                Ok(Vec::from_iter(asked(relation, known)))
            }
        };
        let (mut env, args) = (Env::new(&case.metas).asking(&mut oracle), &proof.conclusion.args);
        choose_names(&mut env, &case.metas, &case.names, args, &proof.names, proof.newest);
        let premise_terms = proof.premises.iter().flat_map(|premise| premise.conclusion.args.iter());
        let solver = &mut self.applier.solver;
        solver.begin(args.iter().chain(&env.slots).chain(premise_terms));
        if !solver.holds_of(&case.hypotheses, args, &mut env)? {
            return Ok(None);
        }
        is_matching_premises.set(false);
        let (mut facts, mut links) = (proof.premises.clone(), Vec::new());
        for line in &case.lines {
            env.clear_trail();
            self.applier.solver.begin(args.iter().chain(&env.slots));
            if !self.applier.solver.holds(&line.plan, &mut env)? {
                return Ok(None);
            }
            for goal in env.answers() {
                let mut search = |applier: &mut Applier<'c>, index, goal: &Statement| match search_for_line(
                    applier,
                    self.searches,
                    &proof.premises,
                    index,
                    goal,
                ) {
                    Err(Stop::Budget) => {
                        self.failure.ran_out = true;
                        Ok(None)
                    }
                    found => found,
                };
                let scope = Scope {
                    means: &line.means,
                    facts: &facts,
                    lemma: proof.rule.filter(|_| line.means.by_induction),
                    names: names_in(&env, &case.metas, &case.names),
                    search: Some(&mut search),
                };
                match derive(self.applier, scope, goal)? {
                    Some(derived) if line.is_link => links.push(derived),
                    Some(derived) => facts.push(derived),
                    None => {
                        self.failure.line = Some((line.place.clone(), goal.clone()));
                        if self.explains && line.means.search.is_none() {
                            let names = names_in(&env, &case.metas, &case.names);
                            let scope =
                                Scope { means: &line.means, facts: &facts, lemma: None, names, search: None };
                            self.failure.cause = blame(self.applier, scope, goal)?;
                        }
                        return Ok(None);
                    }
                }
            }
        }
        let chain = self
            .applier
            .theory
            .equality_of(proof.conclusion.relation)
            .and_then(|equality| equality.chain(&links));
        Ok(chain.or(facts.pop()))
    }
}

/// The search has the `premises` of the lemma, and no earlier goal, for that may rest on the lemma.
fn search_for_line(
    applier: &mut Applier,
    searches: &mut Searches,
    premises: &[Rc<Proof>],
    index: usize,
    goal: &Statement,
) -> Found {
    let mut prover = Prover { applier, given: &Given::of_premises(premises), work: SEARCH_WORK };
    searches.run(&mut prover, Purpose::Lemma, index, goal, SEARCH_CREDIT).found
}
