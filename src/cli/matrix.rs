//! `greff matrix`.

use super::arguments::{Jobs, seconds};
use super::output::{Status, say};
use super::typesetting::Typesetting;
use super::{Finished, json, load};
use crate::check::{CheckOptions, CheckVerdict, Column, Matrix, Report, Row};
use crate::export::{Document, aligned};
use crate::load::Calculus;
use crate::source::Diagnostic;
use indicatif::ProgressBar;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::time::Duration;

const LEGEND: &str = "passed N: the claim held of N cases, which is no proof. failed [K]: counterexample K.";

#[derive(clap::Args)]
pub struct Arguments {
    /// Each gives the rows that it declares, or else is a row; the first gives the columns
    #[arg(required = true)]
    calculus: Vec<String>,
    /// The matrix to compute [default: the first that is declared, or a column for each property]
    #[arg(long, value_name = "MATRIX")]
    name: Option<String>,
    /// Only this row; may be repeated
    #[arg(long, value_name = "NAME")]
    row: Vec<String>,
    /// Only this column; may be repeated
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    /// Every case follows from this and its number
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many cases to draw for each property that is not exhaustive [default: its own number]
    #[arg(long, value_name = "N")]
    cases: Option<NonZeroU64>,
    /// The longest that one property may take in one cell
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    time: Duration,
    #[command(flatten)]
    jobs: Jobs,
    /// Print one JSON object for each cell
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

/// The result of one column's properties on one row's rules.
struct Cell<'m> {
    row: &'m Row,
    column: &'m Column,
    calculus: &'m Calculus,
    /// Up to the first that fails.
    reports: Vec<Report>,
}

impl Cell<'_> {
    fn verdict(&self) -> CheckVerdict {
        let has = |verdict: &CheckVerdict| self.reports.iter().any(|report| report.verdict == *verdict);
        [CheckVerdict::Failed, CheckVerdict::Undecided].into_iter().find(has).unwrap_or(CheckVerdict::Passed)
    }

    fn expected(&self) -> CheckVerdict {
        let is_claimed = self.row.failures.contains(&self.column.name)
            || self.reports.iter().any(|report| report.expected == CheckVerdict::Failed);
        if is_claimed { CheckVerdict::Failed } else { CheckVerdict::Passed }
    }

    fn cases(&self) -> u64 {
        self.reports.iter().map(|report| report.cases).sum()
    }

    fn status(&self) -> Status {
        Status::of(self.verdict(), self.expected())
    }

    /// What stands under the table about it, unless it passed as expected.
    fn note(&self) -> Option<String> {
        let (row, column, verdict) = (&self.row.label, &self.column.label, self.verdict());
        let report = self.reports.iter().find(|report| report.verdict == verdict)?;
        let mut lines = vec![format!("{row}, {column}: {} {}", report.property, verdict.kind())];
        if self.expected() == CheckVerdict::Failed {
            lines[0] += if verdict == CheckVerdict::Failed {
                ", as expected"
            } else {
                ", but a failure was expected"
            };
        } else if verdict == CheckVerdict::Passed {
            return None;
        }
        lines.extend(report.doubts.iter().cloned());
        if let Some(found) = &report.counterexample {
            lines.push(found.to_string());
            lines.extend(found.reasons.first().map(|reason| format!("the claim {reason}")));
            lines.push(format!("replay: {}", report.replay()));
        }
        Some(lines.join("\n").replace('\n', "\n    "))
    }

    fn as_json(&self) -> Value {
        let reports: Vec<Value> =
            self.reports.iter().map(|report| json::report(self.calculus, report)).collect();
        json!({
            "row": self.row.name, "column": self.column.name, "verdict": self.verdict().kind(),
            "expected": self.expected().kind(), "cases": self.cases(), "reports": reports,
        })
    }
}

pub fn matrix(arguments: &Arguments) -> Finished {
    let first = load(&arguments.calculus[0])?;
    let matrix = selected(&first, arguments)?;
    let places: Vec<(&Row, &Column)> =
        matrix.rows.iter().flat_map(|row| matrix.columns.iter().map(move |column| (row, column))).collect();
    let pool = arguments.jobs.pool()?;
    let calculi = pool.install(|| load_all(&places))?;
    let bar = ProgressBar::new(places.len() as u64);
    let test = |&(row, column)| {
        let calculus = &calculi[&joined(row, column)];
        let reports = test(calculus, column, arguments).inspect(|_| bar.inc(1))?;
        Ok(Cell { row, column, calculus, reports })
    };
    let cells: Vec<Result<Cell, Diagnostic>> =
        pool.install(|| places.par_iter().with_max_len(1).map(test).collect());
    bar.finish_and_clear();
    let cells = cells.into_iter().collect::<Result<Vec<_>, _>>()?;
    if arguments.json {
        cells.iter().for_each(|cell| say(cell.as_json()));
    } else {
        show(&first, &matrix, &cells, &arguments.typesetting);
    }
    Ok(cells.iter().map(Cell::status).max().unwrap_or(Status::AsClaimed))
}

