//! Reflexivity, symmetry and transitivity of each equality, and the use of its equations in an order. Those that are
//! no axioms are derived from the order.

use super::draft::{Draft, Outline};
use super::judgments::Sided;
use super::patterns::{Meta, Namer, Stated, metas, open_metas};
use super::shapes::Shape;
use super::survey::{Bridge, Survey};
use crate::calculus::{Expr, Kind, RelationId};
use crate::prove::theory::sides::{computes, metavariable};

/// The names of the structural rules of an equality.
pub struct Equality {
    /// The judgment.
    pub relation: RelationId,
    /// Reflexivity.
    pub reflexivity: String,
    /// Symmetry.
    pub symmetry: String,
    /// Transitivity.
    pub transitivity: String,
    /// The rules by which an equation gives the order in each direction; empty if there is no order.
    pub inclusions: String,
}

/// The structural rules of all judgments.
#[derive(Default)]
pub struct Basics {
    /// Those of the equalities.
    pub equalities: Vec<Equality>,
    /// The reflexivity of each order that has it.
    pub reflexivities: Vec<(RelationId, String)>,
    /// The rules that give an order from an equation between its terms, in either direction.
    pub inclusions: Vec<String>,
}

impl Basics {
    /// Those of `relation`, if it is an equality.
    pub fn equality(&self, relation: RelationId) -> Option<&Equality> {
        self.equalities.iter().find(|equality| equality.relation == relation)
    }

    /// The reflexivity of the order `relation`.
    pub fn reflexivity(&self, relation: RelationId) -> Option<&str> {
        self.reflexivities.iter().find(|(own, _)| *own == relation).map(|(_, name)| &name[..])
    }
}

/// Adds the `equality`, `order`, `context`, `replace` and `reuse` items, with the lemmas that they name.
pub fn add(survey: &Survey, draft: &mut Draft) -> Basics {
    let (calculus, mut basics) = (survey.calculus, Basics::default());
    for sided in survey.shapes.judgments.iter().filter(|sided| sided.pairs.len() == 1) {
        let equality = Inference { survey, sided, draft }.equality(&mut basics.inclusions);
        basics.equalities.extend(equality);
    }
    for sided in &survey.shapes.judgments {
        if basics.equality(sided.relation).is_none() {
            Inference { survey, sided, draft }.order(&mut basics);
        }
        for param in &calculus[sided.relation].params {
            let entry = calculus.syntax.collection(param.sort).filter(|map| map.keyed).map(|map| map.entry);
            let term = calculus[sided.relation].params[sided.pairs[0][0]].sort;
            let has_variables = |key| {
                calculus
                    .syntax
                    .sorts_within(term)
                    .iter()
                    .any(|&it| calculus.syntax.variable_form(it, key).is_some())
            };
            if entry.is_some_and(|entry| has_variables(calculus.syntax[entry].fields[0].sort))
                && !survey.written.has("context")
            {
                draft.item(
                    "context",
                    calculus.syntax[param.sort].stems.first().unwrap_or(&param.name).as_str(),
                    "",
                );
            }
        }
    }
    if !survey.written.has("reuse") {
        let symmetries = basics.equalities.iter().map(|equality| &equality.symmetry);
        for name in basics.inclusions.iter().chain(symmetries) {
            draft.list("reuse", name);
        }
    }
    basics
}

struct Inference<'i, 'd> {
    survey: &'i Survey<'i>,
    sided: &'i Sided,
    draft: &'i mut Draft<'d>,
}

