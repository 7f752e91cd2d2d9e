//! Goal files: declarations, abbreviations, abstract terms with assumptions, hypotheses and goals.

use super::apply::asked;
use super::assumptions::{Assumptions, abstract_terms};
use super::goal::Goal;
use super::setting::Setting;
use crate::kernel::presupposed;
use crate::notation::{Definitions, Dialect, Expr, Grammar, Kind, Piece, Start, is_word_char};
use crate::solve::{Env, FailedPremise, Halt, Solver, Statement, read_term};
use crate::source::{Diagnostic, Place, Source, Span};
use crate::spec::{Calculus, Clause};
use crate::term::{Name, SortId, Symbol, Term};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A goal's name, and the goal or why it is ill formed.
pub type NamedGoal = (String, Result<Goal, Diagnostic>);

/// One item of a file: its first word, and the text between that and its semicolon.
struct Item {
    keyword: Span,
    body: Span,
}

/// The first offset from `at` on that is neither white space nor in a comment.
fn skip_blank(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_start().len();
        if !text[at..].starts_with('#') {
            return at;
        }
        at += text[at..].find('\n').unwrap_or(text.len() - at);
    }
}

fn word_at(text: &str, at: usize) -> Span {
    let at = skip_blank(text, at);
    Span::new(at, at + text[at..].find(|c| !is_word_char(c)).unwrap_or(text.len() - at))
}

struct Reader<'r> {
    calculus: &'r Calculus,
    source: &'r Arc<Source>,
    definitions: Definitions,
    /// Each with its offset in the file: it holds for the goals after it.
    assumptions: Vec<(usize, Statement)>,
    setting: Setting,
    grammars: FxHashMap<SortId, Grammar>,
}

impl Calculus {
    /// Reads a goal file. Each goal comes with its name, and is an error if it is ill formed; any
    /// other fault spoils the whole file.
    pub fn goals(&self, source: &Arc<Source>) -> Result<Vec<NamedGoal>, Diagnostic> {
        let missing = || {
            Diagnostic::new(format!(
                "{} has no `goal` item in a `theory` block, so it has no goals",
                self.name
            ))
        };
        let claim = self.theory.format.claim.ok_or_else(missing)?;
        let mut reader = Reader {
            calculus: self,
            source,
            definitions: Definitions::default(),
            assumptions: Vec::new(),
            setting: Setting::default(),
            grammars: FxHashMap::default(),
        };
        let is_definition = |item: &Item| {
            !matches!(item.keyword.of(source.text()), "goal" | "hypothesis" | "without" | "forget")
        };
        let (others, in_order): (Vec<Item>, Vec<Item>) =
            reader.items(claim)?.into_iter().partition(is_definition);
        others.iter().try_for_each(|item| reader.define(item))?;
        let definitions = Arc::new(reader.definitions.clone());
        let mut places = FxHashMap::<&str, Place>::default();
        let mut goals = Vec::new();
        for item in in_order {
            let word = word_at(source.text(), item.body.start());
            let (keyword, name) = (item.keyword.of(source.text()), word.of(source.text()));
            let mut goal = || match places.insert(name, source.at(word)).filter(|_| !name.is_empty()) {
                Some(other) => {
                    Err(source.at(word).error(format!("there is already a goal {name}, at {other}")))
                }
                None => reader.goal(word, item.body, claim, &definitions),
            };
            match keyword {
                "goal" => goals.push((name.to_owned(), goal())),
                "hypothesis" => {
                    let hypothesis = (Symbol::new(name), goal()?.statement);
                    reader.setting.hypotheses.push(hypothesis);
                }
                "without" => reader.switch_off(item.body)?,
                _ if word.start() < item.body.end() => return Err(source.at(word).error("expected `;`")),
                _ => reader.setting = Setting::default(),
            }
        }
        Ok(goals)
    }
}

