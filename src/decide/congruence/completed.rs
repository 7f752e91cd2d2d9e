//! What an e-graph cannot saturate, completion may still decide: if one side of an equation does not determine the
//! other, as in `u * u == 1`, it finds the lemmas that the missing direction would give.

use super::fields::{Reach, inside, reaches};
use crate::calculus::{Definition, RelationId};
use crate::decide::algebra::{Algebra, Answer, Equation};
use crate::engine::{Halt, Solver};
use crate::term::{SortId, Term, with_stack};
use rustc_hash::FxHashMap;

/// The work that all the questions of one solver may spend on lemmas.
const WORK: u64 = 20_000;
/// Past this many normal forms, all are forgotten.
const MAX_FORMS: usize = 100_000;

/// The first-order equations of one judgment, and their lemmas.
pub struct Completed {
    sort: SortId,
    algebra: Algebra,
    /// Whether the judgment has no other rules.
    is_all: bool,
    work: u64,
    /// The normal forms of the terms that were asked about, once the lemmas are complete.
    forms: FxHashMap<Term, Option<Term>>,
}

/// `term`, with each field that the congruence does not go into made a whole, which no equation can look into. `None`
/// if a pattern has a variable within such a field.
fn encoded(calculus: &Definition, sort: SortId, term: &Term) -> Option<Term> {
    let Some(form) = term.form() else { return Some(term.clone()) };
    let kids = reaches(calculus, sort, form).zip(term.kids()).map(|(reach, kid)| match (reach, kid) {
        (Reach::Part(binders), _) => with_stack(|| encoded(calculus, sort, &inside(kid, &binders))),
        (Reach::Opaque, Term::Unknown(_)) => Some(kid.clone()),
        (Reach::Opaque, _) => kid.is_ground().then(|| Term::list_of([kid.clone()], Term::Empty)),
    });
    Some(Term::apply(form, kids.collect::<Option<_>>()?))
}

impl Completed {
    /// Those of `equations`, between terms of `sort`.
    pub fn new(calculus: &Definition, equations: RelationId, sort: SortId) -> Completed {
        let rules = &calculus[equations].rules;
        let first_order = rules.iter().filter_map(|&rule| {
            let [left, right] =
                Equation::of(&calculus[rule], [0, 1])?.sides.map(|side| encoded(calculus, sort, &side));
            Some(Equation { sides: [left?, right?] })
        });
        let axioms: Vec<Equation> = first_order.collect();
        Completed {
            sort,
            is_all: axioms.len() == rules.len(),
            algebra: Algebra::new(&calculus.syntax, axioms),
            work: WORK,
            forms: FxHashMap::default(),
        }
    }

    /// Whether its lemmas are known to decide every question.
    pub fn is_complete(&self) -> bool {
        self.is_all && self.algebra.is_complete()
    }

    fn unique_form(&mut self, calculus: &Definition, term: &Term) -> Option<Term> {
        if self.forms.len() == MAX_FORMS {
            self.forms.clear();
        }
        let form = || self.algebra.unique_form(&encoded(calculus, self.sort, term)?);
        self.forms.entry(term.clone()).or_insert_with(form).clone()
    }

    /// Whether the two `terms` are equal, if that can be told.
    pub fn compare(&mut self, solver: &Solver, terms: [&Term; 2]) -> Result<Option<bool>, Halt> {
        if self.is_complete()
            && let [Some(left), Some(right)] = terms.map(|term| self.unique_form(solver.calculus, term))
        {
            return Ok(Some(left == right));
        }
        let [Some(left), Some(right)] = terms.map(|term| encoded(solver.calculus, self.sort, term)) else {
            return Ok(None);
        };
        let mut spend = |work| {
            solver.check_clock().map_err(Some)?;
            self.work = self.work.saturating_sub(work);
            if self.work == 0 { Err(None) } else { Ok(()) }
        };
        match self.algebra.compare([&left, &right], &mut spend) {
            Ok(Answer::Equal(_)) => Ok(Some(true)),
            Ok(Answer::Different) if self.is_all => Ok(Some(false)),
            Ok(_) | Err(None) => Ok(None),
            Err(Some(halt)) => Err(halt),
        }
    }
}
