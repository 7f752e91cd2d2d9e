//! The `run` block: what a program is, when it is accepted, and how its evaluation can end.

use crate::calculus::{Closure, Meta, Pat, RelationKind, Slot, Sought, Subgoal, Syntax, add_slots};
use crate::engine::{Asking, Op, Plan, Planner, Step};
use crate::load::layout::{Heading, Region};
use crate::load::{Blocks, Calculus, Feature, Lowering};
use crate::source::{Diagnostic, Sink};
use crate::term::{FormId, SortId};
use std::collections::BTreeSet;

/// How `greff run` treats a program of a calculus.
pub struct Runner {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The metavariable that holds the program.
    pub program: Slot,
    /// Type-checks and elaborates it, and prepares the inputs of evaluation.
    pub accept: Plan,
    /// The metavariables that are known once it is accepted.
    pub accepted: Vec<Slot>,
    /// Those that are known once its evaluation has ended.
    pub evaluated: Vec<Slot>,
    /// Those that no ending needs, and so may be forgotten once its evaluation starts.
    pub spent: Vec<Slot>,
    /// The evaluation.
    pub closure: Closure,
    /// The inputs of the evaluation.
    pub inputs: Vec<Pat>,
    /// Matches the last state.
    pub outputs: Plan,
    /// The first that holds of the last state is the outcome; if none does, the program is stuck.
    pub endings: Vec<(Ending, Plan)>,
    /// Whether to look out for a state that comes again.
    pub seeks_cycle: bool,
    /// Other ways to show that the program never ends.
    pub diverging: Vec<Diverging>,
}

/// A `diverges … when` clause.
pub struct Diverging {
    /// The labels emitted first, and those then emitted for ever.
    pub lasso: Option<[Slot; 2]>,
    /// The premises, which know what `accept` computed.
    pub plan: Plan,
}

impl Runner {
    /// The sort of its programs. A later block for the same sort replaces an earlier one.
    pub fn sort(&self) -> SortId {
        self.metas[self.program as usize].sort
    }

    /// The slot of the value that a program ends with, if its endings have just one.
    pub fn value(&self) -> Option<usize> {
        let mut slots = self.endings.iter().filter_map(|(ending, _)| match *ending {
            Ending::Value(slot) => Some(usize::from(slot)),
            _ => None,
        });
        slots.next().filter(|first| slots.all(|other| other == *first))
    }

    /// How a term of `sort` is one of its programs: as it is, or in a production that has it in one field.
    pub fn around(&self, syntax: &Syntax, sort: SortId) -> Option<Option<FormId>> {
        let program = syntax.base(self.sort());
        let has_it = |&form: &FormId| {
            let fields =
                syntax[form].fields.iter().filter(|field| syntax.sorts_within(field.sort).contains(&sort));
            fields.map(|field| (syntax.base(field.sort), field.binders.len())).eq([(sort, 0)])
        };
        if program == sort {
            Some(None)
        } else {
            syntax[program].forms.iter().copied().find(has_it).map(Some)
        }
    }
}

/// A way for an evaluation to end.
#[derive(Clone, Copy)]
pub enum Ending {
    /// With the value in this slot.
    Value(Slot),
    /// With an error that the calculus allows, and the slot that says which, if there is one.
    Error(Option<Slot>),
    /// With the operation in this slot unhandled.
    Unhandled(Slot),
}

impl Ending {
    fn shown(self) -> Option<Slot> {
        match self {
            Ending::Value(slot) | Ending::Unhandled(slot) => Some(slot),
            Ending::Error(slot) => slot,
        }
    }
}

/// The `run` blocks of a calculus: the last for each sort of programs.
pub struct Runners(pub Vec<Runner>);

