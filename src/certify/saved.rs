//! The lines of a certificate, as JSON has them. They name their judgments, rules and metavariables.

use super::encoding::{Decoder, Encoder};
use super::listing::{HYPOTHESIS, Line};
use super::procedures::Procedures;
use crate::calculus::{Definition, Meta, RelationId, RuleId, Slot, Statement};
use crate::kernel::{Assignment, Basis, Inference};
use crate::load::Calculus;
use crate::term::Symbol;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What stands for the rule of a line that is left to the kernel's evaluator. No rule can have this name.
const EVALUATION: &str = "an evaluation";

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedStatement {
    judgment: String,
    arguments: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedLine {
    rule: String,
    pub conclusion: SavedStatement,
    #[serde(flatten)]
    assignment: SavedAssignment,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    presupposed: Option<SavedAssignment>,
    /// Only in version 1, as are the witnesses.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    names: BTreeMap<String, usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    witnesses: Vec<usize>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct SavedAssignment {
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    values: BTreeMap<String, usize>,
    premises: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    branches: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    entries: Vec<Vec<Option<SavedAssignment>>>,
}

/// The label of the item at `position` among `names`: its name if no earlier one has that, and else also its number.
fn label<'n>(mut names: impl Iterator<Item = Option<&'n Symbol>> + Clone, position: usize) -> String {
    let own = names.clone().nth(position).flatten();
    match (own, names.by_ref().take(position).filter(|name| *name == own).count()) {
        (Some(name), 0) => name.to_string(),
        (_, earlier) => format!("{}#{}", own.map_or("_", Symbol::as_str), earlier + 1),
    }
}

/// The labels of the relations, rules and metavariables of a calculus. Those of the last two are made when needed.
pub struct Labels<'c> {
    calculus: &'c Definition,
    relations: Vec<String>,
    rules: BTreeMap<RelationId, Vec<String>>,
    /// By the address of the metavariables.
    metas: BTreeMap<*const Meta, Vec<String>>,
}

impl<'c> Labels<'c> {
    pub fn new(calculus: &'c Definition) -> Labels<'c> {
        // Loading adds the tests of sub-sorts and its helpers after what is declared.
        let names = calculus.relations.iter().map(|relation| Some(&relation.name));
        let relations = (0..calculus.relations.len()).map(|at| label(names.clone(), at)).collect();
        Labels { calculus, relations, rules: BTreeMap::new(), metas: BTreeMap::new() }
    }

    fn rules(&mut self, id: RelationId) -> &[String] {
        let (calculus, rules) = (self.calculus, &self.calculus[id].rules);
        let names = rules.iter().map(|&rule| Some(&calculus[rule].name));
        self.rules.entry(id).or_insert_with(|| (0..rules.len()).map(|at| label(names.clone(), at)).collect())
    }

    fn metas(&mut self, metas: &[Meta]) -> &[String] {
        let names = metas.iter().map(|meta| meta.name.as_ref());
        self.metas
            .entry(metas.as_ptr())
            .or_insert_with(|| (0..metas.len()).map(|at| label(names.clone(), at)).collect())
    }

    /// The rule called `name`, which is looked for among those of `relation` first.
    fn rule(&mut self, relation: RelationId, name: &str) -> Result<RuleId, String> {
        match self.rules(relation).iter().position(|own| own == name) {
            Some(at) => Ok(self.calculus[relation].rules[at]),
            None => self.calculus.rule_named(name).map_err(|error| error.message().to_owned()),
        }
    }
}

impl SavedStatement {
    pub fn new(labels: &Labels, encoder: &mut Encoder, statement: &Statement) -> SavedStatement {
        SavedStatement {
            judgment: labels.relations[statement.relation.0 as usize].clone(),
            arguments: statement.args.iter().map(|arg| encoder.term(arg)).collect(),
        }
    }

    pub fn relation(&self, labels: &Labels) -> Result<RelationId, String> {
        match labels.relations.iter().position(|own| *own == self.judgment) {
            Some(at) => Ok(RelationId(at as u16)),
            None => {
                labels.calculus.relation_named(&self.judgment).map_err(|error| error.message().to_owned())
            }
        }
    }

    pub fn read(&self, labels: &Labels, decoder: &mut Decoder) -> Result<Statement, String> {
        let relation = self.relation(labels)?;
        let params = &labels.calculus[relation].params;
        if params.len() != self.arguments.len() {
            return Err(format!("`{}` has {} arguments", self.judgment, params.len()));
        }
        let args = self.arguments.iter().zip(params).map(|(&index, param)| decoder.term(index, param.sort));
        Ok(Statement::new(relation, args.collect::<Result<Vec<_>, _>>()?))
    }
}

impl SavedAssignment {
    fn new(labels: &[String], encoder: &mut Encoder, assignment: &Assignment) -> SavedAssignment {
        let values = assignment
            .values
            .iter()
            .map(|(slot, value)| (labels[*slot as usize].clone(), encoder.term(value)));
        let values = values.collect();
        let mut entry =
            |entry: &Option<Assignment>| Some(SavedAssignment::new(labels, encoder, entry.as_ref()?));
        SavedAssignment {
            values,
            premises: assignment.premises.clone(),
            branches: assignment.branches.clone(),
            entries: assignment
                .entries
                .iter()
                .map(|entries| entries.iter().map(&mut entry).collect())
                .collect(),
        }
    }

