//! The tables of a calculus as every format shows them: which, in what order, with what in them.

use crate::calculus::{
    Closure, Expr, Kind, Relation, RelationId, RelationKind, Rule, RuleId, SortKind, Sought, Subgoal, Table,
};
use crate::export::style::{Formula, Style};
use crate::export::typeset::Typesetting;
use crate::load::Calculus;
use crate::source::{Diagnostic, Place};
use crate::term::{FormId, SortId, Symbol};
use std::path::Path;

/// Which tables and rules to show. With no names, it is all that are not hidden.
#[derive(Default)]
pub struct Selection {
    pub tables: Vec<String>,
    pub rules: Vec<String>,
}

/// Tables that are ready to be written out.
pub struct Sheet<'c> {
    pub title: String,
    pub style: Style<'c>,
    /// In a difference, the style of the base.
    pub base: Option<Style<'c>>,
    pub figures: Vec<Figure>,
}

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
    /// What a relation without rules means.
    pub remark: Option<String>,
    pub sorts: Vec<SortRow>,
    pub rules: Vec<ShownRule>,
}

/// A piece of a table, as written and as typeset.
#[derive(Clone)]
pub struct Phrase {
    pub expr: Expr,
    pub text: String,
    pub formula: Formula,
}

/// One line of a grammar.
pub struct SortRow {
    pub name: String,
    pub title: String,
    /// `name`, `integer`, `tree`, `map`, `list`, `subsort` or `context`.
    pub kind: &'static str,
    /// For a sub-sort or context, the sort that it is part of.
    pub parent: Option<String>,
    pub stems: Vec<Phrase>,
    /// Whether the alternatives add to those of an earlier table.
    pub extends: bool,
    pub alternatives: Vec<Phrase>,
    /// For a map or list, one entry.
    pub entry: Option<Phrase>,
    pub change: Option<Change>,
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

/// What a rule or sort is in a difference.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The base's version of something that both have.
    Base,
    /// The variant's version.
    Variant,
    Removed,
    Added,
}

impl Change {
    pub fn label(self) -> &'static str {
        match self {
            Change::Base => "base",
            Change::Variant => "variant",
            Change::Removed => "removed",
            Change::Added => "added",
        }
    }

    /// Whether it comes from the base.
    pub fn is_old(self) -> bool {
        matches!(self, Change::Base | Change::Removed)
    }
}

impl Figure {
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

impl<'c> Sheet<'c> {
    /// The tables of `calculus` that are not hidden, or `all` of them.
    pub fn new(calculus: &'c Calculus, all: bool) -> Sheet<'c> {
        let style = Style::new(calculus);
        let (mut figures, mut hidden, mut section) = (Vec::new(), Vec::new(), None);
        let mut mentions = vec![0; calculus.syntax.sorts.len()];
        for table in &calculus.tables {
            let declarations = table.sorts.iter().map(|&sort| {
                mentions[sort.0 as usize] += 1;
                (sort, mentions[sort.0 as usize] - 1)
            });
            let declarations: Vec<(SortId, usize)> = declarations.collect();
            section = calculus.part::<Typesetting>().sections.get(&table.name).cloned().or(section);
            let chosen = calculus.part::<Typesetting>().shown.get(&table.name).copied();
            let is_auxiliary = is_auxiliary(calculus, table, &declarations);
            let own_section = if is_auxiliary && section.is_some() {
                Some("Auxiliary tables".into())
            } else {
                section.clone()
            };
            let figure = figure(&style, table, &declarations, own_section);
            if all || chosen.unwrap_or(!is_auxiliary) { &mut figures } else { &mut hidden }.push(figure);
        }
        if figures.is_empty() {
            figures = hidden;
        }
        Sheet { title: title(calculus), style, base: None, figures }
    }

    /// Keeps only what `selection` names, if it names anything.
    pub fn select(mut self, selection: &Selection) -> Result<Sheet<'c>, Diagnostic> {
        let tables = self.figures.iter().map(|figure| figure.name.as_str());
        let rules = self.figures.iter().flat_map(|figure| &figure.rules).map(|rule| rule.name.as_str());
        let known: [Vec<&str>; 2] = [tables.collect(), rules.collect()];
        let wanted = [("table", &selection.tables), ("rule", &selection.rules)];
        for ((what, names), known) in wanted.into_iter().zip(known) {
            if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
                let changed = if self.base.is_some() { "changed " } else { "" };
                return Err(
                    Diagnostic::new(format!("there is no {changed}{what} `{name}`")).suggest(name, known)
                );
            }
        }
        if selection.names_something() {
            self.figures.retain_mut(|figure| {
                selection.tables.contains(&figure.name) || {
                    figure.rules.retain(|rule| selection.rules.contains(&rule.name));
                    !figure.rules.is_empty()
                }
            });
        }
        Ok(self)
    }

