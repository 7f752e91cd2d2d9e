//! How Coq plugs in, and the order of a file.

use super::names::{Names, commented, is_identifier};
use super::notations::write_notations;
use super::plain::Plain;
use super::properties::write_properties;
use super::relations::{Relations, write_for_all_cases, write_for_alls};
use super::sorts::Sorts;
use super::theorem::theorem_text;
use super::traversals::Family;
use crate::calculus::SortKind;
use crate::calculus::Subgoal;
use crate::check::Properties;
use crate::export::format::{Format, Options, ProofFormat, Written};
use crate::export::results::Theorem;
use crate::export::tables::Sheet;
use crate::kernel::Flows;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::fmt::Write;

const PRELUDE: &str = include_str!("prelude.v");
const TACTICS: &str = include_str!("tactics.v");

/// A file for Coq 8.16 and its standard library.
pub struct Coq;

impl Format for Coq {
    fn name(&self) -> &'static str {
        "coq"
    }

    fn tables(&self, sheet: &Sheet, _: &Options) -> Result<String, Diagnostic> {
        self.file(sheet.calculus, None).map(|written| written.text)
    }

    fn tables_summary(&self) -> Option<&'static str> {
        Some("The definitions, and each property as a statement")
    }

    fn proofs(&self) -> Option<&dyn ProofFormat> {
        Some(self)
    }
}

impl ProofFormat for Coq {
    fn theorems(&self, calculus: &Calculus, theorems: &[Theorem]) -> Result<Written, Diagnostic> {
        self.file(calculus, Some(theorems))
    }
}

impl Coq {
    /// The definitions of `calculus`, and then the `theorems`, or else its properties and notations.
    fn file(&self, calculus: &Calculus, theorems: Option<&[Theorem]>) -> Result<Written, Diagnostic> {
        if let Some(rule) = calculus.rules.iter().find(|rule| rule.goals.iter().any(Subgoal::has_quantifier))
        {
            let error = rule
                .place
                .error(format!("rule {} has a quantifier, which is not exported to Coq", rule.name));
            return Err(
                error.note("export the calculus without this judgment, and define it in Coq as a Fixpoint")
            );
        }
        // A theorem has the first claim to its name.
        let mut names = Names::new(&[PRELUDE, TACTICS]);
        let titles =
            Vec::from_iter(theorems.unwrap_or_default().iter().map(|theorem| names.global(&theorem.name)));
        let plain = Plain::of(calculus);
        let (sorts, flows) = (Sorts::new(&plain.definition.syntax, names)?, Flows::new(&plain.definition));
        let relations = Relations::new(&sorts, &plain, &flows)?;
        let (mut judgments, mut statements, mut formed) = (String::new(), String::new(), String::new());
        relations.write(&mut judgments);
        let stated = theorems
            .map_or_else(|| write_properties(&mut statements, &relations, Properties::of(calculus)), |_| 0);
        sorts.write_well_formed(&mut formed);

        let mut text = format!(
            "(** The calculus {}, as greff has written it for Coq. *)\n\n{PRELUDE}",
            commented(calculus.name())
        );
        write_for_alls(&mut text, relations.widest().max(stated));
        // These come first, where no name of the calculus hides one that they use.
        if theorems.is_some() {
            let _ = write!(text, "\n{TACTICS}");
            write_for_all_cases(&mut text, relations.widest());
        }
        text += "\n(** * Syntax *)\n\n";
        sorts.write_types(&mut text);
        write_functions(&mut text, &sorts);
        if !formed.is_empty() {
            let _ = write!(
                text,
                "\n(** * Well-formed terms: no loose index, no hole, and sorted collections *)\n{formed}"
            );
        }
        let _ = write!(text, "\n(** * Judgments and functions *)\n{judgments}");
        let mut refusals = Vec::new();
        let Some(theorems) = theorems else {
            if !statements.is_empty() {
                let _ = write!(text, "\n(** * Properties, as statements to prove *)\n{statements}");
            }
            text += "\n(** * How goals are printed *)\n\nModule Notations.\nLocal Set Warnings \"-all\".\n";
            write_notations(&mut text, &relations);
            return Ok(Written { text: text + "End Notations.\nExport Notations.\n", refusals });
        };
        text += "\n(** * Theorems *)\n";
        let mut aliases = String::new();
        for (theorem, title) in theorems.iter().zip(&titles) {
            match theorem_text(calculus, &relations, theorem, title) {
                Ok(proved) if *title != theorem.name && is_identifier(&theorem.name) => {
                    text += &proved;
                    let _ = writeln!(aliases, "Definition {} := {title}.", theorem.name);
                }
                Ok(proved) => text += &proved,
                Err(refusal) => {
                    let refusal = format!("the proof of {} cannot be given to Coq: {refusal}", theorem.name);
                    let _ = writeln!(text, "\n(* Left out: {} *)", commented(&refusal));
                    refusals.push(Diagnostic::new(refusal));
                }
            }
        }
        if !aliases.is_empty() {
            let _ = write!(
                text,
                "\n(** These names come last, since they hide some that are used above. *)\n{aliases}"
            );
        }
        Ok(Written { text, refusals })
    }
}

/// Writes the functions over terms: those that rules have used, and all that there are for names that can be bound.
fn write_functions(text: &mut String, sorts: &Sorts) {
    let (syntax, mut families) = (sorts.syntax, sorts.families.borrow().clone());
    for names in syntax
        .sort_ids()
        .filter(|&sort| syntax[sort].kind == SortKind::Name)
        .flat_map(|it| sorts.bound_in(it))
    {
        families.extend([Family::Free(names), Family::Rename(names)]);
        let variables = syntax.sort_ids().filter_map(|sort| syntax.variable_form(sort, names));
        families.extend(variables.map(|variable| Family::Substitute(vec![(names, Some(variable))])));
    }
    let mut orders = String::new();
    sorts.write_orders(&mut orders);
    if !orders.is_empty() {
        let _ = write!(text, "\n(** * The order of entries *)\n{orders}");
    }
    families.remove(&Family::Code);
    *text +=
        if families.is_empty() { "" } else { "\n(** * Free names, opening, closing and substitution *)\n" };
    for family in &families {
        sorts.write_family(text, family, &|_| true);
    }
}
