//! Goal files: declarations, abbreviations, abstract terms with assumptions, hypotheses and goals.

use super::apply::asked;
use super::assumptions::{Assumptions, MAX_FACTS, abstract_terms, transitive_closure};
use super::goal::Goal;
use super::items::{Item, items, skip_blank, word_at};
use super::setting::Setting;
use crate::calculus::{Expr, Kind, Piece};
use crate::engine::{Env, FailedPremise, Halt, Solver, Statement, read_term};
use crate::kernel::{Grounds, MAX_TERM_NODES, presupposed};
use crate::load::{Calculus, Clause};
use crate::notation::{Definitions, Dialect, Grammar, Start};
use crate::source::{Diagnostic, Place, Source, Span};
use crate::term::{Name, SortId, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// However short its time limit, a goal gets this long to be read, so that its faults are reported.
const LEAST_TIME: Duration = Duration::from_millis(500);

/// A goal's name, and the goal or why it is ill formed.
pub type NamedGoal = (String, Result<Goal, Diagnostic>);

/// What reading a goal gave.
pub enum Reading {
    /// The goal.
    Goal(Box<Goal>),
    /// Why it is ill formed.
    Faulty(Diagnostic),
    /// The limit that was reached after so long. The statement is the goal's text.
    Undecided(Diagnostic, Duration, Box<Grounds>),
    /// It was not wanted.
    Skipped,
}

/// Why an item was not read.
enum Unread {
    Faulty(Diagnostic),
    /// A limit was reached, so it may or may not be well formed.
    Limit(Diagnostic),
}

impl From<Diagnostic> for Unread {
    fn from(error: Diagnostic) -> Unread {
        Unread::Faulty(error)
    }
}

struct Reader<'r> {
    calculus: &'r Calculus,
    source: &'r Arc<Source>,
    definitions: Definitions,
    /// The abbreviations that are too large to use. They have no term.
    oversized: FxHashSet<(Symbol, SortId)>,
    /// Each with its offset in the file: it holds for the goals after it.
    assumptions: Vec<(usize, Statement)>,
    setting: Setting,
    grammars: FxHashMap<SortId, Grammar>,
    timeout: Option<Duration>,
    /// When the last goal was read. The items since then count towards the time of the next.
    start: Instant,
    /// The limit that an item other than a goal has reached. Later goals may need that item, so none is read.
    limit: Option<Diagnostic>,
}

impl Calculus {
    /// Reads a goal file. Each goal comes with its name, and is an error if it is ill formed; any
    /// other fault spoils the whole file.
    pub fn goals(&self, source: &Arc<Source>) -> Result<Vec<NamedGoal>, Diagnostic> {
        let named = |(name, reading)| match reading {
            Reading::Goal(goal) => Some((name, Ok(*goal))),
            Reading::Faulty(error) | Reading::Undecided(error, ..) => Some((name, Err(error))),
            Reading::Skipped => None,
        };
        Ok(self.read_goals(source, &|_| true, None)?.into_iter().filter_map(named).collect())
    }

