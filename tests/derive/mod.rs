//! Search in declarative judgments.

mod bottom_up;
mod premises;
mod properties;
mod queries;

use crate::support::{Finished, greff, path_of};

/// The path of the calculus `name` in `files/`.
fn file(name: &str) -> String {
    path_of(&format!("tests/derive/files/{name}.rules"))
}

/// Asks `judgment` of that calculus.
fn judge(name: &str, judgment: &str) -> Finished {
    greff(&["judge", &file(name), judgment, "--steps", "200000"])
}

/// The first line that a judgment which holds prints, without its rule.
fn conclusion(finished: Finished) -> String {
    finished.expect(0).stdout.split("    [").next().unwrap().to_owned()
}
