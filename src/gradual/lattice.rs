//! The less precise versions of a program.

use super::migration::Migration;
use super::sites::Sites;
use super::subsets::{self, Subset};
use super::unit::{Grain, Unit};
use crate::gradual::Migrations;
use crate::load::Calculus;
use crate::run::Run;
use crate::source::Diagnostic;

/// Which versions to take.
pub struct LatticeOptions {
    /// The default is by module, if the calculus has modules.
    pub grain: Option<Grain>,
    /// If there are more versions than this, they are sampled.
    pub limit: usize,
    /// The sample follows from it.
    pub seed: u64,
}

/// The versions of a program, before any is run.
pub struct Lattice<'c> {
    pub(super) calculus: &'c Calculus,
    pub(super) migration: &'c Migration,
    original: Run<'c>,
    sites: Sites,
    /// What the units are.
    pub grain: Grain,
    /// In the order of the text.
    pub units: Vec<Unit>,
    /// For each version, which units it loosens. The original is first, and the least precise last.
    pub versions: Vec<Subset>,
    /// Whether some versions are left out.
    pub is_sample: bool,
}

impl<'c> Lattice<'c> {
    /// The versions of `original`, which is a program of `calculus`.
    pub fn of(
        calculus: &'c Calculus,
        original: Run<'c>,
        options: &LatticeOptions,
    ) -> Result<Lattice<'c>, Diagnostic> {
        let sort = original.sort();
        let migration =
            calculus.part::<Migrations>().0.iter().rfind(|migration| migration.sort == sort).ok_or_else(
                || {
                    let (name, sort) = (calculus.name(), &calculus.syntax[sort].name);
                    Diagnostic::new(format!("{name} has no `lattice` block for programs of sort {sort}"))
                },
            )?;
        // Annotations are found by their paths, which a change under laws would move.
        if calculus.syntax.has_laws_within(sort) {
            return Err(Diagnostic::new(
                "a lattice cannot be made of programs that may have a multiset, or a production with laws such as `associative`",
            ));
        }
        let default = if migration.modules.is_empty() { Grain::Annotation } else { Grain::Module };
        let (sites, grain) = (Sites::of(calculus, migration, &original)?, options.grain.unwrap_or(default));
        let units = sites.units(grain, original.source());
        let outers: Vec<Option<usize>> = units.iter().map(|unit| unit.outer).collect();
        let all = subsets::all(&outers, options.limit);
        let is_sample = all.is_none();
        let mut versions = all.unwrap_or_else(|| subsets::sample(&outers, options.limit, options.seed));
        subsets::sort(&mut versions);
        Ok(Lattice { calculus, migration, original, sites, grain, units, versions, is_sample })
    }

    /// The version at `index`, ready to run.
    pub fn program(&self, index: usize) -> Run<'c> {
        let sites = self.versions[index].ones().flat_map(|unit| self.units[unit].sites.iter().copied());
        self.original.with_term(self.sites.loosen(self.original.term(), sites))
    }
}
