//! `greff tables`.

use super::output::{Status, say, warn, write_file};
use super::{Finished, load};
use crate::render::{self, Options, Selection, Sheet};
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Latex)]
    format: Format,
    /// Write a complete LaTeX document, not a style file
    #[arg(long)]
    standalone: bool,
    /// Only these tables
    #[arg(long, value_name = "NAME")]
    table: Vec<String>,
    /// Only these rules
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Latex,
}

/// The arguments of every command that typesets.
#[derive(clap::Args)]
pub struct Styling {
    /// Leave out the annotations that only serve algorithmic typing
    #[arg(long)]
    hide_annotations: bool,
    /// Start the names of LaTeX macros with this, not with `greff`
    #[arg(long, value_name = "LETTERS", value_parser = letters)]
    prefix: Option<String>,
}

impl Styling {
    pub fn options(&self, standalone: bool) -> Options {
        Options { standalone, hides_annotations: self.hide_annotations, prefix: self.prefix.clone() }
    }
}

fn letters(text: &str) -> Result<String, &'static str> {
    let is_usable = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_usable.then(|| text.to_owned()).ok_or("the name of a LaTeX macro has only the letters a-z and A-Z")
}

pub fn tables(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let base = match &arguments.diff {
        Some(Some(base)) => Some(Calculus::load(base)?),
        Some(None) => Some(Calculus::load_base(&arguments.calculus)?),
        None => None,
    };
    let selection = Selection { tables: arguments.table.clone(), rules: arguments.rule.clone() };
    let sheet = match &base {
        Some(base) => Sheet::difference(base, &calculus),
        None => Sheet::new(&calculus, arguments.all || selection.names_something()),
    };
    let (sheet, options) = (sheet.select(&selection)?, arguments.styling.options(arguments.standalone));
    let text = match arguments.format {
        Format::Latex => render::latex::tables(&sheet, &options),
    };
    match &arguments.output {
        Some(path) if arguments.check => return check(path, &text),
        Some(path) => write_file(path, &text)?,
        None => say(text.trim_end()),
    }
    Ok(Status::AsClaimed)
}

/// Line ends do not count, since version control may have changed them.
fn check(path: &Path, wanted: &str) -> Finished {
    let problem = if path.exists() {
        let saved = Source::read(path)?;
        if saved.text() == wanted {
            return Ok(Status::AsClaimed);
        }
        let same = saved.text().lines().zip(wanted.lines()).take_while(|(old, new)| old == new).count();
        format!("{} is out of date, from line {}", path.display(), same + 1)
    } else {
        format!("{} does not exist", path.display())
    };
    warn(&Diagnostic::new(problem).note("to write it, run the same command without `--check`"));
    Ok(Status::Refuted)
}
