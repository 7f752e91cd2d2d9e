//! What a variant changes in its base: each rule and sort that differs, with the differing parts marked.

use super::change::Change;
use super::figure::{Figure, ShownRule};
use super::phrase::Phrase;
use super::sheet::{Sheet, short_name};
use super::sort_row::SortRow;
use crate::calculus::{Expr, Kind};
use crate::export::style::Style;
use crate::load::Calculus;
use crate::notation::show;

impl<'c> Sheet<'c> {
    /// The tables in which `variant` differs from `base`, holding only what differs.
    pub fn difference(base: &'c Calculus, variant: &'c Calculus) -> Sheet<'c> {
        let (old, new) = (Sheet::new(base, true), Sheet::new(variant, true));
        let sides = Sides { old: &old.style, new: &new.style };
        let (mut old_figures, mut figures) = (old.figures, new.figures);
        let mut old_rules: Vec<(usize, ShownRule)> = Vec::new();
        let mut old_sorts: Vec<(usize, SortRow)> = Vec::new();
        for mut figure in old_figures.drain(..) {
            let (rules, sorts) = (std::mem::take(&mut figure.rules), std::mem::take(&mut figure.sorts));
            let index = figures.iter().position(|other| other.name == figure.name).unwrap_or_else(|| {
                figures.push(figure);
                figures.len() - 1
            });
            old_rules.extend(rules.into_iter().map(|rule| (index, rule)));
            old_sorts.extend(sorts.into_iter().map(|sort| (index, sort)));
        }
        for (index, figure) in figures.iter_mut().enumerate() {
            for rule in std::mem::take(&mut figure.rules) {
                let before = take(&mut old_rules, |(_, other)| other.name == rule.name);
                figure.rules.extend(sides.rules(before, rule));
            }
            for sort in std::mem::take(&mut figure.sorts) {
                let before = take(&mut old_sorts, |(at, other)| {
                    // A sub-sort that is declared anew has moved to the variant's table.
                    other.name == sort.name && (*at == index || !(sort.extends || other.extends))
                });
                figure.sorts.extend(sides.sorts(before, sort));
            }
        }
        let change = Some(Change::Removed);
        for (at, rule) in old_rules {
            figures[at].rules.push(ShownRule { change, ..rule });
        }
        for (at, sort) in old_sorts {
            figures[at].sorts.push(SortRow { change, ..sort });
        }
        figures.retain(|figure| !figure.rules.is_empty() || !figure.sorts.is_empty());
        let figures = figures.into_iter().map(|figure| Figure { section: None, ..figure }).collect();
        let title = format!("Changes in {}", short_name(variant));
        Sheet { calculus: new.calculus, title, style: new.style, base: Some(old.style), figures }
    }
}

fn take<T>(items: &mut Vec<(usize, T)>, wanted: impl Fn(&(usize, T)) -> bool) -> Option<T> {
    items.iter().position(wanted).map(|at| items.remove(at).1)
}

#[derive(Clone, Copy)]
struct Sides<'a> {
    old: &'a Style<'a>,
    new: &'a Style<'a>,
}

fn texts(phrases: &[Phrase]) -> Vec<&str> {
    phrases.iter().map(|phrase| phrase.text.as_str()).collect()
}

impl Sides<'_> {
    fn rules(self, old: Option<ShownRule>, mut new: ShownRule) -> Vec<ShownRule> {
        let Some(mut old) = old else { return vec![ShownRule { change: Some(Change::Added), ..new }] };
        if old.conclusion.text == new.conclusion.text && texts(&old.premises) == texts(&new.premises) {
            return Vec::new();
        }
        self.mark_pair(&mut old.conclusion, &mut new.conclusion);
        self.mark_lists(&mut old.premises, &mut new.premises);
        (old.change, new.change) = (Some(Change::Base), Some(Change::Variant));
        vec![old, new]
    }

    fn sorts(self, old: Option<SortRow>, mut new: SortRow) -> Vec<SortRow> {
        let Some(mut old) = old else { return vec![SortRow { change: Some(Change::Added), ..new }] };
        if texts(&old.alternatives) == texts(&new.alternatives) {
            return Vec::new();
        }
        self.mark_lists(&mut old.alternatives, &mut new.alternatives);
        (old.change, new.change) = (Some(Change::Base), Some(Change::Variant));
        vec![old, new]
    }

    /// Marks what only one list has. Where both have equally many such, they are compared in order.
    fn mark_lists(self, old: &mut [Phrase], new: &mut [Phrase]) {
        let lacking = |own: &[Phrase], other: &[Phrase]| -> Vec<usize> {
            (0..own.len()).filter(|&at| !texts(other).contains(&own[at].text.as_str())).collect()
        };
        let (gone, come) = (lacking(old, new), lacking(new, old));
        if gone.len() == come.len() {
            for (before, after) in gone.into_iter().zip(come) {
                self.mark_pair(&mut old[before], &mut new[after]);
            }
            return;
        }
        for (style, phrases, indices) in [(self.old, old, gone), (self.new, new, come)] {
            for phrase in indices {
                let phrase = &mut phrases[phrase];
                phrase.formula = style.marking(&phrase.expr, &[&phrase.expr]);
            }
        }
    }

    fn mark_pair(self, old: &mut Phrase, new: &mut Phrase) {
        let mut pairs = Vec::new();
        self.differing(&old.expr, &new.expr, &mut pairs);
        let (gone, come): (Vec<&Expr>, Vec<&Expr>) = pairs.into_iter().unzip();
        old.formula = self.old.marking(&old.expr, &gone);
        new.formula = self.new.marking(&new.expr, &come);
    }

    /// Adds the smallest corresponding parts that differ.
    fn differing<'e>(self, old: &'e Expr, new: &'e Expr, pairs: &mut Vec<(&'e Expr, &'e Expr)>) {
        let (before, after) = (&self.old.calculus.syntax, &self.new.calculus.syntax);
        if show(before, old) == show(after, new) {
            return;
        }
        let same_root = match (&old.kind, &new.kind) {
            (&Kind::Form(a), &Kind::Form(b)) => before[a].text() == after[b].text(),
            (Kind::Items(_), Kind::Items(_)) | (Kind::Substitute(_), Kind::Substitute(_)) => true,
            (a, b) => a == b,
        };
        if same_root && old.kids.len() == new.kids.len() && !old.kids.is_empty() {
            for (old, new) in old.kids.iter().zip(&new.kids) {
                self.differing(old, new, pairs);
            }
        } else {
            pairs.push((old, new));
        }
    }
}
