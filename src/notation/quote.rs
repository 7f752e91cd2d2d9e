//! From a term to a tree that can be printed: chooses a distinct spelling for every name.

use super::lexer::is_word_char;
use super::print::show;
use crate::calculus::{Expr, Field, Form, Kind, Names, SortKind, Syntax};
use crate::term::{FormId, Name, Shape, SortId, Symbol, Term, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// Shared subterms can make a term exponentially larger than its memory; printing stops here.
const MAX_NODES: usize = 2_000_000;
/// A string counts against that limit by the room that it takes in print.
const CHARACTERS_PER_NODE: usize = 4;

/// `term`, which has sort `sort`, as text.
pub fn show_term(syntax: &Syntax, term: &Term, sort: SortId) -> String {
    Quoter::new(syntax, [term]).text(term, sort)
}

/// Quotes terms that are shown together, so that a name is spelled alike in all of them.
pub struct Quoter<'s> {
    syntax: &'s Syntax,
    keywords: OnceCell<FxHashSet<&'s Symbol>>,
    /// Spellings in use, by free names and by the binders in scope.
    taken: FxHashSet<(Symbol, SortId)>,
    free: FxHashMap<Name, Symbol>,
    bound: Vec<(Symbol, SortId)>,
    /// For each hint, how many binders in scope were spelled from it.
    uses: FxHashMap<Symbol, usize>,
    /// Within a pattern, the names at its positions.
    numbered: Vec<(Symbol, SortId)>,
    limit: usize,
    nodes_left: usize,
}

impl<'s> Quoter<'s> {
    /// A quoter for `terms` and their parts.
    pub fn new<'t>(syntax: &'s Syntax, terms: impl IntoIterator<Item = &'t Term>) -> Quoter<'s> {
        let mut quoter = Quoter {
            syntax,
            keywords: OnceCell::new(),
            taken: FxHashSet::default(),
            free: FxHashMap::default(),
            bound: Vec::new(),
            uses: FxHashMap::default(),
            numbered: Vec::new(),
            limit: MAX_NODES,
            nodes_left: 0,
        };
        let mut names = std::collections::BTreeSet::new();
        for term in terms.into_iter().filter(|term| term.size() <= MAX_NODES) {
            term.each_name(&mut |name| {
                names.insert(name);
            });
        }
        // Written names sort first, so they keep their spelling.
        for name in names {
            quoter.free_name(name);
        }
        quoter
    }

