//! Mode checking: orders goals so that each runs when its inputs are known, and decides for every
//! metavariable where it gets its value.

use super::steps::{Op, Pairing, Pointwise, Step};
use super::whole::Plan;
use crate::calculus::{
    Builtin, Definition, Expr, ForAll, Joint, Meta, Pat, RelationId, RelationKind, Role, Slot, Subgoal,
    SubgoalKind, add_slots,
};
use crate::load::Scope;
use crate::source::{Diagnostic, Place, Source};
use crate::term::FormId;
use std::cell::Cell;
use std::collections::BTreeSet;
use std::mem::take;
use std::rc::Rc;
use std::sync::Arc;

/// When a premise of a declarative judgment can run.
#[derive(Clone, Copy, PartialEq)]
pub enum Asking {
    Never,
    /// It is taken on trust, because the generator derived it.
    Trusted,
    /// The oracle is asked once all arguments are known, but for the given one of the given judgment.
    Known(Option<(RelationId, usize)>),
    /// The oracle is asked at any time, and lists the instances that it has.
    Open,
}

/// How often the goals of one rule may be tried. Each level of `or` or `not` can double that.
pub(super) const MAX_ATTEMPTS: u32 = 1_000_000;

/// Plans the goals of one rule or property.
#[derive(Clone)]
pub struct Planner<'a> {
    pub(super) scope: &'a Scope<'a>,
    /// Shared with its copies.
    pub(super) attempts: Rc<Cell<u32>>,
    pub asking: Asking,
    /// Whether the declarative premises that `asking` does not provide for are left to a search.
    pub(super) searches: bool,
    /// Whether nothing follows its goals but the conclusion of a rule.
    pub(super) is_rule: bool,
    pub(super) known: BTreeSet<Slot>,
    /// Contexts that a split has found but not yet built, with the value that was split.
    pub(super) unbuilt: Vec<(Slot, Pat)>,
    /// Contexts that a split found, and so need no test.
    pub(super) split: Vec<Slot>,
    /// Names with which binders are opened.
    pub(super) opened: Vec<Slot>,
    /// What the patterns matched since the last step have made known.
    pub(super) learnt: Vec<Slot>,
    /// Whether a name may be made up here. One made up within an alternative would not be the one
    /// that the rest of the rule means.
    pub(super) makes_names: bool,
    /// Whether nothing else can run, so that a sequence may make up names, and take from its first entry what is
    /// common to all, and a union of maps may be taken apart.
    pub(super) is_last_resort: bool,
    /// If present, what nothing determines is left to the generator and listed here.
    pub drawn: Option<Vec<Slot>>,
}

/// The plan of `goals` that stand within a rule, such as those of a `not`, unless they cannot be run.
pub fn plan_inner(calculus: &Definition, metas: &[Meta], known: &[Slot], goals: &[Subgoal]) -> Option<Plan> {
    let (scope, nowhere) = (Scope { calculus, metas: metas.to_vec() }, Source::new("", ""));
    let mut planner = Planner::new(&scope, Asking::Never).searching().knowing(known.iter().copied());
    planner.stage(goals, &nowhere.at(nowhere.whole())).ok()
}

/// The goal at which planning stopped, and the metavariable that it lacks.
#[derive(Debug)]
pub(super) struct Stuck(pub Option<Arc<Expr>>, pub Option<Slot>);

