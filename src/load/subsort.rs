//! Sub-sorts and evaluation contexts. Each alternative becomes a rule of a membership test, so the
//! solver and the generator need nothing special for them.

use super::calculus::Calculus;
use super::declare::SortItem;
use super::layout::Region;
use super::lower::Scope;
use crate::calculus::{
    Expr, Kind, Meta, Param, Pat, Relation, RelationId, RelationKind, Role, Rule, SortKind, Subgoal,
    SubgoalKind, Syntax,
};
use crate::engine::{Asking, Plan, Planner};
use crate::notation::{Start, is_word_char};
use crate::source::Diagnostic;
use crate::term::{FormId, SortId, StoredContext, Symbol, Term};
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use std::collections::BTreeMap;

/// How to find the holes of a context sort.
#[derive(Default)]
pub struct Context {
    /// Whether the hole alone is a context.
    pub has_hole: bool,
    /// Whether an alternative has a hole in it, also of a sub-sort that is no context, such as `hole + M`.
    mentions_hole: bool,
    /// The ways to go one level in.
    pub frames: Vec<Frame>,
}

/// One alternative of a context sort.
pub struct Frame {
    /// The production at its root.
    pub form: Option<FormId>,
    /// Matches a term, and tests everything but the inner context.
    pub plan: Plan,
    /// The metavariables of the plan.
    pub metas: Vec<Meta>,
    /// Where the inner context is.
    pub path: Vec<u8>,
    /// The sort of the inner context.
    pub inner: SortId,
}

/// The alternatives of each sub-sort.
pub(crate) type Alternatives<'f> = BTreeMap<SortId, Vec<Region<'f>>>;

pub(crate) fn collect<'f>(syntax: &Syntax, items: &[SortItem<'f>]) -> Alternatives<'f> {
    let mut all = Alternatives::new();
    for item in items.iter().filter(|item| syntax[item.sort].kind == SortKind::Subset) {
        let known = all.entry(item.sort).or_default();
        if item.replaces {
            known.clear();
        }
        known.extend(&item.alternatives);
    }
    all
}

/// A sub-sort is a context if it has `hole` or another context among its alternatives.
pub(crate) fn mark_contexts(syntax: &mut Syntax, all: &Alternatives) {
    for _ in 0..all.len() {
        for (&sort, alternatives) in all {
            let hole = alternatives.iter().find_map(|alternative| {
                let mut inner =
                    alternative.text().split(|c| !is_word_char(c)).filter_map(|word| {
                        match syntax[syntax.metavariable(word)?].kind {
                            SortKind::Context { hole } => Some(hole),
                            _ => None,
                        }
                    });
                if alternative.text() == "hole" { Some(syntax.base(sort)) } else { inner.next() }
            });
            if let Some(hole) = hole {
                syntax.sorts[sort.0 as usize].kind = SortKind::Context { hole };
            }
        }
    }
}

fn path_to(pat: &Pat, target: &Pat) -> Option<Vec<u8>> {
    let kids = match pat {
        _ if pat == target => return Some(Vec::new()),
        Pat::Node(_, kids) => &kids[..],
        Pat::Cons(parts) => &parts[..],
        _ => return None,
    };
    kids.iter().enumerate().find_map(|(index, kid)| Some([vec![index as u8], path_to(kid, target)?].concat()))
}

impl Calculus {
    /// Whether a term of `sort` may have a hole of its own.
    #[inline]
    pub(crate) fn may_have_hole(&self, sort: SortId) -> bool {
        matches!(self.syntax[sort].kind, SortKind::Context { .. }) || self.context(sort).mentions_hole
    }

    /// The fields of productions and entries that hold contexts.
    pub(crate) fn stored_contexts(&self) -> Vec<StoredContext> {
        let mut stored = Vec::new();
        for id in self.syntax.form_ids() {
            if matches!(self.syntax[id].role, Role::Production(_) | Role::Entry(_)) {
                let fields = self.syntax[id].subterm_fields().enumerate();
                stored.extend(
                    fields.filter(|(_, (_, it))| self.may_have_hole(it.sort)).map(|(at, _)| (id, at)),
                );
            }
        }
        stored
    }

    pub(crate) fn declare_tests(&mut self, all: &Alternatives) {
        for &id in all.keys() {
            let sort = &self.syntax[id];
            self.tests.insert(id, RelationId(self.relations.len() as u16));
            let param = Param { name: sort.stems[0].clone(), sort: sort.base, is_output: false };
            self.relations.push(Relation::new(
                sort.name.clone(),
                RelationKind::Test(id),
                None,
                vec![param],
                sort.place.clone(),
            ));
        }
    }

