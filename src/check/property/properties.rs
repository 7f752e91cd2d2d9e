//! All the properties of a calculus, each with its saved cases.

use super::against::Visitor;
use super::data::Property;
use super::read::read_property;
use super::regression::read_regression;
use super::slips;
use crate::load::layout::{Heading, Region};
use crate::load::{Block, Blocks, Calculus, Feature};
use crate::source::{Diagnostic, Sink};
use rustc_hash::FxHashMap;

/// The `property` and `regression` blocks of a calculus.
#[derive(Default)]
pub struct Properties {
    /// Those that are tested on its rules.
    pub own: Vec<Property>,
    /// Those that are tested against other rules.
    pub visitors: Vec<Visitor>,
}

impl Feature for Properties {
    const KEYWORDS: &[&str] = &["property", "regression"];
    const REMOVABLE: Option<&str> = Some("property");

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Properties {
        let (stated, regressions): (Vec<&Block>, Vec<&Block>) =
            blocks.own.iter().partition(|block| block.keyword == "property");
        let stated: Vec<Region> = stated.into_iter().map(|block| block.whole).collect();
        let (mut properties, mut known) = (Properties::default(), FxHashMap::default());
        sink.each(stated.iter().enumerate(), |(index, &block), sink| {
            let name = Heading::named(block)?.name;
            if let Some(other) = known.insert(name.text(), block) {
                return Err(name.error(format!(
                    "there is already a property {}, at {}",
                    name.text(),
                    other.place()
                )));
            }
            if !blocks.removed.contains(&name.text()) {
                let added = properties.add(calculus, block, &stated[..index], sink);
                if sink.recover(added).is_none() {
                    sink.lose_name(name.text());
                }
            }
            Ok(())
        });
        sink.each(regressions, |block, _| {
            let name = Heading::named(block.whole)?.name;
            if let Some(property) = properties.own.iter_mut().find(|property| property.name == name.text()) {
                property.regressions.push(read_regression(calculus, property, block.whole)?);
            } else if let Some(visitor) =
                properties.visitors.iter_mut().find(|visitor| visitor.name == name.text())
            {
                visitor.blocks.push(block.whole.place());
            } else if !blocks.removed.contains(&name.text()) {
                return name.locate(Err(properties.missing(calculus, name.text())));
            }
            Ok(())
        });
        properties
    }
}

impl Properties {
    /// `others` are the blocks that `like` may name.
    fn add(
        &mut self,
        calculus: &Calculus,
        block: Region,
        others: &[Region],
        sink: &mut Sink,
    ) -> Result<(), Diagnostic> {
        match Visitor::of(block)? {
            Some(visitors) => self.visitors.extend(visitors),
            None => {
                self.own.push(read_property(calculus, block, others)?);
                sink.extend(slips::in_property(calculus, block, others));
            }
        }
        Ok(())
    }

    /// Those of `calculus`.
    pub fn of(calculus: &Calculus) -> &Properties {
        calculus.part()
    }

    /// The name of each.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.titles().map(|(name, _)| name)
    }

    /// The one called `name`, if it is tested on other rules.
    pub fn foreign_named(&self, name: &str) -> Option<&Visitor> {
        self.visitors.iter().find(|foreign| foreign.name == name)
    }

    /// The name and title of each.
    pub fn titles(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.own.iter().map(|property| (property.name.as_str(), property.title.as_str()));
        own.chain(self.visitors.iter().map(|visitor| (visitor.name.as_str(), visitor.title.as_str())))
    }

    /// The error for a property `name` that `calculus` does not have.
    pub fn missing(&self, calculus: &Calculus, name: &str) -> Diagnostic {
        Diagnostic::new(format!("{} has no property `{name}`", calculus.name))
            .suggest(name, self.titles().map(|(name, _)| name))
    }
}

/// The error that `calculus` has no property called `name`.
pub fn no_property(calculus: &Calculus, name: &str) -> Diagnostic {
    Properties::of(calculus).missing(calculus, name)
}
