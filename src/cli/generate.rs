//! `greff gen`.

#[derive(clap::Args)]
pub struct Arguments {}

pub fn generate(_: &Arguments) -> super::Finished {
    Err(crate::source::Diagnostic::new("not written yet"))
}
