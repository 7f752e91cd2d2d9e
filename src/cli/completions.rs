//! `greff completions`.

use super::output::{Status, say};
use super::{Finished, Greff, GreffProve};
use clap::CommandFactory;
use clap_complete::Shell;

#[derive(clap::Args)]
pub struct Arguments {
    shell: Shell,
    /// Complete greff-prove, and not greff
    #[arg(long)]
    prove: bool,
}

pub fn completions(arguments: &Arguments) -> Finished {
    let mut command = if arguments.prove { GreffProve::command() } else { Greff::command() };
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    say(String::from_utf8_lossy(&script).trim_end());
    Ok(Status::AsClaimed)
}
