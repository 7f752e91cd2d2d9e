//! The terms of a rule. What the rule computes is written in the place of its result, and a metavariable under the
//! binders that the rule opens stands for their body.

use super::names::{applied, bare, list};
use super::sorts::Sorts;
use super::terms::Terms;
use super::traversals::{Family, concatenated};
use crate::calculus::{Builtin, Joint, Meta, Pat, Replacing, Role, Slot, SortKind, Subgoal, SubgoalKind};
use crate::term::{SortId, Term};
use std::collections::BTreeMap;

/// How the metavariables that are in scope are written.
pub struct Patterns<'c> {
    pub sorts: &'c Sorts<'c>,
    pub metas: &'c [Meta],
    /// The variable of each.
    pub names: BTreeMap<Slot, String>,
    /// The subgoals that compute those which have none.
    pub inlined: BTreeMap<Slot, &'c Subgoal>,
    /// Those whose variable is a body, each with the names that open it.
    pub bodies: BTreeMap<Slot, Vec<Slot>>,
}

/// The binders at the root of `pat`, and what is under them.
pub fn under_binders(mut pat: &Pat) -> (Vec<Slot>, &Pat) {
    let mut binders = Vec::new();
    while let Pat::Bind(slot, body) = pat {
        binders.push(*slot);
        pat = body;
    }
    (binders, pat)
}

