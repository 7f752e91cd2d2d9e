//! A derivation as indented plain text.

use super::chain::{Chain, label, shown_premises};
use super::statements::StatementWriter;
use crate::calculus::Statement;
use crate::certify::Listing;
use crate::prove::rules::Proof;
use crate::term::with_stack;
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::time::Instant;

/// Trees stop indenting here, so that a deep one takes linear space.
const MAX_INDENT: usize = 30;
/// Rule names start in this column, where the line leaves room.
const MARGIN: usize = 72;
/// The last line of a derivation that there was no time to write out.
const CUT_SHORT: &str =
    "… the time limit was reached while this was written; a longer `--timeout` shows the rest";

/// Writes one derivation.
pub struct TextWriter<'w> {
    statements: StatementWriter<'w>,
    /// The conclusions whose proofs are in the text.
    shown: FxHashSet<Statement>,
    text: String,
    deadline: Option<Instant>,
    /// Whether a line was left out for want of time.
    is_cut_short: bool,
}

impl<'w> TextWriter<'w> {
    /// A writer that stops at `deadline`.
    pub fn new(statements: StatementWriter<'w>, deadline: Option<Instant>) -> TextWriter<'w> {
        TextWriter {
            statements,
            shown: FxHashSet::default(),
            text: String::new(),
            deadline,
            is_cut_short: false,
        }
    }

    /// The proof at the level of lemmas.
    pub fn outline(mut self, proof: &Rc<Proof>) -> String {
        self.tree(proof, None, 1);
        self.finish()
    }

    /// The derivation that the kernel accepted, one numbered line for each use of an axiom.
    pub fn listing(mut self, listing: &Listing) -> String {
        for (index, line) in listing.lines.iter().enumerate() {
            if self.gives_up() {
                break;
            }
            let cited: String = line.premises.iter().map(|premise| format!(" {premise}")).collect();
            let reason = format!("{}{cited}", line.reason(self.statements.calculus));
            let statement = self.statements.statement(&line.conclusion, None);
            self.line(1, &format!("{index}. {statement}"), &reason);
        }
        self.finish()
    }

    fn tree(&mut self, proof: &Rc<Proof>, parent: Option<&Statement>, depth: usize) {
        if self.gives_up() {
            return;
        }
        let calculus = self.statements.calculus;
        let statement = self.statements.statement(&proof.conclusion, parent);
        if !proof.premises.is_empty() && !self.shown.insert(proof.conclusion.clone()) {
            return self.line(depth, &statement, "as above");
        }
        if let Some(chain) = Chain::of(calculus, proof) {
            match &chain.links[..] {
                [only] if only.subproofs.is_empty() => {
                    return self.line(depth, &statement, &only.rules.join(", "));
                }
                [only] if only.is_whole => {}
                [] => {}
                _ => {
                    self.line(depth, &statement, "");
                    return self.chain(proof, &chain, depth + 1);
                }
            }
        }
        self.line(depth, &statement, &label(calculus, proof));
        self.premises(proof, depth + 1);
    }

    fn premises(&mut self, proof: &Proof, depth: usize) {
        // An earlier goal has been shown under its own name.
        if proof.goal.is_some() {
            return;
        }
        for premise in shown_premises(self.statements.calculus, proof) {
            with_stack(|| self.tree(premise, Some(&proof.conclusion), depth));
        }
    }

    fn chain(&mut self, proof: &Proof, Chain { equality, links }: &Chain, depth: usize) {
        let calculus = self.statements.calculus;
        let (sort, symbol) = (equality.sort(calculus), equality.symbol(calculus));
        let first = self.statements.term(equality.left_of(&proof.conclusion), sort);
        self.line(depth, &format!("{:width$} {first}", "", width = symbol.chars().count()), "");
        for link in links {
            if self.gives_up() {
                return;
            }
            let term = self.statements.term(&link.term, sort);
            self.line(depth, &format!("{symbol} {term}"), &link.rules.join(", "));
            for subproof in &link.subproofs {
                if link.is_whole {
                    self.premises(subproof, depth + 3);
                } else {
                    with_stack(|| self.tree(subproof, Some(&proof.conclusion), depth + 3));
                }
            }
        }
    }

    fn line(&mut self, depth: usize, text: &str, reason: &str) {
        let mut line = format!("{:indent$}{text}", "", indent = 2 * depth.min(MAX_INDENT));
        if !reason.is_empty() {
            line = format!("{line:MARGIN$}  [{reason}]");
        }
        self.text.push_str(&line);
        self.text.push('\n');
    }

    /// Whether to leave out the next line.
    fn gives_up(&mut self) -> bool {
        self.is_cut_short |= self.statements.calculus.host().has_passed(self.deadline);
        self.is_cut_short
    }

    fn finish(mut self) -> String {
        if self.is_cut_short {
            self.line(1, CUT_SHORT, "");
        }
        self.text
    }
}
