//! In a declared notation, every word that is no metavariable is a keyword. So whatever else a paper
//! prints there loads, as more keywords.

use super::slip;
use crate::calculus::{ATOM, Form, Piece, Role, Syntax};
use crate::notation::is_word_char;
use crate::notation::split_notation;
use crate::source::{Diagnostic, Place, Span};

/// What starts a comment in other languages.
const COMMENT_MARKS: [&str; 5] = ["//", "--", "%", "%%", "/*"];

/// Keywords that take a notation further, and never start one.
const CONTINUING: [&str; 9] = ["then", "else", "in", "of", "with", "do", "catch", "as", "end"];

const OR_QUOTE: &str = "if it is part of the notation, write it in double quotes";

/// A word or field, as it was written.
struct Written<'t> {
    /// With its quotes, if it has any.
    text: &'t str,
    /// The white space and comments before it.
    space: &'t str,
    is_field: bool,
    /// Whether it is inside brackets of the notation.
    is_enclosed: bool,
    place: Place,
}

impl Written<'_> {
    fn is_keyword(&self) -> bool {
        !self.is_field && self.text.starts_with(char::is_alphabetic)
    }
}

fn written(form: &Form) -> Vec<Written<'_>> {
    let (text, mut at, mut depth) = (form.place.source.text(), form.place.span.start(), 0);
    let mut items = Vec::new();
    for item in &form.items {
        let mut rest = text[at..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').unwrap_or_default().1.trim_start();
        }
        let (word, is_field) = (form.spelling(item), matches!(item.piece, Piece::Field(_)));
        let start = text.len() - rest.len();
        let length = match (is_field, rest.starts_with('"')) {
            // Subscripts are longer than the ASCII that a field is known by.
            (true, _) => split_notation(rest),
            (_, is_quoted) => word.as_str().len() + if is_quoted { 2 } else { 0 },
        };
        let span = Span::new(start, start + length);
        let (space, place) = (&text[at..start], form.place.source.at(span));
        items.push(Written { text: span.of(text), space, is_field, is_enclosed: depth > 0, place });
        depth += word.as_str().matches(['(', '[', '{', '⟨', '⟦']).count() as isize;
        depth -= word.as_str().matches([')', ']', '}', '⟩', '⟧']).count() as isize;
        at = span.end();
    }
    items
}

/// The first sign that `form` is not the notation that was meant.
pub fn misread(syntax: &Syntax, form: &Form) -> Option<Diagnostic> {
    let items = written(form);
    dots(&items)
        .or_else(|| unknown_marker(syntax, form, &items))
        .or_else(|| foreign_comment(&items))
        .or_else(|| after_gap(form, &items))
        .or_else(|| unspaced_bar(form, &items))
        .or_else(|| undeclared_metavariable(syntax, form, &items))
}

fn dots(items: &[Written]) -> Option<Diagnostic> {
    let is_dots =
        |text: &str| !text.starts_with('"') && ["..", "…", "⋯", "··"].iter().any(|dots| text.contains(dots));
    let index = (0..items.len()).find(|&index| {
        let is_spread = items[index..].iter().take_while(|item| item.text == ".").count() >= 3;
        is_spread || is_dots(items[index].text)
    })?;
    // `n1 .. n2` may be a range, but in `e1 .. en` the last word is no metavariable.
    let is_field =
        |index: Option<usize>| index.and_then(|index| items.get(index)).is_some_and(|it| it.is_field);
    if items[index].text == ".." && is_field(index.checked_sub(1)) && is_field(Some(index + 1)) {
        let is_indexed = |item: &Written| {
            item.text.rsplit_once('_').is_some_and(|(_, index)| index.starts_with(char::is_alphabetic))
        };
        if !is_indexed(&items[index + 1]) {
            return None;
        }
    }
    Some(slip(
        &items[index].place,
        "these dots are read as a keyword, and not as a sequence",
        format!("for a sequence, declare index letters in a `syntax` block, as in `index i, n`; {OR_QUOTE}"),
    ))
}

fn unknown_marker(syntax: &Syntax, form: &Form, items: &[Written]) -> Option<Diagnostic> {
    let (Role::Production(sort), [open, word, close, ..]) = (form.role, items) else { return None };
    let is_marker = open.text == "<" && word.is_keyword() && word.space.is_empty() && close.text == ">";
    (is_marker && syntax[sort].forms.len() == 1).then(|| {
        slip(
            &form.place,
            format!("`<{}>` is read as keywords, since no kind of sort has that name", word.text),
            format!(
                "the kinds are `<name>`, `<integer>`, `<string>`, `<map>`, `<set>` and `<list>`; {OR_QUOTE}"
            ),
        )
    })
}

fn foreign_comment(items: &[Written]) -> Option<Diagnostic> {
    let mark = (1..items.len()).find(|&index| match &items[index..] {
        [open, star, next, ..] if (open.text, star.text) == ("(", "*") => next.is_keyword(),
        [mark, next, ..] => COMMENT_MARKS.contains(&mark.text) && !mark.space.is_empty() && next.is_keyword(),
        _ => false,
    })?;
    Some(slip(
        &items[mark].place,
        "this is read as more notation",
        format!("a comment starts with `#`; {OR_QUOTE}"),
    ))
}