impl Feature for Runners {
    const KEYWORDS: &[&str] = &["run"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Runners {
        let mut runners: Vec<Runner> = Vec::new();
        for block in &blocks.own {
            let Some(runner) = sink.recover(read_runner(calculus, block.whole)) else {
                block.body.lose_names(sink);
                continue;
            };
            runners.retain(|earlier| earlier.sort() != runner.sort());
            runners.push(runner);
        }
        Runners(runners)
    }
}

fn read_runner(calculus: &Calculus, block: Region) -> Result<Runner, Diagnostic> {
    let mut lowering = Lowering::new(calculus, block.source());
    let (mut program, mut accept, mut evaluate, mut endings) = (None, Vec::new(), None, Vec::new());
    let (mut seeks_cycle, mut diverging) = (false, Vec::new());
    for item in Heading::of(block).rest.items() {
        match item.keyword(&["program", "accept", "evaluate", "value", "error", "unhandled", "diverges"])? {
            ("diverges", text) if text.is_empty() => seeks_cycle = true,
            ("program", text) => program = Some(lowering.metavariable(text)?),
            ("accept", text) => accept.extend(lowering.clause(text)?),
            ("evaluate", text) => evaluate = Some((lowering.clause(text)?, text)),
            (keyword, text) => {
                let (shown, condition) =
                    text.split_once("when").ok_or_else(|| text.error("expected `when` and premises"))?;
                let visible = lowering.visible.clone();
                if keyword == "diverges" {
                    let lasso = shown.words().map(|word| lowering.metavariable(word));
                    let lasso = lasso.collect::<Result<Vec<Slot>, _>>()?;
                    diverging.push((lasso, lowering.clause(condition)?, text));
                    lowering.visible = visible;
                    continue;
                }
                let ending = match keyword {
                    "value" => Ending::Value(lowering.metavariable(shown)?),
                    "unhandled" => Ending::Unhandled(lowering.metavariable(shown)?),
                    _ if shown.is_empty() => Ending::Error(None),
                    _ => Ending::Error(Some(lowering.metavariable(shown)?)),
                };
                endings.push((ending, lowering.clause(condition)?, text));
                lowering.visible = visible;
            }
        }
    }
    let (Some(program), Some((evaluate, written))) = (program, evaluate) else {
        return Err(block.error("a `run` block needs a `program` and an `evaluate` clause"));
    };
    let scope = lowering.scope();
    let mut planner = Planner::new(&scope, Asking::Never).searching().knowing([program]);
    let mut accept = planner.stage(&accept, &block.place())?;
    let diverging = diverging.into_iter().map(|(lasso, goals, text)| {
        let mut planner = planner.clone();
        let plan = planner.stage(&goals, &text.place())?;
        if !matches!(lasso.len(), 0 | 2) || !lasso.iter().all(|&slot| planner.knows(slot)) {
            return Err(
                text.error("before `when` stands nothing, or two metavariables that the premises compute")
            );
        }
        Ok(Diverging { lasso: lasso.try_into().ok(), plan })
    });
    let diverging = diverging.collect::<Result<_, _>>()?;
    let known =
        |planner: &Planner| (0..scope.metas.len() as Slot).filter(|&slot| planner.knows(slot)).collect();
    let accepted = known(&planner);
    accept.append(planner.stage(&evaluate, &written.place())?);
    let not_a_closure = || {
        written.error(
            "expected a judgment that is declared with `evaluates`, with plain metavariables as outputs",
        )
    };
    let Some(Step { op: Op::Call(relation, inputs, outputs), sets, .. }) = accept.steps.pop() else {
        return Err(not_a_closure());
    };
    let closure = match calculus[relation].kind {
        RelationKind::Closure(closure) if closure.sought != Sought::Cycle => closure,
        _ => return Err(not_a_closure()),
    };
    let mut needed = BTreeSet::new();
    for pat in &outputs {
        add_slots(pat, &mut needed);
    }
    let endings = endings.into_iter().map(|(ending, goals, text)| {
        let mut planner = planner.clone();
        let plan = planner.stage(&goals, &text.place())?;
        if ending.shown().is_some_and(|slot| !planner.knows(slot)) {
            return Err(text.error("nothing computes this metavariable"));
        }
        needed.extend(goals.iter().flat_map(Subgoal::slots).chain(ending.shown()));
        Ok((ending, plan))
    });
    let endings = endings.collect::<Result<_, _>>()?;
    let evaluated: Vec<Slot> = known(&planner);
    Ok(Runner {
        endings,
        spent: evaluated.iter().copied().filter(|slot| !needed.contains(slot)).collect(),
        metas: lowering.metas,
        program,
        accept,
        accepted,
        evaluated,
        closure,
        inputs,
        outputs: Plan::matching(outputs, sets),
        seeks_cycle,
        diverging,
    })
}
