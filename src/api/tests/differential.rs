//! The engine against the kernel, which shares no code with it, on generated instances of every relation with modes.

use super::instances::{BUNDLED, queries, questions, seed};
use crate::calculus::{RelationKind, Statement};
use crate::certify::{deduce_printed, with_kernel};
use crate::engine::{Solver, find_renaming};
use crate::kernel::Rejection;
use crate::load::Calculus;
use crate::notation::Stated;
use crate::run::{Judged, Query};
use crate::term::Term;

/// Has the kernel check each derivation of `query`, and evaluate it. Gives how many derivations it has, if that is known.
fn compare(calculus: &Calculus, query: &Query) -> Option<usize> {
    let (relation, replay) =
        (&calculus[query.relation], format!("INSTANCES_SEED={}, {}", seed(), calculus.name()));
    let derivations = match query.run(calculus) {
        Judged::Holds(derivations) => derivations,
        Judged::Fails(_) => Vec::new(),
        Judged::Passed(..) | Judged::Unknown(_) => return None,
    };
    for derivation in &derivations {
        if let Err(rejection) = deduce_printed(calculus, derivation) {
            panic!("{replay}: {rejection:?} in\n{}", derivation.show(calculus));
        }
    }
    let inputs: Vec<Term> = query.args.iter().flatten().cloned().collect();
    let (answers, _) = with_kernel(&mut Solver::new(calculus), &[], |kernel| {
        kernel.call(query.relation, inputs.clone()).map_err(Rejection::Limit)
    })
    .unwrap();
    for answer in answers.iter() {
        let is_found = derivations.iter().any(|derivation| {
            let pairs = answer.outputs.iter().zip(relation.select(&derivation.conclusion.args, true));
            find_renaming(pairs.collect(), Term::newest_name_in(&inputs)).unwrap().is_some()
        });
        let statement = Statement::of_call(calculus, query.relation, &inputs, &answer.outputs);
        assert!(is_found, "{replay}: the engine misses {}", statement.show(calculus));
    }
    Some(derivations.len())
}

/// Compares the two on each relation of the calculus `name`, and gives how many derivations the kernel checked.
fn compare_all(name: &str) -> usize {
    let count = std::env::var("INSTANCES").map_or(4, |count| count.parse().expect("a count is a number"));
    let (calculus, mut derivations) = (Calculus::load(name).unwrap(), 0);
    for id in calculus.relation_ids().filter(|&id| calculus[id].form.is_some()) {
        if matches!(calculus[id].kind, RelationKind::Declarative | RelationKind::Primitive(_)) {
            continue;
        }
        let asked = [queries, questions].into_iter().flat_map(|draw| draw(&calculus, id, count, 8));
        let decided = Vec::from_iter(asked.filter_map(|query| compare(&calculus, &query)));
        assert!(!decided.is_empty(), "no instance of `{}` in {name} was decided", calculus[id].name);
        derivations += decided.iter().sum::<usize>();
    }
    println!("{name}: {derivations} derivations");
    derivations
}

#[test]
fn the_kernel_agrees_with_the_engine_on_every_bundled_judgment() {
    for name in BUNDLED {
        assert!(compare_all(name) > 100, "{name}");
    }
}

#[test]
fn the_kernel_agrees_with_the_engine_on_sequences_laws_and_coinduction() {
    for name in ["ml", "poplmark", "pi", "sessions", "featherweight-java", "etna/fsub", "scheduler/calculus"]
    {
        assert!(compare_all(&format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))) > 10, "{name}");
    }
}
