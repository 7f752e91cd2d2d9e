//! The trees of rules that derive statements, and the observer that records them.

use crate::calculus::{RelationKind, RuleId, Statement};
use crate::engine::{Evidence, Interests, Observer, is_builtin_function};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated, show};
use crate::term::{Term, with_stack};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

/// Printed trees stop indenting here, so that a deep one takes linear space.
const MAX_INDENT: usize = 40;
/// A larger term, which is not printed whole, is not searched for open parts.
const MAX_OPEN_NODES: usize = 2_000_000;

/// Gives each solution a [`Derivation`] as its evidence.
pub struct Derivations;

impl Observer for Derivations {
    fn interests(&self) -> Interests {
        Interests { solutions: true, ..Interests::default() }
    }

    fn solved(
        &mut self,
        calculus: &Calculus,
        conclusion: &Statement,
        rule: Option<RuleId>,
        premises: &[&Evidence],
    ) -> Option<Evidence> {
        let premises = Derivation::premises_in(calculus, premises.iter().copied());
        Some(Arc::new(Derivation { conclusion: conclusion.clone(), rule, premises }))
    }

    fn restated(&mut self, evidence: &Evidence, conclusion: &Statement) -> Option<Evidence> {
        let Derivation { rule, premises, .. } = evidence.downcast_ref()?;
        Some(Arc::new(Derivation { conclusion: conclusion.clone(), rule: *rule, premises: premises.clone() }))
    }
}

/// A statement with the rule that concludes it and the derivations of that rule's premises.
#[derive(Debug)]
pub struct Derivation {
    /// What is derived.
    pub conclusion: Statement,
    /// `None` for what is built in, assumed, or answered by an oracle. If the conclusion is a call with no
    /// result, the clause that did not apply for that reason.
    pub rule: Option<RuleId>,
    /// The premises that are judgments, and the calls of functions that fall through to a later clause.
    pub premises: Vec<Arc<Derivation>>,
}

impl Derivation {
    /// The derivation that [`Derivations`] gave as `evidence`.
    pub fn of(evidence: &Evidence) -> Option<Arc<Derivation>> {
        evidence.clone().downcast().ok()
    }

    /// Those of the derivations in `evidence` that are premises, and not side conditions.
    pub fn premises_in<'e>(
        calculus: &Calculus,
        evidence: impl IntoIterator<Item = &'e Evidence>,
    ) -> Vec<Arc<Derivation>> {
        let derivations = evidence.into_iter().filter_map(Derivation::of);
        derivations.filter(|derivation| derivation.is_premise(calculus)).collect()
    }

    fn is_premise(&self, calculus: &Calculus) -> bool {
        let relation = self.conclusion.relation;
        match calculus[relation].kind {
            _ if calculus[relation].is_helper() => false,
            _ if self.is_undefined() => true,
            RelationKind::Function => self.falls_through(calculus),
            RelationKind::Test(_) => false,
            RelationKind::Primitive(_) => !is_builtin_function(calculus, relation),
            _ => true,
        }
    }

    /// Whether it says that a call has no result.
    fn is_undefined(&self) -> bool {
        matches!(self.conclusion.args.last(), Some(Term::Unknown(_)))
    }

    /// Whether this call of a function, or one that it makes, passed over a clause with an undefined result.
    fn falls_through(&self, calculus: &Calculus) -> bool {
        self.premises.iter().any(|premise| {
            premise.is_undefined()
                || matches!(calculus[premise.conclusion.relation].kind, RelationKind::Function)
        })
    }

    /// Calls `visit` on each node and its depth, conclusions before their premises.
    pub fn walk<'d>(&'d self, visit: &mut impl FnMut(&'d Derivation, usize)) {
        let mut waiting = vec![(self, 0)];
        while let Some((node, depth)) = waiting.pop() {
            visit(node, depth);
            waiting.extend(node.premises.iter().rev().map(|premise| (&**premise, depth + 1)));
        }
    }

    /// The name of the rule, or else what stands in for one.
    pub fn label<'c>(&self, calculus: &'c Calculus) -> Cow<'c, str> {
        let label = match (self.rule, &calculus[self.conclusion.relation].kind) {
            (Some(rule), _) if self.is_undefined() => {
                return format!("undefined, so {} does not apply", calculus[rule].name).into();
            }
            (Some(rule), _) => calculus[rule].name.as_str(),
            (None, RelationKind::Closure(_)) => "evaluation",
            (None, RelationKind::Primitive(_)) => "built in",
            (None, _) if calculus[self.conclusion.relation].coinduction.is_some() => "by coinduction",
            (None, _) => "assumed",
        };
        label.into()
    }

    /// The tree as text: each conclusion with its rule, and its premises indented below it.
    pub fn show(&self, calculus: &Calculus) -> String {
        let mut terms = Vec::new();
        self.walk(&mut |node, _| terms.extend(node.conclusion.args.iter()));
        let (mut quoter, mut text) = (Quoter::new(&calculus.syntax, terms.iter().copied()), String::new());
        self.walk(&mut |node, depth| {
            quoter.focus_on(node.conclusion.args.iter());
            let conclusion = show(&calculus.syntax, &node.conclusion.quote(calculus, &mut quoter));
            let indent = 2 * depth.min(MAX_INDENT);
            let _ = writeln!(text, "{:indent$}{conclusion}    [{}]", "", node.label(calculus));
        });
        let open = open_parts(calculus, &terms, &mut quoter);
        if open.is_empty() { text } else { format!("{text}{}\n", open.trim_start()) }
    }

    /// The conclusion as text.
    pub fn show_conclusion(&self, calculus: &Calculus) -> String {
        let terms = Vec::from_iter(self.conclusion.args.iter());
        let mut quoter = Quoter::new(&calculus.syntax, terms.iter().copied());
        show(&calculus.syntax, &self.conclusion.quote(calculus, &mut quoter))
            + &open_parts(calculus, &terms, &mut quoter)
    }
}

/// `    for any A, B`, if a search has left parts of `terms` open.
fn open_parts(calculus: &Calculus, terms: &[&Term], quoter: &mut Quoter) -> String {
    let mut open = BTreeSet::new();
    for term in terms.iter().filter(|term| term.size() <= MAX_OPEN_NODES) {
        term.each_name(&mut |name| {
            open.extend((name.id != 0 && calculus.syntax.is_opaque(name)).then_some(name))
        });
    }
    let open: Vec<String> =
        open.into_iter().map(|name| quoter.text(&Term::Name(name.clone()), name.sort)).collect();
    if open.is_empty() { String::new() } else { format!("    for any {}", open.join(", ")) }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        if !self.premises.is_empty() {
            with_stack(|| self.premises.clear());
        }
    }
}
