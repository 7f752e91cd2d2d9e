//! Which properties and lemmas are to be tested.

use crate::check::cases::TheoremProver;
use crate::check::property::{Properties, no_property};
use crate::check::run::CheckOptions;
use crate::load::Calculus;
use crate::source::Diagnostic;

/// What is to be tested of one calculus.
pub struct Agenda<'c> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// Properties, and lemmas that were asked for by name. Each gets a report.
    pub named: Vec<&'c str>,
    /// The other lemmas. They count as one property for the time, and are reported only if they do not pass.
    pub lemmas: Vec<&'c str>,
}

impl<'c> Agenda<'c> {
    fn new(
        calculus: &'c Calculus,
        prover: &dyn TheoremProver,
        wanted: &[String],
        options: &CheckOptions,
    ) -> Self {
        let mut named: Vec<&str> = Properties::of(calculus).names().collect();
        let mut lemmas = prover.lemma_names(calculus);
        lemmas.retain(|name| !named.contains(name));
        if !wanted.is_empty() {
            named.append(&mut lemmas);
            named.retain(|name| wanted.iter().any(|wanted| wanted == name));
        } else if options.only_case.is_some() || options.exhaustive.is_some() {
            lemmas.clear();
        }
        Agenda { calculus, named, lemmas }
    }

    /// How many shares of the time it gets.
    pub(super) fn shares(&self) -> usize {
        self.named.len() + usize::from(!self.lemmas.is_empty())
    }
}

/// An agenda for each of `calculi` that has something to test. Unless `wanted` is empty, only the properties
/// and lemmas that it names count.
pub fn agendas<'c>(
    calculi: &'c [Calculus],
    prover: &dyn TheoremProver,
    wanted: &[String],
    options: &CheckOptions,
) -> Result<Vec<Agenda<'c>>, Diagnostic> {
    let mut agendas: Vec<_> = calculi.iter().map(|each| Agenda::new(each, prover, wanted, options)).collect();
    let is_known = |name: &str| agendas.iter().any(|agenda| agenda.named.contains(&name));
    if let Some(name) = wanted.iter().find(|name| !is_known(name))
        && let Some(first) = calculi.first()
    {
        return Err(no_property(first, name));
    }
    for agenda in agendas.iter().filter(|agenda| agenda.shares() == 0) {
        if Properties::of(agenda.calculus).names().next().is_none() {
            return Err(Diagnostic::new(format!("{} has no properties to test", agenda.calculus.name()))
                .note("its rules load; state a claim about them in a `property` block"));
        }
    }
    agendas.retain(|agenda| agenda.shares() > 0);
    Ok(agendas)
}
