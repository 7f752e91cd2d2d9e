//! `syntax` and `symbols` blocks, and the notation of productions, judgments and functions.

use super::bind::{bind, bind_in_entry};
use super::form_text::{MAX_SORTS, checked_token, read_notation, read_sequence};
use super::laws::{LAWS, Units, declare_laws, has_laws};
use super::layout::Region;
use crate::calculus::{
    Collection, Form, Item, Joint, MEANINGS, Meaning, Piece, Role, Sort, SortKind, Syntax, Template,
};
use crate::notation::{is_word_char, split_notation};
use crate::source::Diagnostic;
use crate::term::{FormId, SortId, Symbol};

const MAX_FORMS: usize = 10_000;
const DEFAULT_LEVEL: u8 = 50;
/// A bracket that is not closed within this many `|` opens nothing.
const MAX_BARS: usize = 32;

/// The annotations of any notation.
pub const NOTATION_ANNOTATIONS: [&str; 5] = ["left", "right", "level", "bind", "tex"];

pub type Annotations<'f> = [(Region<'f>, Region<'f>)];

/// One `Name stems ::= …` item.
pub struct SortItem<'f> {
    pub sort: SortId,
    /// The alternatives, still as text.
    pub alternatives: Vec<Region<'f>>,
    /// Whether it replaces the alternatives declared before.
    pub replaces: bool,
}

/// Cuts before each `|` that is not inside brackets. A bracket that is a whole alternative opens nothing.
fn cut_alternatives(body: Region) -> Vec<Region> {
    let is_open = |piece: &Region| {
        let unquoted: String = piece.text().split('"').step_by(2).collect();
        let count = |brackets: [char; 3]| unquoted.matches(brackets).count();
        unquoted.trim_start_matches('|').trim().len() > 1 && count(['(', '[', '{']) > count([')', ']', '}'])
    };
    let (cut, mut pieces) = (body.cut_before(|word, _| word == "|"), Vec::new());
    let offset = |at: usize| at - body.span.start();
    let mut rest = &cut[..];
    while let [first, ..] = rest {
        let up_to = |last: &Region| body.slice(offset(first.span.start()), offset(last.span.end()));
        let last = rest.iter().take(MAX_BARS).position(|last| !is_open(&up_to(last))).unwrap_or(0);
        pieces.push(if last == 0 { *first } else { up_to(&rest[last]) });
        rest = &rest[last + 1..];
    }
    pieces
}

/// Declares the sort of an item. Its productions must wait until all sorts are known.
pub fn declare_sort<'f>(syntax: &mut Syntax, item: Region<'f>) -> Result<SortItem<'f>, Diagnostic> {
    let (head, body) = item
        .split_once("::=")
        .ok_or_else(|| item.error("expected a sort: `Name metavariables ::= productions`"))?;
    let pieces = cut_alternatives(body);
    let mut alternatives: Vec<Region<'f>> = pieces
        .iter()
        .map(
            |piece| if piece.text().split_whitespace().next() == Some("|") { piece.after(1) } else { *piece },
        )
        .collect();
    if let Some(empty) = alternatives.iter().find(|alternative| alternative.is_empty()) {
        return Err(empty
            .error("expected a production")
            .note("to use `|` as a symbol, write it in double quotes"));
    }
    let (names, parent) = head.split_once("<:").map_or((head, None), |(names, parent)| (names, Some(parent)));
    let (name, stems) = names.first_word();
    if name.is_empty() {
        return Err(name.error("expected the name of a sort"));
    }
    let extends = alternatives[0].text() == "...";
    let sort = match syntax.sort_named(name.text()) {
        Some(sort)
            if extends && matches!(syntax[sort].kind, SortKind::Tree | SortKind::Subset | SortKind::Name) =>
        {
            sort
        }
        Some(sort) if parent.is_none() && stems.is_empty() && syntax[sort].kind == SortKind::Subset => sort,
        Some(sort) => {
            let error =
                name.error(format!("the sort {} is already declared at {}", name.text(), syntax[sort].place));
            return Err(error.note("to add productions, start with `::= ... |`"));
        }
        None if extends => return Err(unknown_sort(syntax, name)),
        None if stems.words().next().is_none() => {
            return Err(stems.error("a sort needs at least one metavariable"));
        }
        None => new_sort(syntax, name, parent, alternatives[0])?,
    };
    for stem in stems.words() {
        if !stem.text().chars().all(char::is_alphanumeric)
            || stem.text().starts_with(|c: char| c.is_ascii_digit())
        {
            return Err(stem.error("a metavariable starts with a letter, and has only letters and digits"));
        }
        let symbol = Symbol::new(stem.text());
        match syntax.stems.insert(symbol.to_string(), sort) {
            Some(other) if other != sort => {
                return Err(stem
                    .error(format!("`{symbol}` is already a metavariable of sort {}", syntax[other].name)));
            }
            Some(_) => {}
            None => syntax.sorts[sort].stems.push(symbol),
        }
    }
    if extends {
        alternatives.remove(0);
    }
    syntax.sorts[sort].declarations.push(item.place());
    Ok(SortItem { sort, alternatives, replaces: !extends })
}

