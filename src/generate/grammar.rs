//! What no rule decides, the grammar does: productions, collections and evaluation contexts.

use super::Generator;
use super::limits::MAX_NODES;
use super::options::{Choice, Options, leaf_weight};
use super::propagate::Settled;
use super::task::{Frame, Kind, LIFTING, Setting};
use crate::calculus::{Pat, RuleId, SortKind, SubgoalKind};
use crate::term::{FormId, Name, Node, Shape, SortId, Term};
use fastrand::Rng;
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// The most that a part of another sort gets of the size of a term.
const PART_SIZE: i32 = 2;
/// Few cases have more unfinished parts.
const USUAL_PARTS: usize = 256;

/// An unfinished term, and the size that the grammar may give it.
#[derive(Clone, Copy)]
struct Part<'t> {
    term: &'t Term,
    size: i32,
    /// The position of the part around it.
    parent: Option<u32>,
}

impl<'c> Generator<'c> {
    /// `form` around unknown fields.
    pub(super) fn blank(&mut self, id: FormId, setting: Setting<'c>) -> Term {
        let (calculus, form) = (self.calculus, &self.calculus.syntax[id]);
        let binders = form.fields.iter();
        let names: SmallVec<[_; 8]> = binders
            .map(|field| field.is_binder.then(|| Term::Name(self.fresh(field.sort, Some(&field.name), true))))
            .collect();
        let kids = form.subterm_fields().map(|(_, field)| {
            let body = self.store.unknown(calculus.syntax.base(field.sort));
            self.require_sort(&body, field.sort, Setting { size: setting.size.max(0) / 2, ..setting });
            let names = field.binders.iter().rev().filter_map(|&binder| names[binder].clone());
            names.fold(body, |body, name| Node::pair(Shape::PendingBind, name, body))
        });
        Term::apply(id, kids.collect())
    }

    /// Adds the test of `sort`, if it is a sub-sort.
    #[inline]
    pub(super) fn require_sort(&mut self, term: &Term, sort: SortId, setting: Setting<'c>) {
        if let Some(&test) = self.calculus.tests.get(&sort) {
            self.add(Kind::Call(test, smallvec![term.clone()]), setting);
        }
    }

    /// The size of a part that no rule decides.
    pub(super) fn part_size(&mut self) -> i32 {
        let most = self.bound(PART_SIZE);
        self.size_up_to(most)
    }

