//! The rows and columns of a matrix.

use crate::load::location::Location;
use crate::source::{Diagnostic, Place};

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
    pub parts: Vec<Reference>,
    /// The columns in which it is claimed to fail.
    pub failures: Vec<String>,
    /// The file that declares it, if one does.
    pub(super) origin: Option<Location>,
}

/// The properties that one column tests.
#[derive(Clone)]
pub struct Column {
    /// What `--column` calls it.
    pub name: String,
    /// What the table calls it.
    pub label: String,
    /// The names of the files that it adds to each row.
    pub parts: Vec<Reference>,
    /// The names of its properties.
    pub properties: Vec<Reference>,
}

/// The name of a file or property.
#[derive(Clone)]
pub struct Reference {
    /// The name.
    pub name: String,
    /// Where a block has it, if one does.
    pub place: Option<Place>,
}

impl Reference {
    /// One that no block has.
    pub(super) fn implied(name: &str) -> Reference {
        Reference { name: name.to_owned(), place: None }
    }

    /// `error`, shown here unless it has a place of its own.
    pub(super) fn locate(&self, error: Diagnostic) -> Diagnostic {
        match &self.place {
            Some(place) => error.or_at(place.clone()),
            None => error,
        }
    }
}

impl Matrix {
    /// The column called `name`.
    pub fn column(&self, name: &str) -> Result<&Column, Diagnostic> {
        self.columns.iter().find(|column| column.name == name).ok_or_else(|| {
            Diagnostic::new(format!("the matrix `{}` has no column `{name}`", self.name))
                .suggest(name, self.columns.iter().map(|column| column.name.as_str()))
        })
    }
}
