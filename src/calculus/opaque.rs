//! What can be told of a term with opaque parts, whatever those stand for.

use super::definition::Definition;
use super::overlap::{Knowledge, may_equal, may_fit};
use super::rule::Pat;
use super::syntax::{RelationId, Syntax};
use crate::term::{FormId, Name, Shape, SortId, Term, with_stack};

/// Takes the opaque parts of a term for gaps.
struct OpaqueParts<'s>(&'s Syntax);

impl Knowledge for OpaqueParts<'_> {
    type Gap = ();

    fn as_gap(&self, term: &Term) -> Option<()> {
        self.0.is_opaque_term(term).then_some(())
    }

    fn is_complete(&self, term: &Term) -> bool {
        // Other nodes are compared part by part, and a search at each level would be quadratic.
        let is_whole = matches!(term.shape(), None | Some(Shape::Map)) || term.laws().is_some();
        is_whole && !self.0.has_opaque(term)
    }
}

impl Syntax {
    /// Whether all of `term` is opaque.
    pub fn is_opaque_term(&self, term: &Term) -> bool {
        matches!(term, Term::Name(name) if self.is_opaque(name)) || self.as_open(term).is_some()
    }

    /// Whether the two differ whatever their opaque parts stand for.
    pub fn clash(&self, left: &Term, right: &Term) -> bool {
        !may_equal(&OpaqueParts(self), left, right, &mut |()| {})
    }

    /// Whether `term` may fit `pat` at some instance of its opaque parts.
    pub fn may_come_to_fit(&self, pat: &Pat, term: &Term) -> bool {
        may_fit(&OpaqueParts(self), pat, term, &mut |()| {})
    }

    /// Whether `name` is free in `term` only as far as an opaque part uses its arguments.
    pub fn may_ignore(&self, name: &Name, term: &Term) -> bool {
        let is_spared = |kid: &Term| !kid.mentions(name) || with_stack(|| self.may_ignore(name, kid));
        term.mentions(name)
            && (self.as_open(term).is_some()
                || (!term.kids().is_empty() && term.kids().iter().all(is_spared)))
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

    /// The arguments of the term among `inputs`, each with the entry of its variable, if `inputs` are those `stated`
    /// but for the context and those arguments.
    pub fn arguments<'t>(
        &'t self,
        syntax: &Syntax,
        stated: &[&Term],
        inputs: &'t [Term],
    ) -> Option<Vec<(&'t Term, &'t Term)>> {
        let (name, args) = syntax.as_open(&inputs[self.term])?;
        let is_kept = |at: usize| at == self.term || at == self.context || *stated[at] == inputs[at];
        let fits = *name == self.name && args.len() == self.entries.len() && (0..inputs.len()).all(is_kept);
        fits.then(|| args.into_iter().zip(&self.entries).collect())
    }

    /// The entry for `arg` in the context among `inputs`, if it is a variable that has one.
    pub fn entry_of<'t>(&self, arg: &Term, inputs: &'t [Term]) -> Option<&'t Term> {
        inputs[self.context].lookup(arg.kids().first().filter(|_| arg.form() == Some(self.variable))?)
    }

    /// Whether `outputs` of a typing are the type in `entry`, which may be wrapped to be that of a term.
    pub fn is_declared(syntax: &Syntax, entry: &Term, outputs: &[Term]) -> bool {
        let declared = &entry.kids()[1..];
        let wraps = |only: &Term| {
            only.kids() == declared && only.form().is_some_and(|form| syntax[form].is_injection())
        };
        outputs == declared || matches!(outputs, [only] if wraps(only))
    }
}
