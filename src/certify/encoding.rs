//! Terms in a certificate: a table in which each entry refers to earlier ones. Decoding lets
//! through only terms that the calculus's grammar could have produced.

use crate::calculus::{Piece, Role, SortChecker, Syntax};
use crate::term::{FormId, Name, Node, Shape, SortId, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A few entries can describe an enormous term; larger ones are refused.
pub const MAX_TERM_NODES: usize = 1_000_000;

/// Why a certificate could not be decoded.
pub enum Undecoded {
    /// It is wrong, for this reason.
    Malformed(String),
    /// This term has more than [`MAX_TERM_NODES`] nodes, which does not make it wrong.
    TooLarge(usize),
}

impl From<String> for Undecoded {
    fn from(fault: String) -> Undecoded {
        Undecoded::Malformed(fault)
    }
}

/// One entry of the table of terms.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Entry {
    /// A notation, by its position in the table of notations, and its fields.
    Form(usize, Vec<usize>),
    /// A sort, a spelling, and a number that is zero for a written name.
    Name(String, String, u32),
    /// A spelling to print the binder with, and its body.
    Bind(String, usize),
    /// A de Bruijn index.
    Bound(u32),
    Int(i64),
    Map(Vec<usize>),
    List(Vec<usize>),
    Hole,
}

/// Identifies a production by its sort, words and the sorts of its fields.
pub fn notation_key(syntax: &Syntax, id: FormId) -> Option<String> {
    let form = &syntax[id];
    let (Role::Production(sort) | Role::Entry(sort)) = form.role else { return None };
    let pieces = form.items.iter().map(|item| match item.piece {
        Piece::Word(ref word) => word.to_string(),
        Piece::Field(index) => format!("<{}>", syntax[form.fields[index].sort].name),
    });
    let open = if syntax.declared(id) == id { "" } else { "open " };
    Some(format!("{open}{} ::= {}", syntax[sort].name, pieces.collect::<Vec<_>>().join(" ")))
}

/// Builds the tables.
pub struct Encoder<'s> {
    syntax: &'s Syntax,
    pub notations: Vec<String>,
    pub entries: Vec<Entry>,
    forms: FxHashMap<FormId, usize>,
    terms: FxHashMap<Term, usize>,
}

impl<'s> Encoder<'s> {
    pub fn new(syntax: &'s Syntax) -> Encoder<'s> {
        Encoder {
            syntax,
            notations: Vec::new(),
            entries: Vec::new(),
            forms: FxHashMap::default(),
            terms: FxHashMap::default(),
        }
    }

    /// The position of `term` in the table.
    pub fn term(&mut self, term: &Term) -> usize {
        if let Some(&index) = self.terms.get(term) {
            return index;
        }
        let entry = with_stack(|| match (term, term.form(), term.shape()) {
            (_, Some(form), _) => {
                let notation = *self.forms.entry(form).or_insert_with(|| {
                    self.notations.push(notation_key(self.syntax, form).unwrap_or_default());
                    self.notations.len() - 1
                });
                Entry::Form(notation, term.kids().iter().map(|kid| self.term(kid)).collect())
            }
            (Term::Name(name), ..) => {
                Entry::Name(self.syntax[name.sort].name.to_string(), name.text.to_string(), name.id)
            }
            (Term::Bound(index), ..) => Entry::Bound(*index),
            (Term::Hole, ..) => Entry::Hole,
            (Term::Int(value), ..) => Entry::Int(*value),
            (_, _, Some(Shape::Bind(hint))) => Entry::Bind(hint.to_string(), self.term(&term.kids()[0])),
            (_, _, Some(Shape::List)) => Entry::List(term.entries().map(|entry| self.term(entry)).collect()),
            _ => Entry::Map(term.entries().map(|entry| self.term(entry)).collect()),
        });
        self.entries.push(entry);
        self.terms.insert(term.clone(), self.entries.len() - 1);
        self.entries.len() - 1
    }
}

/// Reads the tables.
pub struct Decoder<'s> {
    syntax: &'s Syntax,
    terms: Vec<Term>,
    sorts: SortChecker<'s>,
}

impl<'s> Decoder<'s> {
    pub fn new(
        syntax: &'s Syntax,
        notations: &[String],
        entries: &[Entry],
    ) -> Result<Decoder<'s>, Undecoded> {
        let known: FxHashMap<String, FormId> =
            syntax.form_ids().filter_map(|id| Some((notation_key(syntax, id)?, id))).collect();
        let forms = notations
            .iter()
            .map(|key| known.get(key).copied().ok_or_else(|| format!("there is no notation `{key}`")));
        let forms = forms.collect::<Result<Vec<_>, _>>()?;
        let mut decoder = Decoder { syntax, terms: Vec::new(), sorts: SortChecker::memoising(syntax) };
        for (index, entry) in entries.iter().enumerate() {
            let term = decoder.entry(entry, &forms).ok_or_else(|| format!("term {index} is malformed"))?;
            if term.size() > MAX_TERM_NODES {
                return Err(Undecoded::TooLarge(index));
            }
            decoder.terms.push(term);
        }
        Ok(decoder)
    }

    fn entry(&self, entry: &Entry, forms: &[FormId]) -> Option<Term> {
        let all = |indices: &[usize]| {
            indices.iter().map(|&index| self.terms.get(index).cloned()).collect::<Option<Vec<_>>>()
        };
        Some(match entry {
            Entry::Form(notation, kids) => self.syntax.apply(*forms.get(*notation)?, all(kids)?.into()),
            // The solver counts on from the largest number, so there must be room above it.
            Entry::Name(_, _, id) | Entry::Bound(id) if *id > u32::MAX / 4 => return None,
            Entry::Name(sort, text, id) => {
                Term::Name(Name::new(self.syntax.sort_named(sort)?, Symbol::new(text), *id))
            }
            Entry::Bind(hint, body) => Node::build(Shape::Bind(&Symbol::new(hint)), all(&[*body])?.into()),
            Entry::Bound(index) => Term::Bound(*index),
            Entry::Hole => Term::Hole,
            Entry::Int(value) => Term::Int(*value),
            Entry::Map(entries) => Term::map_of(all(entries)?),
            Entry::List(entries) => self.syntax.list_of(all(entries)?),
        })
    }

    /// The term at `index`, if it is a closed term of `sort`.
    pub fn term(&mut self, index: usize, sort: SortId) -> Result<Term, String> {
        let term = self.terms.get(index).cloned().filter(|term| self.sorts.has_base_sort(term, sort));
        term.ok_or_else(|| format!("term {index} is no {}", self.syntax[sort].name))
    }

    /// The term at `index`, whose sort is yet to be checked.
    pub fn any(&self, index: usize) -> Result<Term, String> {
        self.terms.get(index).cloned().ok_or_else(|| format!("there is no term {index}"))
    }

    /// Whether any term of the table is opaque.
    pub fn holds_opaque(&self) -> bool {
        self.terms.iter().filter_map(Term::as_name).any(|name| self.syntax.is_opaque(name))
    }

    /// The name at `index`.
    pub fn name(&self, index: usize) -> Result<Name, String> {
        self.terms
            .get(index)
            .and_then(Term::as_name)
            .cloned()
            .ok_or_else(|| format!("term {index} is no name"))
    }
}