    /// The tables, in runs that share a section.
    pub fn sections(&self) -> impl Iterator<Item = (Option<&str>, &[Figure])> {
        self.figures.chunk_by(|a, b| a.section == b.section).map(|run| (run[0].section.as_deref(), run))
    }
}

impl Selection {
    pub fn names_something(&self) -> bool {
        !self.tables.is_empty() || !self.rules.is_empty()
    }
}

/// What documents call `calculus`. A path gives only its last part, so output is alike on all machines.
pub fn title(calculus: &Calculus) -> String {
    calculus.part::<Typesetting>().title.clone().unwrap_or_else(|| short_name(calculus))
}

/// The name of `calculus`, without the folders and extension of a path.
pub fn short_name(calculus: &Calculus) -> String {
    let stem = Path::new(calculus.name()).file_stem();
    stem.map_or(calculus.name().to_owned(), |stem| stem.to_string_lossy().into_owned())
}

/// Whether `table` holds lemmas, or stands among the properties.
fn is_auxiliary(calculus: &Calculus, table: &Table, declarations: &[(SortId, usize)]) -> bool {
    let is_lemma = |&rule: &RuleId| !calculus[calculus[rule].relation].rules.contains(&rule);
    let place = (table.relation.map(|relation| &calculus[relation].place))
        .or(declarations.first().and_then(|&(sort, number)| calculus.syntax[sort].declarations.get(number)))
        .or(table.rules.first().map(|&rule| &calculus[rule].place));
    let among_properties = place.is_some_and(|place| {
        let path = Path::new(place.source.name());
        path.extension().is_some_and(|extension| extension == "props")
            || path.ancestors().skip(2).take(2).any(|folder| folder.ends_with("properties"))
    });
    among_properties || table.rules.first().is_some_and(is_lemma)
}

impl Style<'_> {
    /// `expr` with each judgment written out to its `shortest` form.
    fn written_out(&self, expr: &Expr) -> Expr {
        let calculus = self.calculus;
        expr.replacing(&mut |part| {
            let Kind::Form(form) = part.kind else { return None };
            let longer = self.longer_form(form)?;
            let (relation, args) = calculus.arguments(form, part);
            let argument =
                |name: &Symbol| calculus[relation].params.iter().position(|param| param.name == *name);
            let fields = calculus.syntax[longer].fields.iter();
            let kids =
                fields.map(|field| Some(args[argument(&field.name)?].clone())).collect::<Option<_>>()?;
            Some(Expr::new(Kind::Form(longer), kids))
        })
    }

    fn longer_form(&self, short: FormId) -> Option<FormId> {
        let syntax = &self.calculus.syntax;
        let (role, names) = (syntax[short].role, syntax[short].field_names());
        self.calculus.part::<Typesetting>().shortest.iter().copied().find(|&longer| {
            let all = syntax[longer].field_names();
            syntax[longer].role == role
                && all.len() > names.len()
                && names.iter().all(|name| all.contains(name))
        })
    }

    pub(super) fn phrase(&self, written: &Expr) -> Phrase {
        let expr = self.written_out(written);
        Phrase { text: self.calculus.syntax.show(written), formula: self.formula(&expr), expr }
    }

    /// The notation `form` with its own metavariables.
    fn pattern(&self, form: FormId) -> Expr {
        let fields = self.calculus.syntax[form].fields.iter();
        Expr::new(Kind::Form(form), fields.map(|field| meta(&field.name, field.sort)).collect())
    }
}

