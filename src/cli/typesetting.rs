//! The arguments of every command that typesets.

use super::output::say;
use crate::export;
use crate::export::{Document, Options};

/// `--format`, and what goes with it, for a command whose results can be typeset.
#[derive(clap::Args)]
pub struct Typesetting {
    /// How to show the result
    #[arg(long, value_enum, default_value_t = Format::Text, conflicts_with = "json")]
    pub format: Format,
    /// Write LaTeX for a paper that has the calculus's style file, not a complete document
    #[arg(long)]
    fragment: bool,
    #[command(flatten)]
    styling: Styling,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Text,
    Latex,
    Html,
    Dot,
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

impl Typesetting {
    /// Whether the command should fill a [`Document`], rather than print text.
    pub fn is_wanted(&self) -> bool {
        self.format != Format::Text
    }

    /// Writes `document` to standard output, unless the format is text.
    pub fn print(&self, document: &Document) {
        let options = self.styling.options(!self.fragment);
        let text = match self.format {
            Format::Text => return,
            Format::Latex => export::latex::document(document, &options),
            Format::Html => export::html::document(document, &options),
            Format::Dot => export::dot::document(document),
        };
        say(text.trim_end());
    }
}
