//! String literals: text in double quotes, with backslash escapes.

use std::fmt::Write;

/// The literal that `text` starts with: its length in bytes, and what it denotes. An error has the
/// offset of the fault.
pub(super) fn read(text: &str) -> Result<(usize, String), (usize, &'static str)> {
    let (mut value, mut at) = (String::new(), 1);
    loop {
        let (length, c) = match text[at..].chars().next() {
            None | Some('\n') => return Err((0, "this string is not closed on its line")),
            Some('"') => return Ok((at + 1, value)),
            Some('\\') => escape(&text[at..]).ok_or((at, r#"the escapes are \", \\, \n, \t and \u{HEX}"#))?,
            Some(char::REPLACEMENT_CHARACTER | '\0') => return Err((at, "this is not UTF-8 text")),
            Some(c) => (c.len_utf8(), c),
        };
        value.push(c);
        at += length;
    }
}

fn escape(text: &str) -> Option<(usize, char)> {
    match text[1..].chars().next()? {
        c @ ('"' | '\\') => Some((2, c)),
        'n' => Some((2, '\n')),
        't' => Some((2, '\t')),
        _ => {
            let rest = text.strip_prefix(r"\u{")?;
            let digits = rest.find(|c: char| !c.is_ascii_hexdigit())?;
            let c = char::from_u32(u32::from_str_radix(&rest[..digits], 16).ok()?)?;
            rest[digits..].starts_with('}').then_some((digits + r"\u{}".len(), c))
        }
    }
}

/// The literal for `value`.
pub fn quoted(value: &str) -> String {
    let mut text = String::from('"');
    for c in value.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            '\n' => text.push_str(r"\n"),
            '\t' => text.push_str(r"\t"),
            _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => {
                let _ = write!(text, r"\u{{{:x}}}", u32::from(c));
            }
            _ => text.push(c),
        }
    }
    text + "\""
}
