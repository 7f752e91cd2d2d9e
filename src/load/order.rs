//! The order of loading: sorts, then notations, then rules, then everything that names rules.

use super::calculus::Calculus;
use super::declare::{SortItem, declare_productions, declare_sorts, declare_symbols};
use super::layout::{File, Heading, Region};
use super::signature::{Signature, declare_relation};
use super::table::{Draft, Table};
use super::{lint, slips, subsort};
use crate::calculus::{Relation, SortKind, Syntax};
use crate::host::Host;
use crate::source::Diagnostic;
use crate::term::SortId;
use rustc_hash::FxHashSet;
use std::sync::Arc;

const BLOCKS: [&str; 19] = [
    "import",
    "syntax",
    "symbols",
    "judgment",
    "function",
    "table",
    "override",
    "remove",
    "coinductive",
    "generation",
    "property",
    "regression",
    "matrix",
    "run",
    "blame",
    "lattice",
    "typeset",
    "lemmas",
    "theory",
];

/// An error names at most this many slips as its likely causes.
const MAX_CAUSES: usize = 3;

/// A block's keyword, its whole text, and its text after the keyword.
pub(crate) type Block<'f> = (&'static str, Region<'f>, Region<'f>);

pub(crate) fn of_kind<'a, 'f>(
    blocks: &'a [Block<'f>],
    kinds: &'a [&str],
) -> impl Iterator<Item = (Region<'f>, Region<'f>)> + 'a {
    blocks.iter().filter(|(kind, ..)| kinds.contains(kind)).map(|&(_, block, rest)| (block, rest))
}

pub fn load(host: &Arc<dyn Host>, name: &str, files: Vec<File>) -> Result<Calculus, Diagnostic> {
    load_with(host, name, files, &[])
}

/// `visiting` holds a property from elsewhere that is tested against these files, and its regressions.
pub fn load_with(
    host: &Arc<dyn Host>,
    name: &str,
    files: Vec<File>,
    visiting: &[Region],
) -> Result<Calculus, Diagnostic> {
    let mut blocks: Vec<Block> = Vec::new();
    for block in files.iter().flat_map(File::blocks) {
        let (kind, rest) = block.keyword(&BLOCKS).map_err(|error| {
            error.note("a line that starts in the first column starts a block; indent the rest")
        })?;
        blocks.push((kind, block, rest));
    }

    let mut syntax = Syntax::default();
    let declared = declare(&mut syntax, &blocks);
    // A slip in a notation mostly shows as an error somewhere else.
    let mut slips = slips::in_text(&syntax, &blocks);
    match declared.and_then(|declared| compile(host, name, syntax, declared, &blocks, visiting)) {
        Ok(mut calculus) => {
            slips.append(&mut calculus.warnings);
            Ok(Calculus { warnings: slips, ..calculus })
        }
        Err(error) => Err(slips.iter().take(MAX_CAUSES).fold(error, Diagnostic::following)),
    }
}

/// What declarations leave to be read once the grammar is known.
struct Declared<'f> {
    /// The sorts of each `syntax` block.
    sorts: Vec<Vec<SortId>>,
    subsorts: subsort::Alternatives<'f>,
    relations: Vec<Relation>,
    signatures: Vec<Signature<'f>>,
}

fn declare<'f>(syntax: &mut Syntax, blocks: &[Block<'f>]) -> Result<Declared<'f>, Diagnostic> {
    let sorts_by_block = of_kind(blocks, &["syntax"])
        .map(|(block, _)| declare_sorts(syntax, block))
        .collect::<Result<Vec<_>, _>>()?;
    let sorts = sorts_by_block.iter().map(|items| items.iter().map(|item| item.sort).collect()).collect();
    let sort_items: Vec<SortItem> = sorts_by_block.into_iter().flatten().collect();
    for item in &sort_items {
        if syntax[item.sort].kind != SortKind::Subset {
            declare_productions(syntax, item)?;
        }
    }
    let subsorts = subsort::collect(syntax, &sort_items);
    subsort::mark_contexts(syntax, &subsorts);
    of_kind(blocks, &["symbols"]).try_for_each(|(_, body)| declare_symbols(syntax, body))?;
    let mut relations = Vec::new();
    let signatures = of_kind(blocks, &["judgment", "function"])
        .map(|(block, _)| declare_relation(syntax, &mut relations, block))
        .collect::<Result<Vec<_>, _>>()?;
    lint::check_declarations(syntax)?;
    Ok(Declared { sorts, subsorts, relations, signatures })
}

