//! The functions that go through terms: renaming, of which opening and closing are cases, free names, substitution,
//! and the codes by which collections are sorted. Each goes only into the sorts that can hold what it is about.

use super::names::{applied, bare, parts};
use super::sorts::{Constructor, Sorts};
use crate::calculus::{Field, Joint, Names, Role, SortKind};
use crate::term::{FormId, SortId};
use std::fmt::Write;

/// One function for each sort.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    /// The code of a term.
    Code,
    /// The free names of this sort.
    Free(SortId),
    /// Changes each name of this sort by a function, which is told how many binders of that sort are above.
    Rename(SortId),
    /// For each of these sorts of names, replaces its variable production, or else the bare names.
    Substitute(Vec<(SortId, Option<FormId>)>),
}

impl Sorts<'_> {
    /// The sort whose terms take the place of names, for one part of a substitution.
    fn replacement(&self, (names, variable): (SortId, Option<FormId>)) -> SortId {
        match variable.map(|form| self.syntax[form].role) {
            Some(Role::Production(sort)) => sort,
            _ => names,
        }
    }

    /// Whether `family` has anything to do in a term of `sort`.
    pub fn reaches(&self, family: &Family, sort: SortId) -> bool {
        match family {
            Family::Code => true,
            Family::Free(names) | Family::Rename(names) => self.holds(sort, *names),
            Family::Substitute(all) => all.iter().any(|&part| self.holds(sort, self.replacement(part))),
        }
    }

    fn prefix(&self, family: &Family) -> String {
        match family {
            Family::Code => "code".to_owned(),
            Family::Free(names) => format!("fv_{}", self.stem(*names)),
            Family::Rename(names) => format!("rename_{}", self.stem(*names)),
            Family::Substitute(all) => all.iter().fold("subst".to_owned(), |prefix, &(names, variable)| {
                let is_variable = |sort: &SortId| {
                    self.syntax.base(*sort) == *sort && self.syntax.variable_form(*sort, names).is_some()
                };
                let is_plain = variable.is_some() && self.syntax.sort_ids().filter(is_variable).count() == 1;
                let by = if is_plain {
                    String::new()
                } else {
                    format!("_by_{}", self.stem(self.replacement((names, variable))))
                };
                format!("{prefix}_{}{by}", self.stem(names))
            }),
        }
    }

    /// The parameters of `family` before the term, each with its type.
    fn parameters(&self, family: &Family) -> Vec<(String, String)> {
        match family {
            Family::Code | Family::Free(_) => Vec::new(),
            Family::Rename(_) => {
                vec![("h".to_owned(), "nat -> name -> name".to_owned()), ("n".to_owned(), "nat".to_owned())]
            }
            Family::Substitute(all) => {
                let pairs = |&part| format!("list (name * {})", self.type_of(self.replacement(part)));
                (1..).zip(all).map(|(number, part): (usize, _)| (format!("l{number}"), pairs(part))).collect()
            }
        }
    }

    /// That `family` finds nothing in `term`, which has `sort`.
    pub fn passes_over(&self, family: &Family, sort: SortId, term: &str) -> String {
        let args = Vec::from_iter(self.parameters(family).into_iter().map(|(arg, _)| arg));
        let quantified = if args.is_empty() { String::new() } else { format!("forall {}, ", args.join(" ")) };
        let result = if matches!(family, Family::Free(_)) { "[]" } else { term };
        format!("{quantified}{} = {result}", bare(&self.traverse(family, &args, sort, term)))
    }

    /// `family` with `args` on `term`, which has `sort`.
    pub fn traverse(&self, family: &Family, args: &[String], sort: SortId, term: &str) -> String {
        self.families.borrow_mut().insert(family.clone());
        let is_named =
            self.syntax.collection(sort).is_some() && self.syntax[self.syntax.base(sort)].derived.is_none();
        if is_named && self.reaches(family, sort) {
            return applied(
                &self.function(format!("{}_{}", self.prefix(family), self.stem(sort))),
                &[args, &[term.to_owned()]].concat(),
            );
        }
        self.unfolded(family, args, sort, term)
    }

    /// `term`, of `sort`, opened or closed with `names`, of the sort `bound`, at a binder that is `depth` binders out.
    pub fn rebind(
        &self,
        verb: &str,
        (bound, names): (SortId, &str),
        depth: usize,
        sort: SortId,
        term: &str,
    ) -> String {
        let (family, own) = (Family::Rename(bound), &self.syntax[self.syntax.base(sort)]);
        if own.kind.is_token() || own.derived.is_some() || !self.reaches(&family, sort) {
            let change = if verb == "open" { "opening" } else { "closing" };
            return self.traverse(
                &family,
                &[applied(change, &[names.to_owned()]), depth.to_string()],
                sort,
                term,
            );
        }
        self.families.borrow_mut().insert(family);
        let function = self.function(format!("{verb}_{}_{}", self.stem(bound), self.stem(sort)));
        applied(&function, &[depth.to_string(), names.to_owned(), term.to_owned()])
    }

    /// Like [`Sorts::traverse`], by the functions of inductive types alone.
    pub fn unfolded(&self, family: &Family, args: &[String], sort: SortId, term: &str) -> String {
        let (sort, term) = (self.syntax.base(sort), term.to_owned());
        if !self.reaches(family, sort) {
            return if matches!(family, Family::Free(_)) { "[]".to_owned() } else { term };
        }
        match (&self.syntax[sort].kind, family) {
            (SortKind::Name, Family::Code) => applied("code_of_name", &[term]),
            (SortKind::Name, Family::Free(_)) => applied("if_free", &[term]),
            (SortKind::Name, Family::Rename(_)) => applied(bare(&args[0]), &[args[1].clone(), term]),
            (SortKind::Name, Family::Substitute(all)) => {
                let at =
                    all.iter().position(|part| *part == (sort, None)).expect("the substitution reaches it");
                applied("replaced", &[args[at].clone(), term.clone(), term])
            }
            (SortKind::Int, _) => format!("(Code {term} [])"),
            (SortKind::Text, _) => applied("code_of_text", &[term]),
            (SortKind::Collection(collection), _) => {
                let each = format!("(fun e => {})", bare(&self.on_entry(family, args, sort, "e")));
                let moves_keys = self.key_sort(sort).is_some_and(|key| self.reaches(family, key));
                match family {
                    Family::Code => format!("(Code 0 (map {each} {term}))"),
                    Family::Free(_) => format!("(flat_map {each} {term})"),
                    _ if moves_keys || collection.joint == Some(Joint::Multiset) => {
                        self.collected(sort, &format!("(map {each} {term})"))
                    }
                    _ => format!("(map {each} {term})"),
                }
            }
            _ => applied(&self.inductive_function(family, sort), &[args, &[term]].concat()),
        }
    }

    /// The same on an `entry` of the collection `sort`.
    pub fn on_entry(&self, family: &Family, args: &[String], sort: SortId, entry: &str) -> String {
        match self.bare_entry(sort) {
            Some(field) => self.unfolded(family, args, field.sort, entry),
            None => applied(&self.inductive_function(family, sort), &[args, &[entry.to_owned()]].concat()),
        }
    }

    fn inductive_function(&self, family: &Family, sort: SortId) -> String {
        let entry = if self.syntax.collection(sort).is_some() { "_entry" } else { "" };
        self.function(format!("{}_{}{entry}", self.prefix(family), self.stem(sort)))
    }

    /// Writes the functions of `family`, for the sorts that it reaches and that are `wanted`.
    pub fn write_family(&self, out: &mut String, family: &Family, wanted: &dyn Fn(SortId) -> bool) {
        let (args, types): (Vec<String>, Vec<String>) = self.parameters(family).into_iter().unzip();
        let parameters: String =
            args.iter().zip(&types).map(|(arg, own)| format!(" ({arg} : {own})")).collect();
        let result = |own: &str| match family {
            Family::Code => "code".to_owned(),
            Family::Free(_) => "list name".to_owned(),
            _ => own.to_owned(),
        };
        for group in [None].into_iter().chain(self.groups.iter().map(|group| Some(&group[..]))) {
            let types = Vec::from_iter(
                group
                    .unwrap_or_default()
                    .iter()
                    .copied()
                    .filter(|&it| self.reaches(family, it) && wanted(it)),
            );
            for (index, &sort) in types.iter().enumerate() {
                let (name, own) = (self.inductive_function(family, sort), self.inductive(sort));
                let cases = Vec::from_iter(
                    self.constructors(sort).iter().map(|it| self.case(family, &args, sort, it)),
                );
                let is_recursive =
                    types.len() > 1 || cases.iter().any(|case| case.contains(&format!("{name} ")));
                let keyword = if index > 0 {
                    "with"
                } else if is_recursive {
                    "Fixpoint"
                } else {
                    "Definition"
                };
                let _ = write!(
                    out,
                    "\n{keyword} {name}{parameters} (a : {own}) : {} :=\n  match a with\n{}  end",
                    result(own),
                    cases.concat()
                );
            }
            *out += if types.is_empty() { "" } else { ".\n" };
            let collections = self
                .collections_of(group)
                .into_iter()
                .filter(|&it| self.reaches(family, it) && *family != Family::Code);
            let collections = Vec::from_iter(collections);
            for &sort in &collections {
                let (name, own) = (
                    self.function(format!("{}_{}", self.prefix(family), self.stem(sort))),
                    self.type_of(sort),
                );
                let body = self.unfolded(family, &args, sort, "a");
                let _ = writeln!(
                    out,
                    "Definition {name}{parameters} (a : {own}) : {} :=\n  {}.",
                    result(&own),
                    bare(&body)
                );
            }
            let Family::Rename(bound) = *family else { continue };
            for &sort in
                types.iter().filter(|&&sort| self.syntax.collection(sort).is_none()).chain(&collections)
            {
                for (verb, change) in [("open", "(opening l)"), ("close", "(closing l)")] {
                    let name = self.function(format!("{verb}_{}_{}", self.stem(bound), self.stem(sort)));
                    let body = self.traverse(family, &[change.to_owned(), "n".to_owned()], sort, "a");
                    let _ = writeln!(
                        out,
                        "Definition {name} (n : nat) (l : list name) (a : {}) := {}.",
                        self.type_of(sort),
                        bare(&body)
                    );
                }
            }
        }
    }

    /// The number by which a code tells the constructor of `sort` for `form`. Constants come first, as in the engine.
    pub fn tag(&self, sort: SortId, form: Option<FormId>) -> i64 {
        let rank = |form: Option<FormId>| {
            (form.map_or(1, |it| 2 * self.syntax[it].subterm_fields().count().min(1)), form)
        };
        self.constructors(sort).iter().filter(|other| rank(other.form) < rank(form)).count() as i64
    }

    fn case(&self, family: &Family, args: &[String], sort: SortId, constructor: &Constructor) -> String {
        let form = constructor.form.map(|form| &self.syntax[form]);
        let fields = Vec::from_iter(form.into_iter().flat_map(|form| form.subterm_fields()));
        let names = parts(fields.len());
        let on_field = |((_, field), name): (&(usize, &Field), &String)| {
            let mut args = args.to_vec();
            if let (Family::Rename(bound), Some(form)) = (family, form) {
                // A pattern has only the positions of the names that it binds.
                if field.names == Some(Names::OfPattern(*bound)) {
                    return name.clone();
                }
                for _ in field
                    .binders
                    .iter()
                    .filter(|&&binder| self.syntax.bound_sort(&form.fields[binder]) == *bound)
                {
                    args[1] = format!("(S {})", args[1]);
                }
            }
            self.unfolded(family, &args, field.sort, name)
        };
        let results = Vec::from_iter(fields.iter().zip(&names).map(on_field));
        let rebuilt = || match constructor.form.filter(|&form| self.syntax[form].laws.is_some()) {
            Some(form) => applied(&self.join(form), &results),
            None => applied(&constructor.name, &results),
        };
        let body = match family {
            Family::Code => {
                format!("Code {} {}", self.tag(sort, constructor.form), super::names::list(&results))
            }
            Family::Free(_) => concatenated(results.clone()),
            Family::Rename(_) => rebuilt(),
            Family::Substitute(all) => {
                match all.iter().position(|part| part.1.is_some() && part.1 == constructor.form) {
                    Some(at) => applied("replaced", &[args[at].clone(), names[0].clone(), rebuilt()]),
                    None => rebuilt(),
                }
            }
        };
        format!("  | {} => {}\n", bare(&applied(&constructor.name, &names)), bare(&body))
    }
}

/// The `lists` one after another, without those that are plainly empty or repeated.
pub fn concatenated(lists: Vec<String>) -> String {
    let mut kept: Vec<&str> = Vec::new();
    for list in lists.iter().filter(|list| *list != "[]") {
        if !kept.contains(&list.as_str()) {
            kept.push(list);
        }
    }
    match kept[..] {
        [] => "[]".to_owned(),
        [only] => only.to_owned(),
        _ => format!("({})", kept.into_iter().map(bare).collect::<Vec<_>>().join(" ++ ")),
    }
}
