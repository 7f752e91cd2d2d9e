//! Mutants: a calculus with one rule broken in one small way.

use super::changes::{Change, changes};
use super::options::MutationOptions;
use crate::calculus::{Expr, Kind, Rule, RuleId};
use crate::check::cases::TheoremProver;
use crate::engine::plan_rule;
use crate::load::layout::File;
use crate::load::{Calculus, compile_rule, files};
use crate::notation::show;
use crate::source::{Diagnostic, Source};

/// One way to break one rule.
pub struct Mutant {
    /// The rule.
    pub rule: RuleId,
    /// What is changed, in words.
    pub description: String,
    /// The block of a rule file that makes the change.
    pub edit: String,
}

impl Mutant {
    /// `calculus` with this change.
    pub(super) fn load(&self, calculus: &Calculus) -> Result<Calculus, Diagnostic> {
        let mut files = files::gather(&calculus.loader.host, calculus.name())?;
        files.push(File::new(Source::new("<mutant>", &self.edit)));
        calculus.loader.load_files(calculus.name(), &files)
    }
}

/// The mutants that `options` asks for, in the order of the tables.
pub fn mutants(
    calculus: &Calculus,
    prover: &dyn TheoremProver,
    options: &MutationOptions,
) -> Result<Vec<Mutant>, Diagnostic> {
    let mut wanted = Vec::new();
    for name in &options.rules {
        match calculus.tables.iter().find(|table| table.name == *name) {
            Some(table) => wanted.extend(&table.rules),
            None => wanted.push(calculus.rule_named(name)?),
        }
    }
    let is_wanted = |id: &RuleId| options.rules.is_empty() || wanted.contains(id);
    let rules = calculus.rule_ids().filter(is_wanted).filter(|&id| is_mutable(calculus, id));
    let all = rules.flat_map(|id| mutants_of(calculus, prover, id));
    let (shard, shards) = options.shard;
    Ok(all.zip(0..).filter(|(_, index)| index % shards == shard - 1).map(|(mutant, _)| mutant).collect())
}

/// Whether the rule is part of the calculus itself, rather than of its properties or lemmas.
fn is_mutable(calculus: &Calculus, id: RuleId) -> bool {
    let rule = &calculus[id];
    let relation = &calculus[rule.relation];
    let has_effect = !rule.is_derived && !rule.is_failing();
    has_effect
        && relation.form.is_some()
        && relation.rules.contains(&id)
        && !rule.place.source.name().ends_with(".props")
}

/// The deletion of the rule, and each distinct change after which it still passes the checks of loading.
fn mutants_of(calculus: &Calculus, prover: &dyn TheoremProver, id: RuleId) -> Vec<Mutant> {
    let rule = &calculus[id];
    let edit = format!("remove {}\n", rule.name);
    let mut mutants = vec![Mutant { rule: id, description: "delete the rule".to_owned(), edit }];
    let original = override_block(calculus, rule, &rule.premises, &rule.conclusion);
    let right_side = prover.right_side(calculus, rule.relation);
    for Change { description, premises, conclusion } in changes(calculus, rule, right_side) {
        let edit = override_block(calculus, rule, &premises, &conclusion);
        let is_new = edit != original && mutants.iter().all(|known| known.edit != edit);
        let lowered = || compile_rule(calculus, rule.name.clone(), premises, conclusion, rule.place.clone());
        if is_new && lowered().is_ok_and(|rule| plan_rule(calculus, &rule).is_ok()) {
            mutants.push(Mutant { rule: id, description, edit });
        }
    }
    mutants
}

fn override_block(calculus: &Calculus, rule: &Rule, premises: &[Expr], conclusion: &Expr) -> String {
    let line = |premise: &Expr| match premise.kind {
        // Unless it is closed, a `for all` could take in the next line.
        Kind::ForAll { .. } | Kind::Quantified => format!("  ({})\n", show(&calculus.syntax, premise)),
        _ => format!("  {}\n", show(&calculus.syntax, premise)),
    };
    let lines: String = premises.iter().map(line).collect();
    format!("override\n{lines}  --- {}\n  {}\n", rule.name, show(&calculus.syntax, conclusion))
}
