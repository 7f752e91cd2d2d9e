//! `greff-prove`.

use super::output::{Status, say, warn, write_file};
use super::{Finished, load};
use crate::prove::{Goal, ProveOptions, Session, Verdict};
use crate::source::{Diagnostic, Source};
use serde_json::json;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Derive each goal of a file from the axioms, or show a program that tells its sides apart.
///
/// Exit status: 0 all proved; 1 one was refuted; 2 unusable input; 3 none refuted, but one is unknown.
#[derive(clap::Parser)]
#[command(name = "greff-prove", version)]
pub struct Arguments {
    /// The goal file
    file: PathBuf,
    /// A bundled calculus, or the path of a rule file or folder
    #[arg(long, default_value = "greff")]
    calculus: String,
    /// Attempt only this goal; may be repeated
    #[arg(long, value_name = "NAME")]
    goal: Vec<String>,
    /// How long each goal may take
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The seed of the search for counterexamples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Save each derivation as NAME.json in this folder
    #[arg(long, value_name = "DIR")]
    certificates: Option<PathBuf>,
    /// Show derivations from the axioms, with no lemmas
    #[arg(long)]
    expand: bool,
    /// Print one JSON object for each goal
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".to_owned())
}

pub fn prove(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let mut goals = calculus.goals(&Source::read(&arguments.file)?)?;
    let name_of = |goal: &Result<Goal, (String, Diagnostic)>| {
        goal.as_ref().map_or_else(|(name, _)| name.clone(), |goal| goal.name.clone())
    };
    let names: Vec<String> = goals.iter().map(name_of).collect();
    if let Some(missing) = arguments.goal.iter().find(|name| !names.contains(name)) {
        let error = Diagnostic::new(format!("{} has no goal `{missing}`", arguments.file.display()));
        return Err(error.suggest(missing, names.iter().map(String::as_str)));
    }
    if goals.is_empty() {
        return Err(Diagnostic::new(format!("{} has no goals", arguments.file.display())));
    }
    goals.retain(|goal| arguments.goal.is_empty() || arguments.goal.contains(&name_of(goal)));

    let mut session =
        Session::new(&calculus, ProveOptions { timeout: arguments.timeout, seed: arguments.seed });
    let mut worst = Status::AsClaimed;
    for goal in goals {
        let Ok(goal) = goal.inspect_err(|(_, error)| warn(error)) else {
            worst = Status::Unusable;
            continue;
        };
        let start = Instant::now();
        let verdict = session.attempt(&goal);
        worst = worst.max(report(&goal, &verdict, start.elapsed().as_secs_f64(), arguments));
        if let (Verdict::Proved(proved), Some(folder)) = (&verdict, &arguments.certificates) {
            write_file(&folder.join(format!("{}.json", goal.name)), &proved.certificate().to_json())?;
        }
    }
    Ok(worst)
}

fn report(goal: &Goal, verdict: &Verdict, seconds: f64, arguments: &Arguments) -> Status {
    let (status, word) = match verdict {
        Verdict::Proved(_) => (Status::AsClaimed, "proved"),
        Verdict::Refuted(_) => (Status::Refuted, "refuted"),
        Verdict::Unknown(_) => (Status::Undecided, "unknown"),
    };
    if arguments.json {
        let mut line = json!({ "goal": goal.name, "verdict": word, "seconds": seconds });
        match verdict {
            Verdict::Proved(proved) => line["lines"] = proved.lines().into(),
            Verdict::Refuted(witness) => line["witness"] = witness.text.clone().into(),
            Verdict::Unknown(unknown) => {
                line["reason"] = unknown.reason.clone().into();
                line["subgoals"] = unknown.subgoals.clone().into();
            }
        }
        say(line);
        return status;
    }
    let details = match verdict {
        Verdict::Proved(proved) => {
            let derivation = if arguments.expand { proved.expanded() } else { proved.outline() };
            format!("the kernel accepted {} lines\n{derivation}", proved.lines())
        }
        Verdict::Refuted(witness) => format!("these programs end differently\n{}", witness.text),
        Verdict::Unknown(unknown) => {
            let open = unknown.subgoals.iter().map(|subgoal| format!("  open: {subgoal}\n"));
            let faults = unknown.faults.iter().map(|fault| format!("  fault in {fault}\n"));
            format!("{}\n{}", unknown.reason, open.chain(faults).collect::<String>())
        }
    };
    say(format!("{}: {word}; {details}", goal.name));
    status
}
