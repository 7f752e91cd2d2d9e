//! The less precise versions of a program, as text. Versions count from 1.

use super::columns::aligned;
use crate::gradual::{Edge, Grain, Lattice, Survey};
use crate::run::Outcome;
use crate::source::counted;
use std::fmt::Write;

/// Outcomes and annotations are cut off after this many characters.
const WIDTH: usize = 60;

fn clipped(text: &str) -> String {
    text.char_indices().nth(WIDTH).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// How `version` ended.
pub(super) fn outcome(survey: &Survey, version: usize) -> String {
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
pub(super) fn cells(lattice: &Lattice, version: usize) -> Vec<String> {
    let loosened = (0..lattice.units.len()).map(|unit| lattice.versions[version][unit]);
    match lattice.grain {
        Grain::Module => loosened.map(|is| if is { "imprecise" } else { "precise" }.to_owned()).collect(),
        Grain::Annotation => vec![loosened.map(|is| if is { '?' } else { '.' }).collect()],
    }
}

/// `rows` with their columns aligned, each on its line.
fn grid(rows: &[Vec<String>]) -> String {
    aligned(rows).into_iter().map(|line| line + "\n").collect()
}

/// What each position of a row of `.` and `?` stands for.
pub(super) fn legend(lattice: &Lattice) -> String {
    let row = |(index, unit): (usize, &crate::gradual::Unit)| {
        let (line, column) = unit.place.line_and_column();
        let text = if unit.name.is_empty() { "(empty)".to_owned() } else { clipped(&unit.name) };
        vec![(index + 1).to_string(), format!("{line}:{column}"), text]
    };
    let heading = ["annotation", "place", "text"].map(str::to_owned).to_vec();
    grid(&[heading].into_iter().chain(lattice.units.iter().enumerate().map(row)).collect::<Vec<_>>())
}

/// How many versions, edges and violations there are.
pub(super) fn summary(lattice: &Lattice, survey: &Survey) -> String {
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
    text += &grid(&rows);
    for edge in &survey.edges {
        if let Some(finding) = edge.finding.as_ref().filter(|finding| finding.is_violation()) {
            let (from, to, reason) = (edge.from + 1, edge.to + 1, finding.reason());
            let _ = writeln!(text, "from {from} to {to}, the {} guarantee fails: {reason}", finding.kind());
        }
    }
    text + &summary(lattice, survey)
}
