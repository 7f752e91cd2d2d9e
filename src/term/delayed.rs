//! Changes to large terms that are put off until their parts are looked at. Made at once, each would
//! rebuild the whole way to a distant use of its name, which is quadratic in a long program.
//!
//! The summary of a delayed node bounds its names and indices from above, and leaves out what
//! substitution adds to its size. Its hash is worked out only if it is asked for.

use super::binding::Change;
use super::node::LARGE;
use super::summary::Summary;
use super::{FormId, Kids, Name, Node, Shape, Term, with_stack};
use rpds::RedBlackTreeMapSync;
use smallvec::SmallVec;
use std::sync::OnceLock;

/// A change is made at once this far down, which keeps summaries exact where all uses are near.
const REACH: u32 = 24;
/// How many names a node remembers to be rid of.
const REMEMBERED: usize = 4;

/// A name, or a binder by its level, which unlike an index is the same at every depth.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Atom {
    Level(i64),
    Name(Name),
}

#[derive(Clone, Debug)]
enum Target {
    Atom(Atom),
    /// This value, where the atom is the field of this production.
    Value(FormId, Term),
}

/// Changes in order. Copies share their memory.
#[derive(Clone, Debug)]
struct Pending {
    /// By what each replaces, and then by its turn.
    changes: RedBlackTreeMapSync<(Atom, i64), Target>,
    turns: std::ops::Range<i64>,
    /// The level of index zero.
    level: i64,
    /// The least number of a name that is replaced.
    oldest_replaced: u32,
    /// The greatest number of a name in a value, if there are values.
    newest_in_values: Option<u32>,
}

/// What stands in for the parts of a node.
#[derive(Debug)]
pub(super) struct Delayed {
    original: Term,
    pending: Pending,
    /// Names that the latest changes removed.
    gone: SmallVec<[Name; REMEMBERED]>,
    kids: OnceLock<Kids>,
}

impl Change<'_> {
    /// `term` with this change.
    #[inline]
    pub(super) fn apply(self, term: &Term) -> Term {
        // A delayed node must stay large, and its summary must be exact about holes and unknowns. Under laws, a
        // change can give a node another root.
        let is_plain = |term: &Term| {
            term.size() > 0 && term.is_ground() && !term.summary().has_hole() && !term.summary().has_laws()
        };
        let may_wait = term.size() >= LARGE
            && is_plain(term)
            && !matches!(self, Change::Substitute(_, _, value, _) if !is_plain(value));
        if may_wait { self.near(term, 0, REACH) } else { self.at_once(term, 0) }
    }

    fn near(self, term: &Term, depth: u32, reach: u32) -> Term {
        match term {
            Term::Node(node) if term.size() >= LARGE && self.may_touch(term, depth) => {
                if node.shape() != Shape::Map && (reach == 0 || node.waiting().is_some()) {
                    return self.delay(term, node, depth);
                }
                term.map_parts(depth, |part, depth| self.near(part, depth, reach.saturating_sub(1)))
            }
            _ => self.at_once(term, depth),
        }
    }

    fn delay(self, term: &Term, node: &Node, depth: u32) -> Term {
        let (mut summary, level) = (node.summary, Atom::Level(-i64::from(depth)));
        let mut gone = node.delayed().map_or_else(SmallVec::new, |delayed| delayed.gone.clone());
        let mut add = |summary: &mut Summary, new: &Term| {
            summary.add_names(new.summary());
            gone.retain(|name| !new.may_mention(name));
        };
        let (atom, target, removed) = match self {
            Change::Open(name) => {
                add(&mut summary, &Term::Name(name.clone()));
                summary.loose -= u32::from(summary.loose == depth + 1);
                (level, Target::Atom(Atom::Name(name.clone())), None)
            }
            Change::Close(name) => {
                summary.loose = summary.loose.max(depth + 1);
                (Atom::Name(name.clone()), Target::Atom(level), Some(name))
            }
            Change::Substitute(name, variable, value, is_total) => {
                add(&mut summary, value);
                summary.loose = summary.loose.max(value.summary().loose);
                let is_removed = is_total && !value.may_mention(name);
                (Atom::Name(name.clone()), Target::Value(variable, value.clone()), is_removed.then_some(name))
            }
            Change::OpenAll(_) | Change::CloseAll(_) | Change::SubstituteAll(_) => {
                return self.at_once(term, depth);
            }
        };
        if let Some(name) = removed {
            gone.truncate(REMEMBERED - 1);
            gone.insert(0, name.clone());
        }
        let mut delayed = Pending::of(atom, target).on(term, node);
        delayed.gone = gone;
        node.delaying(delayed, summary)
    }
}

