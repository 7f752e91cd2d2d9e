//! What a name asks to be tested.

use super::report::Counterexample;
use crate::calculus::Syntax;
use crate::check::cases::{Claim, Lemma, Tester, ThenClauses, TheoremProver};
use crate::check::property::{Properties, Property, no_property};
use crate::load::Calculus;
use crate::notation::{Dialect, Grammar, Start, term_of};
use crate::source::{Diagnostic, Source};
use crate::term::{SortId, Term};
use std::time::Instant;

/// A property, with the rules that it is tested on.
pub enum Subject<'c> {
    /// A property of the calculus.
    Own(&'c Calculus, &'c Property),
    /// A lemma of the calculus.
    Lemma(&'c Calculus, Box<Lemma>),
    /// A property that says `against`. It is the last of this calculus, which was loaded for it.
    Foreign(Box<Calculus>),
}

impl<'c> Subject<'c> {
    /// The property or lemma of `calculus` that is called `name`.
    pub fn find(calculus: &'c Calculus, prover: &dyn TheoremProver, name: &str) -> Result<Self, Diagnostic> {
        let properties = Properties::of(calculus);
        if let Some(property) = properties.own.iter().find(|property| property.name == name) {
            return Ok(Subject::Own(calculus, property));
        }
        if let Some(foreign) = properties.foreign_named(name) {
            return Ok(Subject::Foreign(Box::new(foreign.load(calculus)?)));
        }
        let lemma = prover.lemma(calculus, name)?.ok_or_else(|| no_property(calculus, name))?;
        Ok(Subject::Lemma(calculus, Box::new(lemma)))
    }

    /// The rules that it is tested on.
    pub fn calculus(&self) -> &Calculus {
        match self {
            Subject::Own(calculus, _) | Subject::Lemma(calculus, _) => calculus,
            Subject::Foreign(calculus) => calculus,
        }
    }

    /// What its cases are, and how many to test.
    pub fn property(&self) -> &Property {
        match self {
            Subject::Own(_, property) => property,
            Subject::Lemma(_, lemma) => &lemma.property,
            Subject::Foreign(calculus) => {
                Properties::of(calculus).own.last().expect("a foreign property is read last")
            }
        }
    }

    /// What tests it on one thread.
    pub fn tester(&self, prover: &dyn TheoremProver, seed: u64, deadline: Option<Instant>) -> Tester<'_> {
        let claim: &dyn Claim = match self {
            Subject::Lemma(_, lemma) => &*lemma.claim,
            Subject::Own(..) | Subject::Foreign(_) => &ThenClauses,
        };
        Tester::new(self.calculus(), self.property(), seed, deadline).asking(prover).claiming(claim)
    }

    /// The values of its counterexample `found` as terms of `syntax`, each with its label and sort; `None` if
    /// one is no phrase of that notation.
    pub fn read_values(
        &self,
        found: &Counterexample,
        syntax: &Syntax,
    ) -> Option<Vec<(String, Term, SortId)>> {
        let (own_syntax, property) = (&self.calculus().syntax, self.property());
        let read = |(label, text): &(String, String)| {
            let own_sort = property.metas[property.drawn_slot(label)? as usize].sort;
            let sort = syntax.sort_named(own_syntax[own_sort].name.as_str())?;
            let (source, grammar) =
                (Source::new(label, text), Grammar::for_sort(syntax, Dialect::Terms, sort));
            let expr = grammar.parse(syntax, &source, source.whole(), Start::Sort(sort)).ok()?;
            Some((label.clone(), term_of(syntax, expr, &source, &Default::default()).ok()?, sort))
        };
        found.values.iter().map(read).collect()
    }
}
