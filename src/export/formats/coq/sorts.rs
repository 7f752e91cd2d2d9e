//! The types of a calculus. A sort of trees is an inductive type, and a collection is a list. An entry is its one field,
//! or else has an inductive type too.

use super::names::{Names, applied, bare, commented, identifier, symbol_word};
use super::traversals::Family;
use crate::calculus::{Derived, Field, FormOrigin, SortKind, Syntax, reachable_from};
use crate::source::Diagnostic;
use crate::term::{FormId, SortId};
use petgraph::graphmap::DiGraphMap;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// A constructor of an inductive type.
pub struct Constructor {
    pub name: String,
    /// `None` for the hole.
    pub form: Option<FormId>,
}

/// The syntax of a calculus in Coq. An inductive type goes by its sort, or by the collection of its entries.
pub struct Sorts<'c> {
    pub syntax: &'c Syntax,
    pub names: RefCell<Names>,
    /// The inductive types, in groups that need each other and none that comes later.
    pub groups: Vec<Vec<SortId>>,
    /// The functions over terms that some rule has used.
    pub families: RefCell<BTreeSet<Family>>,
    types: BTreeMap<SortId, String>,
    aliases: BTreeMap<SortId, String>,
    constructors: BTreeMap<SortId, Vec<Constructor>>,
    within: BTreeMap<SortId, BTreeSet<SortId>>,
    /// The sorts of the names that something binds.
    bound: BTreeSet<SortId>,
    functions: RefCell<BTreeMap<String, String>>,
}

/// The base sorts of the parts that a term of `sort` can have. The name of a binder is no part.
fn sorts_held(syntax: &Syntax, sort: SortId) -> BTreeSet<SortId> {
    reachable_from([sort], |sort, next| {
        let forms = syntax[sort].forms.iter().copied().chain(syntax.collection(sort).map(|it| it.entry));
        let forms = forms.map(|form| syntax.open_forms.get(&form).copied().unwrap_or(form));
        next.extend(
            forms.flat_map(|form| syntax[form].subterm_fields()).map(|(_, field)| syntax.base(field.sort)),
        );
    })
}

impl<'c> Sorts<'c> {
    pub fn new(syntax: &'c Syntax, names: Names) -> Result<Sorts<'c>, Diagnostic> {
        let binders =
            syntax.forms.iter().flat_map(|form| &form.fields).filter(|it| it.is_binder || it.names.is_some());
        let bases = Vec::from_iter(syntax.sort_ids().filter(|&sort| syntax.base(sort) == sort));
        let mut sorts = Sorts {
            syntax,
            names: RefCell::new(names),
            groups: Vec::new(),
            families: RefCell::default(),
            types: BTreeMap::new(),
            aliases: BTreeMap::new(),
            constructors: BTreeMap::new(),
            within: bases.iter().map(|&sort| (sort, sorts_held(syntax, sort))).collect(),
            bound: binders.map(|field| syntax.bound_sort(field)).collect(),
            functions: RefCell::default(),
        };
        for context in &syntax.sorts {
            if matches!(context.kind, SortKind::Context { hole } if syntax[syntax.base(hole)].kind != SortKind::Tree)
            {
                return Err(context
                    .place
                    .error(format!("Coq cannot be given {}, whose hole is no tree", context.name)));
            }
        }
        for &sort in &bases {
            let (own, names) = (&syntax[sort], sorts.names.get_mut());
            if own.kind == SortKind::Tree {
                sorts.types.insert(sort, names.global(own.name.as_str()));
            } else if own.derived.is_none() {
                sorts.aliases.insert(sort, names.global(own.name.as_str()));
            }
            if sorts.has_entry_type(sort) {
                let name = sorts.function(format!("{}_entry", sorts.stem(sort)));
                sorts.types.insert(sort, name);
            }
        }
        let mut graph = DiGraphMap::<SortId, ()>::new();
        for &sort in Vec::from_iter(sorts.types.keys()).into_iter().rev() {
            graph.add_node(sort);
            let constructors = sorts.make_constructors(sort);
            let fields =
                constructors.iter().filter_map(|it| it.form).flat_map(|form| syntax[form].subterm_fields());
            graph.extend(fields.filter_map(|(_, field)| Some((sort, sorts.inductive_in(field.sort)?))));
            sorts.constructors.insert(sort, constructors);
        }
        sorts.groups = petgraph::algo::tarjan_scc(&graph);
        sorts.groups.iter_mut().for_each(|group| group.sort());
        Ok(sorts)
    }

    /// What the names of functions over `sort` end in.
    pub fn stem(&self, sort: SortId) -> String {
        let own = &self.syntax[self.syntax.base(sort)];
        match own.derived {
            Some(_) => format!("sequence{}", self.syntax.base(sort).0),
            None => identifier(own.name.as_str()),
        }
    }

    /// The identifier of the function that would be called `wanted`.
    pub fn function(&self, wanted: String) -> String {
        let mut functions = self.functions.borrow_mut();
        functions.entry(wanted).or_insert_with_key(|wanted| self.names.borrow_mut().global(wanted)).clone()
    }

    fn has_entry_type(&self, sort: SortId) -> bool {
        let (syntax, Some(collection)) = (self.syntax, self.syntax.collection(sort)) else { return false };
        let is_column = syntax[sort].derived == Some(Derived::Column);
        match &Vec::from_iter(syntax[collection.entry].subterm_fields())[..] {
            [(_, only)] if only.binders.is_empty() && only.names.is_none() => {
                syntax.open_forms.contains_key(&collection.entry)
                    || (!is_column && syntax.collection(only.sort).is_some())
            }
            _ => true,
        }
    }

    /// The one field of the entries of `sort`, if they are just that.
    pub fn bare_entry(&self, sort: SortId) -> Option<&'c Field> {
        let entry =
            self.syntax.collection(sort).filter(|_| !self.types.contains_key(&self.syntax.base(sort)))?.entry;
        self.syntax[entry].subterm_fields().next().map(|(_, field)| field)
    }

