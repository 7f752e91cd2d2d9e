//! How the terms that rules spell out are serialised. They have no binders, maps or fresh names.

use super::{FormId, Name, Shape, SortId, Symbol, Term};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
enum Constant {
    Production(FormId, Vec<Constant>),
    Name(SortId, Symbol),
    Int(i64),
    Hole,
    /// A string, or with no entries any collection.
    List(Vec<Constant>),
}

impl Constant {
    fn of(term: &Term) -> Option<Constant> {
        Some(match term {
            Term::Name(name) if name.id == 0 => Constant::Name(name.sort, name.text.clone()),
            Term::Int(value) => Constant::Int(*value),
            Term::Hole => Constant::Hole,
            Term::Empty => Constant::List(Vec::new()),
            _ if term.shape() == Some(Shape::List) => {
                Constant::List(term.entries().map(Constant::of).collect::<Option<_>>()?)
            }
            _ => Constant::Production(
                term.form()?,
                term.kids().iter().map(Constant::of).collect::<Option<_>>()?,
            ),
        })
    }

    fn into_term(self) -> Term {
        match self {
            Constant::Production(form, kids) => {
                Term::apply(form, kids.into_iter().map(Constant::into_term).collect())
            }
            Constant::Name(sort, text) => Term::Name(Name::new(sort, text, 0)),
            Constant::Int(value) => Term::Int(value),
            Constant::Hole => Term::Hole,
            Constant::List(entries) => {
                Term::list_of(entries.into_iter().map(Constant::into_term), Term::Empty)
            }
        }
    }
}

pub fn serialize<S: Serializer>(term: &Term, serializer: S) -> Result<S::Ok, S::Error> {
    let constant =
        Constant::of(term).ok_or_else(|| serde::ser::Error::custom("a rule cannot spell this term out"))?;
    constant.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
    Constant::deserialize(deserializer).map(Constant::into_term)
}

/// The same for a term that may be missing.
pub mod optional {
    use super::*;

    pub fn serialize<S: Serializer>(term: &Option<Term>, serializer: S) -> Result<S::Ok, S::Error> {
        term.as_ref().and_then(Constant::of).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Term>, D::Error> {
        Ok(Option::<Constant>::deserialize(deserializer)?.map(Constant::into_term))
    }
}
