//! The less precise versions of a program: runs each, and checks the gradual guarantees between them.

mod casts;
mod guarantee;
mod migration;
mod places;
mod sites;
mod subsets;

pub use casts::Casts;
pub use guarantee::Finding;
pub use migration::Migration;

use crate::engine::{Ended, FailedCast, Outcome, Run, RunOptions};
use crate::load::Calculus;
use crate::source::{Diagnostic, Place};
use rayon::prelude::*;
use sites::Sites;
use subsets::Subset;

/// What loses its precision in one go.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Grain {
    /// All the annotations of one module
    Module,
    /// One annotation
    Annotation,
}

/// Which versions to take.
pub struct LatticeOptions {
    /// The default is by module, if the calculus has modules.
    pub grain: Option<Grain>,
    /// If there are more versions than this, they are sampled.
    pub limit: usize,
    /// The sample follows from it.
    pub seed: u64,
}

/// A module or an annotation.
pub struct Unit {
    /// The name of the module, or the text of the annotation.
    pub name: String,
    /// Where it is.
    pub place: Place,
    sites: Vec<usize>,
    /// The unit around it, which cannot be loosened without it.
    outer: Option<usize>,
}

/// The versions of a program, before any is run.
pub struct Lattice<'c> {
    calculus: &'c Calculus,
    migration: &'c Migration,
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

/// What running the versions shows.
pub struct Survey {
    /// One for each version.
    pub outcomes: Vec<Outcome>,
    /// For each version, the cast that failed, if one did.
    pub faults: Vec<Option<FailedCast>>,
    /// Each pair of versions with none between them.
    pub edges: Vec<Edge>,
}

/// A version, and one that is just less precise.
pub struct Edge {
    /// The position of the more precise.
    pub from: usize,
    /// The position of the less precise.
    pub to: usize,
    /// `None` if both guarantees hold.
    pub finding: Option<Finding>,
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
            calculus.migrations.iter().rfind(|migration| migration.sort == sort).ok_or_else(|| {
                let (name, sort) = (calculus.name(), calculus.syntax[sort].name);
                Diagnostic::new(format!("{name} has no `lattice` block for programs of sort {sort}"))
            })?;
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
        let chosen = self.units.iter().zip(&self.versions[index]).filter(|(_, is_loose)| **is_loose);
        let sites = chosen.flat_map(|(unit, _)| unit.sites.iter().copied());
        self.original.with_term(self.sites.loosen(self.original.term(), sites))
    }

    /// Runs each version, and compares it with those next to it.
    pub fn survey(&self, options: RunOptions) -> Survey {
        let run = |index| {
            let program = self.program(index);
            let ended = program.ended(options);
            let fault = matches!(ended.outcome, Outcome::Error(_)).then(|| program.fault(options)).flatten();
            (ended, fault)
        };
        let (ends, faults): (Vec<Ended>, _) = (0..self.versions.len()).into_par_iter().map(run).unzip();
        let edge = |(from, to): (usize, usize)| {
            let finding = guarantee::compare(self.calculus, self.migration, [&ends[from], &ends[to]]);
            Edge { from, to, finding }
        };
        let edges = subsets::neighbours(&self.versions).into_iter().map(edge).collect();
        Survey { outcomes: ends.into_iter().map(|ended| ended.outcome).collect(), faults, edges }
    }
}
