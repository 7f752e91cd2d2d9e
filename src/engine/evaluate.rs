//! Repeats a step judgment, taking a first solution each time. If a rule of it is local, that is tried first,
//! from the place of the last redex; the whole state is looked at only where it finds none.

use super::answer::{Evidence, Flow, Solution, Terms};
use super::cycle::{Cycle, Marks, Position, Seeking};
use super::lasso::shortest_lasso;
use super::limits::Halt;
use super::observer::Interests;
use super::recent::Recent;
use super::refocus::Spine;
use super::solver::Solver;
use crate::calculus::{RelationId, RuleId};
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::term::{SortId, Term};
use std::mem::{replace, take};

/// So many nodes of a state count as one call in the effort of a step.
const NODES_PER_CALL: u64 = 8;

/// One step of an evaluation.
pub struct Transition {
    /// The rule that made it.
    pub rule: Option<RuleId>,
    /// Its evidence, if an observer follows solutions and that rule may only have chosen the place.
    pub evidence: Option<Evidence>,
    /// Where the redex was in the state before, if an evaluation context says so.
    pub path: Vec<u8>,
    /// The state after it.
    pub state: Terms,
    /// The list of labels that it emits.
    pub emitted: Term,
}

/// Where an evaluation stopped.
pub struct Evaluated {
    /// A state with no step, unless it starts a cycle or the caller stopped there.
    pub state: Terms,
    /// The labels of all the steps.
    pub emitted: Vec<Term>,
    /// The cycle that it has just completed, if any.
    pub cycle: Option<Cycle>,
}

impl Evaluated {
    /// The state, followed by the list of labels if `emits`.
    pub fn outputs(&self, emits: bool) -> Terms {
        self.state.iter().cloned().chain(emits.then(|| list(self.emitted.clone()))).collect()
    }

    /// The lists of labels before `cycle`, and of each turn of it.
    pub fn lasso(&self, cycle: Cycle) -> [Term; 2] {
        let (prefix, turn) = self.emitted.split_at(cycle.emitted);
        <[Vec<Term>; 2]>::from(shortest_lasso(prefix, turn)).map(list)
    }
}

/// The parts of a `state`, each cut off after so many `nodes`.
pub fn show_state(calculus: &Calculus, state: &[(Term, SortId)], nodes: usize) -> String {
    let mut quoter = Quoter::new(&calculus.syntax, state.iter().map(|(term, _)| term)).abridged(nodes);
    state.iter().map(|(term, sort)| quoter.text(term, *sort)).collect::<Vec<_>>().join("  ;  ")
}

fn list(labels: Vec<Term>) -> Term {
    Term::list_of(labels, Term::Empty)
}

/// What to do with each step.
pub type OnStep<'o> = dyn FnMut(Transition) -> Flow + 'o;

fn transition(solution: Solution, width: usize, spine: &Spine) -> Transition {
    Transition {
        rule: solution.rule,
        evidence: solution.evidence,
        path: spine.path(),
        state: spine.plugged(&solution.outputs[..width]),
        emitted: solution.outputs.get(width).cloned().unwrap_or_default(),
    }
}

impl Solver<'_> {
    /// Takes a first solution of `step` each time, until there is none or the steps are seen to repeat.
    pub fn evaluate(
        &mut self,
        step: RelationId,
        inputs: Terms,
        seeking: Seeking,
        on_step: Option<&mut OnStep>,
    ) -> Result<Evaluated, Halt> {
        let (calls, shared) = (self.work.calls, take(&mut self.tables.shared));
        let tested = replace(&mut self.tables.tested, self.schema.is_none().then(Recent::default));
        let wanted = self.observers.wanted;
        let reported =
            Interests { solutions: wanted.solutions && on_step.is_some(), failures: false, ..wanted };
        let result = self.quietly(|this| this.repeat(step, inputs, seeking, reported, on_step));
        self.work.earlier = self.effort() - calls;
        (self.work.calls, self.tables.tested, self.tables.shared) = (calls, tested, shared);
        result
    }

    /// The `reported` events are those of the steps, and not of the search for them.
    fn repeat(
        &mut self,
        step: RelationId,
        mut inputs: Terms,
        seeking: Seeking,
        reported: Interests,
        mut on_step: Option<&mut OnStep>,
    ) -> Result<Evaluated, Halt> {
        let calculus = self.calculus;
        let width = calculus[step].state_width();
        let fixed = inputs.len() - width;
        let redexes = self.plans[step].local_rule.as_ref().map(|rule| self.redexes(rule, width, reported));
        let (mut spine, mut marks) = (Spine::new(calculus), Marks::default());
        let (mut emitted, mut cycle) = (Vec::new(), None);
        let mut first_marked = match seeking {
            Seeking::Nothing => u64::MAX,
            Seeking::Early => 0,
            Seeking::Late | Seeking::LateAndWhole => self.limits.fuel / 2,
        };
        for steps in 0.. {
            // A step may copy much of the state with few calls.
            self.work.earlier +=
                take(&mut self.work.calls) + inputs[inputs.len() - 1].size() as u64 / NODES_PER_CALL;
            self.tables.shared.clear();
            let contracted = match &redexes {
                Some(redexes) => self.refocus(redexes, &mut inputs, &mut spine)?,
                None => None,
            };
            let local = redexes.as_ref().filter(|_| contracted.is_some());
            let solution = match contracted {
                Some(solution) => solution,
                None => match self.reporting(reported, |this| this.call(step, &inputs))?.into_iter().next() {
                    Some(solution) => solution,
                    None => break,
                },
            };
            if steps >= first_marked {
                let context = local.map(|redexes| spine.innermost(redexes.rule));
                let at = Position { steps, emitted: emitted.len(), depth: spine.depth(), context };
                match marks.visit(&inputs[fixed..], at, spine.kept) {
                    None => {}
                    Some(found) if found.grows && seeking == Seeking::LateAndWhole => first_marked = u64::MAX,
                    found => {
                        cycle = found;
                        break;
                    }
                }
            }
            if steps == self.limits.fuel {
                return Err(Halt::Fuel);
            }
            let (state, label) = solution.outputs.split_at(width);
            if state.iter().any(|part| part.size() > self.limits.size) {
                return Err(Halt::Size);
            }
            self.check_clock()?;
            inputs[fixed..].clone_from_slice(state);
            if let [label] = label {
                emitted.extend(label.entries().cloned());
            }
            if let Some(on_step) = &mut on_step
                && on_step(transition(solution, width, &spine)) == Flow::Stop
            {
                break;
            }
        }
        Ok(Evaluated { state: spine.plugged(&inputs[fixed..]), emitted, cycle })
    }
}
