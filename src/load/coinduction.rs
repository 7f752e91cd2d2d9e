//! `coinductive`, as an annotation or a block: judgments and functions that may rest on themselves.

use super::calculus::Calculus;
use super::layout::Region;
use crate::calculus::{
    Coinduction, Definition, Kind, Knot, RelationId, RelationKind, Rule, Subgoal, SubgoalKind,
};
use crate::notation::Start;
use crate::source::{Diagnostic, Sink};
use crate::term::{FormId, SortId};

/// Reads `NAMES [by BINDER]`, the text of a `coinductive` block.
pub fn read_coinductive(calculus: &mut Calculus, text: Region) -> Result<(), Diagnostic> {
    let (names, annotations) = text.annotations(&["by"]);
    if names.is_empty() {
        return Err(names.error("expected the names of judgments or functions"));
    }
    for name in names.words() {
        let id = name.locate(calculus.relation_named(name.text()))?;
        make_coinductive(calculus, id, name, annotations.last().map(|&(_, binder)| binder))?;
    }
    Ok(())
}

/// Makes `id` coinductive, as `at` asks.
pub fn make_coinductive(
    calculus: &mut Calculus,
    id: RelationId,
    at: Region,
    binder: Option<Region>,
) -> Result<(), Diagnostic> {
    if !matches!(calculus[id].kind, RelationKind::Judgment | RelationKind::Function) {
        return Err(at.error("only a judgment or function with rules and modes can be coinductive"));
    }
    let coinduction = match (&calculus.base_sorts(id, true)[..], binder) {
        ([], None) => Coinduction::Assumes,
        ([], Some(binder)) => return Err(binder.error("with no output, there is nothing to bind")),
        (&[sort], Some(binder)) => Coinduction::Ties(knot(calculus, sort, binder)?),
        ([_], None) => {
            let error = at.error("an output that contains itself needs a binder");
            return Err(error.note("add `by` and a production such as `rec X. A`"));
        }
        _ => return Err(at.error("a coinductive judgment has at most one output")),
    };
    calculus.definition.relations[id].coinduction = Some(coinduction);
    Ok(())
}

fn knot(calculus: &Calculus, sort: SortId, text: Region) -> Result<Knot, Diagnostic> {
    let syntax = &calculus.syntax;
    let knot = |binder: FormId| {
        let [_, _] = syntax[binder].fields[..] else { return None };
        let (_, body) = syntax[binder].subterm_fields().next()?;
        let name = syntax[binder].fields[*body.binders.first()?].sort;
        let variable = syntax.variable_form(sort, name).filter(|_| body.sort == sort)?;
        Some(Knot { binder, variable, name })
    };
    let Kind::Form(form) = calculus.parse_rule_text(text, Start::Sort(sort))?.kind else {
        return Err(text.error("expected a production"));
    };
    let sort = &syntax[sort].name;
    knot(form).ok_or_else(|| {
        text.error(format!("this must bind one variable of sort {sort} in one {sort}, and have no more"))
    })
}

/// Refuses a judgment whose assumption could be used to deny something that it rests on, and warns if
/// only the order of clauses does that.
pub fn check_coinduction(calculus: &mut Definition, sink: &mut Sink) {
    for id in calculus.relation_ids() {
        if !matches!(calculus[id].coinduction, Some(Coinduction::Assumes)) {
            continue;
        }
        let name = &calculus[id].name;
        let is_within = |other: RelationId| calculus[other].component == calculus[id].component;
        let rules = || calculus.rules.iter().filter(|rule| is_within(rule.relation));
        if let Some(rule) = rules().find(|rule| rule.goals.iter().any(|goal| denies(goal, &is_within))) {
            let error = rule.place.error(format!("by this rule, `{name}` rests on its own negation"));
            sink.report(error.note(format!("`{name}` is coinductive, so it would have no meaning")));
            continue;
        }
        let mut clauses = rules().filter(|rule| rule.goals.iter().any(|goal| calls(goal, &is_within)));
        let Some((clause, later)) = clauses.find_map(|clause| Some((clause, fallback(calculus, clause)?)))
        else {
            continue;
        };
        let warning = later
            .place
            .error(format!("`{name}` rests on its own negation, through the order of these clauses"))
            .note(format!(
                "this one applies only if the one at {} does not, \
                 and that asks `{name}`, which is coinductive",
                clause.place
            ))
            .note(
                "a question that turns on this is undecided; \
                 give the clauses patterns that do not overlap, or write a judgment",
            );
        sink.report(warning.warning());
        calculus.relations[id].coinduction = Some(Coinduction::AssumesUnstably);
    }
}

/// If `clause` is one of a function, the next that may apply where its premises fail.
fn fallback<'c>(calculus: &'c Definition, clause: &Rule) -> Option<&'c Rule> {
    let function = Some(&calculus[clause.relation]).filter(|it| matches!(it.kind, RelationKind::Function))?;
    let clauses = function.rules.iter().map(|&rule| &calculus[rule]);
    let mut later = clauses.skip_while(|other| !std::ptr::eq(*other, clause)).skip(1);
    later.find(|later| {
        let mut inputs = function.select(&clause.head, false).zip(function.select(&later.head, false));
        inputs.all(|(first, second)| first.form().zip(second.form()).is_none_or(|(one, other)| one == other))
    })
}

fn calls(goal: &Subgoal, wanted: &impl Fn(RelationId) -> bool) -> bool {
    let mut found = false;
    goal.each_call(&mut |callee| found |= wanted(callee));
    found
}

/// Whether `goal` calls a `wanted` relation under `not`, or in the filter of a `for all`.
fn denies(goal: &Subgoal, wanted: &impl Fn(RelationId) -> bool) -> bool {
    let negated = match &goal.kind {
        SubgoalKind::Not(goals) => &goals[..],
        SubgoalKind::ForAll(all) => all.filter.as_deref().unwrap_or_default(),
        SubgoalKind::Quantified(all) => &all.range,
        _ => &[],
    };
    negated.iter().any(|goal| calls(goal, wanted))
        || goal.inner().into_iter().any(|inner| denies(inner, wanted))
}
