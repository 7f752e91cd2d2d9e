//! The items that say what goal files hold.

use crate::engine::{Asking, Clause};
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::prove::theory::format::{Declaration, GoalFormat};
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};

const ANNOTATIONS: [&str; 2] = ["where", "means"];

/// Adds items to a [`GoalFormat`].
pub struct FormatReader<'r> {
    /// The calculus.
    pub calculus: &'r Calculus,
    /// The format so far.
    pub format: &'r mut GoalFormat,
}

impl FormatReader<'_> {
    /// `declare effect Sig  where premises`.
    pub fn declare(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (subject, annotations) = text.annotations(&ANNOTATIONS);
        let (keyword, word) = self.new_keyword(subject)?;
        let map = self.metavariable(word)?;
        if !self.calculus.syntax.collection(map.1).is_some_and(|collection| collection.keyed) {
            return Err(word.error("declarations are the entries of a map"));
        }
        let condition = match annotations.first() {
            Some(&(_, premises)) => Some(self.clause(&map, premises)?),
            None => None,
        };
        self.format.declarations.push(Declaration { keyword, map, condition });
        Ok(())
    }

    /// `abbreviate type A`.
    pub fn abbreviate(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (keyword, word) = self.new_keyword(text)?;
        let (_, sort) = self.metavariable(word)?;
        self.format.abbreviations.push((keyword, self.calculus.syntax.base(sort)));
        Ok(())
    }

    /// `abstract A  where premises`.
    pub fn make_abstract(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (subject, annotations) = text.annotations(&ANNOTATIONS);
        let subject = self.metavariable(subject)?;
        match annotations[..] {
            [(_, premises)] if self.calculus.syntax.may_be_opaque(subject.1) => {
                let clause = self.clause(&subject, premises)?;
                self.format.abstracts.push((subject.1, clause));
                Ok(())
            }
            _ => Err(text.error(
                "expected a metavariable of a sort that has productions and is in no key, two spaces, and `where`",
            )),
        }
    }

    /// One name of `transitive judgment, …`.
    pub fn make_transitive(&mut self, name: Region) -> Result<(), Diagnostic> {
        let relation = name.locate(self.calculus.relation_named(name.text()))?;
        if !matches!(&self.calculus[relation].params[..], [first, second] if first.sort == second.sort) {
            return Err(name.error("a transitive judgment has two arguments, of one sort"));
        }
        self.format.transitive.push(relation);
        Ok(())
    }

    /// `goal C  means premises`.
    pub fn goal(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (word, annotations) = text.annotations(&ANNOTATIONS);
        let subject = self.metavariable(word)?;
        if *self.format.claim.get_or_insert(subject.1) != subject.1 {
            return Err(word.error("all goals have one sort"));
        }
        for (_, premises) in annotations {
            let clause = self.clause(&subject, premises)?;
            self.format.meanings.push(clause);
        }
        Ok(())
    }

    fn metavariable(&self, word: Region) -> Result<(Symbol, SortId), Diagnostic> {
        match self.calculus.syntax.metavariable(word.text()) {
            Some(sort) => Ok((Symbol::new(word.text()), sort)),
            None => Err(word.error("expected one metavariable")),
        }
    }

    /// Premises about the maps that are declared so far, and `subject`.
    fn clause(&self, subject: &(Symbol, SortId), text: Region) -> Result<Clause, Diagnostic> {
        let declared = self.format.declarations.iter().map(|declaration| &declaration.map);
        let known: Vec<_> = declared.chain([subject]).cloned().collect();
        Clause::read(self.calculus, &known, text, Asking::Known(None))
    }

    fn new_keyword<'f>(&self, text: Region<'f>) -> Result<(String, Region<'f>), Diagnostic> {
        let (word, rest) = text.first_word();
        if word.is_empty() || self.format.item_kind(word.text()).is_some() {
            return Err(word.error("expected a new keyword for an item of goal files"));
        }
        Ok((word.text().to_owned(), rest))
    }
}
