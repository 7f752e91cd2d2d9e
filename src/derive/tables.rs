//! Tables the answers of goals, until no goal gets a new one (Tamaki and Sato, 1986). Goals and answers are cut off at
//! a depth, and side conditions that would need a guess are dropped. So the tables are finite, and hold *more* than is
//! derivable: what they lack has no derivation.

use super::guide::{Inference, InferenceId, Link, address};
use super::offer::{Coverage, Urgency, make, next_offer};
use super::question::{Posed, Question};
use super::sketch::{Precision, Sketch};
use super::solution::Solutions;
use super::strategy::{CompleteSearch, Replay, renew};
use crate::calculus::{RelationId, RuleId};
use crate::engine::Terms;
use crate::search::{Choice, Origin, TaskId, TaskKind};
use crate::term::{SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow::{self, Break, Continue};

/// At the first level, a goal with more answers than this keeps less of the later ones.
const ANSWERS: usize = 24;

/// What some tables say of a question.
#[derive(Default)]
pub struct Tabled {
    /// The answers to it that are no instances of its solutions so far.
    pub candidates: Vec<(Sketch, InferenceId)>,
    /// Indexed by [`InferenceId`].
    pub inferences: Vec<Inference>,
    /// Whether each of its solutions is an instance of one so far, or of a candidate.
    pub is_whole: bool,
}

/// One goal, up to the names of its unknowns.
struct Table {
    relation: RelationId,
    goal: Sketch,
    /// Values for those unknowns.
    answers: Vec<(Sketch, InferenceId)>,
    /// How much of an answer is kept.
    depth: u32,
    /// With more answers than this, less is kept.
    room: usize,
    /// The goals that have used its answers. `None` is the question.
    readers: Vec<Option<usize>>,
}

/// The goal whose answers are being listed.
struct Reader<'r> {
    table: Option<usize>,
    rule: Option<RuleId>,
    unknowns: &'r [Term],
    sorts: &'r [SortId],
    newest_name: u32,
}

struct Tables<'t, 'c> {
    search: &'t mut CompleteSearch<'c>,
    solutions: &'t Solutions,
    level: u32,
    tables: Vec<Table>,
    positions: FxHashMap<(RelationId, Sketch), usize>,
    /// The goals that may have new answers. The last goes first.
    stale: Vec<Option<usize>>,
    /// The answers that the premises of the present rule have taken.
    links: Vec<Link>,
    tabled: Tabled,
}

/// Tables `question`, until it has as many candidates as `solutions` lack. A higher `level` keeps more of each term.
pub fn tabulate<'c>(
    search: &mut CompleteSearch<'c>,
    question: &Question<'c>,
    solutions: &Solutions,
    level: u32,
) -> Tabled {
    search.strategy.max_depth = 0;
    let mut tables = Tables {
        search,
        solutions,
        level,
        tables: Vec::new(),
        positions: FxHashMap::default(),
        stale: vec![None],
        links: Vec::new(),
        tabled: Tabled::default(),
    };
    while let Some(next) = tables.stale.pop() {
        let flow = match next {
            Some(table) => tables.evaluate(table),
            None => tables.ask(question),
        };
        if flow.is_break() {
            return tables.tabled;
        }
    }
    Tabled { is_whole: true, ..tables.tabled }
}

