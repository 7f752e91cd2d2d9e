//! The less precise versions of a program.

use super::graph::{graph, label, quoted};
use crate::export::lattice::{cells, legend, outcome, summary};
use crate::gradual::{Grain, Lattice, Survey};
use crate::run::Outcome;
use std::fmt::Write;

/// The Hasse diagram, with the least precise version on top. Violations are red.
pub fn diagram(title: &str, lattice: &Lattice, survey: &Survey) -> String {
    let mut body = String::new();
    for (version, loosened) in lattice.versions.iter().enumerate() {
        let precise: Vec<&str> = loosened.zeroes().map(|unit| lattice.units[unit].name.as_str()).collect();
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
