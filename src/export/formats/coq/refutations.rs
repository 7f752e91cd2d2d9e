//! Proofs of negations, by cases. They follow the premises as an evaluation would: each that is ready gives its
//! variables values in some ways, until one fails. A call is taken apart by a lemma that lists its solutions.
//!
//! What cannot be shown so is refused.

use super::partial::{GAP, Partial, entries_of, with_gaps};
use super::premise::{Block, Kind, Premise, Reading};
use super::primitives::{is_inequality, meaning};
use super::proofs::Use;
use super::theorem::Proof;
use crate::calculus::{Pat, Slot, Subgoal, SubgoalKind};
use crate::term::{SortId, Term, with_stack};
use std::rc::Rc;

/// How many hypotheses one refutation may name.
const MAX_STEPS: usize = 20_000;

/// The entries at one position of some lists: the pattern of each, and the term if it is known.
pub type Row<'c> = [(&'c Pat, Option<Term>)];

/// What is known at one point of a refutation.
#[derive(Clone)]
pub struct State<'c> {
    pub used: Use,
    /// The hypotheses that have not been used, each with its name, and the entries that it may be about.
    pub hypotheses: Vec<(String, &'c Premise<'c>, Rc<Row<'c>>)>,
    /// The subgoals whose results Coq can compute once their operands have values.
    pub inlined: Vec<&'c Subgoal>,
}

