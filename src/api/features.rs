//! Everything that plugs into a calculus.

use crate::check::Properties;
use crate::check::matrix::Matrices;
use crate::engine::{Plans, Runners};
use crate::export::typeset::Typesetting;
use crate::generate::Hints;
use crate::gradual::{Casts, Migrations};
use crate::host::Host;
use crate::load::{Loader, Reader};
use crate::prove::theory::Theory;
use std::sync::Arc;

/// Each may use those before it. Properties come after the theory, since they may name its lemmas.
const FEATURES: &[Reader] = &[
    Reader::of::<Plans>(),
    Reader::of::<Hints>(),
    Reader::of::<Runners>(),
    Reader::of::<Casts>(),
    Reader::of::<Migrations>(),
    Reader::of::<Typesetting>(),
    Reader::of::<Matrices>(),
    Reader::of::<Theory>(),
    Reader::of::<Properties>(),
];

/// Loads calculi with every feature, from the files of `host`.
pub fn loader(host: Arc<dyn Host>) -> Loader {
    Loader { host, features: FEATURES }
}
