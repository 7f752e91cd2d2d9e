//! Runs one rule at one statement, by its plan.

use super::guess::guesses;
use super::names::{Names, choose_names, names_in};
use super::proof::Proof;
use super::stop::Stop;
use crate::calculus::{RelationId, RuleId, Slot, Statement};
use crate::certify::{Procedures, fitting, presupposed};
use crate::engine::{Env, Flow, Halt, Oracle, RulePlan, Solver, Supply, find_renaming};
use crate::load::Calculus;
use crate::prove::statement::asked;
use crate::prove::theory::{Rewrite, Theory};
use crate::run::{Explanations, explain};
use crate::term::{Name, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

/// Rules that are switched off together.
pub type RuleSet = Rc<FxHashSet<RuleId>>;

/// The plans that check whole instances of rules. Each is made when it is first needed, and serves many goals.
#[derive(Default)]
pub struct CheckingPlans(FxHashMap<RuleId, Option<Arc<RulePlan>>>);

/// One way in which a rule applies.
pub struct Application {
    /// Its premises of declarative judgments.
    pub premises: Vec<Statement>,
    /// The names of its binders.
    pub names: Names,
    /// The side of the equation that was computed, if one was.
    pub result: Option<Term>,
}

/// Applies the rules that one goal may use.
pub struct Applier<'c> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// Its theory.
    pub theory: &'c Theory,
    /// Decides side conditions, under the goal's assumptions.
    pub solver: Solver<'c>,
    /// The arguments of the goal, whose parts are guessed for what a rule leaves open.
    pub goal: Vec<Term>,
    /// Whether the search that is running is one of the default theory's.
    pub is_in_default: bool,
    plans: &'c mut CheckingPlans,
    formed: FxHashMap<Statement, bool>,
    off: RuleSet,
    /// Instances of lemmas whose proofs did not work.
    banned: Vec<(RuleId, Statement)>,
}

/// The premise with the arguments that are `known`, if all are; and otherwise those of `facts` that have them.
fn answers(facts: &[Rc<Proof>], relation: RelationId, known: &[Option<Term>]) -> Vec<Statement> {
    match asked(relation, known) {
        Some(statement) => vec![statement],
        None => fitting(facts.iter().map(|fact| &fact.conclusion), relation, known),
    }
}

fn newest(inputs: &[Term], names: &[(Symbol, Name)]) -> u32 {
    names.iter().map(|(_, name)| name.id).fold(Term::newest_name_in(inputs), u32::max)
}

impl<'c> Applier<'c> {
    /// A rule is tried in at most this many ways at one goal.
    pub const MAX_APPLICATIONS: usize = 16;

