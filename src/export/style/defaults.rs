//! LaTeX for the words, names and notations that have no `tex` annotation.

use crate::calculus::{Form, Piece, Role, Segment, Syntax, Template};
use crate::export::escape;
use crate::export::math::{self, Class, Node, symbols};
use crate::notation::is_word_char;
use crate::term::Symbol;

/// Keywords that are typeset as the symbol they name, as the Greek letters are.
const SYMBOL_NAMES: [&str; 4] = ["forall", "exists", "bot", "top"];

/// Words that need no macro, and their LaTeX.
pub fn bracket(word: &str) -> Option<&'static str> {
    ["(", ")", "[", "]", r"\{", r"\}", ",", ";"].into_iter().find(|tex| tex.trim_start_matches('\\') == word)
}

/// A name in a term. Digits after a single letter become a subscript.
pub fn name(text: &str) -> String {
    let unprimed = text.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|c: char| c.is_ascii_digit());
    let (digits, primes) = (&unprimed[stem.len()..], &text[unprimed.len()..]);
    match letter(stem) {
        Some(letter) if digits.is_empty() => format!("{letter}{primes}"),
        Some(letter) => format!("{letter}{primes}_{{{digits}}}"),
        None if unprimed.is_empty() => format!(r"\greffname{{{}}}", escape::latex(text)),
        None => format!(r"\greffname{{{}}}{primes}", escape::latex(unprimed)),
    }
}

fn letter(text: &str) -> Option<String> {
    let mut chars = text.chars();
    match (chars.next()?, chars.next()) {
        (c, None) if c.is_ascii_alphabetic() => Some(c.into()),
        (c, None) if symbols::is_greek(c) => Some(format!(r"\{}", symbols::command_for(c)?)),
        (c, None) => symbols::in_alphabet(c),
        _ => None,
    }
}

/// The stem of a metavariable: a letter, the name of a Greek letter, or a word.
pub fn stem(text: &str) -> String {
    match symbols::of_command(text) {
        Some((c, _)) if symbols::is_greek(c) => format!(r"\{text}"),
        _ => letter(text).unwrap_or_else(|| format!(r"\greffname{{{}}}", escape::latex(text))),
    }
}

/// A keyword or symbol. One that has another spelling outside ASCII is typeset as that.
pub fn word(syntax: &Syntax, word: &Symbol) -> String {
    let command = |text: &str| {
        let mut chars = text.chars();
        Some(format!(r"\{}", symbols::command_for(chars.next()?).filter(|_| chars.next().is_none())?))
    };
    let spellings = syntax.spellings.iter().filter(|(_, meaning)| meaning == word).map(|(other, _)| other);
    let text = word.as_str();
    // `->` is no `→` in a calculus that has both, or spells another word so.
    let is_taken = |tex: &str| {
        let Some((glyph, _)) = tex.strip_prefix('\\').and_then(symbols::of_command) else { return false };
        let words = syntax.forms.iter().flat_map(Form::words);
        let mut others = words.chain(syntax.spellings.iter().map(|(other, _)| other));
        others.any(|other| !glyph.is_ascii() && other.as_str().chars().eq([glyph]))
    };
    if let Some(tex) = spellings.chain([word]).find_map(|spelling| command(spelling.as_str())) {
        tex
    } else if let Some(tex) = symbols::of_ascii(text).filter(|tex| !is_taken(tex)).or(bracket(text)) {
        tex.to_owned()
    } else if SYMBOL_NAMES.contains(&text)
        || symbols::of_command(text).is_some_and(|(c, _)| symbols::is_greek(c))
    {
        format!(r"\{text}")
    } else if let Some(tex) = text.parse().ok().and_then(symbols::in_alphabet) {
        tex
    } else if text.chars().all(|c| c.is_ascii_digit()) {
        text.to_owned()
    } else if text.chars().any(is_word_char) {
        format!(r"\greffkeyword{{{}}}", escape::latex(text))
    } else if matches!(text, "." | "?" | "!" | "/") {
        format!("{{{text}}}")
    } else {
        format!(r"\mathrel{{{}}}", text.chars().map(character).collect::<String>())
    }
}

fn character(c: char) -> String {
    match c {
        '%' | '&' | '#' | '$' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"{\backslash}".to_owned(),
        '~' => r"{\sim}".to_owned(),
        '^' | '"' | '`' => format!(r"\grefftext{{{}}}", escape::latex(&c.to_string())),
        _ if c.is_ascii_graphic() => format!("{{{c}}}"),
        _ => match symbols::command_for(c) {
            Some(command) => format!(r"{{\{command}}}"),
            None => format!(r"\grefftext{{{}}}", escape::latex(&c.to_string())),
        },
    }
}

/// The class of the LaTeX `tex`, if it is one symbol.
fn class(tex: &str) -> Class {
    match &math::parse(tex)[..] {
        [node] => Node::class(node).unwrap_or(Class::Ordinary),
        _ => Class::Ordinary,
    }
}

