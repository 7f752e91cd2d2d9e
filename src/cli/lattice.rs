//! `greff lattice`.

use super::arguments::Chosen;
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::{Shown, TEXT, text_or};
use super::{Finished, json};
use crate::check::CheckVerdict;
use crate::export::{self, Format};
use crate::gradual::{Grain, Lattice, LatticeOptions, Survey};
use crate::notation::show_term;
use crate::run::RunOptions;
use crate::source::Diagnostic;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The most precise version of the program
    file: PathBuf,
    #[command(flatten)]
    calculus: Chosen,
    /// What loses its precision in one go [default: module, if the calculus has modules]
    #[arg(long, value_enum)]
    by: Option<By>,
    /// If there are more versions than this, sample this many
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = clap::value_parser!(u16).range(2..=4096))]
    limit: u16,
    /// The sample follows from this
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many steps each version may take
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().fuel)]
    fuel: u64,
    /// Print the version with this number as a program, and run nothing
    #[arg(long, value_name = "N", conflicts_with_all = ["json", "format"])]
    show: Option<usize>,
    /// How to show the lattice
    #[arg(long, default_value = TEXT, value_parser = text_or(|format| format.graphs().is_some()), conflicts_with = "json")]
    format: Shown,
    /// Print one JSON object for each version
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    /// All the annotations of one module
    Module,
    /// One annotation
    Annotation,
}

impl Arguments {
    fn options(&self) -> LatticeOptions {
        let grain = self.by.map(|by| match by {
            By::Module => Grain::Module,
            By::Annotation => Grain::Annotation,
        });
        LatticeOptions { grain, limit: self.limit.into(), seed: self.seed }
    }
}

pub fn lattice(console: &Console, arguments: &Arguments) -> Finished {
    let (calculus, file) = (arguments.calculus.load(console, &arguments.file)?, &arguments.file);
    let program = calculus
        .program(&console.host().source(file)?)
        .map_err(|error| arguments.calculus.explain(error, &calculus))?;
    let lattice = Lattice::of(&calculus, program, &arguments.options())?;
    let count = lattice.versions.len();
    if let Some(number) = arguments.show {
        if !(1..=count).contains(&number) {
            return Err(Diagnostic::new(format!(
                "there is no version {number}: they count from 1 to {count}"
            )));
        }
        let program = lattice.program(number - 1);
        say(show_term(&calculus.syntax, program.term(), program.sort()));
        return Ok(Status::AsClaimed);
    }
    let survey = Survey::of(&lattice, RunOptions { fuel: arguments.fuel });
    if arguments.json {
        let units: Vec<Value> =
            lattice.units.iter().map(|unit| json::position(&unit.place, &unit.name)).collect();
        for version in 0..count {
            say(line(file, &lattice, &units, &survey, version));
        }
    } else if let Some(format) = arguments.format.and_then(Format::graphs) {
        say(format.lattice(&file.display().to_string(), &lattice, &survey).trim_end());
    } else {
        say(export::lattice::table(&lattice, &survey));
    }
    Ok(Status::of(survey.verdict(), CheckVerdict::Passed))
}

fn line(file: &Path, lattice: &Lattice, units: &[Value], survey: &Survey, version: usize) -> Value {
    let mut line = json::outcome(file, &survey.outcomes[version], survey.faults[version].as_ref());
    let edges = || survey.edges.iter().filter(|edge| edge.to == version);
    line["version"] = (version + 1).into();
    line["sampled"] = lattice.is_sample.into();
    line["loosened"] = lattice.versions[version].ones().map(|unit| units[unit].clone()).collect();
    line["from"] = edges().map(|edge| edge.from + 1).collect();
    line["findings"] = edges()
        .filter_map(|edge| {
            let finding = edge.finding.as_ref()?;
            Some(json!({ "from": edge.from + 1, "kind": finding.kind(), "reason": finding.reason() }))
        })
        .collect();
    line
}