impl<'i> Inference<'i, '_> {
    fn named(&self, shape: Shape) -> Option<String> {
        let plain =
            self.survey.laws_of(self.sided.relation).find(|law| law.shape == shape && !law.has_nested);
        plain.map(|law| law.name.clone())
    }

    /// Its judgment of new metavariables, and a third term.
    fn generic(&self) -> (Stated, Namer<'i>) {
        let mut namer = Namer::avoiding(&self.survey.calculus.syntax, []);
        (Stated::generic(self.survey.calculus, self.sided.relation, &mut namer), namer)
    }

    fn parameter_names(&self) -> String {
        let params = &self.survey.calculus[self.sided.relation].params;
        let names: Vec<&str> =
            self.sided.pairs.iter().flatten().map(|&at| params[at].name.as_str()).collect();
        names.join(", ")
    }

    fn equality(&mut self, all_inclusions: &mut Vec<String>) -> Option<Equality> {
        let (survey, relation) = (self.survey, self.sided.relation);
        let name = survey.calculus[relation].name.as_str();
        let bridge = survey.bridge(relation).filter(|bridge| bridge.equality == relation);
        let given = |shape| bridge.and_then(|bridge| survey.named(bridge.order, shape)).map(str::to_owned);
        let mut inclusions = [false, true].map(|flips| given(Shape::Inclusion(flips)));
        let written = survey.written.items("equality").filter(|words| words.first() == Some(&name)).last();
        let written = written.and_then(|words| Some(words.last_chunk::<3>()?.map(str::to_owned)));
        let axioms =
            [Shape::Reflexivity, Shape::Symmetry, Shape::Transitivity].map(|shape| self.named(shape));
        let [reflexivity, symmetry, transitivity] = match written {
            // The item may name a lemma that is to be inferred.
            Some(names) => names.map(|name| survey.calculus.find_rule(&name).is_some().then_some(name)),
            None => axioms,
        };
        if let (Some(bridge), Some(symmetry)) = (bridge, &symmetry) {
            inclusions = self.both_inclusions(bridge, inclusions, symmetry, reflexivity.as_deref());
        }
        let both = inclusions.iter().flatten().cloned().collect::<Vec<_>>();
        all_inclusions.extend(both.iter().cloned());
        let inclusions = if both.len() == 2 { both.join(", ") } else { String::new() };
        let antisymmetry = self.named(Shape::Antisymmetry).filter(|_| both.len() == 2);
        if (symmetry.is_none() && antisymmetry.is_none())
            || (transitivity.is_none() && (antisymmetry.is_none() || given(Shape::Transitivity).is_none()))
        {
            return None;
        }
        let antisymmetry = antisymmetry.unwrap_or_default();
        let (whole, mut namer) = self.generic();
        let [left, right] = self.sided.terms(&whole);
        let symmetry = symmetry.unwrap_or_else(|| {
            let outline = Outline::new(whole.clone(), vec![self.sided.flipped(&whole)]);
            self.draft.lemma("Sym", &outline, &[format!("by {antisymmetry}, {inclusions}")])
        });
        let transitivity = match transitivity {
            Some(name) => name,
            None => {
                let middle = another(&mut namer, right);
                let links = vec![
                    self.sided.between(&whole, left, &middle),
                    self.sided.between(&whole, &middle, right),
                ];
                let mut proof: Vec<String> =
                    links.iter().map(|link| both_ways(survey, link, &inclusions)).collect();
                proof.push(format!("by {antisymmetry}, {}", given(Shape::Transitivity)?));
                self.draft.lemma("Eq-Trans", &Outline::new(whole.clone(), links), &proof)
            }
        };
        let reflexivity = match (reflexivity, given(Shape::Reflexivity).filter(|_| !antisymmetry.is_empty()))
        {
            (Some(name), _) => name,
            (None, Some(of_order)) => {
                let outline = Outline::new(self.sided.diagonal(&whole, 0), Vec::new());
                self.draft.lemma("Eq-Refl", &outline, &[format!("by {antisymmetry}, {of_order}")])
            }
            (None, None) => self.derived_reflexivity(&whole, &symmetry, &transitivity),
        };
        let rest =
            format!("   between {}   by {reflexivity}, {symmetry}, {transitivity}", self.parameter_names());
        self.draft.item("equality", name, &rest);
        Some(Equality { relation, reflexivity, symmetry, transitivity, inclusions })
    }

    /// The rules that give the order from an equation and from its converse. Those that are no `axioms` are derived.
    fn both_inclusions(
        &mut self,
        bridge: &Bridge,
        axioms: [Option<String>; 2],
        symmetry: &str,
        reflexivity: Option<&str>,
    ) -> [Option<String>; 2] {
        let (survey, (equation, _)) = (self.survey, self.generic());
        let flipped = self.sided.flipped(&equation);
        let outlines =
            [&equation, &flipped].map(|it| Outline::new(bridge.as_order(it), vec![equation.clone()]));
        let conversion = survey.named(bridge.order, Shape::Conversion);
        let forwards = match (
            &axioms,
            conversion.zip(survey.named(bridge.order, Shape::Reflexivity)).zip(reflexivity),
        ) {
            ([Some(name), _], _) => name.clone(),
            ([None, Some(other)], _) => {
                self.draft.lemma("Eq-Le", &outlines[0], &[format!("by {other}, {symmetry}")])
            }
            (_, Some(((conversion, of_order), reflexivity))) => {
                let same = [0, 1].map(|side| self.sided.diagonal(&equation, side));
                let [below_left, below_right] = same.each_ref().map(|it| survey.text(&bridge.as_order(it)));
                let proof = [
                    format!("have {below_left} and {below_right}   by {of_order}"),
                    format!(
                        "have {} and {}   by {reflexivity}",
                        survey.text(&same[0]),
                        survey.text(&same[1])
                    ),
                    format!("have {}   by {symmetry}", survey.text(&flipped)),
                    format!("by {conversion}"),
                ];
                self.draft.lemma("Eq-Le", &outlines[0], &proof)
            }
            _ => return axioms,
        };
        let [_, backwards] = axioms;
        let derived = || self.draft.lemma("Eq-Ge", &outlines[1], &[format!("by {forwards}, {symmetry}")]);
        let backwards = backwards.unwrap_or_else(derived);
        [Some(forwards), Some(backwards)]
    }

    /// With no axiom for it, a term equals itself by way of anything that an axiom says it equals, or by its parts.
    fn derived_reflexivity(&mut self, whole: &Stated, symmetry: &str, transitivity: &str) -> String {
        let (survey, sided) = (self.survey, self.sided);
        let detour = survey.laws_of(sided.relation).find_map(|law| {
            let (stated, terms) = (&law.outline.conclusion, sided.terms(&law.outline.conclusion));
            let sort = survey.calculus[sided.relation].params[sided.pairs[0][0]].sort;
            let side = (0..2)
                .find(|&side| metavariable(terms[side]).is_some() && metas([terms[side]])[0].1 == sort)?;
            let same = sided.diagonal(stated, side);
            let is_bound = |(_, sort): &Meta| survey.calculus.syntax[*sort].kind.is_token();
            let holds_of_all = law.outline.parts().count() == stated.args.len()
                && same.args.iter().all(|arg| metavariable(arg).is_some())
                && !computes(survey.calculus, terms[1 - side])
                && binds(survey, terms[1 - side])
                && open_metas([terms[1 - side]], &metas(&same.args)).iter().all(is_bound);
            holds_of_all.then_some((law, same))
        });
        let (same, proof) = match detour {
            Some((law, same)) => {
                let [there, back] = [&law.outline.conclusion, &sided.flipped(&law.outline.conclusion)]
                    .map(|it| survey.text(it));
                (
                    same,
                    vec![
                        format!("have {there} and {back}   by {}, {symmetry}", law.name),
                        format!("by {transitivity}"),
                    ],
                )
            }
            None => {
                let relations =
                    [Some(sided.relation), survey.bridge(sided.relation).map(|bridge| bridge.order)];
                let laws = relations.into_iter().flatten().flat_map(|relation| survey.laws_of(relation));
                let relates_alike =
                    |terms: [&Expr; 2]| terms[0].kind == terms[1].kind && metavariable(terms[0]).is_none();
                let useful = laws.filter(|law| match law.shape {
                    Shape::Antisymmetry | Shape::Congruence(_) | Shape::OneSided(..) | Shape::Bound(_) => {
                        law.is_axiom
                    }
                    _ => {
                        law.outline.premises.is_empty()
                            && survey.shapes.terms(&law.outline.conclusion).is_some_and(relates_alike)
                    }
                });
                let names: Vec<&str> = useful.map(|law| &law.name[..]).collect();
                (sided.diagonal(whole, 0), vec![format!("by {}", names.join(", "))])
            }
        };
        self.draft.lemma("Eq-Refl", &Outline::new(same, Vec::new()), &proof)
    }

    fn order(&mut self, basics: &mut Basics) {
        let (survey, sided, relation) = (self.survey, self.sided, self.sided.relation);
        let transitivity = self.named(Shape::Transitivity);
        let by = transitivity.as_ref().map_or(String::new(), |name| format!("   by {name}"));
        let rest = format!("   between {}{by}", self.parameter_names());
        self.draft.item("order", survey.calculus[relation].name.as_str(), &rest);
        let (whole, mut namer) = self.generic();
        let bridge = survey.bridge(relation).filter(|bridge| bridge.order == relation);
        let equality =
            bridge.and_then(|bridge| basics.equality(bridge.equality)).filter(|it| !it.inclusions.is_empty());
        let reflexivity = self.named(Shape::Reflexivity).or_else(|| {
            let proof = format!("by {}, {}", equality?.inclusions, equality?.reflexivity);
            Some(self.draft.lemma("Le-Refl", &Outline::new(sided.diagonal(&whole, 0), Vec::new()), &[proof]))
        });
        let is_own = |name: &&str| {
            survey.calculus.find_rule(name).is_some_and(|id| survey.calculus[id].relation == relation)
        };
        let is_written = survey.written.items("replace").any(|names| names.iter().any(is_own));
        if let (Some(bridge), Some(equality), Some(transitivity), false) =
            (bridge, equality, transitivity, is_written)
        {
            let [left, right] = sided.terms(&whole);
            let [new_left, new_right] = [left, right].map(|term| another(&mut namer, term));
            let within = |side, first, second| sided.between(&sided.diagonal(&whole, side), first, second);
            let premises = vec![
                bridge.as_equation(&within(0, left, &new_left)),
                bridge.as_equation(&within(1, right, &new_right)),
                sided.between(&whole, &new_left, &new_right),
            ];
            let proof = [
                format!(
                    "have {} and {}   by {}",
                    survey.text(&within(0, left, &new_left)),
                    survey.text(&within(1, &new_right, right)),
                    equality.inclusions
                ),
                format!("have {}   by {transitivity}", survey.text(&sided.between(&whole, left, &new_right))),
                format!("by {transitivity}"),
            ];
            let name = self.draft.lemma("Le-Rewrite", &Outline::new(whole.clone(), premises), &proof);
            self.draft.list("replace", &name);
        }
        basics.reflexivities.extend(reflexivity.map(|name| (relation, name)));
    }
}

/// Whether each name in `expr` is one that it binds.
fn binds(survey: &Survey, expr: &Expr) -> bool {
    let (syntax, mut bound) = (&survey.calculus.syntax, Vec::new());
    expr.walk(&mut |part| {
        if let Kind::Form(form) = part.kind {
            bound.extend(metas(
                syntax[form].fields.iter().zip(&part.kids).filter(|(it, _)| it.is_binder).map(|(_, kid)| kid),
            ));
        }
    });
    open_metas([expr], &bound).iter().all(|(_, sort)| !syntax[*sort].kind.is_token())
}

/// A new metavariable like `term`, which is one.
fn another(namer: &mut Namer, term: &Expr) -> Expr {
    let (name, sort) = &metas([term])[0];
    namer.like(name, *sort)
}

/// The line of a proof that takes `equation` to the order in both directions.
pub fn both_ways(survey: &Survey, equation: &Stated, inclusions: &str) -> String {
    let bridge = survey.bridge(equation.relation).expect("only an equality with an order has inclusions");
    let flipped = survey.sided(equation.relation).flipped(equation);
    let [there, back] = [equation, &flipped].map(|it| survey.text(&bridge.as_order(it)));
    format!("have {there} and {back}   by {inclusions}")
}
