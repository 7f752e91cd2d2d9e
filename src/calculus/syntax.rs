//! The sorts and notations that a calculus declares.

use super::joint::Joint;
use super::meaning::Meaning;
use super::sequence::{Derived, ascii_scripts};
use super::template::Template;
use crate::source::Place;
use crate::term::{FormId, Laws, Name, Shape, SortId, Symbol, Term};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::ops::Index;
use std::sync::Arc;

/// The precedence of a notation that never needs parentheses. Declared levels run from 0 to 100.
pub const ATOM: u8 = 110;

crate::term::id_type! {
    /// The position of a judgment, function or sub-sort test in its calculus.
    RelationId(u16)
}

/// A syntactic category.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sort {
    /// Its declared name.
    pub name: Symbol,
    /// The stems of its metavariables.
    pub stems: Vec<Symbol>,
    /// What its terms are.
    pub kind: SortKind,
    /// The sort that it is part of; itself unless it is a sub-sort or a context.
    pub base: SortId,
    /// Its productions.
    pub forms: Vec<FormId>,
    /// Its declaration.
    pub place: Place,
    /// The whole text of its declaration, and of each that extends it.
    pub declarations: Vec<Place>,
    /// Why it is there, if no line declares it.
    pub derived: Option<Derived>,
    /// If it is a list that is declared with dots, the index in which those end.
    pub index: Option<char>,
    /// See [`Syntax::column`].
    pub column: Option<SortId>,
}

/// What the terms of a sort are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SortKind {
    /// Names.
    Name,
    /// Integers.
    Int,
    /// Strings.
    Text,
    /// Trees built from the sort's productions.
    Tree,
    /// Finite maps or lists.
    Collection(Collection),
    /// Some of the terms of the base sort.
    Subset,
    /// Terms of the base sort with one hole.
    Context {
        /// The sort of what fills the hole.
        hole: SortId,
    },
}

impl SortKind {
    /// Whether its terms are single tokens.
    pub fn is_token(&self) -> bool {
        matches!(self, SortKind::Name | SortKind::Int | SortKind::Text)
    }
}

/// How a map or list is written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Collection {
    /// Whether it is a map, keyed by the first field of its entries.
    pub keyed: bool,
    /// The notation of one entry.
    pub entry: FormId,
    /// What stands between entries.
    pub separator: Option<Symbol>,
    /// What stands for no entries, where no bracket comes before.
    pub empty: Option<Symbol>,
    /// Present if it is a multiset, or a map whose parts must share no key.
    pub joint: Option<Joint>,
}

/// What a notation denotes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    /// A production of this sort.
    Production(SortId),
    /// An entry of this collection sort.
    Entry(SortId),
    /// A call of a function with this result sort.
    Function(RelationId, SortId),
    /// A judgment, in its full or a short form.
    Judgment(RelationId),
}

/// One notation: words and fields in order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Form {
    /// What it denotes.
    pub role: Role,
    /// Its words and fields as written.
    pub items: Vec<Item>,
    /// Its fields from left to right.
    pub fields: Vec<Field>,
    /// Its precedence.
    pub level: u8,
    /// Its `tex` annotation.
    pub tex: Option<Template>,
    /// Its `means` annotation.
    pub meaning: Option<Meaning>,
    /// Its `associative`, `commutative` and `unit` annotations.
    pub laws: Option<Arc<Laws>>,
    /// Whether a file declares it.
    pub origin: FormOrigin,
    /// Its declaration.
    pub place: Place,
}

/// Where a notation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum FormOrigin {
    /// A file declares it.
    Declared,
    /// It is this one on the way to the hole of a context, where its binders are ordinary names.
    Open(FormId),
    /// It is this one after the implicit parameters of its relation.
    Explicit(FormId),
}

/// A word or field of a notation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item {
    /// The word or field.
    pub piece: Piece,
    /// Whether a space comes before it.
    pub spaced: bool,
}

/// See [`Item`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    /// A keyword or symbol.
    Word(Symbol),
    /// An index into [`Form::fields`].
    Field(usize),
}

