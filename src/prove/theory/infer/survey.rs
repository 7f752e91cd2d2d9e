//! The rules of the judgments with two sides, each with its shape.

use super::draft::Outline;
use super::judgments::Sided;
use super::patterns::{Stated, same};
use super::shapes::{Shape, Shapes};
use super::written::{Written, listed_name};
use crate::calculus::{Expr, RelationId, RuleId};
use crate::load::Calculus;
use crate::prove::theory::sides::{conjuncts, in_full};

/// An axiom, or a written lemma.
pub struct Law {
    /// The rule.
    pub id: RuleId,
    /// Its name, as a list spells it.
    pub name: String,
    /// What it says, but for the premises that are `nested`.
    pub outline: Outline,
    /// Whether it has a declarative premise within a `for all` or an `or`.
    pub has_nested: bool,
    /// Whether it is no lemma.
    pub is_axiom: bool,
    /// What it is for.
    pub shape: Shape,
}

/// How an equality and an order between the same terms write one statement.
pub struct Bridge {
    /// The order.
    pub order: RelationId,
    /// The equality.
    pub equality: RelationId,
    /// For each argument of the order, that of the equality which it is.
    sources: Vec<usize>,
}

impl Bridge {
    /// That the left side of `equation` is below the right.
    pub fn as_order(&self, equation: &Stated) -> Stated {
        Stated {
            relation: self.order,
            args: self.sources.iter().map(|&at| equation.args[at].clone()).collect(),
        }
    }

    /// The equation for `stated`, whose sides have one context and type.
    pub fn as_equation(&self, stated: &Stated) -> Stated {
        let count = self.sources.iter().max().map_or(0, |last| last + 1);
        let arg =
            |own: usize| self.sources.iter().position(|&at| at == own).map(|at| stated.args[at].clone());
        Stated { relation: self.equality, args: (0..count).filter_map(arg).collect() }
    }
}

/// All that inference starts from.
pub struct Survey<'s> {
    /// The calculus.
    pub calculus: &'s Calculus,
    /// What its blocks say.
    pub written: &'s Written<'s>,
    /// Its judgments with two sides.
    pub shapes: Shapes<'s>,
    /// Their rules.
    pub laws: Vec<Law>,
    /// Which of them are an order and its equality.
    pub bridges: Vec<Bridge>,
}

fn law_of(calculus: &Calculus, id: RuleId) -> Option<Law> {
    let (rule, name) = (&calculus[id], listed_name(calculus, id));
    let (mut outline, mut has_nested) =
        (Outline::new(Stated::of(calculus, &rule.conclusion)?, Vec::new()), false);
    let declarative =
        |expr: &Expr| Stated::of(calculus, expr).filter(|it| calculus[it.relation].is_declarative());
    for premise in rule.premises.iter().flat_map(conjuncts) {
        let mut asks = false;
        premise.walk(&mut |part| asks |= declarative(part).is_some());
        match declarative(&premise) {
            Some(stated) => outline.premises.push(stated),
            None if asks => has_nested = true,
            None => outline.conditions.push(in_full(calculus, &premise)),
        }
    }
    let is_axiom = calculus[rule.relation].rules.contains(&id);
    (!name.contains([',', '#', '"'])).then_some(Law {
        id,
        name,
        outline,
        has_nested,
        is_axiom,
        shape: Shape::Other,
    })
}

/// Whether `outline` has two premises of `relation`, and concludes another judgment.
fn asks_twice(outline: &Outline, relation: RelationId) -> bool {
    let has_its_terms = |premise: &Stated| {
        premise.args.iter().all(|arg| outline.conclusion.args.iter().any(|own| same(own, arg)))
    };
    outline.conclusion.relation != relation
        && outline.premises.len() == 2
        && outline.premises.iter().all(|premise| premise.relation == relation && has_its_terms(premise))
}

/// Those of `relations` that have two sides: by their own rules, or since a rule links them to one that has.
fn sided_among(calculus: &Calculus, relations: &[RelationId], outlines: &[&Outline]) -> Vec<Sided> {
    let own = |relation| outlines.iter().copied().filter(move |it| it.conclusion.relation == relation);
    let sided = |relation, is_asked| Sided::of(calculus, relation, &Vec::from_iter(own(relation)), is_asked);
    let is_asked = |relation| {
        outlines.iter().any(|outline| asks_twice(outline, relation))
            || own(relation).any(|it| it.premises.first().is_some_and(|first| asks_twice(it, first.relation)))
    };
    let plain: Vec<Sided> = relations.iter().filter_map(|&it| sided(it, is_asked(it))).collect();
    let sort = |it: &Sided| calculus.syntax.base(calculus[it.relation].params[it.pairs[0][0]].sort);
    let asks = |first: &Sided, second: &Sided| {
        own(first.relation).any(|it| it.premises.iter().any(|premise| premise.relation == second.relation))
    };
    let is_linked = |new: &Sided| {
        plain.iter().all(|known| known.relation != new.relation)
            && plain.iter().any(|known| sort(known) == sort(new) && (asks(known, new) || asks(new, known)))
    };
    let linked: Vec<Sided> = relations.iter().filter_map(|&it| sided(it, true)).filter(is_linked).collect();
    [plain, linked].concat()
}

