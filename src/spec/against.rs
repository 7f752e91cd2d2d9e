//! Properties that say `against`: each is tested on the rules that it names, not on those around it.

use super::files::{self, Location};
use super::layout::{File, Heading, Region};
use super::{Calculus, Property, load};
use crate::source::{Diagnostic, Place};

/// A property whose rules are loaded only when it is tested.
pub struct Visitor {
    pub name: String,
    pub title: String,
    targets: Vec<(Location, Place)>,
    /// Its block, and then those of its regressions.
    blocks: Vec<Place>,
}

/// A property, with the rules that it is tested on.
pub enum Subject<'c> {
    Own(&'c Calculus, &'c Property),
    /// The property is the last of this calculus.
    Visiting(Box<Calculus>),
}

impl Subject<'_> {
    /// The rules and the property.
    pub fn parts(&self) -> (&Calculus, &Property) {
        match self {
            Subject::Own(calculus, property) => (calculus, property),
            Subject::Visiting(calculus) => {
                (calculus, calculus.properties.last().expect("a visitor is read last"))
            }
        }
    }
}

impl Calculus {
    /// Reads `property` and `regression` blocks, and then the `visiting` ones.
    pub(super) fn read_properties(
        &mut self,
        blocks: &[Region],
        visiting: &[Region],
        removed: &[&str],
    ) -> Result<(), Diagnostic> {
        let (stated, regressions): (Vec<Region>, Vec<Region>) =
            blocks.iter().partition(|block| block.after_words("property").is_some());
        for (index, &block) in stated.iter().enumerate() {
            let heading = Heading::named(block)?;
            let name = heading.name.text();
            if let Some(other) = stated[..index].iter().find(|&&other| Heading::of(other).name.text() == name)
            {
                return Err(heading
                    .name
                    .error(format!("there is already a property {name}, at {}", other.place())));
            }
            if removed.contains(&name) {
                continue;
            }
            let targets = heading.rest.items().into_iter().filter_map(|item| item.after_words("against"));
            let targets: Vec<_> = targets
                .map(|target| Ok((files::locate(target)?, target.place())))
                .collect::<Result<_, _>>()?;
            if targets.is_empty() {
                self.properties.push(self.read_property(block, &stated[..index], removed)?);
            } else {
                let (name, title) = (name.to_owned(), heading.caption.to_owned());
                self.visitors.push(Visitor { name, title, targets, blocks: vec![block.place()] });
            }
        }
        for block in regressions {
            let name = Heading::named(block)?.name;
            if let Some(index) = self.properties.iter().position(|property| property.name == name.text()) {
                self.add_regression(index, block)?;
            } else if let Some(visitor) = self.visitors.iter_mut().find(|visitor| visitor.name == name.text())
            {
                visitor.blocks.push(block.place());
            } else if !removed.contains(&name.text()) {
                return name.locate(Err(self.no_property(name.text())));
            }
        }
        if let [block, regressions @ ..] = visiting {
            self.properties.push(self.read_property(*block, &stated, removed)?);
            regressions
                .iter()
                .try_for_each(|&block| self.add_regression(self.properties.len() - 1, block))?;
        }
        Ok(())
    }

    pub(crate) fn no_property(&self, name: &str) -> Diagnostic {
        Diagnostic::new(format!("{} has no property `{name}`", self.name))
            .suggest(name, self.properties().map(|(name, _)| name))
    }

    /// The property called `name`, with the rules that it is tested on.
    pub(crate) fn subject(&self, name: &str) -> Result<Subject<'_>, Diagnostic> {
        if let Some(property) = self.properties.iter().find(|property| property.name == name) {
            return Ok(Subject::Own(self, property));
        }
        let visitor = self
            .visitors
            .iter()
            .find(|visitor| visitor.name == name)
            .ok_or_else(|| self.no_property(name))?;
        let homes: Vec<File> = visitor.blocks.iter().map(|block| File::new(block.source.clone())).collect();
        let blocks = homes.iter().zip(&visitor.blocks);
        let blocks: Vec<Region> = blocks
            .filter_map(|(home, place)| home.blocks().into_iter().find(|block| block.span == place.span))
            .collect();
        let calculus = load::load_with(&self.name, files::gather_all(&visitor.targets)?, &blocks)?;
        Ok(Subject::Visiting(Box::new(calculus)))
    }
}
