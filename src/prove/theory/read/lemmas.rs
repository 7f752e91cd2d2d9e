//! The statements of `lemmas` blocks. Their proofs may name any lemma, so they are read later.

use crate::calculus::{RuleId, Table};
use crate::load::layout::{Heading, Region};
use crate::load::{Calculus, parse_rule, rule_texts};
use crate::source::{Diagnostic, Sink};
use crate::term::Symbol;

/// The unread text of a proof.
#[derive(Clone, Copy)]
pub struct Script<'f> {
    /// The lemma that it proves.
    pub lemma: RuleId,
    /// The text after `proof`.
    pub text: Region<'f>,
}

/// The unread text of further cases for a lemma, which may be an inferred one.
pub struct Continuation<'f> {
    name: Region<'f>,
    text: Region<'f>,
}

impl<'f> Continuation<'f> {
    /// Those cases, once all lemmas are stated.
    pub fn script(&self, calculus: &Calculus) -> Result<Script<'f>, Diagnostic> {
        Ok(Script { lemma: lemma_named(calculus, self.name)?, text: self.text })
    }
}

/// Adds the lemmas of a block as rules that belong to no relation, so that nothing runs them. A name alone
/// before `proof` adds cases to an earlier lemma.
pub fn state_lemmas<'f>(
    calculus: &mut Calculus,
    block: Region<'f>,
    sink: &mut Sink,
) -> (Vec<Script<'f>>, Vec<Continuation<'f>>) {
    let heading = Heading::of(block);
    let name = sink.recover(table_name(calculus, block));
    let (mut stated, mut continued) = (Vec::new(), Vec::new());
    let paragraphs = heading.rest.paragraphs();
    sink.each(&paragraphs, |&paragraph, sink| {
        let keyword = paragraph.lines().map(|line| line.first_word().0).find(|word| word.text() == "proof");
        let Some(keyword) = keyword else {
            lose_lemma(calculus, paragraph, sink);
            return Err(paragraph.error("a lemma needs a `proof`"));
        };
        let (statement, text) = paragraph.around(keyword);
        if statement.words().count() == 1 && statement.first_word().1.is_empty() {
            continued.push(Continuation { name: statement, text });
        } else {
            let lemma = state(calculus, paragraph, statement)
                .inspect_err(|_| lose_lemma(calculus, statement, sink))?;
            stated.push(Script { lemma, text });
        }
        Ok(())
    });
    if stated.len() + continued.len() < paragraphs.len() {
        sink.lose_name(heading.name.text());
    }
    if let Some(name) = name {
        let rules = stated.iter().map(|script| script.lemma).collect();
        let caption = heading.caption.to_owned();
        calculus.definition.tables.push(Table { name, caption, rules, ..Table::default() });
    }
    (stated, continued)
}

fn table_name(calculus: &Calculus, block: Region) -> Result<String, Diagnostic> {
    let name = Heading::named(block)?.name;
    if calculus.tables.iter().any(|table| table.name == name.text()) {
        return Err(name.error(format!("there is already a table `{}`", name.text())));
    }
    Ok(name.text().to_owned())
}

/// Adds the rule that `statement`, the start of `paragraph`, is.
fn state(calculus: &mut Calculus, paragraph: Region, statement: Region) -> Result<RuleId, Diagnostic> {
    let texts = rule_texts(calculus, statement)?;
    let ([text], Some(name)) = (&texts[..], texts.first().and_then(|text| text.name)) else {
        return Err(paragraph.error("expected one named rule before `proof`"));
    };
    if let Some(other) = calculus.rules.iter().find(|other| other.name.as_str() == name.text()) {
        return Err(name.error(format!("there is already a rule {}, at {}", name.text(), other.place)));
    }
    let rule = parse_rule(calculus, Symbol::new(name.text()), text)?;
    if !calculus[rule.relation].is_declarative() {
        return Err(text.conclusion.error("a lemma concludes a declarative judgment"));
    }
    let id = RuleId(calculus.rules.len() as u32);
    calculus.definition.rules.push(rule);
    Ok(id)
}

/// Tells `sink` that the lemma which `statement` names is missing. If that name is unclear, any word may be it.
fn lose_lemma(calculus: &Calculus, statement: Region, sink: &mut Sink) {
    let texts = rule_texts(calculus, statement).unwrap_or_default();
    let names: Vec<Region> = texts.iter().filter_map(|text| text.name).collect();
    if names.is_empty() {
        statement.lose_names(sink);
    }
    for name in names {
        sink.lose_name(name.text());
    }
}

fn lemma_named(calculus: &Calculus, name: Region) -> Result<RuleId, Diagnostic> {
    let id = name.locate(calculus.rule_named(name.text()))?;
    if calculus[calculus[id].relation].rules.contains(&id) {
        return Err(name.error(format!("{} is no lemma, so it has no proof to add to", name.text())));
    }
    Ok(id)
}
