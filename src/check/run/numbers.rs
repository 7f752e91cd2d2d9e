//! Which cases a run tests.

use super::options::CheckOptions;
use crate::check::cases::{Exploration, Strategy};
use crate::check::property::Property;
use crate::generate::Enumeration;
use crate::source::Diagnostic;

/// The numbers of the cases of a run: `count` of them, in groups of `group`, which are numbered from
/// `first` in steps of `stride`.
#[derive(Clone, Copy)]
pub struct Numbers {
    first: u64,
    stride: u64,
    group: u64,
    pub count: u64,
    /// The position of the first case that the run counts, and the step to the next. It tests the others only
    /// because these rest on them.
    counted: (u64, u64),
    /// Whether it ends once it has had its share of the default work.
    pub is_by_work: bool,
}

impl Numbers {
    pub fn of(
        property: &Property,
        options: &CheckOptions,
        enumeration: Option<&Enumeration>,
    ) -> Result<Numbers, Diagnostic> {
        let (shard, stride) = options.shard;
        if shard == 0 || shard > stride {
            return Err(Diagnostic::new(format!("there is no shard {shard}/{stride}: shards count from 1")));
        }
        let stretch = property.stretch_length().filter(|_| enumeration.is_none());
        let all =
            |count| Numbers { first: 0, stride: 1, group: 1, count, counted: (0, 1), is_by_work: false };
        if let Some(index) = options.only_case {
            let group = stretch.unwrap_or(1);
            return Ok(Numbers {
                first: index / group,
                group,
                counted: (index % group, 1),
                ..all(index % group + 1)
            });
        }
        let total = match (enumeration, options.cases) {
            (Some(enumeration), _) => Some(enumeration.count()),
            (None, Some(cases)) => Some(cases),
            (None, None) if options.time.is_some() => Some(u64::MAX),
            (None, None) => property.cases,
        };
        // With nothing to draw there is one case, which every shard tests.
        if property.drawn().next().is_none() {
            return Ok(all(total.map_or(1, |total| total.min(1))));
        }
        let (first, is_by_work) = (shard - 1, total.is_none());
        // A case needs those before it in its stretch, so shards take whole ones if there are enough.
        let group = stretch.unwrap_or(1);
        let Some(total) = total.filter(|total| stretch.is_none() || total / group >= stride) else {
            return Ok(Numbers { counted: (first, stride), is_by_work, ..all(total.unwrap_or(u64::MAX)) });
        };
        let whole = (total / group).saturating_sub(first).div_ceil(stride);
        let rest = if total / group % stride == first { total % group } else { 0 };
        Ok(Numbers { first, stride, group, ..all(whole * group + rest) })
    }

    /// What gives the cases of `property` with these numbers, if they are drawn.
    pub fn strategy<'c>(self, property: &Property) -> Strategy<'c> {
        let explore = |length| Strategy::Exploring(Exploration::new(length, self.at(0), self.stride).into());
        property.stretch_length().map_or(Strategy::Random, explore)
    }

    /// The number of the case that the run tests at `position`.
    pub fn at(self, position: u64) -> u64 {
        let group = self.first.wrapping_add((position / self.group).wrapping_mul(self.stride));
        group.wrapping_mul(self.group).wrapping_add(position % self.group)
    }

    /// Whether the run counts that case.
    pub fn counts(self, position: u64) -> bool {
        position.checked_sub(self.counted.0).is_some_and(|later| later.is_multiple_of(self.counted.1))
    }

    /// How many cases it counts.
    pub fn counted(self) -> u64 {
        self.count.saturating_sub(self.counted.0).div_ceil(self.counted.1)
    }

    /// Whether other runs have the cases between these.
    pub fn is_shard(self) -> bool {
        self.stride > 1 || self.counted.1 > 1
    }

    /// How many there are, unless the time or the work ends the run.
    pub fn total(self) -> Option<u64> {
        (self.count < u64::MAX / self.stride / 2).then_some(self.count)
    }
}