    /// Makes a task of each unknown part of `values`.
    pub(super) fn leave_to_grammar<'t>(
        &mut self,
        values: impl Iterator<Item = &'t Term>,
        setting: Setting<'c>,
    ) {
        let mut parts = Vec::with_capacity(USUAL_PARTS);
        for term in values.filter(|value| !value.is_ground()) {
            parts.push(Part { term, size: self.part_size(), parent: None });
        }
        let (mut rng, mut tasks, mut next) = (self.rng.clone(), Vec::new(), 0);
        while let Some(&part) = parts.get(next) {
            if next > MAX_NODES {
                self.steps_left = -1;
                return;
            }
            if self.store.as_unknown(part.term).is_some() {
                let parent = |part: &Part| part.parent.map(|parent| parts[parent as usize]);
                let around = std::iter::successors(parent(&part), parent);
                let scope: SmallVec<[Name; 8]> = around.filter_map(|part| self.bound_by(part.term)).collect();
                tasks.push((Kind::Any(part.term.clone(), scope.into_iter().rev().collect()), part.size));
            } else {
                let parent = Some(next as u32);
                self.share_out(&mut rng, part.term, part.size, |term, size| {
                    parts.push(Part { term, size, parent })
                });
            }
            next += 1;
        }
        (self.rng, self.steps_left) = (rng, self.steps_left - (next - tasks.len()) as i64);
        for (kind, size) in tasks {
            self.add(kind, Setting { size, ..setting });
        }
    }

    /// Passes the task on to the unfinished parts of a term.
    pub(super) fn settle_any(&mut self, term: &Term, scope: &Rc<[Name]>, setting: Setting<'c>) -> Settled {
        self.store.as_unknown(term).is_none().then(|| {
            let extended = |name| scope.iter().cloned().chain([name]).collect();
            let scope = self.bound_by(term).map_or_else(|| scope.clone(), extended);
            let (mut rng, mut parts) = (self.rng.clone(), Vec::new());
            self.share_out(&mut rng, term, setting.size, |term, size| parts.push((term.clone(), size)));
            self.rng = rng;
            for (term, size) in parts {
                self.add(Kind::Any(term, scope.clone()), Setting { size, ..setting });
            }
            true
        })
    }

    /// The name that `term` binds, if it is an unfinished binder.
    pub(super) fn bound_by(&self, term: &Term) -> Option<Name> {
        let kids = self.store.walk(term).kids_under(Shape::PendingBind.code())?;
        self.store.walk(&kids[0]).as_name().cloned()
    }

    /// Calls `visit` on the unfinished subterms of `term`, each with its share of the `whole` size.
    #[inline]
    fn share_out<'t>(
        &'t self,
        rng: &mut Rng,
        term: &'t Term,
        whole: i32,
        mut visit: impl FnMut(&'t Term, i32),
    ) {
        let term = self.store.walk(term);
        if term.is_ground() {
            return;
        }
        let recursive = term.form().map(|form| self.recursive_fields(form));
        let (mut left, mut sharers) = (whole, recursive.map_or(0, u64::count_ones));
        for (index, term) in term.kids().iter().enumerate().filter(|(_, kid)| !kid.is_ground()) {
            let size = match recursive.map(|fields| fields >> index & 1 == 1) {
                None => whole,
                Some(false) if self.is_wide && rng.f32() < LIFTING => rng.i32(0..=self.size),
                Some(false) => rng.i32(0..=whole.clamp(0, PART_SIZE)),
                Some(true) if left <= 0 => left,
                Some(true) => {
                    sharers -= 1;
                    let share = if sharers == 0 { left } else { rng.i32(0..=left) };
                    left -= share;
                    share
                }
            };
            visit(term, size);
        }
    }

    /// The subterms of `form` that can hold its own sort, one bit for each.
    #[inline]
    fn recursive_fields(&self, form: FormId) -> u64 {
        *self.recursive_fields[form.0 as usize].get_or_init(|| {
            let fields = self.calculus.syntax[form].subterm_fields().enumerate();
            fields
                .map(|(index, (_, field))| u64::from(self.is_recursive_field(form, field.sort)) << index)
                .sum()
        })
    }

    pub(super) fn is_recursive_field(&self, form: FormId, field: SortId) -> bool {
        use crate::calculus::Role::{Entry, Production};
        let syntax = &self.calculus.syntax;
        matches!(syntax[form].role, Production(own) | Entry(own)
            if self.within[syntax.base(field).0 as usize].contains(&syntax.base(own)))
    }

    pub(super) fn productions(&mut self, sort: SortId, scope: &[Name], size: i32, options: &mut Options) {
        let syntax = &self.calculus.syntax;
        match &syntax[sort].kind {
            SortKind::Name => self.name_options(sort, scope, options),
            SortKind::Int => self.integer_options(options),
            SortKind::Text => self.string_options(options),
            SortKind::Collection(_) => {
                options.value(Term::Empty, leaf_weight(size.min(PART_SIZE)));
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
        values: &[Term],
        setting: Setting<'c>,
    ) -> bool {
        let Some(unknown) = self.store.as_unknown(term) else { return false };
        let (sort, mut size) = (self.store.sort(unknown), setting.size - 1);
        let value = match (choice, self.calculus.syntax.collection(sort)) {
            (Choice::Be(index), _) => values[*index].clone(),
            (Choice::Form(form), _) => self.blank(*form, setting),
            (_, Some(collection)) => {
                size = size.min(size / 2);
                let (entry, rest) = (self.blank(collection.entry, setting), self.store.unknown(sort));
                if self.is_wide {
                    // Half the size for each further entry would keep collections short.
                    let longer = Setting { size: setting.size - 1, ..setting };
                    self.add(Kind::Any(rest.clone(), scope.clone()), longer);
                }
                self.extended(collection.keyed, entry, rest, setting)
            }
            _ => return false,
        };
        if !value.is_ground() {
            self.add(Kind::Any(value.clone(), scope.clone()), Setting { size, ..setting });
        }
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
            !matches!(goal.kind, SubgoalKind::Call(test, _) if calculus.tests.get(&layer.inner) == Some(&test))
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
