//! Running rules: `greff judge` and `greff run`.

mod coinduction;
mod direct;
mod long_programs;
mod quantifiers;
mod recursion;
mod undecided;
mod verdicts;
