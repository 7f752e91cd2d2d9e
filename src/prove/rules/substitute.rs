//! Runs a rule such as `M[V/x] <= N[W/x]`, whose conclusion does not show where its parts are.

use super::apply::{Application, Applier};
use super::stop::Stop;
use crate::calculus::{Statement, slot_named};
use crate::prove::statement::asked;
use crate::prove::theory::{Substitution, Variable};
use crate::term::{Name, Term};

impl Substitution {
    /// What it substitutes for, as a term that is new to `statement`.
    pub fn variable_for(&self, applier: &Applier, statement: &Statement) -> Term {
        match &self.variable {
            Variable::Constant(form) => Term::Constant(*form),
            Variable::Name(form, spelling) => {
                let (sort, newest) = (
                    applier.calculus.syntax[*form].fields[0].sort,
                    Term::newest_name_in(statement.args.iter()),
                );
                Term::apply(
                    *form,
                    [Term::Name(Name::new(sort, spelling.clone(), newest + 1))].into_iter().collect(),
                )
            }
        }
    }

    /// Its use at `goal` with these `bodies` and `values` for `variable`, if its premises are then well formed. If
    /// `goal` is an equation, its right side is computed.
    pub fn apply(
        &self,
        applier: &mut Applier,
        goal: &Statement,
        variable: &Term,
        bodies: [&Term; 2],
        values: [&Term; 2],
    ) -> Result<Option<Application>, Stop> {
        let (plan, slots) = (&self.plan, self.bodies.into_iter().chain(self.values));
        if applier.calculus[plan.rule].relation != goal.relation || applier.off().contains(&plan.rule) {
            return Ok(None);
        }
        let mut given: Vec<_> = slots.zip(bodies.into_iter().chain(values).cloned()).collect();
        if let Variable::Name(_, name) = &self.variable {
            given.extend(slot_named(&plan.metas, name.as_str()).zip(variable.kids().first().cloned()));
        }
        let inputs = match applier.theory.equality_of(goal.relation) {
            Some(equality) => equality.all_but_right(goal),
            None => goal.args.iter().cloned().collect(),
        };
        let mut oracle = |relation, known: &[Option<Term>]| Ok(Vec::from_iter(asked(relation, known)));
        let mut found = Vec::new();
        applier.run_given(plan, &inputs, &given, &[], &mut oracle, &mut found, Applier::MAX_APPLICATIONS)?;
        for application in found {
            if applier.are_formed(&application.premises)? {
                return Ok(Some(application));
            }
        }
        Ok(None)
    }
}