pub fn unknown_sort(syntax: &Syntax, name: Region) -> Diagnostic {
    name.error(format!("there is no sort `{}`", name.text()))
        .suggest(name.text(), syntax.sorts.iter().map(|sort| sort.name.as_str()))
}

fn new_sort(
    syntax: &mut Syntax,
    name: Region,
    parent: Option<Region>,
    first: Region,
) -> Result<SortId, Diagnostic> {
    if syntax.sorts.len() == MAX_SORTS {
        return Err(name.error(format!("a calculus may have at most {MAX_SORTS} sorts")));
    }
    let id = SortId(syntax.sorts.len() as u16);
    let (kind, base) = match (parent, first.text()) {
        (Some(parent), _) => {
            let base =
                syntax.base(syntax.sort_named(parent.text()).ok_or_else(|| unknown_sort(syntax, parent))?);
            (SortKind::Subset, base)
        }
        (None, "<name>") => (SortKind::Name, id),
        (None, "<integer>") => (SortKind::Int, id),
        (None, "<string>") => (SortKind::Text, id),
        // A collection becomes one once its entry is declared.
        (None, _) => (SortKind::Tree, id),
    };
    syntax.sorts.push(Sort {
        name: Symbol::new(name.text()),
        stems: Vec::new(),
        kind,
        base,
        forms: Vec::new(),
        place: name.place(),
        declarations: Vec::new(),
        derived: None,
        index: None,
        column: None,
    });
    Ok(id)
}

/// Declares one alternative of an item that is not a sub-sort.
pub fn declare_production<'f>(
    syntax: &mut Syntax,
    item: &SortItem,
    alternative: Region<'f>,
    units: &mut Units<'f>,
) -> Result<(), Diagnostic> {
    let sort = item.sort;
    let marker = ["<name>", "<integer>", "<string>", "<map>", "<set>", "<list>", "<multiset>"]
        .into_iter()
        .find(|marker| alternative.text().starts_with(marker));
    match marker {
        Some(marker) if item.alternatives.len() > 1 || !item.replaces => {
            Err(alternative.error(format!("`{marker}` must be the whole of its sort")))
        }
        Some(marker @ ("<name>" | "<integer>" | "<string>")) => alternative.after(marker.len()).expect_end(),
        Some(marker) => declare_collection(syntax, sort, alternative.after(marker.len()), marker),
        None if syntax[sort].kind == SortKind::Name => declare_constant(syntax, sort, alternative),
        None => {
            let keywords = [&NOTATION_ANNOTATIONS[..], &["means"]].concat();
            let with_laws = alternative.annotations(&[&keywords[..], &LAWS].concat());
            let is_lawful = has_laws(&with_laws.1);
            let (notation, annotations) =
                if is_lawful { with_laws } else { alternative.annotations(&keywords) };
            let is_whole_sort = item.alternatives.len() == 1 && item.replaces;
            if is_whole_sort && let Some(entry) = read_sequence(syntax, sort, notation)? {
                for &(keyword, value) in &annotations {
                    keyword.keyword(&["bind"])?;
                    bind_in_entry(syntax, entry, value)?;
                }
                return Ok(());
            }
            let form = declare_form(syntax, Role::Production(sort), notation, &annotations)?;
            if is_lawful {
                declare_laws(syntax, form, &annotations, units)?;
            }
            syntax.sorts[sort].forms.push(form);
            Ok(())
        }
    }
}

