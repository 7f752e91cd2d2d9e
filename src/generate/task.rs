//! Tasks: the goals of the rules applied so far, at terms with unknown parts.

use super::Generator;
use super::domains::Allowed;
use crate::calculus::{ForAll, Meta, Pat, RelationId, RelationKind, RuleId, Slot, Subgoal, SubgoalKind};
use crate::engine::{Solutions, Terms};
use crate::generate::Hints;
use crate::term::{FormId, Name, SortId, Term};
use smallvec::SmallVec;
use std::rc::Rc;

/// The size of a judgment that has no hint, when a recursive one calls it.
const SIDE_SIZE: i32 = 3;
/// The chance that a wide case lifts one of the usual bounds.
pub const LIFTING: f32 = 0.25;

pub type TaskId = u32;

/// The metavariables of one use of a rule. Each gets a value when it is first needed.
#[derive(Clone)]
pub struct Frame<'c> {
    pub metas: &'c [Meta],
    pub slots: Vec<Option<Term>>,
}

impl<'c> Frame<'c> {
    pub fn new(metas: &'c [Meta]) -> Frame<'c> {
        Frame { metas, slots: metas.iter().map(|_| None).collect() }
    }
}

pub struct Task<'c> {
    pub kind: Kind<'c>,
    pub setting: Setting<'c>,
}

/// What a task hands on to the tasks that it turns into. It is copied often, so its fields are narrow.
#[derive(Clone, Copy, Default)]
pub struct Setting<'c> {
    /// How many more recursive rules it should use. Below zero it is using them for want of a leaf.
    pub size: i32,
    /// The recursive component whose calls share that size.
    pub component: Option<u32>,
    /// How many entries of collections were made up around it, within that component.
    pub nesting: i32,
    /// The task whose choice is complete only once this one is; `None` for the clause itself.
    pub owner: Option<TaskId>,
    /// Its position among the premises of the owner's rule.
    pub order: u32,
    /// Whether it is a presupposition, and so waits for the premises.
    pub is_late: bool,
    /// Whether it is a side condition that goes before the recursive premises, once it knows anything.
    pub is_eager: bool,
    /// Whether it is chosen so that a task can run, and so waits for no task that only runs.
    pub is_filler: bool,
    /// Where it comes from, for blame.
    pub rule: Option<RuleId>,
    pub goal: Option<&'c Subgoal>,
}

#[derive(Clone)]
pub enum Kind<'c> {
    Call(RelationId, Terms),
    /// A call that must be concluded by this rule.
    Root(RuleId, Terms),
    /// A call that is only ever run: it makes sure that no earlier clause of a function applies.
    Confirm(RelationId, Terms),
    /// Outputs, and the solutions that they may take.
    Pick(Terms, Rc<Solutions>),
    /// Two unfinished binders with different names, which must be equal.
    SameBinder([Term; 2]),
    Differ([Term; 2]),
    /// Two terms of sorts with few values, and the pairs that they may be.
    Allowed([Term; 2], Allowed),
    /// An entry, a map (`true`) or list that holds it, and if wanted the other entries.
    Take(bool, [Term; 2], Option<Term>),
    /// A key, and a map without it.
    Lacks([Term; 2]),
    Free(bool, [Term; 2]),
    Insert([Term; 3]),
    Union([Term; 3]),
    Append([Term; 3]),
    Substitute(FormId, [Term; 4]),
    Plug(SortId, [Term; 3]),
    /// A term whose unknown parts the grammar chooses, and the names in scope.
    Any(Term, Rc<[Name]>),
    Not(&'c [Subgoal], Frame<'c>),
    Either(&'c [Vec<Subgoal>], Frame<'c>),
    /// What is left of the collection and of its partner, and how many entries came before.
    ForAll(&'c ForAll, Frame<'c>, [Term; 2], usize),
    /// One entry that may or may not pass the filter; the partner with and without its counterpart.
    Filter(&'c ForAll, Frame<'c>, [Term; 2]),
    /// An entry and the values that a pattern reads, and that pattern as a term, which it must not fit.
    Misfit(Terms, Term),
}

