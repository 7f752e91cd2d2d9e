//! The claim of a lemma's property: that its proof works at the instance which a case gives.

use super::instance::LemmaInstance;
use super::script::{Scripted, run_script};
use crate::calculus::{Pat, RuleId, Statement, SubgoalKind};
use crate::check::{Assumptions, Claim, Explanation, Outcome, Values};
use crate::engine::{Env, Halt, Solver};

/// That the proof of a lemma works.
pub struct ProofWorks {
    /// The lemma.
    pub rule: RuleId,
    /// The arguments of its conclusion, in the metavariables of its property.
    pub conclusion: Vec<Pat>,
}

impl ProofWorks {
    /// The instance of the lemma that `values` give, if they meet its premises.
    fn instance(
        &self,
        assumptions: &mut Assumptions,
        values: &Values,
    ) -> Result<Option<LemmaInstance>, Halt> {
        let (calculus, property) = (assumptions.calculus, assumptions.property);
        assumptions.first_solution(values, |env| {
            let stated = |id, args: &[_]| Statement::new(id, args.iter().map(|pat| env.build(pat)));
            let premises = property.generated_subgoals().filter_map(|subgoal| match &subgoal.kind {
                SubgoalKind::Call(id, args) if calculus[*id].is_declarative() => Some(stated(*id, args)),
                _ => None,
            });
            let binders = property.metas.iter().zip(&env.slots).filter(|(meta, _)| meta.is_binder);
            LemmaInstance {
                rule: self.rule,
                premises: premises.collect(),
                conclusion: stated(calculus[self.rule].relation, &self.conclusion),
                names: binders
                    .filter_map(|(meta, value)| Some((meta.name.clone()?, value.as_name()?.clone())))
                    .collect(),
            }
        })
    }
}

impl Claim for ProofWorks {
    fn test<'c>(
        &self,
        assumptions: &mut Assumptions<'c>,
        values: &Values,
        _: &mut dyn FnMut(&mut Solver<'c>, &mut Env),
    ) -> Outcome {
        let scripted = match self.instance(assumptions, values) {
            Ok(Some(instance)) => run_script(assumptions.calculus, &instance, assumptions.deadline()),
            Ok(None) => Ok(Scripted::NoInstance),
            Err(halt) => Err(halt),
        };
        match scripted {
            Ok(Scripted::NoInstance) => Outcome::Discarded,
            Ok(Scripted::Works) => Outcome::Passed,
            Ok(Scripted::Fails(_)) => Outcome::Failed,
            Err(halt) => Outcome::Halted(halt),
        }
    }

    fn explain(&self, assumptions: &mut Assumptions, values: &Values) -> Option<Explanation> {
        let calculus = assumptions.calculus;
        let instance = self.instance(assumptions, values).ok()??;
        let Ok(Scripted::Fails(reason)) = run_script(calculus, &instance, assumptions.deadline()) else {
            return None;
        };
        let reasons = vec![format!("fails in the proof of {reason}")];
        Some(Explanation { values: instance.show(calculus), reasons })
    }
}
