//! Evaluates premises: takes the first that can be run, and goes on with each way in which it holds.

use super::evaluate::{Kernel, Stop};
use super::flow::{Direction, Scope};
use super::valuation::{Note, Record, Valuation};
use crate::calculus::{Builtin, First, Joint, Pat, Slot, Statement, Subgoal, SubgoalKind};
use crate::term::{SortId, Symbol, Term, with_stack};

/// Told of each solution; with `true` no other is wanted.
pub type Accept<'f, 'c> = dyn FnMut(&Valuation<'c, '_>) -> bool + 'f;

/// One way in which a premise holds: terms for its patterns, and what it adds to the valuation.
pub(super) type Way<'c> = (Vec<Term>, Record<'c>);

/// The ways in which a premise holds, and the patterns that their terms are for.
pub(super) type Ways<'c> = (Vec<&'c Pat>, Vec<Way<'c>>);

pub(super) fn noted<'c>(goal: &'c Subgoal, note: Note<'c>) -> Record<'c> {
    Record { values: Vec::new(), notes: vec![(goal, note)] }
}

impl<'c> Kernel<'c> {
    /// Whether `accept` takes a solution of `pending` in which the `wanted` patterns have values.
    pub fn solve(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        mut pending: Vec<&'c Subgoal>,
        wanted: &[&Pat],
        accept: &mut Accept<'_, 'c>,
    ) -> Result<bool, Stop> {
        let (scope, known) = (rule.scope, &|slot: Slot| rule.value(slot).is_some());
        let Some((at, direction)) = scope.next(&pending, known) else {
            return match scope.lacking((&pending, wanted), known, |meta| meta.is_binder) {
                Some(binder) => {
                    self.make_name(rule, binder);
                    self.solve(rule, pending, wanted, accept)
                }
                None if pending.is_empty() => Ok(accept(rule)),
                None => Err(Stop::Undecided(
                    "the kernel finds no order in which to run a rule's premises".to_owned(),
                )),
            };
        };
        let mut undecided = None;
        let (pats, ways) = self.ways(rule, pending.remove(at), direction, &mut undecided)?;
        let mark = rule.mark();
        for (terms, record) in ways {
            self.spend()?;
            let has_values = record.values.iter().all(|(slot, value)| rule.assign(*slot, value));
            if has_values && self.fit(rule, pats.iter().copied(), &terms) {
                rule.notes.extend(record.notes);
                match with_stack(|| self.solve(rule, pending.clone(), wanted, accept)) {
                    Ok(false) => {}
                    Err(stop @ Stop::Undecided(_)) => undecided = Some(stop),
                    ended => return ended,
                }
            }
            rule.undo(mark);
        }
        undecided.map_or(Ok(false), Err)
    }

    fn make_name(&mut self, rule: &mut Valuation, slot: Slot) {
        let meta = &rule.scope.metas[slot as usize];
        let hint =
            meta.name.as_ref().map_or_else(|| Symbol::new("x"), |name| self.calculus.syntax.hint_for(name));
        let name = rule.fresh(meta.sort, &hint, false, &mut self.last_name);
        rule.assign(slot, &Term::Name(name));
    }

    /// Whether `goals` hold, of which a failure counts as much as a solution. If so, `rule` has the first.
    pub(super) fn decide(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goals: &'c [Subgoal],
    ) -> Result<bool, Stop> {
        if self.calculus.any_declarative(goals) {
            let found = self.oracle.search(rule.scope.metas, goals, &rule.values)?;
            for (slot, value) in found.iter().flatten() {
                rule.assign(*slot, value);
            }
            return Ok(found.is_some());
        }
        let cited = rule.cited.take();
        let holds = self.solve(rule, Vec::from_iter(goals), &[], &mut |_| true);
        rule.cited = cited;
        holds
    }

