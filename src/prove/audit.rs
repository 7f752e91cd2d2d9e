//! Tries a `refute` item against the axioms. One that refutes a derivable statement shows nothing about
//! any goal, whether the fault is in the item, the semantics or the axioms.

use super::instances::property_of;
use super::refute::{Witness, separate};
use super::theory::Refutation;
use crate::calculus::{Pat, RuleId, Slot, SubgoalKind};
use crate::check::Property;
use crate::engine::{Halt, Solver, Statement};
use crate::generate::{Generator, Request, derive_seed};
use crate::kernel::presupposed;
use crate::load::Calculus;
use crate::term::Term;
use std::ops::Range;
use std::time::Instant;

/// The axioms take turns at the root of a generated derivation: each at least this often.
const TURNS: usize = 4;
/// Those with no declarative premise, which are quick to generate, go on until this many turns are over.
const DERIVATIONS: usize = 160;
/// Derivations have sizes up to this.
const MAX_SIZE: usize = 3;
/// The contexts that each gets. Those numbered lower are too small to show much.
const CASES: Range<u64> = 8..12;
/// How often the generator searches a derivation of the very statement that was refuted.
const SEARCHES: u64 = 3;

/// How far one `refute` item has been tried.
#[derive(Default)]
pub struct Audit {
    /// The generated derivations and the proved goals that it has passed. A time limit loses none of this.
    generated: usize,
    proved: usize,
    /// How it contradicts the axioms, once that is known.
    pub contradiction: Option<String>,
}

/// What an [`Audit`] works with.
pub struct Auditor<'a> {
    pub calculus: &'a Calculus,
    pub item: &'a Refutation,
    /// Statements that the kernel has accepted with no assumptions or hypotheses.
    pub proved: &'a [Statement],
    pub seed: u64,
    pub deadline: Option<Instant>,
}

impl Auditor<'_> {
    /// Whether `witness` may be believed to refute `statement`.
    pub fn believes(
        &self,
        audit: &mut Audit,
        statement: &Statement,
        witness: &Witness,
    ) -> Result<bool, Halt> {
        audit.contradiction = self.contradiction(audit, statement, witness)?;
        Ok(audit.contradiction.is_none())
    }

    fn contradiction(
        &self,
        audit: &mut Audit,
        refuted: &Statement,
        witness: &Witness,
    ) -> Result<Option<String>, Halt> {
        let (calculus, relation) = (self.calculus, &self.calculus[self.item.relation]);
        let property = self.derivable().ok_or(Halt::Undecided)?;
        let (mut generator, mut solver) =
            (Generator::new(calculus).until(self.deadline), Solver::new(calculus));
        solver.limits.deadline = self.deadline;

        let known: Vec<Option<Term>> = refuted.args.iter().cloned().map(Some).collect();
        let is_leaf = |rule: RuleId| !calculus.any_declarative(&calculus[rule].goals);
        let roots = relation.rules.iter().filter(|&&rule| is_leaf(rule)).map(|&rule| (Some(rule), 1));
        for (rule, searches) in roots.chain([(None, SEARCHES)]) {
            if generator.derives(&property, &known, rule, searches) == Ok(true) {
                return Ok(Some(self.describe(refuted, rule, witness)));
            }
            solver.check_clock()?;
        }

        while let Some(statement) = self.proved.get(audit.proved) {
            if let Some(witness) = self.separate(statement, audit.proved) {
                return Ok(Some(self.describe(statement, None, &witness)));
            }
            solver.check_clock()?;
            audit.proved += 1;
        }

        let rules = relation.rules.len();
        while rules > 0 && audit.generated < DERIVATIONS.max(TURNS * rules) {
            let (number, turn) = (audit.generated, audit.generated / rules);
            let rule = Some(relation.rules[number % rules]);
            // Many items observe closed terms alone, so every other turn leaves the contexts empty.
            let is_empty = |sort| turn.is_multiple_of(2) && calculus.syntax.collection(sort).is_some();
            let known: Vec<Option<Term>> =
                relation.params.iter().map(|param| is_empty(param.sort).then_some(Term::Empty)).collect();
            let (seed, size) = (derive_seed(self.seed, number as u64), (turn % MAX_SIZE) as u32 + 1);
            if (turn < TURNS || rule.is_some_and(is_leaf))
                && let Ok(values) = generator.instance(&property, Request { seed, size, rule, known: &known })
            {
                let args = values.into_iter().take(known.len()).flatten();
                let statement = Statement::new(self.item.relation, args);
                if statement.args.len() == known.len()
                    && is_formed(&mut solver, &statement)
                    && let Some(witness) = self.separate(&statement, number)
                {
                    return Ok(Some(self.describe(&statement, rule, &witness)));
                }
            }
            solver.check_clock()?;
            audit.generated += 1;
        }
        Ok(None)
    }

    /// The property whose cases are the derivable instances of the judgment.
    fn derivable(&self) -> Option<Property> {
        let params = &self.calculus[self.item.relation].params;
        let names: Vec<&str> = params.iter().map(|param| param.name.as_str()).collect();
        let call = SubgoalKind::Call(self.item.relation, (0..params.len() as Slot).map(Pat::Var).collect());
        let mut property = property_of(self.calculus, &names, vec![call])?;
        property.drawings[0].root = Some(0);
        Some(property)
    }

    fn separate(&self, statement: &Statement, number: usize) -> Option<Witness> {
        separate(
            self.calculus,
            self.item,
            statement,
            derive_seed(!self.seed, number as u64),
            CASES,
            self.deadline,
        )
    }

    fn describe(&self, statement: &Statement, rule: Option<RuleId>, witness: &Witness) -> String {
        let by = rule.map_or(String::new(), |rule| format!(" by {}", self.calculus[rule].name));
        let [left, right] = &witness.sides;
        format!(
            "the `refute` item at {} contradicts the axioms: they derive `{}`{by}, which it refutes \
             (the left program {}, the right one {})",
            self.item.place,
            statement.show(self.calculus),
            left.ending(),
            right.ending()
        )
    }
}

/// Whether `statement` is known to meet the presuppositions of its judgment.
pub fn is_formed(solver: &mut Solver, statement: &Statement) -> bool {
    matches!(presupposed(solver, statement), Ok(Ok(())))
}
