//! Productions that could make a calculus's own notation ambiguous. They are tried only on text that has no
//! reading without them.

use super::induce::{Builder, phrase, term, word};
use super::production::{Dialect, Element, Listed, Production, Start};
use crate::calculus::{ATOM, Dots, Kind, SortKind};
use crate::notation::precedence::{OR, POSTFIX, SEQUENCE};
use crate::term::SortId;

/// An abstract term may have this many variables.
pub const MAX_ARGUMENTS: usize = 4;

impl Builder<'_> {
    /// Adds them for the base sorts `sorts`.
    pub(super) fn extend(&mut self, sorts: &[SortId]) {
        self.last_operands();
        if matches!(self.dialect, Dialect::Goals | Dialect::Claims) {
            self.open_terms(sorts);
        }
        if self.dialect != Dialect::Rules {
            // A name that rules mention may be a keyword too, as `this` is beside `this.f = f`.
            let syntax = self.syntax;
            for (name, sort, _) in syntax.constants.iter().filter(|(_, sort, _)| sorts.contains(sort)) {
                if self.productions.iter().any(|production| production.words().any(|word| word == name)) {
                    self.add(
                        Start::Sort(*sort),
                        ATOM,
                        vec![Element::Word(name.clone())],
                        Some(Kind::Name(name.clone(), *sort)),
                    );
                }
            }
            return;
        }
        let declared: Vec<SortId> =
            sorts.iter().copied().filter(|&sort| self.syntax[sort].derived.is_none()).collect();
        self.simultaneous_substitutions(&declared);
        self.quantifiers(&declared);
        self.add(Start::Premise, ATOM, vec![word("fail"), Element::Text], Some(Kind::Fail));
        if !self.syntax.indices.is_empty() {
            let of_terms = declared.iter().filter(|&&sort| self.syntax.collection(sort).is_none());
            let items: Vec<_> = of_terms.map(|&sort| term(sort)).collect();
            self.listed(Listed::Terms, items, SEQUENCE + 1);
            let distinct = vec![word("distinct"), phrase(Start::Listed(Listed::Terms), 0)];
            self.add(Start::Premise, ATOM, distinct, Some(Kind::Distinct));
        }
    }

    /// `for all V, W where Q. P`, with or without the `where`.
    fn quantifiers(&mut self, sorts: &[SortId]) {
        let variables = Start::Listed(Listed::Variables);
        for &sort in sorts {
            self.add(variables, ATOM, vec![Element::Meta(sort)], Some(Kind::Listed));
            self.add(
                variables,
                ATOM,
                vec![phrase(variables, 0), word(","), Element::Meta(sort)],
                Some(Kind::Listed),
            );
        }
        let front = [word("for"), word("all"), phrase(variables, 0)];
        for range in [&[][..], &[word("where"), phrase(Start::Premise, OR)]] {
            let elements = [&front, range, &[word("."), phrase(Start::Premise, 0)]].concat();
            self.add(Start::Premise, 0, elements, Some(Kind::Quantified));
        }
    }

    /// `M[V, W]`, where a goal file has declared `M` abstract.
    fn open_terms(&mut self, sorts: &[SortId]) {
        let syntax = self.syntax;
        for &sort in sorts.iter().filter(|&&sort| syntax.variables_of(sort).is_some()) {
            let argument = syntax.argument_sort(sort);
            let mut elements = vec![Element::Abbreviation(sort), word("["), term(argument)];
            for _ in 0..MAX_ARGUMENTS {
                self.add(Start::Sort(sort), ATOM, [&elements[..], &[word("]")]].concat(), Some(Kind::Plug));
                elements.extend([word(","), term(argument)]);
            }
        }
    }

    /// Lets a form that starts with a word and reaches as far right as it can be the last operand of another, as
    /// in `M \x. N`. The whole then reaches as far.
    fn last_operands(&mut self) {
        let mut added = Vec::new();
        for production in &self.productions {
            let (Start::Sort(sort), [first, .., Element::Phrase(Start::Sort(last), least, ATOM)]) =
                (production.head, &production.elements[..])
            else {
                continue;
            };
            if production.level == 0 && *least == 0 {
                if matches!(first, Element::Word(_)) {
                    added.push(Production { head: Start::Open(sort), level: ATOM, ..production.clone() });
                }
            } else if *least > 0 {
                let mut elements = production.elements.clone();
                *elements.last_mut().expect("it has two") = phrase(Start::Open(*last), *least);
                let open = Production { elements, ..production.clone() };
                added.push(Production { level: 0, ..open.clone() });
                added.push(Production { head: Start::Open(sort), ..open });
            }
        }
        self.productions.extend(added);
    }

    /// Any of `items` between commas, with dots if the calculus has them. One item alone has the level `alone`.
    fn listed(&mut self, listed: Listed, items: Vec<Element>, alone: u8) {
        let head = Start::Listed(listed);
        for item in items {
            self.add(head, alone, vec![item.clone()], Some(Kind::Listed));
            if !self.syntax.indices.is_empty() {
                let dots = vec![item.clone(), word(","), word("..."), word(","), item];
                self.add(head, SEQUENCE + 1, dots, Some(Kind::Dots(Dots::Commas)));
            }
        }
        self.add(
            head,
            SEQUENCE,
            vec![phrase(head, SEQUENCE), word(","), phrase(head, SEQUENCE + 1)],
            Some(Kind::Listed),
        );
    }

    /// `M[V/x, W/y]`, `P[z/y]` and `M[s]`.
    fn simultaneous_substitutions(&mut self, sorts: &[SortId]) {
        let syntax = self.syntax;
        let names = || sorts.iter().copied().filter(|&name| syntax[name].kind == SortKind::Name);
        let (pair, pairs) = (Start::Listed(Listed::Pair), Start::Listed(Listed::Pairs));
        for name in names() {
            for &value in
                sorts.iter().filter(|&&value| value == name || syntax.variable_form(value, name).is_some())
            {
                self.add(pair, ATOM, vec![term(value), word("/"), term(name)], Some(Kind::Replacement));
            }
        }
        self.listed(Listed::Pairs, vec![phrase(pair, 0)], SEQUENCE + 2);
        for &body in sorts.iter().filter(|&&body| !syntax[body].kind.is_token()) {
            let (head, within) = (Start::Sort(body), syntax.sorts_within(body));
            let mut after_body = |inside: Vec<Element>, kind| {
                let elements = [vec![phrase(head, POSTFIX), word("[")], inside, vec![word("]")]].concat();
                self.add(head, POSTFIX, elements, Some(kind));
            };
            // One `V/x` alone is in every grammar.
            after_body(vec![Element::Phrase(pairs, SEQUENCE, SEQUENCE + 1)], Kind::SubstituteAll);
            for name in names().filter(|name| within.contains(name)) {
                if within.iter().all(|&value| syntax.variable_form(value, name).is_none()) {
                    after_body(vec![term(name), word("/"), term(name)], Kind::Rename);
                }
            }
            for &map in sorts {
                let Some(entry) = syntax.collection(map).filter(|it| it.keyed).map(|it| &syntax[it.entry])
                else {
                    continue;
                };
                let [key, value] = &entry.fields[..] else { continue };
                let (key, value) = (syntax.base(key.sort), syntax.base(value.sort));
                let variable = syntax.variable_form(value, key);
                if syntax[key].kind == SortKind::Name
                    && within.contains(&value)
                    && (variable.is_some() || key == value)
                {
                    after_body(vec![term(map)], Kind::SubstituteBy(variable));
                }
            }
        }
    }
}
