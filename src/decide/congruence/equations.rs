//! The rules of a judgment `s = t`, read as rewrites of an e-graph in both directions.

use super::fields::{Reach, reaches};
use crate::calculus::{Meta, Pat, RelationId, RuleId, Slot, Subgoal, SubgoalKind};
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
    /// The metavariables that take each value of a stock in turn, with their sorts.
    pub stocked: Vec<(Slot, SortId)>,
    /// Whether it leaves out the equation's premises, and so only asks that the two sides be in one class already.
    pub only_asks: bool,
}

/// Both directions of each rule of `equations`.
pub fn rewrites(calculus: &Calculus, equations: RelationId, sort: SortId) -> Vec<Rewrite> {
    let both = |&id: &RuleId| {
        [0, 1].map(|from| Reader::new(calculus, sort, id).rewrite(from, &calculus[id].goals, Vec::new()))
    };
    calculus[equations].rules.iter().flat_map(both).collect()
}

/// The same, where a stock gives what the source leaves open. There are none if a class is left open.
pub fn stocked_rewrites(calculus: &Calculus, equations: RelationId, sort: SortId) -> Option<Vec<Rewrite>> {
    let mut rewrites = Vec::new();
    for (&id, from) in calculus[equations].rules.iter().flat_map(|id| [(id, 0), (id, 1)]) {
        let (rule, mut open) = (&calculus[id], BTreeSet::new());
        rule.head[1 - from].each_slot(&mut |slot| _ = open.insert(slot));
        rule.head[from].each_slot(&mut |slot| _ = open.remove(&slot));
        let with_sort = |slot: Slot| (slot, calculus.syntax.base(rule.metas[slot as usize].sort));
        let stocked = Vec::from_iter(open.into_iter().map(with_sort));
        stocked.iter().all(|&(_, own)| own != sort).then_some(())?;
        let rewrite = |premises| Reader::new(calculus, sort, id).rewrite(from, premises, stocked.clone());
        rewrites.push(rewrite(&rule.goals));
        // A premise may tell a value from the one of the stock that stands for it.
        if !rule.goals.is_empty() {
            rewrites.push(Rewrite { only_asks: true, ..rewrite(&[]) });
        }
    }
    Some(rewrites)
}

struct Reader<'c> {
    calculus: &'c Calculus,
    sort: SortId,
    rule: RuleId,
    metas: Vec<Meta>,
    /// Ties each [`Side::Term`] to its pattern.
    goals: Vec<Subgoal>,
    classes: BTreeSet<Slot>,
    /// Whether the source has a binder, whose body is matched as one term.
    opens_binder: bool,
}

impl<'c> Reader<'c> {
    fn new(calculus: &'c Calculus, sort: SortId, rule: RuleId) -> Reader<'c> {
        Reader {
            calculus,
            sort,
            rule,
            metas: calculus[rule].metas.clone(),
            goals: Vec::new(),
            classes: BTreeSet::new(),
            opens_binder: false,
        }
    }

    fn rewrite(mut self, from: usize, premises: &[Subgoal], stocked: Vec<(Slot, SortId)>) -> Rewrite {
        let rule = &self.calculus[self.rule];
        let source = self.side(&rule.head[from], true);
        let fields = rule.metas.len() as Slot..self.metas.len() as Slot;
        let known: Vec<Slot> =
            self.classes.iter().copied().chain(fields).chain(stocked.iter().map(|(slot, _)| *slot)).collect();
        let matching = self.goals.len();
        self.goals.extend_from_slice(premises);
        let target = self.side(&rule.head[1 - from], false);
        let plan = |goals| plan_inner(self.calculus, &self.metas, &known, goals);
        let whole = plan(&self.goals);
        let goals = if whole.is_some() { &self.goals[..] } else { &self.goals[..matching] };
        Rewrite {
            rule: self.rule,
            stocked,
            only_asks: false,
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
