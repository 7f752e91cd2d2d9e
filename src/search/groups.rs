//! Tasks about binders of many names. An unfinished group is a chain of unfinished binders, which is made as soon
//! as it is known how many names there are.

use super::state::Search;
use super::store::Unknowns;
use super::strategy::Strategy;
use super::task::{Origin, Settled, TaskKind};
use crate::calculus::{Builtin, Field, Names, names_in};
use crate::engine::Terms;
use crate::term::{Node, Shape, SortId, Term};
use smallvec::smallvec;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Settles `builtin`, whose result is the last of `terms`. Most wait until their operands are known.
    pub(super) fn settle_builtin(
        &mut self,
        builtin: &Builtin,
        terms: &[Term],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let (result, operands) = terms.split_last().expect("a function has a result");
        let value = match (builtin, operands) {
            (&Builtin::Bind(sort), [names, body]) => self.group(sort, names, body, result, origin, open)?,
            (&Builtin::Combine(joint), _) => {
                return self.settle_combine(joint, terms.try_into().ok()?, origin);
            }
            // The lists that a search makes for a multiset put themselves in order.
            (Builtin::Unordered, [list]) => Some(list.clone()),
            (&Builtin::NamesOf(sort), [pattern]) => {
                let pattern = self.with_all_names(sort, pattern, open)?;
                builtin.apply(&self.calculus.syntax, &[pattern])
            }
            (Builtin::Number(_), [pattern, names]) if self.store.as_unknown(result).is_none() => {
                let names = names_in(&self.store.ground(names)?)?;
                let named = self.store.resolve(result).with_names(&names);
                return Some(self.unify(pattern, &named, &origin));
            }
            (&Builtin::Number(sort), [pattern, _]) => {
                Some(self.with_all_names(sort, pattern, open)?.number_names(sort).0)
            }
            (&Builtin::Join(sort), [column]) => Some(self.joined(sort, column, origin, open)?),
            (Builtin::Distinct, [column]) if self.store.first_unknown(column).is_some() => {
                return self.settle_distinct(column, origin, open);
            }
            _ => {
                let operands: Terms =
                    operands.iter().map(|term| self.store.ground(term)).collect::<Option<_>>()?;
                builtin.apply(&self.calculus.syntax, &operands)
            }
        };
        Some(value.is_some_and(|value| self.unify(result, &value, &origin)))
    }

    /// The group that binds `names` in `body`, or the inner `None` if it cannot be `wanted`.
    fn group(
        &mut self,
        sort: SortId,
        names: &Term,
        body: &Term,
        wanted: &Term,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Option<Option<Term>> {
        if !self.take_names(sort, names, wanted, origin) {
            return Some(None);
        }
        let view = self.store.view(names);
        let names: Terms = view.entries.iter().map(|entry| self.store.walk(entry).key().clone()).collect();
        for name in &names {
            if let Some(unknown) = self.store.as_unknown(name) {
                let fresh = Term::Name(self.fresh(sort, None, true));
                self.bind(unknown, fresh);
            }
        }
        if let Some(tail) = view.tail {
            open.push(tail);
            return None;
        }
        let inner = Node::pair(Shape::List, body.clone(), Term::Empty);
        let bind = |inner, name: &Term| Node::pair(Shape::PendingBind, self.store.walk(name).clone(), inner);
        Some(Some(names.iter().rfold(inner, bind)))
    }

    /// Gives `names` an entry for each binder of `group`, if that is known. One that is unknown becomes the name of its binder.
    pub(super) fn take_names(
        &mut self,
        sort: SortId,
        names: &Term,
        group: &Term,
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let (mut theirs, mut rest) = (Vec::new(), self.store.walk(group));
        if let Term::Unknown(_) = rest {
            return true;
        }
        while let (Some(shape @ (Shape::Bind(_) | Shape::PendingBind)), [.., inner]) =
            (rest.shape(), rest.kids())
        {
            theirs.push((shape == Shape::PendingBind).then(|| rest.kids()[0].clone()));
            rest = self.store.walk(inner);
        }
        let ours: Terms = theirs.iter().map(|_| self.store.unknown(sort)).collect();
        let column = self.calculus.syntax.column_of(sort, ours.iter().cloned());
        self.unify(names, &column, &origin)
            && ours.iter().zip(theirs).all(|(ours, theirs)| match (self.store.as_unknown(ours), theirs) {
                (Some(unknown), Some(name)) => self.bind(unknown, name),
                _ => true,
            })
    }

    /// `pattern`, if no unknown part of it can hold a further name of `sort`. Each unknown name becomes a fresh one.
    fn with_all_names(&mut self, sort: SortId, pattern: &Term, open: &mut Unknowns) -> Option<Term> {
        let mut unknowns = Unknowns::new();
        self.store.resolve(pattern).rewrite(0, &mut |part, _| {
            if let Term::Unknown(unknown) = part {
                unknowns.push(*unknown);
            }
            part.is_ground().then(|| part.clone())
        });
        for unknown in unknowns {
            if self.store.sort(unknown) != sort {
                if self.calculus.syntax.sorts_within(self.store.sort(unknown)).contains(&sort) {
                    open.push(unknown);
                }
            } else if self.store.as_unknown(&Term::Unknown(unknown)).is_some() {
                let fresh = Term::Name(self.fresh(sort, None, true));
                self.bind(unknown, fresh);
            }
        }
        open.is_empty().then(|| self.store.resolve(pattern))
    }

    /// Leaves the tasks by which the groups of `term`, which is a production, bind as many names as it has.
    pub(super) fn scope_fields(&mut self, term: &Term, origin: Origin<'c, S::Label>) -> bool {
        let (syntax, term) = (&self.calculus.syntax, self.store.walk(term).clone());
        let Some(id) = term.form().filter(|_| !term.is_ground()) else { return true };
        let (form, single) = (&syntax[id], self.fresh_binders(id));
        let column = |field: &Field| field.names.map(|_| syntax.column(syntax.bound_sort(field)).0);
        let names: Vec<Option<Term>> =
            form.fields.iter().map(|field| Some(self.store.unknown(column(field)?))).collect();
        let mut holds = true;
        for ((index, field), kid) in form.subterm_fields().zip(term.kids()) {
            let is_opened = form.is_under_group(field) || matches!(field.names, Some(Names::OfPattern(_)));
            let body = if is_opened { self.field_of_sort(field.sort, origin) } else { kid.clone() };
            match (field.names, names[index].clone()) {
                (Some(Names::OfPattern(sort)), Some(names)) => {
                    self.add(
                        TaskKind::Builtin(Builtin::NamesOf(sort), smallvec![body.clone(), names.clone()]),
                        origin,
                    );
                    self.add(
                        TaskKind::Builtin(Builtin::Number(sort), smallvec![body, names, kid.clone()]),
                        origin,
                    );
                    continue;
                }
                (_, Some(names)) => {
                    self.add(TaskKind::SameLength([names, body.clone()]), origin);
                }
                _ => {}
            }
            if !is_opened {
                continue;
            }
            let mut closed = body;
            for &binder in field.binders.iter().rev() {
                closed = match (&single[binder], &names[binder]) {
                    (Some(name), _) => Node::pair(Shape::PendingBind, Term::Name(name.clone()), closed),
                    (_, names) => {
                        let (group, sort) = (
                            self.store.unknown(syntax.base(field.sort)),
                            syntax.bound_sort(&form.fields[binder]),
                        );
                        let terms = names.iter().cloned().chain([closed, group.clone()]).collect();
                        self.add(TaskKind::Builtin(Builtin::Bind(sort), terms), origin);
                        group
                    }
                };
            }
            holds &= self.unify(kid, &closed, &origin);
        }
        holds
    }
}