impl Pending {
    fn of(atom: Atom, target: Target) -> Pending {
        Pending {
            turns: 0..1,
            level: 0,
            oldest_replaced: if let Atom::Name(name) = &atom { name.id } else { u32::MAX },
            newest_in_values: if let Target::Value(_, value) = &target {
                Some(value.newest_name())
            } else {
                None
            },
            changes: RedBlackTreeMapSync::new_sync().insert((atom, 0), target),
        }
    }

    /// These changes, waiting on `term`, whose root is `node`.
    fn on(self, term: &Term, node: &Node) -> Delayed {
        // Values are final, so changes that might reach into one cannot join it.
        let can_join = |earlier: &&Delayed| {
            earlier.pending.newest_in_values.is_none_or(|newest| newest < self.oldest_replaced)
        };
        let (original, pending) = match node.waiting().filter(can_join) {
            Some(earlier) => (earlier.original.clone(), earlier.pending.then(&self)),
            None => (term.clone(), self),
        };
        Delayed { original, pending, gone: SmallVec::new(), kids: OnceLock::new() }
    }

    /// These changes and then `later`, in time that grows with the fewer of them.
    fn then(&self, later: &Pending) -> Pending {
        let (mut joined, added, shift) = if self.changes.size() >= later.changes.size() {
            (self.clone(), later, self.turns.end - later.turns.start)
        } else {
            (later.clone(), self, later.turns.start - self.turns.end)
        };
        let lift = joined.level - added.level;
        let moved = |atom: &Atom| match atom {
            Atom::Level(level) => Atom::Level(level + lift),
            Atom::Name(_) => atom.clone(),
        };
        for ((atom, turn), target) in &added.changes {
            let target =
                if let Target::Atom(atom) = target { Target::Atom(moved(atom)) } else { target.clone() };
            joined.changes.insert_mut((moved(atom), turn + shift), target);
        }
        joined.turns =
            joined.turns.start.min(added.turns.start + shift)..joined.turns.end.max(added.turns.end + shift);
        joined.oldest_replaced = self.oldest_replaced.min(later.oldest_replaced);
        joined.newest_in_values = self.newest_in_values.max(later.newest_in_values);
        joined
    }

    /// What `leaf` becomes under `depth` more binders: a leaf, or as an error the value that replaces
    /// `parent`.
    fn follow(&self, leaf: &Term, depth: u32, parent: Option<FormId>) -> Result<Term, Term> {
        let zero = self.level + i64::from(depth);
        let mut atom = match *leaf {
            Term::Bound(index) if index >= depth => Atom::Level(zero - i64::from(index)),
            Term::Name(ref name) => Atom::Name(name.clone()),
            _ => return Ok(leaf.clone()),
        };
        let mut turn = self.turns.start;
        while let Some((key, target)) =
            self.changes.range((atom.clone(), turn)..=(atom.clone(), self.turns.end)).next()
        {
            match target {
                Target::Atom(next) => atom = next.clone(),
                Target::Value(variable, value) if parent == Some(*variable) => return Err(value.clone()),
                Target::Value(..) => {}
            }
            turn = key.1 + 1;
        }
        Ok(match atom {
            Atom::Level(level) => Term::Bound((zero - level) as u32),
            Atom::Name(name) => Term::Name(name),
        })
    }

