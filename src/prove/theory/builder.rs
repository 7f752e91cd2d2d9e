//! Plans the rules of a calculus for the uses that a theory makes of them.

use super::data::Theory;
use super::equality::Equality;
use super::sides::{Substituted, Variable, production, scrutinee, substituted};
use super::strategy::{Congruence, Rewrite, Substitution};
use crate::calculus::{Expr, RuleId, SortKind, slot_named};
use crate::engine::{Asking, Mode, RulePlan};
use crate::load::Calculus;
use crate::source::{Diagnostic, Place};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A use of a rule may leave this many metavariables to be guessed.
pub const MAX_GUESSED: usize = 2;

/// Where an item comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Author {
    /// A block of the calculus.
    User,
    /// The default theory.
    Inference,
}

/// A theory in the making. A variant may change a rule so that a use of it cannot be planned. That is a warning
/// at the `place` of the use: the prover does without, and the rest of the calculus still works.
pub struct Builder<'c> {
    /// The calculus, with its lemmas.
    pub calculus: &'c Calculus,
    /// The theory so far.
    pub theory: Theory,
    /// The written uses that could not be planned.
    pub warnings: Vec<Diagnostic>,
    /// That of the item which is being read.
    pub author: Author,
    /// The premises that choose what the conclusion of a rule leaves open.
    choices: FxHashMap<RuleId, (Vec<Expr>, Author)>,
    /// The rules for which what is still open is guessed.
    guessed: Vec<(RuleId, Author)>,
}

/// The plan of `rule` that guesses what it leaves open, if that is little and can be found in a goal.
pub fn guessing_plan(calculus: &Calculus, rule: RuleId, extra: &[Expr], mode: Mode) -> Option<RulePlan> {
    let plan = RulePlan::with_witnesses(calculus, rule, extra, mode, &calculus[rule].place, &[]).ok()?;
    // The parts of an input `M[V/x]` are one guess.
    let guessed = plan.witnesses.len() - if plan.abstraction().is_some() { 2 } else { 0 };
    let can_be_guessed = |&slot: &u16| {
        let (meta, syntax) = (&plan.metas[slot as usize], &calculus.syntax);
        meta.name.is_some() && matches!(syntax[syntax.base(meta.sort)].kind, SortKind::Tree | SortKind::Name)
    };
    (guessed <= MAX_GUESSED && plan.witnesses.iter().all(can_be_guessed)).then_some(plan)
}

