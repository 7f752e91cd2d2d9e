//! What is drawn is compared with what is enumerated: each drawn instance meets its clauses and is well
//! sorted, each small one is listed, and each listed one is drawn at some time.
//!
//! `GREFF_CALCULI=N` tries so many random calculi, and `GREFF_CALCULUS=N` only the one with that number.

mod compiled;
mod features;
mod random;

use super::choose::Chooser;
use super::compiled::{Memory, Program};
use super::edit::Editor;
use super::enumerate::Enumeration;
use super::generator::{Generator, Request};
use super::tokens::{STRINGS, pool};
use crate::calculus::SortKind;
use crate::check::{Property, property_of_instances};
use crate::engine::{Env, Solver};
use crate::load::Calculus;
use crate::notation::show_term;
use crate::search::Mode;
use crate::term::{Name, SortId, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Drawing goes on until each listed case has come, within these bounds.
const DRAWS: (u64, u64) = (400, 400_000);
/// So many of the first instances are also edited and regrown.
const EDITED: usize = 12;
/// The sizes to draw at, in turn.
const SIZES: [u32; 5] = [1, 2, 3, 4, 8];

/// The values of the drawn metavariables.
type Case = Vec<Term>;

/// A calculus, and a property that has only `for all` clauses.
struct Subject {
    calculus: Calculus,
    property: Property,
}

impl Subject {
    fn new(rules: &str, clauses: &[&str]) -> Result<Subject, String> {
        let calculus = Calculus::from_text("test.rules", rules).map_err(|error| error.to_string())?;
        let clauses: Vec<String> = clauses.iter().map(|&clause| clause.to_owned()).collect();
        let property = property_of_instances(&calculus, &clauses).map_err(|error| error.to_string())?;
        Ok(Subject { calculus, property })
    }

    fn sorts(&self) -> impl Iterator<Item = SortId> {
        self.property.drawn().map(|slot| self.property.metas[slot as usize].sort)
    }

    fn case_of(&self, values: &[Option<Term>]) -> Case {
        self.property.drawn().map(|slot| values[slot as usize].clone().unwrap()).collect()
    }

    fn show(&self, case: &Case) -> String {
        let values = self.property.drawn().zip(self.sorts()).zip(case).map(|((slot, sort), value)| {
            format!("{} = {}", self.property.label(slot), show_term(&self.calculus.syntax, value, sort))
        });
        values.collect::<Vec<_>>().join("    ")
    }

    /// Whether running the clauses on `case` succeeds.
    fn meets_clauses(&self, solver: &mut Solver, case: &Case) -> bool {
        let mut env = Env::new(&self.property.metas);
        self.property.drawn().zip(case).for_each(|(slot, value)| env.slots[slot as usize] = value.clone());
        solver.begin(case);
        solver.holds(&self.property.assumptions, &mut env).unwrap()
    }

    /// Whether it does, and all the parts of `case` are in their sub-sorts.
    fn admits(&self, solver: &mut Solver, case: &Case) -> bool {
        self.meets_clauses(solver, case)
            && self.sorts().zip(case).all(|(sort, value)| solver.ill_sorted(value, sort).unwrap().is_none())
    }

    /// Whether each context in `case` has at most one hole, and nothing else has any.
    fn has_no_stray_hole(&self, case: &Case) -> bool {
        fn holes(calculus: &Calculus, term: &Term, sort: Option<SortId>, is_sound: &mut bool) -> usize {
            let fields: Vec<SortId> = term.form().map_or(Vec::new(), |form| {
                calculus.syntax[form].subterm_fields().map(|(_, field)| field.sort).collect()
            });
            let mut count = usize::from(*term == Term::Hole);
            for (index, kid) in term.kids().iter().enumerate() {
                count += holes(calculus, kid, fields.get(index).copied(), is_sound);
            }
            if sort.is_some_and(|sort| matches!(calculus.syntax[sort].kind, SortKind::Context { .. })) {
                *is_sound &= std::mem::take(&mut count) <= 1;
            }
            count
        }
        self.sorts().zip(case).all(|(sort, value)| {
            let mut is_sound = true;
            holes(&self.calculus, value, Some(sort), &mut is_sound) == 0 && is_sound
        })
    }

    /// The size of `term` as enumeration counts it, unless it has a token that is never listed.
    fn size(&self, term: &Term, sort: Option<SortId>) -> Option<usize> {
        let syntax = &self.calculus.syntax;
        if sort.is_some_and(|sort| syntax[sort].kind == SortKind::Text) {
            return STRINGS.iter().any(|text| Term::string(text) == *term).then_some(0);
        }
        let own = match (term, term.form().map(|form| &syntax[form])) {
            (Term::Int(value), _) => (value.abs() <= 1).then_some(0)?,
            (Term::Name(name), _) => pool(&self.calculus, name.sort).contains(&name.text).then_some(0)?,
            (_, Some(form)) if form.is_injection() => {
                usize::from(syntax[form.fields[0].sort].kind.is_token())
            }
            (_, Some(_)) | (Term::Hole, _) => 1,
            _ => 0,
        };
        let mut fields = term.form().into_iter().flat_map(|form| syntax[form].subterm_fields());
        let kids = term.kids().iter().map(|kid| self.size(kid, fields.next().map(|(_, field)| field.sort)));
        Some(own + kids.sum::<Option<usize>>()?)
    }

    /// Each way to give the fresh names of `case` other names from the pools.
    fn respellings(&self, case: Case) -> Vec<Case> {
        let mut names = BTreeSet::new();
        case.iter().for_each(|value| value.each_name(&mut |name| names.extend([name])));
        let Some(&fresh) = names.iter().find(|name| name.id != 0) else { return vec![case] };
        let others = pool(&self.calculus, fresh.sort).into_iter().map(|text| Name::new(fresh.sort, text, 0));
        let respell = |other: Name| {
            let mut rename =
                |part: &Term, _| (part.as_name() == Some(fresh)).then(|| Term::Name(other.clone()));
            self.respellings(case.iter().map(|value| value.rewrite(0, &mut rename)).collect())
        };
        others.filter(|other| !names.contains(other)).flat_map(respell).collect()
    }

    fn listed(&self, size: u32) -> Result<FxHashSet<Case>, String> {
        let enumeration = Enumeration::new(&self.calculus, &self.property, size, None);
        let enumeration = enumeration.map_err(|error| error.to_string())?.unwrap();
        let (mut solver, mut listed) = (Solver::new(&self.calculus), FxHashSet::default());
        let by_rules =
            Enumeration::listed(&solver, &self.property, size, 0).map_err(|error| error.to_string())?;
        let [by_grammar, by_rules] = [&enumeration, &by_rules].map(|enumeration| {
            let cases = (0..).map_while(|index| enumeration.case(index));
            cases.filter(|case| self.admits(&mut solver, case)).collect::<Vec<_>>()
        });
        if by_grammar != by_rules {
            return Err(format!(
                "the grammar lists {} cases, and the rules {}, or in another order",
                by_grammar.len(),
                by_rules.len()
            ));
        }
        for case in (0..).map_while(|index| enumeration.case(index)) {
            if !self.has_no_stray_hole(&case) {
                return Err(format!("this is listed, and has a stray hole:  {}", self.show(&case)));
            } else if self.admits(&mut solver, &case) && !listed.insert(case.clone()) {
                return Err(format!("this is listed twice:  {}", self.show(&case)));
            }
        }
        Ok(listed)
    }

    /// The cases that editing and regrowing make of `values`.
    fn changed<'c>(&'c self, generator: &mut Generator<'c>, values: &[Option<Term>], seed: u64) -> Vec<Case> {
        let case = self.case_of(values);
        let sorted: Vec<(Term, SortId)> = case.iter().cloned().zip(self.sorts()).collect();
        let editor = Editor::new(&self.calculus, &sorted, Term::newest_name_in(&case));
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut changed: Vec<Case> = (0..20).filter_map(|_| editor.near_miss(&mut rng)).collect();
        changed.extend((0..editor.sites().min(10)).flat_map(|site| editor.simplifications(site)));
        let known = &vec![None; values.len()];
        for donor in [Some(values), None].repeat(10) {
            let request = Request { seed: rng.u64(..), size: 0, rule: None, known };
            let regrown = generator.regrown(&self.property, request, values, donor, true);
            changed.extend(regrown.map(|values| self.case_of(&values)));
        }
        changed
    }

    /// What the compiled rules draw from so many `seeds`, if the clauses can be compiled.
    fn compiled_cases(&self, seeds: u64) -> Option<Vec<Case>> {
        let program = Program::new(&self.calculus, &self.property)?;
        let (mut chooser, mut memory) = (Chooser::new(&self.calculus), Memory::default());
        let draw = |seed: u64| {
            let (outlook, size) = (self.property.outlook(&self.calculus), SIZES[seed as usize % SIZES.len()]);
            chooser.search.begin([], Mode::default());
            chooser.search.strategy.begin_case(outlook, seed, size, false, false);
            Some(self.case_of(&program.draw(&mut chooser, &mut memory, &[])?.0))
        };
        Some((0..seeds).filter_map(draw).collect())
    }

    /// A compiled draw may fail its clauses, since those are run on it. What that run takes for granted must hold.
    fn check_compiled(&self, judge: &Subject) -> Result<(), String> {
        let mut solver = Solver::new(&judge.calculus);
        for case in self.compiled_cases(DRAWS.0).unwrap_or_default() {
            if judge.meets_clauses(&mut solver, &case)
                && !(judge.admits(&mut solver, &case) && self.has_no_stray_hole(&case))
            {
                return Err(format!(
                    "the compiled rules draw this, which is ill sorted:  {}",
                    self.show(&case)
                ));
            }
        }
        Ok(())
    }

    /// Compares what is drawn with what `judge`, which has the same syntax, lists up to `size`. Gives the
    /// number of listed cases.
    fn compare(&self, judge: &Subject, size: u32) -> Result<usize, String> {
        let listed = judge.listed(size)?;
        self.check_compiled(judge)?;
        let (mut generator, mut solver) = (Generator::new(&self.calculus), Solver::new(&judge.calculus));
        let (mut missing, mut seen) = (listed.clone(), FxHashSet::default());
        for seed in 0..DRAWS.1 {
            if seed >= DRAWS.0 && missing.is_empty() {
                return Ok(listed.len());
            }
            let request = Request { seed, size: SIZES[seed as usize % SIZES.len()], rule: None, known: &[] };
            let Ok(values) = generator.instance(&self.property, request) else { continue };
            let case = self.case_of(&values);
            if !seen.insert(case.clone()) {
                continue;
            }
            if !judge.admits(&mut solver, &case) || !self.has_no_stray_hole(&case) {
                return Err(format!("this is drawn, and is no instance:  {}", self.show(&case)));
            }
            if seen.len() <= EDITED {
                let changed = self.changed(&mut generator, &values, seed);
                if let Some(stray) = changed.iter().find(|other| !self.has_no_stray_hole(other)) {
                    return Err(format!("an edit gives a stray hole:  {}", self.show(stray)));
                }
            }
            for case in self.respellings(case) {
                let mut sizes = self.sorts().zip(&case).map(|(sort, value)| self.size(value, Some(sort)));
                if sizes.all(|own| own.is_some_and(|own| own <= size as usize)) && !listed.contains(&case) {
                    return Err(format!("this is drawn, and is not listed:  {}", self.show(&case)));
                }
                missing.remove(&case);
            }
        }
        let least = missing.iter().min_by_key(|&case| (case.iter().map(Term::size).sum::<usize>(), case));
        let least = least.map_or(String::new(), |case| self.show(case));
        Err(format!("{} of {} listed cases are never drawn, such as  {least}", missing.len(), listed.len()))
    }
}

/// Like [`Subject::compare`], for a calculus that is its own judge.
fn compare(rules: &str, clauses: &[&str], size: u32) -> Result<usize, String> {
    let subject = Subject::new(rules, clauses)?;
    subject.compare(&subject, size)
}
