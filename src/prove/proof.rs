//! Derivations as the search builds them: with lemmas, and not yet checked.

use crate::notation::Piece;
use crate::solve::Statement;
use crate::spec::theory::Equality;
use crate::spec::{Calculus, RuleId};
use crate::term::{Name, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What the binders of a rule stand for.
pub type Names = Vec<(Symbol, Name)>;

/// One use of an axiom or lemma, with proofs of its declarative premises.
pub struct Proof {
    /// `None` for a hypothesis.
    pub rule: Option<RuleId>,
    pub conclusion: Statement,
    pub premises: Vec<Rc<Proof>>,
    pub names: Names,
    /// The largest number of a fresh name anywhere in it.
    pub newest: u32,
    /// The earlier goal or hypothesis of which it is an instance.
    pub goal: Option<Symbol>,
}

impl Proof {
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

    /// The same proof, shown as a use of the goal or hypothesis `name`.
    pub fn named(&self, name: Symbol) -> Rc<Proof> {
        let (conclusion, premises, names) =
            (self.conclusion.clone(), self.premises.clone(), self.names.clone());
        Rc::new(Proof { rule: self.rule, conclusion, premises, names, newest: self.newest, goal: Some(name) })
    }

    /// The same rules, with every statement and name changed.
    pub fn map(
        self: &Rc<Proof>,
        statement: &impl Fn(&Statement) -> Statement,
        name: &impl Fn(Name) -> Name,
    ) -> Rc<Proof> {
        self.map_sharing(statement, name, &mut FxHashMap::default())
    }

    fn map_sharing(
        self: &Rc<Proof>,
        statement: &impl Fn(&Statement) -> Statement,
        name: &impl Fn(Name) -> Name,
        done: &mut FxHashMap<*const Proof, Rc<Proof>>,
    ) -> Rc<Proof> {
        if let Some(mapped) = done.get(&Rc::as_ptr(self)) {
            return mapped.clone();
        }
        let premises = with_stack(|| {
            self.premises.iter().map(|premise| premise.map_sharing(statement, name, done)).collect()
        });
        let names = self.names.iter().map(|&(label, old)| (label, name(old))).collect();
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

/// A *position* is an equation between a term and itself: the term, with its context and type.
impl Equality {
    /// The word that stands before the right side in the judgment's notation.
    pub(crate) fn symbol(&self, calculus: &Calculus) -> &'static str {
        let items = calculus[self.relation].form.iter().flat_map(|&form| &calculus.syntax[form].items);
        match items.take_while(|item| item.piece != Piece::Field(self.right)).last().map(|item| item.piece) {
            Some(Piece::Word(word)) => word.as_str(),
            _ => "=",
        }
    }

    pub(super) fn left_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.left]
    }

    pub(super) fn right_of<'s>(&self, equation: &'s Statement) -> &'s Term {
        &equation.args[self.right]
    }

    /// The equation of `left` and `right` in the context and at the type of `like`.
    pub(super) fn between(&self, like: &Statement, left: &Term, right: &Term) -> Statement {
        let side = |(index, arg)| {
            if index == self.left {
                left
            } else if index == self.right {
                right
            } else {
                arg
            }
        };
        Statement::new(like.relation, like.args.iter().enumerate().map(side).cloned())
    }

    /// The position of the left side.
    pub(super) fn start(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.right, self.left_of(equation))
    }

    /// The position of the right side.
    pub(super) fn end(&self, equation: &Statement) -> Statement {
        equation.with_arg(self.left, self.right_of(equation))
    }

    pub(super) fn flipped(&self, equation: &Statement) -> Statement {
        self.between(equation, self.right_of(equation), self.left_of(equation))
    }

    pub(super) fn refl(&self, position: &Statement) -> Rc<Proof> {
        Proof::new(self.reflexivity, position.clone(), Vec::new(), Vec::new())
    }

    pub(super) fn sym(&self, proof: Rc<Proof>) -> Rc<Proof> {
        match &proof.premises[..] {
            [inner] if proof.rule == Some(self.symmetry) && proof.goal.is_none() => inner.clone(),
            _ => Proof::new(self.symmetry, self.flipped(&proof.conclusion), vec![proof], Vec::new()),
        }
    }

    /// The links joined end to end, as a balanced tree; `None` if there are none.
    pub(super) fn chain(&self, links: &[Rc<Proof>]) -> Option<Rc<Proof>> {
        if links.len() <= 1 {
            return links.first().cloned();
        }
        let (front, back) = links.split_at(links.len() / 2);
        let (front, back) = (self.chain(front)?, self.chain(back)?);
        let conclusion = front.conclusion.with_arg(self.right, self.right_of(&back.conclusion));
        Some(Proof::new(self.transitivity, conclusion, vec![front, back], Vec::new()))
    }
}