    pub(crate) fn compile_tests(&mut self, all: &Alternatives) -> Result<(), Diagnostic> {
        let mut includes = DiGraphMap::<SortId, ()>::new();
        for (&sort, alternatives) in all {
            let mut context = Context::default();
            for (index, &text) in alternatives.iter().enumerate() {
                let pattern = self.parse_rule_text(text, Start::Sort(sort)).map_err(|error| {
                    let is_wishful = ["...", "…", " where "].iter().any(|sign| text.text().contains(sign));
                    if !is_wishful {
                        return error;
                    }
                    error.note(
                        "an alternative is a pattern, with no dots or conditions; for a list of values, \
                         declare a sub-sort of a `<list>`, such as `Values Vs <: Terms ::= . | V, Vs`",
                    )
                })?;
                pattern.walk(&mut |part| {
                    context.mentions_hole |= match part.kind {
                        Kind::Meta(_, inner) => self.may_have_hole(inner),
                        _ => part.kind == Kind::Hole,
                    }
                });
                let name = Symbol::new(&format!("{}-{}", self.syntax[sort].name, index + 1));
                // Each occurrence of a metavariable in a grammar is its own.
                let mut occurrences = 0;
                let linear = pattern.replacing(&mut |part| {
                    let Kind::Meta(ref stem, sort) = part.kind else { return None };
                    occurrences += 1;
                    let is_name = self.syntax[sort].kind == SortKind::Name;
                    let name =
                        if is_name { stem.clone() } else { Symbol::new(&format!("{stem}_{occurrences}")) };
                    Some(Expr { kind: Kind::Meta(name, sort), kids: Vec::new(), span: part.span })
                });
                let rule =
                    self.compile_for(self.tests[&sort], &[linear], name, Vec::new(), pattern, text.place())?;
                if let Pat::Var(slot) = rule.head[0] {
                    let inner = rule.metas[slot as usize].sort;
                    includes.add_edge(sort, inner, ());
                    if has_path_connecting(&includes, inner, sort, None) {
                        let name = &self.syntax[sort].name;
                        return Err(text.error(format!("through this alternative, {name} includes itself")));
                    }
                }
                match self.syntax[sort].kind {
                    SortKind::Context { .. } if rule.head[0] == Pat::Const(Term::Hole) => {
                        context.has_hole = true
                    }
                    SortKind::Context { hole } => context.frames.push(self.frame(&rule, hole)?),
                    _ => {}
                }
                self.add_rule(rule);
            }
            self.contexts[sort.0 as usize] = context;
        }
        Ok(())
    }

    fn frame(&self, rule: &Rule, hole: SortId) -> Result<Frame, Diagnostic> {
        let is_context = |sort: SortId| matches!(self.syntax[sort].kind, SortKind::Context { .. });
        let mut inner = rule.metas.iter().enumerate().filter(|(_, meta)| is_context(meta.sort));
        let (Some((slot, meta)), None) = (inner.next(), inner.next()) else {
            return Err(rule
                .place
                .error("each alternative of a context is `hole`, or has exactly one context in it"));
        };
        if self.syntax[meta.sort].kind != (SortKind::Context { hole }) {
            return Err(rule.place.error("the holes of this context have different sorts"));
        }
        let variable = Pat::Var(slot as u16);
        let path = path_to(&rule.head[0], &variable).ok_or_else(|| {
            let error =
                rule.place.error("the hole of a context cannot be under a binder, in a map, or after a list");
            error.note(
                "to go through entries, keep them in a `<list>`, and give that a context of its own, \
                 such as `Entry F <: Terms ::= E, Ms | V, F`",
            )
        })?;
        let tests_inner = |goal: &Subgoal| matches!(&goal.kind, SubgoalKind::Call(_, args) if args[..] == [variable.clone()]);
        let goals: Vec<Subgoal> = rule.goals.iter().filter(|goal| !tests_inner(goal)).cloned().collect();
        let scope = Scope { calculus: self, metas: rule.metas.clone() };
        let plan = Planner::new(&scope, Asking::Never).rule(&[&rule.head[0]], &[], &goals, &rule.place)?;
        Ok(Frame { form: rule.head[0].form(), plan, metas: rule.metas.clone(), path, inner: meta.sort })
    }
}
