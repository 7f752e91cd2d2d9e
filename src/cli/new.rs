//! `greff new`.

use super::Finished;
use super::output::{Status, say};
use super::saving::folder_of;
use crate::source::Diagnostic;
use std::io::{Error, ErrorKind};
use std::path::{Path, PathBuf};

macro_rules! templates {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../templates/new/", $name)))),*]
    };
}

/// Each file's name and text.
const FILES: [(&str, &str); 5] =
    templates!("main.rules", "safety.props", "equations.rules", "example.term", "laws.goals");

/// What to try in the new folder, and why.
const COMMANDS: [(&str, &str); 4] = [
    ("greff run --calculus . --trace example.term", "run a program"),
    ("greff check .", "test type safety"),
    ("greff-prove --calculus . laws.goals", "prove equations"),
    ("greff tables . --format html --output tables.html", "typeset the rules"),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to make, which must not exist
    #[arg(value_name = "NAME")]
    folder: PathBuf,
}

pub fn new(Arguments { folder }: &Arguments) -> Finished {
    let name = folder.display();
    write_folder(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Diagnostic::new(format!("{name} already exists"))
            .note("`greff new` overwrites nothing; choose another name"),
        _ => Diagnostic::new(format!("cannot make {name}: {error}")),
    })?;
    say(format!("Wrote {} in {name}.", FILES.map(|(file, _)| file).join(", ")));
    say("Read main.rules first. In that folder, try:\n");
    let width = COMMANDS.iter().map(|(command, _)| command.len()).max().unwrap_or(0);
    for (command, purpose) in COMMANDS {
        say(format!("  {command:width$}   # {purpose}"));
    }
    Ok(Status::AsClaimed)
}

/// The files are written aside and then moved, so the folder is whole or absent.
fn write_folder(folder: &Path) -> std::io::Result<()> {
    if folder.symlink_metadata().is_ok() {
        return Err(ErrorKind::AlreadyExists.into());
    }
    let parent = folder_of(folder);
    if !parent.is_dir() {
        return Err(Error::other(format!("there is no folder {}", parent.display())));
    }
    let aside = tempfile::tempdir_in(parent)?;
    let draft = aside.path().join("draft");
    std::fs::create_dir(&draft)?;
    for (name, text) in FILES {
        std::fs::write(draft.join(name), text)?;
    }
    std::fs::rename(draft, folder)
}
