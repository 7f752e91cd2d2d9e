//! `theory` and `lemmas` blocks: all that the prover knows of a calculus. The kernel reads none of
//! it, so a mistake in a lemma or a tactic can lose a proof but never make one. The items that say what
//! a goal means and assumes (`goal`, `declare`, `abstract`, `transitive`), and those that say when a
//! judgment fails (`refute`, `decide`), are trusted.

mod equality;
mod format;
mod lemma;
mod refutation;
mod tactic;
mod uses;

pub use equality::{ItemKind, rules_named};
pub use format::GoalFormat;
pub use lemma::{Case, Means};
pub use refutation::Refutation;
pub use tactic::{Action, Commitment, Congruence, Rewrite, Strategy, Tactic};

use crate::calculus::{Expr, RelationId, RuleId};
use crate::engine::{Asking, Clause, Mode, RulePlan};
use crate::load::layout::{Heading, Region};
use crate::load::{Blocks, Calculus, Feature, field_named, parameters};
use crate::source::{Diagnostic, Sink};
use crate::term::SortId;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the prover knows of a calculus.
#[derive(Default)]
pub struct Theory {
    /// The judgment whose instances are equations.
    pub equality: Option<Equality>,
    /// The sorts of contexts: a proof stays one when entries are added to all of them.
    pub contexts: Vec<SortId>,
    /// The proof of each lemma.
    pub proofs: BTreeMap<RuleId, Vec<Case>>,
    /// For a rule whose conclusion does not determine its premises, a plan that chooses them.
    pub choosing: FxHashMap<RuleId, Arc<RulePlan>>,
    /// The rules that say where rewriting may happen.
    pub congruences: Vec<Congruence>,
    /// Rewrites that are tried first.
    pub reductions: Vec<Rewrite>,
    /// Rewrites that are tried once the part in focus is stuck.
    pub commutations: Vec<Rewrite>,
    /// Rewrites that are tried once all parts are in normal form.
    pub tidyings: Vec<Rewrite>,
    /// Further rewrites for the e-graph, which need not terminate.
    pub equations: Vec<Rewrite>,
    /// Rules that replace the terms of a goal with equal ones.
    pub replacements: Vec<RulePlan>,
    /// What adapts an earlier goal to a later one.
    pub reuse: Means,
    /// The searches, in the order they are tried.
    pub searches: Vec<Strategy>,
    /// Rules whose first premise is a hypothesis or an earlier goal.
    pub hypothetical: Vec<RuleId>,
    /// For a declarative judgment, premises about its arguments that hold just when it does.
    pub decisions: Vec<(RelationId, Clause)>,
    /// How to look for counterexamples.
    pub refutations: Vec<Refutation>,
    /// What goal files hold.
    pub format: GoalFormat,
}

/// The judgment whose instances are equations, and its structural rules.
#[derive(Clone, Copy)]
pub struct Equality {
    /// The judgment.
    pub relation: RelationId,
    /// The position of the left side among its arguments.
    pub left: usize,
    /// The position of the right side.
    pub right: usize,
    /// A rule with no premise.
    pub reflexivity: RuleId,
    /// A rule with one premise.
    pub symmetry: RuleId,
    /// A rule with two premises.
    pub transitivity: RuleId,
}

/// What reading the blocks has gathered, and the prover does not need.
#[derive(Default)]
struct Reading {
    choices: FxHashMap<RuleId, Vec<Expr>>,
    lists: Vec<Strategy>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl Reading {
    /// A variant may change a rule so that a use of it cannot be planned. The prover then does
    /// without, and the rest of the calculus still works.
    fn usable<T>(&self, planned: Result<T, Diagnostic>) -> Option<T> {
        planned.map_err(|error| self.warnings.borrow_mut().push(error.warning())).ok()
    }

    fn choices(&self, rule: RuleId) -> &[Expr] {
        self.choices.get(&rule).map_or(&[], |premises| premises)
    }
}

/// In the order in which they are read, whatever order they are written in.
const KEYWORDS: [&str; 21] = [
    "equality",
    "context",
    "declare",
    "abbreviate",
    "abstract",
    "transitive",
    "goal",
    "hypothetical",
    "choose",
    "congruence",
    "focus",
    "reduce",
    "commute",
    "tidy",
    "equate",
    "replace",
    "reuse",
    "tactics",
    "search",
    "decide",
    "refute",
];

fn append(lists: &mut Vec<Strategy>, more: Strategy) {
    match lists.iter_mut().find(|known| known.name == more.name) {
        Some(known) => {
            known.tactics.extend(more.tactics);
            known.without.extend(more.without);
        }
        None => lists.push(more),
    }
}

impl Feature for Theory {
    const KEYWORDS: &[&str] = &["lemmas", "theory"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Theory {
        let blocks: Vec<Region> = blocks.own.iter().map(|block| block.whole).collect();
        let mut reader = Reader { calculus, theory: Theory::default() };
        let result = reader.read_theory(&blocks, sink);
        sink.recover(result);
        reader.theory
    }
}

/// The theory so far. Lemmas are added to the calculus as rules.
struct Reader<'c> {
    calculus: &'c mut Calculus,
    theory: Theory,
}

impl std::ops::Deref for Reader<'_> {
    type Target = Calculus;

    fn deref(&self) -> &Calculus {
        self.calculus
    }
}

