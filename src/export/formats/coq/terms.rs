//! Closed terms as Coq has them: with indices for each sort of names, and with collections in Coq's order.

use super::names::{applied, list, string};
use super::partial::entries_of;
use super::sorts::Sorts;
use crate::calculus::{Derived, Role, SortKind};
use crate::term::{FormId, Name, SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

/// A term of this many nodes gets a name, where names are allowed.
const NAMED_SIZE: usize = 6;

/// A term with its code, which is its tag and the codes of its parts.
struct Value {
    tag: i64,
    parts: Vec<Rc<Value>>,
    shape: Shape,
    size: usize,
}

enum Shape {
    /// Its text; the parts are only those of its code.
    Leaf(String),
    Constructor(String),
    List,
    /// Any term.
    Gap,
}

impl Value {
    fn new(tag: i64, parts: Vec<Rc<Value>>, shape: Shape) -> Rc<Value> {
        let inner = parts.iter().fold(0usize, |size, part| size.saturating_add(part.size));
        Rc::new(Value {
            tag,
            size: if matches!(shape, Shape::Leaf(_)) { 1 } else { inner.saturating_add(1) },
            parts,
            shape,
        })
    }

    fn leaf(tag: i64, parts: impl IntoIterator<Item = Rc<Value>>, text: String) -> Rc<Value> {
        Value::new(tag, parts.into_iter().collect(), Shape::Leaf(text))
    }

    fn number(number: impl TryInto<i64>) -> Rc<Value> {
        Value::leaf(number.try_into().unwrap_or_default(), [], String::new())
    }

    fn text(text: &str) -> Rc<Value> {
        Value::leaf(0, text.bytes().map(Value::number), string(text))
    }

    fn bound(depth: usize, position: usize) -> Rc<Value> {
        Value::leaf(2, [depth, position].map(Value::number), format!("(Bound {depth} {position})"))
    }

    /// As `compare_codes` does.
    fn compare(&self, other: &Value) -> Ordering {
        let mut parts =
            self.parts.iter().zip(&other.parts).map(|(own, other)| with_stack(|| own.compare(other)));
        let by_parts =
            || parts.find(|order| order.is_ne()).unwrap_or(self.parts.len().cmp(&other.parts.len()));
        self.tag.cmp(&other.tag).then_with(by_parts)
    }
}

impl Drop for Value {
    fn drop(&mut self) {
        with_stack(|| self.parts.clear());
    }
}

/// Writes the terms of one theorem.
pub struct Terms<'s> {
    sorts: &'s Sorts<'s>,
    /// The variable for each opaque term.
    pub variables: BTreeMap<Name, String>,
    /// The binders around the part at hand, outermost first: the sort of each, and how many names it has.
    scope: Vec<(SortId, usize)>,
    values: FxHashMap<(Term, SortId), Rc<Value>>,
    /// The text of each value so far, with names for its large parts.
    texts: FxHashMap<*const Value, (Rc<Value>, String)>,
    names: FxHashMap<String, String>,
    /// The definitions of those names.
    pub definitions: String,
    /// How many gaps have been written, as `e1`, `e2` and so on.
    pub gaps: usize,
}

