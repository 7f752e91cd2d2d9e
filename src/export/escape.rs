//! Keeps users' text as text in each output format.

use super::math::symbols::command_for;
use std::fmt::Write;

/// `text` for LaTeX's text mode. It needs the style file if it has anything but letters and digits.
pub fn latex(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '_' | '%' | '&' | '#' | '$' | '{' | '}' => out.extend(['\\', c]),
            '\\' => out.push_str(r"\textbackslash{}"),
            '<' => out.push_str(r"\textless{}"),
            '>' => out.push_str(r"\textgreater{}"),
            '|' => out.push_str(r"\textbar{}"),
            '"' => out.push_str(r"\textquotedbl{}"),
            '`' => out.push_str(r"\textasciigrave{}"),
            '~' => out.push_str(r"\textasciitilde{}"),
            '^' => out.push_str(r"\textasciicircum{}"),
            // A doubled one would become a ligature.
            '-' | '\'' | ',' if chars.peek() == Some(&c) => out.extend([c, '{', '}']),
            _ if c.is_control() || c.is_whitespace() => out.push(' '),
            _ if c.is_ascii() => out.push(c),
            _ => drop(match command_for(c) {
                Some(command) => write!(out, r"\ensuremath{{\{command}}}"),
                None => write!(out, r"\greffchar{{{:04X}}}{{{c}}}", c as u32),
            }),
        }
    }
    out
}

/// `name` as the argument that selects a macro. What TeX cannot pass along is spelled out.
pub fn latex_key(name: &str) -> String {
    let mut out = String::new();
    for c in name.chars() {
        match c {
            '\\' => out.push_str("(backslash)"),
            '%' => out.push_str("(percent)"),
            '#' => out.push_str("(hash)"),
            '{' => out.push_str("(lbrace)"),
            '}' => out.push_str("(rbrace)"),
            '^' => out.push_str("(caret)"),
            _ if c.is_control() || c.is_whitespace() => drop(write!(out, "(U+{:04X})", c as u32)),
            _ => out.push(c),
        }
    }
    out
}

/// `text` for the content of an HTML element, or for an attribute in double quotes.
pub fn html(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ if c.is_control() && c != '\n' => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

/// `text` for Markdown, outside code.
pub fn markdown(text: &str) -> String {
    let escaped = |c: char| "\\`*_{}[]<>#|&~$!".contains(c).then_some('\\').into_iter().chain([c]);
    text.chars().flat_map(escaped).collect()
}

/// `text` for a DOT label in double quotes, in which Graphviz also reads HTML's entities.
pub fn dot(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
