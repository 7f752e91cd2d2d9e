//! The arguments of every command that typesets.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use crate::export::{Document, FORMATS, Format, Options, ProofFormat, Theorem};
use crate::load::Calculus;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// What `--format` calls plain text.
pub const TEXT: &str = "text";

/// `--format`, and what goes with it, for a command whose results can be typeset. If it `PROVES`, they can also go
/// to another checker.
#[derive(clap::Args)]
pub struct Typesetting<const PROVES: bool = false> {
    /// How to show the result
    #[arg(long, default_value = TEXT, value_parser = text_or(is_offered::<PROVES>), conflicts_with = "json")]
    pub format: Shown,
    /// Write LaTeX for a paper that has the calculus's style file, not a complete document
    #[arg(long)]
    fragment: bool,
    #[command(flatten)]
    styling: Styling,
}

fn is_offered<const PROVES: bool>(format: &dyn Format) -> bool {
    format.documents().is_some() || (PROVES && format.proofs().is_some())
}

/// Writes `theorems` for another checker to standard output. Input is unusable if one is left out.
pub fn print_theorems(
    console: &Console,
    format: &dyn ProofFormat,
    calculus: &Calculus,
    theorems: &[Theorem],
) -> Finished {
    let written = format.theorems(calculus, theorems)?;
    say(written.text.trim_end());
    for refusal in &written.refusals {
        console.warn(refusal);
    }
    Ok(if written.refusals.is_empty() { Status::AsClaimed } else { Status::Unusable })
}

/// How to show a result: in this format, or else as plain text. Under an alias, clap does not take it for an
/// argument that may be absent.
pub type Shown = Option<&'static dyn Format>;

fn format_named(name: &str) -> Shown {
    FORMATS.iter().copied().find(|format| format.name() == name)
}

/// Reads the name of any format.
pub fn table_formats() -> impl TypedValueParser<Value = &'static dyn Format> {
    let names = FORMATS.iter().map(|format| match format.tables_summary() {
        Some(summary) => PossibleValue::new(format.name()).help(summary),
        None => PossibleValue::new(format.name()),
    });
    PossibleValuesParser::new(names).try_map(|name| format_named(&name).ok_or("there is no such format"))
}

/// Reads [`TEXT`], or the name of a format that `is_offered`.
pub fn text_or(is_offered: fn(&dyn Format) -> bool) -> impl TypedValueParser<Value = Shown> {
    let offered = FORMATS.iter().filter(|&&format| is_offered(format)).map(|format| format.name());
    PossibleValuesParser::new([TEXT].into_iter().chain(offered)).map(|name| format_named(&name))
}

#[derive(clap::Args)]
pub struct Styling {
    /// When typesetting, leave out the annotations that only serve algorithmic typing
    #[arg(long)]
    hide_annotations: bool,
    /// Start the names of LaTeX macros with this, not with `greff`
    #[arg(long, value_name = "LETTERS", value_parser = letters)]
    prefix: Option<String>,
}

fn letters(text: &str) -> Result<String, &'static str> {
    let is_usable = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_usable.then(|| text.to_owned()).ok_or("the name of a LaTeX macro has only the letters a-z and A-Z")
}

impl Styling {
    pub fn options(&self, standalone: bool) -> Options {
        Options { standalone, hides_annotations: self.hide_annotations, prefix: self.prefix.clone() }
    }
}

impl<const PROVES: bool> Typesetting<PROVES> {
    /// The format for another checker, if one was asked for.
    pub fn proofs(&self) -> Option<&'static dyn ProofFormat> {
        self.format?.proofs()
    }

    /// Whether the command should fill a [`Document`], rather than print text.
    pub fn is_wanted(&self) -> bool {
        self.format.is_some()
    }

    /// Whether that is to be LaTeX, in which nothing should look like a terminal.
    pub fn is_latex(&self) -> bool {
        self.format.is_some_and(|format| format.name() == "latex")
    }

    /// Whether it is to be pasted into a paper.
    pub fn is_fragment(&self) -> bool {
        self.fragment && self.is_latex()
    }

    /// Writes `document` to standard output, unless the format is text.
    pub fn print(&self, document: &Document) {
        if let Some(format) = self.format.and_then(Format::documents) {
            say(format.document(document, &self.styling.options(!self.fragment)).trim_end());
        }
    }
}
