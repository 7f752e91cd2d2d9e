//! The names that the binders of a rule get where it is applied.

use crate::calculus::{Meta, Slot};
use crate::engine::Env;
use crate::term::{Name, Symbol, Term};

/// What the binders of a rule stand for.
pub type Names = Vec<(Symbol, Name)>;

/// Gives each binder its name from `inherited` if that is fresh for `terms`, and otherwise the next
/// number after `newest`. So the same goal always gets the same subgoals, and tables find them.
pub fn choose_names(
    env: &mut Env,
    metas: &[Meta],
    slots: &[Slot],
    terms: &[Term],
    inherited: &[(Symbol, Name)],
    newest: u32,
) {
    let mut next = inherited.iter().map(|(_, name)| name.id).fold(newest, u32::max);
    for &slot in slots {
        let meta = &metas[slot as usize];
        let name = match inherited.iter().find(|(label, _)| Some(label) == meta.name.as_ref()) {
            Some((_, name)) if !terms.iter().any(|term| term.mentions(name)) => name.clone(),
            _ => {
                next += 1;
                Name::new(meta.sort, meta.name.clone().unwrap_or_else(|| Symbol::new("x")), next)
            }
        };
        env.slots[slot as usize] = Term::Name(name);
    }
}

/// The names that the binders have in `env`.
pub fn names_in(env: &Env, metas: &[Meta], slots: &[Slot]) -> Names {
    slots
        .iter()
        .filter_map(|&slot| {
            Some((metas[slot as usize].name.clone()?, env.slots[slot as usize].as_name()?.clone()))
        })
        .collect()
}
