//! Everything that plugs into a calculus.

use crate::certify::Procedures;
use crate::check::Properties;
use crate::check::matrix::Matrices;
use crate::decide::PRIMITIVES;
use crate::derive;
use crate::engine::{Plans, Primitives, Searcher};
use crate::export::typeset::Typesetting;
use crate::generate::{Analysis, DOMAINS, Hints};
use crate::gradual::{Casts, Migrations};
use crate::host::Host;
use crate::load::{Blocks, Calculus, Loader, PrimitiveSignature, Reader};
use crate::prove::theory::Theory;
use crate::run::Runners;
use crate::source::Sink;
use std::sync::Arc;

/// Each may use those before it. Properties come after the theory, since they may name its lemmas.
const FEATURES: &[Reader] = &[
    Reader::without_blocks(bind_primitives),
    Reader::of::<Plans>(),
    Reader::of::<Hints>(),
    Reader::without_blocks(|calculus, _, _| calculus.add_part(Analysis::default())),
    Reader::of::<Runners>(),
    Reader::of::<Casts>(),
    Reader::of::<Migrations>(),
    Reader::of::<Typesetting>(),
    Reader::of::<Matrices>(),
    Reader::of::<Theory>(),
    Reader::without_blocks(add_search),
    Reader::of::<Properties>(),
];

/// Loads calculi with every feature, from the files of `host`.
pub fn loader(host: Arc<dyn Host>) -> Loader {
    let primitives = PRIMITIVES.iter().map(|&primitive| primitive as &dyn PrimitiveSignature).collect();
    Loader { host, features: FEATURES, primitives }
}

/// After an error, some relation may not fit its primitive, so none is bound.
fn bind_primitives(calculus: &mut Calculus, _: &Blocks, sink: &mut Sink) {
    let known = if sink.error_count() == 0 { PRIMITIVES } else { &[] };
    calculus.add_part(Primitives::of(calculus, known));
}

/// Lets premises of declarative judgments be searched, quantifiers get values, and what is found be checked.
fn add_search(calculus: &mut Calculus, _: &Blocks, _: &mut Sink) {
    calculus.add_part(Procedures::new(calculus));
    calculus.add_part(derive::Facts::default());
    calculus.add_part(Searcher(derive::answer_premises));
    calculus.add_part(DOMAINS);
}
