//! The text of a `tex` annotation: LaTeX with places for the fields of a notation.

use crate::term::Symbol;
use serde::{Deserialize, Serialize};

/// Templates are handled by plain recursion, which this bounds.
const MAX_BRACE_DEPTH: usize = 30;

/// LaTeX for one notation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Template(pub Vec<Segment>);

/// A piece of a [`Template`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Segment {
    /// LaTeX as written.
    Tex(String),
    /// `#M`: a field.
    Field(usize),
    /// `#(M)`: a field that is put in parentheses unless it is atomic.
    Operand(usize),
    /// `\word{<=}`: a keyword or symbol, as the calculus typesets it.
    Word(Symbol),
}

/// What is wrong with a template, and at which byte.
pub type Fault = (usize, String);

impl Template {
    /// Reads `text`, in which `#` refers to one of `fields` by name or by position.
    pub fn parse(text: &str, fields: &[&str]) -> Result<Template, Fault> {
        let (mut template, mut open, mut at) = (Template::default(), Vec::new(), 0);
        while let Some(c) = text[at..].chars().next() {
            let (rest, fault) = (&text[at..], |message: &str| (at, message.to_owned()));
            let tex = |length: usize| (length, Segment::Tex(rest[..length].to_owned()));
            let (length, segment) = match c {
                '#' => field(rest, fields).map_err(|message| (at, message))?,
                '\\' if rest.starts_with("\\word{") => {
                    let inside = &rest["\\word{".len()..];
                    let end = inside.char_indices().skip(1).find(|&(_, c)| c == '}');
                    let (end, _) = end.ok_or_else(|| fault("this brace is never closed"))?;
                    ("\\word{}".len() + end, Segment::Word(Symbol::new(&inside[..end])))
                }
                '\\' => {
                    let escaped =
                        rest.chars().nth(1).ok_or_else(|| fault("expected a command after `\\`"))?;
                    tex(1 + escaped.len_utf8())
                }
                '%' => return Err(fault("`%` would start a LaTeX comment; write `\\%`")),
                '{' if open.len() == MAX_BRACE_DEPTH => return Err(fault("braces nest too deeply")),
                '{' => {
                    open.push(at);
                    tex(1)
                }
                '}' => open.pop().map(|_| tex(1)).ok_or_else(|| fault("this brace closes nothing"))?,
                _ => tex(c.len_utf8()),
            };
            template.push(segment);
            at += length;
        }
        open.pop().map_or(Ok(template), |at| Err((at, "this brace is never closed".to_owned())))
    }

    /// Adds `segment` at the end.
    pub fn push(&mut self, segment: Segment) {
        match (self.0.last_mut(), segment) {
            (Some(Segment::Tex(before)), Segment::Tex(tex)) => before.push_str(&tex),
            (_, segment) => self.0.push(segment),
        }
    }
}

/// The field that `text` starts with, and its length.
fn field(text: &str, fields: &[&str]) -> Result<(usize, Segment), String> {
    let is_operand = text.starts_with("#(");
    let start = 1 + usize::from(is_operand);
    let rest = &text[start..];
    let word = &rest[..rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len())];
    let names = fields.iter().filter(|name| rest.starts_with(**name) && name.len() >= word.len());
    let (index, length) = match (word.parse::<usize>(), names.max_by_key(|name| name.len())) {
        (Ok(position), _) if (1..=fields.len()).contains(&position) => (position - 1, word.len()),
        (_, Some(name)) if fields.iter().filter(|other| *other == name).count() > 1 => {
            return Err(format!("`{name}` stands twice in this notation; use its position, as in `#1`"));
        }
        (_, Some(name)) => (fields.iter().position(|other| other == name).unwrap_or_default(), name.len()),
        _ if fields.is_empty() => {
            return Err("there are no fields here; for the sign itself, write `\\#`".into());
        }
        _ => return Err(format!("there is no field `{word}`; the fields are {}", fields.join(", "))),
    };
    match is_operand {
        false => Ok((start + length, Segment::Field(index))),
        true if rest[length..].starts_with(')') => Ok((start + length + 1, Segment::Operand(index))),
        true => Err("expected `)` after the name of the field".to_owned()),
    }
}
