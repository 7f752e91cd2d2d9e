//! What each judgment is for, as far as the shape of its rules shows: whether it types terms, only checks that
//! something is well formed, or compares two things. The generator treats each in its own way.

use crate::calculus::{Definition, Pat, Relation, RelationId, RelationKind, Rule, RuleId, SortKind};

/// What the generator needs to know of a judgment or function.
#[derive(Clone, Copy, Default)]
pub struct Role {
    /// The arguments whose values bear on which rule applies, one bit for each.
    pub deciding: u64,
    /// The input that most rules take apart, such as the term that is typed.
    pub subject: Option<usize>,
    /// The argument that some rules build and others leave to their premises, such as the type.
    pub result: Option<usize>,
    /// Whether it is recursive, and says something of its subject.
    pub is_typing: bool,
    /// Whether it has a rule for each production of its subject, and says nothing else.
    pub is_formation: bool,
    /// Two arguments that it compares, if it seems to hold whenever they are equal and no one rule says so.
    pub diagonal: Option<[usize; 2]>,
    /// Whether it gives back a changed input, such as a linear context, so that its premises have an order.
    pub is_threaded: bool,
    /// If it is a function that rebuilds one of its inputs with few changes, as a shift does: that input.
    pub rebuilt: Option<usize>,
}

fn is_shaped(pat: &Pat) -> bool {
    !matches!(pat, Pat::Var(_))
}

impl Role {
    pub fn of(calculus: &Definition, id: RelationId, is_recursive: impl Fn(&Rule) -> bool) -> Role {
        let relation = &calculus[id];
        let is_judgment = matches!(relation.kind, RelationKind::Judgment | RelationKind::Declarative);
        if !is_judgment || relation.params.len() > u64::BITS as usize {
            return Role { deciding: u64::MAX, rebuilt: rebuilt(calculus, relation), ..Role::default() };
        }
        let rules: Vec<&Rule> = relation.rules.iter().map(|&rule| &calculus[rule]).collect();
        let sort = |at: usize| calculus.syntax.base(relation.params[at].sort);
        let is_output = |at: usize| relation.params[at].is_output;
        let shapes = |at: usize| rules.iter().filter(|rule| is_shaped(&rule.head[at])).count();
        let all = || 0..relation.params.len();

        let subject = all().rev().filter(|&at| !is_output(at) && shapes(at) > 0).max_by_key(|&at| shapes(at));
        let deciding: u64 = all().filter(|&at| is_output(at) || shapes(at) > 0).map(|at| 1 << at).sum();
        let others = || all().filter(|&at| subject.is_some_and(|subject| sort(at) != sort(subject)));
        let mut results =
            others().filter(|&at| is_output(at) || (relation.is_declarative() && shapes(at) > 0));
        let is_left_open =
            |at: usize| rules.iter().any(|rule| is_recursive(rule) && !is_shaped(&rule.head[at]));
        let is_given_back =
            |at: usize| !is_output(at) && all().any(|out| is_output(out) && sort(out) == sort(at));
        Role {
            deciding: if deciding == 0 { u64::MAX } else { deciding },
            subject,
            is_typing: relation.is_recursive && results.clone().next().is_some(),
            result: results.rfind(|&at| shapes(at) > 0 && is_left_open(at)),
            is_formation: subject
                .is_some_and(|at| deciding == 1 << at && covers(calculus, relation, &rules, &[at])),
            diagonal: diagonal(calculus, relation, &rules),
            is_threaded: others().any(is_given_back),
            rebuilt: None,
        }
    }
}

/// Whether each production has a rule that fits it in all the `arguments`, which have one sort.
fn covers(calculus: &Definition, relation: &Relation, rules: &[&Rule], arguments: &[usize]) -> bool {
    let forms = &calculus.syntax[calculus.syntax.base(relation.params[arguments[0]].sort)].forms;
    forms.iter().all(|&form| {
        let fits = |pat: &Pat| !is_shaped(pat) || pat.form() == Some(form);
        rules.iter().any(|rule| arguments.iter().all(|&at| fits(&rule.head[at])))
    })
}

fn rebuilt(calculus: &Definition, relation: &Relation) -> Option<usize> {
    let rebuilds = |rule: &RuleId| {
        let (result, inputs) = calculus[*rule].head.split_last()?;
        inputs.iter().rposition(|input| matches!(input, Pat::Node(..)) && input.form() == result.form())
    };
    let is_recursive_function = relation.is_recursive && matches!(relation.kind, RelationKind::Function);
    relation.rules.iter().find_map(rebuilds).filter(|_| is_recursive_function)
}

fn diagonal(calculus: &Definition, relation: &Relation, rules: &[&Rule]) -> Option<[usize; 2]> {
    let params = &relation.params;
    if relation.is_declarative() || params.iter().any(|param| param.is_output) {
        return None;
    }
    let second =
        (0..params.len()).rfind(|&at| params[..at].iter().any(|other| other.sort == params[at].sort))?;
    let first = params.iter().position(|param| param.sort == params[second].sort)?;
    let says_so = |rule: &&Rule| {
        rule.goals.is_empty() && !is_shaped(&rule.head[first]) && rule.head[first] == rule.head[second]
    };
    let is_tree = calculus.syntax[params[first].sort].kind == SortKind::Tree;
    (is_tree && !rules.iter().any(says_so) && covers(calculus, relation, rules, &[first, second]))
        .then_some([first, second])
}
