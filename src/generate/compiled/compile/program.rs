//! Compiles the clauses of a property, and each relation that they reach with the table that chooses among its rules.

use super::compiler::{Compiler, Frame, bits_of, position_in};
use crate::calculus::{Pat, RelationId, RelationKind, Rule, RuleId, Slot, SubgoalKind};
use crate::engine::maps_taken_apart;
use crate::generate::clauses::Clauses;
use crate::generate::compiled::cell::Cell;
use crate::generate::compiled::code::{Action, Alternative, Bits, Column, Goal, Pattern, Procedure, Program};
use crate::generate::facts::Facts;
use crate::generate::hints::Hints;
use crate::load::Calculus;

impl Program {
    /// That of `clauses`, unless they reach something that only the search can read backwards.
    pub fn new(calculus: &Calculus, clauses: &Clauses) -> Option<Program> {
        if calculus.part::<Hints>().steers_rules() {
            return None;
        }
        let grammars = calculus.syntax.sort_ids().map(|_| None).collect();
        let sort = |slot: Slot| calculus.syntax.base(clauses.metas[slot as usize].sort);
        let has_sub_sort_fields = calculus.has_sub_sort_fields();
        let drawn = clauses.drawn().map(|slot| (slot, has_sub_sort_fields.then(|| sort(slot)))).collect();
        let program = Program { drawn, grammars, ..Program::default() };
        let mut compiler = Compiler {
            calculus,
            facts: Facts::new(calculus),
            program,
            called: Vec::new(),
            sorts: Vec::new(),
        };
        let mut frame = Frame::new(&clauses.metas);
        for drawing in &clauses.drawings {
            let clause = compiler.clause(&mut frame, &[], &drawing.goals, &drawing.drawn, None)?;
            compiler.program.drawings.push(clause);
        }
        for template in &clauses.outlook(calculus).templates {
            let clause = compiler.shape(&calculus[template.rule].metas, &template.pattern);
            compiler.program.templates.push(clause);
        }
        compiler.finish()
    }
}

impl Compiler<'_> {
    /// Compiles the procedures and grammars that have been asked for, and those that they ask for.
    fn finish(mut self) -> Option<Program> {
        let mut sorts_done = 0;
        loop {
            if let Some(&relation) = self.called.get(self.program.procedures.len()) {
                let procedure = self.procedure(relation)?;
                self.program.procedures.push(procedure);
            } else if let Some(&sort) = self.sorts.get(sorts_done) {
                self.program.grammars[sort.0 as usize] = self.grammar(sort);
                sorts_done += 1;
            } else {
                return Some(self.program);
            }
        }
    }

    fn procedure(&mut self, id: RelationId) -> Option<Procedure> {
        let (calculus, relation) = (self.calculus, &self.calculus[id]);
        let (role, is_function) = (*self.facts.role(id), matches!(relation.kind, RelationKind::Function));
        if relation.rules.len().max(relation.params.len()) > Bits::BITS as usize {
            return None;
        }
        let (mut alternatives, mut live) = (Vec::<Alternative>::new(), 0);
        for (index, &id) in relation.rules.iter().enumerate() {
            let (rule, facts) = (&calculus[id], *self.facts.rule(id));
            let goals = if rule.is_failing() { &[] } else { &rule.goals[..] };
            // That is a choice, which only the search makes.
            if !rule.is_failing() && divides_a_map(calculus, id) {
                return None;
            }
            let mut clause =
                self.clause(&mut Frame::new(&rule.metas), &rule.head, goals, &[], Some(rule.relation))?;
            let inputs = clause.head.len().saturating_sub(1);
            if is_function {
                clause.is_guarded = self.note_guards(rule, &mut clause.goals);
            }
            let may_precede = |other: &Alternative| {
                is_function
                    && other.clause.head[..inputs].iter().zip(&clause.head).all(|(a, b)| may_overlap(a, b))
            };
            live |= Bits::from(!rule.is_failing() && !facts.is_shadowed) << index;
            alternatives.push(Alternative {
                rule: id,
                facts,
                takes_apart: bits_of(&rule.head, |pat| matches!(pat, Pat::Node(..) | Pat::Cons(_))),
                rivals: bits_of(&alternatives, may_precede),
                clause,
            });
        }
        let arity = relation.params.len() as u32;
        let columns =
            (0..arity).map(|at| column(&alternatives, at)).filter(|it| !it.by_root.is_empty()).collect();
        Some(Procedure {
            position: self.program.procedures.len() as u32,
            is_test: matches!(relation.kind, RelationKind::Test(_)),
            relation: id,
            component: relation.component,
            role,
            is_function,
            arity,
            alternatives: alternatives.into(),
            live,
            columns,
        })
    }

    /// Marks the `goals` of a function's clause that compare its inputs. Tells whether all the others only compute
    /// its result, which seldom fails.
    fn note_guards(&self, rule: &Rule, goals: &mut [Goal]) -> bool {
        let mut inputs = Vec::new();
        for pat in &rule.head[..rule.head.len() - 1] {
            pat.each_slot(&mut |slot| inputs.push(slot));
        }
        for (goal, subgoal) in goals.iter_mut().zip(&rule.goals) {
            let compares = match goal.action {
                Action::Run(id) => self.calculus[id].params.iter().all(|param| !param.is_output),
                action => action == Action::Differ,
            };
            goal.only_compares = compares && subgoal.slots().iter().all(|slot| inputs.contains(slot));
        }
        rule.premises.len() == goals.iter().filter(|goal| goal.only_compares).count()
    }
}

fn divides_a_map(calculus: &Calculus, rule: RuleId) -> bool {
    calculus[rule].goals.iter().any(|goal| match &goal.kind {
        SubgoalKind::Insert([.., whole]) | SubgoalKind::Union([.., whole]) => {
            maps_taken_apart(calculus, rule).contains(whole)
        }
        _ => false,
    })
}

fn root_of(pattern: &Pattern) -> Option<Cell> {
    match pattern {
        Pattern::Leaf(root) | Pattern::Node { header: root, .. } => Some(*root),
        Pattern::First(..) | Pattern::Again(_) => None,
    }
}

fn may_overlap(first: &Pattern, second: &Pattern) -> bool {
    let do_parts = match (first, second) {
        (Pattern::Node { parts, .. }, Pattern::Node { parts: others, .. }) => {
            parts.iter().zip(others).all(|(part, other)| may_overlap(part, other))
        }
        _ => true,
    };
    do_parts && root_of(first).zip(root_of(second)).is_none_or(|(first, second)| first == second)
}

fn column(alternatives: &[Alternative], argument: u32) -> Column {
    let root = |alternative: &Alternative| root_of(&alternative.clause.head[argument as usize]);
    let (any, mut roots) = (bits_of(alternatives, |it| root(it).is_none()), Vec::new());
    for root in alternatives.iter().filter_map(root) {
        position_in(&mut roots, root);
    }
    let fitting = |own: Cell| (own, any | bits_of(alternatives, |it| root(it) == Some(own)));
    Column { argument, by_root: roots.into_iter().map(fitting).collect(), any }
}
