//! Cases that are a row of definitions, as in `let r = ref v in let u = r := w in !r`. Each defines a small term whose
//! operands are variables, so that one variable is used several times and in several ways.

use super::facts::RuleFacts;
use super::label::{Label, Link};
use fastrand::Rng;

/// The sizes of the terms that a chain defines.
const DEFINED: [i32; 8] = [1, 1, 1, 1, 2, 2, 2, 3];
/// In a chain, the chance that what an elimination takes apart is to be a variable.
const OPERAND: f32 = 0.98;

/// The chance that a chain is drawn from its end.
const BACKWARDS: f32 = 0.85;
/// The chance that its size is at most [`SHORT_SIZE`].
const SHORT: f32 = 0.7;
/// In a longer chain, few definitions bear on the result.
const SHORT_SIZE: i32 = 6;

/// How one chain is drawn.
#[derive(Clone, Copy)]
pub struct Chain {
    /// Whether its last term comes first, so that the uses of each variable decide its definition.
    pub is_backwards: bool,
    is_short: bool,
}

impl Chain {
    pub fn draw(rng: &mut Rng) -> Chain {
        Chain { is_backwards: rng.f32() < BACKWARDS, is_short: rng.f32() < SHORT }
    }

    /// Its size, in a case of the size `most`.
    pub fn size(self, most: i32) -> i32 {
        if self.is_short { most.min(SHORT_SIZE) } else { most }
    }
}

/// The position of the premise of `rule` that has a link of its own, with that link and its size. The others have none.
/// `first` is that of its first recursive premise, and `whole` the label of them all.
pub fn linked_premise(
    rule: &RuleFacts,
    is_chosen: bool,
    first: usize,
    whole: Label,
    rng: &mut Rng,
) -> Option<(usize, Link, i32)> {
    // A template such as `(fun x. M) N` stands for a definition, and its rules are not chosen.
    let in_template = (!is_chosen && rule.recursive_premises > 0).then(|| rule.principal.unwrap_or(first));
    if rule.keeps_subject {
        Some((first, whole.link, whole.size))
    } else if let Some(rest) = rule.sequel.or(in_template).filter(|_| whole.link == Link::Rest) {
        let defined = if rule.recursive_premises > 1 { DEFINED[rng.usize(..DEFINED.len())] } else { 0 };
        Some((rest, Link::Rest, whole.size - defined.min((whole.size - 1).max(0))))
    } else {
        Some((rule.principal?, Link::Operand, whole.size.min(0))).filter(|_| rng.f32() < OPERAND)
    }
}