    /// Leaves out whatever comes after the first `nodes` nodes of each term.
    pub fn abridged(mut self, nodes: usize) -> Quoter<'s> {
        self.limit = nodes;
        self
    }

    /// From here on, binders avoid only the names that are free in `terms`, and so keep their
    /// spelling where they can. These must be among the terms that the quoter was made for.
    pub fn focus_on<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        let terms: Vec<&Term> = terms.into_iter().collect();
        if terms.iter().any(|term| term.size() > MAX_NODES) {
            self.taken.extend(self.free.iter().map(|(name, spelling)| (spelling.clone(), name.sort)));
            return;
        }
        let mut taken = FxHashSet::default();
        for term in terms {
            term.each_name(&mut |name| {
                taken.insert((self.free_name(name), name.sort));
            });
        }
        self.taken = taken;
        self.uses.clear();
    }

    /// `term`, which has sort `sort`, as a tree.
    pub fn quote(&mut self, term: &Term, sort: SortId) -> Expr {
        self.nodes_left = self.limit;
        self.term(term, sort)
    }

    /// `term` as text.
    pub fn text(&mut self, term: &Term, sort: SortId) -> String {
        show(self.syntax, &self.quote(term, sort))
    }

    /// The notation `form` around `args`, as a tree.
    pub fn apply(&mut self, form: FormId, args: &[Term]) -> Expr {
        let fields = &self.syntax[form].fields;
        Expr::new(
            Kind::Form(form),
            fields.iter().zip(args).map(|(field, arg)| self.quote(arg, field.sort)).collect(),
        )
    }

    fn spell(&mut self, hint: &Symbol, sort: SortId, first_suffix: usize) -> Symbol {
        let stem: String = hint.as_str().chars().map(|c| if is_word_char(c) { c } else { '_' }).collect();
        let keywords = self.keywords.get_or_init(|| self.syntax.forms.iter().flat_map(Form::words).collect());
        let mut suffix = first_suffix;
        loop {
            let spelling =
                if suffix == 0 { Symbol::new(&stem) } else { Symbol::new(&format!("{stem}{suffix}")) };
            if !keywords.contains(&spelling) && self.taken.insert((spelling.clone(), sort)) {
                return spelling;
            }
            suffix += 1;
        }
    }

    fn free_name(&mut self, name: &Name) -> Symbol {
        if let Some(spelling) = self.free.get(name) {
            return spelling.clone();
        }
        let keeps_spelling = name.id == 0
            && name.text.as_str().chars().all(is_word_char)
            && self.taken.insert((name.text.clone(), name.sort));
        let spelling =
            if keeps_spelling { name.text.clone() } else { self.spell_in_scope(&name.text, name.sort) };
        self.free.insert(name.clone(), spelling.clone());
        spelling
    }

    fn spell_in_scope(&mut self, hint: &Symbol, sort: SortId) -> Symbol {
        let uses = self.uses.entry(hint.clone()).or_default();
        *uses += 1;
        let first_suffix = *uses - 1;
        self.spell(hint, sort, first_suffix)
    }

    fn term(&mut self, term: &Term, sort: SortId) -> Expr {
        let leaf = |kind| Expr::new(kind, Vec::new());
        match term {
            Term::Name(name) => leaf(Kind::Name(self.free_name(name), name.sort)),
            Term::Bound(index) => match self.bound.iter().rev().nth(*index as usize) {
                Some((spelling, sort)) => leaf(Kind::Name(spelling.clone(), *sort)),
                None => leaf(Kind::Elided),
            },
            Term::Int(value) => leaf(Kind::Int(*value)),
            Term::Hole => leaf(Kind::Hole),
            Term::Unknown(_) => leaf(Kind::Wild(sort)),
            Term::Constant(form) if self.syntax[*form].fields.is_empty() => leaf(Kind::Form(*form)),
            Term::Node(_) if term.as_position().is_some() => {
                match term.as_position().and_then(|at| self.numbered.get(at)) {
                    Some((spelling, sort)) => leaf(Kind::Name(spelling.clone(), *sort)),
                    None => leaf(Kind::Elided),
                }
            }
            Term::Node(_) if self.nodes_left == 0 && term.size() > 1 => leaf(Kind::Elided),
            _ if self.syntax[self.syntax.base(sort)].kind == SortKind::Text => {
                let mut chars = term.chars();
                let mut text: String = chars.by_ref().take(self.limit).collect();
                self.nodes_left = self.nodes_left.saturating_sub(text.len() / CHARACTERS_PER_NODE);
                if chars.next().is_some() {
                    text.push('…');
                }
                leaf(Kind::Text(Symbol::new(&text)))
            }
            _ => {
                self.nodes_left = self.nodes_left.saturating_sub(1);
                with_stack(|| match term.form() {
                    Some(form) => self.form(form, term.kids()),
                    None => self.open_term(term, sort).unwrap_or_else(|| self.items(term, sort)),
                })
            }
        }
    }

    /// `M[V]`, if `term` is such an opaque one.
    fn open_term(&mut self, term: &Term, sort: SortId) -> Option<Expr> {
        let (name, args) = self.syntax.as_open(term)?;
        let name = Expr::new(Kind::Name(self.free_name(name), name.sort), Vec::new());
        let args: Vec<Expr> =
            args.into_iter().map(|arg| self.term(arg, self.syntax.argument_sort(sort))).collect();
        Some(if args.is_empty() {
            name
        } else {
            Expr::new(Kind::Plug, vec![name, Expr::new(Kind::Listed, args)])
        })
    }

    fn items(&mut self, term: &Term, sort: SortId) -> Expr {
        let mut entries = Vec::new();
        for entry in term.entries() {
            if self.nodes_left == 0 {
                entries.push(Expr::new(Kind::Elided, Vec::new()));
                break;
            }
            entries.push(self.term(entry, sort));
        }
        Expr::new(Kind::Items(self.syntax.base(sort)), entries)
    }

    fn form(&mut self, id: FormId, kids: &[Term]) -> Expr {
        let form = &self.syntax[id];
        if kids.len() == form.fields.len()
            && form.fields.iter().all(|it| it.binders.is_empty() && it.names.is_none())
        {
            let parts = form.fields.iter().zip(kids).map(|(field, kid)| self.term(kid, field.sort)).collect();
            return Expr::new(Kind::Form(self.syntax.declared(id)), parts);
        }
        let mut parts: Vec<Expr> = form.fields.iter().map(|_| Expr::new(Kind::Elided, Vec::new())).collect();
        let (mut hints, mut names) = (Vec::new(), vec![None::<Vec<(Symbol, SortId)>>; form.fields.len()]);
        // Fields outside every scope come first, so that they may reuse the binders' spellings. Patterns need those.
        let turn = |field: &Field| match field.names {
            Some(Names::OfPattern(_)) => 2,
            _ => u8::from(!field.binders.is_empty()),
        };
        for current in 0..3 {
            for ((index, field), kid) in
                form.subterm_fields().zip(kids).filter(|((_, field), _)| turn(field) == current)
            {
                let (mut body, outer) = (kid, self.bound.len());
                for &binder in &field.binders {
                    let (own, inner) = match (form.fields[binder].names, body.shape()) {
                        (Some(_), _) => body.as_group().unwrap_or((Vec::new(), body)),
                        (None, Some(Shape::Bind(hint))) => (vec![hint], &body.kids()[0]),
                        _ => break,
                    };
                    let sort = self.syntax.bound_sort(&form.fields[binder]);
                    let spelled = names[binder].get_or_insert_with(|| {
                        let spell = |hint| {
                            let spelling = self.spell_in_scope(hint, sort);
                            hints.push((hint, spelling.clone(), sort));
                            (spelling, sort)
                        };
                        own.into_iter().map(spell).collect()
                    });
                    self.bound.extend(spelled.iter().cloned());
                    body = inner;
                }
                if current == 2 {
                    self.numbered = names[index].take().unwrap_or_default();
                }
                parts[index] = self.term(body, field.sort);
                self.bound.truncate(outer);
            }
        }
        for ((field, part), names) in form.fields.iter().zip(&mut parts).zip(names) {
            let places: Vec<&mut Expr> = match field.names {
                Some(Names::OfEntries(inner)) => {
                    part.kids.iter_mut().filter_map(|entry| entry.kids.get_mut(inner)).collect()
                }
                _ if names.is_some() => vec![part],
                _ => continue,
            };
            for (place, (spelling, sort)) in places.into_iter().zip(names.into_iter().flatten()) {
                place.kind = Kind::Name(spelling, sort);
            }
        }
        for (hint, spelling, sort) in hints {
            self.taken.remove(&(spelling, sort));
            self.uses.entry(hint.clone()).and_modify(|uses| *uses -= 1);
        }
        Expr::new(Kind::Form(self.syntax.declared(id)), parts)
    }
}
