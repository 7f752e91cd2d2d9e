//! The search on its own, driven by a strategy with nothing random in it: depth first, up to a bound.

use super::choice::Choice;
use super::state::{Mode, Search};
use super::store::{Store, UnknownId};
use super::strategy::{Descent, Strategy};
use super::task::{Bindings, TaskKind};
use crate::load::Calculus;
use crate::notation::show_term;
use crate::term::Term;

/// The premises of each rule of `question` are one question, about its first metavariable and others.
const RULES: &str = "
syntax
  Nat n, m, k ::= z | s(n)
  Level l ::= low | middle | high

judgment sum: n + m is k   declarative

  Sum-Zero: z + m is m
  Sum-Next: s(n) + m is s(k)   where n + m is k

judgment below: l1 below l2

  low below middle
  low below high
  middle below high

function double: double(n) = m

  double(z) = z
  double(s(n)) = s(s(double(n)))

judgment question: n m l asked   declarative

  Forwards: n m l asked   where s(z) + s(z) is n
  Split: n m l asked   where n + m is s(s(z))
  Uneven: n m l asked   where n + m is s(s(z))   n != m
  Circular: n m l asked   where n = s(n)
  Doubled: n m l asked   where m = double(n)
  Between: n m l asked   where low below l   l below high
  Endless: n m l asked   where n + z is m
";

/// Labels each task with the number of choices that led to it.
struct Depth;

impl Strategy<'_> for Depth {
    type Label = u32;

    fn label(&mut self, _: &Store, depth: u32, descent: Descent) -> u32 {
        depth + u32::from(matches!(descent, Descent::Rule { is_chosen: true, .. }))
    }

    fn guess(&mut self) -> bool {
        unreachable!("these rules have no collections")
    }

    fn guess_name(&mut self, _: usize) -> usize {
        unreachable!("these rules have no names")
    }
}

struct Question<'c> {
    search: Search<'c, Depth>,
    bindings: Bindings<'c>,
}

impl<'c> Question<'c> {
    /// The premises of `rule`, once all is done that takes no choice, unless that fails.
    fn new(calculus: &'c Calculus, rule: &str, steps: i64) -> Option<Question<'c>> {
        let rule = &calculus[calculus.rule_named(rule).unwrap()];
        let (mut search, mut bindings) = (Search::new(calculus, Depth), Bindings::new(&rule.metas));
        search.begin([], Mode::default());
        search.restart(steps);
        let holds = search.require(&rule.goals, &mut bindings, 0, None) && search.propagate();
        holds.then_some(Question { search, bindings })
    }

    fn slot(&self, name: &str) -> usize {
        let mut names = self.bindings.metas.iter().map(|meta| meta.name.as_ref().map(|name| name.as_str()));
        names.position(|own| own == Some(name)).unwrap()
    }

    fn unknown(&self, name: &str) -> Option<UnknownId> {
        self.search.store.as_unknown(self.bindings.slots[self.slot(name)].as_ref().unwrap())
    }

    fn value(&mut self, name: &str) -> Term {
        self.search.store.resolve(self.bindings.slots[self.slot(name)].as_ref().unwrap())
    }

    fn show(&mut self, name: &str) -> String {
        let sort = self.bindings.metas[self.slot(name)].sort;
        show_term(&self.search.calculus.syntax, &self.value(name), sort)
    }

    fn tasks(&self) -> usize {
        self.search.agenda.unfinished(0).count()
    }

    /// Adds to `found` the value of `name` in each solution that takes fewer than `bound` nested choices.
    fn solve(&mut self, name: &str, bound: u32, found: &mut Vec<String>) {
        let Some((id, _)) =
            self.search.agenda.unfinished(0).find(|(_, task)| matches!(task.kind, TaskKind::Call(..)))
        else {
            assert_eq!(self.tasks(), 0);
            found.push(self.show(name));
            return;
        };
        let task = self.search.agenda.task(id).clone();
        let TaskKind::Call(relation, args) = &task.kind else { unreachable!() };
        if task.origin.label >= bound {
            return;
        }
        for rule in self.search.candidates(*relation, args) {
            let mark = self.search.mark();
            self.search.agenda.finish(id);
            if self.search.apply(&task.kind, Choice::Rule(rule), task.origin) && self.search.propagate() {
                self.solve(name, bound, found);
            }
            self.search.undo(mark);
        }
    }

    fn solutions(&mut self, name: &str, bound: u32) -> Vec<String> {
        let mut found = Vec::new();
        self.solve(name, bound, &mut found);
        found
    }
}

fn calculus() -> Calculus {
    Calculus::from_text("test.rules", RULES).unwrap_or_else(|error| panic!("{error}"))
}

const STEPS: i64 = 1_000;

#[test]
fn a_call_that_only_one_rule_fits_takes_no_choice() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Forwards", STEPS).unwrap();
    assert_eq!((question.tasks(), question.show("n").as_str()), (0, "s(s(z))"));
    let rules: Vec<&str> = question.search.unfolded().iter().map(|&id| calculus[id].name.as_str()).collect();
    assert_eq!(rules, ["Sum-Next", "Sum-Zero"]);
}

#[test]
fn backtracking_finds_each_solution_once_and_leaves_no_trace() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Split", STEPS).unwrap();
    for _ in 0..2 {
        assert_eq!(question.solutions("n", 10), ["z", "s(z)", "s(s(z))"]);
        assert!(question.unknown("n").is_some() && question.unknown("m").is_some());
        assert_eq!((question.tasks(), question.search.unfolded().len()), (1, 0));
    }
}

#[test]
fn a_disequality_waits_for_its_terms() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Uneven", STEPS).unwrap();
    assert_eq!(question.tasks(), 2);
    assert_eq!(question.solutions("n", 10), ["z", "s(s(z))"]);
}

#[test]
fn no_term_contains_itself() {
    assert!(Question::new(&calculus(), "Circular", STEPS).is_none());
}

#[test]
fn a_function_runs_once_its_input_is_known() {
    let calculus = calculus();
    let two = Question::new(&calculus, "Forwards", STEPS).unwrap().value("n");
    let mut question = Question::new(&calculus, "Doubled", STEPS).unwrap();
    assert_eq!(question.tasks(), 1);
    assert!(question.search.bind(question.unknown("n").unwrap(), two) && question.search.propagate());
    assert_eq!((question.tasks(), question.show("m").as_str()), (0, "s(s(s(s(z))))"));
    assert!(question.search.unfolded().is_empty());
}

#[test]
fn conditions_narrow_a_sort_with_few_values() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Between", STEPS).unwrap();
    assert_eq!((question.tasks(), question.show("l").as_str()), (0, "middle"));
}

#[test]
fn labels_are_handed_on() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Endless", STEPS).unwrap();
    assert_eq!(question.solutions("m", 3), ["z", "s(z)", "s(s(z))"]);
    assert!(!question.search.progress.is_given_up());
}

#[test]
fn a_search_ends_with_its_steps() {
    let calculus = calculus();
    let mut question = Question::new(&calculus, "Endless", 5).unwrap();
    assert_eq!(question.solutions("m", u32::MAX).len(), 5);
    assert!(question.search.progress.is_given_up());
}
