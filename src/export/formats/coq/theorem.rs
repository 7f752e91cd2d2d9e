//! One theorem with its proof. The proof is a module with a lemma for each line, in a section whose variables are the
//! abstract terms, and whose hypotheses are the assumptions.

use super::names::{bare, commented};
use super::premise::binders;
use super::relations::Relations;
use super::terms::Terms;
use super::traversals::Family;
use crate::calculus::{OpenTyping, RelationId, Statement};
use crate::certify::{Completion, Engine};
use crate::engine::Solver;
use crate::export::results::Theorem;
use crate::kernel::Kernel;
use crate::load::Calculus;
use crate::notation::Stated;
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::fmt::Write;
use std::rc::Rc;

/// A lemma about a relation. If that is defined in rounds, it is about every round from this one on.
#[derive(Clone)]
pub struct Lemma {
    pub name: String,
    pub round: usize,
}

/// A relation, and those of its arguments that are known.
pub type Question = (RelationId, Vec<Option<Term>>);

/// A lemma which says that the other arguments are one of these rows.
pub type Bound = Rc<(Lemma, Vec<Vec<Term>>)>;

/// Why a proof cannot be written.
pub type Refusal = String;

/// Writes the lemmas of one theorem.
pub struct Proof<'p, 'k, 'c> {
    pub relations: &'c Relations<'c>,
    pub completion: Completion<'k, 'c>,
    pub terms: Terms<'c>,
    /// The statements that are taken as given.
    pub given: &'p [Statement],
    /// The name and the text of each hypothesis of the section.
    pub hypotheses: Vec<(String, String)>,
    pub lemmas: String,
    pub lemma_count: usize,
    /// The lemma for each line that has one. It is `None` while that is being written.
    pub proved: FxHashMap<usize, Option<Lemma>>,
    /// The same for each question, which also has `None` if there is no lemma.
    pub bounded: FxHashMap<Question, Option<Bound>>,
    /// How many hypotheses the proofs have named.
    pub steps: usize,
    /// How many refutations are in progress, and at how many steps they are given up.
    pub refuting: usize,
    pub last_step: usize,
}

impl Proof<'_, '_, '_> {
    fn arguments(&mut self, statement: &Statement) -> Vec<String> {
        let params = &self.relations.plain.definition[statement.relation].params;
        statement.args.iter().zip(params).map(|(arg, param)| self.terms.in_full(arg, param.sort)).collect()
    }

    /// `statement`, written out.
    pub fn in_full(&mut self, statement: &Statement) -> String {
        self.relations.call(statement.relation, &self.arguments(statement))
    }

    /// The hypothesis for `statement`, if it is given. The typing of a closed abstract term is given in every context.
    pub fn assumed(&mut self, statement: &Statement) -> Option<Lemma> {
        let calculus = &self.relations.plain.definition;
        let relation = &calculus[statement.relation];
        for fact in self.given.iter().filter(|fact| fact.relation == statement.relation) {
            let inputs = Vec::from_iter(relation.select(&fact.args, false));
            let typing =
                OpenTyping::of(calculus, fact.relation, &inputs).filter(|_| !relation.is_declarative());
            let places = Vec::from_iter(0..fact.args.len());
            let context =
                typing.and_then(|typing| relation.select(&places, false).nth(typing.context).copied());
            if context.map_or(fact.clone(), |at| fact.with_arg(at, &statement.args[at])) != *statement {
                continue;
            }
            let mut args = self.arguments(fact);
            let Some(at) = context else {
                return Some(self.hypothesis(self.relations.call(fact.relation, &args)));
            };
            args[at] = "a".to_owned();
            let general = self.hypothesis(format!("forall a, {}", self.relations.call(fact.relation, &args)));
            return Some(Lemma { name: format!("({} _)", general.name), ..general });
        }
        None
    }

    /// The hypothesis that says `text`, which is added if there is none.
    pub fn hypothesis(&mut self, text: String) -> Lemma {
        let at = self.hypotheses.iter().position(|(_, own)| *own == text).unwrap_or(self.hypotheses.len());
        if at == self.hypotheses.len() {
            self.hypotheses.push((format!("n{}", at + 1), text));
        }
        Lemma { name: self.hypotheses[at].0.clone(), round: 0 }
    }

    /// Adds the lemma `statement`, which `script` proves.
    pub fn lemma(&mut self, statement: &str, script: &str, round: usize) -> Lemma {
        self.lemma_count += 1;
        let _ = writeln!(self.lemmas, "Lemma l{} : {statement}.\nProof. {script}. Qed.", self.lemma_count);
        Lemma { name: format!("l{}", self.lemma_count), round }
    }

    /// Gives each opaque term of `statements` a variable, and gives those with their types.
    fn declare<'s>(
        &mut self,
        statements: impl Iterator<Item = &'s Statement>,
    ) -> Result<Vec<(String, String)>, Refusal> {
        let (sorts, mut opaque, mut variables) = (self.relations.sorts, BTreeSet::new(), Vec::new());
        let mut waiting = Vec::from_iter(statements.flat_map(|statement| statement.args.iter()));
        let mut seen = FxHashSet::default();
        while let Some(term) = waiting.pop() {
            match sorts.syntax.as_open(term) {
                Some((name, args)) if !args.is_empty() => {
                    return Err(format!("its abstract term {} is open", name.text));
                }
                _ if seen.insert(term) => waiting.extend(term.kids()),
                _ => {}
            }
            opaque.extend(term.as_name().filter(|name| sorts.syntax.is_opaque(name)));
        }
        let mut names = sorts.names.borrow().clone();
        for name in opaque {
            let variable = names.global(name.text.as_str());
            if let Some(formed) = sorts.well_formed_anywhere(name.sort, &variable) {
                self.hypothesis(formed);
            }
            variables.push((variable.clone(), sorts.type_of(name.sort)));
            self.terms.variables.insert(name.clone(), variable);
        }
        Ok(variables)
    }

    /// The tactic that works out what `families` make of the abstract terms, which are closed; unless none gets there.
    pub fn closing(&mut self, families: &BTreeSet<Family>) -> Option<String> {
        let (sorts, mut facts) = (self.relations.sorts, Vec::new());
        for (name, variable) in self.terms.variables.clone() {
            for family in families.iter().filter(|&it| *it != Family::Code && sorts.reaches(it, name.sort)) {
                facts.push(self.hypothesis(sorts.passes_over(family, name.sort, &variable)).name);
            }
        }
        (!facts.is_empty()).then(|| format!("closed_by ({}, tt)", facts.join(", ")))
    }
}