/// LaTeX for item `at` of `form`, if its place changes its meaning: `<M, N>`, `[[M]]` and `\x. M`.
fn fence(form: &Form, at: usize) -> Option<&'static str> {
    let is = |at: usize, text: &str| form.items.get(at).is_some_and(|item| item.piece.is_word(text));
    let is_joined = |at: usize| form.items.get(at).is_some_and(|item| !item.spaced);
    let opens = |at: usize| is(at, "<") && is_joined(at + 1);
    let closes = |at: usize| is(at, ">") && is_joined(at) && !is(at.wrapping_sub(1), "]");
    let is_double =
        |at: usize, text: &str| is(at, text) && is(at.wrapping_add(1), text) && is_joined(at.wrapping_add(1));
    let has = |test: &dyn Fn(usize) -> bool| (0..form.items.len()).any(test);
    let has_doubles = has(&|at| is_double(at, "[")) && has(&|at| is_double(at, "]"));
    if opens(at) && (at..form.items.len()).any(closes) {
        Some(r"\langle ")
    } else if closes(at) && (0..at).any(opens) {
        Some(r"\rangle ")
    } else if has_doubles && is_double(at, "[") {
        Some(r"\llbracket ")
    } else if has_doubles && is_double(at, "]") {
        Some(r"\rrbracket ")
    } else if has_doubles && ["[", "]"].iter().any(|text| is_double(at.wrapping_sub(1), text)) {
        Some("")
    } else if at == 0 && is(0, "\\") && form.fields.first().is_some_and(|field| field.is_binder) {
        Some(r"\lambda ")
    } else {
        None
    }
}

/// A template that follows the spacing of the declaration. `tex_of` gives the LaTeX of a word.
pub fn template(form: &Form, tex_of: impl Fn(&Symbol) -> String) -> Template {
    let is_symbol = |word: &Symbol| matches!(math::parse(&tex_of(word))[..], [Node::Glyphs(..)]);
    let (mut template, mut items) = (Template::default(), &form.items[..]);
    let tex = |text: &str| Segment::Tex(text.to_owned());
    let mut before: Option<(Class, bool)> = None;
    // The first break of a judgment is where its rules are aligned, so none comes before a turnstile.
    let turnstile = form.items.iter().position(|item| item.piece.is_word("|-") || item.piece.is_word("⊢"));
    let unbroken = turnstile.filter(|_| matches!(form.role, Role::Judgment(_))).map_or(0, |at| at + 1);
    let binds_first = form.fields.first().is_some_and(|field| field.is_binder)
        && form.items[0].piece.word().is_some_and(is_symbol);
    while let [item, rest @ ..] = items {
        let may_break = item.spaced && form.items.len() - items.len() >= unbroken.max(1);
        if let [open, label, close, head, after @ ..] = rest
            && let Piece::Field(label) = label.piece
            && [(item, "-"), (open, "["), (close, "]"), (head, ">")]
                .iter()
                .all(|(at, text)| at.piece.is_word(text))
        {
            let arrow = [tex(r" \allowbreak \xrightarrow{"), Segment::Field(label), tex("} ")];
            for segment in arrow {
                template.push(segment);
            }
            (before, items) = (Some((Class::Relation, false)), after);
            continue;
        }
        let fence = fence(form, form.items.len() - items.len());
        let (class, is_field) = match &item.piece {
            Piece::Word(_) if fence.is_some() => (fence.map_or(Class::Ordinary, self::class), false),
            Piece::Word(word) => (class(&tex_of(word)), false),
            Piece::Field(_) => (Class::Ordinary, true),
        };
        let spaces_itself = |class| matches!(class, Class::Relation | Class::Binary | Class::Punctuation);
        let is_tight = matches!(class, Class::Relation | Class::Binary)
            && !item.spaced
            && rest.first().is_some_and(|next| !next.spaced);
        let class = if is_tight { Class::Ordinary } else { class };
        if let Some((left, after_field)) = before.filter(|_| item.spaced) {
            let is_bare = !spaces_itself(left) && !spaces_itself(class);
            // `∀x`, not `∀ x`.
            let is_bare = is_bare && !(is_field && form.items.len() - items.len() == 1 && binds_first);
            template.push(tex(match (is_bare, after_field && is_field) {
                (true, true) => r"\, ",
                (true, false) if left == Class::Open || class == Class::Close => r"\, ",
                (true, false) => r"\; ",
                (false, _) if left == Class::Relation && class == Class::Relation => " {} ",
                (false, _) => " ",
            }));
            let starts_part = (after_field || left == Class::Close) && class != Class::Close;
            if may_break && (starts_part || left == Class::Punctuation || (is_bare && rest.is_empty())) {
                template.push(tex(r"\allowbreak "));
            }
        }
        let segment = match item.piece {
            Piece::Field(index) => Segment::Field(index),
            Piece::Word(ref word) => {
                fence.or(bracket(word.as_str())).map_or(Segment::Word(word.clone()), tex)
            }
        };
        let wrapped = if is_tight { vec![tex("{"), segment, tex("}")] } else { vec![segment] };
        for segment in wrapped {
            template.push(segment);
        }
        (before, items) = (Some((class, is_field)), rest);
    }
    template
}
