//! The rules of a judgment `s = t`, read as rewrites of an e-graph in both directions.

use super::fields::{Reach, reaches};
use crate::calculus::{Meta, Pat, RelationId, Rule, RuleId, Slot, Subgoal, SubgoalKind};
use crate::engine::{Plan, plan_inner};
use crate::load::Calculus;
use crate::term::{FormId, SortId};
use std::collections::BTreeSet;

/// One side of an equation.
pub enum Side {
    /// A metavariable that stands for a whole class.
    Class(Slot),
    /// A term that the plan matches or computes: an opaque field, or a part that only premises give.
    Term(Slot),
    /// A production, and each of its fields with how far the congruence goes into it.
    Node(FormId, Vec<(Reach, Side)>),
}

/// One direction of an equation.
pub struct Rewrite {
    pub rule: RuleId,
    pub metas: Vec<Meta>,
    pub source: Side,
    /// Runs on each match of the source.
    pub plan: Plan,
    /// `None` if the source leaves it open.
    pub target: Option<Side>,
    /// Whether the steps look into a class, of which they see one term only.
    pub inspects: bool,
}

/// Both directions of each rule of `equations`.
pub fn rewrites(calculus: &Calculus, equations: RelationId, sort: SortId) -> Vec<Rewrite> {
    let both = |&id: &RuleId| [0, 1].map(|from| Reader::new(calculus, sort, &calculus[id]).rewrite(id, from));
    calculus[equations].rules.iter().flat_map(both).collect()
}

struct Reader<'c> {
    calculus: &'c Calculus,
    sort: SortId,
    metas: Vec<Meta>,
    /// Ties each [`Side::Term`] to its pattern.
    goals: Vec<Subgoal>,
    classes: BTreeSet<Slot>,
    /// Whether the source has a binder, whose body is matched as one term.
    opens_binder: bool,
}

impl<'c> Reader<'c> {
    fn new(calculus: &'c Calculus, sort: SortId, rule: &Rule) -> Reader<'c> {
        Reader {
            calculus,
            sort,
            metas: rule.metas.clone(),
            goals: Vec::new(),
            classes: BTreeSet::new(),
            opens_binder: false,
        }
    }

    fn rewrite(mut self, id: RuleId, from: usize) -> Rewrite {
        let rule = &self.calculus[id];
        let source = self.side(&rule.head[from], true);
        let fields = rule.metas.len() as Slot..self.metas.len() as Slot;
        let known: Vec<Slot> = self.classes.iter().copied().chain(fields).collect();
        let matching = self.goals.len();
        self.goals.extend(rule.goals.iter().cloned());
        let target = self.side(&rule.head[1 - from], false);
        let plan = |goals| plan_inner(self.calculus, &self.metas, &known, goals);
        let whole = plan(&self.goals);
        let goals = if whole.is_some() { &self.goals[..] } else { &self.goals[..matching] };
        Rewrite {
            rule: id,
            source,
            target: whole.is_some().then_some(target),
            plan: whole.or_else(|| plan(goals)).unwrap_or_default(),
            inspects: self.opens_binder || goals.iter().any(|goal| !goal.slots().is_disjoint(&self.classes)),
            metas: self.metas,
        }
    }

    fn side(&mut self, pat: &Pat, is_source: bool) -> Side {
        let (form, kids) = match (pat, pat.form()) {
            (Pat::Var(slot), _) if is_source || self.classes.contains(slot) => {
                self.classes.insert(*slot);
                return Side::Class(*slot);
            }
            (Pat::Node(_, kids), Some(form)) => (form, kids.clone()),
            (Pat::Const(term), Some(form)) => (form, term.kids().iter().cloned().map(Pat::Const).collect()),
            _ => return self.term(pat),
        };
        let fields = reaches(self.calculus, self.sort, form).zip(&kids).map(|(reach, kid)| {
            self.opens_binder |= is_source && matches!(&reach, Reach::Part(binders) if !binders.is_empty());
            let side =
                if reach == Reach::Part(Vec::new()) { self.side(kid, is_source) } else { self.term(kid) };
            (reach, side)
        });
        Side::Node(form, fields.collect())
    }

    fn term(&mut self, pat: &Pat) -> Side {
        let slot = self.metas.len() as Slot;
        self.metas.push(Meta { name: None, sort: self.sort, is_binder: false });
        let kind = SubgoalKind::Equal([Pat::Var(slot), pat.clone()]);
        self.goals.push(Subgoal { kind, origin: None, shared: Vec::new() });
        Side::Term(slot)
    }
}
