//! Derivations as trees that fold, and traces that can be stepped through.

use super::mathml::mathml;
use super::page::page;
use crate::export::escape::html;
use crate::export::format::Options;
use crate::export::results::{Document, Item, Line, Proof, Tree};
use crate::export::style::{Formula, Style};
use std::fmt::Write;

/// A deeper subtree becomes a part of its own, since each level indents.
const MAX_HEIGHT: usize = 16;
/// A proof of more steps starts folded below this depth.
const MAX_UNFOLDED_STEPS: usize = 40;
const UNFOLDED_DEPTH: usize = 2;

/// `document` as one page.
pub fn document(document: &Document, options: &Options) -> String {
    let style = Style::new(document.calculus);
    let out = format!("<main>\n<h1>{}</h1>\n", html(&document.title));
    let mut writer = Writer { style: &style, options, next_part: 1, out };
    for item in &document.items {
        writer.item(item);
    }
    page(&document.title, &(writer.out + "</main>\n"), include_str!("document.js"))
}

struct Writer<'a> {
    style: &'a Style<'a>,
    options: &'a Options,
    next_part: usize,
    out: String,
}

impl Writer<'_> {
    fn math(&self, formula: &Formula) -> String {
        mathml(formula, !self.options.hides_annotations)
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Heading(text) => self.out += &format!("<h2>{}</h2>\n", html(text)),
            Item::Note(text) => self.out += &format!("<p>{}</p>\n", html(text)),
            Item::Verbatim(text) => self.out += &format!("<pre>{}</pre>\n", html(text)),
            Item::Grid(rows) => {
                self.out += "<table cellpadding=\"6\">\n";
                for (number, row) in rows.iter().enumerate() {
                    let cells = row.iter().enumerate().map(|(column, text)| {
                        let tag = if number == 0 || column == 0 { "th" } else { "td" };
                        format!("<{tag}>{}</{tag}>", html(text))
                    });
                    self.out += &format!("<tr>{}</tr>\n", cells.collect::<String>());
                }
                self.out += "</table>\n";
            }
            Item::Derivation(proof) => self.derivation(proof),
            Item::Chain(lines) => {
                self.out += "<div class=\"chain\">\n";
                self.lines(lines);
            }
            Item::Trace(lines) => {
                self.out += &format!(
                    "<div class=\"chain trace\" tabindex=\"0\">\n<div class=\"controls\" hidden>\
                     <button class=\"back\">← Back</button><button class=\"next\">Step →</button>\
                     <input type=\"range\" min=\"0\" max=\"{}\" value=\"0\" aria-label=\"Step\"><output></output>\
                     <label><input type=\"checkbox\"> Show all</label></div>\n",
                    lines.len().saturating_sub(1)
                );
                self.lines(lines);
            }
            Item::Terms(terms) => {
                self.out += "<dl>\n";
                for (label, term) in terms {
                    let (label, term) =
                        (self.math(&self.style.label(label)), self.math(&self.style.formula(term)));
                    let _ = writeln!(self.out, "<dt>{label} =</dt><dd>{term}</dd>");
                }
                self.out += "</dl>\n";
            }
        }
    }

    fn lines(&mut self, lines: &[Line]) {
        for line in lines {
            let (sign, term) =
                (self.math(&self.style.symbol(&line.relation)), self.math(&self.style.line(line)));
            let label = html(&line.label);
            let _ = writeln!(
                self.out,
                "<div class=\"line\">{sign}<span>{term}</span><span class=\"name\">{label}</span></div>"
            );
        }
        self.out += "</div>\n";
    }

    fn derivation(&mut self, proof: &Proof) {
        let (mut is_cut, mut heights) = (proof.shared(), Vec::new());
        for (index, step) in proof.steps.iter().enumerate() {
            let kept = step.premises.iter().filter(|&&premise| !is_cut[premise]);
            heights.push(1 + kept.map(|&premise| heights[premise]).max().unwrap_or(0usize));
            is_cut[index] |= heights[index] >= MAX_HEIGHT;
        }
        self.out += "<div class=\"derivation\">\n";
        if proof.steps.len() > 1 {
            self.out += "<div class=\"controls\" hidden><button class=\"unfold\">Expand all</button>\
                         <button class=\"fold\">Collapse all</button></div>\n";
        }
        for (index, part) in proof.parts(self.style.calculus, &is_cut, self.next_part).iter().enumerate() {
            match part.number {
                Some(number) => {
                    let _ = writeln!(
                        self.out,
                        "<div class=\"part\" id=\"part-{number}\"><b>𝒟<sub>{number}</sub></b>"
                    );
                    self.next_part += 1;
                }
                None => self.out += "<div class=\"part\">\n",
            }
            let unfolded = match index {
                _ if proof.steps.len() <= MAX_UNFOLDED_STEPS => MAX_HEIGHT,
                0 => UNFOLDED_DEPTH,
                _ => 0,
            };
            self.tree(proof, &part.tree, unfolded);
            self.out += "</div>\n";
        }
        self.out += "</div>\n";
    }

    fn tree(&mut self, proof: &Proof, node: &Tree, unfolded: usize) {
        let (step, calculus) = (&proof.steps[node.step], self.style.calculus);
        let reason = match node.reference {
            Some(number) => format!("<a href=\"#part-{number}\">𝒟<sub>{number}</sub></a>"),
            None => {
                let place = step.rule.map_or(String::new(), |rule| calculus[rule].place.to_string());
                format!("<span class=\"name\" title=\"{}\">{}</span>", html(&place), html(&step.label))
            }
        };
        let row = format!("<span>{}</span>{reason}", self.math(&self.style.formula(&node.conclusion)));
        if node.premises.is_empty() {
            let _ = writeln!(self.out, "<div class=\"step\">{row}</div>");
            return;
        }
        let open = if unfolded > 0 { " open" } else { "" };
        let _ =
            writeln!(self.out, "<details{open}><summary class=\"step\">{row}</summary><div class=\"above\">");
        for premise in &node.premises {
            self.tree(proof, premise, unfolded.saturating_sub(1));
        }
        self.out += "</div></details>\n";
    }
}