    /// An applier that takes `assumptions` to hold of abstract terms, and uses nothing that rests on the rules
    /// `without`.
    pub fn new(
        calculus: &'c Calculus,
        plans: &'c mut CheckingPlans,
        assumptions: Option<&[Statement]>,
        without: &[RuleId],
        deadline: Option<Instant>,
    ) -> Applier<'c> {
        let theory = Theory::of(calculus);
        let mut solver = Solver::new(calculus).memoising().assuming(assumptions);
        solver.limits.deadline = deadline;
        solver.guesses = true;
        let off = Rc::new(theory.resting_on(without));
        Applier {
            calculus,
            theory,
            solver,
            goal: Vec::new(),
            is_in_default: false,
            plans,
            formed: FxHashMap::default(),
            off,
            banned: Vec::new(),
        }
    }

    /// The rules that are switched off.
    pub fn off(&self) -> &RuleSet {
        &self.off
    }

    /// Switches off just the rules `off`, and returns those that were off before.
    pub fn replace_off(&mut self, off: RuleSet) -> RuleSet {
        std::mem::replace(&mut self.off, off)
    }

    /// Never again concludes `conclusion` by `rule`.
    pub fn ban(&mut self, rule: RuleId, conclusion: Statement) {
        self.banned.push((rule, conclusion));
    }

    /// Whether `rule` may conclude `conclusion`.
    pub fn allows(&self, rule: RuleId, conclusion: &Statement) -> bool {
        !self.off.contains(&rule)
            && !self.banned.iter().any(|(banned, statement)| *banned == rule && statement == conclusion)
    }

    /// Whether the search that is running may use `rewrite` on the equations of `relation`.
    pub fn may_use(&self, rewrite: &Rewrite, relation: RelationId) -> bool {
        self.calculus[rewrite.plan.rule].relation == relation
            && (self.is_in_default || !rewrite.is_reserved)
            && !self.off.contains(&rewrite.plan.rule)
    }

    /// Whether `statement` meets the presuppositions of its judgment.
    pub fn is_formed(&mut self, statement: &Statement) -> Result<bool, Stop> {
        if let Some(&known) = self.formed.get(statement) {
            return Ok(known);
        }
        let formed = presupposed(&mut self.solver, statement)?.is_ok();
        self.formed.insert(statement.clone(), formed);
        Ok(formed)
    }

    /// Whether all of `statements` do.
    pub fn are_formed(&mut self, statements: &[Statement]) -> Result<bool, Stop> {
        for statement in statements {
            if !self.is_formed(statement)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The plan that checks a whole instance of `rule`, if it has one.
    pub fn checking_plan(&mut self, rule: RuleId) -> Option<Arc<RulePlan>> {
        let make = || RulePlan::checking(self.calculus, rule).ok().map(Arc::new);
        self.plans.0.entry(rule).or_insert_with(make).clone()
    }

    /// The ways in which a rule concludes `goal`. A premise that the goal does not determine must be
    /// among `facts`.
    pub fn backwards(
        &mut self,
        plan: &RulePlan,
        goal: &Statement,
        facts: &[Rc<Proof>],
        inherited: &[(Symbol, Name)],
    ) -> Result<Vec<Application>, Stop> {
        if self.calculus[plan.rule].relation != goal.relation || !self.allows(plan.rule, goal) {
            return Ok(Vec::new());
        }
        let mut oracle = |relation, known: &[Option<Term>]| Ok(answers(facts, relation, known));
        Ok(self.run(plan, &goal.args, inherited, &mut oracle, Self::MAX_APPLICATIONS)?)
    }

    /// What the rule of `plan` needs and lacks at `goal`, as text, if its conclusion matches that.
    pub(super) fn unmet_premise(
        &self,
        plan: &RulePlan,
        goal: &Statement,
        facts: &[Rc<Proof>],
        inherited: &[(Symbol, Name)],
    ) -> Result<Option<String>, Halt> {
        let mut oracle = |relation, known: &[Option<Term>]| Ok(answers(facts, relation, known));
        let mut env = Env::new(&plan.metas).asking(&mut oracle);
        choose_names(
            &mut env,
            &plan.metas,
            &plan.names,
            &goal.args,
            inherited,
            Term::newest_name_in(goal.args.iter()),
        );
        let mut solver = Solver::new(self.calculus)
            .assuming(self.solver.assumptions())
            .observed_by(Explanations::default());
        solver.limits = self.solver.limits;
        solver.begin(goal.args.iter().chain(&env.slots));
        let holds = solver.holds_of(&plan.plan, &goal.args, &mut env)?;
        let failure = env.failure.as_ref().filter(|_| !holds);
        Ok(failure.and_then(|failure| explain(&solver, Some(failure)).links.into_iter().next()))
    }

    /// The names for the line of `proof`. If its rule binds those of a sequence or a pattern, this checks it as the
    /// kernel will, and finds which name of the premises stands for each that the check makes.
    pub fn names_for_line(&mut self, proof: &Proof) -> Result<Names, Halt> {
        let mut names = proof.names.clone();
        let Some(plan) = proof.rule.and_then(|rule| self.checking_plan(rule)).filter(|plan| plan.binds_many)
        else {
            return Ok(names);
        };
        self.solver.supply = Some(Supply::default());
        let checked = self.backwards(&plan, &proof.conclusion, &proof.premises, &proof.names);
        let made = self.solver.supply.take().unwrap_or_default().names;
        let Some(before) = made.first().map(|first| first.id - 1) else { return Ok(names) };
        for application in checked.unwrap_or_default() {
            let cited = proof.premises.iter().flat_map(|premise| premise.conclusion.args.iter());
            let pairs = application.premises.iter().flat_map(|premise| premise.args.iter()).zip(cited);
            // The names that no premise has must not meet those that one does.
            let unused = |name: &Name| Name::new(name.sort, name.text.clone(), proof.newest + name.id);
            let Some(renaming) = find_renaming(pairs.collect(), before)? else { continue };
            for (number, name) in (1..).zip(&made) {
                let found = renaming.iter().find(|(from, _)| from == name).map(|(_, to)| to.clone());
                names.push((Symbol::new(&format!("{number}")), found.unwrap_or_else(|| unused(name))));
            }
            break;
        }
        Ok(names)
    }

    /// The values that the kernel must be given for the line of `proof`, since its rule leaves them open.
    pub fn witnesses_for_line(&mut self, proof: &Proof) -> Result<Vec<Term>, Halt> {
        let (calculus, args) = (self.calculus, &proof.conclusion.args);
        let Some(Ok(plan)) = proof.rule.map(|rule| Procedures::of(calculus, rule)) else {
            return Ok(Vec::new());
        };
        if plan.witnesses.is_empty() {
            return Ok(Vec::new());
        }
        let cited = || proof.premises.iter().map(|premise| &premise.conclusion);
        let others: Vec<Term> =
            cited().flat_map(|premise| premise.args.iter()).chain(&self.goal).cloned().collect();
        let (mut oracle, mut found) =
            (|relation, known: &[Option<Term>]| Ok(fitting(cited(), relation, known)), Vec::new());
        for mut guess in guesses(&calculus.syntax, plan, args, &others, proof.newest) {
            self.run_given(plan, args, &guess, &proof.names, &mut oracle, &mut found, 1)?;
            if !found.is_empty() {
                guess.sort_by_key(|(slot, _)| plan.witnesses.iter().position(|own| own == slot));
                return Ok(guess.into_iter().map(|(_, value)| value).collect());
            }
        }
        Ok(Vec::new())
    }

    /// At most `wanted` distinct ways in which a rule runs on `inputs`. `oracle` answers its declarative premises.
    pub fn run(
        &mut self,
        rule: &RulePlan,
        inputs: &[Term],
        inherited: &[(Symbol, Name)],
        oracle: &mut Oracle,
        wanted: usize,
    ) -> Result<Vec<Application>, Halt> {
        let (mut found, mut pairs) = (Vec::new(), rule.plan.inputs.iter().zip(inputs));
        if pairs.any(|(pat, input)| pat.form().is_some() && pat.form() != input.form()) {
            return Ok(found);
        }
        if rule.witnesses.is_empty() {
            self.run_given(rule, inputs, &[], inherited, oracle, &mut found, wanted)?;
            return Ok(found);
        }
        for guess in guesses(&self.calculus.syntax, rule, inputs, &self.goal, newest(inputs, inherited)) {
            self.run_given(rule, inputs, &guess, inherited, oracle, &mut found, wanted)?;
            if found.len() == wanted {
                break;
            }
        }
        Ok(found)
    }

    /// Adds those in which its witnesses are as `given` to `found`, until that has as many as are `wanted`.
    #[expect(clippy::too_many_arguments)]
    pub(super) fn run_given(
        &mut self,
        rule: &RulePlan,
        inputs: &[Term],
        given: &[(Slot, Term)],
        inherited: &[(Symbol, Name)],
        oracle: &mut Oracle,
        found: &mut Vec<Application>,
        wanted: usize,
    ) -> Result<(), Halt> {
        let mut oracle = |relation, known: &[Option<Term>]| oracle(relation, known);
        let (plan, mut env) = (&rule.plan, Env::new(&rule.metas).asking(&mut oracle));
        let newest = Term::newest_name_in(inputs.iter().chain(given.iter().map(|(_, value)| value)));
        choose_names(&mut env, &rule.metas, &rule.names, inputs, inherited, newest);
        for (slot, value) in given {
            env.slots[*slot as usize] = value.clone();
        }
        self.solver.begin(inputs.iter().chain(&env.slots));
        self.solver.run_on(plan, inputs, &mut env, &mut |_, env| {
            let premises: Vec<Statement> = env.answers().cloned().collect();
            let result = plan.outputs.first().map(|pat| env.build(pat));
            if found.iter().all(|known| known.premises != premises || known.result != result) {
                let names = names_in(env, &rule.metas, &rule.names);
                found.push(Application { premises, result, names });
            }
            Ok(if found.len() == wanted { Flow::Stop } else { Flow::Continue })
        })?;
        Ok(())
    }
}
