//! All the properties of a calculus, each with its saved cases.

use super::Calculus;
use super::against::Visitor;
use super::layout::{Heading, Region};
use crate::source::Diagnostic;

impl Calculus {
    /// Reads `property` and `regression` blocks, but for those `removed`, and then the `visiting` ones.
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
            match Visitor::of(block)? {
                None => self.properties.push(self.read_property(block, &stated[..index])?),
                Some(visitors) => self.visitors.extend(visitors),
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
            self.properties.push(self.read_property(*block, &stated)?);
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
}
