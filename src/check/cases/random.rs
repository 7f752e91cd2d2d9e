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
/// The effort of an edit, for each node of the case.
const EFFORT_OF_NODE: u64 = 3;

/// What came of one draw.
pub enum Draw {
    Case(Case),
    /// No instance was found.
    Stuck,
    /// A limit cut it short. It may have been a case, and another draw must not hide it.
    Halted,
}

/// Draws the case `index` for the time numbered `attempt`, and counts in `tally` why if there is none.
pub fn draw(tester: &mut Tester, index: u64, attempt: u64, tally: &mut Tally) -> Draw {
    match tester.drawer.draw(index, attempt) {
        Ok(case) => Draw::Case(case),
        Err(Obstacle { halt: Some(halt), .. }) if halt != Halt::Undecided => {
            match halt {
                Halt::Time => {}
                _ if halt.is_unended() => tally.unended += 1,
                _ => *tally.halts.entry(halt).or_default() += 1,
            }
            Draw::Halted
        }
        Err(obstacle) => {
            *tally.obstacles.entry(obstacle).or_default() += 1;
            tally.discards += 1;
            Draw::Stuck
        }
    }
}

/// Draws the case `index` until it meets the assumptions, and tests it. Counts the draws that came to nothing.
pub fn test_drawn(tester: &mut Tester, index: u64, tally: &mut Tally) -> Option<Tested> {
    let attempts = if tester.property().has_scarce_cases { SCARCE_ATTEMPTS } else { ATTEMPTS };
    let wants_near_miss = index % NEAR_MISS_PERIOD == NEAR_MISS_PERIOD - 1 && !tester.drawer.needs_derivation;
    let mut discarded = None;
    for attempt in 0..attempts {
        if !tester.has_time() {
            return None;
        }
        let case = match draw(tester, index, attempt, tally) {
            Draw::Case(case) => case,
            Draw::Stuck => continue,
            Draw::Halted => return None,
        };
        if wants_near_miss
            && let Some(tested) = test_near_miss(tester, &case, tester.drawer.side_seed(index), |_| true)
        {
            return Some(tested);
        }
        let tested = tester.test(case);
        if tested.outcome != Outcome::Discarded {
            return Some(tested);
        }
        discarded = Some(tested.case);
        tally.discards += 1;
    }
    tally.abandon(discarded);
    None
}

/// Tests a small edit of `case` that `is_wanted` and still meets the assumptions, if one is found.
pub fn test_near_miss(
    tester: &mut Tester,
    case: &Case,
    seed: u64,
    is_wanted: impl Fn(&Case) -> bool,
) -> Option<Tested> {
    let editor = tester.drawer.editor(&case.values);
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..NEAR_MISSES).find_map(|_| {
        tester.editing += EFFORT_OF_NODE * case.size() as u64;
        let edited = tester.edited(editor.near_miss(&mut rng)?, case.rule).filter(&is_wanted)?;
        tester.test(edited).unless_discarded()
    })
}
