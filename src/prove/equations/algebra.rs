//! Proves an equation by those axioms, hypotheses and earlier goals that are first order. `decide::algebra` finds
//! the steps with no regard for types, and each is then made a use of its rule under congruences.

use super::layer::{Layer, Site, equality_at};
use crate::calculus::{RuleId, Statement};
use crate::decide::algebra::{Algebra, Answer, Equation, Step, instance, matches};
use crate::prove::rules::{Found, Proof, Prover, reuse};
use crate::prove::theory::{Equality, name_sort};
use crate::term::{Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Beside other rewrites, this work counts so many times. It then seldom finds the proof, and its lemmas may never end.
const PRICE_AMONG_OTHERS: u64 = 16;

/// The first-order equations of one equality, with the lemmas that have been found.
pub struct FirstOrder {
    algebra: Algebra,
    /// The rule of each of the first equations. The next are given.
    rules: Vec<RuleId>,
    /// Whether the equality has no other rewrites.
    pub is_all: bool,
}

impl FirstOrder {
    /// Those that `prover` may use.
    pub fn new(prover: &Prover, equality: Equality) -> FirstOrder {
        let (calculus, sides) = (prover.applier.calculus, [equality.left, equality.right]);
        let usable =
            prover.applier.theory.rewrites().filter(|it| prover.applier.may_use(it, equality.relation));
        let mut all: Vec<RuleId> = usable.map(|rewrite| rewrite.plan.rule).collect();
        all.sort();
        all.dedup();
        let first_order = all.iter().filter_map(|&rule| Some((rule, Equation::of(&calculus[rule], sides)?)));
        let (rules, mut equations): (Vec<_>, Vec<_>) = first_order.unzip();
        let is_own = |proof: &&Rc<Proof>| proof.conclusion.relation == equality.relation;
        for fact in prover.given.facts().iter().filter(is_own) {
            equations.push(Equation { sides: sides.map(|side| fact.conclusion.args[side].clone()) });
        }
        for proof in prover.given.general().map(|earlier| &earlier.proof).filter(is_own) {
            let mut variables = Vec::new();
            let mut generalise = |part: &Term, _| {
                if part.form().is_none() || part.laws().is_some() {
                    return Some(part.clone());
                }
                name_sort(&calculus.syntax, part.form()?)?;
                if !variables.contains(part) {
                    variables.push(part.clone());
                }
                Some(Term::Unknown(variables.iter().position(|known| known == part)? as u32))
            };
            let equation =
                Equation { sides: sides.map(|side| proof.conclusion.args[side].rewrite(0, &mut generalise)) };
            // A typed goal such as `x == ()` does not hold of every term.
            equations.extend((!equation.collapses()).then_some(equation));
        }
        FirstOrder {
            algebra: Algebra::new(&calculus.syntax, equations),
            is_all: rules.len() == all.len(),
            rules,
        }
    }

    /// A proof of the equation `goal`.
    pub fn prove(&mut self, prover: &mut Prover, goal: &Statement) -> Found {
        let equality = equality_at(prover.applier, goal);
        let terms = [equality.left_of(goal), equality.right_of(goal)];
        let price = if self.is_all { 1 } else { PRICE_AMONG_OTHERS };
        let Answer::Equal(steps) = self.algebra.compare(terms, &mut |work| prover.spend(price * work))?
        else {
            return Ok(None);
        };
        let mut reader = Reader { source: self, prover, filler: terms[0], done: FxHashMap::default() };
        reader.follow(&equality.start(goal), &steps, &[])
    }
}

struct Reader<'r, 'p, 'c> {
    source: &'r FirstOrder,
    prover: &'r mut Prover<'p, 'c>,
    /// Stands for a variable whose value does not matter.
    filler: &'r Term,
    done: FxHashMap<Statement, Rc<Proof>>,
}

