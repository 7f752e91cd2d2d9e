//! Compiles the clauses of a property. `None` throughout means that something needs the search.

use super::arena::{Cell, DEEPEST, Kind};
use super::code::{
    Action, Alternative, Bits, Blank, Clause, Column, Fresh, Goal, Grammar, Pattern, Procedure, Production,
    Program, Register,
};
use crate::calculus::{
    Builtin, Meta, Pat, RelationId, RelationKind, Rule, Slot, SortKind, Subgoal, SubgoalKind,
};
use crate::generate::clauses::Clauses;
use crate::generate::facts::Facts;
use crate::generate::hints::Hints;
use crate::generate::tokens::{STRINGS, pool};
use crate::generate::trace::TaskKey;
use crate::load::Calculus;
use crate::term::{FormId, Name, Shape, SortId, Term};

impl Program {
    /// That of `clauses`, unless they reach something that only the search can read backwards.
    pub fn new(calculus: &Calculus, clauses: &Clauses) -> Option<Program> {
        if calculus.part::<Hints>().steers_rules() {
            return None;
        }
        let grammars = calculus.syntax.sort_ids().map(|_| None).collect();
        let program = Program { drawn: clauses.drawn().collect(), grammars, ..Program::default() };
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

/// The metavariables of a clause, and which of them have come so far.
struct Frame<'m> {
    metas: &'m [Meta],
    is_met: Vec<bool>,
}

impl<'m> Frame<'m> {
    fn new(metas: &'m [Meta]) -> Frame<'m> {
        Frame { metas, is_met: vec![false; metas.len()] }
    }
}

struct Compiler<'c> {
    calculus: &'c Calculus,
    facts: Facts<'c>,
    program: Program,
    /// The relation of each procedure, compiled or not.
    called: Vec<RelationId>,
    /// The sorts of all unknowns.
    sorts: Vec<SortId>,
}

/// The position of `item` in `items`, to which it is added if it is new.
fn position_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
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
            only_checks: role.is_formation || matches!(relation.kind, RelationKind::Test(_)),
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

    /// The clause of `head` and `subgoals`, in whose frame the slots `also` have values too.
    fn clause(
        &mut self,
        frame: &mut Frame,
        head: &[Pat],
        subgoals: &[Subgoal],
        also: &[Slot],
        caller: Option<RelationId>,
    ) -> Option<Clause> {
        let was_met = frame.is_met.clone();
        let head = self.patterns(frame, head)?;
        let mut locals = Vec::new();
        for slot in subgoals.iter().flat_map(Subgoal::slots).chain(also.iter().copied()) {
            if let Pattern::First(register, blank) = self.variable(frame, slot) {
                locals.push((register, blank));
            }
        }
        let mut goals = Vec::new();
        for subgoal in subgoals {
            goals.push(self.goal(frame, subgoal, caller)?);
        }
        // Of the parts in a sub-sort, only a `_` has no test among the premises.
        for (slot, meta) in (0..).zip(frame.metas).filter(|(_, meta)| meta.name.is_none()) {
            if frame.is_met[slot as usize] && !was_met[slot as usize] {
                goals.extend(self.test(slot, meta.sort)?);
            }
        }
        Clause::new(frame.metas.len(), head, locals, goals)
    }

    /// The clause that makes an instance of `pat` whose parts are in their sub-sorts.
    fn shape(&mut self, metas: &[Meta], pat: &Pat) -> Option<Clause> {
        let (mut frame, mut goals) = (Frame::new(metas), Vec::new());
        let head = self.patterns(&mut frame, std::slice::from_ref(pat))?;
        for (slot, meta) in (0..).zip(metas).filter(|&(slot, _)| frame.is_met[slot as usize]) {
            goals.extend(self.test(slot, meta.sort)?);
        }
        Clause::new(metas.len(), head, Vec::new(), goals)
    }

    /// The test of `sort` on a register, if that is a sub-sort.
    fn test(&mut self, register: Register, sort: SortId) -> Option<Option<Goal>> {
        let Some(&test) = self.calculus.tests.get(&sort) else { return Some(None) };
        let (action, args) = (Action::Call(self.callee(test)?), [Pattern::Again(register)].into());
        Some(Some(Goal {
            action,
            args,
            recurs: false,
            only_compares: false,
            key: TaskKey::of_call(None, test),
        }))
    }

