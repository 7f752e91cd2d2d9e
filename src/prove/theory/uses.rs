//! Which rules each lemma and search can use.

use super::data::Theory;
use super::lemma::{Case, Means};
use super::strategy::{Action, Strategy};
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
                    Some(index) if through_searches => &searched[index][..],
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
        self.equality.iter().flat_map(|equality| equality.rules()).chain(congruences)
    }

    /// The rules that a line names, or needs for `rewriting`.
    fn named_by(&self, means: &Means) -> impl Iterator<Item = RuleId> {
        let structural = means.rewrites.then(|| self.structural());
        means.rules.iter().copied().chain(structural.into_iter().flatten())
    }

    fn searched_by(&self, search: &Strategy) -> Vec<RuleId> {
        let mut rules = Vec::new();
        for tactic in &search.tactics {
            match &tactic.action {
                Action::Rules(plans) => rules.extend(plans.iter().map(|plan| plan.rule)),
                Action::Reuse => {}
                Action::Normalise | Action::Saturate => {
                    rules.extend(self.directed_rewrites().map(|rewrite| rewrite.plan.rule));
                    if let Action::Saturate = tactic.action {
                        rules.extend(self.equations.iter().map(|rewrite| rewrite.plan.rule));
                    }
                    rules.extend(self.replacements.iter().map(|plan| plan.rule));
                    rules.extend(self.structural());
                }
            }
        }
        let off = self.resting_on(&search.without);
        rules.retain(|rule| !off.contains(rule));
        rules
    }
}
