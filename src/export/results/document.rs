//! Results to show: derivations, chains of equations, counterexamples and traces, under headings.

use super::abridge::node_limit;
use super::proof::Proof;
use crate::calculus::{Expr, Kind, Piece, Statement};
use crate::export::style::{Formula, Style, bracket};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated};
use crate::run::{Derivation, Judged, Runners, TraceStep, on_samples};
use crate::term::{SortId, Term};
use rustc_hash::FxHashMap;

/// So many statements are set side by side.
const STATEMENTS_IN_A_ROW: usize = 6;

/// Items in order, for a format to write out.
pub struct Document<'c> {
    pub(in crate::export) calculus: &'c Calculus,
    pub(in crate::export) title: String,
    pub(in crate::export) items: Vec<Item>,
}

/// One step of a chain such as `M == N <= P`.
pub struct ChainStep {
    /// The symbol before the term, as rule files spell it: `==`.
    pub relation: String,
    /// The term that it reaches.
    pub term: Term,
    /// The names of the rules that justify it.
    pub rules: Vec<String>,
}

/// One part of a document.
pub enum Item {
    Heading(String),
    Note(String),
    /// Lines whose layout matters, such as a diagnostic.
    Verbatim(String),
    /// Rows of plain text. The first row and the first column are headings.
    Grid(Vec<Vec<String>>),
    Derivation(Proof),
    Chain(Vec<Line>),
    /// A chain whose terms have their redexes marked.
    Trace(Vec<Line>),
    /// Terms with their labels.
    Terms(Vec<(String, Expr)>),
}

/// A term of a chain, or a state of a trace.
pub struct Line {
    /// Empty on the first line.
    pub relation: String,
    pub parts: Vec<Expr>,
    /// The rules that lead here.
    pub label: String,
    /// The way through the first part to the redex of the next step.
    redex: Option<Vec<usize>>,
}

impl Line {
    pub fn redex(&self) -> Option<&Expr> {
        self.redex.as_ref()?.iter().try_fold(self.parts.first()?, |expr, &index| expr.kids.get(index))
    }
}

