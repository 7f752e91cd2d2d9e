//! Deductions saved as JSON, and checked again.

use super::checking::{checked, deduce, with_kernel};
use super::digest;
use super::encoding::{Decoder, Encoder, Entry, MAX_TERM_NODES, Undecoded};
use super::grounds::Grounds;
use super::listing::{Listing, Rejection};
use super::saved::{Labels, SavedLine, SavedStatement};
use crate::calculus::{RelationId, Statement};
use crate::engine::Solver;
use crate::kernel::Deduction;
use crate::load::Calculus;
use crate::notation::{Quoter, Stated, show};
use crate::source::{Diagnostic, Source, Span};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const FORMAT: &str = "greff-certificate";
const VERSION: u32 = 2;

/// A derivation from the axioms of a calculus, in a form that can be saved.
#[derive(Clone, Serialize, Deserialize)]
pub struct Certificate {
    format: String,
    version: u32,
    goal: String,
    calculus: String,
    /// Other names of the calculus, whose paths are absolute or lead from the certificate's folder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paths: Vec<String>,
    /// The digest of the text of the rules that it was checked against.
    rules: String,
    /// The digest of all that the check depended on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    definitions: Option<String>,
    notations: Vec<String>,
    terms: Vec<Entry>,
    /// What it is meant to prove. Version 1 has only the last line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    statement: Option<SavedStatement>,
    assumptions: Vec<SavedStatement>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hypotheses: Vec<SavedStatement>,
    lines: Vec<SavedLine>,
}

/// What checking a certificate found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verified {
    /// It is a derivation of this statement, which is followed by its assumptions if it has any.
    Accepted(String),
    /// It is no derivation, for this reason.
    Rejected(String),
    /// This limit was reached.
    Unknown(String),
}

/// What a certificate claims, and the means to read its lines.
struct Claim<'c> {
    labels: Labels<'c>,
    decoder: Decoder<'c>,
    statement: Statement,
    assumptions: Vec<Statement>,
    hypotheses: Vec<Statement>,
}

impl From<Undecoded> for Verified {
    fn from(fault: Undecoded) -> Verified {
        match fault {
            Undecoded::Malformed(fault) => Verified::Rejected(fault),
            Undecoded::TooLarge(index) => {
                Verified::Unknown(format!("term {index} is too large: it has over {MAX_TERM_NODES} nodes"))
            }
        }
    }
}

/// What to say of `rejection`, where `line` gives the number and conclusion of the line that it blames.
fn refusal<'s>(
    calculus: &Calculus,
    rejection: Rejection,
    line: impl Fn(usize) -> (usize, &'s Statement),
) -> Verified {
    match rejection {
        Rejection::Limit(halt) => Verified::Unknown(halt.describe(calculus)),
        Rejection::Line(index, fault) => {
            let (number, conclusion) = line(index);
            let mut quoter = Quoter::new(&calculus.syntax, conclusion.args.iter()).abridged(60);
            let shown = show(&calculus.syntax, &conclusion.quote(calculus, &mut quoter));
            Verified::Rejected(format!("line {number}: {fault}\n  {shown}"))
        }
    }
}

impl Certificate {
    /// Room for the longest derivation that the prover writes.
    pub(crate) const MAX_BYTES: u64 = 1 << 30;

    /// That of `deduction`, which the kernel has accepted for the goal with this `name` and `statement`.
    pub(crate) fn new(
        calculus: &Calculus,
        name: &str,
        statement: &Statement,
        deduction: &Deduction,
    ) -> Certificate {
        let (mut labels, mut encoder) = (Labels::new(calculus), Encoder::new(&calculus.syntax));
        let mut save = |statement: &Statement| SavedStatement::new(&labels, &mut encoder, statement);
        let assumptions = deduction.assumptions.iter().map(&mut save).collect();
        let hypotheses = deduction.hypotheses.iter().map(&mut save).collect();
        Certificate {
            format: FORMAT.to_owned(),
            version: VERSION,
            goal: name.to_owned(),
            calculus: calculus.name().to_owned(),
            paths: Vec::new(),
            rules: digest::of_rules(calculus, statement.relation),
            definitions: Some(digest::of_definitions(calculus, statement.relation)),
            statement: Some(save(statement)),
            lines: deduction
                .lines
                .iter()
                .map(|line| SavedLine::new(&mut labels, &mut encoder, line))
                .collect(),
            assumptions,
            hypotheses,
            notations: encoder.notations,
            terms: encoder.entries,
        }
    }

