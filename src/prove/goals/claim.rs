//! From the text of a goal or hypothesis to the statement that it makes, and what that may assume.

use super::assumptions::{Assumptions, MAX_FACTS, abstract_terms, transitive_closure};
use super::chain::{links, middle_term};
use super::checker::{Checker, Unread, explained};
use super::goal::{Goal, Setting};
use super::vocabulary::{Vocabulary, too_large};
use crate::calculus::Statement;
use crate::certify::{MAX_TERM_NODES, presupposed};
use crate::load::layout::Region;
use crate::prove::theory::Theory;
use crate::run::Explanations;
use crate::source::{Place, Span};
use crate::term::{Name, Term};
use std::collections::BTreeSet;
use std::time::Duration;

/// A `goal` or `hypothesis` item, with the items that are in force at it.
pub struct Claim<'a> {
    /// Its name.
    pub name: Region<'a>,
    /// The text after that.
    pub text: Region<'a>,
    /// The `assume` items before it.
    pub stated: Vec<Statement>,
    /// The `hypothesis` and `without` items.
    pub setting: &'a Setting,
}

/// The text of a claim.
pub enum Parsed {
    /// A term of the sort that the theory's `goal` item names.
    Term(Term),
    /// A judgment, if there is no such item.
    Judgment(Statement),
}

impl<'a> Claim<'a> {
    /// The goal, if it is well formed.
    pub fn read(&self, checker: &Checker, vocabulary: &mut Vocabulary) -> Result<Goal, Unread> {
        let (calculus, whole) = (checker.calculus, self.whole());
        checker.check_clock(&whole)?;
        let (parsed, middles) = self.parse(checker, vocabulary)?;
        let maps = vocabulary.declared_maps();
        let statement = match parsed {
            Parsed::Judgment(statement) => statement,
            Parsed::Term(term) => self.meaning(checker, &[&maps[..], &[term]].concat())?,
        };
        let middles =
            middles.into_iter().map(|text| Ok((text, middle_term(checker, vocabulary, &statement, text)?)));
        let middles: Vec<(Region, Term)> = middles.collect::<Result<_, Unread>>()?;

        let claims = self.setting.hypotheses.iter().map(|(_, hypothesis)| hypothesis).chain([&statement]);
        let mut terms: BTreeSet<Name> = claims.flat_map(|claim| abstract_terms(calculus, claim)).collect();
        for (_, middle) in &middles {
            terms.extend(abstract_terms(calculus, &Statement::new(statement.relation, [middle.clone()])));
        }
        for fact in &self.stated {
            // An abstract term brings those that its type has.
            let is_mentioned =
                |arg| calculus.syntax.as_open(arg).is_some_and(|(name, _)| terms.contains(name));
            if fact.args.iter().any(is_mentioned) {
                terms.extend(abstract_terms(calculus, fact));
            }
        }
        let assumptions = self.assumptions(checker, &terms, &maps)?;
        self.check_presuppositions(checker, &statement, assumptions.as_ref())?;
        let mut solver =
            checker.solver().assuming(assumptions.as_ref().map(|assumptions| &assumptions.all[..]));
        let links = links(&mut solver, &statement, &middles)?;
        terms.extend(self.stated.iter().flat_map(|fact| abstract_terms(calculus, fact)));
        Ok(Goal {
            name: self.name.text().to_owned(),
            statement,
            links,
            assumptions,
            in_force: Assumptions::new(calculus, terms, self.stated.clone(), maps),
            setting: self.setting.clone(),
            definitions: vocabulary.definitions.clone(),
            spent: Duration::ZERO,
        })
    }

    /// What its text is, and the text of each term after `via`.
    pub fn parse(
        &self,
        checker: &Checker,
        vocabulary: &mut Vocabulary,
    ) -> Result<(Parsed, Vec<Region<'a>>), Unread> {
        let mut parse = |text| match Theory::of(checker.calculus).format.claim {
            Some(sort) => Ok(Parsed::Term(
                vocabulary.term(checker, text, sort)?.ok_or_else(|| too_large(&self.whole()))?,
            )),
            None => vocabulary.judgment(checker, text).map(Parsed::Judgment),
        };
        let pieces = self.text.cut_before(|word, _| word == "via");
        let (claim, middles) = (pieces[0], &pieces[1..]);
        // In a file that is older than chains, `via` may be a name.
        if middles.is_empty() || Theory::of(checker.calculus).format.claim.is_some() {
            match parse(self.text) {
                Err(Unread::Faulty(_)) if !middles.is_empty() => {}
                whole => return Ok((whole?, Vec::new())),
            }
        }
        Ok((parse(claim)?, middles.iter().map(|piece| piece.first_word().1).collect()))
    }

    fn whole(&self) -> Place {
        self.name.source().at(Span::new(self.name.span.start(), self.text.span.end()))
    }

    fn complaint(&self) -> String {
        format!("the goal {} is ill formed", self.name.text())
    }

    /// What the first `means` that holds makes of `known`: the declared maps, and the claim's term.
    fn meaning(&self, checker: &Checker, known: &[Term]) -> Result<Statement, Unread> {
        let mut fault = self.name.error("the theory gives goals no meaning");
        for clause in &Theory::of(checker.calculus).format.meanings {
            match checker.ask(clause, known, &self.whole(), &self.complaint()) {
                Ok(mut asked) => {
                    let none = || self.name.error("the theory's `means` states no declarative judgment");
                    let statement = asked.pop().ok_or_else(none)?;
                    if statement.args.iter().any(|arg| arg.size() > MAX_TERM_NODES) {
                        return Err(too_large(&self.whole()).into());
                    }
                    return Ok(statement);
                }
                Err(Unread::Faulty(error)) => fault = error,
                // A later one counts only if this one is known not to hold.
                Err(limit) => return Err(limit),
            }
        }
        Err(fault.into())
    }

    /// What a derivation may assume of `terms`.
    fn assumptions(
        &self,
        checker: &Checker,
        terms: &BTreeSet<Name>,
        maps: &[Term],
    ) -> Result<Option<Assumptions>, Unread> {
        if terms.is_empty() {
            return Ok(None);
        }
        let mut facts = transitive_closure(&checker.solver(), &self.stated)
            .map_err(|halt| checker.halted(halt, &self.name.place()))?
            .ok_or_else(|| self.name.error(format!("this goal has more than {MAX_FACTS} assumptions")))?;
        facts.retain(|fact| abstract_terms(checker.calculus, fact).is_subset(terms));
        Ok(Assumptions::new(checker.calculus, terms.clone(), facts, maps.to_vec()))
    }

    fn check_presuppositions(
        &self,
        checker: &Checker,
        statement: &Statement,
        assumptions: Option<&Assumptions>,
    ) -> Result<(), Unread> {
        let mut solver = checker.solver().assuming(assumptions.map(|assumptions| &assumptions.all[..]));
        solver.observers.add(Explanations::default());
        match presupposed(&mut solver, statement).map_err(|halt| checker.halted(halt, &self.whole()))? {
            Ok(()) => Ok(()),
            Err(env) => {
                Err(explained(&solver, env.failure.as_ref(), &self.whole(), &self.complaint()).into())
            }
        }
    }
}
