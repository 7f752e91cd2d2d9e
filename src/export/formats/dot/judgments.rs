//! The graph of judgments.

use super::graph::{graph, label, quoted};
use crate::export::tables::Sheet;
use rustc_hash::FxHashSet;
use std::fmt::Write;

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
        let style = if is_function {
            ", style=rounded"
        } else if relation.is_declarative() {
            ", peripheries=2"
        } else {
            ""
        };
        let declared = calculus.forms_of(id).next().map(|form| calculus.syntax[form].text());
        let text = label(&[relation.name.as_str(), &declared.unwrap_or_default()]);
        let _ = writeln!(body, "  {} [label={text}{style}];", quoted(relation.name.as_str()));
    }
    for caller in calculus.relation_ids().filter(|id| shown.contains(id)) {
        for callee in calculus.callees(caller).into_iter().filter(|id| shown.contains(id)) {
            let [from, to] = [caller, callee].map(|end| quoted(calculus[end].name.as_str()));
            let _ = writeln!(body, "  {from} -> {to};");
        }
    }
    graph(&sheet.title, "LR", &body)
}
