//! `greff judge`.

use super::output::{Status, say};
use super::{Finished, load};
use crate::solve::{Judged, Query};
use crate::source::Source;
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
}

pub fn judge(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let query = Query::parse(&calculus, &Source::new("<judgment>", &arguments.judgment), false)?;
    let (status, verdict, field, texts) = match query.run(&calculus) {
        Judged::Holds(found) => (
            Status::AsClaimed,
            "holds",
            "derivations",
            found.iter().map(|found| found.show(&calculus)).collect(),
        ),
        Judged::Fails(reason) => (Status::Refuted, "fails", "reasons", vec![reason.to_string()]),
        Judged::Unknown(limit) => {
            (Status::Undecided, "unknown", "reasons", vec![format!("unknown: {limit}")])
        }
    };
    if arguments.json {
        say(json!({ "verdict": verdict, field: texts }));
    } else {
        say(texts.join("\n").trim_end());
    }
    Ok(status)
}
