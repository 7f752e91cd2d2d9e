//! A lemma as a property: for all instances of its premises at which its conclusion makes sense, its proof works.

use crate::calculus::{Expr, Kind, Pat, RuleId, Subgoal};
use crate::check::{Drawing, Property};
use crate::engine::{Asking, Planner};
use crate::load::{Calculus, Lowering};
use crate::source::Diagnostic;
use crate::term::Symbol;

/// The instances of a lemma that a run tests.
pub const LEMMA_CASES: u64 = 24;
/// The largest size that they are generated at.
const SIZE: u32 = 4;

/// What the property of a lemma claims.
pub struct LemmaClaim {
    /// The lemma.
    pub rule: RuleId,
    /// The arguments of its conclusion, in the metavariables of the property.
    pub conclusion: Vec<Pat>,
}

/// The same metavariable, kept apart from all that a user can write.
fn apart(name: Symbol) -> Symbol {
    Symbol::new(&format!("{name}°"))
}

impl Calculus {
    /// The lemmas, in the order of their tables.
    pub(crate) fn lemmas(&self) -> impl Iterator<Item = RuleId> {
        self.rule_ids().filter(|rule| self.theory.proofs.contains_key(rule))
    }

    /// The property that tests `lemma`.
    pub(crate) fn lemma_property(&self, lemma: RuleId) -> Result<Property, Diagnostic> {
        let rule = &self[lemma];
        let (relation, args) = self.concluded(&rule.conclusion).expect("the lemma has been compiled");
        let params = &self[relation].params;
        let mut premises = rule.premises.clone();
        for (param, arg) in params.iter().zip(args) {
            let named = Expr::new(Kind::Meta(apart(param.name), param.sort), Vec::new());
            premises.push(Expr::new(Kind::Equal, vec![named, arg]));
        }
        if let Some(presupposed) = &self[relation].presupposes {
            premises.push(presupposed.premises.replacing(&mut |part| {
                let Kind::Meta(name, sort) = part.kind else { return None };
                Some(Expr::new(Kind::Meta(apart(name), sort), Vec::new()))
            }));
        }
        let mut lowering = Lowering::new(self, &rule.place.source);
        let conclusion = params.iter().map(|param| Pat::Var(lowering.named(apart(param.name), param.sort)));
        let conclusion = conclusion.collect();
        let goals: Vec<Subgoal> = lowering.premises(&Expr::new(Kind::Premises, premises))?;

        let scope = lowering.scope();
        let mut planner = Planner::new(&scope, Asking::Trusted);
        planner.drawn = Some(Vec::new());
        let assumptions = planner.stage(&goals, &rule.place)?;
        let drawn = planner.drawn.take().unwrap_or_default();
        Ok(Property {
            name: rule.name.to_string(),
            title: format!("The proof of the lemma at {} works", rule.place),
            metas: lowering.metas,
            drawings: vec![Drawing { goals, drawn, first_step: 0, root: None, place: rule.place.clone() }],
            assumptions,
            asks: true,
            cases: LEMMA_CASES,
            size: SIZE,
            lemma: Some(LemmaClaim { rule: lemma, conclusion }),
            ..Property::empty(rule.place.clone())
        })
    }
}
