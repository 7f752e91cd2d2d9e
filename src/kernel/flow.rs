//! How values flow through a rule, from its inputs on. That decides what its text leaves open: a binder is fresh
//! unless something gives its name, and `G, x : A` as a pattern says that `G` lacks `x`.

use crate::calculus::{Builtin, Definition, Meta, Pat, RelationId, RuleId, Slot, Subgoal, SubgoalKind, Zip};
use std::sync::OnceLock;

/// Whether a metavariable has its value yet.
pub type Known<'k> = &'k dyn Fn(Slot) -> bool;

/// Whether a premise computes its last pattern from the others, or those from the last.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The metavariables of one rule.
#[derive(Clone, Copy)]
pub struct Scope<'c> {
    /// Its calculus.
    pub calculus: &'c Definition,
    /// Indexed by [`Slot`].
    pub metas: &'c [Meta],
    /// Whether its declarative premises are at hand, and so give values.
    pub cites: bool,
}

fn has_value(pat: &Pat, known: Known) -> bool {
    let mut has_all = true;
    pat.each_slot(&mut |slot| has_all &= known(slot));
    has_all
}

/// The lists of `zip` whose entries are walked. A map has no order, so it is walked only if no list is known.
pub fn walked_lists(zip: &Zip, known: Known) -> Vec<usize> {
    let at_hand = || (0..zip.lists.len()).filter(|&at| has_value(&zip.lists[at].collection, known));
    let mut walked: Vec<usize> = at_hand().filter(|&at| !zip.lists[at].keyed).collect();
    if walked.is_empty() {
        walked.extend(at_hand().next());
    }
    // A binder is opened with the name that another list has for it.
    walked.sort_by_key(|&at| zip.lists[at].entry.binds());
    walked
}

impl<'c> Scope<'c> {
    /// The first of `pending` that can be run. Those come last that might make up a name which another gives.
    pub(super) fn next(self, pending: &[&Subgoal], known: Known) -> Option<(usize, Direction)> {
        let lateness = |goal: &Subgoal| match goal.kind {
            SubgoalKind::Apply(Builtin::Bind(_) | Builtin::Unordered, _) => 1,
            _ => 2 * usize::from(self.calculus.any_declarative(std::slice::from_ref(goal))),
        };
        (0..4).find_map(|round| {
            let mut goals =
                pending.iter().enumerate().filter(|(_, goal)| round == 3 || lateness(goal) == round);
            goals.find_map(|(at, goal)| Some((at, self.direction(goal, known, round == 3)?)))
        })
    }

    /// The way in which `goal` can be run, if enough is known.
    pub(super) fn direction(self, goal: &Subgoal, known: Known, is_last_resort: bool) -> Option<Direction> {
        let has = |pat: &Pat| has_value(pat, known);
        let when = |is_ready: bool| is_ready.then_some(Direction::Forwards);
        let computing = |pats: &[Pat], can_undo: bool| {
            let (result, operands) = pats.split_last()?;
            when(operands.iter().all(has))
                .or_else(|| (can_undo && has(result)).then_some(Direction::Backwards))
        };
        let has_shared = || goal.shared.iter().all(|&slot| known(slot));
        match &goal.kind {
            SubgoalKind::Call(id, args) if self.calculus[*id].is_declarative() => {
                when(self.cites || args.iter().all(has))
            }
            SubgoalKind::Call(id, args) => when(self.calculus[*id].select(args, false).all(has)),
            SubgoalKind::Equal(pats) => computing(pats, true),
            SubgoalKind::Differ(pats) | SubgoalKind::HasKey(_, pats) | SubgoalKind::Free(_, pats) => {
                when(pats.iter().all(has))
            }
            SubgoalKind::Member(_, [_, whole]) | SubgoalKind::Nth([whole, ..]) | SubgoalKind::Any(whole) => {
                when(has(whole))
            }
            SubgoalKind::Insert(pats) => computing(pats, matches!(pats[1], Pat::Node(..) | Pat::Const(_))),
            SubgoalKind::Union(pats) => computing(pats, is_last_resort),
            SubgoalKind::Append(pats) => computing(pats, true),
            SubgoalKind::Substitute(_, pats) => computing(pats, false),
            SubgoalKind::Plug(_, pats) => computing(pats, matches!(pats[0], Pat::Var(_)) && !has(&pats[0])),
            SubgoalKind::Apply(Builtin::Fail, _) | SubgoalKind::Fresh(_) | SubgoalKind::Scoped(_) => {
                when(true)
            }
            SubgoalKind::Apply(Builtin::Bind(_) | Builtin::Combine(_) | Builtin::Unordered, pats) => {
                computing(pats, true)
            }
            SubgoalKind::Apply(Builtin::Number(_), pats) => computing(pats, has(&pats[1])),
            SubgoalKind::Apply(_, pats) => computing(pats, false),
            SubgoalKind::Not(_) | SubgoalKind::Quantified(_) => when(has_shared()),
            SubgoalKind::ForAll(all) => when(has_shared() && has(&all.source.collection)),
            // It waits for a value that only some alternatives would give, and a cited premise may.
            SubgoalKind::Either(branches) => {
                let (mut trace, waits) = (self.tracing(known), self.cites && !is_last_resort);
                let can_run = trace.either(branches);
                when(can_run && (!waits || goal.shared.iter().all(|&it| trace.known[it as usize])))
            }
            SubgoalKind::Zip(zip) => {
                when((is_last_resort || has_shared()) && self.tracing(known).zip(zip, is_last_resort))
            }
        }
    }

