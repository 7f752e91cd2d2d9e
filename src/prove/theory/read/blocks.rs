//! The order in which the parts of a theory are read.

use super::items::{Item, ItemReader, items_of};
use super::lemmas::{Continuation, Script, state_lemmas};
use super::proof::read_proof;
use crate::calculus::RuleId;
use crate::load::layout::{File, Region};
use crate::load::{Blocks, Calculus, Feature};
use crate::prove::theory::builder::Author;
use crate::prove::theory::data::Theory;
use crate::prove::theory::infer::{Written, infer};
use crate::source::{Diagnostic, Sink, Source};

/// What messages call the text that is inferred.
const DEFAULT_THEORY: &str = "the default theory";

/// The parts of some blocks.
#[derive(Default)]
struct Parts<'f> {
    scripts: Vec<Script<'f>>,
    continuations: Vec<Continuation<'f>>,
    items: Vec<Item<'f>>,
}

impl<'f> Parts<'f> {
    /// Adds the lemmas of `blocks` to `calculus`.
    fn of(calculus: &mut Calculus, blocks: &[Region<'f>], author: Author, sink: &mut Sink) -> Parts<'f> {
        let mut parts = Parts::default();
        for &block in blocks {
            match block.first_word().0.text() {
                "lemmas" => {
                    let (scripts, continuations) = state_lemmas(calculus, block, sink);
                    parts.scripts.extend(scripts);
                    parts.continuations.extend(continuations);
                }
                _ => parts.items.extend(items_of(block, author, sink)),
            }
        }
        parts
    }
}

impl Feature for Theory {
    const KEYWORDS: &[&str] = &["lemmas", "theory"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Theory {
        let own: Vec<Region> = blocks.own.iter().map(|block| block.whole).collect();
        let Parts { mut scripts, continuations, mut items } = Parts::of(calculus, &own, Author::User, sink);
        let written = Written::new(
            items.iter().filter_map(|item| Some((item.keyword, item.text?))).collect(),
            scripts.iter().map(|script| (script.lemma, script.text)).collect(),
        );
        let (text, mut ignored) = (infer(calculus, &written), Sink::default());
        let file = File::new(Source::new(DEFAULT_THEORY, &text));
        calculus.definition.sources.push(file.source().clone());
        let tables = calculus.tables.len();
        let inferred = Parts::of(calculus, &file.blocks(), Author::Inference, &mut ignored);
        // Inferred lemmas are typeset only beside written ones, which may rest on them.
        if scripts.is_empty() {
            calculus.definition.tables.truncate(tables);
        }
        items.extend(inferred.items);
        scripts.extend(continuations.iter().filter_map(|more| sink.recover(more.script(calculus))));

        let mut reader = ItemReader::new(calculus, &written);
        reader.read_all(items, sink);
        let has_lost_equality = reader.has_lost_equality();
        let mut theory = reader.finish(sink);
        theory.is_written =
            ["equality", "search", "decide", "refute", "observe"].iter().any(|it| written.has(it));
        theory.inferred = text;
        theory.inferred_lemmas = inferred.scripts.iter().map(|script| script.lemma).collect();
        for (scripts, sink) in [(inferred.scripts, &mut ignored), (scripts, &mut *sink)] {
            for script in scripts {
                let cases = read_proof(calculus, &theory, script, has_lost_equality, sink);
                theory.proofs.entry(script.lemma).or_default().extend(cases);
            }
        }
        // After an error, a search may seem to use a lemma that it is meant to do without.
        let cycles = theory.cycles(sink.error_count() == 0);
        sink.extend(cycles.into_iter().map(|cycle| cycle_error(calculus, cycle)));
        theory
    }
}

fn cycle_error(calculus: &Calculus, mut cycle: Vec<RuleId>) -> Diagnostic {
    cycle.sort();
    let names: Vec<&str> = cycle.iter().map(|&lemma| calculus[lemma].name.as_str()).collect();
    calculus[cycle[0]].place.error(format!("these lemmas rest on themselves: {}", names.join(", "))).note(
        "a lemma uses itself at a smaller instance with `by induction`, and a search that proves it must do `without` it",
    )
}
