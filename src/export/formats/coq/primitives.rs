//! The meaning of each primitive in Coq.

use crate::calculus::{Relation, RelationKind};

/// What stands for a decision procedure.
#[derive(Clone, Copy, PartialEq)]
pub enum Parameter {
    Valid,
    Congruence,
}

fn primitive(relation: &Relation) -> Option<&str> {
    if let RelationKind::Primitive(name) = &relation.kind { Some(name.as_str()) } else { None }
}

impl Parameter {
    /// The one that answers `relation`, if one does.
    pub fn of(relation: &Relation) -> Option<Parameter> {
        match primitive(relation)? {
            "valid" | "true" => Some(Parameter::Valid),
            "congruence" | "parts" | "saturates" => Some(Parameter::Congruence),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Parameter::Valid => "valid",
            Parameter::Congruence => "congruence",
        }
    }

    pub fn remark(self) -> &'static str {
        match self {
            Parameter::Valid => {
                "Which formulas are valid is left open. Replace the parameter by a definition."
            }
            Parameter::Congruence => {
                "What follows from the equations is left open. Replace the parameter by a definition."
            }
        }
    }
}

/// Whether `relation` never holds and never fails.
pub fn is_unknown(relation: &Relation) -> bool {
    primitive(relation) == Some("unknown")
}

/// Whether `relation` says that two terms differ. The other primitives that have a meaning are equations.
pub fn is_inequality(relation: &Relation) -> bool {
    primitive(relation) == Some("unlike")
}

/// That `relation` holds of `args`, if it is a primitive that Coq can compute.
pub fn meaning(relation: &Relation, args: &[String]) -> Option<String> {
    let inputs = Vec::from_iter(relation.select(args, false).cloned()).join(" ");
    let result = relation.select(args, true).next().map_or("", String::as_str);
    Some(match primitive(relation)? {
        "add" => format!("Z.add {inputs} = {result}"),
        "subtract" => format!("Z.sub {inputs} = {result}"),
        "multiply" => format!("Z.mul {inputs} = {result}"),
        "divide" => format!("divided {inputs} = Some {result}"),
        "less" => format!("Z.lt {inputs}"),
        "concatenate" => format!("String.append {inputs} = {result}"),
        "qualify" => format!("qualified {inputs} = {result}"),
        "number" => format!("numbered {inputs} = Some {result}"),
        "unlike" => args.join(" <> "),
        _ => return None,
    })
}