    fn read(
        &self,
        (metas, labels): (&[Meta], &[String]),
        decoder: &mut Decoder,
    ) -> Result<Assignment, String> {
        let (premises, branches) = (self.premises.clone(), self.branches.clone());
        let mut assignment = Assignment { premises, branches, ..Assignment::default() };
        for (label, &index) in &self.values {
            let slot = labels.iter().position(|own| own == label);
            let slot = slot.ok_or_else(|| format!("its rule has no metavariable `{label}`"))?;
            assignment.values.push((slot as Slot, decoder.term(index, metas[slot].sort)?));
        }
        for entries in &self.entries {
            let read = entries
                .iter()
                .map(|entry| entry.as_ref().map(|it| it.read((metas, labels), decoder)).transpose());
            assignment.entries.push(read.collect::<Result<_, _>>()?);
        }
        Ok(assignment)
    }

    fn add_premises(&self, premises: &mut Vec<usize>) {
        premises.extend(&self.premises);
        for entry in self.entries.iter().flatten().flatten() {
            entry.add_premises(premises);
        }
    }
}

impl SavedLine {
    pub fn new(labels: &mut Labels, encoder: &mut Encoder, line: &Inference) -> SavedLine {
        let (calculus, relation) = (labels.calculus, &labels.calculus[line.conclusion.relation]);
        let conclusion = SavedStatement::new(labels, encoder, &line.conclusion);
        let (rule, assignment) = match &line.basis {
            Basis::Rule(rule, assignment) => {
                let at = relation
                    .rules
                    .iter()
                    .position(|own| own == rule)
                    .expect("the kernel has accepted the line");
                let name = labels.rules(line.conclusion.relation)[at].clone();
                (name, SavedAssignment::new(labels.metas(&calculus[*rule].metas), encoder, assignment))
            }
            Basis::Hypothesis => (HYPOTHESIS.to_owned(), SavedAssignment::default()),
            Basis::Evaluation => (EVALUATION.to_owned(), SavedAssignment::default()),
        };
        let presupposed = relation.presupposes.as_ref();
        let presupposed =
            presupposed.map(|it| SavedAssignment::new(labels.metas(&it.metas), encoder, &line.presupposed));
        SavedLine { rule, conclusion, assignment, presupposed, names: BTreeMap::new(), witnesses: Vec::new() }
    }

    /// Whether the calculus has its rule. That of a declarative judgment is taken for known, since the digest covers it.
    pub fn has_known_rule(&self, labels: &mut Labels) -> bool {
        let Ok(relation) = self.conclusion.relation(labels) else { return true };
        self.rule == EVALUATION
            || labels.calculus[relation].is_declarative()
            || labels.rule(relation, &self.rule).is_ok()
    }

    /// As a line of version 2.
    pub fn read(&self, labels: &mut Labels, decoder: &mut Decoder) -> Result<Inference, String> {
        let (calculus, conclusion) = (labels.calculus, self.conclusion.read(labels, decoder)?);
        let basis = match self.rule.as_str() {
            HYPOTHESIS => Basis::Hypothesis,
            EVALUATION => Basis::Evaluation,
            name => {
                let rule = labels.rule(conclusion.relation, name)?;
                Basis::Rule(
                    rule,
                    self.assignment
                        .read((&calculus[rule].metas, labels.metas(&calculus[rule].metas)), decoder)?,
                )
            }
        };
        let presupposed = match (&self.presupposed, &calculus[conclusion.relation].presupposes) {
            (Some(saved), Some(clause)) => {
                saved.read((&clause.metas, labels.metas(&clause.metas)), decoder)?
            }
            _ => Assignment::default(),
        };
        Ok(Inference { conclusion, basis, presupposed })
    }

    /// As a line of version 1.
    pub fn read_listed(&self, labels: &mut Labels, decoder: &mut Decoder) -> Result<Line, String> {
        let conclusion = self.conclusion.read(labels, decoder)?;
        let rule =
            (self.rule != HYPOTHESIS).then(|| labels.rule(conclusion.relation, &self.rule)).transpose()?;
        let mut names = Vec::new();
        for (label, &index) in &self.names {
            names.push((Symbol::new(label), decoder.name(index)?));
        }
        let witnesses = self.witnesses.iter().map(|&index| decoder.any(index)).collect::<Result<_, _>>()?;
        Ok(Line { rule, conclusion, premises: self.assignment.premises.clone(), names, witnesses })
    }

    /// What version 1 would have of this line of version 2, but that it cites all its premises.
    pub fn read_outline(
        &self,
        calculus: &Calculus,
        labels: &mut Labels,
        decoder: &mut Decoder,
    ) -> Result<Line, String> {
        let mut line = Line { premises: Vec::new(), ..self.read_listed(labels, decoder)? };
        self.assignment.add_premises(&mut line.premises);
        let Some(Ok(procedure)) = line.rule.map(|rule| Procedures::of(calculus, rule)) else {
            return Ok(line);
        };
        let labels = labels.metas(&procedure.metas);
        let value = |&slot: &Slot| {
            Some((&labels[slot as usize], *self.assignment.values.get(&labels[slot as usize])?))
        };
        for (label, index) in procedure.names.iter().filter_map(value) {
            line.names.push((Symbol::new(label), decoder.name(index)?));
        }
        for (_, index) in procedure.witnesses.iter().filter_map(value) {
            line.witnesses.push(decoder.any(index)?);
        }
        Ok(line)
    }
}