fn compile(
    host: &Arc<dyn Host>,
    name: &str,
    syntax: Syntax,
    Declared { sorts, subsorts, relations, signatures }: Declared,
    blocks: &[Block],
    visiting: &[Region],
) -> Result<Calculus, Diagnostic> {
    let mut calculus = Calculus { relations, ..Calculus::new(host.clone(), name, syntax) };
    calculus.check_nestings()?;
    calculus.declare_tests(&subsorts);
    signatures.iter().try_for_each(|signature| calculus.complete_signature(signature))?;
    of_kind(blocks, &["coinductive"]).try_for_each(|(_, text)| calculus.read_coinductive(text))?;
    calculus.compile_tests(&subsorts)?;

    let (mut draft, mut removed_properties) = (Draft::default(), Vec::new());
    let (mut signatures, mut declared_sorts) = (signatures.iter(), sorts.into_iter());
    let mut table_names = FxHashSet::default();
    let properties: Vec<&str> =
        of_kind(blocks, &["property"]).map(|(block, _)| Heading::of(block).name.text()).collect();
    for &(kind, block, rest) in blocks {
        let heading = Heading::of(block);
        let mut table = Table {
            name: heading.name.text().to_owned(),
            caption: heading.caption.to_owned(),
            sorts: Vec::new(),
            relation: None,
            rules: Vec::new(),
        };
        let mut before = None;
        let body = match (kind, signatures.as_slice()) {
            ("syntax", _) => {
                table.sorts = declared_sorts.next().unwrap_or_default();
                None
            }
            ("judgment" | "function", [signature, ..]) => {
                signatures.next();
                table.relation = Some(signature.id);
                Some(signature.body)
            }
            ("table", _) => {
                let rest = Heading::named(block)?.rest;
                let (line, rules) = rest.first_line();
                let is_in_heading = line.span.start() < block.first_line().0.span.end();
                before = line.after_words("before").filter(|_| is_in_heading);
                Some(if before.is_some() { rules } else { rest })
            }
            ("override", _) => {
                calculus.rule_texts(rest)?.into_iter().try_for_each(|text| draft.replace(text))?;
                continue;
            }
            ("remove", _) => {
                for name in rest.words() {
                    match draft.remove(name) {
                        Err(_) if properties.contains(&name.text()) => removed_properties.push(name.text()),
                        removed => {
                            removed.map_err(|error| error.suggest(name.text(), properties.iter().copied()))?
                        }
                    }
                }
                continue;
            }
            _ => continue,
        };
        let index = calculus.add_table(table, heading.name, &mut table_names)?;
        if let Some(body) = body {
            draft.add(index, &calculus.tables[index], calculus.rule_texts(body)?)?;
            before.map_or(Ok(()), |name| draft.put_before(index, name))?;
        }
    }
    draft.compile(&mut calculus)?;
    calculus.index_rules();
    calculus.check_coinduction()?;
    calculus.warnings.extend(slips::hidden_clauses(&calculus));

    for &(kind, block, rest) in blocks {
        match kind {
            "typeset" => calculus.read_typesetting(rest)?,
            "matrix" => calculus.read_matrix(block)?,
            "generation" => calculus.read_hints(rest)?,
            "blame" => calculus.read_blame(rest)?,
            "run" => {
                let runner = calculus.read_runner(block)?;
                calculus.runners.retain(|earlier| earlier.sort() != runner.sort());
                calculus.runners.push(runner);
            }
            _ => {}
        }
    }
    let migrations = of_kind(blocks, &["lattice"]).map(|(block, _)| calculus.read_migration(block));
    calculus.migrations = migrations.collect::<Result<_, _>>()?;
    let theory: Vec<Region> = of_kind(blocks, &["lemmas", "theory"]).map(|(block, _)| block).collect();
    calculus.read_theory(&theory)?;
    let claims: Vec<Region> = of_kind(blocks, &["property", "regression"]).map(|(block, _)| block).collect();
    calculus.read_properties(&claims, visiting, &removed_properties)?;
    Ok(calculus)
}

impl Calculus {
    /// An unnamed `syntax` block is called after its first sort, which would not do as its heading.
    fn add_table(
        &mut self,
        mut table: Table,
        name: Region,
        taken: &mut FxHashSet<String>,
    ) -> Result<usize, Diagnostic> {
        if table.name.is_empty() {
            if table.caption.is_empty() {
                table.caption = "Syntax".to_owned();
            }
            table.name =
                table.sorts.first().map_or("syntax".to_owned(), |&sort| self.syntax[sort].name.to_string());
            while taken.contains(&table.name) {
                table.name.push('\'');
            }
        } else if taken.contains(&table.name) {
            return Err(name.error(format!("there is already a table `{}`", table.name)));
        }
        taken.insert(table.name.clone());
        self.tables.push(table);
        Ok(self.tables.len() - 1)
    }
}
