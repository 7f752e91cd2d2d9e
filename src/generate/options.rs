//! The ways in which a task can go on, how likely each is, and what each does.

use super::Generator;
use super::collections::Position;
use super::store::Unknowns;
use super::task::{Kind, Setting};
use crate::calculus::{Pat, RelationId, RelationKind, RuleId, SortKind};
use crate::generate::Hints;
use crate::term::{FormId, Term};
use smallvec::SmallVec;

/// Once the size is used up, this many more levels of recursive rules may look for a leaf.
const OVERDRAFT: i32 = 2;
/// Once the size is used up, each recursive premise makes a rule this much less likely.
const RELUCTANCE: f32 = 0.02;
/// A rule that looks something up, as one for variables does, is this much likelier.
const LOOKUP: f32 = 3.0;
/// The chance that a `for all` over an unknown collection takes one more entry, by how many it has.
const LONGER: [f32; 5] = [0.8, 0.55, 0.3, 1e-4, 1e-4];
/// That chance is multiplied by this for each made-up entry around the collection, so that nesting ends.
const NESTED: f32 = 0.3;
/// In a wide case, the chance of one more entry is at least this, while there are fewer than its size.
const WIDE_LONGER: f32 = 0.5;
/// In a wide case, the weight of an entry that a filter passes over, and of one that replaces another.
const ASIDE: f32 = 0.3;
/// The most entries that are made up in front of a place in a list.
const LEADING_ENTRIES: i32 = 3;
/// The size of a term that is chosen only so that a test can run.
const FILLER_SIZE: i32 = 2;

#[derive(Clone, Copy)]
pub enum Choice {
    Rule(RuleId),
    Form(FormId),
    /// One of [`Options::values`].
    Be(usize),
    At(Position),
    /// A solution, an alternative or a length.
    Nth(usize),
    More,
    Stop,
    /// An entry that a filter passes over, or that an insertion replaces.
    Aside,
    /// Lets the grammar choose this unknown, and then looks at the task again.
    Fill(u32),
}

#[derive(Clone, Copy)]
pub struct Weighted {
    pub choice: Choice,
    pub weight: f32,
    pub is_leaf: bool,
}

#[derive(Default)]
pub struct Options {
    pub open: SmallVec<[Weighted; 16]>,
    /// They stand apart so that a choice is plain data, which is much quicker to list.
    pub values: Vec<Term>,
}

/// Leaves are put off while there is size to spend.
pub fn leaf_weight(size: i32) -> f32 {
    1.0 / (1 + size.max(0)) as f32
}

impl Options {
    #[inline]
    pub fn leaf(&mut self, choice: Choice, weight: f32) {
        self.open.push(Weighted { choice, weight, is_leaf: true });
    }

    pub fn value(&mut self, value: Term, weight: f32) {
        self.leaf(Choice::Be(self.values.len()), weight);
        self.values.push(value);
    }

    #[inline]
    pub fn branch(&mut self, choice: Choice, weight: f32, premises: usize, size: i32) {
        if size > -OVERDRAFT {
            let weight = if size > 0 { weight } else { weight * RELUCTANCE.powi(premises.min(4) as i32) };
            self.open.push(Weighted { choice, weight, is_leaf: false });
        }
    }

    pub fn draw(&self, rng: &mut fastrand::Rng) -> Option<usize> {
        let mut point = rng.f32() * self.open.iter().map(|option| option.weight).sum::<f32>();
        let drawn = self.open.iter().position(|option| {
            point -= option.weight;
            point < 0.0
        });
        drawn.or(self.open.len().checked_sub(1))
    }
}

