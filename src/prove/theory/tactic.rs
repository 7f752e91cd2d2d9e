//! The items of a `theory` block that steer the search: rewrites, congruences and tactics.

use super::{Equality, Reader, Reading};
use crate::calculus::{Expr, RuleId};
use crate::engine::{Asking, Mode, RulePlan};
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::notation::Start;
use crate::source::Diagnostic;
use std::sync::Arc;

/// An equation, read in one direction.
pub struct Rewrite {
    /// Computes one side from the other.
    pub procedure: RulePlan,
    /// Whether it is read from right to left.
    pub backwards: bool,
}

/// A rule that equates two terms when their parts are equal.
pub struct Congruence {
    /// The rule.
    pub rule: RuleId,
    /// Computes the right side from the left, asking for each part in turn.
    pub procedure: RulePlan,
    /// Whether its first premise is the part that is evaluated first.
    pub is_focus: bool,
}

/// A search, or a list of tactics for searches to use.
pub struct Strategy {
    /// Its name.
    pub name: String,
    /// Tried in order at each goal.
    pub tactics: Vec<Tactic>,
    /// Rules that it does not use, even as rewrites.
    pub without: Vec<RuleId>,
}

/// One entry of a search.
#[derive(Clone)]
pub struct Tactic {
    /// What its use costs.
    pub commitment: Commitment,
    /// What it does.
    pub action: Action,
}

/// How freely a tactic is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Commitment {
    /// If it applies, nothing after it is tried.
    Always,
    /// If it leads nowhere, the next is tried.
    Try,
    /// Like `Try`, but it can go on for ever, so its uses along one branch are limited.
    Rarely,
}

/// What a tactic does.
#[derive(Clone)]
pub enum Action {
    /// Applies the first rule, and each further rule to the last premise of the one before.
    Rules(Vec<Arc<RulePlan>>),
    /// Replaces the terms of the goal with their normal forms.
    Normalise,
    /// Looks for an equation in an e-graph.
    Saturate,
    /// Uses a goal that is already proved.
    Reuse,
}

/// The text of an item before `when`, and the premises after it.
pub(super) fn split_when<'f>(
    calculus: &Calculus,
    text: Region<'f>,
) -> Result<(Region<'f>, Vec<Expr>), Diagnostic> {
    let (names, conditions) = text.annotations(&["when"]);
    let premises =
        conditions.iter().map(|&(_, premises)| calculus.parse_rule_text(premises, Start::Premises));
    Ok((names, premises.collect::<Result<_, _>>()?))
}

