//! The blocks that hold or edit rules, each of which but an edit becomes a table.

use super::calculus::Calculus;
use super::draft::Draft;
use super::feature::Block;
use super::layout::{Heading, Region};
use super::rule_text::{RuleText, rule_texts};
use super::signature::Signature;
use super::traversal::{add_traversal, is_traversal};
use crate::calculus::Table;
use crate::source::{Diagnostic, Sink};
use crate::term::SortId;
use rustc_hash::FxHashSet;

/// Adds the tables and their rules to `calculus`. `sorts` and `signatures` are those of the blocks that declare
/// them, in order. Gives the names that `remove` took from among the `removable`.
pub fn read<'f>(
    calculus: &mut Calculus,
    blocks: &[Block<'f>],
    sorts: Vec<Vec<SortId>>,
    signatures: &[Option<Signature<'f>>],
    removable: &[&str],
    sink: &mut Sink,
) -> Vec<&'f str> {
    let (mut sorts, mut signatures, mut removed) = (sorts.into_iter(), signatures.iter(), Vec::new());
    let mut tables =
        Tables { calculus, draft: Draft::default(), names: FxHashSet::default(), traversals: Vec::new() };
    sink.each(blocks, |block, sink| {
        match block.keyword {
            "syntax" => {
                let sorts = sorts.next().unwrap_or_default();
                tables.add(block.whole, Table { sorts, ..Table::default() }, sink);
            }
            "judgment" | "function" => {
                let Some(Some(signature)) = signatures.next() else { return Ok(()) };
                let table = Table { relation: Some(signature.id), ..Table::default() };
                let index = tables.add(block.whole, table, sink);
                tables.fill(index, signature.body, sink);
            }
            "table" => tables.read_table(block.whole, sink)?,
            "override" => {
                let texts = tables.texts(block.body, sink);
                sink.each(texts, |text, _| tables.draft.replace(text));
            }
            "remove" => sink.each(block.body.words(), |name, _| match tables.draft.remove(name) {
                Err(_) if removable.contains(&name.text()) => {
                    removed.push(name.text());
                    Ok(())
                }
                result => result.map_err(|error| error.suggest(name.text(), removable.iter().copied())),
            }),
            _ => {}
        }
        Ok(())
    });
    let Tables { draft, traversals, .. } = tables;
    draft.compile(calculus, sink);
    sink.each(traversals, |(table, line), _| {
        let relation = calculus.tables[table].relation;
        add_traversal(&mut calculus.definition, relation, line)
    });
    removed
}

/// The tables so far.
struct Tables<'c, 'f> {
    calculus: &'c mut Calculus,
    draft: Draft<'f>,
    names: FxHashSet<String>,
    /// Each `otherwise into every part`, with the position of its table.
    traversals: Vec<(usize, Region<'f>)>,
}

impl<'f> Tables<'_, 'f> {
    /// `table NAME ["caption"] [before RULE]`, and its rules.
    fn read_table(&mut self, block: Region<'f>, sink: &mut Sink) -> Result<(), Diagnostic> {
        let rest = Heading::named(block).inspect_err(|_| block.lose_names(sink))?.rest;
        let (line, rules) = rest.first_line();
        let is_in_heading = line.span.start() < block.first_line().0.span.end();
        let index = self.add(block, Table::default(), sink);
        let Some(name) = line.after_words("before").filter(|_| is_in_heading) else {
            self.fill(index, rest, sink);
            return Ok(());
        };
        self.fill(index, rules, sink);
        self.draft.put_before(index, name)
    }

    /// Adds `table` under the heading of `block`, and gives its position.
    fn add(&mut self, block: Region, mut table: Table, sink: &mut Sink) -> usize {
        let (heading, syntax) = (Heading::of(block), &self.calculus.syntax);
        (table.name, table.caption) = (heading.name.text().to_owned(), heading.caption.to_owned());
        if table.name.is_empty() {
            // An unnamed `syntax` block is called after its first sort, which would not do as its heading.
            table.name =
                table.sorts.first().map_or("syntax".to_owned(), |&sort| syntax[sort].name.to_string());
            if table.caption.is_empty() {
                table.caption = "Syntax".to_owned();
            }
        } else if self.names.contains(&table.name) {
            sink.report(heading.name.error(format!("there is already a table `{}`", table.name)));
        }
        while !self.names.insert(table.name.clone()) {
            table.name.push('\'');
        }
        self.calculus.definition.tables.push(table);
        self.calculus.tables.len() - 1
    }

    fn fill(&mut self, index: usize, body: Region<'f>, sink: &mut Sink) {
        let mut texts = self.texts(body, sink);
        let lines = texts.extract_if(.., |text| is_traversal(text.anchor));
        self.traversals.extend(lines.map(|text| (index, text.anchor)));
        self.draft.add(index, &self.calculus.tables[index], texts, sink);
    }

    fn texts(&self, body: Region<'f>, sink: &mut Sink) -> Vec<RuleText<'f>> {
        let mut texts = Vec::new();
        sink.each(body.paragraphs(), |paragraph, sink| {
            texts.extend(rule_texts(self.calculus, paragraph).inspect_err(|_| paragraph.lose_names(sink))?);
            Ok(())
        });
        texts
    }
}