    fn callee(&mut self, id: RelationId) -> Option<u32> {
        match self.calculus[id].kind {
            RelationKind::Test(sort) if self.calculus.may_have_hole(sort) => None,
            RelationKind::Judgment | RelationKind::Function | RelationKind::Test(_) => {
                Some(position_in(&mut self.called, id) as u32)
            }
            _ => None,
        }
    }

    fn goal(&mut self, frame: &mut Frame, subgoal: &Subgoal, caller: Option<RelationId>) -> Option<Goal> {
        let component = caller.map(|id| self.calculus[id].component);
        let (mut key, recurs) = (TaskKey::NONE, self.facts.recurs(subgoal, component));
        let (action, pats): (Action, &[Pat]) = match &subgoal.kind {
            SubgoalKind::Call(id, args) => {
                key = TaskKey::of_call(Some(subgoal), *id);
                match self.calculus[*id].kind {
                    RelationKind::Primitive(_) => (Action::Run(*id), args),
                    _ => (Action::Call(self.callee(*id)?), args),
                }
            }
            SubgoalKind::Equal(pats) => (Action::Equal, pats),
            SubgoalKind::Differ(pats) => (Action::Differ, pats),
            SubgoalKind::Member(_, pats) => (Action::Member, pats),
            SubgoalKind::HasKey(true, pats) => (Action::HasKey, pats),
            SubgoalKind::HasKey(false, pats) => (Action::Lacks, pats),
            SubgoalKind::Insert(pats) => (Action::Insert, pats),
            // A binder has its new name already.
            SubgoalKind::Fresh(Pat::Var(slot)) if frame.metas[*slot as usize].is_binder => {
                (Action::Nothing, &[])
            }
            SubgoalKind::Fresh(Pat::Var(slot)) => {
                let name = Pattern::First((*slot).into(), self.fresh(&frame.metas[*slot as usize], false));
                let args = [Pattern::Again((*slot).into()), name].into();
                return Some(Goal { action: Action::Equal, args, recurs, only_compares: false, key });
            }
            SubgoalKind::Any(_) | SubgoalKind::Apply(Builtin::Progress, _) => (Action::Nothing, &[]),
            _ => return None,
        };
        Some(Goal { action, args: self.patterns(frame, pats)?, recurs, only_compares: false, key })
    }

    fn patterns(&mut self, frame: &mut Frame, pats: &[Pat]) -> Option<Box<[Pattern]>> {
        pats.iter().map(|pat| self.pattern(frame, pat, 0)).collect()
    }

    fn pattern(&mut self, frame: &mut Frame, pat: &Pat, depth: u32) -> Option<Pattern> {
        (depth < DEEPEST).then_some(())?;
        let (kind, parts): (Kind, &[Pat]) = match pat {
            Pat::Var(slot) => return Some(self.variable(frame, *slot)),
            Pat::Const(term) => return self.constant(term, depth),
            Pat::Node(form, kids) if kids.is_empty() => return Some(Pattern::Leaf(Cell::constant(*form))),
            Pat::Node(form, kids) => (self.kind_of(*form)?, kids),
            Pat::Cons(parts) => (Kind::List, &parts[..]),
            Pat::Bind(slot, body) => {
                let name = self.variable(frame, *slot);
                return node(Kind::Binder, [name, self.pattern(frame, body, depth + 1)?].into());
            }
        };
        node(kind, parts.iter().map(|part| self.pattern(frame, part, depth + 1)).collect::<Option<_>>()?)
    }

    fn constant(&mut self, term: &Term, depth: u32) -> Option<Pattern> {
        let kind = match (term, term.shape()) {
            (Term::Constant(form), _) => return Some(Pattern::Leaf(Cell::constant(*form))),
            (Term::Int(value), _) => return Cell::int(*value).map(Pattern::Leaf),
            (Term::Empty, _) => return Some(Pattern::Leaf(Cell::EMPTY)),
            (Term::Name(name), _) => return Some(Pattern::Leaf(self.written(name.clone()))),
            (_, Some(Shape::Form(form))) if depth < DEEPEST => self.kind_of(form)?,
            (_, Some(Shape::List)) if depth < DEEPEST => Kind::List,
            _ => return None,
        };
        node(kind, term.kids().iter().map(|kid| self.constant(kid, depth + 1)).collect::<Option<_>>()?)
    }

    fn kind_of(&self, id: FormId) -> Option<Kind> {
        let form = &self.calculus.syntax[id];
        (form.laws.is_none() && !form.has_groups()).then_some(Kind::Form(id))
    }