    /// `part` with these changes. It lies under `depth` binders of a term whose summary will be `whole`.
    fn apply(&self, part: &Term, depth: u32, whole: Summary) -> Term {
        let own = part.summary();
        let node = match part {
            _ if own.loose <= depth && own.names == 0 => return part.clone(),
            Term::Node(node) => node,
            leaf => return self.follow(leaf, depth, None).unwrap_or_else(|value| value),
        };
        if part.size() >= LARGE && node.shape() != Shape::Map {
            let inner = Pending { level: self.level + i64::from(depth), ..self.clone() };
            let mut summary = own.with_names_of(whole);
            summary.loose = whole.loose + depth;
            return node.delaying(inner.on(part, node), summary);
        }
        match (part.form(), node.kids()) {
            (Some(form), [leaf @ (Term::Name(_) | Term::Bound(_))]) => {
                self.follow(leaf, depth, Some(form)).map_or_else(|value| value, |leaf| part.with_kid(0, leaf))
            }
            _ => part.map_parts(depth, |part, depth| self.apply(part, depth, whole)),
        }
    }
}

impl Delayed {
    /// The term before the changes.
    pub(super) fn original(&self) -> &Term {
        &self.original
    }

    /// The parts of the node, whose summary is `whole`.
    #[cold]
    pub(super) fn kids(&self, whole: Summary) -> &[Term] {
        self.kids.get_or_init(|| {
            let depth = u32::from(matches!(self.original.shape(), Some(Shape::Bind(_))));
            with_stack(|| {
                self.original.kids().iter().map(|kid| self.pending.apply(kid, depth, whole)).collect()
            })
        })
    }
}

impl Node {
    /// Its delayed changes, if nothing has looked at its parts yet.
    fn waiting(&self) -> Option<&Delayed> {
        self.delayed().filter(|delayed| delayed.kids.get().is_none())
    }

    /// Whether a delayed change is known to have removed `name`.
    #[inline]
    pub(super) fn is_rid_of(&self, name: &Name) -> bool {
        self.delayed().is_some_and(|delayed| delayed.gone.contains(name))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{SortId, Symbol};
    use super::*;
    use smallvec::smallvec;

    const VARIABLE: FormId = FormId(0);

    fn name(id: u32) -> Name {
        Name::new(SortId(0), Symbol::new("x"), id)
    }

    /// A use of one of the first names: as a variable, in another production, or as the key of a map.
    fn any_use(rng: &mut fastrand::Rng, names: u32) -> Term {
        let mut one = |form| Term::apply(FormId(form), smallvec![Term::Name(name(rng.u32(1..=names)))]);
        Term::apply(FormId(2), smallvec![one(0), one(1), Term::map_of([one(1), one(1)])])
    }

    fn binder(body: Term) -> Term {
        Node::build(Shape::Bind(&name(0).text), smallvec![body])
    }

    #[test]
    fn delayed_changes_agree_with_those_made_at_once() {
        for seed in 0..12 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let layer = |rest, rng: &mut _| Term::apply(FormId(3), smallvec![any_use(rng, 40), binder(rest)]);
            let mut eager = (0..LARGE / 4).fold(Term::Empty, |rest, _| layer(rest, rng));
            let (mut lazy, mut was_delayed) = (eager.clone(), false);
            for _ in 0..120 {
                let (chosen, value, beside) = (name(rng.u32(1..=40)), any_use(rng, 20), any_use(rng, 40));
                let choice = rng.u8(..3);
                let step = |term: &Term, make: &dyn Fn(Change, &Term) -> Term| match choice {
                    0 => make(Change::Open(&chosen), &term.kids()[1].kids()[0]),
                    1 => Term::apply(
                        FormId(3),
                        smallvec![beside.clone(), binder(make(Change::Close(&chosen), term))],
                    ),
                    _ => make(Change::Substitute(&chosen, VARIABLE, &value, false), term),
                };
                eager = step(&eager, &|change, term| change.at_once(term, 0));
                lazy = step(&lazy, &|change, term| change.near(term, 0, seed as u32 % 4));
                was_delayed |= matches!(&lazy, Term::Node(node) if node.waiting().is_some());
                if rng.u8(..30) == 0 {
                    assert_eq!(lazy.mentions(&chosen), eager.mentions(&chosen), "seed {seed}");
                }
            }
            assert_eq!(lazy.stable_hash(), eager.stable_hash(), "seed {seed}");
            assert!(lazy == eager && (was_delayed || seed % 4 > 0), "seed {seed}");
        }
    }
}
