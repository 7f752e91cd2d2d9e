//! Tests that need every feature, and more of a calculus than its public methods.

mod coq;
mod differential;
mod host;
mod instances;
mod plain_data;
