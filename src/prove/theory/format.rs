//! The items of a `theory` block that say what a calculus's goal files hold.

use super::Reader;
use crate::calculus::RelationId;
use crate::engine::{Asking, Clause};
use crate::load::layout::Region;
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};

/// The items of a goal file that every calculus has.
const ITEM_KEYWORDS: [&str; 6] = ["goal", "abstract", "assume", "hypothesis", "without", "forget"];

/// What goal files hold.
#[derive(Default)]
pub struct GoalFormat {
    /// Items that add an entry to a map.
    pub declarations: Vec<Declaration>,
    /// Items that name a term of a sort, by their keyword.
    pub abbreviations: Vec<(String, SortId)>,
    /// The sort of a goal's text.
    pub claim: Option<SortId>,
    /// Each asks for the statement that a goal makes. The first that holds counts.
    pub meanings: Vec<Clause>,
    /// For a sort whose terms may be abstract, asks for what is assumed of each.
    pub abstracts: Vec<(SortId, Clause)>,
    /// Judgments under whose transitivity assumptions are closed.
    pub transitive: Vec<RelationId>,
}

impl GoalFormat {
    /// The first words of the items of a goal file.
    pub fn keywords(&self) -> Vec<&str> {
        let declared = self.declarations.iter().map(|declaration| declaration.keyword.as_str());
        let abbreviated = self.abbreviations.iter().map(|(keyword, _)| keyword.as_str());
        declared.chain(abbreviated).chain(ITEM_KEYWORDS).collect()
    }
}

/// An item such as `effect e : A ~> B;`.
pub struct Declaration {
    /// Its first word.
    pub keyword: String,
    /// The metavariable of the map.
    pub map: (Symbol, SortId),
    /// What must hold of the map after each entry.
    pub condition: Option<Clause>,
}

impl Reader<'_> {
    fn stem(&self, word: Region) -> Result<(Symbol, SortId), Diagnostic> {
        let sort =
            self.syntax.metavariable(word.text()).ok_or_else(|| word.error("expected one metavariable"))?;
        Ok((Symbol::new(word.text()), sort))
    }

    fn goal_clause(&self, subject: &[(Symbol, SortId)], text: Region) -> Result<Clause, Diagnostic> {
        let declared = self.theory.format.declarations.iter().map(|declaration| declaration.map.clone());
        let known: Vec<_> = declared.chain(subject.iter().cloned()).collect();
        Clause::read(self, &known, text, Asking::Known(None))
    }

    fn item_keyword<'f>(&self, text: Region<'f>) -> Result<(String, Region<'f>), Diagnostic> {
        let (word, rest) = text.first_word();
        if word.is_empty() || self.theory.format.keywords().contains(&word.text()) {
            return Err(word.error("expected a new keyword for an item of goal files"));
        }
        Ok((word.text().to_owned(), rest))
    }

    pub(super) fn read_format_item(&mut self, keyword: &str, text: Region) -> Result<(), Diagnostic> {
        let (subject, annotations) = text.annotations(&["where", "means"]);
        match keyword {
            "declare" => {
                let (keyword, word) = self.item_keyword(subject)?;
                let map = self.stem(word)?;
                if !self.syntax.collection(map.1).is_some_and(|collection| collection.keyed) {
                    return Err(word.error("declarations are the entries of a map"));
                }
                let condition = annotations
                    .first()
                    .map(|&(_, text)| self.goal_clause(std::slice::from_ref(&map), text))
                    .transpose()?;
                self.theory.format.declarations.push(Declaration { keyword, map, condition });
            }
            "abbreviate" => {
                let (keyword, word) = self.item_keyword(text)?;
                let sort = self.syntax.base(self.stem(word)?.1);
                self.theory.format.abbreviations.push((keyword, sort));
            }
            "abstract" => {
                let stem = self.stem(subject)?;
                let ([(_, premises)], true) = (&annotations[..], self.syntax.may_be_opaque(stem.1)) else {
                    return Err(text.error(
                        "expected a metavariable of a sort that has productions and is in no key, two spaces, and `where`",
                    ));
                };
                let clause = self.goal_clause(std::slice::from_ref(&stem), *premises)?;
                self.theory.format.abstracts.push((stem.1, clause));
            }
            "transitive" => {
                for name in text.words() {
                    let relation = name.locate(self.relation_named(name.text()))?;
                    if !matches!(&self[relation].params[..], [first, second] if first.sort == second.sort) {
                        return Err(name.error("a transitive judgment has two arguments, of one sort"));
                    }
                    self.theory.format.transitive.push(relation);
                }
            }
            _ => {
                let stem = self.stem(subject)?;
                if self.theory.format.claim.replace(stem.1).is_some_and(|earlier| earlier != stem.1) {
                    return Err(subject.error("all goals have one sort"));
                }
                for (_, premises) in annotations {
                    let clause = self.goal_clause(std::slice::from_ref(&stem), premises)?;
                    self.theory.format.meanings.push(clause);
                }
            }
        }
        Ok(())
    }
}
