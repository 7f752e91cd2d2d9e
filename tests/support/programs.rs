//! Runs the two programs as a user would.

use super::library::WORK;
use super::project::root;
use super::scratch::Scratch;
use super::text::words;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// An environment in which no SMT solver is found, whatever is installed.
pub const NO_SOLVER: [(&str, &str); 2] = [("GREFF_SMT", ""), ("PATH", "/nowhere")];

/// How a program ended, and what it printed.
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Requires this exit status.
    #[track_caller]
    pub fn expect(self, status: i32) -> Finished {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard output, as one JSON object a line.
    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// The first of those objects.
    pub fn first_line(&self) -> Value {
        self.lines().remove(0)
    }

    /// One field of each of those objects.
    pub fn column(&self, field: &str) -> Vec<Value> {
        self.lines().iter().map(|line| line[field].clone()).collect()
    }
}

/// Runs `greff` or `greff-prove` in `folder`, with these variables added to its environment.
pub fn run_with(folder: &Path, program: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Finished {
    let path = match program {
        "greff" => env!("CARGO_BIN_EXE_greff"),
        "greff-prove" => env!("CARGO_BIN_EXE_greff-prove"),
        other => panic!("there is no program {other}"),
    };
    let output = Command::new(path)
        .args(arguments)
        .env("GREFF_WORK", WORK.as_secs_f64().to_string())
        .envs(variables.iter().copied())
        .current_dir(folder)
        .output()
        .expect("the program starts");
    Finished {
        status: output.status.code().expect("the program is not killed"),
        stdout: String::from_utf8(output.stdout).expect("output is UTF-8"),
        stderr: String::from_utf8(output.stderr).expect("output is UTF-8"),
    }
}

pub fn run_in(folder: &Path, program: &str, arguments: &[&str]) -> Finished {
    run_with(folder, program, arguments, &[])
}

/// Runs a command line that starts with the name of a program.
pub fn run_line(folder: &Path, line: &str) -> Finished {
    let words = words(line);
    run_in(folder, words[0], &words[1..])
}

pub fn greff(arguments: &[&str]) -> Finished {
    run_in(root(), "greff", arguments)
}

pub fn prove(arguments: &[&str]) -> Finished {
    run_in(root(), "greff-prove", arguments)
}

/// Runs `greff` with `arguments`, and then `files`.
pub fn greff_over(arguments: &[&str], files: &[String]) -> Finished {
    let mut arguments = arguments.to_vec();
    arguments.extend(files.iter().map(String::as_str));
    greff(&arguments)
}

/// Runs a command of `greff` on a rule file that holds `rules`.
pub fn greff_on(rules: &str, command: &str, arguments: &[&str]) -> Finished {
    let scratch = Scratch::new();
    greff(&[&[command, &scratch.write("test.rules", rules)], arguments].concat())
}

/// Runs `greff` with the SMT solver of this name or path, or with none to be found.
pub fn greff_solving(solver: Option<&str>, arguments: &[&str]) -> Finished {
    let variables = match solver {
        Some(solver) => [("GREFF_SMT", solver), ("GREFF_SMT_SECONDS", "60")],
        None => NO_SOLVER,
    };
    run_with(root(), "greff", arguments, &variables)
}
