//! Reads the items of a goal file: first those that define something, wherever they stand, and then the
//! others in order.

use super::checker::{Checker, Unread};
use super::claim::Claim;
use super::goal::{Goal, Setting};
use super::items::{Item, after_comma, items};
use super::losses::Losses;
use super::vocabulary::Vocabulary;
use crate::calculus::Statement;
use crate::certify::Grounds;
use crate::load::Calculus;
use crate::load::layout::{File, Region};
use crate::prove::theory::{ItemKind, Theory, rules_named};
use crate::source::{Diagnostic, Place, Sink, Source};
use crate::term::Symbol;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::time::Duration;

/// A goal's name, and the goal or why it is ill formed.
pub type NamedGoal = (String, Result<Goal, Diagnostic>);

/// What reading a goal gave.
pub enum Reading {
    /// The goal.
    Goal(Box<Goal>),
    /// Why it is ill formed.
    Faulty(Diagnostic),
    /// The limit that was reached after so long. The statement is the goal's text.
    Undecided(Diagnostic, Duration, Box<Grounds>),
    /// It was not wanted.
    Skipped,
}

/// Each goal of `source` with its name, however long it takes to read.
pub fn read_all_goals(calculus: &Calculus, source: &Arc<Source>) -> Result<Vec<NamedGoal>, Diagnostic> {
    let named = |(name, reading)| match reading {
        Reading::Goal(goal) => Some((name, Ok(*goal))),
        Reading::Faulty(error) | Reading::Undecided(error, ..) => Some((name, Err(error))),
        Reading::Skipped => None,
    };
    Ok(read_goals(calculus, source, &|_| true, None)?.into_iter().filter_map(named).collect())
}

/// The name of each goal of `source`, and a reading, within `timeout`, of those whose names are `wanted`.
/// A fault in an item other than a goal spoils the whole file, and the error then has the faults of all items.
pub fn read_goals(
    calculus: &Calculus,
    source: &Arc<Source>,
    wanted: &dyn Fn(&str) -> bool,
    timeout: Option<Duration>,
) -> Result<Vec<(String, Reading)>, Diagnostic> {
    let format = &Theory::of(calculus).format;
    let file = File::without_strings(source.clone());
    let mut reader = Reader {
        checker: Checker::new(calculus, timeout),
        vocabulary: Vocabulary::new(calculus, format),
        wanted,
        assumptions: Vec::new(),
        setting: Setting::default(),
        names: FxHashMap::default(),
        limit: None,
        losses: Losses::new(&calculus.syntax, format),
        goals: Vec::new(),
    };
    let mut sink = Sink::default();
    let (definitions, others): (Vec<Item>, Vec<Item>) =
        items(calculus, format, file.whole(), &mut sink).into_iter().partition(|item| item.is_definition());
    sink.each(definitions, |item, _| reader.define(item));
    sink.each(others, |item, _| reader.read_unless_lost(item));
    if sink.error_count() > 0 {
        for (_, reading) in &reader.goals {
            if let Reading::Faulty(error) = reading {
                sink.report(error.clone());
            }
        }
        // The first error stays first, since it is one that spoils the file.
        sink.sort_errors_after(1, |place| place.span.start());
    }
    sink.finish()?;
    Ok(reader.goals)
}

struct Reader<'r> {
    checker: Checker<'r>,
    vocabulary: Vocabulary<'r>,
    wanted: &'r dyn Fn(&str) -> bool,
    /// Each with its offset in the file: it holds for the goals after it.
    assumptions: Vec<(usize, Statement)>,
    setting: Setting,
    /// Where each goal and hypothesis is named.
    names: FxHashMap<String, Place>,
    /// The limit that an item other than a goal has reached. Later goals may need that item, so none is read.
    limit: Option<Diagnostic>,
    losses: Losses<'r>,
    goals: Vec<(String, Reading)>,
}

impl<'r> Reader<'r> {
    fn define(&mut self, item: Item<'r>) -> Result<(), Diagnostic> {
        if self.limit.is_some() {
            return Ok(());
        }
        let read = self.read_unless_lost(item);
        if read.is_ok() && item.kind.is_some() && !self.losses.affect(item) {
            self.losses.keep(item);
        } else {
            self.losses.lose(item);
        }
        read
    }

