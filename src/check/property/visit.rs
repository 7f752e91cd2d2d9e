//! Loads the rules against which a property is tested.

use super::against::Visitor;
use super::properties::Properties;
use super::read::read_property;
use super::regression::read_regression;
use super::slips;
use crate::load::layout::{File, Region};
use crate::load::{Calculus, files};
use crate::source::Diagnostic;

impl Visitor {
    /// The rules that it names, with itself as their last property. `home` is the calculus that states it.
    pub fn load(&self, home: &Calculus) -> Result<Calculus, Diagnostic> {
        let homes: Vec<File> = self.blocks.iter().map(|block| File::new(block.source.clone())).collect();
        let blocks = homes.iter().zip(&self.blocks);
        let blocks: Vec<Region> = blocks
            .filter_map(|(file, place)| file.blocks().into_iter().find(|block| block.span == place.span))
            .collect();
        let files = files::gather_all(&self.targets)?;
        let mut calculus = home.loader.load_files(&home.name, &files)?;
        let stated =
            files.iter().flat_map(File::blocks).filter(|block| block.after_words("property").is_some());
        let stated: Vec<Region> = stated.collect();
        let mut property = read_property(&calculus, blocks[0], &stated)?;
        for &block in &blocks[1..] {
            property.regressions.push(read_regression(&calculus, &property, block)?);
        }
        let slips = slips::in_property(&calculus, blocks[0], &stated);
        calculus.warnings.extend(slips);
        calculus.part_mut::<Properties>().own.push(property);
        for warning in calculus.warnings() {
            home.host().warn(warning);
        }
        Ok(calculus)
    }
}
