//! A proof of each line: the constructor of its rule, with the line's values, and a proof of each premise.

use super::names::applied;
use super::premise::{Block, Each, Kind, for_all};
use super::primitives::{Parameter, is_inequality, meaning};
use super::refutations::Row;
use super::theorem::{Lemma, Proof, Refusal};
use crate::calculus::{Pat, RelationId, RelationKind, RuleId, Sought, Statement, Subgoal, SubgoalKind};
use crate::engine::find_renaming;
use crate::kernel::{Assignment, Basis, Inference, Scope, Stop, Valuation};
use crate::notation::Stated;
use crate::term::{Term, with_stack};
use std::slice::Iter;

/// One use of a rule.
#[derive(Clone)]
pub struct Use {
    pub rule: RuleId,
    /// The values of its metavariables, indexed by slot.
    pub values: Vec<Option<Term>>,
}

/// What is left of an assignment.
struct Unread<'a> {
    premises: Iter<'a, usize>,
    branches: Iter<'a, usize>,
    entries: Iter<'a, Vec<Option<Assignment>>>,
}

const MISFIT: &str = "its evidence does not fit the rules";

/// The tactic that runs each of `scripts` on one of as many goals.
pub fn dispatch(scripts: &[String]) -> String {
    match scripts {
        [] => String::new(),
        [only] => format!("; {only}"),
        _ => format!("; [{}]", scripts.join(" | ")),
    }
}

/// The tactic for a conjunction of as many parts as `scripts`.
fn conjunction(scripts: &[String]) -> String {
    match scripts {
        [] => "constructor".to_owned(),
        [only] => only.clone(),
        [first, rest @ ..] => format!("split; [{first} | {}]", conjunction(rest)),
    }
}

/// Round `round` and all later ones, as a term in `m`.
pub fn from_round(round: usize) -> String {
    (0..round).fold("m".to_owned(), |later, _| format!("(S {later})"))
}

impl<'c> Proof<'_, '_, 'c> {
    /// The tactic that proves the conclusion of the line at `index`.
    pub fn conclude(&mut self, index: usize) -> Result<String, Refusal> {
        let lemma = self.line(index)?;
        Ok(self.citing(None, self.completion.lines[index].conclusion.relation, &lemma, &mut 0))
    }

    /// The tactic that uses `lemma`, which is about `relation`, within a rule of `user`. `round` is raised to the
    /// first in which that works.
    fn citing(
        &self,
        user: Option<RelationId>,
        relation: RelationId,
        lemma: &Lemma,
        round: &mut usize,
    ) -> String {
        if !self.relations.has_rounds(relation) {
            format!("exact {}", lemma.name)
        } else if user.is_some_and(|user| self.relations.shares_rounds(user, relation)) {
            *round = (*round).max(lemma.round + 1);
            format!("{}exact ({} _)", self.relations.unfolding(relation, ""), lemma.name)
        } else {
            format!("exists {}; exact {}", lemma.round, lemma.name)
        }
    }

    fn line(&mut self, index: usize) -> Result<Lemma, Refusal> {
        if let Some(known) = self.proved.get(&index) {
            return known
                .clone()
                .ok_or_else(|| "a premise of it rests on itself, as one may by coinduction".to_owned());
        }
        let line = self.completion.lines.get(index).cloned().ok_or(MISFIT)?;
        self.proved.insert(index, None);
        let lemma = with_stack(|| self.new_line(line));
        match &lemma {
            Ok(lemma) => drop(self.proved.insert(index, Some(lemma.clone()))),
            Err(_) => drop(self.proved.remove(&index)),
        }
        lemma
    }

