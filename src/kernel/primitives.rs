//! The relations that have no rules: built-in functions, and those that repeat a step.

use super::evaluate::{Answer, Kernel, Stop};
use crate::calculus::{Closure, RelationId, Sought};
use crate::term::{Name, Symbol, Term};

/// A longer evaluation is left to the oracle, which can tell whether it repeats.
const MAX_STATES: usize = 2_000;
/// The most nodes or characters that a result may have.
const MAX_RESULT: usize = 1_000_000;

fn spelling(name: &Name) -> String {
    if name.id == 0 { name.text.to_string() } else { format!("{}#{}", name.text, name.id) }
}

impl Kernel<'_> {
    /// The solutions of `id`, which is the primitive `name`. A decision procedure is left to the oracle.
    pub(super) fn primitive(
        &mut self,
        id: RelationId,
        name: &str,
        inputs: &[Term],
    ) -> Result<Vec<Answer>, Stop> {
        let too_large = || Stop::Undecided(format!("a result of `{}` is too large", self.calculus[id].name));
        let integer = |exact: Option<i64>| exact.map(|it| Some(vec![Term::Int(it)])).ok_or_else(too_large);
        let named = |like: &Name, text: String| match text.len() {
            ..=MAX_RESULT => Ok(Some(vec![Term::Name(Name::new(like.sort, Symbol::new(&text), 0))])),
            _ => Err(too_large()),
        };
        let outputs = match (name, inputs) {
            _ if inputs.iter().any(|input| self.calculus.syntax.has_opaque(input)) => {
                return self.by_oracle(id, inputs);
            }
            ("add", &[Term::Int(left), Term::Int(right)]) => integer(left.checked_add(right))?,
            ("subtract", &[Term::Int(left), Term::Int(right)]) => integer(left.checked_sub(right))?,
            ("multiply", &[Term::Int(left), Term::Int(right)]) => integer(left.checked_mul(right))?,
            ("divide", [_, Term::Int(0)]) | ("number", [_, Term::Int(..0)]) => None,
            ("divide", &[Term::Int(left), Term::Int(right)]) => integer(left.checked_div(right))?,
            ("less", [Term::Int(left), Term::Int(right)]) => (left < right).then(Vec::new),
            ("unlike", [left, right]) => (left != right).then(Vec::new),
            ("concatenate", [front, back]) if front.size() + back.size() > MAX_RESULT => {
                return Err(too_large());
            }
            ("concatenate", [front, back]) => {
                Some(vec![Term::list_of(front.entries().cloned(), back.clone())])
            }
            ("qualify", [Term::Name(prefix), Term::Name(own)]) => {
                named(own, format!("{}.{}", spelling(prefix), spelling(own)))?
            }
            ("number", [Term::Name(own), Term::Int(number)]) => {
                let stem = own.text.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
                named(own, format!("{}{number}", if stem.is_empty() { own.text.as_str() } else { stem }))?
            }
            _ => return self.by_oracle(id, inputs),
        };
        Ok(Vec::from_iter(outputs.map(|outputs| Answer { outputs, ..Answer::default() })))
    }

    /// The solutions of `id`, which takes the first solution of a step again and again.
    pub(super) fn closure(
        &mut self,
        id: RelationId,
        closure: Closure,
        inputs: &[Term],
    ) -> Result<Vec<Answer>, Stop> {
        let step = &self.calculus[closure.step];
        let (fixed, state) = inputs.split_at(inputs.len() - step.state_width());
        let (mut state, mut labels, mut states) = (state.to_vec(), Term::Empty, Vec::new());
        while closure.sought != Sought::Cycle && states.len() < MAX_STATES {
            let outputs = state.iter().cloned().chain(step.emits.then(|| labels.clone())).collect();
            states.push(Answer { outputs, ..Answer::default() });
            let doubts = self.doubts;
            let Some(next) = self.call(closure.step, [fixed, &state].concat())?.first().cloned() else {
                let passed = states.len() - usize::from(doubts == self.doubts);
                return Ok(states.split_off(if closure.sought == Sought::LastState { passed } else { 0 }));
            };
            state = next.outputs;
            if step.emits {
                labels = labels.append(&state.pop().unwrap_or_default());
            }
        }
        self.by_oracle(id, inputs)
    }
}
