//! The uses of rules that a search has made, as a tree to show and as lines for the kernel.

use super::strategy::{CompleteSearch, Use};
use crate::calculus::Statement;
use crate::certify::{Line, Listing, Procedures};
use crate::engine::{Env, RulePlan, Solver, Supply, find_renaming};
use crate::run::Derivation;
use crate::term::{Name, Substitution, Symbol, Term};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A use of a declarative rule, and those that conclude its premises.
pub struct Step {
    /// Its position among the uses.
    pub position: usize,
    /// Positions among the steps, which all come earlier.
    premises: Vec<usize>,
    is_root: bool,
}

/// The uses that the kernel checks as lines. It runs a rule with modes, and so all that lies above one.
pub fn declarative_uses(search: &CompleteSearch) -> Vec<Step> {
    let (calculus, uses) = (search.calculus, &search.strategy.uses);
    let mut is_line = Vec::with_capacity(uses.len());
    for used in uses {
        let is_declarative = calculus[calculus[used.rule].relation].is_declarative();
        is_line.push(is_declarative && used.parent.is_none_or(|parent| is_line[parent as usize]));
    }
    let (mut premises, mut steps) = (vec![Vec::new(); uses.len()], Vec::new());
    for position in (0..uses.len()).rev().filter(|&position| is_line[position]) {
        let parent = uses[position].parent;
        if let Some(parent) = parent {
            premises[parent as usize].push((uses[position].order, steps.len()));
        }
        premises[position].sort_unstable();
        steps.push(Step {
            position,
            premises: premises[position].iter().map(|&(_, step)| step).collect(),
            is_root: parent.is_none(),
        });
    }
    steps
}

/// The derivation of each root among `steps`, with a metavariable for each unknown.
pub fn trees(search: &mut CompleteSearch, steps: &[Step]) -> Vec<Arc<Derivation>> {
    let uses = || steps.iter().rev().map(|step| &search.strategy.uses[step.position]);
    let terms: Vec<Term> = uses().flat_map(|used| &used.args).cloned().collect();
    let (mut terms, mut trees) = (search.with_metavariables(&terms), Vec::<Arc<Derivation>>::new());
    for step in steps {
        let Use { rule, args, .. } = &search.strategy.uses[step.position];
        let conclusion =
            Statement::new(search.calculus[*rule].relation, terms.split_off(terms.len() - args.len()));
        let premises = step.premises.iter().map(|&premise| trees[premise].clone()).collect();
        trees.push(Arc::new(Derivation { conclusion, rule: Some(*rule), premises }));
    }
    steps.iter().zip(trees).rev().filter(|(step, _)| step.is_root).map(|(_, tree)| tree).collect()
}

/// The `steps` as the kernel reads them. They must have no unknowns.
pub fn listing(search: &mut CompleteSearch, steps: &[Step]) -> Listing {
    let (calculus, mut lines) = (search.calculus, Vec::<Line>::with_capacity(steps.len()));
    for step in steps {
        let (Use { rule, args, slots, .. }, store) =
            (&search.strategy.uses[step.position], &mut search.store);
        let conclusion = Statement::new(calculus[*rule].relation, args.iter().map(|arg| store.resolve(arg)));
        let (mut names, mut witnesses) = (Vec::new(), Vec::new());
        if let Ok(procedure) = Procedures::of(calculus, *rule) {
            let mut value = |slot: u16| slots.get(slot as usize)?.as_ref().map(|value| store.resolve(value));
            for &slot in &procedure.names {
                let label = procedure.metas[slot as usize].name.clone();
                names.extend(label.zip(value(slot).and_then(|name| name.as_name().cloned())));
            }
            witnesses.extend(procedure.witnesses.iter().filter_map(|&slot| value(slot)));
        }
        let mut line =
            Line { rule: Some(*rule), conclusion, premises: step.premises.clone(), names, witnesses };
        if let Ok(procedure @ RulePlan { binds_many: true, .. }) = Procedures::of(calculus, *rule) {
            let premises: Vec<&Statement> =
                step.premises.iter().map(|&premise| &lines[premise].conclusion).collect();
            let opened = opened_names(&search.solver, procedure, &line, &premises);
            line.names.extend(
                (1..).zip(opened).map(|(number, name): (usize, _)| (Symbol::new(&number.to_string()), name)),
            );
        }
        lines.push(line);
    }
    Listing { lines, ..Listing::default() }
}

