//! Derivations saved as JSON, and checked again.

use super::encoding::{Decoder, Encoder, Entry, MAX_TERM_NODES, Undecoded};
use super::{Grounds, HYPOTHESIS, Line, Listing, Rejection, check, digest};
use crate::engine::Statement;
use crate::load::Calculus;
use crate::notation::{Quoter, show};
use crate::source::{Diagnostic, Source, Span};
use crate::term::{Symbol, Term};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

const FORMAT: &str = "greff-certificate";
const VERSION: u32 = 1;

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
    assumptions: Vec<SavedStatement>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hypotheses: Vec<SavedStatement>,
    lines: Vec<SavedLine>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedStatement {
    judgment: String,
    arguments: Vec<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
struct SavedLine {
    rule: String,
    conclusion: SavedStatement,
    premises: Vec<usize>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    names: BTreeMap<String, usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    witnesses: Vec<usize>,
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

impl SavedStatement {
    fn read(&self, calculus: &Calculus, decoder: &mut Decoder) -> Result<Statement, String> {
        let relation = calculus.relation_named(&self.judgment).map_err(|error| error.message().to_owned())?;
        let params = &calculus[relation].params;
        if params.len() != self.arguments.len() {
            return Err(format!("`{}` has {} arguments", self.judgment, params.len()));
        }
        let args = self.arguments.iter().zip(params).map(|(&index, param)| decoder.term(index, param.sort));
        Ok(Statement::new(relation, args.collect::<Result<Vec<_>, _>>()?))
    }
}

impl SavedLine {
    fn read(&self, calculus: &Calculus, decoder: &mut Decoder) -> Result<Line, String> {
        let rule = match self.rule.as_str() {
            HYPOTHESIS => None,
            name => Some(calculus.rule_named(name).map_err(|error| error.message().to_owned())?),
        };
        let mut names = Vec::new();
        for (label, &index) in &self.names {
            names.push((Symbol::new(label), decoder.name(index)?));
        }
        let conclusion = self.conclusion.read(calculus, decoder)?;
        let witnesses = self.witnesses.iter().map(|&index| decoder.any(index)).collect::<Result<_, _>>()?;
        Ok(Line { rule, conclusion, premises: self.premises.clone(), names, witnesses })
    }
}

fn read_all(
    calculus: &Calculus,
    decoder: &mut Decoder,
    saved: &[SavedStatement],
) -> Result<Vec<Statement>, String> {
    saved.iter().map(|saved| saved.read(calculus, decoder)).collect()
}

impl Certificate {
    /// Room for the longest derivation that the prover writes.
    pub(crate) const MAX_BYTES: u64 = 1 << 30;

    pub(crate) fn new(calculus: &Calculus, goal: &str, listing: &Listing) -> Certificate {
        let mut encoder = Encoder::new(&calculus.syntax);
        let save = |encoder: &mut Encoder, statement: &Statement| SavedStatement {
            judgment: calculus[statement.relation].name.to_string(),
            arguments: statement.args.iter().map(|arg| encoder.term(arg)).collect(),
        };
        let assumptions =
            listing.assumptions.iter().flatten().map(|assumption| save(&mut encoder, assumption)).collect();
        let hypotheses = listing.hypotheses.iter().map(|hypothesis| save(&mut encoder, hypothesis)).collect();
        let lines = listing.lines.iter().map(|line| SavedLine {
            rule: line.reason(calculus).to_owned(),
            conclusion: save(&mut encoder, &line.conclusion),
            premises: line.premises.clone(),
            names: line
                .names
                .iter()
                .map(|(label, name)| (label.to_string(), encoder.term(&Term::Name(name.clone()))))
                .collect(),
            witnesses: line.witnesses.iter().map(|witness| encoder.term(witness)).collect(),
        });
        let root = listing.lines.last().map(|last| last.conclusion.relation);
        Certificate {
            format: FORMAT.to_owned(),
            version: VERSION,
            goal: goal.to_owned(),
            calculus: calculus.name().to_owned(),
            paths: Vec::new(),
            rules: root.map(|root| digest::of_rules(calculus, root)).unwrap_or_default(),
            definitions: root.map(|root| digest::of_definitions(calculus, root)),
            lines: lines.collect(),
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
        if header.format != FORMAT || header.version != VERSION {
            let found =
                format!("{} has format `{}`, version {}", source.name(), header.format, header.version);
            return Err(
                Diagnostic::new(found).note(format!("this program reads `{FORMAT}`, version {VERSION}"))
            );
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
        let root = self.lines.last().and_then(|last| calculus.relation_named(&last.conclusion.judgment).ok());
        root.is_some_and(|root| match &self.definitions {
            Some(definitions) => digest::of_definitions(calculus, root) == *definitions,
            None => digest::of_rules(calculus, root) == self.rules,
        })
    }

    /// What it claims, rightly or not; `None` if `calculus` cannot say that.
    pub(crate) fn grounds(&self, calculus: &Calculus) -> Option<Grounds> {
        let mut decoder = Decoder::new(&calculus.syntax, &self.notations, &self.terms).ok()?;
        let statement = self.lines.last()?.conclusion.read(calculus, &mut decoder).ok()?;
        let assumptions = read_all(calculus, &mut decoder, &self.assumptions).ok()?;
        let hypotheses = read_all(calculus, &mut decoder, &self.hypotheses).ok()?;
        Some(Grounds::new(calculus, Some(&statement), &assumptions, &hypotheses))
    }

    /// Checks it against the rules of `calculus`, with the kernel alone.
    pub fn verify(&self, calculus: &Calculus) -> Verified {
        let listing = match self.listing(calculus) {
            Ok(listing) => listing,
            Err(Undecoded::Malformed(fault)) => return Verified::Rejected(fault),
            Err(Undecoded::TooLarge(index)) => {
                return Verified::Unknown(format!(
                    "term {index} is too large: it has over {MAX_TERM_NODES} nodes"
                ));
            }
        };
        match (check(calculus, &listing, None), listing.lines.last()) {
            (Ok(()), Some(last)) => {
                let assumptions = listing.assumptions.as_deref().unwrap_or_default();
                let grounds =
                    Grounds::new(calculus, Some(&last.conclusion), assumptions, &listing.hypotheses);
                let assumed = [grounds.assumptions, grounds.hypotheses].concat();
                let condition = if assumed.is_empty() { "" } else { "\n  assuming  " };
                Verified::Accepted(format!("{}{condition}{}", grounds.statement, assumed.join("    ")))
            }
            (Err(Rejection::Line(index, fault)), Some(_)) => {
                let conclusion = &listing.lines[index].conclusion;
                let mut quoter = Quoter::new(&calculus.syntax, conclusion.args.iter()).abridged(60);
                let shown = show(&calculus.syntax, &conclusion.quote(calculus, &mut quoter));
                Verified::Rejected(format!("line {index}: {fault}\n  {shown}"))
            }
            (Err(Rejection::Limit(halt)), _) => Verified::Unknown(halt.describe(calculus)),
            (_, None) => Verified::Rejected("it has no lines".to_owned()),
        }
    }

    fn listing(&self, calculus: &Calculus) -> Result<Listing, Undecoded> {
        let mut decoder = Decoder::new(&calculus.syntax, &self.notations, &self.terms)?;
        let assumptions = read_all(calculus, &mut decoder, &self.assumptions)?;
        if assumptions.iter().any(|fact| !fact.args.iter().any(|arg| calculus.syntax.has_opaque(arg))) {
            return Err("an assumption must be about an opaque term".to_owned().into());
        }
        let assumptions = decoder.holds_opaque().then_some(assumptions);
        let hypotheses = read_all(calculus, &mut decoder, &self.hypotheses)?;
        let mut lines = Vec::new();
        for (index, saved) in self.lines.iter().enumerate() {
            lines.push(saved.read(calculus, &mut decoder).map_err(|fault| format!("line {index}: {fault}"))?);
        }
        Ok(Listing { assumptions, hypotheses, lines })
    }
}
