//! An order that is defined by an equation, as `a <= b` is by `a + b == b`. Its axioms are then equations too.

use super::draft::{Draft, Outline};
use super::patterns::{Namer, Stated, all_same, metas, open_metas, replaced};
use super::shapes::Shape;
use super::structural::{Basics, Equality};
use super::survey::{Law, Survey};
use crate::prove::theory::sides::metavariable;

/// The tactics for such orders.
#[derive(Default)]
pub struct Defined {
    /// The rules that give an order from its equation.
    pub definitions: Vec<String>,
    /// The other rules of the orders that have premises.
    pub rules: Vec<String>,
    /// The lemmas that give an equation from the order in both directions.
    pub antisymmetries: Vec<String>,
}

/// Adds the lemmas about each such order, and their uses. `congruences` are those of the equalities.
pub fn add(survey: &Survey, basics: &Basics, congruences: &[String], draft: &mut Draft) -> Defined {
    let mut defined = Defined::default();
    for definition in survey.laws.iter().filter_map(|law| Definition::of(survey, basics, law)) {
        for law in survey.laws_of(definition.order().relation) {
            if !law.outline.premises.is_empty() && law.shape == Shape::Other && law.id != definition.law.id {
                defined.rules.push(law.name.clone());
            } else if law.outline.premises.is_empty() && !law.has_nested {
                definition.add_equation(law, draft);
            }
        }
        defined.definitions.push(definition.law.name.clone());
        definition.add_replacement(congruences, draft);
        defined.antisymmetries.push(definition.antisymmetry(draft));
    }
    defined
}

struct Definition<'d> {
    survey: &'d Survey<'d>,
    /// The rule from the equation to the order.
    law: &'d Law,
    /// The name of the rule from the order to the equation.
    converse: &'d str,
    equality: &'d Equality,
}

impl<'d> Definition<'d> {
    fn of(survey: &'d Survey<'d>, basics: &'d Basics, law: &'d Law) -> Option<Definition<'d>> {
        let (order, [equation]) = (&law.outline.conclusion, &law.outline.premises[..]) else { return None };
        let equality = basics.equality(equation.relation)?;
        let is_definition = law.shape == Shape::Other
            && survey.bridge(order.relation).is_none()
            && basics.equality(order.relation).is_none()
            && survey.sided(order.relation).pairs.len() == 1
            && order.args.iter().all(|arg| metavariable(arg).is_some())
            && open_metas(law.outline.parts(), &metas(&order.args)).is_empty();
        let mut definition = is_definition.then_some(Definition { survey, law, converse: "", equality })?;
        let converse = survey.laws_of(equation.relation).find(|other| {
            let [premise] = &other.outline.premises[..] else { return false };
            premise.relation == order.relation
                && all_same(&definition.meaning(premise).args, &other.outline.conclusion.args)
        })?;
        definition.converse = &converse.name;
        Some(definition)
    }

    fn order(&self) -> &Stated {
        &self.law.outline.conclusion
    }

    /// The equation that `stated`, a statement of the order, stands for.
    fn meaning(&self, stated: &Stated) -> Stated {
        let names = self.order().args.iter().map(|arg| metas([arg]).remove(0).0);
        let values: Vec<_> = names.zip(stated.args.iter().cloned()).collect();
        self.law.outline.premises[0].map(|arg| replaced(arg, &values))
    }

    fn add_equation(&self, axiom: &Law, draft: &mut Draft) {
        let outline =
            Outline { conclusion: self.meaning(&axiom.outline.conclusion), ..axiom.outline.clone() };
        let proof = format!("by {}, {}", self.converse, axiom.name);
        let name = draft.lemma(&format!("{}-Eq", axiom.name), &outline, &[proof]);
        draft.list("equate", &name);
    }

    /// Adds the lemma that puts equal terms for the sides of the order.
    fn add_replacement(&self, congruences: &[String], draft: &mut Draft) {
        let (survey, order, Equality { reflexivity, symmetry, transitivity, .. }) =
            (self.survey, self.order(), self.equality);
        let (of_order, of_equality) = (survey.sided(order.relation), survey.sided(self.equality.relation));
        let (mut namer, old) = (Namer::avoiding(&survey.calculus.syntax, &order.args), of_order.terms(order));
        let new = old.map(|term| namer.renaming([term]).remove(0).1);
        let changed = of_order.between(order, &new[0], &new[1]);
        let (wanted, known) = (self.meaning(order), self.meaning(&changed));
        let equation = |left, right| of_equality.between(&wanted, left, right);
        let ([left, right], [new_left, new_right]) = (of_equality.terms(&wanted), of_equality.terms(&known));
        let parts = [equation(left, new_left), equation(new_right, right)].map(|it| survey.text(&it));
        let proof = [
            format!("have {}   by {}", survey.text(&known), self.converse),
            format!(
                "have {}   by {reflexivity}, {symmetry}, {}",
                parts.join(" and "),
                congruences.join(", ")
            ),
            format!("have {}   by {transitivity}", survey.text(&equation(left, new_right))),
            format!("have {}   by {transitivity}", survey.text(&wanted)),
            format!("by {}", self.law.name),
        ];
        let premises = vec![equation(old[0], &new[0]), equation(old[1], &new[1]), changed];
        let name = draft.lemma("Le-Rewrite", &Outline::new(order.clone(), premises), &proof);
        draft.list("replace", &name);
    }

    /// Its proof works where an axiom makes the two directions' equations meet, as commutativity does.
    fn antisymmetry(&self, draft: &mut Draft) -> String {
        let (survey, order, Equality { relation, symmetry, transitivity, .. }) =
            (self.survey, self.order(), self.equality);
        let (of_order, of_equality) = (survey.sided(order.relation), survey.sided(*relation));
        let premises = vec![order.clone(), of_order.flipped(order)];
        let [there, back] = [0, 1].map(|at| self.meaning(&premises[at]));
        let ([first, end], [second, start]) = (of_equality.terms(&there), of_equality.terms(&back));
        let equation = |left, right| survey.text(&of_equality.between(&there, left, right));
        let axioms = survey.laws_of(*relation).filter(|law| law.outline.premises.is_empty());
        let axioms: Vec<&str> = axioms.map(|law| &law.name[..]).chain([&symmetry[..]]).collect();
        let proof = [
            format!("have {} and {}   by {}", survey.text(&there), survey.text(&back), self.converse),
            format!(
                "have {} and {}   by {}",
                equation(start, second),
                equation(second, first),
                axioms.join(", ")
            ),
            format!("have {}   by {transitivity}", equation(start, first)),
            format!("have {}   by {transitivity}", equation(start, end)),
            format!("by {symmetry}"),
        ];
        let [left, right] = of_order.terms(order);
        draft.lemma("Antisym", &Outline::new(of_equality.between(&there, left, right), premises), &proof)
    }
}
