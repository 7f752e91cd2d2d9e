//! What a verdict is about and what it rests on, as text.

use crate::calculus::{
    Builtin, Meta, OpenTyping, Pat, RelationId, SortKind, Statement, Subgoal, SubgoalKind,
};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated, show};
use crate::term::{Name, Shape, SortId, Term};
use std::collections::BTreeSet;

/// A line of assumptions is broken before it passes this many characters.
const WIDTH: usize = 100;

/// A statement, with all that is taken for granted in a verdict on it.
#[derive(Clone, Debug, Default)]
pub struct Grounds {
    /// The judgment.
    pub statement: String,
    /// What is taken to hold of its abstract terms.
    pub assumptions: Vec<String>,
    /// The statements of declarative judgments that are taken as given.
    pub hypotheses: Vec<String>,
}

impl Grounds {
    /// Writes each statement in its full notation. With no `statement`, that text is empty.
    pub fn new(
        calculus: &Calculus,
        statement: Option<&Statement>,
        assumptions: &[Statement],
        hypotheses: &[Statement],
    ) -> Grounds {
        let all = statement.into_iter().chain(assumptions).chain(hypotheses);
        // One quoter spells different names differently in all of them.
        let mut quoter = Quoter::new(&calculus.syntax, all.flat_map(|statement| statement.args.iter()));
        let variables = Variables::of(calculus, statement.map(|statement| statement.relation));
        let mut show = |statement: &Statement, is_given: bool| {
            quoter.focus_on(statement.args.iter());
            let text = show(&calculus.syntax, &statement.quote_in_full(calculus, &mut quoter));
            if is_given { text + &variables.generality(calculus, statement, &mut quoter) } else { text }
        };
        Grounds {
            statement: statement.map(|statement| show(statement, false)).unwrap_or_default(),
            assumptions: assumptions.iter().map(|fact| show(fact, true)).collect(),
            hypotheses: hypotheses.iter().map(|fact| show(fact, true)).collect(),
        }
    }

    /// The assumptions, several to a line, and then a line for each hypothesis.
    pub fn conditions(&self) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for fact in &self.assumptions {
            match lines.last_mut() {
                Some(line) if line.len() + fact.len() < WIDTH => *line += &format!("    {fact}"),
                _ => lines.push(format!("assuming {fact}")),
            }
        }
        lines.extend(self.hypotheses.iter().map(|hypothesis| format!("hypothesis {hypothesis}")));
        lines
    }

    /// The statement, if there is one, and then the conditions.
    pub fn lines(&self) -> Vec<String> {
        let statement = (!self.statement.is_empty()).then(|| format!("statement {}", self.statement));
        statement.into_iter().chain(self.conditions()).collect()
    }
}

/// The sorts of the names that a derivation can bind, substitute for or take as fresh. A rule that does so
/// generalises over the name, so a hypothesis that mentions it is taken to hold whatever it stands for.
pub struct Variables(BTreeSet<SortId>);

impl Variables {
    /// Those of the notations, and of the rules that a derivation of `root` can use.
    pub fn of(calculus: &Calculus, root: Option<RelationId>) -> Variables {
        let fields = calculus.syntax.forms.iter().flat_map(|form| &form.fields);
        let mut variables = Variables(
            fields
                .filter(|field| field.is_binder || field.names.is_some())
                .map(|field| calculus.syntax.bound_sort(field))
                .collect(),
        );
        for relation in calculus.reachable(root.as_slice()) {
            for rule in calculus[relation].rules.iter().map(|&rule| &calculus[rule]) {
                let is_axiom = calculus[relation].is_declarative();
                for goal in &rule.goals {
                    variables.note(calculus, &rule.metas, goal, is_axiom);
                }
            }
        }
        variables
    }

    fn note(&mut self, calculus: &Calculus, metas: &[Meta], goal: &Subgoal, is_axiom: bool) {
        match goal.kind {
            SubgoalKind::Substitute(form, _) => self.0.extend([calculus.syntax[form].fields[0].sort]),
            SubgoalKind::Apply(Builtin::Substitute(ref all), _) => {
                self.0.extend(all.iter().map(|it| it.sort))
            }
            SubgoalKind::Apply(Builtin::SubstituteBy(_), _) => {
                let syntax = &calculus.syntax;
                self.0.extend(syntax.sort_ids().filter(|&sort| syntax[sort].kind == SortKind::Name));
            }
            SubgoalKind::Fresh(Pat::Var(slot)) if is_axiom => self.0.extend([metas[slot as usize].sort]),
            _ => {
                for inner in goal.inner() {
                    self.note(calculus, metas, inner, is_axiom);
                }
            }
        }
    }

    /// Whether no variable is free in `term`.
    pub fn is_closed(&self, term: &Term) -> bool {
        let mut is_closed = true;
        term.each_name(&mut |name| is_closed &= !self.0.contains(&name.sort));
        is_closed
    }

    /// `   (for every x, y)`, if `statement` has free variables that no context in it declares; or how an
    /// assumption about an open term is read.
    pub fn generality(&self, calculus: &Calculus, statement: &Statement, quoter: &mut Quoter) -> String {
        let relation = &calculus[statement.relation];
        let inputs: Vec<&Term> = relation.select(&statement.args, false).collect();
        match OpenTyping::of(calculus, statement.relation, &inputs).filter(|_| !relation.is_declarative()) {
            Some(typing) if typing.entries.is_empty() => return "   (in every context)".to_owned(),
            Some(_) => return "   (in every context, at all terms of those types)".to_owned(),
            None => {}
        }
        let mut free = BTreeSet::new();
        for arg in statement.args.iter() {
            arg.each_name(&mut |name| {
                if self.0.contains(&name.sort) {
                    free.insert(name);
                }
            });
        }
        let contexts = || statement.args.iter().filter(|arg| arg.shape() == Some(Shape::Map));
        free.retain(|&name: &&Name| {
            contexts().all(|context| context.lookup(&Term::Name(name.clone())).is_none())
        });
        let names: Vec<String> =
            free.iter().map(|&name| quoter.text(&Term::Name(name.clone()), name.sort)).collect();
        if names.is_empty() { String::new() } else { format!("   (for every {})", names.join(", ")) }
    }
}