    /// The ways in which `goal` holds. If there may be others, `undecided` says why.
    pub(super) fn ways(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goal: &'c Subgoal,
        direction: Direction,
        undecided: &mut Option<Stop>,
    ) -> Result<Ways<'c>, Stop> {
        self.last_name = self.last_name.max(rule.newest);
        let (mark, doubts) = (rule.mark(), self.doubts);
        Ok(match &goal.kind {
            SubgoalKind::Call(id, args) => {
                let relation = &self.calculus[*id];
                let way = |statement: Statement, number| {
                    (statement.args.to_vec(), noted(goal, Note::Call(statement, number)))
                };
                let known = || Vec::from_iter(args.iter().map(|arg| rule.build(arg)));
                if let Some(cited) = rule.cited.and_then(|cited| cited(*id, &known())) {
                    return Ok((Vec::from_iter(args), cited.into_iter().map(|it| way(it, None)).collect()));
                }
                let inputs = rule.build_all(relation.select(args, false)).unwrap_or_default();
                let answers = self.call(*id, inputs.clone())?;
                let ways = answers.iter().map(|answer| {
                    let statement = Statement::of_call(self.calculus, *id, &inputs, &answer.outputs);
                    (answer.outputs.clone(), noted(goal, Note::Call(statement, answer.record)))
                });
                (relation.select(args, true).collect(), ways.collect())
            }
            SubgoalKind::Not(inner) => {
                let holds = self.decide(rule, inner);
                rule.undo(mark);
                (Vec::new(), Vec::from_iter((!holds? && doubts == self.doubts).then(Way::default)))
            }
            SubgoalKind::Either(branches) => {
                let (binds, mut ways) =
                    (rule.scope.binds(branches, &|it| rule.value(it).is_some()), Vec::new());
                for (index, branch) in branches.iter().enumerate() {
                    rule.notes.push((goal, Note::Branch(index)));
                    let ran = self.solve(rule, Vec::from_iter(branch), &[], &mut |rule| {
                        ways.push((Vec::new(), rule.since(mark)));
                        !binds
                    });
                    rule.undo(mark);
                    match ran {
                        Ok(true) => {
                            *undecided = None;
                            break;
                        }
                        Err(stop @ Stop::Undecided(_)) => *undecided = Some(stop),
                        ran => drop(ran?),
                    }
                }
                (Vec::new(), ways)
            }
            SubgoalKind::ForAll(all) => self.for_all(rule, goal, all)?,
            SubgoalKind::Zip(zip) => self.zip(rule, goal, zip)?,
            SubgoalKind::Quantified(_) => {
                return Err(Stop::Undecided("the kernel does not check quantifiers".into()));
            }
            _ => {
                let (pats, rows) = self.rows(rule, goal, direction)?;
                (pats, rows.into_iter().map(|row| (row, Record::default())).collect())
            }
        })
    }

    /// What [`Kernel::rows`] gives for `goal`, unless that has to take a term apart, or cannot be run.
    pub fn forwards(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goal: &'c Subgoal,
    ) -> Option<(Vec<&'c Pat>, Vec<Vec<Term>>)> {
        let direction = rule.scope.direction(goal, &|slot| rule.value(slot).is_some(), false)?;
        let is_plain = direction == Direction::Forwards || matches!(goal.kind, SubgoalKind::Equal(_));
        is_plain.then(|| self.rows(rule, goal, direction).ok())?
    }

    /// The patterns of `goal`, which has no inner goals and is no call, and the terms for them in each solution.
    fn rows(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goal: &'c Subgoal,
        direction: Direction,
    ) -> Result<(Vec<&'c Pat>, Vec<Vec<Term>>), Stop> {
        let (syntax, mut pats) = (&self.calculus.syntax, goal.patterns());
        let test = |holds: bool| Ok((Vec::new(), Vec::from_iter(holds.then(Vec::new))));
        if direction == Direction::Backwards {
            let whole = pats.pop().and_then(|whole| rule.build(whole)).unwrap_or_default();
            return Ok((pats, self.parts(rule, goal, &whole)?));
        }
        let term = |at: usize| rule.build(pats[at]).unwrap_or_default();
        let result = match &goal.kind {
            SubgoalKind::Fresh(Pat::Var(slot)) if rule.value(*slot).is_none() => {
                self.make_name(rule, *slot);
                return test(true);
            }
            SubgoalKind::Differ(_) => {
                let (left, right) = (term(0), term(1));
                self.doubts += u64::from(left != right && !syntax.clash(&left, &right));
                return test(left != right && syntax.clash(&left, &right));
            }
            SubgoalKind::HasKey(wanted, _) => return test(term(1).lookup(&term(0)).is_some() == *wanted),
            SubgoalKind::Free(wanted, _) => {
                let (Term::Name(name), within) = (term(0), term(1)) else { return test(!wanted) };
                let is_unsure = syntax.may_ignore(&name, &within);
                self.doubts += u64::from(is_unsure);
                return test(!is_unsure && within.mentions(&name) == *wanted);
            }
            SubgoalKind::Member(keyed, [entry, _]) => {
                let whole = term(1);
                let rows = match entry.key().and_then(|key| rule.build(&key)).filter(|_| *keyed) {
                    Some(key) => Vec::from_iter(whole.lookup(&key).map(|found| vec![found.clone()])),
                    None => whole.entries().map(|found| vec![found.clone()]).collect(),
                };
                return Ok((vec![entry], rows));
            }
            SubgoalKind::Nth([_, position, entry]) if rule.build(position).is_none() => {
                let list = term(0);
                let rows = (0..).zip(list.entries()).map(|(at, found)| vec![Term::Int(at), found.clone()]);
                return Ok((vec![position, entry], rows.collect()));
            }
            SubgoalKind::Nth(_) => Builtin::Nth.apply(syntax, &[term(0), term(1)]),
            SubgoalKind::Equal(_) => Some(term(0)),
            SubgoalKind::Insert(_) => Some(term(0).insert(&term(1))),
            SubgoalKind::Union(_) => Some(term(0).union(&term(1))),
            SubgoalKind::Append(_) => {
                self.steps += term(0).entries().count() as u64;
                Some(term(0).append(&term(1)))
            }
            SubgoalKind::Substitute(variable, _) => {
                term(2).as_name().map(|name| term(0).substitute(*variable, name, &term(1)))
            }
            SubgoalKind::Plug(..) => Some(self.calculus.plug(&term(0), &term(1))),
            SubgoalKind::Apply(builtin, _) => {
                let operands = Vec::from_iter((0..pats.len() - 1).map(term));
                let is_unsure = !builtin.admits_opaque() && operands.iter().any(|it| syntax.has_opaque(it));
                self.doubts += u64::from(is_unsure);
                builtin.apply(syntax, &operands).filter(|_| !is_unsure)
            }
            _ => return test(true),
        };
        Ok((Vec::from_iter(pats.pop()), Vec::from_iter(result.map(|result| vec![result]))))
    }

    /// Each list of operands from which `goal` computes `whole`.
    fn parts(&mut self, rule: &mut Valuation, goal: &Subgoal, whole: &Term) -> Result<Vec<Vec<Term>>, Stop> {
        let syntax = &self.calculus.syntax;
        let (joint, operands) = match &goal.kind {
            SubgoalKind::Union(pats) => (Joint::Disjoint, &pats[..]),
            SubgoalKind::Apply(Builtin::Combine(joint), pats) => (*joint, &pats[..]),
            SubgoalKind::Insert(_) => {
                return Ok(whole
                    .entries()
                    .map(|entry| vec![whole.remove(entry.key()), entry.clone()])
                    .collect());
            }
            SubgoalKind::Append(_) => {
                return Ok(whole.cuts().map(|(front, back)| vec![front, back.clone()]).collect());
            }
            SubgoalKind::Plug(sort, _) => return self.splits(*sort, whole),
            SubgoalKind::Apply(Builtin::Bind(sort), pats) => {
                let names = rule.build(&pats[0]).unwrap_or_else(|| {
                    let hints = whole.as_group().map(|(hints, _)| hints).unwrap_or_default();
                    let names =
                        hints.into_iter().map(|hint| rule.fresh(*sort, hint, false, &mut self.last_name));
                    syntax.column_of(*sort, Vec::from_iter(names.map(Term::Name)))
                });
                let body = Builtin::Open.apply(syntax, &[names.clone(), whole.clone()]);
                return Ok(Vec::from_iter(body.map(|body| vec![names, body])));
            }
            SubgoalKind::Apply(Builtin::Number(_), pats) => {
                let names = rule.build(&pats[1]).unwrap_or_default();
                let pattern = Builtin::Unnumber.apply(syntax, &[whole.clone(), names.clone()]);
                return Ok(Vec::from_iter(pattern.map(|pattern| vec![pattern, names])));
            }
            _ => return Ok(vec![vec![whole.clone()]]),
        };
        // Most divisions take out a known part or one operand, and there may be too many others to list.
        let is_single = |pat: &Pat| match (pat, joint) {
            (Pat::Node(form, _), Joint::Production(own)) => {
                syntax[own].laws.as_ref().and_then(|laws| laws.unit.as_ref()?.form()) != Some(*form)
            }
            _ => matches!(pat, Pat::Cons(parts) if parts[1] == Pat::Const(Term::Empty)),
        };
        let rank = |pat: &Pat| if rule.build(pat).is_some() { 0 } else { 2 - usize::from(is_single(pat)) };
        let at = usize::from(joint.is_commutative(syntax) && rank(&operands[1]) < rank(&operands[0]));
        let known = rule.build(&operands[at]);
        let first = known
            .as_ref()
            .map_or(if is_single(&operands[at]) { First::Single } else { First::Any }, First::Known);
        let mut rows = Vec::new();
        for mut two in joint.divisions(syntax, whole, first) {
            self.steps += 4 * two.iter().map(Term::size).sum::<usize>() as u64;
            self.spend()?;
            two.swap(0, at);
            rows.push(two.to_vec());
        }
        Ok(rows)
    }

    /// Each context of `sort` and filling that make up `whole`, from the root inwards.
    fn splits(&mut self, sort: SortId, whole: &Term) -> Result<Vec<Vec<Term>>, Stop> {
        let calculus = self.calculus;
        if let Some(splitting) = calculus.context(sort).splitting {
            return Ok(self
                .call(splitting, vec![whole.clone()])?
                .iter()
                .map(|it| it.outputs.clone())
                .collect());
        }
        let mut found =
            Vec::from_iter(calculus.context(sort).has_hole.then(|| vec![Term::Hole, whole.clone()]));
        for frame in &calculus.context(sort).frames {
            let rule = &calculus[frame.rule];
            let mut valuation = Valuation::new(Scope { calculus, metas: &rule.metas, cites: false }, [whole]);
            // Every test of the frame must hold, but that of the inner context.
            let is_inner = |goal: &Subgoal| matches!(goal.kind, SubgoalKind::Call(test, _) if calculus.tests.get(&frame.inner) == Some(&test));
            let tests = rule.goals.iter().filter(|goal| !is_inner(goal)).collect();
            if self.fit(&mut valuation, &rule.head, std::slice::from_ref(whole))
                && self.solve(&mut valuation, tests, &[], &mut |_| true)?
            {
                for mut split in with_stack(|| self.splits(frame.inner, whole.at(&frame.path)))? {
                    self.spend()?;
                    split[0] = whole.replace_at(&frame.path, std::mem::take(&mut split[0]));
                    found.push(split);
                }
            }
        }
        Ok(found)
    }
}
