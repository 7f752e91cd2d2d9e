//! The text of rules as data: statements whose arguments have metavariables.

use crate::calculus::{Definition, Expr, Kind, RelationId, Role, Syntax};
use crate::notation::show;
use crate::prove::theory::sides::{in_full, metavariable};
use crate::term::{SortId, Symbol};

/// A metavariable.
pub type Meta = (Symbol, SortId);

/// A judgment as a rule states it, with all its arguments.
#[derive(Clone)]
pub struct Stated {
    /// The judgment.
    pub relation: RelationId,
    /// One for each parameter.
    pub args: Vec<Expr>,
}

impl Stated {
    /// The judgment that `expr` states, if it is one.
    pub fn of(calculus: &Definition, expr: &Expr) -> Option<Stated> {
        let Kind::Form(form) = expr.kind else { return None };
        let Role::Judgment(relation) = calculus.syntax[form].role else { return None };
        Some(Stated { relation, args: calculus.arguments(form, expr).1 })
    }

    /// `relation` of new metavariables.
    pub fn generic(calculus: &Definition, relation: RelationId, namer: &mut Namer) -> Stated {
        let args =
            calculus[relation].params.iter().map(|param| namer.like(&param.name, param.sort)).collect();
        Stated { relation, args }
    }

    /// The same with another argument at `index`.
    pub fn with(&self, index: usize, arg: &Expr) -> Stated {
        let mut changed = self.clone();
        changed.args[index] = arg.clone();
        changed
    }

    /// The same with `change` made to each argument.
    pub fn map(&self, change: impl FnMut(&Expr) -> Expr) -> Stated {
        Stated { relation: self.relation, args: self.args.iter().map(change).collect() }
    }

    /// Its text, in the shortest notation that says it.
    pub fn text(&self, calculus: &Definition) -> String {
        let (syntax, relation) = (&calculus.syntax, &calculus[self.relation]);
        let written = |form| {
            if Some(form) == relation.form {
                return Some(Expr::new(Kind::Form(form), self.args.clone()));
            }
            let at = |name: &Symbol| relation.params.iter().position(|param| param.name == *name);
            let kids = syntax[form].fields.iter().map(|field| Some(self.args[at(&field.name)?].clone()));
            let short = Expr::new(Kind::Form(form), kids.collect::<Option<_>>()?);
            all_same(&calculus.arguments(form, &short).1, &self.args).then_some(short)
        };
        let forms = calculus.forms_of(self.relation).chain(relation.form);
        let shortest = forms.filter_map(written).min_by_key(|expr| expr.kids.len());
        shortest.map_or(String::new(), |expr| show(syntax, &expr))
    }
}

/// The text of the premise `expr`.
pub fn premise_text(calculus: &Definition, expr: &Expr) -> String {
    Stated::of(calculus, expr).map_or_else(|| show(&calculus.syntax, expr), |stated| stated.text(calculus))
}

/// Whether the two are written alike.
pub fn same(first: &Expr, second: &Expr) -> bool {
    first.kind == second.kind && all_same(&first.kids, &second.kids)
}

/// Whether they are, one by one.
pub fn all_same(first: &[Expr], second: &[Expr]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(first, second)| same(first, second))
}

/// The metavariables of `exprs`, each where it first occurs.
pub fn metas<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Meta> {
    let mut found = Vec::new();
    for expr in exprs {
        expr.walk(&mut |part| {
            if let Kind::Meta(name, sort) = &part.kind
                && found.iter().all(|(known, _)| known != name)
            {
                found.push((name.clone(), *sort));
            }
        });
    }
    found
}

/// Those of `exprs` that `known` lack.
pub fn open_metas<'e>(exprs: impl IntoIterator<Item = &'e Expr>, known: &[Meta]) -> Vec<Meta> {
    metas(exprs).into_iter().filter(|meta| !known.contains(meta)).collect()
}