/// The text of `theorem`, which is to be called `name`, and its proof.
pub fn theorem_text(
    calculus: &Calculus,
    relations: &Relations,
    theorem: &Theorem,
    name: &str,
) -> Result<String, Refusal> {
    let deduction = &theorem.deduction;
    let (mut solver, given) =
        (Solver::new(calculus), [&deduction.assumptions[..], &deduction.hypotheses].concat());
    let mut engine = Engine::new(&mut solver);
    let mut kernel =
        Kernel::new(&relations.plain.definition, relations.flows, &deduction.assumptions, &mut engine);
    kernel.records = true;
    let mut completion = Completion::new(calculus, &mut kernel);
    for line in &deduction.lines {
        completion.add(line.clone());
    }
    let (hypotheses, lemmas, proved, bounded) = Default::default();
    let terms = Terms::new(relations.sorts);
    let mut proof = Proof {
        relations,
        completion,
        terms,
        given: &given,
        hypotheses,
        lemmas,
        lemma_count: 0,
        proved,
        bounded,
        steps: 0,
        refuting: 0,
        last_step: 0,
    };
    let variables = proof.declare(given.iter().chain(deduction.lines.iter().map(|line| &line.conclusion)))?;
    for statement in &given {
        proof.assumed(statement);
    }
    let last = deduction.lines.len().checked_sub(1).ok_or("it has no lines")?;
    let (script, statement) = (proof.conclude(last)?, proof.in_full(&theorem.statement));

    let module = relations.sorts.names.borrow_mut().global(&format!("{name}_steps"));
    let mut text = format!("\nModule {module}.\nSection Steps.\n");
    for (variable, of) in &variables {
        let _ = writeln!(text, "Variable {variable} : {}.", bare(of));
    }
    for (hypothesis, said) in &proof.hypotheses {
        let _ = writeln!(text, "Hypothesis {hypothesis} : {said}.");
    }
    let _ = write!(text, "{}{}", proof.terms.definitions, proof.lemmas);
    let _ =
        writeln!(text, "Lemma l0 : {statement}.\nProof using All. {script}. Qed.\nEnd Steps.\nEnd {module}.");
    let quantified = binders(variables.iter().map(|(variable, of)| (variable, of)));
    let quantified = if variables.is_empty() { String::new() } else { format!(" forall {quantified},") };
    let conditions: String = proof.hypotheses.iter().map(|(_, said)| format!("\n  ({said}) ->")).collect();
    let _ = writeln!(text, "\n(** {} *)", commented(&theorem.statement.show(calculus)));
    let _ = writeln!(
        text,
        "Theorem {name} :{quantified}{conditions}\n  {statement}.\nProof. exact {module}.l0. Qed."
    );
    Ok(text)
}