impl Patterns<'_> {
    /// The sort of `pat`, unless it is a constant that does not show one. That of an entry is its collection's.
    pub fn sort_of(&self, pat: &Pat) -> Option<SortId> {
        let syntax = self.sorts.syntax;
        let of_kind = |kind: SortKind| {
            syntax.sort_ids().find(|&sort| syntax[sort].kind == kind && syntax[sort].derived.is_none())
        };
        match (pat, pat.form().map(|form| syntax[form].role)) {
            (_, Some(Role::Production(sort) | Role::Entry(sort))) => Some(sort),
            (Pat::Var(slot), _) => Some(syntax.base(self.metas[*slot as usize].sort)),
            (Pat::Bind(_, body), _) => self.sort_of(body),
            (Pat::Cons(parts), _) => self.sort_of(&parts[0]),
            (Pat::Const(Term::Name(name)), _) => Some(name.sort),
            (Pat::Const(Term::Int(_)), _) => of_kind(SortKind::Int),
            (Pat::Const(list), _) => match list.entries().next()? {
                Term::Int(_) => of_kind(SortKind::Text),
                entry => self.sort_of(&Pat::Const(entry.clone())),
            },
            _ => None,
        }
    }

    /// `pat`, whose place has `sort`.
    pub fn at(&self, pat: &Pat, sort: SortId) -> String {
        let sorts = self.sorts;
        match pat {
            Pat::Var(slot) => self.variable(*slot),
            Pat::Const(term) => Terms::new(sorts).in_full(term, sort),
            Pat::Node(form, kids) => {
                let fields = sorts.syntax[*form]
                    .subterm_fields()
                    .zip(kids)
                    .map(|((_, field), kid)| self.at(kid, field.sort));
                sorts.construct(self.sort_of(pat).unwrap_or(sort), Some(*form), &Vec::from_iter(fields))
            }
            Pat::Cons(parts) => match parts.each_ref().map(|part| self.at(part, sort)) {
                [entry, rest] if rest == "[]" => list(&[entry]),
                [entry, rest] => format!("({entry} :: {})", bare(&rest)),
            },
            Pat::Bind(slot, body) => match self.body_in(pat) {
                Some(body) => self.names[&body].clone(),
                None => {
                    self.closed(self.metas[*slot as usize].sort, &list(&[self.variable(*slot)]), body, sort)
                }
            },
        }
    }

    /// `pat`, which shows its sort or is an empty list.
    pub fn text(&self, pat: &Pat) -> String {
        self.sort_of(pat).map_or("[]".to_owned(), |sort| self.at(pat, sort))
    }

    /// Two patterns of one sort.
    pub fn pair(&self, pats: &[Pat; 2]) -> [String; 2] {
        match pats.iter().find_map(|pat| self.sort_of(pat)) {
            Some(sort) => pats.each_ref().map(|pat| self.at(pat, sort)),
            None => pats.each_ref().map(|pat| if pats[0] == *pat { "0" } else { "1" }.to_owned()),
        }
    }

    /// The metavariable whose variable is all of `pat`, which is some binders around it.
    fn body_in(&self, pat: &Pat) -> Option<Slot> {
        let (binders, &Pat::Var(body)) = under_binders(pat) else { return None };
        (self.bodies.get(&body) == Some(&binders)).then_some(body)
    }

    fn variable(&self, slot: Slot) -> String {
        if let Some(goal) = self.inlined.get(&slot) {
            return self.computed(goal).expect("only what is computed is inlined");
        }
        let (binders, sort) =
            (self.bodies.get(&slot).map_or(&[][..], Vec::as_slice), self.metas[slot as usize].sort);
        let bound = |binder: &Slot| self.metas[*binder as usize].sort;
        let name = self.names.get(&slot).cloned().unwrap_or("_".to_owned());
        binders.iter().enumerate().rfold(name, |body, (at, binder)| {
            let depth = binders[at + 1..].iter().filter(|inner| bound(inner) == bound(binder)).count();
            self.sorts.rebind("open", (bound(binder), &list(&[self.variable(*binder)])), depth, sort, &body)
        })
    }

    /// `body`, of `sort`, under a binder of `names`, which have the sort `bound`.
    fn closed(&self, bound: SortId, names: &str, body: &Pat, sort: SortId) -> String {
        self.sorts.rebind("close", (bound, names), self.depth(body, bound), sort, &self.at(body, sort))
    }

    /// How many binders of names of the sort `bound` are at the root of `pat`.
    fn depth(&self, pat: &Pat, bound: SortId) -> usize {
        match pat {
            Pat::Bind(slot, body) => {
                usize::from(self.metas[*slot as usize].sort == bound) + self.depth(body, bound)
            }
            Pat::Var(slot) => match self.inlined.get(slot).map(|goal| &goal.kind) {
                Some(SubgoalKind::Apply(Builtin::Bind(own), pats)) => {
                    usize::from(*own == bound) + self.depth(&pats[1], bound)
                }
                _ => 0,
            },
            _ => 0,
        }
    }

    /// Lists that together have the free names of the sort `names` in `pat`, whose place has `sort`.
    pub fn free(&self, names: SortId, pat: &Pat, sort: SortId) -> Vec<String> {
        let of = |text: String| vec![self.sorts.traverse(&Family::Free(names), &[], sort, &text)];
        let is_entry = matches!(pat.form().map(|form| self.sorts.syntax[form].role), Some(Role::Entry(_)));
        match (pat, self.body_in(pat)) {
            (Pat::Node(form, kids), _) => {
                let fields = self.sorts.syntax[*form].subterm_fields().zip(kids);
                fields.flat_map(|((_, field), kid)| self.free(names, kid, field.sort)).collect()
            }
            (Pat::Cons(parts), _) => parts.iter().flat_map(|part| self.free(names, part, sort)).collect(),
            (Pat::Const(term), _) if term.kids().is_empty() && term.as_name().is_none() => Vec::new(),
            (Pat::Const(_), _) if is_entry => of(list(&[self.at(pat, sort)])),
            (_, Some(body)) => of(self.names[&body].clone()),
            _ => of(self.at(pat, sort)),
        }
    }

    /// The result of `goal`, if it always has one.
    pub fn computed(&self, goal: &Subgoal) -> Option<String> {
        let (sorts, pats) = (self.sorts, goal.patterns());
        let sort =
            pats.last().and_then(|result| self.sort_of(result)).or_else(|| self.sort_of(pats.first()?))?;
        let own = |at: usize| self.at(pats[at], sort);
        let appended = || format!("({} ++ {})", own(0), own(1));
        Some(match &goal.kind {
            SubgoalKind::Insert(_) => applied("insert", &[sorts.key(sort), own(1), own(0)]),
            SubgoalKind::Union(_) => applied("union", &[sorts.key(sort), own(0), own(1)]),
            SubgoalKind::Append(_) => appended(),
            SubgoalKind::Substitute(variable, _) => {
                let replacing = Replacing {
                    sort: sorts.syntax[*variable].fields[0].sort,
                    variable: Some(*variable),
                    is_many: false,
                };
                self.substituted(&[replacing], &pats, sort)
            }
            SubgoalKind::Apply(builtin, _) => match builtin {
                Builtin::Combine(Joint::Production(form)) => applied(&sorts.join(*form), &[own(0), own(1)]),
                Builtin::Combine(Joint::Multiset) => sorts.collected(sort, &appended()),
                Builtin::Unordered => sorts.collected(sort, &own(0)),
                Builtin::Join(whole) if sorts.syntax.joint(*whole) != Some(Joint::Disjoint) => {
                    sorts.collected(sort, &applied("concat", &[self.text(pats[0])]))
                }
                Builtin::Bind(bound) => self.closed(*bound, &self.text(pats[0]), pats[1], sort),
                Builtin::NamesOf(bound) => {
                    applied("firsts", &[concatenated(self.free(*bound, pats[0], self.sort_of(pats[0])?))])
                }
                Builtin::Number(bound) => self.closed(*bound, &self.text(pats[1]), pats[0], sort),
                Builtin::Substitute(all) => self.substituted(all, &pats, sort),
                Builtin::SubstituteBy(variable) => {
                    let map = self.sort_of(pats[1])?;
                    let pairs = sorts.projection(map, |fields| format!("({})", fields[..2].join(", ")));
                    let family = Family::Substitute(vec![(sorts.key_sort(map)?, *variable)]);
                    sorts.traverse(&family, &[applied("map", &[pairs, self.text(pats[1])])], sort, &own(0))
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The first of `pats`, of `sort`, with `all` its replacements, whose terms and names follow.
    fn substituted(&self, all: &[Replacing], pats: &[&Pat], sort: SortId) -> String {
        let mut pairs: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for (replacing, sides) in all.iter().zip(pats[1..].chunks(2)) {
            let of_value = match replacing.variable.map(|form| self.sorts.syntax[form].role) {
                Some(Role::Production(own)) => own,
                _ => replacing.sort,
            };
            pairs.entry((replacing.sort, replacing.variable)).or_default().push(match replacing.is_many {
                true => applied("combine", &[self.text(sides[1]), self.text(sides[0])]),
                false => format!(
                    "[({}, {})]",
                    bare(&self.at(sides[1], replacing.sort)),
                    bare(&self.at(sides[0], of_value))
                ),
            });
        }
        let (parts, lists): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(part, lists)| (part, concatenated(lists))).unzip();
        self.sorts.traverse(&Family::Substitute(parts), &lists, sort, &self.at(pats[0], sort))
    }
}
