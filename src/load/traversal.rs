//! `otherwise into every part`: the last clauses of a function, which rebuild a term around the results for its parts.

use super::layout::Region;
use crate::calculus::{
    Builtin, Definition, Entries, Expr, ForAll, Joint, Kind, Meta, Param, Pat, Relation, RelationId,
    RelationKind, Rule, Slot, SortKind, Subgoal, SubgoalKind, mark_shared,
};
use crate::source::{Diagnostic, Place};
use crate::term::{FormId, SortId, Symbol, Term};
use std::collections::{BTreeMap, BTreeSet};

/// Whether `line` asks for them.
pub fn is_traversal(line: Region) -> bool {
    let line = line.after_words("and").unwrap_or(line);
    line.after_words("otherwise into every part").is_some_and(Region::is_empty)
}

/// Adds them to the relation of the table that has `line`.
pub fn add_traversal(
    calculus: &mut Definition,
    relation: Option<RelationId>,
    line: Region,
) -> Result<(), Diagnostic> {
    let is_function = |id: &RelationId| matches!(calculus[*id].kind, RelationKind::Function);
    let id =
        relation.filter(is_function).ok_or_else(|| line.error("only a `function` block can end in this"))?;
    let (result, inputs) = calculus[id].params.split_last().expect("a function has a result");
    let sort = calculus.syntax.base(result.sort);
    let inspections = |&at: &usize| {
        calculus[id].rules.iter().filter(|&&rule| !matches!(calculus[rule].head[at], Pat::Var(_))).count()
    };
    let subject =
        (0..inputs.len()).filter(|&at| calculus.syntax.base(inputs[at].sort) == sort).max_by_key(inspections);
    let subject = subject.filter(|_| !calculus.syntax[sort].kind.is_token()).ok_or_else(|| {
        line.error("to go into the parts of a term, a function takes a tree or collection, and gives one of that sort")
    })?;
    if std::mem::replace(&mut calculus.relations[id].traverses, true) {
        return Err(line.error("this function says so already"));
    }
    let overloads = calculus
        .relation_ids()
        .filter_map(|other| Some((overloaded_sort(calculus, id, other, subject)?, other)));
    let mut functions: BTreeMap<SortId, RelationId> = overloads.collect();
    functions.insert(sort, id);
    let written = functions.keys().copied().collect();
    let mut traversal =
        Traversal { calculus, id, subject, place: line.place(), written, functions, waiting: vec![sort] };
    while let Some(sort) = traversal.waiting.pop() {
        traversal.add_clauses(sort);
    }
    Ok(())
}

/// The sort that `other` goes over, if it is written as `id` is, and differs only in that.
fn overloaded_sort(
    calculus: &Definition,
    id: RelationId,
    other: RelationId,
    subject: usize,
) -> Option<SortId> {
    let (syntax, [own, other]) = (&calculus.syntax, [&calculus[id], &calculus[other]]);
    let pieces = |relation: &Relation| {
        Some(Vec::from_iter(syntax[relation.form?].items.iter().map(|item| &item.piece)))
    };
    let sort = other.params.get(subject)?.sort;
    let mut wanted: Vec<SortId> = own.params.iter().map(|param| param.sort).collect();
    (wanted[subject], wanted[own.params.len() - 1]) = (sort, sort);
    let is_alike = pieces(own) == pieces(other) && other.params.iter().map(|param| param.sort).eq(wanted);
    (is_alike && syntax.base(sort) == sort && other.params.last()?.is_output).then_some(sort)
}

/// The clauses of one function, and the helpers that they need.
struct Traversal<'c> {
    calculus: &'c mut Definition,
    id: RelationId,
    /// The input whose parts it goes into.
    subject: usize,
    place: Place,
    /// The sorts for which a file declares the function.
    written: BTreeSet<SortId>,
    /// The function or helper for each sort.
    functions: BTreeMap<SortId, RelationId>,
    /// The sorts that lack their clauses.
    waiting: Vec<SortId>,
}

/// One clause. Its first metavariables are the inputs.
struct Clause {
    metas: Vec<Meta>,
    goals: Vec<Subgoal>,
}

impl Clause {
    fn slot(&mut self, sort: SortId, is_binder: bool) -> Slot {
        self.metas.push(Meta { name: None, sort, is_binder });
        self.metas.len() as Slot - 1
    }

    fn variable(&mut self, sort: SortId) -> Pat {
        Pat::Var(self.slot(sort, false))
    }

    fn applied(&mut self, builtin: Builtin, mut operands: Vec<Pat>, sort: SortId) -> Pat {
        let result = self.variable(sort);
        operands.push(result.clone());
        self.goals.push(Subgoal::unwritten(SubgoalKind::Apply(builtin, operands)));
        result
    }
}

