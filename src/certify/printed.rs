//! Completes a derivation as the engine prints it, with a rule and the premises that are judgments at each node. It does
//! not say which names the binders were opened with, so each rule is run with new ones, which the premises then rename.

use super::complete::Completion;
use crate::calculus::{RelationId, RelationKind, RuleId, Statement};
use crate::engine::find_renaming;
use crate::kernel::{Assignment, Basis, Cited, Inference, Rejection, Scope, Stop, Valuation};
use crate::run::Derivation;
use crate::term::{Name, Substitution, Term, with_stack};
use std::cell::RefCell;

/// The names of a printed derivation that some made-up names stand for.
struct Spelling {
    /// Every made-up name is newer than this.
    newest: u32,
    /// Those of the conclusion, which lack the names.
    inputs: Vec<Term>,
    pairs: RefCell<Vec<(Name, Name)>>,
}

impl Spelling {
    /// Whether the first of each pair is the second, with more names paired if need be.
    fn aligns(&self, pairs: Vec<(&Term, &Term)>) -> bool {
        let Ok(Some(found)) = find_renaming(pairs, self.newest) else { return false };
        let mut known = self.pairs.borrow_mut();
        let fits = |(made, own): &(Name, Name)| {
            known.iter().all(|it| (it.0 == *made) == (it.1 == *own))
                && self.inputs.iter().all(|it| !it.mentions(own))
        };
        let aligns = found.iter().all(fits);
        known.extend(found.into_iter().filter(|_| aligns));
        aligns
    }

    /// `premise` with the made-up names, if it has the arguments that are `known`.
    fn answer(&self, premise: &Statement, known: &[Option<Term>]) -> Option<Statement> {
        let pairs =
            known.iter().zip(premise.args.iter()).filter_map(|(known, arg)| Some((known.as_ref()?, arg)));
        self.aligns(pairs.collect()).then(|| {
            let mut back = Substitution::default();
            for (made, own) in self.pairs.borrow().iter() {
                back.insert(own.clone(), None, Term::Name(made.clone()));
            }
            Statement::new(premise.relation, premise.args.iter().map(|arg| back.apply(arg)))
        })
    }
}

impl Completion<'_, '_> {
    /// Whether a printed derivation shows each premise of `relation`.
    fn is_printed(&self, relation: RelationId) -> bool {
        let relation = &self.calculus[relation];
        matches!(relation.kind, RelationKind::Judgment | RelationKind::Declarative) && !relation.is_helper()
    }

    /// Adds the lines of `derivation`, of which its conclusion is the last.
    pub(super) fn printed(&mut self, derivation: &Derivation) -> Result<(), Rejection> {
        let (calculus, conclusion) = (self.calculus, &derivation.conclusion);
        let relation = &calculus[conclusion.relation];
        let Some(rule) = derivation
            .rule
            .filter(|_| self.is_printed(conclusion.relation) && relation.coinduction.is_none())
        else {
            let inputs = relation.select(&conclusion.args, false).cloned().collect();
            let found = self.kernel.call(conclusion.relation, inputs).map_err(Rejection::Limit)?;
            let found = found.iter().find(|found| relation.select(&conclusion.args, true).eq(&found.outputs));
            self.add_evaluated(conclusion, found.and_then(|found| found.record));
            return Ok(());
        };
        let mut premises = Vec::new();
        for premise in &derivation.premises {
            if self.is_printed(premise.conclusion.relation) {
                with_stack(|| self.printed(premise))?;
                premises.push(&premise.conclusion);
            }
        }
        let found = self.kernel.begin().and_then(|()| {
            Ok(self.by_printed(rule, conclusion, &premises)?.zip(self.presupposed(conclusion)?))
        });
        let Some((assignment, presupposed)) = found.map_err(Rejection::Limit)? else {
            let fault = format!("it does not follow by {} from its premises", calculus[rule].name);
            return Err(Rejection::Line(self.lines.len(), fault));
        };
        self.add(Inference {
            conclusion: conclusion.clone(),
            basis: Basis::Rule(rule, assignment),
            presupposed,
        });
        Ok(())
    }

    /// The instance of the rule `id` that concludes `conclusion` from `premises`.
    fn by_printed(
        &mut self,
        id: RuleId,
        conclusion: &Statement,
        premises: &[&Statement],
    ) -> Result<Option<Assignment>, Stop> {
        let (calculus, rule) = (self.kernel.calculus, &self.kernel.calculus[id]);
        let relation = &calculus[rule.relation];
        let stated = || premises.iter().copied().chain([conclusion]).flat_map(|it| it.args.iter());
        let shown: Vec<bool> = calculus.relation_ids().map(|id| self.is_printed(id)).collect();
        let [inputs, outputs] =
            [false, true].map(|it| Vec::from_iter(relation.select(&conclusion.args, it).cloned()));
        let spelling = Spelling {
            newest: Term::newest_name_in(stated()),
            inputs: inputs.clone(),
            pairs: RefCell::default(),
        };
        let answer: &Cited = &|relation, known| {
            let own = premises.iter().filter(|premise| premise.relation == relation);
            // Answering pairs names for good, so it stops at the first premise if all is known.
            let wanted = if known.iter().all(Option::is_some) { 1 } else { usize::MAX };
            shown[relation.0 as usize]
                .then(|| own.filter_map(|it| spelling.answer(it, known)).take(wanted).collect())
        };
        let wanted = Vec::from_iter(relation.select(&rule.head, true));
        let mut valuation = Valuation::new(Scope { calculus, metas: &rule.metas, cites: true }, stated());
        valuation.cited = Some(answer);
        let mut concludes = |found: &Valuation| {
            let built = found.build_all(wanted.iter().copied());
            built.is_some_and(|built| spelling.aligns(built.iter().zip(&outputs).collect()))
        };
        let follows = self.kernel.fit(&mut valuation, relation.select(&rule.head, false), &inputs)
            && self.kernel.solve(&mut valuation, Vec::from_iter(&rule.goals), &wanted, &mut concludes)?;
        let record = follows.then(|| valuation.record());
        Ok(record
            .and_then(|it| self.renamed_assignment(&rule.metas, &rule.goals, &it, spelling.pairs.take())))
    }
}
