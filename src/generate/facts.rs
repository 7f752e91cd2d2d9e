//! Which rules and productions are recursive. Those use up the size of a case.

use crate::calculus::{Definition, Pat, RelationId, Role, RuleId, SortKind, Subgoal, SubgoalKind};
use crate::search::Store;
use crate::term::{FormId, SortId, Term};
use std::cell::OnceCell;

/// What the generator needs to know of a rule.
#[derive(Clone, Copy)]
pub struct RuleFacts {
    pub recursive_premises: usize,
    /// Whether it looks something up, as a rule for variables does.
    pub looks_up: bool,
}

impl RuleFacts {
    fn new(calculus: &Definition, id: RuleId) -> RuleFacts {
        let rule = &calculus[id];
        let component = calculus[rule.relation].component;
        let recurs = |subgoal: &&Subgoal| {
            let mut recurs = false;
            subgoal.each_call(&mut |callee| recurs |= calculus[callee].component == component);
            recurs
                && matches!(
                    subgoal.kind,
                    SubgoalKind::Call(..) | SubgoalKind::Either(_) | SubgoalKind::Zip(_)
                )
        };
        RuleFacts {
            recursive_premises: rule.goals.iter().filter(recurs).count(),
            looks_up: rule.goals.iter().any(|subgoal| matches!(subgoal.kind, SubgoalKind::Member(..))),
        }
    }
}

/// What the generator needs to know of a calculus.
pub struct Facts<'c> {
    calculus: &'c Definition,
    /// Indexed by [`RuleId`].
    rules: Vec<RuleFacts>,
    /// Indexed by [`SortId`].
    within: Vec<Vec<SortId>>,
    /// Indexed by [`FormId`].
    recursive_fields: Vec<OnceCell<u64>>,
}

impl<'c> Facts<'c> {
    pub fn new(calculus: &'c Definition) -> Facts<'c> {
        let syntax = &calculus.syntax;
        Facts {
            calculus,
            rules: calculus.rule_ids().map(|id| RuleFacts::new(calculus, id)).collect(),
            within: syntax.sort_ids().map(|sort| syntax.sorts_within(sort)).collect(),
            recursive_fields: vec![OnceCell::new(); syntax.forms.len()],
        }
    }

    #[inline]
    pub fn rule(&self, id: RuleId) -> RuleFacts {
        self.rules[id.0 as usize]
    }

    /// The sorts that can occur in a term of `sort`.
    #[inline]
    pub fn within(&self, sort: SortId) -> &[SortId] {
        &self.within[sort.0 as usize]
    }

    /// Whether a field of the sort `field` can hold the sort of `form`.
    pub fn is_recursive_field(&self, form: FormId, field: SortId) -> bool {
        let syntax = &self.calculus.syntax;
        let (Role::Production(own) | Role::Entry(own)) = syntax[form].role else { return false };
        self.within(syntax.base(field)).contains(&syntax.base(own))
    }

    /// The subterms of `form` that can hold its own sort, one bit for each.
    #[inline]
    pub fn recursive_fields(&self, form: FormId) -> u64 {
        *self.recursive_fields[form.0 as usize].get_or_init(|| {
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
        self.met(store, rule, args).any(|pat| matches!(pat, Pat::Node(..) | Pat::Cons(_)))
    }

    /// Whether the rule is about something in particular that the call is known to have.
    pub fn is_called_for(&self, store: &Store, rule: RuleId, args: &[Term]) -> bool {
        self.met(store, rule, args).any(|pat| !matches!(pat, Pat::Var(_)))
    }

    /// The patterns of the rule's conclusion that meet something known. To say only which of two sorts
    /// of trees a term has is to say nothing, so such a production is looked through.
    fn met<'a>(&'a self, store: &'a Store, rule: RuleId, args: &'a [Term]) -> impl Iterator<Item = &'a Pat> {
        let syntax = &self.calculus.syntax;
        self.calculus[rule].head.iter().zip(args).filter_map(move |(mut pat, mut arg)| {
            while let Pat::Node(form, kids) = pat
                && syntax[*form].is_injection()
                && syntax[syntax[*form].fields[0].sort].kind == SortKind::Tree
                && store.walk(arg).form() == Some(*form)
            {
                pat = &kids[0];
                arg = &store.walk(arg).kids()[0];
            }
            store.as_unknown(arg).is_none().then_some(pat)
        })
    }
}