impl Traversal<'_> {
    fn add_clauses(&mut self, sort: SortId) {
        if let Some(collection) = self.calculus.syntax.collection(sort).cloned() {
            return self.add_clause(sort, |this, clause| {
                let [source, partner] = this.production(collection.entry, clause).map(|entry| Entries {
                    entry,
                    collection: clause.variable(sort),
                    keyed: collection.keyed,
                });
                let (before, mut after) = (source.collection.clone(), partner.collection.clone());
                let all = ForAll {
                    source,
                    filter: None,
                    partner: Some(partner),
                    body: std::mem::take(&mut clause.goals),
                };
                clause.goals.push(Subgoal::unwritten(SubgoalKind::ForAll(Box::new(all))));
                if collection.joint == Some(Joint::Multiset) {
                    after = clause.applied(Builtin::Unordered, vec![after], sort);
                }
                [before, after]
            });
        }
        let syntax = &self.calculus.syntax;
        let open = syntax[sort].forms.iter().filter_map(|form| syntax.open_forms.get(form));
        for form in Vec::from_iter(syntax[sort].forms.iter().chain(open).copied()) {
            self.add_clause(sort, |this, clause| this.production(form, clause));
        }
        if self.calculus.syntax.sorts.iter().any(|context| context.kind == SortKind::Context { hole: sort }) {
            self.add_clause(sort, |_, _| [Term::Hole, Term::Hole].map(Pat::Const));
        }
    }

    /// Adds the clause for `sort` whose subject and result `make` gives.
    fn add_clause(&mut self, sort: SortId, make: impl FnOnce(&mut Self, &mut Clause) -> [Pat; 2]) {
        let (relation, mut clause) = (self.functions[&sort], Clause { metas: Vec::new(), goals: Vec::new() });
        for param in &self.calculus[relation].params {
            clause.slot(self.calculus.syntax.base(param.sort), false);
        }
        let parts = make(self, &mut clause);
        let (head, mut visible) = (self.arguments(parts), BTreeSet::new());
        for pat in &head {
            crate::calculus::add_slots(pat, &mut visible);
        }
        mark_shared(&mut clause.goals, &mut visible);
        self.calculus.add_rule(Rule {
            name: Symbol::new(&format!("{}-otherwise", self.calculus[self.id].name)),
            relation,
            premises: Vec::new(),
            conclusion: Expr::new(Kind::Elided, Vec::new()),
            has_bar: false,
            is_derived: true,
            place: self.place.clone(),
            metas: clause.metas,
            head,
            goals: clause.goals,
        });
    }

    /// The inputs of a clause around this subject, and this result.
    fn arguments(&self, [subject, result]: [Pat; 2]) -> Vec<Pat> {
        let inputs = 0..self.calculus[self.id].params.len() as Slot - 1;
        let mut arguments: Vec<Pat> = inputs.map(Pat::Var).chain([result]).collect();
        arguments[self.subject] = subject;
        arguments
    }

    /// The notation `id` around its fields, and around their results.
    fn production(&mut self, id: FormId, clause: &mut Clause) -> [Pat; 2] {
        let (form, mut names, mut sides) =
            (self.calculus.syntax[id].clone(), BTreeMap::new(), [Vec::new(), Vec::new()]);
        for (_, field) in form.subterm_fields() {
            let sort = self.calculus.syntax.base(field.sort);
            let mut pats = [clause.variable(sort), clause.variable(sort)];
            let Some(function) = self.function_for(sort) else {
                sides = sides.map(|kids| [kids, vec![pats[0].clone()]].concat());
                continue;
            };
            clause.goals.push(Subgoal::unwritten(SubgoalKind::Call(function, self.arguments(pats.clone()))));
            if let Some(&test) = self.calculus.tests.get(&field.sort) {
                clause.goals.push(Subgoal::unwritten(SubgoalKind::Call(test, vec![pats[1].clone()])));
            }
            for &index in field.binders.iter().rev() {
                let (syntax, binder) = (&self.calculus.syntax, &form.fields[index]);
                let bound = syntax.bound_sort(binder);
                let held = if binder.is_binder { bound } else { syntax.column(bound).0 };
                let slot = *names.entry(index).or_insert_with(|| clause.slot(held, binder.is_binder));
                pats = pats.map(|body| match binder.names {
                    None => Pat::Bind(slot, Box::new(body)),
                    Some(_) => clause.applied(Builtin::Bind(bound), vec![Pat::Var(slot), body], sort),
                });
            }
            for (kids, pat) in sides.iter_mut().zip(pats) {
                kids.push(pat);
            }
        }
        let node = |kids: Vec<Pat>| {
            if kids.is_empty() { Pat::Const(Term::Constant(id)) } else { Pat::Node(id, kids) }
        };
        let [before, after] = sides;
        match form.laws {
            Some(_) => [
                node(before),
                clause.applied(Builtin::Combine(Joint::Production(id)), after, form.fields[0].sort),
            ],
            None => [node(before), node(after)],
        }
    }

    /// What to call on a part of `sort`, unless nothing in it can change.
    fn function_for(&mut self, sort: SortId) -> Option<RelationId> {
        let can_change =
            self.calculus.syntax.sorts_within(sort).iter().any(|part| self.written.contains(part));
        if can_change && !self.functions.contains_key(&sort) {
            let own = &self.calculus[self.id];
            let mut params: Vec<Param> = own.params.clone();
            (params[self.subject].sort, params[own.params.len() - 1].sort) = (sort, sort);
            let helper =
                Relation::new(own.name.clone(), RelationKind::Function, None, params, own.place.clone());
            self.functions.insert(sort, self.calculus.relations.push(helper));
            self.waiting.push(sort);
        }
        self.functions.get(&sort).copied()
    }
}
