//! Functions read backwards: the order of their clauses, and arithmetic.

use super::state::Search;
use super::store::Unknowns;
use super::strategy::Strategy;
use super::task::{Origin, Settled};
use crate::calculus::{Pat, RelationId, Rule, RuleId, Slot, may_all_fit, may_equal};
use crate::engine::{Operand, Terms, operand_of};
use crate::term::{Shape, Term};
use smallvec::SmallVec;

/// The parts of some terms that the metavariables of a pattern have met.
type Met<'t> = SmallVec<[(Slot, &'t Term); 8]>;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Settles that no clause before `clause` applies to the inputs among `args`. Their patterns often show that
    /// long before all is known. If not, the function is run in the end.
    pub(super) fn settle_first_match(
        &mut self,
        clause: RuleId,
        args: &Terms,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let (inputs, mut may_be_preceded) = (&args[..args.len() - 1], false);
        for earlier in self.earlier_clauses(clause) {
            if self.may_apply(earlier, inputs, open) {
                if self.must_apply(earlier, inputs) {
                    return Some(false);
                }
                may_be_preceded = true;
            }
        }
        if may_be_preceded {
            self.run(self.calculus[clause].relation, args, origin, open)
        } else {
            Some(true)
        }
    }

    /// Whether that takes a task.
    pub(super) fn may_be_preceded(&self, clause: RuleId, args: &[Term]) -> bool {
        let (inputs, mut open) = (&args[..args.len() - 1], Unknowns::new());
        self.earlier_clauses(clause).any(|earlier| self.may_apply(earlier, inputs, &mut open))
    }

    fn earlier_clauses(&self, clause: RuleId) -> impl Iterator<Item = &'c Rule> + use<'c, S> {
        let calculus = self.calculus;
        let rules = calculus[calculus[clause].relation].rules.iter();
        rules.take_while(move |&&other| other != clause).map(move |&other| &calculus[other])
    }

    fn may_apply(&self, clause: &Rule, inputs: &[Term], open: &mut Unknowns) -> bool {
        let (store, mut met) = (&self.store, Met::new());
        if !may_all_fit(store, &clause.head, inputs, &mut |unknown| open.push(unknown)) {
            return false;
        }
        self.add_met(&clause.head, inputs, &mut met);
        repeats(&met)
            .all(|(first, second)| may_equal(store, first, second, &mut |unknown| open.push(unknown)))
    }

    fn must_apply(&self, clause: &Rule, inputs: &[Term]) -> bool {
        let fits = |(pat, input)| self.store.must_fit(pat, input, &mut |pat, _| !pat.binds());
        if !clause.goals.is_empty() || !clause.head.iter().zip(inputs).all(fits) {
            return false;
        }
        let mut met = Met::new();
        self.add_met(&clause.head, inputs, &mut met);
        repeats(&met).all(|(first, second)| self.store.is_same(first, second))
    }

    /// Adds what each metavariable outside the binders of `pats` meets in `terms`, which may fit them.
    fn add_met<'t>(&'t self, pats: &[Pat], terms: &'t [Term], met: &mut Met<'t>) {
        for (pat, term) in pats.iter().zip(terms) {
            let term = self.store.walk(term);
            match (pat, term.shape()) {
                (Pat::Var(slot), _) => met.push((*slot, term)),
                (Pat::Node(_, kids), Some(Shape::Form(_))) => self.add_met(kids, term.kids(), met),
                (Pat::Cons(parts), Some(Shape::List)) => self.add_met(&parts[..], term.kids(), met),
                _ => {}
            }
        }
    }

    /// Finds the one unknown operand of the primitive `id` from its result, if that can be done.
    pub(super) fn settle_operand(&mut self, id: RelationId, args: &[Term], open: &mut Unknowns) -> Settled {
        let [left, right, result] = args else { return None };
        open.extend(args.iter().filter_map(|arg| self.store.as_unknown(arg)));
        let (position, unknown, other, result) = match [left, right, result].map(|arg| self.store.walk(arg)) {
            [&Term::Unknown(unknown), &Term::Int(other), &Term::Int(result)] => (0, unknown, other, result),
            [&Term::Int(other), &Term::Unknown(unknown), &Term::Int(result)] => (1, unknown, other, result),
            _ => return None,
        };
        match operand_of(self.calculus, id, position, other, result) {
            Operand::Only(operand) => Some(self.bind(unknown, Term::Int(operand))),
            Operand::Impossible => Some(false),
            Operand::Open => None,
        }
    }

    /// Whether the call of the primitive `id` will be settled as soon as its result is known.
    pub fn runs_backwards(&self, id: RelationId, args: &[Term]) -> bool {
        let [left, right, _] = args else { return false };
        match [left, right].map(|operand| self.store.walk(operand)) {
            [&Term::Int(other), _] | [_, &Term::Int(other)] => {
                operand_of(self.calculus, id, 0, other, 0) != Operand::Open
            }
            _ => false,
        }
    }
}

/// Each two parts that one metavariable has met.
fn repeats<'m, 't>(met: &'m Met<'t>) -> impl Iterator<Item = (&'t Term, &'t Term)> + 'm {
    let earlier = |(at, &(slot, term)): (usize, &(Slot, &'t Term))| {
        Some((met[..at].iter().find(|it| it.0 == slot)?.1, term))
    };
    met.iter().enumerate().filter_map(earlier)
}
