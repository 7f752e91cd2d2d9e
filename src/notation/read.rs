//! From parsed concrete text to a term: resolves binders, abbreviations and bare keys.

use super::definitions::Definitions;
use super::print::show;
use crate::calculus::{Expr, Kind, Names, SortKind, Syntax};
use crate::source::{Diagnostic, Source};
use crate::term::{FormId, Kids, Name, Node, Shape, SortId, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// The term that `expr`, parsed from `source`, denotes. Each part is freed as soon as it is read,
/// so that the term can take its place.
pub fn term_of(
    syntax: &Syntax,
    mut expr: Expr,
    source: &Arc<Source>,
    definitions: &Definitions,
) -> Result<Term, Diagnostic> {
    if !syntax.open_forms.is_empty() {
        syntax.open_around_hole(&mut expr);
    }
    Reader { syntax, source, definitions, scope: FxHashMap::default(), depth: 0, frees: true, unbound: None }
        .term(&mut expr)
}

struct Reader<'a> {
    syntax: &'a Syntax,
    source: &'a Arc<Source>,
    definitions: &'a Definitions,
    /// For each bound name, the depths of the binders that bind it.
    scope: FxHashMap<(Symbol, SortId), Vec<u32>>,
    depth: u32,
    /// Whether a form loses its parts once it is read.
    frees: bool,
    /// Within a pattern, the sort of the names that it binds, which no outer binder does.
    unbound: Option<SortId>,
}

