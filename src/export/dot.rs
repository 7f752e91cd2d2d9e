//! Graphviz: derivations, reduction graphs, and the graph of judgments.

use super::document::{Document, Item, Line};
use super::escape::dot;
use super::reductions::Reductions;
use super::sheet::Sheet;
use crate::load::Calculus;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;

/// Labels wrap at this many characters, and stop after this many lines: Graphviz limits a string.
const LINE: usize = 72;
const MAX_LINES: usize = 40;

pub(super) fn graph(title: &str, direction: &str, body: &str) -> String {
    format!(
        "digraph {{\n  label={}; labelloc=t; rankdir={direction}; fontname=Helvetica;\n  \
         node [shape=box, fontname=Courier, fontsize=10];\n  edge [fontname=Helvetica, fontsize=10];\n{body}}}\n",
        quoted(title)
    )
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", dot(text))
}

/// `paragraphs` as a label of left-aligned lines.
pub(super) fn label(paragraphs: &[&str]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in paragraphs {
        let (mut line, mut width) = (String::new(), 0);
        for c in paragraph.chars() {
            if (c == ' ' && width >= LINE) || width >= 2 * LINE {
                lines.push(std::mem::replace(&mut line, " ".to_owned()));
                width = 1;
            }
            line.push(c);
            width += 1;
        }
        lines.push(line);
    }
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES.., ["…".to_owned()]);
    }
    format!("\"{}\"", lines.iter().map(|line| dot(line) + "\\l").collect::<String>())
}

/// An edge from each judgment or function of `sheet` to those that its rules use.
pub fn judgments(sheet: &Sheet) -> String {
    let calculus = sheet.style.calculus;
    let tables =
        calculus.tables.iter().filter(|table| sheet.figures.iter().any(|figure| figure.name == table.name));
    let shown: FxHashSet<_> = tables
        .flat_map(|table| table.rules.iter().map(|&rule| calculus[rule].relation).chain(table.relation))
        .collect();
    let mut body = String::new();
    for id in calculus.relation_ids().filter(|id| shown.contains(id)) {
        let relation = &calculus[id];
        let form = relation.form.map(|form| &calculus.syntax[form]);
        let is_function = form.is_some_and(|form| form.fields.len() < relation.params.len());
        let style = match () {
            _ if is_function => ", style=rounded",
            _ if relation.is_declarative() => ", peripheries=2",
            _ => "",
        };
        let text = label(&[relation.name.as_str(), &form.map_or(String::new(), |form| form.text())]);
        let _ = writeln!(body, "  {} [label={text}{style}];", quoted(relation.name.as_str()));
    }
    let calls = calculus.call_graph();
    for edge in calls.edge_references() {
        let ends = [edge.source(), edge.target()].map(|node| calls[node]);
        if ends.iter().all(|end| shown.contains(end)) {
            let [from, to] = ends.map(|end| quoted(calculus[end].name.as_str()));
            let _ = writeln!(body, "  {from} -> {to};");
        }
    }
    graph(&sheet.title, "LR", &body)
}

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

/// `document` as one graph, with a cluster for each heading. An arrow leads from a premise to its
/// conclusion.
pub fn document(document: &Document) -> String {
    let (syntax, mut body, mut in_cluster) = (&document.calculus.syntax, String::new(), false);
    for (item, content) in document.items.iter().enumerate() {
        match content {
            Item::Heading(text) => {
                body += if std::mem::replace(&mut in_cluster, true) { "  }\n" } else { "" };
                let _ = writeln!(body, "  subgraph cluster_{item} {{\n  label={}; color=gray;", quoted(text));
            }
            Item::Note(text) | Item::Verbatim(text) => {
                let lines: Vec<&str> = text.lines().collect();
                let _ = writeln!(body, "  n{item} [label={}, shape=note];", label(&lines));
            }
            Item::Grid(rows) => {
                let lines = super::aligned(rows);
                let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
                let _ = writeln!(body, "  n{item} [label={}, shape=note];", label(&lines));
            }
            Item::Terms(terms) => {
                for (index, (name, term)) in terms.iter().enumerate() {
                    let _ =
                        writeln!(body, "  n{item}_{index} [label={}];", label(&[name, &syntax.show(term)]));
                }
            }
            Item::Derivation(proof) => {
                for (index, step) in proof.steps.iter().enumerate() {
                    let text = label(&[&format!("[{}]", step.label), &syntax.show(&step.conclusion)]);
                    let _ = writeln!(body, "  n{item}_{index} [label={text}, ordering=in];");
                    for premise in &step.premises {
                        let _ = writeln!(body, "  n{item}_{premise} -> n{item}_{index};");
                    }
                }
            }
            Item::Chain(lines) | Item::Trace(lines) => path(document.calculus, item, lines, &mut body),
        }
    }
    // Conclusions are wide, so premises are better stacked than put side by side.
    let has_derivation = document.items.iter().any(|item| matches!(item, Item::Derivation(_)));
    graph(
        &document.title,
        if has_derivation { "RL" } else { "TB" },
        &(body + if in_cluster { "  }\n" } else { "" }),
    )
}

/// A term that comes again is the same node, so a loop shows as one.
fn path(calculus: &Calculus, item: usize, lines: &[Line], body: &mut String) {
    let (mut nodes, mut edges, mut before) = (FxHashMap::default(), FxHashSet::default(), None);
    for (index, line) in lines.iter().enumerate() {
        let text = line.parts.iter().map(|part| calculus.syntax.show(part)).collect::<Vec<_>>().join("  ;  ");
        // Abridged terms can look alike and differ.
        let identity = (text.clone(), text.contains('…').then_some(index));
        let node = *nodes.entry(identity).or_insert_with(|| {
            let _ = writeln!(body, "  n{item}_{index} [label={}];", label(&[&text]));
            index
        });
        if let Some(before) = before.replace(node).filter(|&before| edges.insert((before, node))) {
            let reason = quoted(&format!(" {} {}", line.relation, line.label));
            let _ = writeln!(body, "  n{item}_{before} -> n{item}_{node} [label={reason}];");
        }
    }
}