    /// Reads a certificate from its JSON text.
    pub fn parse(source: &Arc<Source>) -> Result<Certificate, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u32,
        }
        let malformed = |error: serde_json::Error| {
            let text = source.text();
            let line: usize =
                text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let wanted = (line + error.column().saturating_sub(1)).min(text.len());
            let at = (0..=wanted).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
            source.at(Span::new(at, at)).error(format!("this is not a certificate: {error}"))
        };
        let header: Header = serde_json::from_str(source.text()).map_err(malformed)?;
        if header.format != FORMAT || !(1..=VERSION).contains(&header.version) {
            let found =
                format!("{} has format `{}`, version {}", source.name(), header.format, header.version);
            return Err(Diagnostic::new(found)
                .note(format!("this program reads `{FORMAT}`, up to version {VERSION}")));
        }
        serde_json::from_str(source.text()).map_err(malformed)
    }

    /// Its JSON text.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate holds only strings, numbers and lists") + "\n"
    }

    /// The name of the goal that it was written for.
    pub fn goal(&self) -> &str {
        &self.goal
    }

    /// The name or path of the calculus that it was written for.
    pub fn calculus(&self) -> &str {
        &self.calculus
    }

    /// Other names of that calculus, whose paths are absolute or lead from the certificate's folder.
    pub(crate) fn paths(&self) -> &[String] {
        &self.paths
    }

    /// The same certificate, with these [`Certificate::paths`].
    pub(crate) fn with_paths(self, paths: Vec<String>) -> Certificate {
        Certificate { paths, ..self }
    }

    /// Whether all that it can depend on is the same in `calculus` as when it was written.
    pub fn has_rules_of(&self, calculus: &Calculus) -> bool {
        let root = self.stated().and_then(|stated| stated.relation(&Labels::new(calculus)).ok());
        root.is_some_and(|root| match &self.definitions {
            Some(definitions) => digest::of_definitions(calculus, root) == *definitions,
            None => digest::of_rules(calculus, root) == self.rules,
        })
    }

    fn stated(&self) -> Option<&SavedStatement> {
        if self.version == 1 {
            self.lines.last().map(|last| &last.conclusion)
        } else {
            self.statement.as_ref()
        }
    }

    fn claim<'c>(&self, calculus: &'c Calculus) -> Result<Claim<'c>, Undecoded> {
        let (labels, mut decoder) =
            (Labels::new(calculus), Decoder::new(&calculus.syntax, &self.notations, &self.terms)?);
        let mut read_all = |saved: &[SavedStatement]| -> Result<Vec<Statement>, String> {
            saved.iter().map(|saved| saved.read(&labels, &mut decoder)).collect()
        };
        let (assumptions, hypotheses) = (read_all(&self.assumptions)?, read_all(&self.hypotheses)?);
        if assumptions.iter().any(|fact| !fact.args.iter().any(|arg| calculus.syntax.has_opaque(arg))) {
            return Err("an assumption must be about an opaque term".to_owned().into());
        }
        let lacking = if self.lines.is_empty() { "it has no lines" } else { "it states no goal" };
        let stated = self.stated().filter(|_| !self.lines.is_empty()).ok_or_else(|| lacking.to_owned())?;
        let statement = stated.read(&labels, &mut decoder)?;
        Ok(Claim { labels, decoder, statement, assumptions, hypotheses })
    }

    /// What it claims, rightly or not; `None` if `calculus` cannot say that.
    pub(crate) fn grounds(&self, calculus: &Calculus) -> Option<Grounds> {
        let claim = self.claim(calculus).ok()?;
        Some(Grounds::new(calculus, Some(&claim.statement), &claim.assumptions, &claim.hypotheses))
    }

    /// Checks it against the rules of `calculus`, with the kernel alone.
    pub fn verify(&self, calculus: &Calculus) -> Verified {
        self.verdict(calculus).0
    }

    /// The same, with the names of the relations that the kernel left to its oracle.
    pub(crate) fn verdict(&self, calculus: &Calculus) -> (Verified, Vec<String>) {
        let checked = self.claim(calculus).map_err(Verified::from).and_then(|mut claim| {
            let trusted = match self.version {
                1 => self.check_outline(calculus, &mut claim),
                _ => match self.check_whole(calculus, &mut claim) {
                    // Evidence is tied to the text of a rule, and the outline only to what the rule says.
                    Err(rejected @ Verified::Rejected(_)) if !self.has_text_of(calculus, &mut claim) => {
                        let is_axiom = calculus[claim.statement.relation].is_declarative();
                        self.check_outline(calculus, &mut claim)
                            .map_err(|own| if is_axiom { own } else { rejected })
                    }
                    verdict => verdict,
                },
            };
            Ok((
                trusted?,
                Grounds::new(calculus, Some(&claim.statement), &claim.assumptions, &claim.hypotheses),
            ))
        });
        let (trusted, grounds) = match checked {
            Ok(checked) => checked,
            Err(verdict) => return (verdict, Vec::new()),
        };
        let assumed = [grounds.assumptions, grounds.hypotheses].concat();
        let condition = if assumed.is_empty() { "" } else { "\n  assuming  " };
        let verdict = Verified::Accepted(format!("{}{condition}{}", grounds.statement, assumed.join("    ")));
        (verdict, trusted.into_iter().map(|id| calculus[id].name.to_string()).collect())
    }

    /// Whether `calculus` has its rules, and under the same names: the digest leaves out those of rules with modes.
    fn has_text_of(&self, calculus: &Calculus, claim: &mut Claim) -> bool {
        self.has_rules_of(calculus) && self.lines.iter().all(|line| line.has_known_rule(&mut claim.labels))
    }

    fn read_whole(&self, claim: &mut Claim) -> Result<Deduction, Verified> {
        let lines = self.lines.iter().enumerate().map(|(index, saved)| {
            let line = saved.read(&mut claim.labels, &mut claim.decoder);
            line.map_err(|fault| Verified::Rejected(format!("line {index}: {fault}")))
        });
        let lines = lines.collect::<Result<_, _>>()?;
        Ok(Deduction { assumptions: claim.assumptions.clone(), hypotheses: claim.hypotheses.clone(), lines })
    }

    /// Its uses of axioms, with no other evidence than version 1 has, and the number of each among its lines.
    fn read_outline(
        &self,
        calculus: &Calculus,
        claim: &mut Claim,
    ) -> Result<(Listing, Vec<usize>), Verified> {
        let Claim { labels, decoder, .. } = claim;
        let (mut lines, mut positions) = (Vec::new(), BTreeMap::new());
        for (index, saved) in self.lines.iter().enumerate() {
            let is_axiom = saved.conclusion.relation(labels).is_ok_and(|id| calculus[id].is_declarative());
            let line = match self.version {
                1 => saved.read_listed(labels, decoder),
                _ if !is_axiom && index + 1 < self.lines.len() => continue,
                _ => saved.read_outline(calculus, labels, decoder).map(|mut line| {
                    line.premises =
                        line.premises.iter().filter_map(|it| positions.get(it).copied()).collect();
                    line
                }),
            };
            positions.insert(index, lines.len());
            lines.push(line.map_err(|fault| Verified::Rejected(format!("line {index}: {fault}")))?);
        }
        if lines.last().is_none_or(|last| last.conclusion != claim.statement) {
            return Err(Verified::Rejected("its last line is not the stated goal".to_owned()));
        }
        let assumptions = claim.decoder.holds_opaque().then(|| claim.assumptions.clone());
        Ok((
            Listing { assumptions, hypotheses: claim.hypotheses.clone(), lines },
            positions.into_keys().collect(),
        ))
    }

    fn check_whole(&self, calculus: &Calculus, claim: &mut Claim) -> Result<BTreeSet<RelationId>, Verified> {
        let deduction = self.read_whole(claim)?;
        let mut solver =
            Solver::new(calculus).assuming(claim.decoder.holds_opaque().then_some(&claim.assumptions[..]));
        let checked =
            with_kernel(&mut solver, &claim.assumptions, |kernel| kernel.check(&claim.statement, &deduction));
        let line = |index: usize| (index, &deduction.lines[index].conclusion);
        checked.map(|((), trusted)| trusted).map_err(|rejection| refusal(calculus, rejection, line))
    }

    fn check_outline(
        &self,
        calculus: &Calculus,
        claim: &mut Claim,
    ) -> Result<BTreeSet<RelationId>, Verified> {
        let (listing, numbers) = self.read_outline(calculus, claim)?;
        let checked =
            checked(&mut Solver::new(calculus).assuming(listing.assumptions.as_deref()), &listing, false);
        let line = |index: usize| (numbers[index], &listing.lines[index].conclusion);
        checked.map(|(_, trusted)| trusted).map_err(|rejection| refusal(calculus, rejection, line))
    }

    /// Its statement and its lines. They are as it has them, and unchecked, unless it lacks the evidence for these rules.
    pub(crate) fn deduction(&self, calculus: &Calculus) -> Result<(Statement, Deduction), Verified> {
        let mut claim = self.claim(calculus)?;
        if self.version > 1 && self.has_text_of(calculus, &mut claim) {
            return Ok((claim.statement.clone(), self.read_whole(&mut claim)?));
        }
        let (listing, numbers) = self.read_outline(calculus, &mut claim)?;
        let line = |index: usize| (numbers[index], &listing.lines[index].conclusion);
        Ok((
            claim.statement,
            deduce(calculus, &listing).map_err(|rejection| refusal(calculus, rejection, line))?,
        ))
    }
}
