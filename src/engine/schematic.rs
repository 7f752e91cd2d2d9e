//! Opaque terms, which stand for any closed term of their sort that meets some assumptions; or, as `M[V]`, for any
//! term with one free variable, at `V`.
//!
//! What succeeds on an opaque term succeeds on all its instances. What fails on one may not, so
//! such a failure is counted as a doubt, and nothing is concluded from a failure with doubts.

use super::answer::{Solution, Solutions};
use super::limits::Halt;
use super::plan::{Instruction, Operation, Probe};
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{OpenTyping, RelationId, RelationKind, Statement};
use crate::term::{Name, Term};

pub(super) struct Schema {
    assumptions: Vec<Statement>,
    doubts: u64,
}

impl Solver<'_> {
    /// Admits opaque terms, of which `assumptions` hold, if given.
    pub fn assuming(self, assumptions: Option<&[Statement]>) -> Self {
        Solver { schema: assumptions.map(|all| Schema { assumptions: all.to_vec(), doubts: 0 }), ..self }
    }

    /// What it assumes, if it admits opaque terms.
    pub fn assumptions(&self) -> Option<&[Statement]> {
        self.schema.as_ref().map(|schema| &schema.assumptions[..])
    }

    /// Grows whenever something fails that might hold of an instance of an opaque term.
    #[inline]
    pub(super) fn doubts(&self) -> u64 {
        self.schema.as_ref().map_or(0, |schema| schema.doubts)
    }

    pub(super) fn doubt(&mut self) {
        if let Some(schema) = &mut self.schema {
            schema.doubts += 1;
        }
    }

    fn is_opaque(&self, term: &Term) -> bool {
        self.calculus.syntax.is_opaque_term(term)
    }

    pub(super) fn doubt_if_opaque(&mut self, term: &Term) {
        if self.schema.is_some() && self.is_opaque(term) {
            self.doubt();
        }
    }

    /// Whether `term` has an opaque part.
    pub(super) fn has_opaque(&self, term: &Term) -> bool {
        self.schema.is_some() && self.calculus.syntax.has_opaque(term)
    }

    /// Raises a doubt if `instruction`, which has failed, might hold of an instance of an opaque term.
    #[inline]
    pub(super) fn doubt_failure(&mut self, instruction: &Instruction, registers: &impl Values) {
        if self.schema.is_none() {
            return;
        }
        let is_sure = match instruction {
            Instruction::Probe(Probe::Unpack(from, ..))
            | Instruction::Operate(Operation::Open { binder: from, .. }) => {
                !self.is_opaque(registers.value(*from))
            }
            Instruction::Probe(Probe::Is(register, term)) => {
                self.calculus.syntax.clash(term, registers.value(*register))
            }
            Instruction::Probe(Probe::Same(first, second)) => {
                self.calculus.syntax.clash(registers.value(*first), registers.value(*second))
            }
            _ => true,
        };
        if !is_sure {
            self.doubt();
        }
    }

    /// Whether the two differ in every instance. If they differ only as they stand, that raises a doubt.
    #[inline]
    pub(super) fn surely_differ(&mut self, left: &Term, right: &Term) -> bool {
        if left == right {
            return false;
        }
        let is_sure = self.schema.is_none() || self.calculus.syntax.clash(left, right);
        if !is_sure {
            self.doubt();
        }
        is_sure
    }

    /// Whether `name` is free in `term` only as far as an opaque part uses its arguments.
    pub(super) fn may_ignore(&self, name: &Name, term: &Term) -> bool {
        self.schema.is_some() && self.calculus.syntax.may_ignore(name, term)
    }

    /// The solutions of a call that the assumptions give.
    pub(super) fn assumed(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let (relation, syntax) = (&self.calculus[id], &self.calculus.syntax);
        if let (RelationKind::Test(sort), Some((name, args))) =
            (&relation.kind, inputs.first().and_then(|it| syntax.as_open(it)))
        {
            let mut is_member = name.sort == *sort;
            for arg in args {
                is_member = is_member && !self.call(id, std::slice::from_ref(arg))?.is_empty();
            }
            return Ok(is_member.then(Solution::default).into_iter().collect());
        }
        let about = self.assumptions().into_iter().flatten().filter(|fact| fact.relation == id);
        let has_open = inputs.iter().any(|input| syntax.as_open(input).is_some());
        let about: Vec<Statement> =
            about.filter(|fact| has_open || relation.select(&fact.args, false).eq(inputs)).cloned().collect();
        let mut solutions = Solutions::new();
        for fact in about {
            let stated: Vec<&Term> = relation.select(&fact.args, false).collect();
            if stated.iter().copied().eq(inputs) || self.is_substitution_instance(id, &stated, inputs)? {
                solutions.push(Solution::given(relation.select(&fact.args, true).cloned()));
            }
        }
        Ok(solutions)
    }

    /// Whether `inputs` are those `stated`, such as `x : A |- M[x]`, but in another context, and with arguments that
    /// have there the types of the variables.
    fn is_substitution_instance(
        &mut self,
        id: RelationId,
        stated: &[&Term],
        inputs: &[Term],
    ) -> Result<bool, Halt> {
        let Some(typing) = OpenTyping::of(self.calculus, id, stated) else { return Ok(false) };
        let calculus = self.calculus;
        let Some(args) = typing.arguments(&calculus.syntax, stated, inputs) else { return Ok(false) };
        for (arg, entry) in args {
            let mut asked = inputs.to_vec();
            asked[typing.term] = arg.clone();
            let is_declared =
                |found: &Solution| OpenTyping::is_declared(&calculus.syntax, entry, &found.outputs);
            let has_type =
                match (typing.entry_of(arg, inputs), calculus.typing_of_variables(id, typing.name.sort)) {
                    (Some(own), _) => own.kids()[1..] == entry.kids()[1..],
                    (None, Some(relation)) => self.call(relation, &asked)?.iter().any(is_declared),
                    (None, None) => false,
                };
            if !has_type {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