fn selected(first: &Calculus, arguments: &Arguments) -> Result<Matrix, Diagnostic> {
    let mut matrix = first.matrix(arguments.name.as_deref())?;
    for name in &arguments.calculus[1..] {
        matrix.rows.extend(load(name)?.matrix(arguments.name.as_deref())?.rows);
    }
    arguments.column.iter().try_for_each(|name| matrix.column(name).map(drop))?;
    if let Some(name) = arguments.row.iter().find(|&name| matrix.rows.iter().all(|row| row.name != *name)) {
        return Err(Diagnostic::new(format!("the matrix `{}` has no row `{name}`", matrix.name))
            .suggest(name, matrix.rows.iter().map(|row| row.name.as_str())));
    }
    matrix.rows.retain(|row| arguments.row.is_empty() || arguments.row.contains(&row.name));
    matrix.columns.retain(|column| arguments.column.is_empty() || arguments.column.contains(&column.name));
    if matrix.columns.is_empty() {
        return Err(Diagnostic::new(format!("{} has no properties to test", first.name())));
    }
    Ok(matrix)
}

/// The name of the rules of a cell.
fn joined(row: &Row, column: &Column) -> String {
    row.parts.iter().chain(&column.parts).map(|(name, _)| name.as_str()).collect::<Vec<_>>().join("+")
}

/// Loads the rules of every cell, so that bad input is reported before anything is tested.
fn load_all(places: &[(&Row, &Column)]) -> Result<BTreeMap<String, Calculus>, Diagnostic> {
    let distinct: BTreeMap<_, _> =
        places.iter().rev().map(|place| (joined(place.0, place.1), place)).collect();
    let load = |(name, (row, column)): (String, &(&Row, &Column))| {
        let place = column.parts.last().or(row.parts.last()).and_then(|(_, place)| place.clone());
        let calculus = load(&name).map_err(|error| place.into_iter().fold(error, Diagnostic::or_at))?;
        Ok((name, calculus))
    };
    let loaded: Vec<Result<_, Diagnostic>> = distinct.into_par_iter().map(load).collect();
    let calculi = loaded.into_iter().collect::<Result<BTreeMap<_, _>, _>>()?;
    for (row, column) in places {
        let calculus = &calculi[&joined(row, column)];
        let is_missing = |(name, _): &&(String, _)| calculus.properties().all(|(known, _)| known != name);
        if let Some((name, place)) = column.properties.iter().find(is_missing) {
            return Err(place.iter().cloned().fold(calculus.no_property(name), Diagnostic::or_at));
        }
    }
    Ok(calculi)
}

fn test(calculus: &Calculus, column: &Column, arguments: &Arguments) -> Result<Vec<Report>, Diagnostic> {
    let mut reports: Vec<Report> = Vec::new();
    for (name, _) in &column.properties {
        let subject = calculus.subject(name)?;
        let (_, property) = subject.parts();
        let options = CheckOptions {
            seed: arguments.seed,
            cases: Some(arguments.cases.map_or(property.cases, u64::from)),
            exhaustive: property.exhaustive,
            time: Some(arguments.time),
            jobs: 1,
            ..CheckOptions::default()
        };
        reports.push(calculus.check(name, &options)?);
        if reports.iter().any(|report| report.verdict == CheckVerdict::Failed) {
            break;
        }
    }
    Ok(reports)
}

fn show(notation: &Calculus, matrix: &Matrix, cells: &[Cell], typesetting: &Typesetting) {
    let labels = matrix.columns.iter().map(|column| column.label.clone());
    let (mut grid, mut notes) = (vec![[String::new()].into_iter().chain(labels).collect()], Vec::new());
    for row in cells.chunks(matrix.columns.len()) {
        let mut line = vec![row[0].row.label.clone()];
        for cell in row {
            let mut text = cell.verdict().kind().to_owned();
            if cell.verdict() == CheckVerdict::Passed {
                text += &format!(" {}", cell.cases());
            }
            if let Some(note) = cell.note() {
                notes.push(format!("[{}] {note}", notes.len() + 1));
                text += &format!(" [{}]", notes.len());
            }
            line.push(text);
        }
        grid.push(line);
    }
    if !typesetting.is_wanted() {
        say(format!("{}\n\n{}\n\n{LEGEND}", matrix.title, aligned(&grid).join("\n")));
        return notes.iter().for_each(|note| say(format!("\n{note}")));
    }
    let mut document = Document::new(notation, &matrix.title);
    document.grid(grid);
    document.note(LEGEND);
    notes.iter().for_each(|note| document.verbatim(note));
    typesetting.print(&document);
}
