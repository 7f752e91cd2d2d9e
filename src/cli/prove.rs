//! `greff-prove`.

use super::Finished;
use super::arguments::{Chosen, seconds};
use super::output::{Status, say, warn, write_file};
use super::typesetting::Typesetting;
use crate::prove::{Goal, ProveOptions, Session, Unknown, Verdict};
use crate::render::{ChainStep, Document};
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use serde_json::json;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Derive each goal of a file from the axioms, or show programs that tell its sides apart.
///
/// Exit status: 0 all proved; 1 one was refuted; 2 unusable input; 3 none refuted, but one is unknown.
#[derive(clap::Parser)]
#[command(name = "greff-prove", version)]
pub struct Arguments {
    /// The goal file
    file: PathBuf,
    #[command(flatten)]
    calculus: Chosen,
    /// Attempt only this goal; may be repeated
    #[arg(long, value_name = "NAME")]
    goal: Vec<String>,
    /// Switch off these axioms, lemmas or tables of them; may be repeated
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    without: Vec<String>,
    /// How long each goal may take
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The seed of the search for counterexamples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Save each derivation as NAME.json in this folder
    #[arg(long, value_name = "DIR")]
    certificates: Option<PathBuf>,
    /// Save the programs that refute a goal as NAME.left and NAME.right in this folder
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,
    /// Show derivations from the axioms, with no lemmas
    #[arg(long)]
    expand: bool,
    /// Print one JSON object for each goal
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn prove(arguments: &Arguments) -> Finished {
    let calculus = arguments.calculus.load(&arguments.file)?;
    let goals = selected(&calculus, arguments)?;
    let mut session =
        Session::new(&calculus, ProveOptions { timeout: arguments.timeout, seed: arguments.seed });
    let (mut worst, mut document) = (Status::AsClaimed, Document::new(&calculus, "Goals"));
    for goal in goals {
        let Ok(goal) = goal.inspect_err(warn) else {
            worst = Status::Unusable;
            continue;
        };
        let start = Instant::now();
        let verdict = session.attempt(&goal);
        if arguments.json {
            say(as_json(&goal, &verdict, start.elapsed()));
        } else if arguments.typesetting.is_wanted() {
            typeset(&mut document, &calculus, &goal, &verdict, arguments.expand);
        } else {
            say(as_text(&goal, &verdict, arguments.expand));
        }
        worst = worst.max(conclude(&goal, &verdict)).max(Status::of_write(save(&goal, &verdict, arguments)));
    }
    arguments.typesetting.print(&document);
    Ok(worst)
}

fn selected(calculus: &Calculus, arguments: &Arguments) -> Result<Vec<Result<Goal, Diagnostic>>, Diagnostic> {
    let explain = |error| arguments.calculus.explain(error, calculus);
    let (mut goals, file) =
        (calculus.goals(&Source::read(&arguments.file)?).map_err(explain)?, arguments.file.display());
    // One goal that can be read shows that the calculus is the right one.
    if goals.iter().all(|(_, goal)| goal.is_err())
        && let Some((_, Err(last))) = goals.last_mut()
    {
        *last = explain(last.clone());
    }
    let names = || goals.iter().map(|(name, _)| name.as_str());
    if let Some(missing) = arguments.goal.iter().find(|wanted| names().all(|name| name != *wanted)) {
        return Err(Diagnostic::new(format!("{file} has no goal `{missing}`")).suggest(missing, names()));
    }
    if goals.is_empty() {
        return Err(Diagnostic::new(format!("{file} has no goals")));
    }
    let wanted =
        goals.into_iter().filter(|(name, _)| arguments.goal.is_empty() || arguments.goal.contains(name));
    let restricted =
        |goal| arguments.without.iter().try_fold(goal, |goal: Goal, name| goal.without(calculus, name));
    wanted
        .map(|(_, goal)| goal.map_or_else(|error| Ok(Err(error)), |goal| restricted(goal).map(Ok)))
        .collect()
}

fn save(goal: &Goal, verdict: &Verdict, arguments: &Arguments) -> Result<(), Diagnostic> {
    let write = |folder: &PathBuf, extension: &str, text| {
        write_file(&folder.join(format!("{}.{extension}", goal.name())), text)
    };
    match (verdict, &arguments.certificates, &arguments.witnesses) {
        (Verdict::Proved(proved), Some(folder), _) => write(folder, "json", proved.certificate().to_json()),
        (Verdict::Refuted(witness), _, Some(folder)) => {
            witness.sides.iter().try_for_each(|side| write(folder, side.label, side.to_string()))
        }
        _ => Ok(()),
    }
}

/// Warns of faults in lemmas, and gives the goal's share of the exit status.
fn conclude(goal: &Goal, verdict: &Verdict) -> Status {
    let (status, faults) = match verdict {
        Verdict::Proved(proved) => (Status::AsClaimed, proved.faults()),
        Verdict::Refuted(_) => (Status::Refuted, &[][..]),
        Verdict::Unknown(unknown) => (Status::Undecided, &unknown.faults[..]),
    };
    faults.iter().for_each(|fault| warn(&Diagnostic::new(format!("{}: {fault}", goal.name())).warning()));
    status
}

fn as_json(goal: &Goal, verdict: &Verdict, elapsed: Duration) -> serde_json::Value {
    let mut line =
        json!({ "goal": goal.name(), "verdict": verdict.kind(), "seconds": elapsed.as_secs_f64() });
    match verdict {
        Verdict::Proved(proved) => {
            line["lines"] = proved.lines().into();
            line["axioms"] = proved.axioms().into();
        }
        Verdict::Refuted(witness) => {
            let sides = witness.sides.iter();
            let sides = sides.map(|side| json!({ "side": side.label, "program": side.program, "outcome": side.outcome.to_string() }));
            line["witness"] = witness.to_string().into();
            line["programs"] = sides.collect();
        }
        Verdict::Unknown(unknown) => {
            line["reason"] = unknown.reason.clone().into();
            line["subgoals"] = unknown.subgoals.clone().into();
        }
    }
    line
}

fn summary(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Proved(proved) if proved.lines() == 1 => "the kernel accepted 1 use of an axiom".to_owned(),
        Verdict::Proved(proved) => format!("the kernel accepted {} uses of axioms", proved.lines()),
        Verdict::Refuted(_) => "these programs end differently".to_owned(),
        Verdict::Unknown(unknown) => unknown.reason.clone(),
    }
}