impl Piece {
    /// The keyword or symbol, if it is one.
    pub fn word(&self) -> Option<&Symbol> {
        match self {
            Piece::Word(word) => Some(word),
            Piece::Field(_) => None,
        }
    }

    /// Whether it is the keyword or symbol `text`.
    pub fn is_word(&self, text: &str) -> bool {
        self.word().is_some_and(|word| word.as_str() == text)
    }
}

/// A place in a notation where a term goes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    /// The metavariable that stands there in the declaration.
    pub name: Symbol,
    /// Its sort.
    pub sort: SortId,
    /// The loosest precedence that needs no parentheses here.
    pub level: u8,
    /// Whether it is a name that the notation binds.
    pub is_binder: bool,
    /// Present if it holds names that the notation binds, as a group.
    pub names: Option<Names>,
    /// The fields that bind names in it, outermost first.
    pub binders: Vec<usize>,
    /// In an entry, the sorts of names that it must not hold: an annotation that takes the sequence as a whole
    /// leaves this field out.
    pub must_lack: Vec<SortId>,
}

/// The names that a sequence or a pattern binds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Names {
    /// This field of each entry.
    OfEntries(usize),
    /// All those of this sort.
    OfPattern(SortId),
}

impl Field {
    /// One that binds nothing, and takes any term of `sort` without parentheses.
    pub fn new(name: Symbol, sort: SortId) -> Field {
        Field {
            name,
            sort,
            level: 0,
            is_binder: false,
            names: None,
            binders: Vec::new(),
            must_lack: Vec::new(),
        }
    }
}

impl Form {
    /// One with no annotations.
    pub fn new(role: Role, items: Vec<Item>, fields: Vec<Field>, place: Place) -> Form {
        Form {
            role,
            items,
            fields,
            level: ATOM,
            tex: None,
            meaning: None,
            laws: None,
            origin: FormOrigin::Declared,
            place,
        }
    }

    /// Whether it binds the names of a sequence or a pattern.
    pub fn has_groups(&self) -> bool {
        self.fields.iter().any(|field| field.names.is_some())
    }

    /// Whether such names are bound in `field`.
    pub fn is_under_group(&self, field: &Field) -> bool {
        field.binders.iter().any(|&binder| self.fields[binder].names.is_some())
    }

    /// How many names the sequence or pattern `holder` has, in a term with these subterms.
    pub fn count_names(&self, holder: usize, kids: &[Term]) -> Option<usize> {
        let kid = kids.get(self.subterm_fields().position(|(index, _)| index == holder)?)?;
        match self.fields[holder].names? {
            Names::OfPattern(_) => kid.count_positions(),
            Names::OfEntries(_) if self.fields[holder].binders.is_empty() => Some(kid.entries().count()),
            Names::OfEntries(_) => Some(kid.as_group()?.1.entries().count()),
        }
    }

    /// Whether the binder `index` of this entry belongs to the notation around the sequence.
    pub fn is_bound_outside(&self, index: usize) -> bool {
        matches!(self.role, Role::Entry(_)) && self.fields.iter().all(|field| !field.binders.contains(&index))
    }

    /// Whether it is a production that only includes another sort, such as `Term ::= x`.
    pub fn is_injection(&self) -> bool {
        matches!(self.role, Role::Production(_)) && self.items.len() == 1 && self.fields.len() == 1
    }

    /// The names of its fields.
    pub fn field_names(&self) -> Vec<&str> {
        self.fields.iter().map(|field| field.name.as_str()).collect()
    }

    /// The notation as it was declared.
    pub fn text(&self) -> String {
        self.items
            .iter()
            .map(|item| format!("{}{}", if item.spaced { " " } else { "" }, self.spelling(item)))
            .collect()
    }

    /// How `item`, which is one of its own, is written in the declaration.
    pub fn spelling<'f>(&'f self, item: &'f Item) -> &'f Symbol {
        match &item.piece {
            Piece::Word(word) => word,
            Piece::Field(index) => &self.fields[*index].name,
        }
    }

