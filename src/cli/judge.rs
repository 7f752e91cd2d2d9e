//! `greff judge`.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::Typesetting;
use crate::calculus::RelationKind;
use crate::engine::Terms;
use crate::export::{Document, Format, Reductions};
use crate::load::Calculus;
use crate::prove;
use crate::run::{Judged, Query};
use crate::source::{Diagnostic, Source};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// The judgment or function call, with `_` for each output to compute
    #[arg(allow_hyphen_values = true)]
    judgment: String,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn judge(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = console.load(&arguments.calculus)?;
    let query = Query::parse(&calculus, &Source::new("<judgment>", &arguments.judgment))?;
    let judged = prove::judge(&calculus, &query);
    report(console, &calculus, &query, &judged, arguments);
    Ok(match judged {
        Judged::Holds(_) => Status::AsClaimed,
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

fn print_text(calculus: &Calculus, judged: &Judged, as_json: bool) {
    let (verdict, field, texts) = match judged {
        Judged::Holds(found) => {
            ("holds", "derivations", found.iter().map(|found| found.show(calculus)).collect())
        }
        Judged::Fails(reason) => ("fails", "reasons", vec![reason.to_string()]),
        Judged::Unknown(limit) => ("unknown", "reasons", vec![format!("unknown: {limit}")]),
    };
    if as_json {
        say(json!({ "verdict": verdict, field: texts }));
    } else {
        say(texts.join("\n").trim_end());
    }
}
