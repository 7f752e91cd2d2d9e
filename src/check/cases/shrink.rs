//! Makes a failing case as small as edits can, keeping its assumptions true.

use super::case::{Case, Outcome, drawn_values, is_smaller};
use super::tester::Tester;
use crate::engine::Halt;
use crate::generate::Breadth;
use crate::generate::Editor;
use crate::term::Term;
use rustc_hash::FxHashSet;

/// How many edited cases are tried.
const EDITS: u64 = 60_000;
/// How many of them may go to an oracle.
const ORACLE_RUNS: u64 = 400;

/// How many steps may shrink a suspect. Each takes a whole search that ends at its limit.
const SUSPECT_STEPS: u64 = 40;

/// How many small cases are drawn afresh, where edits alone seldom keep a derivation.
const REDRAWS: u64 = 300;
/// The largest size of those.
const REDRAW_SIZE: u64 = 4;

/// How many small cases are searched for other failures.
const RESTART_DRAWS: u64 = 8_000;
/// How many of those failures are shrunk.
const RESTARTS: u64 = 32;
/// The effort that the generator may spend on them, which keeps large calculi quick.
const RESTART_EFFORT: u64 = 700_000;

/// How many cases are regrown from a failure.
const REGROWTHS: u64 = 20_000;
/// How many of them in a row may fail to be smaller.
const IDLE_REGROWTHS: u64 = 1_500;
/// The effort that they may take for each node of the failure, unless it is one that took `cover` clauses to find.
const EFFORT_PER_NODE: u64 = 8_000;

/// A failing case, and how many steps of shrinking led to it.
pub struct Shrunk {
    /// The smallest that was reached.
    pub case: Case,
    /// Zero if it is as it was found.
    pub steps: u64,
}

impl Shrunk {
    fn step_to(&mut self, smaller: Case) {
        self.case = smaller;
        self.steps += 1;
    }
}

fn fails(tester: &mut Tester, case: &Case) -> bool {
    tester.outcome(&case.values) == Outcome::Failed
}

/// The smallest failing case that was reached from `case`.
pub fn shrink(tester: &mut Tester, case: Case) -> Shrunk {
    let mut best = Shrunk { case, steps: 0 };
    if tester.drawer.needs_derivation && !tester.property().asks {
        redraw(tester, &mut best);
    }
    EditSearch::new(tester).descend(&mut best);
    best
}

/// The smallest case that was reached from `case` and that a search leaves undecided too. With `true`, it is one that
/// fails instead: on a smaller case, a search may come to an end.
pub fn shrink_suspect(tester: &mut Tester, case: Case) -> (Case, bool) {
    let mut best = Shrunk { case, steps: 0 };
    let mut search = EditSearch { suspects_left: SUSPECT_STEPS, ..EditSearch::new(tester) };
    search.descend(&mut best);
    let has_failed = search.has_failed;
    (best.case, has_failed)
}

/// Like [`shrink`]. Edits stop where several parts would have to change together, so it also looks for
/// other small failures, and keeps the smallest result.
pub fn shrink_thoroughly(tester: &mut Tester, case: Case) -> Shrunk {
    let property = tester.property();
    let mut best = shrink(tester, case);
    if property.asks {
        return best;
    }
    if !tester.drawer.needs_derivation && !property.is_led_by_covers() && property.drawn().next().is_some() {
        restart(tester, &mut best);
    }
    if best.case.rule.is_some() {
        return best;
    }
    regrow(tester, &mut best);
    let Shrunk { case, steps } = shrink(tester, best.case);
    Shrunk { case, steps: best.steps + steps }
}

/// Draws small cases with the same root, and takes each failure that is smaller.
fn redraw(tester: &mut Tester, best: &mut Shrunk) {
    for number in 0..REDRAWS {
        if !tester.has_time() {
            break;
        }
        let (seed, size) = (tester.drawer.side_seed(number), (number % REDRAW_SIZE) as u32);
        if let Ok(other) = tester.drawer.generate(seed, size, best.case.rule, Breadth::of(seed))
            && other.size() < best.case.size()
            && fails(tester, &other)
        {
            best.step_to(other);
        }
    }
}

