//! What analysis tells of the rules and productions: above all which are recursive, for those use up the size of a
//! case. It is worked out once for a calculus.

use super::roles::Role;
use crate::calculus::{
    self, Definition, Pat, RelationId, RelationKind, Rule, RuleId, SortKind, Subgoal, SubgoalKind,
};
use crate::load::{Calculus, Part};
use crate::search::Store;
use crate::term::{FormId, SortId, Term};
use std::sync::OnceLock;

/// What the generator needs to know of a rule.
#[derive(Clone, Copy)]
pub struct RuleFacts {
    pub recursive_premises: usize,
    /// Whether it looks something up, as a rule for variables does.
    pub looks_up: bool,
    /// Whether it builds the [`Role::result`] of its judgment from those of its premises, as one for functions does.
    pub introduces: bool,
    /// Whether that result has some production, whatever the premises give.
    pub shapes_result: bool,
    /// The production of its [`Role::subject`].
    pub root: Option<FormId>,
    /// Whether it has recursive premises and always the same result, as an assignment has.
    pub has_one_result: bool,
    /// If it is an elimination: the position of the recursive premise whose result must have some shape.
    pub principal: Option<usize>,
    /// If it runs one part and then has the result of another, as `let` does: the position of that premise.
    pub sequel: Option<usize>,
    /// Whether its one recursive premise is about the same subject, as in subsumption.
    pub keeps_subject: bool,
    /// Whether it is a clause that an earlier one almost always goes before.
    pub is_shadowed: bool,
}

fn recursive_premises<'r>(calculus: &'r Definition, rule: &'r Rule) -> impl Iterator<Item = &'r Subgoal> {
    let component = calculus[rule.relation].component;
    rule.goals.iter().filter(move |subgoal| {
        let mut recurs = false;
        subgoal.each_call(&mut |callee| recurs |= calculus[callee].component == component);
        recurs && matches!(subgoal.kind, SubgoalKind::Call(..) | SubgoalKind::Either(_) | SubgoalKind::Zip(_))
    })
}

/// Whether `general` fits all that `special` does, if no metavariable of it comes twice.
fn subsumes(general: &Pat, special: &Pat) -> bool {
    match (general, special) {
        (Pat::Var(_), _) => true,
        (Pat::Node(form, kids), Pat::Node(other, others)) => {
            form == other && kids.iter().zip(others).all(|(kid, other)| subsumes(kid, other))
        }
        (Pat::Bind(_, body), Pat::Bind(_, other)) => subsumes(body, other),
        (Pat::Const(term), Pat::Const(other)) => term == other,
        _ => false,
    }
}

impl RuleFacts {
    fn new<'c>(calculus: &'c Definition, id: RuleId, roles: &[Role]) -> RuleFacts {
        let role = roles[calculus[id].relation.0 as usize];
        let (rule, relation) = (&calculus[id], &calculus[calculus[id].relation]);
        let recursive: Vec<&Subgoal> = recursive_premises(calculus, rule).collect();
        let reads = |subgoal: &Subgoal, pat: &Pat| {
            let (slots, mut found) = (subgoal.slots(), false);
            pat.each_slot(&mut |slot| found |= slots.contains(&slot));
            found
        };
        let looks_up = |subgoal: &Subgoal| {
            let inputs_read = relation.select(&rule.head, false).filter(|pat| reads(subgoal, pat)).count();
            matches!(subgoal.kind, SubgoalKind::Member(..)) || (role.is_typing && inputs_read > 1)
        };
        let keeps_subject = match (&recursive[..], role.subject) {
            ([Subgoal { kind: SubgoalKind::Call(callee, args), .. }], Some(at)) if role.is_typing => {
                *callee == rule.relation && args[at] == rule.head[at]
            }
            _ => false,
        };
        let is_taken_apart = |result: &Pat| {
            let shapes_it = |other: &Subgoal| {
                let patterns = other.patterns();
                patterns.contains(&result) && patterns.last().is_some_and(|last| is_built(calculus, last))
            };
            is_built(calculus, result) || matches!(result, Pat::Const(_)) || rule.goals.iter().any(shapes_it)
        };
        let result_of = |premise: &'c Subgoal| match &premise.kind {
            SubgoalKind::Call(callee, args) => Some(&args[roles[callee.0 as usize].result?]),
            _ => None,
        };
        let position = |premise: &Subgoal| rule.goals.iter().position(|goal| std::ptr::eq(goal, premise));
        let principal =
            recursive.iter().find(|premise| !keeps_subject && result_of(premise).is_some_and(is_taken_apart));
        let sequel = match (&recursive[..], role.result) {
            ([_, last], Some(at)) if result_of(last) == Some(&rule.head[at]) => position(last),
            _ => None,
        };
        let inputs = relation.params.len().saturating_sub(1);
        let shadows = |earlier: &RuleId| {
            let (earlier, mut slots) = (&calculus[*earlier], Vec::new());
            earlier.premises.is_empty()
                && earlier.head[..inputs].iter().zip(&rule.head).all(|(general, special)| {
                    general.each_slot(&mut |slot| slots.push(slot));
                    subsumes(general, special)
                })
                && (1..slots.len()).all(|at| !slots[..at].contains(&slots[at]))
        };
        RuleFacts {
            recursive_premises: recursive.len(),
            looks_up: recursive.is_empty() && rule.goals.iter().any(looks_up),
            introduces: !keeps_subject && role.result.is_some_and(|at| is_built(calculus, &rule.head[at])),
            shapes_result: role.result.is_some_and(|at| rule.head[at].form().is_some()),
            root: role.subject.and_then(|at| rule.head[at].form()),
            has_one_result: !recursive.is_empty()
                && role.result.is_some_and(|at| matches!(rule.head[at], Pat::Const(_))),
            principal: principal.and_then(|premise| position(premise)),
            sequel,
            keeps_subject,
            is_shadowed: rule.is_derived
                && matches!(relation.kind, RelationKind::Function)
                && relation.rules.iter().take_while(|&&other| other != id).any(shadows),
        }
    }
}

