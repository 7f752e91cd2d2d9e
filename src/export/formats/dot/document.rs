//! Derivations, chains, traces and counterexamples as one graph.

use super::graph::{graph, label, quoted};
use crate::export::columns::aligned;
use crate::export::results::{Document, Item, Line};
use crate::load::Calculus;
use crate::notation::show;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// `document` as one graph, with a cluster for each heading. An arrow leads from a premise to its
/// conclusion.
pub fn document(document: &Document) -> String {
    let (syntax, mut body, mut in_cluster) = (&document.calculus.syntax, String::new(), false);
    for (item, content) in document.items.iter().enumerate() {
        match content {
            Item::Heading(text) => {
                if in_cluster {
                    body += "  }\n";
                }
                in_cluster = true;
                let _ = writeln!(body, "  subgraph cluster_{item} {{\n  label={}; color=gray;", quoted(text));
            }
            Item::Note(text) | Item::Verbatim(text) => {
                let lines: Vec<&str> = text.lines().collect();
                let _ = writeln!(body, "  n{item} [label={}, shape=note];", label(&lines));
            }
            Item::Grid(rows) => {
                let lines = aligned(rows);
                let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
                let _ = writeln!(body, "  n{item} [label={}, shape=note];", label(&lines));
            }
            Item::Terms(terms) => {
                for (index, (name, term)) in terms.iter().enumerate() {
                    let _ =
                        writeln!(body, "  n{item}_{index} [label={}];", label(&[name, &show(syntax, term)]));
                }
            }
            Item::Derivation(proof) => {
                for (index, step) in proof.steps.iter().enumerate() {
                    let text = label(&[&format!("[{}]", step.label), &show(syntax, &step.conclusion)]);
                    let _ = writeln!(body, "  n{item}_{index} [label={text}, ordering=in];");
                    for premise in &step.premises {
                        let _ = writeln!(body, "  n{item}_{premise} -> n{item}_{index};");
                    }
                }
            }
            Item::Chain(lines) | Item::Trace(lines) => path(document.calculus, item, lines, &mut body),
        }
    }
    if in_cluster {
        body += "  }\n";
    }
    // Conclusions are wide, so premises are better stacked than put side by side.
    let has_derivation = document.items.iter().any(|item| matches!(item, Item::Derivation(_)));
    graph(&document.title, if has_derivation { "RL" } else { "TB" }, &body)
}

/// A term that comes again is the same node, so a loop shows as one.
fn path(calculus: &Calculus, item: usize, lines: &[Line], body: &mut String) {
    let (mut nodes, mut edges, mut before) = (FxHashMap::default(), FxHashSet::default(), None);
    for (index, line) in lines.iter().enumerate() {
        let text =
            line.parts.iter().map(|part| show(&calculus.syntax, part)).collect::<Vec<_>>().join("  ;  ");
        // Abridged terms can look alike and differ.
        let identity = (text.clone(), text.contains('…').then_some(index));
        let node = *nodes.entry(identity).or_insert_with(|| {
            let _ = writeln!(body, "  n{item}_{index} [label={}];", label(&[&text]));
            index
        });
        if let Some(before) = before.replace(node)
            && edges.insert((before, node))
        {
            let reason = quoted(&format!(" {} {}", line.relation, line.label));
            let _ = writeln!(body, "  n{item}_{before} -> n{item}_{node} [label={reason}];");
        }
    }
}
