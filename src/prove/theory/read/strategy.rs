//! The `search` and `tactics` items: a name, and entries under it.

use super::names::{declarative_rule, rules_named, split_when};
use crate::calculus::Expr;
use crate::load::layout::Region;
use crate::prove::theory::builder::{Author, Builder};
use crate::prove::theory::strategy::{Action, Commitment, Guessing, Strategy, Tactic};
use crate::source::{Diagnostic, Sink};

/// The strategy that `text` describes, which may `use` the `lists` before it.
pub fn read_strategy(builder: &mut Builder, lists: &[Strategy], text: Region, sink: &mut Sink) -> Strategy {
    let (calculus, (name, body)) = (builder.calculus, text.first_line());
    let mut strategy = Strategy {
        name: name.text().to_owned(),
        tactics: Vec::new(),
        without: Vec::new(),
        is_for_lemmas: false,
        is_inferred: builder.author == Author::Inference,
    };
    sink.each(body.items(), |entry, sink| {
        let (keyword, text) = entry.keyword(&["always", "try", "rarely", "use", "without", "for-lemmas"])?;
        match keyword {
            "always" => {
                strategy.tactics.extend(read_tactics(builder, lists, Commitment::Always, text, sink)?)
            }
            "try" => strategy.tactics.extend(read_tactics(builder, lists, Commitment::Try, text, sink)?),
            "rarely" => {
                strategy.tactics.extend(read_tactics(builder, lists, Commitment::Rarely, text, sink)?)
            }
            "for-lemmas" => {
                text.expect_end()?;
                strategy.is_for_lemmas = true;
            }
            "use" => {
                let list = lists.iter().find(|known| known.name == text.text());
                let list = list.ok_or_else(|| text.error("no `tactics` of this name come before"))?;
                strategy.tactics.extend(list.tactics.iter().cloned());
                strategy.without.extend(&list.without);
            }
            _ => sink.each(calculus.kept_words(text), |name, _| {
                strategy.without.extend(name.locate(rules_named(calculus, name.text()))?);
                Ok(())
            }),
        }
        Ok(())
    });
    strategy
}

/// Adds `more` to the one of `strategies` that has its name, or else to their end.
pub fn append(strategies: &mut Vec<Strategy>, more: Strategy) {
    match strategies.iter_mut().find(|known| known.name == more.name) {
        Some(known) => {
            known.tactics.extend(more.tactics);
            known.without.extend(more.without);
        }
        None => strategies.push(more),
    }
}

/// `Rule, Rule then Rule, normalisation, …  when premises`.
fn read_tactics(
    builder: &mut Builder,
    lists: &[Strategy],
    commitment: Commitment,
    text: Region,
    sink: &mut Sink,
) -> Result<Vec<Tactic>, Diagnostic> {
    let (names, guard) = split_when(builder.calculus, text)?;
    let words: Vec<Region> = names.words().collect();
    let mut tactics = Vec::new();
    sink.each(words.chunk_by(|word, next| word.text() == "then" || next.text() == "then"), |group, _| {
        if let Some(action) = read_action(builder, lists, group, &guard)? {
            tactics.push(Tactic { commitment, action });
        }
        Ok(())
    });
    Ok(tactics)
}

/// What the `words` of one tactic do; `None` if one of its rules is removed or cannot be used so.
fn read_action(
    builder: &mut Builder,
    lists: &[Strategy],
    words: &[Region],
    guard: &[Expr],
) -> Result<Option<Action>, Diagnostic> {
    let is_rule = |word: Region| builder.calculus.find_rule(word.text()).is_some();
    if let [first @ .., _, last] = words
        && !first.is_empty()
        && let Some(list) = lists.iter().find(|list| list.name == last.text() && !is_rule(*last))
    {
        let first = read_action(builder, lists, first, guard)?;
        return Ok(first.map(|first| Action::Then(Box::new(first), list.tactics.clone())));
    }
    let action = match words[0].text() {
        "normalisation" => Action::Normalise,
        "saturation" => Action::Saturate,
        "earlier-goals" => Action::Reuse,
        // Files that are older than the tactics below may have rules of those names.
        _ if is_rule(words[0]) => return read_rules(builder, words, guard),
        "alignment" => Action::Align(Guessing::No),
        "guessed-alignment" => Action::Align(Guessing::Yes),
        "extensionality" => Action::Expand,
        "case-analysis" => Action::Cases,
        "refolding" => Action::Refold,
        "generalisation" => Action::Generalise,
        "transitivity" => Action::Interpose(Guessing::No),
        "guessed-transitivity" => Action::Interpose(Guessing::Yes),
        _ => return read_rules(builder, words, guard),
    };
    if words.len() > 1 || !guard.is_empty() {
        return Err(words[0]
            .error("`then` and `when` go with rules only")
            .note("a list of `tactics` may follow `then`"));
    }
    Ok(Some(action))
}

/// `Rule then Rule …`, where `guard` is about the first.
fn read_rules(builder: &mut Builder, words: &[Region], guard: &[Expr]) -> Result<Option<Action>, Diagnostic> {
    if words.iter().any(|&word| builder.calculus.is_removed(word)) {
        return Ok(None);
    }
    let mut plans = Vec::new();
    for &name in words.iter().step_by(2) {
        let rule = declarative_rule(builder.calculus, name)?;
        let guard = if plans.is_empty() { guard } else { &[] };
        let Some(plan) = builder.backward(rule, guard, &name.place()) else { return Ok(None) };
        plans.push(plan);
    }
    Ok(Some(Action::Rules(plans)))
}
