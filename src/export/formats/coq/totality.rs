//! What cannot keep a rule from applying, and so need not be said: the calls of functions that are defined
//! everywhere, and that a bound name stays bound.

use crate::calculus::{
    Builtin, Definition, Pat, RelationId, RelationKind, Rule, Slot, SortKind, Subgoal, SubgoalKind, add_slots,
};
use crate::term::{FormId, SortId, Term};
use std::collections::BTreeSet;

/// The functions of a calculus that have a result wherever they end.
pub struct Totality<'c> {
    calculus: &'c Definition,
    pub total: BTreeSet<RelationId>,
}

/// Whether `pat` fits every term of its sort.
fn fits_all(pat: &Pat) -> bool {
    matches!(pat, Pat::Var(_)) || matches!(pat, Pat::Bind(_, body) if fits_all(body))
}

impl<'c> Totality<'c> {
    pub fn of(calculus: &'c Definition) -> Totality<'c> {
        let may_be_total = |id: &RelationId| match &calculus[*id].kind {
            RelationKind::Primitive(name) => {
                ["add", "subtract", "multiply", "concatenate", "qualify"].contains(&name.as_str())
            }
            kind => matches!(kind, RelationKind::Function),
        };
        let mut totality =
            Totality { calculus, total: calculus.relation_ids().filter(may_be_total).collect() };
        let is_function = |id: RelationId| matches!(calculus[id].kind, RelationKind::Function);
        while let Some(&partial) = totality.total.iter().find(|&&id| is_function(id) && !totality.covers(id))
        {
            totality.total.remove(&partial);
        }
        totality
    }

    /// The premises of `clause` on which it depends whether that applies.
    pub fn conditions(&self, clause: &Rule) -> Vec<Subgoal> {
        let mut goals = clause.goals.clone();
        loop {
            let is_needless = |at: usize| {
                let (pats, mut used) = (goals[at].patterns(), BTreeSet::new());
                let Some((Pat::Var(result), operands)) = pats.split_last() else { return false };
                let inputs = &clause.head[..clause.head.len() - 1];
                operands.iter().copied().chain(inputs).for_each(|pat| add_slots(pat, &mut used));
                used.extend(
                    goals
                        .iter()
                        .enumerate()
                        .filter(|(other, _)| *other != at)
                        .flat_map(|(_, goal)| goal.slots()),
                );
                self.always_computes(&goals[at]) && !used.contains(result)
            };
            match (0..goals.len()).rfind(|&at| is_needless(at)) {
                Some(at) => drop(goals.remove(at)),
                None => return goals,
            }
        }
    }

    fn always_computes(&self, goal: &Subgoal) -> bool {
        match &goal.kind {
            SubgoalKind::Call(id, _) => self.total.contains(id),
            SubgoalKind::Insert(_) | SubgoalKind::Union(_) | SubgoalKind::Append(_) => true,
            SubgoalKind::Substitute(..) | SubgoalKind::Plug(..) => true,
            SubgoalKind::Apply(Builtin::Bind(_) | Builtin::Unordered | Builtin::Substitute(_), _) => true,
            _ => false,
        }
    }

    /// Whether the clauses of `id` that always apply to what fits them leave nothing out.
    fn covers(&self, id: RelationId) -> bool {
        let (calculus, width) = (self.calculus, self.calculus[id].params.len() - 1);
        let always_applies = |clause: &&Rule| {
            let (mut slots, mut is_sure) = (Vec::new(), true);
            clause.head[..width].iter().for_each(|pat| pat.each_slot(&mut |slot| slots.push(slot)));
            // A clause that goes into every part asks nothing but its calls.
            clause
                .goals
                .iter()
                .for_each(|goal| goal.each_call(&mut |callee| is_sure &= self.total.contains(&callee)));
            let is_linear = BTreeSet::from_iter(&slots).len() == slots.len();
            if clause.is_derived { is_sure } else { is_linear && self.conditions(clause).is_empty() }
        };
        let heads = calculus[id]
            .rules
            .iter()
            .map(|&rule| &calculus[rule])
            .filter(always_applies)
            .map(|it| &it.head[..width]);
        let heads = Vec::from_iter(heads);
        (0..width).any(|column| {
            let others_fit = |head: &&&[Pat]| (0..width).all(|at| at == column || fits_all(&head[at]));
            let pats = Vec::from_iter(heads.iter().filter(others_fit).map(|head| &head[column]));
            self.exhaust(&pats, calculus.syntax.base(calculus[id].params[column].sort))
        })
    }

    /// Whether each term of `sort` fits one of `pats`.
    fn exhaust(&self, pats: &[&Pat], sort: SortId) -> bool {
        let syntax = &self.calculus.syntax;
        let takes = |form: FormId, pat: &Pat| match pat {
            Pat::Node(own, kids) => *own == form && kids.iter().all(fits_all),
            _ => *pat == Pat::Const(Term::Constant(form)),
        };
        let has = |constant: Term| pats.iter().any(|pat| **pat == Pat::Const(constant.clone()));
        let has_holes = syntax.sorts.iter().any(|context| context.kind == SortKind::Context { hole: sort });
        pats.iter().any(|pat| fits_all(pat))
            || match &syntax[sort].kind {
                SortKind::Tree => {
                    syntax[sort].forms.iter().all(|&form| pats.iter().any(|pat| takes(form, pat)))
                        && (!has_holes || has(Term::Hole))
                }
                SortKind::Collection(list) => {
                    let takes_any = |pat: &&Pat| matches!(pat, Pat::Cons(parts) if takes(list.entry, &parts[0]) && fits_all(&parts[1]));
                    has(Term::Empty) && pats.iter().any(takes_any)
                }
                _ => false,
            }
    }
}

/// Whether the name in `slot`, with which `rule` opens a binder, might be free in an output of the rule.
pub fn may_escape(calculus: &Definition, rule: &Rule, slot: Slot) -> bool {
    let relation = &calculus[rule.relation];
    let mut escape = Escape { calculus, rule, name: slot, outside: BTreeSet::new() };
    relation.select(&rule.head, false).for_each(|pat| escape.add_outside(pat));
    relation.select(&rule.head, true).any(|pat| escape.may_have(pat))
}

struct Escape<'c> {
    calculus: &'c Definition,
    rule: &'c Rule,
    name: Slot,
    /// The parts of the inputs that are outside the binder.
    outside: BTreeSet<Slot>,
}

