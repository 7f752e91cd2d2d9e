//! Opaque terms, which stand for any closed term of their sort that meets some assumptions; or, as `M[V]`, for any
//! term with one free variable, at `V`.
//!
//! What succeeds on an opaque term succeeds on all its instances. What fails on one may not, so
//! such a failure is counted as a doubt, and nothing is concluded from a failure with doubts.

use super::answer::{Solution, Solutions, Statement};
use super::limits::Halt;
use super::plan::{Instruction, Operation, Probe};
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{Definition, Knowledge, RelationId, RelationKind, Syntax, may_equal};
use crate::term::{FormId, Name, Shape, SortId, Term, with_stack};

pub(super) struct Schema {
    assumptions: Vec<Statement>,
    doubts: u64,
}

fn is_opaque(syntax: &Syntax, term: &Term) -> bool {
    matches!(term, Term::Name(name) if syntax.is_opaque(name)) || syntax.as_open(term).is_some()
}

/// Takes the opaque parts of a term for gaps.
struct OpaqueParts<'s>(&'s Syntax);

impl Knowledge for OpaqueParts<'_> {
    type Gap = ();

    fn as_gap(&self, term: &Term) -> Option<()> {
        is_opaque(self.0, term).then_some(())
    }

    fn is_complete(&self, term: &Term) -> bool {
        // Other nodes are compared part by part, and a search at each level would be quadratic.
        let is_whole = matches!(term.shape(), None | Some(Shape::Map)) || term.laws().is_some();
        is_whole && !self.0.has_opaque(term)
    }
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
        is_opaque(&self.calculus.syntax, term)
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
            Instruction::Probe(Probe::Is(register, term)) => self.clash(term, registers.value(*register)),
            Instruction::Probe(Probe::Same(first, second)) => {
                self.clash(registers.value(*first), registers.value(*second))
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
        let is_sure = self.schema.is_none() || self.clash(left, right);
        if !is_sure {
            self.doubt();
        }
        is_sure
    }

    /// Whether the two differ whatever their opaque parts stand for.
    fn clash(&self, left: &Term, right: &Term) -> bool {
        !may_equal(&OpaqueParts(&self.calculus.syntax), left, right, &mut |()| {})
    }

    /// Whether `name` is free in `term` only as far as an opaque part uses its arguments.
    pub(super) fn may_ignore(&self, name: &Name, term: &Term) -> bool {
        self.schema.is_some()
            && term.mentions(name)
            && (self.calculus.syntax.as_open(term).is_some()
                || (!term.kids().is_empty()
                    && term
                        .kids()
                        .iter()
                        .all(|kid| !kid.mentions(name) || with_stack(|| self.may_ignore(name, kid)))))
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
        let Some((name, args)) = self.calculus.syntax.as_open(&inputs[typing.term]) else { return Ok(false) };
        let is_kept = |at: usize| at == typing.term || at == typing.context || *stated[at] == inputs[at];
        if *name != typing.name || args.len() != typing.entries.len() || !(0..inputs.len()).all(is_kept) {
            return Ok(false);
        }
        for (arg, entry) in args.into_iter().zip(&typing.entries) {
            let declared = &entry.kids()[1..];
            // The type of a variable may be wrapped to be that of a term.
            let syntax = &self.calculus.syntax;
            let wraps = |only: &Term| {
                only.kids() == declared && only.form().is_some_and(|form| syntax[form].is_injection())
            };
            let is_declared = |found: &Solution| {
                found.outputs[..] == *declared || matches!(&found.outputs[..], [only] if wraps(only))
            };
            let own = arg
                .kids()
                .first()
                .filter(|_| arg.form() == Some(typing.variable))
                .and_then(|name| inputs[typing.context].lookup(name));
            let mut asked = inputs.to_vec();
            asked[typing.term] = arg.clone();
            let solutions = match self.calculus.typing_of_variables(id, name.sort).filter(|_| own.is_none()) {
                Some(relation) => self.call(relation, &asked)?,
                None => Solutions::new(),
            };
            if own.is_none_or(|own| own.kids()[1..] != *declared) && !solutions.iter().any(is_declared) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// An assumption such as `x : A |- M[x] : B`: about an opaque term whose arguments are the distinct variables of a
/// context.
pub struct OpenTyping {
    /// The position of the term among the inputs.
    pub term: usize,
    /// That of the context.
    pub context: usize,
    /// The name of the term.
    pub name: Name,
    /// The entry of the context for each argument.
    pub entries: Vec<Term>,
    /// The production of variables.
    pub variable: FormId,
}

impl OpenTyping {
    /// That of `relation` with these `inputs`, if it is one.
    pub fn of(calculus: &Definition, relation: RelationId, inputs: &[&Term]) -> Option<OpenTyping> {
        let syntax = &calculus.syntax;
        let (term, (name, args)) =
            inputs.iter().enumerate().find_map(|(at, input)| Some((at, syntax.as_open(input)?)))?;
        let (variable, _, names) = syntax.variables_of(name.sort)?;
        let is_context = |&sort: &SortId| {
            syntax.collection(sort).is_some_and(|map| map.keyed && syntax[map.entry].fields[0].sort == names)
        };
        let context = calculus.base_sorts(relation, false).iter().position(is_context)?;
        let entry = |arg: &Term| {
            inputs[context].lookup(arg.kids().first().filter(|_| arg.form() == Some(variable))?).cloned()
        };
        let entries: Vec<Term> = args.into_iter().map(entry).collect::<Option<_>>()?;
        (Term::map_of(entries.clone()) == *inputs[context]
            && entries.len() == inputs[context].entries().count())
        .then(|| OpenTyping { term, context, name: name.clone(), entries, variable })
    }
}