    /// Its keywords and symbols, in order.
    pub fn words(&self) -> impl Iterator<Item = &Symbol> {
        self.items.iter().filter_map(|item| item.piece.word())
    }

    /// The fields that are subterms of the term it builds, with their positions.
    pub fn subterm_fields(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields.iter().enumerate().filter(|(_, field)| !field.is_binder)
    }
}

/// All the sorts and notations of a calculus.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Syntax {
    /// Its sorts.
    pub sorts: IndexVec<SortId, Sort>,
    /// Its notations.
    pub forms: IndexVec<FormId, Form>,
    /// The sort of each metavariable stem.
    pub stems: FxHashMap<String, SortId>,
    /// The index letters. Only a calculus that has some has dots.
    pub indices: Vec<char>,
    /// The metavariables that are declared `implicit`.
    pub implicits: Vec<(Symbol, SortId)>,
    /// If the hole of a context may be under a binder, the open twin of each notation that binds.
    pub open_forms: FxHashMap<FormId, FormId>,
    /// The names that rules may mention, each with its sort and declaration.
    pub constants: Vec<(Symbol, SortId, Place)>,
    /// Other spellings of words, such as `⊑` for `<=`.
    pub spellings: Vec<(Symbol, Symbol)>,
    /// LaTeX for words and metavariable stems.
    pub tex: FxHashMap<Symbol, String>,
}

impl Index<SortId> for Syntax {
    type Output = Sort;
    fn index(&self, id: SortId) -> &Sort {
        &self.sorts[id]
    }
}

impl Index<FormId> for Syntax {
    type Output = Form;
    fn index(&self, id: FormId) -> &Form {
        &self.forms[id]
    }
}

