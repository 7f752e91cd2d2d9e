//! The rules that items name, and the conditions that they put on them.

use crate::calculus::{Definition, Expr, RuleId};
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::notation::Start;
use crate::source::Diagnostic;

/// The axiom or lemma called `name`.
pub fn declarative_rule(calculus: &Definition, name: Region) -> Result<RuleId, Diagnostic> {
    let rule = name.locate(calculus.rule_named(name.text()))?;
    if calculus[calculus[rule].relation].is_declarative() {
        return Ok(rule);
    }
    Err(name.error(format!(
        "{} is a rule that runs; only rules of declarative judgments are searched",
        name.text()
    )))
}

/// The axiom or lemma called `name`, or else those of the table of that name.
pub fn rules_named(calculus: &Definition, name: &str) -> Result<Vec<RuleId>, Diagnostic> {
    let table = calculus.tables.iter().find(|table| table.name == name);
    let mut rules = match (calculus.rule_named(name), table) {
        (Err(_), Some(table)) => table.rules.clone(),
        (rule, _) => vec![rule?],
    };
    rules.retain(|&rule| calculus[calculus[rule].relation].is_declarative());
    if rules.is_empty() {
        return Err(Diagnostic::new(format!("`{name}` is no axiom or lemma, and no table of them")));
    }
    Ok(rules)
}

/// The text of an item before `when`, and the premises after it.
pub fn split_when<'f>(calculus: &Calculus, text: Region<'f>) -> Result<(Region<'f>, Vec<Expr>), Diagnostic> {
    let (names, conditions) = text.annotations(&["when"]);
    let premises =
        conditions.iter().map(|&(_, premises)| calculus.parse_rule_text(premises, Start::Premises));
    Ok((names, premises.collect::<Result<_, _>>()?))
}
