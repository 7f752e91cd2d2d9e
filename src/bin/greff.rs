//! Runs, tests and typesets a calculus from its rule tables.

/// Terms are many small nodes, which the system's allocator is slow to make.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    greff::cli::greff()
}
