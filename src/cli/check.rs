//! `greff check`.

use super::arguments::{Jobs, seconds, shard};
use super::console::Console;
use super::output::{Status, say};
use super::saving::append_once;
use super::typesetting::Typesetting;
use super::{Finished, json};
use crate::check::suite::{Listener, Suite, agendas};
use crate::check::{CheckOptions, Report, Subject};
use crate::export::Document;
use crate::host::Host;
use crate::load::Calculus;
use crate::prove::BuiltInProver;
use crate::source::Diagnostic;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::path::PathBuf;
use std::time::Duration;

/// The variable that stands for `--work`.
const WORK: &str = "GREFF_WORK";

#[derive(clap::Args)]
pub struct Arguments {
    /// Bundled calculi or parts of them, or the paths of rule files or folders
    #[arg(required = true)]
    calculus: Vec<String>,
    /// Test only this property or lemma; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Every case follows from this and its number
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many cases to draw for each property [default: its own number, or as many as --work gives]
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Test only the case with this number, to replay a failure
    #[arg(long, value_name = "N", conflicts_with_all = ["cases", "shard"])]
    case: Option<u64>,
    /// Draw cases for this long in all, shared among the properties; --cases may end the run sooner
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// The counted work for each property that has no number of cases [default: $GREFF_WORK, or 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with_all = ["cases", "case", "time"])]
    work: Option<Duration>,
    /// Test every case whose values have at most this size, and draw none
    #[arg(long, value_name = "SIZE", conflicts_with = "cases")]
    exhaustive: Option<u16>,
    /// Report a counterexample as it was found
    #[arg(long)]
    no_shrink: bool,
    /// Show the time and the dead ends of the generator, by rule
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    jobs: Jobs,
    /// Test only the Ith of N equal shares of the cases, counting from 1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: (u64, u64),
    /// Add each counterexample to this .props file, as a regression case
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Print one JSON object for each property
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

impl Arguments {
    fn options(&self, host: &dyn Host) -> Result<CheckOptions, Diagnostic> {
        let work = match (self.work, host.variable(WORK).filter(|text| !text.is_empty())) {
            (Some(work), _) => work,
            (None, Some(text)) => seconds(&text.to_string_lossy())
                .map_err(|error| Diagnostic::new(format!("{WORK}: {error}")))?,
            (None, None) => CheckOptions::default().work,
        };
        Ok(CheckOptions {
            work,
            seed: self.seed,
            cases: self.cases,
            time: self.time,
            jobs: self.jobs.count(),
            shard: self.shard,
            only_case: self.case,
            exhaustive: self.exhaustive.map(u32::from),
            shrinks: !self.no_shrink,
            profiles: self.profile,
        })
    }
}

pub fn check(console: &Console, arguments: &Arguments) -> Finished {
    let (host, options) = (console.host(), arguments.options(console.host())?);
    let calculi = arguments.calculus.iter().map(|name| console.load(name)).collect::<Result<Vec<_>, _>>()?;
    let agendas = agendas(&calculi, &BuiltInProver, &arguments.property, &options)?;
    let mut suite = Suite::new(host, &agendas, &BuiltInProver, &options);
    let mut printer =
        Printer { console, arguments, bar: None, status: Status::AsClaimed, to_typeset: Vec::new() };
    console.catch_interrupts();
    for agenda in agendas.iter().take_while(|_| !host.is_interrupted()) {
        let summary = suite.test(agenda, &mut printer)?;
        if !arguments.json && !arguments.typesetting.is_wanted() {
            say(format!("\n{summary}"));
        }
    }
    typeset(&printer.to_typeset, &arguments.typesetting)?;
    if host.is_interrupted() {
        let (left, seed) = (suite.not_begun(), arguments.seed);
        let message = format!("interrupted, with {left} properties not begun; the seed was {seed}");
        console.warn(&Diagnostic::new(message).warning());
        return Ok(printer.status.max(Status::Undecided));
    }
    Ok(printer.status)
}

/// Shows each run as it goes and as it ends, and saves its counterexample.
struct Printer<'c> {
    console: &'c Console,
    arguments: &'c Arguments,
    /// That of the run in progress. It is drawn only on a terminal, and cleared when it is dropped.
    bar: Option<ProgressBar>,
    status: Status,
    to_typeset: Vec<(&'c Calculus, Report)>,
}

impl<'c> Listener<'c> for Printer<'c> {
    fn begin(&mut self, name: &str) {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos} cases, {elapsed}");
        let bar = ProgressBar::no_length().with_style(style.expect("the template is valid"));
        self.bar = Some(bar.with_message(name.to_owned()).with_finish(ProgressFinish::AndClear));
    }

    fn progress(&self, done: u64, total: Option<u64>) {
        let Some(bar) = &self.bar else { return };
        if let Some(total) = total {
            bar.set_length(total);
        }
        bar.set_position(done);
    }

    fn report(&mut self, calculus: &'c Calculus, report: Report) {
        self.bar = None;
        self.status = self.status.max(Status::of(report.verdict, report.expected));
        let is_property = calculus.properties().any(|(name, _)| name == report.property);
        let regression = report.regression().filter(|_| is_property);
        if self.arguments.json {
            say(json::report(calculus, &report));
        } else if self.arguments.typesetting.is_wanted() {
            self.to_typeset.push((calculus, report));
        } else {
            say(&report);
        }
        if let (Some(path), Some(block)) = (&self.arguments.save, regression) {
            self.status = self.status.max(Status::of_write(append_once(self.console.host(), path, &block)));
        }
    }
}

/// Prints one document, in the notation of the rules that the first property was tested on.
fn typeset(reports: &[(&Calculus, Report)], typesetting: &Typesetting) -> Result<(), Diagnostic> {
    let Some((first, report)) = reports.first() else { return Ok(()) };
    let first = Subject::find(first, &BuiltInProver, &report.property)?;
    let mut document = Document::new(first.calculus(), "Properties");
    for (calculus, report) in reports {
        document.heading(&format!("{}: {}", report.property, report.verdict.kind()));
        let subject = Subject::find(calculus, &BuiltInProver, &report.property)?;
        if let Some(found) = &report.counterexample
            && let Some(terms) = subject.read_values(found, &first.calculus().syntax)
        {
            document.note(&report.title);
            document.counterexample(&terms, &[]);
            document.verbatim(&format!("the claim {}", found.reasons.join("\n")));
        } else {
            document.verbatim(&report.to_string());
        }
    }
    typesetting.print(&document);
    Ok(())
}