    /// The inductive type of the terms of `sort`, or of their entries.
    fn inductive_in(&self, sort: SortId) -> Option<SortId> {
        match self.bare_entry(sort) {
            Some(field) => self.inductive_in(field.sort),
            None => Some(self.syntax.base(sort)).filter(|sort| self.types.contains_key(sort)),
        }
    }

    fn make_constructors(&self, sort: SortId) -> Vec<Constructor> {
        let (syntax, stem) = (self.syntax, self.stem(sort));
        let declared = syntax.collection(sort).map_or(syntax[sort].forms.clone(), |it| vec![it.entry]);
        let twins = declared.iter().filter_map(|form| syntax.open_forms.get(form));
        let mut constructors = Vec::new();
        for &form in declared.iter().chain(twins) {
            let open = if syntax[form].origin == FormOrigin::Declared { "" } else { "_open" };
            let word = if syntax.collection(sort).is_some() {
                "item".to_owned()
            } else {
                self.word_for(form, &declared)
            };
            constructors.push(Constructor {
                name: self.names.borrow_mut().global(&format!("{stem}_{word}{open}")),
                form: Some(form),
            });
        }
        if syntax
            .sorts
            .iter()
            .any(|it| matches!(it.kind, SortKind::Context { hole } if syntax.base(hole) == sort))
        {
            constructors.push(Constructor {
                name: self.names.borrow_mut().global(&format!("{stem}_hole")),
                form: None,
            });
        }
        constructors
    }

    /// What tells the production `id` from the others: its first keyword or symbol, and if need be a sort.
    fn word_for(&self, id: FormId, others: &[FormId]) -> String {
        let first_word = |id: FormId| {
            let form = &self.syntax[id];
            let words = Vec::from_iter(form.words().map(|word| word.as_str()));
            let keyword = words.iter().find(|word| word.chars().any(char::is_alphanumeric));
            let is_bracket = |word: &&str| ["(", ")", "[", "]", "{", "}"].contains(word);
            match (keyword, words.iter().copied().find(|word| !is_bracket(word)).or(words.first().copied())) {
                (Some(keyword), _) => identifier(&format!("x_{keyword}"))[2..].to_owned(),
                (None, Some("-")) if words.contains(&">") => "arrow".to_owned(),
                (None, Some("\\")) if !form.items[0].piece.is_word("\\") => "without".to_owned(),
                (None, Some(symbol)) => symbol_word(symbol).map_or_else(|| identifier(symbol), str::to_owned),
                (None, None) if form.fields.len() == 1 => self.stem(form.fields[0].sort),
                (None, None) => "app".to_owned(),
            }
        };
        let (id, fields) = (self.syntax.declared(id), &self.syntax[id].fields);
        let alike = Vec::from_iter(
            others.iter().filter(|&&other| other != id && first_word(other) == first_word(id)),
        );
        let is_own = |&at: &usize| {
            alike
                .iter()
                .all(|&&it| self.syntax[it].fields.get(at).is_none_or(|it| it.sort != fields[at].sort))
        };
        match (0..fields.len()).find(is_own).filter(|_| !alike.is_empty()) {
            Some(at) => format!("{}_{}", first_word(id), self.stem(fields[at].sort)),
            None => first_word(id),
        }
    }

    /// The constructors of the inductive type of `sort`.
    pub fn constructors(&self, sort: SortId) -> &[Constructor] {
        self.constructors.get(&self.syntax.base(sort)).map_or(&[], Vec::as_slice)
    }

    /// The constructor of `sort` for `form`, or for the hole, on `fields`. An entry may be its one field.
    pub fn construct(&self, sort: SortId, form: Option<FormId>, fields: &[String]) -> String {
        match self.constructors(sort).iter().find(|constructor| constructor.form == form) {
            Some(constructor) => applied(&constructor.name, fields),
            None => fields.concat(),
        }
    }