    fn new_line(
        &mut self,
        Inference { conclusion, basis, presupposed }: Inference,
    ) -> Result<Lemma, Refusal> {
        let (plain, relation) = (self.relations.plain, &self.relations.plain.definition[conclusion.relation]);
        if let Some(assumed) = self.assumed(&conclusion) {
            let refusal =
                || format!("it assumes something of `{}`, which is defined in rounds", relation.name);
            return Some(assumed)
                .filter(|_| !self.relations.has_rounds(conclusion.relation))
                .ok_or_else(refusal);
        }
        if Parameter::of(relation).is_some() {
            let text = self.in_full(&conclusion);
            return Ok(self.hypothesis(text));
        }
        if meaning(relation, &[]).is_some() {
            let (statement, tactic) = (
                self.stated(&conclusion, 0),
                if is_inequality(relation) { "hnf; discriminate" } else { "reflexivity" },
            );
            return Ok(self.lemma(&statement, tactic, 0));
        }
        let (rule, mut assignment) = match basis {
            Basis::Rule(rule, assignment) => (rule, assignment),
            _ => self.derive(&conclusion)?,
        };
        if let Some(&stating) = plain.presupposed.get(&conclusion.relation) {
            let values = (0..).zip(conclusion.args.iter().cloned()).chain(presupposed.values).collect();
            let (conclusion, basis) = (
                Statement::new(plain.definition[stating].relation, conclusion.args.iter().cloned()),
                Basis::Rule(stating, Assignment { values, ..presupposed }),
            );
            assignment.premises.push(self.completion.add(Inference {
                conclusion,
                basis,
                presupposed: Assignment::default(),
            }));
        }
        let (name, clause) = self.relations.clauses.get(&rule).ok_or(MISFIT)?;
        let (used, mut round) = (Use { rule, values: vec![None; plain.definition[rule].metas.len()] }, 0);
        let (values, scripts) = self.block(&clause.block, &used, &assignment, &[], &mut round)?;
        let has_rounds = self.relations.has_rounds(conclusion.relation);
        let holes = |count: usize| vec!["_".to_owned(); count];
        let term = applied(name, &[holes(has_rounds.into()), values, holes(scripts.len())].concat());
        let statement = self.stated(&conclusion, round);
        let start = if has_rounds { "intro m; " } else { "" };
        let script = match self.closing(&clause.families) {
            None => format!("{start}refine {term}{}", dispatch(&scripts)),
            Some(closing) => format!(
                "{start}refine (converted {term} _){}",
                dispatch(&[scripts, vec![format!("{closing}; reflexivity")]].concat())
            ),
        };
        Ok(self.lemma(&statement, &script, round))
    }

    /// `statement`, for every round from `round` on if it has rounds.
    fn stated(&mut self, statement: &Statement, round: usize) -> String {
        let params = &self.relations.plain.definition[statement.relation].params;
        let args = Vec::from_iter(
            statement.args.iter().zip(params).map(|(arg, param)| self.terms.shared(arg, param.sort, &[])),
        );
        match self.relations.has_rounds(statement.relation) {
            true => format!(
                "forall m, {}",
                self.relations.in_round(statement.relation, &from_round(round), &args)
            ),
            false => self.relations.call(statement.relation, &args),
        }
    }

    /// Those values of `used` that have no gaps, for the kernel.
    pub fn valuation(&self, used: &Use) -> Valuation<'c, 'static> {
        let calculus = &self.relations.plain.definition;
        let mut valuation =
            Valuation::new(Scope { calculus, metas: &calculus[used.rule].metas, cites: false }, []);
        for (slot, value) in (0..)
            .zip(&used.values)
            .filter_map(|(slot, value)| Some((slot, value.as_ref().filter(|it| it.is_ground())?)))
        {
            valuation.assign(slot, value);
        }
        valuation
    }

    /// What makes `goals` true in `used`, once `pats` fit `terms`, and `outputs` are what their patterns give.
    pub fn solution(
        &mut self,
        used: &Use,
        (pats, terms): (&[&Pat], &[Term]),
        goals: &'c [Subgoal],
        outputs: (&[&Pat], &[Term]),
    ) -> Result<Option<Assignment>, Stop> {
        let (mut valuation, kernel) = (self.valuation(used), &mut *self.completion.kernel);
        valuation.newest = valuation.newest.max(Term::newest_name_in(terms.iter().chain(outputs.1)));
        kernel.begin()?;
        let (newest, mut renaming) = (valuation.newest, Vec::new());
        // The names that it allocates become those that the outputs have.
        let mut gives = |found: &Valuation| {
            let built = found.build_all(outputs.0.iter().copied());
            let pairs =
                built.and_then(|built| find_renaming(built.iter().zip(outputs.1).collect(), newest).ok()?);
            pairs.map(|pairs| renaming = pairs).is_some()
        };
        if !kernel.fit(&mut valuation, pats.iter().copied(), terms)
            || !kernel.solve(&mut valuation, Vec::from_iter(goals), outputs.0, &mut gives)?
        {
            return Ok(None);
        }
        let metas = &self.relations.plain.definition[used.rule].metas;
        Ok(self.completion.renamed_assignment(metas, goals, &valuation.record(), renaming))
    }

