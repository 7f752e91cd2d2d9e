//! Counts how often each rule gives a solution, for coverage, and notes which follow each other, for exploring.

use crate::calculus::{Definition, RelationId, RelationKind, RuleId};
use crate::engine::{Interests, Observer, Solver};
use fixedbitset::FixedBitSet;

/// How many different [`Feature`]s there can be.
pub const FEATURES: usize = 1 << 14;

/// The hash of something that a case did: that two or three rules of one judgment or function fired in a row, or that one
/// rule fired about so often. In typing, such rules are neighbours in the term, and in reduction, steps in a row.
pub type Feature = u16;

/// The observer that counts. The solver of a property's cases has one.
pub struct Firings {
    /// By [`RuleId`].
    counts: Vec<u32>,
    /// Those that have fired, each once.
    rules: Vec<RuleId>,
    successions: Option<Successions>,
}

struct Successions {
    /// For each rule, the position of its relation, unless that is a sub-sort.
    relations: Vec<Option<u16>>,
    /// For each relation, its last two rules, counted from one.
    latest: Vec<[u32; 2]>,
    is_met: FixedBitSet,
    features: Vec<Feature>,
}

impl Successions {
    /// Tells whether the feature is new.
    #[inline]
    fn add(&mut self, parts: [u32; 3]) -> bool {
        let packed = (u64::from(parts[0]) << 42) ^ (u64::from(parts[1]) << 21) ^ u64::from(parts[2]);
        let mixed = packed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let feature =
            (mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - FEATURES.ilog2());
        let is_new = !self.is_met.put(feature as usize);
        if is_new {
            self.features.push(feature as Feature);
        }
        is_new
    }

    #[inline]
    fn follow(&mut self, rule: RuleId, count: u32) {
        let Some(relation) = self.relations[rule.0 as usize] else { return };
        let ([older, last], new) = (self.latest[relation as usize], rule.0 + 1);
        self.latest[relation as usize] = [last, new];
        if self.add([older, last, new]) {
            self.add([0, last, new]);
        }
        if count <= 4 {
            self.add([new, 0, count]);
        }
    }
}

impl Firings {
    /// No rule of `calculus` has fired.
    pub fn new(calculus: &Definition) -> Firings {
        Firings { counts: vec![0; calculus.rules.len()], rules: Vec::new(), successions: None }
    }

    /// Those that `solver` has.
    pub fn of<'s>(solver: &'s Solver) -> &'s Firings {
        solver.observers.get().expect("the solver counts firings")
    }

    /// The same, to change.
    pub fn of_mut<'s>(solver: &'s mut Solver) -> &'s mut Firings {
        solver.observers.get_mut().expect("the solver counts firings")
    }

    /// From here on, it notes [`Firings::features`].
    pub fn note_features(&mut self, calculus: &Definition) {
        let is_test = |relation: RelationId| matches!(calculus[relation].kind, RelationKind::Test(_));
        self.successions = Some(Successions {
            relations: calculus
                .rules
                .iter()
                .map(|rule| (!is_test(rule.relation)).then_some(rule.relation.0))
                .collect(),
            latest: vec![[0; 2]; calculus.relations.len()],
            is_met: FixedBitSet::with_capacity(FEATURES),
            features: Vec::new(),
        });
    }

    /// Forgets the last case.
    pub fn clear(&mut self) {
        for rule in self.rules.drain(..) {
            self.counts[rule.0 as usize] = 0;
        }
        if let Some(Successions { latest, is_met, features, .. }) = &mut self.successions {
            latest.fill([0; 2]);
            for feature in features.drain(..) {
                is_met.remove(feature as usize);
            }
        }
    }

    /// The rules that have fired since then.
    pub fn rules(&self) -> &[RuleId] {
        &self.rules
    }

    /// Whether `rule` is among them.
    pub fn has(&self, rule: RuleId) -> bool {
        self.counts[rule.0 as usize] > 0
    }

    /// What the case has done.
    pub fn features(&self) -> &[Feature] {
        self.successions.as_ref().map_or(&[], |successions| &successions.features)
    }
}

impl Observer for Firings {
    fn interests(&self) -> Interests {
        Interests { firings: true, ..Interests::default() }
    }

    fn fired(&mut self, rule: RuleId) {
        let count = &mut self.counts[rule.0 as usize];
        if *count == 0 {
            self.rules.push(rule);
        }
        *count = count.saturating_add(1);
        if let Some(successions) = &mut self.successions {
            successions.follow(rule, *count);
        }
    }
}
