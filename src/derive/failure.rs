//! Where the best attempt at a derivation failed.

use super::facts::Turn;
use super::strategy::CompleteSearch;
use crate::calculus::Statement;
use crate::notation::{Quoter, Stated, show};
use crate::search::{TaskId, TaskKind};

/// A term is shown up to this many nodes.
const SHOWN_NODES: usize = 200;

/// The attempt that has got furthest: with the most rules that follow the syntax, and the fewest that do not.
#[derive(Default)]
pub struct Failures {
    best: Option<(i64, String)>,
}

impl Failures {
    /// The present attempt has failed, at `task` if that is known.
    pub fn note(&mut self, search: &mut CompleteSearch, task: Option<TaskId>) {
        let strategy = &search.strategy;
        let score = strategy
            .uses
            .iter()
            .map(|used| if strategy.known.turn(used.rule) == Turn::Structural { -3 } else { 1 });
        let score = score.sum();
        if self.best.as_ref().is_none_or(|(best, _)| score > *best)
            && let Some(text) = task.and_then(|task| describe(search, task))
        {
            self.best = Some((score, text));
        }
    }

    /// That attempt, in words.
    pub fn reason(self) -> String {
        self.best.map_or_else(|| "no derivation exists".to_owned(), |(_, text)| text)
    }
}

fn describe(search: &mut CompleteSearch, task: TaskId) -> Option<String> {
    let (calculus, task) = (search.calculus, search.agenda.task(task).clone());
    let used = task.origin.label.parent.and_then(|at| search.strategy.uses.get(at as usize));
    let rule = used.map(|used| &calculus[used.rule]);
    let (relation, args, link) = match (&task.kind, used) {
        (TaskKind::Call(relation, args), _) if calculus[*relation].form.is_some() => {
            (*relation, args.clone(), "that is")
        }
        (_, Some(used)) => (rule?.relation, used.args.clone(), "to conclude"),
        _ => return None,
    };
    let statement = Statement::new(relation, search.with_metavariables(&args));
    let mut quoter = Quoter::new(&calculus.syntax, statement.args.iter()).abridged(SHOWN_NODES);
    let instance = show(&calculus.syntax, &statement.quote(calculus, &mut quoter));
    let Some(rule) = rule else { return Some(format!("no rule derives  {instance}")) };
    let needs = match task.origin.subgoal.and_then(|subgoal| subgoal.origin.as_ref()) {
        Some(premise) => format!("needs  {}", show(&calculus.syntax, premise)),
        None => "cannot be made to fit".to_owned(),
    };
    Some(format!(
        "no derivation exists; in the best attempt, rule {} ({}) {needs}\n    {link}  {instance}",
        rule.name, rule.place
    ))
}