    /// A rule and an instance of it for `statement`, which has none yet.
    fn derive(&mut self, statement: &Statement) -> Result<(RuleId, Assignment), Refusal> {
        let (plain, calculus) = (self.relations.plain, &self.relations.plain.definition);
        let relation = &calculus[statement.relation];
        // A context is known, and with it the names of its binders.
        let is_plug = plain.plugs.values().any(|&id| id == statement.relation);
        let is_endless = matches!(relation.kind, RelationKind::Closure(it) if it.sought == Sought::Cycle);
        for &id in relation.rules.iter().filter(|&&id| !is_endless && !calculus[id].is_failing()) {
            let (rule, sides) = (&calculus[id], [false, true]);
            let [inputs, outputs] = sides.map(|it| Vec::from_iter(relation.select(&rule.head, it)));
            let [given, wanted] =
                sides.map(|it| Vec::from_iter(relation.select(&statement.args, it).cloned()));
            let used = Use { rule: id, values: vec![None; rule.metas.len()] };
            let found = match is_plug {
                true => self.solution(
                    &used,
                    (&Vec::from_iter(&rule.head), &statement.args),
                    &rule.goals,
                    (&[], &[]),
                ),
                false => self.solution(&used, (&inputs, &given), &rule.goals, (&outputs, &wanted)),
            };
            if let Ok(Some(assignment)) = found {
                return Ok((id, assignment));
            }
        }
        let shown =
            if relation.form.is_some() { statement.show(calculus) } else { relation.name.to_string() };
        Err(format!("no finite derivation is at hand for its premise `{shown}`"))
    }

    /// The values of the variables of `block` and a tactic for each of its premises, as `assignment` has them within
    /// `outer`. `row` has the entries that its equations are about.
    fn block(
        &mut self,
        block: &'c Block<'c>,
        outer: &Use,
        assignment: &Assignment,
        row: &Row<'c>,
        round: &mut usize,
    ) -> Result<(Vec<String>, Vec<String>), Refusal> {
        let mut used = outer.clone();
        for (slot, value) in &assignment.values {
            *used.values.get_mut(*slot as usize).ok_or(MISFIT)? = Some(value.clone());
        }
        let (premises, branches) = (assignment.premises.iter(), assignment.branches.iter());
        self.premises(
            block,
            &used,
            &mut Unread { premises, branches, entries: assignment.entries.iter() },
            row,
            round,
        )
    }

    /// The tactic that proves `block` as a proposition of its own.
    pub fn existence(
        &mut self,
        block: &'c Block<'c>,
        outer: &Use,
        assignment: &Assignment,
        row: &Row<'c>,
        round: &mut usize,
    ) -> Result<String, Refusal> {
        self.block(block, outer, assignment, row, round).map(witnessed)
    }

