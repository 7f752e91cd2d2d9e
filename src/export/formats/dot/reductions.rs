//! Reduction graphs.

use super::graph::{graph, label, quoted};
use crate::export::results::Reductions;
use std::fmt::Write;

/// Every state that a term can reach. Final states have two borders; unexplored ones are dashed.
pub fn reductions(title: &str, reductions: &Reductions) -> String {
    let mut body = String::new();
    for (index, state) in reductions.states.iter().enumerate() {
        let style = match &state.successors {
            None => ", style=dashed",
            Some(successors) if successors.is_empty() => ", peripheries=2",
            Some(_) => "",
        };
        let _ = writeln!(body, "  s{index} [label={}{style}];", label(&[&state.text]));
        for (rule, next) in state.successors.iter().flatten() {
            let _ = writeln!(body, "  s{index} -> s{next} [label={}];", quoted(&format!(" {rule}")));
        }
    }
    graph(title, "TB", &body)
}
