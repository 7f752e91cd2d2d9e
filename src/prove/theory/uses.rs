//! Which rules each lemma and search can use.

use super::{Action, Means, Reader, Strategy, Theory};
use crate::calculus::RuleId;
use crate::load::Calculus;
use crate::source::Diagnostic;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

impl Theory {
    /// The rules that rewriting uses to join its steps and to reach the parts of a term.
    fn structural(&self) -> impl Iterator<Item = RuleId> {
        (self.equality.iter())
            .flat_map(|equality| [equality.reflexivity, equality.symmetry, equality.transitivity])
            .chain(self.congruences.iter().map(|congruence| congruence.rule))
    }

    /// The rules that a line names, or needs for `rewriting`.
    fn named_by(&self, means: &Means) -> impl Iterator<Item = RuleId> {
        means.rules.iter().copied().chain(self.structural().filter(|_| means.rewrites))
    }

    fn searched_by(&self, search: &Strategy) -> Vec<RuleId> {
        let mut rules = Vec::new();
        for tactic in &search.tactics {
            match &tactic.action {
                Action::Rules(procedures) => rules.extend(procedures.iter().map(|procedure| procedure.rule)),
                Action::Reuse => {}
                Action::Normalise | Action::Saturate => {
                    let further = self.equations.iter().filter(|_| matches!(tactic.action, Action::Saturate));
                    let rewrites = self.reductions.iter().chain(&self.commutations).chain(&self.tidyings);
                    rules.extend(rewrites.chain(further).map(|rewrite| rewrite.procedure.rule));
                    rules.extend(self.replacements.iter().map(|procedure| procedure.rule));
                    rules.extend(self.structural());
                }
            }
        }
        let off = self.resting_on(&search.without);
        rules.retain(|rule| !off.contains(rule));
        rules
    }

    fn means_of(&self) -> impl Iterator<Item = (RuleId, &Means)> {
        self.proofs.iter().flat_map(|(&lemma, cases)| {
            cases.iter().flat_map(|case| &case.lines).map(move |line| (lemma, &line.means))
        })
    }

    /// `rules`, and each lemma of which every case names one of the rules so found.
    pub fn resting_on(&self, rules: &[RuleId]) -> FxHashSet<RuleId> {
        let mut found: FxHashSet<RuleId> = rules.iter().copied().collect();
        let mut known = 0;
        while known < found.len() {
            known = found.len();
            for (&lemma, cases) in &self.proofs {
                let is_lost = |means| self.named_by(means).any(|rule| found.contains(&rule));
                if cases.iter().all(|case| case.lines.iter().any(|line| is_lost(&line.means))) {
                    found.insert(lemma);
                }
            }
        }
        found
    }
}

impl Calculus {
    /// The axiom or lemma called `name`, or else those of the table of that name.
    pub(crate) fn declarative_rules_named(&self, name: &str) -> Result<Vec<RuleId>, Diagnostic> {
        let table = self.tables.iter().find(|table| table.name == name);
        let mut rules = match (self.rule_named(name), table) {
            (Err(_), Some(table)) => table.rules.clone(),
            (rule, _) => vec![rule?],
        };
        rules.retain(|&rule| self[self[rule].relation].is_declarative());
        if rules.is_empty() {
            return Err(Diagnostic::new(format!("`{name}` is no axiom or lemma, and no table of them")));
        }
        Ok(rules)
    }
}

impl Reader<'_> {
    /// Refuses lemmas that rest on each other.
    pub(super) fn check_no_cycle(&self) -> Result<(), Diagnostic> {
        let theory = &self.theory;
        let searched: Vec<_> = theory.searches.iter().map(|search| theory.searched_by(search)).collect();
        let mut uses = DiGraphMap::<RuleId, ()>::new();
        for (lemma, means) in theory.means_of() {
            let found = means.search.iter().flat_map(|&index| searched[index].iter().copied());
            for used in theory.named_by(means).chain(found) {
                uses.add_edge(lemma, used, ());
            }
        }
        let cycles = petgraph::algo::tarjan_scc(&uses).into_iter();
        let Some(mut cycle) =
            cycles.into_iter().find(|group| group.len() > 1 || uses.contains_edge(group[0], group[0]))
        else {
            return Ok(());
        };
        cycle.sort();
        let names: Vec<&str> = cycle.iter().map(|&lemma| self[lemma].name.as_str()).collect();
        let error =
            self[cycle[0]].place.error(format!("these lemmas rest on themselves: {}", names.join(", ")));
        Err(error.note(
            "a lemma uses itself at a smaller instance with `by induction`, and a search that proves it must do `without` it",
        ))
    }
}
