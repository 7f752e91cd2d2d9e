//! The choice point of a sequence: among the ways for its body to hold at every position.

use super::answer::{Flow, Terms};
use super::backtrack::{Rest, Then};
use super::env::{Env, Support};
use super::limits::Halt;
use super::observer::Obstacle;
use super::plan::{PassCode, Zip};
use super::solver::Solver;
use crate::term::Term;
use smallvec::SmallVec;

/// One way in which the body holds at one position.
struct Way {
    /// An entry for each list that is built, and then the values that are common to all positions.
    built: Terms,
    trail: Vec<Support>,
}

type Ways = SmallVec<[Way; 1]>;

impl<'c> Solver<'c> {
    /// Runs `rest` on each way in which `zip` holds. If there is none, `obstacle` says why.
    #[inline(never)]
    pub(super) fn zip(
        &mut self,
        zip: &Zip,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        obstacle: &mut Obstacle,
    ) -> Result<Flow, Halt> {
        let lists: Terms = zip.plan.known.iter().map(|list| env.build(&list.collection)).collect();
        let Some(rows) = rows_of(&lists) else {
            *obstacle = Obstacle::Lengths;
            return Ok(Flow::Continue);
        };
        let Some(code) = &zip.first else {
            return self.zip_rows(zip, Vec::new(), &rows, rest, env, then, obstacle);
        };
        let Some((first, later)) = rows.split_first() else {
            *obstacle = Obstacle::NoEntry;
            return Ok(Flow::Continue);
        };
        for way in self.ways_at(zip, code, first, env, obstacle)? {
            for (&slot, value) in zip.plan.learnt.iter().zip(&way.built[zip.plan.built.len()..]) {
                env.slots[slot as usize] = value.clone();
            }
            if self.zip_rows(zip, vec![[way].into()], later, rest, env, then, obstacle)? == Flow::Stop {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    }

    /// The same for `rows`, after the ways that were `found` for the rows before them.
    #[allow(clippy::too_many_arguments)]
    fn zip_rows(
        &mut self,
        zip: &Zip,
        mut found: Vec<Ways>,
        rows: &[Terms],
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        obstacle: &mut Obstacle,
    ) -> Result<Flow, Halt> {
        for row in rows {
            let ways = self.ways_at(zip, &zip.each, row, env, obstacle)?;
            if ways.is_empty() {
                return Ok(Flow::Continue);
            }
            found.push(ways);
        }
        let count = found.iter().fold(1usize, |count, ways| count.saturating_mul(ways.len()));
        self.each(0..count, rest, env, then, |this, mut choice, env| {
            // Building counts as work, so that a great many combinations reach the limit in good time.
            this.add_work(found.len() as u64);
            let mut lists = vec![Vec::with_capacity(found.len()); zip.plan.built.len()];
            for ways in &found {
                let way = &ways[choice % ways.len()];
                choice /= ways.len();
                for (list, entry) in lists.iter_mut().zip(&way.built) {
                    list.push(entry.clone());
                }
                env.trail.extend(way.trail.iter().cloned());
            }
            let built = zip.plan.built.iter().zip(lists);
            let built: Terms =
                built.map(|(list, entries)| Term::collection_of(list.keyed, entries)).collect();
            this.fits(&zip.built, &built, env)
        })
    }

    /// The ways in which the body holds of one entry of each known list.
    fn ways_at(
        &mut self,
        zip: &Zip,
        code: &PassCode,
        row: &[Term],
        env: &mut Env,
        obstacle: &mut Obstacle,
    ) -> Result<Ways, Halt> {
        self.spend(self.work.last_called)?;
        let (mut ways, length, failure) = (Ways::new(), env.trail.len(), env.failure.take());
        if self.fits(&code.entries, row, env) {
            self.resume(Rest::of(&code.body), env, &mut |_, env| {
                let mut built: Terms = zip.plan.built.iter().map(|list| env.build(&list.entry)).collect();
                built.extend(zip.plan.learnt.iter().map(|&slot| env.slots[slot as usize].clone()));
                let flow = if built.is_empty() { Flow::Stop } else { Flow::Continue };
                if ways.iter().all(|known| known.built != built) {
                    ways.push(Way { built, trail: env.trail[length..].to_vec() });
                }
                Ok(flow)
            })?;
        }
        env.trail.truncate(length);
        if let Some(inner) = std::mem::replace(&mut env.failure, failure).filter(|_| ways.is_empty()) {
            *obstacle = Obstacle::Entry(inner);
        }
        Ok(ways)
    }
}

/// The entries of `lists` side by side, if they all have one length.
fn rows_of(lists: &[Term]) -> Option<Vec<Terms>> {
    let mut entries: SmallVec<[_; 4]> = lists.iter().map(Term::entries).collect();
    let mut rows = Vec::new();
    loop {
        let row: Terms = entries.iter_mut().filter_map(|entries| entries.next().cloned()).collect();
        match row.len() {
            0 => return Some(rows),
            width if width == lists.len() => rows.push(row),
            _ => return None,
        }
    }
}
