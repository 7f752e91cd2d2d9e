//! Reading rule files: what is accepted, what is refused, and what gets a warning.

mod bad_rules;
mod constants;
mod extending;
mod recovery;
mod rule_language;
mod saved_files;
mod slips;
mod strings;
mod targets;