/// The first keyword or symbol of the notation that `text` starts with, as far as that shows without reading it.
pub fn first_word_of<'f>(syntax: &Syntax, text: Region<'f>) -> Option<&'f str> {
    let mut rest = text.cut_before(|_, is_after_gap| is_after_gap)[0];
    while !rest.is_empty() {
        let word = &rest.text()[..split_notation(rest.text())];
        if rest.text().starts_with('"') {
            return rest.first_string().map(|(quoted, _)| quoted);
        } else if syntax.metavariable(word).is_none() {
            return Some(word).filter(|word| !NOTATION_ANNOTATIONS.contains(word));
        }
        rest = rest.after(word.len());
    }
    None
}

/// A name that rules may mention.
fn declare_constant(syntax: &mut Syntax, sort: SortId, word: Region) -> Result<(), Diagnostic> {
    let text = word.text();
    if !text.starts_with(char::is_alphabetic) || !text.chars().all(is_word_char) {
        return Err(word.error("only single names can be added to a sort of names"));
    }
    if syntax.metavariable(text).is_some() {
        return Err(word.error(format!("`{text}` is a metavariable")));
    }
    let name = Symbol::new(text);
    if !syntax.constants.iter().any(|(known, own, _)| *known == name && *own == sort) {
        syntax.constants.push((name, sort, word.place()));
    }
    Ok(())
}

fn declare_collection(
    syntax: &mut Syntax,
    sort: SortId,
    text: Region,
    marker: &str,
) -> Result<(), Diagnostic> {
    let (notation, annotations) = text.annotations(&["bind", "tex", "separator", "empty", "disjoint"]);
    let keyed = matches!(marker, "<map>" | "<set>");
    let joint = match annotations.iter().find(|(keyword, _)| keyword.text() == "disjoint") {
        Some((keyword, _)) if !keyed => return Err(keyword.error("`disjoint` is for a map or a set")),
        Some((_, rest)) => rest.expect_end().map(|()| Some(Joint::Disjoint))?,
        None => (marker == "<multiset>").then_some(Joint::Multiset),
    };
    let entry = declare_form(syntax, Role::Entry(sort), notation, &annotations)?;
    if syntax[entry].fields.first().is_none_or(|key| keyed && (key.is_binder || !key.binders.is_empty())) {
        return Err(
            notation.error("an entry starts with a field, and the key of a map is outside all binders")
        );
    }
    let word = |keyword| {
        annotations
            .iter()
            .find(|(found, _)| found.text() == keyword)
            .map(|(_, value)| one_token(*value))
            .transpose()
    };
    let collection = Collection { keyed, entry, separator: word("separator")?, empty: word("empty")?, joint };
    syntax.sorts[sort].kind = SortKind::Collection(collection);
    Ok(())
}

fn one_token(quoted: Region) -> Result<Symbol, Diagnostic> {
    checked_token(quoted.string()?, quoted)
}

/// Declares `notation`. Annotations that are not about notation are left to the caller.
pub fn declare_form(
    syntax: &mut Syntax,
    role: Role,
    notation: Region,
    annotations: &Annotations,
) -> Result<FormId, Diagnostic> {
    let mut form = read_notation(syntax, role, notation)?;
    let mut fixity = None;
    for &(keyword, value) in annotations {
        match keyword.text() {
            "tex" => form.tex = Some(read_template(value, &form.field_names())?),
            "bind" => bind(syntax, &mut form, value)?,
            "left" | "right" | "level" => {
                let level = if value.is_empty() { DEFAULT_LEVEL } else { value.number()? };
                if level > 100 {
                    return Err(value.error("levels run from 0 to 100"));
                }
                fixity = Some((keyword.text(), level));
            }
            _ => {}
        }
    }
    set_levels(syntax, &mut form, fixity)?;
    for (_, word) in annotations.iter().filter(|(keyword, _)| keyword.text() == "means") {
        form.meaning = Some(read_meaning(&form, *word)?);
    }
    if syntax.forms.len() == MAX_FORMS {
        return Err(notation.error(format!("a calculus may have at most {MAX_FORMS} notations")));
    }
    syntax.forms.push(form);
    Ok(FormId(syntax.forms.len() as u16 - 1))
}