    /// Whether every alternative gives a value to one and the same metavariable.
    pub(super) fn binds(self, branches: &[Vec<Subgoal>], known: Known) -> bool {
        let mut trace = self.tracing(known);
        trace.either(branches) && (0..self.metas.len()).any(|slot| trace.known[slot] && !known(slot as Slot))
    }

    /// The first metavariable without a value that `pending` and `wanted` have, of those that `fits` accepts.
    pub(super) fn lacking(
        self,
        (pending, wanted): (&[&Subgoal], &[&Pat]),
        known: Known,
        fits: impl Fn(&Meta) -> bool,
    ) -> Option<Slot> {
        let mut slots: Vec<Slot> = pending.iter().flat_map(|goal| goal.slots()).collect();
        for pat in wanted {
            pat.each_slot(&mut |slot| slots.push(slot));
        }
        slots.into_iter().find(|&slot| !known(slot) && fits(&self.metas[slot as usize]))
    }

    fn tracing(self, known: Known) -> Trace<'c> {
        Trace {
            scope: self,
            known: (0..self.metas.len() as Slot).map(known).collect(),
            flow: Flow::default(),
        }
    }

    /// The flow through `goals`, from the `given` patterns to the `wanted` ones. In a rule that cites,
    /// nothing gives the name of a binder.
    pub fn flow(self, given: &[&Pat], goals: &[Subgoal], wanted: &[&Pat]) -> Flow {
        let mut trace = self.tracing(&|_| false);
        if self.cites {
            for pat in given {
                add_binders(pat, &mut trace.flow.made);
            }
            add_made_names(goals, &mut trace.flow.made);
            for &slot in &trace.flow.made {
                trace.known[slot as usize] = true;
            }
        }
        for pat in given {
            trace.learn(pat);
        }
        trace.run(goals, wanted, Leeway::Witnesses);
        trace.flow
    }
}

fn add_binders(pat: &Pat, slots: &mut Vec<Slot>) {
    match pat {
        Pat::Bind(slot, body) => {
            slots.push(*slot);
            add_binders(body, slots);
        }
        Pat::Node(_, kids) => kids.iter().for_each(|kid| add_binders(kid, slots)),
        Pat::Cons(parts) => parts.iter().for_each(|part| add_binders(part, slots)),
        Pat::Var(_) | Pat::Const(_) => {}
    }
}

/// Adds the binders and `fresh` names of `goals`, but for those of sequences.
fn add_made_names<'g>(goals: impl IntoIterator<Item = &'g Subgoal>, slots: &mut Vec<Slot>) {
    for goal in goals {
        let mut pats = goal.patterns();
        match &goal.kind {
            SubgoalKind::Zip(_) => continue,
            SubgoalKind::Fresh(Pat::Var(slot)) => slots.push(*slot),
            SubgoalKind::ForAll(all) => {
                pats.extend(all.partner.iter().chain([&all.source]).map(|it| &it.entry))
            }
            _ => {}
        }
        pats.into_iter().for_each(|pat| add_binders(pat, slots));
        add_made_names(goal.inner(), slots);
    }
}

/// Where the values of a rule's metavariables come from.
#[derive(Clone, Default)]
pub struct Flow {
    /// The names, and lists of names, that nothing gives. They are distinct, and absent from the inputs.
    pub made: Vec<Slot>,
    /// Those of them that are absent from the outputs too.
    pub confined: Vec<Slot>,
    /// The terms that are taken apart, each by the premise of which it is the result, or the walked map.
    pub apart: Vec<Slot>,
    /// The lists whose first entry gives what is common to all, so that they cannot be empty.
    pub giving: Vec<Slot>,
    /// What only a declarative premise gives.
    pub cited: Vec<Slot>,
    /// What nothing gives.
    pub witnesses: Vec<Slot>,
}