impl Kind<'_> {
    /// Its terms, without those in a frame. Of one that computes something, the result is the last.
    pub fn terms(&self) -> &[Term] {
        match self {
            Kind::Call(_, terms)
            | Kind::Root(_, terms)
            | Kind::Confirm(_, terms)
            | Kind::Pick(terms, _)
            | Kind::Misfit(terms, _) => terms,
            Kind::SameBinder(terms)
            | Kind::Differ(terms)
            | Kind::Allowed(terms, _)
            | Kind::Take(_, terms, _)
            | Kind::Lacks(terms)
            | Kind::Free(_, terms) => terms,
            Kind::Insert(terms) | Kind::Union(terms) | Kind::Append(terms) | Kind::Plug(_, terms) => terms,
            Kind::Substitute(_, terms) => terms,
            Kind::Any(term, _) => std::slice::from_ref(term),
            Kind::ForAll(_, _, terms, _) => &terms[..1],
            Kind::Not(..) | Kind::Either(..) | Kind::Filter(..) => &[],
        }
    }

    /// The values that a negation reads.
    pub fn frame_values(&self) -> impl Iterator<Item = &Term> {
        let slots = if let Kind::Not(_, frame) = self { &frame.slots[..] } else { &[] };
        slots.iter().flatten()
    }
}

impl<'c> Generator<'c> {
    #[inline(always)]
    pub(super) fn add(&mut self, kind: Kind<'c>, setting: Setting<'c>) -> TaskId {
        let computes = self.computes(&kind);
        self.store.add(Rc::new(Task { kind, setting }), computes)
    }

