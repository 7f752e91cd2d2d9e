//! The premises of a constructor. They have their text, and what a proof or a refutation needs to know of them.

use super::names::bare;
use super::traversals::Family;
use crate::calculus::{Entries, Pat, RelationId, Slot, Subgoal};
use crate::term::SortId;
use std::collections::{BTreeMap, BTreeSet};

/// A rule as a constructor.
pub struct Clause<'c> {
    /// Its variables and premises.
    pub block: Block<'c>,
    /// Its conclusion.
    pub conclusion: String,
    /// The metavariables that are no variables of Coq, or stand there for something else, such as the body of a binder.
    pub hidden: BTreeSet<Slot>,
    /// Those of them that are bodies, each with the names that open it.
    pub bodies: BTreeMap<Slot, Vec<Slot>>,
    /// The functions over terms that it uses.
    pub families: BTreeSet<Family>,
}

/// Some variables, and what holds of them.
#[derive(Default)]
pub struct Block<'c> {
    pub variables: Vec<Variable>,
    /// The subgoals that it says; of a `for all`, those of its `where`.
    pub goals: &'c [Subgoal],
    pub premises: Vec<Premise<'c>>,
    /// The subgoals whose results are written in the place of their metavariables.
    pub inlined: Vec<&'c Subgoal>,
}

/// A metavariable.
pub struct Variable {
    pub slot: Slot,
    pub name: String,
    /// Its type.
    pub of: String,
    /// If it stands for a body, the names that the rule opens that with, outermost first.
    pub binders: Vec<Slot>,
}

pub struct Premise<'c> {
    /// The subgoal that it says, if it says one.
    pub goal: Option<&'c Subgoal>,
    pub kind: Kind<'c>,
}

pub enum Kind<'c> {
    /// What computing shows: its text, the tactic that proves it, and how it can be refuted.
    Condition(String, &'static str, Reading<'c>),
    /// A relation, its arguments, and the text.
    Call(RelationId, &'c [Pat], String),
    /// A call that another premise implies, and that is left out.
    Implied,
    Not(Block<'c>),
    Or(Vec<Block<'c>>),
    Each(Box<Each<'c>>),
}

/// What a refutation can learn from a condition.
#[derive(Clone, Copy)]
pub enum Reading<'c> {
    Nothing,
    /// It is a test, which this tactic refutes if it fails. The hypothesis is called `h`.
    Test(&'static str),
    /// It is an equation between the result of its subgoal and a pattern.
    Equation,
    /// The entry is in the collection. With a third pattern, that is the rest of a map.
    Member(&'c Pat, &'c Pat, Option<&'c Pat>),
    /// The first two lists make up the third.
    Cut(&'c [Pat; 3]),
    /// The list has the entry at the position.
    Position(&'c [Pat; 3]),
    /// It gives the entry of the column with this number its pattern.
    Entry(usize),
}

/// A `for all` or a sequence.
pub struct Each<'c> {
    pub columns: Vec<Column<'c>>,
    /// What holds at each position.
    pub body: Block<'c>,
    /// What holds instead of an entry that a `where` leaves out.
    pub skipped: Option<Block<'c>>,
    /// The equations of the collections that are made of lists, and of lengths.
    pub equations: Vec<String>,
}

/// One list of an [`Each`].
pub struct Column<'c> {
    pub entries: &'c Entries,
    pub sort: SortId,
    /// The variable for an entry, and its type.
    pub binder: (String, String),
    /// The list.
    pub list: String,
    /// Whether that is a new variable, of whose entries the collection is made.
    pub is_gathered: bool,
}

/// The premise `text`, which `tactic` proves.
pub fn condition<'c>(
    goal: Option<&'c Subgoal>,
    text: String,
    tactic: &'static str,
    reading: Reading<'c>,
) -> Premise<'c> {
    Premise { goal, kind: Kind::Condition(text, tactic, reading) }
}

/// The predicate that holds of `width` lists side by side.
pub fn for_all(width: usize) -> String {
    if width == 1 { "Forall".to_owned() } else { format!("Forall{width}") }
}

/// `(a b : A) (c : C)`.
pub fn binders<'b>(variables: impl IntoIterator<Item = (&'b String, &'b String)>) -> String {
    let mut groups: Vec<(Vec<&str>, &str)> = Vec::new();
    for (name, of) in variables {
        match groups.last_mut().filter(|(_, last)| last == of) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], of)),
        }
    }
    Vec::from_iter(groups.into_iter().map(|(names, of)| format!("({} : {})", names.join(" "), bare(of))))
        .join(" ")
}

impl<'c> Block<'c> {
    /// The premises that are written.
    pub fn shown(&self) -> impl Iterator<Item = &Premise<'c>> {
        self.premises.iter().filter(|premise| !matches!(premise.kind, Kind::Implied))
    }

    /// Its premises as the hypotheses of `conclusion`, for all values of its variables, on lines of their own.
    pub fn implying(&self, conclusion: &str) -> String {
        let mut text = match self.variables.is_empty() {
            true => String::new(),
            false => format!(" forall {},", binders(self.variables.iter().map(|it| (&it.name, &it.of)))),
        };
        for premise in self.shown() {
            text += &format!("\n    {} ->", premise.text(6));
        }
        format!("{text}\n    {conclusion}")
    }

    /// That all its premises hold, for some values of its variables. Further lines have this `indent`.
    pub fn text(&self, indent: usize) -> String {
        let premises = Vec::from_iter(self.shown().map(|premise| premise.text(indent + 2)));
        let is_long = premises.iter().map(String::len).sum::<usize>() > 80;
        let gap = if is_long { format!("\n{:indent$}", "") } else { " ".to_owned() };
        let all = if premises.is_empty() { "True".to_owned() } else { premises.join(&format!(" /\\{gap}")) };
        if self.variables.is_empty() {
            return all;
        }
        format!("exists {},{gap}{all}", binders(self.variables.iter().map(|it| (&it.name, &it.of))))
    }
}

impl Premise<'_> {
    /// As an operand of `/\` or `->`.
    fn text(&self, indent: usize) -> String {
        let either = |blocks: &[&Block], indent: usize| {
            Vec::from_iter(blocks.iter().map(|it| format!("({})", it.text(indent + 2))))
                .join(&format!(" \\/\n{:indent$}", ""))
        };
        match &self.kind {
            Kind::Condition(text, ..) if text.contains("/\\") => format!("({text})"),
            Kind::Condition(text, ..) | Kind::Call(_, _, text) => text.clone(),
            Kind::Implied => "True".to_owned(),
            Kind::Not(block) => format!("~ ({})", block.text(indent)),
            Kind::Or(blocks) => format!("({})", either(&Vec::from_iter(blocks), indent)),
            Kind::Each(each) => {
                let body = each
                    .skipped
                    .as_ref()
                    .map_or_else(|| each.body.text(indent), |it| either(&[&each.body, it], indent));
                let entries = binders(each.columns.iter().map(|column| (&column.binder.0, &column.binder.1)));
                let lists: String = each.columns.iter().map(|column| format!(" {}", column.list)).collect();
                let all = format!(
                    "{} (fun {entries} =>\n{:indent$}{body}){lists}",
                    for_all(each.columns.len()),
                    ""
                );
                let gathered: String = each
                    .columns
                    .iter()
                    .filter(|it| it.is_gathered)
                    .map(|it| format!("exists {}, ", it.list))
                    .collect();
                match each.equations.is_empty() {
                    true => all,
                    false => format!("({gathered}{all} /\\ {})", each.equations.join(" /\\ ")),
                }
            }
        }
    }
}
