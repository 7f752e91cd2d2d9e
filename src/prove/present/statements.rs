//! Writes terms and statements as the goal's file does.

use super::shorthand::Shorthand;
use crate::calculus::{Role, Statement};
use crate::certify::{Grounds, Variables};
use crate::load::Calculus;
use crate::notation::{Quoter, Stated, show};
use crate::prove::goals::Goal;
use crate::prove::theory::Theory;
use crate::term::{FormId, SortId, Term};

/// Writes the statements about one goal, with one choice of names for their variables.
pub struct StatementWriter<'w> {
    /// The calculus.
    pub calculus: &'w Calculus,
    goal: &'w Goal,
    shorthand: Shorthand,
    quoter: Quoter<'w>,
}

impl<'w> StatementWriter<'w> {
    /// A writer of whole terms.
    pub fn new(calculus: &'w Calculus, goal: &'w Goal) -> StatementWriter<'w> {
        StatementWriter::with(calculus, goal, Shorthand::new(goal))
    }

    /// A writer of terms as `shorthand` shortens them.
    pub fn with(calculus: &'w Calculus, goal: &'w Goal, shorthand: Shorthand) -> StatementWriter<'w> {
        let mut quoter = Quoter::new(&calculus.syntax, goal.statement.args.iter());
        if let Some(limit) = shorthand.limit {
            quoter = quoter.abridged(limit);
        }
        StatementWriter { calculus, goal, shorthand, quoter }
    }

    /// The text of `term`, which is of `sort`.
    pub fn term(&mut self, term: &Term, sort: SortId) -> String {
        self.quoter.text(&self.shorthand.term(term), sort)
    }

    /// The shortest notation of `statement` that leaves out only what `parent` or the file says.
    pub fn statement(&mut self, statement: &Statement, parent: Option<&Statement>) -> String {
        let (calculus, relation) = (self.calculus, &self.calculus[statement.relation]);
        let expr = match self.shortest_form(statement, parent) {
            Some(form) if Some(form) != relation.form => {
                let fields = calculus.syntax[form].fields.iter();
                let written = fields
                    .filter_map(|field| relation.params.iter().position(|param| param.name == field.name));
                let args: Vec<Term> =
                    written.map(|index| self.shorthand.term(&statement.args[index])).collect();
                self.quoter.apply(form, &args)
            }
            _ => self.shorthand.statement(statement).quote(calculus, &mut self.quoter),
        };
        show(&calculus.syntax, &expr)
    }

    /// The goal's statement, with these conditions.
    pub fn grounds(mut self, assumptions: &[Statement], hypotheses: &[Statement]) -> Grounds {
        let goal = self.goal;
        let statement = self.statement(&goal.statement, None);
        let variables = Variables::of(self.calculus, Some(goal.statement.relation));
        let mut show = |fact: &Statement| {
            self.quoter.focus_on(fact.args.iter());
            self.statement(fact, None) + &variables.generality(self.calculus, fact, &mut self.quoter)
        };
        let assumptions = assumptions.iter().map(&mut show).collect();
        let named = goal.setting.hypotheses.iter().filter(|(_, fact)| hypotheses.contains(fact));
        let hypotheses = named.map(|(name, fact)| format!("{name}: {}", show(fact))).collect();
        Grounds { statement, assumptions, hypotheses }
    }

    fn shortest_form(&self, statement: &Statement, parent: Option<&Statement>) -> Option<FormId> {
        let (syntax, params) = (&self.calculus.syntax, &self.calculus[statement.relation].params);
        let says_enough = |&form: &FormId| {
            params.iter().enumerate().all(|(index, param)| {
                syntax[form].fields.iter().any(|field| field.name == param.name)
                    || self.is_implied(statement, index, parent)
            })
        };
        let forms = syntax.form_ids().filter(|&form| syntax[form].role == Role::Judgment(statement.relation));
        forms.filter(says_enough).min_by_key(|&form| syntax[form].fields.len())
    }

    /// Whether the argument at `index` is a map that the file declares, or is the same in `parent`.
    fn is_implied(&self, statement: &Statement, index: usize, parent: Option<&Statement>) -> bool {
        let (param, arg) = (&self.calculus[statement.relation].params[index], &statement.args[index]);
        let declarations = &Theory::of(self.calculus).format.declarations;
        if declarations.iter().any(|declaration| declaration.map.0 == param.name)
            && *arg == self.goal.definitions.declared.get(&param.sort).cloned().unwrap_or_default()
        {
            return true;
        }
        let Some(parent) = parent else { return false };
        let mut inherited = self.calculus[parent.relation].params.iter().zip(parent.args.iter());
        inherited.any(|(other, value)| other.name == param.name && value == arg)
    }
}
