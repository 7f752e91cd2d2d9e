//! Primitives that can see the calculus and call its rules, and may answer that they do not know.
//! Here they are declared and their sorts checked; `solve/procedure.rs` runs them.

use crate::calculus::{RelationId, RelationKind, SortKind};
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::source::Diagnostic;
use crate::term::SortId;

/// A primitive that is more than a function of its inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Procedure {
    /// Never decided.
    Unknown,
    /// The solutions of another judgment, or none if that is undecided.
    Shown,
    /// Whether two terms are equal in the least congruence that holds some equations.
    Congruence,
    /// One term of each class in the e-graph of a term.
    Parts,
    /// Whether the e-graph of a term has every term that is equal to it.
    Saturates,
    /// Whether a formula is valid, and if there is an output, by which method.
    Valid,
    /// Whether a formula is true by evaluation alone.
    True,
}

impl Procedure {
    /// What the judgments and functions that follow its name stand for.
    fn helpers(self) -> &'static [&'static str] {
        match self {
            Procedure::Unknown | Procedure::Valid | Procedure::True => &[],
            Procedure::Shown => &["JUDGMENT"],
            Procedure::Congruence | Procedure::Parts | Procedure::Saturates => &["EQUATIONS"],
        }
    }

    /// Whether it can be the relation `id`, and call `helpers`.
    fn check(self, calculus: &Calculus, id: RelationId, helpers: &[RelationId]) -> Result<(), String> {
        let sorts = |id, outputs| calculus.base_sorts(id, outputs);
        let (fits, need) = match self {
            Procedure::Unknown => return Ok(()),
            Procedure::Congruence | Procedure::Parts | Procedure::Saturates => {
                let sort = equated_sort(calculus, helpers[0])?;
                let (inputs, outputs, need) = match self {
                    Procedure::Congruence => (2, 0, "two inputs of the sort of the equations"),
                    Procedure::Parts => (1, 1, "an input and an output of the sort of the equations"),
                    _ => (1, 0, "one input of the sort of the equations"),
                };
                (sorts(id, false) == vec![sort; inputs] && sorts(id, true) == vec![sort; outputs], need)
            }
            Procedure::Valid | Procedure::True => {
                let kinds = |outputs| sorts(id, outputs).into_iter().map(|sort| &calculus.syntax[sort].kind);
                let names_method = kinds(true).next().is_none() || kinds(true).eq([&SortKind::Name]);
                (kinds(false).eq([&SortKind::Tree]) && names_method, "a formula, and may give a name")
            }
            Procedure::Shown => (
                [false, true].into_iter().all(|outputs| sorts(id, outputs) == sorts(helpers[0], outputs)),
                "the inputs and outputs of the judgment that it names",
            ),
        };
        if fits { Ok(()) } else { Err(format!("the sorts do not fit: this primitive takes {need}")) }
    }
}

/// The sort of both sides of a judgment of equations.
fn equated_sort(calculus: &Calculus, equations: RelationId) -> Result<SortId, &'static str> {
    match (&calculus.base_sorts(equations, false)[..], calculus[equations].kind) {
        (&[left, right], RelationKind::Judgment)
            if left == right
                && calculus[equations].params.len() == 2
                && calculus.syntax[left].kind == SortKind::Tree =>
        {
            Ok(left)
        }
        _ => Err("equations are a judgment with two inputs of one sort of trees, and no outputs"),
    }
}

impl Calculus {
    /// Reads the names after that of a primitive, which is the first word of `text`.
    pub(crate) fn read_helpers(&self, id: RelationId, text: Region) -> Result<Vec<RelationId>, Diagnostic> {
        let (name, rest) = text.first_word();
        let RelationKind::Primitive(primitive) = self[id].kind else { return Ok(Vec::new()) };
        let super::primitive::Body::Procedure(procedure) = primitive.body else {
            return rest.expect_end().map(|()| Vec::new());
        };
        let helper = |word: Region| {
            let helper = word.locate(self.relation_named(word.text()))?;
            let is_rule_based =
                !matches!(self[helper].kind, RelationKind::Declarative | RelationKind::Primitive(_));
            is_rule_based
                .then_some(helper)
                .ok_or_else(|| word.error("expected a judgment or function with rules and modes"))
        };
        let helpers = rest.words().map(helper).collect::<Result<Vec<_>, _>>()?;
        if helpers.len() != procedure.helpers().len() {
            let form = format!("primitive {} {}", name.text(), procedure.helpers().join(", "));
            return Err(text.error(format!("expected `{}`", form.trim_end())));
        }
        procedure.check(self, id, &helpers).map_err(|message| name.error(message))?;
        Ok(helpers)
    }
}
