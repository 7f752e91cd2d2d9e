//! Tables of rules: finds each rule's parts, applies `override` and `remove`, and compiles it.

use super::calculus::Calculus;
use super::layout::Region;
use super::lower::Lowering;
use super::slips;
use crate::calculus::{Expr, Kind, RelationId, Rule, RuleId, Syntax};
use crate::engine::{Asking, Planner};
use crate::notation::Start;
use crate::source::{Diagnostic, Place};
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashSet;

/// One block of a rule file, as it is typeset.
pub struct Table {
    /// Its name.
    pub name: String,
    /// Its caption; may be empty.
    pub caption: String,
    /// The sorts that it declares or extends.
    pub sorts: Vec<SortId>,
    /// The judgment or function that it declares.
    pub relation: Option<RelationId>,
    /// Its rules.
    pub rules: Vec<RuleId>,
}

/// A rule whose notation is not parsed yet.
pub(crate) struct RuleText<'f> {
    pub name: Option<Region<'f>>,
    /// Its bar, or all of a one-line rule.
    pub anchor: Region<'f>,
    pub premises: Option<Region<'f>>,
    pub conclusion: Region<'f>,
    pub has_bar: bool,
}

fn is_bar_char(c: char) -> bool {
    c == '-' || c == '─'
}

pub(crate) fn is_bar(line: Region) -> bool {
    let mut words = line.text().split_whitespace();
    words.next().is_some_and(|bar| bar.chars().all(is_bar_char) && bar.chars().count() >= 3)
        && words.count() <= 1
}

/// The rules of a block: each paragraph is one rule with a bar, or several on a line each.
pub(crate) fn rule_texts<'f>(syntax: &Syntax, body: Region<'f>) -> Result<Vec<RuleText<'f>>, Diagnostic> {
    let mut texts = Vec::new();
    for paragraph in body.paragraphs() {
        let mut bars = paragraph.lines().filter(|&line| is_bar(line));
        match (bars.next(), bars.next()) {
            (_, Some(second)) => return Err(second.error("a blank line must come between two rules")),
            (Some(bar), None) => {
                let (premises, conclusion) = paragraph.around(bar);
                let name = bar.after(bar.text().len() - bar.text().trim_start_matches(is_bar_char).len());
                let present = |region: Region<'f>| (!region.is_empty()).then_some(region);
                texts.push(RuleText {
                    name: present(name),
                    anchor: bar,
                    premises: present(premises),
                    conclusion,
                    has_bar: true,
                });
            }
            (None, None) => {
                texts.extend(paragraph.items().into_iter().map(|item| one_line_rule(syntax, item)))
            }
        }
    }
    Ok(texts)
}

/// The name with which `item` starts, if it is a one-line rule that has one.
pub(crate) fn rule_name<'f>(syntax: &Syntax, item: Region<'f>) -> Option<Region<'f>> {
    let (word, _) = item.first_word();
    let has_colon = item.text()[word.text().len()..]
        .strip_prefix(':')
        .is_some_and(|after| after.starts_with(char::is_whitespace));
    (has_colon && !word.is_empty() && syntax.metavariable(word.text()).is_none()).then_some(word)
}

/// `Name: conclusion  where premises`.
fn one_line_rule<'f>(syntax: &Syntax, item: Region<'f>) -> RuleText<'f> {
    named_rule(item, rule_name(syntax, item))
}

fn named_rule<'f>(item: Region<'f>, name: Option<Region<'f>>) -> RuleText<'f> {
    let rule = name.map_or(item, |name| item.around(name).1.after(1));
    let (conclusion, conditions) = rule.annotations(&["where"]);
    let premises = conditions.first().map(|&(keyword, _)| rule.around(keyword).1);
    RuleText { name, anchor: item, premises, conclusion, has_bar: false }
}

/// The rules of all tables in order, as edits leave them.
#[derive(Default)]
pub(crate) struct Draft<'f> {
    /// Each rule's name, table and text.
    rules: Vec<(Symbol, usize, RuleText<'f>)>,
    /// The same names.
    names: FxHashSet<Symbol>,
    removed: Vec<Symbol>,
}

