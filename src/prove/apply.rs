//! Runs one rule: backwards to its premises, as a rewrite, or as a congruence.

use super::proof::{Names, Proof};
use super::theory::{Equality, Rewrite};
use super::{Prover, Stop};
use crate::calculus::{Meta, RelationId, Slot};
use crate::engine::{Env, Flow, Halt, Oracle, RulePlan, Statement, Terms};
use crate::kernel::{fitting, presupposed};
use crate::term::{Name, Symbol, Term};
use std::rc::Rc;

/// A rule is tried in at most this many ways at one goal.
const MAX_INSTANCES: usize = 16;
/// Rewriting gives up on a term larger than this.
const MAX_TERM_NODES: usize = 50_000;

/// One way in which a rule applies.
pub struct Instance {
    pub premises: Vec<Statement>,
    pub names: Names,
    /// The side of the equation that was computed, if one was.
    pub result: Option<Term>,
}

/// Gives each binder its name from `inherited` if that is fresh for `terms`, and otherwise the next
/// number after `newest`. So the same goal always gets the same subgoals, and tables find them.
pub fn choose_names(
    env: &mut Env,
    metas: &[Meta],
    slots: &[Slot],
    terms: &[Term],
    inherited: &[(Symbol, Name)],
    newest: u32,
) {
    let mut next = inherited.iter().map(|(_, name)| name.id).fold(newest, u32::max);
    for &slot in slots {
        let meta = &metas[slot as usize];
        let same = inherited.iter().find(|(label, _)| Some(*label) == meta.name).map(|&(_, name)| name);
        let name = same.filter(|&name| !terms.iter().any(|term| term.mentions(name))).unwrap_or_else(|| {
            next += 1;
            Name::new(meta.sort, meta.name.unwrap_or(*UNNAMED), next)
        });
        env.slots[slot as usize] = Term::Name(name);
    }
}

static UNNAMED: std::sync::LazyLock<Symbol> = std::sync::LazyLock::new(|| Symbol::new("x"));

/// The names that the binders have in `env`.
pub fn names_in(env: &Env, metas: &[Meta], slots: &[Slot]) -> Names {
    slots
        .iter()
        .filter_map(|&slot| Some((metas[slot as usize].name?, env.slots[slot as usize].as_name()?)))
        .collect()
}

/// The statement with these arguments, if all are known.
pub fn asked(relation: RelationId, known: &[Option<Term>]) -> Option<Statement> {
    known.iter().all(Option::is_some).then(|| Statement::new(relation, known.iter().flatten().cloned()))
}

fn without(args: &[Term], left_out: usize) -> Terms {
    args.iter().enumerate().filter(|&(index, _)| index != left_out).map(|(_, arg)| arg.clone()).collect()
}

