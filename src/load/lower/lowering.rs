//! The state of a lowering, and the premises and terms that have no dots or binders.

use super::families::Families;
use super::sequences::Range;
use super::unused::drop_unused_columns;
use crate::calculus::{
    Builtin, Definition, Dots, Entries, Expr, ForAll, Joint, Kind, Meta, Pat, RelationId, RelationKind,
    Replacing, Role, Slot, SortKind, Subgoal, SubgoalKind, add_slots, mark_shared,
};
use crate::load::calculus::{Calculus, MAX_RULE_NODES};
use crate::load::layout::Region;
use crate::notation::Start;
use crate::source::{Diagnostic, Source, Span};
use crate::term::{FormId, Name, SortId, Symbol, Term};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The metavariables of one rule or block, with their calculus.
pub struct Scope<'a> {
    pub calculus: &'a Definition,
    pub metas: Vec<Meta>,
}

/// Lowers the parts of one rule or property, which share their metavariables.
pub struct Lowering<'a> {
    pub(super) calculus: &'a Calculus,
    /// The file of the clause being lowered.
    pub(super) source: Arc<Source>,
    pub metas: Vec<Meta>,
    /// The metavariables that later clauses can refer to.
    pub visible: BTreeSet<Slot>,
    pub(super) goals: Vec<Subgoal>,
    /// The metavariables whose sub-sort test is among the goals in scope.
    tested: Vec<Slot>,
    /// The premise being lowered; `None` within the inputs of the conclusion.
    pub(super) origin: Option<Arc<Expr>>,
    pub(super) families: Families,
    /// The dots and `for all i` around what is being lowered, outermost first.
    pub(super) ranges: Vec<Range>,
    /// The slots that no name leads to: those of columns, and of their entries within a range.
    pub(super) locals: BTreeSet<Slot>,
    /// The metavariables whose position in their family is among the goals in scope.
    pub(super) placed: Vec<Slot>,
    /// Whether the names of a sequence of binders are being lowered.
    pub(super) is_in_binder: bool,
    /// Whether the rule is the test of a sub-sort, which gives nothing back.
    pub(super) only_tests: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(calculus: &'a Calculus, source: &Arc<Source>) -> Lowering<'a> {
        Lowering {
            calculus,
            source: source.clone(),
            metas: Vec::new(),
            visible: BTreeSet::new(),
            goals: Vec::new(),
            tested: Vec::new(),
            origin: None,
            families: Families::default(),
            ranges: Vec::new(),
            locals: BTreeSet::new(),
            placed: Vec::new(),
            is_in_binder: false,
            only_tests: false,
        }
    }

    pub fn scope(&self) -> Scope<'a> {
        Scope { calculus: self.calculus, metas: self.metas.clone() }
    }

    /// The slot of a metavariable that the surrounding block supplies or reads.
    pub fn named(&mut self, name: &Symbol, sort: SortId) -> Slot {
        let slot = self.slot(Some(name.clone()), sort);
        self.visible.insert(slot);
        slot
    }

    /// Like [`Lowering::named`], for the metavariable written at `word`.
    pub fn metavariable(&mut self, word: Region) -> Result<Slot, Diagnostic> {
        let sort = self.calculus.syntax.metavariable(word.text()).filter(|_| word.words().count() == 1);
        Ok(self.named(
            &self.calculus.syntax.spelling_of(word.text()),
            sort.ok_or_else(|| word.error("expected one metavariable"))?,
        ))
    }

    /// The goals of the premises written in `text`.
    pub fn clause(&mut self, text: Region) -> Result<Vec<Subgoal>, Diagnostic> {
        if self.metas.len() > MAX_RULE_NODES {
            return Err(text.error("this block is too large"));
        }
        self.source = text.source().clone();
        self.premises(&self.calculus.parse_rule_text(text, Start::Premises)?)
    }

    /// The goals of premises that have been parsed.
    pub fn premises(&mut self, premises: &Expr) -> Result<Vec<Subgoal>, Diagnostic> {
        self.tested.clear();
        self.placed.clear();
        self.families.note(&self.calculus.syntax, &self.source, premises)?;
        self.premise(premises)?;
        let goals = self.finish(&[]);
        goals.iter().try_for_each(|goal| self.check_quantifiers(goal))?;
        Ok(goals)
    }

    /// The goal that `slot` is any term of its sort.
    pub fn any(&mut self, slot: Slot) -> Vec<Subgoal> {
        self.origin = None;
        self.push(SubgoalKind::Any(Pat::Var(slot)));
        self.test(slot);
        self.finish(&[])
    }

    /// The head and goals of a rule for `relation` that concludes `args`.
    pub fn rule(
        &mut self,
        relation: RelationId,
        args: &[Expr],
        premises: &[Expr],
    ) -> Result<(Vec<Pat>, Vec<Subgoal>), Diagnostic> {
        let params = &self.calculus[relation].params;
        self.families.is_grammar = self.calculus[relation].form.is_none();
        self.only_tests = matches!(self.calculus[relation].kind, RelationKind::Test(_));
        for text in args.iter().chain(premises) {
            self.families.note(&self.calculus.syntax, &self.source, text)?;
        }
        let mut head = vec![Pat::Const(Term::Empty); args.len()];
        for index in (0..args.len()).filter(|&index| !params[index].is_output) {
            head[index] = self.pattern(&args[index], self.calculus.syntax.base(params[index].sort))?;
        }
        for premise in premises {
            self.premise(premise)?;
        }
        for index in (0..args.len()).filter(|&index| params[index].is_output) {
            self.origin = Some(Arc::new(args[index].clone()));
            head[index] = self.pattern(&args[index], params[index].sort)?;
        }
        if self.calculus[relation].form.is_some() {
            self.note_captured_names();
        }
        // A sequence that asks for nothing else may still ask for open entries.
        let may_be_open = self.only_tests && !self.calculus.syntax.open_forms.is_empty();
        if !self.families.all.is_empty() && !may_be_open {
            drop_unused_columns(&head, &mut self.goals, self.metas.len());
        }
        let goals = self.finish(&head);
        goals.iter().try_for_each(|goal| self.check_quantifiers(goal))?;
        Ok((head, goals))
    }

    /// The term of `sort` that `expr` spells out, if it does.
    pub fn constant(mut self, expr: &Expr, sort: SortId) -> Result<Option<Term>, Diagnostic> {
        self.families.note(&self.calculus.syntax, &self.source, expr)?;
        Ok(match self.pattern(expr, sort)? {
            Pat::Const(term) => Some(term),
            _ => None,
        })
    }

    /// Adds the names that each context captures, so that those with which a split opened its binders do not escape.
    fn note_captured_names(&mut self) {
        let contexts = self.goals.iter().filter_map(|goal| match goal.kind {
            SubgoalKind::Plug(sort, [Pat::Var(context), ..]) => {
                self.calculus.context(sort).splitting.map(|_| context)
            }
            _ => None,
        });
        for context in BTreeSet::from_iter(contexts) {
            let Meta { name, sort, .. } = self.metas[context as usize].clone();
            let operands = vec![Pat::Var(context), Pat::Var(self.local(name, sort))];
            self.goals.push(Subgoal::unwritten(SubgoalKind::Apply(Builtin::Captured, operands)));
        }
    }

    fn finish(&mut self, head: &[Pat]) -> Vec<Subgoal> {
        for pat in head {
            add_slots(pat, &mut self.visible);
        }
        let mut goals = std::mem::take(&mut self.goals);
        mark_shared(&mut goals, &mut self.visible);
        goals
    }

    pub(super) fn slot(&mut self, name: Option<Symbol>, sort: SortId) -> Slot {
        let is_meant =
            |&slot: &usize| self.metas[slot].name == name && !self.locals.contains(&(slot as Slot));
        let existing = name.as_ref().and_then(|_| (0..self.metas.len()).find(is_meant));
        existing.unwrap_or_else(|| {
            self.metas.push(Meta { name, sort, is_binder: false });
            self.metas.len() - 1
        }) as Slot
    }

    /// A new slot, whose `name` is only for messages.
    pub(super) fn local(&mut self, name: Option<Symbol>, sort: SortId) -> Slot {
        self.metas.push(Meta { name, sort, is_binder: false });
        self.locals.insert(self.metas.len() as Slot - 1);
        self.metas.len() as Slot - 1
    }

    /// The result of `builtin` on `operands`, which has `sort`.
    pub(super) fn applied(&mut self, builtin: Builtin, operands: Vec<Pat>, sort: SortId) -> Pat {
        self.computed(sort, |result| SubgoalKind::Apply(builtin, [operands, vec![result]].concat()))
    }

    pub(super) fn push(&mut self, kind: SubgoalKind) {
        self.goals.push(Subgoal { kind, origin: self.origin.clone(), shared: Vec::new() });
    }

    /// Adds the goal that `make` builds around a new metavariable for its result.
    pub(super) fn computed(&mut self, sort: SortId, make: impl FnOnce(Pat) -> SubgoalKind) -> Pat {
        let result = Pat::Var(self.slot(None, self.calculus.syntax.base(sort)));
        self.push(make(result.clone()));
        result
    }

    fn test(&mut self, slot: Slot) {
        let meta = &self.metas[slot as usize];
        if let Some(&test) = self.calculus.tests.get(&meta.sort).filter(|_| !self.tested.contains(&slot)) {
            let span = self.origin.as_ref().map_or(Span::default(), |origin| origin.span);
            let written = meta
                .name
                .clone()
                .map(|name| Arc::new(Expr { kind: Kind::Meta(name, meta.sort), kids: Vec::new(), span }));
            let origin = written.filter(|_| self.origin.is_some());
            self.goals.push(Subgoal {
                kind: SubgoalKind::Call(test, vec![Pat::Var(slot)]),
                origin,
                shared: Vec::new(),
            });
            self.tested.push(slot);
        }
    }

    /// The goals that `lower` adds, kept apart from those so far.
    pub(super) fn block(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Vec<Subgoal>, Diagnostic> {
        let (outer, origin, tested) =
            (std::mem::take(&mut self.goals), self.origin.clone(), self.tested.len());
        let placed = self.placed.len();
        lower(self)?;
        self.placed.truncate(placed);
        self.origin = origin;
        self.tested.truncate(tested);
        Ok(std::mem::replace(&mut self.goals, outer))
    }

    fn pair(&mut self, expr: &Expr) -> Result<[Pat; 2], Diagnostic> {
        let sort = expr
            .kids
            .iter()
            .find_map(|kid| kid.sort(&self.calculus.syntax))
            .map_or(SortId(0), |sort| self.calculus.syntax.base(sort));
        Ok([self.pattern(&expr.kids[0], sort)?, self.pattern(&expr.kids[1], sort)?])
    }

    fn is_keyed(&self, entry: &Expr) -> bool {
        let syntax = &self.calculus.syntax;
        entry.sort(syntax).and_then(|sort| syntax.collection(sort)).is_some_and(|collection| collection.keyed)
    }

    pub(super) fn premise(&mut self, expr: &Expr) -> Result<(), Diagnostic> {
        if matches!(expr.kind, Kind::And | Kind::Premises) {
            return expr.kids.iter().try_for_each(|kid| self.premise(kid));
        }
        self.origin = Some(Arc::new(expr.clone()));
        let kind = match expr.kind {
            Kind::Form(form) => {
                let (relation, args) = self.calculus.arguments(form, expr);
                SubgoalKind::Call(relation, self.arguments(relation, &args)?)
            }
            Kind::Equal => return self.equation(expr),
            Kind::Dots(_) => return self.dotted_premises(expr),
            Kind::ForAllIndex => return self.for_all_index(expr),
            Kind::Distinct => self.distinct(&expr.kids[0].kids)?,
            Kind::Differ => SubgoalKind::Differ(self.pair(expr)?),
            Kind::Member => SubgoalKind::Member(self.is_keyed(&expr.kids[0]), self.pair(expr)?),
            Kind::HasKey(holds) => SubgoalKind::HasKey(holds, self.pair(expr)?),
            Kind::Free(holds) => SubgoalKind::Free(holds, self.pair(expr)?),
            Kind::Fresh => SubgoalKind::Fresh(self.untested(&expr.kids[0])?),
            Kind::Fail => self.failure(&expr.kids[0])?,
            Kind::Not => SubgoalKind::Not(self.block(|this| this.premise(&expr.kids[0]))?),
            Kind::Or => SubgoalKind::Either(
                expr.kids.iter().map(|kid| self.block(|this| this.premise(kid))).collect::<Result<_, _>>()?,
            ),
            Kind::ForAll { filter, paired } => {
                SubgoalKind::ForAll(Box::new(self.for_all(expr, filter, paired)?))
            }
            Kind::Quantified => SubgoalKind::Quantified(Box::new(self.quantifier(expr)?)),
            _ => return Err(self.source.at(expr.span).error("expected a premise")),
        };
        self.push(kind);
        Ok(())
    }

    /// `fail`, which needs the metavariables that its `message` shows.
    fn failure(&mut self, message: &Expr) -> Result<SubgoalKind, Diagnostic> {
        let (syntax, mut operands) = (&self.calculus.syntax, Vec::new());
        let Kind::Text(text) = &message.kind else { unreachable!("`fail` is followed by text") };
        for word in text.as_str().split('{').skip(1).filter_map(|after| Some(after.split_once('}')?.0)) {
            if let Some(sort) = syntax.metavariable(word) {
                let shown = Expr {
                    kind: Kind::Meta(syntax.spelling_of(word), sort),
                    kids: Vec::new(),
                    span: message.span,
                };
                operands.push(self.untested(&shown)?);
            }
        }
        operands.push(Pat::Const(Term::Empty));
        Ok(SubgoalKind::Apply(Builtin::Fail, operands))
    }

    /// `pattern = call` is one goal, so that the generator sees the expected result at the call.
    fn equation(&mut self, expr: &Expr) -> Result<(), Diagnostic> {
        for (call, result) in [(&expr.kids[1], &expr.kids[0]), (&expr.kids[0], &expr.kids[1])] {
            if let Some((relation, mut args)) = self.calculus.function_call(call) {
                args.push(result.clone());
                let args = self.arguments(relation, &args)?;
                self.push(SubgoalKind::Call(relation, args));
                return Ok(());
            }
        }
        let sides = self.pair(expr)?;
        self.push(SubgoalKind::Equal(sides));
        Ok(())
    }

    fn for_all(&mut self, expr: &Expr, filtered: bool, paired: bool) -> Result<ForAll, Diagnostic> {
        let mut entries = |at: usize| -> Result<Entries, Diagnostic> {
            Ok(Entries {
                entry: Pat::Const(Term::Empty),
                collection: self.untested(&expr.kids[at + 1])?,
                keyed: self.is_keyed(&expr.kids[at]),
            })
        };
        let partner_at = 2 + usize::from(filtered);
        let mut source = entries(0)?;
        let mut partner = paired.then(|| entries(partner_at)).transpose()?;
        if let (Some(partner), Some(sort)) =
            (&mut partner, expr.kids.get(partner_at).and_then(|it| it.sort(&self.calculus.syntax)))
            && self.calculus.syntax.joint(sort) == Some(Joint::Multiset)
        {
            let list = Pat::Var(self.slot(None, sort));
            let multiset = std::mem::replace(&mut partner.collection, list.clone());
            self.push(SubgoalKind::Apply(Builtin::Unordered, vec![list, multiset]));
        }
        let selection = self.block(|this| {
            source.entry = this.untested(&expr.kids[0])?;
            if filtered { this.premise(&expr.kids[2]) } else { Ok(()) }
        })?;
        let whole = self.origin.clone();
        let body = self.block(|this| {
            expr.kids.get(partner_at + 2 * usize::from(paired)).map_or(Ok(()), |body| this.premise(body))?;
            this.origin = whole;
            if let Some(partner) = &mut partner {
                partner.entry = this.untested(&expr.kids[partner_at])?;
            }
            Ok(())
        })?;
        Ok(match filtered {
            true => ForAll { source, filter: Some(selection), partner, body },
            false => ForAll { source, filter: None, partner, body: [selection, body].concat() },
        })
    }

    fn arguments(&mut self, relation: RelationId, args: &[Expr]) -> Result<Vec<Pat>, Diagnostic> {
        let params = &self.calculus[relation].params;
        args.iter().zip(params).map(|(arg, param)| self.pattern(arg, param.sort)).collect()
    }

    pub(super) fn untested(&mut self, expr: &Expr) -> Result<Pat, Diagnostic> {
        let syntax = &self.calculus.syntax;
        self.pattern(expr, expr.sort(syntax).map_or(SortId(0), |sort| syntax.base(sort)))
    }

    /// The pattern for `expr` in a place of sort `expected`, which is tested if it is a sub-sort.
    pub(super) fn pattern(&mut self, expr: &Expr, expected: SortId) -> Result<Pat, Diagnostic> {
        let pattern = match expr.kind {
            Kind::Meta(ref name, sort) => {
                let member = self.member(name, sort, expr.span)?;
                let slot = member.unwrap_or_else(|| self.slot(Some(name.clone()), sort));
                self.metas[slot as usize].is_binder |= self.is_in_binder;
                self.test(slot);
                Pat::Var(slot)
            }
            Kind::Wild(sort) => Pat::Var(self.slot(None, sort)),
            Kind::Int(value) => Pat::Const(Term::Int(value)),
            Kind::Text(ref text) => Pat::Const(Term::string(text.as_str())),
            Kind::Name(ref text, sort) => Pat::Const(Term::Name(Name::new(sort, text.clone(), 0))),
            Kind::Hole => Pat::Const(Term::Hole),
            Kind::Form(form) => self.form(form, expr)?,
            Kind::Items(sort) => self.items(sort, &expr.kids)?,
            Kind::Substitute(variable) => {
                let [body, value, name] = [0, 1, 2].map(|index| self.untested(&expr.kids[index]));
                let (body, value, name) = (body?, value?, name?);
                self.computed(expected, |result| {
                    SubgoalKind::Substitute(variable, [body, value, name, result])
                })
            }
            Kind::Dots(Dots::Entries(sort)) => self.dotted_entries(sort, expr)?,
            Kind::SubstituteAll => {
                let sort = expr.sort(&self.calculus.syntax).unwrap_or(expected);
                self.substitution(&expr.kids[0], &expr.kids[1].kids, sort)?
            }
            Kind::Rename | Kind::SubstituteBy(_) => {
                let operands = expr.kids.iter().map(|kid| self.untested(kid)).collect::<Result<_, _>>()?;
                let builtin = match (&expr.kind, expr.kids[1].sort(&self.calculus.syntax)) {
                    (&Kind::SubstituteBy(variable), _) => Builtin::SubstituteBy(variable),
                    (_, sort) => {
                        let sort = self.calculus.syntax.base(sort.unwrap_or(expected));
                        Builtin::Substitute(vec![Replacing { sort, variable: None, is_many: false }])
                    }
                };
                self.applied(builtin, operands, expected)
            }
            Kind::Plug => {
                let sort = expr.kids[0].sort(&self.calculus.syntax).unwrap_or(expected);
                let SortKind::Context { hole } = self.calculus.syntax[sort].kind else {
                    unreachable!("only contexts parse before `[M]`")
                };
                let (context, filling) = (self.untested(&expr.kids[0])?, self.pattern(&expr.kids[1], hole)?);
                self.computed(sort, |result| SubgoalKind::Plug(sort, [context, filling, result]))
            }
            _ => return Err(self.source.at(expr.span).error("expected a term")),
        };
        if let Some(&test) =
            self.calculus.tests.get(&expected).filter(|_| expr.sort(&self.calculus.syntax) != Some(expected))
        {
            self.push(SubgoalKind::Call(test, vec![pattern.clone()]));
        }
        Ok(pattern)
    }

    fn form(&mut self, id: FormId, expr: &Expr) -> Result<Pat, Diagnostic> {
        let form = &self.calculus.syntax[id];
        if let Role::Function(relation, sort) = form.role {
            let mut args = self.arguments(relation, &self.calculus.arguments(id, expr).1)?;
            let outer = self.origin.replace(Arc::new(expr.clone()));
            let result = self.computed(sort, |result| {
                args.push(result);
                SubgoalKind::Call(relation, args)
            });
            self.origin = outer;
            return Ok(result);
        }
        if let Some(laws) = &form.laws {
            return self.lawful(id, laws, expr);
        }
        if self.calculus.syntax.open_forms.contains_key(&id) {
            let mut opened = expr.clone();
            self.calculus.syntax.open_around_hole(&mut opened);
            let Kind::Form(id) = opened.kind else { unreachable!("a notation stays one") };
            return self.production(id, &opened);
        }
        self.production(id, expr)
    }

    pub(super) fn items(&mut self, sort: SortId, items: &[Expr]) -> Result<Pat, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let parts = items
            .iter()
            .map(|item| Ok((item.is_entry(syntax), self.pattern(item, sort)?)))
            .collect::<Result<Vec<_>, Diagnostic>>()?;
        if let Some(joint) = syntax.joint(sort) {
            return Ok(self.joined(joint, sort, parts));
        }
        let empty = Pat::Const(Term::Empty);
        if syntax.collection(sort).is_some_and(|collection| collection.keyed) {
            return Ok(parts.into_iter().fold(empty.clone(), |map, (is_entry, part)| match is_entry {
                true => self.computed(sort, |result| SubgoalKind::Insert([map, part, result])),
                false if map == empty => part,
                false => self.computed(sort, |result| SubgoalKind::Union([map, part, result])),
            }));
        }
        Ok(parts.into_iter().rev().fold(empty.clone(), |rest, (is_entry, part)| match is_entry {
            true => Pat::Cons(Box::new([part, rest])),
            false if rest == empty => part,
            false => self.computed(sort, |result| SubgoalKind::Append([part, rest, result])),
        }))
    }
}
