//! Runs, tests and typesets a calculus from its rule tables.

fn main() -> std::process::ExitCode {
    greff::cli::greff()
}
