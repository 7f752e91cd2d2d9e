//! Compiles patterns.

use super::compiler::{Compiler, Frame, position_in};
use crate::calculus::{Meta, Pat, Slot};
use crate::generate::compiled::arena::DEEPEST;
use crate::generate::compiled::cell::{Cell, Kind};
use crate::generate::compiled::code::{Blank, Fresh, Pattern};
use crate::term::{FormId, Name, Shape, Term};

impl Compiler<'_> {
    pub(super) fn patterns(&mut self, frame: &mut Frame, pats: &[Pat]) -> Option<Box<[Pattern]>> {
        pats.iter().map(|pat| self.pattern(frame, pat, 0)).collect()
    }

    fn pattern(&mut self, frame: &mut Frame, pat: &Pat, depth: u32) -> Option<Pattern> {
        (depth < DEEPEST).then_some(())?;
        let (kind, parts): (Kind, &[Pat]) = match pat {
            Pat::Var(slot) => return Some(self.variable(frame, *slot)),
            Pat::Const(term) => return self.constant(term, depth),
            Pat::Node(form, kids) if kids.is_empty() => return Some(Pattern::Leaf(Cell::constant(*form))),
            Pat::Node(form, kids) => (self.kind_of(*form)?, kids),
            Pat::Cons(parts) => (Kind::List, &parts[..]),
            Pat::Bind(slot, body) => {
                let name = self.variable(frame, *slot);
                return node(Kind::Binder, [name, self.pattern(frame, body, depth + 1)?].into());
            }
        };
        node(kind, parts.iter().map(|part| self.pattern(frame, part, depth + 1)).collect::<Option<_>>()?)
    }

    fn constant(&mut self, term: &Term, depth: u32) -> Option<Pattern> {
        let kind = match (term, term.shape()) {
            (Term::Constant(form), _) => return Some(Pattern::Leaf(Cell::constant(*form))),
            (Term::Int(value), _) => return Cell::int(*value).map(Pattern::Leaf),
            (Term::Empty, _) => return Some(Pattern::Leaf(Cell::EMPTY)),
            (Term::Name(name), _) => return Some(Pattern::Leaf(self.written(name.clone()))),
            (_, Some(Shape::Form(form))) if depth < DEEPEST => self.kind_of(form)?,
            (_, Some(Shape::List)) if depth < DEEPEST => Kind::List,
            _ => return None,
        };
        node(kind, term.kids().iter().map(|kid| self.constant(kid, depth + 1)).collect::<Option<_>>()?)
    }

    fn kind_of(&self, id: FormId) -> Option<Kind> {
        let form = &self.calculus.syntax[id];
        (form.laws.is_none() && !form.has_groups()).then_some(Kind::Form(id))
    }

    pub(super) fn variable(&mut self, frame: &mut Frame, slot: Slot) -> Pattern {
        if std::mem::replace(&mut frame.is_met[slot as usize], true) {
            return Pattern::Again(slot.into());
        }
        let meta = &frame.metas[slot as usize];
        if meta.is_binder {
            return Pattern::First(slot.into(), self.fresh(meta, true));
        }
        let sort = self.calculus.syntax.base(meta.sort);
        position_in(&mut self.sorts, sort);
        Pattern::First(slot.into(), Blank::Unknown(sort))
    }

    /// A new kind of name, like `meta`.
    pub(super) fn fresh(&mut self, meta: &Meta, binds: bool) -> Blank {
        let syntax = &self.calculus.syntax;
        let hint = syntax.hint_for(meta.name.as_ref().unwrap_or(&syntax[meta.sort].stems[0]));
        self.program.fresh.push(Fresh { sort: meta.sort, hint, binds });
        Blank::Name(self.program.fresh.len() as u32 - 1)
    }

    pub(super) fn written(&mut self, name: Name) -> Cell {
        Cell::name(position_in(&mut self.program.written, name))
    }
}

fn node(kind: Kind, parts: Box<[Pattern]>) -> Option<Pattern> {
    let header = Cell::header(kind, parts.len().try_into().ok()?);
    let repeats =
        parts.iter().any(|part| matches!(part, Pattern::Again(_) | Pattern::Node { repeats: true, .. }));
    Some(Pattern::Node { header, parts, repeats })
}
