//! Unknowns of a sort with few values, such as the qualifiers of a linear type system. A condition on
//! them rules values out instead of choosing one, so that each is chosen once all its uses are known.

use super::names::declared_names;
use super::state::Search;
use super::store::{Domain, UnknownId};
use super::strategy::Strategy;
use super::task::{Allowed, Origin, Settled, TaskKind};
use crate::calculus::{Relation, RelationId, RelationKind};
use crate::engine::{Solutions, Terms};
use crate::term::{Name, SortId, Symbol, Term};
use smallvec::{SmallVec, smallvec};

/// The names of variables that no condition mentions. Two unknowns may be the same one, or differ.
const STRANGERS: [&str; 2] = ["?", "??"];

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// The unknown that all of `term` is, if its sort has few values.
    fn as_narrowable(&self, term: &Term) -> Option<UnknownId> {
        self.store.as_unknown(term).filter(|&unknown| self.memo.has_few_values(self.store.sort(unknown)))
    }

    /// Settles a condition in which all is known but for one or two such unknowns.
    #[inline]
    pub(super) fn narrow(&mut self, id: RelationId, args: &Terms, origin: Origin<'c, S::Label>) -> Settled {
        let has_result = self.calculus[id].params.last().is_some_and(|param| param.is_output);
        if has_result || args.iter().all(|arg| self.as_narrowable(arg).is_none()) {
            return None;
        }
        self.narrow_unknowns(id, args, origin)
    }

    /// Whether `relation` has no outputs, and says nothing of contexts, whose holes are among no sort's values.
    fn is_condition(&self, relation: &Relation) -> bool {
        let is_plain = match relation.kind {
            RelationKind::Judgment => true,
            RelationKind::Test(sort) => !self.calculus.may_have_hole(sort),
            _ => false,
        };
        is_plain
            && relation
                .params
                .iter()
                .all(|param| !param.is_output && !self.calculus.may_have_hole(param.sort))
    }

    fn narrow_unknowns(&mut self, id: RelationId, args: &Terms, origin: Origin<'c, S::Label>) -> Settled {
        let mut unknowns: SmallVec<[UnknownId; 4]> =
            args.iter().filter_map(|arg| self.as_narrowable(arg)).collect();
        unknowns.dedup();
        let is_ready =
            |arg: &Term| self.as_narrowable(arg).is_some() || self.store.first_unknown(arg).is_none();
        if !(1..=2).contains(&unknowns.len())
            || !self.is_condition(&self.calculus[id])
            || !args.iter().all(is_ready)
        {
            return None;
        }
        let renumbered = |arg: &Term| match self.store.as_unknown(arg) {
            Some(unknown) => Term::Unknown(u32::from(unknown != unknowns[0])),
            None => self.store.resolve(arg),
        };
        let question = (id, args.iter().map(renumbered).collect());
        let allowed = match self.memo.allowed.get(&question) {
            Some(allowed) => allowed.clone()?,
            None => {
                let allowed = self.try_each(id, &question.1, &unknowns);
                self.memo.allowed.insert(question, allowed.clone());
                allowed?
            }
        };
        let pair = [unknowns[0], unknowns[unknowns.len() - 1]].map(Term::Unknown);
        if let Some(holds) = self.settle_allowed(&pair, &allowed) {
            return Some(holds);
        }
        self.add(TaskKind::Allowed(pair, allowed), origin);
        Some(true)
    }

    /// The constants of `sort`, and as variables the names that `known` or a rule mentions, and `strangers`.
    fn values_of(
        &mut self,
        sort: SortId,
        known: &[Term],
        strangers: &[&str],
    ) -> Option<SmallVec<[usize; 8]>> {
        let (syntax, mut values) = (&self.calculus.syntax, SmallVec::<[Term; 8]>::new());
        for &form in &syntax[sort].forms {
            let Some(field) = syntax[form].fields.first() else {
                values.push(Term::Constant(form));
                continue;
            };
            let strangers = strangers.iter().map(|text| Name::new(field.sort, Symbol::new(text), 0));
            let names = strangers.chain(declared_names(syntax, field.sort));
            values.extend(names.map(|name| Term::apply(form, smallvec![Term::Name(name)])));
            for term in known {
                term.each_name(&mut |name| {
                    let variable = Term::apply(form, smallvec![Term::Name(name.clone())]);
                    if name.sort == field.sort && !values.contains(&variable) {
                        values.push(variable);
                    }
                });
            }
        }
        values.iter().map(|value| self.store.position(value)).collect()
    }

    /// Runs a condition at all values of `unknowns`, which are numbered from 0 in `args`. One that
    /// allows a variable that it does not mention has too many values to list.
    fn try_each(&mut self, id: RelationId, args: &Terms, unknowns: &[UnknownId]) -> Option<Allowed> {
        let firsts = self.values_of(self.store.sort(unknowns[0]), args, &STRANGERS[..1])?;
        let seconds = match unknowns {
            [_, second] => Some(self.values_of(self.store.sort(*second), args, &STRANGERS)?),
            _ => None,
        };
        let mut allowed = Vec::new();
        for first in firsts {
            for &second in seconds.as_deref().unwrap_or(&[first]) {
                let fill = |arg: &Term| match arg {
                    Term::Unknown(place) => self.store.value_at([first, second][*place as usize]).clone(),
                    known => known.clone(),
                };
                let inputs: Terms = args.iter().map(fill).collect();
                if !self.solver.call(id, &inputs).ok()?.is_empty() {
                    let names = [first, second].map(|position| self.store.value_at(position).key().as_name());
                    if names.iter().flatten().any(|name| STRANGERS.contains(&name.text.as_str())) {
                        return None;
                    }
                    allowed.push([first, second]);
                }
            }
        }
        Some(allowed.into())
    }

    /// Rules out the values that no allowed pair has. It waits until every pair that is left is allowed.
    pub(super) fn settle_allowed(&mut self, pair: &[Term; 2], allowed: &Allowed) -> Settled {
        let domains = pair.each_ref().map(|term| self.store.domain(term));
        let is_one = self.store.walk(&pair[0]) == self.store.walk(&pair[1]);
        let (mut left, mut count): ([Domain; 2], u32) = ([0, 0], 0);
        for &[first, second] in allowed.iter().filter(|[first, second]| !is_one || first == second) {
            if domains[0] & 1 << first != 0 && domains[1] & 1 << second != 0 {
                left[0] |= 1 << first;
                left[1] |= 1 << second;
                count += 1;
            }
        }
        if !self.restrict(&pair[0], left[0]) || !self.restrict(&pair[1], left[1]) {
            return Some(false);
        }
        if (0..2).any(|side| self.store.domain(&pair[side]) != left[side]) {
            return self.settle_allowed(pair, allowed);
        }
        (is_one || count == left[0].count_ones() * left[1].count_ones()).then_some(true)
    }

    /// Lets the only output of a call be any of its solutions, if it is such an unknown.
    pub(super) fn narrow_output(&mut self, outputs: &[Term], solutions: &Solutions) -> Settled {
        let [output] = outputs else { return None };
        self.as_narrowable(output)?;
        let mut domain: Domain = 0;
        for solution in solutions {
            domain |= 1 << self.store.position(&solution.outputs[0])?;
        }
        Some(self.restrict(output, domain))
    }
}
