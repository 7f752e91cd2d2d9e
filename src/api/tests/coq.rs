//! Coq against the engine: it must accept the derivations that the engine finds of generated instances.

use super::instances::{BUNDLED, queries, seed};
use crate::derive::Answered;
use crate::export::{FORMATS, Theorem};
use crate::load::Calculus;
use crate::notation::Stated;
use crate::prove::judge;
use crate::run::Judged;
use rayon::prelude::*;
use std::collections::HashSet;
use std::process::Command;

/// The steps that a search for one derivation may take.
const STEPS: i64 = 100_000;

/// Up to `count` theorems, each about another instance of `judgment`.
fn theorems(calculus: &Calculus, judgment: &str, count: usize) -> Vec<Theorem> {
    let (id, mut seen, mut theorems) =
        (calculus.relation_named(judgment).unwrap(), HashSet::new(), Vec::new());
    for query in queries(calculus, id, 3 * count as u64, 8) {
        if theorems.len() < count
            && seen.insert(query.args.clone())
            && let Answered { judged: Judged::Holds(found), listings, .. } =
                judge(calculus, &query, 1, Some(STEPS))
        {
            let theorem = Theorem::of_each(calculus, &found[..1], &listings).unwrap().remove(0);
            theorems.push(Theorem {
                name: format!("{judgment} {:.150}", theorem.statement.show(calculus)),
                ..theorem
            });
        }
    }
    theorems
}

/// Has Coq check `theorems`, and gives why each was left out that was.
fn refusals(calculus: &Calculus, theorems: &[Theorem]) -> Vec<String> {
    let coq = FORMATS.iter().find_map(|format| format.proofs()).unwrap();
    let (written, folder) = (coq.theorems(calculus, theorems).unwrap(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("cases.v"), written.text).unwrap();
    let output =
        Command::new("coqc").arg("cases.v").current_dir(folder.path()).output().expect("coqc is installed");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success(),
        "INSTANCES_SEED={}, {}: {errors:.1500}",
        seed(),
        folder.keep().display()
    );
    written.refusals.iter().map(|refusal| refusal.message().to_owned()).collect()
}

fn accepts_200_of_typing_and_of_reduction(name: &str) {
    let calculus = Calculus::load(name).unwrap();
    let all =
        Vec::from_iter(["typing", "step"].iter().flat_map(|judgment| theorems(&calculus, judgment, 200)));
    assert_eq!((all.len(), refusals(&calculus, &all)), (400, Vec::new()), "{name}");
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_generated_derivations_of_each_bundled_calculus() {
    BUNDLED.par_iter().copied().for_each(accepts_200_of_typing_and_of_reduction);
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_generated_derivations_with_sequences_patterns_and_traversals() {
    for name in ["ml", "poplmark", "system-f-sub", "blame", "etna/fsub", "hindley-milner", "information-flow"]
    {
        let calculus = Calculus::load(&format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let declared = calculus.relations.iter().filter(|relation| relation.form.is_some());
        let all =
            Vec::from_iter(declared.flat_map(|relation| theorems(&calculus, relation.name.as_str(), 4)));
        assert!(all.len() > 10, "{name}");
        assert_eq!(refusals(&calculus, &all), [""; 0]);
    }
}