impl Prover<'_> {
    /// Whether `statement` meets the presuppositions of its judgment.
    pub(super) fn is_formed(&mut self, statement: &Statement) -> Result<bool, Stop> {
        if let Some(&known) = self.formed.get(statement) {
            return Ok(known);
        }
        let formed = presupposed(&mut self.solver, statement)?.is_ok();
        self.formed.insert(statement.clone(), formed);
        Ok(formed)
    }

    /// The hypothesis or earlier goal that says just this.
    pub(super) fn fact(&self, statement: &Statement) -> Option<Rc<Proof>> {
        self.facts.iter().find(|fact| fact.conclusion == *statement).cloned()
    }

    /// A proof of `goal`, if it is a hypothesis, or an equation that is one read backwards.
    pub(super) fn hypothesis(&self, goal: &Statement) -> Option<Rc<Proof>> {
        let supposed = |statement: &Statement| {
            let mut hypotheses = self.facts.iter().take_while(|fact| fact.rule.is_none());
            hypotheses.find(|fact| fact.conclusion == *statement).cloned()
        };
        self.facts.first().filter(|fact| fact.rule.is_none())?;
        supposed(goal).or_else(|| {
            let equality =
                self.calculus.theory.equality.filter(|equality| equality.relation == goal.relation)?;
            let flipped = supposed(&equality.flipped(goal))?;
            (!self.is_banned(equality.symmetry, goal)).then(|| equality.sym(flipped))
        })
    }

    fn run<'o>(
        &mut self,
        procedure: &'o RulePlan,
        inputs: &[Term],
        inherited: &[(Symbol, Name)],
        oracle: &'o mut Oracle<'o>,
        wanted: usize,
    ) -> Result<Vec<Instance>, Halt> {
        let (plan, mut found) = (&procedure.plan, Vec::<Instance>::new());
        if plan
            .inputs
            .iter()
            .zip(inputs)
            .any(|(pat, input)| pat.form().is_some() && pat.form() != input.form())
        {
            return Ok(found);
        }
        let mut env = Env::new(&procedure.metas).asking(oracle);
        choose_names(
            &mut env,
            &procedure.metas,
            &procedure.names,
            inputs,
            inherited,
            Term::newest_name_in(inputs),
        );
        self.solver.begin(inputs.iter().chain(&env.slots));
        if self.solver.matches_all(&plan.inputs, inputs, &mut env) {
            self.solver.run(&plan.steps, &mut env, &mut |_, env| {
                let premises: Vec<Statement> =
                    env.trail.iter().map(|answer| answer.conclusion.clone()).collect();
                let result = plan.outputs.first().map(|pat| env.build(pat));
                if found.iter().all(|known| known.premises != premises || known.result != result) {
                    found.push(Instance {
                        premises,
                        result,
                        names: names_in(env, &procedure.metas, &procedure.names),
                    });
                }
                Ok(if found.len() == wanted { Flow::Stop } else { Flow::Continue })
            })?;
        }
        Ok(found)
    }

    /// The ways in which a rule concludes `goal`. A premise that the goal does not determine must be
    /// among `facts`.
    pub(super) fn instances(
        &mut self,
        procedure: &RulePlan,
        goal: &Statement,
        facts: &[Rc<Proof>],
        inherited: &[(Symbol, Name)],
    ) -> Result<Vec<Instance>, Stop> {
        if self.calculus[procedure.rule].relation != goal.relation || self.is_banned(procedure.rule, goal) {
            return Ok(Vec::new());
        }
        let mut oracle = |relation, known: &[Option<Term>]| {
            let listed = || fitting(facts.iter().map(|fact| &fact.conclusion), relation, known);
            Ok(asked(relation, known).map_or_else(listed, |statement| vec![statement]))
        };
        Ok(self.run(procedure, &goal.args, inherited, &mut oracle, MAX_INSTANCES)?)
    }

    /// A proof that the term at `position` equals what `rewrite` makes of it.
    pub(super) fn rewrite(
        &mut self,
        equality: Equality,
        rewrite: &Rewrite,
        position: &Statement,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let (inputs, rule) = (without(&position.args, equality.right), rewrite.procedure.rule);
        let facts = self.facts;
        if self.tables.off.contains(&rule)
            || facts.is_empty() && self.calculus.theory.hypothetical.contains(&rule)
        {
            return Ok(None);
        }
        let mut oracle = |relation, known: &[Option<Term>]| {
            Ok(fitting(facts.iter().map(|fact| &fact.conclusion), relation, known))
        };
        for instance in self.run(&rewrite.procedure, &inputs, &[], &mut oracle, MAX_INSTANCES)? {
            let Some(result) = instance.result.filter(|result| result != equality.left_of(position)) else {
                continue;
            };
            if result.size() > MAX_TERM_NODES {
                return Err(Stop::Budget);
            }
            let equation = position.with_arg(equality.right, &result);
            let stated = if rewrite.backwards { equality.flipped(&equation) } else { equation };
            if !self.is_banned(rule, &stated) && self.is_formed(&stated)? {
                let premises = instance.premises.iter().filter_map(|premise| self.fact(premise)).collect();
                let proof = Proof::new(rule, stated, premises, instance.names);
                return Ok(Some(if rewrite.backwards { equality.sym(proof) } else { proof }));
            }
        }
        Ok(None)
    }

    /// Runs a rule that asks what some parts are equal to. `answers` holds equations for some of
    /// them, and the others stay as they are. Also returns the positions of those parts.
    pub(super) fn with_parts(
        &mut self,
        equality: Equality,
        procedure: &RulePlan,
        goal: &Statement,
        answers: &[Statement],
    ) -> Result<Option<(Instance, Vec<usize>)>, Stop> {
        if self.calculus[procedure.rule].relation != goal.relation {
            return Ok(None);
        }
        let computes = !procedure.plan.outputs.is_empty();
        let inputs =
            if computes { without(&goal.args, equality.right) } else { goal.args.iter().cloned().collect() };
        let mut parts = Vec::new();
        let mut oracle = |relation, known: &[Option<Term>]| {
            if let Some(statement) = asked(relation, known) {
                return Ok(vec![statement]);
            }
            let unchanged =
                known.iter().filter_map(|arg| arg.clone().or_else(|| known[equality.left].clone()));
            // Two parts may be the same term, and still have different answers.
            let earlier = fitting(parts.iter(), relation, known).len();
            let answer = fitting(answers.iter(), relation, known)
                .into_iter()
                .nth(earlier)
                .unwrap_or_else(|| Statement::new(relation, unchanged));
            parts.push(answer.clone());
            Ok(vec![answer])
        };
        let instance = self.run(procedure, &inputs, &[], &mut oracle, 1)?.pop();
        Ok(instance.map(|instance| {
            let open = (0..instance.premises.len())
                .filter(|&index| parts.contains(&instance.premises[index]))
                .collect();
            (instance, open)
        }))
    }
}
