//! Which units each version loosens. A unit may lie in an earlier one, its *outer*, and a subset that
//! has the outer has the inner too.

use petgraph::adj::List;
use petgraph::algo::tred::dag_transitive_reduction_closure;
use petgraph::visit::IntoNeighbors;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A sample has room for at least this many paths.
const PATHS: usize = 4;

/// Whether each unit is in it.
pub type Subset = Vec<bool>;

/// Every subset, unless there are more than `limit`.
pub(super) fn all(outers: &[Option<usize>], limit: usize) -> Option<Vec<Subset>> {
    let mut subsets = vec![vec![false; outers.len()]];
    for unit in (0..outers.len()).rev() {
        let has_inner =
            |subset: &&Subset| outers.iter().zip(*subset).all(|(&outer, &has)| has || outer != Some(unit));
        let mut larger: Vec<Subset> = subsets.iter().filter(has_inner).cloned().collect();
        larger.iter_mut().for_each(|subset| subset[unit] = true);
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
    let mut subsets = BTreeSet::from([vec![false; count], vec![true; count]]);
    for _ in 0..limit * PATHS {
        let mut times: Vec<u32> = (0..count).map(|_| rng.u32(..)).collect();
        for (unit, outer) in outers.iter().enumerate().rev() {
            outer.iter().for_each(|&outer| times[outer] = times[outer].max(times[unit]));
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&unit| (times[unit], Reverse(unit)));
        let (mut subset, offset) = (vec![false; count], rng.usize(..stride));
        for (step, unit) in order.into_iter().enumerate() {
            if subsets.len() >= limit {
                return subsets.into_iter().collect();
            }
            subset[unit] = true;
            subsets.extend((step % stride == offset).then(|| subset.clone()));
        }
    }
    subsets.into_iter().collect()
}

/// Puts smaller subsets first, and of one size those with earlier units.
pub(super) fn sort(subsets: &mut [Subset]) {
    subsets.sort_by_cached_key(|subset| (subset.iter().filter(|&&has| has).count(), Reverse(subset.clone())));
}

/// The pairs of sorted `subsets` of which the first is in the second, with none between.
pub(super) fn neighbours(subsets: &[Subset]) -> Vec<(usize, usize)> {
    let mut order = List::<(), u32>::with_capacity(subsets.len());
    for (index, smaller) in subsets.iter().enumerate() {
        let contains = |&other: &usize| smaller.iter().zip(&subsets[other]).all(|(has, too)| has <= too);
        order
            .add_node_from_edges((index + 1..subsets.len()).filter(contains).map(|other| (other as u32, ())));
    }
    let (reduction, _) = dag_transitive_reduction_closure(&order);
    let above = |from: usize| reduction.neighbors(from as u32).map(move |to| (from, to as usize));
    (0..subsets.len()).flat_map(above).collect()
}
