//! `greff mutate`.

use super::Finished;
use super::arguments::{Jobs, seconds, shard};
use super::console::Console;
use super::output::{Status, say};
use crate::check::mutation::{Campaign, Catch, Fate, Mutant, MutationOptions, Score, baselines, mutants};
use crate::check::{CheckVerdict, Report};
use crate::load::Calculus;
use crate::prove::{BuiltInProver, GoalDetector};
use crate::source::{Diagnostic, counted};
use indicatif::ProgressBar;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// Break only this rule, or the rules of this table; may be repeated
    #[arg(long, value_name = "NAME", visible_alias = "table")]
    rule: Vec<String>,
    /// Use only this property; may be repeated
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// Use the goals of this file too; may be repeated
    #[arg(long, value_name = "FILE")]
    goals: Vec<PathBuf>,
    /// Every case follows from this and its number
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Test each mutant on at most this many cases of each property
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// The most counted work for one mutant
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "2")]
    work: Duration,
    #[command(flatten)]
    jobs: Jobs,
    /// Test only the Ith of N equal shares of the mutants, counting from 1
    #[arg(long, value_name = "I/N", value_parser = shard, default_value = "1/1")]
    shard: (u64, u64),
    /// Exit with status 1 if a smaller share of the mutants is caught, by a counterexample or otherwise
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0)]
    at_least: f64,
    /// Print each mutant as a block of a rule file, and test nothing
    #[arg(long, conflicts_with = "json")]
    list: bool,
    /// Print one JSON object for each mutant
    #[arg(long)]
    pub json: bool,
}

impl Arguments {
    fn options(&self) -> MutationOptions {
        MutationOptions {
            rules: self.rule.clone(),
            shard: self.shard,
            properties: self.property.clone(),
            seed: self.seed,
            cases: self.cases,
            work: self.work,
            jobs: self.jobs.count(),
        }
    }

    /// The goals of the files named and, unless properties are named, of the calculus's own folders.
    fn goals(&self, calculus: &Calculus) -> Result<GoalDetector, Diagnostic> {
        let mut goals = GoalDetector::default();
        if self.property.is_empty() {
            goals.add_own_files(calculus)?;
        }
        for path in &self.goals {
            goals.add_file(calculus, calculus.host().source(path)?)?;
        }
        Ok(goals)
    }
}

pub fn mutate(console: &Console, arguments: &Arguments) -> Finished {
    let (calculus, options) = (&console.load(&arguments.calculus)?, &arguments.options());
    let mutants = mutants(calculus, &BuiltInProver, options)?;
    if arguments.list {
        for mutant in &mutants {
            say(format!("# {}: {}\n{}", calculus[mutant.rule].name, mutant.description, mutant.edit));
        }
        return Ok(Status::AsClaimed);
    }
    let goals = arguments.goals(calculus)?;
    let baselines = baselines(calculus, &BuiltInProver, options)?;
    let status = warn_of_left_out(console, &baselines.left_out);
    let campaign = Campaign {
        calculus,
        prover: &BuiltInProver,
        options,
        baselines: &baselines.passing,
        detector: &goals,
    };
    if campaign.is_blind() {
        let name = calculus.name();
        console.warn(&Diagnostic::new(format!("{name} has no passing property, so no mutant can be caught")));
        return Ok(if status == Status::AsClaimed { Status::Unusable } else { status });
    }
    let bar = ProgressBar::new(mutants.len() as u64);
    let score = campaign.run(&mutants, |mutant, fate| {
        bar.suspend(|| show(console, calculus, mutant, fate, arguments.json));
        bar.inc(1);
    });
    bar.finish_and_clear();
    if !arguments.json {
        summarise(calculus, &score);
    }
    Ok(if score.share(score.caught()) < arguments.at_least { Status::Refuted } else { status })
}

/// Gives the status that the `reports` of the properties that do not pass amount to.
fn warn_of_left_out(console: &Console, reports: &[Report]) -> Status {
    let mut status = Status::AsClaimed;
    for report in reports {
        let message = format!("{} does not pass with no rule broken, and is left out", report.property);
        console.warn(&Diagnostic::new(message).note(report.replay()).warning());
        status = status.max(Status::of(report.verdict, CheckVerdict::Passed));
    }
    status
}

fn show(console: &Console, calculus: &Calculus, mutant: &Mutant, fate: &Fate, as_json: bool) {
    let (rule, mutation) = (calculus[mutant.rule].name.as_str(), &mutant.description);
    match fate {
        Fate::Caught(catch) if as_json => say(json_line(rule, mutant, Some(catch))),
        Fate::Caught(Catch { property, verdict }) => {
            say(format!("caught    {rule}: {mutation}    [{property} {}]", verdict.kind()));
        }
        Fate::Survived { is_cut_short } if as_json => {
            let mut line = json_line(rule, mutant, None);
            line["cut_short"] = (*is_cut_short).into();
            say(line);
        }
        Fate::Survived { is_cut_short: true } => say(format!("survived  {rule}: {mutation}    [cut short]")),
        Fate::Survived { is_cut_short: false } => say(format!("survived  {rule}: {mutation}")),
        Fate::Unloadable(error) => {
            let message =
                format!("{rule}: {mutation}: left out, because it does not load: {}", error.message());
            console.warn(&Diagnostic::new(message).warning());
        }
    }
}

fn json_line(rule: &str, mutant: &Mutant, catch: Option<&Catch>) -> Value {
    let mut line =
        json!({ "rule": rule, "mutation": mutant.description, "verdict": "survived", "edit": mutant.edit });
    if let Some(catch) = catch {
        line["verdict"] = "caught".into();
        line["evidence"] = if catch.has_counterexample() { "counterexample" } else { "undecided" }.into();
        line["property"] = catch.property.as_str().into();
        line["property_verdict"] = catch.verdict.kind().into();
    }
    line
}

/// Counts the two kinds of catch, and lists the survivors.
fn summarise(calculus: &Calculus, score: &Score) {
    let (refuted, undecided, caught, all) = (score.refuted, score.undecided, score.caught(), score.tested());
    say(format!("\n{refuted} of {all} mutants caught by a counterexample ({:.1}%)", score.share(refuted)));
    say(format!(
        "{undecided} more only made a property or goal undecided ({:.1}%); {caught} in all ({:.1}%)",
        score.share(undecided),
        score.share(caught)
    ));
    if score.cut_short > 0 {
        say(format!(
            "{} had cases left: raise --work to test those too",
            counted(score.cut_short as u64, "survivor")
        ));
    }
    if !score.survivors.is_empty() {
        say("The survivors are harmless, or gaps in the properties:");
    }
    for mutant in &score.survivors {
        let rule = &calculus[mutant.rule];
        say(format!("  {}: {}: {}", rule.place, rule.name, mutant.description));
    }
}
