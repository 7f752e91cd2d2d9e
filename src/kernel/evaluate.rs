//! A naive evaluator of the relations that have modes: it tries every rule, and remembers each answer. The checker
//! needs it for what has no derivation, such as a negation. It shares no code with the engine.
//!
//! What fails of an opaque term may hold of an instance. Such a failure counts as a doubt, and nothing is concluded
//! from a failure with doubts.

use super::flow::{Flows, Scope};
use super::valuation::{Record, Valuation};
use crate::calculus::{
    Coinduction, Definition, Meta, OpenTyping, Pat, RelationId, RelationKind, RuleId, Slot, Statement,
    Subgoal,
};
use crate::term::{Name, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The limits of one line: on its steps, and on calls within calls.
const MAX_STEPS: u64 = 50_000_000;
const MAX_DEPTH: u32 = 100_000;
/// The clock is read once in this many steps.
const CLOCK_PERIOD: u64 = 1 << 10;
/// With more answers than this, all are forgotten.
const MAX_REMEMBERED: usize = 1 << 20;

/// Why a premise is neither true nor false.
#[derive(Clone, Debug)]
pub enum Stop {
    /// Too many steps were taken.
    Steps,
    /// Calls nested too deeply; the last was by this rule.
    Depth(RuleId),
    /// The time is up.
    Time,
    /// It is unknown, for this reason. Another way to a solution may still be tried.
    Undecided(String),
}

/// What the kernel takes on trust: decision procedures, and that a declarative judgment has no derivation.
pub trait Oracle {
    /// The outputs of each solution of `relation`. Any name that it makes up comes after the `last`.
    fn solve(&mut self, relation: RelationId, inputs: &[Term], last: u32) -> Result<Vec<Vec<Term>>, Stop>;

    /// What the first solution of `goals`, some of which are declarative, adds to `values`.
    fn search(
        &mut self,
        metas: &[Meta],
        goals: &[Subgoal],
        values: &[Option<Term>],
    ) -> Result<Option<Vec<(Slot, Term)>>, Stop>;

    /// Whether to give up.
    fn is_out_of_time(&self) -> bool;
}

/// One solution of a call.
#[derive(Clone, Default)]
pub struct Answer {
    /// The values of the outputs.
    pub outputs: Vec<Term>,
    /// The rule that concluded it, if one did.
    pub rule: Option<RuleId>,
    /// Its number for [`Kernel::used`], if the use of that rule was recorded.
    pub record: Option<usize>,
}

type Call = (RelationId, Vec<Term>);

#[derive(Clone)]
struct Remembered {
    answers: Rc<[Answer]>,
    has_doubts: bool,
    /// Whether a coinductive call came again within it.
    has_cycle: bool,
}

/// Checks deductions, and evaluates premises, under some assumptions.
pub struct Kernel<'c> {
    /// The calculus.
    pub calculus: &'c Definition,
    /// Whether it keeps how each rule was used.
    pub records: bool,
    pub(super) flows: &'c Flows,
    /// What it takes to hold of opaque terms.
    pub assumptions: &'c [Statement],
    pub(super) oracle: &'c mut dyn Oracle,
    /// The number of the newest name.
    pub(super) last_name: u32,
    /// Grows with each doubt.
    pub doubts: u64,
    pub(super) steps: u64,
    depth: u32,
    remembered: FxHashMap<Call, Remembered>,
    /// The coinductive calls in progress, each with the variable that stands for its result.
    assumed: Vec<(Call, Option<Name>)>,
    /// Grows whenever one of those is used.
    cycles: u64,
    used: Vec<(RuleId, Record<'c>)>,
}

impl<'c> Kernel<'c> {
    /// One that takes `assumptions` to hold of opaque terms.
    pub fn new(
        calculus: &'c Definition,
        flows: &'c Flows,
        assumptions: &'c [Statement],
        oracle: &'c mut dyn Oracle,
    ) -> Kernel<'c> {
        Kernel {
            calculus,
            records: false,
            flows,
            assumptions,
            oracle,
            last_name: 0,
            doubts: 0,
            steps: 0,
            depth: 0,
            remembered: FxHashMap::default(),
            assumed: Vec::new(),
            cycles: 0,
            used: Vec::new(),
        }
    }

    /// The use of a rule that was recorded under `number`.
    pub fn used(&self, number: usize) -> &(RuleId, Record<'c>) {
        &self.used[number]
    }

    /// Starts on another line: renews the limits.
    pub fn begin(&mut self) -> Result<(), Stop> {
        (self.steps, self.depth) = (0, 0);
        self.assumed.clear();
        self.spend()
    }

    pub(super) fn spend(&mut self) -> Result<(), Stop> {
        if self.steps.is_multiple_of(CLOCK_PERIOD) && self.oracle.is_out_of_time() {
            return Err(Stop::Time);
        }
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(Stop::Steps) } else { Ok(()) }
    }

    /// Whether `terms` fit `pats`, whose metavariables then have values.
    pub fn fit<'p>(
        &mut self,
        rule: &mut Valuation,
        pats: impl IntoIterator<Item = &'p Pat>,
        terms: &[Term],
    ) -> bool {
        let (mut pairs, mut is_unsure) = (pats.into_iter().zip(terms), false);
        let Some(misfit) =
            pairs.find(|(pat, term)| !rule.fits(pat, term, &mut self.last_name, &mut is_unsure))
        else {
            return true;
        };
        let may_fit = |(pat, term)| self.calculus.syntax.may_come_to_fit(pat, term);
        self.doubts += u64::from(is_unsure && may_fit(misfit) && pairs.all(may_fit));
        false
    }

    /// The distinct solutions of `id` for `inputs`. A function has at most one, as does a judgment without outputs.
    pub fn call(&mut self, id: RelationId, inputs: Vec<Term>) -> Result<Rc<[Answer]>, Stop> {
        self.spend()?;
        let (newest, call) = (Term::newest_name_in(&inputs), (id, inputs));
        if let Some(known) = self.remembered.get(&call).filter(|it| !it.has_cycle || self.assumed.is_empty())
        {
            self.doubts += u64::from(known.has_doubts);
            self.cycles += u64::from(known.has_cycle);
            return Ok(known.answers.clone());
        }
        self.last_name = self.last_name.max(newest);
        let (doubts, cycles) = (self.doubts, self.cycles);
        let answers: Rc<[Answer]> =
            with_stack(|| match (&self.calculus[id].kind, self.calculus[id].coinduction) {
                (RelationKind::Primitive(name), _) => self.primitive(id, name.as_str(), &call.1),
                (RelationKind::Closure(closure), _) => self.closure(id, *closure, &call.1),
                (RelationKind::Declarative, _) => self.by_oracle(id, &call.1),
                (_, Some(coinduction)) => self.coinductively(coinduction, &call),
                (_, None) => self.by_rules(id, &call.1),
            })?
            .into();
        let is_settled = answers.first().is_some_and(|answer| answer.outputs.is_empty());
        self.doubts = if is_settled { doubts } else { self.doubts };
        let has_cycle = self.cycles != cycles;
        // The names that a call makes up are new each time.
        let has_no_new_name = Term::newest_name_in(answers.iter().flat_map(|it| &it.outputs)) <= newest;
        if has_no_new_name && (!has_cycle || self.assumed.is_empty()) {
            if self.remembered.len() > MAX_REMEMBERED {
                self.remembered.clear();
            }
            let has_doubts = self.doubts != doubts;
            self.remembered.insert(call, Remembered { answers: answers.clone(), has_doubts, has_cycle });
        }
        Ok(answers)
    }

    pub(super) fn by_oracle(&mut self, id: RelationId, inputs: &[Term]) -> Result<Vec<Answer>, Stop> {
        if inputs.iter().any(|input| self.calculus.syntax.has_opaque(input)) {
            self.doubts += 1;
            return self.by_assumptions(id, inputs);
        }
        let found = self.oracle.solve(id, inputs, self.last_name)?;
        self.last_name = self.last_name.max(Term::newest_name_in(found.iter().flatten()));
        Ok(found.into_iter().map(|outputs| Answer { outputs, ..Answer::default() }).collect())
    }

    fn by_rules(&mut self, id: RelationId, inputs: &[Term]) -> Result<Vec<Answer>, Stop> {
        let (calculus, doubts, mut undecided) = (self.calculus, self.doubts, None);
        let relation = &calculus[id];
        let is_function = matches!(relation.kind, RelationKind::Function);
        let wants_one = is_function || inputs.len() == relation.params.len();
        let mut answers = self.by_assumptions(id, inputs)?;
        for &number in &relation.rules {
            // A later clause of a function counts only if the earlier ones surely do not apply.
            if (wants_one && !answers.is_empty()) || (is_function && doubts != self.doubts) {
                return Ok(answers);
            }
            let rule = &calculus[number];
            let mut pairs = relation.select(&rule.head, false).zip(inputs);
            if pairs.any(|(pat, term)| pat.form().zip(term.form()).is_some_and(|(own, found)| own != found)) {
                continue;
            }
            let mut valuation = Valuation::new(Scope { calculus, metas: &rule.metas, cites: false }, inputs);
            valuation.confined = &self.flows.of(calculus, number).confined;
            // A premise may give the variable of a call in progress, which the inputs do not show.
            if self.assumed.iter().any(|(_, variable)| variable.is_some()) {
                valuation.newest = self.last_name;
            }
            if !self.fit(&mut valuation, relation.select(&rule.head, false), inputs) {
                continue;
            } else if calculus.any_declarative(&rule.goals) {
                return self.by_oracle(id, inputs);
            } else if self.depth >= MAX_DEPTH {
                return Err(Stop::Depth(number));
            }
            let (wanted, mut found) = (Vec::from_iter(relation.select(&rule.head, true)), Vec::new());
            let records = self.records;
            self.depth += 1;
            let ran = self.solve(&mut valuation, Vec::from_iter(&rule.goals), &wanted, &mut |valuation| {
                let outputs = valuation.build_all(wanted.iter().copied());
                let Some(outputs) = outputs.filter(|it| !valuation.lets_escape(it)) else { return false };
                found.push((outputs, records.then(|| valuation.record())));
                wants_one
            });
            self.depth -= 1;
            match ran {
                Err(stop @ Stop::Undecided(_)) if wants_one && !is_function => undecided = Some(stop),
                ran => drop(ran?),
            }
            for (outputs, record) in found {
                self.steps += answers.len() as u64 / 16;
                if answers.iter().all(|known| known.outputs != outputs) {
                    let next = self.used.len();
                    self.used.extend(record.map(|record| (number, record)));
                    answers.push(Answer { outputs, rule: Some(number), record: records.then_some(next) });
                }
            }
        }
        undecided.filter(|_| answers.is_empty()).map_or(Ok(answers), Err)
    }

    /// The solutions by the rules, where `call` holds within itself.
    fn coinductively(&mut self, coinduction: Coinduction, call: &Call) -> Result<Vec<Answer>, Stop> {
        let knot = if let Coinduction::Ties(knot) = coinduction { Some(knot) } else { None };
        if let Some((_, name)) = self.assumed.iter().find(|(assumed, _)| assumed == call) {
            let variable = knot
                .zip(name.clone())
                .map(|(it, name)| Term::apply(it.variable, vec![Term::Name(name)].into()));
            self.cycles += 1;
            return Ok(vec![Answer { outputs: Vec::from_iter(variable), ..Answer::default() }]);
        }
        self.last_name += 1;
        let name =
            knot.map(|it| Name::new(it.name, self.calculus.syntax[it.name].stems[0].clone(), self.last_name));
        let cycles = self.cycles;
        self.assumed.push((call.clone(), name.clone()));
        let answers = self.by_rules(call.0, &call.1);
        self.assumed.pop();
        let mut answers = answers?;
        if self.cycles == cycles {
            return Ok(answers);
        }
        // Through the order of a function's clauses, the assumption itself may be what made it fail.
        if answers.is_empty()
            && matches!(coinduction, Coinduction::AssumesUnstably)
            && self.assumed.is_empty()
        {
            return self.by_oracle(call.0, &call.1);
        }
        for answer in &mut answers {
            answer.record = None;
            if let Some((knot, name)) = knot.zip(name.as_ref()).filter(|it| answer.outputs[0].mentions(it.1))
            {
                answer.outputs[0] =
                    Term::apply(knot.binder, vec![Term::bind(name, &answer.outputs[0])].into());
            }
        }
        Ok(answers)
    }

    /// The solutions that the assumptions give. One about `M[x]` holds of `M[V]`, where `V` has the type of `x`.
    pub(super) fn by_assumptions(&mut self, id: RelationId, inputs: &[Term]) -> Result<Vec<Answer>, Stop> {
        let (calculus, mut answers) = (self.calculus, Vec::new());
        let (relation, open) = (&calculus[id], inputs.iter().find_map(|it| calculus.syntax.as_open(it)));
        if let (RelationKind::Test(sort), Some((name, args))) = (&relation.kind, &open) {
            let mut is_member = name.sort == *sort;
            for &arg in args {
                is_member = is_member && !self.call(id, vec![arg.clone()])?.is_empty();
            }
            return Ok(Vec::from_iter(is_member.then(Answer::default)));
        }
        for fact in self.assumptions.iter().filter(|fact| fact.relation == id) {
            let stated = || relation.select(&fact.args, false);
            if stated().eq(inputs)
                || (open.is_some() && self.is_instance(id, &Vec::from_iter(stated()), inputs)?)
            {
                let outputs = relation.select(&fact.args, true).cloned().collect();
                answers.push(Answer { outputs, ..Answer::default() });
            }
        }
        Ok(answers)
    }

    /// Whether `inputs` are those `stated`, but in another context, and with arguments of the variables' types.
    fn is_instance(&mut self, id: RelationId, stated: &[&Term], inputs: &[Term]) -> Result<bool, Stop> {
        let calculus = self.calculus;
        let Some(typing) = OpenTyping::of(calculus, id, stated) else { return Ok(false) };
        let Some(args) = typing.arguments(&calculus.syntax, stated, inputs) else { return Ok(false) };
        for (arg, entry) in args {
            let mut asked = inputs.to_vec();
            asked[typing.term] = arg.clone();
            let is_declared =
                |found: &Answer| OpenTyping::is_declared(&calculus.syntax, entry, &found.outputs);
            let has_type =
                match (typing.entry_of(arg, inputs), calculus.typing_of_variables(id, typing.name.sort)) {
                    (Some(own), _) => own.kids()[1..] == entry.kids()[1..],
                    (None, Some(relation)) => self.call(relation, asked)?.iter().any(is_declared),
                    (None, None) => false,
                };
            if !has_type {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