/// The flows of the rules and presuppositions of a calculus, each worked out when it is first needed.
pub struct Flows {
    rules: Vec<OnceLock<Flow>>,
    presuppositions: Vec<OnceLock<Flow>>,
}

impl Flows {
    /// Room for those of `calculus`, which must have all its rules.
    pub fn new(calculus: &Definition) -> Flows {
        let room = |count: usize| vec![OnceLock::new(); count];
        Flows { rules: room(calculus.rules.len()), presuppositions: room(calculus.relations.len()) }
    }

    /// That of the rule `id`.
    pub fn of(&self, calculus: &Definition, id: RuleId) -> &Flow {
        self.rules[id.0 as usize].get_or_init(|| {
            let (rule, relation) = (&calculus[id], &calculus[calculus[id].relation]);
            let scope = Scope { calculus, metas: &rule.metas, cites: relation.is_declarative() };
            let [inputs, outputs] =
                [false, true].map(|side| Vec::from_iter(relation.select(&rule.head, side)));
            let mut flow = scope.flow(&inputs, &rule.goals, &outputs);
            flow.confined.retain(|&slot| calculus.confines(rule, slot));
            flow
        })
    }

    /// That of the presuppositions of the judgment `id`.
    pub fn of_presuppositions(&self, calculus: &Definition, id: RelationId) -> &Flow {
        self.presuppositions[id.0 as usize].get_or_init(|| {
            let Some(clause) = &calculus[id].presupposes else { return Flow::default() };
            let args = Vec::from_iter((0..calculus[id].params.len() as Slot).map(Pat::Var));
            Scope { calculus, metas: &clause.metas, cites: false }.flow(
                &Vec::from_iter(&args),
                &clause.goals,
                &[],
            )
        })
    }
}

/// What may be made up where no premise can be run.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Leeway {
    Nothing,
    Names,
    Witnesses,
}

/// Follows a rule as if it were run, with no values.
struct Trace<'c> {
    scope: Scope<'c>,
    known: Vec<bool>,
    flow: Flow,
}

