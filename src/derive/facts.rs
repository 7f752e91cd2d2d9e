//! What is read off the rules and the grammar before a search.

use crate::calculus::{Pat, Relation, RelationId, Rule, RuleId, SortKind, SubgoalKind, Syntax};
use crate::load::{Calculus, Part};
use crate::term::{FormId, SortId};
use std::sync::OnceLock;

/// A term with a name, or with a field in a sub-sort, is taken to be larger by this much, so that it is avoided.
const AVOIDED: u32 = 1_000;

/// Where a rule stands among those that fit a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    /// No premise leads back to its judgment.
    Leaf,
    Recursive,
    /// It concludes something of any subject from something of the same subject, as subsumption does.
    Structural,
}

/// The facts of a calculus, worked out when it is first searched.
#[derive(Default)]
pub struct Facts(OnceLock<Known>);

impl Part for Facts {}

/// Those facts.
pub struct Known {
    /// Indexed by [`RuleId`].
    turns: Vec<Turn>,
    /// For each relation, the arguments of which some conclusion asks something; all, if there is none.
    shaped: Vec<Vec<usize>>,
    /// For each relation, those in which its conclusions have the most different roots.
    subjects: Vec<Vec<usize>>,
    /// For each sort, its productions that have terms, by the size of their least.
    forms: Vec<Vec<FormId>>,
}

impl Known {
    pub fn of(calculus: &Calculus) -> &Known {
        calculus.part::<Facts>().0.get_or_init(|| {
            let forms: Vec<Vec<usize>> =
                calculus.relations.iter().map(|relation| count_forms(calculus, relation)).collect();
            let turns =
                calculus.rules.iter().map(|rule| turn(calculus, rule, &forms[rule.relation.0 as usize]));
            let shaped = forms.iter().map(|counts| {
                let has_none = counts.iter().all(|&count| count == 0);
                (0..counts.len()).filter(|&at| has_none || counts[at] > 0).collect()
            });
            let subjects = forms.iter().map(|counts| {
                (0..counts.len()).filter(|&at| counts.iter().max() == Some(&counts[at])).collect()
            });
            Known {
                turns: turns.collect(),
                shaped: shaped.collect(),
                subjects: subjects.collect(),
                forms: forms_by_size(&calculus.syntax),
            }
        })
    }

    pub fn turn(&self, rule: RuleId) -> Turn {
        self.turns[rule.0 as usize]
    }

    pub fn shaped(&self, relation: RelationId) -> &[usize] {
        &self.shaped[relation.0 as usize]
    }

    pub fn subjects(&self, relation: RelationId) -> &[usize] {
        &self.subjects[relation.0 as usize]
    }

    pub fn forms(&self, sort: SortId) -> &[FormId] {
        &self.forms[sort.0 as usize]
    }
}

/// For each argument of `relation`, how many different roots its conclusions have there.
fn count_forms(calculus: &Calculus, relation: &Relation) -> Vec<usize> {
    let count = |at: usize| {
        let heads = relation.rules.iter().map(|&rule| &calculus[rule].head[at]);
        let mut forms: Vec<_> = heads.filter(|pat| !matches!(pat, Pat::Var(_))).map(Pat::form).collect();
        forms.sort();
        forms.dedup();
        forms.len()
    };
    (0..relation.params.len()).map(count).collect()
}

/// The subject of a judgment is the argument in which its conclusions have the most `forms`.
fn turn(calculus: &Calculus, rule: &Rule, forms: &[usize]) -> Turn {
    let most = forms.iter().copied().max().unwrap_or_default();
    let (component, mut turn) = (calculus[rule.relation].component, Turn::Leaf);
    for goal in &rule.goals {
        goal.each_call(&mut |callee| {
            if calculus[callee].component == component {
                turn = Turn::Recursive;
            }
        });
    }
    let keeps_subject = |args: &[Pat]| {
        let is_kept = |at: usize| matches!(rule.head[at], Pat::Var(_)) && rule.head[at] == args[at];
        (0..args.len()).any(|at| forms[at] == most && is_kept(at))
            && (0..args.len()).all(|at| forms[at] < most || matches!(rule.head[at], Pat::Var(_)))
    };
    let is_structural = rule.goals.iter().any(
        |goal| matches!(&goal.kind, SubgoalKind::Call(callee, args) if *callee == rule.relation && keeps_subject(args)),
    );
    if is_structural { Turn::Structural } else { turn }
}

fn forms_by_size(syntax: &Syntax) -> Vec<Vec<FormId>> {
    let mut sizes: Vec<Option<u32>> = (syntax.sort_ids())
        .map(|sort| match syntax[sort].kind {
            SortKind::Name => Some(AVOIDED),
            SortKind::Int | SortKind::Text | SortKind::Collection(_) => Some(1),
            _ => None,
        })
        .collect();
    let size_of = |form: FormId, sizes: &[Option<u32>]| {
        syntax[form].subterm_fields().try_fold(1, |size: u32, (_, field)| {
            let base = syntax.base(field.sort);
            Some(size.saturating_add(sizes[base.0 as usize]?).saturating_add(if base == field.sort {
                0
            } else {
                AVOIDED
            }))
        })
    };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for sort in syntax.sort_ids().filter(|&sort| syntax[sort].kind == SortKind::Tree) {
            let least = syntax[sort].forms.iter().filter_map(|&form| size_of(form, &sizes)).min();
            has_changed |= std::mem::replace(&mut sizes[sort.0 as usize], least) != least;
        }
    }
    let by_size = |sort: SortId| {
        let mut forms = syntax[sort].forms.clone();
        forms.retain(|&form| size_of(form, &sizes).is_some());
        forms.sort_by_key(|&form| size_of(form, &sizes));
        forms
    };
    syntax.sort_ids().map(by_size).collect()
}