impl Reader<'_> {
    fn error(&self, expr: &Expr, message: impl Into<String>) -> Diagnostic {
        self.source.at(expr.span).error(message)
    }

    fn term(&mut self, expr: &mut Expr) -> Result<Term, Diagnostic> {
        match expr.kind {
            Kind::Name(ref text, sort) => {
                Ok(match self.scope.get(&(text.clone(), sort)).and_then(|depths| depths.last()) {
                    Some(depth) if self.unbound != Some(sort) => Term::Bound(self.depth - depth - 1),
                    _ => Term::Name(Name::new(sort, text.clone(), 0)),
                })
            }
            Kind::Abbreviation(..) => self.abbreviation(expr, Vec::new()),
            Kind::Plug if matches!(expr.kids[0].kind, Kind::Abbreviation(..)) => {
                let args = expr.kids[1..]
                    .iter_mut()
                    .map(|arg| with_stack(|| self.term(arg)))
                    .collect::<Result<_, _>>()?;
                self.abbreviation(&expr.kids[0], args)
            }
            Kind::Int(value) => Ok(Term::Int(value)),
            Kind::Text(ref text) => Ok(Term::string(text.as_str())),
            Kind::Hole => Ok(Term::Hole),
            Kind::Form(form) => with_stack(|| self.form(form, expr)),
            Kind::Items(sort) => self.items(sort, expr),
            Kind::Key(sort) => {
                let key = self.kept(&mut expr.kids[0])?;
                let entry = self.definitions.declared.get(&sort).and_then(|map| map.lookup(&key));
                entry.cloned().ok_or_else(|| {
                    self.error(expr, format!("`{}` is not declared", show(self.syntax, &expr.kids[0])))
                })
            }
            Kind::Wild(sort) if self.definitions.admits_gaps && expr.span.of(self.source.text()) == "_" => {
                Ok(Term::Name(Name::new(sort, Symbol::new("_"), 0)))
            }
            Kind::Wild(sort) => self.variable_like_placeholder(expr, sort),
            _ => Err(self.error(expr, "a concrete term is needed here")),
        }
    }

    /// What the abbreviation `expr` stands for. An abstract term with variables takes one of `args` for each.
    fn abbreviation(&self, expr: &Expr, args: Vec<Term>) -> Result<Term, Diagnostic> {
        let Kind::Abbreviation(text, sort) = &expr.kind else { unreachable!("the caller has matched it") };
        let term = &self.definitions.abbreviations[&(text.clone(), *sort)];
        match self.syntax.as_open(term).filter(|(name, _)| name.text == *text) {
            None if args.is_empty() => Ok(term.clone()),
            Some((name, wanted)) if wanted.len() == args.len() => {
                Ok(Term::list_of([Term::Name(name.clone())].into_iter().chain(args), Term::Empty))
            }
            open => {
                let wanted = open.map_or(0, |(_, wanted)| wanted.len());
                Err(self.error(
                    expr,
                    format!("`{text}` needs as many terms in brackets as it has variables: {wanted}"),
                ))
            }
        }
    }

    /// Like [`Reader::term`], for a key or entry, which an error may have to show afterwards.
    fn kept(&mut self, expr: &mut Expr) -> Result<Term, Diagnostic> {
        let frees = std::mem::replace(&mut self.frees, false);
        let term = self.term(expr);
        self.frees = frees;
        term
    }

    /// In a query, a variable that happens to look like a metavariable is parsed as a placeholder.
    fn variable_like_placeholder(&mut self, expr: &Expr, sort: SortId) -> Result<Term, Diagnostic> {
        let text = expr.span.of(self.source.text());
        let names = self.syntax.sort_ids().filter(|&name| self.syntax[name].kind == SortKind::Name);
        match names.filter_map(|name| Some((name, self.syntax.variable_form(sort, name)?))).next() {
            Some((name, form)) if text != "_" => {
                let name = self.term(&mut Expr::new(Kind::Name(Symbol::new(text), name), Vec::new()))?;
                Ok(Node::build_at(Shape::Form(form), smallvec![name], expr.span))
            }
            _ => Err(self
                .error(expr, format!("a concrete {} is needed here", self.syntax[sort].name))
                .note("in a query, `_` leaves a term open")),
        }
    }

    /// The fields are read last to first. Nodes then lie in memory in just the reverse of the order in which
    /// rules visit them, which the processor foresees.
    fn form(&mut self, id: FormId, expr: &mut Expr) -> Result<Term, Diagnostic> {
        if self.syntax[id].has_groups() {
            return self.form_with_groups(id, expr);
        }
        if let Some(laws) = &self.syntax[id].laws {
            let operands =
                expr.operands_mut(laws.is_associative).into_iter().map(|operand| self.term(operand));
            return Ok(laws
                .combine(&operands.collect::<Result<Vec<_>, _>>()?)
                .expect("only a unit is left out"));
        }
        let fields: SmallVec<[_; 4]> = self.syntax[id].subterm_fields().collect();
        let (mut kids, mut first_error) = (Kids::new(), None);
        for (index, field) in fields.into_iter().rev() {
            match self.field(expr, index, &field.binders) {
                Ok(kid) => kids.insert(0, kid),
                Err(error) => first_error = Some(error),
            }
        }
        if self.frees {
            expr.kids = Vec::new();
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        Ok(if kids.is_empty() {
            Term::Constant(id)
        } else {
            Node::build_at(Shape::Form(id), kids, expr.span)
        })
    }

    /// The part `index` of `expr`, under the parts that are its `binders`.
    fn field(&mut self, expr: &mut Expr, index: usize, binders: &[usize]) -> Result<Term, Diagnostic> {
        let binders = binders.iter().filter_map(|&binder| match expr.kids[binder].kind {
            Kind::Name(ref text, sort) => Some((text.clone(), sort)),
            _ => None,
        });
        let binders: SmallVec<[_; 2]> = binders.collect();
        let body = self.under(&binders, &mut expr.kids[index])?;
        Ok(binders.iter().rfold(body, |body, (hint, _)| Node::build(Shape::Bind(hint), smallvec![body])))
    }

    /// Like [`Reader::form`], for one that binds the names of a sequence or a pattern.
    fn form_with_groups(&mut self, id: FormId, expr: &mut Expr) -> Result<Term, Diagnostic> {
        let (form, mut patterns, mut bound) = (&self.syntax[id], Vec::new(), Vec::new());
        for (field, written) in form.fields.iter().zip(&mut expr.kids) {
            let spelling =
                |name: &Expr| if let Kind::Name(text, _) = &name.kind { Some(text.clone()) } else { None };
            let (names, pattern): (Vec<Symbol>, _) = match field.names {
                Some(Names::OfPattern(sort)) => {
                    let outer = self.unbound.replace(sort);
                    let pattern = self.term(written);
                    self.unbound = outer;
                    let (numbered, names) = pattern?.number_names(sort);
                    (names.into_iter().map(|name| name.text).collect(), Some(numbered))
                }
                Some(Names::OfEntries(inner)) => {
                    (written.kids.iter().filter_map(|entry| spelling(entry.kids.get(inner)?)).collect(), None)
                }
                None => (spelling(written).into_iter().collect(), None),
            };
            bound.push(names);
            patterns.push(pattern);
        }
        let mut kids = Kids::new();
        for (index, field) in form.subterm_fields() {
            let sort_of = |binder: usize| self.syntax.bound_sort(&form.fields[binder]);
            let names = field
                .binders
                .iter()
                .flat_map(|&binder| bound[binder].iter().map(move |name| (name.clone(), binder)));
            let names: Vec<_> = names.map(|(name, binder)| (name, sort_of(binder))).collect();
            let body = match patterns[index].take() {
                Some(numbered) => numbered,
                None => self.under(&names, &mut expr.kids[index])?,
            };
            kids.push(field.binders.iter().rfold(body, |body, &binder| {
                match form.fields[binder].names {
                    Some(_) => Term::group_of(bound[binder].iter(), body),
                    None => bound[binder]
                        .iter()
                        .fold(body, |body, hint| Node::build(Shape::Bind(hint), smallvec![body])),
                }
            }));
        }
        Ok(Node::build_at(Shape::Form(id), kids, expr.span))
    }

    /// The term of `expr`, with an index for each use of one of `names`, which are outermost first.
    #[inline]
    fn under(&mut self, names: &[(Symbol, SortId)], expr: &mut Expr) -> Result<Term, Diagnostic> {
        for name in names {
            self.scope.entry(name.clone()).or_default().push(self.depth);
            self.depth += 1;
        }
        let term = self.term(expr);
        for name in names {
            self.scope.entry(name.clone()).or_default().pop();
            self.depth -= 1;
        }
        term
    }

    fn items(&mut self, sort: SortId, expr: &mut Expr) -> Result<Term, Diagnostic> {
        let is_map = self.syntax.collection(sort).is_some_and(|collection| collection.keyed);
        let entries =
            expr.kids.iter_mut().map(|entry| if is_map { self.kept(entry) } else { self.term(entry) });
        let entries = entries.collect::<Result<Vec<Term>, _>>()?;
        if let Some(splice) = expr.kids.iter().find(|kid| matches!(kid.kind, Kind::Abbreviation(..))) {
            return Err(self.error(splice, "an abbreviation cannot stand among other entries"));
        }
        if !is_map {
            return Ok(self.syntax.list_of(entries));
        }
        let mut map = Term::Empty;
        for (entry, written) in entries.iter().zip(&expr.kids) {
            if map.lookup(entry.key()).is_some_and(|earlier| earlier != entry) {
                return Err(self.error(
                    written,
                    format!("there are two entries for `{}`", show(self.syntax, &written.kids[0])),
                ));
            }
            map = map.insert(entry);
        }
        Ok(map)
    }
}
