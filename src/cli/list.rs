//! `greff list`.

use super::Finished;
use super::output::{Status, say};
use crate::spec::{Calculus, bundled_names, bundled_parts};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print one JSON object for each calculus
    #[arg(long)]
    json: bool,
}

pub fn list(arguments: &Arguments) -> Finished {
    for name in bundled_names() {
        let (calculus, parts) = (Calculus::load(&name)?, bundled_parts(&name));
        if arguments.json {
            let properties: Vec<&str> = calculus.properties().map(|(name, _)| name).collect();
            say(json!({ "calculus": name, "variants": parts, "properties": properties }));
            continue;
        }
        say(format!("{name}\n  variants"));
        parts.iter().for_each(|part| say(format!("    {part}")));
        say("  properties");
        let width = calculus.properties().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        calculus.properties().for_each(|(name, title)| say(format!("    {name:width$}  {title}").trim_end()));
    }
    Ok(Status::AsClaimed)
}
