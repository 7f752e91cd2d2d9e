//! Arguments that several commands share.

use super::console::Console;
use crate::load::Calculus;
use crate::load::location::bundled_names;
use crate::source::Diagnostic;
use std::num::NonZeroU16;
use std::path::Path;
use std::time::Duration;

/// What a file is read with if nothing says otherwise.
const USUAL_CALCULUS: &str = "greff";

#[derive(clap::Args)]
pub struct Jobs {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroU16>,
}

impl Jobs {
    /// Zero means one for each core.
    pub fn count(&self) -> usize {
        self.jobs.map_or(0, |jobs| usize::from(jobs.get()))
    }
}

#[derive(clap::Args)]
pub struct Chosen {
    /// A bundled calculus, or the path of a rule file or folder [default: the bundled one that the
    /// file's extension names, or greff]
    #[arg(long)]
    calculus: Option<String>,
}

impl Chosen {
    /// The calculus to read `file` with.
    pub fn load(&self, console: &Console, file: &Path) -> Result<Calculus, Diagnostic> {
        let named =
            bundled_names().into_iter().find(|name| file.extension().is_some_and(|own| own == &name[..]));
        console.load(self.calculus.as_deref().or(named.as_deref()).unwrap_or(USUAL_CALCULUS))
    }

    /// Adds to a fault in a file that `calculus` read it only because the user named none.
    pub fn explain(&self, error: Diagnostic, calculus: &Calculus) -> Diagnostic {
        if self.calculus.is_some() || error.location().is_none() {
            return error;
        }
        error.note(format!(
            "this was read with the calculus {}; name another with `--calculus`",
            calculus.name()
        ))
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds")
}

pub fn shard(text: &str) -> Result<(u64, u64), &'static str> {
    let parsed = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    parsed.filter(|&(index, count)| (1..=count).contains(&index)).ok_or("expected I/N, with I from 1 to N")
}
