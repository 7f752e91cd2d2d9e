//! Ends all the work of the process as a deadline would. Only the programs do that, on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// Once this is set, every solver is out of time.
pub static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether it is set.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}
