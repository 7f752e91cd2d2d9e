//! The shapes that a property looks for in its cases, such as the redexes of the rules that its claim runs. The
//! generator at times starts a term from one of them, and lets the judgment fill in the rest. So a term meets two
//! judgments at once, where it would seldom meet the second by chance.

use super::facts::Facts;
use super::hints::Hints;
use crate::calculus::{Pat, RelationId, Role, Rule, RuleId, Subgoal, SubgoalKind};
use crate::load::Calculus;
use crate::term::{FormId, SortId, Term};

/// A pattern with one production inside another.
pub struct Template {
    pub sort: SortId,
    /// The rule that has it.
    pub rule: RuleId,
    pub pattern: Pat,
}

/// What the generator needs to know of some clauses.
pub struct Outlook {
    /// In the order of their sorts.
    pub templates: Vec<Template>,
    /// The sorts of the names for which a typing rule that is read backwards may substitute.
    pub substituted: Vec<SortId>,
    /// The productions that the rules which are run go into, as reduction does under a pair and mostly not under a binder.
    pub entered: Vec<FormId>,
    /// Whether some typing rule that is read backwards has a sequel, as `let` does.
    pub has_sequels: bool,
    /// Whether some judgment that is run changes a store beside a term.
    pub has_state: bool,
}

/// That of no clauses.
pub static NO_OUTLOOK: Outlook = Outlook {
    templates: Vec::new(),
    substituted: Vec::new(),
    entered: Vec::new(),
    has_sequels: false,
    has_state: false,
};

impl Outlook {
    /// That of clauses which generate by these `goals`, and have these `calls` in all.
    pub fn new<'g>(
        calculus: &Calculus,
        goals: impl Iterator<Item = &'g Subgoal>,
        calls: &[RelationId],
    ) -> Outlook {
        let mut drawn = Vec::new();
        for goal in goals {
            goal.each_call(&mut |callee| drawn.push(callee));
        }
        let drawn = calculus.reachable(&drawn);
        let rules_of = |id: &RelationId| calculus[*id].rules.iter().copied();
        let facts = Facts::new(calculus);
        let typing: Vec<RelationId> = drawn.iter().copied().filter(|&id| facts.role(id).is_typing).collect();
        let typing = calculus.reachable(&typing);
        let goals = typing.iter().flat_map(rules_of).flat_map(|rule| &calculus[rule].goals);
        let substituted = goals.filter_map(|goal| match goal.kind {
            SubgoalKind::Substitute(variable, _) => Some(calculus.syntax[variable].fields[0].sort),
            _ => None,
        });
        let substituted = substituted.collect();

        let is_run = |id: &&RelationId| !drawn.contains(id) && !calculus[**id].is_declarative();
        let (discouraged, mut templates) = (discouraged_forms(calculus), Vec::<Template>::new());
        let frames = calculus.syntax.sort_ids().flat_map(|sort| &calculus.context(sort).frames);
        let mut entered: Vec<FormId> = frames.filter_map(|frame| frame.form).collect();
        for rule in calculus.reachable(calls).iter().filter(is_run).flat_map(rules_of) {
            let mut inputs = calculus[calculus[rule].relation].select(&calculus[rule].head, false);
            if let (Some(only), None) = (inputs.next(), inputs.next())
                && facts.rule(rule).recursive_premises > 0
            {
                entered.extend(only.form());
            }
            for pattern in patterns(calculus, &calculus[rule]) {
                let mut forms = Vec::new();
                if add_forms(pattern, &mut forms)
                    && let [root, _, ..] = forms[..]
                    && let Role::Production(sort) = calculus.syntax[root].role
                    && !calculus.syntax[root].is_injection()
                    && forms
                        .iter()
                        .all(|form| !discouraged.contains(form) && !calculus.syntax[*form].has_groups())
                    && !templates.iter().any(|other| is_alike(&other.pattern, pattern))
                {
                    templates.push(Template { sort, rule, pattern: pattern.clone() });
                }
            }
        }
        templates.sort_by_key(|template| template.sort);
        let has_sequels = typing.iter().flat_map(rules_of).any(|rule| facts.rule(rule).sequel.is_some());
        let has_state =
            calculus.reachable(calls).iter().filter(is_run).any(|&id| changes_state(calculus, id));
        Outlook { templates, substituted, entered, has_sequels, has_state }
    }

    /// The positions of the templates of `sort`.
    pub fn templates_of(&self, sort: SortId) -> std::ops::Range<usize> {
        let first = self.templates.partition_point(|template| template.sort < sort);
        first..self.templates.partition_point(|template| template.sort <= sort)
    }
}

/// Whether the judgment `id` gives back each of several inputs, as `s; M --> s'; N` does.
fn changes_state(calculus: &Calculus, id: RelationId) -> bool {
    let sorts = |is_output: bool| -> Vec<SortId> {
        let params = calculus[id].params.iter().filter(|param| param.is_output == is_output);
        params.map(|param| calculus.syntax.base(param.sort)).collect()
    };
    let (inputs, outputs) = (sorts(false), sorts(true));
    outputs.iter().any(|sort| *sort != outputs[0]) && outputs.iter().all(|sort| inputs.contains(sort))
}

/// The productions at the root of which a hint makes a rule unlikely.
fn discouraged_forms(calculus: &Calculus) -> Vec<FormId> {
    let rules = calculus.rule_ids().filter(|&rule| calculus.part::<Hints>().share(rule) < 0.1);
    rules.flat_map(|rule| &calculus[rule].head).filter_map(Pat::form).collect()
}

/// The patterns with which `rule` takes its inputs apart.
fn patterns<'r>(calculus: &'r Calculus, rule: &'r Rule) -> Vec<&'r Pat> {
    let mut patterns: Vec<&Pat> = calculus[rule.relation].select(&rule.head, false).collect();
    for goal in &rule.goals {
        if let SubgoalKind::Plug(_, [_, part, whole]) | SubgoalKind::Equal([whole, part]) = &goal.kind
            && patterns.contains(&whole)
        {
            patterns.push(part);
        }
    }
    patterns
}

/// Adds the productions of `pattern`, the root first. False if it has a hole.
fn add_forms(pattern: &Pat, forms: &mut Vec<FormId>) -> bool {
    fn add_constant(term: &Term, forms: &mut Vec<FormId>) {
        forms.extend(term.form());
        for kid in term.kids() {
            add_constant(kid, forms);
        }
    }
    match pattern {
        Pat::Var(_) => true,
        Pat::Const(term) => {
            add_constant(term, forms);
            !term.has_hole()
        }
        Pat::Node(form, kids) => {
            forms.push(*form);
            kids.iter().all(|kid| add_forms(kid, forms))
        }
        Pat::Cons(parts) => parts.iter().all(|part| add_forms(part, forms)),
        Pat::Bind(_, body) => add_forms(body, forms),
    }
}

/// Whether two patterns differ only in their metavariables.
fn is_alike(first: &Pat, second: &Pat) -> bool {
    let are_alike = |first: &[Pat], second: &[Pat]| first.iter().zip(second).all(|(a, b)| is_alike(a, b));
    match (first, second) {
        (Pat::Var(_), Pat::Var(_)) => true,
        (Pat::Node(form, kids), Pat::Node(other, others)) => form == other && are_alike(kids, others),
        (Pat::Cons(parts), Pat::Cons(others)) => are_alike(&parts[..], &others[..]),
        (Pat::Bind(_, body), Pat::Bind(_, other)) => is_alike(body, other),
        _ => first == second,
    }
}
