//! Contexts whose hole is under a binder. Such a binder cannot be renamed, since plugging captures its name. So
//! on the way to the hole, a notation is replaced by its *open* twin, in which the names are ordinary fields.

use super::definition::Definition;
use super::expr::{Expr, Kind};
use super::syntax::{Field, Form, FormOrigin, Names, SortKind, Syntax};
use crate::term::{FormId, Kids, Name, SortId, Term, with_stack};

impl Syntax {
    /// Gives each notation that binds names its open twin.
    pub(crate) fn add_open_forms(&mut self) {
        for id in self.form_ids() {
            let form = &self[id];
            if form.fields.iter().any(|field| field.is_binder || field.names.is_some()) {
                let plain = |field: &Field| Field {
                    level: field.level,
                    ..Field::new(field.name.clone(), field.sort)
                };
                let fields = form.fields.iter().map(plain).collect();
                let open = Form { fields, origin: FormOrigin::Open(id), ..form.clone() };
                let open = self.forms.push(open);
                self.open_forms.insert(id, open);
            }
        }
    }

    /// Puts the open twins into `expr`, and tells whether it has a hole of its own.
    pub fn open_around_hole(&self, expr: &mut Expr) -> bool {
        let is_context = |sort: SortId| matches!(self[sort].kind, SortKind::Context { .. });
        let id = match expr.kind {
            Kind::Hole => return true,
            Kind::Meta(_, sort) => return is_context(sort),
            Kind::Plug => return self.open_around_hole(&mut expr.kids[1]),
            Kind::Form(id) => id,
            _ => {
                let mut has_hole = false;
                for kid in &mut expr.kids {
                    has_hole |= self.open_around_hole(kid);
                }
                return has_hole;
            }
        };
        let (mut has_hole, mut is_open) = (false, false);
        for (field, kid) in self[id].fields.iter().zip(&mut expr.kids) {
            if with_stack(|| self.open_around_hole(kid)) && !is_context(field.sort) {
                let has_open_entry =
                    field.names.is_some() && kid.kids.iter().any(|entry| self.is_open(entry));
                (has_hole, is_open) = (true, is_open || !field.binders.is_empty() || has_open_entry);
            }
        }
        if is_open {
            self.open_root(expr);
            let fields = self[id].fields.iter().zip(&mut expr.kids);
            for (_, sequence) in fields.filter(|(field, _)| matches!(field.names, Some(Names::OfEntries(_))))
            {
                for item in &mut sequence.kids {
                    self.open_root(item);
                }
            }
        }
        has_hole
    }

    /// The names of the binders on the way to the hole of `context`.
    pub fn captured_by(&self, context: &Term) -> Vec<Name> {
        let (mut names, mut waiting) = (Vec::new(), vec![context]);
        while let Some(part) = waiting.pop() {
            waiting.extend(part.kids().iter().filter(|kid| kid.has_hole()));
            let Some(FormOrigin::Open(declared)) = part.form().map(|form| self[form].origin) else {
                continue;
            };
            for (field, kid) in self[declared].fields.iter().zip(part.kids()) {
                match field.names {
                    Some(Names::OfPattern(sort)) => names.extend(kid.number_names(sort).1),
                    Some(Names::OfEntries(_)) => {
                        waiting.extend(kid.entries().filter(|entry| !entry.has_hole()))
                    }
                    None => names.extend(kid.as_name().filter(|_| field.is_binder).cloned()),
                }
            }
        }
        names
    }

    fn is_open(&self, expr: &Expr) -> bool {
        matches!(expr.kind, Kind::Form(form) if matches!(self[form].origin, FormOrigin::Open(_)))
    }

    fn open_root(&self, expr: &mut Expr) {
        match expr.kind {
            Kind::Form(form) => expr.kind = Kind::Form(*self.open_forms.get(&form).unwrap_or(&form)),
            Kind::Dots(_) => {
                for end in &mut expr.kids {
                    self.open_root(end);
                }
            }
            _ => {}
        }
    }

    /// The notation `id` around `fields`, which are those of its open twin.
    fn close(&self, id: FormId, fields: &[Term]) -> Term {
        let form = &self[id];
        let (mut bodies, mut bound) = (fields.to_vec(), Vec::new());
        for (field, body) in form.fields.iter().zip(&mut bodies) {
            let names: Vec<Name> = match field.names {
                None => body.as_name().cloned().into_iter().collect(),
                Some(Names::OfPattern(sort)) => {
                    let names;
                    (*body, names) = body.number_names(sort);
                    names
                }
                Some(Names::OfEntries(inner)) => {
                    let names = body
                        .entries()
                        .filter_map(|entry| entry.kids().get(inner)?.as_name().cloned())
                        .collect();
                    let closed =
                        body.entries().map(|entry| match entry.form().map(|form| self[form].origin) {
                            Some(FormOrigin::Open(declared)) => self.close(declared, entry.kids()),
                            _ => entry.clone(),
                        });
                    *body = Term::list_of(closed, Term::Empty);
                    names
                }
            };
            bound.push(names);
        }
        let bind = |body: Term, &binder: &usize| match (form.fields[binder].names, &bound[binder][..]) {
            (None, [name]) => Term::bind(name, &body),
            (_, names) => Term::bind_group(names, &body),
        };
        let kids = form
            .subterm_fields()
            .map(|(index, field)| field.binders.iter().rfold(bodies[index].clone(), bind));
        Term::apply(id, kids.collect())
    }
}

impl Definition {
    /// Fills the hole of `context`, whose binders capture the names of `filling`.
    #[inline]
    pub(crate) fn plug(&self, context: &Term, filling: &Term) -> Term {
        if self.syntax.open_forms.is_empty() {
            context.plug(filling, &self.stored_contexts)
        } else {
            self.plug_capturing(context, filling)
        }
    }

    fn plug_capturing(&self, context: &Term, filling: &Term) -> Term {
        context.rewrite(0, &mut |part, _| {
            if matches!(part, Term::Hole) || !part.has_hole() {
                return Some(if part.has_hole() { filling.clone() } else { part.clone() });
            }
            let id = part.form().filter(|_| part.laws().is_none())?;
            let kids = part.kids().iter().enumerate().map(|(index, kid)| {
                if self.stored_contexts.contains(&(id, index)) {
                    kid.clone()
                } else {
                    self.plug_capturing(kid, filling)
                }
            });
            let (kids, closed): (Kids, _) = (with_stack(|| kids.collect()), self.syntax.declared(id));
            let form = &self.syntax[closed];
            // The notation around such an entry still needs its names.
            let waits =
                (0..form.fields.len()).any(|at| form.fields[at].is_binder && form.is_bound_outside(at));
            Some(if closed == id || waits { Term::apply(id, kids) } else { self.syntax.close(closed, &kids) })
        })
    }
}
