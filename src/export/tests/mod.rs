//! Tests of documents that no command builds alone, and of everything that needs TeX or a browser.

mod browser;
mod documents;
mod tex;

use super::{ChainStep, Document, Options};
use crate::load::Calculus;
use crate::run::{Derivation, Judged, Query, Run, RunOptions};
use crate::source::Source;
use crate::term::{SortId, Term};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

fn load(name: &str) -> Calculus {
    let path = format!("tests/export/files/{name}.rules");
    Calculus::load(if name == "greff" { name } else { &path }).unwrap()
}

fn standalone() -> Options {
    Options { standalone: true, ..Options::default() }
}

fn query(calculus: &Calculus, judgment: &str) -> Query {
    Query::parse(calculus, &Source::new("test", judgment)).unwrap()
}

fn derive(calculus: &Calculus, judgment: &str) -> Arc<Derivation> {
    match query(calculus, judgment).run(calculus) {
        Judged::Holds(found) => found[0].clone(),
        _ => panic!("{judgment} does not hold"),
    }
}

/// A term of the calculus `lambda`.
fn term(calculus: &Calculus, text: &str) -> (Term, SortId) {
    let term = query(calculus, &format!("{text} --> _")).args.remove(0).unwrap();
    (term, calculus.syntax.sort_named("Term").unwrap())
}

fn add_trace(document: &mut Document, program: &str) {
    let mut states = Vec::new();
    let program = Run::read(document.calculus, &Source::new("test", program)).unwrap();
    program.trace(RunOptions::default(), |state| {
        states.push(state);
        true
    });
    document.trace(&states);
}

/// A document of the calculus `lambda` with one item of each kind.
fn sampler(calculus: &Calculus) -> Document<'_> {
    let mut document = Document::new(calculus, "Results & <notes>");
    document.heading("A derivation");
    document.derivation(&derive(calculus, ". |- (fun (x : nat) => (x + 1) + (x + 1)) 2 : _"));
    document.heading("A chain");
    let step = |relation: &str, text, rules: &[&str]| ChainStep {
        relation: relation.to_owned(),
        term: term(calculus, text).0,
        rules: rules.iter().map(|&rule| rule.to_owned()).collect(),
    };
    let (first, sort) = term(calculus, "(fun (y : nat) => y + y) 1");
    document.chain(
        sort,
        &first,
        &[step("==", "1 + 1", &["Beta"]), step("<=", "choose(2, 3)", &["Add", "Left_1"])],
    );
    document.heading("A counterexample");
    let terms = [("M1'", "long_name + -1"), ("the 2nd term, in full", "x1")];
    let terms = terms.map(|(label, text)| (label.to_owned(), term(calculus, text).0, sort));
    document.counterexample(&terms, &["Fails 100% of the time.".to_owned()]);
    document.verbatim("error: a \\ b\n  = \"note\"");
    document.heading("A trace");
    add_trace(&mut document, "(fun (x : nat) => x + 1) (2 + 3)");
    document
}

/// A derivation of `depth` steps over `leaf`, each of which uses the one before it `copies` times.
fn tower(leaf: &Arc<Derivation>, depth: usize, copies: usize) -> Arc<Derivation> {
    (0..depth).fold(leaf.clone(), |above, _| {
        Arc::new(Derivation {
            conclusion: leaf.conclusion.clone(),
            rule: leaf.rule,
            premises: vec![above; copies],
        })
    })
}

/// What `program` prints when it is run in `folder`, where it must succeed.
fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output =
        output.unwrap_or_else(|error| panic!("cannot run {program}: {error}; .ci/install-tools installs it"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    let last_lines: Vec<&str> =
        printed.lines().rev().take(25).collect::<Vec<_>>().into_iter().rev().collect();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} failed:\n{}\n{errors}", last_lines.join("\n"));
    printed
}
