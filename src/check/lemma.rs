//! The claim of a lemma's property: that its proof works at the instance which a case gives.

use super::case::{Tester, Values};
use super::property::Property;
use crate::calculus::{RuleId, SubgoalKind};
use crate::engine::{Env, Flow, Halt, Statement};
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::prove::LemmaClaim;
use crate::term::{Name, Symbol};
use std::time::Instant;

/// A lemma at some values of its metavariables.
pub struct LemmaInstance {
    /// The lemma.
    pub rule: RuleId,
    /// Its premises of declarative judgments, but for those within other premises.
    pub premises: Vec<Statement>,
    /// Its conclusion.
    pub conclusion: Statement,
    /// The names of its binders.
    pub names: Vec<(Symbol, Name)>,
}

/// What running the proof of a lemma shows.
pub enum Scripted {
    /// The lemma does not apply here, as when the name of a binder is not fresh.
    NoInstance,
    /// The kernel accepted a derivation of the conclusion from the premises.
    Works,
    /// It gave none, for this reason.
    Fails(String),
}

/// Runs the proof of a lemma, within a deadline.
pub type Scripts = fn(&Calculus, &LemmaInstance, Option<Instant>) -> Result<Scripted, Halt>;

impl LemmaInstance {
    fn new(calculus: &Calculus, property: &Property, lemma: &LemmaClaim, env: &Env) -> LemmaInstance {
        let stated = |id, args: &[_]| Statement::new(id, args.iter().map(|pat| env.build(pat)));
        let goals = property.drawings.iter().flat_map(|drawing| &drawing.goals);
        let premises = goals.filter_map(|goal| match &goal.kind {
            SubgoalKind::Call(id, args) if calculus[*id].is_declarative() => Some(stated(*id, args)),
            _ => None,
        });
        let binders = property.metas.iter().zip(&env.slots).filter(|(meta, _)| meta.is_binder);
        LemmaInstance {
            rule: lemma.rule,
            premises: premises.collect(),
            conclusion: stated(calculus[lemma.rule].relation, &lemma.conclusion),
            names: binders.filter_map(|(meta, value)| Some((meta.name?, value.as_name()?))).collect(),
        }
    }

    /// Each premise and then the conclusion, with a label.
    pub(super) fn show(&self, calculus: &Calculus) -> Vec<(String, String)> {
        let statements = || self.premises.iter().chain([&self.conclusion]);
        let mut quoter = Quoter::new(&calculus.syntax, statements().flat_map(|it| it.args.iter()));
        let labels = (1..=self.premises.len()).map(|number| format!("premise {number}"));
        let texts =
            statements().map(|statement| calculus.syntax.show(&statement.quote(calculus, &mut quoter)));
        labels.chain(["conclusion".to_owned()]).zip(texts).collect()
    }
}

impl Tester<'_> {
    /// The instance of the lemma that `values` give, if they meet its premises, and what its proof does there.
    pub(super) fn run_script(&mut self, values: &Values) -> Result<Option<(LemmaInstance, Scripted)>, Halt> {
        let (calculus, property, mut instance) = (self.calculus, self.property, None);
        let (lemma, scripts) = property.lemma.as_ref().zip(self.scripts).ok_or(Halt::Undecided)?;
        self.assume(values, &mut |_, env| {
            instance = Some(LemmaInstance::new(calculus, property, lemma, env));
            Ok(Flow::Stop)
        })?;
        let Some(instance) = instance else { return Ok(None) };
        let scripted = scripts(calculus, &instance, self.solver.limits.deadline)?;
        Ok(Some((instance, scripted)))
    }
}
