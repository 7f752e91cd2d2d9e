//! Unknowns of a sort with few values, such as the qualifiers of a linear type system. A condition on
//! them rules values out instead of choosing one, so that each is chosen once all its uses are known.

use super::Generator;
use super::propagate::Settled;
use super::store::{Domain, ones};
use super::task::{Kind, Setting};
use super::tokens::declared_names;
use crate::calculus::{RelationId, RelationKind, SortKind, Syntax};
use crate::engine::{Solutions, Terms};
use crate::term::{Name, SortId, Symbol, Term};
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// The most constants that such a sort has.
const MAX_CONSTANTS: usize = 8;

/// The names of variables that no condition mentions. Two unknowns may be the same one, or differ.
const STRANGERS: [&str; 2] = ["?", "??"];

/// The values of one or two unknowns that a condition allows, as positions in a [`Domain`].
pub type Allowed = Rc<[[usize; 2]]>;

/// Whether the terms of `sort` are a few constants, and perhaps variables.
pub fn has_few_values(syntax: &Syntax, sort: SortId) -> bool {
    let forms = || syntax[sort].forms.iter().map(|&form| &syntax[form]);
    let constants = forms().filter(|form| form.fields.is_empty()).count();
    let variables =
        forms().filter(|form| form.is_injection() && syntax[form.fields[0].sort].kind == SortKind::Name);
    (2..=MAX_CONSTANTS).contains(&constants) && constants + variables.count() == forms().count()
}

impl<'c> Generator<'c> {
    /// The unknown that all of `term` is, if its sort has few values.
    fn as_narrowable(&self, term: &Term) -> Option<u32> {
        self.store.as_unknown(term).filter(|&unknown| self.is_few[self.store.sort(unknown).0 as usize])
    }

    /// Settles a condition in which all is known but for one or two such unknowns.
    #[inline]
    pub(super) fn narrow(&mut self, id: RelationId, args: &Terms, setting: Setting<'c>) -> Settled {
        let is_condition = !matches!(self.calculus[id].params.last(), Some(param) if param.is_output);
        (is_condition && args.iter().any(|arg| self.as_narrowable(arg).is_some()))
            .then(|| self.narrow_unknowns(id, args, setting))?
    }

    fn narrow_unknowns(&mut self, id: RelationId, args: &Terms, setting: Setting<'c>) -> Settled {
        let relation = &self.calculus[id];
        let mut unknowns: SmallVec<[u32; 4]> =
            args.iter().filter_map(|arg| self.as_narrowable(arg)).collect();
        unknowns.dedup();
        let is_ready =
            |arg: &Term| self.as_narrowable(arg).is_some() || self.store.first_unknown(arg).is_none();
        if !(1..=2).contains(&unknowns.len())
            || !matches!(relation.kind, RelationKind::Judgment | RelationKind::Test(_))
            || relation.params.iter().any(|param| self.calculus.may_have_hole(param.sort))
            || matches!(relation.kind, RelationKind::Test(sort) if self.calculus.may_have_hole(sort))
            || relation.params.iter().any(|param| param.is_output)
            || !args.iter().all(is_ready)
        {
            return None;
        }
        let place = |arg: &Term| match self.store.as_unknown(arg) {
            Some(unknown) => Term::Unknown(u32::from(unknown != unknowns[0])),
            None => self.store.resolve(arg),
        };
        let question = (id, args.iter().map(place).collect());
        let allowed = match self.allowed.get(&question) {
            Some(allowed) => allowed.clone(),
            None => {
                let allowed = self.try_each(id, &question.1, &unknowns);
                self.allowed.entry(question).or_insert(allowed).clone()
            }
        }?;
        let pair = [unknowns[0], unknowns[unknowns.len() - 1]].map(Term::Unknown);
        self.settle_allowed(&pair, &allowed).or_else(|| {
            self.add(Kind::Allowed(pair, allowed), setting);
            Some(true)
        })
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
            let names = strangers.chain(declared_names(self.calculus, field.sort));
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
    fn try_each(&mut self, id: RelationId, args: &Terms, unknowns: &[u32]) -> Option<Allowed> {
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
            if domains[0] >> first & domains[1] >> second & 1 != 0 {
                (left[0], left[1], count) = (left[0] | 1 << first, left[1] | 1 << second, count + 1);
            }
        }
        let holds = self.store.restrict(&pair[0], left[0]) && self.store.restrict(&pair[1], left[1]);
        if holds && (0..2).any(|side| self.store.domain(&pair[side]) != left[side]) {
            return self.settle_allowed(pair, allowed);
        }
        (!holds || is_one || count == left[0].count_ones() * left[1].count_ones()).then_some(holds)
    }

    /// Lets the only output of a call be any of its solutions, if it is such an unknown.
    pub(super) fn narrow_output(&mut self, outputs: &[Term], solutions: &Solutions) -> Settled {
        let [output] = outputs else { return None };
        self.as_narrowable(output)?;
        let mut positions = solutions.iter().map(|solution| self.store.position(&solution.outputs[0]));
        let domain = positions.try_fold(0, |domain: Domain, position| Some(domain | 1 << position?))?;
        Some(self.store.restrict(output, domain))
    }

    /// The values that are left to `unknown`, if any have been ruled out.
    pub(super) fn values_left(&self, unknown: &Term) -> Option<impl Iterator<Item = &Term>> {
        let domain = Some(self.store.domain(unknown)).filter(|&domain| domain != Domain::MAX)?;
        Some(ones(domain).map(|position| self.store.value_at(position)))
    }
}
