//! All the properties of a calculus, each with its saved cases.

use super::against::Visitor;
use crate::load::layout::{Heading, Region};
use crate::load::{Calculus, slips};
use crate::source::Diagnostic;
use rustc_hash::FxHashMap;

impl Calculus {
    /// Reads `property` and `regression` blocks, but for those `removed`, and then the `visiting` ones.
    pub(crate) fn read_properties(
        &mut self,
        blocks: &[Region],
        visiting: &[Region],
        removed: &[&str],
    ) -> Result<(), Diagnostic> {
        let (stated, regressions): (Vec<Region>, Vec<Region>) =
            blocks.iter().partition(|block| block.after_words("property").is_some());
        let mut known = FxHashMap::default();
        for (index, &block) in stated.iter().enumerate() {
            let heading = Heading::named(block)?;
            let name = heading.name.text();
            if let Some(other) = known.insert(name, block) {
                return Err(heading
                    .name
                    .error(format!("there is already a property {name}, at {}", other.place())));
            }
            if removed.contains(&name) {
                continue;
            }
            match Visitor::of(block)? {
                None => self.add_property(block, &stated[..index])?,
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
            self.add_property(*block, &stated)?;
            regressions
                .iter()
                .try_for_each(|&block| self.add_regression(self.properties.len() - 1, block))?;
        }
        Ok(())
    }

    /// `others` are the blocks that `like` may name.
    fn add_property(&mut self, block: Region, others: &[Region]) -> Result<(), Diagnostic> {
        self.properties.push(self.read_property(block, others)?);
        self.warnings.extend(slips::in_property(self, block, others));
        Ok(())
    }

    pub(crate) fn no_property(&self, name: &str) -> Diagnostic {
        Diagnostic::new(format!("{} has no property `{name}`", self.name))
            .suggest(name, self.properties().map(|(name, _)| name))
    }
}
