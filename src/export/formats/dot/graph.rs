//! The frame of every graph, and its labels.

use crate::export::escape::dot;

/// Labels wrap at this many characters, and stop after this many lines: Graphviz limits a string.
const LINE: usize = 72;
const MAX_LINES: usize = 40;

/// A whole graph, whose edges run in `direction`.
pub fn graph(title: &str, direction: &str, body: &str) -> String {
    format!(
        "digraph {{\n  label={}; labelloc=t; rankdir={direction}; fontname=Helvetica;\n  \
         node [shape=box, fontname=Courier, fontsize=10];\n  edge [fontname=Helvetica, fontsize=10];\n{body}}}\n",
        quoted(title)
    )
}

/// `text` as a string of one line.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", dot(text))
}

/// `paragraphs` as a label of left-aligned lines.
pub fn label(paragraphs: &[&str]) -> String {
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
