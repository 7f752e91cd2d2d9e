//! Plans the subgoals of sequences, and those of binders of many names.

use super::planner::{Planner, Stuck};
use super::steps::{Op, Pass, Zipping};
use crate::calculus::{Builtin, Entries, Pat, Slot, Subgoal, SubgoalKind, Zip};
use std::mem::take;

impl<'a> Planner<'a> {
    /// Runs over the lists that are known, and builds the others.
    pub(super) fn zip(&mut self, goal: &Subgoal, zip: &Zip) -> Result<Zipping, Stuck> {
        let is_known = |list: &Entries| self.is_known(&list.collection);
        // The entries of a map are in no order, so it leads only if no list can.
        let leading_map = zip
            .lists
            .iter()
            .position(is_known)
            .filter(|_| !zip.lists.iter().any(|it| !it.keyed && is_known(it)));
        let (mut known, mut built, mut body) = (Vec::new(), Vec::new(), Vec::new());
        for (index, list) in zip.lists.iter().enumerate() {
            if is_known(list) && (!list.keyed || leading_map == Some(index)) {
                known.push(list.clone());
                continue;
            }
            if is_known(list) {
                let kind = SubgoalKind::Member(true, [list.entry.clone(), list.collection.clone()]);
                body.push(Subgoal { kind, origin: goal.origin.clone(), shared: Vec::new() });
            }
            built.push(list.clone());
        }
        let lacking = self.require(goal, built.iter().map(|list| &list.collection));
        if known.is_empty() {
            return Err(lacking.expect_err("a sequence has a list"));
        }
        // A binder is opened with the name that another list has for it.
        known.sort_by_key(|list| list.entry.binds());
        body.extend(zip.body.iter().cloned());
        let learnt: Vec<Slot> = goal.shared.iter().copied().filter(|&slot| !self.knows(slot)).collect();
        if !self.is_last_resort && !learnt.is_empty() {
            return Err(Stuck(goal.origin.clone(), Some(learnt[0])));
        }
        // What the generator is to draw is a whole column, never one entry.
        let blame = |inner: Stuck| match lacking {
            Err(outer) if self.drawn.is_some() => outer,
            _ => Stuck(inner.0.or(goal.origin.clone()), inner.1),
        };
        let passes = (|| {
            let first =
                if learnt.is_empty() { None } else { Some(self.pass(&known, &body, &built, &learnt)?) };
            let later = self.clone().knowing(learnt.iter().copied());
            Ok((first, later.pass(&known, &body, &built, &[])?))
        })();
        let (first, each) = passes.map_err(blame)?;
        self.known.extend(&learnt);
        for list in &built {
            self.matched(&list.collection);
        }
        Ok(Zipping { known, built, first, each, learnt })
    }

    /// The plan for one entry of each of the `known` lists, which gives those of the others, and `learnt`.
    fn pass(
        &self,
        known: &[Entries],
        body: &[Subgoal],
        built: &[Entries],
        learnt: &[Slot],
    ) -> Result<Pass, Stuck> {
        let mut inner = self.apart(self.is_last_resort);
        for list in known {
            inner.matched(&list.entry);
        }
        let (sets, learnt): (_, Vec<Pat>) =
            (take(&mut inner.learnt), learnt.iter().map(|&slot| Pat::Var(slot)).collect());
        let wanted: Vec<&Pat> = built.iter().map(|list| &list.entry).chain(&learnt).collect();
        Ok(Pass { sets, steps: inner.schedule(body, &wanted)? })
    }

    /// The entry of a list at a position, or at each position.
    pub(super) fn nth(
        &mut self,
        goal: &Subgoal,
        pats @ [list, position, entry]: &[Pat; 3],
    ) -> Result<Op, Stuck> {
        self.require(goal, [list])?;
        if self.is_known(position) {
            self.matched(entry);
            return Ok(Op::Apply(Builtin::Nth, pats.to_vec()));
        }
        Ok(Op::Positions([list.clone(), self.matched(position), self.matched(entry)]))
    }

    /// `builtin` on all but the last of `pats`. Some are run backwards if only that is known.
    pub(super) fn apply(
        &mut self,
        goal: &Subgoal,
        builtin: &Builtin,
        pats: &[Pat],
    ) -> Result<Vec<Op>, Stuck> {
        let (result, operands) = pats.split_last().expect("a function has a result");
        // Within an alternative, a message does without what only another one computes.
        if *builtin == Builtin::Fail && !self.makes_names {
            return Ok(vec![Op::Apply(Builtin::Fail, vec![result.clone()])]);
        }
        if let (Builtin::Captured, [Pat::Var(context)], &Pat::Var(names)) = (builtin, operands, result)
            && self.split.contains(context)
        {
            self.opened.push(names);
        }
        let forwards = self.require(goal, operands);
        Ok(match (builtin, operands) {
            _ if forwards.is_ok() => {
                self.matched(result);
                vec![Op::Apply(builtin.clone(), pats.to_vec())]
            }
            (&Builtin::Bind(sort), [names, body]) if self.is_known(result) => {
                let mut ops = Vec::new();
                if !self.is_known(names) {
                    let unknown = self.unknown_in([names]);
                    self.opened.extend(unknown);
                    ops.push(Op::FreshNames(sort, [result.clone(), self.matched(names)]));
                }
                ops.push(Op::Apply(Builtin::Open, vec![names.clone(), result.clone(), self.matched(body)]));
                ops
            }
            (&Builtin::Combine(joint), [first, second]) if self.is_known(result) => {
                vec![self.divide(joint, [first, second, result])]
            }
            (Builtin::Unordered, [list]) if self.is_known(result) => {
                vec![Op::Match([result.clone(), self.matched(list)])]
            }
            (Builtin::Number(_), [pattern, names]) if self.is_known(result) && self.is_known(names) => {
                vec![Op::Apply(Builtin::Unnumber, vec![result.clone(), names.clone(), self.matched(pattern)])]
            }
            _ => return forwards.map(|()| Vec::new()),
        })
    }
}
