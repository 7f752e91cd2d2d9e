//! Checking certificates.

mod certificates;