/// `expr`, with each metavariable of `values` replaced, all at once.
pub fn replaced(expr: &Expr, values: &[(Symbol, Expr)]) -> Expr {
    expr.replacing(&mut |part| {
        let name = metavariable(part)?;
        values.iter().find(|(own, _)| own == name).map(|(_, value)| value.clone())
    })
}

/// The premise `about` the parameters of `relation`, at these `args`.
pub fn at_args(calculus: &Definition, about: &Expr, relation: RelationId, args: &[Expr]) -> Expr {
    let names = calculus[relation].params.iter().map(|param| param.name.clone());
    replaced(&in_full(calculus, about), &names.zip(args.iter().cloned()).collect::<Vec<_>>())
}

/// The productions of `expr`, and its metavariables. What a substitution puts in counts for nothing.
pub fn size(calculus: &Definition, expr: &Expr) -> usize {
    match expr.kind {
        Kind::Substitute(_) | Kind::SubstituteAll | Kind::SubstituteBy(_) | Kind::Rename => {
            size(calculus, &expr.kids[0])
        }
        Kind::Form(form)
            if calculus.syntax[form].is_injection() || calculus.function_call(expr).is_some() =>
        {
            1
        }
        _ => 1 + expr.kids.iter().map(|kid| size(calculus, kid)).sum::<usize>(),
    }
}

/// Finds what makes pairs of patterns the same.
#[derive(Default)]
pub struct Unifier(Vec<(Symbol, Expr)>);

impl Unifier {
    /// Makes the two the same, and keeps the metavariables of `kept` where it has a choice.
    pub fn unify(&mut self, kept: &Expr, other: &Expr) -> bool {
        let (kept, other) = (self.apply(kept), self.apply(other));
        let (name, value) = match (metavariable(&kept), metavariable(&other)) {
            _ if same(&kept, &other) => return true,
            (_, Some(name)) => (name, &kept),
            (Some(name), None) => (name, &other),
            (None, None) => {
                return kept.kind == other.kind
                    && kept.kids.len() == other.kids.len()
                    && kept.kids.iter().zip(&other.kids).all(|(kept, other)| self.unify(kept, other));
            }
        };
        let new = [(name.clone(), value.clone())];
        for (_, earlier) in &mut self.0 {
            *earlier = replaced(earlier, &new);
        }
        self.0.extend(new);
        metas([value]).iter().all(|(own, _)| own != name)
    }

    /// `expr` with what has been found.
    pub fn apply(&self, expr: &Expr) -> Expr {
        replaced(expr, &self.0)
    }
}

/// Makes metavariables that differ from all before.
pub struct Namer<'s> {
    syntax: &'s Syntax,
    taken: Vec<Symbol>,
}

impl<'s> Namer<'s> {
    /// One that avoids the metavariables of `exprs`.
    pub fn avoiding<'e>(syntax: &'s Syntax, exprs: impl IntoIterator<Item = &'e Expr>) -> Namer<'s> {
        Namer { syntax, taken: metas(exprs).into_iter().map(|(name, _)| name).collect() }
    }

    /// The metavariable `name` if it is free, and otherwise another with its stem.
    pub fn like(&mut self, name: &Symbol, sort: SortId) -> Expr {
        let stem = self.syntax.split_metavariable(name.as_str()).map_or(name.as_str(), |(stem, _)| stem);
        let others = (1..).map(|number| Symbol::new(&format!("{stem}{number}")));
        let free = [name.clone()].into_iter().chain(others).find(|name| !self.taken.contains(name));
        let name = free.expect("there is no last number");
        self.taken.push(name.clone());
        Expr::new(Kind::Meta(name, sort), Vec::new())
    }

    /// `expr`, with a new metavariable for each of its own.
    pub fn renaming<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<(Symbol, Expr)> {
        metas(exprs).into_iter().map(|(name, sort)| (name.clone(), self.like(&name, sort))).collect()
    }
}
