//! What a solver remembers for callers that repeat their questions, as the prover and the kernel do:
//! each line of a derivation asks whether terms are well formed that differ little from those of the last.

use super::answer::{Solutions, Terms, has_no_new_name};
use super::backtrack::Rest;
use super::env::Env;
use super::limits::Halt;
use super::plan::{ForAll, Pairing, Pointwise, strengthened_input};
use super::solver::Solver;
use super::strengthen::Strengthened;
use super::values::Values;
use crate::calculus::{Pat, RelationId};
use crate::term::{FormId, Shape, SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::hash::Hash;
use std::slice::from_ref;
use std::sync::Arc;

/// A table that reaches this many entries starts again, which bounds its memory.
const MAX_ENTRIES: usize = 300_000;
/// Questions about smaller terms and maps are quick enough to answer as they stand.
const SMALLEST: usize = 64;

/// The productions that a pattern asks for: at its root, and then in each of its fields.
type Productions = SmallVec<[Option<FormId>; 4]>;

#[derive(Default)]
pub(super) struct Memo {
    answers: FxHashMap<(RelationId, Terms), Solutions>,
    /// The input that may be strengthened, for each judgment that was asked about a large term.
    contexts: FxHashMap<RelationId, Option<usize>>,
    /// The `for all` premises that hold, by address, which keeping them makes unique, and by the values that
    /// they share with their rules and the branches of maps that they are about.
    throughout: FxHashMap<(usize, Terms), Arc<Pointwise>>,
    /// Whether a context of this sort can have these productions in its hole, and be this term.
    places: FxHashMap<(SortId, Productions, Term), bool>,
}

fn note<K: Eq + Hash, V>(table: &mut FxHashMap<K, V>, key: K, value: V) {
    if table.len() == MAX_ENTRIES {
        table.clear();
    }
    table.insert(key, value);
}

impl Solver<'_> {
    /// The solutions of a call of a recursive judgment.
    #[inline(never)]
    pub(super) fn remembered(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let Some(strengthened) = self.strengthened(id, inputs) else { return self.by_memo(id, inputs) };
        let mut solutions = self.by_memo(id, &strengthened.inputs)?;
        for output in solutions.iter_mut().flat_map(|solution| &mut solution.outputs) {
            *output = strengthened.with_own_names(output);
        }
        Ok(solutions)
    }

    /// Whether only answers are wanted, and they rest on no assumption.
    fn is_plain_question(&self) -> bool {
        let wanted = self.observers.wanted;
        !wanted.solutions && !wanted.failures && self.hypotheses.is_empty()
    }

    fn strengthened(&mut self, id: RelationId, inputs: &[Term]) -> Option<Strengthened> {
        let is_large = inputs.iter().any(|input| input.size() >= SMALLEST);
        if !is_large
            || Term::newest_name_in(inputs) == 0
            || !self.is_plain_question()
            || self.schema.is_some()
        {
            return None;
        }
        let contexts = &mut self.tables.memo.as_mut()?.contexts;
        let context = *contexts.entry(id).or_insert_with(|| strengthened_input(self.calculus, id));
        Strengthened::of(inputs, context?)
    }

    fn by_memo(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let key = (id, inputs.iter().cloned().collect());
        let known = self.tables.memo.as_ref().and_then(|memo| memo.answers.get(&key));
        if let Some(solutions) = known.filter(|_| !self.observers.wanted.failures) {
            return Ok(solutions.clone());
        }
        let doubts = self.doubts();
        let solutions = self.by_rules(id, inputs)?;
        // An answer that holds a fresh name, or rests on doubts or assumptions, must be worked out each time.
        let is_repeatable =
            doubts == self.doubts() && self.hypotheses.is_empty() && has_no_new_name(&solutions, inputs);
        if let Some(memo) = self.tables.memo.as_mut().filter(|_| is_repeatable) {
            note(&mut memo.answers, key, solutions.clone());
        }
        Ok(solutions)
    }

    /// Whether a `for all` over a large map holds, if that can be found branch by branch. A map that
    /// extends an earlier one then costs only the path to its new entry.
    pub(super) fn holds_by_branches(&mut self, all: &ForAll, env: &mut Env) -> Result<Option<bool>, Halt> {
        if self.tables.memo.is_none()
            || !self.is_plain_question()
            || all.filter.is_some()
            || env.oracle.is_some()
        {
            return Ok(None);
        }
        let map = env.term(&all.plan.collection);
        if map.shape() != Some(Shape::Map) || map.size() < SMALLEST {
            return Ok(None);
        }
        let partner = match &all.plan.pairing {
            Pairing::None => map.clone(),
            Pairing::Match(_, partner) => env.term(partner),
            Pairing::Build(..) => return Ok(None),
        };
        self.holds_of_branch(all, &map, &partner, env)
    }

    /// Maps with the same keys have the same layout. If these two do not, there is no answer.
    fn holds_of_branch(
        &mut self,
        all: &ForAll,
        map: &Term,
        partner: &Term,
        env: &mut Env,
    ) -> Result<Option<bool>, Halt> {
        let code = Shape::Map.code();
        let (Some([entry, smaller, larger]), Some([other, before, after])) =
            (map.kids_under(code), partner.kids_under(code))
        else {
            return Ok((*map == Term::Empty && *partner == Term::Empty).then_some(true));
        };
        let values = all.plan.shared.iter().map(|&slot| env.value(slot.into())).chain([map, partner]);
        let key = (Arc::as_ptr(&all.plan).addr(), values.cloned().collect());
        if self.tables.memo.as_ref().is_some_and(|memo| memo.throughout.contains_key(&key)) {
            return Ok(Some(true));
        }
        let earlier = self.holds_of_branch(all, smaller, before, env)?;
        if earlier != Some(true) {
            return Ok(earlier);
        }
        let fits =
            self.fits(&all.entry, from_ref(entry), env) && self.fits(&all.partner, from_ref(other), env);
        if !(fits && self.rest_holds(Rest::of(&all.body), env)?) {
            return Ok(Some(false));
        }
        let later = self.holds_of_branch(all, larger, after, env)?;
        if let Some(memo) = self.tables.memo.as_mut().filter(|_| later == Some(true)) {
            note(&mut memo.throughout, key, all.plan.clone());
        }
        Ok(later)
    }

    /// False only if `term` is no context of `sort` around something that fits `filling`. A rule about
    /// `E[error]` is tried at every part of a term, and would search all that lies below each.
    pub(super) fn may_split(&mut self, term: &Term, sort: SortId, filling: &Pat) -> Result<bool, Halt> {
        let is_worthwhile = self.tables.memo.is_some() && term.size() >= SMALLEST && filling.form().is_some();
        if !is_worthwhile || !self.is_plain_question() || self.schema.is_some() {
            return Ok(true);
        }
        let fields = if let Pat::Node(_, fields) = filling { &fields[..] } else { &[] };
        self.has_place(term, sort, &[filling].into_iter().chain(fields).map(Pat::form).collect())
    }

    fn has_place(&mut self, term: &Term, sort: SortId, wanted: &Productions) -> Result<bool, Halt> {
        let (context, key) = (self.calculus.context(sort), (sort, wanted.clone(), term.clone()));
        if let Some(&known) = self.tables.memo.as_ref().and_then(|memo| memo.places.get(&key)) {
            return Ok(known);
        }
        let mut parts = wanted.iter().zip([term].into_iter().chain(term.kids()));
        let mut is_found =
            context.has_hole && parts.all(|(&form, part)| form.is_none() || part.form() == form);
        for frame in &context.frames {
            is_found = is_found
                || (self.enters(frame, term)?
                    && with_stack(|| self.has_place(term.at(&frame.path), frame.inner, wanted))?);
        }
        if let Some(memo) = self.tables.memo.as_mut().filter(|_| term.size() >= SMALLEST) {
            note(&mut memo.places, key, is_found);
        }
        Ok(is_found)
    }
}

#[cfg(test)]
mod tests;
