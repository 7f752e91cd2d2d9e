//! `typeset` blocks: LaTeX for notations that are declared elsewhere, and the layout of the tables.
//! A later item replaces an earlier one, so a file can restyle what it imports.

use crate::calculus::{Role, Segment, Template};
use crate::load::layout::Region;
use crate::load::{Blocks, Calculus, Feature, read_template};
use crate::source::{Diagnostic, Place, Sink};
use crate::term::{FormId, SortId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// The notations that every calculus has: each one's name, fields and default LaTeX.
pub const BUILTINS: [(&str, &[&str], &str); 23] = [
    ("hole", &[], r"\bullet"),
    ("wildcard", &[], r"\underline{\;\,}"),
    ("substitute", &["M", "V", "x"], r"#M[#V/#x]"),
    ("plug", &["E", "M"], r"#E[#M]"),
    ("equal", &["M", "N"], r"#M \allowbreak = #N"),
    ("differ", &["M", "N"], r"#M \allowbreak \neq #N"),
    ("member", &["x", "m"], r"#x \in #m"),
    ("in-dom", &["x", "m"], r"#x \in \mathrm{dom}(#m)"),
    ("not-in-dom", &["x", "m"], r"#x \notin \mathrm{dom}(#m)"),
    ("in-fv", &["x", "M"], r"#x \in \mathrm{fv}(#M)"),
    ("not-in-fv", &["x", "M"], r"#x \notin \mathrm{fv}(#M)"),
    ("fresh", &["x"], r"#x\ \text{fresh}"),
    ("not", &["P"], r"\neg #P"),
    ("and", &["P", "Q"], r"#P \; \allowbreak \wedge \; #Q"),
    ("or", &["P", "Q"], r"#P \; \allowbreak \vee \; #Q"),
    ("for-all", &["P"], r"\forall #P"),
    ("where", &["P", "Q"], r"#P\ \allowbreak \text{where}\ #Q"),
    ("with", &["P", "Q"], r"#P\ \allowbreak \text{with}\ #Q"),
    ("holds", &["P", "Q"], r"#P.\;\; \allowbreak #Q"),
    ("elided", &[], r"\ldots"),
    ("dots", &[], r"\ldots"),
    ("overbar", &["M"], r"\overline{#M}"),
    ("distinct", &["l"], r"#l\ \text{distinct}"),
];

/// Those of them that only a calculus with dots has.
pub const WITH_DOTS: [&str; 3] = ["dots", "overbar", "distinct"];

const ITEMS: [&str; 12] = [
    "title",
    "preamble",
    "symbol",
    "sort",
    "production",
    "judgment",
    "function",
    "builtin",
    "section",
    "hide",
    "show",
    "sequences",
];

/// How a calculus is typeset, apart from the LaTeX that its [`Syntax`](crate::calculus::Syntax) holds.
#[derive(Default)]
pub struct Typesetting {
    /// The title of its documents.
    pub title: Option<String>,
    /// Lines that its LaTeX needs first.
    pub preamble: Vec<String>,
    /// What is said of each sort.
    pub sorts: FxHashMap<SortId, SortStyle>,
    /// The macro names that were chosen for notations.
    pub names: FxHashMap<FormId, String>,
    /// Precedences that differ from those of the text.
    pub levels: FxHashMap<FormId, u8>,
    /// Judgment forms that rules are written out to, where they use a shorter one.
    pub shortest: FxHashSet<FormId>,
    /// Replacements for the LaTeX of [`BUILTINS`].
    pub builtins: FxHashMap<&'static str, Template>,
    /// For the name of a table, the title of the section that starts with it.
    pub sections: FxHashMap<String, String>,
    /// For the name of a table, whether it is shown.
    pub shown: FxHashMap<String, bool>,
    /// Whether a sequence is one entry under a bar, rather than its ends with dots between.
    pub has_overbars: bool,
    table_names: Vec<Place>,
}

/// How a sort is typeset.
#[derive(Default)]
pub struct SortStyle {
    /// What the grammar calls it.
    pub title: Option<String>,
    /// A collection with no entries.
    pub empty: Option<Template>,
    /// What stands between entries.
    pub separator: Option<Template>,
    /// A collection whose entries are all written out.
    pub literal: Option<Template>,
}

/// The quoted LaTeX `value`, for a word.
fn read_symbol_tex(value: Region) -> Result<String, Diagnostic> {
    if read_template(value, &[])?.0.iter().any(|segment| matches!(segment, Segment::Word(_))) {
        return Err(value.error("`\\word` is for the LaTeX of notations, not of symbols"));
    }
    Ok(value.string()?.to_owned())
}

impl Feature for Typesetting {
    const KEYWORDS: &[&str] = &["typeset"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Typesetting {
        let mut typesetting = Typesetting::default();
        sink.each(blocks.items(), |item, sink| {
            Reader { calculus, typesetting: &mut typesetting, sink }.item(item)
        });
        typesetting
    }
}

impl Typesetting {
    /// A warning for each table that a `typeset` block names, but that does not exist. Tables of
    /// lemmas are declared last, so this cannot be known while the blocks are read.
    pub fn unknown_tables(&self, calculus: &Calculus) -> impl Iterator<Item = Diagnostic> {
        let known = || calculus.tables.iter().map(|table| table.name.as_str());
        self.table_names.iter().filter_map(move |place| {
            let name = place.span.of(place.source.text());
            let error =
                || place.error(format!("there is no table `{name}`")).suggest(name, known()).warning();
            known().all(|known| known != name).then(error)
        })
    }
}

/// Reads one item. LaTeX for notations goes to the calculus's syntax, beside that of `tex` annotations.
struct Reader<'r> {
    calculus: &'r mut Calculus,
    typesetting: &'r mut Typesetting,
    sink: &'r mut Sink,
}

impl Reader<'_> {
    fn item(&mut self, item: Region) -> Result<(), Diagnostic> {
        match item.keyword(&ITEMS)? {
            ("title", text) => self.typesetting.title = Some(text.string()?.to_owned()),
            ("preamble", text) => self.typesetting.preamble.push(text.string()?.to_owned()),
            ("symbol", text) => self.symbol(text)?,
            ("sort", text) => self.sort(text)?,
            ("builtin", text) => self.builtin(text)?,
            ("sequences", text) => {
                let (style, rest) = text.keyword(&["dots", "overbar"])?;
                rest.expect_end()?;
                self.typesetting.has_overbars = style == "overbar";
            }
            ("section", text) => self.section(text)?,
            (keyword @ ("hide" | "show"), names) => {
                for name in names.words() {
                    self.typesetting.table_names.push(name.place());
                    self.typesetting.shown.insert(name.text().to_owned(), keyword == "show");
                }
            }
            (keyword, text) => self.form(keyword == "production", text)?,
        }
        Ok(())
    }

    /// An item about something that is not there is only a warning: the rules still run.
    fn found<T>(&mut self, target: Result<T, Diagnostic>) -> Option<T> {
        self.sink.recover(target.map_err(Diagnostic::warning))
    }

    fn section(&mut self, text: Region) -> Result<(), Diagnostic> {
        let malformed = || text.error("expected a title in double quotes, `from`, and the name of a table");
        let (title, rest) = text.first_string().ok_or_else(malformed)?;
        let table = rest.after_words("from").filter(|name| !name.is_empty()).ok_or_else(malformed)?;
        self.typesetting.table_names.push(table.place());
        self.typesetting.sections.insert(table.text().to_owned(), title.to_owned());
        Ok(())
    }

    fn symbol(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (word, value) = only_tex(text)?;
        let word = Symbol::new(word.string().unwrap_or(word.text()));
        self.calculus.definition.syntax.tex.insert(word, read_symbol_tex(value)?);
        Ok(())
    }

    fn builtin(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (name, value) = only_tex(text)?;
        let builtin = BUILTINS.iter().find(|(known, ..)| *known == name.text());
        let (name, fields, _) =
            builtin.ok_or_else(|| name.unknown_keyword(&BUILTINS.map(|(name, ..)| name)))?;
        self.typesetting.builtins.insert(name, read_template(value, fields)?);
        Ok(())
    }

    fn sort(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (name, annotations) = annotated(text, &["title", "entry", "empty", "separator", "literal"])?;
        let Some(sort) = self.found(self.calculus.sort_at(name)) else { return Ok(()) };
        let entry = self.calculus.syntax.collection(sort).map(|collection| collection.entry);
        let style = self.typesetting.sorts.entry(sort).or_default();
        for (keyword, value) in annotations {
            match (keyword.text(), entry) {
                ("title", _) => style.title = Some(value.string()?.to_owned()),
                (_, None) => return Err(keyword.error(format!("{} is not a map, set or list", name.text()))),
                ("empty", _) => style.empty = Some(read_template(value, &[])?),
                ("separator", _) => style.separator = Some(read_template(value, &[])?),
                ("literal", _) => style.literal = Some(read_template(value, &["entries"])?),
                (_, Some(entry)) => {
                    let form = &mut self.calculus.definition.syntax.forms[entry];
                    form.tex = Some(read_template(value, &form.field_names())?);
                }
            }
        }
        Ok(())
    }

    fn form(&mut self, is_production: bool, text: Region) -> Result<(), Diagnostic> {
        let (target, annotations) = annotated(text, &["tex", "name", "level", "shortest"])?;
        let Some(id) = self.found(self.calculus.form_at(is_production, target)) else { return Ok(()) };
        for (keyword, value) in annotations {
            let form = &mut self.calculus.definition.syntax.forms[id];
            match keyword.text() {
                "tex" => form.tex = Some(read_template(value, &form.field_names())?),
                "name" if value.words().count() != 1 => return Err(keyword.error("expected one word")),
                "name" => {
                    self.typesetting.names.insert(id, value.text().to_owned());
                }
                "level" => {
                    self.typesetting.levels.insert(id, value.number()?);
                }
                _ if !matches!(form.role, Role::Judgment(_)) => {
                    return Err(keyword.error("`shortest` is for judgments"));
                }
                _ => {
                    value.expect_end()?;
                    let role = form.role;
                    self.typesetting.shortest.retain(|&other| self.calculus.syntax[other].role != role);
                    self.typesetting.shortest.insert(id);
                }
            }
        }
        Ok(())
    }
}

/// The text before the annotations of an item, and the annotations, of which there must be one.
fn annotated<'f>(
    text: Region<'f>,
    keywords: &[&str],
) -> Result<(Region<'f>, Vec<(Region<'f>, Region<'f>)>), Diagnostic> {
    let (target, annotations) = text.annotations(keywords);
    if annotations.is_empty() {
        return Err(text.error(format!("after two spaces, expected one of: {}", keywords.join(", "))));
    }
    Ok((target, annotations))
}

/// `word  tex "..."`.
fn only_tex(text: Region<'_>) -> Result<(Region<'_>, Region<'_>), Diagnostic> {
    annotated(text, &["tex"]).map(|(word, annotations)| (word, annotations[annotations.len() - 1].1))
}
