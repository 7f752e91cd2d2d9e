//! Loads and checks rules through the library, in this process.

use greff::{Calculus, CheckOptions, Diagnostic, Report};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// The work for a property that has no number of cases. The default would make the tests too slow.
pub const WORK: Duration = Duration::from_millis(80);

pub static GREFF: LazyLock<Arc<Calculus>> = LazyLock::new(|| Arc::new(Calculus::load("greff").unwrap()));
pub static GTT: LazyLock<Calculus> = LazyLock::new(|| Calculus::load("gtt").unwrap());

/// The calculus of a file `test.rules` that holds `rules`.
pub fn load_text(rules: &str) -> Calculus {
    Calculus::from_text("test.rules", rules).unwrap_or_else(|error| panic!("{rules}\n{error}"))
}

/// Why a file `test.rules` that holds `rules` is refused.
#[track_caller]
pub fn load_error(rules: &str) -> Diagnostic {
    match Calculus::from_text("test.rules", rules) {
        Ok(_) => panic!("these rules are not refused:\n{rules}"),
        Err(error) => error,
    }
}

/// Tests `property` with the default options and less work, as `adjust` changes them.
pub fn check_with(calculus: &Calculus, property: &str, adjust: impl FnOnce(&mut CheckOptions)) -> Report {
    let mut options = CheckOptions::default();
    options.work = WORK;
    adjust(&mut options);
    calculus.check(property, &options).unwrap()
}
