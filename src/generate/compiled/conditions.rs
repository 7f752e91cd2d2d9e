//! Decides the premises that take no choice of a rule, as far as their terms are known.

use super::arena::Likeness;
use super::cell::{Address, Cell, Content};
use super::code::{Action, Clause, Procedure};
use super::machine::Machine;
use super::pending::{Condition, Verdict};
use crate::calculus::RelationId;
use crate::engine::{Computed, Operand, Terms, compute, operand_of};
use crate::search::ones;
use crate::term::Term;

impl Machine<'_, '_> {
    /// If `condition` holds, some of its unknowns may have got values.
    pub(super) fn decide(&mut self, condition: Condition) -> Verdict {
        let (action, args) = match condition {
            Condition::Premise(action, args) => (action, args),
            Condition::Check(..) | Condition::Rows(..) => return None,
            Condition::FirstMatch(procedure, at, args) => return self.is_first_match(procedure, at, args),
        };
        let arena = &mut self.memory.arena;
        match action {
            Action::Call(_) | Action::Either(_) | Action::Rows(_) => None,
            Action::Nothing => Some(true),
            Action::Run(id) => self.run(id, args),
            Action::Equal => Some(arena.unify(arena.get(args), arena.get(args + 1), 0)),
            Action::Differ => arena.compare(arena.get(args), arena.get(args + 1), 0).differs(),
            Action::Member => Some(self.choose_entry(args, false)),
            Action::HasKey => Some(self.choose_entry(args, true)),
            Action::Lacks => self.lacks(args),
            Action::Insert => Some(self.insert(args)),
            Action::Join => self.join(args),
            Action::Nth => self.nth(args),
            Action::Distinct => self.are_distinct(args),
            Action::Substitute(variable) => self.substitute(variable, args),
        }
    }

    /// Whether a call checks the form of a term that is finished. It can draw nothing, and is left to the caller's run.
    pub(super) fn is_checked(&mut self, procedure: &Procedure, args: Address) -> bool {
        let Some(subject) = procedure.role.subject.filter(|_| procedure.role.is_formation) else {
            return false;
        };
        let arena = &mut self.memory.arena;
        arena.first_unknown(arena.get(args + subject as Address), 0).is_none()
    }

    /// Whether a call rebuilds a term of which nothing is known, nor of the result. The uses of either may yet decide both.
    #[inline]
    pub(super) fn must_wait(&self, procedure: &Procedure, args: Address) -> bool {
        let is_open = |at: Address| self.memory.arena.get(args + at).is_unknown();
        procedure.role.rebuilt.is_some_and(|at| is_open(at as Address) && is_open(procedure.arity - 1))
    }

    fn is_first_match(&mut self, procedure: u32, at: u32, args: Address) -> Verdict {
        let (procedure, at) = (&self.program.procedures[procedure as usize], at as usize);
        let mut verdict = Some(true);
        for rival in ones(procedure.alternatives[at].rivals).map(|at| &procedure.alternatives[at].clause) {
            let mark = self.mark();
            let frame = self.memory.arena.reserve(rival.registers);
            let fits = self.compare_patterns(&rival.head[..rival.head.len() - 1], args, frame);
            let applies = match fits {
                Likeness::Apart => Some(false),
                Likeness::Open => None,
                Likeness::Same if rival.is_guarded => self.passes_guards(rival, frame),
                Likeness::Same => {
                    self.undo(mark);
                    return self.run(procedure.relation, args);
                }
            };
            self.undo(mark);
            match applies {
                Some(true) => return Some(false),
                Some(false) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// Whether the comparisons hold that `clause` makes of its inputs.
    fn passes_guards(&mut self, clause: &Clause, frame: Address) -> Verdict {
        for guard in clause.goals.iter().filter(|goal| goal.only_compares) {
            let args = self.arguments(guard, frame);
            if !self.decide(Condition::Premise(guard.action, args))? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Runs a call whose inputs are known, or finds the one unknown operand of a primitive.
    fn run(&mut self, id: RelationId, args: Address) -> Verdict {
        let (calculus, arena) = (self.solver.calculus, &mut self.memory.arena);
        let params = &calculus[id].params;
        let cell =
            |at: Address| if (at as usize) < params.len() { arena.get(args + at) } else { Cell::EMPTY };
        let [left, right, result] = [cell(0), cell(1), cell(2)];
        let mut equate =
            |cell, value| Some(Cell::int(value).is_some_and(|value| arena.unify(cell, value, 0)));
        match (left.content(), right.content(), result.content()) {
            (Content::Int(left), Content::Int(right), _) => match compute(calculus, id, left, right) {
                Some(Computed::Verdict(holds)) => return Some(holds),
                Some(Computed::Result(value)) => return equate(result, value),
                None => {}
            },
            (Content::Unknown, Content::Int(other), Content::Int(result))
            | (Content::Int(other), Content::Unknown, Content::Int(result)) => {
                let position = usize::from(right.is_unknown());
                return match operand_of(calculus, id, position, other, result) {
                    Operand::Only(value) => equate([left, right][position], value),
                    Operand::Impossible => Some(false),
                    Operand::Open => None,
                };
            }
            (Content::Unknown, ..) | (_, Content::Unknown, _) if params.len() > 2 => return None,
            _ => {}
        }
        let places =
            |is_output| (args..).zip(params).filter(move |(_, it)| it.is_output == is_output).map(|it| it.0);
        if places(false).any(|at| arena.first_unknown(arena.get(at), 0).is_some()) {
            return None;
        }
        let inputs: Option<Terms> =
            places(false).map(|at| self.term_of(self.memory.arena.get(at), false)).collect();
        let Some(inputs) = inputs else { return Some(false) };
        // A limit is for the caller's run to reach and report. It must not quietly rule the case out.
        let Some(solutions) = self.solve(id, &inputs) else { return Some(true) };
        let Some(solution) = solutions.first() else { return Some(false) };
        // Only a number can be read back. Whether another result is the wanted one is left to the caller's run.
        Some(places(true).zip(&solution.outputs).all(|(at, output)| match output {
            Term::Int(value) => {
                Cell::int(*value).is_some_and(|it| self.memory.arena.unify(self.memory.arena.get(at), it, 0))
            }
            _ => true,
        }))
    }
}