impl Reader<'_> {
    fn read_theory(&mut self, blocks: &[Region], sink: &mut Sink) -> Result<(), Diagnostic> {
        let (mut lemmas, mut items) = (Vec::new(), Vec::new());
        for &block in blocks {
            if block.after_words("lemmas").is_some() {
                lemmas.extend(self.state_lemmas(block)?);
                continue;
            }
            for item in Heading::of(block).rest.items() {
                items.push(item.keyword(&KEYWORDS)?);
            }
        }
        items.sort_by_key(|(keyword, _)| KEYWORDS.iter().position(|known| known == keyword));
        let mut reading = Reading::default();
        for (keyword, text) in items {
            self.read_theory_item(keyword, text, &mut reading)?;
        }
        sink.extend(reading.warnings.take());
        for lemma in &lemmas {
            let cases = self.read_proof(lemma)?;
            self.theory.proofs.entry(lemma.id).or_default().extend(cases);
        }
        self.check_no_cycle()
    }

    fn read_theory_item(
        &mut self,
        keyword: &str,
        text: Region,
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        let kept = self.kept_words(text);
        match keyword {
            "equality" => self.theory.equality = Some(self.read_equality(text)?),
            "context" => {
                let sort = self.syntax.metavariable(text.text());
                let sort = sort
                    .filter(|&sort| self.syntax.collection(sort).is_some_and(|collection| collection.keyed));
                self.theory
                    .contexts
                    .push(sort.ok_or_else(|| text.error("expected the metavariable of a map"))?);
            }
            "hypothetical" => {
                for name in kept {
                    self.theory.hypothetical.push(self.declarative_rule(name)?);
                }
            }
            "choose" => {
                let (name, premises) = tactic::split_when(self, text)?;
                if !self.is_removed(name) {
                    let rule = self.declarative_rule(name)?;
                    reading.choices.insert(rule, premises);
                    self.theory.choosing.remove(&rule);
                    let procedure = self.backward(name, &[], reading)?;
                    self.theory.choosing.extend(procedure.map(|procedure| (rule, procedure)));
                }
            }
            "congruence" | "focus" => {
                for name in kept {
                    let congruence = self.read_congruence(name, keyword == "focus", reading)?;
                    self.theory.congruences.extend(congruence);
                }
            }
            "reduce" | "commute" | "tidy" | "equate" => {
                let rewrites = self.read_rewrites(text, reading)?;
                let list = match keyword {
                    "reduce" => &mut self.theory.reductions,
                    "commute" => &mut self.theory.commutations,
                    "tidy" => &mut self.theory.tidyings,
                    _ => &mut self.theory.equations,
                };
                list.extend(rewrites);
            }
            "replace" => {
                let open = self.theory.equality.map(|equality| (equality.relation, equality.right));
                for name in kept {
                    let mode = Mode::whole(Asking::Known(open));
                    let procedure = self.rule_plan(self.declarative_rule(name)?, &[], mode, &name.place());
                    self.theory.replacements.extend(reading.usable(procedure));
                }
            }
            "reuse" => self.theory.reuse = self.means(text)?,
            "tactics" | "search" => {
                let list = self.read_strategy(text, reading)?;
                append(
                    if keyword == "search" { &mut self.theory.searches } else { &mut reading.lists },
                    list,
                );
            }
            "decide" => {
                let (name, annotations) = text.annotations(&["by"]);
                let [(_, premises)] = annotations[..] else {
                    return Err(text.error("expected a judgment, two spaces, `by` and premises"));
                };
                let relation = name.locate(self.relation_named(name.text()))?;
                let clause = Clause::read(self, &parameters(&self[relation]), premises, Asking::Known(None))?;
                self.theory.decisions.push((relation, clause));
            }
            "refute" => {
                let refutation = self.read_refutation(text)?;
                self.theory.refutations.push(refutation);
            }
            _ => self.read_format_item(keyword, text)?,
        }
        Ok(())
    }

    /// `judgment  between M, N  by Reflexivity, Symmetry, Transitivity`.
    fn read_equality(&self, text: Region) -> Result<Equality, Diagnostic> {
        let malformed = || {
            text.error("expected `equality JUDGMENT  between M, N  by REFLEXIVITY, SYMMETRY, TRANSITIVITY`")
        };
        let (name, annotations) = text.annotations(&["between", "by"]);
        let words: Vec<Vec<Region>> = annotations.iter().map(|(_, text)| text.words().collect()).collect();
        let [sides, rules] = &words[..] else { return Err(malformed()) };
        let (&[left, right], &[reflexivity, symmetry, transitivity]) = (&sides[..], &rules[..]) else {
            return Err(malformed());
        };
        let relation = name.locate(self.relation_named(name.text()))?;
        let form = &self.syntax[self[relation].form.ok_or_else(malformed)?];
        let (left, right) = (field_named(form, left)?, field_named(form, right)?);
        if left == right || form.fields[left].sort != form.fields[right].sort {
            return Err(malformed());
        }
        let rule = |name: Region| {
            let (rule, mut others) = (self.declarative_rule(name)?, Vec::new());
            self[rule].goals.iter().for_each(|goal| goal.each_call(&mut |callee| others.push(callee)));
            match others.into_iter().find(|&other| other != relation && self[other].is_declarative()) {
                _ if self[rule].relation != relation => {
                    Err(name.error("this rule concludes another judgment"))
                }
                Some(other) => Err(name
                    .error(format!(
                        "this rule needs `{}`, which chains of equations do not carry",
                        self[other].name
                    ))
                    .note(
                        "put a judgment that runs under `presupposes`, or name a lemma without that premise",
                    )),
                None => Ok(rule),
            }
        };
        Ok(Equality {
            relation,
            left,
            right,
            reflexivity: rule(reflexivity)?,
            symmetry: rule(symmetry)?,
            transitivity: rule(transitivity)?,
        })
    }
}
