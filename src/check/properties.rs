//! The properties of a calculus.

use super::against::Visitor;
use super::property::Property;
use crate::load::Calculus;
use crate::source::Diagnostic;

/// All the properties of a calculus.
#[derive(Clone, Copy)]
pub struct Properties<'c> {
    /// Those that are tested on its own rules.
    pub own: &'c [Property],
    foreign: &'c [Visitor],
}

impl<'c> Properties<'c> {
    /// Those of `calculus`.
    pub fn of(calculus: &'c Calculus) -> Properties<'c> {
        Properties { own: &calculus.properties, foreign: &calculus.visitors }
    }

    /// The name of each.
    pub fn names(self) -> impl Iterator<Item = &'c str> {
        let own = self.own.iter().map(|property| property.name.as_str());
        own.chain(self.foreign.iter().map(|foreign| foreign.name.as_str()))
    }

    /// The one called `name`, if it is tested on other rules.
    pub fn foreign_named(self, name: &str) -> Option<&'c Visitor> {
        self.foreign.iter().find(|foreign| foreign.name == name)
    }
}

/// The error that `calculus` has no property called `name`.
pub fn no_property(calculus: &Calculus, name: &str) -> Diagnostic {
    calculus.no_property(name)
}