fn meta(name: &Symbol, sort: SortId) -> Expr {
    Expr::new(Kind::Meta(name.clone(), sort), Vec::new())
}

fn figure(style: &Style, table: &Table, declarations: &[(SortId, usize)], section: Option<String>) -> Figure {
    let calculus = style.calculus;
    let relation = table.relation.map(|id| &calculus[id]);
    let is_function = relation.is_some_and(|relation| result_of(calculus, relation).is_some());
    let forms = table.relation.into_iter().flat_map(|id| calculus.forms_of(id));
    let forms = forms.filter(|&form| style.longer_form(form).is_none()).map(|form| {
        match relation.and_then(|relation| result_of(calculus, relation)) {
            Some(result) => style.phrase(&Expr::new(Kind::Equal, vec![style.pattern(form), result])),
            None => style.phrase(&style.pattern(form)),
        }
    });
    let goals = relation.and_then(|relation| relation.presupposes.as_ref()).map(|all| &all.goals[..]);
    // A judgment that is defined by recursion reads best as inference rules, however it was written.
    let is_inductive = !is_function
        && table.rules.iter().any(|&rule| {
            let mut has_judgment = false;
            for premise in calculus[rule].premises.iter().filter(|_| !calculus[rule].has_bar) {
                premise.walk(&mut |part| has_judgment |= is_judgment(calculus, part));
            }
            has_judgment && result_of(calculus, &calculus[calculus[rule].relation]).is_none()
        });
    let rules = table.rules.iter().map(|&id| &calculus[id]).map(|rule| ShownRule {
        name: rule.name.to_string(),
        relation: rule.relation,
        premises: rule.premises.iter().map(|premise| style.phrase(premise)).collect(),
        starts_row: (0..rule.premises.len()).map(|index| starts_row(rule, index)).collect(),
        conclusion: style.phrase(&rule.conclusion),
        is_clause: !rule.has_bar && !is_inductive,
        place: rule.place.clone(),
        change: None,
    });
    Figure {
        name: table.name.clone(),
        caption: table.caption.clone(),
        section,
        kind: match relation {
            Some(_) if is_function => "function",
            Some(_) => "judgment",
            None if table.sorts.is_empty() => "rules",
            None => "syntax",
        },
        forms: forms.collect(),
        presupposes: written_goals(goals.unwrap_or_default()).map(|expr| style.phrase(expr)).collect(),
        remark: relation.and_then(|relation| remark(calculus, relation)),
        sorts: declarations.iter().filter_map(|&(sort, number)| sort_row(style, sort, number)).collect(),
        rules: rules.collect(),
    }
}

fn starts_row(rule: &Rule, index: usize) -> bool {
    let Some(before) = index.checked_sub(1).filter(|_| rule.has_bar) else { return false };
    let between = rule.premises[before].span.end()..rule.premises[index].span.start();
    rule.place.source.text().get(between).is_some_and(|text| text.contains('\n'))
}

fn is_judgment(calculus: &Calculus, expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Form(_)) && expr.sort(&calculus.syntax).is_none()
}

/// The metavariable for the result, if `relation` is a function.
fn result_of(calculus: &Calculus, relation: &Relation) -> Option<Expr> {
    let result = relation.params.get(calculus.syntax[relation.form?].fields.len())?;
    Some(meta(&result.name, result.sort))
}

/// The premises that `goals` were lowered from, each once.
fn written_goals(goals: &[Subgoal]) -> impl Iterator<Item = &Expr> {
    let mut origins: Vec<&Expr> = goals.iter().filter_map(|goal| goal.origin.as_deref()).collect();
    origins.sort_by_key(|origin| (origin.span.start(), std::cmp::Reverse(origin.span.end())));
    origins.dedup_by(|later, earlier| later.span.end() <= earlier.span.end());
    origins.into_iter()
}