/// Gives the tactic for a case in which no hypothesis has failed, if there is one. It may raise the round.
pub type Then<'t, 'p, 'k, 'c> = dyn FnMut(&mut Proof<'p, 'k, 'c>, &Use, &mut usize) -> Option<String> + 't;

impl<'p, 'k, 'c> Proof<'p, 'k, 'c> {
    /// The tactic that proves the negation of `block`, within `used`.
    pub fn refute(
        &mut self,
        block: &'c Block<'c>,
        used: &Use,
        row: &Row<'c>,
        round: &mut usize,
    ) -> Option<String> {
        let (name, mut state) =
            (self.name(), State { used: used.clone(), hypotheses: Vec::new(), inlined: Vec::new() });
        if self.refuting == 0 {
            self.last_step = self.steps + MAX_STEPS;
        }
        // Outside the block Coq has every value, and only the variables of the block are unknown.
        for variable in &block.variables {
            state.used.values[variable.slot as usize] = None;
        }
        self.refuting += 1;
        let script = self.open(block, &name, row.into(), state, round, &mut |_, _, _| None);
        self.refuting -= 1;
        Some(format!("intro {name}; {}", script?))
    }

    pub(super) fn name(&mut self) -> String {
        self.steps += 1;
        format!("h{}", self.steps)
    }

    pub(super) fn may_fit(&self, used: &mut Use, pat: &Pat, term: &Term) -> bool {
        let (syntax, clause) = (self.relations.sorts.syntax, &self.relations.clauses[&used.rule].1);
        Partial { syntax, clause, values: &mut used.values }.may_fit(pat, term)
    }

    /// Takes apart the hypothesis `name`, which says `block`, and goes on.
    pub(super) fn open(
        &mut self,
        block: &'c Block<'c>,
        name: &str,
        row: Rc<Row<'c>>,
        state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        let names = Vec::from_iter(block.shown().map(|_| self.name()));
        let all = block.variables.iter().map(|_| "?").chain(names.iter().map(String::as_str));
        let script = match &Vec::from_iter(all.chain(names.is_empty().then_some("_")))[..] {
            ["_"] => "idtac".to_owned(),
            [only] => format!("rename {name} into {only}"),
            all => format!("destruct {name} as ({})", all.join(" & ")),
        };
        Some(format!("{script}; {}", self.assume(block, names, row, state, round, then)?))
    }

    /// Goes on with the premises of `block` as the hypotheses `names`.
    pub(super) fn assume(
        &mut self,
        block: &'c Block<'c>,
        names: Vec<String>,
        row: Rc<Row<'c>>,
        mut state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        let mut script = String::new();
        for (name, premise) in names.into_iter().zip(block.shown()) {
            let Kind::Condition(_, _, Reading::Entry(at)) = premise.kind else {
                state.hypotheses.push((name, premise, row.clone()));
                continue;
            };
            script += &format!("learn {name}; ");
            if let Some((pat, Some(entry))) = row.get(at)
                && !self.may_fit(&mut state.used, pat, entry)
            {
                return Some(script + "fail");
            }
        }
        state.inlined.extend(&block.inlined);
        Some(script + &self.go_on(state, round, then)?)
    }

    /// The patterns of `goal`, which is no call, and the terms for them in each of its solutions; if it can be run.
    fn solutions(&mut self, used: &Use, goal: &'c Subgoal) -> Option<(Vec<&'c Pat>, Vec<Vec<Term>>)> {
        let mut valuation = self.valuation(used);
        self.completion.kernel.forwards(&mut valuation, goal)
    }

    /// Gives `used` the results of those `inlined` subgoals that can be run, and leaves the others.
    pub fn compute(&mut self, used: &mut Use, inlined: &mut Vec<&'c Subgoal>) {
        while let Some((at, (pats, rows))) =
            (0..inlined.len()).find_map(|at| Some((at, self.solutions(used, inlined[at])?)))
        {
            if let ([Pat::Var(slot)], [row]) = (&pats[..], &rows[..]) {
                used.values[*slot as usize] = Some(row[0].clone());
            }
            inlined.remove(at);
        }
    }

    /// Uses the hypothesis that fails, or else the first that gives a value, or else one about terms with gaps.
    pub(super) fn go_on(
        &mut self,
        mut state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        self.compute(&mut state.used, &mut state.inlined);
        let (mut failing, mut giving, mut vague) = (Vec::new(), Vec::new(), Vec::new());
        for (at, (_, premise, _)) in state.hypotheses.iter().enumerate() {
            let Some(goal) = premise.goal else {
                failing.push(at);
                continue;
            };
            let (mut valuation, is_open) = (self.valuation(&state.used), |slot: &Slot| {
                state.used.values[*slot as usize].as_ref().is_none_or(|it| !it.is_ground())
            });
            if valuation.is_ready(goal) && !matches!(premise.kind, Kind::Condition(_, _, Reading::Nothing)) {
                match self.completion.kernel.solve(&mut valuation, vec![goal], &[], &mut |_| true) {
                    Ok(true) if !goal.slots().iter().any(is_open) => {}
                    Ok(true) => giving.push(at),
                    _ => failing.push(at),
                }
            } else {
                vague.push(at);
            }
        }
        let Some(&at) = failing.first().or(giving.first()).or(vague.first()) else {
            return then(self, &state.used, round);
        };
        let (name, premise, row) = state.hypotheses.remove(at);
        if self.steps > self.last_step {
            return None;
        }
        // If nothing can be learnt from it, the others must do.
        let script = with_stack(|| self.take_apart(&name, premise, row, state.clone(), round, then));
        script.unwrap_or_else(|| self.go_on(state, round, then))
    }

    /// The tactic that uses the hypothesis `name`, if anything can be learnt from it; it has `None` if a case is left.
    fn take_apart(
        &mut self,
        name: &str,
        premise: &'c Premise<'c>,
        row: Rc<Row<'c>>,
        state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<Option<String>> {
        let values = state.used.values.clone();
        let term = |pat: &Pat| with_gaps(&values, pat);
        let calculus = &self.relations.plain.definition;
        let (start, pats, rows) = match &premise.kind {
            Kind::Condition(_, _, Reading::Test(tactic)) => {
                let doubts = self.completion.kernel.doubts;
                let fails = self.solutions(&state.used, premise.goal?)?.1.is_empty()
                    && doubts == self.completion.kernel.doubts;
                return fails.then(|| Some(format!("rename {name} into h; {tactic}")));
            }
            Kind::Condition(_, _, Reading::Equation) => {
                let (pats, rows) = match &premise.goal?.kind {
                    SubgoalKind::Equal([left, right]) => {
                        (vec![left, right], vec![vec![term(right), term(left)]])
                    }
                    _ => self.solutions(&state.used, premise.goal?).filter(|(pats, _)| pats.len() == 1)?,
                };
                return Some(self.case(name, &pats, rows.first(), state, round, then));
            }
            &Kind::Condition(_, _, Reading::Member(entry, pat, rest)) => {
                let whole = term(pat);
                let entries = self.in_order(&whole, self.sort_of(&state.used, pat))?;
                let others = |entry: &Term| {
                    rest.filter(|_| whole.is_ground()).map_or(GAP, |_| whole.remove(entry.key()))
                };
                let other = self.name();
                let start = rest.map_or(String::new(), |_| {
                    format!("destruct {name} as [{name} {other}]; learn {other}; ")
                });
                (
                    start,
                    [entry].into_iter().chain(rest).collect(),
                    entries.iter().map(|it| vec![it.clone(), others(it)]).collect(),
                )
            }
            Kind::Condition(_, _, Reading::Position([whole, position, entry])) => {
                let rows = (0..).zip(entries_of(&term(whole))?).map(|(at, entry)| vec![Term::Int(at), entry]);
                (format!("apply among_positions in {name}; "), vec![position, entry], rows.collect())
            }
            Kind::Condition(_, _, Reading::Cut([front, back, whole])) => {
                let whole = Some(term(whole)).filter(|whole| entries_of(whole).is_some())?;
                let rows = whole.cuts().map(|(front, back)| vec![front, back.clone()]).collect();
                (format!("apply among_cuts in {name}; "), vec![front, back], rows)
            }
            Kind::Call(id, args, _) => {
                let (relation, is_plug) =
                    (&calculus[*id], matches!(premise.goal?.kind, SubgoalKind::Plug(..)));
                // Of a context, its filling and the whole, the last gives the others, if anything is known of it.
                let is_open = |at: usize| match (is_plug, term(&args[at])) {
                    (true, given) => given == GAP || (at < 2 && !given.is_ground() && term(&args[2]) != GAP),
                    (false, _) => relation.params[at].is_output,
                };
                let known = Vec::from_iter((0..args.len()).map(|at| (!is_open(at)).then(|| term(&args[at]))));
                if !self.is_worth_asking(*id, &known, is_plug) {
                    return None;
                }
                let pats = Vec::from_iter((0..args.len()).filter(|&at| is_open(at)).map(|at| &args[at]));
                if meaning(relation, &[]).is_some() {
                    let doubts = self.completion.kernel.doubts;
                    let found =
                        self.completion.kernel.call(*id, known.into_iter().flatten().collect()).ok()?;
                    return (doubts == self.completion.kernel.doubts).then(|| {
                        match is_inequality(relation) {
                            true => found.is_empty().then(|| format!("exfalso; apply {name}; reflexivity")),
                            false => self.case(
                                name,
                                &pats,
                                found.first().map(|it| &it.outputs),
                                state,
                                round,
                                then,
                            ),
                        }
                    });
                }
                let bound = self.bound((*id, known))?;
                (self.applying(name, *id, &bound, &state.used, round), pats, bound.1.clone())
            }
            Kind::Not(block) => {
                let shared = premise.goal.map_or(&[][..], |goal| &goal.shared);
                let has_gap = |term: &Term| !term.is_ground();
                if shared.iter().any(|&slot| has_gap(&term(&Pat::Var(slot))))
                    || (premise.goal.is_none() && values.iter().flatten().any(has_gap))
                {
                    return None;
                }
                let (pats, terms): (Vec<_>, Vec<_>) = row
                    .iter()
                    .take(usize::from(premise.goal.is_none()))
                    .filter_map(|(pat, it)| Some((*pat, it.clone()?)))
                    .unzip();
                if terms.iter().any(has_gap) {
                    return None;
                }
                let found = self.solution(&state.used, (&pats, &terms), block.goals, (&[], &[])).ok()??;
                let script = self.existence(block, &state.used, &found, &row, round).ok()?;
                return Some(Some(format!("exfalso; apply {name}; {script}")));
            }
            Kind::Or(blocks) => {
                return Some(self.either(name, &Vec::from_iter(blocks), row, state, round, then));
            }
            Kind::Each(each) => return self.each_row(name, each, state, round, then),
            Kind::Condition(..) | Kind::Implied => return None,
        };
        let mut cases = Vec::new();
        for row in &rows {
            let Some(case) = self.case(name, &pats, Some(row), state.clone(), round, then) else {
                return Some(None);
            };
            cases.push(case);
        }
        let last = format!("destruct {name}");
        Some(Some(
            start
                + &cases.iter().rfold(last, |rest, case| {
                    format!("destruct {name} as [{name} | {name}]; [{case} | {rest}]")
                }),
        ))
    }

    /// The entries of `whole`, which has `sort`, in Coq's order; unless it ends in a gap.
    pub(super) fn in_order(&mut self, whole: &Term, sort: Option<SortId>) -> Option<Vec<Term>> {
        let entries = entries_of(whole)?;
        let order =
            sort.map_or_else(|| Vec::from_iter(0..entries.len()), |sort| self.terms.order(whole, sort));
        Some(order.into_iter().map(|at| entries[at].clone()).collect())
    }

    fn sort_of(&self, used: &Use, pat: &Pat) -> Option<SortId> {
        let Pat::Var(slot) = pat else { return None };
        Some(self.relations.plain.definition[used.rule].metas[*slot as usize].sort)
    }

    /// The tactic that learns from the equation `name` that `pats` are `terms`, and goes on. With none, it is absurd.
    fn case(
        &mut self,
        name: &str,
        pats: &[&Pat],
        terms: Option<&Vec<Term>>,
        mut state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        let fits = terms.is_some_and(|terms| {
            pats.iter().zip(terms).all(|(pat, term)| self.may_fit(&mut state.used, pat, term))
        });
        Some(format!(
            "learn {name}; {}",
            if fits { self.go_on(state, round, then)? } else { "fail".to_owned() }
        ))
    }

    /// Takes apart the hypothesis `name`, which says that one of `blocks` holds.
    fn either(
        &mut self,
        name: &str,
        blocks: &[&'c Block<'c>],
        row: Rc<Row<'c>>,
        state: State<'c>,
        round: &mut usize,
        then: &mut Then<'_, 'p, 'k, 'c>,
    ) -> Option<String> {
        let (first, rest) = blocks.split_first()?;
        let own = self.open(first, name, row.clone(), state.clone(), round, then)?;
        if rest.is_empty() {
            return Some(own);
        }
        Some(format!(
            "destruct {name} as [{name} | {name}]; [{own} | {}]",
            self.either(name, rest, row, state, round, then)?
        ))
    }
}
