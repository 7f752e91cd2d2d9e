//! Calculi that are written as papers print them: with dots, binders of many names, frames and Unicode.

mod binding;
mod contexts;
mod examples;
mod laws;
mod printed;
mod proofs;
mod sequences;
mod shorthands;

use crate::support::{Finished, greff, load_error, path_of};

/// Asks `judgment` of the calculus `name` in `files/`.
fn judge(name: &str, judgment: &str) -> Finished {
    greff(&["judge", &path_of(&format!("tests/notation/files/{name}.rules")), judgment])
}

/// The first line of each derivation of a judgment that holds, without its rule.
fn conclusions(finished: Finished) -> Vec<String> {
    let output = finished.expect(0).stdout;
    let roots = output.lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
    roots.map(|line| line.rsplit_once("    [").unwrap().0.to_owned()).collect()
}

/// The errors of `rules`, which must not load.
fn refusal(rules: &str) -> String {
    load_error(rules).to_string()
}
