//! `matrix` blocks: reads them, and finds the matrix that a name asks for.

use super::table::{Column, Matrix, Reference, Row};
use crate::check::property::Properties;
use crate::load::layout::{Heading, Region};
use crate::load::{Blocks, Calculus, Feature, files};
use crate::source::{Diagnostic, Sink};

/// An item `NAME "label"  KEYWORD text…`.
struct Line<'f> {
    name: Region<'f>,
    label: &'f str,
    annotations: Vec<(Region<'f>, Region<'f>)>,
}

impl<'f> Line<'f> {
    /// The first of `keywords` must be there.
    fn read(text: Region<'f>, keywords: [&'static str; 2]) -> Result<Line<'f>, Diagnostic> {
        let (head, annotations) = text.annotations(&keywords);
        let (name, rest) = head.first_word();
        let (label, rest) = rest.first_string().unwrap_or((name.text(), rest));
        let form =
            format!("expected a name, perhaps a label in double quotes, two spaces and `{}`", keywords[0]);
        let line = Line { name, label, annotations };
        if name.is_empty() || !rest.is_empty() || line.after(keywords[0]).all(Region::is_empty) {
            return Err(text.error(form));
        }
        Ok(line)
    }

    fn after(&self, keyword: &'static str) -> impl Iterator<Item = Region<'f>> {
        self.annotations.iter().filter(move |(word, _)| word.text() == keyword).map(|&(_, text)| text)
    }

    fn targets(&self, keyword: &'static str) -> Result<Vec<Reference>, Diagnostic> {
        let Some(target) = files::only(self.after(keyword))? else { return Ok(Vec::new()) };
        let names = files::names_of(target, keyword == "with")?;
        Ok(names.into_iter().map(|(name, place)| Reference { name, place: Some(place) }).collect())
    }
}

fn read_row(matrix: &Matrix, item: Region, text: Region) -> Result<Row, Diagnostic> {
    let line = Line::read(text, ["is", "fails"])?;
    let name = line.name.text().to_owned();
    if matrix.rows.iter().any(|row| row.name == name) {
        return Err(line.name.error(format!("this matrix has a row `{name}` already")));
    }
    let mut failures = Vec::new();
    for word in line.after("fails").flat_map(Region::words) {
        failures.push(word.locate(matrix.column(word.text()))?.name.clone());
    }
    let (label, origin) = (line.label.to_owned(), item.origin().cloned());
    Ok(Row { name, label, parts: line.targets("is")?, failures, origin })
}

fn read_column(matrix: &Matrix, text: Region) -> Result<Column, Diagnostic> {
    let line = Line::read(text, ["tests", "with"])?;
    let name = line.name.text().to_owned();
    if matrix.columns.iter().any(|column| column.name == name) {
        return Err(line.name.error(format!("this matrix has a column `{name}` already")));
    }
    let property = |word: Region| Reference { name: word.text().to_owned(), place: Some(word.place()) };
    let properties = line.after("tests").flat_map(Region::words).map(property).collect();
    Ok(Column { name, label: line.label.to_owned(), parts: line.targets("with")?, properties })
}

fn add_item(matrix: &mut Matrix, item: Region) -> Result<(), Diagnostic> {
    match item.keyword(&["row", "column"])? {
        ("row", text) => matrix.rows.push(read_row(matrix, item, text)?),
        (_, text) => matrix.columns.push(read_column(matrix, text)?),
    }
    Ok(())
}

/// The `matrix` blocks of a calculus.
pub struct Matrices(Vec<Matrix>);

impl Feature for Matrices {
    const KEYWORDS: &[&str] = &["matrix"];

    fn read(_: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Matrices {
        let mut matrices = Matrices(Vec::new());
        sink.each(&blocks.own, |block, sink| matrices.add(block.whole, sink));
        matrices
    }
}

impl Matrices {
    /// Blocks of one name add up.
    fn add(&mut self, block: Region, sink: &mut Sink) -> Result<(), Diagnostic> {
        let Heading { name, caption, rest } = Heading::named(block)?;
        let index = self.0.iter().position(|matrix| matrix.name == name.text()).unwrap_or_else(|| {
            let name = name.text().to_owned();
            self.0.push(Matrix { title: name.clone(), name, rows: Vec::new(), columns: Vec::new() });
            self.0.len() - 1
        });
        if !caption.is_empty() {
            self.0[index].title = caption.to_owned();
        }
        for item in rest.items() {
            if sink.recover(add_item(&mut self.0[index], item)).is_none() {
                sink.lose_name(item.first_word().1.first_word().0.text());
            }
        }
        Ok(())
    }
}

/// The matrix of `calculus` called `name`, or the first; if there is none, one with a column for each property.
/// Rows that were only imported do not count, and with no rows, the calculus is the one row.
pub fn matrix_of(calculus: &Calculus, name: Option<&str>) -> Result<Matrix, Diagnostic> {
    let Matrices(declared) = calculus.part();
    let mut matrix = match name {
        None => declared.first().cloned().unwrap_or_else(|| matrix_of_properties(calculus)),
        Some(name) => declared.iter().find(|matrix| matrix.name == name).cloned().ok_or_else(|| {
            Diagnostic::new(format!("{} has no matrix `{name}`", calculus.name))
                .suggest(name, declared.iter().map(|matrix| matrix.name.as_str()))
        })?,
    };
    let is_own = |file: &_| files::is_named(&calculus.loader.host, &calculus.name, file);
    matrix.rows.retain(|row| row.origin.as_ref().is_some_and(is_own));
    if matrix.rows.is_empty() {
        matrix.rows.push(Row {
            name: calculus.name.clone(),
            label: calculus.name.clone(),
            parts: vec![Reference::implied(&calculus.name)],
            failures: Vec::new(),
            origin: None,
        });
    }
    Ok(matrix)
}

fn matrix_of_properties(calculus: &Calculus) -> Matrix {
    let column = |name: &str| Column {
        name: name.to_owned(),
        label: name.to_owned(),
        parts: Vec::new(),
        properties: vec![Reference::implied(name)],
    };
    let columns = Properties::of(calculus).names().map(column).collect();
    Matrix { name: "properties".to_owned(), title: "Properties".to_owned(), rows: Vec::new(), columns }
}
