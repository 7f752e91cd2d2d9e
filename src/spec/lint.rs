//! Checks that need the whole calculus: ambiguous notation, and metavariables that go unused.

use super::{Calculus, Rule};
use crate::notation::{Expr, Form, Kind, Piece, Role, SortKind, Start, Syntax};
use crate::source::{Diagnostic, Source};
use crate::term::{FormId, SortId, Symbol};

/// An annotation after one space is read as more notation, and the fault would show only at a use.
fn check_gaps(syntax: &Syntax, form: &Form) -> Result<(), Diagnostic> {
    let text = form.place.span.of(form.place.source.text());
    let words: Vec<&str> = text.split([' ', ',']).filter(|word| !word.is_empty()).collect();
    let is_field = |word: &str| syntax.metavariable(word).is_some();
    for (index, &word) in words.iter().enumerate().skip(1) {
        let (before, after) = (words[..index].join(" "), &words[index + 1..]);
        let is_repeated = |word: &&str| is_field(word) && before.contains(word);
        let is_annotation = match (word, after) {
            ("left" | "right", []) => index > 1 && is_field(words[index - 1]),
            ("left" | "right" | "level", [level]) => level.parse::<u8>().is_ok(),
            ("bind", [_, _, _, ..]) => after.iter().filter(|word| **word != "in").all(is_repeated),
            ("output", [_, ..]) => after.iter().all(is_repeated),
            ("tex" | "separator" | "empty", [value, ..]) => value.starts_with('"'),
            _ => false,
        };
        if is_annotation {
            let error = form.place.error(format!("two spaces, or a line break, come before `{word}`"));
            return Err(error.note("if it is a keyword of this notation, write it in double quotes"));
        }
    }
    Ok(())
}

/// Refuses notations that repeat an earlier one or run into an annotation, and sorts that include themselves.
pub fn check_declarations(syntax: &Syntax) -> Result<(), Diagnostic> {
    let shape = |form: &Form| {
        let category = match form.role {
            Role::Production(sort) | Role::Function(_, sort) => Some((syntax.base(sort), false)),
            Role::Entry(sort) => Some((sort, true)),
            Role::Judgment(_) => None,
        };
        let pieces = form.items.iter().map(|item| match item.piece {
            Piece::Word(word) => Ok(word),
            Piece::Field(index) => Err(syntax.base(form.fields[index].sort)),
        });
        (category, pieces.collect::<Vec<_>>())
    };
    let mut seen = rustc_hash::FxHashMap::default();
    let mut inclusions = petgraph::graphmap::DiGraphMap::<SortId, ()>::new();
    for form in &syntax.forms {
        check_gaps(syntax, form)?;
        if let Some(earlier) = seen.insert(shape(form), &form.place) {
            return Err(form
                .place
                .error(format!("this notation is ambiguous: it is the same as the one at {earlier}")));
        }
        if let (Role::Production(sort) | Role::Function(_, sort) | Role::Entry(sort), 1, [field]) =
            (form.role, form.items.len(), &form.fields[..])
        {
            inclusions.add_edge(syntax.base(sort), syntax.base(field.sort), ());
            if petgraph::algo::is_cyclic_directed(&inclusions) {
                return Err(form
                    .place
                    .error("this notation is ambiguous: through it, a sort includes itself"));
            }
        }
    }
    Ok(())
}

impl Calculus {
    /// Puts each production at each end of each other, and parses the printed result. This finds
    /// missing precedences and dangling suffixes; anything rarer is reported where it is written.
    pub(super) fn check_nestings(&self) -> Result<(), Diagnostic> {
        let syntax = &self.syntax;
        for sort in syntax.sort_ids().filter(|&sort| syntax[sort].kind == SortKind::Tree) {
            for &outer in &syntax[sort].forms {
                let items = &syntax[outer].items;
                let ends =
                    items.iter().enumerate().filter(|&(index, _)| index == 0 || index + 1 == items.len());
                for (_, end) in ends {
                    let Piece::Field(index) = end.piece else { continue };
                    for &inner in &syntax[syntax.base(syntax[outer].fields[index].sort)].forms {
                        let mut nested = self.example(outer);
                        nested.kids[index] = self.example(inner);
                        let text = Source::new("", &syntax.show(&nested));
                        if let Err(error) = self.grammar.parse(syntax, &text, text.whole(), Start::Sort(sort))
                        {
                            let message = format!(
                                "this notation is ambiguous or unreadable around the one at {}, as in `{}`",
                                syntax[inner].place,
                                text.text()
                            );
                            return Err(error.restated(syntax[outer].place.clone(), message));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn example(&self, form: FormId) -> Expr {
        let fields = self.syntax[form].fields.iter();
        Expr::new(
            Kind::Form(form),
            fields.map(|field| Expr::new(Kind::Meta(field.name, field.sort), Vec::new())).collect(),
        )
    }

    /// Whether `form` is a production that only includes another sort.
    fn is_inclusion(&self, form: FormId) -> bool {
        let form = &self.syntax[form];
        matches!(form.role, Role::Production(_)) && form.items.len() == 1 && form.fields.len() == 1
    }

    /// A metavariable that a premise computes and nothing reads is usually a misspelling.
    pub(super) fn warn_of_unused(&mut self, rule: &Rule) {
        let mut occurrences: Vec<(Symbol, Option<&Expr>)> = Vec::new();
        for (text, is_premise) in
            rule.premises.iter().map(|premise| (premise, true)).chain([(&rule.conclusion, false)])
        {
            // A declarative premise computes nothing, and a search may need a name for what it leaves open.
            let is_premise = is_premise
                && !matches!(text.kind, Kind::Form(form) if matches!(self.syntax[form].role,
                    Role::Judgment(relation) if self[relation].is_declarative()));
            text.walk(&mut |part| match part.kind {
                Kind::Meta(name, sort) => occurrences
                    .push((name, Some(part).filter(|_| is_premise && !self.tests.contains_key(&sort)))),
                // As in `not T = X`, it picks out a production, which `_` would not.
                Kind::Form(form) if self.is_inclusion(form) => {
                    if let Kind::Meta(name, _) = part.kids[0].kind {
                        occurrences.push((name, None));
                    }
                }
                Kind::Form(form) => {
                    let Role::Judgment(relation) = self.syntax[form].role else { return };
                    let left_out = self[relation].params.iter().filter(|param| {
                        self.syntax[form].fields.iter().all(|field| field.name != param.name)
                    });
                    occurrences.extend(left_out.map(|param| (param.name, None)));
                }
                _ => {}
            });
        }
        for &(name, in_premise) in &occurrences {
            if let Some(part) =
                in_premise.filter(|_| occurrences.iter().filter(|(other, _)| *other == name).count() == 1)
            {
                let warning = rule
                    .place
                    .source
                    .at(part.span)
                    .error(format!("`{name}` is unused in rule {}", rule.name));
                self.warnings.push(warning.note("write `_` if any value will do").warning());
            }
        }
    }
}
