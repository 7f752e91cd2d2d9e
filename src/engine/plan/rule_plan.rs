//! Plans for rules that have no modes: to check an instance, to find its premises, or to rewrite.

use super::planner::{Asking, Planner};
use super::plans::Plans;
use super::steps::{Op, Step};
use super::whole::Plan;
use crate::calculus::{Builtin, Expr, Meta, Pat, RuleId, Slot, Subgoal, SubgoalKind, slot_named};
use crate::load::{Calculus, Lowering};
use crate::source::{Diagnostic, Place};
use crate::term::{FormId, Symbol};
use std::collections::BTreeSet;

/// One way to run a declarative rule or lemma.
pub struct RulePlan {
    /// The rule.
    pub rule: RuleId,
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The binders and fresh names. The caller chooses them before the plan runs.
    pub names: Vec<Slot>,
    /// Whether it binds the names of a sequence or a pattern. Its binders are then not among `names`: it makes
    /// their names as it runs.
    pub binds_many: bool,
    /// The metavariables that the conclusion and the premises do not determine. The caller gives them values.
    pub witnesses: Vec<Slot>,
    /// Its inputs are the arguments of the conclusion, less the one that is computed.
    pub plan: Plan,
}

/// An input of a plan that is written `M[V/x]`, and so does not show its parts.
#[derive(Clone, Copy)]
pub struct Abstraction {
    /// Its position among the inputs.
    pub input: usize,
    /// The `M`, the `V` and the `x`.
    pub slots: [Slot; 3],
    /// The production of variables.
    pub variable: FormId,
}

/// What a [`RulePlan`] computes.
#[derive(Clone, Copy)]
pub struct Mode {
    pub asking: Asking,
    /// The argument of the conclusion that is computed, and the other side of that equation.
    pub sides: Option<(usize, usize)>,
    /// Whether the equation is read from right to left.
    pub backwards: bool,
}

impl Mode {
    pub fn whole(asking: Asking) -> Mode {
        Mode { asking, sides: None, backwards: false }
    }
}

/// The metavariables that are binders, or that one of `goals` declares fresh.
pub fn name_slots<'g>(metas: &[Meta], goals: impl IntoIterator<Item = &'g Subgoal>) -> Vec<Slot> {
    let mut slots: Vec<Slot> =
        (0..metas.len() as Slot).filter(|&slot| metas[slot as usize].is_binder).collect();
    for goal in goals {
        match goal.kind {
            SubgoalKind::Fresh(Pat::Var(slot)) if !slots.contains(&slot) => slots.push(slot),
            _ => {}
        }
    }
    slots
}

fn add_taken_apart(steps: &[Step], maps: &mut Vec<Pat>) {
    for step in steps {
        match &step.op {
            Op::Remove([map, ..]) | Op::Divide(.., [map, ..]) => maps.push(map.clone()),
            Op::Either(branches, _) => {
                for branch in branches {
                    add_taken_apart(branch, maps);
                }
            }
            Op::ForAll(all) => {
                add_taken_apart(all.filter.as_deref().unwrap_or_default(), maps);
                add_taken_apart(&all.body, maps);
            }
            Op::Zip(zip) => add_taken_apart(&zip.each.steps, maps),
            _ => {}
        }
    }
}

/// Whether `goal` opens or makes binders whose number depends on the instance: those of a sequence or a pattern, or
/// one in each entry of a sequence.
pub fn has_many_binders(metas: &[Meta], goal: &Subgoal) -> bool {
    let mut own = BTreeSet::new();
    match &goal.kind {
        SubgoalKind::Apply(Builtin::Bind(_), _) => return true,
        SubgoalKind::Zip(zip) => zip.add_inner_slots(&mut own),
        _ => {}
    }
    own.iter().any(|slot| metas[*slot as usize].is_binder && !goal.shared.contains(slot))
        || goal.inner().into_iter().any(|inner| has_many_binders(metas, inner))
}

/// The maps from which `rule` takes entries, when it is run or an instance of it is checked.
pub fn maps_taken_apart(calculus: &Calculus, rule: RuleId) -> Vec<Pat> {
    let mut maps = Vec::new();
    if let Some(plan) = calculus.part::<Plans>().rule(rule) {
        add_taken_apart(&plan.steps, &mut maps);
    } else if let Ok(checking) = RulePlan::checking(calculus, rule) {
        add_taken_apart(&checking.plan.steps, &mut maps);
    }
    maps
}

