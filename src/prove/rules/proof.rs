//! Derivations as the search builds them: with lemmas, and not yet checked.

use super::names::Names;
use super::stop::Stop;
use crate::calculus::{RuleId, Statement};
use crate::term::{Name, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A proof, or that there is none by the means tried, or the limit that ended the try.
pub type Found = Result<Option<Rc<Proof>>, Stop>;

/// One use of an axiom or lemma, with proofs of its declarative premises.
pub struct Proof {
    /// `None` for a hypothesis.
    pub rule: Option<RuleId>,
    /// What it proves.
    pub conclusion: Statement,
    /// The proofs of the rule's declarative premises.
    pub premises: Vec<Rc<Proof>>,
    /// The names of the rule's binders.
    pub names: Names,
    /// The largest number of a fresh name anywhere in it.
    pub newest: u32,
    /// The earlier goal or hypothesis of which it is an instance.
    pub goal: Option<Symbol>,
}

impl Proof {
    /// A use of `rule`.
    pub fn new(
        rule: impl Into<Option<RuleId>>,
        conclusion: Statement,
        premises: Vec<Rc<Proof>>,
        names: Names,
    ) -> Rc<Proof> {
        let inner =
            premises.iter().map(|premise| premise.newest).chain(names.iter().map(|(_, name)| name.id));
        let newest = inner.fold(Term::newest_name_in(conclusion.args.iter()), u32::max);
        Rc::new(Proof { rule: rule.into(), conclusion, premises, names, newest, goal: None })
    }

    /// A use of the hypothesis `statement`.
    pub fn supposed(statement: &Statement) -> Rc<Proof> {
        Proof::new(None, statement.clone(), Vec::new(), Vec::new())
    }

    /// The first of `proofs` that concludes `statement`.
    pub fn among(proofs: &[Rc<Proof>], statement: &Statement) -> Option<Rc<Proof>> {
        proofs.iter().find(|proof| proof.conclusion == *statement).cloned()
    }

    /// The same proof, shown as a use of the goal or hypothesis `name`.
    pub fn named(&self, name: &Symbol) -> Rc<Proof> {
        let (conclusion, premises, names) =
            (self.conclusion.clone(), self.premises.clone(), self.names.clone());
        Rc::new(Proof {
            rule: self.rule,
            conclusion,
            premises,
            names,
            newest: self.newest,
            goal: Some(name.clone()),
        })
    }

    /// The same rules, with every statement and name changed.
    pub fn map(
        self: &Rc<Proof>,
        statement: &impl Fn(&Statement) -> Statement,
        name: &impl Fn(&Name) -> Name,
    ) -> Rc<Proof> {
        self.map_sharing(statement, name, &mut FxHashMap::default())
    }

    fn map_sharing(
        self: &Rc<Proof>,
        statement: &impl Fn(&Statement) -> Statement,
        name: &impl Fn(&Name) -> Name,
        done: &mut FxHashMap<*const Proof, Rc<Proof>>,
    ) -> Rc<Proof> {
        if let Some(mapped) = done.get(&Rc::as_ptr(self)) {
            return mapped.clone();
        }
        let premises = with_stack(|| {
            self.premises.iter().map(|premise| premise.map_sharing(statement, name, done)).collect()
        });
        let names = self.names.iter().map(|(label, old)| (label.clone(), name(old))).collect();
        let mapped = Proof::new(self.rule, statement(&self.conclusion), premises, names);
        done.insert(Rc::as_ptr(self), mapped.clone());
        mapped
    }
}

impl Drop for Proof {
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            with_stack(|| self.premises.clear());
        }
    }
}
