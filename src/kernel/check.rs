//! Checks that each line of a deduction is an instance of its rule. The line gives every value and cites every
//! premise, so there is nothing to choose. The evaluator decides the side conditions, and the order of clauses.

use super::deduction::{Assignment, Basis, Deduction, Inference};
use super::evaluate::{Kernel, Stop};
use super::flow::{Flow, Scope};
use super::sorting::{Sorting, count_holes};
use super::valuation::Valuation;
use crate::calculus::{
    Entries, ForAll, Pat, Relation, RelationKind, RuleId, Slot, Statement, Subgoal, SubgoalKind, Zip,
};
use crate::term::{Name, Substitution, Term, with_stack};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::slice::{Iter, from_ref};

/// Why a deduction was not accepted.
#[derive(Debug)]
pub enum Rejection {
    /// This line is wrong, for this reason.
    Line(usize, String),
    /// A side condition could not be decided.
    Limit(Stop),
}

enum Fault {
    /// The premises do not hold as the line says.
    Unmet,
    Other(String),
    Limit(Stop),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Fault {
        Fault::Limit(stop)
    }
}

fn require(holds: bool) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::Unmet) }
}

/// Gives `message` as the reason for an unmet premise.
fn blaming<T>(result: Result<T, Fault>, message: impl FnOnce() -> String) -> Result<T, Fault> {
    result.map_err(|fault| if matches!(fault, Fault::Unmet) { Fault::Other(message()) } else { fault })
}

impl<'c> Kernel<'c> {
    /// Accepts `deduction` if each of its lines holds, and the last is `goal`.
    pub fn check(&mut self, goal: &Statement, deduction: &Deduction) -> Result<(), Rejection> {
        let (lines, sorting) = (&deduction.lines, Sorting::new(self.calculus));
        let last = lines.len().saturating_sub(1);
        if self.assumptions != deduction.assumptions {
            return Err(Rejection::Line(last, "it has other assumptions".to_owned()));
        }
        let mut checker = Checker { kernel: self, deduction, sorting, allocated: Vec::new() };
        for (index, line) in lines.iter().enumerate() {
            match checker.line(line) {
                Ok(names) => checker.allocated.push(names),
                Err(Fault::Limit(stop)) => return Err(Rejection::Limit(stop)),
                Err(Fault::Other(reason)) => return Err(Rejection::Line(index, reason)),
                Err(Fault::Unmet) => return Err(Rejection::Line(index, "it does not hold".to_owned())),
            }
        }
        match lines.last() {
            Some(line) if line.conclusion == *goal => Ok(()),
            _ => Err(Rejection::Line(last, "it is not the stated goal".to_owned())),
        }
    }
}

struct Checker<'k, 'c> {
    kernel: &'k mut Kernel<'c>,
    deduction: &'k Deduction,
    sorting: Sorting<'c>,
    /// For each line so far, the names that it made up and has in its outputs.
    allocated: Vec<Vec<Name>>,
}

/// The instance of a rule, or of presuppositions, that is being checked.
struct Instance<'c, 'a> {
    rule: Valuation<'c, 'a>,
    flow: &'a Flow,
    inputs: Vec<Term>,
    assumptions: &'c [Statement],
    is_axiom: bool,
    /// The names that it and its premises have made up.
    made: FxHashSet<Name>,
}

/// What is left of an [`Assignment`].
struct Unread<'a>(Iter<'a, usize>, Iter<'a, usize>, Iter<'a, Vec<Option<Assignment>>>);

impl Instance<'_, '_> {
    fn claim(&mut self, name: &Name) -> Result<(), Fault> {
        let calculus = self.rule.scope.calculus;
        // A written name might be a constant of the rules, or one that a primitive spells.
        let spells = |it: &Relation| matches!(&it.kind, RelationKind::Primitive(own) if ["qualify", "number"].contains(&own.as_str()));
        let may_be_spelled = name.id == 0
            && (calculus.syntax.constants.iter().any(|(text, ..)| *text == name.text)
                || calculus.relations.iter().any(spells));
        let mut given = self.inputs.iter().chain(self.assumptions.iter().flat_map(|fact| fact.args.iter()));
        if may_be_spelled || given.any(|term| term.mentions(name)) || !self.made.insert(name.clone()) {
            return Err(Fault::Other(format!(
                "the name `{}` is not fresh, so a binder would capture it",
                name.text
            )));
        }
        Ok(())
    }