impl<'c> Builder<'c> {
    /// Starts from the empty theory.
    pub fn new(calculus: &'c Calculus) -> Builder<'c> {
        Builder {
            calculus,
            theory: Theory::default(),
            warnings: Vec::new(),
            author: Author::User,
            choices: FxHashMap::default(),
            guessed: Vec::new(),
        }
    }

    /// Lets the terms of a goal be tried for what `rule` leaves open, in all its later uses.
    pub fn guess(&mut self, rule: RuleId) {
        self.guessed.push((rule, self.author));
    }

    /// Lets `premises` choose what the conclusion of `rule` leaves open, in all its later uses.
    pub fn choose(&mut self, rule: RuleId, premises: Vec<Expr>, place: &Place) {
        self.choices.insert(rule, (premises, self.author));
        self.theory.choosing.remove(&rule);
        // The scripts of lemmas try these plans, and guessing is too slow for them. A substitution has its own plan.
        if self.substituted_sides(rule).is_none()
            && let Some(plan) = self.backward(rule, &[], place).filter(|plan| plan.witnesses.is_empty())
        {
            self.theory.choosing.insert(rule, plan);
        }
    }

    /// Lets rewriting reach the parts of a term by `rule`.
    pub fn add_congruence(&mut self, equality: Equality, rule: RuleId, is_focus: bool, place: &Place) {
        let sides = Some((equality.right, equality.left));
        let mode = Mode { asking: self.asking_for_parts(rule), sides, backwards: false };
        if let Some(plan) = self.plan_with_choices(rule, &[], mode, place) {
            self.theory.congruences.push(Congruence { plan, is_focus });
        }
    }

    /// Lets normalisation replace the terms of a goal by `rule`.
    pub fn add_replacement(&mut self, rule: RuleId, place: &Place) {
        if let Some(plan) = self.plan(rule, &[], Mode::whole(self.asking_for_parts(rule)), place) {
            self.theory.replacements.push(plan);
        }
    }

    /// Lets what is shown of a variable be taken to any term by `rule`.
    pub fn add_substitution(&mut self, rule: RuleId, place: &Place) -> Result<(), Diagnostic> {
        let (calculus, relation) = (self.calculus, self.calculus[rule].relation);
        let Some([left, right]) = self.substituted_sides(rule) else {
            return Err(
                place.error("expected a rule of an equality or an order between terms such as `M[V/x]`")
            );
        };
        let mut given = vec![left.body, right.body, left.value, right.value];
        if let Variable::Name(_, name) = &left.variable {
            given.push(name.clone());
        }
        let sides = self.theory.equality_of(relation).map(|equality| (equality.right, equality.left));
        let mode = Mode { asking: Asking::Known(None), sides, backwards: false };
        let choices = self.choices.get(&rule).map_or(&[][..], |(premises, _)| premises);
        let plan = RulePlan::with_witnesses(calculus, rule, choices, mode, place, &given)?;
        let slots: Vec<_> = given.iter().filter_map(|name| slot_named(&plan.metas, name.as_str())).collect();
        if slots.len() < given.len() || plan.witnesses.len() > given.len() {
            return Err(place.error("this rule leaves more open than the terms that it substitutes"));
        }
        let (bodies, values) = ([slots[0], slots[1]], [slots[2], slots[3]]);
        self.theory.substitutions.push(Substitution { plan, bodies, values, variable: left.variable });
        Ok(())
    }

    fn substituted_sides(&self, rule: RuleId) -> Option<[Substituted; 2]> {
        let (relation, args) = self.calculus.concluded(&self.calculus[rule].conclusion)?;
        let [left, right] = self.theory.sides_of(relation)?.map(|at| substituted(self.calculus, &args[at]));
        Some([left?, right?])
    }

    /// The equation `rule` as a rewrite, which applies where `guard` holds.
    pub fn rewrite(
        &mut self,
        equality: Equality,
        rule: RuleId,
        backwards: bool,
        guard: &[Expr],
        place: &Place,
    ) -> Option<Rewrite> {
        let (calculus, asking) = (self.calculus, self.asking(rule, Asking::Never));
        let mode = Mode { asking, sides: Some((equality.right, equality.left)), backwards };
        let (_, args) = calculus.concluded(&calculus[rule].conclusion).expect("the rule has been compiled");
        let (left, right) = (&args[equality.left], &args[equality.right]);
        let (source, target) = if backwards { (right, left) } else { (left, right) };
        Some(Rewrite {
            plan: self.plan(rule, guard, mode, place)?,
            backwards,
            root: production(&calculus.syntax, target),
            scrutinee: scrutinee(calculus, source, target),
            is_reserved: false,
        })
    }

    /// The plan that finds the premises of `rule` from its conclusion, where `guard` holds.
    pub fn backward(&mut self, rule: RuleId, guard: &[Expr], place: &Place) -> Option<Arc<RulePlan>> {
        if guard.is_empty()
            && let Some(shared) = self.theory.choosing.get(&rule)
        {
            return Some(shared.clone());
        }
        let mode = Mode::whole(self.asking(rule, Asking::Known(None)));
        self.plan_with_choices(rule, guard, mode, place).map(Arc::new)
    }

    fn plan_with_choices(
        &mut self,
        rule: RuleId,
        guard: &[Expr],
        mode: Mode,
        place: &Place,
    ) -> Option<RulePlan> {
        let Some((choices, author)) = self.choices.get(&rule) else {
            return self.plan(rule, guard, mode, place);
        };
        // A written use may make the choices itself.
        if (*author, self.author) == (Author::Inference, Author::User)
            && let Ok(plan) = RulePlan::new(self.calculus, rule, guard, mode, place)
        {
            return Some(plan);
        }
        self.plan(rule, &[guard, choices].concat(), mode, place)
    }

    /// How the declarative premises of `rule` are planned, where those of most rules are `usual`.
    fn asking(&self, rule: RuleId, usual: Asking) -> Asking {
        if self.theory.hypothetical.contains(&rule) { Asking::Open } else { usual }
    }

    /// How they are planned if each equation among them is to give its right side.
    fn asking_for_parts(&self, rule: RuleId) -> Asking {
        let mut asked = Vec::new();
        for premise in &self.calculus[rule].goals {
            premise.each_call(&mut |relation| asked.extend(self.theory.equality_of(relation)));
        }
        asked.dedup_by_key(|equality| equality.relation);
        match asked[..] {
            [] => Asking::Known(None),
            [only] => Asking::Known(Some((only.relation, only.right))),
            _ => Asking::Open,
        }
    }

    fn plan(&mut self, rule: RuleId, extra: &[Expr], mode: Mode, place: &Place) -> Option<RulePlan> {
        let error = match RulePlan::new(self.calculus, rule, extra, mode, place) {
            Ok(plan) => return Some(plan),
            Err(error) => error,
        };
        let may_guess =
            [Author::User, self.author].iter().any(|&author| self.guessed.contains(&(rule, author)));
        let plan = may_guess.then(|| guessing_plan(self.calculus, rule, extra, mode)).flatten();
        if plan.is_none() && self.author == Author::User {
            self.warnings.push(error.warning());
        }
        plan
    }
}
