//! Which rules each lemma and search can use.

use super::data::Theory;
use super::lemma::{Case, Means};
use super::strategy::{Action, Rewrite, Strategy};
use crate::calculus::RuleId;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

impl Theory {
    /// `rules`, and each lemma of which every case names one of the rules so found.
    pub fn resting_on(&self, rules: &[RuleId]) -> FxHashSet<RuleId> {
        let mut found: FxHashSet<RuleId> = rules.iter().copied().collect();
        let mut known = 0;
        while known < found.len() {
            known = found.len();
            for (&lemma, cases) in &self.proofs {
                let is_lost = |case: &Case| {
                    let mut named = case.lines.iter().flat_map(|line| self.named_by(&line.means));
                    named.any(|rule| found.contains(&rule))
                };
                if cases.iter().all(is_lost) {
                    found.insert(lemma);
                }
            }
        }
        found
    }

    /// The groups of lemmas that rest on each other: by naming each other or, if `through_searches`, by what
    /// their searches may use.
    pub(super) fn cycles(&self, through_searches: bool) -> Vec<Vec<RuleId>> {
        let searched: Vec<_> = self.searches.iter().map(|search| self.searched_by(search)).collect();
        let mut uses = DiGraphMap::<RuleId, ()>::new();
        for (&lemma, cases) in &self.proofs {
            for line in cases.iter().flat_map(|case| &case.lines) {
                let found = match line.means.search {
                    Some(index) if through_searches && !self.inferred_lemmas.contains(&lemma) => {
                        &searched[index][..]
                    }
                    _ => &[],
                };
                for used in self.named_by(&line.means).chain(found.iter().copied()) {
                    uses.add_edge(lemma, used, ());
                }
            }
        }
        let mut groups = petgraph::algo::tarjan_scc(&uses);
        groups.retain(|group| group.len() > 1 || uses.contains_edge(group[0], group[0]));
        groups
    }

    /// The rules that rewriting uses to join its steps and to reach the parts of a term.
    fn structural(&self) -> impl Iterator<Item = RuleId> {
        let congruences = self.congruences.iter().map(|congruence| congruence.plan.rule);
        self.equalities.iter().flat_map(|equality| equality.rules()).chain(congruences)
    }

    /// The rules that a line names, or needs for `rewriting`.
    fn named_by(&self, means: &Means) -> impl Iterator<Item = RuleId> {
        let structural = means.rewrites.then(|| self.structural());
        means.rules.iter().copied().chain(structural.into_iter().flatten())
    }

    fn searched_by(&self, search: &Strategy) -> Vec<RuleId> {
        let mut rules = Vec::new();
        for tactic in &search.tactics {
            self.add_used(&tactic.action, search, &mut rules);
        }
        let off = self.resting_on(&search.without);
        rules.retain(|rule| !off.contains(rule));
        rules
    }

    /// Adds the rules that `action` can use in `search`.
    fn add_used(&self, action: &Action, search: &Strategy, rules: &mut Vec<RuleId>) {
        let rewrites: Vec<&Rewrite> = match action {
            Action::Rules(plans) => return rules.extend(plans.iter().map(|plan| plan.rule)),
            Action::Reuse => return,
            Action::Interpose(_) => {
                return rules.extend(self.orders.iter().filter_map(|order| order.transitivity));
            }
            Action::Generalise => return rules.extend(self.substitutions.iter().map(|rule| rule.plan.rule)),
            Action::Then(first, later) => {
                for action in later.iter().map(|tactic| &tactic.action).chain([&**first]) {
                    self.add_used(action, search, rules);
                }
                return;
            }
            Action::Normalise => self
                .directed_rewrites()
                .chain(self.expansions.iter().filter(|it| it.scrutinee.is_some()))
                .collect(),
            Action::Saturate | Action::Align(_) | Action::Expand | Action::Cases | Action::Refold => {
                self.rewrites().collect()
            }
        };
        let usable = rewrites.into_iter().filter(|rewrite| search.is_inferred || !rewrite.is_reserved);
        rules.extend(usable.map(|rewrite| rewrite.plan.rule));
        rules.extend(self.replacements.iter().map(|plan| plan.rule));
        rules.extend(self.structural());
    }
}