    /// Forgets the names that each entry of `goal` must make up for itself, and gives them. The binders of an axiom
    /// may be the same for all.
    fn hide_inner_names(&mut self, goal: &Subgoal) -> Vec<(Slot, Option<Term>)> {
        let is_common = |slot: Slot| self.is_axiom && self.rule.scope.metas[slot as usize].is_binder;
        let inner = Vec::from_iter(
            self.flow.made.iter().filter(|&&slot| !is_common(slot) && !goal.slots().contains(&slot)),
        );
        inner.into_iter().map(|&slot| (slot, self.rule.values[slot as usize].take())).collect()
    }

    fn is_apart(&self, pat: &Pat) -> bool {
        matches!(pat, Pat::Var(slot) if self.flow.apart.contains(slot))
    }
}

impl<'c> Checker<'_, 'c> {
    /// The names that `line` allocates, if it holds.
    fn line(&mut self, line: &Inference) -> Result<Vec<Name>, Fault> {
        self.kernel.begin()?;
        let (calculus, conclusion) = (self.kernel.calculus, &line.conclusion);
        let (relation, args) = (&calculus[conclusion.relation], &conclusion.args[..]);
        let mut is_sorted = args.len() == relation.params.len();
        for (arg, param) in args.iter().zip(&relation.params) {
            // The arguments of a judgment with modes come from those of others, and any term may stand in an axiom.
            is_sorted = is_sorted
                && self.sorting.has_shape(arg, param.sort)
                && (!relation.is_declarative()
                    || self.sorting.has_sorted_fields(self.kernel, arg, param.sort)?);
        }
        blaming(require(is_sorted), || "an argument is of the wrong sort".to_owned())?;
        if let Some(clause) = &relation.presupposes {
            let scope = Scope { calculus, metas: &clause.metas, cites: false };
            let head = Vec::from_iter((0..args.len() as Slot).map(Pat::Var));
            let flow = self.kernel.flows.of_presuppositions(calculus, conclusion.relation);
            let met = self.instance((scope, flow), (&head, &clause.goals), conclusion, &line.presupposed);
            blaming(met, || format!("it does not meet the presuppositions of `{}`", relation.name))?;
        }
        match &line.basis {
            Basis::Rule(rule, assignment) => self.by_rule(*rule, conclusion, assignment),
            Basis::Hypothesis
                if self.deduction.hypotheses.contains(conclusion) && relation.is_declarative() =>
            {
                Ok(Vec::new())
            }
            Basis::Hypothesis => Err(Fault::Other("it is not a hypothesis".to_owned())),
            Basis::Evaluation if relation.is_declarative() => {
                Err(Fault::Other(format!("`{}` is declarative, and cannot be evaluated", relation.name)))
            }
            Basis::Evaluation => self.by_evaluation(conclusion, None),
        }
    }

    fn by_rule(
        &mut self,
        id: RuleId,
        conclusion: &Statement,
        given: &Assignment,
    ) -> Result<Vec<Name>, Fault> {
        let calculus = self.kernel.calculus;
        let (rule, relation) = (&calculus[id], &calculus[conclusion.relation]);
        if !relation.rules.contains(&id) {
            return Err(Fault::Other(format!(
                "{} is no axiom of the judgment `{}`",
                rule.name, relation.name
            )));
        }
        let scope = Scope { calculus, metas: &rule.metas, cites: false };
        let flow = self.kernel.flows.of(calculus, id);
        let made = self.instance((scope, flow), (&rule.head, &rule.goals), conclusion, given);
        let made =
            blaming(made, || format!("it does not follow by {} from the lines that it cites", rule.name))?;
        // Of the instances of its rules, such a relation has only the first.
        if matches!(relation.kind, RelationKind::Function) || relation.coinduction.is_some() {
            self.by_evaluation(conclusion, matches!(relation.kind, RelationKind::Function).then_some(id))?;
        }
        Ok(made)
    }

    /// The new names of `statement`, if the evaluator gives it up to those, and by the `clause` if there is one.
    fn by_evaluation(&mut self, statement: &Statement, clause: Option<RuleId>) -> Result<Vec<Name>, Fault> {
        let (syntax, relation) = (&self.kernel.calculus.syntax, &self.kernel.calculus[statement.relation]);
        let [inputs, outputs] =
            [false, true].map(|it| Vec::from_iter(relation.select(&statement.args, it).cloned()));
        let given = Vec::from_iter(
            inputs.iter().chain(self.deduction.assumptions.iter().flat_map(|it| it.args.iter())),
        );
        let new_names = |terms: &[Term]| {
            let mut names = BTreeSet::new();
            for term in terms {
                term.each_name(&mut |name| names.extend((name.id != 0).then_some(name)));
            }
            Vec::from_iter(
                names.into_iter().filter(|name| !given.iter().any(|it| it.mentions(name))).cloned(),
            )
        };
        let own = new_names(&outputs);
        for answer in self.kernel.call(statement.relation, inputs.clone())?.iter() {
            let (made, mut renaming) = (new_names(&answer.outputs), Substitution::default());
            for (made, own) in
                made.iter().zip(&own).filter(|(made, own)| made.sort == own.sort && !syntax.is_opaque(made))
            {
                renaming.insert(made.clone(), None, Term::Name(own.clone()));
            }
            let is_by_clause = clause.zip(answer.rule).is_none_or(|(clause, rule)| clause == rule);
            let agrees =
                answer.outputs.iter().zip(&outputs).all(|(found, own)| renaming.apply(found) == *own);
            if is_by_clause && made.len() == own.len() && agrees {
                return Ok(own);
            }
        }
        Err(Fault::Other(format!("evaluating `{}` does not give it", relation.name)))
    }

    /// The names that it allocates, if `given` makes `head` the `conclusion` and all the `goals` true.
    fn instance(
        &mut self,
        (scope, flow): (Scope<'c>, &Flow),
        (head, goals): (&[Pat], &'c [Subgoal]),
        conclusion: &Statement,
        given: &Assignment,
    ) -> Result<Vec<Name>, Fault> {
        let relation = &scope.calculus[conclusion.relation];
        let [inputs, outputs] =
            [false, true].map(|it| Vec::from_iter(relation.select(&conclusion.args, it).cloned()));
        let mut rule = Valuation::new(scope, conclusion.args.iter());
        rule.confined = &flow.confined;
        let (assumptions, is_axiom) = (self.kernel.assumptions, relation.is_declarative());
        let mut instance = Instance { rule, flow, inputs, assumptions, is_axiom, made: FxHashSet::default() };
        self.block(&mut instance, given, &mut |this, instance, unread| {
            require(this.kernel.fit(&mut instance.rule, head, &conclusion.args))?;
            this.goals(instance, goals, unread)?;
            require(!instance.rule.lets_escape(&outputs))
        })?;
        Ok(instance.made.into_iter().filter(|name| outputs.iter().any(|it| it.mentions(name))).collect())
    }

    /// Runs `work` with the values of `given`, all of whose evidence it must use, and then forgets those.
    fn block<'a>(
        &mut self,
        instance: &mut Instance<'c, 'a>,
        given: &Assignment,
        work: &mut dyn FnMut(&mut Self, &mut Instance<'c, 'a>, &mut Unread) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (Scope { calculus, metas, .. }, mark) = (instance.rule.scope, instance.rule.mark());
        let wrong_sort = || Fault::Other("a value that it gives is of the wrong sort".to_owned());
        let made: BTreeSet<Slot> =
            instance.flow.made.iter().copied().filter(|&it| instance.rule.value(it).is_none()).collect();
        for (slot, value) in &given.values {
            let sort = metas.get(*slot as usize).ok_or(Fault::Unmet)?.sort;
            let is_witness = instance.flow.witnesses.contains(slot);
            if !self.sorting.has_shape(value, sort)
                || (is_witness && !self.sorting.has_sorted_fields(self.kernel, value, sort)?)
            {
                return Err(wrong_sort());
            }
            require(instance.rule.assign(*slot, value))?;
        }
        let claim = |instance: &mut Instance, slots: &[Slot]| {
            let mut names = Vec::new();
            for value in slots.iter().filter_map(|&slot| instance.rule.value(slot)) {
                value.each_name(&mut |name| names.push(name.clone()));
            }
            names.iter().try_for_each(|name| instance.claim(name))
        };
        // The names that a context captures are computed from it.
        let (early, late): (Vec<Slot>, Vec<Slot>) =
            made.iter().partition(|&&it| instance.rule.value(it).is_some());
        claim(instance, &early)?;
        let mut unread = Unread(given.premises.iter(), given.branches.iter(), given.entries.iter());
        with_stack(|| work(self, instance, &mut unread))?;
        require(unread.0.len() + unread.1.len() + unread.2.len() == 0)?;
        claim(instance, &late)?;
        // A hole has every shape, so one must not come in where nothing determines a term.
        for &slot in
            [&instance.flow.made, &instance.flow.cited, &instance.flow.witnesses].into_iter().flatten()
        {
            let has_hole = instance.rule.value(slot).is_some_and(|value| count_holes(calculus, value) > 0);
            if has_hole && !calculus.may_have_hole(metas[slot as usize].sort) {
                return Err(wrong_sort());
            }
        }
        instance.rule.undo(mark);
        Ok(())
    }

    fn goals(
        &mut self,
        instance: &mut Instance<'c, '_>,
        goals: &'c [Subgoal],
        unread: &mut Unread,
    ) -> Result<(), Fault> {
        for goal in goals {
            match &goal.kind {
                SubgoalKind::Call(relation, args) => {
                    let cited = *unread.0.next().ok_or(Fault::Unmet)?;
                    let Some(names) = self.allocated.get(cited) else {
                        return Err(Fault::Other("it cites a line that does not come before it".to_owned()));
                    };
                    let premise = &self.deduction.lines[cited].conclusion;
                    require(
                        premise.relation == *relation
                            && self.kernel.fit(&mut instance.rule, args, &premise.args),
                    )?;
                    names.iter().try_for_each(|name| instance.claim(name))?;
                }
                SubgoalKind::Either(branches) => {
                    let branch = unread.1.next().and_then(|&branch| branches.get(branch));
                    self.goals(instance, branch.ok_or(Fault::Unmet)?, unread)?;
                }
                SubgoalKind::ForAll(_) | SubgoalKind::Zip(_) => {
                    require(goal.shared.iter().all(|&slot| instance.rule.value(slot).is_some()))?;
                    let (hidden, given) =
                        (instance.hide_inner_names(goal), unread.2.next().ok_or(Fault::Unmet)?);
                    if let SubgoalKind::ForAll(all) = &goal.kind {
                        self.for_all(instance, (all, &goal.shared), given)?;
                    } else if let SubgoalKind::Zip(zip) = &goal.kind {
                        self.zip(instance, zip, given)?;
                    }
                    for (slot, value) in hidden.into_iter().rev() {
                        instance.rule.values[slot as usize] = value;
                    }
                }
                _ => self.side_condition(instance, goal)?,
            }
        }
        Ok(())
    }

    fn side_condition(&mut self, instance: &mut Instance<'c, '_>, goal: &'c Subgoal) -> Result<(), Fault> {
        let rule = &instance.rule;
        let direction = rule.scope.direction(goal, &|slot| rule.value(slot).is_some(), false);
        // A metavariable that is local to a negation stands for every term, whatever value the line gives it.
        let all = matches!(goal.kind, SubgoalKind::Not(_)).then(|| instance.rule.keep_only(&goal.shared));
        let (pats, ways) =
            self.kernel.ways(&mut instance.rule, goal, direction.ok_or(Fault::Unmet)?, &mut None)?;
        require(
            ways.iter().any(|(terms, _)| self.kernel.fit(&mut instance.rule, pats.iter().copied(), terms)),
        )?;
        if let Some(all) = all {
            instance.rule.values = all;
        }
        let term = |pat: &Pat| instance.rule.build(pat).ok_or(Fault::Unmet);
        require(match &goal.kind {
            SubgoalKind::Insert([rest, entry, whole]) if instance.is_apart(whole) => {
                term(rest)?.lookup(term(entry)?.key()).is_none()
            }
            SubgoalKind::Union([first, second, whole]) if instance.is_apart(whole) => {
                term(first)?.entries().count() + term(second)?.entries().count()
                    == term(whole)?.entries().count()
            }
            SubgoalKind::Plug(_, [context, ..]) => count_holes(self.kernel.calculus, &term(context)?) == 1,
            _ => true,
        })
    }

    fn for_all(
        &mut self,
        instance: &mut Instance<'c, '_>,
        (all, shared): (&'c ForAll, &[Slot]),
        given: &[Option<Assignment>],
    ) -> Result<(), Fault> {
        let (source, mut built) =
            (instance.rule.build(&all.source.collection).ok_or(Fault::Unmet)?, Vec::new());
        require(source.entries().count() == given.len())?;
        for (entry, given) in source.entries().zip(given) {
            let Some(given) = given else {
                require(self.selection(instance, all, shared, entry)?.is_none() && all.filter.is_some())?;
                continue;
            };
            self.block(instance, given, &mut |this, instance, unread| {
                // Only the first solution of a `where` counts.
                if all.filter.is_some() {
                    let kept = [shared, &instance.flow.made].concat();
                    let values = this.selection(instance, all, &kept, entry)?.ok_or(Fault::Unmet)?;
                    require(values.iter().all(|(slot, value)| instance.rule.assign(*slot, value)))?;
                }
                require(this.kernel.fit(&mut instance.rule, [&all.source.entry], from_ref(entry)))?;
                let filter = all.filter.as_deref().filter(|it| !this.kernel.calculus.any_declarative(it));
                this.goals(instance, filter.unwrap_or_default(), unread)?;
                this.goals(instance, &all.body, unread)?;
                built.extend(
                    instance.rule.build_all(all.partner.as_ref().map(|it| &it.entry)).ok_or(Fault::Unmet)?,
                );
                Ok(())
            })?;
        }
        let Some(partner) = &all.partner else { return Ok(()) };
        require(self.kernel.fit(
            &mut instance.rule,
            [&partner.collection],
            &[Term::collection_of(partner.keyed, built)],
        ))
    }

    /// The values that `entry` gives if it counts for `all`, where only those in `kept` are known.
    fn selection(
        &mut self,
        instance: &mut Instance<'c, '_>,
        all: &'c ForAll,
        kept: &[Slot],
        entry: &Term,
    ) -> Result<Option<Vec<(Slot, Term)>>, Fault> {
        let (values, mark) = (instance.rule.keep_only(kept), instance.rule.mark());
        let counts = self.kernel.selects(&mut instance.rule, all, entry)?.ok_or(Fault::Unmet)?;
        let found = counts.then(|| instance.rule.since(mark).values);
        instance.rule.undo(mark);
        instance.rule.values = values;
        Ok(found)
    }

    fn zip(
        &mut self,
        instance: &mut Instance<'c, '_>,
        zip: &'c Zip,
        given: &[Option<Assignment>],
    ) -> Result<(), Fault> {
        let must_give = |list: &Entries| matches!(list.collection, Pat::Var(slot) if instance.flow.giving.contains(&slot));
        require(!given.is_empty() || !zip.lists.iter().any(must_give))?;
        // The entries of a list, or of a map that is taken apart, are those at each position.
        let mut walked = Vec::new();
        for list in zip.lists.iter().filter(|list| !list.keyed || instance.is_apart(&list.collection)) {
            if let Some(whole) = instance.rule.build(&list.collection) {
                require(whole.entries().count() == given.len())?;
                walked.push((&list.entry, Vec::from_iter(whole.entries().cloned())));
            }
        }
        let mut rows = Vec::new();
        for (position, given) in given.iter().enumerate() {
            self.block(instance, given.as_ref().ok_or(Fault::Unmet)?, &mut |this, instance, unread| {
                let entries = Vec::from_iter(walked.iter().map(|(_, entries)| entries[position].clone()));
                require(this.kernel.fit(&mut instance.rule, walked.iter().map(|(pat, _)| *pat), &entries))?;
                this.goals(instance, &zip.body, unread)?;
                rows.push(
                    instance.rule.build_all(zip.lists.iter().map(|list| &list.entry)).ok_or(Fault::Unmet)?,
                );
                Ok(())
            })?;
        }
        let lists = zip.lists.iter().enumerate();
        let wholes = Vec::from_iter(
            lists.map(|(at, list)| Term::collection_of(list.keyed, rows.iter().map(|it| it[at].clone()))),
        );
        require(self.kernel.fit(&mut instance.rule, zip.lists.iter().map(|list| &list.collection), &wholes))
    }
}