/// The names of a sequence or pattern that `premises` have, in the order in which checking `line` needs them. To learn
/// that order, the check is rehearsed with new names, and each premise that it asks for is found up to those.
fn opened_names(outer: &Solver, procedure: &RulePlan, line: &Line, premises: &[&Statement]) -> Vec<Name> {
    let labelled: Vec<Term> = line.names.iter().map(|(_, name)| Term::Name(name.clone())).collect();
    let stated =
        premises.iter().copied().chain([&line.conclusion]).flat_map(|statement| statement.args.iter());
    let terms: Vec<&Term> = stated.chain(&labelled).chain(&line.witnesses).collect();
    let newest = Term::newest_name_in(terms.iter().copied());
    let mut renaming: Vec<(Name, Name)> = Vec::new();

    let mut oracle = |relation, known: &[Option<Term>]| {
        let mut answers = Vec::new();
        for premise in premises.iter().filter(|premise| premise.relation == relation) {
            let pairs =
                known.iter().zip(premise.args.iter()).filter_map(|(known, arg)| Some((known.as_ref()?, arg)));
            let Some(found) = find_renaming(pairs.collect(), newest)? else { continue };
            let fits = |(made, own): &(Name, Name)| {
                renaming.iter().all(|known| (known.0 == *made) == (known.1 == *own))
                    && line.conclusion.args.iter().all(|arg| !arg.mentions(own))
            };
            if found.iter().all(fits) {
                renaming.extend(found);
                let mut back = Substitution::default();
                for (made, own) in &renaming {
                    back.insert(own.clone(), None, Term::Name(made.clone()));
                }
                answers.push(Statement::new(relation, premise.args.iter().map(|arg| back.apply(arg))));
            }
        }
        Ok(answers)
    };
    let mut env = Env::new(&procedure.metas).asking(&mut oracle);
    for (&slot, value) in
        procedure.names.iter().zip(&labelled).chain(procedure.witnesses.iter().zip(&line.witnesses))
    {
        env.slots[slot as usize] = value.clone();
    }
    let mut solver = Solver::new(outer.calculus);
    (solver.limits, solver.search_steps, solver.supply) =
        (outer.limits, outer.search_steps, Some(Supply::default()));
    solver.begin(terms.iter().copied());
    // If this fails, so will the kernel, which says why.
    let _ = solver.holds_of(&procedure.plan, &line.conclusion.args, &mut env);
    drop(env);
    // A name that only a premise's open arguments have is paired by the order of making.
    let mut others = BTreeSet::new();
    for arg in premises.iter().flat_map(|premise| premise.args.iter()) {
        arg.each_name(&mut |name| others.extend((name.id != 0).then_some(name)));
    }
    let is_taken = |name: &Name| {
        renaming.iter().any(|(_, own)| own == name) || line.names.iter().any(|(_, own)| own == name)
    };
    others.retain(|name| !is_taken(name) && line.conclusion.args.iter().all(|arg| !arg.mentions(name)));
    let mut names = Vec::new();
    for made in solver.supply.unwrap_or_default().names {
        let paired = renaming.iter().find(|(from, _)| *from == made).map(|(_, own)| own);
        let own =
            paired.or_else(|| others.take(others.iter().copied().find(|other| other.sort == made.sort)?));
        names.push(own.cloned().unwrap_or(made));
    }
    names.extend(others.into_iter().cloned());
    names
}
