//! What the goal files of a calculus hold.

use crate::calculus::RelationId;
use crate::engine::Clause;
use crate::term::{SortId, Symbol};

/// What an item of a goal file is.
#[derive(Clone, Copy, PartialEq)]
pub enum ItemKind {
    /// An entry of the map of the `declare` item at this position.
    Declaration(usize),
    /// A name for a term of this sort.
    Abbreviation(SortId),
    /// Names for abstract terms.
    Abstract,
    /// An assumption about them.
    Assume,
    /// A claim to prove.
    Goal,
    /// A claim that later goals may use.
    Hypothesis,
    /// Rules that later goals may not use.
    Without,
    /// The end of all hypotheses and `without` items.
    Forget,
}

impl ItemKind {
    /// Whether it is read before the goals, wherever it stands.
    pub fn is_definition(self) -> bool {
        !matches!(self, ItemKind::Goal | ItemKind::Hypothesis | ItemKind::Without | ItemKind::Forget)
    }
}

/// The items of a goal file that every calculus has.
const COMMON_ITEMS: [(&str, ItemKind); 6] = [
    ("goal", ItemKind::Goal),
    ("abstract", ItemKind::Abstract),
    ("assume", ItemKind::Assume),
    ("hypothesis", ItemKind::Hypothesis),
    ("without", ItemKind::Without),
    ("forget", ItemKind::Forget),
];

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
        self.items().map(|(keyword, _)| keyword).collect()
    }

    /// What an item is that starts with `keyword`.
    pub fn item_kind(&self, keyword: &str) -> Option<ItemKind> {
        self.items().find(|&(known, _)| known == keyword).map(|(_, kind)| kind)
    }

    fn items(&self) -> impl Iterator<Item = (&str, ItemKind)> {
        let declared = self.declarations.iter().enumerate();
        let declared = declared.map(|(index, it)| (it.keyword.as_str(), ItemKind::Declaration(index)));
        let abbreviated = self.abbreviations.iter();
        let abbreviated =
            abbreviated.map(|(keyword, sort)| (keyword.as_str(), ItemKind::Abbreviation(*sort)));
        declared.chain(abbreviated).chain(COMMON_ITEMS)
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