impl<'c> Generator<'c> {
    /// The patterns of the rule's conclusion that meet something known. To say only which of two sorts
    /// of trees a term has is to say nothing, so such a production is looked through.
    fn met<'a>(&'a self, rule: RuleId, args: &'a [Term]) -> impl Iterator<Item = &'c Pat> + 'a {
        let syntax = &self.calculus.syntax;
        self.calculus[rule].head.iter().zip(args).filter_map(move |(mut pat, mut arg)| {
            while let Pat::Node(form, kids) = pat
                && syntax[*form].is_injection()
                && syntax[syntax[*form].fields[0].sort].kind == SortKind::Tree
                && self.store.walk(arg).form() == Some(*form)
            {
                (pat, arg) = (&kids[0], &self.store.walk(arg).kids()[0]);
            }
            self.store.as_unknown(arg).is_none().then_some(pat)
        })
    }

    /// Whether the rule takes apart something that is known already, and so cannot go on for ever.
    pub(super) fn follows_shape(&self, rule: RuleId, args: &[Term]) -> bool {
        self.met(rule, args).any(|pat| matches!(pat, Pat::Node(..) | Pat::Cons(_)))
    }

    /// The weight of `rule` for one choice. A rule of less than the usual weight is left out of most
    /// choices altogether, or it would be taken whenever the others fail.
    fn weight(&mut self, rule: RuleId, args: &[Term]) -> f32 {
        let share = self.calculus.part::<Hints>().share(rule);
        let is_called_for =
            || self.is_deriving || self.met(rule, args).any(|pat| !matches!(pat, Pat::Var(_)));
        match share {
            1.0.. => share * self.whim(rule),
            _ if is_called_for() => share.max(RELUCTANCE) * self.whim(rule),
            _ if self.rng.f32() < share => self.whim(rule),
            _ => 0.0,
        }
    }

    fn rule_options(&mut self, relation: RelationId, args: &[Term], size: i32, options: &mut Options) {
        let mut candidates = SmallVec::<[RuleId; 16]>::new();
        self.each_candidate(relation, args, &mut |_| {}, |rule| candidates.push(rule));
        for &rule in &candidates {
            let traits = self.traits[rule.0 as usize];
            let weight = self.weight(rule, args);
            match traits.recursive_premises {
                _ if weight == 0.0 => {}
                0 => {
                    let eagerness = if traits.looks_up { LOOKUP } else { 1.0 };
                    options.leaf(Choice::Rule(rule), weight * eagerness * leaf_weight(size));
                }
                _ if size <= 0 && self.follows_shape(rule, args) => options.leaf(Choice::Rule(rule), weight),
                premises => options.branch(Choice::Rule(rule), weight, premises, size),
            }
        }
    }

    pub(super) fn offer(
        &mut self,
        kind: &Kind<'c>,
        Setting { size, nesting, .. }: Setting,
        options: &mut Options,
    ) {
        let mut equally = |count: usize| (0..count).for_each(|index| options.leaf(Choice::Nth(index), 1.0));
        let is_closed = |collection: &Term| self.store.view(collection).tail.is_none();
        match kind {
            Kind::Call(relation, args)
                if !matches!(
                    self.calculus[*relation].kind,
                    RelationKind::Closure(_) | RelationKind::Primitive(_)
                ) =>
            {
                self.rule_options(*relation, args, size, options)
            }
            Kind::Root(rule, _) => options.leaf(Choice::Rule(*rule), 1.0),
            Kind::Pick(_, solutions) => equally(solutions.len()),
            Kind::Either(branches, _) => equally(branches.len()),
            Kind::Filter(..) => equally(2),
            Kind::Union([.., result]) if self.store.as_unknown(result).is_none() => equally(3),
            Kind::Append([.., result]) if is_closed(result) => {
                equally(self.store.view(result).entries.len() + 1)
            }
            Kind::Append([front, _, result]) => {
                let [known, all] = [front, result].map(|list| self.store.view(list).entries.len());
                equally(all.saturating_sub(known) + 1);
                self.longer_fronts(all.saturating_sub(known), options);
            }
            Kind::Take(keyed, [entry, whole], _) => {
                let places = self.places(*keyed, entry, whole, &mut Unknowns::new());
                places.iter().for_each(|&position| options.leaf(Choice::At(position), 1.0));
                if !keyed && places.contains(&None) {
                    self.longer_fronts(0, options);
                }
            }
            Kind::Insert([map, entry, result]) => {
                match self.store.first_unknown(entry.key()) {
                    Some(key) if is_closed(map) && !is_closed(result) => {
                        self.offer_filling(Some(key), options)
                    }
                    _ => options.leaf(Choice::More, 1.0),
                }
                if self.is_wide {
                    options.leaf(Choice::Aside, ASIDE);
                }
            }
            Kind::Plug(sort, [.., result]) => {
                // A term that is known may be split at any depth.
                let size = if self.store.as_unknown(result).is_none() { size.max(1) } else { size };
                for &rule in &self.calculus[self.calculus.tests[sort]].rules {
                    match self.calculus[rule].head[0] {
                        Pat::Const(Term::Hole) => options.leaf(Choice::Rule(rule), leaf_weight(size)),
                        _ => options.branch(Choice::Rule(rule), self.whim(rule), 1, size),
                    }
                }
            }
            Kind::Any(term, scope) => {
                if let Some(values) = self.values_left(term) {
                    return values.for_each(|value| options.value(value.clone(), 1.0));
                }
                let sort = self.store.as_unknown(term).map(|unknown| self.store.sort(unknown));
                sort.into_iter().for_each(|sort| self.productions(sort, scope, size, options));
            }
            Kind::ForAll(all, _, [_, partner], count) => {
                let is_owed = !self.store.view(partner).entries.is_empty();
                let longer = match LONGER.get(*count) {
                    usual if self.is_wide && (*count as i32) < self.size => {
                        Some(usual.map_or(WIDE_LONGER, |usual| usual.max(WIDE_LONGER)))
                    }
                    usual => usual.copied(),
                };
                let longer = longer.map(|chance| chance * NESTED.powi(nesting));
                if let Some(chance) = longer.filter(|_| self.is_wide && all.filter.is_some()) {
                    options.leaf(Choice::Aside, ASIDE * chance);
                }
                let chance = if is_owed { Some(1.0) } else { longer };
                chance.into_iter().for_each(|chance| options.leaf(Choice::More, chance));
                options.leaf(Choice::Stop, 1.0 - chance.unwrap_or(0.0));
            }
            Kind::Not(goals, frame) => {
                let inputs = Self::inputs_of(goals, frame).into_iter();
                let mut values = inputs.filter_map(|slot| frame.slots[slot as usize].as_ref());
                self.offer_filling(values.find_map(|value| self.store.first_unknown(value)), options);
            }
            _ => self
                .offer_filling(kind.terms().iter().find_map(|term| self.store.first_unknown(term)), options),
        }
    }

    fn offer_filling(&self, unknown: Option<u32>, options: &mut Options) {
        if let Some(unknown) = unknown {
            options.leaf(Choice::Fill(self.source_of(unknown)), 1.0);
        }
    }

    /// Offers each number of entries that is a few more than `known`.
    fn longer_fronts(&mut self, known: usize, options: &mut Options) {
        for more in 1..=self.bound(LEADING_ENTRIES) {
            options.leaf(Choice::Nth(known + more as usize), leaf_weight(more));
        }
    }

    pub(super) fn apply(
        &mut self,
        kind: &Kind<'c>,
        choice: &Choice,
        values: &[Term],
        setting: Setting<'c>,
    ) -> bool {
        match (kind, choice) {
            (_, Choice::Fill(unknown)) => {
                let most = self.bound(FILLER_SIZE);
                let filler = Setting { size: self.rng.i32(0..=most), is_filler: true, ..setting };
                self.add(Kind::Any(Term::Unknown(*unknown), self.scope_of(*unknown, kind)), filler);
                self.add(kind.clone(), Setting { order: 1, ..setting });
                true
            }
            (Kind::Call(_, args) | Kind::Root(_, args), Choice::Rule(rule)) => {
                self.unfold(*rule, args, setting, true)
            }
            (Kind::Pick(outputs, solutions), Choice::Nth(index)) => {
                self.unify_all(outputs, &solutions[*index].outputs, &setting)
            }
            (Kind::Either(branches, frame), Choice::Nth(index)) => {
                self.spawn(&branches[*index], &mut frame.clone(), setting, true)
            }
            (Kind::Filter(all, frame, partners), Choice::Nth(index)) => {
                let (filter, mut frame) = (all.filter.as_deref().unwrap_or_default(), frame.clone());
                if *index == 0 {
                    return self.spawn(filter, &mut frame, setting, false)
                        && self.count_entry(all, &mut frame, partners, setting);
                }
                self.add(Kind::Not(filter, frame), setting);
                self.unify(&partners[0], &partners[1], &setting)
            }
            (Kind::Union(terms), _) => self.divide(terms, setting),
            (Kind::Append(terms), Choice::Nth(length)) => self.cut(terms, *length, setting),
            (Kind::Take(keyed, [entry, whole], rest), Choice::At(position)) => {
                self.take(*keyed, entry, whole, rest.as_ref(), *position, setting)
            }
            (Kind::Take(_, [entry, whole], _), Choice::Nth(count)) => {
                self.prolong(whole, *count, false, setting)
                    && self.take(false, entry, whole, None, None, setting)
            }
            (Kind::Insert(terms), Choice::Aside) => self.replace(terms, setting),
            (Kind::Insert(terms), _) => self.insert_new(terms, setting),
            (Kind::Plug(sort, terms), Choice::Rule(rule)) => self.layer(*sort, *rule, terms, setting),
            (Kind::Any(term, scope), _) => self.produce(term, scope, choice, values, setting),
            (Kind::ForAll(all, frame, collections, count), Choice::More) => {
                self.lengthen(all, frame, collections, *count, setting)
            }
            (Kind::ForAll(all, frame, collections, count), Choice::Aside) => {
                self.add_unselected(all, frame, collections, *count, setting)
            }
            (Kind::ForAll(_, _, collections, _), _) => {
                self.unify_all(collections, &[Term::Empty, Term::Empty], &setting)
            }
            _ => unreachable!("each task gets only the choices that it offered"),
        }
    }
}