    /// Like [`Calculus::goals`], for the goals whose names are `wanted`, each within `timeout`.
    pub(crate) fn read_goals(
        &self,
        source: &Arc<Source>,
        wanted: &dyn Fn(&str) -> bool,
        timeout: Option<Duration>,
    ) -> Result<Vec<(String, Reading)>, Diagnostic> {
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
            oversized: FxHashSet::default(),
            assumptions: Vec::new(),
            setting: Setting::default(),
            grammars: FxHashMap::default(),
            timeout,
            start: Instant::now(),
            limit: None,
        };
        let is_definition = |item: &Item| {
            !matches!(item.keyword.of(source.text()), "goal" | "hypothesis" | "without" | "forget")
        };
        let (others, in_order): (Vec<Item>, Vec<Item>) =
            items(self, source, claim)?.into_iter().partition(is_definition);
        let defined = others.iter().try_for_each(|item| reader.define(item));
        reader.note_limit(defined)?;
        let definitions = Arc::new(reader.definitions.clone());
        let mut places = FxHashMap::<&str, Place>::default();
        let mut goals = Vec::new();
        for item in in_order {
            let word = word_at(source.text(), item.body.start());
            let (keyword, name) = (item.keyword.of(source.text()), word.of(source.text()));
            let mut is_new = || match places.insert(name, source.at(word)).filter(|_| !name.is_empty()) {
                Some(other) => {
                    Err(source.at(word).error(format!("there is already a goal {name}, at {other}")))
                }
                None => Ok(()),
            };
            match keyword {
                "goal" => {
                    let reading = match is_new() {
                        _ if !wanted(name) => Reading::Skipped,
                        Err(error) => Reading::Faulty(error),
                        Ok(()) => reader.timed_goal(word, item.body, claim, &definitions),
                    };
                    goals.push((name.to_owned(), reading));
                }
                "hypothesis" => {
                    is_new()?;
                    let supposed = reader.goal(word, item.body, claim, &definitions).map(|goal| {
                        reader.setting.hypotheses.push((Symbol::new(name), goal.statement));
                    });
                    reader.note_limit(supposed)?;
                }
                "without" => reader.switch_off(item.body)?,
                _ if word.start() < item.body.end() => return Err(source.at(word).error("expected `;`")),
                _ => reader.setting = Setting::default(),
            }
        }
        Ok(goals)
    }
}

