//! One table: its heading, and its sorts or rules.

use super::change::Change;
use super::phrase::{Phrase, meta};
use super::sort_row::{Declaration, SortRow};
use crate::calculus::{
    Closure, Definition, Expr, Joint, Kind, Relation, RelationId, RelationKind, Rule, Sought, Subgoal, Table,
};
use crate::export::style::Style;
use crate::notation::show_term;
use crate::source::Place;
use std::sync::Arc;

/// One table.
pub struct Figure {
    pub name: String,
    pub caption: String,
    /// The title of the section that it is in.
    pub section: Option<String>,
    /// `syntax`, `judgment`, `function` or `rules`.
    pub kind: &'static str,
    /// The full notation of its judgment or function, and then the short ones.
    pub forms: Vec<Phrase>,
    pub presupposes: Vec<Phrase>,
    /// What a relation without rules means, or the laws of a grammar.
    pub remark: Option<String>,
    pub sorts: Vec<SortRow>,
    pub rules: Vec<ShownRule>,
}

/// One rule.
pub struct ShownRule {
    pub name: String,
    pub relation: RelationId,
    pub premises: Vec<Phrase>,
    /// For each premise, whether its file starts a new line with it.
    pub starts_row: Vec<bool>,
    pub conclusion: Phrase,
    /// Whether it is set on one line, with its premises as conditions.
    pub is_clause: bool,
    pub place: Place,
    pub change: Option<Change>,
}

impl Figure {
    /// `table`, in which its sorts have these `declarations`. It is in no section.
    pub(super) fn new(style: &Style, table: &Table, declarations: &[Declaration]) -> Figure {
        let calculus = style.calculus;
        let relation = table.relation.map(|id| &calculus[id]);
        let is_function = relation.is_some_and(|relation| result_of(calculus, relation).is_some());
        // A judgment that is defined by recursion reads best as inference rules, however it was written.
        let is_inductive = !is_function
            && table.rules.iter().any(|&rule| is_inference_without_bar(calculus, &calculus[rule]));
        let goals = relation.and_then(|relation| relation.presupposes.as_ref()).map(|all| &all.goals[..]);
        Figure {
            name: table.name.clone(),
            caption: table.caption.clone(),
            section: None,
            kind: match relation {
                Some(_) if is_function => "function",
                Some(_) => "judgment",
                None if table.sorts.is_empty() => "rules",
                None => "syntax",
            },
            forms: table.relation.map(|id| forms(style, id)).unwrap_or_default(),
            presupposes: written_goals(goals.unwrap_or_default()).map(|expr| style.phrase(expr)).collect(),
            remark: relation
                .map_or_else(|| laws(calculus, declarations), |relation| remark(calculus, relation)),
            sorts: declarations.iter().filter_map(|&declaration| SortRow::new(style, declaration)).collect(),
            rules: table
                .rules
                .iter()
                .map(|&rule| ShownRule::new(style, &calculus[rule], is_inductive))
                .collect(),
        }
    }

    /// Its short forms and its presuppositions, if it has any, each with the words that introduce them.
    pub fn notes(&self) -> impl Iterator<Item = (&'static str, &[Phrase])> {
        let shorts = self.forms.get(1..).unwrap_or_default();
        let lead = if shorts.len() == 1 { "Short form:" } else { "Short forms:" };
        [(lead, shorts), ("Presupposes", &self.presupposes[..])]
            .into_iter()
            .filter(|(_, all)| !all.is_empty())
    }

    /// Its caption, or else its name.
    pub fn title(&self) -> &str {
        if self.caption.is_empty() { &self.name } else { &self.caption }
    }
}

impl ShownRule {
    fn new(style: &Style, rule: &Rule, needs_bar: bool) -> ShownRule {
        ShownRule {
            name: rule.name.to_string(),
            relation: rule.relation,
            premises: rule.premises.iter().map(|premise| style.phrase(premise)).collect(),
            starts_row: (0..rule.premises.len()).map(|index| starts_row(rule, index)).collect(),
            conclusion: style.phrase(&rule.conclusion),
            is_clause: !rule.has_bar && !needs_bar,
            place: rule.place.clone(),
            change: None,
        }
    }
}

/// The notations of `id` that its heading shows, each with the result if it is a function.
fn forms(style: &Style, id: RelationId) -> Vec<Phrase> {
    let calculus = style.calculus;
    let shown = calculus.forms_of(id).filter(|&form| style.longer_form(form).is_none());
    let phrases = shown.map(|form| match result_of(calculus, &calculus[id]) {
        Some(result) => style.phrase(&Expr::new(Kind::Equal, vec![style.pattern(form), result])),
        None => style.phrase(&style.pattern(form)),
    });
    phrases.collect()
}

