//! Runs the primitives that answer yes, no or unknown.
//!
//! Unknown is a [`Halt`], so that `not`, the later clauses of a function and a property never take
//! it for a failure. Only a search for one solution passes over it, in the hope of another.

use super::procedure_kinds::Procedure;
use super::{Halt, Solution, Solutions, Solver, Terms};
use crate::calculus::{RelationId, Syntax};
use crate::decide;
use crate::decide::Verdict;
use crate::notation::Quoter;
use crate::term::{Name, Symbol, Term};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// An evaluation under `shown` takes no more steps than this.
const SHOWN_FUEL: u64 = 10_000;
/// An obligation that stays open is cut off after this many nodes.
const SHOWN_NODES: usize = 150;

/// The answer of a procedure.
#[derive(Clone, Debug)]
pub enum Decision {
    /// It holds, with these outputs.
    Yes(Terms),
    /// It does not hold. Failure messages show the text: a witness or a reason.
    No(String),
    /// It may or may not hold. Reports count cases by the first line of the text.
    Unknown(String),
}

/// Why a procedure does not know. Reasons with the same first line count as one.
#[derive(Clone, Copy, Debug)]
pub struct Reason(Symbol);

impl Halt {
    /// A primitive does not know, for this reason.
    pub(super) fn unknown(reason: &str) -> Halt {
        Halt::Unknown(Reason(Symbol::new(reason)))
    }
}

impl Reason {
    /// All its lines.
    pub fn text(self) -> &'static str {
        self.0.as_str()
    }

    fn first_line(self) -> &'static str {
        self.text().lines().next().unwrap_or_default()
    }
}

impl PartialEq for Reason {
    fn eq(&self, other: &Reason) -> bool {
        self.first_line() == other.first_line()
    }
}

impl Eq for Reason {}

impl Ord for Reason {
    fn cmp(&self, other: &Reason) -> Ordering {
        self.first_line().cmp(other.first_line())
    }
}

impl PartialOrd for Reason {
    fn partial_cmp(&self, other: &Reason) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Reason {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.first_line().hash(state);
    }
}

/// The first unknown that a search has passed over. It is the answer unless a solution is found.
#[derive(Default)]
pub(super) struct Undecided(Option<Halt>);

impl Undecided {
    /// The value of `result`, or `None` if it is unknown. Any other halt ends the search.
    #[inline]
    pub fn pass_over<T>(&mut self, result: Result<T, Halt>) -> Result<Option<T>, Halt> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(halt @ Halt::Unknown(_)) => {
                self.0.get_or_insert(halt);
                Ok(None)
            }
            Err(halt) => Err(halt),
        }
    }

    /// `nothing`, the result of a search that found nothing, unless it passed over an unknown.
    #[inline]
    pub fn or<T>(self, nothing: T) -> Result<T, Halt> {
        self.0.map_or(Ok(nothing), Err)
    }
}

impl Solver<'_> {
    /// The solutions of a call of `id`, which is `procedure`.
    pub(super) fn decide(
        &mut self,
        procedure: Procedure,
        id: RelationId,
        inputs: &[Term],
    ) -> Result<Solutions, Halt> {
        if inputs.iter().any(|input| self.has_opaque(input)) {
            self.doubt();
            return Ok(Solutions::new());
        }
        let relation = &self.calculus[id];
        let decision = match procedure {
            Procedure::Unknown => {
                Decision::Unknown(format!("`{}` ({}) is undecided", relation.name, relation.place))
            }
            Procedure::Congruence => self.congruent(relation.helpers[0], [&inputs[0], &inputs[1]])?,
            Procedure::Saturates => self.saturates(relation.helpers[0], &inputs[0])?,
            Procedure::Parts => {
                let parts = self.parts_up_to(relation.helpers[0], &inputs[0])?.into_iter();
                return Ok(parts
                    .map(|part| Solution { outputs: [part].into_iter().collect(), ..Solution::default() })
                    .collect());
            }
            Procedure::Valid => self.judged(decide::validity, id, &inputs[0])?,
            Procedure::True => self.judged(decide::truth, id, &inputs[0])?,
            Procedure::Shown => return self.shown(relation.helpers[0], inputs),
        };
        match decision {
            Decision::Yes(outputs) => {
                Ok([Solution { outputs: outputs.into_iter().collect(), rule: None, derivation: None }].into())
            }
            Decision::No(reason) => {
                self.refusal = self.explains.then(|| reason.into());
                Ok(Solutions::new())
            }
            Decision::Unknown(reason) => Err(Halt::unknown(&reason)),
        }
    }

    /// Runs `work`, which may call the calculus's rules, without recording derivations or failures.
    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let recording = (self.derives, self.explains);
        (self.derives, self.explains) = (false, false);
        let result = work(self);
        (self.derives, self.explains) = recording;
        result
    }

    fn judged(
        &self,
        judge: fn(&Syntax, &Term) -> Verdict,
        id: RelationId,
        formula: &Term,
    ) -> Result<Decision, Halt> {
        self.check_clock()?;
        let (syntax, relation) = (&self.calculus.syntax, &self.calculus[id]);
        let sorts = |outputs| relation.select(&relation.params, outputs).map(|param| param.sort);
        let verdict = decide::within(self.limits.deadline, || judge(syntax, formula));
        self.check_clock()?;
        Ok(match verdict {
            Verdict::Valid(method) => {
                let name = |sort| Term::Name(Name::new(syntax.base(sort), Symbol::new(method), 0));
                Decision::Yes(sorts(true).map(name).collect())
            }
            Verdict::Refuted(witness) => Decision::No(witness),
            Verdict::Unknown(reason) => {
                let mut quoter = Quoter::new(syntax, [formula]).abridged(SHOWN_NODES);
                let shown: String = sorts(false).map(|sort| quoter.text(formula, sort)).collect();
                Decision::Unknown(format!("{reason}\nthe open obligation is  {shown}"))
            }
        })
    }

    fn shown(&mut self, judgment: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let (fuel, depth, paths) = (self.limits.fuel, self.depth, self.paths.len());
        self.limits.fuel = fuel.min(SHOWN_FUEL);
        let result = self.quietly(|this| this.call(judgment, inputs));
        (self.limits.fuel, self.depth) = (fuel, depth);
        self.paths.truncate(paths);
        match result {
            Err(Halt::Time) => Err(Halt::Time),
            result => {
                self.refusal = None;
                Ok(result.unwrap_or_default())
            }
        }
    }
}