impl Trace<'_> {
    fn learn(&mut self, pat: &Pat) {
        match pat {
            Pat::Var(slot) => self.known[*slot as usize] = true,
            Pat::Const(_) => {}
            Pat::Node(_, kids) => kids.iter().for_each(|kid| self.learn(kid)),
            Pat::Cons(parts) => parts.iter().for_each(|part| self.learn(part)),
            Pat::Bind(slot, body) => {
                self.make(*slot, true);
                self.learn(body);
            }
        }
    }

    fn make(&mut self, slot: Slot, opens: bool) {
        if !std::mem::replace(&mut self.known[slot as usize], true) {
            self.flow.made.push(slot);
            self.flow.confined.extend(opens.then_some(slot));
        }
    }

    /// Whether all of `goals` can be run, and then give the `wanted` patterns.
    fn run(&mut self, goals: &[Subgoal], wanted: &[&Pat], leeway: Leeway) -> bool {
        let (scope, mut pending) = (self.scope, Vec::from_iter(goals));
        loop {
            let known = &|slot: Slot| self.known[slot as usize];
            let lacking = |fits: fn(&Meta) -> bool| scope.lacking((&pending, wanted), known, fits);
            let is_searched = |goal: &&Subgoal| scope.calculus.any_declarative(std::slice::from_ref(goal));
            if let Some((at, direction)) = scope.next(&pending, known) {
                self.pass(pending.remove(at), direction);
            } else if lacking(|_| true).is_none() || leeway == Leeway::Nothing {
                return pending.is_empty() && lacking(|_| true).is_none();
            } else if let Some(slot) = lacking(|meta| meta.is_binder) {
                self.make(slot, false);
            } else if let Some(at) = pending.iter().position(is_searched).filter(|_| !scope.cites) {
                self.pass(pending.remove(at), Direction::Forwards);
            } else if let Some(slot) = lacking(|meta| meta.name.is_some()).or(lacking(|_| true))
                && leeway == Leeway::Witnesses
            {
                self.known[slot as usize] = true;
                self.flow.witnesses.push(slot);
            } else {
                return false;
            }
        }
    }

    /// Learns what `goal` gives.
    fn pass(&mut self, goal: &Subgoal, direction: Direction) {
        let mut unknown = goal.slots();
        unknown.retain(|&slot| !self.known[slot as usize]);
        match (&goal.kind, goal.patterns().last()) {
            (SubgoalKind::Call(id, _), _) if self.scope.calculus[*id].is_declarative() => {
                self.flow.cited.extend(&unknown)
            }
            (SubgoalKind::Fresh(Pat::Var(slot)), _) => self.make(*slot, false),
            (SubgoalKind::Apply(Builtin::Bind(_), pats), _) => {
                pats[0].each_slot(&mut |it| self.make(it, true))
            }
            (SubgoalKind::Apply(Builtin::Captured, pats), Some(Pat::Var(names))) => {
                if matches!(pats[0], Pat::Var(context) if self.flow.apart.contains(&context)) {
                    self.make(*names, true);
                }
            }
            // An equation only passes a term on, whichever way it runs.
            (SubgoalKind::Equal(_), _) => {}
            // A context that a split found stands for the whole, which may be no metavariable.
            (SubgoalKind::Plug(_, [Pat::Var(slot), ..]), _) | (_, Some(Pat::Var(slot)))
                if direction == Direction::Backwards =>
            {
                self.flow.apart.push(*slot)
            }
            (SubgoalKind::Not(inner), _) => drop(self.inside(|this| this.run(inner, &[], Leeway::Names))),
            (SubgoalKind::Either(branches), _) => drop(self.either(branches)),
            (SubgoalKind::Zip(zip), _) => {
                if !self.scope.cites && goal.shared.iter().any(|slot| unknown.contains(slot)) {
                    zip.lists
                        .iter()
                        .for_each(|list| list.collection.each_slot(&mut |it| self.flow.giving.push(it)));
                }
                self.zip(zip, true);
            }
            (SubgoalKind::ForAll(all), _) => drop(self.inside(|this| {
                this.learn(&all.source.entry);
                this.run(all.filter.as_deref().unwrap_or_default(), &[], Leeway::Names);
                let partner = all.partner.as_ref();
                if let Some(partner) = partner.filter(|it| all.pairs_directly() && this.has(&it.collection)) {
                    this.learn(&partner.entry);
                }
                this.run(&all.body, partner.map(|it| &it.entry).as_slice(), Leeway::Names)
            })),
            _ => {}
        }
        for pat in goal.patterns() {
            self.learn(pat);
        }
        for &slot in goal.shared.iter().filter(|_| matches!(goal.kind, SubgoalKind::Zip(_))) {
            self.known[slot as usize] = true;
        }
    }

    fn has(&self, pat: &Pat) -> bool {
        has_value(pat, &|slot| self.known[slot as usize])
    }

    /// Runs `work` in a scope of its own, and gives what is known at its end if it succeeds.
    fn inside(&mut self, work: impl FnOnce(&mut Self) -> bool) -> Option<Vec<bool>> {
        let (known, confined) = (self.known.clone(), self.flow.confined.len());
        let succeeds = work(self);
        self.flow.confined.truncate(confined);
        Some(std::mem::replace(&mut self.known, known)).filter(|_| succeeds)
    }

    /// Learns what all the `branches` give, if each can be run.
    fn either(&mut self, branches: &[Vec<Subgoal>]) -> bool {
        let mut common: Option<Vec<bool>> = None;
        for branch in branches.iter().filter(|branch| !branch.iter().any(Subgoal::is_failure)) {
            let Some(own) = self.inside(|this| this.run(branch, &[], Leeway::Nothing)) else { return false };
            common =
                Some(common.map_or(own.clone(), |it| it.iter().zip(own).map(|(a, b)| *a && b).collect()));
        }
        self.known = common.unwrap_or_else(|| self.known.clone());
        true
    }

    /// Whether the entries of the known lists of `zip` give those of the others.
    fn zip(&mut self, zip: &Zip, makes_names: bool) -> bool {
        let walked = walked_lists(zip, &|slot| self.known[slot as usize]);
        let Some(first) = walked.first().map(|&at| &zip.lists[at]) else { return false };
        if let (true, Pat::Var(map)) = (first.keyed, &first.collection) {
            self.flow.apart.push(*map);
        }
        let maps = zip.lists.iter().filter(|list| list.keyed && self.has(&list.collection));
        let given: Vec<_> = walked.iter().map(|&at| &zip.lists[at]).chain(maps).collect();
        let entries: Vec<&Pat> = zip.lists.iter().map(|list| &list.entry).collect();
        let learnt = self.inside(|this| {
            given.iter().for_each(|list| this.learn(&list.entry));
            this.run(&zip.body, &entries, if makes_names { Leeway::Names } else { Leeway::Nothing })
        });
        learnt.is_some()
    }
}
