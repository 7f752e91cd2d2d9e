//! The productions that a calculus's notations induce, with those that each dialect adds.

use super::production::{Dialect, Element, Listed, Production, Start};
use crate::calculus::{ATOM, Collection, Derived, Dots, Form, Kind, Piece, Role, SortKind, Syntax};
use crate::notation::precedence::{AND, NOT, OR, POSTFIX, SEQUENCE};
use crate::term::{FormId, SortId, Symbol};

/// The productions of the base sorts `sorts` in `dialect`, with those that are tried last if `is_extended`.
pub fn productions(
    syntax: &Syntax,
    dialect: Dialect,
    sorts: &[SortId],
    is_extended: bool,
) -> Vec<Production> {
    let mut builder = Builder { syntax, dialect, productions: Vec::new() };
    for &sort in sorts {
        builder.sort(sort);
    }
    if matches!(dialect, Dialect::Query | Dialect::Rules) {
        builder.relations();
        builder.contexts();
    }
    if dialect == Dialect::Claims {
        builder.relations();
    }
    if dialect == Dialect::Rules {
        let is_named = |sort: &SortId| matches!(syntax[*sort].derived, None | Some(Derived::Result));
        let named: Vec<SortId> = sorts.iter().copied().filter(is_named).collect();
        builder.substitutions(&named);
        builder.connectives();
        for &sort in &named {
            builder.premises_about(sort, &named);
        }
    }
    if is_extended {
        builder.extend(sorts);
    }
    builder.split_injections();
    builder.productions
}

/// The precedence of a collection with one entry.
const ONE_ENTRY: u8 = SEQUENCE + 1;
/// That of one which is all dots.
const DOTS: u8 = SEQUENCE + 2;

pub(super) fn word(text: &str) -> Element {
    Element::Word(Symbol::new(text))
}

pub(super) fn phrase(start: Start, level: u8) -> Element {
    Element::Phrase(start, level, ATOM)
}

pub(super) fn term(sort: SortId) -> Element {
    phrase(Start::Sort(sort), 0)
}

pub(super) struct Builder<'s> {
    pub syntax: &'s Syntax,
    pub dialect: Dialect,
    pub productions: Vec<Production>,
}

