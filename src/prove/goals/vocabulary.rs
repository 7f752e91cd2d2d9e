//! What a goal file defines (declarations, abbreviations and abstract terms), and the terms written with it.

use super::assumptions::abstract_terms;
use super::checker::{Checker, Unread};
use super::items::{after_comma, is_in_notation};
use crate::calculus::{Expr, Kind, SortKind, Statement};
use crate::certify::MAX_TERM_NODES;
use crate::engine::read_term;
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::notation::{Definitions, Dialect, Grammar, MAX_ARGUMENTS, Start, is_word_char, show, term_of};
use crate::prove::theory::{GoalFormat, Theory};
use crate::source::{Diagnostic, Place, Source};
use crate::term::{Name, SortId, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The error for a term of over [`MAX_TERM_NODES`].
pub fn too_large(place: &Place) -> Diagnostic {
    place
        .error(format!("this is too large: written out, it has over {MAX_TERM_NODES} nodes"))
        .note("an abbreviation or a declared key counts as all that it stands for, each time it is used")
}

/// The definitions of one file, so far.
pub struct Vocabulary<'c> {
    calculus: &'c Calculus,
    format: &'c GoalFormat,
    /// Goals share them.
    pub definitions: Arc<Definitions>,
    /// The abbreviations that are too large to use. They have no term.
    oversized: FxHashSet<(Symbol, SortId)>,
    grammars: FxHashMap<SortId, Grammar>,
    /// That of judgments; and with `true`, the one in which their words may also be names.
    claims: FxHashMap<bool, Grammar>,
}

