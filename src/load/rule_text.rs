//! Finds the name, premises and conclusion of each rule in the text of a table.

use super::calculus::Calculus;
use super::layout::Region;
use crate::calculus::Syntax;
use crate::notation::Start;
use crate::source::Diagnostic;

/// A rule whose notation is not parsed yet.
pub struct RuleText<'f> {
    pub name: Option<Region<'f>>,
    /// Its bar, or all of a one-line rule.
    pub anchor: Region<'f>,
    pub premises: Option<Region<'f>>,
    pub conclusion: Region<'f>,
    pub has_bar: bool,
}

fn is_bar_char(c: char) -> bool {
    "-─—=".contains(c)
}

/// Whether `line` is three or more dashes, and perhaps a name.
pub fn is_bar(syntax: &Syntax, line: Region) -> bool {
    let mut words = line.text().split_whitespace();
    let Some(bar) = words.next().filter(|bar| bar.chars().all(is_bar_char) && bar.chars().count() >= 3)
    else {
        return false;
    };
    let is_plain = bar.chars().all(|c| c == '-' || c == '─');
    let is_of_one_kind = bar.chars().all(|c| bar.starts_with(c));
    // Dashes such as `===` may be a symbol of the calculus, with which a premise starts.
    let is_symbol = || syntax.forms.iter().any(|form| form.words().any(|word| word.as_str() == bar));
    (is_plain && words.count() <= 1) || (is_of_one_kind && !is_symbol())
}

/// The rules of `paragraph`, with those names that show without the grammar.
fn cut<'f>(syntax: &Syntax, paragraph: Region<'f>) -> Result<Vec<RuleText<'f>>, Diagnostic> {
    let mut bars = paragraph.lines().filter(|&line| is_bar(syntax, line));
    match (bars.next(), bars.next()) {
        (_, Some(second)) => Err(second.error("a blank line must come between two rules")),
        (Some(bar), None) => {
            let (premises, conclusion) = paragraph.around(bar);
            let name = bar.after(bar.text().len() - bar.text().trim_start_matches(is_bar_char).len());
            let present = |region: Region<'f>| (!region.is_empty()).then_some(region);
            let (name, premises) = (present(name), present(premises));
            Ok(vec![RuleText { name, anchor: bar, premises, conclusion, has_bar: true }])
        }
        (None, None) => Ok(paragraph.items().into_iter().map(|item| one_line_rule(syntax, item)).collect()),
    }
}

/// The name with which `item` starts, if it is a one-line rule that has one.
pub fn rule_name<'f>(syntax: &Syntax, item: Region<'f>) -> Option<Region<'f>> {
    let (word, _) = item.first_word();
    let has_colon = item.text()[word.text().len()..]
        .strip_prefix(':')
        .is_some_and(|after| after.starts_with(char::is_whitespace));
    (has_colon && !word.is_empty() && syntax.metavariable(word.text()).is_none()).then_some(word)
}

/// `Name: conclusion  where premises`.
fn one_line_rule<'f>(syntax: &Syntax, item: Region<'f>) -> RuleText<'f> {
    named_rule(item, rule_name(syntax, item))
}

fn named_rule<'f>(item: Region<'f>, name: Option<Region<'f>>) -> RuleText<'f> {
    let rule = name.map_or(item, |name| item.around(name).1.after(1));
    let (conclusion, conditions) = rule.annotations(&["where"]);
    let premises = conditions.first().map(|&(keyword, _)| rule.around(keyword).1);
    RuleText { name, anchor: item, premises, conclusion, has_bar: false }
}

/// The rules of a paragraph: one with a bar, or several on a line each.
pub fn rule_texts<'f>(calculus: &Calculus, paragraph: Region<'f>) -> Result<Vec<RuleText<'f>>, Diagnostic> {
    let texts = cut(&calculus.syntax, paragraph)?.into_iter();
    Ok(texts.map(|text| with_odd_name(calculus, &text).unwrap_or(text)).collect())
}

/// What stands before a colon is a name too, such as `op1`, `->I` or `Beta value`, if the rule can only be read so.
fn with_odd_name<'f>(calculus: &Calculus, text: &RuleText<'f>) -> Option<RuleText<'f>> {
    let (name, _) = text.conclusion.split_once(":").filter(|_| text.name.is_none() && !text.has_bar)?;
    let colon = &text.conclusion.text()[name.text().len()..];
    let is_plain = name.first_word().1.is_empty() && calculus.syntax.metavariable(name.text()).is_none();
    if name.is_empty()
        || name.text().contains('\n')
        || !(is_plain || colon.starts_with(": ") || colon.starts_with(":\n"))
    {
        return None;
    }
    // How far a reading gets, if it fails.
    let fault = |text: &RuleText| {
        let error = calculus.parse_rule_text(text.conclusion, Start::Premise).err()?;
        error.location().map(|(_, line, column)| (line, column))
    };
    let (unnamed, named) = (fault(text)?, named_rule(text.anchor, Some(name)));
    // Several words are more likely a faulty conclusion, so they are a name only if the rest can be read.
    let is_one_word = name.words().count() == 1;
    fault(&named).is_none_or(|reached| is_one_word && reached > unnamed).then_some(named)
}
