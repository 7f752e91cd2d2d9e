//! Solutions up to their fresh names. A rule that says `fresh l` could have chosen any name that its
//! inputs lack, so nothing should depend on which one the solver made up.

use super::answer::{Solution, Solutions, Terms};
use super::env::Env;
use super::limits::Halt;
use super::plan::{Op, Step};
use super::solver::Solver;
use crate::calculus::{Pat, RelationId, RelationKind, Slot};
use crate::term::{Name, Shape, Term, with_stack};

/// The work that the search for one renaming may take. Only maps with fresh keys call for choices.
const MAX_WORK: usize = 1_000_000;

/// A part of a solution, and the term that it should become.
type Pair<'t> = (&'t Term, &'t Term);
/// The entries of two such maps that are not yet paired.
type Unpaired<'t> = (Vec<&'t Term>, Vec<&'t Term>);

/// The search for a one-to-one renaming of the names that a call has made.
struct Renaming<'a> {
    /// The last fresh name before the call.
    last_name: u32,
    may_become: &'a dyn Fn(&Name) -> bool,
    names: Vec<(Name, Name)>,
    work: usize,
}

impl Renaming<'_> {
    /// A renaming under which all of `pairs` agree.
    fn find(
        pairs: Vec<Pair>,
        last_name: u32,
        may_become: &dyn Fn(&Name) -> bool,
    ) -> Result<Option<Vec<(Name, Name)>>, Halt> {
        let mut renaming = Renaming { last_name, may_become, names: Vec::new(), work: 0 };
        Ok(renaming.aligns(pairs, Vec::new())?.then_some(renaming.names))
    }

    fn aligns<'t>(&mut self, mut pairs: Vec<Pair<'t>>, mut maps: Vec<Unpaired<'t>>) -> Result<bool, Halt> {
        while let Some((made, wanted)) = pairs.pop() {
            let agrees = match (made, wanted) {
                _ if made.newest_name() <= self.last_name => made == wanted,
                (Term::Name(made), Term::Name(wanted)) => self.renames(made, wanted),
                _ if made.shape().map(Shape::code) != wanted.shape().map(Shape::code) => false,
                _ if made.shape() == Some(Shape::Map) => {
                    maps.push((made.entries().collect(), wanted.entries().collect()));
                    made.entries().count() == wanted.entries().count()
                }
                _ => {
                    pairs.extend(made.kids().iter().zip(wanted.kids()));
                    made.shape().is_some()
                }
            };
            if !agrees {
                return Ok(false);
            }
        }
        let Some((mut made, wanted)) = maps.pop() else { return Ok(true) };
        let entry = made.pop().expect("a map with no entries is never kept");
        // Names that were made in the same order are the likeliest match, and maps list them in that order.
        for index in (0..wanted.len()).rev() {
            self.work += wanted.len() + maps.iter().map(|(made, _)| made.len()).sum::<usize>();
            if self.work > MAX_WORK {
                return Err(Halt::unknown("two terms have too many fresh names to compare"));
            }
            let (mut maps, mut others, known) = (maps.clone(), wanted.clone(), self.names.len());
            let partner = others.remove(index);
            if !made.is_empty() {
                maps.push((made.clone(), others));
            }
            if with_stack(|| self.aligns(vec![(entry, partner)], maps))? {
                return Ok(true);
            }
            self.names.truncate(known);
        }
        Ok(false)
    }

    fn renames(&mut self, made: &Name, wanted: &Name) -> bool {
        if let Some((from, to)) = self.names.iter().find(|(from, to)| from == made || to == wanted) {
            return from == made && to == wanted;
        }
        self.names.push((made.clone(), wanted.clone()));
        made.sort == wanted.sort && (self.may_become)(wanted)
    }
}

/// Whether two solutions of one call, which began after `last_name`, differ at most in the names it made.
pub(super) fn are_alike(first: &[Term], second: &[Term], last_name: u32) -> bool {
    first.iter().map(Term::size).eq(second.iter().map(Term::size))
        && Renaming::find(first.iter().zip(second).collect(), last_name, &|name| name.id > last_name)
            .is_ok_and(|found| found.is_some())
}

/// A one-to-one renaming of the names made after `last_name` that takes the first of each pair to the second.
pub fn find_renaming(pairs: Vec<Pair>, last_name: u32) -> Result<Option<Vec<(Name, Name)>>, Halt> {
    Renaming::find(pairs, last_name, &|_| true)
}

