//! Checking certificates.

mod certificates;
mod forgeries;
