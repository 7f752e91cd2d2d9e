//! The elements of a formula, and the room that TeX gives them.

use super::symbols::Class;
use crate::term::with_stack;

/// The typeface of a run of characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Font {
    /// Letters are italic, and the rest upright.
    Math,
    Roman,
    Italic,
    Sans,
    Bold,
    Typewriter,
    SmallCaps,
    Script,
    Blackboard,
}

/// One element of a formula.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// Characters that are set together.
    Glyphs(String, Class, Font),
    /// A subformula that is spaced as a whole.
    Group(Class, Vec<Node>),
    /// A base, a subscript and a superscript.
    Scripts(Box<Node>, Vec<Node>, Vec<Node>),
    /// A base, what is under it, and what is over it.
    Stack(Class, Vec<Node>, Vec<Node>, Vec<Node>),
    /// A base and the accent over it.
    Accent(Vec<Node>, char),
    /// A numerator and a denominator.
    Fraction(Vec<Node>, Vec<Node>),
    /// A space, in eighteenths of an em.
    Space(i8),
    /// A place to break the line; the shallower, the better.
    Break(usize),
    /// Where marking starts (`true`) or ends.
    Mark(bool),
    /// In a template: a field.
    Field(usize),
    /// In a template: what is only there when annotations are shown.
    Annotation(Vec<Node>),
}

impl Node {
    /// How it is spaced; `None` if it takes no part in spacing.
    pub fn class(&self) -> Option<Class> {
        match self {
            Node::Glyphs(_, class, _) | Node::Group(class, _) | Node::Stack(class, ..) => Some(*class),
            Node::Scripts(base, ..) => base.class().or(Some(Class::Ordinary)),
            Node::Space(_) | Node::Break(_) | Node::Mark(_) => None,
            _ => Some(Class::Ordinary),
        }
    }
}

/// The space that TeX puts before each node, in eighteenths of an em (The TeXbook, chapter 18).
pub fn spaces_before(nodes: &[Node], in_script: bool) -> Vec<i8> {
    use Class::*;
    let mut atoms: Vec<(usize, Class)> =
        nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.class()?))).collect();
    for at in 0..atoms.len() {
        let has_left = at > 0 && matches!(atoms[at - 1].1, Ordinary | Close);
        let has_right =
            atoms.get(at + 1).is_some_and(|next| !matches!(next.1, Relation | Close | Punctuation));
        if atoms[at].1 == Binary && !(has_left && has_right) {
            atoms[at].1 = Ordinary;
        }
    }
    let mut spaces = vec![0; nodes.len()];
    for pair in atoms.windows(2).filter(|_| !in_script) {
        spaces[pair[1].0] = match (pair[0].1, pair[1].1) {
            (Punctuation, _) => 3,
            (Open, _) | (_, Close | Punctuation) | (Relation, Relation) => 0,
            (Relation, _) | (_, Relation) => 5,
            (Binary, _) | (_, Binary) => 4,
            (Operator, Ordinary | Operator) | (_, Operator) => 3,
            _ => 0,
        };
    }
    spaces
}

/// Roughly how wide `nodes` are on one line, in ems.
pub fn width(nodes: &[Node]) -> f32 {
    row_width(nodes, false)
}

fn row_width(nodes: &[Node], in_script: bool) -> f32 {
    let spaces: f32 = spaces_before(nodes, in_script).into_iter().map(f32::from).sum();
    spaces / 18.0 + nodes.iter().map(|node| with_stack(|| node_width(node, in_script))).sum::<f32>()
}

fn node_width(node: &Node, in_script: bool) -> f32 {
    let small = |upper: &[Node], lower: &[Node]| 0.8 * row_width(upper, true).max(row_width(lower, true));
    let glyph = |c: char| match c {
        '.' | ',' | ';' | ':' | '!' | '|' | '∣' | '[' | ']' | '′' | 'i' | 'l' => 0.28,
        '(' | ')' | '⟨' | '⟩' | 'f' | 'r' | 't' => 0.39,
        '←'..='⇿' | 'M' | '…' => 1.0,
        '⟵'..='⟿' => 1.6,
        _ if c.is_lowercase() || c.is_ascii_digit() || "{}?/ ".contains(c) => 0.52,
        _ => 0.78,
    };
    match node {
        Node::Glyphs(text, ..) => text.chars().map(glyph).sum(),
        Node::Group(_, inner) | Node::Accent(inner, _) | Node::Annotation(inner) => {
            row_width(inner, in_script)
        }
        Node::Scripts(base, lower, upper) => node_width(base, in_script) + small(upper, lower),
        Node::Stack(_, base, lower, upper) => row_width(base, in_script).max(small(upper, lower)),
        Node::Fraction(upper, lower) => small(upper, lower),
        Node::Space(width) => f32::from(*width) / 18.0,
        Node::Break(_) | Node::Mark(_) | Node::Field(_) => 0.0,
    }
}
