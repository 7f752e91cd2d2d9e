//! Derivations saved as JSON, and checked again.

use super::encoding::{Decoder, Encoder, Entry};
use super::{HYPOTHESIS, Line, Listing, Rejection, check};
use crate::notation::{Quoter, RelationId};
use crate::solve::Statement;
use crate::source::{Diagnostic, Source, Span};
use crate::spec::Calculus;
use crate::term::{Symbol, Term};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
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
    /// The SHA-256 digest of the rules that it was checked against.
    rules: String,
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

/// A digest of every rule that a derivation of `root` can depend on, as the rules are printed.
fn digest(calculus: &Calculus, root: RelationId) -> String {
    let mut texts = BTreeSet::new();
    for id in calculus.reachable(&[root]) {
        let relation = &calculus[id];
        let rules = relation.rules.iter().map(|&rule| &calculus[rule]);
        let presupposed = relation.presupposes.iter().flat_map(|presupposition| &presupposition.goals);
        let parts = rules.flat_map(|rule| rule.premises.iter().chain([&rule.conclusion]));
        let parts = parts.chain(presupposed.filter_map(|goal| goal.origin.as_deref()));
        texts.insert(
            parts.fold(relation.name.to_string(), |text, part| text + "\n" + &calculus.syntax.show(part)),
        );
    }
    format!(
        "{:x}",
        texts.iter().fold(Sha256::new(), |hash, text| hash.chain_update(text).chain_update("\0")).finalize()
    )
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
                .map(|&(label, name)| (label.to_string(), encoder.term(&Term::Name(name))))
                .collect(),
        });
        Certificate {
            format: FORMAT.to_owned(),
            version: VERSION,
            goal: goal.to_owned(),
            calculus: calculus.name().to_owned(),
            rules: listing
                .lines
                .last()
                .map_or(String::new(), |last| digest(calculus, last.conclusion.relation)),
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

    /// Whether the rules that it can depend on are the same in `calculus` as when it was written.
    pub fn has_rules_of(&self, calculus: &Calculus) -> bool {
        let root = self.lines.last().and_then(|last| calculus.relation_named(&last.conclusion.judgment).ok());
        root.is_some_and(|root| digest(calculus, root) == self.rules)
    }

    /// Checks it against the rules of `calculus`, with the kernel alone.
    pub fn verify(&self, calculus: &Calculus) -> Verified {
        let listing = match self.listing(calculus) {
            Ok(listing) => listing,
            Err(fault) => return Verified::Rejected(fault),
        };
        match (check(calculus, &listing, None), listing.lines.last()) {
            (Ok(()), Some(last)) => {
                let assumed: Vec<String> = listing
                    .assumptions
                    .iter()
                    .flatten()
                    .chain(&listing.hypotheses)
                    .map(|fact| fact.show(calculus))
                    .collect();
                let condition = if assumed.is_empty() { "" } else { "\n  assuming  " };
                Verified::Accepted(format!(
                    "{}{condition}{}",
                    last.conclusion.show(calculus),
                    assumed.join("    ")
                ))
            }
            (Err(Rejection::Line(index, fault)), Some(_)) => {
                let conclusion = &listing.lines[index].conclusion;
                let mut quoter = Quoter::new(&calculus.syntax, conclusion.args.iter()).abridged(60);
                let shown = calculus.syntax.show(&conclusion.quote(calculus, &mut quoter));
                Verified::Rejected(format!("line {index}: {fault}\n  {shown}"))
            }
            (Err(Rejection::Limit(halt)), _) => Verified::Unknown(halt.describe(calculus)),
            (_, None) => Verified::Rejected("it has no lines".to_owned()),
        }
    }

    fn listing(&self, calculus: &Calculus) -> Result<Listing, String> {
        let mut decoder = Decoder::new(&calculus.syntax, &self.notations, &self.terms)?;
        let message = |error: Diagnostic| error.message().to_owned();
        let read = |decoder: &mut Decoder, saved: &SavedStatement| {
            let relation = calculus.relation_named(&saved.judgment).map_err(message)?;
            let params = &calculus[relation].params;
            if params.len() != saved.arguments.len() {
                return Err(format!("`{}` has {} arguments", saved.judgment, params.len()));
            }
            let args =
                saved.arguments.iter().zip(params).map(|(&index, param)| decoder.term(index, param.sort));
            Ok(Statement::new(relation, args.collect::<Result<Vec<_>, _>>()?))
        };
        let assumptions =
            self.assumptions.iter().map(|saved| read(&mut decoder, saved)).collect::<Result<Vec<_>, _>>()?;
        if assumptions.iter().any(|fact| !fact.args.iter().any(|arg| calculus.syntax.has_opaque(arg))) {
            return Err("an assumption must be about an opaque term".to_owned());
        }
        let assumptions = decoder.holds_opaque().then_some(assumptions);
        let hypotheses =
            self.hypotheses.iter().map(|saved| read(&mut decoder, saved)).collect::<Result<Vec<_>, _>>()?;
        let mut read_line = |saved: &SavedLine| {
            let names =
                saved.names.iter().map(|(label, &index)| Ok((Symbol::new(label), decoder.name(index)?)));
            Ok(Line {
                rule: (saved.rule != HYPOTHESIS)
                    .then(|| calculus.rule_named(&saved.rule))
                    .transpose()
                    .map_err(message)?,
                names: names.collect::<Result<_, String>>()?,
                conclusion: read(&mut decoder, &saved.conclusion)?,
                premises: saved.premises.clone(),
            })
        };
        let lines = self.lines.iter().enumerate();
        let lines = lines
            .map(|(index, saved)| read_line(saved).map_err(|fault: String| format!("line {index}: {fault}")));
        Ok(Listing { assumptions, hypotheses, lines: lines.collect::<Result<_, _>>()? })
    }
}