impl<'r> Reader<'r> {
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.at(span).error(message)
    }

    /// A fault of an item other than a goal spoils the file, and a limit leaves the later goals unread.
    fn note_limit(&mut self, read: Result<(), Unread>) -> Result<(), Diagnostic> {
        match read {
            Ok(()) => {}
            Err(Unread::Faulty(error)) => return Err(error),
            Err(Unread::Limit(error)) => self.limit = Some(error),
        }
        Ok(())
    }

    fn solver(&self) -> Solver<'r> {
        let mut solver = Solver::new(self.calculus);
        solver.limits.deadline = self.timeout.and_then(|time| self.start.checked_add(time.max(LEAST_TIME)));
        solver
    }

    fn parse(&mut self, span: Span, start: Start) -> Result<Expr, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let (Start::Sort(sort) | Start::Entry(sort)) = start else { unreachable!("items hold terms") };
        let grammar =
            self.grammars.entry(sort).or_insert_with(|| Grammar::for_sort(syntax, Dialect::Goals, sort));
        grammar.parse_with(syntax, self.source, span, start, &self.definitions)
    }

    /// The term that `expr` denotes; `None` if its abbreviations make it too large.
    fn expanded(&self, expr: &Expr) -> Result<Option<Term>, Diagnostic> {
        let mut is_oversized = false;
        expr.walk(&mut |part| {
            is_oversized |=
                matches!(part.kind, Kind::Abbreviation(name, sort) if self.oversized.contains(&(name, sort)));
        });
        if is_oversized {
            return Ok(None);
        }
        let term = self.calculus.syntax.read(expr.clone(), self.source, &self.definitions)?;
        Ok((term.size() <= MAX_TERM_NODES).then_some(term))
    }

    fn too_large(&self, span: Span) -> Diagnostic {
        self.error(span, format!("this is too large: written out, it has over {MAX_TERM_NODES} nodes"))
            .note("an abbreviation or a declared key counts as all that it stands for, each time it is used")
    }

    /// The term of `sort` at `span`; `None` if it is too large.
    fn term(&mut self, span: Span, sort: SortId) -> Result<Option<Term>, Unread> {
        let expr = self.parse(span, Start::Sort(sort))?;
        let Some(term) = self.expanded(&expr)? else { return Ok(None) };
        let mut solver = self.solver();
        solver.begin([&term]);
        Ok(Some(match solver.ill_sorted(&term, sort).map_err(|halt| self.halted(halt, span))? {
            None => term,
            // This says where the fault is.
            Some(_) => read_term(self.calculus, expr, sort, self.source, &self.definitions)?,
        }))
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

    fn define(&mut self, item: &Item) -> Result<(), Unread> {
        let (calculus, source) = (self.calculus, self.source);
        let (format, text) = (&calculus.theory.format, source.text());
        let keyword = item.keyword.of(text);
        self.solver().check_clock().map_err(|halt| self.halted(halt, item.keyword))?;
        if let Some(index) = format.declarations.iter().position(|declaration| declaration.keyword == keyword)
        {
            return self.declare(index, item.body);
        }
        if let Some(&(_, sort)) = format.abbreviations.iter().find(|(known, _)| known == keyword) {
            let word = word_at(text, item.body.start());
            let equals = skip_blank(text, word.end());
            if word.is_empty() || !text[equals..].starts_with('=') {
                return Err(self.error(word, "expected a name and `=`").into());
            }
            let term = self.term(Span::new(equals + 1, item.body.end()), sort)?;
            self.oversized.extend(term.is_none().then(|| (Symbol::new(word.of(text)), sort)));
            return Ok(self.abbreviate(word, sort, term.unwrap_or_default())?);
        }
        Ok(if keyword == "assume" { self.assume(item.body) } else { self.make_abstract(item.body) }?)
    }

    fn declare(&mut self, index: usize, body: Span) -> Result<(), Unread> {
        let declaration = &self.calculus.theory.format.declarations[index];
        let sort = declaration.map.1;
        let expr = self.parse(body, Start::Entry(sort))?;
        let entry = self.expanded(&expr)?.ok_or_else(|| self.too_large(expr.span))?;
        let map = self.definitions.declared.entry(sort).or_default();
        if map.lookup(entry.key()).is_some() {
            return Err(self
                .error(
                    expr.span,
                    format!("`{}` is already declared", self.calculus.syntax.show(&expr.kids[0])),
                )
                .into());
        }
        *map = map.insert(&entry);
        let maps = self.declared_maps();
        if maps[index].size() > MAX_TERM_NODES {
            return Err(self.too_large(expr.span).into());
        }
        if let Some(condition) = &declaration.condition {
            self.ask(condition, &maps[..=index], expr.span, "this declaration is ill formed")?;
        }
        Ok(())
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
        let args = args.iter().map(|arg| self.expanded(arg)?.ok_or_else(|| self.too_large(expr.span)));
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
    ) -> Result<Vec<Statement>, Unread> {
        let mut solver = self.solver();
        solver.explains = true;
        let mut oracle = |relation, known: &[Option<Term>]| Ok(asked(relation, known).into_iter().collect());
        let mut env = Env::given(clause, known).asking(&mut oracle);
        solver.begin(known);
        match solver.holds(&clause.steps, &mut env) {
            Ok(true) => Ok(env.trail.iter().map(|answer| answer.conclusion.clone()).collect()),
            Ok(false) => Err(self.explained(&solver, env.blame.as_deref(), span, complaint).into()),
            Err(halt) => Err(self.halted(halt, span)),
        }
    }

    fn halted(&self, halt: Halt, span: Span) -> Unread {
        let limit = match self.timeout.filter(|_| halt == Halt::Time) {
            Some(time) => format!("the time limit of {} s was reached", time.as_secs_f64()),
            None => halt.describe(self.calculus),
        };
        Unread::Limit(self.error(span, format!("an item could not be checked: {limit}")))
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

    /// The assumptions before `word`.
    fn stated_before(&self, word: Span) -> Vec<Statement> {
        self.assumptions.iter().filter(|(at, _)| *at < word.start()).map(|(_, fact)| fact.clone()).collect()
    }

    fn timed_goal(
        &mut self,
        word: Span,
        body: Span,
        sort: SortId,
        definitions: &Arc<Definitions>,
    ) -> Reading {
        let goal = self.goal(word, body, sort, definitions);
        let spent = self.timeout.map_or(Duration::ZERO, |_| self.start.elapsed());
        self.start = Instant::now();
        match goal {
            Ok(goal) => Reading::Goal(Box::new(Goal { spent, ..goal })),
            Err(Unread::Faulty(error)) => Reading::Faulty(error),
            Err(Unread::Limit(error)) => {
                let words: Vec<&str> =
                    self.source.text()[word.end()..body.end()].split_whitespace().collect();
                let grounds =
                    Grounds::new(self.calculus, None, &self.stated_before(word), &self.setting.supposed());
                Reading::Undecided(error, spent, Box::new(Grounds { statement: words.join(" "), ..grounds }))
            }
        }
    }

    /// What the first `means` that holds makes of `claim`.
    fn meaning(&self, claim: Term, word: Span, whole: Span, complaint: &str) -> Result<Statement, Unread> {
        let known = [self.declared_maps(), vec![claim]].concat();
        let mut meaning = Err(self.error(word, "the theory gives goals no meaning").into());
        for clause in &self.calculus.theory.format.meanings {
            // A later one counts only if this one is known not to hold.
            if let Err(Unread::Faulty(_)) = meaning {
                meaning = self.ask(clause, &known, whole, complaint);
            }
        }
        let statement = meaning?
            .pop()
            .ok_or_else(|| self.error(word, "the theory's `means` states no declarative judgment"))?;
        if statement.args.iter().any(|arg| arg.size() > MAX_TERM_NODES) {
            return Err(self.too_large(whole).into());
        }
        Ok(statement)
    }

    /// What a derivation may assume of the `terms` of the goal at `word`.
    fn assumptions(&self, terms: &BTreeSet<Name>, word: Span) -> Result<Option<Assumptions>, Unread> {
        if terms.is_empty() {
            return Ok(None);
        }
        let mut stated = transitive_closure(&self.solver(), &self.stated_before(word))
            .map_err(|halt| self.halted(halt, word))?
            .ok_or_else(|| self.error(word, format!("this goal has more than {MAX_FACTS} assumptions")))?;
        stated.retain(|fact| abstract_terms(self.calculus, fact).is_subset(terms));
        Ok(Assumptions::new(self.calculus, terms.clone(), stated, self.declared_maps()))
    }

    fn goal(
        &mut self,
        word: Span,
        body: Span,
        sort: SortId,
        definitions: &Arc<Definitions>,
    ) -> Result<Goal, Unread> {
        let (calculus, name) = (self.calculus, word.of(self.source.text()).to_owned());
        if name.is_empty() {
            return Err(self.error(word, "expected the name of the goal").into());
        }
        let (whole, complaint) =
            (Span::new(word.start(), body.end()), format!("the goal {name} is ill formed"));
        if let Some(limit) = &self.limit {
            return Err(Unread::Limit(limit.clone()));
        }
        self.solver().check_clock().map_err(|halt| self.halted(halt, whole))?;
        let claim =
            self.term(Span::new(word.end(), body.end()), sort)?.ok_or_else(|| self.too_large(whole))?;
        let statement = self.meaning(claim, word, whole, &complaint)?;

        let claims = self.setting.hypotheses.iter().map(|(_, hypothesis)| hypothesis).chain([&statement]);
        let mut terms: BTreeSet<Name> = claims.flat_map(|claim| abstract_terms(calculus, claim)).collect();
        let assumptions = self.assumptions(&terms, word)?;
        let mut solver = self.solver().assuming(assumptions.as_ref().map(|assumptions| &assumptions.all[..]));
        solver.explains = true;
        if let Err(env) = presupposed(&mut solver, &statement).map_err(|halt| self.halted(halt, whole))? {
            return Err(self.explained(&solver, env.blame.as_deref(), whole, &complaint).into());
        }
        let stated = self.stated_before(word);
        terms.extend(stated.iter().flat_map(|fact| abstract_terms(calculus, fact)));
        Ok(Goal {
            name,
            statement,
            assumptions,
            in_force: Assumptions::new(calculus, terms, stated, self.declared_maps()),
            setting: self.setting.clone(),
            definitions: definitions.clone(),
            spent: Duration::ZERO,
        })
    }
}
