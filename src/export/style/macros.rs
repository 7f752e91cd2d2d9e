//! The macros of a calculus: one for each word, metavariable stem and notation.

use super::defaults;
use crate::calculus::{ATOM, Derived, Form, Piece, Role, Segment, SortKind, Template};
use crate::export::math::{self, Class, Node};
use crate::export::typeset::{BUILTINS, Typesetting, WITH_DOTS};
use crate::load::Calculus;
use crate::notation::{POSTFIX, is_word_char};
use crate::term::{FormId, SortId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A keyword, symbol or metavariable stem.
pub struct Word {
    /// How rule files spell it.
    pub name: String,
    pub tex: String,
    pub nodes: Vec<Node>,
}

/// A piece of the body of a [`Macro`].
pub enum Part {
    Tex(String),
    Field(usize),
    Word(Rc<Word>),
}

/// The LaTeX of a notation.
pub struct Macro {
    /// What `\greffform` calls it.
    pub name: String,
    /// The notation as rule files write it.
    pub written: String,
    pub arity: usize,
    pub body: Vec<Part>,
    pub nodes: Vec<Node>,
}

/// Where a field stands in its template, which decides when it needs parentheses.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// Between brackets, or in a script.
    Enclosed,
    /// It needs at least this precedence.
    Level(u8),
    /// `#(M)`.
    Operand,
}

/// How a declared notation is typeset.
pub struct Notation {
    /// `None` for a production that is just its one field.
    pub expansion: Option<Rc<Macro>>,
    pub level: u8,
    pub positions: Vec<Position>,
    /// Whether it ends in an operand, so that it can follow another such without parentheses.
    pub is_prefix: bool,
}

/// How a map, set or list is typeset, apart from its entries.
pub struct Collection {
    pub empty: Rc<Macro>,
    pub separator: Rc<Macro>,
    pub literal: Option<Rc<Macro>>,
}

/// Everything needed to typeset the terms of one calculus.
pub struct Style<'c> {
    pub calculus: &'c Calculus,
    pub typesetting: &'c Typesetting,
    pub words: BTreeMap<String, Rc<Word>>,
    pub macros: Vec<Rc<Macro>>,
    /// Indexed by [`FormId`].
    pub notations: Vec<Notation>,
    pub collections: FxHashMap<SortId, Collection>,
    builtins: FxHashMap<&'static str, Rc<Macro>>,
    taken: FxHashSet<String>,
}

