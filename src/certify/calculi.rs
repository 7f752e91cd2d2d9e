//! Chooses the calculus that a saved certificate is checked against. A verdict names the one that was chosen.

use super::certificate::Certificate;
use super::grounds::Grounds;
use crate::host::Host;
use crate::load::{Calculus, relocate};
use crate::source::Diagnostic;
use rustc_hash::FxHashMap;
use std::path::Path;

/// The calculi of some certificates, each loaded once.
pub struct Calculi<'a> {
    host: &'a dyn Host,
    load: &'a dyn Fn(&str) -> Result<Calculus, Diagnostic>,
    loaded: FxHashMap<String, Calculus>,
}

impl<'a> Calculi<'a> {
    /// They are looked for among the files of `host`, and loaded by `load`.
    pub fn new(host: &'a dyn Host, load: &'a dyn Fn(&str) -> Result<Calculus, Diagnostic>) -> Calculi<'a> {
        Calculi { host, load, loaded: FxHashMap::default() }
    }

    /// The calculus that the `certificate` in `file` names, and what the certificate claims in it.
    pub fn named_by(
        &mut self,
        certificate: &Certificate,
        file: &Path,
    ) -> Result<(&Calculus, Grounds), Diagnostic> {
        let names = relocate::candidates(self.host, file, certificate.calculus(), certificate.paths());
        self.among(&names, certificate)
    }

    /// The first of `names` that can state what `certificate` claims, or else the first.
    pub fn among(
        &mut self,
        names: &[String],
        certificate: &Certificate,
    ) -> Result<(&Calculus, Grounds), Diagnostic> {
        for (index, name) in names.iter().enumerate() {
            if !self.loaded.contains_key(name) {
                match (self.load)(name) {
                    Ok(calculus) => self.loaded.insert(name.clone(), calculus),
                    Err(error) if index == 0 => return Err(error),
                    Err(_) => break,
                };
            }
            if let Some(grounds) = certificate.grounds(&self.loaded[name]) {
                return Ok((&self.loaded[name], grounds));
            }
        }
        Ok((&self.loaded[&names[0]], Grounds::default()))
    }
}