impl Escape<'_> {
    fn add_outside(&mut self, pat: &Pat) {
        match pat {
            Pat::Var(slot) if self.outside.insert(*slot) => {
                for goal in &self.rule.goals {
                    if let SubgoalKind::Plug(_, [context, filling, whole]) = &goal.kind
                        && whole == pat
                    {
                        self.add_outside(context);
                        self.add_outside(filling);
                    }
                }
            }
            Pat::Node(_, kids) => kids.iter().for_each(|kid| self.add_outside(kid)),
            Pat::Cons(parts) => parts.iter().for_each(|part| self.add_outside(part)),
            Pat::Bind(own, body) if *own != self.name => self.add_outside(body),
            _ => {}
        }
    }

    fn may_have(&self, pat: &Pat) -> bool {
        let (syntax, name) = (&self.calculus.syntax, self.rule.metas[self.name as usize].sort);
        let slot = match pat {
            Pat::Var(slot) => *slot,
            Pat::Const(_) => return false,
            Pat::Node(_, kids) => return kids.iter().any(|kid| self.may_have(kid)),
            Pat::Cons(parts) => return parts.iter().any(|part| self.may_have(part)),
            Pat::Bind(own, body) => return *own != self.name && self.may_have(body),
        };
        let (meta, is_single) = (&self.rule.metas[slot as usize], syntax[name].kind == SortKind::Name);
        let within = syntax.sorts_within(meta.sort);
        if self.outside.contains(&slot) || (is_single && !within.contains(&name)) {
            return false;
        }
        let computing =
            self.rule.goals.iter().find(|goal| meta.name.is_none() && goal.patterns().last() == Some(&pat));
        let has_field = |form: &FormId| syntax[*form].subterm_fields().any(|(_, field)| field.sort == name);
        let forms = within.iter().flat_map(|&sort| {
            syntax[sort].forms.iter().copied().chain(syntax.collection(sort).map(|it| it.entry))
        });
        let holders = Vec::from_iter(forms.filter(has_field));
        match computing.map(|goal| &goal.kind) {
            Some(SubgoalKind::Substitute(variable, [body, value, replaced, _])) => {
                let removes = *replaced == Pat::Var(self.name) && holders == [*variable];
                self.may_have(value) || (!removes && self.may_have(body))
            }
            Some(SubgoalKind::Plug(_, [first, second, _]) | SubgoalKind::Insert([first, second, _])) => {
                self.may_have(first) || self.may_have(second)
            }
            _ => true,
        }
    }
}