    fn variable(&mut self, frame: &mut Frame, slot: Slot) -> Pattern {
        if std::mem::replace(&mut frame.is_met[slot as usize], true) {
            return Pattern::Again(slot.into());
        }
        let meta = &frame.metas[slot as usize];
        if meta.is_binder {
            return Pattern::First(slot.into(), self.fresh(meta, true));
        }
        let sort = self.calculus.syntax.base(meta.sort);
        position_in(&mut self.sorts, sort);
        Pattern::First(slot.into(), Blank::Unknown(sort))
    }

    fn fresh(&mut self, meta: &Meta, binds: bool) -> Blank {
        let syntax = &self.calculus.syntax;
        let hint = syntax.hint_for(meta.name.as_ref().unwrap_or(&syntax[meta.sort].stems[0]));
        self.program.fresh.push(Fresh { sort: meta.sort, hint, binds });
        Blank::Name(self.program.fresh.len() as u32 - 1)
    }

    fn written(&mut self, name: Name) -> Cell {
        Cell::name(position_in(&mut self.program.written, name))
    }

    fn grammar(&mut self, sort: SortId) -> Option<Grammar> {
        let syntax = &self.calculus.syntax;
        let constant = |this: &mut Self, term: Term| {
            Some(Production { clause: this.shape(&[], &Pat::Const(term))?, recursive_fields: 0 })
        };
        let productions: Option<Box<[Production]>> = match &syntax[sort].kind {
            SortKind::Name => {
                let names = pool(self.calculus, sort).into_iter();
                return Some(Grammar::Names(
                    names.map(|text| self.written(Name::new(sort, text, 0))).collect(),
                ));
            }
            SortKind::Int => return Some(Grammar::Integers),
            SortKind::Text => STRINGS.iter().map(|text| constant(self, Term::string(text))).collect(),
            SortKind::Collection(collection) if collection.joint.is_none() => {
                let mut metas = vec![Meta { name: None, sort, is_binder: false }];
                let longer = Pat::Cons([self.blank(collection.entry, &mut metas), Pat::Var(0)].into());
                let mut clause = self.shape(&metas, &longer)?;
                if let (true, Pattern::Node { header, .. }) = (collection.keyed, &mut clause.head[0]) {
                    *header = Cell::MAP;
                }
                Some([constant(self, Term::Empty)?, Production { clause, recursive_fields: 1 }].into())
            }
            SortKind::Tree => syntax[sort].forms.iter().map(|&form| self.production(form)).collect(),
            _ => None,
        };
        productions.map(Grammar::Productions)
    }

    fn production(&mut self, form: FormId) -> Option<Production> {
        let mut metas = Vec::new();
        let pat = self.blank(form, &mut metas);
        Some(Production { clause: self.shape(&metas, &pat)?, recursive_fields: self.facts.branches(form) })
    }

    /// The production `id` around new metavariables, which are added to `metas`.
    fn blank(&self, id: FormId, metas: &mut Vec<Meta>) -> Pat {
        let (form, first) = (&self.calculus.syntax[id], metas.len());
        metas.extend(form.fields.iter().map(|field| Meta {
            name: Some(field.name.clone()),
            sort: field.sort,
            is_binder: field.is_binder,
        }));
        let slot = |field: usize| (first + field) as Slot;
        let kids = form.subterm_fields().map(|(at, field)| {
            let binders = field.binders.iter().rev();
            binders.fold(Pat::Var(slot(at)), |body, &binder| Pat::Bind(slot(binder), body.into()))
        });
        Pat::Node(id, kids.collect())
    }
}

impl Clause {
    fn new(
        registers: usize,
        head: Box<[Pattern]>,
        locals: Vec<(Register, Blank)>,
        goals: Vec<Goal>,
    ) -> Option<Clause> {
        (goals.len() <= Bits::BITS as usize).then(|| Clause {
            registers,
            head,
            locals: locals.into(),
            recursive: (0..goals.len()).filter(|&at| goals[at].recurs).collect(),
            sides: bits_of(&goals, |goal| !goal.recurs),
            goals: goals.into(),
            is_guarded: false,
        })
    }
}

fn node(kind: Kind, parts: Box<[Pattern]>) -> Option<Pattern> {
    let header = Cell::header(kind, parts.len().try_into().ok()?);
    let repeats =
        parts.iter().any(|part| matches!(part, Pattern::Again(_) | Pattern::Node { repeats: true, .. }));
    Some(Pattern::Node { header, parts, repeats })
}

fn bits_of<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Bits {
    items.iter().enumerate().map(|(at, item)| Bits::from(is_wanted(item)) << at).sum()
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