impl RulePlan {
    /// The plan that checks a whole instance of `rule`. An oracle supplies its declarative premises.
    pub fn checking(calculus: &Calculus, rule: RuleId) -> Result<RulePlan, Diagnostic> {
        RulePlan::new(calculus, rule, &[], Mode::whole(Asking::Open), &calculus[rule].place)
    }

    /// Like [`RulePlan::checking`], and if need be with `witnesses`, such as the `t` of a conclusion `s[t/a]`.
    pub fn checking_with_witnesses(calculus: &Calculus, rule: RuleId) -> Result<RulePlan, Diagnostic> {
        let (mode, place) = (Mode::whole(Asking::Open), &calculus[rule].place);
        RulePlan::checking(calculus, rule)
            .or_else(|_| RulePlan::with_witnesses(calculus, rule, &[], mode, place, &[]))
    }

    /// The input whose parts are all among its witnesses, if it has one.
    pub fn abstraction(&self) -> Option<Abstraction> {
        self.plan.steps.iter().find_map(|step| {
            let Op::Substitute(variable, [Pat::Var(body), Pat::Var(value), Pat::Var(name), whole], _) =
                &step.op
            else {
                return None;
            };
            let (input, slots) =
                (self.plan.inputs.iter().position(|input| input == whole)?, [*body, *value, *name]);
            slots.iter().all(|slot| self.witnesses.contains(slot)).then_some(Abstraction {
                input,
                slots,
                variable: *variable,
            })
        })
    }

    /// Plans `id` with the premises `extra` before its own. Faults are reported at `place`.
    pub fn new(
        calculus: &Calculus,
        id: RuleId,
        extra: &[Expr],
        mode: Mode,
        place: &Place,
    ) -> Result<RulePlan, Diagnostic> {
        RulePlan::planned(calculus, id, extra, mode, place, None)
    }

    /// Like [`RulePlan::new`], where the metavariables `given`, and all that nothing else determines, are `witnesses`.
    pub fn with_witnesses(
        calculus: &Calculus,
        id: RuleId,
        extra: &[Expr],
        mode: Mode,
        place: &Place,
        given: &[Symbol],
    ) -> Result<RulePlan, Diagnostic> {
        RulePlan::planned(calculus, id, extra, mode, place, Some(given))
    }

    fn planned(
        calculus: &Calculus,
        id: RuleId,
        extra: &[Expr],
        mode: Mode,
        place: &Place,
        given: Option<&[Symbol]>,
    ) -> Result<RulePlan, Diagnostic> {
        let rule = &calculus[id];
        // The premises may come from two files, so no finer place can be trusted.
        let restate = |error: Diagnostic| {
            let message = format!("rule {} cannot be used so: {}", rule.name, error.message());
            error.restated(place.clone(), message)
        };
        let (relation, mut args) = calculus.concluded(&rule.conclusion).expect("the rule has been compiled");
        if let Some((computed, other)) = mode.sides.filter(|_| mode.backwards) {
            args.swap(computed, other);
        }
        let mut lowering = Lowering::new(calculus, &rule.place.source);
        let (head, goals) =
            lowering.rule(relation, &args, &[extra, &rule.premises].concat()).map_err(restate)?;
        let (mut inputs, scope): (Vec<&Pat>, _) = (head.iter().collect(), lowering.scope());
        let outputs: Vec<&Pat> =
            mode.sides.map(|(computed, _)| inputs.remove(computed)).into_iter().collect();
        let binds_many = goals.iter().any(|goal| has_many_binders(&scope.metas, goal));
        let names = name_slots(if binds_many { &[] } else { &scope.metas }, &goals);
        let mut planner = Planner::new(&scope, mode.asking).knowing(names.iter().copied());
        planner.drawn = given
            .map(|given| given.iter().filter_map(|name| slot_named(&scope.metas, name.as_str())).collect());
        planner.known.extend(planner.drawn.iter().flatten());
        let plan = planner.rule(&inputs, &outputs, &goals, &rule.place).map_err(restate)?;
        let witnesses = planner.drawn.take().unwrap_or_default();
        Ok(RulePlan { rule: id, metas: lowering.metas, names, binds_many, witnesses, plan })
    }
}
