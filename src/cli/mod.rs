//! The two programs: arguments and output only. Nothing here is part of the library's interface.
//!
//! A command is one file, with its `Arguments` and a function from those and the `Console` to an exit status. To
//! add one, write its work as a library function, call that from a new file, and list the file in `Command`.

mod arguments;
mod check;
mod completions;
mod console;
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
mod saving;
mod tables;
mod typesetting;
mod verify;
mod warnings;

use crate::source::Diagnostic;
use clap::{Parser, Subcommand};
use console::Console;
use output::Status;
use std::process::ExitCode;
use warnings::Strictness;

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

impl Command {
    /// Whether `--json` was given.
    fn prints_json(&self) -> bool {
        match self {
            Command::List(arguments) => arguments.json,
            Command::Run(arguments) => arguments.json,
            Command::Lattice(arguments) => arguments.json,
            Command::Judge(arguments) => arguments.json,
            Command::Gen(arguments) => arguments.json,
            Command::Check(arguments) => arguments.json,
            Command::Matrix(arguments) => arguments.json,
            Command::Mutate(arguments) => arguments.json,
            Command::Verify(arguments) => arguments.json,
            Command::New(_) | Command::Tables(_) | Command::Completions(_) => false,
        }
    }
}

/// The `greff` program.
pub fn greff() -> ExitCode {
    let Greff { command, strictness } = Greff::parse();
    let (console, as_json) = (Console::new(&strictness), command.prints_json());
    let result = match command {
        Command::New(arguments) => new::new(&arguments),
        Command::List(arguments) => list::list(&console, &arguments),
        Command::Run(arguments) => run::run(&console, &arguments),
        Command::Lattice(arguments) => lattice::lattice(&console, &arguments),
        Command::Judge(arguments) => judge::judge(&console, &arguments),
        Command::Gen(arguments) => generate::generate(&console, &arguments),
        Command::Check(arguments) => check::check(&console, &arguments),
        Command::Matrix(arguments) => matrix::matrix(&console, &arguments),
        Command::Mutate(arguments) => mutate::mutate(&console, &arguments),
        Command::Tables(arguments) => tables::tables(&console, &arguments),
        Command::Verify(arguments) => verify::verify(&console, &arguments),
        Command::Completions(arguments) => completions::completions(&arguments),
    };
    console.finish(result, as_json)
}

/// The `greff-prove` program.
pub fn greff_prove() -> ExitCode {
    let GreffProve { arguments, strictness } = GreffProve::parse();
    let console = Console::new(&strictness);
    console.finish(prove::prove(&console, &arguments), arguments.json)
}

/// What a command gives: its exit status, or why its input is unusable.
type Finished = Result<Status, Diagnostic>;