impl<'c> Vocabulary<'c> {
    /// That of a file with no items.
    pub fn new(calculus: &'c Calculus, format: &'c GoalFormat) -> Vocabulary<'c> {
        let (oversized, grammars) = (FxHashSet::default(), FxHashMap::default());
        Vocabulary {
            calculus,
            format,
            definitions: Arc::default(),
            oversized,
            grammars,
            claims: FxHashMap::default(),
        }
    }

    /// The map of each `declare` item of the theory.
    pub fn declared_maps(&self) -> Vec<Term> {
        let map = |sort| self.definitions.declared.get(&sort).cloned().unwrap_or_default();
        self.format.declarations.iter().map(|declaration| map(declaration.map.1)).collect()
    }

    /// The term of `sort` that `text` is; `None` if it is too large.
    pub fn term(&mut self, checker: &Checker, text: Region, sort: SortId) -> Result<Option<Term>, Unread> {
        let expr = self.parse(text, sort, Start::Sort(sort))?;
        self.sorted(checker, expr, text, sort)
    }

    /// The judgment that `text` is. A short form may leave out contexts, which are then empty.
    pub fn judgment(&mut self, checker: &Checker, text: Region) -> Result<Statement, Unread> {
        let (calculus, syntax) = (self.calculus, &self.calculus.syntax);
        let mut parse = |is_soft| {
            let grammar = self.claims.entry(is_soft).or_insert_with(|| {
                let grammar = Grammar::new(syntax, Dialect::Claims);
                if is_soft { grammar.with_soft_keywords() } else { grammar }
            });
            grammar.parse_with(syntax, text.source(), text.span, Start::Premise, &self.definitions)
        };
        let expr = parse(false).or_else(|error| parse(true).map_err(|_| error))?;
        let (Kind::Form(form), place) = (&expr.kind, text.source().at(expr.span)) else {
            return Err(text.error("expected a judgment").into());
        };
        let (relation, written) = calculus.arguments(*form, &expr);
        let mut args = Vec::new();
        for (index, param) in calculus[relation].params.iter().enumerate() {
            args.push(match written.get(index) {
                Some(Expr { kind: Kind::Meta(..), .. }) if syntax.collection(param.sort).is_some() => {
                    self.definitions.declared.get(&param.sort).cloned().unwrap_or_default()
                }
                None | Some(Expr { kind: Kind::Meta(..), .. }) => {
                    let error = place.error(format!("this leaves out `{}`", param.name));
                    return Err(error
                        .note(format!("the full notation is at {}", calculus[relation].place))
                        .into());
                }
                Some(arg) => {
                    self.sorted(checker, arg.clone(), text, param.sort)?.ok_or_else(|| too_large(&place))?
                }
            });
        }
        Ok(Statement::new(relation, args))
    }

    /// The term of `sort` that `expr`, a part of `text`, is; `None` if it is too large.
    fn sorted(
        &self,
        checker: &Checker,
        expr: Expr,
        text: Region,
        sort: SortId,
    ) -> Result<Option<Term>, Unread> {
        let Some(term) = self.expanded(&expr, text.source())? else { return Ok(None) };
        let mut solver = checker.solver().assuming(self.calculus.syntax.has_opaque(&term).then_some(&[]));
        solver.begin([&term]);
        if solver.ill_sorted(&term, sort).map_err(|halt| checker.halted(halt, &text.place()))?.is_none() {
            return Ok(Some(term));
        }
        // This says where the fault is.
        Ok(Some(read_term(self.calculus, expr, sort, text.source(), &self.definitions)?))
    }

    /// `effect e : A ~> B;`, by the theory's `declare` item at `index`.
    pub fn declare(&mut self, checker: &Checker, index: usize, body: Region) -> Result<(), Unread> {
        let declaration = &self.format.declarations[index];
        let sort = declaration.map.1;
        let expr = self.parse(body, sort, Start::Entry(sort))?;
        let place = body.source().at(expr.span);
        let entry = self.expanded(&expr, body.source())?.ok_or_else(|| too_large(&place))?;
        let map = self.definitions.declared.get(&sort).cloned().unwrap_or_default();
        if map.lookup(entry.key()).is_some() {
            let key = show(&self.calculus.syntax, &expr.kids[0]);
            return Err(place.error(format!("`{key}` is already declared")).into());
        }
        let extended = map.insert(&entry);
        let mut maps = self.declared_maps();
        for (map, other) in maps.iter_mut().zip(&self.format.declarations) {
            if other.map.1 == sort {
                *map = extended.clone();
            }
        }
        if maps[index].size() > MAX_TERM_NODES {
            return Err(too_large(&place).into());
        }
        if let Some(condition) = &declaration.condition {
            checker.ask(condition, &maps[..=index], &place, "this declaration is ill formed")?;
        }
        // Only a sound entry is kept, or every later check of the map would fail.
        Arc::make_mut(&mut self.definitions).declared.insert(sort, extended);
        Ok(())
    }

    /// `type T = bool;`, where the keyword names a term of `sort`.
    pub fn abbreviate(&mut self, checker: &Checker, sort: SortId, body: Region) -> Result<(), Unread> {
        let (name, rest) = body.first_name();
        let Some(text) = rest.after_symbol('=').filter(|_| !name.is_empty()) else {
            return Err(name.error("expected a name and `=`").into());
        };
        let term = self.term(checker, text, sort)?;
        if term.is_none() {
            self.oversized.insert((Symbol::new(name.text()), sort));
        }
        Ok(self.define(name, sort, term.unwrap_or_default())?)
    }

    /// `abstract A, B, M[x];`.
    pub fn make_abstract(&mut self, mut body: Region) -> Result<(), Diagnostic> {
        let syntax = &self.calculus.syntax;
        loop {
            let (name, mut rest) = body.first_name();
            let sort = self.abstract_sort(name)?;
            let mut term = Term::Name(Name::new(sort, Symbol::new(name.text()), 0));
            if self.is_of_terms(sort) {
                let mut variables = 0;
                if let Some(inside) = rest.after_symbol('[') {
                    let (listed, after) =
                        inside.up_to(']', |_| true).ok_or_else(|| inside.start().error("expected `]`"))?;
                    (variables, rest) = (listed.words().count(), after);
                    if variables > MAX_ARGUMENTS {
                        return Err(
                            listed.error(format!("an abstract term may have {MAX_ARGUMENTS} variables"))
                        );
                    }
                }
                term = Term::list_of([term].into_iter().chain(vec![Term::Hole; variables]), Term::Empty);
            }
            self.define(name, syntax.base(sort), term)?;
            match after_comma(rest)? {
                Some(more) => body = more,
                None => return Ok(()),
            }
        }
    }

    /// Whether the terms of `sort` may be abstract with variables: those of a sort that has some, and is no type.
    fn is_of_terms(&self, sort: SortId) -> bool {
        let (syntax, theory) = (&self.calculus.syntax, Theory::of(self.calculus));
        let base = syntax.base(sort);
        let is_related = |relation| {
            theory
                .sides_of(relation)
                .is_some_and(|[left, _]| syntax.base(self.calculus[relation].params[left].sort) == base)
        };
        matches!(syntax[sort].kind, SortKind::Tree | SortKind::Subset)
            && syntax.may_be_opaque(base)
            && syntax.variables_of(base).is_some()
            && self.format.abstracts.iter().all(|(own, _)| *own != base)
            && self.calculus.relation_ids().any(is_related)
    }

    /// The statement of `assume A <= B;` or `assume x : A |- M[x] : B;`.
    pub fn assumption(&mut self, checker: &Checker, body: Region) -> Result<Statement, Unread> {
        let is_open = |term: &Term| self.calculus.syntax.as_open(term).is_some();
        let names = || body.text().split(|c| !is_word_char(c));
        let mut abbreviations = self.definitions.abbreviations.iter();
        if !abbreviations.any(|((name, _), term)| is_open(term) && names().any(|own| own == name.as_str())) {
            return Ok(self.assumption_about_types(body)?);
        }
        let fact = self.judgment(checker, body)?;
        if self.calculus[fact.relation].is_declarative() {
            return Err(body
                .error("an assumption is a judgment that runs")
                .note("state any other as a `hypothesis`")
                .into());
        }
        Ok(fact)
    }

    /// One that is written as the premise of a rule is.
    fn assumption_about_types(&self, body: Region) -> Result<Statement, Diagnostic> {
        let (calculus, source) = (self.calculus, body.source());
        let mut undeclared = None;
        let expr = calculus.parse_rule_at(&body.place(), Start::Premise)?.replacing(&mut |part| {
            let Kind::Meta(ref name, sort) = part.kind else { return None };
            if undeclared.is_none() && !self.definitions.abbreviations.contains_key(&(name.clone(), sort)) {
                undeclared =
                    Some(source.at(part.span).error(format!("`{name}` has not been declared `abstract`")));
            }
            Some(Expr::new(Kind::Abbreviation(name.clone(), sort), Vec::new()))
        });
        if let Some(error) = undeclared {
            return Err(error);
        }
        let place = source.at(expr.span);
        let Kind::Form(form) = expr.kind else { return Err(place.error("expected a judgment")) };
        let (relation, args) = calculus.arguments(form, &expr);
        let args = args.iter().map(|arg| self.expanded(arg, source)?.ok_or_else(|| too_large(&place)));
        let fact = Statement::new(relation, args.collect::<Result<Vec<_>, _>>()?);
        if calculus[relation].is_declarative()
            || fact.args.len() != calculus[relation].params.len()
            || abstract_terms(calculus, &fact).is_empty()
        {
            return Err(
                place.error("an assumption is a judgment that runs, about at least one abstract term")
            );
        }
        Ok(fact)
    }

    fn abstract_sort(&self, name: Region) -> Result<SortId, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let mut allowed: Vec<SortId> = self.format.abstracts.iter().map(|(sort, _)| *sort).collect();
        if self.format.claim.is_none() {
            allowed = syntax.sort_ids().filter(|&sort| syntax.may_be_opaque(sort)).collect();
        }
        if let Some(sort) = syntax.metavariable(name.text())
            && (allowed.contains(&sort) || self.is_of_terms(sort))
        {
            return Ok(sort);
        }
        let stems: Vec<&str> =
            allowed.iter().flat_map(|&sort| &syntax[sort].stems).map(|stem| stem.as_str()).collect();
        let error = name.error("expected a metavariable of a sort whose terms may be abstract");
        Err(error.note(format!("those are: {}", stems.join(", "))))
    }

    fn define(&mut self, name: Region, sort: SortId, term: Term) -> Result<(), Diagnostic> {
        let text = name.text();
        if is_in_notation(self.calculus, sort, text) {
            return Err(name.error(format!("`{text}` is a keyword")));
        }
        let abbreviations = &mut Arc::make_mut(&mut self.definitions).abbreviations;
        if abbreviations.contains_key(&(Symbol::new(text), sort)) {
            return Err(name.error(format!("`{text}` is already defined")));
        }
        abbreviations.insert((Symbol::new(text), sort), term);
        Ok(())
    }

    fn parse(&mut self, text: Region, sort: SortId, start: Start) -> Result<Expr, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let grammar =
            self.grammars.entry(sort).or_insert_with(|| Grammar::for_sort(syntax, Dialect::Goals, sort));
        grammar.parse_with(syntax, text.source(), text.span, start, &self.definitions)
    }

    /// The term that `expr` denotes; `None` if its abbreviations make it too large.
    fn expanded(&self, expr: &Expr, source: &Arc<Source>) -> Result<Option<Term>, Diagnostic> {
        let mut is_oversized = false;
        expr.walk(&mut |part| {
            if let Kind::Abbreviation(ref name, sort) = part.kind {
                is_oversized |= self.oversized.contains(&(name.clone(), sort));
            }
        });
        if is_oversized {
            return Ok(None);
        }
        let term = term_of(&self.calculus.syntax, expr.clone(), source, &self.definitions)?;
        Ok((term.size() <= MAX_TERM_NODES).then_some(term))
    }
}