impl Syntax {
    /// Every sort.
    pub fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len() as u16).map(SortId)
    }

    /// Every notation.
    pub fn form_ids(&self) -> impl Iterator<Item = FormId> + use<> {
        (0..self.forms.len() as u16).map(FormId)
    }

    /// The sort declared as `name`.
    pub fn sort_named(&self, name: &str) -> Option<SortId> {
        self.sort_ids().find(|&sort| self[sort].name.as_str() == name)
    }

    /// The sort that `sort` is part of.
    pub fn base(&self, sort: SortId) -> SortId {
        self[sort].base
    }

    /// The notation that a file declares, and from which `form` comes.
    pub fn declared(&self, form: FormId) -> FormId {
        match self[form].origin {
            FormOrigin::Declared => form,
            FormOrigin::Open(declared) | FormOrigin::Explicit(declared) => declared,
        }
    }

    /// Whether the metavariable `name` is declared `implicit`.
    pub fn is_implicit(&self, name: &Symbol) -> bool {
        self.implicits.iter().any(|(implicit, _)| implicit == name)
    }

    /// How `sort` is written, if it is a map or list.
    pub fn collection(&self, sort: SortId) -> Option<&Collection> {
        match &self[self.base(sort)].kind {
            SortKind::Collection(collection) => Some(collection),
            _ => None,
        }
    }

    /// Splits a metavariable such as `A1'` or `s_m` into its stem and suffix.
    pub fn split_metavariable<'a>(&self, word: &'a str) -> Option<(&'a str, &'a str)> {
        let before_subscript = word.split('_').next()?;
        let mut end = before_subscript.len();
        loop {
            if self.stems.contains_key(&word[..end]) {
                return Some(word.split_at(end));
            }
            end = word[..end]
                .strip_suffix(|c: char| c.is_ascii_digit() || c == '\'' || self.indices.contains(&c))?
                .len();
        }
    }

    /// The sort of the metavariable `word`, if it is one.
    pub fn metavariable(&self, word: &str) -> Option<SortId> {
        let sort_of = |word: &str| self.split_metavariable(word).map(|(stem, _)| self.stems[stem]);
        if word.is_ascii() { sort_of(word) } else { sort_of(word).or_else(|| sort_of(&ascii_scripts(word))) }
    }

    /// The one spelling of the metavariable `word`, in which subscripts and primes are ASCII.
    pub fn spelling_of(&self, word: &str) -> Symbol {
        if self.split_metavariable(word).is_some() {
            Symbol::new(word)
        } else {
            Symbol::new(&ascii_scripts(word))
        }
    }

    /// The sort of the names that `field` is, or holds as a group.
    pub fn bound_sort(&self, field: &Field) -> SortId {
        match (field.names, self.collection(field.sort)) {
            (Some(Names::OfPattern(sort)), _) => sort,
            (Some(Names::OfEntries(inner)), Some(list)) => self[list.entry].fields[inner].sort,
            _ => field.sort,
        }
    }

    /// The production by which names of sort `name` are terms of `sort`.
    pub fn variable_form(&self, sort: SortId, name: SortId) -> Option<FormId> {
        let forms = self[self.base(sort)].forms.iter().copied();
        forms.filter(|&form| self[form].is_injection()).find(|&form| self[form].fields[0].sort == name)
    }

    /// Whether `name` stands for any closed term of its sort, which is then no sort of names.
    pub fn is_opaque(&self, name: &Name) -> bool {
        self[name.sort].kind != SortKind::Name
    }

    /// The name and arguments of `term`, if it is an opaque term such as `M[V]`. That is a list of them, and stands for
    /// any term whose only free variables are as many as its arguments, with those substituted.
    pub fn as_open<'t>(&self, term: &'t Term) -> Option<(&'t Name, Vec<&'t Term>)> {
        let name = term.kids().first()?.as_name().filter(|name| self.is_opaque(name))?;
        (term.shape() == Some(Shape::List)).then(|| (name, term.entries().skip(1).collect()))
    }

    /// The production of the variables in terms of `sort`: its own, or else those of the nearest sort within it,
    /// as computations have those of values. With it come the sort that has it, and that of the names.
    pub fn variables_of(&self, sort: SortId) -> Option<(FormId, SortId, SortId)> {
        let names = || self.sort_ids().filter(|&name| self[name].kind == SortKind::Name);
        let own = |part| names().find_map(|name| Some((self.variable_form(part, name)?, part, name)));
        own(self.base(sort)).or_else(|| self.sorts_within(sort).into_iter().find_map(own))
    }

    /// The sort of the arguments of an opaque term of `sort`.
    pub fn argument_sort(&self, sort: SortId) -> SortId {
        self.variables_of(sort).map_or(sort, |(_, own, _)| own)
    }

    /// Whether `term` has an opaque part.
    pub fn has_opaque(&self, term: &Term) -> bool {
        let mut found = false;
        term.each_name(&mut |name| found |= self.is_opaque(name));
        found
    }

    /// Whether terms of `sort` may be opaque. Those that can occur in the key of a map may not, for
    /// then no key could be known to be missing. Nor may those under laws, which would have no normal form.
    pub fn may_be_opaque(&self, sort: SortId) -> bool {
        let maps =
            self.sort_ids().filter_map(|map| self.collection(map)).filter(|collection| collection.keyed);
        self[sort].kind == SortKind::Tree
            && !maps
                .flat_map(|map| self.sorts_within(self[map.entry].fields[0].sort))
                .any(|part| part == sort)
            && !self
                .sort_ids()
                .any(|whole| self.has_laws_at(whole) && self.sorts_within(whole).contains(&sort))
    }

    /// The base sorts whose terms can occur in terms of `sort`, itself first.
    pub fn sorts_within(&self, sort: SortId) -> Vec<SortId> {
        let mut found = vec![self.base(sort)];
        let mut is_found = vec![false; self.sorts.len()];
        is_found[self.base(sort).0 as usize] = true;
        let mut next = 0;
        while let Some(&sort) = found.get(next) {
            let entry = self.collection(sort).map(|collection| collection.entry);
            for field in self[sort].forms.iter().copied().chain(entry).flat_map(|form| &self[form].fields) {
                if !std::mem::replace(&mut is_found[self.base(field.sort).0 as usize], true) {
                    found.push(self.base(field.sort));
                }
            }
            next += 1;
        }
        found
    }
}
