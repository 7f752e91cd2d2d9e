//! Runs the two programs as a user would.
#![allow(dead_code)] // Each test file uses its own part of this.

pub mod goals;

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Standard output, as one JSON object a line.
    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    #[track_caller]
    pub fn expect(self, status: i32) -> Finished {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn run_in(folder: &Path, program: &str, arguments: &[&str]) -> Finished {
    run_with(folder, program, arguments, &[])
}

/// Runs `greff` with the SMT solver of this name or path, or with none to be found.
pub fn greff_solving(solver: Option<&str>, arguments: &[&str]) -> Finished {
    let variables = solver.map_or([("GREFF_SMT", ""), ("PATH", "/nowhere")], |it| {
        [("GREFF_SMT", it), ("GREFF_SMT_SECONDS", "60")]
    });
    run_with(root(), "greff", arguments, &variables)
}

pub fn run_with(folder: &Path, program: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Finished {
    let path = match program {
        "greff" => env!("CARGO_BIN_EXE_greff"),
        "greff-prove" => env!("CARGO_BIN_EXE_greff-prove"),
        other => panic!("there is no program {other}"),
    };
    let output = Command::new(path)
        .args(arguments)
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

pub fn greff(arguments: &[&str]) -> Finished {
    run_in(root(), "greff", arguments)
}

/// Runs a command of `greff` on a rule file that holds `rules`.
pub fn greff_on(rules: &str, command: &str, arguments: &[&str]) -> Finished {
    let scratch = Scratch::new();
    greff(&[&[command, &scratch.write("test.rules", rules)], arguments].concat())
}

pub fn prove(arguments: &[&str]) -> Finished {
    run_in(root(), "greff-prove", arguments)
}

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> String {
        self.folder().join(name).display().to_string()
    }

    /// Writes a file, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.folder().join(name), content).expect("the file is written");
        self.path(name)
    }

    /// Copies a folder of the project to the same place here.
    pub fn copy(&self, folder: &str) {
        std::fs::create_dir_all(self.folder().join(folder)).expect("the folder is made");
        for path in files_in(folder) {
            let relative = path.strip_prefix(root()).expect("it is in the project");
            if path.is_dir() {
                self.copy(&relative.display().to_string());
            } else {
                std::fs::copy(&path, self.folder().join(relative)).expect("the file is copied");
            }
        }
    }
}

/// What is in a folder of the project, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(folder)).expect(folder);
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect(folder).path()).collect();
    paths.sort();
    paths
}