/// Whether `rule` concludes a judgment from another, though it is written as a clause.
fn is_inference_without_bar(calculus: &Definition, rule: &Rule) -> bool {
    if rule.has_bar || result_of(calculus, &calculus[rule.relation]).is_some() {
        return false;
    }
    let mut has_judgment = false;
    for premise in &rule.premises {
        premise.walk(&mut |part| has_judgment |= is_judgment(calculus, part));
    }
    has_judgment
}

fn starts_row(rule: &Rule, index: usize) -> bool {
    let Some(before) = index.checked_sub(1).filter(|_| rule.has_bar) else { return false };
    let between = rule.premises[before].span.end()..rule.premises[index].span.start();
    rule.place.source.text().get(between).is_some_and(|text| text.contains('\n'))
}

fn is_judgment(calculus: &Definition, expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Form(_)) && expr.sort(&calculus.syntax).is_none()
}

/// The metavariable or sequence for the result, if `relation` is a function.
fn result_of(calculus: &Definition, relation: &Relation) -> Option<Expr> {
    let result = relation.params.get(calculus.syntax[relation.form?].fields.len())?;
    let is_dotted = calculus.syntax[result.sort].derived.is_some();
    Some(
        calculus
            .syntax
            .dots_of(result.sort)
            .filter(|_| is_dotted)
            .unwrap_or_else(|| meta(&result.name, result.sort)),
    )
}

/// The premises that `goals` were lowered from, each once.
fn written_goals(goals: &[Subgoal]) -> impl Iterator<Item = &Expr> {
    let mut origins: Vec<&Expr> = goals.iter().filter_map(|goal| goal.origin.as_deref()).collect();
    origins.sort_by_key(|origin| (origin.span.start(), std::cmp::Reverse(origin.span.end())));
    origins.dedup_by(|later, earlier| later.span.end() <= earlier.span.end());
    origins.into_iter()
}

/// The laws of what `declarations` declare, which a grammar does not show.
fn laws(calculus: &Definition, declarations: &[Declaration]) -> Option<String> {
    let (syntax, mut sentences) = (&calculus.syntax, Vec::new());
    for &Declaration { sort, number } in declarations {
        let (name, declared) = (&syntax[sort].name, syntax[sort].declarations.get(number));
        match syntax.joint(sort).filter(|_| syntax.base(sort) == sort) {
            Some(Joint::Multiset) => sentences.push(format!("A {name} is a multiset.")),
            Some(_) => sentences.push(format!("The parts of a {name} are disjoint.")),
            None => {}
        }
        let forms = syntax[sort].forms.iter().map(|&form| &syntax[form]);
        let is_here = |place: &Place| {
            declared
                .is_some_and(|all| Arc::ptr_eq(&all.source, &place.source) && all.span.contains(place.span))
        };
        for form in forms.filter(|form| is_here(&form.place)) {
            let Some(laws) = &form.laws else { continue };
            let mut claims = Vec::new();
            claims.extend(laws.is_associative.then(|| "is associative".to_owned()));
            claims.extend(laws.is_commutative.then(|| "is commutative".to_owned()));
            claims.extend(
                laws.unit.iter().map(|unit| format!("has the unit “{}”", show_term(syntax, unit, sort))),
            );
            sentences.push(format!("“{}” {}.", form.text(), claims.join(" and ")));
        }
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn remark(calculus: &Definition, relation: &Relation) -> Option<String> {
    let title = |step| {
        let table =
            calculus.tables.iter().find(|table| table.relation == Some(step) && !table.caption.is_empty());
        table.map_or(calculus[step].name.as_str(), |table| &table.caption)
    };
    match relation.kind {
        RelationKind::Closure(Closure { step, sought }) => Some(match sought {
            Sought::LastState => format!("Steps of “{}”, until none applies.", title(step)),
            Sought::EveryState => format!("Zero or more steps of “{}”.", title(step)),
            Sought::Cycle => format!("Steps of “{}”, until a state repeats.", title(step)),
        }),
        RelationKind::Primitive(ref name) => Some(format!("The built-in “{name}”.")),
        _ if relation.traverses => Some("Otherwise it goes into every part.".to_owned()),
        _ => relation
            .coinduction
            .map(|_| "Coinductive: a derivation may be an infinite, regular tree.".to_owned()),
    }
}