    /// Passes over an item that cannot be read for an error that has been reported.
    fn read_unless_lost(&mut self, item: Item) -> Result<(), Diagnostic> {
        let Some(kind) = item.kind.filter(|_| !self.losses.affect(item)) else { return Ok(()) };
        match self.read(kind, item) {
            Ok(()) => {}
            Err(Unread::Faulty(error)) => return Err(error),
            Err(Unread::Limit(error)) => self.limit = Some(error),
        }
        Ok(())
    }

    fn read(&mut self, kind: ItemKind, Item { keyword, body, .. }: Item) -> Result<(), Unread> {
        if kind.is_definition() {
            self.checker.check_clock(&keyword.place())?;
        }
        match kind {
            ItemKind::Declaration(index) => self.vocabulary.declare(&self.checker, index, body)?,
            ItemKind::Abbreviation(sort) => self.vocabulary.abbreviate(&self.checker, sort, body)?,
            ItemKind::Abstract => self.vocabulary.make_abstract(body)?,
            ItemKind::Assume => {
                self.assumptions.push((body.span.start(), self.vocabulary.assumption(&self.checker, body)?))
            }
            ItemKind::Goal | ItemKind::Hypothesis if self.losses.lack_assumption_for(body) => {
                let (name, text) = body.first_name();
                if kind == ItemKind::Hypothesis || (self.wanted)(name.text()) {
                    Claim { name, text, stated: Vec::new(), setting: &self.setting }
                        .parse(&self.checker, &mut self.vocabulary)?;
                }
            }
            ItemKind::Goal => {
                let (name, text) = body.first_name();
                let reading = self.goal(name, text);
                self.goals.push((name.text().to_owned(), reading));
            }
            ItemKind::Hypothesis => {
                let (name, text) = body.first_name();
                self.take_name(name)?;
                let statement = self.claim(name, text)?.statement;
                self.setting.hypotheses.push((Symbol::new(name.text()), statement));
            }
            ItemKind::Without => self.switch_off(body)?,
            ItemKind::Forget if body.is_empty() => self.setting = Setting::default(),
            ItemKind::Forget => return Err(body.first_name().0.error("expected `;`").into()),
        }
        Ok(())
    }

    fn take_name(&mut self, name: Region) -> Result<(), Diagnostic> {
        match self.names.insert(name.text().to_owned(), name.place()) {
            Some(other) if !name.is_empty() => {
                Err(name.error(format!("there is already a goal {}, at {other}", name.text())))
            }
            _ => Ok(()),
        }
    }

    fn goal(&mut self, name: Region, text: Region) -> Reading {
        let named = self.take_name(name);
        if !(self.wanted)(name.text()) {
            return Reading::Skipped;
        }
        if let Err(error) = named {
            return Reading::Faulty(error);
        }
        let goal = self.claim(name, text);
        let spent = self.checker.next_goal();
        match goal {
            Ok(goal) => Reading::Goal(Box::new(Goal { spent, ..goal })),
            Err(Unread::Faulty(error)) => Reading::Faulty(error),
            Err(Unread::Limit(error)) => {
                let (assumptions, hypotheses) = (self.stated_before(name), self.setting.supposed());
                let mut grounds = Grounds::new(self.checker.calculus, None, &assumptions, &hypotheses);
                grounds.statement = text.written().split_whitespace().collect::<Vec<_>>().join(" ");
                Reading::Undecided(error, spent, Box::new(grounds))
            }
        }
    }

    fn claim(&mut self, name: Region, text: Region) -> Result<Goal, Unread> {
        if name.is_empty() {
            return Err(name.error("expected the name of the goal").into());
        }
        if let Some(limit) = &self.limit {
            return Err(Unread::Limit(limit.clone()));
        }
        let claim = Claim { name, text, stated: self.stated_before(name), setting: &self.setting };
        claim.read(&self.checker, &mut self.vocabulary)
    }

    fn stated_before(&self, name: Region) -> Vec<Statement> {
        let before = self.assumptions.iter().filter(|(at, _)| *at < name.span.start());
        before.map(|(_, fact)| fact.clone()).collect()
    }

    /// `without Retract, errors;`.
    fn switch_off(&mut self, mut body: Region) -> Result<(), Diagnostic> {
        loop {
            let (name, rest) = body.first_run(|c| c != ',' && !c.is_whitespace());
            self.setting.without.extend(name.locate(rules_named(self.checker.calculus, name.text()))?);
            match after_comma(rest)? {
                Some(more) => body = more,
                None => return Ok(()),
            }
        }
    }
}
