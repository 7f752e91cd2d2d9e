//! The time by which one question must end. Once it has passed, every limit on work counts as reached. The
//! limits lie deep in evaluation, automata and the tableau, so it belongs to the thread and not to each.

use std::cell::Cell;
use std::time::Instant;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs `work`, which gives up at `deadline`.
pub fn within<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> T {
    let outer = DEADLINE.replace(deadline);
    let result = work();
    DEADLINE.set(outer);
    result
}

/// Whether the time is up.
pub fn has_passed() -> bool {
    DEADLINE.get().is_some_and(|deadline| Instant::now() >= deadline)
}
