//! `greff check`.

#[derive(clap::Args)]
pub struct Arguments {}

pub fn check(_: &Arguments) -> super::Finished {
    Err(crate::source::Diagnostic::new("not written yet"))
}
