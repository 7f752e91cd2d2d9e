//! The lemmas by which a refutation takes a call apart. Each lists what the call's other arguments can be, by cases on its
//! rules. The list may have more than the solutions, where too little can be told.

use super::names::{bare, parts, tuple};
use super::partial::{GAP, with_gaps};
use super::primitives::Parameter;
use super::proofs::{Use, dispatch, from_round};
use super::refutations::State;
use super::theorem::{Bound, Lemma, Proof, Question};
use crate::calculus::{Pat, RelationId};
use crate::term::{Term, with_stack};
use std::rc::Rc;

/// A call whose inputs have gaps is of no use if it may have more solutions than this.
const MAX_VAGUE_ROWS: usize = 4;

impl Proof<'_, '_, '_> {
    /// Whether a lemma about the call of `id` on the `known` arguments may tell something.
    pub(super) fn is_worth_asking(&self, id: RelationId, known: &[Option<Term>], is_plug: bool) -> bool {
        let (plain, calculus) = (self.relations.plain, &self.relations.plain.definition);
        let is_unread =
            |at: usize| plain.rules(id).all(|rule| matches!(calculus[rule].head[at], Pat::Var(_)));
        let is_told = |at: usize| known[at] != Some(GAP) || is_unread(at);
        let has_subject = !is_plug || known[0].is_some() || known[2].is_some();
        let has_rules = !calculus[id].rules.is_empty() && !plain.total.contains(&id);
        has_subject
            && (known.iter().flatten().all(Term::is_ground) || (has_rules && (0..known.len()).all(is_told)))
    }

    /// The tactic that makes of the hypothesis `name`, a call of `id` within `used`, what the lemma `bound` says of it.
    pub(super) fn applying(
        &mut self,
        name: &str,
        id: RelationId,
        bound: &Bound,
        used: &Use,
        round: &mut usize,
    ) -> String {
        let (lemma, calculus, other) = (&bound.0, &self.relations.plain.definition, self.name());
        let holes = " _".repeat(calculus[id].params.len() + usize::from(self.relations.has_rounds(id)));
        let script = format!(
            "pose proof ({}{holes} {name} ltac:(by_fitting)) as {other}; clear {name}; rename {other} into {name}; ",
            lemma.name
        );
        if self.relations.shares_rounds(calculus[used.rule].relation, id) {
            *round = (*round).max(lemma.round + 1);
            self.relations.unfolding(id, &format!(" in {name}")) + &script
        } else if self.relations.has_rounds(id) {
            format!(
                "apply (eventually_from {}) in {name}; destruct {name} as [? {name}]; {script}",
                lemma.round
            )
        } else {
            script
        }
    }

    /// The lemma that lists what the other arguments can be, where those of `question` are known.
    pub(super) fn bound(&mut self, question: Question) -> Option<Bound> {
        if let Some(known) = self.bounded.get(&question) {
            return known.clone();
        }
        self.bounded.insert(question.clone(), None);
        let bound = with_stack(|| self.new_bound(&question)).map(Rc::new);
        self.bounded.insert(question, bound.clone());
        bound
    }

    fn new_bound(&mut self, (id, known): &Question) -> Option<(Lemma, Vec<Vec<Term>>)> {
        let (relations, relation) = (self.relations, &self.relations.plain.definition[*id]);
        let (given, open): (Vec<usize>, Vec<usize>) = (0..known.len()).partition(|&at| known[at].is_some());
        let (terms, mut rows) = (Vec::from_iter(known.iter().flatten().cloned()), Vec::new());
        let (mut round, mut cases) = (0, Vec::new());
        if Parameter::of(relation).is_some() {
            rows.extend(
                self.completion
                    .kernel
                    .call(*id, terms.clone())
                    .ok()?
                    .iter()
                    .map(|found| found.outputs.clone()),
            );
        }
        for rule in relations.plain.rules(*id) {
            let (head, block) = (&relations.plain.definition[rule].head, &relations.clauses[&rule].1.block);
            let mut used = Use { rule, values: vec![None; relations.plain.definition[rule].metas.len()] };
            if !given.iter().zip(&terms).all(|(&at, term)| self.may_fit(&mut used, &head[at], term)) {
                cases.push("clash".to_owned());
                continue;
            }
            let (names, equation) = (Vec::from_iter(block.shown().map(|_| self.name())), self.name());
            let start = format!(
                "intros {}{} {equation}; learn {equation}; ",
                "? ".repeat(block.variables.len()),
                names.join(" ")
            );
            let state = State { used, hypotheses: Vec::new(), inlined: Vec::new() };
            cases.push(
                start
                    + &self.assume(block, names, Rc::new([]), state, &mut round, &mut |_, used, _| {
                        let row = Vec::from_iter(open.iter().map(|&at| with_gaps(&used.values, &head[at])));
                        let number = rows.iter().position(|known| *known == row).unwrap_or(rows.len());
                        rows.extend((number == rows.len()).then_some(row));
                        let is_of_use = number < MAX_VAGUE_ROWS || terms.iter().all(Term::is_ground);
                        is_of_use.then(|| format!("{}left; by_fitting", "right; ".repeat(number)))
                    })?,
            );
        }
        let (args, has_rounds) = (parts(known.len()), relations.has_rounds(*id));
        let mut fitting = |places: &[usize], terms: &[Term]| {
            self.terms.gaps = 0;
            let shown = places
                .iter()
                .zip(terms)
                .map(|(&at, term)| self.terms.in_full(term, relation.params[at].sort));
            let (shown, named) = (
                tuple(&Vec::from_iter(shown)),
                tuple(&Vec::from_iter(places.iter().map(|&at| args[at].clone()))),
            );
            let gaps: String = (1..=self.terms.gaps).map(|number| format!("exists e{number}, ")).collect();
            format!("({gaps}{} = {})", bare(&named), bare(&shown))
        };
        let inputs = fitting(&given, &terms);
        let outputs: String = rows.iter().map(|row| fitting(&open, row) + " \\/ ").collect();
        let holds = if has_rounds {
            relations.in_round(*id, &from_round(round), &args)
        } else {
            relations.call(*id, &args)
        };
        let variables =
            Vec::from_iter(has_rounds.then(|| "m".to_owned()).into_iter().chain(args.clone())).join(" ");
        let quantified = if variables.is_empty() { String::new() } else { format!("forall {variables}, ") };
        let statement = format!("{quantified}{holds} -> {inputs} -> {outputs}False");
        if Parameter::of(relation).is_some() {
            return Some((self.hypothesis(statement), rows));
        }
        let script = format!("intros {variables} h; case h; clear {} h{}", args.join(" "), dispatch(&cases));
        Some((self.lemma(&statement, &script, round), rows))
    }
}