/// Whether `pat` is a production around parts, and does more than include one sort in another.
fn is_built(calculus: &Definition, pat: &Pat) -> bool {
    match pat {
        Pat::Node(form, kids) if calculus.syntax[*form].is_injection() => is_built(calculus, &kids[0]),
        _ => matches!(pat, Pat::Node(..)),
    }
}

struct Tables {
    /// Indexed by [`RelationId`].
    roles: Vec<Role>,
    /// Indexed by [`RuleId`].
    rules: Vec<RuleFacts>,
    /// Indexed by [`SortId`].
    within: Vec<Vec<SortId>>,
    /// Indexed by [`FormId`].
    recursive_fields: Vec<OnceLock<u64>>,
}

impl Tables {
    fn new(calculus: &Definition) -> Tables {
        let is_recursive = |rule: &Rule| recursive_premises(calculus, rule).next().is_some();
        let roles: Vec<Role> =
            calculus.relation_ids().map(|id| Role::of(calculus, id, is_recursive)).collect();
        let facts = |id: RuleId| RuleFacts::new(calculus, id, &roles);
        Tables {
            rules: calculus.rule_ids().map(facts).collect(),
            roles,
            within: calculus.syntax.sort_ids().map(|sort| calculus.syntax.sorts_within(sort)).collect(),
            recursive_fields: vec![OnceLock::new(); calculus.syntax.forms.len()],
        }
    }
}

/// Where a calculus keeps its facts, once something has been generated from it.
#[derive(Default)]
pub struct Analysis(OnceLock<Tables>);

impl Part for Analysis {}

/// Whether a term of `sort` can hold another.
pub fn is_recursive_sort(calculus: &Calculus, sort: SortId) -> bool {
    Facts::new(calculus).is_recursive_sort(calculus.syntax.base(sort))
}

/// What the generator needs to know of a calculus.
#[derive(Clone, Copy)]
pub struct Facts<'c> {
    calculus: &'c Definition,
    tables: &'c Tables,
}

impl<'c> Facts<'c> {
    pub fn new(calculus: &'c Calculus) -> Facts<'c> {
        Facts { calculus, tables: calculus.part::<Analysis>().0.get_or_init(|| Tables::new(calculus)) }
    }

    #[inline]
    pub fn rule(&self, id: RuleId) -> &'c RuleFacts {
        &self.tables.rules[id.0 as usize]
    }

