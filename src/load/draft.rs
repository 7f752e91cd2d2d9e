//! The rules of all tables in order, as `before`, `override` and `remove` leave them.

use super::calculus::Calculus;
use super::layout::Region;
use super::rule::parse_rule;
use super::rule_text::RuleText;
use super::slips;
use crate::calculus::{Rule, Table};
use crate::source::{Diagnostic, Sink};
use crate::term::Symbol;
use rustc_hash::FxHashSet;

/// Rules that are not parsed yet.
#[derive(Default)]
pub struct Draft<'f> {
    /// Each rule's name, table and text.
    rules: Vec<(Symbol, usize, RuleText<'f>)>,
    /// The same names.
    names: FxHashSet<Symbol>,
    removed: Vec<Symbol>,
}

impl<'f> Draft<'f> {
    /// Adds rules to the table at `index`; those without a name are numbered after the table.
    pub fn add(&mut self, index: usize, table: &Table, texts: Vec<RuleText<'f>>, sink: &mut Sink) {
        for (number, text) in texts.into_iter().enumerate() {
            let name = text.name.map_or_else(
                || Symbol::new(&format!("{}-{}", table.name, number + 1)),
                |name| Symbol::new(name.text()),
            );
            if !self.names.insert(name.clone())
                && let Some((_, _, other)) = self.rules.iter().find(|(known, ..)| *known == name)
            {
                let error = text
                    .name
                    .unwrap_or(text.anchor)
                    .error(format!("there is already a rule {name}, at {}", other.anchor.place()));
                sink.report(error.note("to replace it, put the new rule in an `override` block"));
                continue;
            }
            self.rules.push((name, index, text));
        }
    }

    fn position(&self, name: Region) -> Result<usize, Diagnostic> {
        let hyphenated =
            || self.rules.iter().position(|(known, ..)| known.as_str().replace(' ', "-") == name.text());
        self.rules
            .iter()
            .position(|(known, ..)| known.as_str() == name.text())
            .or_else(hyphenated)
            .ok_or_else(|| {
                let error = name.error(format!("no rule {} comes before this", name.text()));
                error.suggest(name.text(), self.rules.iter().map(|(known, ..)| known.as_str()))
            })
    }

    /// Moves the rules of the table at `index`, which were added last, in front of the rule `name`.
    pub fn put_before(&mut self, index: usize, name: Region) -> Result<(), Diagnostic> {
        let count = self.rules.iter().filter(|(_, table, _)| *table == index).count();
        let position = self.position(name)?;
        if self.rules[position].1 == index {
            return Err(name.error("`before` names a rule of an earlier table"));
        }
        self.rules[position..].rotate_right(count);
        Ok(())
    }

    pub fn replace(&mut self, text: RuleText<'f>) -> Result<(), Diagnostic> {
        let index =
            self.position(text.name.ok_or_else(|| {
                text.anchor.error("an override needs the name of the rule that it replaces")
            })?)?;
        self.rules[index].2 = text;
        Ok(())
    }

    /// Takes out the rule `name`.
    pub fn remove(&mut self, name: Region) -> Result<(), Diagnostic> {
        let (name, ..) = self.rules.remove(self.position(name)?);
        self.names.remove(&name);
        self.removed.push(name);
        Ok(())
    }

    /// Adds each rule that has no error to `calculus`.
    pub fn compile(self, calculus: &mut Calculus, sink: &mut Sink) {
        let is_gone = |name: &Symbol| !self.names.contains(name);
        calculus.definition.removed = self.removed.into_iter().filter(is_gone).collect();
        let mut written = Vec::new();
        sink.each(self.rules, |(name, table, text), sink| {
            let Some(rule) = sink.recover(rule_of_table(calculus, &name, table, &text)) else {
                sink.lose_name(name.as_str());
                return Ok(());
            };
            let id = calculus.definition.add_rule(rule);
            calculus.definition.tables[table].rules.push(id);
            written.push((id, text));
            Ok(())
        });
        if sink.error_count() == 0 {
            sink.extend(slips::in_rules(calculus, &written));
        }
    }
}

fn rule_of_table(
    calculus: &Calculus,
    name: &Symbol,
    table: usize,
    text: &RuleText,
) -> Result<Rule, Diagnostic> {
    let rule = parse_rule(calculus, name.clone(), text)?;
    if let Some(declared) = calculus.tables[table].relation.filter(|&declared| declared != rule.relation) {
        let (declared, found) = (&calculus[declared].name, &calculus[rule.relation].name);
        return Err(text
            .conclusion
            .error(format!("this concludes `{found}`, but the rule belongs to `{declared}`")));
    }
    Ok(rule)
}