/// A premise of a claim whose solutions have fresh names.
pub(super) struct Asked {
    relation: RelationId,
    /// The address of its step, which tells it from a premise that is written alike.
    premise: usize,
    written: Vec<Pat>,
    inputs: Terms,
    last_name: u32,
    solutions: Solutions,
}

/// Adds each part of `term` at which `pat` has a metavariable that was known before the premise.
fn known_parts<'t>(pat: &Pat, term: &'t Term, env: &'t Env, set: &mut Vec<Slot>, pairs: &mut Vec<Pair<'t>>) {
    let parts = match pat {
        Pat::Var(slot) if !set.contains(slot) => return pairs.push((term, &env.slots[*slot as usize])),
        Pat::Node(form, parts) if term.form() == Some(*form) => &parts[..],
        Pat::Cons(parts) => &parts[..],
        _ => return pat.each_slot(&mut |slot| set.push(slot)),
    };
    for (part, kid) in parts.iter().zip(term.kids()) {
        known_parts(part, kid, env, set, pairs);
    }
}

impl Solver<'_> {
    /// The solutions of a premise of a claim. Premises that ask the same judgment of the same metavariables
    /// get the same fresh names, and a fresh name becomes the one that a known output has in its place.
    #[inline(never)]
    pub(super) fn call_in_claim(
        &mut self,
        step: &Step,
        inputs: &Terms,
        env: &Env,
    ) -> Result<Solutions, Halt> {
        let Op::Call(relation, ref written, ref outputs) = step.op else {
            unreachable!("the step is a call")
        };
        let premise = std::ptr::from_ref(step).addr();
        let earlier = self.tables.asked.iter().flatten().find(|asked| {
            asked.relation == relation
                && asked.premise != premise
                && asked.written == *written
                && asked.inputs == *inputs
        });
        let (last_name, mut solutions) = match earlier {
            Some(earlier) => (earlier.last_name, earlier.solutions.clone()),
            None => (self.last_name, self.call_premise(relation, inputs)?),
        };
        if Term::newest_name_in(solutions.iter().flat_map(|solution| &solution.outputs)) <= last_name {
            return Ok(solutions);
        }
        // A function, or a judgment with no input, may be there to give a new name each time.
        let is_shared = !inputs.is_empty() && !matches!(self.calculus[relation].kind, RelationKind::Function);
        if let Some(asked) = self.tables.asked.as_mut().filter(|_| is_shared) {
            asked.retain(|asked| asked.premise != premise);
            let (written, inputs, solutions) = (written.clone(), inputs.clone(), solutions.clone());
            asked.push(Asked { relation, premise, written, inputs, last_name, solutions });
        }
        for solution in &mut solutions {
            let (mut set, mut pairs) = (step.sets.clone(), Vec::new());
            for (pat, output) in outputs.iter().zip(&solution.outputs) {
                known_parts(pat, output, env, &mut set, &mut pairs);
            }
            if let Some(renamed) = self.renamed(&solution.outputs, pairs, inputs, last_name)? {
                *solution = Solution { outputs: renamed.into_iter().collect(), ..solution.clone() };
            }
        }
        Ok(solutions)
    }

    /// `terms`, with the names that a call on `inputs` made after `last_name` renamed so that `pairs` agree.
    pub fn renamed(
        &self,
        terms: &[Term],
        pairs: Vec<Pair>,
        inputs: &[Term],
        last_name: u32,
    ) -> Result<Option<Terms>, Halt> {
        let is_declared = |name: &Name| {
            let mut constants = self.calculus.syntax.constants.iter();
            name.id == 0 && constants.any(|(text, sort, _)| *text == name.text && *sort == name.sort)
        };
        let is_new = |name: &Name| !is_declared(name) && !inputs.iter().any(|input| input.mentions(name));
        let Some(names) = Renaming::find(pairs, last_name, &is_new)? else { return Ok(None) };
        let is_kept = |name: &Name| {
            names.iter().all(|(from, _)| from != name) && terms.iter().any(|term| term.mentions(name))
        };
        if names.iter().any(|(_, to)| is_kept(to)) {
            return Ok(None);
        }
        let mut rename = |term: &Term, _| match term {
            Term::Name(name) => {
                names.iter().find(|(from, _)| from == name).map(|(_, to)| Term::Name(to.clone()))
            }
            _ => (term.newest_name() <= last_name).then(|| term.clone()),
        };
        Ok(Some(terms.iter().map(|term| term.rewrite(0, &mut rename)).collect()))
    }
}
