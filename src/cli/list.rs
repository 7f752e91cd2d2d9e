//! `greff list`.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use crate::load::location::{bundled_names, variants};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// Bundled calculi, or the paths of rule files or folders [default: all the bundled ones]
    calculus: Vec<String>,
    /// Print one JSON object for each calculus
    #[arg(long)]
    pub json: bool,
}

pub fn list(console: &Console, arguments: &Arguments) -> Finished {
    let names = if arguments.calculus.is_empty() { bundled_names() } else { arguments.calculus.clone() };
    for name in names {
        let (calculus, parts) = (console.load(&name)?, variants(console.host(), &name));
        if arguments.json {
            let properties: Vec<&str> = calculus.properties().map(|(name, _)| name).collect();
            say(json!({ "calculus": name, "variants": parts, "properties": properties }));
            continue;
        }
        say(format!("{name}\n  variants"));
        for part in parts {
            say(format!("    {part}"));
        }
        say("  properties");
        let width = calculus.properties().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, title) in calculus.properties() {
            say(format!("    {name:width$}  {title}").trim_end());
        }
    }
    Ok(Status::AsClaimed)
}
