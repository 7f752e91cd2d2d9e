//! Only a judgment with modes may rest on a quantifier. Anything else would take a pass on samples for a fact: a
//! function in the choice of a clause, an evaluation in that of a step, and the kernel in a derivation.

use crate::calculus::{Definition, RelationKind};
use crate::source::Sink;

/// Reports each other relation that has a quantifier, or asks a judgment that rests on one.
pub fn check_quantifiers(calculus: &Definition, sink: &mut Sink) {
    for relation in &calculus.relations {
        let what = match relation.kind {
            RelationKind::Judgment | RelationKind::Test(_) => continue,
            RelationKind::Function => "a function",
            RelationKind::Declarative => "a declarative judgment",
            RelationKind::Closure(_) => "an evaluation",
            RelationKind::Primitive(_) => "a primitive",
        };
        let mut rules = relation.rules.iter().map(|&rule| &calculus[rule]);
        let rule = rules.find(|rule| calculus.any_quantifier(&rule.goals));
        let is_presupposed = relation.presupposes.iter().any(|clause| calculus.any_quantifier(&clause.goals));
        if relation.quantifies || is_presupposed {
            let place = rule.map_or(&relation.place, |rule| &rule.place);
            let error =
                place.error(format!("`{}` is {what}, and so cannot rest on a quantifier", relation.name));
            sink.report(error.note("`for all V where …` belongs in a judgment with modes, or in a property"));
        }
    }
}
