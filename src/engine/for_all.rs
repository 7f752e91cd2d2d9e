//! The choice point of a `for all` premise: among the ways for its body to hold of every entry.

use super::answer::{Flow, Terms};
use super::backtrack::{Rest, Then};
use super::env::{Env, Support};
use super::limits::Halt;
use super::observer::Obstacle;
use super::plan::{ForAll, Pairing};
use super::solver::Solver;
use crate::term::Term;
use std::slice::from_ref;

/// The ways in which the body holds of one entry: what it builds, and on what it rests.
type Ways = Vec<(Option<Term>, Vec<Support>)>;

/// How the body fares on all the selected entries.
enum Entries {
    /// It holds of each, in these ways.
    Hold(Vec<Ways>),
    /// It fails of one.
    Fail,
    /// They do not pair up with those of the second collection.
    Unpaired,
}

impl<'c> Solver<'c> {
    /// Runs `rest` on each way in which `all` holds. If there is none, `obstacle` says why.
    pub(super) fn for_all(
        &mut self,
        all: &ForAll,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        obstacle: &mut Obstacle,
    ) -> Result<Flow, Halt> {
        if let Some(holds) = self.holds_by_branches(all, env)? {
            return if holds { self.resume(rest, env, then) } else { Ok(Flow::Continue) };
        }
        let failure = env.failure.take();
        let entries = self.each_entry(all, env)?;
        let inner = std::mem::replace(&mut env.failure, failure);
        match entries {
            Entries::Hold(ways) => return self.combine(all, &ways, rest, env, then),
            Entries::Fail => *obstacle = inner.map_or(Obstacle::Unmet, Obstacle::Entry),
            Entries::Unpaired => *obstacle = Obstacle::Unpaired,
        }
        Ok(Flow::Continue)
    }

    #[inline(never)]
    fn each_entry(&mut self, all: &ForAll, env: &mut Env) -> Result<Entries, Halt> {
        let collection = env.build(&all.plan.collection);
        let (is_paired, partner) = match &all.plan.pairing {
            Pairing::Match(_, partner) => (true, env.build(partner)),
            _ => (false, Term::Empty),
        };
        let (mut partners, length, mut found) = (partner.entries(), env.trail.len(), Vec::new());
        for entry in collection.entries() {
            let doubts = self.doubts();
            let mut is_selected = self.fits(&all.entry, from_ref(entry), env);
            if let Some(filter) = &all.filter {
                is_selected = is_selected && self.block_decides(filter, env)?;
            }
            env.failure = None;
            if !is_selected && all.filter.is_some() && doubts == self.doubts() {
                continue;
            }
            if !is_selected {
                env.trail.truncate(length);
                return Ok(Entries::Fail);
            }
            // Maps with the same keys list their entries in the same order.
            if is_paired
                && !partners.next().is_some_and(|other| self.fits(&all.partner, from_ref(other), env))
            {
                env.trail.truncate(length);
                return Ok(Entries::Unpaired);
            }
            let ways = self.ways(all, length, env)?;
            env.trail.truncate(length);
            if ways.is_empty() {
                return Ok(Entries::Fail);
            }
            found.push(ways);
        }
        Ok(if partners.next().is_some() { Entries::Unpaired } else { Entries::Hold(found) })
    }

    /// The ways in which the body holds of the entry in `env`, each with the trail from `length` on.
    fn ways(&mut self, all: &ForAll, length: usize, env: &mut Env) -> Result<Ways, Halt> {
        let mut ways = Ways::new();
        self.resume(Rest::of(&all.body), env, &mut |_, env| {
            let (built, flow) = match &all.plan.pairing {
                Pairing::Build(_, entry, _) => (Some(env.build(entry)), Flow::Continue),
                _ => (None, Flow::Stop),
            };
            if ways.iter().all(|(known, _)| *known != built) {
                ways.push((built, env.trail[length..].to_vec()));
            }
            Ok(flow)
        })?;
        Ok(ways)
    }

    /// Runs `rest` on each choice of one way for every entry.
    fn combine(
        &mut self,
        all: &ForAll,
        ways: &[Ways],
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let count = ways.iter().fold(1usize, |count, ways| count.saturating_mul(ways.len()));
        self.each(0..count, rest, env, then, |this, mut choice, env| {
            let mut built = Terms::new();
            for ways in ways {
                let (entry, trail) = &ways[choice % ways.len()];
                choice /= ways.len();
                built.extend(entry.clone());
                env.trail.extend(trail.iter().cloned());
            }
            match all.plan.pairing {
                Pairing::Build(keyed, ..) => {
                    this.fits(&all.partner, &[Term::collection_of(keyed, built)], env)
                }
                _ => true,
            }
        })
    }
}
