//! Rule and property files: finds and parses them, checks sorts and modes, and compiles each rule
//! into a plan.

use super::subsort::Context;
use super::table::Table;
use super::{files, layout, order};
use crate::calculus::{Relation, RelationId, Rule, RuleId, Syntax};
use crate::check::matrix::Matrix;
use crate::check::{Property, Visitor};
use crate::engine::Runner;
use crate::export::typeset;
use crate::generate::Hints;
use crate::gradual::{Casts, Migration};
use crate::host::{Host, System};
use crate::notation::{Dialect, Grammar};
use crate::prove::theory;
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashMap;
use std::ops::Index;
use std::sync::Arc;

/// A loaded calculus: its syntax, rules and properties.
pub struct Calculus {
    pub(crate) name: String,
    pub(crate) syntax: Syntax,
    /// The grammar of rules and premises.
    pub(crate) grammar: Grammar,
    pub(crate) relations: Vec<Relation>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) tables: Vec<Table>,
    /// The names of the rules that a later file took out.
    pub(super) removed: Vec<Symbol>,
    /// The membership test of each sub-sort and context.
    pub(crate) tests: FxHashMap<SortId, RelationId>,
    /// Indexed by [`SortId`]; empty for a sort that is no context.
    pub(crate) contexts: Vec<Context>,
    pub(crate) hints: Hints,
    pub(crate) properties: Vec<Property>,
    /// Properties that are tested against other rules than these.
    pub(crate) visitors: Vec<Visitor>,
    pub(crate) matrices: Vec<Matrix>,
    pub(crate) runners: Vec<Runner>,
    pub(crate) casts: Casts,
    pub(crate) migrations: Vec<Migration>,
    pub(crate) theory: theory::Theory,
    pub(crate) typesetting: typeset::Typesetting,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(super) host: Arc<dyn Host>,
}

impl Calculus {
    /// Loads a bundled calculus (`greff`), a part of one (`greff/NAME`), or a file or folder.
    pub fn load(name: &str) -> Result<Calculus, Diagnostic> {
        Calculus::load_on(Arc::new(System::default()), name)
    }

    /// Like [`Calculus::load`], with the files, clock and threads of `host`.
    pub(crate) fn load_on(host: Arc<dyn Host>, name: &str) -> Result<Calculus, Diagnostic> {
        order::load(&host, name, files::gather(&host, name)?)
    }

    /// The host that it was loaded with.
    pub(crate) fn host(&self) -> &dyn Host {
        &*self.host
    }

    /// The same, to load other rules with.
    pub(crate) fn shared_host(&self) -> &Arc<dyn Host> {
        &self.host
    }

    /// Loads one rule file held in memory. It may import bundled calculi.
    pub fn from_text(name: &str, text: &str) -> Result<Calculus, Diagnostic> {
        let host: Arc<dyn Host> = Arc::new(System::default());
        order::load(&host, name, files::gather_text(&host, name, text)?)
    }

    /// The calculus that the variant `name` starts from: all its files but its own.
    pub(crate) fn load_base(host: Arc<dyn Host>, name: &str) -> Result<Calculus, Diagnostic> {
        let mut files = files::gather(&host, name)?;
        let is_own = |file: &layout::File| {
            let stem = |name: &str| std::path::Path::new(name).file_stem().map(ToOwned::to_owned);
            file.blocks().first().is_some_and(|block| stem(block.source().name()) == stem(name))
        };
        if files.pop().filter(is_own).is_none() || files.is_empty() {
            return Err(Diagnostic::new(format!("{name} is not one file that imports its base"))
                .note("name the base, as in `--diff=BASE`"));
        }
        order::load(&host, "its imports", files)
    }

    /// The name or path that it was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What loading found suspicious but could still use.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The name and title of each property.
    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.properties.iter().map(|property| (property.name.as_str(), property.title.as_str()));
        own.chain(self.visitors.iter().map(|visitor| (visitor.name.as_str(), visitor.title.as_str())))
    }

    pub(super) fn new(host: Arc<dyn Host>, name: &str, syntax: Syntax) -> Calculus {
        Calculus {
            name: name.to_owned(),
            grammar: Grammar::new(&syntax, Dialect::Rules),
            contexts: syntax.sort_ids().map(|_| Context::default()).collect(),
            syntax,
            relations: Vec::new(),
            rules: Vec::new(),
            tables: Vec::new(),
            removed: Vec::new(),
            tests: FxHashMap::default(),
            hints: Hints::default(),
            properties: Vec::new(),
            visitors: Vec::new(),
            matrices: Vec::new(),
            runners: Vec::new(),
            casts: Casts::default(),
            migrations: Vec::new(),
            theory: theory::Theory::default(),
            typesetting: typeset::Typesetting::default(),
            warnings: Vec::new(),
            host,
        }
    }

    /// How to find the holes of the context `sort`.
    #[inline]
    pub(crate) fn context(&self, sort: SortId) -> &Context {
        &self.contexts[sort.0 as usize]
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

    /// The rule called `name`.
    pub(crate) fn rule_named(&self, name: &str) -> Result<RuleId, Diagnostic> {
        self.rule_ids().find(|&id| self[id].name.as_str() == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no rule `{name}`"))
                .suggest(name, self.rules.iter().map(|rule| rule.name.as_str()))
        })
    }
}

impl Index<RelationId> for Calculus {
    type Output = Relation;
    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }
}

impl Index<RuleId> for Calculus {
    type Output = Rule;
    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }
}