impl<'c> Document<'c> {
    /// A document with nothing in it yet.
    pub fn new(calculus: &'c Calculus, title: &str) -> Document<'c> {
        Document { calculus, title: title.to_owned(), items: Vec::new() }
    }

    /// The derivations of a judgment, or why it has none.
    pub fn of_judgment(calculus: &'c Calculus, judged: &Judged) -> Document<'c> {
        let holds = matches!(judged, Judged::Holds(_) | Judged::Passed(..));
        let mut document = Document::new(calculus, if holds { "Derivation" } else { "No derivation" });
        match judged {
            Judged::Holds(found) | Judged::Passed(found, _) => {
                if let &Judged::Passed(_, samples) = judged {
                    document.note(&format!("Passed: {}.", on_samples(samples)));
                }
                for (index, derivation) in found.iter().enumerate() {
                    if found.len() > 1 {
                        document.heading(&format!("Solution {}", index + 1));
                    }
                    document.derivation(derivation);
                }
            }
            Judged::Fails(reason) => document.verbatim(&reason.to_string()),
            Judged::Unknown(limit) => document.note(&format!("Unknown: {limit}.")),
        }
        document
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.items.push(Item::Heading(text.to_owned()));
    }

    /// Adds a paragraph of plain text.
    pub fn note(&mut self, text: &str) {
        self.items.push(Item::Note(text.to_owned()));
    }

    /// Adds plain text that keeps its lines and indentation.
    pub fn verbatim(&mut self, text: &str) {
        self.items.push(Item::Verbatim(text.to_owned()));
    }

    /// Adds a table of plain text, whose first row and first column are headings.
    pub fn grid(&mut self, rows: Vec<Vec<String>>) {
        self.items.push(Item::Grid(rows));
    }

    /// Adds a derivation. Each distinct subproof is visited once, however often it is shared.
    pub fn derivation(&mut self, derivation: &Derivation) {
        self.folded_derivation(derivation, &FxHashMap::default());
    }

    /// The same, where a step whose conclusion has one of `labels` has that in place of the name of its rule.
    pub fn folded_derivation(&mut self, derivation: &Derivation, labels: &FxHashMap<Statement, String>) {
        let mut proof = Proof::new(self.calculus, derivation);
        for step in &mut proof.steps {
            if let Some(label) = labels.get(&step.statement) {
                step.label.clone_from(label);
            }
        }
        self.note_abridgement(proof.abridged_at);
        self.items.push(Item::Derivation(proof));
    }

    /// Adds a chain of terms of `sort`.
    pub fn chain(&mut self, sort: SortId, first: &Term, steps: &[ChainStep]) {
        let mut quoter =
            self.quoter([first].into_iter().chain(steps.iter().map(|step| &step.term)).collect());
        let mut line = |relation: &str, term, label| Line {
            relation: relation.to_owned(),
            parts: vec![quoter.quote(term, sort)],
            label,
            redex: None,
        };
        let mut lines = vec![line("", first, String::new())];
        lines.extend(steps.iter().map(|step| line(&step.relation, &step.term, step.rules.join(", "))));
        self.items.push(Item::Chain(lines));
    }

    /// Adds `statements` side by side, with `label` beside them; or nothing, if there are none.
    pub fn statements(&mut self, label: &str, statements: &[Statement]) {
        let (calculus, mut quoter) =
            (self.calculus, self.quoter(statements.iter().flat_map(|it| it.args.iter()).collect()));
        let mut line = |row: &[Statement]| {
            let parts = row.iter().map(|statement| statement.quote(calculus, &mut quoter)).collect();
            Line { relation: String::new(), parts, label: label.to_owned(), redex: None }
        };
        let lines: Vec<Line> = statements.chunks(STATEMENTS_IN_A_ROW).map(&mut line).collect();
        self.items.extend((!lines.is_empty()).then_some(Item::Chain(lines)));
    }

    /// Adds labelled terms, and then a paragraph for each of `notes`. A label that is a
    /// metavariable is typeset as one.
    pub fn counterexample(&mut self, terms: &[(String, Term, SortId)], notes: &[String]) {
        let mut quoter = self.quoter(terms.iter().map(|(_, term, _)| term).collect());
        let quoted = terms.iter().map(|(label, term, sort)| (label.clone(), quoter.quote(term, *sort)));
        self.items.push(Item::Terms(quoted.collect()));
        for note in notes {
            self.note(note);
        }
    }

    /// Adds the states of a run.
    pub fn trace(&mut self, steps: &[TraceStep]) {
        let calculus = self.calculus;
        let mut quoter =
            self.quoter(steps.iter().flat_map(|step| &step.state).map(|(term, _)| term).collect());
        let arrow = steps.first().and_then(|first| step_symbol(calculus, &first.state)).unwrap_or("-->");
        let lines = steps.iter().enumerate().map(|(index, step)| {
            // With several parts to a state and no evaluation context, no one term is the redex.
            let next = steps.get(index + 1).filter(|next| step.state.len() == 1 || !next.path.is_empty());
            Line {
                relation: if index == 0 { String::new() } else { arrow.to_owned() },
                parts: step.state.iter().map(|(term, sort)| quoter.quote(term, *sort)).collect(),
                label: step.rule().unwrap_or_default().to_owned(),
                redex: next.map(|next| written_path(calculus, &step.state[0].0, &next.path)),
            }
        });
        self.items.push(Item::Trace(lines.collect()));
    }

    /// Adds what `fill` does, unless that has more than `nodes` nodes to typeset. Gives whether it did.
    pub fn within(&mut self, nodes: usize, fill: impl FnOnce(&mut Self)) -> bool {
        let length = self.items.len();
        fill(self);
        let mut count = 0;
        let mut add = |expr: &Expr| expr.walk(&mut |_| count += 1);
        for item in &self.items[length..] {
            match item {
                Item::Derivation(proof) => {
                    for step in &proof.steps {
                        add(&step.conclusion);
                    }
                }
                Item::Chain(lines) => {
                    for part in lines.iter().flat_map(|line| &line.parts) {
                        add(part);
                    }
                }
                _ => {}
            }
        }
        if count > nodes {
            self.items.truncate(length);
        }
        count <= nodes
    }

    fn quoter(&mut self, terms: Vec<&Term>) -> Quoter<'c> {
        let (limit, abridged_at) = node_limit(&terms);
        self.note_abridgement(abridged_at);
        Quoter::new(&self.calculus.syntax, terms).abridged(limit)
    }

    fn note_abridgement(&mut self, limit: Option<usize>) {
        if let Some(limit) = limit {
            self.note(&format!(
                "Of each term, only the first {limit} nodes are shown; … stands for the rest."
            ));
        }
    }
}

/// The word before the outputs of the judgment that steps states like `state`.
fn step_symbol<'c>(calculus: &'c Calculus, state: &[(Term, SortId)]) -> Option<&'c str> {
    let mut steps = calculus.part::<Runners>().0.iter().map(|runner| &calculus[runner.closure.step]);
    let step = steps.find(|step| {
        step.select(&step.params, true).map(|param| param.sort).eq(state.iter().map(|&(_, sort)| sort))
    })?;
    let is_input = |piece: &&Piece| !matches!(**piece, Piece::Field(index) if step.params[index].is_output);
    let pieces = calculus.syntax[step.form?].items.iter().map(|item| &item.piece);
    let words = pieces.take_while(is_input).filter_map(|piece| Some(piece.word()?.as_str()));
    words
        .filter(|word| bracket(word).is_none())
        .last()
        .filter(|_| step.form.is_some_and(|form| calculus.syntax[form].fields.len() == step.params.len()))
}

/// `path` through the subterms of `term`, as a path through the parts of its [`Expr`]. That counts
/// binders too, and has the entries of a list side by side.
fn written_path(calculus: &Calculus, mut term: &Term, path: &[u8]) -> Vec<usize> {
    let (mut written, mut entries_passed) = (Vec::new(), 0);
    for index in path.iter().map(|&index| usize::from(index)) {
        match term.form() {
            Some(form) => written.extend(calculus.syntax[form].subterm_fields().nth(index).map(|(at, _)| at)),
            None if index == 0 => written.push(std::mem::take(&mut entries_passed)),
            None => entries_passed += 1,
        }
        let Some(kid) = term.kids().get(index) else { break };
        term = kid;
    }
    written
}

impl Style<'_> {
    /// The parts of `line` side by side, with its redex marked.
    pub fn line(&self, line: &Line) -> Formula {
        let redex: Vec<&Expr> = line.redex().filter(|redex| redex.kind != Kind::Elided).into_iter().collect();
        let parts =
            line.parts.iter().flat_map(|part| [Formula::Tex(r" ;\quad ".into()), self.marking(part, &redex)]);
        Formula::Row(parts.skip(1).collect())
    }
}
