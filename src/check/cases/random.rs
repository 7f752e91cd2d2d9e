//! Cases that are drawn afresh, each from its own number.

use super::case::{Case, Outcome, Tested};
use super::tally::Tally;
use super::tester::Tester;
use crate::engine::Halt;
use crate::generate::Obstacle;

/// How often a case is drawn before it is given up.
pub const ATTEMPTS: u64 = 30;
/// The same where cases are expected to be scarce, and few are needed.
const SCARCE_ATTEMPTS: u64 = 3;
/// One case in this many is a near miss of a generated instance, if one meets the premises.
const NEAR_MISS_PERIOD: u64 = 8;
/// How many near misses are tried for such a case.
const NEAR_MISSES: usize = 6;

/// Draws the case `index` until it meets the assumptions, and tests it. Counts the draws that came to nothing.
pub fn test_drawn(tester: &mut Tester, index: u64, tally: &mut Tally) -> Option<Tested> {
    let attempts = if tester.property().has_scarce_cases { SCARCE_ATTEMPTS } else { ATTEMPTS };
    let wants_near_miss = index % NEAR_MISS_PERIOD == NEAR_MISS_PERIOD - 1 && !tester.drawer.needs_derivation;
    let mut discarded = None;
    for attempt in 0..attempts {
        if !tester.has_time() {
            return None;
        }
        match tester.drawer.draw(index, attempt) {
            Err(None) => {}
            // A draw that a limit cut short may have been a case, and another must not hide it.
            Err(Some(Obstacle { halt: Some(halt), .. })) if halt != Halt::Undecided => {
                match halt {
                    Halt::Time => {}
                    _ if halt.is_unended() => tally.unended += 1,
                    _ => *tally.halts.entry(halt).or_default() += 1,
                }
                return None;
            }
            Err(Some(obstacle)) => *tally.obstacles.entry(obstacle).or_default() += 1,
            Ok(case) => {
                if wants_near_miss && let Some(tested) = test_near_miss(tester, &case, index) {
                    return Some(tested);
                }
                let tested = tester.test(case);
                if tested.outcome != Outcome::Discarded {
                    return Some(tested);
                }
                discarded = Some(tested.case);
            }
        }
        tally.discards += 1;
    }
    tally.abandoned += 1;
    tally.first_discarded = tally.first_discarded.take().or(discarded);
    None
}

/// Tests a small edit of `case` that still meets the assumptions, if one is found.
fn test_near_miss(tester: &mut Tester, case: &Case, index: u64) -> Option<Tested> {
    let editor = tester.drawer.editor(&case.values);
    let mut rng = fastrand::Rng::with_seed(tester.drawer.side_seed(index));
    (0..NEAR_MISSES).find_map(|_| {
        let edited = tester.edited(editor.near_miss(&mut rng)?, case.rule)?;
        tester.test(edited).unless_discarded()
    })
}
