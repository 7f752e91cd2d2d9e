//! `coinductive`, as an annotation or a block: judgments and functions that may rest on themselves.

use super::calculus::Calculus;
use super::layout::Region;
use crate::calculus::{Kind, RelationId, RelationKind, Rule, Subgoal, SubgoalKind};
use crate::notation::Start;
use crate::source::Diagnostic;
use crate::term::{FormId, SortId};

/// What a call gives when it is made again while it is being answered.
#[derive(Clone, Copy)]
pub enum Coinduction {
    /// It holds.
    Assumes,
    /// It holds. But the order of a function's clauses may turn that against the outer call, whose failure
    /// then counts only if it fails without the assumption too.
    AssumesUnstably,
    /// A variable, which is then bound around the output of the outer call.
    Ties(Knot),
}

/// How a sort writes a term that contains itself.
#[derive(Clone, Copy)]
pub struct Knot {
    /// The production that binds one name in one term.
    pub binder: FormId,
    /// The production by which that name is a term.
    pub variable: FormId,
    /// The sort of the name.
    pub name: SortId,
}

impl Calculus {
    /// Reads `NAMES [by BINDER]`, the text of a `coinductive` block.
    pub(crate) fn read_coinductive(&mut self, text: Region) -> Result<(), Diagnostic> {
        let (names, annotations) = text.annotations(&["by"]);
        if names.is_empty() {
            return Err(names.error("expected the names of judgments or functions"));
        }
        names.words().try_for_each(|name| {
            let id = name.locate(self.relation_named(name.text()))?;
            self.make_coinductive(id, name, annotations.last().map(|&(_, binder)| binder))
        })
    }

    /// Makes `id` coinductive, as `at` asks.
    pub(crate) fn make_coinductive(
        &mut self,
        id: RelationId,
        at: Region,
        binder: Option<Region>,
    ) -> Result<(), Diagnostic> {
        if !matches!(self[id].kind, RelationKind::Judgment | RelationKind::Function) {
            return Err(at.error("only a judgment or function with rules and modes can be coinductive"));
        }
        let coinduction = match (&self.base_sorts(id, true)[..], binder) {
            ([], None) => Coinduction::Assumes,
            ([], Some(binder)) => return Err(binder.error("with no output, there is nothing to bind")),
            (&[sort], Some(binder)) => Coinduction::Ties(self.knot(sort, binder)?),
            ([_], None) => {
                let error = at.error("an output that contains itself needs a binder");
                return Err(error.note("add `by` and a production such as `rec X. A`"));
            }
            _ => return Err(at.error("a coinductive judgment has at most one output")),
        };
        self.relations[id.0 as usize].coinduction = Some(coinduction);
        Ok(())
    }

    fn knot(&self, sort: SortId, text: Region) -> Result<Knot, Diagnostic> {
        let syntax = &self.syntax;
        let knot = |binder: FormId| {
            let [_, _] = syntax[binder].fields[..] else { return None };
            let (_, body) = syntax[binder].subterm_fields().next()?;
            let name = syntax[binder].fields[*body.binders.first()?].sort;
            let variable = syntax.variable_form(sort, name).filter(|_| body.sort == sort)?;
            Some(Knot { binder, variable, name })
        };
        let Kind::Form(form) = self.parse_rule_text(text, Start::Sort(sort))?.kind else {
            return Err(text.error("expected a production"));
        };
        let sort = &syntax[sort].name;
        knot(form).ok_or_else(|| {
            text.error(format!("this must bind one variable of sort {sort} in one {sort}, and have no more"))
        })
    }

    /// Refuses a judgment whose assumption could be used to deny something that it rests on, and warns if
    /// only the order of clauses does that.
    pub(crate) fn check_coinduction(&mut self) -> Result<(), Diagnostic> {
        for id in self.relation_ids() {
            if !matches!(self[id].coinduction, Some(Coinduction::Assumes)) {
                continue;
            }
            let name = &self[id].name;
            let is_within = |other: RelationId| self[other].component == self[id].component;
            let rules = || self.rules.iter().filter(|rule| is_within(rule.relation));
            if let Some(rule) = rules().find(|rule| rule.goals.iter().any(|goal| denies(goal, &is_within))) {
                let error = rule.place.error(format!("by this rule, `{name}` rests on its own negation"));
                return Err(error.note(format!("`{name}` is coinductive, so it would have no meaning")));
            }
            let mut clauses = rules().filter(|rule| rule.goals.iter().any(|goal| calls(goal, &is_within)));
            let Some((clause, later)) = clauses.find_map(|clause| Some((clause, self.fallback(clause)?)))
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
            self.warnings.push(warning.warning());
            self.relations[id.0 as usize].coinduction = Some(Coinduction::AssumesUnstably);
        }
        Ok(())
    }

    /// If `clause` is one of a function, the next that may apply where its premises fail.
    fn fallback(&self, clause: &Rule) -> Option<&Rule> {
        let function = Some(&self[clause.relation]).filter(|it| matches!(it.kind, RelationKind::Function))?;
        let clauses = function.rules.iter().map(|&rule| &self[rule]);
        let mut later = clauses.skip_while(|other| !std::ptr::eq(*other, clause)).skip(1);
        later.find(|later| {
            let mut inputs = function.select(&clause.head, false).zip(function.select(&later.head, false));
            inputs.all(|(first, second)| {
                first.form().zip(second.form()).is_none_or(|(one, other)| one == other)
            })
        })
    }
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
        _ => &[],
    };
    negated.iter().any(|goal| calls(goal, wanted))
        || goal.inner().into_iter().any(|inner| denies(inner, wanted))
}
