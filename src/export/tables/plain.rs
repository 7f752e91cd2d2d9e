//! Rules and grammars as plain text, in the notation of the rule files.

use super::figure::ShownRule;
use super::phrase::Phrase;
use super::sort_row::SortRow;
use crate::source::Place;

const LINE: usize = 100;

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The texts of `phrases`, as many on each line as fit `room`.
fn filled(phrases: &[Phrase], separator: &str, room: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for text in phrases.iter().map(|phrase| &phrase.text) {
        match lines.last_mut() {
            Some(line) if width(line) + separator.len() + width(text) <= room => {
                line.extend([separator, text])
            }
            _ => lines.push(text.clone()),
        }
    }
    lines
}

/// `rule`, with a bar or on one line.
pub fn rule(rule: &ShownRule) -> String {
    let (name, conclusion, mut lines) =
        (&rule.name, &rule.conclusion.text, filled(&rule.premises, "    ", LINE));
    if rule.is_clause {
        let conditions =
            if lines.is_empty() { String::new() } else { format!("\n  where {}", lines.join("\n        ")) };
        return format!("{name}: {conclusion}{conditions}");
    }
    let bar = lines.iter().chain([conclusion]).map(|line| width(line)).max().unwrap_or(0).clamp(3, LINE);
    lines.extend([format!("{} {name}", "-".repeat(bar)), conclusion.clone()]);
    lines.join("\n")
}

/// `row` as it would be declared.
pub fn sort(row: &SortRow) -> String {
    let parent = row.parent.as_ref().map_or(String::new(), |parent| format!(" <: {parent}"));
    let head = format!("{} {}{parent} ::= ", row.name, filled(&row.stems, ", ", usize::MAX).concat());
    let body = match (row.kind, &row.entry) {
        ("name" | "integer" | "string", _) => format!("<{}>", row.kind),
        (_, Some(entry)) => format!("<{}> {}", row.kind, entry.text),
        _ => {
            let lines = filled(&row.alternatives, " | ", LINE.saturating_sub(width(&head)));
            lines.join(&format!("\n{}| ", " ".repeat(width(&head) - 2)))
        }
    };
    format!("{head}{}{body}", if row.extends { "... | " } else { "" })
}

/// The text of the block of a rule file whose first line holds `place`.
pub fn block_at(place: &Place) -> &str {
    let text = place.source.text();
    let block = &text[text[..place.span.start()].rfind('\n').map_or(0, |at| at + 1)..];
    let continues = |line: &&str| line.starts_with(char::is_whitespace) || line.starts_with('#');
    let mut lines: Vec<&str> = block.split_inclusive('\n').skip(1).take_while(continues).collect();
    // A comment in the first column at the end belongs to the next block.
    while lines.pop_if(|line| line.starts_with('#') || line.trim().is_empty()).is_some() {}
    let first = block.split_inclusive('\n').next().unwrap_or_default();
    block[..first.len() + lines.iter().map(|line| line.len()).sum::<usize>()].trim_end()
}
