//! Edits of an instance that know only its syntax: the smaller ones that shrinking tries, and near
//! misses. Whoever asks must check that the premises still hold.

use crate::calculus::{Form, Names, SortChecker, SortKind, Syntax};
use crate::load::Calculus;
use crate::search::has_no_stray_hole;
use crate::term::{Name, Node, Shape, SortId, Symbol, Term, with_stack};
use smallvec::{SmallVec, smallvec};

/// How many of the subterms of a term are tried in its place.
const MAX_HOISTED: usize = 24;
/// How many terms from elsewhere in the instance are tried in one place.
const MAX_BORROWED: usize = 6;

/// A place in one of the values.
struct Site {
    value: usize,
    path: SmallVec<[u8; 24]>,
    sort: SortId,
    /// The names of the binders around it.
    scope: SmallVec<[Name; 4]>,
}

/// What to put in a place, in a form that makes sense for the same place in a similar term.
#[derive(Clone)]
enum Edit {
    Put(Term),
    /// The subterm at this path, with what becomes of the variables that would lose their binders.
    Hoist(Vec<u8>, Option<Filler>),
}

/// What takes the place of a variable.
#[derive(Clone)]
enum Filler {
    Term(Term),
    /// The subterm at this path.
    Part(Vec<u8>),
}

/// An instance, opened for editing. Binders have names, numbered by depth so that similar terms have
/// the same ones, and maps are chains of entries.
pub struct Editor<'s> {
    calculus: &'s Calculus,
    syntax: &'s Syntax,
    values: Vec<(Term, SortId)>,
    /// Names numbered above this are those of binders.
    newest: u32,
    sites: Vec<Site>,
}

fn descend<'t>(term: &'t Term, path: &[u8]) -> Option<&'t Term> {
    path.iter().try_fold(term, |term, &index| term.kids().get(index as usize))
}

