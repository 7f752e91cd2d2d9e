//! `greff tables`.

#[derive(clap::Args)]
pub struct Arguments {}

pub fn tables(_: &Arguments) -> super::Finished {
    Err(crate::source::Diagnostic::new("not written yet"))
}