impl Reader<'_, '_, '_> {
    /// The proof that `steps` make from `start`, with these `values` for their variables.
    fn follow(&mut self, start: &Statement, steps: &[Step], values: &[Option<Term>]) -> Found {
        let (equality, filler) = (equality_at(self.prover.applier, start), self.filler);
        let value = |variable: u32| {
            values.get(variable as usize).cloned().flatten().unwrap_or_else(|| filler.clone())
        };
        let (mut links, mut passed) = (Vec::new(), vec![start.clone()]);
        for step in steps {
            let result = instance(&step.result, &value);
            // A detour that comes back to a term is left out.
            if let Some(at) = passed.iter().position(|position| *equality.left_of(position) == result) {
                links.truncate(at);
                passed.truncate(at + 1);
                continue;
            }
            let equation = passed[links.len()].with_arg(equality.right, &result);
            let Some(link) = with_stack(|| self.within(&equation, &step.path, step))? else {
                return Ok(None);
            };
            passed.push(equality.end(&equation));
            links.push(link);
        }
        Ok(Some(equality.chain(&links).unwrap_or_else(|| equality.refl(start))))
    }

    /// A proof of `equation`, whose sides differ by `step` at `path`.
    fn within(&mut self, equation: &Statement, path: &[u8], step: &Step) -> Found {
        let equality = equality_at(self.prover.applier, equation);
        let Some((&kid, rest)) = path.split_first() else {
            let stated = if step.from == 0 { equation.clone() } else { equality.flipped(equation) };
            let proof = self.at_root(&stated, step.equation)?;
            return Ok(if step.from == 0 { proof } else { proof.map(|proof| equality.sym(proof)) });
        };
        for layer in Layer::all(self.prover.applier, &equality.start(equation))? {
            let is_it = |site: &Site| *site == Site::Kid(kid.into()) || *site == Site::Whole;
            let Some(at) = layer.sites.iter().position(is_it) else { continue };
            let (result, path) = match layer.sites[at] {
                Site::Whole => (equality.right_of(equation), path),
                _ => (&equality.right_of(equation).kids()[usize::from(kid)], rest),
            };
            let mut parts: Vec<_> =
                layer.parts.iter().map(|it| equality_at(self.prover.applier, it).refl(it)).collect();
            let inner =
                layer.parts[at].with_arg(equality_at(self.prover.applier, &layer.parts[at]).right, result);
            let Some(proof) = with_stack(|| self.within(&inner, path, step))? else { return Ok(None) };
            parts[at] = proof;
            return Ok(Some(layer.relate(equation.clone(), parts)));
        }
        Ok(None)
    }

    /// A proof of `stated`, an instance of the equation `number`.
    fn at_root(&mut self, stated: &Statement, number: usize) -> Found {
        if let Some(known) = self.done.get(stated) {
            return Ok(Some(known.clone()));
        }
        let (applier, given, source) = (&mut *self.prover.applier, self.prover.given, self.source);
        applier.solver.check_clock()?;
        let equality = equality_at(applier, stated);
        let proof = match (source.algebra.equation(number), source.rules.get(number)) {
            _ if !applier.is_formed(stated)? => None,
            ((lemma, Some(steps)), _) => {
                let (mut values, terms) = (Vec::new(), [equality.left_of(stated), equality.right_of(stated)]);
                let fits = lemma.sides.iter().zip(terms).all(|(side, term)| matches(side, term, &mut values));
                if fits { self.follow(&equality.start(stated), steps, &values)? } else { None }
            }
            (_, Some(&rule)) => match applier.checking_plan(rule) {
                Some(plan) => applier
                    .backwards(&plan, stated, &[], &[])?
                    .pop()
                    .map(|found| Proof::new(rule, stated.clone(), Vec::new(), found.names)),
                None => None,
            },
            _ if given.fact(stated).is_some() => given.fact(stated),
            _ => reuse(applier, given, stated)?,
        };
        self.done.extend(proof.clone().map(|proof| (stated.clone(), proof)));
        Ok(proof)
    }
}
