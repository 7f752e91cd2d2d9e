//! `greff judge`.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::{Typesetting, print_theorems};
use crate::calculus::RelationKind;
use crate::derive::Answered;
use crate::engine::Terms;
use crate::export::{Document, Format, Reductions, Theorem};
use crate::load::Calculus;
use crate::prove;
use crate::run::{Derivation, Judged, Query, on_samples};
use crate::source::{Diagnostic, Source, counted};
use serde_json::json;
use std::num::NonZeroUsize;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// The judgment or function call, with `_` for each part to find
    #[arg(allow_hyphen_values = true)]
    judgment: String,
    /// List the solutions, without their derivations
    #[arg(long)]
    all: bool,
    /// With --all, stop at this many solutions
    #[arg(long, value_name = "N", default_value = "100", requires = "all")]
    limit: NonZeroUsize,
    /// Let a search take this many steps [default: 5000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i64).range(1..=1 << 50))]
    steps: Option<i64>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting<true>,
}

pub fn judge(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = console.load(&arguments.calculus)?;
    let query = Query::parse(&calculus, &Source::new("<judgment>", &arguments.judgment))?;
    let wanted = if arguments.all { arguments.limit.get() } else { 1 };
    let Answered { judged, limit, listings } = prove::judge(&calculus, &query, wanted, arguments.steps);
    if let Some(format) = arguments.typesetting.proofs() {
        return match judged {
            Judged::Holds(found) => {
                print_theorems(console, format, &calculus, &Theorem::of_each(&calculus, &found, &listings)?)
            }
            Judged::Fails(reason) => {
                console.warn(&reason);
                Ok(Status::Refuted)
            }
            Judged::Passed(..) => {
                Err(Diagnostic::new("the judgment has only passed on samples, which is no proof"))
            }
            Judged::Unknown(limit) => {
                console.warn(&Diagnostic::new(format!("the judgment is undecided: {limit}")));
                Ok(Status::Undecided)
            }
        };
    }
    match &judged {
        Judged::Holds(found) if arguments.all && !arguments.typesetting.is_wanted() => {
            list(&calculus, found, limit, arguments.json);
        }
        _ => report(console, &calculus, &query, &judged, arguments),
    }
    Ok(match judged {
        Judged::Holds(_) | Judged::Passed(..) => Status::AsClaimed,
        Judged::Fails(_) => Status::Refuted,
        Judged::Unknown(_) => Status::Undecided,
    })
}

fn report(console: &Console, calculus: &Calculus, query: &Query, judged: &Judged, arguments: &Arguments) {
    let relation = &calculus[query.relation];
    match (arguments.typesetting.format.and_then(Format::graphs), &relation.kind) {
        _ if !arguments.typesetting.is_wanted() => print_text(calculus, judged, arguments.json),
        (Some(format), RelationKind::Closure(closure)) => {
            let inputs: Terms = relation.select(&query.args, false).flatten().cloned().collect();
            let reductions = Reductions::explore(calculus, closure.step, &inputs);
            if !reductions.is_complete() {
                console
                    .warn(&Diagnostic::new("a limit was reached; dashed states are not explored").warning());
            }
            say(format.reductions("Reduction graph", &reductions).trim_end());
        }
        _ => arguments.typesetting.print(&Document::of_judgment(calculus, judged)),
    }
}

/// Prints the conclusions of `found`, and the `limit` that may have left others out.
fn list(calculus: &Calculus, found: &[Arc<Derivation>], limit: Option<String>, as_json: bool) {
    let solutions: Vec<String> = found.iter().map(|found| found.show_conclusion(calculus)).collect();
    if as_json {
        let derivations: Vec<String> = found.iter().map(|found| found.show(calculus)).collect();
        return say(json!({
            "verdict": "holds", "derivations": derivations, "solutions": solutions, "complete": limit.is_none(),
        }));
    }
    let end = limit.map_or_else(|| "and no other".to_owned(), |limit| format!("and maybe others: {limit}"));
    say(format!("{}\n{}, {end}", solutions.join("\n"), counted(found.len() as u64, "solution")));
}

fn print_text(calculus: &Calculus, judged: &Judged, as_json: bool) {
    let shown = |found: &[Arc<Derivation>]| Vec::from_iter(found.iter().map(|found| found.show(calculus)));
    let (verdict, field, texts) = match judged {
        Judged::Holds(found) => ("holds", "derivations", shown(found)),
        Judged::Passed(found, _) => ("passed", "derivations", shown(found)),
        Judged::Fails(reason) => ("fails", "reasons", vec![reason.to_string()]),
        Judged::Unknown(limit) => ("unknown", "reasons", vec![format!("unknown: {limit}")]),
    };
    let (mut object, mut text) =
        (json!({ "verdict": verdict, field: texts }), texts.join("\n").trim_end().to_owned());
    if let &Judged::Passed(_, samples) = judged {
        object["samples"] = samples.into();
        text += &format!("\npassed: {}", on_samples(samples));
    }
    if as_json { say(object) } else { say(text) }
}