fn remark(calculus: &Calculus, relation: &Relation) -> Option<String> {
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
        _ => relation
            .coinduction
            .map(|_| "Coinductive: a derivation may be an infinite, regular tree.".to_owned()),
    }
}

/// What declaration `number` of `id` adds to the grammar.
fn sort_row(style: &Style, id: SortId, number: usize) -> Option<SortRow> {
    let calculus = style.calculus;
    let sort = &calculus.syntax[id];
    let declaration = sort.declarations.get(number)?;
    let is_here = |place: &Place| {
        std::sync::Arc::ptr_eq(&place.source, &declaration.source)
            && (declaration.span.start()..declaration.span.end()).contains(&place.span.start())
    };
    let (kind, alternatives, all): (_, Vec<Expr>, _) = match &sort.kind {
        SortKind::Name => {
            let constants = calculus.syntax.constants.iter().filter(|(.., place)| is_here(place));
            let names = constants.map(|(name, ..)| Expr::new(Kind::Name(name.clone(), id), Vec::new()));
            (
                if number > 0 { "constants" } else { "name" },
                names.collect(),
                (number > 0).then_some(&sort.place),
            )
        }
        SortKind::Int => ("integer", Vec::new(), None),
        SortKind::Text => ("string", Vec::new(), None),
        SortKind::Tree => {
            let forms = sort.forms.iter().filter(|&&form| is_here(&calculus.syntax[form].place));
            let first = sort.forms.first().map(|&form| &calculus.syntax[form].place);
            ("tree", forms.map(|&form| style.pattern(form)).collect(), first)
        }
        SortKind::Collection(collection) => {
            let longer = vec![meta(&sort.stems[0], id), style.pattern(collection.entry)];
            let alternatives = [Vec::new(), longer].map(|entries| Expr::new(Kind::Items(id), entries));
            (if collection.keyed { "map" } else { "list" }, alternatives.into(), None)
        }
        SortKind::Subset | SortKind::Context { .. } => {
            let rules = || calculus[calculus.tests[&id]].rules.iter().map(|&rule| &calculus[rule]);
            let patterns = rules().filter(|rule| is_here(&rule.place)).map(|rule| rule.conclusion.clone());
            let kind = if sort.kind == SortKind::Subset { "subsort" } else { "context" };
            (kind, patterns.collect(), rules().next().map(|rule| &rule.place))
        }
    };
    let chosen = calculus.part::<Typesetting>().sorts.get(&id).and_then(|style| style.title.clone());
    (all.is_none() || !alternatives.is_empty()).then(|| SortRow {
        name: sort.name.to_string(),
        title: chosen.unwrap_or_else(|| words_of(sort.name.as_str())),
        kind,
        parent: (sort.base != id).then(|| calculus.syntax[sort.base].name.to_string()),
        stems: sort.stems.iter().map(|stem| style.phrase(&meta(stem, id))).collect(),
        extends: all.is_some_and(|first| !is_here(first)),
        alternatives: alternatives.iter().map(|expr| style.phrase(expr)).collect(),
        entry: match &sort.kind {
            SortKind::Collection(collection) => Some(style.phrase(&style.pattern(collection.entry))),
            _ => None,
        },
        change: None,
    })
}

/// `EvaluationContext` as "Evaluation context".
fn words_of(name: &str) -> String {
    let (mut words, chars) = (String::new(), name.chars().collect::<Vec<_>>());
    for (at, &c) in chars.iter().enumerate() {
        let is_lower = |at: usize| chars.get(at).is_some_and(|c| c.is_lowercase());
        if c.is_uppercase() && is_lower(at.wrapping_sub(1)) && is_lower(at + 1) {
            words.push(' ');
            words.extend(c.to_lowercase());
        } else {
            words.push(c);
        }
    }
    words
}