fn open_subgoals(unknown: &Unknown) -> String {
    unknown.subgoals.iter().map(|subgoal| format!("  open: {subgoal}\n")).collect()
}

fn as_text(goal: &Goal, verdict: &Verdict, expand: bool) -> String {
    let details = match verdict {
        Verdict::Proved(proved) if expand => proved.expanded(),
        Verdict::Proved(proved) => proved.outline(),
        Verdict::Refuted(witness) => witness.to_string().lines().map(|line| format!("  {line}\n")).collect(),
        Verdict::Unknown(unknown) => open_subgoals(unknown),
    };
    format!("{}: {}; {}\n{details}", goal.name(), verdict.kind(), summary(verdict))
}

fn typeset(document: &mut Document, calculus: &Calculus, goal: &Goal, verdict: &Verdict, expand: bool) {
    document.heading(&format!("{}: {}", goal.name(), verdict.kind()));
    let summary = summary(verdict);
    document.note(&format!("{}{}.", summary[..1].to_uppercase(), &summary[1..]));
    match verdict {
        Verdict::Proved(proved) => {
            goal.assumed(calculus).iter().for_each(|assumed| document.note(assumed));
            let proof = proved.typeset(expand);
            match (calculus.theory.equality, proof.chain.as_deref()) {
                (Some(equality), Some([(first, _), rest @ ..])) => {
                    let steps = rest.iter().map(|(term, rules)| ChainStep {
                        relation: equality.symbol(calculus).to_owned(),
                        term: term.clone(),
                        rules: rules.iter().map(|&rule| rule.to_owned()).collect(),
                    });
                    document.chain(
                        calculus[equality.relation].params[equality.left].sort,
                        first,
                        &steps.collect::<Vec<_>>(),
                    );
                    proof.subtrees.iter().for_each(|tree| document.derivation(tree));
                }
                _ => document.derivation(&proof.tree),
            }
        }
        Verdict::Refuted(witness) => {
            let terms: Vec<_> = witness
                .sides
                .iter()
                .map(|side| (side.label.to_owned(), side.term.clone(), side.sort))
                .collect();
            let notes: Vec<_> = witness
                .sides
                .iter()
                .map(|side| format!("The {} program {}.", side.label, side.ending()))
                .collect();
            document.counterexample(&terms, &notes);
        }
        Verdict::Unknown(unknown) => document.verbatim(&open_subgoals(unknown)),
    }
}