impl Reader<'_> {
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.at(span).error(message)
    }

    fn items(&self, claim: SortId) -> Result<Vec<Item>, Diagnostic> {
        let (syntax, text, keywords) =
            (&self.calculus.syntax, self.source.text(), self.calculus.theory.format.keywords());
        // Where terms have semicolons of their own, only one before a keyword ends an item.
        let mut forms = syntax.sorts_within(claim).into_iter().flat_map(|sort| &syntax[sort].forms);
        let in_terms = forms
            .any(|&form| syntax[form].items.iter().any(|item| item.piece == Piece::Word(Symbol::new(";"))));
        let starts_item =
            |at| skip_blank(text, at) == text.len() || keywords.contains(&word_at(text, at).of(text));
        let (mut items, mut at) = (Vec::new(), skip_blank(text, 0));
        while at < text.len() {
            let keyword = word_at(text, at);
            if !starts_item(at) {
                let error = self.error(keyword, format!("expected one of: {}", keywords.join(", ")));
                return Err(error.suggest(keyword.of(text), keywords.iter().copied()));
            }
            let mut end = keyword.end();
            loop {
                let next = text[end..]
                    .find([';', '#'])
                    .ok_or_else(|| self.error(keyword, "this item has no `;` at its end"))?;
                end = skip_blank(text, end + next);
                if text[end..].starts_with(';') {
                    end += 1;
                    if !in_terms || starts_item(end) {
                        break;
                    }
                }
            }
            items.push(Item { keyword, body: Span::new(keyword.end(), end - 1) });
            at = skip_blank(text, end);
        }
        Ok(items)
    }

    fn parse(&mut self, span: Span, start: Start) -> Result<Expr, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let (Start::Sort(sort) | Start::Entry(sort)) = start else { unreachable!("items hold terms") };
        let grammar =
            self.grammars.entry(sort).or_insert_with(|| Grammar::for_sort(syntax, Dialect::Goals, sort));
        grammar.parse_with(syntax, self.source, span, start, &self.definitions)
    }

    fn term(&mut self, span: Span, sort: SortId) -> Result<Term, Diagnostic> {
        let expr = self.parse(span, Start::Sort(sort))?;
        read_term(self.calculus, expr, sort, self.source, &self.definitions)
    }

    fn abbreviate(&mut self, word: Span, sort: SortId, term: Term) -> Result<(), Diagnostic> {
        let name = word.of(self.source.text());
        let items = self
            .calculus
            .syntax
            .sorts_within(sort)
            .into_iter()
            .flat_map(|sort| &self.calculus.syntax[sort].forms);
        if items
            .flat_map(|&form| &self.calculus.syntax[form].items)
            .any(|item| item.piece == Piece::Word(Symbol::new(name)))
        {
            return Err(self.error(word, format!("`{name}` is a keyword")));
        }
        let earlier = self.definitions.abbreviations.insert((Symbol::new(name), sort), term);
        earlier.map_or(Ok(()), |_| Err(self.error(word, format!("`{name}` is already defined"))))
    }

    fn define(&mut self, item: &Item) -> Result<(), Diagnostic> {
        let (calculus, source) = (self.calculus, self.source);
        let (format, text) = (&calculus.theory.format, source.text());
        let keyword = item.keyword.of(text);
        if let Some(index) = format.declarations.iter().position(|declaration| declaration.keyword == keyword)
        {
            return self.declare(index, item.body);
        }
        if let Some(&(_, sort)) = format.abbreviations.iter().find(|(known, _)| known == keyword) {
            let word = word_at(text, item.body.start());
            let equals = skip_blank(text, word.end());
            if word.is_empty() || !text[equals..].starts_with('=') {
                return Err(self.error(word, "expected a name and `=`"));
            }
            let term = self.term(Span::new(equals + 1, item.body.end()), sort)?;
            return self.abbreviate(word, sort, term);
        }
        if keyword == "assume" { self.assume(item.body) } else { self.make_abstract(item.body) }
    }

    fn declare(&mut self, index: usize, body: Span) -> Result<(), Diagnostic> {
        let declaration = &self.calculus.theory.format.declarations[index];
        let sort = declaration.map.1;
        let expr = self.parse(body, Start::Entry(sort))?;
        let entry = self.calculus.syntax.read(expr.clone(), self.source, &self.definitions)?;
        let map = self.definitions.declared.entry(sort).or_default();
        if map.lookup(entry.key()).is_some() {
            return Err(self.error(
                expr.span,
                format!("`{}` is already declared", self.calculus.syntax.show(&expr.kids[0])),
            ));
        }
        *map = map.insert(&entry);
        let maps = self.declared_maps();
        match &declaration.condition {
            Some(condition) => {
                self.ask(condition, &maps[..=index], expr.span, "this declaration is ill formed").map(drop)
            }
            None => Ok(()),
        }
    }

    fn declared_maps(&self) -> Vec<Term> {
        let declarations = self.calculus.theory.format.declarations.iter();
        declarations
            .map(|declaration| self.definitions.declared.get(&declaration.map.1).cloned().unwrap_or_default())
            .collect()
    }

    /// `abstract A, B;`.
    fn make_abstract(&mut self, body: Span) -> Result<(), Diagnostic> {
        let (calculus, source) = (self.calculus, self.source);
        let (text, mut at) = (source.text(), body.start());
        loop {
            let word = word_at(text, at);
            let allowed = || calculus.theory.format.abstracts.iter().map(|(sort, _)| *sort);
            let Some(sort) = calculus
                .syntax
                .metavariable(word.of(text))
                .filter(|&sort| allowed().any(|known| known == sort))
            else {
                let stems: Vec<&str> = allowed()
                    .flat_map(|sort| &calculus.syntax[sort].stems)
                    .map(|stem| stem.as_str())
                    .collect();
                let error = self.error(word, "expected a metavariable of a sort whose terms may be abstract");
                return Err(error.note(format!("those are: {}", stems.join(", "))));
            };
            self.abbreviate(word, sort, Term::Name(Name::new(sort, Symbol::new(word.of(text)), 0)))?;
            at = skip_blank(text, word.end());
            match text[at..].chars().next() {
                _ if at >= body.end() => return Ok(()),
                Some(',') => at += 1,
                _ => return Err(self.error(Span::new(at, at), "expected `,` or `;`")),
            }
        }
    }

    /// `without Retract, errors;`.
    fn switch_off(&mut self, body: Span) -> Result<(), Diagnostic> {
        let (text, mut at) = (&self.source.text()[..body.end()], body.start());
        while at <= text.len() {
            let start = skip_blank(text, at);
            let length = text[start..].find(|c: char| c == ',' || c == '#' || c.is_whitespace());
            let name = Span::new(start, length.map_or(text.len(), |length| start + length));
            let rules = self.calculus.declarative_rules_named(name.of(text));
            self.setting.without.extend(rules.map_err(|error| error.or_at(self.source.at(name)))?);
            at = skip_blank(text, name.end());
            if at < text.len() && !text[at..].starts_with(',') {
                return Err(self.error(Span::new(at, at), "expected `,` or `;`"));
            }
            at += 1;
        }
        Ok(())
    }

    /// `assume A <= B;`, written as the premise of a rule is.
    fn assume(&mut self, body: Span) -> Result<(), Diagnostic> {
        let calculus = self.calculus;
        let mut undeclared = None;
        let expr = calculus.parse_rule_at(&self.source.at(body), Start::Premise)?.replacing(&mut |part| {
            let Kind::Meta(name, sort) = part.kind else { return None };
            if !self.definitions.abbreviations.contains_key(&(name, sort)) {
                undeclared.get_or_insert(
                    self.error(part.span, format!("`{name}` has not been declared `abstract`")),
                );
            }
            Some(Expr::new(Kind::Abbreviation(name, sort), Vec::new()))
        });
        undeclared.map_or(Ok(()), Err)?;
        let Kind::Form(form) = expr.kind else { return Err(self.error(expr.span, "expected a judgment")) };
        let (relation, args) = calculus.arguments(form, &expr);
        let args = args.iter().map(|arg| calculus.syntax.read(arg.clone(), self.source, &self.definitions));
        let fact = Statement::new(relation, args.collect::<Result<Vec<_>, _>>()?);
        if calculus[relation].is_declarative()
            || fact.args.len() != calculus[relation].params.len()
            || abstract_terms(calculus, &fact).is_empty()
        {
            return Err(self.error(
                expr.span,
                "an assumption is a judgment that runs, about at least one abstract term",
            ));
        }
        self.assumptions.push((body.start(), fact));
        Ok(())
    }

    /// Runs `clause`, and returns the statements that it asks for.
    fn ask(
        &self,
        clause: &Clause,
        known: &[Term],
        span: Span,
        complaint: &str,
    ) -> Result<Vec<Statement>, Diagnostic> {
        let mut solver = Solver::new(self.calculus);
        solver.explains = true;
        let mut oracle = |relation, known: &[Option<Term>]| Ok(asked(relation, known).into_iter().collect());
        let mut env = Env::given(clause, known).asking(&mut oracle);
        solver.begin(known);
        match solver.holds(&clause.steps, &mut env) {
            Ok(true) => Ok(env.trail.iter().map(|answer| answer.conclusion.clone()).collect()),
            Ok(false) => Err(self.explained(&solver, env.blame.as_deref(), span, complaint)),
            Err(halt) => Err(self.halted(halt, span)),
        }
    }

    fn halted(&self, halt: Halt, span: Span) -> Diagnostic {
        self.error(span, format!("this could not be checked: {}", halt.describe(self.calculus)))
    }

    fn explained(
        &self,
        solver: &Solver,
        blame: Option<&FailedPremise>,
        whole: Span,
        complaint: &str,
    ) -> Diagnostic {
        let explanation = solver.explain(blame);
        let inside = explanation.span.filter(|&span| whole.contains(span));
        let first = if inside.is_some() { explanation.first_at_span } else { 0 };
        explanation.annotate(self.error(inside.unwrap_or(whole), complaint), first)
    }

    fn goal(
        &mut self,
        word: Span,
        body: Span,
        sort: SortId,
        definitions: &Arc<Definitions>,
    ) -> Result<Goal, Diagnostic> {
        let (calculus, name) = (self.calculus, word.of(self.source.text()).to_owned());
        if name.is_empty() {
            return Err(self.error(word, "expected the name of the goal"));
        }
        let (whole, complaint) =
            (Span::new(word.start(), body.end()), format!("the goal {name} is ill formed"));
        let known =
            [self.declared_maps(), vec![self.term(Span::new(word.end(), body.end()), sort)?]].concat();
        let mut meaning = Err(self.error(word, "the theory gives goals no meaning"));
        for clause in &calculus.theory.format.meanings {
            meaning = meaning.or_else(|_| self.ask(clause, &known, whole, &complaint));
        }
        let statement = meaning?
            .pop()
            .ok_or_else(|| self.error(word, "the theory's `means` states no declarative judgment"))?;

        let before = self.assumptions.iter().filter(|(at, _)| *at < word.start()).map(|(_, fact)| fact);
        let claims = self.setting.hypotheses.iter().map(|(_, hypothesis)| hypothesis).chain([&statement]);
        let assumptions = Assumptions::about(calculus, claims, before, &self.declared_maps());
        let assumptions = assumptions.map_err(|error| error.or_at(self.source.at(word)))?;
        let mut solver =
            Solver::new(calculus).assuming(assumptions.as_ref().map(|assumptions| &assumptions.all[..]));
        solver.explains = true;
        if let Err(env) = presupposed(&mut solver, &statement).map_err(|halt| self.halted(halt, whole))? {
            return Err(self.explained(&solver, env.blame.as_deref(), whole, &complaint));
        }
        Ok(Goal {
            name,
            statement,
            assumptions,
            setting: self.setting.clone(),
            definitions: definitions.clone(),
        })
    }
}
