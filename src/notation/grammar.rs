//! The context-free grammar that a calculus's notations induce.

use super::lexer::{Lexicon, is_word_char};
use super::relevance::{Candidates, WordIndex};
use crate::calculus::{ATOM, Collection, Form, Kind, Piece, Role, SortKind, Syntax};
use crate::term::{FormId, SortId, Symbol};
use rustc_hash::FxHashSet;

/// The precedence of `M[V/x]`: tighter than anything a calculus declares.
pub const POSTFIX: u8 = 105;
/// The precedence of entries written one after another.
pub const SEQUENCE: u8 = 1;
/// The precedence of `or`.
pub const OR: u8 = 10;
/// The precedence of `and`.
pub const AND: u8 = 20;
/// The precedence of `not`.
pub const NOT: u8 = 30;

/// What may be written besides the calculus's own productions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Names: programs and other concrete terms.
    Terms,
    /// Names, abbreviations and bare keys: the items of a goal file.
    Goals,
    /// Names, and a judgment or function call with placeholders for its outputs.
    Query,
    /// Metavariables, function calls, substitution and the built-in premises.
    Rules,
}

/// What a piece of text should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// A term of this sort.
    Sort(SortId),
    /// One entry of this collection sort.
    Entry(SortId),
    /// One judgment or other premise.
    Premise,
    /// Premises side by side.
    Premises,
}

/// One element of the right-hand side of a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Element {
    Word(Symbol),
    /// A phrase whose precedence lies between the two levels.
    Phrase(Start, u8, u8),
    /// A metavariable of this base sort or one of its sub-sorts.
    Meta(SortId),
    /// A metavariable of exactly this context sort.
    Context(SortId),
    Wild(SortId),
    /// In a query, `_` or a metavariable.
    Placeholder(SortId),
    Name(SortId),
    Abbreviation(SortId),
    Int,
    Text,
    /// No text, but only between premises.
    Gap,
    /// No text, but only after an opening bracket.
    AfterBracket,
}

#[derive(Clone, Debug)]
pub(super) struct Production {
    pub head: Start,
    pub level: u8,
    pub elements: Vec<Element>,
    /// The tree it builds from its phrases; `None` hands on the only one.
    pub builds: Option<Kind>,
}

impl Production {
    pub fn words(&self) -> impl Iterator<Item = Symbol> {
        self.elements
            .iter()
            .filter_map(|element| if let Element::Word(word) = element { Some(*word) } else { None })
    }
}

/// A grammar, ready to parse with.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(super) dialect: Dialect,
    pub(super) productions: Vec<Production>,
    pub(super) all: Candidates,
    pub(super) index: WordIndex,
    pub(super) lexicon: Lexicon,
}

pub(super) fn phrase_index(start: Start) -> usize {
    match start {
        Start::Premise => 0,
        Start::Premises => 1,
        Start::Sort(sort) => 2 + 2 * sort.0 as usize,
        Start::Entry(sort) => 3 + 2 * sort.0 as usize,
    }
}

fn word(text: &str) -> Element {
    Element::Word(Symbol::new(text))
}

fn phrase(start: Start, level: u8) -> Element {
    Element::Phrase(start, level, ATOM)
}

fn term(sort: SortId) -> Element {
    phrase(Start::Sort(sort), 0)
}

impl Grammar {
    /// The grammar of everything in `dialect`.
    pub fn new(syntax: &Syntax, dialect: Dialect) -> Grammar {
        Grammar::of_sorts(
            syntax,
            dialect,
            syntax.sort_ids().filter(|&sort| syntax.base(sort) == sort).collect(),
        )
    }

    /// The grammar of `sort` alone. Keywords of unrelated sorts are ordinary names in it.
    pub fn for_sort(syntax: &Syntax, dialect: Dialect, sort: SortId) -> Grammar {
        Grammar::of_sorts(syntax, dialect, syntax.sorts_within(sort))
    }

    /// This grammar, in which a word that only judgments and functions use may also be a name.
    pub(super) fn with_soft_keywords(mut self) -> Grammar {
        let of_terms = self.productions.iter().filter(|production| production.head != Start::Premise);
        let kept: FxHashSet<Symbol> = of_terms.flat_map(Production::words).collect();
        self.lexicon.reserved.retain(|word| kept.contains(word) || !word.as_str().chars().all(is_word_char));
        self
    }

    fn of_sorts(syntax: &Syntax, dialect: Dialect, sorts: Vec<SortId>) -> Grammar {
        let mut builder = Builder { syntax, dialect, productions: Vec::new() };
        for &sort in &sorts {
            builder.sort(sort);
        }
        if matches!(dialect, Dialect::Query | Dialect::Rules) {
            builder.relations();
            builder.contexts();
        }
        if dialect == Dialect::Rules {
            builder.substitutions(&sorts);
            builder.connectives();
            sorts.iter().for_each(|&sort| builder.premises_about(sort, &sorts));
        }
        builder.split_injections();
        let productions = builder.productions;
        let all = Candidates::all(&productions, 2 + 2 * syntax.sorts.len());
        let reserved = productions.iter().flat_map(Production::words).collect();
        let has = |kind| sorts.iter().any(|&sort| syntax[sort].kind == kind);
        let mut lexicon = Lexicon::new(reserved, &syntax.spellings, has(SortKind::Int));
        lexicon.has_strings = has(SortKind::Text);
        Grammar { dialect, index: WordIndex::new(&productions), productions, all, lexicon }
    }
}