    /// Whether terms of `sort` can have a part of sort `part`.
    pub fn holds(&self, sort: SortId, part: SortId) -> bool {
        self.within[&self.syntax.base(sort)].contains(&part)
    }

    /// Whether a term of `sort` can have a part of a sort that `fits`.
    pub fn holds_any(&self, sort: SortId, fits: impl Fn(SortId) -> bool) -> bool {
        self.within[&self.syntax.base(sort)].iter().copied().any(fits)
    }

    /// The sorts of the names that can be bound in or around a term of `sort`.
    pub fn bound_in(&self, sort: SortId) -> Vec<SortId> {
        self.bound.iter().copied().filter(|&names| self.holds(sort, names)).collect()
    }

    /// Whether `sort` is that of the lists which only say how long a sequence is. Such a list is its length.
    pub fn is_length(&self, sort: SortId) -> bool {
        self.bare_entry(sort).is_some_and(|field| self.syntax[field.sort].derived == Some(Derived::Position))
    }

    /// The type of the terms of `sort`.
    pub fn type_of(&self, sort: SortId) -> String {
        self.aliases.get(&self.syntax.base(sort)).cloned().unwrap_or_else(|| self.spelled_out(sort))
    }

    /// The same without the name of a collection, which is declared after the type of its entries.
    fn spelled_out(&self, sort: SortId) -> String {
        let sort = self.syntax.base(sort);
        match &self.syntax[sort].kind {
            _ if self.is_length(sort) || self.syntax[sort].derived == Some(Derived::Position) => {
                "nat".to_owned()
            }
            SortKind::Collection(_) => {
                let entry = self.bare_entry(sort).map(|field| self.spelled_out(field.sort));
                applied("list", &[entry.unwrap_or_else(|| self.inductive(sort).to_owned())])
            }
            SortKind::Tree => self.inductive(sort).to_owned(),
            _ => self.aliases[&sort].clone(),
        }
    }

    /// The name of the inductive type of `sort`, or of its entries.
    pub fn inductive(&self, sort: SortId) -> &str {
        &self.types[&self.syntax.base(sort)]
    }

    /// The collections that have names, and whose entries lead to a type of `group`; with `None`, to no inductive type.
    pub fn collections_of(&self, group: Option<&[SortId]>) -> Vec<SortId> {
        let is_own = |sort: SortId| {
            self.inductive_in(sort)
                .map(|it| group.is_some_and(|all| all.contains(&it)))
                .unwrap_or(group.is_none())
        };
        self.aliases
            .keys()
            .copied()
            .filter(|&sort| self.syntax.collection(sort).is_some() && is_own(sort))
            .collect()
    }

    /// Writes the types.
    pub fn write_types(&self, out: &mut String) {
        let alias = |out: &mut String, sort: SortId, meaning: &str| {
            let _ = writeln!(out, "Notation {} := {meaning} (only parsing).", self.aliases[&sort]);
        };
        for &sort in self.aliases.keys() {
            match self.syntax[sort].kind {
                SortKind::Name => alias(out, sort, "name"),
                SortKind::Int => alias(out, sort, "Z"),
                SortKind::Text => alias(out, sort, "string"),
                _ => {}
            }
        }
        for group in [None].into_iter().chain(self.groups.iter().map(|group| Some(&group[..]))) {
            for (index, &sort) in group.unwrap_or_default().iter().enumerate() {
                let _ = write!(
                    out,
                    "\n{} {} : Set :=",
                    if index == 0 { "Inductive" } else { "with" },
                    self.inductive(sort)
                );
                for constructor in self.constructors(sort) {
                    self.write_constructor(out, constructor);
                }
            }
            *out += if group.is_some() { ".\n" } else { "" };
            for sort in self.collections_of(group) {
                alias(out, sort, &self.spelled_out(sort));
            }
        }
    }

    fn write_constructor(&self, out: &mut String, Constructor { name, form }: &Constructor) {
        let Some(form) = form.map(|form| &self.syntax[form]) else {
            let _ = write!(out, "\n(* Only contexts have this. *)\n| {name}");
            return;
        };
        let bound = form.fields.iter().flat_map(|field| {
            field
                .binders
                .iter()
                .map(|&binder| format!(", {} bound in {}", form.fields[binder].name, field.name))
        });
        let open = if form.origin == FormOrigin::Declared { "" } else { ", on the way to a hole" };
        let _ = write!(
            out,
            "\n(* {} *)\n| {name}",
            commented(&format!("{}{}{open}", form.text(), bound.collect::<String>()))
        );
        let mut taken = Vec::new();
        for (_, field) in form.subterm_fields() {
            taken.push(self.names.borrow().local(field.name.as_str(), &taken));
            let _ = write!(out, " ({} : {})", taken[taken.len() - 1], bare(&self.spelled_out(field.sort)));
        }
    }
}
