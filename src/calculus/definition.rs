//! The whole of a calculus, and how to look things up in it.

use super::context::Context;
use super::relation::Relation;
use super::rule::{Rule, RuleId};
use super::syntax::{FormOrigin, RelationId, Role, SortKind, Syntax};
use crate::source::{Diagnostic, Place, Source, WithSources};
use crate::term::{FormId, SortId, StoredContext, Symbol};
use index_vec::IndexVec;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

/// The sorts, productions, relations and rules of a calculus.
#[derive(Clone, Serialize, Deserialize)]
// The derived code becomes methods, which the traits below call.
#[serde(remote = "Self")]
pub struct Definition {
    /// The files that it was read from.
    #[serde(skip)]
    pub(crate) sources: Vec<Arc<Source>>,
    /// The name or path that it was loaded by.
    pub(crate) name: String,
    pub(crate) syntax: Syntax,
    pub(crate) relations: IndexVec<RelationId, Relation>,
    pub(crate) rules: IndexVec<RuleId, Rule>,
    pub(crate) tables: Vec<Table>,
    /// The names of the rules that a later file took out.
    pub(crate) removed: Vec<Symbol>,
    /// The membership test of each sub-sort and context.
    pub(crate) tests: BTreeMap<SortId, RelationId>,
    /// Empty for a sort that is no context.
    pub(crate) contexts: IndexVec<SortId, Context>,
    /// The fields of productions and entries that hold contexts.
    pub(crate) stored_contexts: Vec<StoredContext>,
}

/// One block of a rule file, as it is typeset.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Table {
    /// Its name.
    pub name: String,
    /// Its caption; may be empty.
    pub caption: String,
    /// The sorts that it declares or extends.
    pub sorts: Vec<SortId>,
    /// The judgment or function that it declares.
    pub relation: Option<RelationId>,
    /// Its rules.
    pub rules: Vec<RuleId>,
}

impl Definition {
    /// Whether any production has a field in a sub-sort.
    pub(crate) fn has_sub_sort_fields(&self) -> bool {
        (self.syntax.forms.iter())
            .filter(|form| matches!(form.role, Role::Production(_) | Role::Entry(_)))
            .any(|form| form.fields.iter().any(|field| self.tests.contains_key(&field.sort)))
    }

    /// The judgment that types what the variables in a term of `sort` stand for, where `typing` types that term. If
    /// they are of another sort, it is the only one with the same inputs but for that, and a rule for a variable.
    pub(crate) fn typing_of_variables(&self, typing: RelationId, sort: SortId) -> Option<RelationId> {
        let ((variable, own, _), sort) = (self.syntax.variables_of(sort)?, self.syntax.base(sort));
        if own == sort {
            return Some(typing);
        }
        let mut inputs = self.base_sorts(typing, false);
        *inputs.iter_mut().find(|input| **input == sort)? = own;
        let has_variable = |rule: &RuleId| self[*rule].head.iter().any(|arg| arg.form() == Some(variable));
        let mut fitting = self.relation_ids().filter(|&id| {
            matches!(self[id].kind, super::RelationKind::Judgment)
                && self.base_sorts(id, false) == inputs
                && self[id].params.len() == self[typing].params.len()
                && self[id].rules.iter().any(has_variable)
        });
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// The position of the file of `place`. A file comes after those that it imports.
    pub(crate) fn file_number(&self, place: &Place) -> Option<usize> {
        self.sources.iter().position(|source| Arc::ptr_eq(source, &place.source))
    }

    /// One with no rules yet.
    pub(crate) fn new(
        name: &str,
        sources: Vec<Arc<Source>>,
        syntax: Syntax,
        relations: Vec<Relation>,
    ) -> Definition {
        Definition {
            sources,
            name: name.to_owned(),
            contexts: syntax.sort_ids().map(|_| Context::default()).collect(),
            syntax,
            relations: relations.into(),
            rules: IndexVec::new(),
            tables: Vec::new(),
            removed: Vec::new(),
            tests: BTreeMap::new(),
            stored_contexts: Vec::new(),
        }
    }

    /// Adds `rule` after the other rules of its relation.
    pub(crate) fn add_rule(&mut self, rule: Rule) -> RuleId {
        self.relations[rule.relation].rules.push(self.rules.next_idx());
        self.rules.push(rule)
    }

    /// The base sorts of the outputs (or inputs) of `id`.
    pub(crate) fn base_sorts(&self, id: RelationId, outputs: bool) -> Vec<SortId> {
        self[id].select(&self[id].params, outputs).map(|param| self.syntax.base(param.sort)).collect()
    }

    /// The declared notations of a judgment or function: the full one, then the short ones.
    pub(crate) fn forms_of(&self, relation: RelationId) -> impl Iterator<Item = FormId> {
        self.syntax.form_ids().filter(move |&form| {
            matches!(self.syntax[form].role, Role::Judgment(owner) | Role::Function(owner, _) if owner == relation)
                && self.syntax[form].origin == FormOrigin::Declared
        })
    }

    /// Whether a term of `sort` may have a hole of its own.
    #[inline]
    pub(crate) fn may_have_hole(&self, sort: SortId) -> bool {
        matches!(self.syntax[sort].kind, SortKind::Context { .. }) || self.context(sort).mentions_hole
    }

    /// How to find the holes of the context `sort`.
    #[inline]
    pub(crate) fn context(&self, sort: SortId) -> &Context {
        &self.contexts[sort]
    }

    pub(crate) fn relation_ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len() as u16).map(RelationId)
    }

    pub(crate) fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// The judgment or function called `name`.
    pub(crate) fn relation_named(&self, name: &str) -> Result<RelationId, Diagnostic> {
        let declared = || self.relation_ids().filter(|&id| self[id].form.is_some());
        declared().find(|&id| self[id].name.as_str() == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no judgment or function `{name}`"))
                .suggest(name, declared().map(|id| self[id].name.as_str()))
        })
    }

    /// The rule called `name`, if there is one.
    pub(crate) fn find_rule(&self, name: &str) -> Option<RuleId> {
        let find = |is_it: &dyn Fn(&str) -> bool| self.rule_ids().find(|&id| is_it(self[id].name.as_str()));
        // In a list of names, hyphens stand for the spaces of one.
        find(&|own| own == name).or_else(|| find(&|own| own.contains(' ') && own.replace(' ', "-") == name))
    }

    /// The rule called `name`.
    pub(crate) fn rule_named(&self, name: &str) -> Result<RuleId, Diagnostic> {
        self.find_rule(name).ok_or_else(|| {
            Diagnostic::new(format!("there is no rule `{name}`"))
                .suggest(name, self.rules.iter().map(|rule| rule.name.as_str()))
        })
    }
}

impl Index<RelationId> for Definition {
    type Output = Relation;
    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id]
    }
}

impl Index<RuleId> for Definition {
    type Output = Rule;
    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id]
    }
}

impl Serialize for Definition {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'d>(#[serde(with = "Definition")] &'d Definition);
        WithSources(self.sources.clone(), Fields(self)).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Definition {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Definition, D::Error> {
        #[derive(Deserialize)]
        struct Fields(#[serde(with = "Definition")] Definition);
        let WithSources(sources, Fields(definition)) = WithSources::deserialize(deserializer)?;
        Ok(Definition { sources, ..definition })
    }
}
