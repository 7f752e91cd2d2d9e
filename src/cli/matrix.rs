//! `greff matrix`.

use super::arguments::{Jobs, seconds};
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::Typesetting;
use super::{Finished, json};
use crate::check::CheckVerdict;
use crate::check::matrix::{Cell, Grid, Matrix, MatrixOptions};
use crate::export::{Document, aligned};
use crate::load::Calculus;
use crate::prove::BuiltInProver;
use indicatif::ProgressBar;
use serde_json::{Value, json};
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
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

impl Arguments {
    fn options(&self) -> MatrixOptions {
        MatrixOptions {
            name: self.name.clone(),
            rows: self.row.clone(),
            columns: self.column.clone(),
            seed: self.seed,
            cases: self.cases.map(u64::from),
            time: self.time,
            jobs: self.jobs.count(),
        }
    }
}

pub fn matrix(console: &Console, arguments: &Arguments) -> Finished {
    let (first, options) = (console.load(&arguments.calculus[0])?, arguments.options());
    let grid = Grid::load(&first, &arguments.calculus[1..], &|name| console.load(name), &options)?;
    let bar = ProgressBar::new(grid.cell_count() as u64);
    let cells = grid.test(&BuiltInProver, &|| bar.inc(1));
    bar.finish_and_clear();
    let cells = cells?;
    if arguments.json {
        for cell in &cells {
            say(json_line(cell));
        }
    } else {
        show(&first, &grid.matrix, &cells, &arguments.typesetting);
    }
    let statuses = cells.iter().map(|cell| Status::of(cell.verdict(), cell.expected()));
    Ok(statuses.max().unwrap_or(Status::AsClaimed))
}

fn json_line(cell: &Cell) -> Value {
    let reports: Vec<Value> = cell.reports.iter().map(|report| json::report(cell.calculus, report)).collect();
    json!({
        "row": cell.row.name, "column": cell.column.name, "verdict": cell.verdict().kind(),
        "expected": cell.expected().kind(), "cases": cell.cases(), "reports": reports,
    })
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
    if typesetting.is_wanted() {
        let mut document = Document::new(notation, &matrix.title);
        document.grid(grid);
        document.note(LEGEND);
        for note in &notes {
            document.verbatim(note);
        }
        typesetting.print(&document);
    } else {
        say(format!("{}\n\n{}\n\n{LEGEND}", matrix.title, aligned(&grid).join("\n")));
        for note in &notes {
            say(format!("\n{note}"));
        }
    }
}
