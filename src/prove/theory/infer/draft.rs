//! The text of the default theory, as far as it has been inferred.

use super::patterns::{Stated, premise_text};
use super::written::Written;
use crate::calculus::{Expr, RelationId};
use crate::load::Calculus;
use crate::notation::is_word_char;

/// The name of the table of the inferred lemmas, and the start of the name of each inferred search.
pub const DEFAULT: &str = "default";

/// The statement of a rule or lemma.
#[derive(Clone)]
pub struct Outline {
    /// What it concludes.
    pub conclusion: Stated,
    /// Its premises of declarative judgments.
    pub premises: Vec<Stated>,
    /// Its premises that run.
    pub conditions: Vec<Expr>,
}

impl Outline {
    /// One with no conditions.
    pub fn new(conclusion: Stated, premises: Vec<Stated>) -> Outline {
        Outline { conclusion, premises, conditions: Vec::new() }
    }

    /// Each argument of its statements, and each condition.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        [&self.conclusion]
            .into_iter()
            .chain(&self.premises)
            .flat_map(|stated| &stated.args)
            .chain(&self.conditions)
    }
}

/// The lemmas and items so far.
pub struct Draft<'d> {
    calculus: &'d Calculus,
    written: &'d Written<'d>,
    /// Each with its name.
    lemmas: Vec<(String, String)>,
    items: Vec<String>,
    /// The items that only list rules, by their keywords.
    lists: Vec<(&'static str, Vec<String>)>,
}

impl<'d> Draft<'d> {
    /// One with nothing in it.
    pub fn new(calculus: &'d Calculus, written: &'d Written<'d>) -> Draft<'d> {
        Draft { calculus, written, lemmas: Vec::new(), items: Vec::new(), lists: Vec::new() }
    }

    /// Adds a lemma with the lines of its `proof`, and gives its name, which is `wanted` if that is free. A written
    /// lemma of that name and judgment takes its place.
    pub fn lemma(&mut self, wanted: &str, outline: &Outline, proof: &[String]) -> String {
        let calculus = self.calculus;
        let (name, is_written) = self.name(wanted, outline.conclusion.relation);
        if is_written {
            return name;
        }
        let conditions = outline.conditions.iter().map(|condition| premise_text(calculus, condition));
        let premises: Vec<String> =
            outline.premises.iter().map(|it| it.text(calculus)).chain(conditions).collect();
        let mut text = format!("  {name}: {}", outline.conclusion.text(calculus));
        if !premises.is_empty() {
            text += &format!("   where {}", premises.join("   "));
        }
        text += &match proof {
            [only] => format!("\n  proof {only}\n"),
            lines => format!("\n  proof\n    {}\n", lines.join("\n    ")),
        };
        self.lemmas.push((name.clone(), text));
        name
    }

    fn name(&self, wanted: &str, relation: RelationId) -> (String, bool) {
        let calculus = self.calculus;
        let plain: String = wanted.chars().filter(|&c| is_word_char(c) || c == '-').collect();
        let numbered = (2..).map(|number| format!("{plain}-{number}"));
        for name in [plain.clone()].into_iter().chain(numbered) {
            match calculus.rules.iter().position(|rule| rule.name.as_str() == name) {
                Some(at) if calculus[relation].rules.iter().any(|axiom| axiom.0 as usize == at) => {}
                Some(at) if calculus.rules[at].relation == relation => return (name, true),
                Some(_) => {}
                None if self.lemmas.iter().any(|(own, _)| *own == name) => {}
                None if calculus.syntax.metavariable(&name).is_some() => {}
                None => return (name, false),
            }
        }
        unreachable!("there is no last number")
    }

    /// Adds an item about `subject`, unless one is written.
    pub fn item(&mut self, keyword: &str, subject: &str, rest: &str) {
        let item = format!("{keyword} {subject}{rest}");
        if !self.written.has_about(keyword, subject) && !self.items.contains(&item) {
            self.items.push(item);
        }
    }

    /// Adds `text`, whatever is written.
    pub fn add(&mut self, text: String) {
        self.items.push(text);
    }

    /// Adds `entry` to the item that starts with `keyword`, unless a written one lists it.
    pub fn list(&mut self, keyword: &'static str, entry: &str) {
        if !self.written.lists(&[keyword], entry) {
            self.list_anew(keyword, entry);
        }
    }

    /// The same, whatever is written.
    pub fn list_anew(&mut self, keyword: &'static str, entry: &str) {
        match self.lists.iter_mut().find(|(own, _)| *own == keyword) {
            Some((_, entries)) if entries.iter().any(|known| known == entry) => {}
            Some((_, entries)) => entries.push(entry.to_owned()),
            None => self.lists.push((keyword, vec![entry.to_owned()])),
        }
    }

    /// The two blocks. One that would be empty is left out.
    pub fn finish(self) -> String {
        let mut blocks = Vec::new();
        if !self.lemmas.is_empty() {
            let is_free = |name: &String| self.calculus.tables.iter().all(|table| table.name != *name);
            let mut names =
                [DEFAULT.to_owned()].into_iter().chain((2..).map(|number| format!("{DEFAULT}-{number}")));
            blocks.push(format!("lemmas {}\n", names.find(is_free).expect("there is no last number")));
            blocks.extend(self.lemmas.into_iter().map(|(_, text)| text));
        }
        let (long, short): (Vec<_>, Vec<_>) = self.items.into_iter().partition(|item| item.contains('\n'));
        let lists = self.lists.iter().map(|(keyword, entries)| format!("{keyword} {}", entries.join(", ")));
        let lines = short.into_iter().chain(lists).map(|item| format!("  {item}\n"));
        let items: String = lines.chain(long.iter().map(|item| format!("\n  {item}\n"))).collect();
        if !items.is_empty() {
            blocks.push(format!("theory\n{items}"));
        }
        blocks.join("\n")
    }
}
