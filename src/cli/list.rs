//! `greff list`.

use super::output::{Status, say};
use super::{Finished, load};
use crate::load::location::{bundled_names, bundled_parts};
use serde_json::json;
use std::path::Path;

#[derive(clap::Args)]
pub struct Arguments {
    /// Bundled calculi, or the paths of rule files or folders [default: all the bundled ones]
    calculus: Vec<String>,
    /// Print one JSON object for each calculus
    #[arg(long)]
    json: bool,
}

/// The variants of a calculus, each as a command takes it.
fn variants(name: &str) -> Vec<String> {
    if bundled_names().iter().any(|bundled| bundled == name) {
        return bundled_parts(name);
    }
    let entries = std::fs::read_dir(Path::new(name).join("variants")).into_iter().flatten().flatten();
    let files = entries.map(|entry| entry.path()).filter(|path| path.extension() == Some("rules".as_ref()));
    let mut names: Vec<String> =
        files.filter_map(|path| Some(format!("{name}+{}", path.file_stem()?.to_str()?))).collect();
    names.sort();
    names
}

pub fn list(arguments: &Arguments) -> Finished {
    let names = if arguments.calculus.is_empty() { bundled_names() } else { arguments.calculus.clone() };
    for name in names {
        let (calculus, parts) = (load(&name)?, variants(&name));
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
