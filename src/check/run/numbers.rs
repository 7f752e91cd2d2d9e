//! Which cases a run tests.

use super::options::CheckOptions;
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
        if let Some(first) = options.only_case {
            return Ok(Numbers { first, stride: 1, group: 1, count: 1 });
        }
        let total = match (enumeration, options.cases) {
            (Some(enumeration), _) => enumeration.count(),
            (None, Some(cases)) => cases,
            (None, None) if options.time.is_some() => u64::MAX,
            (None, None) => property.cases,
        };
        // With nothing to draw there is one case, which every shard tests.
        if property.drawn().next().is_none() {
            return Ok(Numbers { first: 0, stride: 1, group: 1, count: total.min(1) });
        }
        // A case needs those before it in its stretch, so shards take whole ones if there are enough.
        let stretch = property.stretch.filter(|length| enumeration.is_none() && total / length >= stride);
        let (first, group) = (shard - 1, stretch.unwrap_or(1));
        let whole = (total / group).saturating_sub(first).div_ceil(stride);
        let rest = if total / group % stride == first { total % group } else { 0 };
        Ok(Numbers { first, stride, group, count: whole * group + rest })
    }

    /// The number of the case that the run tests at `position`.
    pub fn at(self, position: u64) -> u64 {
        let group = self.first.wrapping_add((position / self.group).wrapping_mul(self.stride));
        group.wrapping_mul(self.group).wrapping_add(position % self.group)
    }

    /// Whether other runs have the cases between these.
    pub fn is_shard(self) -> bool {
        self.stride > 1
    }

    /// How many there are, unless only the time ends the run.
    pub fn total(self) -> Option<u64> {
        (self.count < u64::MAX / self.stride / 2).then_some(self.count)
    }
}
