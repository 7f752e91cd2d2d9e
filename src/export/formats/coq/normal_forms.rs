//! What keeps equal terms the same term: the order of maps and multisets, and the normal form under laws. A type also
//! has terms that no term of the calculus is, and the predicates `wf_…` leave those out.

use super::names::{applied, bare, parts};
use super::sorts::Sorts;
use super::terms::Terms;
use super::traversals::Family;
use crate::calculus::{Form, Joint, Names, SortKind};
use crate::term::{FormId, SortId};
use std::fmt::Write;

impl Sorts<'_> {
    /// The sort of the keys of `sort`, if it is a map whose entries have a field.
    pub fn key_sort(&self, sort: SortId) -> Option<SortId> {
        let entry = self.syntax.collection(sort).filter(|collection| collection.keyed)?.entry;
        self.syntax[entry].subterm_fields().next().map(|(_, field)| field.sort)
    }

    /// Whether the entries of `sort` are kept sorted.
    pub fn is_sorted(&self, sort: SortId) -> bool {
        self.syntax.collection(sort).is_some_and(|it| it.keyed || it.joint == Some(Joint::Multiset))
    }

    /// The function that gives the code by which an entry of `sort` is sorted.
    pub fn key(&self, sort: SortId) -> String {
        self.function(format!("key_{}", self.stem(sort)))
    }

    /// The function that lists the keys of a map of `sort`.
    pub fn domain(&self, sort: SortId) -> String {
        self.function(format!("dom_{}", self.stem(sort)))
    }

    /// The collection of `sort` that has the entries of `list`.
    pub fn collected(&self, sort: SortId, list: &str) -> String {
        match self.syntax.collection(sort).filter(|_| self.is_sorted(sort)) {
            Some(it) => {
                applied(if it.keyed { "map_of" } else { "multiset_of" }, &[self.key(sort), list.to_owned()])
            }
            None => list.to_owned(),
        }
    }

    /// The function that applies the production `form`, which has laws, and gives the normal form.
    pub fn join(&self, form: FormId) -> String {
        self.function(format!("join_{}", self.construct(self.syntax[form].fields[0].sort, Some(form), &[])))
    }

    /// The function that takes an entry of `sort` to what `pick` makes of its fields.
    pub fn projection(&self, sort: SortId, pick: impl Fn(&[String]) -> String) -> String {
        let case = |form: FormId| {
            let fields = parts(self.syntax[form].subterm_fields().count());
            format!("{} => {}", bare(&self.construct(sort, Some(form), &fields)), pick(&fields))
        };
        match self.bare_entry(sort) {
            Some(_) => format!("(fun e => {})", pick(&["e".to_owned()])),
            None => {
                let cases = Vec::from_iter(self.constructors(sort).iter().filter_map(|it| it.form).map(case));
                format!("(fun e => match e with {} end)", cases.join(" | "))
            }
        }
    }

    fn lawful_forms(&self) -> impl Iterator<Item = FormId> {
        self.syntax.form_ids().filter(|&form| self.syntax[form].laws.is_some())
    }

    /// Writes the codes, keys and domains, and the functions for productions with laws.
    pub fn write_orders(&self, out: &mut String) {
        let sorted = Vec::from_iter(
            self.syntax.sort_ids().filter(|&it| self.syntax.base(it) == it && self.is_sorted(it)),
        );
        let lawful = self.lawful_forms().map(|form| self.syntax[form].fields[0].sort);
        let coded =
            Vec::from_iter(sorted.iter().map(|&sort| self.key_sort(sort).unwrap_or(sort)).chain(lawful));
        self.write_family(out, &Family::Code, &|sort| coded.iter().any(|&whole| self.holds(whole, sort)));
        for sort in sorted {
            let (own, entry) = (self.type_of(sort), self.entry_type(sort));
            let key = match self.key_sort(sort) {
                Some(key) => {
                    self.projection(sort, |fields| self.unfolded(&Family::Code, &[], key, &fields[0]))
                }
                None => format!("(fun e => {})", self.on_entry(&Family::Code, &[], sort, "e")),
            };
            let _ = writeln!(out, "\nDefinition {} : {entry} -> code := {}.", self.key(sort), bare(&key));
            if self.key_sort(sort).is_some() {
                let keys = self.projection(sort, |fields| fields[0].clone());
                let _ =
                    writeln!(out, "Definition {} (l : {}) := map {keys} l.", self.domain(sort), bare(&own));
            }
        }
        for form in self.lawful_forms() {
            self.write_join(out, form);
        }
    }

    /// The type of the entries of the collection `sort`.
    pub fn entry_type(&self, sort: SortId) -> String {
        self.bare_entry(sort)
            .map_or_else(|| self.inductive(sort).to_owned(), |field| self.type_of(field.sort))
    }

    fn write_join(&self, out: &mut String, form: FormId) {
        let (sort, Some(laws)) = (self.syntax[form].fields[0].sort, &self.syntax[form].laws) else { return };
        let (own, node) = (self.type_of(sort), self.construct(sort, Some(form), &[]));
        let (operands, code) =
            (self.function(format!("operands_{node}")), self.unfolded(&Family::Code, &[], sort, "a"));
        let unit = laws.unit.as_ref().map(|unit| Terms::new(self).in_full(unit, sort));
        let single = unit.as_ref().map_or("[a]".to_owned(), |unit| {
            format!(
                "match compare_codes {code} {} with Eq => [] | _ => [a] end",
                self.unfolded(&Family::Code, &[], sort, unit)
            )
        });
        let _ = match laws.is_associative {
            true => writeln!(
                out,
                "\nFixpoint {operands} (a : {own}) : list {own} :=\n  match a with\n  | {node} a1 a2 => {operands} a1 ++ {operands} a2\n  | _ => {single}\n  end."
            ),
            false => writeln!(out, "\nDefinition {operands} (a : {own}) : list {own} := {single}."),
        };
        let all = format!("({operands} a1 ++ {operands} a2)");
        let all = if laws.is_commutative { format!("(multiset_of (fun a => {code}) {all})") } else { all };
        let (group, none) =
            (if laws.groups_left { "group_left" } else { "group_right" }, unit.unwrap_or("a1".to_owned()));
        let _ = writeln!(
            out,
            "Definition {} (a1 a2 : {own}) : {own} :=\n  {group} {node} {none} {all}.",
            self.join(form)
        );
    }

    /// That `term`, which is in a normal form below its root, is in that of `joint` at its root.
    pub fn is_normal(&self, joint: Joint, sort: SortId, term: &str) -> String {
        let Joint::Production(form) = joint else {
            return format!("{} = {term}", bare(&self.collected(sort, term)));
        };
        let (node, join) = (self.construct(sort, Some(form), &[]), self.join(form));
        format!("match {term} with {node} a1 a2 => {join} a1 a2 | _ => {term} end = {term}")
    }

    /// Whether the type of `sort` has terms that the calculus has not.
    fn has_strays(&self, sort: SortId) -> bool {
        let is_odd = |part: SortId| {
            let is_lawful = |form: FormId| self.syntax[form].laws.is_some();
            self.is_sorted(part) || self.constructors(part).iter().any(|it| it.form.is_none_or(is_lawful))
        };
        !self.bound_in(sort).is_empty() || self.holds_any(sort, is_odd)
    }

    /// That `term` is a closed term of `sort`, with no hole; `None` if every term of its type is.
    pub fn well_formed(&self, sort: SortId, term: &str) -> Option<String> {
        self.formed(sort, &|_| "[]".to_owned(), term, true)
    }

    /// The same under any binders.
    pub fn well_formed_anywhere(&self, sort: SortId, term: &str) -> Option<String> {
        let scope = |names: SortId| format!("l{}", names.0);
        let quantified: String =
            self.bound_in(sort).into_iter().map(|names| format!("forall {}, ", scope(names))).collect();
        self.formed(sort, &scope, term, true).map(|formed| quantified + &formed)
    }

    /// The same under the binders whose sizes `scope` gives for each sort of names.
    fn formed(
        &self,
        sort: SortId,
        scope: &dyn Fn(SortId) -> String,
        term: &str,
        by_name: bool,
    ) -> Option<String> {
        let sort = Some(self.syntax.base(sort)).filter(|&sort| self.has_strays(sort))?;
        let call = |suffix: &str, term: &str| {
            let args = Vec::from_iter(self.bound_in(sort).into_iter().map(scope).chain([term.to_owned()]));
            bare(&applied(&self.function(format!("wf_{}{suffix}", self.stem(sort))), &args)).to_owned()
        };
        Some(match self.syntax[sort].kind {
            SortKind::Name => format!("in_scope {} {term} = true", scope(sort)),
            SortKind::Collection(_) if !by_name || self.syntax[sort].derived.is_some() => {
                let entry = self
                    .bare_entry(sort)
                    .map_or_else(|| Some(call("_entry", "e")), |it| self.formed(it.sort, scope, "e", false));
                let each = entry.map(|entry| format!("Forall (fun e => {entry}) {term}"));
                let order =
                    self.is_sorted(sort).then(|| format!("{} = {term}", bare(&self.collected(sort, term))));
                Vec::from_iter(each.into_iter().chain(order)).join(" /\\ ")
            }
            _ => call("", term),
        })
    }

    /// Writes the predicates.
    pub fn write_well_formed(&self, out: &mut String) {
        let scope = |names: SortId| format!("l{}", names.0);
        let scopes = |sort: SortId| Vec::from_iter(self.bound_in(sort).into_iter().map(scope));
        let binders =
            |sort: SortId| scopes(sort).iter().map(|it| format!(" ({it} : list nat)")).collect::<String>();
        for group in [None].into_iter().chain(self.groups.iter().map(|group| Some(&group[..]))) {
            let types = Vec::from_iter(
                group.unwrap_or_default().iter().copied().filter(|&sort| self.has_strays(sort)),
            );
            for (index, &sort) in types.iter().enumerate() {
                let name = self.function(format!(
                    "wf_{}{}",
                    self.stem(sort),
                    self.syntax.collection(sort).map_or("", |_| "_entry")
                ));
                let keyword = if index == 0 { "Inductive" } else { "with" };
                let _ = write!(
                    out,
                    "\n{keyword} {name} : {}{} -> Prop :=",
                    "list nat -> ".repeat(scopes(sort).len()),
                    self.inductive(sort)
                );
                let declared = self.constructors(sort).iter().filter_map(|it| Some((&it.name, it.form?)));
                for (constructor, form) in declared.filter(|&(_, form)| self.syntax.declared(form) == form) {
                    let fields = parts(self.syntax[form].subterm_fields().count());
                    let whole = applied(constructor, &fields);
                    let mut premises = self.formed_fields(&self.syntax[form], &fields, &scope);
                    premises.extend(
                        self.syntax[form]
                            .laws
                            .as_ref()
                            .map(|_| format!("{} a1 a2 = {whole}", self.join(form))),
                    );
                    premises.push(bare(&applied(&name, &[scopes(sort), vec![whole]].concat())).to_owned());
                    let variables: String =
                        scopes(sort).iter().chain(&fields).map(|it| format!(" {it}")).collect();
                    let quantified =
                        if variables.is_empty() { String::new() } else { format!("forall{variables}, ") };
                    let _ = write!(
                        out,
                        "\n| {} : {quantified}{}",
                        self.function(format!("{constructor}_wf")),
                        premises.join(" -> ")
                    );
                }
            }
            *out += if types.is_empty() { "" } else { ".\n" };
            for sort in self.collections_of(group) {
                if let Some(body) = self.formed(sort, &scope, "a", false) {
                    let name = self.function(format!("wf_{}", self.stem(sort)));
                    let _ = writeln!(
                        out,
                        "Definition {name}{} (a : {}) : Prop :=\n  {body}.",
                        binders(sort),
                        self.type_of(sort)
                    );
                }
            }
        }
    }

    /// What must hold of the `fields` of `form`.
    fn formed_fields(&self, form: &Form, fields: &[String], scope: &dyn Fn(SortId) -> String) -> Vec<String> {
        let field_at =
            |index: usize| &fields[form.subterm_fields().position(|(at, _)| at == index).unwrap_or_default()];
        let positions = |index: usize, names: SortId| {
            let sort = form.fields[index].sort;
            let numbered = self.traverse(
                &Family::Rename(names),
                &["position_as_name".to_owned(), "0".to_owned()],
                sort,
                field_at(index),
            );
            applied("firsts", &[self.traverse(&Family::Free(names), &[], sort, &numbered)])
        };
        let size = |binder: usize| match form.fields[binder].names {
            None => "1".to_owned(),
            Some(Names::OfEntries(_)) => format!("length {}", field_at(binder)),
            Some(Names::OfPattern(names)) => format!("length {}", positions(binder, names)),
        };
        let mut premises = Vec::new();
        for (index, field) in form.subterm_fields() {
            let is_pattern = matches!(field.names, Some(Names::OfPattern(_)));
            let inner = |names: SortId| {
                let binders = field.binders.iter().copied().chain(is_pattern.then_some(index));
                let own = binders.filter(|&binder| self.syntax.bound_sort(&form.fields[binder]) == names);
                own.fold(scope(names), |outer, binder| format!("({} :: {})", size(binder), bare(&outer)))
            };
            premises.extend(self.formed(field.sort, &inner, field_at(index), false));
            if let Some(Names::OfPattern(names)) = field.names {
                premises.push(format!(
                    "{} = count_up {}",
                    bare(&positions(index, names)),
                    positions(index, names)
                ));
            }
        }
        premises
    }
}
