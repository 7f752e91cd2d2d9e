//! A lemma at some values of its metavariables.

use crate::calculus::{RuleId, Statement};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated, show};
use crate::term::{Name, Symbol};

/// A lemma at some values of its metavariables.
pub struct LemmaInstance {
    /// The lemma.
    pub rule: RuleId,
    /// Its premises of declarative judgments, but for those within other premises.
    pub premises: Vec<Statement>,
    /// Its conclusion.
    pub conclusion: Statement,
    /// The names of its binders.
    pub names: Vec<(Symbol, Name)>,
}

impl LemmaInstance {
    /// Each premise and then the conclusion, with a label.
    pub(super) fn show(&self, calculus: &Calculus) -> Vec<(String, String)> {
        let statements = || self.premises.iter().chain([&self.conclusion]);
        let mut quoter = Quoter::new(&calculus.syntax, statements().flat_map(|it| it.args.iter()));
        let labels = (1..=self.premises.len()).map(|number| format!("premise {number}"));
        let texts =
            statements().map(|statement| show(&calculus.syntax, &statement.quote(calculus, &mut quoter)));
        labels.chain(["conclusion".to_owned()]).zip(texts).collect()
    }
}
