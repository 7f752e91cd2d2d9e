//! The less precise versions of a program, as a table or a Graphviz graph. Versions count from 1.

use super::dot::{graph, label, quoted};
use crate::engine::Outcome;
use crate::gradual::{Edge, Grain, Lattice, Survey};
use crate::source::counted;
use std::fmt::Write;

/// Outcomes and annotations are cut off after this many characters.
const WIDTH: usize = 60;

fn clipped(text: &str) -> String {
    text.char_indices().nth(WIDTH).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn outcome(survey: &Survey, version: usize) -> String {
    let at = |(line, column): (usize, usize)| format!("{line}:{column}");
    match (&survey.outcomes[version], &survey.faults[version]) {
        (_, Some(fault)) => {
            let cause =
                fault.operation.as_ref().map_or(String::new(), |name| format!(" on {}", clipped(name)));
            format!("error{cause}, from {}", at(fault.cast.line_and_column()))
        }
        (Outcome::Rejected(reason), _) => match reason.location() {
            Some((_, line, column)) => format!("rejected at {}", at((line, column))),
            None => "rejected".to_owned(),
        },
        (outcome, _) => clipped(&outcome.to_string()),
    }
}

/// One cell for each module, or one for all the annotations.
fn cells(lattice: &Lattice, version: usize) -> Vec<String> {
    let loosened = lattice.versions[version].iter();
    match lattice.grain {
        Grain::Module => loosened.map(|&is| if is { "imprecise" } else { "precise" }.to_owned()).collect(),
        Grain::Annotation => vec![loosened.map(|&is| if is { '?' } else { '.' }).collect()],
    }
}

fn aligned(rows: &[Vec<String>]) -> String {
    let columns = 0..rows.first().map_or(0, Vec::len);
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = columns.map(width).collect();
    let line = |row: &Vec<String>| {
        let padded =
            |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width - cell.chars().count());
        row.iter().zip(&widths).map(padded).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// What each position of a row of `.` and `?` stands for.
fn legend(lattice: &Lattice) -> String {
    let row = |(index, unit): (usize, &crate::gradual::Unit)| {
        let (line, column) = unit.place.line_and_column();
        let text = if unit.name.is_empty() { "(empty)".to_owned() } else { clipped(&unit.name) };
        vec![(index + 1).to_string(), format!("{line}:{column}"), text]
    };
    let heading = ["annotation", "place", "text"].map(str::to_owned).to_vec();
    aligned(&[heading].into_iter().chain(lattice.units.iter().enumerate().map(row)).collect::<Vec<_>>())
}

fn summary(lattice: &Lattice, survey: &Survey) -> String {
    let findings = || survey.edges.iter().filter_map(|edge| edge.finding.as_ref());
    let violations = findings().filter(|finding| finding.is_violation()).count();
    let versions =
        counted(lattice.versions.len(), if lattice.is_sample { "sampled version" } else { "version" });
    let verdict = match violations {
        0 => "no violation".to_owned(),
        count => counted(count, "violation"),
    };
    let text =
        format!("{versions}, {}: {verdict} of the gradual guarantees", counted(survey.edges.len(), "edge"));
    match findings().count() - violations {
        0 => text,
        undecided => format!("{text}; {undecided} undecided"),
    }
}

fn is_violated(edge: &Edge) -> bool {
    edge.finding.as_ref().is_some_and(|finding| finding.is_violation())
}

/// One row for each version, and then each violation.
pub fn table(lattice: &Lattice, survey: &Survey) -> String {
    let (mut text, names) = match lattice.grain {
        Grain::Module => (String::new(), lattice.units.iter().map(|unit| unit.name.clone()).collect()),
        Grain::Annotation => (legend(lattice) + "\n", vec!["annotations".to_owned()]),
    };
    let row = |first: String, middle: Vec<String>, last: String| [vec![first], middle, vec![last]].concat();
    let mut rows = vec![row("version".to_owned(), names, "outcome".to_owned())];
    for version in 0..lattice.versions.len() {
        let violates = survey.edges.iter().any(|edge| edge.to == version && is_violated(edge));
        let ending = outcome(survey, version) + if violates { "   VIOLATION" } else { "" };
        rows.push(row((version + 1).to_string(), cells(lattice, version), ending));
    }
    text += &aligned(&rows);
    for edge in &survey.edges {
        if let Some(finding) = edge.finding.as_ref().filter(|finding| finding.is_violation()) {
            let (from, to, reason) = (edge.from + 1, edge.to + 1, finding.reason());
            let _ = writeln!(text, "from {from} to {to}, the {} guarantee fails: {reason}", finding.kind());
        }
    }
    text + &summary(lattice, survey)
}

/// The Hasse diagram, with the least precise version on top. Violations are red.
pub fn dot(title: &str, lattice: &Lattice, survey: &Survey) -> String {
    let mut body = String::new();
    for (version, loosened) in lattice.versions.iter().enumerate() {
        let precise = lattice.units.iter().zip(loosened).filter(|(_, is_loose)| !**is_loose);
        let precise: Vec<&str> = precise.map(|(unit, _)| unit.name.as_str()).collect();
        let name = match lattice.grain {
            Grain::Module if precise.is_empty() => "nothing precise".to_owned(),
            Grain::Module => format!("precise {}", precise.join(", ")),
            Grain::Annotation => cells(lattice, version).concat(),
        };
        let text = label(&[&format!("{}: {name}", version + 1), &outcome(survey, version)]);
        let is_value = matches!(survey.outcomes[version], Outcome::Value(_));
        let style = if is_value { "" } else { ", style=filled, fillcolor=gray92" };
        let _ = writeln!(body, "  v{} [label={text}{style}];", version + 1);
    }
    for edge in &survey.edges {
        let style = match &edge.finding {
            None => String::new(),
            Some(finding) if finding.is_violation() => {
                format!(
                    " [color=red, fontcolor=red, penwidth=2, label={}]",
                    quoted(&format!(" {}", finding.kind()))
                )
            }
            Some(_) => " [style=dashed]".to_owned(),
        };
        let _ = writeln!(body, "  v{} -> v{}{style};", edge.from + 1, edge.to + 1);
    }
    if lattice.grain == Grain::Annotation {
        let _ = writeln!(
            body,
            "  legend [label={}, shape=note];",
            label(&legend(lattice).lines().collect::<Vec<_>>())
        );
    }
    graph(&format!("{title}: {}", summary(lattice, survey)), "BT", &body)
}