impl<'s> Terms<'s> {
    pub fn new(sorts: &'s Sorts<'s>) -> Terms<'s> {
        let (variables, values, texts, names) = Default::default();
        Terms {
            sorts,
            variables,
            scope: Vec::new(),
            values,
            texts,
            names,
            definitions: String::new(),
            gaps: 0,
        }
    }

    /// `term`, which has `sort`, written out.
    pub fn in_full(&mut self, term: &Term, sort: SortId) -> String {
        let value = self.value(term, sort);
        self.text(&value, false)
    }

    /// The same with names for its large parts, as the body of `binders`: names, outermost first.
    pub fn shared(&mut self, term: &Term, sort: SortId, binders: &[&Name]) -> String {
        let closed = binders.iter().rfold(term.clone(), |body, name| Term::bind(name, &body));
        self.scope = binders.iter().map(|name| (name.sort, 1)).collect();
        let value = self.value(binders.iter().fold(&closed, |bound, _| &bound.kids()[0]), sort);
        self.scope.clear();
        self.text(&value, true)
    }

    /// The positions of the entries of `collection`, which has `sort`, in the order in which Coq has them.
    pub fn order(&mut self, collection: &Term, sort: SortId) -> Vec<usize> {
        self.entries(collection, sort).into_iter().map(|(position, _)| position).collect()
    }

    fn entries(&mut self, collection: &Term, sort: SortId) -> Vec<(usize, Rc<Value>)> {
        let mut entries =
            Vec::from_iter(collection.entries().map(|entry| self.value(entry, sort)).enumerate());
        if self.sorts.is_sorted(sort) {
            // The key is the first part, and no two are equal.
            entries.sort_by(|(_, first), (_, second)| first.compare(second));
        }
        entries
    }

    fn value(&mut self, term: &Term, sort: SortId) -> Rc<Value> {
        let key = (term.clone(), self.sorts.syntax.base(sort));
        if let Some(known) = self.values.get(&key) {
            return known.clone();
        }
        let value = with_stack(|| self.new_value(term, key.1));
        if term.is_locally_closed() {
            self.values.insert(key, value.clone());
        }
        value
    }

    fn new_value(&mut self, term: &Term, sort: SortId) -> Rc<Value> {
        let (sorts, own) = (self.sorts, &self.sorts.syntax[sort]);
        if let Some(form) = term.form() {
            return self.production(term, form);
        }
        match (term, &own.kind) {
            (Term::Unknown(_), _) => Value::new(0, Vec::new(), Shape::Gap),
            _ if entries_of(term).is_none() => Value::new(
                0,
                term.kids().iter().map(|kid| self.value(kid, sort)).collect(),
                Shape::Constructor("cons".to_owned()),
            ),
            (Term::Hole, _) => Value::leaf(sorts.tag(sort, None), [], sorts.construct(sort, None, &[])),
            (Term::Name(name), SortKind::Name) if name.id == 0 => Value::leaf(
                0,
                [Value::text(name.text.as_str())],
                applied("Written", &[string(name.text.as_str())]).replace("\"%string)", "\")"),
            ),
            (Term::Name(name), SortKind::Name) => {
                Value::leaf(1, [Value::number(name.id)], format!("(Fresh {})", name.id))
            }
            (Term::Name(name), _) => {
                Value::leaf(0, [], self.variables.get(name).cloned().unwrap_or("_".to_owned()))
            }
            (Term::Bound(index), _) => {
                let (mut index, mut depth) = (*index as usize, 0);
                for &(names, count) in self.scope.iter().rev() {
                    if index < count {
                        return Value::bound(depth, count - 1 - index);
                    }
                    (index, depth) = (index - count, depth + usize::from(names == sort));
                }
                Value::bound(depth + index, 0)
            }
            (_, SortKind::Name) => Value::bound(0, term.as_position().unwrap_or_default()),
            (Term::Int(value), _) if own.derived == Some(Derived::Position) => {
                Value::leaf(*value, [], value.to_string())
            }
            (Term::Int(value), _) if *value < 0 => Value::leaf(*value, [], format!("(({value})%Z)")),
            (Term::Int(value), _) => Value::leaf(*value, [], format!("{value}%Z")),
            (_, SortKind::Text) => Value::text(&term.chars().collect::<String>()),
            _ if sorts.is_length(sort) => Value::leaf(0, [], term.entries().count().to_string()),
            (_, SortKind::Collection(_)) => Value::new(
                0,
                self.entries(term, sort).into_iter().map(|(_, entry)| entry).collect(),
                Shape::List,
            ),
            // An abstract term with no arguments is a list of its name.
            _ => match sorts.syntax.as_open(term) {
                Some((name, _)) => self.new_value(&Term::Name(name.clone()), sort),
                None => Value::leaf(0, [], "_".to_owned()),
            },
        }
    }

    fn production(&mut self, term: &Term, id: FormId) -> Rc<Value> {
        let (sorts, form) = (self.sorts, &self.sorts.syntax[id]);
        let (Role::Production(sort) | Role::Entry(sort)) = form.role else {
            unreachable!("a term has only productions")
        };
        let node = |parts| {
            Value::new(
                sorts.tag(sort, Some(id)),
                parts,
                Shape::Constructor(sorts.construct(sort, Some(id), &[])),
            )
        };
        if let Some(laws) = &form.laws {
            let mut operands =
                Vec::from_iter(laws.operands(term).into_iter().map(|operand| self.value(operand, sort)));
            if laws.is_commutative {
                operands.sort_by(|first, second| first.compare(second));
            }
            let whole = match laws.groups_left {
                true => operands.into_iter().reduce(|left, right| node(vec![left, right])),
                false => operands.into_iter().rev().reduce(|right, left| node(vec![left, right])),
            };
            return whole.unwrap_or_else(|| node(Vec::new()));
        }
        let mut parts = Vec::new();
        for ((_, field), mut kid) in form.subterm_fields().zip(term.kids()) {
            let depth = self.scope.len();
            for binder in field.binders.iter().map(|&binder| &form.fields[binder]) {
                let group =
                    binder.names.and_then(|_| kid.as_group()).map(|(hints, body)| (hints.len(), body));
                let (count, body) = group.unwrap_or((1, kid.key()));
                self.scope.push((sorts.syntax.bound_sort(binder), count));
                kid = body;
            }
            parts.push(self.value(kid, field.sort));
            self.scope.truncate(depth);
        }
        if sorts.constructors(sort).is_empty() && parts.len() == 1 { parts.remove(0) } else { node(parts) }
    }

    fn text(&mut self, value: &Rc<Value>, shares: bool) -> String {
        if let Some((_, known)) = self.texts.get(&Rc::as_ptr(value)).filter(|_| shares) {
            return known.clone();
        }
        let mut parts =
            || Vec::from_iter(value.parts.iter().map(|part| with_stack(|| self.text(part, shares))));
        let mut text = match &value.shape {
            Shape::Leaf(text) => return text.clone(),
            Shape::Constructor(name) => applied(name, &parts()),
            Shape::List => list(&parts()),
            Shape::Gap => {
                self.gaps += 1;
                format!("e{}", self.gaps)
            }
        };
        if shares && value.size >= NAMED_SIZE {
            let name = format!("term{}", self.names.len() + 1);
            text = self
                .names
                .entry(text)
                .or_insert_with_key(|text| {
                    let _ = writeln!(self.definitions, "Definition {name} := {}.", super::names::bare(text));
                    name
                })
                .clone();
            self.texts.insert(Rc::as_ptr(value), (value.clone(), text.clone()));
        }
        text
    }
}
