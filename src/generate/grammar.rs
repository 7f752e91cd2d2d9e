//! What no rule decides, the grammar does: productions, names, integers and evaluation contexts.

use super::Generator;
use super::options::{Choice, Options, leaf_weight};
use super::propagate::Settled;
use super::task::{Frame, Kind, Setting};
use crate::notation::SortKind;
use crate::spec::{Calculus, GoalKind, Pat, RuleId};
use crate::term::{FormId, Name, Node, Shape, SortId, Symbol, Term};
use smallvec::{SmallVec, smallvec};
use std::collections::VecDeque;
use std::rc::Rc;

/// A sort of names with fewer metavariables than this gets numbered ones too.
const POOL: usize = 4;
/// How much likelier a name in scope is than one from the pool.
const IN_SCOPE: f32 = 8.0;
/// The most that a part of another sort gets of the size of a term.
const PART_SIZE: i32 = 2;

/// The strings that are drawn and listed.
pub const STRINGS: [&str; 3] = ["", "a", "b"];

/// An unfinished term, the names in scope there, and the size that the grammar may give it.
struct Part {
    term: Term,
    scope: Rc<[Name]>,
    size: i32,
}

/// The names to draw from for `sort`.
pub fn pool(calculus: &Calculus, sort: SortId) -> Vec<Symbol> {
    let stems = &calculus.syntax[sort].stems;
    let numbered = (1..).map(|number| Symbol::new(&format!("{}{number}", stems[0])));
    let default = || stems.iter().copied().chain(numbered).take(POOL.max(stems.len())).collect();
    calculus.hints.pools.get(&sort).cloned().unwrap_or_else(default)
}

impl<'c> Generator<'c> {
    /// `form` around unknown fields.
    pub(super) fn blank(&mut self, id: FormId, setting: Setting<'c>) -> Term {
        let (calculus, form) = (self.calculus, &self.calculus.syntax[id]);
        let binders = form.fields.iter();
        let names: SmallVec<[_; 8]> = binders
            .map(|field| field.is_binder.then(|| Term::Name(self.fresh(field.sort, Some(field.name), true))))
            .collect();
        let kids = form.subterm_fields().map(|(_, field)| {
            let body = self.store.unknown(calculus.syntax.base(field.sort));
            if let Some(&test) = calculus.tests.get(&field.sort) {
                self.add(Kind::Call(test, smallvec![body.clone()]), setting);
            }
            let names = field.binders.iter().rev().filter_map(|&binder| names[binder].clone());
            names.fold(body, |body, name| Node::pair(Shape::PendingBind, name, body))
        });
        Term::apply(id, kids.collect())
    }

