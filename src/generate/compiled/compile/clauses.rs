//! Compiles rules, templates and productions to clauses, and their premises to goals.

use super::compiler::{Compiler, Frame, bits_of, position_in};
use crate::calculus::{
    Builtin, Entries, Meta, Pat, RelationId, RelationKind, Role, Slot, Subgoal, SubgoalKind,
};
use crate::generate::compiled::cell::{Cell, Kind};
use crate::generate::compiled::code::{Action, Bits, Blank, Clause, Goal, Pattern, Register, Rows};
use crate::generate::trace::TaskKey;
use crate::term::SortId;

impl Compiler<'_> {
    /// The clause of `head` and `subgoals`, in whose frame the slots `also` have values too.
    pub(super) fn clause(
        &mut self,
        frame: &mut Frame,
        head: &[Pat],
        subgoals: &[Subgoal],
        also: &[Slot],
        caller: Option<RelationId>,
    ) -> Option<Clause> {
        let was_met = frame.is_met.clone();
        let head = self.patterns(frame, head)?;
        let mut locals = Vec::new();
        for slot in subgoals.iter().flat_map(Subgoal::slots).chain(also.iter().copied()) {
            if let Pattern::First(register, blank) = self.variable(frame, slot) {
                locals.push((register, blank));
            }
        }
        let mut goals = Vec::new();
        for subgoal in subgoals {
            goals.push(self.goal(frame, subgoal, caller)?);
        }
        // Of the parts in a sub-sort, only a `_` has no test among the premises.
        for (slot, meta) in (0..).zip(frame.metas).filter(|(_, meta)| meta.name.is_none()) {
            if frame.is_met[slot as usize] && !was_met[slot as usize] {
                goals.extend(self.test(slot, meta.sort)?);
            }
        }
        Clause::new(frame.metas.len(), head, locals, goals)
    }

    /// The clause that makes an instance of `pat` whose parts are in their sub-sorts.
    pub(super) fn shape(&mut self, metas: &[Meta], pat: &Pat) -> Option<Clause> {
        let (mut frame, mut goals) = (Frame::new(metas), Vec::new());
        let head = self.patterns(&mut frame, std::slice::from_ref(pat))?;
        for (slot, meta) in (0..).zip(metas).filter(|&(slot, _)| frame.is_met[slot as usize]) {
            goals.extend(self.test(slot, meta.sort)?);
        }
        Clause::new(metas.len(), head, Vec::new(), goals)
    }

    /// The test of `sort` on a register, if that is a sub-sort.
    fn test(&mut self, register: Register, sort: SortId) -> Option<Option<Goal>> {
        let Some(&test) = self.calculus.tests.get(&sort) else { return Some(None) };
        let (action, args) = (Action::Call(self.callee(test)?), [Pattern::Again(register)].into());
        Some(Some(Goal {
            action,
            args,
            recurs: false,
            only_compares: false,
            key: TaskKey::of_call(None, test),
        }))
    }

    fn callee(&mut self, id: RelationId) -> Option<u32> {
        match self.calculus[id].kind {
            RelationKind::Test(sort) if self.calculus.may_have_hole(sort) => None,
            RelationKind::Judgment | RelationKind::Function | RelationKind::Test(_) => {
                Some(position_in(&mut self.called, id) as u32)
            }
            _ => None,
        }
    }

    fn goal(&mut self, frame: &mut Frame, subgoal: &Subgoal, caller: Option<RelationId>) -> Option<Goal> {
        let component = caller.map(|id| self.calculus[id].component);
        let (mut key, recurs) = (TaskKey::NONE, self.facts.recurs(subgoal, component));
        let (action, pats): (Action, &[Pat]) = match &subgoal.kind {
            SubgoalKind::Call(id, args) => {
                key = TaskKey::of_call(Some(subgoal), *id);
                match self.calculus[*id].kind {
                    RelationKind::Primitive(_) => (Action::Run(*id), args),
                    _ => (Action::Call(self.callee(*id)?), args),
                }
            }
            SubgoalKind::Equal(pats) => (Action::Equal, pats),
            SubgoalKind::Differ(pats) => (Action::Differ, pats),
            SubgoalKind::Member(_, pats) => (Action::Member, pats),
            SubgoalKind::HasKey(true, pats) => (Action::HasKey, pats),
            SubgoalKind::HasKey(false, pats) => (Action::Lacks, pats),
            SubgoalKind::Insert(pats) => (Action::Insert, pats),
            // A binder has its new name already.
            SubgoalKind::Fresh(Pat::Var(slot)) if frame.metas[*slot as usize].is_binder => {
                (Action::Nothing, &[])
            }
            SubgoalKind::Fresh(Pat::Var(slot)) => {
                let name = Pattern::First((*slot).into(), self.fresh(&frame.metas[*slot as usize], false));
                let args = [Pattern::Again((*slot).into()), name].into();
                return Some(Goal { action: Action::Equal, args, recurs, only_compares: false, key });
            }
            SubgoalKind::Append(pats) | SubgoalKind::Union(pats) => (Action::Join, pats),
            SubgoalKind::Nth(pats) => (Action::Nth, pats),
            SubgoalKind::Apply(Builtin::Distinct, pats) => (Action::Distinct, &pats[..1]),
            SubgoalKind::Substitute(variable, pats) => (Action::Substitute(*variable), pats),
            SubgoalKind::Either(branches) => {
                let branch = |goals: &Vec<Subgoal>| self.clause(&mut frame.clone(), &[], goals, &[], caller);
                let branches = branches.iter().map(branch).collect::<Option<_>>()?;
                self.program.branches.push(branches);
                (Action::Either(self.program.branches.len() as u32 - 1), &[])
            }
            SubgoalKind::Zip(zip) => {
                return self.rows(frame, zip.lists.iter().collect(), &zip.body, caller, recurs);
            }
            SubgoalKind::ForAll(all)
                if all.filter.is_none() && (all.partner.is_none() || all.pairs_directly()) =>
            {
                return self.rows(
                    frame,
                    [&all.source].into_iter().chain(&all.partner).collect(),
                    &all.body,
                    caller,
                    recurs,
                );
            }
            SubgoalKind::Any(_) | SubgoalKind::Apply(Builtin::Progress, _) => (Action::Nothing, &[]),
            _ => return None,
        };
        Some(Goal { action, args: self.patterns(frame, pats)?, recurs, only_compares: false, key })
    }

    /// The goal that `body` holds at each position of `lists`.
    fn rows(
        &mut self,
        frame: &mut Frame,
        lists: Vec<&Entries>,
        body: &[Subgoal],
        caller: Option<RelationId>,
        recurs: bool,
    ) -> Option<Goal> {
        let syntax = &self.calculus.syntax;
        let collection = |list: &&Entries| {
            let Role::Entry(sort) = syntax[list.entry.form()?].role else { return None };
            syntax.collection(sort).filter(|collection| collection.joint.is_none())?;
            position_in(&mut self.sorts, sort);
            Some((Cell::header(if list.keyed { Kind::Map } else { Kind::List }, 2), sort))
        };
        let collections = lists.iter().map(collection).collect::<Option<_>>()?;
        let (entries, wholes): (Vec<Pat>, Vec<Pat>) =
            lists.iter().map(|list| (list.entry.clone(), list.collection.clone())).unzip();
        let args = self.patterns(frame, &wholes)?;
        let clause = self.clause(&mut frame.clone(), &entries, body, &[], caller)?;
        self.program.rows.push(Rows { clause, collections });
        let action = Action::Rows(self.program.rows.len() as u32 - 1);
        Some(Goal { action, args, recurs, only_compares: false, key: TaskKey::NONE })
    }
}

impl Clause {
    fn new(
        registers: usize,
        head: Box<[Pattern]>,
        locals: Vec<(Register, Blank)>,
        goals: Vec<Goal>,
    ) -> Option<Clause> {
        (goals.len() <= Bits::BITS as usize).then(|| Clause {
            registers,
            head,
            locals: locals.into(),
            recursive: (0..goals.len()).filter(|&at| goals[at].recurs).collect(),
            sides: bits_of(&goals, |goal| !goal.recurs),
            goals: goals.into(),
            is_guarded: false,
        })
    }
}
