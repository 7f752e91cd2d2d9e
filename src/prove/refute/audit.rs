//! Tries a `refute` item against the axioms. One that refutes a derivable statement shows nothing about
//! any goal, whether the fault is in the item, the semantics or the axioms.

use super::property::property_of;
use super::separate::Separator;
use super::witness::Witness;
use crate::calculus::{Pat, RuleId, Slot, Statement, SubgoalKind};
use crate::check::Property;
use crate::engine::{Halt, Solver};
use crate::generate::{Generator, Request, derive_seed};
use crate::notation::Stated;
use crate::prove::statement::is_formed;
use crate::term::Term;
use std::ops::Range;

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

/// How far one `refute` item has been tried. A time limit loses none of this.
#[derive(Default)]
pub struct Audit {
    /// How many generated derivations it has passed.
    generated: usize,
    /// How many proved goals it has passed.
    proved: usize,
    /// How it contradicts the axioms, once that is known.
    pub contradiction: Option<String>,
}

impl Audit {
    /// Whether `witness`, which `separator` found, may be believed to refute `statement`. The kernel has accepted
    /// the statements `proved` with no assumptions or hypotheses.
    pub fn believes(
        &mut self,
        separator: Separator,
        seed: u64,
        proved: &[Statement],
        statement: &Statement,
        witness: &Witness,
    ) -> Result<bool, Halt> {
        let derivable = derivable(separator).ok_or(Halt::Undecided)?;
        let generator = Generator::new(separator.calculus).until(separator.deadline);
        let mut auditor =
            Auditor { separator, seed, derivable: &derivable, generator, solver: separator.solver() };
        self.contradiction = auditor.on_refuted(statement, witness)?;
        if self.contradiction.is_none() {
            self.contradiction = auditor.on_proved(proved, &mut self.proved)?;
        }
        if self.contradiction.is_none() {
            self.contradiction = auditor.on_generated(&mut self.generated)?;
        }
        Ok(self.contradiction.is_none())
    }
}

/// The property whose cases are the derivable instances of the item's judgment.
fn derivable(Separator { calculus, item, .. }: Separator) -> Option<Property> {
    let params = &calculus[item.relation].params;
    let names: Vec<&str> = params.iter().map(|param| param.name.as_str()).collect();
    let call = SubgoalKind::Call(item.relation, (0..params.len() as Slot).map(Pat::Var).collect());
    let mut property = property_of(calculus, &names, vec![call])?;
    property.clauses.drawings[0].root = Some(0);
    Some(property)
}

/// Looks for a statement that the axioms derive and the item refutes. Each way to look describes the first it finds.
struct Auditor<'a> {
    separator: Separator<'a>,
    seed: u64,
    derivable: &'a Property,
    generator: Generator<'a>,
    solver: Solver<'a>,
}

impl Auditor<'_> {
    /// Searches a derivation of the statement that `witness` refutes.
    fn on_refuted(&mut self, refuted: &Statement, witness: &Witness) -> Result<Option<String>, Halt> {
        let Separator { calculus, item, .. } = self.separator;
        let known: Vec<Option<Term>> = refuted.args.iter().cloned().map(Some).collect();
        let leaves = calculus[item.relation].rules.iter().filter(|&&rule| self.is_leaf(rule));
        let roots: Vec<_> = leaves.map(|&rule| (Some(rule), 1)).chain([(None, SEARCHES)]).collect();
        for (rule, searches) in roots {
            if self.generator.derives(self.derivable, &known, rule, searches) == Ok(true) {
                return Ok(Some(self.describe(refuted, rule, witness)));
            }
            self.solver.check_clock()?;
        }
        Ok(None)
    }

    /// Tries to refute those of `proved` after the first `passed`.
    fn on_proved(&mut self, proved: &[Statement], passed: &mut usize) -> Result<Option<String>, Halt> {
        while let Some(statement) = proved.get(*passed) {
            if let Some(witness) = self.separate(statement, *passed) {
                return Ok(Some(self.describe(statement, None, &witness)));
            }
            self.solver.check_clock()?;
            *passed += 1;
        }
        Ok(None)
    }

    /// Tries to refute the conclusions of generated derivations, after the first `passed`.
    fn on_generated(&mut self, passed: &mut usize) -> Result<Option<String>, Halt> {
        let rules = &self.separator.calculus[self.separator.item.relation].rules;
        while !rules.is_empty() && *passed < DERIVATIONS.max(TURNS * rules.len()) {
            let (turn, rule) = (*passed / rules.len(), rules[*passed % rules.len()]);
            if (turn < TURNS || self.is_leaf(rule))
                && let Some(statement) = self.generate(rule, turn, *passed)
                && let Some(witness) = self.separate(&statement, *passed)
            {
                return Ok(Some(self.describe(&statement, Some(rule), &witness)));
            }
            self.solver.check_clock()?;
            *passed += 1;
        }
        Ok(None)
    }

    /// The well-formed conclusion of a derivation that ends with `rule`.
    fn generate(&mut self, rule: RuleId, turn: usize, number: usize) -> Option<Statement> {
        let Separator { calculus, item, .. } = self.separator;
        // Many items observe closed terms alone, so every other turn leaves the contexts empty.
        let is_empty = |sort| turn.is_multiple_of(2) && calculus.syntax.collection(sort).is_some();
        let params = calculus[item.relation].params.iter();
        let known: Vec<Option<Term>> =
            params.map(|param| is_empty(param.sort).then_some(Term::Empty)).collect();
        let (seed, size) = (derive_seed(self.seed, number as u64), (turn % MAX_SIZE) as u32 + 1);
        let request = Request { seed, size, rule: Some(rule), known: &known };
        let values = self.generator.instance(self.derivable, request).ok()?;
        let statement = Statement::new(item.relation, values.into_iter().take(known.len()).flatten());
        (statement.args.len() == known.len() && is_formed(&mut self.solver, &statement)).then_some(statement)
    }

    fn is_leaf(&self, rule: RuleId) -> bool {
        let calculus = self.separator.calculus;
        !calculus.any_declarative(&calculus[rule].goals)
    }

    fn separate(&self, statement: &Statement, number: usize) -> Option<Witness> {
        self.separator.separate(statement, derive_seed(!self.seed, number as u64), CASES)
    }

    fn describe(&self, statement: &Statement, rule: Option<RuleId>, witness: &Witness) -> String {
        let Separator { calculus, item, .. } = self.separator;
        let by = rule.map_or(String::new(), |rule| format!(" by {}", calculus[rule].name));
        let [left, right] = &witness.sides;
        format!(
            "the `{}` item at {} contradicts the axioms: they derive `{}`{by}, which it refutes \
             (the left program {}, the right one {})",
            item.method.keyword(),
            item.place,
            statement.show(calculus),
            left.ending(),
            right.ending()
        )
    }
}