    fn premises(
        &mut self,
        block: &'c Block<'c>,
        used: &Use,
        unread: &mut Unread,
        row: &Row<'c>,
        round: &mut usize,
    ) -> Result<(Vec<String>, Vec<String>), Refusal> {
        let (rule, mut values, mut scripts) =
            (&self.relations.plain.definition[used.rule], Vec::new(), Vec::new());
        // A certificate has no value for the body of a binder of many names.
        let (mut used, mut lacking) = (used.clone(), block.inlined.clone());
        lacking.retain(|goal| goal.slots().iter().any(|&slot| used.values[slot as usize].is_none()));
        self.compute(&mut used, &mut lacking);
        let used = &used;
        for variable in &block.variables {
            let names: Option<Vec<_>> =
                variable.binders.iter().map(|&it| used.values[it as usize].as_ref()?.as_name()).collect();
            // What a certificate cannot hold, Coq finds by unification.
            values.push(match used.values[variable.slot as usize].as_ref().zip(names) {
                Some((value, names)) => {
                    self.terms.shared(value, rule.metas[variable.slot as usize].sort, &names)
                }
                None => "_".to_owned(),
            });
        }
        let closing = self.closing(&self.relations.clauses[&used.rule].1.families);
        for premise in &block.premises {
            scripts.push(match &premise.kind {
                Kind::Condition(_, tactic, _) if closing.is_some() => {
                    format!(
                        "{}; {}",
                        closing.as_deref().unwrap_or_default(),
                        if tactic.ends_with("fresh") { "by_cases" } else { tactic }
                    )
                }
                Kind::Condition(_, "computed", _) if values.iter().any(|value| value == "_") => {
                    "reflexivity".to_owned()
                }
                Kind::Condition(_, tactic, _) => (*tactic).to_owned(),
                Kind::Implied => {
                    unread.premises.next();
                    continue;
                }
                Kind::Call(relation, args, _) => {
                    let line = match premise.goal.map(|goal| &goal.kind) {
                        Some(SubgoalKind::Plug(..)) => {
                            let statement = Statement::new(
                                *relation,
                                self.valuation(used).build_all(*args).ok_or(MISFIT)?,
                            );
                            self.completion.premise(&statement, None)
                        }
                        _ => unread.premises.next().copied(),
                    };
                    let lemma = self.line(line.ok_or(MISFIT)?)?;
                    let script = self.citing(Some(rule.relation), *relation, &lemma, round);
                    closing.as_ref().map_or(script.clone(), |closing| format!("{closing}; {script}"))
                }
                Kind::Not(denied) => self.refute(denied, used, row, round).ok_or_else(|| {
                    let owner = if rule.is_derived { &self.relations.plain.definition[rule.relation].name } else { &rule.name };
                    format!("a negation that {owner} needs cannot be shown by cases, or fails as Coq reads the rules")
                })?,
                Kind::Or(blocks) => {
                    let branch =
                        *unread.branches.next().filter(|&&branch| branch < blocks.len()).ok_or(MISFIT)?;
                    let side = if branch + 1 < blocks.len() { "left; " } else { "" };
                    let script = witnessed(self.premises(&blocks[branch], used, unread, row, round)?);
                    format!("{}{side}{script}", "right; ".repeat(branch))
                }
                Kind::Each(each) => self.each(each, used, unread.entries.next().ok_or(MISFIT)?, round)?,
            });
        }
        Ok((values, scripts))
    }

    fn each(
        &mut self,
        each: &'c Each<'c>,
        used: &Use,
        given: &[Option<Assignment>],
        round: &mut usize,
    ) -> Result<String, Refusal> {
        let (name, first) = (for_all(each.columns.len()), each.columns.first().ok_or(MISFIT)?);
        let whole = self.valuation(used).build(&first.entries.collection).filter(|_| !first.is_gathered);
        let entries = Vec::from_iter(whole.iter().flat_map(Term::entries).cloned());
        let is_ordered = whole.as_ref().filter(|_| entries.len() == given.len());
        let order = is_ordered
            .map_or_else(|| Vec::from_iter(0..given.len()), |whole| self.terms.order(whole, first.sort));
        let mut scripts = Vec::new();
        for position in order {
            let row = [(&first.entries.entry, entries.get(position).cloned())];
            scripts.push(match (&given[position], &each.skipped) {
                (Some(assignment), None) => self.existence(&each.body, used, assignment, &row, round)?,
                (Some(assignment), Some(_)) => {
                    format!("left; {}", self.existence(&each.body, used, assignment, &row, round)?)
                }
                (None, Some(skipped)) => {
                    format!("right; {}", self.existence(skipped, used, &Assignment::default(), &row, round)?)
                }
                (None, None) => return Err(MISFIT.to_owned()),
            });
        }
        let cons = format!("refine (@{name}_cons{})", " _".repeat(3 * each.columns.len() + 3));
        let nil = format!("refine (@{name}_nil{})", " _".repeat(each.columns.len() + 1));
        let entries: String = scripts.iter().map(|first| format!("{cons}; [cbv beta; {first} | ")).collect();
        let all = entries + &nil + &"]".repeat(scripts.len());
        let gathered = "eexists; ".repeat(each.columns.iter().filter(|column| column.is_gathered).count());
        let equations = each.equations.iter().map(|_| "reflexivity".to_owned());
        Ok(format!("{gathered}{}", conjunction(&Vec::from_iter([all].into_iter().chain(equations)))))
    }
}

/// The tactic that gives `values` to the variables of a block, and proves its premises by `scripts`.
fn witnessed((values, scripts): (Vec<String>, Vec<String>)) -> String {
    let given = values
        .iter()
        .map(|value| if value == "_" { "eexists; ".to_owned() } else { format!("exists {value}; ") });
    given.collect::<String>() + &conjunction(&scripts)
}
