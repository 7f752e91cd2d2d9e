//! Tests that need every feature, and more of a calculus than its public methods.

mod host;
mod plain_data;
