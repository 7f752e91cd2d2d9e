//! `greff check`.

use super::arguments::{Jobs, seconds, shard};
use super::output::{Status, append_once, catch_interrupts, say, warn};
use super::typesetting::Typesetting;
use super::{Finished, json, load};
use crate::check::{CheckOptions, CheckVerdict, Coverage, LemmaCount, Report};
use crate::export::Document;
use crate::load::Calculus;
use crate::notation::{Dialect, Grammar, Start};
use crate::source::{Diagnostic, Source};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::time::{Duration, Instant};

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

/// What is to be tested of one calculus.
struct Work<'c> {
    calculus: &'c Calculus,
    /// Properties, and lemmas that were asked for by name. Each gets a report.
    named: Vec<&'c str>,
    /// The other lemmas. They count as one property for the time, and are reported only if they do not pass.
    lemmas: Vec<&'c str>,
}

impl<'c> Work<'c> {
    fn new(calculus: &'c Calculus, arguments: &Arguments) -> Work<'c> {
        let mut named: Vec<&str> = calculus.properties().map(|(name, _)| name).collect();
        let lemmas = calculus.lemmas().map(|lemma| calculus[lemma].name.as_str());
        let mut lemmas: Vec<&str> = lemmas.filter(|name| !named.contains(name)).collect();
        if !arguments.property.is_empty() {
            named.append(&mut lemmas);
            named.retain(|name| arguments.property.iter().any(|wanted| wanted == name));
        } else if arguments.case.is_some() || arguments.exhaustive.is_some() {
            lemmas.clear();
        }
        Work { calculus, named, lemmas }
    }

    fn shares(&self) -> usize {
        self.named.len() + usize::from(!self.lemmas.is_empty())
    }
}

/// A run of the command.
struct Checker<'c> {
    arguments: &'c Arguments,
    start: Instant,
    /// The shares of the time that are not yet used.
    left: usize,
    status: Status,
    /// What is typeset at the end.
    reports: Vec<(&'c Calculus, Report)>,
}

pub fn check(arguments: &Arguments) -> Finished {
    let calculi = arguments.calculus.iter().map(|name| load(name)).collect::<Result<Vec<_>, _>>()?;
    let work: Vec<Work> = calculi.iter().map(|calculus| Work::new(calculus, arguments)).collect();
    let is_known = |name: &&String| work.iter().any(|work| work.named.contains(&name.as_str()));
    if let Some(name) = arguments.property.iter().find(|name| !is_known(name)) {
        return Err(calculi[0].no_property(name));
    }
    if let Some(work) =
        work.iter().find(|work| work.calculus.properties().next().is_none() && work.shares() == 0)
    {
        return Err(Diagnostic::new(format!("{} has no properties to test", work.calculus.name()))
            .note("its rules load; state a claim about them in a `property` block"));
    }
    let left = work.iter().map(Work::shares).sum();
    let mut checker =
        Checker { arguments, start: Instant::now(), left, status: Status::AsClaimed, reports: Vec::new() };
    catch_interrupts();
    for work in work.iter().filter(|work| work.shares() > 0 && !super::output::host().is_interrupted()) {
        checker.calculus(work)?;
    }
    typeset(&checker.reports, &arguments.typesetting)?;
    if super::output::host().is_interrupted() {
        let (left, seed) = (checker.left, arguments.seed);
        warn(
            &Diagnostic::new(format!("interrupted, with {left} properties not begun; the seed was {seed}"))
                .warning(),
        );
        return Ok(checker.status.max(Status::Undecided));
    }
    Ok(checker.status)
}

impl<'c> Checker<'c> {
    fn calculus(&mut self, work: &Work<'c>) -> Result<(), Diagnostic> {
        let (calculus, mut coverage, mut as_expected) = (work.calculus, Coverage::default(), 0);
        for name in work.named.iter().take_while(|_| !super::output::host().is_interrupted()) {
            let mut report = watched(calculus, name, &self.next_options())?;
            if super::output::host().is_interrupted() && report.counterexample.is_none() {
                report.verdict = CheckVerdict::Undecided;
                report.doubts = vec![format!("interrupted; these cases had the seed {}", report.seed)];
            }
            if report.counterexample.is_none() {
                coverage.add(&report);
            }
            as_expected += usize::from(report.is_as_expected());
            self.publish(calculus, report);
        }
        let lemmas =
            (!work.lemmas.is_empty() && !super::output::host().is_interrupted()).then(|| self.lemmas(work));
        if !self.arguments.json && !self.arguments.typesetting.is_wanted() {
            say(format!(
                "\n{}: {as_expected} of {} properties as expected",
                calculus.name(),
                work.named.len()
            ));
            if let Some(lemmas) = lemmas {
                say(lemmas);
            }
            if !coverage.is_empty() {
                say(coverage);
            }
        }
        Ok(())
    }

    /// The options for the next share of the time.
    fn next_options(&mut self) -> CheckOptions {
        let (arguments, shares) = (self.arguments, self.left as u32);
        self.left -= 1;
        CheckOptions {
            seed: arguments.seed,
            cases: arguments.cases,
            time: arguments.time.map(|time| time.saturating_sub(self.start.elapsed()) / shares),
            jobs: arguments.jobs.count(),
            shard: arguments.shard,
            only_case: arguments.case,
            exhaustive: arguments.exhaustive.map(u32::from),
            shrinks: !arguments.no_shrink,
        }
    }

    fn lemmas(&mut self, work: &Work<'c>) -> LemmaCount {
        let (mut count, options) = (LemmaCount::default(), self.next_options());
        for (name, report) in work.calculus.check_lemmas(&work.lemmas, &options) {
            count.add(name, report.as_ref());
            if let Some(report) = report.filter(|report| report.verdict != CheckVerdict::Passed) {
                self.publish(work.calculus, report);
            }
        }
        count
    }

    fn publish(&mut self, calculus: &'c Calculus, report: Report) {
        self.status = self.status.max(Status::of(report.verdict, report.expected));
        let is_property = calculus.properties().any(|(name, _)| name == report.property);
        let saved = report.regression().filter(|_| is_property);
        if self.arguments.json {
            say(json::report(calculus, &report))
        } else if self.arguments.typesetting.is_wanted() {
            self.reports.push((calculus, report))
        } else {
            say(&report)
        }
        if let Some((path, block)) = self.arguments.save.as_ref().zip(saved) {
            self.status = self.status.max(Status::of_write(append_once(path, &block)));
        }
    }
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