    #[inline]
    pub fn role(&self, id: RelationId) -> &'c Role {
        &self.tables.roles[id.0 as usize]
    }

    /// The sorts that can occur in a term of `sort`.
    #[inline]
    pub fn within(&self, sort: SortId) -> &'c [SortId] {
        &self.tables.within[sort.0 as usize]
    }

    /// Whether a field of the sort `field` can hold the sort of `form`.
    pub fn is_recursive_field(&self, form: FormId, field: SortId) -> bool {
        let syntax = &self.calculus.syntax;
        let (calculus::Role::Production(own) | calculus::Role::Entry(own)) = syntax[form].role else {
            return false;
        };
        self.within(syntax.base(field)).contains(&syntax.base(own))
    }

    /// How many fields keep `form` from being a leaf. A collection does not, for it may be empty.
    pub fn branches(&self, form: FormId) -> usize {
        let syntax = &self.calculus.syntax;
        let fields = syntax[form].subterm_fields().map(|(_, field)| field.sort);
        fields
            .filter(|&field| self.is_recursive_field(form, field) && syntax.collection(field).is_none())
            .count()
    }

    /// Whether a term of `sort` can hold another.
    pub fn is_recursive_sort(&self, sort: SortId) -> bool {
        self.calculus.syntax[sort].forms.iter().any(|&form| self.recursive_fields(form) != 0)
    }

    /// The subterms of `form` that can hold its own sort, one bit for each.
    #[inline]
    pub fn recursive_fields(&self, form: FormId) -> u64 {
        *self.tables.recursive_fields[form.0 as usize].get_or_init(|| {
            let fields = self.calculus.syntax[form].subterm_fields().enumerate();
            fields
                .map(|(index, (_, field))| u64::from(self.is_recursive_field(form, field.sort)) << index)
                .sum()
        })
    }

    /// Whether `subgoal` calls a judgment of the recursive `component`.
    pub fn recurs(&self, subgoal: &Subgoal, component: Option<u32>) -> bool {
        let is_in = |relation: RelationId| Some(self.calculus[relation].component) == component;
        match subgoal.kind {
            SubgoalKind::Call(relation, _) => is_in(relation),
            SubgoalKind::Either(_) | SubgoalKind::ForAll(_) | SubgoalKind::Zip(_) => {
                subgoal.inner().into_iter().any(|inner| self.recurs(inner, component))
            }
            _ => false,
        }
    }

    /// Whether the rule takes apart something that is known already, and so cannot go on for ever.
    pub fn follows_shape(&self, store: &Store, rule: RuleId, args: &[Term]) -> bool {
        self.met(store, rule, args).any(|(_, pat)| matches!(pat, Pat::Node(..) | Pat::Cons(_)))
    }

    /// Whether that is more than the result which is asked for. Other rules may ask for ever new results.
    pub fn follows_input(&self, store: &Store, rule: RuleId, args: &[Term]) -> bool {
        let result = self.role(self.calculus[rule].relation).result;
        self.met(store, rule, args)
            .any(|(at, pat)| Some(at) != result && matches!(pat, Pat::Node(..) | Pat::Cons(_)))
    }

    /// Whether the rule is recursive, and takes nothing apart that is finished. It may then go on for ever, by making
    /// up one argument to match another that holds it, as for `A <: A -> B`.
    #[inline]
    pub fn may_copy_itself(&self, store: &Store, rule: RuleId, args: &[Term]) -> bool {
        let heads = self.calculus[rule].head.iter().zip(args);
        let shaped = heads.filter(|(pat, _)| matches!(pat, Pat::Node(..))).map(|(_, arg)| store.walk(arg));
        self.rule(rule).recursive_premises > 0
            && shaped.clone().any(|arg| matches!(arg, Term::Unknown(_)))
            && !shaped.clone().any(Term::is_ground)
    }

    /// Whether the rule is about something in particular that the call is known to have.
    pub fn is_called_for(&self, store: &Store, rule: RuleId, args: &[Term]) -> bool {
        self.met(store, rule, args).any(|(_, pat)| !matches!(pat, Pat::Var(_)))
    }

    /// The patterns of the rule's conclusion that meet something known. To say only which of two sorts
    /// of trees a term has is to say nothing, so such a production is looked through.
    fn met<'a>(
        &'a self,
        store: &'a Store,
        rule: RuleId,
        args: &'a [Term],
    ) -> impl Iterator<Item = (usize, &'a Pat)> {
        let syntax = &self.calculus.syntax;
        self.calculus[rule].head.iter().zip(args).enumerate().filter_map(move |(at, (mut pat, mut arg))| {
            while let Pat::Node(form, kids) = pat
                && syntax[*form].is_injection()
                && syntax[syntax[*form].fields[0].sort].kind == SortKind::Tree
                && store.walk(arg).form() == Some(*form)
            {
                pat = &kids[0];
                arg = &store.walk(arg).kids()[0];
            }
            store.as_unknown(arg).is_none().then_some((at, pat))
        })
    }
}
