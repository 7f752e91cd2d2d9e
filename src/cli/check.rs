//! `greff check`.

use super::arguments::{Jobs, seconds, shard};
use super::output::{Status, append_once, catch_interrupts, say, warn};
use super::typesetting::Typesetting;
use super::{Finished, json, load};
use crate::check::{CheckOptions, CheckVerdict, Coverage, Report};
use crate::notation::{Dialect, Grammar, Start};
use crate::render::Document;
use crate::solve::is_interrupted;
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    /// Bundled calculi or parts of them, or the paths of rule files or folders
    #[arg(required = true)]
    calculus: Vec<String>,
    /// Test only this property; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Every case follows from this and its number
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many cases to draw for each property [default: its own number]
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Test only the case with this number, to replay a failure
    #[arg(long, value_name = "N", conflicts_with_all = ["cases", "shard"])]
    case: Option<u64>,
    /// Draw cases for this long in all, shared among the properties; --cases may end the run sooner
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Test every case whose values have at most this size, and draw none
    #[arg(long, value_name = "SIZE", conflicts_with = "cases")]
    exhaustive: Option<u16>,
    /// Report a counterexample as it was found
    #[arg(long)]
    no_shrink: bool,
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
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn check(arguments: &Arguments) -> Finished {
    let calculi = arguments.calculus.iter().map(|name| load(name)).collect::<Result<Vec<_>, _>>()?;
    let has = |calculus: &Calculus, name: &str| calculus.properties().any(|(known, _)| known == name);
    if let Some(name) =
        arguments.property.iter().find(|name| !calculi.iter().any(|calculus| has(calculus, name)))
    {
        return Err(calculi[0].no_property(name));
    }
    if let Some(calculus) = calculi.iter().find(|calculus| calculus.properties().next().is_none()) {
        return Err(Diagnostic::new(format!("{} has no properties to test", calculus.name()))
            .note("its rules load; state a claim about them in a `property` block"));
    }
    let is_wanted =
        |name: &&str| arguments.property.is_empty() || arguments.property.iter().any(|wanted| wanted == name);
    let wanted: Vec<Vec<&str>> = calculi
        .iter()
        .map(|calculus| calculus.properties().map(|(name, _)| name).filter(is_wanted).collect())
        .collect();
    let (start, mut left, mut status) =
        (Instant::now(), wanted.iter().map(Vec::len).sum::<usize>(), Status::AsClaimed);
    let mut reports = Vec::new();
    catch_interrupts();
    for (calculus, names) in
        calculi.iter().zip(&wanted).filter(|(_, names)| !names.is_empty() && !is_interrupted())
    {
        let (mut coverage, mut as_expected) = (Coverage::default(), 0);
        for name in names.iter().take_while(|_| !is_interrupted()) {
            let options = CheckOptions {
                seed: arguments.seed,
                cases: arguments.cases,
                time: arguments.time.map(|time| time.saturating_sub(start.elapsed()) / left as u32),
                jobs: arguments.jobs.count(),
                shard: arguments.shard,
                only_case: arguments.case,
                exhaustive: arguments.exhaustive.map(u32::from),
                shrinks: !arguments.no_shrink,
            };
            let mut report = watched(calculus, name, &options)?;
            if is_interrupted() && report.counterexample.is_none() {
                report.verdict = CheckVerdict::Undecided;
                report.doubts = vec![format!("interrupted; these cases had the seed {}", report.seed)];
            }
            if arguments.json {
                say(json::report(calculus, &report))
            } else if arguments.typesetting.is_wanted() {
                reports.push((calculus, report.clone()))
            } else {
                say(&report)
            }
            if let Some((path, block)) = arguments.save.as_ref().zip(report.regression()) {
                status = status.max(Status::of_write(append_once(path, &block)));
            }
            status = status.max(Status::of(report.verdict, report.expected));
            if report.counterexample.is_none() {
                coverage.add(&report);
            }
            (left, as_expected) = (left - 1, as_expected + usize::from(report.is_as_expected()));
        }
        if !arguments.json && !arguments.typesetting.is_wanted() {
            say(format!("\n{}: {as_expected} of {} properties as expected", calculus.name(), names.len()));
            if !coverage.is_empty() {
                say(coverage);
            }
        }
    }
    typeset(&reports, &arguments.typesetting)?;
    if is_interrupted() {
        let message =
            format!("interrupted, with {left} properties not begun; the seed was {}", arguments.seed);
        warn(&Diagnostic::new(message).warning());
        return Ok(status.max(Status::Undecided));
    }
    Ok(status)
}

/// Prints one document, in the notation of the rules that the first property was tested on.
fn typeset(reports: &[(&Calculus, Report)], typesetting: &Typesetting) -> Result<(), Diagnostic> {
    let Some((first, report)) = reports.first() else { return Ok(()) };
    let first = first.subject(&report.property)?;
    let (notation, _) = first.parts();
    let mut document = Document::new(notation, "Properties");
    for (calculus, report) in reports {
        document.heading(&format!("{}: {}", report.property, report.verdict.kind()));
        let subject = calculus.subject(&report.property)?;
        let (calculus, property) = subject.parts();
        let term = |(label, text): &(String, String)| {
            let slot = property.drawn().find(|&slot| property.label(slot) == *label)?;
            let sort = notation
                .syntax
                .sort_named(calculus.syntax[property.metas[slot as usize].sort].name.as_str())?;
            let (source, syntax) = (Source::new(label, text), &notation.syntax);
            let expr = Grammar::for_sort(syntax, Dialect::Terms, sort).parse(
                syntax,
                &source,
                source.whole(),
                Start::Sort(sort),
            );
            Some((label.clone(), syntax.read(expr.ok()?, &source, &Default::default()).ok()?, sort))
        };
        let found = report.counterexample.as_ref();
        match found
            .and_then(|found| Some((found.values.iter().map(term).collect::<Option<Vec<_>>>()?, found)))
        {
            Some((terms, found)) => {
                document.note(&report.title);
                document.counterexample(&terms, &[]);
                document.verbatim(&format!("the claim {}", found.reasons.join("\n")));
            }
            None => document.verbatim(&report.to_string()),
        }
    }
    typesetting.print(&document);
    Ok(())
}

/// Runs a property under a progress bar, which is drawn only on a terminal.
fn watched(calculus: &Calculus, name: &str, options: &CheckOptions) -> Result<Report, Diagnostic> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {human_pos} cases, {elapsed}");
    let bar = ProgressBar::no_length()
        .with_style(style.expect("the template is valid"))
        .with_message(name.to_owned());
    let report = calculus.check_watched(name, options, &|done, total| {
        total.into_iter().for_each(|total| bar.set_length(total));
        bar.set_position(done);
    });
    bar.finish_and_clear();
    report
}
