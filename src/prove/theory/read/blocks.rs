//! The order in which the parts of a theory are read.

use super::items::{ItemReader, items_of};
use super::lemmas::state_lemmas;
use super::proof::read_proof;
use crate::calculus::RuleId;
use crate::load::{Blocks, Calculus, Feature};
use crate::prove::theory::data::Theory;
use crate::source::{Diagnostic, Sink};

impl Feature for Theory {
    const KEYWORDS: &[&str] = &["lemmas", "theory"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Theory {
        let (mut scripts, mut items) = (Vec::new(), Vec::new());
        for block in &blocks.own {
            match block.keyword {
                "lemmas" => scripts.extend(state_lemmas(calculus, block.whole, sink)),
                _ => items.extend(items_of(block.whole, sink)),
            }
        }
        let mut reader = ItemReader::new(calculus);
        reader.read_all(items, sink);
        let has_lost_equality = reader.has_lost_equality();
        let mut theory = reader.finish(sink);
        for script in scripts {
            let cases = read_proof(calculus, &theory, script, has_lost_equality, sink);
            theory.proofs.entry(script.lemma).or_default().extend(cases);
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