impl<'a> Planner<'a> {
    pub fn new(scope: &'a Scope<'a>, asking: Asking) -> Planner<'a> {
        Planner {
            scope,
            attempts: Rc::default(),
            asking,
            searches: false,
            is_rule: false,
            known: BTreeSet::new(),
            unbuilt: Vec::new(),
            split: Vec::new(),
            opened: Vec::new(),
            learnt: Vec::new(),
            makes_names: true,
            is_last_resort: false,
            drawn: None,
        }
    }

    pub fn knowing(mut self, slots: impl IntoIterator<Item = Slot>) -> Planner<'a> {
        self.known.extend(slots);
        self
    }

    /// Leaves to a search the declarative premises that no oracle is asked about.
    pub fn searching(self) -> Planner<'a> {
        Planner { searches: true, ..self }
    }

    pub fn knows(&self, slot: Slot) -> bool {
        self.known.contains(&slot)
    }

    /// Plans goals after which more may follow. `place` is blamed for a fault with no finer place.
    pub fn stage(&mut self, goals: &[Subgoal], place: &Place) -> Result<Plan, Diagnostic> {
        self.schedule_fully(goals).map(Plan::of).map_err(|stuck| self.explain(stuck, place))
    }

    /// Leaves no context unbuilt, for what follows runs outside these steps.
    pub(super) fn schedule_fully(&mut self, goals: &[Subgoal]) -> Result<Vec<Step>, Stuck> {
        let mut steps = self.schedule(goals, &[])?;
        self.build_contexts(&self.known.clone(), &mut steps);
        Ok(steps)
    }

    /// The plan that matches `inputs`, to which later stages may be appended.
    pub fn head<'p>(&mut self, inputs: impl IntoIterator<Item = &'p Pat>) -> Plan {
        let inputs = inputs.into_iter().map(|pat| self.matched(pat)).collect();
        Plan::matching(inputs, take(&mut self.learnt))
    }

    /// Plans a rule that computes `outputs` from `inputs`.
    pub fn rule(
        &mut self,
        inputs: &[&Pat],
        outputs: &[&Pat],
        goals: &[Subgoal],
        place: &Place,
    ) -> Result<Plan, Diagnostic> {
        self.is_rule = true;
        let mut plan = self.head(inputs.iter().copied());
        plan.steps = self.schedule(goals, outputs).map_err(|stuck| match stuck {
            Stuck(None, Some(_)) => self.explain(stuck, place).note(
                "a rule that runs leaves nothing open: let the term carry it as an annotation, \
                 or make the judgment `declarative`, which runs it as it is, by search",
            ),
            Stuck(Some(_), Some(_)) if self.searches => self
                .explain(stuck, place)
                .note("with `declarative` in place of its modes, a judgment is run as it is, by search"),
            _ => self.explain(stuck, place),
        })?;
        plan.outputs = outputs.iter().copied().cloned().collect();
        plan.confined = take(&mut self.opened);
        Ok(plan)
    }

    pub(super) fn is_known(&self, pat: &Pat) -> bool {
        self.unknown_in([pat]).is_empty()
    }

    pub(super) fn unknown_in<'p>(&self, pats: impl IntoIterator<Item = &'p Pat>) -> Vec<Slot> {
        let mut unknown = Vec::new();
        for pat in pats {
            pat.each_slot(&mut |slot| unknown.push(slot));
        }
        unknown.retain(|&slot| !self.knows(slot));
        unknown
    }

    /// `pat`, which is matched now: its metavariables are known from here on.
    pub(super) fn matched(&mut self, pat: &Pat) -> Pat {
        self.learn(pat);
        pat.clone()
    }

    fn learn(&mut self, pat: &Pat) {
        let parts = match pat {
            Pat::Var(slot) if self.known.insert(*slot) => return self.learnt.push(*slot),
            Pat::Var(_) | Pat::Const(_) => return,
            Pat::Node(_, kids) => &kids[..],
            Pat::Cons(parts) => &parts[..],
            Pat::Bind(name, body) => {
                if self.known.insert(*name) {
                    self.learnt.push(*name);
                    self.opened.push(*name);
                }
                std::slice::from_ref(&**body)
            }
        };
        for part in parts {
            self.learn(part);
        }
    }

    /// Runs the first goal that can run, again and again, until `wanted` can be built.
    pub(super) fn schedule(&mut self, goals: &[Subgoal], wanted: &[&Pat]) -> Result<Vec<Step>, Stuck> {
        // A `fail` says what is wrong where all else holds, and then nothing is built.
        let (failures, mut pending): (Vec<&Subgoal>, Vec<_>) =
            goals.iter().partition(|goal| goal.is_failure());
        let wanted = if failures.is_empty() { wanted } else { &[] };
        // An oracle is asked last, when as much as possible is known and has been tested.
        pending.sort_by_cached_key(|goal| {
            // A group is opened with names that are known, if any other goal can give them. The entries of a
            // multiset likewise take the order of other sequences.
            (
                self.asks(goal),
                matches!(goal.kind, SubgoalKind::Apply(Builtin::Bind(_) | Builtin::Unordered, _)),
            )
        });
        let mut steps = Vec::new();
        loop {
            let mut first_stuck = None;
            let ready = pending.iter().position(|goal| match self.add(goal, &mut steps) {
                Ok(()) => true,
                Err(stuck) => {
                    if first_stuck.as_ref().is_none_or(|(rank, _)| self.blame_rank(goal, &stuck) < *rank) {
                        first_stuck = Some((self.blame_rank(goal, &stuck), stuck));
                    }
                    false
                }
            });
            if let Some(index) = ready.or_else(|| self.add_last_resort(&pending, &mut steps)) {
                pending.remove(index);
                continue;
            }
            let lacking = self.unknown_in(wanted.iter().copied());
            let stuck = match (first_stuck, lacking.first()) {
                (Some((_, stuck)), _) => stuck,
                (None, Some(&slot)) => Stuck(None, Some(slot)),
                (None, None) => break,
            };
            let unbound =
                pending.iter().flat_map(|goal| goal.slots()).chain(lacking).filter(|&slot| !self.knows(slot));
            let binder = unbound.into_iter().find(|&slot| self.scope.metas[slot as usize].is_binder);
            let may_search = self.may_search(&pending);
            match (&mut self.drawn, stuck.1, binder) {
                (Some(drawn), Some(slot), _) if self.known.insert(slot) => drawn.push(slot),
                (None, _, Some(slot)) if self.makes_names => {
                    steps.push(Step::blameless(Op::Fresh(slot)));
                    self.known.insert(slot);
                }
                _ if may_search => {
                    self.build_contexts(&pending.iter().flat_map(|goal| goal.slots()).collect(), &mut steps);
                    steps.push(self.search_step(&take(&mut pending), wanted));
                }
                _ => return Err(stuck),
            }
        }
        for failure in failures {
            self.add(failure, &mut steps)?;
        }
        let mut needed = BTreeSet::new();
        for pat in wanted {
            add_slots(pat, &mut needed);
        }
        self.build_contexts(&needed, &mut steps);
        Ok(steps)
    }

    /// Adds the first sequence or union among `pending` that can run as a last resort, and gives its position.
    fn add_last_resort(&mut self, pending: &[&Subgoal], steps: &mut Vec<Step>) -> Option<usize> {
        self.is_last_resort = true;
        let added = pending.iter().position(|goal| {
            matches!(goal.kind, SubgoalKind::Zip(_) | SubgoalKind::Union(_)) && self.add(goal, steps).is_ok()
        });
        self.is_last_resort = false;
        added
    }

    /// The root of the trouble is a written metavariable, and a premise rather than a test.
    fn blame_rank(&self, goal: &Subgoal, stuck: &Stuck) -> (bool, bool) {
        let is_judgment = matches!(goal.kind, SubgoalKind::Call(relation, _) if matches!(self.scope.calculus[relation].kind, RelationKind::Judgment | RelationKind::Declarative));
        // What is guessed for a premise that the oracle is asked about, another premise may be about to compute.
        let is_late = self.drawn.is_some() && matches!(self.asking, Asking::Known(_)) && self.asks(goal);
        (stuck.1.is_some_and(|slot| self.scope.metas[slot as usize].name.is_none()), !is_judgment || is_late)
    }

    fn build_contexts(&mut self, needed: &BTreeSet<Slot>, steps: &mut Vec<Step>) {
        for (slot, value) in self.unbuilt.extract_if(.., |(slot, _)| needed.contains(slot)) {
            steps.push(Step::blameless(Op::Reify(slot, value)));
        }
    }

    /// Adds the steps of `goal` if it can run now, and otherwise changes nothing.
    fn add(&mut self, goal: &Subgoal, steps: &mut Vec<Step>) -> Result<(), Stuck> {
        if self.attempts.get() == MAX_ATTEMPTS {
            return Err(Stuck(None, None));
        }
        self.attempts.set(self.attempts.get() + 1);
        if let SubgoalKind::Call(relation, args) = &goal.kind
            && let (&RelationKind::Test(sort), [Pat::Var(slot)]) =
                (&self.scope.calculus[*relation].kind, &args[..])
            && self.split.contains(slot)
            && self.scope.metas[*slot as usize].sort == sort
        {
            return Ok(());
        }
        let (mut next, mut added) = (self.clone(), Vec::new());
        next.build_contexts(&goal.slots(), &mut added);
        let known: Vec<Slot> = goal.slots().into_iter().filter(|&slot| self.knows(slot)).collect();
        let ops = next.ops(goal)?;
        let built_from = goal.origin.as_ref().map_or(Vec::new(), |whole| self.built_from(whole, steps));
        steps.append(&mut added);
        for op in ops {
            let mut matched = BTreeSet::new();
            for pat in op.matched() {
                add_slots(pat, &mut matched);
            }
            let sets = next.learnt.extract_if(.., |slot| matched.contains(slot)).collect();
            let (origin, known, built_from) = (goal.origin.clone(), known.clone(), built_from.clone());
            steps.push(Step { op, origin, known, sets, built_from });
        }
        *self = next;
        Ok(())
    }

    /// The written metavariables that those of `steps` which compute parts of `whole` start from.
    fn built_from(&self, whole: &Expr, steps: &[Step]) -> Vec<Slot> {
        let is_part = |step: &&Step| step.origin.as_ref().is_some_and(|part| whole.span.contains(part.span));
        let slots = steps.iter().filter(is_part).flat_map(|step| &step.known).copied();
        let written: BTreeSet<Slot> =
            slots.filter(|&slot| self.scope.metas[slot as usize].name.is_some()).collect();
        written.into_iter().collect()
    }

    pub(super) fn require<'p>(
        &self,
        goal: &Subgoal,
        pats: impl IntoIterator<Item = &'p Pat>,
    ) -> Result<(), Stuck> {
        let unknown = self.unknown_in(pats);
        let named = unknown.iter().find(|&&slot| self.scope.metas[slot as usize].name.is_some());
        match named.or(unknown.first()) {
            Some(&slot) => Err(Stuck(goal.origin.clone(), Some(slot))),
            None => Ok(()),
        }
    }

    /// The patterns of a goal that computes its last pattern from the others.
    fn forwards<const N: usize>(&mut self, goal: &Subgoal, pats: &[Pat; N]) -> Result<[Pat; N], Stuck> {
        self.require(goal, &pats[..N - 1])?;
        Ok(pats.each_ref().map(|pat| self.matched(pat)))
    }

    fn ops(&mut self, goal: &Subgoal) -> Result<Vec<Op>, Stuck> {
        let backwards = |this: &Self, [first, second, whole]: &[Pat; 3]| {
            this.is_known(whole) && !(this.is_known(first) && this.is_known(second))
        };
        let op = match &goal.kind {
            SubgoalKind::Call(relation, args) => return self.call(goal, *relation, args),
            SubgoalKind::Equal([left, right]) if self.is_known(right) => {
                Op::Match([right.clone(), self.matched(left)])
            }
            SubgoalKind::Equal([left, right]) if self.is_known(left) => {
                Op::Match([left.clone(), self.matched(right)])
            }
            SubgoalKind::Equal([_, right]) => return self.require(goal, [right]).map(|()| Vec::new()),
            SubgoalKind::Differ(pats) => self.require(goal, pats).map(|()| Op::Differ(pats.clone()))?,
            SubgoalKind::HasKey(holds, pats) => {
                self.require(goal, pats).map(|()| Op::HasKey(*holds, pats.clone()))?
            }
            SubgoalKind::Free(holds, pats) => {
                self.require(goal, pats).map(|()| Op::Free(*holds, pats.clone()))?
            }
            SubgoalKind::Member(keyed, [entry, collection]) => {
                self.require(goal, [collection]).map(|()| self.member(*keyed, entry, collection))?
            }
            SubgoalKind::Insert(pats @ [rest, entry, map])
                if backwards(self, pats) && entry.key().is_some() =>
            {
                let pick = self.member(true, entry, map);
                return Ok(vec![
                    pick,
                    Op::Remove([
                        map.clone(),
                        entry.key().unwrap_or_else(|| entry.clone()),
                        self.matched(rest),
                    ]),
                ]);
            }
            SubgoalKind::Insert(pats) => Op::Insert(self.forwards(goal, pats)?),
            SubgoalKind::Union(pats) if self.is_last_resort && backwards(self, pats) => {
                self.divide(Joint::Disjoint, pats.each_ref())
            }
            SubgoalKind::Union(pats) => Op::Union(self.forwards(goal, pats)?),
            SubgoalKind::Append(pats @ [front, back, list]) if backwards(self, pats) => {
                Op::Cut([list.clone(), self.matched(front), self.matched(back)])
            }
            SubgoalKind::Append(pats) => Op::Append(self.forwards(goal, pats)?),
            SubgoalKind::Substitute(variable, pats) => {
                Op::Substitute(*variable, self.forwards(goal, pats)?, self.is_only_use(*variable, &pats[3]))
            }
            SubgoalKind::Plug(sort, [Pat::Var(context), filling, whole])
                if self.is_known(whole)
                    && !self.knows(*context)
                    // The context is built only once its filling has been matched.
                    && !self.unknown_in([filling]).contains(context) =>
            {
                self.split(*sort, *context, filling, whole)
            }
            SubgoalKind::Plug(_, pats) => Op::Plug(self.forwards(goal, pats)?),
            SubgoalKind::Fresh(Pat::Var(slot)) if self.known.insert(*slot) => Op::Fresh(*slot),
            // A name that is already known came from a binder or from the kernel, and is fresh.
            SubgoalKind::Fresh(_) => return Ok(Vec::new()),
            SubgoalKind::Any(pat) => return self.require(goal, [pat]).map(|()| Vec::new()),
            SubgoalKind::Not(goals) => {
                let mut inner = self.inside(goal)?;
                inner.expecting_failure();
                Op::Not(inner.schedule(goals, &[])?)
            }
            SubgoalKind::Either(branches) => self.either(branches)?,
            SubgoalKind::Zip(zip) => Op::Zip(Arc::new(self.zip(goal, zip)?)),
            SubgoalKind::Nth(pats) => self.nth(goal, pats)?,
            SubgoalKind::Apply(builtin, pats) => return self.apply(goal, builtin, pats),
            SubgoalKind::Scoped(_) => return Ok(Vec::new()),
            SubgoalKind::ForAll(all) => Op::ForAll(Arc::new(self.for_all(goal, all)?)),
            SubgoalKind::Quantified(all) => Op::Quantify(Arc::new(self.quantifier(goal, all)?)),
        };
        Ok(vec![op])
    }

    /// Whether, in a term of the sort of `result`, only `variable` has a field for its sort of names.
    fn is_only_use(&self, variable: FormId, result: &Pat) -> bool {
        let (syntax, Pat::Var(slot)) = (&self.scope.calculus.syntax, result) else { return false };
        let within = syntax.sorts_within(self.scope.metas[*slot as usize].sort);
        syntax.form_ids().filter(|&id| id != variable).all(|id| {
            !matches!(syntax[id].role, Role::Production(sort) | Role::Entry(sort) if within.contains(&sort))
                || syntax[id]
                    .subterm_fields()
                    .all(|(_, field)| syntax.base(field.sort) != syntax[variable].fields[0].sort)
        })
    }

    fn member(&mut self, keyed: bool, entry: &Pat, collection: &Pat) -> Op {
        match entry.key().filter(|key| keyed && self.is_known(key)) {
            Some(key) => Op::Lookup([collection.clone(), key, self.matched(entry)]),
            None => Op::Each([collection.clone(), self.matched(entry)]),
        }
    }

    fn call(&mut self, goal: &Subgoal, id: RelationId, args: &[Pat]) -> Result<Vec<Op>, Stuck> {
        let relation = &self.scope.calculus[id];
        if !relation.is_declarative() {
            self.require(goal, relation.select(args, false))?;
            let outputs = relation.select(args, true).map(|pat| self.matched(pat)).collect();
            return Ok(vec![Op::Call(id, relation.select(args, false).cloned().collect(), outputs)]);
        }
        match self.asking {
            Asking::Never if self.searches => {
                self.require(goal, args)?;
                return Ok(vec![self.search(&[goal], &[])]);
            }
            Asking::Never => return Err(Stuck(goal.origin.clone(), None)),
            Asking::Trusted => return self.require(goal, args).map(|()| Vec::new()),
            Asking::Known(open) => {
                let needed = args.iter().enumerate().filter(|&(index, _)| open != Some((id, index)));
                self.require(goal, needed.map(|(_, pat)| pat))?;
            }
            Asking::Open => {}
        }
        let known: Vec<bool> = args.iter().map(|pat| self.is_known(pat)).collect();
        Ok(vec![Op::Ask(
            id,
            known.into_iter().zip(args).map(|(known, pat)| (known, self.matched(pat))).collect(),
        )])
    }

    /// A planner for the inner goals of `goal`, whose own metavariables stay inside.
    pub(super) fn inside(&self, goal: &Subgoal) -> Result<Planner<'a>, Stuck> {
        let shared: Vec<Pat> = goal.shared.iter().map(|&slot| Pat::Var(slot)).collect();
        self.require(goal, &shared)?;
        Ok(self.apart(true))
    }

    /// A planner for inner goals, which knows what this one does.
    pub(super) fn apart(&self, makes_names: bool) -> Planner<'a> {
        Planner {
            drawn: None,
            unbuilt: Vec::new(),
            makes_names,
            is_last_resort: false,
            is_rule: false,
            ..self.clone()
        }
    }

    fn either(&mut self, branches: &[Vec<Subgoal>]) -> Result<Op, Stuck> {
        let mut common: Option<BTreeSet<Slot>> = None;
        let mut plans = Vec::new();
        for branch in branches {
            let mut planner = self.apart(false);
            let steps = planner.schedule_fully(branch)?;
            if !branch.iter().any(Subgoal::is_failure) {
                common = Some(common.map_or(planner.known.clone(), |common| &common & &planner.known));
            }
            plans.push(steps);
        }
        let before = self.known.len();
        self.known.extend(common.into_iter().flatten());
        Ok(Op::Either(plans, self.known.len() > before))
    }

    fn for_all(&mut self, goal: &Subgoal, all: &ForAll) -> Result<Pointwise, Stuck> {
        self.require(goal, [&all.source.collection])?;
        let mut inner = self.inside(goal)?;
        let entry = inner.matched(&all.source.entry);
        let mut sets = take(&mut inner.learnt);
        inner.expecting_failure();
        let filter = all.filter.as_ref().map(|filter| inner.schedule_fully(filter)).transpose()?;
        (inner.asking, inner.searches) = (self.asking, self.searches);
        let locate = |Stuck(origin, slot)| Stuck(origin.or(goal.origin.clone()), slot);
        let (pairing, body) = match &all.partner {
            None => (Pairing::None, inner.schedule(&all.body, &[])?),
            Some(partner) if self.is_known(&partner.collection) && all.pairs_directly() => {
                let pairing = Pairing::Match(inner.matched(&partner.entry), partner.collection.clone());
                sets.append(&mut inner.learnt);
                (pairing, inner.schedule(&all.body, &[])?)
            }
            Some(partner) => {
                let body = inner.schedule(&all.body, &[&partner.entry]).map_err(locate)?;
                (
                    Pairing::Build(partner.keyed, partner.entry.clone(), self.matched(&partner.collection)),
                    body,
                )
            }
        };
        let (collection, shared) = (all.source.collection.clone(), goal.shared.clone());
        Ok(Pointwise { collection, entry, filter, pairing, body, sets, shared })
    }
}
