//! `greff mutate`.

use super::arguments::{Jobs, shard};
use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::check::{Baseline, Catch, CheckVerdict, Hunter, Mutant};
use crate::load::Calculus;
use crate::prove::{ProvedGoals, oracle};
use crate::source::Diagnostic;
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::json;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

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
    json: bool,
}

type Hunted = Result<Option<Catch>, Diagnostic>;

pub fn mutate(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let mutants = selected(&calculus, arguments)?;
    if arguments.list {
        mutants.iter().for_each(|mutant| {
            say(format!("# {}: {}\n{}", calculus[mutant.rule].name, mutant.description, mutant.edit))
        });
        return Ok(Status::AsClaimed);
    }
    let pool = arguments.jobs.pool()?;
    let goals = proved_goals(&calculus, arguments)?;
    let (baselines, status) = pool.install(|| baselines(&calculus, arguments))?;
    if baselines.is_empty() && goals.iter().all(ProvedGoals::is_empty) {
        warn(&Diagnostic::new(format!(
            "{} has no passing property, so no mutant can be caught",
            calculus.name()
        )));
        return Ok(if status == Status::AsClaimed { Status::Unusable } else { status });
    }
    let hunter = Hunter { calculus: &calculus, seed: arguments.seed, oracles: oracle, baselines };
    // Results are shown in order, each as soon as those before it are in.
    let (bar, shown) = (ProgressBar::new(mutants.len() as u64), Mutex::new((Vec::new(), BTreeMap::new())));
    pool.install(|| {
        mutants.iter().enumerate().par_bridge().for_each(|(index, mutant)| {
            let hunted = hunter
                .hunt(mutant, |mutated| goals.iter().find_map(|file| file.first_lost(mutated, mutant.rule)));
            let (results, waiting) = &mut *shown.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(index, hunted);
            while let Some(hunted) = waiting.remove(&results.len()) {
                bar.suspend(|| show(&calculus, &mutants[results.len()], &hunted, arguments.json));
                results.push(hunted);
            }
            bar.inc(1);
        })
    });
    bar.finish_and_clear();
    let (results, _) = shown.into_inner().unwrap_or_else(PoisonError::into_inner);
    let share = summarise(&calculus, &mutants, &results, arguments.json);
    Ok(if share < arguments.at_least { Status::Refuted } else { status })
}

fn selected(calculus: &Calculus, arguments: &Arguments) -> Result<Vec<Mutant>, Diagnostic> {
    let mut wanted = Vec::new();
    for name in &arguments.rule {
        match calculus.tables.iter().find(|table| table.name == *name) {
            Some(table) => wanted.extend(&table.rules),
            None => wanted.push(calculus.rule_named(name)?),
        }
    }
    let mutants = calculus
        .mutants()
        .into_iter()
        .filter(|mutant| arguments.rule.is_empty() || wanted.contains(&mutant.rule));
    let (shard, shards) = arguments.shard;
    Ok(mutants.zip(0..).filter(|(_, index)| index % shards == shard - 1).map(|(mutant, _)| mutant).collect())
}

/// Those of the files named and, unless properties are named, of the calculus's own folders.
fn proved_goals(calculus: &Calculus, arguments: &Arguments) -> Result<Vec<ProvedGoals>, Diagnostic> {
    let named =
        arguments.goals.iter().map(|path| ProvedGoals::new(calculus, super::output::host().source(path)?));
    let own = if arguments.property.is_empty() { calculus.goal_files()? } else { Vec::new() };
    // A folder may hold goals that are meant for a variant.
    let own = own.into_iter().filter_map(|source| ProvedGoals::new(calculus, source).ok());
    own.map(Ok).chain(named).collect()
}

/// The runs of the properties that pass as the calculus stands. The others can tell nothing apart.
fn baselines(calculus: &Calculus, arguments: &Arguments) -> Result<(Vec<Baseline>, Status), Diagnostic> {
    let usable = || calculus.properties.iter().enumerate().filter(|(_, property)| !property.expects_failure);
    if let Some(name) = arguments.property.iter().find(|&name| usable().all(|(_, known)| known.name != *name))
    {
        return Err(calculus.no_property(name));
    }
    let wanted: Vec<_> = usable()
        .filter(|(_, known)| arguments.property.is_empty() || arguments.property.contains(&known.name))
        .collect();
    let runs: Vec<_> = wanted
        .par_iter()
        .map(|&(index, _)| Baseline::new(calculus, index, (arguments.seed, arguments.cases), oracle))
        .collect();
    let (mut passing, mut status) = (Vec::new(), Status::AsClaimed);
    for run in runs {
        let Err(report) = run.map(|baseline| passing.push(baseline)) else { continue };
        let name = &report.property;
        warn(
            &Diagnostic::new(format!("{name} does not pass with no rule broken, and is left out"))
                .note(report.replay())
                .warning(),
        );
        status = status.max(Status::of(report.verdict, CheckVerdict::Passed));
    }
    Ok((passing, status))
}

fn show(calculus: &Calculus, mutant: &Mutant, hunted: &Hunted, as_json: bool) {
    let (rule, mutation) = (calculus[mutant.rule].name.as_str(), &mutant.description);
    match (hunted, as_json) {
        (Err(error), _) => warn(
            &Diagnostic::new(format!(
                "{rule}: {mutation}: left out, because it does not load: {}",
                error.message()
            ))
            .warning(),
        ),
        (Ok(catch), true) => {
            let mut line =
                json!({ "rule": rule, "mutation": mutation, "verdict": "survived", "edit": mutant.edit });
            if let Some(catch) = catch {
                line["verdict"] = "caught".into();
                line["evidence"] =
                    if catch.has_counterexample() { "counterexample" } else { "undecided" }.into();
                line["property"] = catch.property.as_str().into();
                line["property_verdict"] = catch.verdict.kind().into();
            }
            say(line);
        }
        (Ok(Some(Catch { property, verdict })), false) => {
            say(format!("caught    {rule}: {mutation}    [{property} {}]", verdict.kind()))
        }
        (Ok(None), false) => say(format!("survived  {rule}: {mutation}")),
    }
}

/// Counts the two kinds of catch and lists the survivors. Gives the percentage that was caught in either way.
fn summarise(calculus: &Calculus, mutants: &[Mutant], results: &[Hunted], as_json: bool) -> f64 {
    let tested: Vec<_> = mutants
        .iter()
        .zip(results)
        .filter_map(|(mutant, hunted)| Some((mutant, hunted.as_ref().ok()?)))
        .collect();
    let catches = || tested.iter().filter_map(|(_, catch)| catch.as_ref());
    let (caught, refuted) = (catches().count(), catches().filter(|catch| catch.has_counterexample()).count());
    let share = |count: usize| 100.0 * count as f64 / tested.len().max(1) as f64;
    if !as_json {
        let (all, undecided) = (tested.len(), caught - refuted);
        say(format!("\n{refuted} of {all} mutants caught by a counterexample ({:.1}%)", share(refuted)));
        say(format!(
            "{undecided} more only made a property or goal undecided ({:.1}%); {caught} in all ({:.1}%)",
            share(undecided),
            share(caught)
        ));
        if caught < tested.len() {
            say("The survivors are harmless, or gaps in the properties:");
        }
        for (mutant, _) in tested.iter().filter(|(_, catch)| catch.is_none()) {
            let rule = &calculus[mutant.rule];
            say(format!("  {}: {}: {}", rule.place, rule.name, mutant.description));
        }
    }
    share(caught)
}