/// Draws small cases, and shrinks those that fail.
fn restart(tester: &mut Tester, best: &mut Shrunk) {
    let mut seen = FxHashSet::default();
    let mut restarts = 0;
    let most = tester.drawer.generator.effort() + RESTART_EFFORT;
    for number in 0..RESTART_DRAWS {
        if restarts == RESTARTS || tester.drawer.generator.effort() > most || !tester.has_time() {
            break;
        }
        let (seed, size) = (tester.drawer.side_seed(number), 1 + (number % REDRAW_SIZE) as u32);
        if let Ok(other) = tester.drawer.generate(seed, size, None, Breadth::of(seed))
            && other.size() < 2 * best.case.size()
            && seen.insert(other.values.clone())
            && fails(tester, &other)
        {
            restarts += 1;
            let other = shrink(tester, other);
            if other.case.size() < best.case.size() {
                best.step_to(other.case);
                best.steps += other.steps;
            }
        }
    }
}

/// Where a failure is rare, no small one is drawn afresh. But a regrown case may differ in all the annotations that
/// keep an edit from applying, so that a repeated type changes together with the terms that have it.
fn regrow(tester: &mut Tester, best: &mut Shrunk) {
    let mut seen = FxHashSet::default();
    // The search also moves among failures of one size.
    let (mut current, mut idle) = (best.case.clone(), 0);
    let is_rare = tester.property().is_led_by_covers();
    let most = if is_rare { u64::MAX } else { tester.effort() + EFFORT_PER_NODE * current.size() as u64 };
    for number in 0..REGROWTHS {
        idle += 1;
        if idle > IDLE_REGROWTHS || tester.effort() > most || !tester.has_time() {
            break;
        }
        let donor = (number % 2 == 0).then_some(&current);
        if let Some(other) = tester.drawer.regrow(tester.drawer.side_seed(number), &current, donor, true)
            && other.size() <= current.size()
            && seen.insert(other.values.clone())
            && let Some(other) = tester.well_sorted(other)
            && fails(tester, &other)
        {
            if other.size() < current.size() {
                best.step_to(other.clone());
                idle = 0;
            }
            current = other;
        }
    }
}

/// A greedy search among the edits of a case.
struct EditSearch<'t, 'c> {
    tester: &'t mut Tester<'c>,
    tried: FxHashSet<Vec<Term>>,
    edits_left: u64,
    /// How many more edits that meet the assumptions may be run.
    runs_left: u64,
    /// How many more edits that a search leaves undecided count as failures, unless one `has_failed`.
    suspects_left: u64,
    has_failed: bool,
}

impl<'t, 'c> EditSearch<'t, 'c> {
    fn new(tester: &'t mut Tester<'c>) -> Self {
        let runs_left = if tester.property().asks { ORACLE_RUNS } else { EDITS };
        EditSearch {
            tester,
            tried: FxHashSet::default(),
            edits_left: EDITS,
            runs_left,
            suspects_left: 0,
            has_failed: false,
        }
    }

    fn may_go_on(&self) -> bool {
        self.edits_left > 0 && self.runs_left > 0 && self.tester.has_time()
    }

    /// Goes round the places of the case until a whole round finds nothing.
    fn descend(&mut self, best: &mut Shrunk) {
        let mut editor = self.tester.drawer.editor(&best.case.values);
        let (mut site, mut idle) = (0, 0);
        while idle < editor.sites() && self.may_go_on() {
            site %= editor.sites();
            if let Some(smaller) = self.smaller_failure(&best.case, &editor, site) {
                editor = self.tester.drawer.editor(&smaller.values);
                best.step_to(smaller);
                idle = 0;
            } else {
                site += 1;
                idle += 1;
            }
        }
    }

    /// The first new edit of `case` at `site` that is smaller and still fails.
    fn smaller_failure(&mut self, case: &Case, editor: &Editor, site: usize) -> Option<Case> {
        let current = drawn_values(self.tester.property(), &case.values);
        let mut edits = editor.simplifications(site);
        while self.may_go_on() {
            let drawn =
                edits.find(|drawn| is_smaller(drawn, &current) && self.tried.insert(drawn.clone()))?;
            self.edits_left -= 1;
            let Some(edited) = self.tester.edited(drawn, case.rule) else { continue };
            let outcome = self.tester.outcome(&edited.values);
            if outcome != Outcome::Discarded {
                self.runs_left -= 1;
            }
            match outcome {
                Outcome::Failed => self.has_failed = true,
                Outcome::Halted(Halt::Search(_)) if self.suspects_left > 0 && !self.has_failed => {
                    self.suspects_left -= 1;
                    if self.suspects_left == 0 {
                        self.runs_left = 0;
                    }
                }
                _ => continue,
            }
            return Some(edited);
        }
        None
    }
}
