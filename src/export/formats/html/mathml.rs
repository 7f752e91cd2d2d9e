//! Formulas as MathML. Browsers do not break MathML into lines, so a long formula is cut at its
//! breaks into nested boxes, which wrap from the outside in.

use crate::export::escape::html;
use crate::export::math::{self, Class, Font, Node};
use crate::export::style::Formula;
use crate::term::with_stack;
use std::fmt::Write;
use std::ops::Range;

/// A stretch of at most this many ems is never broken.
const UNBROKEN: f32 = 14.0;
/// Boxes nest no deeper than this; each level also indents.
const MAX_NESTING: usize = 8;

/// `formula` as HTML.
pub fn mathml(formula: &Formula, shows_annotations: bool) -> String {
    let nodes = formula.nodes(shows_annotations);
    let mut out = String::new();
    Row::new(&nodes, false).boxes(0..nodes.len(), 0, &mut out);
    out
}

struct Row<'n> {
    nodes: &'n [Node],
    spaces: Vec<i8>,
    is_marked: Vec<bool>,
    in_script: bool,
}

impl<'n> Row<'n> {
    fn new(nodes: &'n [Node], in_script: bool) -> Row<'n> {
        let is_marked = nodes.iter().scan(false, |is_marked, node| {
            if let Node::Mark(starts) = node {
                *is_marked = *starts;
            }
            Some(*is_marked)
        });
        Row {
            nodes,
            spaces: math::spaces_before(nodes, in_script),
            is_marked: is_marked.collect(),
            in_script,
        }
    }

    /// Where to cut `range`: at its shallowest breaks, or else before its relations.
    fn cuts(&self, range: Range<usize>, nesting: usize) -> Vec<usize> {
        if math::width(&self.nodes[range.clone()]) <= UNBROKEN {
            return Vec::new();
        }
        let depth = |at: usize| match self.nodes[at] {
            Node::Break(depth) => Some(if nesting < MAX_NESTING { depth } else { 0 }),
            _ if self.nodes[at].class() == Some(Class::Relation) && self.nodes[at - 1].class().is_some() => {
                Some(usize::MAX)
            }
            _ => None,
        };
        let inner = range.start + 1..range.end;
        let shallowest = inner.clone().filter_map(depth).min();
        inner.filter(|&at| shallowest.is_some() && depth(at) == shallowest).collect()
    }

    fn boxes(&self, range: Range<usize>, nesting: usize, out: &mut String) {
        let cuts = self.cuts(range.clone(), nesting);
        if cuts.is_empty() {
            out.push_str("<math>");
            self.write(range, out);
            out.push_str("</math>");
            return;
        }
        out.push_str("<span class=\"box\">");
        let mut start = range.start;
        for end in cuts.into_iter().chain([range.end]) {
            if start > range.start {
                out.push_str("<wbr>");
            }
            self.boxes(start..end, nesting + 1, out);
            start = end;
        }
        out.push_str("</span>");
    }

    fn write(&self, range: Range<usize>, out: &mut String) {
        let indices: Vec<usize> = range.filter(|&at| !matches!(self.nodes[at], Node::Break(_))).collect();
        for run in indices.chunk_by(|&a, &b| self.is_marked[a] == self.is_marked[b]) {
            let is_marked = self.is_marked[run[0]];
            let first = run.iter().find(|&&at| !matches!(self.nodes[at], Node::Mark(_))).unwrap_or(&run[0]);
            space(self.spaces[*first], out);
            if is_marked {
                out.push_str("<mrow class=\"mark\">");
            }
            for &at in run {
                if at != *first {
                    space(self.spaces[at], out);
                }
                with_stack(|| self.node(&self.nodes[at], out));
            }
            if is_marked {
                out.push_str("</mrow>");
            }
        }
    }

    /// The element `tag`, with one child for each of `rows`; all but the first are scripts.
    fn element(&self, tag: &str, rows: &[&[Node]], out: &mut String) {
        let _ = write!(out, "<{tag}>");
        for (index, nodes) in rows.iter().enumerate() {
            self.row(nodes, index > 0, out);
        }
        let _ = write!(out, "</{tag}>");
    }

    fn row(&self, nodes: &[Node], is_script: bool, out: &mut String) {
        let row = Row::new(nodes, self.in_script || is_script);
        if let [node @ (Node::Glyphs(..) | Node::Group(..) | Node::Scripts(..))] = nodes {
            return with_stack(|| row.node(node, out));
        }
        out.push_str("<mrow>");
        row.write(0..nodes.len(), out);
        out.push_str("</mrow>");
    }

    fn scripts(&self, tags: [&str; 3], base: &[Node], lower: &[Node], upper: &[Node], out: &mut String) {
        match (lower.is_empty(), upper.is_empty()) {
            (true, true) => self.row(base, false, out),
            (false, true) => self.element(tags[0], &[base, lower], out),
            (true, false) => self.element(tags[1], &[base, upper], out),
            (false, false) => self.element(tags[2], &[base, lower, upper], out),
        }
    }

    fn node(&self, node: &Node, out: &mut String) {
        match node {
            Node::Glyphs(text, class, font) => glyphs(text, *class, *font, out),
            Node::Group(_, inner) => self.row(inner, false, out),
            // Unlike TeX's, the prime of a browser's font is raised already.
            Node::Scripts(base, lower, upper) if upper.first().is_some_and(is_prime) => {
                let (primes, upper) = upper.split_at(upper.iter().take_while(|node| is_prime(node)).count());
                let primed = [std::slice::from_ref(&**base), primes].concat();
                self.scripts(["msub", "msup", "msubsup"], &primed, lower, upper, out)
            }
            Node::Scripts(base, lower, upper) => {
                self.scripts(["msub", "msup", "msubsup"], std::slice::from_ref(base), lower, upper, out)
            }
            Node::Stack(_, base, under, over) => {
                self.scripts(["munder", "mover", "munderover"], base, under, over, out)
            }
            Node::Accent(base, accent) => {
                out.push_str("<mover accent=\"true\">");
                self.row(base, false, out);
                let _ = write!(out, "<mo>{accent}</mo></mover>");
            }
            Node::Fraction(upper, lower) => self.element("mfrac", &[upper, lower], out),
            Node::Space(width) => space(*width, out),
            Node::Break(_) | Node::Mark(_) | Node::Field(_) | Node::Annotation(_) => {}
        }
    }
}

fn is_prime(node: &Node) -> bool {
    matches!(node, Node::Glyphs(text, ..) if text == "′")
}

fn space(eighteenths: i8, out: &mut String) {
    if eighteenths > 0 {
        let _ = write!(out, "<mspace width=\"{:.2}em\"/>", f32::from(eighteenths) / 18.0);
    }
}

fn glyphs(text: &str, class: Class, font: Font, out: &mut String) {
    let (shown, first) = (html(text), text.chars().next().unwrap_or(' '));
    let _ = match font {
        Font::Math if first.is_ascii_digit() => write!(out, "<mn>{shown}</mn>"),
        Font::Math if first.is_ascii_alphabetic() || first.is_lowercase() => write!(out, "<mi>{shown}</mi>"),
        // The spacing is TeX's, so the browser adds none.
        Font::Math if class != Class::Ordinary => {
            write!(out, "<mo lspace=\"0\" rspace=\"0\" stretchy=\"false\">{shown}</mo>")
        }
        Font::Math => write!(out, "<mi mathvariant=\"normal\">{shown}</mi>"),
        Font::Script | Font::Blackboard => {
            write!(
                out,
                "<mi mathvariant=\"normal\">{}</mi>",
                html(&text.chars().map(|c| ornate(c, font)).collect::<String>())
            )
        }
        _ => {
            let class = format!("{font:?}").to_lowercase();
            write!(out, "<mtext class=\"{class}\">{}</mtext>", shown.replace(' ', "\u{a0}"))
        }
    };
}

/// A capital in Unicode's script or double-struck alphabet, some of whose letters lie elsewhere.
fn ornate(c: char, font: Font) -> char {
    let (start, letters, elsewhere) = if font == Font::Script {
        (0x1D49C, "BEFHILMR", "ℬℰℱℋℐℒℳℛ")
    } else {
        (0x1D538, "CHNPQRZ", "ℂℍℕℙℚℝℤ")
    };
    match letters.find(c) {
        _ if !c.is_ascii_uppercase() => c,
        Some(at) => elsewhere.chars().nth(at).unwrap_or(c),
        None => char::from_u32(start + (c as u32 - 'A' as u32)).unwrap_or(c),
    }
}
