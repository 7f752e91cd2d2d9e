//! How places are serialised. Each refers to its source by number, so that a text is stored once.

use super::{Place, Source, Span};
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

thread_local! {
    /// Those of the [`WithSources`] at hand. A derived implementation has no argument to pass them in.
    static SOURCES: RefCell<Vec<Arc<Source>>> = const { RefCell::new(Vec::new()) };
}

fn among<T>(sources: &[Arc<Source>], work: impl FnOnce() -> T) -> T {
    let outer = SOURCES.replace(sources.to_vec());
    let result = work();
    SOURCES.set(outer);
    result
}

/// Sources, and a value whose places all lie in them. A place can be serialised only within one of these.
pub struct WithSources<T>(pub Vec<Arc<Source>>, pub T);

impl<T: Serialize> Serialize for WithSources<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let texts: Vec<(&str, &str)> = self.0.iter().map(|source| (source.name(), source.text())).collect();
        among(&self.0, || (texts, &self.1).serialize(serializer))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for WithSources<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<WithSources<T>, D::Error> {
        deserializer.deserialize_tuple(2, Pair(PhantomData))
    }
}

struct Pair<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Pair<T> {
    type Value = WithSources<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("sources and a value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<WithSources<T>, A::Error> {
        let texts: Vec<(String, String)> =
            pair.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let sources: Vec<_> = texts.into_iter().map(|(name, text)| Arc::new(Source { name, text })).collect();
        let value =
            among(&sources, || pair.next_element())?.ok_or_else(|| de::Error::invalid_length(1, &self))?;
        Ok(WithSources(sources, value))
    }
}

impl Serialize for Place {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number =
            SOURCES.with_borrow(|all| all.iter().position(|source| Arc::ptr_eq(source, &self.source)));
        let number = number.ok_or_else(|| ser::Error::custom(format!("{self} is in none of the sources")))?;
        (number, self.span).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Place, D::Error> {
        let (number, span) = <(usize, Span)>::deserialize(deserializer)?;
        match SOURCES.with_borrow(|all| all.get(number).cloned()) {
            Some(source) if source.text.get(span.start()..span.end()).is_some() => Ok(Place { source, span }),
            _ => Err(de::Error::custom("a place is in none of the sources")),
        }
    }
}
