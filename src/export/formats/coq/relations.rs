//! Judgments and functions as inductive relations, in groups that need each other.
//!
//! Coq lets no inductive relation deny itself. A group that does, as a function may through the order of its clauses,
//! is defined in rounds: each denies what the round before it gave, and what holds is what holds from some round on.

use super::names::{applied, bare, commented, parts};
use super::plain::Plain;
use super::premise::{Block, Clause, Kind, for_all};
use super::primitives::{self, Parameter};
use super::sorts::Sorts;
use super::translate::Translator;
use crate::calculus::{RelationId, RelationKind, RuleId, Subgoal, SubgoalKind, reachable_from};
use crate::kernel::Flows;
use crate::notation::show;
use crate::source::Diagnostic;
use petgraph::graphmap::DiGraphMap;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// Relations that need each other.
pub struct Group {
    members: Vec<RelationId>,
    /// Those that the group itself denies. If there are any, it is defined in rounds.
    denied: BTreeSet<RelationId>,
}

/// The relations of a calculus in Coq.
pub struct Relations<'c> {
    pub sorts: &'c Sorts<'c>,
    pub plain: &'c Plain,
    pub flows: &'c Flows,
    names: BTreeMap<RelationId, String>,
    /// The name and the premises of the constructor for each rule.
    pub clauses: BTreeMap<RuleId, (String, Clause<'c>)>,
    groups: Vec<Group>,
    group_of: BTreeMap<RelationId, usize>,
}

/// Adds each relation that `goals` call, and whether they may need it to fail.
fn add_calls(plain: &Plain, goals: &[Subgoal], is_negative: bool, calls: &mut BTreeSet<(RelationId, bool)>) {
    for goal in goals {
        match &goal.kind {
            SubgoalKind::Call(id, _) => calls.extend([(*id, is_negative)]),
            SubgoalKind::Plug(sort, _) => calls.extend([(plain.plugs[sort], is_negative)]),
            SubgoalKind::Not(inner) => add_calls(plain, inner, true, calls),
            SubgoalKind::ForAll(all) => {
                add_calls(plain, all.filter.as_deref().unwrap_or_default(), true, calls);
                add_calls(plain, &all.body, is_negative, calls);
            }
            _ => goal
                .inner()
                .into_iter()
                .for_each(|it| add_calls(plain, std::slice::from_ref(it), is_negative, calls)),
        }
    }
}

