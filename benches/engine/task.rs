//! The two tasks, each as the engine does it and as the Rust written for stlc does it.

use crate::native::{Checker, Term, Type};
use crate::support::project_file;
use crate::workload::sum_of_terms;
use greff::{Calculus, Run, RunOptions, Source};
use std::hint::black_box;

/// Something to do with one program.
pub struct Task {
    pub title: String,
    /// The nodes or steps that a figure is divided by.
    pub units: usize,
    /// Does it once in Rust.
    pub native: Box<dyn FnMut()>,
    /// The clauses of a `run` block that make the engine do it.
    clauses: &'static str,
    text: String,
    expected: String,
}

fn program(terms: usize) -> Term {
    sum_of_terms(&mut fastrand::Rng::with_seed(1), terms)
}

impl Task {
    /// Type checking a sum of so many terms.
    pub fn typing(terms: usize) -> Task {
        let (program, mut checker) = (program(terms), Checker::new());
        assert!(checker.type_of(&program) == Some(Type::Int));
        let nodes = program.size();
        Task {
            title: format!("Type checking {nodes} nodes"),
            units: nodes,
            clauses: "accept . |- M : int\n  evaluate 0 -->! N",
            text: program.to_string(),
            expected: "0".to_owned(),
            native: Box::new(move || drop(black_box(checker.type_of(black_box(&program))))),
        }
    }

    /// Reducing a sum of so many terms to its value.
    pub fn reduction(terms: usize) -> Task {
        let (program, mut steps) = (program(terms), 0);
        let value = program.evaluate(&mut steps).expect("the program has a value");
        Task {
            title: format!("Reduction in {steps} steps"),
            units: steps as usize,
            clauses: "evaluate M -->! N",
            text: program.to_string(),
            expected: value.to_string(),
            native: Box::new(move || drop(black_box(black_box(&program).evaluate(&mut 0)))),
        }
    }

    /// The rules that make the engine do it.
    pub fn calculus(&self) -> Calculus {
        let (model, clauses) = (project_file("examples/stlc/stlc.rules"), self.clauses);
        let rules = format!("import \"{model}\"\nrun\n  program M\n  {clauses}\n  value V when V = N\n");
        Calculus::from_text("bench.rules", &rules).expect("the rules load")
    }

    /// The program, parsed and run once to see that it gives what the Rust gave.
    pub fn parse<'c>(&self, calculus: &'c Calculus) -> Run<'c> {
        let run = calculus.program(&Source::new("workload", &self.text)).expect("the program parses");
        assert_eq!(run.finish(RunOptions::default()).to_string(), self.expected, "the two sides agree");
        run
    }
}
