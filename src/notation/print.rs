//! Prints trees as text that parses back to them, with only the parentheses that this needs.

use super::literal::quoted;
use super::precedence::{AND, NOT, OR, POSTFIX, SEQUENCE, level_of};
use crate::calculus::{Dots, Expr, Kind, Piece, Syntax};
use crate::term::{SortId, with_stack};

/// `expr` as text.
pub fn show(syntax: &Syntax, expr: &Expr) -> String {
    let mut printer = Printer { syntax, text: String::new(), wants_space: false, groups_all: false };
    printer.expr(expr, 0);
    printer.text
}

/// `expr` as text, with every part that has parts in parentheses.
pub fn show_grouped(syntax: &Syntax, expr: &Expr) -> String {
    let mut printer = Printer { syntax, text: String::new(), wants_space: false, groups_all: true };
    printer.expr(expr, 0);
    printer.text
}

struct Printer<'s> {
    syntax: &'s Syntax,
    text: String,
    wants_space: bool,
    groups_all: bool,
}

impl Printer<'_> {
    fn word(&mut self, word: &str) {
        if std::mem::take(&mut self.wants_space) && !self.text.is_empty() {
            self.text.push(' ');
        }
        self.text.push_str(word);
    }

    fn spaced(&mut self, word: &str) {
        self.wants_space = true;
        self.word(word);
        self.wants_space = true;
    }

    fn expr(&mut self, expr: &Expr, level: u8) {
        let is_compound = expr.kids.len() > 1 && !self.text.is_empty();
        let grouped = level_of(self.syntax, expr) < level
            || (self.groups_all && (is_compound || (level > 0 && expr.kids.len() > 1)));
        if grouped {
            self.word("(");
        }
        with_stack(|| self.bare(expr));
        if grouped {
            self.word(")");
        }
    }

    /// Prints `template`, in which each digit stands for that part of `expr` at `level`.
    fn template(&mut self, template: &[&str], expr: &Expr, level: u8) {
        for piece in template {
            match piece.parse::<usize>() {
                Ok(index) => self.expr(&expr.kids[index], level),
                Err(_) if piece.starts_with(' ') => self.spaced(piece.trim()),
                Err(_) => self.word(piece),
            }
        }
    }

    fn bare(&mut self, expr: &Expr) {
        let within = |holds| if holds { " in" } else { " not in" };
        match expr.kind {
            Kind::Meta(ref word, _) | Kind::Name(ref word, _) | Kind::Abbreviation(ref word, _) => {
                self.word(word.as_str())
            }
            Kind::Wild(_) => self.word("_"),
            Kind::Int(value) => self.word(&value.to_string()),
            Kind::Text(ref text) => self.word(&quoted(text.as_str())),
            Kind::Hole => self.word("hole"),
            Kind::Elided => self.word("…"),
            Kind::Form(form) => {
                let form = &self.syntax[form];
                for item in &form.items {
                    self.wants_space |= item.spaced;
                    match item.piece {
                        Piece::Word(ref word) => self.word(word.as_str()),
                        Piece::Field(index) => self.expr(&expr.kids[index], form.fields[index].level),
                    }
                    if item.piece == Piece::Field(0)
                        && let Some(separator) = self.syntax.after_only_entry(expr)
                    {
                        self.word(separator.as_str());
                    }
                }
            }
            Kind::Items(sort) => self.items(sort, &expr.kids),
            Kind::Key(_) => self.expr(&expr.kids[0], 0),
            Kind::SubstituteAll | Kind::SubstituteBy(_) | Kind::Plug => {
                self.expr(&expr.kids[0], POSTFIX);
                self.template(&["[", "1", "]"], expr, 0);
            }
            Kind::Replacement => self.template(&["0", "/", "1"], expr, 0),
            Kind::Dots(among) => {
                self.expr(&expr.kids[0], 0);
                self.between(among);
                self.word("...");
                self.between(among);
                self.expr(&expr.kids[1], 0);
            }
            Kind::Listed => {
                for (index, item) in expr.kids.iter().enumerate() {
                    if index > 0 {
                        self.between(Dots::Commas);
                    }
                    self.expr(item, 0);
                }
            }
            Kind::Distinct => {
                self.word("distinct");
                self.wants_space = true;
                self.expr(&expr.kids[0], 0);
            }
            Kind::Index(letter) => self.word(&letter.to_string()),
            Kind::ForAllIndex => {
                self.word(&format!("for all {}.", expr.index_letter()));
                self.wants_space = true;
                self.expr(&expr.kids[1], 0);
            }
            Kind::Substitute(_) | Kind::Rename => {
                self.expr(&expr.kids[0], POSTFIX);
                self.template(&["[", "1", "/", "2", "]"], expr, 0);
            }
            Kind::Equal => self.template(&["0", " =", "1"], expr, 0),
            Kind::Differ => self.template(&["0", " !=", "1"], expr, 0),
            Kind::Member => self.template(&["0", " in", "1"], expr, 0),
            Kind::HasKey(holds) => self.template(&["0", within(holds), "dom(", "1", ")"], expr, 0),
            Kind::Free(holds) => self.template(&["0", within(holds), "fv(", "1", ")"], expr, 0),
            Kind::Fail => {
                self.word("fail");
                self.wants_space = true;
                self.expr(&expr.kids[0], 0);
            }
            Kind::Fresh | Kind::Not => {
                self.word(if expr.kind == Kind::Not { "not" } else { "fresh" });
                self.wants_space = true;
                self.expr(&expr.kids[0], NOT);
            }
            Kind::And => self.template(&["0", " and", "1"], expr, AND),
            Kind::Or => self.template(&["0", " or", "1"], expr, OR),
            Kind::ForAll { filter, paired } => self.for_all(expr, filter, paired),
            Kind::Quantified => self.quantified(&expr.kids),
            Kind::Premises => {
                for (index, premise) in expr.kids.iter().enumerate() {
                    self.text.push_str(if index == 0 { "" } else { "    " });
                    self.expr(premise, 0);
                }
            }
        }
    }

    fn items(&mut self, sort: SortId, entries: &[Expr]) {
        let Some(collection) = self.syntax.collection(sort) else { return };
        if let Some(empty) =
            collection.empty.as_ref().filter(|_| entries.is_empty() && !self.text.ends_with(['[', '{']))
        {
            self.word(empty.as_str());
        }
        for (index, entry) in entries.iter().enumerate() {
            if index > 0 {
                self.between(Dots::Entries(sort));
            }
            self.expr(entry, if entry.is_entry(self.syntax) { 0 } else { SEQUENCE + 1 });
        }
    }

    /// What separates two of the things that dots may be `among`.
    fn between(&mut self, among: Dots) {
        let separator = match among {
            Dots::Entries(sort) => {
                self.syntax.collection(sort).and_then(|it| it.separator.as_ref()).map(|it| it.as_str())
            }
            Dots::Premises => return self.text.push_str("   "),
            Dots::Commas => Some(","),
        };
        match separator {
            Some(separator @ ("," | ";")) => self.word(separator),
            Some(separator) => self.spaced(separator),
            None => {}
        }
        self.wants_space = true;
    }

    fn quantified(&mut self, parts: &[Expr]) {
        self.word("for all");
        self.wants_space = true;
        self.expr(&parts[0], 0);
        if let [_, range, _] = parts {
            self.spaced("where");
            self.expr(range, OR);
        }
        self.word(".");
        self.wants_space = true;
        self.expr(&parts[parts.len() - 1], 0);
    }

    fn for_all(&mut self, expr: &Expr, filter: bool, paired: bool) {
        self.word("for all");
        self.wants_space = true;
        self.template(&["0", " in", "1"], expr, 0);
        let mut rest = &expr.kids[2..];
        if filter {
            self.spaced("where");
            self.expr(&rest[0], OR);
            rest = &rest[1..];
        }
        if paired {
            self.spaced("with");
            self.expr(&rest[0], 0);
            self.spaced("in");
            self.expr(&rest[1], 0);
            rest = &rest[2..];
        }
        if let [body] = rest {
            self.word(".");
            self.wants_space = true;
            self.expr(body, 0);
        }
    }
}