impl<'c> Style<'c> {
    pub fn new(calculus: &'c Calculus) -> Style<'c> {
        let mut style = Style {
            calculus,
            typesetting: calculus.part(),
            words: BTreeMap::new(),
            macros: Vec::new(),
            notations: Vec::new(),
            collections: FxHashMap::default(),
            builtins: FxHashMap::default(),
            taken: FxHashSet::default(),
        };
        let syntax = &calculus.syntax;
        for stem in syntax.sorts.iter().filter(|sort| sort.derived.is_none()).flat_map(|sort| &sort.stems) {
            style.word(stem);
        }
        for (name, fields, tex) in BUILTINS {
            if syntax.indices.is_empty() && WITH_DOTS.contains(&name) {
                continue;
            }
            let template = style.typesetting.builtins.get(name).cloned();
            let template = template.or_else(|| Template::parse(tex, fields).ok()).unwrap_or_default();
            let made = style.define(format!("builtin/{name}"), fields.join(" "), fields.len(), &template);
            style.builtins.insert(name, made);
        }
        for id in syntax.form_ids() {
            let notation = style.notation(id);
            style.notations.push(notation);
        }
        for sort in syntax.sort_ids() {
            style.add_collection(sort);
        }
        style
    }

    /// The macro for one of [`BUILTINS`].
    pub fn builtin(&self, name: &str) -> &Rc<Macro> {
        &self.builtins[name]
    }

    /// The LaTeX that is declared for `word`, or else its default.
    pub fn word_tex(&self, word: &Symbol) -> String {
        let syntax = &self.calculus.syntax;
        match syntax.tex.get(word) {
            Some(tex) => tex.clone(),
            None if syntax.stems.contains_key(word.as_str()) => defaults::stem(word.as_str()),
            None => defaults::word(syntax, word),
        }
    }

    fn word(&mut self, word: &Symbol) -> Rc<Word> {
        let (name, tex) = (word.to_string(), self.word_tex(word));
        self.words
            .entry(name.clone())
            .or_insert_with(|| Rc::new(Word { name, nodes: math::parse(&tex), tex }))
            .clone()
    }

    /// Adds a macro. If its name is taken, it gets the first free one of `name/2`, `name/3`, ….
    fn define(&mut self, name: String, written: String, arity: usize, template: &Template) -> Rc<Macro> {
        let mut names = [name.clone()].into_iter().chain((2..).map(|number| format!("{name}/{number}")));
        let name = names.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
        let (mut body, mut tex) = (Vec::new(), String::new());
        for (index, segment) in template.0.iter().enumerate() {
            let part = match segment {
                Segment::Tex(text) => Part::Tex(text.clone()),
                Segment::Field(index) | Segment::Operand(index) => Part::Field(*index),
                Segment::Word(word) => Part::Word(self.word(word)),
            };
            if needs_braces(template, index, &part) {
                body.extend([Part::Tex("{".into()), part, Part::Tex("}".into())]);
            } else {
                body.push(part);
            }
        }
        for part in &body {
            match part {
                Part::Tex(text) => tex.push_str(text),
                Part::Field(index) => tex.push_str(&format!("#{{{index}}}")),
                Part::Word(word) => tex.push_str(&format!(" {} ", word.tex)),
            }
        }
        let made = Rc::new(Macro { name, written, arity, body, nodes: math::parse(&tex) });
        self.macros.push(made.clone());
        made
    }

    fn notation(&mut self, id: FormId) -> Notation {
        let calculus = self.calculus;
        let form = &calculus.syntax[id];
        let chosen_level = self.typesetting.levels.get(&id).copied();
        if form.items.len() == 1 && form.fields.len() == 1 && form.tex.is_none() {
            let (level, positions) = (chosen_level.unwrap_or(ATOM), vec![Position::Enclosed]);
            return Notation { expansion: None, level, positions, is_prefix: false };
        }
        let template =
            form.tex.clone().unwrap_or_else(|| defaults::template(form, |word| self.word_tex(word)));
        let made = self.define(self.macro_name(id), form.text(), form.fields.len(), &template);
        let visible: Vec<&Node> = made.nodes.iter().filter(|node| node.class().is_some()).collect();
        let is_term = matches!(form.role, Role::Production(_) | Role::Function(..));
        let (mut level, mut is_prefix) = (form.level, false);
        let mut positions = vec![Position::Enclosed; form.fields.len()];
        for (at, node) in visible.iter().enumerate() {
            let (index, has_scripts) = match node {
                Node::Field(index) => (*index, false),
                Node::Scripts(base, ..) => match &**base {
                    Node::Group(_, inner) => match inner[..] {
                        [Node::Field(index)] => (index, true),
                        _ => continue,
                    },
                    _ => continue,
                },
                _ => continue,
            };
            let field = &form.fields[index];
            let (is_last, is_operand) =
                (at + 1 == visible.len(), template.0.contains(&Segment::Operand(index)));
            let is_bracketed = at > 0
                && visible[at - 1].class() == Some(Class::Open)
                && visible.get(at + 1).is_some_and(|next| next.class() == Some(Class::Close));
            // A field that the text encloses, but the template leaves at an end.
            let is_exposed = is_term
                && (at == 0 || is_last)
                && !is_at_an_end(form, index)
                && !calculus.syntax[field.sort].kind.is_token();
            if is_exposed && !has_scripts {
                level = 0;
            }
            is_prefix |= is_operand && is_last && is_term;
            positions[index] = if is_operand {
                Position::Operand
            } else if has_scripts || (is_exposed && at == 0) {
                Position::Level(POSTFIX)
            } else if is_bracketed {
                Position::Enclosed
            } else {
                Position::Level(field.level)
            };
        }
        Notation { expansion: Some(made), level: chosen_level.unwrap_or(level), positions, is_prefix }
    }

    /// A judgment is called by its name, and a production by its sort and first keyword.
    fn macro_name(&self, id: FormId) -> String {
        let (calculus, form) = (self.calculus, &self.calculus.syntax[id]);
        let chosen = self.typesetting.names.get(&id).cloned();
        let words = || form.words().map(Symbol::as_str);
        let (sort, own) = match form.role {
            Role::Judgment(relation) | Role::Function(relation, _) => {
                return chosen.unwrap_or_else(|| calculus[relation].name.to_string());
            }
            Role::Entry(sort) => (sort, "entry".to_owned()),
            Role::Production(sort) if words().next().is_none() => (sort, "juxtaposition".to_owned()),
            Role::Production(sort) => {
                let keyword = words().find(|word| word.chars().all(is_word_char));
                (sort, keyword.map_or_else(|| words().collect(), str::to_owned))
            }
        };
        format!("{}/{}", calculus.syntax[sort].name, chosen.unwrap_or(own))
    }

    fn add_collection(&mut self, id: SortId) {
        let sort = &self.calculus.syntax[id];
        let SortKind::Collection(collection) = &sort.kind else { return };
        let chosen = self.typesetting.sorts.get(&id);
        let tex = |text: &str| Segment::Tex(text.to_owned());
        let empty = match collection.empty.clone().filter(|word| word.as_str() != ".") {
            Some(word) => vec![Segment::Word(word)],
            None if sort.derived == Some(Derived::Sequence) => Vec::new(),
            None => vec![tex(r"{\cdot}")],
        };
        let separator = match collection.separator.clone() {
            Some(word) => match defaults::bracket(word.as_str()) {
                Some(comma) => vec![tex(&format!(r"{comma} \allowbreak "))],
                None if word.as_str().chars().all(char::is_alphabetic) => {
                    vec![tex(r"\; \allowbreak "), Segment::Word(word), tex(r"\; ")]
                }
                None => vec![tex(r"\allowbreak "), Segment::Word(word)],
            },
            None => vec![tex(r"\; \allowbreak ")],
        };
        let empty = chosen.and_then(|chosen| chosen.empty.clone()).unwrap_or(Template(empty));
        let separator = chosen.and_then(|chosen| chosen.separator.clone()).unwrap_or(Template(separator));
        let mut define = |part: &str, arity, template: &Template| {
            self.define(format!("{}/{part}", sort.name), String::new(), arity, template)
        };
        let made = Collection {
            empty: define("empty", 0, &empty),
            separator: define("separator", 0, &separator),
            literal: chosen.and_then(|chosen| chosen.literal.as_ref()).map(|tex| define("literal", 1, tex)),
        };
        self.collections.insert(id, made);
    }
}

fn is_at_an_end(form: &Form, field: usize) -> bool {
    [form.items.first(), form.items.last()]
        .into_iter()
        .flatten()
        .any(|item| item.piece == Piece::Field(field))
}

/// Whether a field or word is a script, or a field has one, so that TeX must see it as one group.
fn needs_braces(template: &Template, index: usize, part: &Part) -> bool {
    let tex_at = |index: usize| match template.0.get(index) {
        Some(Segment::Tex(tex)) => tex.trim(),
        _ => "",
    };
    let before = tex_at(index.wrapping_sub(1));
    let is_script = before.ends_with(['_', '^']) && !before[..before.len() - 1].ends_with('\\');
    match part {
        Part::Tex(_) => false,
        Part::Word(_) => is_script,
        Part::Field(_) => is_script || tex_at(index + 1).starts_with(['_', '^', '\'']),
    }
}
