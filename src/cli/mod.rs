//! The two programs: arguments and output only. Nothing here is part of the library's interface.

mod arguments;
mod check;
mod completions;
mod generate;
mod json;
mod judge;
mod lattice;
mod list;
mod matrix;
mod mutate;
mod new;
mod output;
mod prove;
mod run;
mod tables;
mod typesetting;
mod verify;
mod warnings;

use crate::source::Diagnostic;
use clap::{Parser, Subcommand};
use output::Status;
use std::process::ExitCode;
use warnings::{Strictness, load};

/// Run, test and typeset a calculus from its rule tables.
///
/// Exit status: 0 all as claimed; 1 something was refuted, rejected or went wrong; 2 unusable input;
/// 3 nothing refuted, but something undecided.
#[derive(Parser)]
#[command(name = "greff", version)]
struct Greff {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    strictness: Strictness,
}

#[derive(Parser)]
#[command(name = "greff-prove", version)]
struct GreffProve {
    #[command(flatten)]
    arguments: prove::Arguments,
    #[command(flatten)]
    strictness: Strictness,
}

#[derive(Subcommand)]
enum Command {
    /// Write a small working calculus into a new folder
    New(new::Arguments),
    /// List calculi, with their variants and properties
    List(list::Arguments),
    /// Type-check, elaborate and evaluate programs
    Run(run::Arguments),
    /// Run the less precise versions of a program, and check the gradual guarantees between them
    Lattice(lattice::Arguments),
    /// Run a judgment: print its derivation, or the rule and premise at which it fails
    Judge(judge::Arguments),
    /// Print generated instances of a judgment
    Gen(generate::Arguments),
    /// Test the properties of a calculus
    Check(check::Arguments),
    /// Test variants against properties, and print a table with the counterexamples
    Matrix(matrix::Arguments),
    /// Break one rule at a time, and report which breaks the properties notice
    Mutate(mutate::Arguments),
    /// Typeset the rule tables
    Tables(tables::Arguments),
    /// Check saved derivations again, with the kernel alone
    Verify(verify::Arguments),
    /// Print a script that makes a shell complete the commands and flags
    Completions(completions::Arguments),
}

/// The `greff` program.
pub fn greff() -> ExitCode {
    let Greff { command, strictness } = Greff::parse();
    strictness.apply();
    output::finish(match command {
        Command::New(arguments) => new::new(&arguments),
        Command::List(arguments) => list::list(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Lattice(arguments) => lattice::lattice(&arguments),
        Command::Judge(arguments) => judge::judge(&arguments),
        Command::Gen(arguments) => generate::generate(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Matrix(arguments) => matrix::matrix(&arguments),
        Command::Mutate(arguments) => mutate::mutate(&arguments),
        Command::Tables(arguments) => tables::tables(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Completions(arguments) => completions::completions(&arguments),
    })
}

/// The `greff-prove` program.
pub fn greff_prove() -> ExitCode {
    let GreffProve { arguments, strictness } = GreffProve::parse();
    strictness.apply();
    output::finish(prove::prove(&arguments))
}

/// What a command gives: its exit status, or why its input is unusable.
type Finished = Result<Status, Diagnostic>;
