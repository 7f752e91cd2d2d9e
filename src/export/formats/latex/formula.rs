//! Formulas as LaTeX: as calls of the style file's macros, or with those expanded.

use crate::export::escape::latex_key;
use crate::export::math::symbols::command_for;
use crate::export::style::{Formula, Macro, Part, Word};
use crate::term::with_stack;

/// TeX's limit on the arguments of a macro.
pub const MAX_ARITY: usize = 9;
/// TeX copies an argument at each macro around it, and would run out of memory in a deep term.
/// So a notation with more levels than this below it is expanded.
const MAX_NESTING: usize = 40;
/// TeX's input lines are limited too.
const MAX_LINE: usize = 2_000;

/// `formula` as calls of the style file's macros.
pub fn with_macros(formula: &Formula) -> String {
    let mut writer = Writer { out: String::new(), line_start: 0, expands: false };
    writer.formula(formula);
    writer.out
}

/// `formula` as LaTeX that needs only amsmath and amssymb.
pub fn expanded(formula: &Formula, shows_annotations: bool) -> String {
    let mut writer = Writer { out: String::new(), line_start: 0, expands: true };
    writer.formula(formula);
    let annotation = if shows_annotations { Replace::Unwrap } else { Replace::Drop };
    let replacements = [
        ("annotation", annotation),
        ("greffchar", Replace::Drop),
        ("allowbreak", Replace::By("")),
        ("greffkeyword", Replace::By(r"\textsf")),
        ("greffname", Replace::By(r"\textit")),
        ("grefftext", Replace::By(r"\text")),
    ];
    replace_commands(&writer.out, &replacements).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The replacement text of `expansion` in the style file.
pub fn definition(expansion: &Macro) -> String {
    let mut writer = Writer { out: String::new(), line_start: 0, expands: false };
    writer.body(expansion, &mut |writer, index| writer.out.push_str(&format!("#{}", index + 1)));
    writer.out
}

/// LaTeX from an annotation, with the commands of templates replaced by those of the style file.
pub fn for_style_file(tex: &str) -> String {
    let own = [("allowbreak", Replace::By(r"\greffbreak")), ("annotation", Replace::By(r"\greffannotation"))];
    let replaced = replace_commands(tex, &own);
    // pdfLaTeX has no mathematics outside ASCII; the style file's text commands hold theirs safely.
    let mut out = String::new();
    for c in replaced.chars() {
        match command_for(c) {
            Some(command) => out.push_str(&format!(r"\ensuremath{{\{command}}}")),
            None => out.push(c),
        }
    }
    out
}

#[derive(Clone, Copy)]
enum Replace {
    By(&'static str),
    /// Keeps only its argument.
    Unwrap,
    /// Removes it with its argument.
    Drop,
}

fn replace_commands(tex: &str, replacements: &[(&str, Replace)]) -> String {
    let (mut out, mut rest) = (String::new(), tex);
    while let Some(at) = rest.find('\\') {
        push(&mut out, &rest[..at]);
        let after = &rest[at + 1..];
        let letters = after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len());
        let (name, after) = after.split_at(letters.max(after.chars().next().map_or(0, char::len_utf8)));
        rest = after;
        match replacements.iter().find(|(known, _)| *known == name).map(|(_, replace)| replace) {
            None => out.extend(["\\", name]),
            Some(Replace::By(text)) => out.push_str(text),
            Some(replace) => {
                let argument;
                (argument, rest) = split_argument(after);
                if matches!(replace, Replace::Unwrap) {
                    push(&mut out, &with_stack(|| replace_commands(argument, replacements)));
                }
            }
        }
    }
    push(&mut out, rest);
    out
}

/// What is inside the braces that start `tex`, and the rest.
fn split_argument(tex: &str) -> (&str, &str) {
    let Some(inside) = tex.trim_start().strip_prefix('{') else { return ("", tex) };
    let (mut open, mut escaped) = (1, false);
    for (at, c) in inside.char_indices() {
        match c {
            '{' if !escaped => open += 1,
            '}' if !escaped && open == 1 => return (&inside[..at], &inside[at + 1..]),
            '}' if !escaped => open -= 1,
            _ => {}
        }
        escaped = c == '\\' && !escaped;
    }
    (inside, "")
}

/// Appends `tex`, keeping a letter from joining the command before it.
fn push(out: &mut String, tex: &str) {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    if tex.starts_with(char::is_alphabetic)
        && out.ends_with(is_letter)
        && out.trim_end_matches(is_letter).ends_with('\\')
    {
        out.push(' ');
    }
    out.push_str(tex);
}

/// Whether `formula` has more than `levels` macros inside each other.
fn is_deeper(formula: &Formula, levels: usize) -> bool {
    match formula {
        Formula::Apply(_, args) => levels == 0 || args.iter().any(|arg| is_deeper(arg, levels - 1)),
        Formula::Row(parts) => parts.iter().any(|part| with_stack(|| is_deeper(part, levels))),
        Formula::Continued(inner) | Formula::Grouped(inner) | Formula::Marked(inner) => {
            with_stack(|| is_deeper(inner, levels))
        }
        Formula::Meta(..) | Formula::Tex(_) => false,
    }
}

struct Writer {
    out: String,
    line_start: usize,
    expands: bool,
}

impl Writer {
    fn push(&mut self, tex: &str) {
        push(&mut self.out, tex);
    }

    fn word(&mut self, word: &Word) {
        if self.expands {
            self.push(&word.tex);
        } else {
            self.push(&format!(r"\greffsymbol{{{}}}", latex_key(&word.name)));
        }
    }

    fn body(&mut self, expansion: &Macro, field: &mut dyn FnMut(&mut Writer, usize)) {
        for part in &expansion.body {
            match part {
                Part::Tex(tex) if self.expands => self.push(tex),
                Part::Tex(tex) => self.push(&for_style_file(tex)),
                Part::Word(word) => self.word(word),
                Part::Field(index) => field(self, *index),
            }
        }
    }

    fn around(&mut self, before: &str, inner: &Formula, after: &str) {
        self.push(before);
        self.formula(inner);
        self.push(after);
    }

    fn formula(&mut self, formula: &Formula) {
        if !self.expands && self.out.len() - self.line_start > MAX_LINE {
            self.out.push_str("%\n");
            self.line_start = self.out.len();
        }
        with_stack(|| match formula {
            Formula::Apply(expansion, args)
                if self.expands || args.len() > MAX_ARITY || is_deeper(formula, MAX_NESTING) =>
            {
                self.body(expansion, &mut |writer, index| writer.formula(&args[index]))
            }
            Formula::Apply(expansion, args) => {
                self.push(&format!(r"\greffform{{{}}}", latex_key(&expansion.name)));
                for arg in args {
                    match arg {
                        Formula::Continued(inner) => self.around(r"{\greffsame{", inner, "}}"),
                        _ => self.around("{", arg, "}"),
                    }
                }
            }
            Formula::Meta(stem, scripts) => {
                // The braces allow for a stem that has, or is restyled to have, scripts of its own.
                let braces = scripts.contains('_') || (!scripts.is_empty() && stem.tex.contains(['^', '\'']));
                self.push(if braces { "{" } else { "" });
                self.word(stem);
                self.push(if braces { "}" } else { "" });
                self.push(scripts);
            }
            Formula::Tex(tex) => self.push(tex),
            Formula::Row(parts) => {
                for part in parts {
                    self.formula(part);
                }
            }
            Formula::Continued(inner) => self.formula(inner),
            Formula::Grouped(inner) => self.around("(", inner, ")"),
            Formula::Marked(inner) if self.expands => self.formula(inner),
            Formula::Marked(inner) => self.around(r"\greffmark{", inner, "}"),
        })
    }
}