impl<'f> Draft<'f> {
    /// Adds rules to the table at `index`; those without a name are numbered after the table.
    pub fn add(&mut self, index: usize, table: &Table, texts: Vec<RuleText<'f>>) -> Result<(), Diagnostic> {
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
                return Err(error.note("to replace it, put the new rule in an `override` block"));
            }
            self.rules.push((name, index, text));
        }
        Ok(())
    }

    fn position(&self, name: Region) -> Result<usize, Diagnostic> {
        self.rules.iter().position(|(known, ..)| known.as_str() == name.text()).ok_or_else(|| {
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

    pub fn compile(self, calculus: &mut Calculus) -> Result<(), Diagnostic> {
        let is_gone = |name: &&Symbol| !self.names.contains(*name);
        calculus.removed = self.removed.iter().filter(is_gone).cloned().collect();
        let mut written = Vec::new();
        for (name, table, text) in self.rules {
            let rule = calculus.parse_rule(name, &text)?;
            if let Some(declared) =
                calculus.tables[table].relation.filter(|&declared| declared != rule.relation)
            {
                let (declared, found) = (&calculus[declared].name, &calculus[rule.relation].name);
                return Err(text
                    .conclusion
                    .error(format!("this concludes `{found}`, but the rule belongs to `{declared}`")));
            }
            let id = calculus.add_rule(rule);
            calculus.tables[table].rules.push(id);
            written.push((id, text));
        }
        calculus.warnings.extend(slips::in_rules(calculus, &written));
        Ok(())
    }
}

impl Calculus {
    /// Like [`rule_texts`], with the names that only the grammar tells from notation.
    pub(crate) fn rule_texts<'f>(&self, body: Region<'f>) -> Result<Vec<RuleText<'f>>, Diagnostic> {
        let texts = rule_texts(&self.syntax, body)?.into_iter();
        Ok(texts.map(|text| self.with_odd_name(&text).unwrap_or(text)).collect())
    }

    /// What stands before a colon is a name too, such as `op1` or `->I`, if the rule can only be read so.
    fn with_odd_name<'f>(&self, text: &RuleText<'f>) -> Option<RuleText<'f>> {
        let (name, _) = text.conclusion.split_once(":").filter(|_| text.name.is_none() && !text.has_bar)?;
        let colon = &text.conclusion.text()[name.text().len()..];
        let is_plain = name.first_word().1.is_empty() && self.syntax.metavariable(name.text()).is_none();
        if name.words().count() != 1 || !(is_plain || colon.starts_with(": ") || colon.starts_with(":\n")) {
            return None;
        }
        // How far a reading gets, if it fails.
        let fault = |text: &RuleText| {
            let error = self.parse_rule_text(text.conclusion, Start::Premise).err()?;
            error.location().map(|(_, line, column)| (line, column))
        };
        let (unnamed, named) = (fault(text)?, named_rule(text.anchor, Some(name)));
        fault(&named).is_none_or(|reached| reached > unnamed).then_some(named)
    }

    /// Whether a later file took out the rule `name`, so that what is said of it lapses.
    pub(crate) fn is_removed(&self, name: Region) -> bool {
        self.removed.iter().any(|removed| removed.as_str() == name.text())
    }

    /// The words of `text`, without the names of removed rules.
    pub(crate) fn kept_words<'f>(&self, text: Region<'f>) -> Vec<Region<'f>> {
        text.words().filter(|&name| !self.is_removed(name)).collect()
    }

    pub(crate) fn add_rule(&mut self, rule: Rule) -> RuleId {
        let id = RuleId(self.rules.len() as u32);
        self.relations[rule.relation.0 as usize].rules.push(id);
        self.rules.push(rule);
        id
    }

    pub(crate) fn parse_rule(&self, name: Symbol, text: &RuleText) -> Result<Rule, Diagnostic> {
        let premises =
            text.premises.map(|premises| self.parse_rule_text(premises, Start::Premises)).transpose()?;
        let premises = premises.map_or(Vec::new(), |mut all| std::mem::take(&mut all.kids));
        let conclusion = self.parse_rule_text(text.conclusion, Start::Premise)?;
        let rule = self.compile_rule(name, premises, conclusion, text.name.unwrap_or(text.anchor).place())?;
        Ok(Rule { has_bar: text.has_bar, ..rule })
    }

    /// Checks the modes of a rule and plans it.
    pub(crate) fn compile_rule(
        &self,
        name: Symbol,
        premises: Vec<Expr>,
        conclusion: Expr,
        place: Place,
    ) -> Result<Rule, Diagnostic> {
        let concluded = self.concluded(&conclusion);
        let (relation, args) = concluded.ok_or_else(|| {
            place
                .source
                .at(conclusion.span)
                .error("a rule concludes a judgment, or `call = result`, of a relation that has rules")
        })?;
        self.compile_for(relation, &args, name, premises, conclusion, place)
    }

    pub(crate) fn compile_for(
        &self,
        relation: RelationId,
        args: &[Expr],
        name: Symbol,
        premises: Vec<Expr>,
        conclusion: Expr,
        place: Place,
    ) -> Result<Rule, Diagnostic> {
        let mut lowering = Lowering::new(self, &place.source);
        let (head, goals) = lowering.rule(relation, args, &premises)?;
        let mut plan = None;
        if !self[relation].is_declarative() {
            let [inputs, outputs] =
                [false, true].map(|outputs| self[relation].select(&head, outputs).collect::<Vec<_>>());
            let mut moded = Planner::new(&lowering.scope(), Asking::Never).rule(
                &inputs,
                &outputs,
                &goals,
                &place.source.at(conclusion.span),
            )?;
            let returned = |name: &Symbol| {
                self[relation].select(args, true).any(|output| self.mentions_freely(output, name))
            };
            moded.confined.retain(|&slot| {
                !outputs.is_empty() && !lowering.metas[slot as usize].name.as_ref().is_some_and(returned)
            });
            plan = Some(moded);
        }
        let metas = lowering.metas;
        Ok(Rule { name, relation, premises, conclusion, has_bar: true, place, metas, head, goals, plan })
    }

    /// Whether the metavariable `name` is written in `expr` outside a binder or substitution for it.
    fn mentions_freely(&self, expr: &Expr, name: &Symbol) -> bool {
        let is_name = |part: &Expr| matches!(&part.kind, Kind::Meta(found, _) if found == name);
        match expr.kind {
            Kind::Substitute(_) if is_name(&expr.kids[2]) => self.mentions_freely(&expr.kids[1], name),
            Kind::Form(form) => self.syntax[form].subterm_fields().any(|(index, field)| {
                !field.binders.iter().any(|&binder| is_name(&expr.kids[binder]))
                    && self.mentions_freely(&expr.kids[index], name)
            }),
            _ => is_name(expr) || expr.kids.iter().any(|kid| self.mentions_freely(kid, name)),
        }
    }
}