struct Builder<'s> {
    syntax: &'s Syntax,
    dialect: Dialect,
    productions: Vec<Production>,
}

impl Builder<'_> {
    fn add(&mut self, head: Start, level: u8, elements: Vec<Element>, builds: Option<Kind>) {
        self.productions.push(Production { head, level, elements, builds });
    }

    fn elements(&self, form: &Form) -> Vec<Element> {
        let element = |piece| match piece {
            Piece::Word(word) => Element::Word(word),
            Piece::Field(index) => {
                let field = &form.fields[index];
                phrase(Start::Sort(self.syntax.base(field.sort)), field.level)
            }
        };
        form.items.iter().map(|item| element(item.piece)).collect()
    }

    fn form(&mut self, head: Start, id: FormId) {
        let form = &self.syntax[id];
        self.add(head, form.level, self.elements(form), Some(Kind::Form(id)));
    }

    fn sort(&mut self, sort: SortId) {
        let head = Start::Sort(sort);
        let in_rules = self.dialect == Dialect::Rules;
        let mut atoms = match self.dialect {
            Dialect::Rules => vec![Element::Meta(sort), Element::Wild(sort)],
            Dialect::Query => vec![Element::Placeholder(sort)],
            Dialect::Goals => vec![Element::Abbreviation(sort)],
            Dialect::Terms => Vec::new(),
        };
        match &self.syntax[sort].kind {
            SortKind::Name if in_rules => {
                for &(name, ..) in self.syntax.constants.iter().filter(|(_, own, _)| *own == sort) {
                    self.add(head, ATOM, vec![Element::Word(name)], Some(Kind::Name(name, sort)));
                }
            }
            SortKind::Name => atoms = vec![Element::Name(sort)],
            SortKind::Int => atoms.push(Element::Int),
            SortKind::Text => atoms.push(Element::Text),
            SortKind::Collection(collection) => self.collection(sort, collection),
            _ => self.syntax[sort].forms.iter().for_each(|&form| self.form(head, form)),
        }
        for atom in atoms {
            self.add(head, ATOM, vec![atom], None);
        }
        let groups = match self.syntax[sort].kind {
            SortKind::Name => false,
            SortKind::Tree => true,
            _ => in_rules,
        };
        if groups {
            self.add(head, ATOM, vec![word("("), term(sort), word(")")], None);
        }
    }

    fn collection(&mut self, sort: SortId, collection: &Collection) {
        let (head, items) = (Start::Sort(sort), Some(Kind::Items(sort)));
        self.form(Start::Entry(sort), collection.entry);
        self.add(head, SEQUENCE + 1, vec![phrase(Start::Entry(sort), 0)], items);
        let mut sequence = vec![phrase(head, SEQUENCE)];
        sequence.extend(collection.separator.map(Element::Word));
        sequence.push(phrase(head, SEQUENCE + 1));
        self.add(head, SEQUENCE, sequence, items);
        match collection.empty {
            Some(empty) => {
                self.add(head, ATOM, vec![Element::Word(empty)], items);
                self.add(head, 0, vec![Element::AfterBracket], items);
            }
            None => self.add(head, 0, Vec::new(), items),
        }
        let entry = &self.syntax[collection.entry];
        if self.dialect == Dialect::Goals
            && collection.keyed
            && entry.items.len() > 1
            && entry.items[0].piece == Piece::Field(0)
        {
            self.add(
                Start::Entry(sort),
                ATOM,
                vec![term(self.syntax.base(entry.fields[0].sort))],
                Some(Kind::Key(sort)),
            );
        }
    }

    fn relations(&mut self) {
        for id in self.syntax.form_ids() {
            match self.syntax[id].role {
                Role::Judgment(_) => self.form(Start::Premise, id),
                Role::Function(_, result) if self.dialect == Dialect::Rules => {
                    self.form(Start::Sort(self.syntax.base(result)), id)
                }
                Role::Function(_, result) => {
                    let mut elements = self.elements(&self.syntax[id]);
                    self.add(Start::Premise, ATOM, elements.clone(), Some(Kind::Form(id)));
                    elements.extend([word("="), term(self.syntax.base(result))]);
                    self.add(Start::Premise, ATOM, elements, Some(Kind::Form(id)));
                }
                _ => {}
            }
        }
    }

    fn contexts(&mut self) {
        for sort in self.syntax.sort_ids() {
            let SortKind::Context { hole } = self.syntax[sort].kind else { continue };
            let hole_word = vec![word("hole")];
            if !self
                .productions
                .iter()
                .any(|known| known.head == Start::Sort(hole) && known.elements == hole_word)
            {
                self.add(Start::Sort(hole), ATOM, hole_word, Some(Kind::Hole));
            }
            if self.dialect == Dialect::Rules {
                let plug = vec![Element::Context(sort), word("["), term(hole), word("]")];
                self.add(Start::Sort(self.syntax.base(sort)), ATOM, plug, Some(Kind::Plug));
            }
        }
    }

    fn substitutions(&mut self, sorts: &[SortId]) {
        for &body in sorts {
            for value in self.syntax.sorts_within(body) {
                for &name in sorts.iter().filter(|&&name| self.syntax[name].kind == SortKind::Name) {
                    let Some(variable) = self.syntax.variable_form(value, name) else { continue };
                    let head = Start::Sort(body);
                    let elements =
                        vec![phrase(head, POSTFIX), word("["), term(value), word("/"), term(name), word("]")];
                    self.add(head, POSTFIX, elements, Some(Kind::Substitute(variable)));
                }
            }
        }
    }

    fn connectives(&mut self) {
        let premise = |level| phrase(Start::Premise, level);
        self.add(Start::Premises, ATOM, vec![premise(0)], Some(Kind::Premises));
        self.add(
            Start::Premises,
            ATOM,
            vec![phrase(Start::Premises, 0), Element::Gap, premise(0)],
            Some(Kind::Premises),
        );
        self.add(Start::Premise, ATOM, vec![word("("), premise(0), word(")")], None);
        self.add(Start::Premise, OR, vec![premise(OR), word("or"), premise(OR + 1)], Some(Kind::Or));
        self.add(Start::Premise, AND, vec![premise(AND), word("and"), premise(AND + 1)], Some(Kind::And));
        self.add(Start::Premise, NOT, vec![word("not"), premise(NOT)], Some(Kind::Not));
    }

    fn premises_about(&mut self, sort: SortId, sorts: &[SortId]) {
        let syntax = self.syntax;
        let mut premise = |elements, kind| self.add(Start::Premise, ATOM, elements, Some(kind));
        let within = |element: Element, holds: bool, part: &str, whole: SortId| {
            let negation = (!holds).then(|| word("not"));
            [element]
                .into_iter()
                .chain(negation)
                .chain([word("in"), word(part), word("("), term(whole), word(")")])
                .collect()
        };
        premise(vec![term(sort), word("="), term(sort)], Kind::Equal);
        premise(vec![term(sort), word("!="), term(sort)], Kind::Differ);
        if syntax[sort].kind == SortKind::Name {
            premise(vec![word("fresh"), Element::Meta(sort)], Kind::Fresh);
        }
        for name in syntax
            .sorts_within(sort)
            .into_iter()
            .filter(|&name| name != sort && syntax[name].kind == SortKind::Name)
        {
            for holds in [true, false] {
                premise(within(Element::Meta(name), holds, "fv", sort), Kind::Free(holds));
            }
        }
        let Some(collection) = syntax.collection(sort) else { return };
        let member = |sort| [phrase(Start::Entry(sort), 0), word("in"), term(sort)];
        premise(member(sort).to_vec(), Kind::Member);
        if collection.keyed {
            let key = term(syntax.base(syntax[collection.entry].fields[0].sort));
            for holds in [true, false] {
                premise(within(key, holds, "dom", sort), Kind::HasKey(holds));
            }
        }
        let partners = sorts.iter().copied().filter(|&other| syntax.collection(other).is_some());
        for partner in partners.map(Some).chain([None]) {
            for filter in [false, true] {
                let mut elements =
                    [word("for"), word("all")].into_iter().chain(member(sort)).collect::<Vec<_>>();
                if filter {
                    elements.extend([word("where"), phrase(Start::Premise, OR)]);
                }
                let kind = Some(Kind::ForAll { filter, paired: partner.is_some() });
                if let Some(partner) = partner {
                    elements.extend([word("with")].into_iter().chain(member(partner)));
                    self.add(Start::Premise, 0, elements.clone(), kind);
                }
                elements.extend([word("."), phrase(Start::Premise, 0)]);
                self.add(Start::Premise, 0, elements, kind);
            }
        }
    }

    /// An injection of trees has the precedence of what it includes: one production a level.
    fn split_injections(&mut self) {
        let mut levels: Vec<u8> = self.productions.iter().map(|production| production.level).collect();
        levels.sort_unstable();
        levels.dedup();
        for production in std::mem::take(&mut self.productions) {
            match (production.builds, &production.elements[..]) {
                (Some(Kind::Form(form)), &[Element::Phrase(inner @ Start::Sort(sort), ..)])
                    if self.syntax[form].is_injection() && self.syntax[sort].kind == SortKind::Tree =>
                {
                    for &level in &levels {
                        self.add(
                            production.head,
                            level,
                            vec![Element::Phrase(inner, level, level)],
                            production.builds,
                        );
                    }
                }
                _ => self.productions.push(production),
            }
        }
    }
}
