//! Finds the evidence that the kernel wants for a line: the value of each metavariable, and a line for each premise. The
//! kernel's evaluator does the work, and the checker then takes nothing of it on trust.

use super::listing::{Line, Listing, fitting};
use super::procedures::Procedures;
use crate::calculus::{Meta, RuleId, Slot, SortChecker, Statement, Subgoal, SubgoalKind};
use crate::kernel::{
    Assignment, Basis, Cited, Deduction, Inference, Kernel, Note, Record, Rejection, Scope, Stop, Valuation,
};
use crate::load::Calculus;
use crate::term::{Name, Substitution, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;

/// A deduction gets derivations of its premises only while it has fewer lines than this.
const MAX_DERIVED_LINES: usize = 200_000;

/// A deduction in the making.
pub struct Completion<'k, 'c> {
    pub(super) calculus: &'k Calculus,
    /// Evaluates the premises.
    pub kernel: &'k mut Kernel<'c>,
    /// The lines so far.
    pub lines: Vec<Inference>,
    line_of: FxHashMap<Statement, usize>,
    /// The names that the kernel made up, each with the one that lines have in its place.
    renaming: Vec<(Name, Name)>,
    /// Present if a metavariable may hold what is no term of its sort, such as the body of a binder of many names.
    sorts: Option<SortChecker<'c>>,
}

impl<'k, 'c> Completion<'k, 'c> {
    /// One with no lines.
    pub fn new(calculus: &'k Calculus, kernel: &'k mut Kernel<'c>) -> Completion<'k, 'c> {
        let syntax = &kernel.calculus.syntax;
        let has_odd_values =
            !syntax.open_forms.is_empty() || syntax.forms.iter().any(|form| form.has_groups());
        let sorts = has_odd_values.then(|| SortChecker::memoising(syntax));
        Completion {
            calculus,
            kernel,
            lines: Vec::new(),
            line_of: FxHashMap::default(),
            renaming: Vec::new(),
            sorts,
        }
    }

    /// Its lines, with the kernel's assumptions.
    pub fn deduction(self) -> Deduction {
        Deduction { assumptions: self.kernel.assumptions.to_vec(), hypotheses: Vec::new(), lines: self.lines }
    }

    /// Adds the lines of `listing`, and gives the position of each.
    pub(super) fn listing(&mut self, listing: &Listing) -> Result<Vec<usize>, Rejection> {
        let mut ends = Vec::new();
        for (index, line) in listing.lines.iter().enumerate() {
            let added = self.kernel.begin().and_then(|()| self.line(line, &listing.lines[..index]));
            ends.push(added.map_err(Rejection::Limit)?.map_err(|fault| Rejection::Line(index, fault))?);
        }
        Ok(ends)
    }

    fn line(&mut self, line: &Line, earlier: &[Line]) -> Result<Result<usize, String>, Stop> {
        let (calculus, conclusion, name) = (self.calculus, &line.conclusion, line.reason(self.calculus));
        let judgment = &calculus[conclusion.relation];
        let no_axiom = || Err(format!("{name} is no axiom of the declarative judgment `{}`", judgment.name));
        if !judgment.is_declarative() {
            let found = self
                .kernel
                .call(conclusion.relation, judgment.select(&conclusion.args, false).cloned().collect())?;
            let found = found.iter().find(|found| judgment.select(&conclusion.args, true).eq(&found.outputs));
            return Ok(match found.filter(|found| found.rule.or(line.rule) == line.rule) {
                Some(found) if line.rule.is_some() && line.premises.is_empty() => {
                    Ok(self.add_evaluated(conclusion, found.record))
                }
                _ => no_axiom(),
            });
        }
        if line.rule.is_some_and(|rule| !judgment.rules.contains(&rule)) {
            return Ok(no_axiom());
        }
        let cited = line.premises.iter().map(|&index| earlier.get(index).map(|line| &line.conclusion));
        let Some(cited) = cited.collect::<Option<Vec<_>>>() else {
            return Ok(Err("it cites a line that does not come before it".to_owned()));
        };
        let Some(presupposed) = self.presupposed(conclusion)? else {
            return Ok(Err(format!("it does not meet the presuppositions of `{}`", judgment.name)));
        };
        let basis = match line.rule {
            None => Basis::Hypothesis,
            Some(rule) => match self.by_axiom(rule, line, &cited)? {
                Ok(assignment) => Basis::Rule(rule, assignment),
                Err(fault) => return Ok(Err(fault)),
            },
        };
        Ok(Ok(self.add(Inference { conclusion: conclusion.clone(), basis, presupposed })))
    }

    /// Why `statement` meets the presuppositions of its judgment, if it does.
    pub(super) fn presupposed(&mut self, statement: &Statement) -> Result<Option<Assignment>, Stop> {
        let calculus = self.kernel.calculus;
        let Some(clause) = &calculus[statement.relation].presupposes else {
            return Ok(Some(Assignment::default()));
        };
        let mut rule =
            Valuation::new(Scope { calculus, metas: &clause.metas, cites: false }, statement.args.iter());
        for (slot, arg) in (0..).zip(statement.args.iter()) {
            rule.assign(slot, arg);
        }
        let holds = self.kernel.solve(&mut rule, Vec::from_iter(&clause.goals), &[], &mut |_| true)?;
        let mut record = rule.record();
        record.values.drain(..statement.args.len());
        Ok(holds.then(|| self.assignment(&clause.metas, &clause.goals, &record)).flatten())
    }

    /// The instance of the axiom `id` that `line` is, with all the `cited` premises.
    fn by_axiom(
        &mut self,
        id: RuleId,
        line: &Line,
        cited: &[&Statement],
    ) -> Result<Result<Assignment, String>, Stop> {
        let (calculus, rule) = (self.kernel.calculus, &self.kernel.calculus[id]);
        let procedure = match Procedures::of(self.calculus, id) {
            Ok(procedure) if procedure.witnesses.len() == line.witnesses.len() => procedure,
            Ok(_) => return Ok(Err(format!("it lacks a value that {} leaves open", rule.name))),
            Err(message) => return Ok(Err(message.clone())),
        };
        let names = Vec::from_iter(line.names.iter().map(|(_, name)| Term::Name(name.clone())));
        let stated = cited.iter().copied().chain([&line.conclusion]).flat_map(|it| it.args.iter());
        let mut newest = Term::newest_name_in(stated.chain(&names).chain(&line.witnesses));
        let mut given: Vec<(Slot, Term)> =
            procedure.witnesses.iter().copied().zip(line.witnesses.iter().cloned()).collect();
        let mut sorts = SortChecker::new(&calculus.syntax);
        if !given.iter().all(|(slot, value)| sorts.has_base_sort(value, rule.metas[*slot as usize].sort)) {
            return Ok(Err(format!("a value that it gives to {} is of the wrong sort", rule.name)));
        }
        for &slot in &procedure.names {
            let Meta { name: label, sort, .. } = &rule.metas[slot as usize];
            let own = line.names.iter().find(|(own, name)| Some(own) == label.as_ref() && name.sort == *sort);
            newest += u32::from(own.is_none());
            let name =
                own.map_or_else(|| Name::new(*sort, Symbol::new("x"), newest), |(_, name)| name.clone());
            given.push((slot, Term::Name(name)));
        }
        let answer: &Cited = &|relation, known| {
            calculus[relation].is_declarative().then(|| fitting(cited.iter().copied(), relation, known))
        };
        let mut valuation = Valuation::new(Scope { calculus, metas: &rule.metas, cites: true }, []);
        valuation.newest = newest;
        valuation.cited = Some(answer);
        valuation.supply = line.numbered_names().into_iter();
        for (slot, value) in &given {
            valuation.assign(*slot, value);
        }
        let mut uses_all = |found: &Valuation| {
            let record = found.record();
            cited.iter().all(|premise| cites(&record, premise))
        };
        let follows = self.kernel.fit(&mut valuation, &rule.head, &line.conclusion.args)
            && self.kernel.solve(&mut valuation, Vec::from_iter(&rule.goals), &[], &mut uses_all)?;
        let found = follows.then(|| self.assignment(&rule.metas, &rule.goals, &valuation.record())).flatten();
        Ok(found.ok_or_else(|| format!("it does not follow by {} from the lines that it cites", rule.name)))
    }

    /// Adds `line`, and gives its position.
    pub fn add(&mut self, line: Inference) -> usize {
        self.line_of.insert(line.conclusion.clone(), self.lines.len());
        self.lines.push(line);
        self.lines.len() - 1
    }

    /// Adds a line for `statement`, with the use of a rule that the kernel has as its `record`, if it has one.
    pub fn add_evaluated(&mut self, statement: &Statement, record: Option<usize>) -> usize {
        let (calculus, record) =
            (self.kernel.calculus, record.filter(|_| self.lines.len() < MAX_DERIVED_LINES));
        let basis = record.map(|number| self.kernel.used(number).clone()).and_then(|(id, record)| {
            let assignment =
                with_stack(|| self.assignment(&calculus[id].metas, &calculus[id].goals, &record));
            Some(Basis::Rule(id, assignment?))
        });
        let basis = basis.unwrap_or(Basis::Evaluation);
        self.add(Inference { conclusion: statement.clone(), basis, presupposed: Assignment::default() })
    }

    /// Like [`Completion::assignment`], where the second name of each pair takes the place of the first.
    pub fn renamed_assignment(
        &mut self,
        metas: &[Meta],
        goals: &[Subgoal],
        record: &Record,
        renaming: Vec<(Name, Name)>,
    ) -> Option<Assignment> {
        self.renaming = renaming;
        let assignment = self.assignment(metas, goals, record);
        self.renaming.clear();
        assignment
    }

    /// What `record` says of `goals`, with a line for each premise; unless a premise cannot be stated.
    fn assignment(&mut self, metas: &[Meta], goals: &[Subgoal], record: &Record) -> Option<Assignment> {
        let values = record.values.iter().map(|(slot, value)| (*slot, self.renamed(value))).collect();
        let mut assignment = Assignment { values, ..Assignment::default() };
        if let Some(sorts) = &mut self.sorts {
            assignment.values.retain(|(slot, value)| sorts.has_base_sort(value, metas[*slot as usize].sort));
        }
        self.add_evidence(metas, goals, record, &mut assignment)?;
        Some(assignment)
    }

    fn renamed(&self, term: &Term) -> Term {
        if self.renaming.is_empty() {
            return term.clone();
        }
        let mut substitution = Substitution::default();
        for (made, own) in &self.renaming {
            substitution.insert(made.clone(), None, Term::Name(own.clone()));
        }
        substitution.apply(term)
    }

    fn add_evidence(
        &mut self,
        metas: &[Meta],
        goals: &[Subgoal],
        record: &Record,
        to: &mut Assignment,
    ) -> Option<()> {
        for goal in goals {
            let Some((_, note)) = record.notes.iter().find(|(noted, _)| std::ptr::eq(*noted, goal)) else {
                continue;
            };
            match (note, &goal.kind) {
                (Note::Call(statement, number), _) => {
                    let statement =
                        Statement::new(statement.relation, statement.args.iter().map(|it| self.renamed(it)));
                    to.premises.push(self.premise(&statement, *number)?);
                }
                (Note::Branch(branch), SubgoalKind::Either(branches)) => {
                    to.branches.push(*branch);
                    self.add_evidence(metas, &branches[*branch], record, to)?;
                }
                (Note::Entries(records), kind) => {
                    let (filter, body) = match kind {
                        SubgoalKind::ForAll(all) => (all.filter.as_deref().unwrap_or_default(), &all.body),
                        SubgoalKind::Zip(zip) => (&[][..], &zip.body),
                        _ => return None,
                    };
                    let mut entries = Vec::new();
                    for record in records {
                        let Some(record) = record else {
                            entries.push(None);
                            continue;
                        };
                        let mut entry = self.assignment(metas, filter, record)?;
                        self.add_evidence(metas, body, record, &mut entry)?;
                        entries.push(Some(entry));
                    }
                    to.entries.push(entries);
                }
                (Note::Branch(_), _) => return None,
            }
        }
        Some(())
    }

    /// The line for `statement`, which is added if there is none.
    pub fn premise(&mut self, statement: &Statement, record: Option<usize>) -> Option<usize> {
        if let Some(&line) = self.line_of.get(statement) {
            return Some(line);
        }
        let params = &self.kernel.calculus[statement.relation].params;
        let is_sorted = self.sorts.as_mut().is_none_or(|sorts| {
            statement.args.iter().zip(params).all(|(arg, param)| sorts.has_base_sort(arg, param.sort))
        });
        is_sorted.then(|| self.add_evaluated(statement, record))
    }
}

/// Whether `record` rests on `premise`.
pub(super) fn cites(record: &Record, premise: &Statement) -> bool {
    record.notes.iter().any(|(_, note)| match note {
        Note::Call(statement, _) => statement == premise,
        Note::Entries(records) => records.iter().flatten().any(|record| cites(record, premise)),
        Note::Branch(_) => false,
    })
}