impl<'c> Relations<'c> {
    pub fn new(
        sorts: &'c Sorts<'c>,
        plain: &'c Plain,
        flows: &'c Flows,
    ) -> Result<Relations<'c>, Diagnostic> {
        let calculus = &plain.definition;
        let (mut graph, mut denials) = (DiGraphMap::<RelationId, ()>::new(), BTreeSet::new());
        for id in Vec::from_iter(calculus.relation_ids()) {
            graph.add_node(id);
        }
        for id in calculus.relation_ids() {
            let mut calls = BTreeSet::new();
            plain.rules(id).for_each(|rule| add_calls(plain, &calculus[rule].goals, false, &mut calls));
            graph.extend(calls.iter().map(|&(callee, _)| (id, callee)));
            denials.extend(calls.into_iter().filter(|call| call.1).map(|(callee, _)| (id, callee)));
        }
        let denied = reachable_from(denials.iter().map(|denial| denial.1), |id, next| {
            next.extend(graph.neighbors(id))
        });
        if let Some(unknown) =
            denied.into_iter().map(|id| &calculus[id]).find(|it| primitives::is_unknown(it))
        {
            let message = format!(
                "Coq cannot be given `{}`, which is neither true nor false, under a negation",
                unknown.name
            );
            return Err(unknown.place.error(message));
        }
        let names = calculus
            .relation_ids()
            .map(|id| (id, sorts.names.borrow_mut().global(calculus[id].name.as_str())));
        let (clauses, groups, group_of) = Default::default();
        let mut relations =
            Relations { sorts, plain, flows, names: names.collect(), clauses, groups, group_of };
        for mut members in petgraph::algo::tarjan_scc(&graph) {
            members.sort();
            let within =
                denials.iter().filter(|(id, callee)| members.contains(id) && members.contains(callee));
            relations.group_of.extend(members.iter().map(|&id| (id, relations.groups.len())));
            relations.groups.push(Group { denied: within.map(|denial| denial.1).collect(), members });
        }
        let rules = Vec::from_iter(calculus.relation_ids().flat_map(|id| plain.rules(id)));
        let names = Vec::from_iter(
            rules.iter().map(|&rule| sorts.names.borrow_mut().global(calculus[rule].name.as_str())),
        );
        for (id, name) in rules.into_iter().zip(names) {
            let rule = &calculus[id];
            let calling = |callee, is_negative, args: &[String]| match relations
                .shares_rounds(rule.relation, callee)
            {
                true if is_negative => {
                    format!("earlier {}", applied(&relations.derived_name(callee, "asked"), args))
                }
                true => bare(&applied(&format!("{} earlier", relations.derived_name(callee, "given")), args))
                    .to_owned(),
                false => relations.call(callee, args),
            };
            let clause =
                Translator::new(sorts, plain, &rule.metas, flows.of(calculus, id), &calling).rule(rule);
            relations.clauses.insert(id, (name, clause));
        }
        Ok(relations)
    }

    /// That `id` holds of `args`.
    pub fn call(&self, id: RelationId, args: &[String]) -> String {
        bare(&applied(&self.names[&id], args)).to_owned()
    }

    fn derived_name(&self, id: RelationId, suffix: &str) -> String {
        self.sorts.function(format!("{}_{suffix}", self.names[&id]))
    }

    /// Whether `id` is defined in rounds.
    pub fn has_rounds(&self, id: RelationId) -> bool {
        !self.groups[self.group_of[&id]].denied.is_empty()
    }

    /// Whether the two are defined in the same rounds.
    pub fn shares_rounds(&self, id: RelationId, other: RelationId) -> bool {
        self.has_rounds(id) && self.group_of[&id] == self.group_of[&other]
    }

    /// That `id`, which is defined in rounds, holds of `args` in the one after `round`.
    pub fn in_round(&self, id: RelationId, round: &str, args: &[String]) -> String {
        let first = self.groups[self.group_of[&id]].members[0];
        let earlier = applied(&self.derived_name(first, "round"), &[round.to_owned()]);
        bare(&applied(&format!("{} {earlier}", self.derived_name(id, "given")), args)).to_owned()
    }

    /// The tactic that turns a call of `id` in the round before into the relation itself, at the `place` of a tactic.
    pub fn unfolding(&self, id: RelationId, place: &str) -> String {
        let group = &self.groups[self.group_of[&id]];
        if !group.denied.contains(&id) {
            return String::new();
        }
        let args = parts(self.plain.definition[id].params.len());
        let asked = applied(
            &self.derived_name(id, "asked"),
            &Vec::from_iter(args.iter().map(|arg| format!("?{arg}"))),
        );
        let round = self.derived_name(group.members[0], "round");
        format!("try change ({round} (S ?n) {asked}) with ({}){place}; ", self.in_round(id, "n", &args))
    }

    /// The type of each argument of `id`.
    pub fn types(&self, id: RelationId) -> Vec<String> {
        self.plain.definition[id].params.iter().map(|param| self.sorts.type_of(param.sort)).collect()
    }

    /// The most lists that a premise goes over side by side.
    pub fn widest(&self) -> usize {
        self.clauses.values().map(|(_, clause)| widest(&clause.block)).max().unwrap_or_default()
    }

    /// Writes the parameters and the relations.
    pub fn write(&self, out: &mut String) {
        let calculus = &self.plain.definition;
        for parameter in [Parameter::Valid, Parameter::Congruence] {
            let members = Vec::from_iter(
                calculus.relation_ids().filter(|&id| Parameter::of(&calculus[id]) == Some(parameter)),
            );
            if !members.is_empty() {
                let _ = write!(out, "\n(** {} *)", parameter.remark());
                let questions = self.write_questions(out, parameter.name(), &members);
                let _ = writeln!(out, "Parameter {} : {questions} -> Prop.", parameter.name());
            }
        }
        for group in &self.groups {
            let first = &calculus[group.members[0]];
            let args = parts(first.params.len());
            let meaning = match Parameter::of(first) {
                Some(parameter) => Some(format!(
                    "{} {}",
                    parameter.name(),
                    applied(&self.derived_name(group.members[0], "asked"), &args)
                )),
                None => primitives::meaning(first, &args),
            };
            match meaning {
                Some(meaning) => self.write_definition(out, group.members[0], &meaning),
                None => self.write_group(out, group),
            }
        }
    }

    /// Writes a type with a constructor for each of `members` and its arguments, and gives its name.
    fn write_questions(&self, out: &mut String, stem: &str, members: &[RelationId]) -> String {
        let name = self.sorts.function(format!("{stem}_question"));
        let _ = write!(out, "\nInductive {name} : Set :=");
        for &id in members {
            let fields: String = self.types(id).iter().map(|of| format!(" (_ : {})", bare(of))).collect();
            let _ = write!(out, "\n| {}{fields}", self.derived_name(id, "asked"));
        }
        *out += ".\n";
        name
    }

    fn write_definition(&self, out: &mut String, id: RelationId, meaning: &str) {
        let types = self.types(id);
        let params: String = parts(types.len())
            .iter()
            .zip(types)
            .map(|(arg, of)| format!(" ({arg} : {})", bare(&of)))
            .collect();
        let _ = writeln!(
            out,
            "\n(** {} *)\nDefinition {}{params} : Prop :=\n  {meaning}.",
            self.heading(id),
            self.names[&id]
        );
    }

    /// The caption and the notation of `id`, and what else there is to say of it.
    fn heading(&self, id: RelationId) -> String {
        let (calculus, relation) = (&self.plain.definition, &self.plain.definition[id]);
        let table =
            calculus.tables.iter().find(|table| table.relation == Some(id) && !table.caption.is_empty());
        let own = match (&relation.kind, relation.form.map(|form| calculus.syntax[form].text())) {
            (RelationKind::Function, Some(call)) => Some(format!("{call}; its result is the last argument")),
            (RelationKind::Test(sort), _) => {
                Some(format!("The terms of sort {}", calculus.syntax[*sort].name))
            }
            (RelationKind::Function, None) => Some(format!("{} on the parts of another sort", relation.name)),
            (_, notation) => notation,
        };
        let lines = [table.map(|table| table.caption.clone()), own, self.plain.remarks.get(&id).cloned()];
        commented(&Vec::from_iter(lines.into_iter().flatten()).join("\n    "))
    }

    fn write_group(&self, out: &mut String, group: &Group) {
        let (calculus, first) = (&self.plain.definition, group.members[0]);
        let questions = (!group.denied.is_empty()).then(|| {
            *out += "\n(** These relations deny each other, so each round of them is given what held in the one before. *)";
            self.write_questions(out, &self.names[&first], &Vec::from_iter(group.denied.iter().copied()))
        });
        let is_coinductive = group.members.iter().any(|&id| calculus[id].coinduction.is_some());
        for &id in &group.members {
            let keyword = if id != first {
                "with"
            } else if is_coinductive {
                "CoInductive"
            } else {
                "Inductive"
            };
            let name = match &questions {
                Some(questions) => {
                    format!("{} (earlier : {questions} -> Prop)", self.derived_name(id, "given"))
                }
                None => self.names[&id].clone(),
            };
            let types: String = self.types(id).iter().map(|of| format!("{} -> ", bare(of))).collect();
            let _ = write!(out, "\n(** {} *)\n{keyword} {name} : {types}Prop :=", self.heading(id));
            for rule in self.plain.rules(id) {
                let (name, clause) = &self.clauses[&rule];
                let _ = write!(
                    out,
                    "{}\n| {name} :{}",
                    self.written(rule),
                    clause.block.implying(&clause.conclusion)
                );
            }
        }
        *out += ".\n";
        let Some(questions) = questions else { return };
        let round = self.derived_name(first, "round");
        let _ = write!(
            out,
            "\nFixpoint {round} (n : nat) (a : {questions}) : Prop :=\n  match n, a with\n  | O, _ => False\n"
        );
        for &id in &group.denied {
            let args = parts(calculus[id].params.len());
            let _ = writeln!(
                out,
                "  | S m, {} => {}",
                bare(&applied(&self.derived_name(id, "asked"), &args)),
                self.in_round(id, "m", &args)
            );
        }
        *out += "  end.\n";
        for &id in &group.members {
            self.write_definition(
                out,
                id,
                &format!(
                    "eventually (fun n => {})",
                    self.in_round(id, "n", &parts(calculus[id].params.len()))
                ),
            );
        }
    }

    /// A comment with the rule `id` as its file has it, if one does.
    fn written(&self, id: RuleId) -> String {
        let (syntax, rule) = (self.sorts.syntax, &self.plain.definition[id]);
        if rule.is_derived || self.plain.definition[rule.relation].is_helper() {
            return String::new();
        }
        let (mut lines, conclusion) =
            (Vec::from_iter(rule.premises.iter().map(|it| show(syntax, it))), show(syntax, &rule.conclusion));
        let width =
            lines.iter().chain([&conclusion]).map(|line| line.chars().count()).max().unwrap_or_default();
        lines.extend((!lines.is_empty()).then(|| "-".repeat(width.min(100))));
        lines.push(conclusion);
        format!("\n(* {} *)", commented(&lines.join("\n   ")))
    }
}