    /// Makes a task of each unknown part of `values`.
    pub(super) fn leave_to_grammar<'t>(
        &mut self,
        values: impl Iterator<Item = &'t Term>,
        setting: Setting<'c>,
    ) {
        let mut parts = VecDeque::with_capacity(16);
        for value in values.filter(|value| !value.is_ground()) {
            parts.push_back(Part {
                term: value.clone(),
                scope: Rc::new([]),
                size: self.size_up_to(PART_SIZE),
            });
        }
        while let Some(Part { term, scope, size }) = parts.pop_front() {
            if self.store.as_unknown(&term).is_some() {
                self.add(Kind::Any(term, scope), Setting { size, ..setting });
            } else {
                self.steps_left -= 1;
                self.share_out(&term, &scope, size, |_, part| parts.push_back(part));
            }
        }
    }

    /// Passes the task on to the unfinished parts of a term.
    pub(super) fn settle_any(&mut self, term: &Term, scope: &Rc<[Name]>, setting: Setting<'c>) -> Settled {
        self.store.as_unknown(term).is_none().then(|| {
            self.share_out(term, scope, setting.size, |this, Part { term, scope, size }| {
                this.add(Kind::Any(term, scope), Setting { size, ..setting });
            });
            true
        })
    }

    /// Calls `visit` on the unfinished subterms of `term`, which share the size `whole`.
    fn share_out(
        &mut self,
        term: &Term,
        scope: &Rc<[Name]>,
        whole: i32,
        mut visit: impl FnMut(&mut Self, Part),
    ) {
        if self.store.walk(term).is_ground() {
            return;
        }
        let (term, mut scope) = (&*self.store.detached(term), scope.clone());
        if let (Some(Shape::PendingBind), Some(name)) = (term.shape(), self.store.walk(term.key()).as_name())
        {
            scope = scope.iter().copied().chain([name]).collect();
        }
        let mut fields = SmallVec::<[bool; 16]>::new();
        if let Some(form) = term.form() {
            for (_, field) in self.calculus.syntax[form].subterm_fields() {
                fields.push(self.is_recursive_field(form, field.sort));
            }
        }
        let (mut left, mut sharers) = (whole, fields.iter().filter(|&&recurs| recurs).count());
        for (index, kid) in term.kids().iter().enumerate().filter(|(_, kid)| !kid.is_ground()) {
            let size = match fields.get(index) {
                None => whole,
                Some(false) => self.rng.i32(0..=whole.clamp(0, PART_SIZE)),
                Some(true) if left <= 0 => left,
                Some(true) => {
                    sharers -= 1;
                    let share = if sharers == 0 { left } else { self.rng.i32(0..=left) };
                    left -= share;
                    share
                }
            };
            visit(self, Part { term: kid.clone(), scope: scope.clone(), size });
        }
    }

    pub(super) fn is_recursive_field(&self, form: FormId, field: SortId) -> bool {
        use crate::notation::Role::{Entry, Production};
        let syntax = &self.calculus.syntax;
        matches!(syntax[form].role, Production(own) | Entry(own)
            if self.within[syntax.base(field).0 as usize].contains(&syntax.base(own)))
    }

    pub(super) fn productions(&mut self, sort: SortId, scope: &[Name], size: i32, options: &mut Options) {
        let syntax = &self.calculus.syntax;
        match &syntax[sort].kind {
            SortKind::Name => {
                let pooled = self.pools[sort.0 as usize].iter().map(|&text| (Name::new(sort, text, 0), 1.0));
                let bound = scope.iter().filter(|name| name.sort == sort).map(|&name| (name, IN_SCOPE));
                pooled
                    .chain(bound)
                    .for_each(|(name, weight)| options.leaf(Choice::Be(Term::Name(name)), weight));
            }
            SortKind::Int => {
                let reach = i64::from(self.size) + 2;
                for value in [0, 1, self.rng.i64(2..=reach), self.rng.i64(-reach..=reach)] {
                    options.leaf(Choice::Be(Term::Int(value)), 1.0);
                }
            }
            SortKind::Text => {
                STRINGS.iter().for_each(|text| options.leaf(Choice::Be(Term::string(text)), 1.0))
            }
            SortKind::Collection(_) => {
                options.leaf(Choice::Be(Term::Empty), leaf_weight(size.min(PART_SIZE)));
                options.branch(Choice::More, 1.0, 1, size);
            }
            _ => {
                for &form in &syntax[sort].forms {
                    // A collection may be empty, so it does not keep a production from being a leaf.
                    let fields = syntax[form].subterm_fields().map(|(_, field)| field.sort);
                    let recurs = |&field: &SortId| {
                        self.is_recursive_field(form, field) && syntax.collection(field).is_none()
                    };
                    match fields.filter(recurs).count() {
                        0 => options.leaf(Choice::Form(form), leaf_weight(size)),
                        count => options.branch(Choice::Form(form), 1.0, count, size),
                    }
                }
            }
        }
    }

    pub(super) fn produce(
        &mut self,
        term: &Term,
        scope: &Rc<[Name]>,
        choice: &Choice,
        setting: Setting<'c>,
    ) -> bool {
        let Some(unknown) = self.store.as_unknown(term) else { return false };
        let (sort, mut size) = (self.store.sort(unknown), setting.size - 1);
        let value = match (choice, self.calculus.syntax.collection(sort)) {
            (Choice::Be(value), _) => value.clone(),
            (Choice::Form(form), _) => self.blank(*form, setting),
            (_, Some(collection)) => {
                size = size.min(size / 2);
                let (entry, rest) = (self.blank(collection.entry, setting), self.store.unknown(sort));
                self.extended(collection.keyed, entry, rest, setting)
            }
            _ => return false,
        };
        self.add(Kind::Any(value.clone(), scope.clone()), Setting { size, ..setting });
        self.store.bind(unknown, value)
    }

    /// Takes the alternative `id` of the context `sort` as the outermost layer of a context.
    pub(super) fn layer(
        &mut self,
        sort: SortId,
        id: RuleId,
        terms: &[Term; 3],
        setting: Setting<'c>,
    ) -> bool {
        let (calculus, [context, filling, result]) = (self.calculus, terms);
        let rule = &calculus[id];
        let is_frame = |rule: &&RuleId| calculus[**rule].head[0] != Pat::Const(Term::Hole);
        let Some(index) = calculus[rule.relation].rules.iter().filter(is_frame).position(|&rule| rule == id)
        else {
            return self.unify(context, &Term::Hole, &setting) && self.unify(filling, result, &setting);
        };
        let (layer, mut frame) = (&calculus.context(sort).frames[index], Frame::new(&rule.metas));
        let outer = self.build(&rule.head[0], &mut frame);
        let (inner, filled) =
            (outer.at(&layer.path).clone(), self.store.unknown(calculus.syntax.base(layer.inner)));
        let tests = rule.goals.iter().filter(|goal| {
            !matches!(goal.kind, GoalKind::Call(test, _) if calculus.tests.get(&layer.inner) == Some(&test))
        });
        let holds = self.unify(result, &outer.replace_at(&layer.path, filled.clone()), &setting)
            && self.unify(context, &outer, &setting)
            && tests
                .into_iter()
                .all(|goal| self.spawn(std::slice::from_ref(goal), &mut frame, setting, false));
        let size = if self.store.as_unknown(&filled).is_some() { setting.size - 1 } else { setting.size };
        self.add(Kind::Plug(layer.inner, [inner, filling.clone(), filled]), Setting { size, ..setting });
        holds
    }
}
