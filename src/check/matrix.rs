//! `matrix` blocks: variants of a calculus against properties.

mod cell;
mod grid;

pub use cell::Cell;
pub use grid::{Grid, MatrixOptions};

use crate::load::layout::{Heading, Region};
use crate::load::location::Location;
use crate::load::{Blocks, Calculus, Feature, files};
use crate::source::{Diagnostic, Place, Sink};

/// Rows of rules against columns of properties.
#[derive(Clone)]
pub struct Matrix {
    /// Its name.
    pub name: String,
    /// Its caption, or else its name.
    pub title: String,
    /// Its rows, in order.
    pub rows: Vec<Row>,
    /// Its columns, in order.
    pub columns: Vec<Column>,
}

/// The rules that one row tests.
#[derive(Clone)]
pub struct Row {
    /// What `--row` calls it.
    pub name: String,
    /// What the table calls it.
    pub label: String,
    /// The names that its files are loaded by.
    pub parts: Vec<Part>,
    /// The columns in which it is claimed to fail.
    pub failures: Vec<String>,
    origin: Option<Location>,
}

/// The properties that one column tests.
#[derive(Clone)]
pub struct Column {
    /// What `--column` calls it.
    pub name: String,
    /// What the table calls it.
    pub label: String,
    /// The names of the files that it adds to each row.
    pub parts: Vec<Part>,
    /// The names of its properties.
    pub properties: Vec<Part>,
}

/// A name, with where a block has it.
pub type Part = (String, Option<Place>);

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

    fn targets(&self, keyword: &'static str) -> Result<Vec<Part>, Diagnostic> {
        let Some(target) = files::only(self.after(keyword))? else { return Ok(Vec::new()) };
        let names = files::names_of(target, keyword == "with")?;
        Ok(names.into_iter().map(|(name, place)| (name, Some(place))).collect())
    }
}

impl Matrix {
    fn add(&mut self, item: Region) -> Result<(), Diagnostic> {
        let (keyword, text) = item.keyword(&["row", "column"])?;
        let line = Line::read(text, if keyword == "row" { ["is", "fails"] } else { ["tests", "with"] })?;
        let (name, label) = (line.name.text().to_owned(), line.label.to_owned());
        let is_taken = match keyword {
            "row" => self.rows.iter().any(|row| row.name == name),
            _ => self.columns.iter().any(|column| column.name == name),
        };
        if is_taken {
            return Err(line.name.error(format!("this matrix has a {keyword} `{name}` already")));
        }
        if keyword == "column" {
            let properties = line.after("tests").flat_map(Region::words);
            let properties = properties.map(|word| (word.text().to_owned(), Some(word.place()))).collect();
            self.columns.push(Column { name, label, parts: line.targets("with")?, properties });
            return Ok(());
        }
        let failure = |word: Region| word.locate(self.column(word.text())).map(|column| column.name.clone());
        let failures = line.after("fails").flat_map(Region::words).map(failure).collect::<Result<_, _>>()?;
        self.rows.push(Row {
            name,
            label,
            parts: line.targets("is")?,
            failures,
            origin: item.origin().cloned(),
        });
        Ok(())
    }

    /// The column called `name`.
    pub fn column(&self, name: &str) -> Result<&Column, Diagnostic> {
        self.columns.iter().find(|column| column.name == name).ok_or_else(|| {
            Diagnostic::new(format!("the matrix `{}` has no column `{name}`", self.name))
                .suggest(name, self.columns.iter().map(|column| column.name.as_str()))
        })
    }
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
            if sink.recover(self.0[index].add(item)).is_none() {
                sink.lose_name(item.first_word().1.first_word().0.text());
            }
        }
        Ok(())
    }
}

impl Calculus {
    /// The matrix called `name`, or the first; if there is none, one with a column for each property.
    /// Rows that were only imported do not count, and with no rows, this calculus is the one row.
    pub(crate) fn matrix(&self, name: Option<&str>) -> Result<Matrix, Diagnostic> {
        let declared =
            self.part::<Matrices>().0.iter().find(|matrix| name.is_none_or(|name| matrix.name == name));
        let mut matrix = match (declared, name) {
            (Some(matrix), _) => matrix.clone(),
            (None, None) => self.matrix_of_properties(),
            (None, Some(name)) => {
                return Err(Diagnostic::new(format!("{} has no matrix `{name}`", self.name))
                    .suggest(name, self.part::<Matrices>().0.iter().map(|matrix| matrix.name.as_str())));
            }
        };
        matrix.rows.retain(|row| {
            row.origin.as_ref().is_some_and(|file| files::is_named(&self.loader.host, &self.name, file))
        });
        if matrix.rows.is_empty() {
            let (name, label, parts) =
                (self.name.clone(), self.name.clone(), vec![(self.name.clone(), None)]);
            matrix.rows.push(Row { name, label, parts, failures: Vec::new(), origin: None });
        }
        Ok(matrix)
    }

    fn matrix_of_properties(&self) -> Matrix {
        let column = |(name, _): (&str, _)| Column {
            name: name.to_owned(),
            label: name.to_owned(),
            parts: Vec::new(),
            properties: vec![(name.to_owned(), None)],
        };
        let columns = self.properties().map(column).collect();
        Matrix { name: "properties".to_owned(), title: "Properties".to_owned(), rows: Vec::new(), columns }
    }
}
