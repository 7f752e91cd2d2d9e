//! From the text of one rule to its patterns and subgoals.

use super::calculus::Calculus;
use super::lower::Lowering;
use super::rule_text::RuleText;
use crate::calculus::{Expr, RelationId, Rule};
use crate::notation::Start;
use crate::source::{Diagnostic, Place};
use crate::term::Symbol;

/// Parses and lowers a rule.
pub fn parse_rule(calculus: &Calculus, name: Symbol, text: &RuleText) -> Result<Rule, Diagnostic> {
    let premises =
        text.premises.map(|premises| calculus.parse_rule_text(premises, Start::Premises)).transpose()?;
    let premises = premises.map_or(Vec::new(), |mut all| std::mem::take(&mut all.kids));
    let conclusion = calculus.parse_rule_text(text.conclusion, Start::Premise)?;
    let rule = compile_rule(calculus, name, premises, conclusion, text.name.unwrap_or(text.anchor).place())?;
    Ok(Rule { has_bar: text.has_bar, ..rule })
}

/// Lowers a rule that has been parsed. Its modes are not yet checked.
pub fn compile_rule(
    calculus: &Calculus,
    name: Symbol,
    premises: Vec<Expr>,
    conclusion: Expr,
    place: Place,
) -> Result<Rule, Diagnostic> {
    let concluded = calculus.concluded(&conclusion);
    let (relation, args) = concluded.ok_or_else(|| {
        place
            .source
            .at(conclusion.span)
            .error("a rule concludes a judgment, or `call = result`, of a relation that has rules")
    })?;
    compile_for(calculus, relation, &args, name, premises, conclusion, place)
}

/// The same, for a rule of `relation` that concludes `args`.
pub fn compile_for(
    calculus: &Calculus,
    relation: RelationId,
    args: &[Expr],
    name: Symbol,
    premises: Vec<Expr>,
    conclusion: Expr,
    place: Place,
) -> Result<Rule, Diagnostic> {
    let mut lowering = Lowering::new(calculus, &place.source);
    let (head, goals) = lowering.rule(relation, args, &premises)?;
    let metas = lowering.metas;
    Ok(Rule {
        name,
        relation,
        premises,
        conclusion,
        has_bar: true,
        is_derived: false,
        place,
        metas,
        head,
        goals,
    })
}