/// After a gap, a reader expects an annotation, a production or a rule.
fn after_gap(form: &Form, items: &[Written]) -> Option<Diagnostic> {
    let is_judgment = matches!(form.role, Role::Judgment(_));
    let starts_anew = |index: usize| {
        let (last, item) = (&items[index - 1], &items[index]);
        let has_gap = item.space.chars().count() > 1 || item.space.contains(['\n', '\t']);
        // What follows a symbol continues it, as does `else N`, which brings a field of its own.
        let is_new_field =
            |later: &Written| later.is_field && items[..index].iter().all(|it| it.text != later.text);
        let could_end = last.is_field || last.is_keyword() || matches!(last.text, ")" | "]" | "}");
        let could_start = !CONTINUING.contains(&item.text)
            && (item.is_keyword() || item.text == "(" || (item.is_field && item.space.contains('\n')));
        let brings_field = items[index..].iter().any(is_new_field);
        let is_rule = is_judgment
            && item.space.contains('\n')
            && items[..index]
                .iter()
                .filter(|it| !it.is_field)
                .all(|word| items[index..].iter().any(|it| it.text == word.text));
        let is_alternative =
            !is_judgment && item.space.contains('\n') && !items[..index].iter().any(|it| it.is_field);
        has_gap
            && !item.is_enclosed
            && could_end
            && (is_rule || (could_start && (!brings_field || is_alternative)))
    };
    let item = &items[(1..items.len()).find(|&index| starts_anew(index))?];
    let (what, way_out) = match (item.space.contains('\n'), form.role) {
        (true, Role::Judgment(_)) => (
            "this line",
            "a blank line must come between a heading and its first rule; \
             an annotation starts with a word such as `output`",
        ),
        (true, _) => {
            ("this line", "`|` comes before each production; an annotation starts with a word such as `bind`")
        }
        (false, Role::Judgment(_)) => {
            ("this", "an annotation starts with a word such as `output`, and a comment with `#`")
        }
        (false, _) => (
            "this",
            "an annotation starts with `bind`, `left`, `right`, `level`, `tex` or `means`, \
             and a comment with `#`",
        ),
    };
    let warning = slip(
        &item.place,
        format!("{what} is read as more of the notation, which is `{}`", form.text()),
        way_out,
    );
    Some(warning.note("if it is part of the notation, put just one space before it"))
}

fn unspaced_bar(form: &Form, items: &[Written]) -> Option<Diagnostic> {
    // `|M|` is a pair of brackets, and `P|Q` has a precedence.
    let is_bar = |item: &Written| item.text == "|" && !item.is_enclosed;
    let has_precedence = !matches!(form.level, 0 | 100 | ATOM);
    if !matches!(form.role, Role::Production(_)) || has_precedence || is_bar(items.last()?) {
        return None;
    }
    let is_pair = |index: usize| {
        matches!(&items[index..], [_, inner, close, ..] if inner.is_field && is_bar(close) && close.space.is_empty())
            && (index == 0 || !items[index].space.is_empty())
    };
    let bar = items.iter().position(is_bar).filter(|&index| !is_pair(index))?;
    Some(slip(
        &items[bar].place,
        "this `|` is read as a symbol, so what is around it is one production",
        format!("to separate productions, put a space on each side of it; {OR_QUOTE}"),
    ))
}

/// A single letter where an operand would stand. One that leads, as in `F A`, or stands between two fields,
/// as in `M o N`, is likelier an operator.
fn undeclared_metavariable(syntax: &Syntax, form: &Form, items: &[Written]) -> Option<Diagnostic> {
    let stem = |item: &Written<'_>| {
        let is_letter = item.text.split('_').next()?.chars().skip(1).all(|c| c.is_ascii_digit() || c == '\'');
        item.text.chars().next().filter(|&c| {
            item.is_keyword() && is_letter && (c.is_ascii() || ('α'..='ω').contains(&c) || c == 'Γ')
        })
    };
    let is_operand = |index: usize| {
        let (item, next) = (&items[index], items.get(index + 1));
        let is_symbol = |item: &Written| !item.text.starts_with(is_word_char) && !item.text.starts_with('"');
        let Some(last) = index.checked_sub(1).map(|index| &items[index]) else {
            return next.is_some_and(|next| {
                is_symbol(next) && !next.space.is_empty() && !next.text.starts_with(['(', '[', '{', '<'])
            });
        };
        // A judgment may end in a letter, or have one as a subscript: `|-C`.
        let is_tag = !matches!(form.role, Role::Production(_) | Role::Entry(_)) && !is_symbol(last);
        let is_subscript = item.space.is_empty() && !matches!(last.text, "(" | "[" | "{" | "," | ":");
        !is_tag
            && !is_subscript
            && next.is_none_or(|next| !(next.is_field || next.text == "(" && next.space.is_empty()))
    };
    let (item, stem) = (0..items.len()).filter(|&index| is_operand(index)).find_map(|index| {
        let (item, stem) = (&items[index], stem(&items[index])?);
        // One that leads another production is a tag that is known.
        let leads = |other: &Form| {
            matches!((other.role, &other.items[..]), (Role::Production(_), [first, second, ..])
                    if first.piece == form.items[index].piece && matches!(second.piece, Piece::Field(_)))
        };
        (!syntax.forms.iter().any(leads)).then_some((item, stem))
    })?;
    Some(slip(
        &item.place,
        format!("`{}` is read as a keyword, since no sort has it as a metavariable", item.text),
        format!("list `{stem}` after the name of its sort; {OR_QUOTE}"),
    ))
}
