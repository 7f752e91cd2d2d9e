//! The order of loading: sorts, then notations, then rules, then everything that names rules.

use super::declare::{declare_productions, declare_sorts, declare_symbols};
use super::layout::{File, Heading, Region};
use super::signature::declare_relation;
use super::table::{Draft, rule_texts};
use super::{Calculus, Table, lint, subsort};
use crate::notation::{SortKind, Syntax};
use crate::source::Diagnostic;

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

/// A block's keyword, its whole text, and its text after the keyword.
type Block<'f> = (&'static str, Region<'f>, Region<'f>);

fn of_kind<'a, 'f>(
    blocks: &'a [Block<'f>],
    kinds: &'a [&str],
) -> impl Iterator<Item = (Region<'f>, Region<'f>)> + 'a {
    blocks.iter().filter(|(kind, ..)| kinds.contains(kind)).map(|&(_, block, rest)| (block, rest))
}

pub fn load(name: &str, files: Vec<File>) -> Result<Calculus, Diagnostic> {
    load_with(name, files, &[])
}

/// `visiting` holds a property from elsewhere that is tested against these files, and its regressions.
pub fn load_with(name: &str, files: Vec<File>, visiting: &[Region]) -> Result<Calculus, Diagnostic> {
    let mut blocks: Vec<Block> = Vec::new();
    for block in files.iter().flat_map(File::blocks) {
        let (kind, rest) = block.keyword(&BLOCKS).map_err(|error| {
            error.note("a line that starts in the first column starts a block; indent the rest")
        })?;
        blocks.push((kind, block, rest));
    }

    let mut syntax = Syntax::default();
    let sorts_by_block = of_kind(&blocks, &["syntax"])
        .map(|(block, _)| declare_sorts(&mut syntax, block))
        .collect::<Result<Vec<_>, _>>()?;
    let mut declared_sorts = sorts_by_block
        .iter()
        .map(|items| items.iter().map(|item| item.sort).collect())
        .collect::<Vec<_>>()
        .into_iter();
    let sort_items: Vec<_> = sorts_by_block.into_iter().flatten().collect();
    for item in &sort_items {
        if syntax[item.sort].kind != SortKind::Subset {
            declare_productions(&mut syntax, item)?;
        }
    }
    let subsorts = subsort::collect(&syntax, &sort_items);
    subsort::mark_contexts(&mut syntax, &subsorts);
    of_kind(&blocks, &["symbols"]).try_for_each(|(_, body)| declare_symbols(&mut syntax, body))?;
    let mut relations = Vec::new();
    let signatures = of_kind(&blocks, &["judgment", "function"])
        .map(|(block, _)| declare_relation(&mut syntax, &mut relations, block))
        .collect::<Result<Vec<_>, _>>()?;
    lint::check_declarations(&syntax)?;

    let mut calculus = Calculus { relations, ..Calculus::new(name, syntax) };
    calculus.check_nestings()?;
    calculus.declare_tests(&subsorts);
    signatures.iter().try_for_each(|signature| calculus.complete_signature(signature))?;
    of_kind(&blocks, &["coinductive"]).try_for_each(|(_, text)| calculus.read_coinductive(text))?;
    calculus.compile_tests(&subsorts)?;

    let (mut draft, mut removed_properties) = (Draft::default(), Vec::new());
    let mut signatures = signatures.iter();
    let properties: Vec<&str> =
        of_kind(&blocks, &["property"]).map(|(block, _)| Heading::of(block).name.text()).collect();
    for &(kind, block, rest) in &blocks {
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
                rule_texts(&calculus.syntax, rest)?.into_iter().try_for_each(|text| draft.replace(text))?;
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
        let index = calculus.add_table(table, heading.name)?;
        if let Some(body) = body {
            draft.add(index, &calculus.tables[index], rule_texts(&calculus.syntax, body)?)?;
            before.map_or(Ok(()), |name| draft.put_before(index, name))?;
        }
    }
    draft.compile(&mut calculus)?;
    calculus.index_rules();
    calculus.check_coinduction()?;

    for &(kind, block, rest) in &blocks {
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
    let migrations = of_kind(&blocks, &["lattice"]).map(|(block, _)| calculus.read_migration(block));
    calculus.migrations = migrations.collect::<Result<_, _>>()?;
    let theory: Vec<Region> = of_kind(&blocks, &["lemmas", "theory"]).map(|(block, _)| block).collect();
    calculus.read_theory(&theory)?;
    let claims: Vec<Region> = of_kind(&blocks, &["property", "regression"]).map(|(block, _)| block).collect();
    calculus.read_properties(&claims, visiting, &removed_properties)?;
    Ok(calculus)
}

impl Calculus {
    /// An unnamed `syntax` block is called after its first sort, which would not do as its heading.
    fn add_table(&mut self, mut table: Table, name: Region) -> Result<usize, Diagnostic> {
        let taken = |name: &str| self.tables.iter().any(|other| other.name == name);
        if table.name.is_empty() {
            if table.caption.is_empty() {
                table.caption = "Syntax".to_owned();
            }
            table.name =
                table.sorts.first().map_or("syntax".to_owned(), |&sort| self.syntax[sort].name.to_string());
            while taken(&table.name) {
                table.name.push('\'');
            }
        } else if taken(&table.name) {
            return Err(name.error(format!("there is already a table `{}`", table.name)));
        }
        self.tables.push(table);
        Ok(self.tables.len() - 1)
    }
}