impl<'s> Survey<'s> {
    /// That of `calculus`.
    pub fn new(calculus: &'s Calculus, written: &'s Written<'s>) -> Survey<'s> {
        let has_two_alike = |relation: &RelationId| {
            let sorts: Vec<_> =
                calculus[*relation].params.iter().map(|it| calculus.syntax.base(it.sort)).collect();
            calculus[*relation].is_declarative()
                && (1..sorts.len()).any(|at| sorts[..at].contains(&sorts[at]))
        };
        let relations: Vec<RelationId> = calculus.relation_ids().filter(has_two_alike).collect();
        let axioms = relations.iter().flat_map(|&relation| calculus[relation].rules.iter().copied());
        let mut laws: Vec<Law> = axioms.filter_map(|id| law_of(calculus, id)).collect();
        let outlines: Vec<&Outline> = laws.iter().map(|law| &law.outline).collect();
        let judgments = sided_among(calculus, &relations, &outlines);
        let shapes = Shapes::new(calculus, judgments, laws.iter().map(|law| &law.outline));
        // A theory with searches has said what its lemmas are for.
        if !written.has("search") {
            laws.extend(written.plain_lemmas().filter_map(|id| law_of(calculus, id)));
        }
        laws.retain_mut(|law| {
            let Some(sided) = shapes.sided(law.outline.conclusion.relation) else { return false };
            law.shape = shapes.of(sided, &law.outline);
            true
        });
        let mut survey = Survey { calculus, written, shapes, laws, bridges: Vec::new() };
        for law in &survey.laws {
            if let Some(bridge) = survey.bridge_in(law).filter(|it| survey.bridge(it.order).is_none()) {
                survey.bridges.push(bridge);
            }
        }
        survey
    }

    /// The bridge that `law` crosses, if it does.
    fn bridge_in(&self, law: &Law) -> Option<Bridge> {
        let Outline { conclusion, premises, .. } = &law.outline;
        let (equation, order) = match law.shape {
            Shape::Antisymmetry => (conclusion, &premises[0]),
            Shape::Inclusion(_) | Shape::Conversion => {
                (premises.iter().find(|premise| premise.relation != conclusion.relation)?, conclusion)
            }
            _ => return None,
        };
        let (equality, sided) = (self.shapes.sided(equation.relation)?, self.shapes.sided(order.relation)?);
        // A conversion may have its equation on either side.
        (0..2).filter(|_| equality.pairs.len() == 1).find_map(|side| {
            let [left, right] = equality.terms(equation);
            let order = sided.between(&sided.diagonal(order, side), left, right);
            let sources = order.args.iter().map(|arg| equation.args.iter().position(|own| same(own, arg)));
            let sources: Vec<usize> = sources.collect::<Option<_>>()?;
            let bridge = Bridge { order: order.relation, equality: equation.relation, sources };
            (0..equation.args.len()).all(|at| bridge.sources.contains(&at)).then_some(bridge)
        })
    }

    /// The bridge of which `relation` is one end.
    pub fn bridge(&self, relation: RelationId) -> Option<&Bridge> {
        self.bridges.iter().find(|bridge| bridge.order == relation || bridge.equality == relation)
    }

    /// The sides of `relation`, which has two.
    pub fn sided(&self, relation: RelationId) -> &Sided {
        self.shapes.sided(relation).expect("only judgments with two sides have laws")
    }

    /// The rules of `relation`.
    pub fn laws_of(&self, relation: RelationId) -> impl Iterator<Item = &Law> {
        self.laws.iter().filter(move |law| law.outline.conclusion.relation == relation)
    }

    /// The name of the first of them that has `shape`.
    pub fn named(&self, relation: RelationId, shape: Shape) -> Option<&str> {
        self.laws_of(relation).find(|law| law.shape == shape).map(|law| &law.name[..])
    }

    /// Whether `law` is an axiom that no written search knows, such as an extension's.
    pub fn is_new(&self, law: &Law) -> bool {
        law.is_axiom && !self.written.reserves(self.calculus, law.id)
    }

    /// The text of `stated`.
    pub fn text(&self, stated: &Stated) -> String {
        stated.text(self.calculus)
    }
}