impl<'c> Tables<'_, 'c> {
    fn depth(&self) -> u32 {
        2 << self.level.min(16)
    }

    fn ask(&mut self, question: &Question<'c>) -> ControlFlow<()> {
        renew(self.search, question.given());
        let (mut replay, mut posed) = (Replay::new(self.search), Posed::default());
        while let Some(holds) = replay.next(self.search, |search| question.pose(search, &mut posed)) {
            let newest_name = Term::newest_name_in(question.given());
            self.go_on(
                holds,
                &Reader {
                    table: None,
                    rule: None,
                    unknowns: &posed.wanted,
                    sorts: &posed.sorts,
                    newest_name,
                },
            )?;
        }
        Continue(())
    }

    /// Lists the answers that the rules give to a goal, from those that the tables have.
    fn evaluate(&mut self, table: usize) -> ControlFlow<()> {
        let (relation, goal) = (self.tables[table].relation, self.tables[table].goal.clone());
        renew(self.search, goal.terms());
        let (args, unknowns) = goal.instantiate(&mut self.search.store);
        let newest_name = Term::newest_name_in(goal.terms());
        let call = TaskKind::Call(relation, args.clone());
        for rule in self.search.candidates(relation, &args) {
            let reader = Reader {
                table: Some(table),
                rule: Some(rule),
                unknowns: &unknowns,
                sorts: &goal.sorts,
                newest_name,
            };
            self.each_outcome(&reader, |search| search.apply(&call, Choice::Rule(rule), Origin::default()))?;
        }
        self.check_limits()
    }

    fn each_outcome(
        &mut self,
        reader: &Reader,
        act: impl Fn(&mut CompleteSearch<'c>) -> bool,
    ) -> ControlFlow<()> {
        let mut replay = Replay::new(self.search);
        while let Some(holds) = replay.next(self.search, &act) {
            with_stack(|| self.go_on(holds, reader))?;
        }
        Continue(())
    }

    fn check_limits(&self) -> ControlFlow<()> {
        let (progress, store) = (&self.search.progress, &self.search.store);
        let is_unsure = progress.is_given_up()
            || progress.halt.is_some()
            || store.is_exhausted()
            || store.shortcut().is_some();
        if is_unsure { Break(()) } else { Continue(()) }
    }

    /// Goes on after a move, if it `holds`.
    fn go_on(&mut self, holds: bool, reader: &Reader) -> ControlFlow<()> {
        self.check_limits()?;
        if !holds {
            return Continue(());
        }
        let offer = next_offer(self.search, 0);
        let task = offer.as_ref().map(|offer| self.search.agenda.task(offer.task).clone());
        match (offer, task.as_ref().map(|task| &task.kind)) {
            (Some(offer), Some(TaskKind::Call(relation, args))) => {
                self.consume(offer.task, *relation, args, reader)
            }
            // These may go on for ever.
            (Some(offer), Some(TaskKind::Substitute(..) | TaskKind::Swap(_))) => {
                self.drop_task(offer.task, reader)
            }
            (Some(offer), _) if offer.urgency > Urgency::Dividing || offer.coverage != Coverage::Whole => {
                self.drop_task(offer.task, reader)
            }
            (Some(offer), _) => offer
                .moves
                .iter()
                .try_for_each(|action| self.each_outcome(reader, |search| make(search, offer.task, action))),
            (None, _) => self.answer(reader),
        }
    }

    fn drop_task(&mut self, task: TaskId, reader: &Reader) -> ControlFlow<()> {
        self.each_outcome(reader, |search| {
            search.agenda.finish(task);
            true
        })
    }

    /// Goes on with each answer that the table of a call has.
    fn consume(
        &mut self,
        task: TaskId,
        relation: RelationId,
        args: &Terms,
        reader: &Reader,
    ) -> ControlFlow<()> {
        let calculus = self.search.calculus;
        let sorts: Vec<SortId> =
            calculus[relation].params.iter().map(|param| calculus.syntax.base(param.sort)).collect();
        let precision = Precision { depth: 1 + self.depth(), keeps_ground: true, newest_name: u32::MAX };
        let (goal, parts) = Sketch::of(self.search, args, &sorts, precision);
        let (depth, room) = (self.depth(), ANSWERS << (2 * self.level.min(8)));
        let table = *self.positions.entry((relation, goal)).or_insert_with_key(|(_, goal)| {
            self.tables.push(Table {
                relation,
                goal: goal.clone(),
                answers: Vec::new(),
                depth,
                room,
                readers: Vec::new(),
            });
            self.stale.push(Some(self.tables.len() - 1));
            self.tables.len() - 1
        });
        if !self.tables[table].readers.contains(&reader.table) {
            self.tables[table].readers.push(reader.table);
        }
        let premise = address(&self.search.agenda.task(task).origin);
        for (answer, inference) in self.tables[table].answers.clone() {
            self.links.push((premise, inference));
            self.each_outcome(reader, |search| {
                search.agenda.finish(task);
                let (values, _) = answer.instantiate(&mut search.store);
                search.unify_all(&parts, &values, &Origin::default())
            })?;
            self.links.pop();
        }
        self.check_limits()
    }

    fn answer(&mut self, reader: &Reader) -> ControlFlow<()> {
        let inference = self.tabled.inferences.len() as InferenceId;
        let Some(position) = reader.table else {
            let (answer, _) =
                Sketch::of(self.search, reader.unknowns, reader.sorts, Precision::exact(reader.newest_name));
            let Tabled { candidates, inferences, .. } = &mut self.tabled;
            self.search.progress.spend(candidates.len() as i64 / 8);
            if !self.solutions.cover(&answer)
                && candidates.iter().all(|(known, _)| !known.generalises(&answer))
            {
                candidates.push((answer, inference));
                inferences.push(Inference { rule: None, premises: self.links.clone() });
            }
            return if candidates.len() >= self.solutions.lacking() { Break(()) } else { Continue(()) };
        };
        let table = &mut self.tables[position];
        let precision =
            Precision { depth: table.depth, keeps_ground: false, newest_name: reader.newest_name };
        let (answer, _) = Sketch::of(self.search, reader.unknowns, reader.sorts, precision);
        self.search.progress.spend(1 + table.answers.len() as i64 / 8);
        if table.answers.iter().any(|(known, _)| known.generalises(&answer)) {
            return Continue(());
        }
        table.answers.retain(|(known, _)| !answer.generalises(known));
        table.answers.push((answer, inference));
        self.tabled.inferences.push(Inference { rule: reader.rule, premises: self.links.clone() });
        if table.answers.len() > table.room {
            (table.depth, table.room) = (table.depth / 2, table.room + table.room / 4);
        }
        for reader in &table.readers {
            if !self.stale.contains(reader) {
                // Goals further in go first.
                let at = self.stale.iter().position(|other| other > reader).unwrap_or(self.stale.len());
                self.stale.insert(at, *reader);
            }
        }
        Continue(())
    }
}
