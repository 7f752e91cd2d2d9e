//! Proves or refutes the goals of a file.

fn main() -> std::process::ExitCode {
    greff::cli::greff_prove()
}