    fn computes(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Call(relation, _) => match self.calculus[*relation].kind {
                RelationKind::Function | RelationKind::Closure(_) => true,
                RelationKind::Primitive(_) => crate::engine::is_builtin_function(self.calculus, *relation),
                _ => false,
            },
            _ => matches!(
                kind,
                Kind::Insert(_) | Kind::Union(_) | Kind::Append(_) | Kind::Substitute(..) | Kind::Plug(..)
            ),
        }
    }

    /// Whether `goal` calls a judgment of the recursive `component`.
    pub(super) fn recurs(&self, goal: &Subgoal, component: Option<u32>) -> bool {
        let is_in = |relation: RelationId| Some(self.calculus[relation].component) == component;
        match goal.kind {
            SubgoalKind::Call(relation, _) => is_in(relation),
            SubgoalKind::Either(_) | SubgoalKind::ForAll(_) => {
                goal.inner().into_iter().any(|inner| self.recurs(inner, component))
            }
            _ => false,
        }
    }

    /// Makes a task of each goal, and shares the size among the recursive ones. With `numbers`, the
    /// goals are ordered as written, and otherwise they all take the place of `setting`.
    pub(super) fn spawn(
        &mut self,
        goals: &'c [Subgoal],
        frame: &mut Frame<'c>,
        setting: Setting<'c>,
        numbers: bool,
    ) -> bool {
        if goals.is_empty() {
            return true;
        }
        // Squares make uneven shares common, such as a variable applied to a large argument.
        let mut shares = SmallVec::<[f32; 16]>::new();
        for goal in goals {
            shares.push(if self.recurs(goal, setting.component) {
                self.rng.f32().powi(2) + 0.01
            } else {
                0.0
            });
        }
        let (mut shares_left, mut size_left) = (shares.iter().sum::<f32>(), setting.size);
        // A name must be made before a goal that comes earlier takes it for an unknown.
        for goal in goals {
            if let SubgoalKind::Fresh(Pat::Var(slot)) = goal.kind {
                self.name_in(slot, frame, false);
            }
        }
        goals.iter().zip(&shares).enumerate().all(|(index, (goal, &share))| {
            let order = if numbers { index as u32 } else { setting.order };
            let mut setting = Setting { order, goal: Some(goal), ..setting };
            if share > 0.0 {
                if setting.size > 0 {
                    setting.size = (size_left as f32 * (share / shares_left).min(1.0)).round() as i32;
                    (shares_left, size_left) = (shares_left - share, size_left - setting.size);
                }
                setting.is_eager &= !matches!(goal.kind, SubgoalKind::Call(..));
            }
            let holds = self.spawn_one(goal, frame, setting);
            if !holds {
                self.blame(&setting);
            }
            holds
        })
    }

    fn spawn_one(&mut self, goal: &'c Subgoal, frame: &mut Frame<'c>, mut setting: Setting<'c>) -> bool {
        let kind = match &goal.kind {
            SubgoalKind::Call(relation, args) => {
                let mut terms = Terms::new();
                args.iter().for_each(|pat| terms.push(self.build(pat, frame)));
                return self.call(*relation, terms, setting);
            }
            SubgoalKind::Equal(pats) => {
                let [left, right] = self.build_all(pats, frame);
                return self.unify(&left, &right, &setting);
            }
            SubgoalKind::Differ(pats) => Kind::Differ(self.build_all(pats, frame)),
            SubgoalKind::Member(keyed, pats) => Kind::Take(*keyed, self.build_all(pats, frame), None),
            SubgoalKind::HasKey(false, pats) => Kind::Lacks(self.build_all(pats, frame)),
            SubgoalKind::HasKey(true, pats) => {
                let [key, map] = self.build_all(pats, frame);
                let Some(entry) = self.blank_entry(&map, setting) else { return false };
                Kind::Take(true, [entry.with_kid(0, key), map], None)
            }
            SubgoalKind::Free(holds, pats) => Kind::Free(*holds, self.build_all(pats, frame)),
            SubgoalKind::Insert(pats) => Kind::Insert(self.build_all(pats, frame)),
            SubgoalKind::Union(pats) => Kind::Union(self.build_all(pats, frame)),
            SubgoalKind::Append(pats) => Kind::Append(self.build_all(pats, frame)),
            SubgoalKind::Substitute(variable, pats) => {
                Kind::Substitute(*variable, self.build_all(pats, frame))
            }
            SubgoalKind::Plug(sort, pats) => {
                let most = self.bound(SIDE_SIZE);
                setting.size = self.rng.i32(0..=most);
                Kind::Plug(*sort, self.build_all(pats, frame))
            }
            SubgoalKind::Fresh(_) => return true,
            SubgoalKind::Any(pat) => Kind::Any(self.build(pat, frame), Rc::new([])),
            SubgoalKind::Not(goals) => Kind::Not(goals, self.share(goal, frame)),
            SubgoalKind::Either(branches) => Kind::Either(branches, self.share(goal, frame)),
            SubgoalKind::ForAll(all) => {
                let partner = all.partner.as_ref().map(|partner| self.build(&partner.collection, frame));
                let collections = [self.build(&all.source.collection, frame), partner.unwrap_or_default()];
                Kind::ForAll(all, self.share(goal, frame), collections, 0)
            }
        };
        self.add(kind, setting);
        true
    }

    /// The frame for the inner goals of `goal`, in which its own metavariables have no values.
    fn share(&mut self, goal: &Subgoal, frame: &mut Frame<'c>) -> Frame<'c> {
        let mut inner = Frame::new(frame.metas);
        let slots: SmallVec<[Slot; 8]> = match goal.kind {
            SubgoalKind::Either(_) => goal.slots().into_iter().collect(),
            _ => goal.shared.iter().copied().collect(),
        };
        for slot in slots {
            inner.slots[slot as usize] = Some(self.build(&Pat::Var(slot), frame));
        }
        inner
    }

    /// Adds a call, with its presuppositions.
    pub(super) fn call(&mut self, id: RelationId, args: Terms, mut setting: Setting<'c>) -> bool {
        let relation = &self.calculus[id];
        if setting.component != Some(relation.component) {
            setting.nesting = 0;
            setting.size = match self.calculus.part::<Hints>().sizes.get(&id) {
                Some(&hint) => self.size_up_to(hint as i32),
                None if setting.component.is_some() => {
                    let most = self.bound(SIDE_SIZE);
                    self.size_up_to(most)
                }
                None => setting.size,
            };
        }
        let presupposed =
            relation.presupposes.as_ref().filter(|_| relation.is_declarative()).map(|presupposed| {
                let mut frame = Frame::new(&presupposed.metas);
                frame.slots.iter_mut().zip(&args).for_each(|(slot, arg)| *slot = Some(arg.clone()));
                (presupposed, frame)
            });
        let kind =
            match self.root.take_if(|(goal, _)| setting.goal.is_some_and(|own| std::ptr::eq(own, *goal))) {
                Some((_, rule)) => Kind::Root(rule, args),
                None => Kind::Call(id, args),
            };
        let owner = Some(self.add(kind, setting));
        let Some((presupposed, mut frame)) = presupposed else { return true };
        let component = Some(relation.component);
        let setting = Setting { owner, component, is_late: true, is_eager: false, ..setting };
        self.spawn(&presupposed.goals, &mut frame, setting, true)
    }

    /// The `usual` bound on a size or length, which a wide case at times lifts to its own size.
    #[inline]
    pub(super) fn bound(&mut self, usual: i32) -> i32 {
        if self.is_wide && self.rng.f32() < LIFTING { usual.max(self.size) } else { usual }
    }

    /// A size that leans towards `most`, and is no more than that of the case.
    pub(super) fn size_up_to(&mut self, most: i32) -> i32 {
        let most = most.min(self.size);
        self.rng.i32(0..=most).max(self.rng.i32(0..=most))
    }
}
