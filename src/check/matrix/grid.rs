//! Chooses the cells of a matrix, loads their rules, and tests them.

use super::blocks::matrix_of;
use super::cell::Cell;
use super::table::{Column, Matrix, Reference, Row};
use crate::check::cases::TheoremProver;
use crate::check::parallel;
use crate::check::property::{Properties, no_property};
use crate::check::run::{CheckOptions, CheckVerdict, Subject, check};
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::collections::BTreeMap;
use std::time::Duration;

/// Which cells to test, and how.
pub struct MatrixOptions {
    /// The matrix. The default is the first that is declared, or a column for each property.
    pub name: Option<String>,
    /// The names of the rows to keep; all if it is empty.
    pub rows: Vec<String>,
    /// The names of the columns to keep; all if it is empty.
    pub columns: Vec<String>,
    /// Every case follows from this and its number.
    pub seed: u64,
    /// How many cases to draw for each property that is not exhaustive. The default is its own number.
    pub cases: Option<u64>,
    /// The longest that one property may take in one cell.
    pub time: Duration,
    /// How many threads to use; zero means one for each core.
    pub jobs: usize,
}

/// Loads a calculus by its name.
pub type Load<'l> = dyn Fn(&str) -> Result<Calculus, Diagnostic> + Sync + 'l;

/// A matrix whose cells are ready to be tested.
pub struct Grid<'g> {
    /// The rows and columns that were asked for.
    pub matrix: Matrix,
    first: &'g Calculus,
    options: &'g MatrixOptions,
    /// The rules of the cells, by [`rules_name`].
    calculi: BTreeMap<String, Calculus>,
}

impl<'g> Grid<'g> {
    /// The matrix of `first`, and below it the rows of the calculi called `others`. The rules of every cell are
    /// loaded, so that bad input is reported before anything is tested.
    pub fn load(
        first: &'g Calculus,
        others: &[String],
        load: &Load,
        options: &'g MatrixOptions,
    ) -> Result<Grid<'g>, Diagnostic> {
        let mut matrix = matrix_of(first, options.name.as_deref())?;
        for name in others {
            matrix.rows.extend(matrix_of(&load(name)?, options.name.as_deref())?.rows);
        }
        keep_wanted(&mut matrix, options)?;
        if matrix.columns.is_empty() {
            return Err(Diagnostic::new(format!("{} has no properties to test", first.name())));
        }
        let mut grid = Grid { matrix, first, options, calculi: BTreeMap::new() };
        grid.calculi = grid.load_rules(load)?;
        grid.check_properties()?;
        Ok(grid)
    }

    /// How many cells it has.
    pub fn cell_count(&self) -> usize {
        self.matrix.rows.len() * self.matrix.columns.len()
    }

    /// The cells, row by row. Each is tested on one thread, and `progress` is called when it is done.
    pub fn test(
        &self,
        prover: &dyn TheoremProver,
        progress: &(dyn Fn() + Sync),
    ) -> Result<Vec<Cell<'_>>, Diagnostic> {
        let test = |&(row, column): &_| self.test_cell(row, column, prover).inspect(|_| progress());
        parallel::map(self.first.host(), &self.positions(), self.options.jobs, test).into_iter().collect()
    }

    fn positions(&self) -> Vec<(&Row, &Column)> {
        let Matrix { rows, columns, .. } = &self.matrix;
        rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))).collect()
    }

    fn load_rules(&self, load: &Load) -> Result<BTreeMap<String, Calculus>, Diagnostic> {
        // An error with no place of its own is shown at the last name of the first cell that needs the rules.
        let mut distinct = BTreeMap::new();
        for (row, column) in self.positions() {
            distinct.entry(rules_name(row, column)).or_insert(column.parts.last().or(row.parts.last()));
        }
        let load = |(name, part): &(String, Option<&Reference>)| match (load(name), part) {
            (Ok(calculus), _) => Ok((name.clone(), calculus)),
            (Err(error), Some(part)) => Err(part.locate(error)),
            (Err(error), None) => Err(error),
        };
        let distinct = Vec::from_iter(distinct);
        parallel::map(self.first.host(), &distinct, self.options.jobs, load).into_iter().collect()
    }

    /// Fails unless the rules of each cell have the properties of its column.
    fn check_properties(&self) -> Result<(), Diagnostic> {
        for (row, column) in self.positions() {
            let calculus = &self.calculi[&rules_name(row, column)];
            for property @ Reference { name, .. } in &column.properties {
                if Properties::of(calculus).names().all(|known| known != name) {
                    return Err(property.locate(no_property(calculus, name)));
                }
            }
        }
        Ok(())
    }

    fn test_cell<'m>(
        &'m self,
        row: &'m Row,
        column: &'m Column,
        prover: &dyn TheoremProver,
    ) -> Result<Cell<'m>, Diagnostic> {
        let calculus = &self.calculi[&rules_name(row, column)];
        let mut cell = Cell { row, column, calculus, reports: Vec::new() };
        for Reference { name, .. } in &column.properties {
            let subject = Subject::find(calculus, prover, name)?;
            let options = CheckOptions {
                seed: self.options.seed,
                cases: Some(self.options.cases.unwrap_or(subject.property().usual_cases())),
                exhaustive: subject.property().exhaustive,
                time: Some(self.options.time),
                jobs: 1,
                ..CheckOptions::default()
            };
            cell.reports.push(check(calculus, prover, name, &options, &|_, _| {})?);
            if cell.verdict() == CheckVerdict::Failed {
                break;
            }
        }
        Ok(cell)
    }
}

fn keep_wanted(matrix: &mut Matrix, options: &MatrixOptions) -> Result<(), Diagnostic> {
    for name in &options.columns {
        matrix.column(name)?;
    }
    if let Some(name) = options.rows.iter().find(|&name| matrix.rows.iter().all(|row| row.name != *name)) {
        return Err(Diagnostic::new(format!("the matrix `{}` has no row `{name}`", matrix.name))
            .suggest(name, matrix.rows.iter().map(|row| row.name.as_str())));
    }
    matrix.rows.retain(|row| options.rows.is_empty() || options.rows.contains(&row.name));
    matrix.columns.retain(|column| options.columns.is_empty() || options.columns.contains(&column.name));
    Ok(())
}

/// The name that the rules of a cell are loaded by.
fn rules_name(row: &Row, column: &Column) -> String {
    row.parts.iter().chain(&column.parts).map(|part| part.name.as_str()).collect::<Vec<_>>().join("+")
}