impl Reader<'_> {
    pub(super) fn declarative_rule(&self, name: Region) -> Result<RuleId, Diagnostic> {
        let rule = name.locate(self.rule_named(name.text()))?;
        if self[self[rule].relation].is_declarative() {
            return Ok(rule);
        }
        Err(name.error(format!(
            "{} is a rule that runs; only rules of declarative judgments are searched",
            name.text()
        )))
    }

    fn equation(&self, name: Region) -> Result<(RuleId, Equality), Diagnostic> {
        let rule = self.declarative_rule(name)?;
        let equality = self.theory.equality.filter(|equality| equality.relation == self[rule].relation);
        Ok((
            rule,
            equality.ok_or_else(|| {
                name.error(format!("{} does not conclude the theory's `equality`", name.text()))
            })?,
        ))
    }

    /// `Rule, Rule backwards, …  when premises`.
    pub(super) fn read_rewrites(&self, text: Region, reading: &Reading) -> Result<Vec<Rewrite>, Diagnostic> {
        let (names, guard) = split_when(self, text)?;
        let words: Vec<Region> = names.words().collect();
        let mut rewrites = Vec::new();
        for group in
            words.chunk_by(|_, next| next.text() == "backwards").filter(|group| !self.is_removed(group[0]))
        {
            let (rule, equality) = self.equation(group[0])?;
            let backwards = group.len() > 1;
            let mode = Mode {
                asking: self.asking(rule, Asking::Never),
                sides: Some((equality.right, equality.left)),
                backwards,
            };
            let procedure = reading.usable(self.rule_plan(rule, &guard, mode, &group[0].place()));
            rewrites.extend(procedure.map(|procedure| Rewrite { procedure, backwards }));
        }
        Ok(rewrites)
    }

    pub(super) fn read_congruence(
        &self,
        name: Region,
        is_focus: bool,
        reading: &Reading,
    ) -> Result<Option<Congruence>, Diagnostic> {
        let (rule, equality) = self.equation(name)?;
        let asking = Asking::Known(Some((equality.relation, equality.right)));
        let mode = Mode { asking, sides: Some((equality.right, equality.left)), backwards: false };
        let procedure = reading.usable(self.rule_plan(rule, reading.choices(rule), mode, &name.place()));
        Ok(procedure.map(|procedure| Congruence { rule, procedure, is_focus }))
    }

    /// The plan that finds the premises of `rule` from its conclusion, with the theory's choices.
    pub(super) fn backward(
        &self,
        name: Region,
        guard: &[Expr],
        reading: &Reading,
    ) -> Result<Option<Arc<RulePlan>>, Diagnostic> {
        let rule = self.declarative_rule(name)?;
        if let Some(shared) = self.theory.choosing.get(&rule).filter(|_| guard.is_empty()) {
            return Ok(Some(shared.clone()));
        }
        let extra = [guard, reading.choices(rule)].concat();
        Ok(reading
            .usable(self.rule_plan(
                rule,
                &extra,
                Mode::whole(self.asking(rule, Asking::Known(None))),
                &name.place(),
            ))
            .map(Arc::new))
    }

    /// How the declarative premises of `rule` are planned, where those of most rules are `usual`.
    fn asking(&self, rule: RuleId, usual: Asking) -> Asking {
        if self.theory.hypothetical.contains(&rule) { Asking::Open } else { usual }
    }

    /// A `search` or `tactics` item: a name, and entries under it.
    pub(super) fn read_strategy(&self, text: Region, reading: &Reading) -> Result<Strategy, Diagnostic> {
        let (name, body) = text.first_line();
        let (mut tactics, mut without) = (Vec::new(), Vec::new());
        for item in body.items() {
            let (commitment, text) = match item.keyword(&["always", "try", "rarely", "use", "without"])? {
                ("without", names) => {
                    for name in self.kept_words(names) {
                        without.extend(name.locate(self.declarative_rules_named(name.text()))?);
                    }
                    continue;
                }
                ("always", text) => (Commitment::Always, text),
                ("try", text) => (Commitment::Try, text),
                ("rarely", text) => (Commitment::Rarely, text),
                (_, name) => {
                    let list = reading.lists.iter().find(|known| known.name == name.text());
                    let list = list.ok_or_else(|| name.error("no `tactics` of this name come before"))?;
                    tactics.extend(list.tactics.iter().cloned());
                    without.extend(&list.without);
                    continue;
                }
            };
            let (names, guard) = split_when(self, text)?;
            let words: Vec<Region> = names.words().collect();
            for group in words.chunk_by(|word, next| word.text() == "then" || next.text() == "then") {
                let action = match group[0].text() {
                    "normalisation" => Action::Normalise,
                    "saturation" => Action::Saturate,
                    "earlier-goals" => Action::Reuse,
                    _ if group.iter().any(|&name| self.is_removed(name)) => continue,
                    _ => {
                        let guards = std::iter::once(&guard[..]).chain(std::iter::repeat(&[][..]));
                        let rules = group
                            .iter()
                            .step_by(2)
                            .zip(guards)
                            .map(|(&name, guard)| self.backward(name, guard, reading));
                        let Some(rules) = rules.collect::<Result<_, _>>()? else { continue };
                        Action::Rules(rules)
                    }
                };
                if !matches!(action, Action::Rules(_)) && (group.len() > 1 || !guard.is_empty()) {
                    return Err(group[0].error("`then` and `when` go with rules only"));
                }
                tactics.push(Tactic { commitment, action });
            }
        }
        Ok(Strategy { name: name.text().to_owned(), tactics, without })
    }
}