impl Builder<'_> {
    pub(super) fn add(&mut self, head: Start, level: u8, elements: Vec<Element>, builds: Option<Kind>) {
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
        form.items.iter().map(|item| element(item.piece.clone())).collect()
    }

    fn form(&mut self, head: Start, id: FormId) {
        let form = &self.syntax[id];
        if !self.syntax.is_tuple(form) {
            return self.add(head, form.level, self.elements(form), Some(Kind::Form(id)));
        }
        let list = form.fields[0].sort;
        let separator =
            self.syntax.collection(list).and_then(|list| list.separator.clone()).map(Element::Word);
        for (least, most, after) in
            [(0, SEQUENCE, None), (ONE_ENTRY, ONE_ENTRY, separator), (DOTS, DOTS, None)]
        {
            let inside = [Element::Phrase(Start::Sort(list), least, most)].into_iter().chain(after);
            let elements = [word("(")].into_iter().chain(inside).chain([word(")")]).collect();
            self.add(head, form.level, elements, Some(Kind::Form(id)));
        }
    }

    fn sort(&mut self, sort: SortId) {
        let head = Start::Sort(sort);
        let in_rules = self.dialect == Dialect::Rules;
        let is_sequence = self.syntax[sort].derived == Some(Derived::Sequence);
        let mut atoms = match self.dialect {
            // Among terms with dots, `_` is one of them.
            Dialect::Rules if is_sequence && self.has_bare_entries(sort) => Vec::new(),
            Dialect::Rules if is_sequence => vec![Element::Wild(sort)],
            Dialect::Rules => vec![Element::Meta(sort), Element::Wild(sort)],
            Dialect::Query => vec![Element::Placeholder(sort)],
            Dialect::Goals | Dialect::Claims => vec![Element::Abbreviation(sort)],
            Dialect::Terms => Vec::new(),
        };
        match &self.syntax[sort].kind {
            SortKind::Name if in_rules => {
                for (name, ..) in self.syntax.constants.iter().filter(|(_, own, _)| *own == sort) {
                    self.add(
                        head,
                        ATOM,
                        vec![Element::Word(name.clone())],
                        Some(Kind::Name(name.clone(), sort)),
                    );
                }
            }
            SortKind::Name => atoms = vec![Element::Name(sort)],
            SortKind::Int => atoms.push(Element::Int),
            SortKind::Text => atoms.push(Element::Text),
            SortKind::Collection(collection) => self.collection(sort, collection),
            _ => {
                for &form in &self.syntax[sort].forms {
                    self.form(head, form);
                }
            }
        }
        for atom in atoms {
            self.add(head, ATOM, vec![atom], None);
        }
        let groups = match self.syntax[sort].kind {
            SortKind::Name => false,
            SortKind::Tree => true,
            _ => in_rules && !is_sequence,
        };
        if groups {
            self.add(head, ATOM, vec![word("("), term(sort), word(")")], None);
        }
    }

    fn has_bare_entries(&self, sort: SortId) -> bool {
        self.syntax.collection(sort).is_some_and(|list| self.syntax[list.entry].items.len() == 1)
    }

    fn collection(&mut self, sort: SortId, collection: &Collection) {
        let (head, items) = (Start::Sort(sort), || Some(Kind::Items(sort)));
        self.form(Start::Entry(sort), collection.entry);
        self.add(head, ONE_ENTRY, vec![phrase(Start::Entry(sort), 0)], items());
        if self.dialect == Dialect::Rules && !self.syntax.indices.is_empty() {
            // What dots stand between is entries, or whole collections to join, as in `G1, ..., Gn`.
            let whole = self.syntax[sort].derived.is_none().then(|| phrase(head, DOTS + 1));
            for end in [phrase(Start::Entry(sort), 0)].into_iter().chain(whole) {
                let separator = collection.separator.clone().map(Element::Word);
                let dots = [Some(end.clone()), separator.clone(), Some(word("...")), separator, Some(end)];
                self.add(
                    head,
                    DOTS,
                    dots.into_iter().flatten().collect(),
                    Some(Kind::Dots(Dots::Entries(sort))),
                );
            }
        }
        let mut sequence = vec![phrase(head, SEQUENCE)];
        if let Some(separator) = collection.separator.clone() {
            sequence.push(Element::Word(separator));
        }
        sequence.push(phrase(head, SEQUENCE + 1));
        self.add(head, SEQUENCE, sequence, items());
        match collection.empty.clone() {
            Some(empty) => {
                self.add(head, ATOM, vec![Element::Word(empty)], items());
                let nothing =
                    if self.syntax[sort].index.is_some() { Vec::new() } else { vec![Element::AfterBracket] };
                self.add(head, 0, nothing, items());
            }
            None => self.add(head, 0, Vec::new(), items()),
        }
        let entry = &self.syntax[collection.entry];
        if matches!(self.dialect, Dialect::Goals | Dialect::Claims)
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
            let (&SortKind::Context { hole }, None) = (&self.syntax[sort].kind, self.syntax[sort].derived)
            else {
                continue;
            };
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
        if !self.syntax.indices.is_empty() {
            let (dots, premises) = (Start::Listed(Listed::Premises), || Some(Kind::Premises));
            self.add(dots, ATOM, vec![premise(0), word("..."), premise(0)], Some(Kind::Dots(Dots::Premises)));
            self.add(Start::Premises, ATOM, vec![phrase(dots, 0)], premises());
            self.add(
                Start::Premises,
                ATOM,
                vec![phrase(Start::Premises, 0), Element::Gap, phrase(dots, 0)],
                premises(),
            );
            let for_all = vec![word("for"), word("all"), Element::Index, word("."), premise(0)];
            self.add(Start::Premise, 0, for_all, Some(Kind::ForAllIndex));
        }
        self.add(Start::Premise, ATOM, vec![word("("), premise(0), word(")")], None);
        self.add(Start::Premise, OR, vec![premise(OR), word("or"), premise(OR + 1)], Some(Kind::Or));
        self.add(Start::Premise, AND, vec![premise(AND), word("and"), premise(AND + 1)], Some(Kind::And));
        self.add(Start::Premise, NOT, vec![word("not"), premise(NOT)], Some(Kind::Not));
    }

    fn premises_about(&mut self, sort: SortId, sorts: &[SortId]) {
        let syntax = self.syntax;
        let mut premise = |elements, kind| self.add(Start::Premise, ATOM, elements, Some(kind));
        let within = |element: Element, holds: bool, part: &str, whole: SortId| {
            let mut elements = vec![element];
            if !holds {
                elements.push(word("not"));
            }
            elements.extend([word("in"), word(part), word("("), term(whole), word(")")]);
            elements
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
                premise(within(key.clone(), holds, "dom", sort), Kind::HasKey(holds));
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
                    self.add(Start::Premise, 0, elements.clone(), kind.clone());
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
            match (production.builds.clone(), &production.elements[..]) {
                (Some(Kind::Form(form)), &[Element::Phrase(inner @ Start::Sort(sort), ..)])
                    if self.syntax[form].is_injection() && self.syntax[sort].kind == SortKind::Tree =>
                {
                    for &level in &levels {
                        self.add(
                            production.head,
                            level,
                            vec![Element::Phrase(inner, level, level)],
                            production.builds.clone(),
                        );
                    }
                }
                _ => self.productions.push(production),
            }
        }
    }
}
