//! `greff judge`.

use super::output::{Status, say, warn};
use super::typesetting::Typesetting;
use super::{Finished, load};
use crate::calculus::RelationKind;
use crate::engine::{Judged, Query, Terms};
use crate::export::{Document, Format, Reductions};
use crate::load::Calculus;
use crate::prove;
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
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn judge(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let query = Query::parse(&calculus, &Source::new("<judgment>", &arguments.judgment))?;
    let judged = match query.statement().filter(|_| calculus[query.relation].is_declarative()) {
        Some(statement) => prove::judge(&calculus, statement),
        None => query.run(&calculus),
    };
    report(&calculus, &query, &judged, arguments);
    Ok(match judged {
        Judged::Holds(_) => Status::AsClaimed,
        Judged::Fails(_) => Status::Refuted,
        Judged::Unknown(_) => Status::Undecided,
    })
}

fn report(calculus: &Calculus, query: &Query, judged: &Judged, arguments: &Arguments) {
    let relation = &calculus[query.relation];
    match (arguments.typesetting.format.and_then(Format::graphs), &relation.kind) {
        _ if !arguments.typesetting.is_wanted() => print_text(calculus, judged, arguments.json),
        (Some(format), RelationKind::Closure(closure)) => {
            let inputs: Terms = relation.select(&query.args, false).flatten().cloned().collect();
            let reductions = Reductions::explore(calculus, closure.step, &inputs);
            if !reductions.is_complete() {
                warn(&Diagnostic::new("a limit was reached; dashed states are not explored").warning());
            }
            say(format.reductions("Reduction graph", &reductions).trim_end());
        }
        _ => arguments.typesetting.print(&document(calculus, judged)),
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

fn document<'c>(calculus: &'c Calculus, judged: &Judged) -> Document<'c> {
    let holds = matches!(judged, Judged::Holds(_));
    let mut document = Document::new(calculus, if holds { "Derivation" } else { "No derivation" });
    match judged {
        Judged::Holds(found) => {
            for (index, derivation) in found.iter().enumerate() {
                if found.len() > 1 {
                    document.heading(&format!("Solution {}", index + 1));
                }
                document.derivation(derivation);
            }
        }
        Judged::Fails(reason) => document.verbatim(&reason.to_string()),
        Judged::Unknown(limit) => document.note(&format!("Unknown: {limit}.")),
    }
    document
}