/// The quoted LaTeX `value`, for a notation with these fields.
pub fn read_template(value: Region, fields: &[&str]) -> Result<Template, Diagnostic> {
    let text = value.string()?;
    Template::parse(text, fields).map_err(|(at, message)| value.slice(1 + at, 1 + text.len()).error(message))
}

fn read_meaning(form: &Form, word: Region) -> Result<Meaning, Diagnostic> {
    let words: Vec<&str> = MEANINGS.iter().map(|(word, ..)| *word).collect();
    let place = words.iter().position(|&known| known == word.text());
    let (name, meaning, wanted) = MEANINGS[place.ok_or_else(|| word.unknown_keyword(&words))?];
    let scopes: Vec<usize> = form.subterm_fields().map(|(_, field)| field.binders.len()).collect();
    match wanted {
        Some(wanted) if wanted != scopes => {
            let binding = if wanted.contains(&1) { "one name bound in the last" } else { "no binder" };
            let fields = ["no field", "one field", "two fields"][wanted.len()];
            Err(word.error(format!("a production that means `{name}` has {fields}, and {binding}")))
        }
        _ => Ok(meaning),
    }
}

fn set_levels(syntax: &Syntax, form: &mut Form, fixity: Option<(&str, u8)>) -> Result<(), Diagnostic> {
    let (Role::Production(sort) | Role::Function(_, sort)) = form.role else { return Ok(()) };
    if form.items.len() == 1 {
        return Ok(());
    }
    let operand = |item: &Item| match item.piece {
        Piece::Field(index) if !syntax[form.fields[index].sort].kind.is_token() => Some(index),
        _ => None,
    };
    let (first, last) = (operand(&form.items[0]), operand(&form.items[form.items.len() - 1]));
    let recursive = |end: Option<usize>| {
        end.is_some_and(|index| syntax.base(form.fields[index].sort) == syntax.base(sort))
    };
    let (fixity, level) = match fixity {
        Some(given) => given,
        None if recursive(first) && recursive(last) => {
            let error =
                form.place.error("this notation is ambiguous: nothing says how it groups with itself");
            return Err(error
                .note("after two spaces, add `left`, `right` or `level`, and a precedence from 0 to 100"));
        }
        None if recursive(first) => ("left", 100),
        None if first.is_some() || last.is_some() => ("either", 0),
        None => return Ok(()),
    };
    form.level = level;
    if let Some(first) = first {
        form.fields[first].level =
            level + u8::from(fixity == "right" || (fixity == "level" && last.is_some()));
    }
    if let Some(last) = last {
        form.fields[last].level =
            level + u8::from(fixity == "left" || (fixity == "level" && first.is_some()));
    }
    for field in form.fields.iter_mut().filter(|field| syntax[field.sort].derived.is_some()) {
        field.level = 0;
    }
    Ok(())
}

/// An item of a `symbols` block: other spellings of a word.
pub fn declare_symbol(syntax: &mut Syntax, item: Region) -> Result<(), Diagnostic> {
    let (word, annotations) = item.annotations(&["also"]);
    let symbol = checked_token(word.string().unwrap_or(word.text()), word).map_err(|error| {
        error.note("two spaces come before `also`; LaTeX goes in a `typeset` block, after `symbol`")
    })?;
    for (_, value) in annotations {
        let spelling = one_token(value)?;
        if spelling.as_str().chars().all(is_word_char) && syntax.metavariable(spelling.as_str()).is_some() {
            return Err(value.error(format!("`{spelling}` is a metavariable")));
        }
        syntax.spellings.push((spelling, symbol.clone()));
    }
    Ok(())
}