/// The most lists that a premise of `block` goes over side by side.
pub fn widest(block: &Block) -> usize {
    let widths = block.premises.iter().map(|premise| match &premise.kind {
        Kind::Not(inner) => widest(inner),
        Kind::Or(blocks) => blocks.iter().map(widest).max().unwrap_or_default(),
        Kind::Each(each) => {
            each.columns.len().max(widest(&each.body)).max(each.skipped.as_ref().map_or(0, widest))
        }
        _ => 0,
    });
    widths.max().unwrap_or_default()
}

/// Writes the predicates like `Forall2`, for up to `widest` lists.
pub fn write_for_alls(out: &mut String, widest: usize) {
    for width in 3..=widest {
        let each = |make: &dyn Fn(usize) -> String| (1..=width).map(make).collect::<String>();
        let (name, types) = (for_all(width), each(&|at| format!(" A{at}")));
        let (entries, rests) = (each(&|at| format!(" a{at}")), each(&|at| format!(" l{at}")));
        let _ = writeln!(
            out,
            "\nInductive {name} {{{} : Type}} (P : {}Prop) : {}Prop :=\n| {name}_nil : {name} P{}\n\
             | {name}_cons : forall{entries}{rests},\n    P{entries} -> {name} P{rests} -> {name} P{}.",
            types.trim_start(),
            each(&|at| format!("A{at} -> ")),
            each(&|at| format!("list A{at} -> ")),
            " []".repeat(width),
            each(&|at| format!(" (a{at} :: l{at})")),
        );
    }
}

/// Writes, for each of those predicates, the lemma by which a refutation takes it apart.
pub fn write_for_all_cases(out: &mut String, widest: usize) {
    for width in 1..=widest {
        let each =
            |make: &dyn Fn(usize) -> String, joint: &str| Vec::from_iter((1..=width).map(make)).join(joint);
        let (name, lists) = (for_all(width), each(&|at| format!("m{at}"), " "));
        let (entries, rests) = (each(&|at| format!("a{at}"), " "), each(&|at| format!("l{at}"), " "));
        let all = each(&|at| format!("m{at}"), ", ");
        let _ = writeln!(
            out,
            "\nLemma {name}_cases {{{}}} {{P : {} -> Prop}} {{{lists}}} : {name} P {lists} ->\n  ({all}) = ({}) \\/\n  \
             exists {entries} {rests}, ({all}) = ({}) /\\ P {entries} /\\ {name} P {rests}.\n\
             Proof. destruct 1; [now left | right; repeat eexists; eassumption]. Qed.",
            each(&|at| format!("A{at}"), " "),
            each(&|at| format!("A{at}"), " -> "),
            each(&|_| "[]".to_owned(), ", "),
            each(&|at| format!("a{at} :: l{at}"), ", "),
        );
    }
}
