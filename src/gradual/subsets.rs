//! Which units each version loosens. A unit may lie in an earlier one, its *outer*, and a subset that
//! has the outer has the inner too.

use fixedbitset::FixedBitSet;
use petgraph::adj::List;
use petgraph::algo::tred::dag_transitive_reduction_closure;
use petgraph::visit::IntoNeighbors;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A sample has room for at least this many paths.
const PATHS: usize = 4;

/// The positions of some units.
pub type Subset = FixedBitSet;

/// Every subset, unless there are more than `limit`.
pub(super) fn all(outers: &[Option<usize>], limit: usize) -> Option<Vec<Subset>> {
    let mut subsets = vec![Subset::with_capacity(outers.len())];
    for unit in (0..outers.len()).rev() {
        let has_every_inner = |subset: &&Subset| subset.zeroes().all(|absent| outers[absent] != Some(unit));
        let mut larger: Vec<Subset> = subsets.iter().filter(has_every_inner).cloned().collect();
        for subset in &mut larger {
            subset.insert(unit);
        }
        subsets.append(&mut larger);
        if subsets.len() > limit {
            return None;
        }
    }
    Some(subsets)
}

/// At most `limit` subsets on random paths from the empty to the full one. Neighbours on a path differ
/// in few units, so a violation between them points at its cause.
pub(super) fn sample(outers: &[Option<usize>], limit: usize, seed: u64) -> Vec<Subset> {
    let (count, mut rng) = (outers.len(), fastrand::Rng::with_seed(seed));
    let stride = count.div_ceil((limit / PATHS).max(1)).max(1);
    let mut full = Subset::with_capacity(count);
    full.insert_range(..);
    let mut subsets = BTreeSet::from([Subset::with_capacity(count), full]);
    for _ in 0..limit * PATHS {
        let path = random_path(outers, &mut rng);
        let offset = rng.usize(..stride);
        let mut subset = Subset::with_capacity(count);
        for (step, unit) in path.into_iter().enumerate() {
            if subsets.len() >= limit {
                return subsets.into_iter().collect();
            }
            subset.insert(unit);
            if step % stride == offset {
                subsets.insert(subset.clone());
            }
        }
    }
    subsets.into_iter().collect()
}

/// All the units in a random order, in which each comes before its outer.
fn random_path(outers: &[Option<usize>], rng: &mut fastrand::Rng) -> Vec<usize> {
    let mut times: Vec<u32> = outers.iter().map(|_| rng.u32(..)).collect();
    for (unit, &outer) in outers.iter().enumerate().rev() {
        if let Some(outer) = outer {
            times[outer] = times[outer].max(times[unit]);
        }
    }
    let mut path: Vec<usize> = (0..outers.len()).collect();
    path.sort_by_key(|&unit| (times[unit], Reverse(unit)));
    path
}

/// Puts smaller subsets first, and of one size those with earlier units.
pub(super) fn sort(subsets: &mut [Subset]) {
    subsets.sort_by(|one, other| {
        one.count_ones(..).cmp(&other.count_ones(..)).then_with(|| one.ones().cmp(other.ones()))
    });
}

/// The pairs of sorted `subsets` of which the first is in the second, with none between.
pub(super) fn neighbours(subsets: &[Subset]) -> Vec<(usize, usize)> {
    let mut order = List::<(), u32>::with_capacity(subsets.len());
    for (index, smaller) in subsets.iter().enumerate() {
        let contains = |&other: &usize| smaller.is_subset(&subsets[other]);
        order
            .add_node_from_edges((index + 1..subsets.len()).filter(contains).map(|other| (other as u32, ())));
    }
    let (reduction, _) = dag_transitive_reduction_closure(&order);
    let above = |from: usize| reduction.neighbors(from as u32).map(move |to| (from, to as usize));
    (0..subsets.len()).flat_map(above).collect()
}
