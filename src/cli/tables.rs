//! `greff tables`.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::{Styling, table_formats};
use crate::export::{Format, Selection, Sheet};
use crate::source::Diagnostic;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// What to write
    #[arg(long, default_value = "latex", value_parser = table_formats())]
    format: &'static dyn Format,
    /// Write a complete LaTeX document, not a style file
    #[arg(long)]
    standalone: bool,
    /// Only this table; may be repeated
    #[arg(long, value_name = "NAME")]
    table: Vec<String>,
    /// Only this rule; may be repeated
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    /// Include hidden tables: lemmas, and those that only serve properties
    #[arg(long)]
    all: bool,
    /// Show only what differs from BASE; by default, from what the variant imports
    #[arg(long, value_name = "BASE", num_args = 0..=1, require_equals = true)]
    diff: Option<Option<String>>,
    #[command(flatten)]
    styling: Styling,
    /// Write to this file, not to standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write nothing, and fail if the file named by --output is out of date
    #[arg(long, requires = "output")]
    check: bool,
}

pub fn tables(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = console.load(&arguments.calculus)?;
    console.warn_of_unknown_tables(&calculus);
    console.check_warnings()?;
    let base = match &arguments.diff {
        Some(Some(base)) => Some(console.load(base)?),
        Some(None) => Some(console.load_base(&arguments.calculus)?),
        None => None,
    };
    let selection = Selection { tables: arguments.table.clone(), rules: arguments.rule.clone() };
    if arguments.format.proofs().is_some() && (selection.names_something() || base.is_some()) {
        let message = format!("`--format {}` writes the whole calculus", arguments.format.name());
        return Err(Diagnostic::new(message).note("leave out `--table`, `--rule` and `--diff`"));
    }
    let sheet = match &base {
        Some(base) => Sheet::difference(base, &calculus),
        None => Sheet::new(&calculus, arguments.all || selection.names_something()),
    };
    let (sheet, options) = (sheet.select(&selection)?, arguments.styling.options(arguments.standalone));
    let text = arguments.format.tables(&sheet, &options)?;
    match &arguments.output {
        Some(path) if arguments.check => return check(console, path, &text),
        Some(path) => console.write_file(path, &text)?,
        None => say(text.trim_end()),
    }
    Ok(Status::AsClaimed)
}

/// Line ends do not count, since version control may have changed them.
fn check(console: &Console, path: &Path, wanted: &str) -> Finished {
    let problem = if path.exists() {
        let saved = console.host().source(path)?;
        if saved.text() == wanted {
            return Ok(Status::AsClaimed);
        }
        let same = saved.text().lines().zip(wanted.lines()).take_while(|(old, new)| old == new).count();
        format!("{} is out of date, from line {}", path.display(), same + 1)
    } else {
        format!("{} does not exist", path.display())
    };
    console.warn(&Diagnostic::new(problem).note("to write it, run the same command without `--check`"));
    Ok(Status::Refuted)
}