impl<'s> Editor<'s> {
    /// An editor of `values`, each with its sort. Fresh names up to `newest` are in use.
    pub fn new(calculus: &'s Calculus, values: &[(Term, SortId)], newest: u32) -> Editor<'s> {
        let syntax = &calculus.syntax;
        let mut editor = Editor { calculus, syntax, values: Vec::new(), newest, sites: Vec::new() };
        for (value, (term, declared)) in values.iter().enumerate() {
            let sort = syntax.base(*declared);
            let opened =
                editor.open(term, &mut Site { value, path: SmallVec::new(), sort, scope: SmallVec::new() });
            editor.values.push((opened, *declared));
        }
        // Edits near the root remove the most.
        editor.sites.sort_by_cached_key(|site| site.path.len());
        editor
    }

    /// How many places there are to edit.
    pub fn sites(&self) -> usize {
        self.sites.len()
    }

    fn open(&mut self, term: &Term, at: &mut Site) -> Term {
        self.sites.push(Site { path: at.path[..].into(), scope: at.scope[..].into(), ..*at });
        let (Some(collection), Some(entry)) = (self.syntax.collection(at.sort), term.entries().next()) else {
            return with_stack(|| self.open_fields(term, at));
        };
        let (shape, rest) = if collection.keyed {
            (Shape::PendingMap, term.remove(entry.key()))
        } else {
            (Shape::List, term.kids()[1].clone())
        };
        at.path.push(0);
        let entry = self.open_fields(entry, at);
        at.path.pop();
        at.path.push(1);
        let rest = with_stack(|| self.open(&rest, at));
        at.path.pop();
        Node::pair(shape, entry, rest)
    }

    fn open_fields(&mut self, term: &Term, at: &mut Site) -> Term {
        let Some(id) = term.form() else { return term.clone() };
        let (form, sort, depths) = (&self.syntax[id], at.sort, (at.path.len(), at.scope.len()));
        let kids = form.subterm_fields().zip(term.kids()).enumerate().map(|(index, ((_, field), kid))| {
            let mut body = kid.clone();
            at.path.push(index as u8);
            // The binders around the body, outermost first. Those of a group end in `None`.
            let mut around = Vec::new();
            for binder in field.binders.iter().map(|&binder| &form.fields[binder]) {
                let hints: Vec<Symbol> = match body.as_group().filter(|_| binder.names.is_some()) {
                    Some((hints, _)) => hints.into_iter().cloned().collect(),
                    None => vec![self.syntax.hint_for(&binder.name)],
                };
                let (sort, first) = (self.syntax.bound_sort(binder), at.scope.len());
                for hint in hints {
                    let name = Name::new(sort, hint, self.newest + 1 + at.scope.len() as u32);
                    around.push(Some(name.clone()));
                    at.scope.push(name);
                    at.path.push(1);
                }
                if binder.names.is_none() {
                    body = body.open(&at.scope[first]);
                    continue;
                }
                body = body.open_group(&at.scope[first..]).unwrap_or_default();
                around.push(None);
                at.path.push(0);
            }
            at.sort = self.syntax.base(field.sort);
            // An edit within a pattern would change which names are bound.
            if !matches!(field.names, Some(Names::OfPattern(_))) {
                body = self.open(&body, at);
            }
            at.path.truncate(depths.0);
            at.scope.truncate(depths.1);
            around.into_iter().rfold(body, |body, name| match name {
                Some(name) => Node::pair(Shape::PendingBind, Term::Name(name), body),
                None => Node::pair(Shape::List, body, Term::Empty),
            })
        });
        let opened = Term::apply(id, kids.collect());
        at.sort = sort;
        opened
    }

    /// The values in their usual form, unless a variable has lost its binder or a hole has strayed.
    fn close(&self, values: &[Term]) -> Option<Vec<Term>> {
        fn close(term: &Term) -> Term {
            let Some(shape) = term.shape().filter(|_| !term.is_ground()) else { return term.clone() };
            let kids: crate::term::Kids = with_stack(|| term.kids().iter().map(close).collect());
            match (shape, &kids[..]) {
                (Shape::PendingBind, [Term::Name(name), body]) => Term::bind(name, body),
                (Shape::PendingMap, [entry, rest]) => rest.insert(entry),
                _ => Node::build(shape, kids),
            }
        }
        // An edit may give a sequence more or fewer entries than it has binders.
        let binds_all = |value: &Term, sort| {
            !self.syntax.forms.iter().any(Form::has_groups)
                || SortChecker::new(self.syntax).has_base_sort(value, sort)
        };
        let closed = values.iter().zip(&self.values).map(|(value, &(_, sort))| {
            let value =
                if self.syntax.has_laws() { self.syntax.normalised(&close(value)) } else { close(value) };
            (value.newest_name() <= self.newest
                && has_no_stray_hole(self.calculus, &value, sort)
                && binds_all(&value, sort))
            .then_some(value)
        });
        closed.collect()
    }

    fn at(&self, site: &Site) -> &Term {
        self.values[site.value].0.at(&site.path)
    }

    /// The smallest terms that may stand at `site`.
    fn atoms(&self, sort: SortId, scope: &[Name]) -> Vec<Term> {
        let syntax = self.syntax;
        let mut atoms = match syntax[sort].kind {
            SortKind::Collection(_) | SortKind::Text => vec![Term::Empty],
            SortKind::Int => vec![Term::Int(0), Term::Int(1)],
            _ => scope.iter().filter(|name| name.sort == sort).cloned().map(Term::Name).collect(),
        };
        for &form in syntax[sort].forms.iter().filter(|_| syntax[sort].kind == SortKind::Tree) {
            match &syntax[form].fields[..] {
                [] => atoms.push(Term::Constant(form)),
                [field] if syntax[form].is_injection() => {
                    let inner = self.atoms(syntax.base(field.sort), scope);
                    atoms.extend(inner.into_iter().map(|atom| Term::apply(form, smallvec![atom])));
                }
                _ => {}
            }
        }
        atoms.sort_by_key(Term::size);
        atoms
    }

    fn edits(&self, site: &Site) -> Vec<Edit> {
        let (term, atoms) = (self.at(site), self.atoms(site.sort, &site.scope));
        let alike = || self.sites.iter().filter(|other| other.sort == site.sort);
        let inside: Vec<&Site> = alike()
            .filter(|other| other.value == site.value && other.path.len() > site.path.len())
            .filter(|other| other.path.starts_with(&site.path))
            .take(MAX_HOISTED)
            .collect();
        let relative = |inner: &Site| inner.path[site.path.len()..].to_vec();
        let mut edits: Vec<Edit> = atoms.iter().cloned().map(Edit::Put).collect();
        edits.extend(inside.iter().map(|inner| Edit::Hoist(relative(inner), None)));
        let mut borrowed: Vec<&Term> = alike().map(|other| self.at(other)).collect();
        borrowed.retain(|other| other.size() <= term.size() && *other != term && !atoms.contains(other));
        borrowed.sort_by(|a, b| a.size().cmp(&b.size()).then_with(|| a.cmp(b)));
        borrowed.dedup();
        edits.extend(borrowed.into_iter().take(MAX_BORROWED).cloned().map(Edit::Put));
        edits.extend(self.with_fewer_names(term).into_iter().map(Edit::Put));
        if let Term::Int(value) = term {
            edits.push(Edit::Put(Term::Int(value / 2)));
        }
        // Taking a body out of its binder and giving it an argument is a step of evaluation by hand.
        let escapes =
            |inner: &&&Site| inner.scope[site.scope.len()..].iter().any(|name| self.at(inner).mentions(name));
        for body in inside.iter().filter(escapes).take(MAX_BORROWED) {
            let outside = inside.iter().filter(|other| other.scope.len() == site.scope.len());
            let arguments = outside
                .filter(|other| !body.path.starts_with(&other.path))
                .map(|other| Filler::Part(relative(other)));
            let fillers = arguments.take(2).chain(atoms.iter().take(2).cloned().map(Filler::Term));
            edits.extend(fillers.map(|filler| Edit::Hoist(relative(body), Some(filler))));
        }
        edits
    }

    /// `term` without one entry of a sequence whose names it binds, and without the binders of that entry.
    fn with_fewer_names(&self, term: &Term) -> Vec<Term> {
        let Some(form) = term.form().map(|form| &self.syntax[form]).filter(|form| form.has_groups()) else {
            return Vec::new();
        };
        // What is under binders and in lists is the second part of each, but for the body of a group.
        let without = |chain: &Term, at: usize| {
            let path = vec![1; at];
            let rest = descend(chain, &path)?.kids().get(1)?;
            Some(chain.replace_at(&path, rest.clone()))
        };
        let mut fewer = Vec::new();
        for holder in
            (0..form.fields.len()).filter(|&at| matches!(form.fields[at].names, Some(Names::OfEntries(_))))
        {
            for at in 0..MAX_HOISTED {
                let kids = form.subterm_fields().zip(term.kids()).map(|((index, field), kid)| {
                    let mut kid = kid.clone();
                    if let Some(outer) = field.binders.iter().position(|&binder| binder == holder) {
                        kid = without(&kid, outer + at)?;
                    }
                    if index != holder {
                        return Some(kid);
                    }
                    let binders = std::iter::successors(Some(&kid), |it| it.kids().get(1));
                    let mut path =
                        vec![1; binders.take_while(|it| it.shape() == Some(Shape::PendingBind)).count()];
                    path.extend(field.binders.first().map(|_| 0));
                    Some(kid.replace_at(&path, without(descend(&kid, &path)?, at)?))
                });
                let Some(kids) = kids.collect() else { break };
                fewer.extend(term.form().map(|id| Term::apply(id, kids)));
            }
        }
        fewer
    }

    fn edited(&self, term: &Term, site: &Site, edit: &Edit) -> Option<Term> {
        let (path, filler) = match edit {
            Edit::Put(new) => return Some(new.clone()),
            Edit::Hoist(path, None) => return descend(term, path).cloned(),
            Edit::Hoist(path, Some(Filler::Term(filler))) => (path, filler),
            Edit::Hoist(path, Some(Filler::Part(filler))) => (path, descend(term, filler)?),
        };
        let passed = (0..path.len()).filter_map(|length| descend(term, &path[..length]));
        let lost: Vec<&Term> =
            passed.filter(|part| part.shape() == Some(Shape::PendingBind)).map(Term::key).collect();
        let forms = &self.syntax[site.sort].forms;
        Some(descend(term, path)?.rewrite(0, &mut |part, _| {
            let is_variable =
                part.form().is_some_and(|form| forms.contains(&form) && self.syntax[form].is_injection());
            (is_variable && lost.contains(&part.key())).then(|| filler.clone())
        }))
    }

    /// Whether `path` goes through the same productions in both terms, and so leads to the same sort.
    fn runs_alike(mut first: &Term, mut second: &Term, path: &[u8]) -> bool {
        for &index in path {
            if first.shape() != second.shape() {
                return false;
            }
            first = &first.kids()[index as usize];
            second = &second.kids()[index as usize];
        }
        true
    }

    /// The instance after `edit`: in the same place of all similar values, wherever the same term
    /// stands, and in this place alone.
    fn variants(&self, site: &Site, edit: &Edit) -> Vec<Vec<Term>> {
        let (old, (whole, sort)) = (self.at(site), &self.values[site.value]);
        let Some(new) = self.edited(old, site, edit).filter(|new| new != old) else { return Vec::new() };
        let mut alone: Vec<Term> = self.values.iter().map(|(value, _)| value.clone()).collect();
        alone[site.value] = whole.replace_at(&site.path, new.clone());
        let (mut abreast, mut everywhere) = (alone.clone(), alone.clone());
        for value in (0..self.values.len()).filter(|&value| value != site.value) {
            let (other, other_sort) = &self.values[value];
            let is_alike = self.syntax.base(*other_sort) == self.syntax.base(*sort)
                && Self::runs_alike(whole, other, &site.path);
            if !is_alike {
                continue;
            }
            let part = other.at(&site.path);
            let is_fit = match edit {
                Edit::Put(_) => true,
                Edit::Hoist(path, Some(Filler::Part(filler))) => {
                    Self::runs_alike(old, part, filler) && Self::runs_alike(old, part, path)
                }
                Edit::Hoist(path, _) => Self::runs_alike(old, part, path),
            };
            if is_fit && let Some(new) = self.edited(part, site, edit) {
                abreast[value] = other.replace_at(&site.path, new);
            }
        }
        let others = self.sites.iter().filter(|&other| !std::ptr::eq(other, site));
        for other in others.filter(|other| other.sort == site.sort && self.at(other) == old) {
            everywhere[other.value] = everywhere[other.value].replace_at(&other.path, new.clone());
        }
        let mut variants = vec![abreast, everywhere];
        if let Edit::Hoist(path, None) = edit {
            variants.push(self.hoisted_in_all_like(site, path));
        }
        variants.retain(|variant| *variant != alone);
        variants.dedup();
        variants.push(alone);
        variants
    }

    /// The instance with the part at `path` in place of each term that is built like the one at `site`. The copies of a
    /// type often differ in a detail, such as an effect or a qualifier.
    fn hoisted_in_all_like(&self, site: &Site, path: &[u8]) -> Vec<Term> {
        let mut values: Vec<Term> = self.values.iter().map(|(value, _)| value.clone()).collect();
        let is_like = |other: &&Site| {
            other.sort == site.sort && self.is_built_alike(self.at(site), self.at(other), site.sort)
        };
        // The deepest go first, so that the paths of the others stay as they are.
        for other in self
            .sites
            .iter()
            .rev()
            .filter(is_like)
            .filter(|other| Self::runs_alike(self.at(site), self.at(other), path))
        {
            if let Some(part) =
                descend(&values[other.value], &other.path).and_then(|term| descend(term, path)).cloned()
            {
                values[other.value] = values[other.value].replace_at(&other.path, part);
            }
        }
        values
    }

    /// Whether two terms have the same productions of `sort`, down to their parts of other sorts.
    fn is_built_alike(&self, first: &Term, second: &Term, sort: SortId) -> bool {
        let own = |term: &Term| term.form().filter(|form| self.syntax[sort].forms.contains(form));
        let mut kids = first.kids().iter().zip(second.kids());
        own(first) == own(second)
            && (own(first).is_none()
                || with_stack(|| kids.all(|(first, second)| self.is_built_alike(first, second, sort))))
    }

    /// The instance without any entry that has `name` as a field.
    fn without(&self, name: &Term) -> Vec<Term> {
        fn prune(term: &Term, name: &Term) -> Term {
            term.rewrite(0, &mut |part, _| {
                let (Some(Shape::List | Shape::PendingMap), [entry, rest]) = (part.shape(), part.kids())
                else {
                    return None;
                };
                let has = |term: &Term| term.kids().contains(name);
                (has(entry) || (entry.kids().len() == 1 && has(entry.key()))).then(|| prune(rest, name))
            })
        }
        self.values.iter().map(|(value, _)| prune(value, name)).collect()
    }

    /// Instances that differ at the place `index` and are mostly smaller, the boldest first.
    pub fn simplifications(&self, index: usize) -> impl Iterator<Item = Vec<Term>> {
        let site = &self.sites[index];
        let pruned = self.at(site).as_name().map(|name| self.without(&Term::Name(name.clone())));
        let edited = self.edits(site).into_iter().flat_map(move |edit| self.variants(site, &edit));
        pruned.into_iter().chain(edited).filter_map(|values| self.close(&values))
    }

    /// The instance with one part replaced by an atom, or by another part of the same sort.
    pub fn near_miss(&self, rng: &mut fastrand::Rng) -> Option<Vec<Term>> {
        let site = rng.choice(&self.sites)?;
        let new = if rng.bool() {
            rng.choice(self.atoms(site.sort, &site.scope))?
        } else {
            let alike: Vec<&Site> = self.sites.iter().filter(|other| other.sort == site.sort).collect();
            self.at(rng.choice(alike)?).clone()
        };
        self.close(&rng.choice(self.variants(site, &Edit::Put(new)))?)
    }
}
