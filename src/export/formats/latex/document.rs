//! Derivations, chains, traces and counterexamples in LaTeX.

use super::formula::with_macros;
use super::style_file::{standalone, style_file, with_prefix};
use crate::export::escape::latex;
use crate::export::format::Options;
use crate::export::results::{Document, Item, Line, Proof, Tree};
use crate::export::style::Style;
use std::fmt::Write;

/// The room for a tree, in ems and in lines. TeX scales down one that turns out wider.
const PAGE_WIDTH: f32 = 46.0;
const MAX_LINES: f32 = 12.0;
/// A step with a longer conclusion is set as a paragraph, which can run over pages.
const MAX_BOXED_LINES: f32 = 8.0;
const GAP: f32 = 2.0;

/// `document` as a complete document, or as a body for a paper that has the calculus's style file.
pub fn document(document: &Document, options: &Options) -> String {
    let style = Style::new(document.calculus);
    let (mut body, mut next_part) = (String::new(), 1);
    for item in &document.items {
        match item {
            Item::Heading(text) => body += &format!("\\greffsection{{{}}}\n", latex(text)),
            Item::Note(text) => body += &format!("\\greffnote{{{}}}\n", latex(text)),
            Item::Verbatim(text) => {
                for line in text.lines() {
                    let _ = writeln!(body, "\\greffverbatim{{{}}}", latex(line).replace(' ', "\\ "));
                }
            }
            Item::Grid(rows) => body += &grid(rows),
            Item::Derivation(proof) => derivation(&style, proof, &mut next_part, &mut body),
            Item::Chain(lines) | Item::Trace(lines) => {
                for line in lines {
                    body += &self::line(&style, line);
                }
            }
            Item::Terms(terms) => {
                for (label, term) in terms {
                    let (label, term) = (with_macros(&style.label(label)), with_macros(&style.formula(term)));
                    let _ = writeln!(body, "\\grefffact{{{label}}}{{{term}}}");
                }
            }
        }
    }
    if options.standalone {
        body = standalone(&document.title, &style_file(&[&style], "", options), &body);
    }
    with_prefix(body, options)
}

/// A table, which is scaled down if it is wider than the line.
fn grid(rows: &[Vec<String>]) -> String {
    let columns = "c".repeat(rows.first().map_or(0, Vec::len).saturating_sub(1));
    let mut out = format!("\\begin{{center}}\\sbox0{{\\begin{{tabular}}{{l|{columns}}}\n");
    for (number, row) in rows.iter().enumerate() {
        let cells: Vec<String> = row.iter().map(|cell| format!("\\grefftext{{{}}}", latex(cell))).collect();
        let _ = writeln!(out, "{} \\\\{}", cells.join(" & "), if number == 0 { r" \hline" } else { "" });
    }
    out + "\\end{tabular}}%\n\\ifdim\\wd0>\\linewidth\\resizebox{\\linewidth}{!}{\\usebox0}\\else\\usebox0\\fi\\end{center}\n"
}

fn line(style: &Style, line: &Line) -> String {
    let (sign, term) = (with_macros(&style.symbol(&line.relation)), with_macros(&style.line(line)));
    format!("\\greffline{{{sign}}}{{{term}}}{{{}}}\n", latex(&line.label))
}

fn derivation(style: &Style, proof: &Proof, next_part: &mut usize, out: &mut String) {
    let lines: Vec<f32> =
        proof.steps.iter().map(|step| lines(style.formula(&step.conclusion).width())).collect();
    for part in proof.parts(style.calculus, &cuts(style, proof, &lines), *next_part) {
        let name = part.number.map_or(String::new(), |number| format!("\\greffpart{{{number}}}"));
        *next_part += usize::from(part.number.is_some());
        if lines[part.tree.step] <= MAX_BOXED_LINES {
            let _ = writeln!(out, "\\greffderivation{{{name}}}{{%\n{}}}", tree(style, proof, &part.tree, 1));
            continue;
        }
        let premises: Vec<String> =
            part.tree.premises.iter().map(|premise| tree(style, proof, premise, 0)).collect();
        let (label, conclusion) = (&proof.steps[part.tree.step].label, style.formula(&part.tree.conclusion));
        let (label, premises, conclusion) = (latex(label), premises.join(", "), with_macros(&conclusion));
        let _ = writeln!(out, "\\grefflongstep{{{name}}}{{{label}}}{{{premises}}}{{{conclusion}}}");
    }
}

fn tree(style: &Style, proof: &Proof, node: &Tree, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    if let Some(number) = node.reference {
        return format!("{indent}\\greffpart{{{number}}}");
    }
    let premises: Vec<String> =
        node.premises.iter().map(|premise| tree(style, proof, premise, depth + 1)).collect();
    let premises =
        if premises.is_empty() { " ".to_owned() } else { format!("%\n{}", premises.join(" \\\\\n")) };
    let (label, conclusion) =
        (latex(&proof.steps[node.step].label), with_macros(&style.formula(&node.conclusion)));
    format!("{indent}\\greffstep{{{label}}}{{{premises}}}\n{indent}  {{\\greffformula{{{conclusion}}}}}")
}

/// About how many lines a formula of this width takes, once it is broken and indented.
fn lines(width: f32) -> f32 {
    if width < 0.85 * PAGE_WIDTH { 1.0 } else { (width / (0.65 * PAGE_WIDTH)).ceil() }
}

/// The room that a subtree takes.
#[derive(Clone, Copy, Default)]
struct Extent {
    width: f32,
    lines: f32,
}

/// The steps that start a part of their own, so that every part fits a page.
fn cuts(style: &Style, proof: &Proof, full_lines: &[f32]) -> Vec<bool> {
    let label_width = |step: usize| 0.5 + 0.58 * proof.steps[step].label.chars().count() as f32;
    let (mut is_cut, mut above) = (proof.shared(), Vec::<Extent>::new());
    for (index, step) in proof.steps.iter().enumerate() {
        let room = PAGE_WIDTH - label_width(index);
        let mut kept: Vec<(usize, Extent)> = Vec::new();
        for &premise in &step.premises {
            is_cut[premise] |= full_lines[index].max(full_lines[premise]) > MAX_BOXED_LINES;
            if !is_cut[premise] {
                let own = style.formula(&proof.in_context(style.calculus, index, premise)).width();
                let width = above[premise].width.max(own) + label_width(premise);
                let extent = Extent { width, lines: above[premise].lines + lines(own) };
                is_cut[premise] = width > room || extent.lines + full_lines[index] > MAX_LINES;
                if !is_cut[premise] {
                    kept.push((premise, extent));
                }
            }
        }
        let width = |kept: &[(usize, Extent)]| {
            let references = (step.premises.len() - kept.len()) as f32 * (GAP + 2.0);
            kept.iter().map(|(_, extent)| extent.width + GAP).sum::<f32>() + references - GAP
        };
        // Premises in two rows would look like two steps, so the widest get names until one row holds them.
        kept.sort_by(|a, b| a.1.width.total_cmp(&b.1.width));
        while let Some(&(widest, _)) = kept.last()
            && width(&kept) > room
        {
            is_cut[widest] = true;
            kept.pop();
        }
        let references = f32::from(kept.len() < step.premises.len());
        let lines = kept.iter().map(|(_, extent)| extent.lines).fold(references, f32::max);
        above.push(Extent { width: width(&kept), lines });
    }
    is_cut
}
