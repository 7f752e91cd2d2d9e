//! A proof as a person would write it: trees at the level of lemmas, and equations as chains.

use super::goal::Goal;
use super::proof::Proof;
use super::theory::Equality;
use crate::calculus::Role;
use crate::engine::{Derivation, Statement};
use crate::kernel::{Grounds, HYPOTHESIS, Listing, Variables};
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::term::{FormId, Name, Shape, Term, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

/// Trees stop indenting here, so that a deep one takes linear space.
const MAX_INDENT: usize = 30;
/// Rule names start in this column, where the line leaves room.
const MARGIN: usize = 72;
/// If the terms of a derivation have more nodes than this in all, each is cut short.
const MAX_NODES: usize = 1_000_000;
/// However many terms there are, each keeps this many.
const MIN_TERM: usize = 40;
/// The last line of a derivation that there was no time to write out.
const CUT_SHORT: &str =
    "… the time limit was reached while this was written; a longer `--timeout` shows the rest";

/// One step of a chain of equations.
pub struct Link {
    /// The term that it leads to.
    pub term: Term,
    /// The rules that it uses inside congruences, or the one that it is.
    pub rules: Vec<&'static str>,
    /// Those uses that have premises, and so need showing.
    pub subproofs: Vec<Rc<Proof>>,
    /// Whether it is one use of a rule at the root of the term.
    pub is_whole: bool,
}

fn label(calculus: &Calculus, proof: &Proof) -> &'static str {
    proof.goal.or(proof.rule.map(|rule| calculus[rule].name)).map_or(HYPOTHESIS, |name| name.as_str())
}

/// The steps of a proof of an equation, from its left side to its right.
pub fn links(calculus: &Calculus, equality: Equality, proof: &Rc<Proof>) -> Vec<Link> {
    let is_structural = |proof: &Proof| {
        [equality.reflexivity, equality.symmetry, equality.transitivity].map(Some).contains(&proof.rule)
            && proof.goal.is_none()
    };
    let is_congruence = |proof: &Proof| {
        calculus.theory.congruences.iter().any(|known| Some(known.rule) == proof.rule) && proof.goal.is_none()
    };
    let (mut links, mut waiting) = (Vec::new(), vec![(proof, false)]);
    while let Some((proof, reversed)) = waiting.pop() {
        if is_structural(proof) {
            let premises = proof
                .premises
                .iter()
                .map(|premise| (premise, reversed ^ (proof.rule == Some(equality.symmetry))));
            if reversed {
                waiting.extend(premises)
            } else {
                waiting.extend(premises.rev())
            }
            continue;
        }
        let term = proof.conclusion.args[if reversed { equality.left } else { equality.right }].clone();
        let mut link =
            Link { term, rules: Vec::new(), subproofs: Vec::new(), is_whole: !is_congruence(proof) };
        let (mut inside, mut seen) = (vec![proof], FxHashSet::default());
        while let Some(part) = inside.pop() {
            if !seen.insert(Rc::as_ptr(part)) {
                continue;
            }
            if is_structural(part) || is_congruence(part) {
                inside.extend(part.premises.iter().rev());
                continue;
            }
            if !link.rules.contains(&label(calculus, part)) {
                link.rules.push(label(calculus, part));
            }
            link.subproofs.extend((!part.premises.is_empty() && part.goal.is_none()).then(|| part.clone()));
        }
        links.push(link);
    }
    links
}

/// Writes terms and statements as the goal's file does.
pub struct Presenter<'p> {
    calculus: &'p Calculus,
    goal: &'p Goal,
    /// The name of each abbreviated term, and the key of each declared entry.
    short: FxHashMap<Term, Term>,
    quoter: Quoter<'p>,
    /// How many nodes of each term are written.
    limit: usize,
    shown: FxHashSet<Statement>,
    text: String,
    deadline: Option<Instant>,
    /// Whether a line was left out for want of time.
    is_cut_short: bool,
}

impl<'p> Presenter<'p> {
    pub fn new(calculus: &'p Calculus, goal: &'p Goal) -> Presenter<'p> {
        let mut named: Vec<(&Term, Term)> = (goal.definitions.abbreviations.iter())
            .filter(|(_, term)| term.size() > 1)
            .map(|(&(text, sort), term)| (term, Term::Name(Name::new(sort, text, 0))))
            .collect();
        named.sort_by(|first, second| second.1.cmp(&first.1));
        let declared = goal
            .definitions
            .declared
            .values()
            .flat_map(Term::entries)
            .map(|entry| (entry, entry.key().clone()));
        let short = named.into_iter().chain(declared).map(|(term, short)| (term.clone(), short)).collect();
        let quoter = Quoter::new(&calculus.syntax, goal.statement.args.iter());
        let (shown, text) = (FxHashSet::default(), String::new());
        Presenter {
            calculus,
            goal,
            short,
            quoter,
            limit: usize::MAX,
            shown,
            text,
            deadline: None,
            is_cut_short: false,
        }
    }

    /// Stops writing a derivation at `deadline`.
    pub fn until(self, deadline: Option<Instant>) -> Presenter<'p> {
        Presenter { deadline, ..self }
    }

    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether to leave out the next line.
    fn gives_up(&mut self) -> bool {
        self.is_cut_short |= self.is_late();
        self.is_cut_short
    }

    fn finish(mut self) -> String {
        if self.is_cut_short {
            self.line(1, CUT_SHORT, "");
        }
        self.text
    }

    /// The goal's statement, with these conditions.
    pub fn grounds(mut self, assumptions: &[Statement], hypotheses: &[Statement]) -> Grounds {
        let goal = self.goal;
        let statement = self.statement(&goal.statement, None);
        let variables = Variables::of(self.calculus, Some(goal.statement.relation));
        let mut show = |fact: &Statement| {
            self.quoter.focus_on(fact.args.iter());
            self.statement(fact, None) + &variables.generality(fact, &mut self.quoter)
        };
        let assumptions = assumptions.iter().map(&mut show).collect();
        let named = goal.setting.hypotheses.iter().filter(|(_, fact)| hypotheses.contains(fact));
        let hypotheses = named.map(|(name, fact)| format!("{name}: {}", show(fact))).collect();
        Grounds { statement, assumptions, hypotheses }
    }

    /// Writes only the start of each term, if those of `listing` are too much to read. Each step of a long
    /// derivation repeats most of its goal.
    pub fn abridging(self, listing: &Listing) -> Presenter<'p> {
        let terms = || listing.lines.iter().flat_map(|line| line.conclusion.args.iter());
        if terms().map(Term::size).sum::<usize>() <= MAX_NODES {
            return self;
        }
        let limit = MIN_TERM.max(MAX_NODES / terms().count());
        Presenter { limit, quoter: self.quoter.abridged(limit), ..self }
    }

    /// `term` with the file's abbreviations, as names, in the places of what they stand for.
    pub fn abbreviated(&self, term: &Term) -> Term {
        let mut nodes = 0;
        term.rewrite(0, &mut |part, _| {
            nodes += 1;
            let is_unseen =
                nodes / 2 > self.limit || (part.shape() == Some(Shape::Map) && part.size() > self.limit);
            self.short.get(part).or((is_unseen || self.short.is_empty()).then_some(part)).cloned()
        })
    }

    /// The shortest notation of `statement` that leaves out only what `parent` or the file says.
    pub fn statement(&mut self, statement: &Statement, parent: Option<&Statement>) -> String {
        let (calculus, params) = (self.calculus, &self.calculus[statement.relation].params);
        let is_implied = |index: usize| {
            let (name, arg) = (params[index].name, &statement.args[index]);
            let declared = calculus
                .theory
                .format
                .declarations
                .iter()
                .any(|declaration| declaration.map.0 == name)
                && *arg
                    == self.goal.definitions.declared.get(&params[index].sort).cloned().unwrap_or_default();
            let mut inherited = parent
                .into_iter()
                .flat_map(|parent| calculus[parent.relation].params.iter().zip(parent.args.iter()));
            declared || inherited.any(|(param, other)| param.name == name && other == arg)
        };
        let forms = calculus
            .syntax
            .form_ids()
            .filter(|&form| calculus.syntax[form].role == Role::Judgment(statement.relation));
        let has = |form: FormId, index: usize| {
            calculus.syntax[form].fields.iter().any(|field| field.name == params[index].name)
        };
        let usable =
            forms.filter(|&form| (0..params.len()).all(|index| has(form, index) || is_implied(index)));
        let shortest = usable.min_by_key(|&form| calculus.syntax[form].fields.len());
        let Some(form) = shortest.filter(|&form| Some(form) != calculus[statement.relation].form) else {
            let short =
                Statement::new(statement.relation, statement.args.iter().map(|arg| self.abbreviated(arg)));
            return calculus.syntax.show(&short.quote(calculus, &mut self.quoter));
        };
        let fields = calculus.syntax[form]
            .fields
            .iter()
            .filter_map(|field| params.iter().position(|param| param.name == field.name));
        let args: Vec<Term> = fields.map(|index| self.abbreviated(&statement.args[index])).collect();
        calculus.syntax.show(&self.quoter.apply(form, &args))
    }

    fn line(&mut self, depth: usize, text: &str, reason: &str) {
        let line = format!("{:indent$}{text}", "", indent = 2 * depth.min(MAX_INDENT));
        let _ = if reason.is_empty() {
            writeln!(self.text, "{line}")
        } else {
            writeln!(self.text, "{line:MARGIN$}  [{reason}]")
        };
    }

    /// The proof at the level of lemmas.
    pub fn outline(mut self, proof: &Rc<Proof>) -> String {
        self.tree(proof, None, 1);
        self.finish()
    }

    fn tree(&mut self, proof: &Rc<Proof>, parent: Option<&Statement>, depth: usize) {
        if self.gives_up() {
            return;
        }
        let calculus = self.calculus;
        let statement = self.statement(&proof.conclusion, parent);
        if !proof.premises.is_empty() && !self.shown.insert(proof.conclusion.clone()) {
            return self.line(depth, &statement, "as above");
        }
        let equality =
            calculus.theory.equality.filter(|equality| equality.relation == proof.conclusion.relation);
        match equality.map(|equality| (equality, links(calculus, equality, proof))) {
            Some((_, links)) if links.len() == 1 && links[0].subproofs.is_empty() => {
                self.line(depth, &statement, &links[0].rules.join(", "))
            }
            Some((equality, links)) if links.iter().any(|link| !link.is_whole) || links.len() > 1 => {
                self.line(depth, &statement, "");
                self.chain(equality, proof, &links, depth + 1);
            }
            _ => {
                self.line(depth, &statement, label(calculus, proof));
                self.premises(proof, depth + 1);
            }
        }
    }

    fn is_reflexivity(&self, proof: &Proof) -> bool {
        self.calculus.theory.equality.is_some_and(|equality| proof.rule == Some(equality.reflexivity))
    }

    fn premises(&mut self, proof: &Proof, depth: usize) {
        for premise in proof.premises.iter().filter(|_| proof.goal.is_none()) {
            if !self.is_reflexivity(premise) {
                with_stack(|| self.tree(premise, Some(&proof.conclusion), depth));
            }
        }
    }

    fn chain(&mut self, equality: Equality, proof: &Proof, links: &[Link], depth: usize) {
        let sort = self.calculus[equality.relation].params[equality.left].sort;
        let first = self.abbreviated(equality.left_of(&proof.conclusion));
        let first = self.quoter.text(&first, sort);
        let symbol = equality.symbol(self.calculus);
        self.line(depth, &format!("{:width$} {first}", "", width = symbol.chars().count()), "");
        for link in links {
            if self.gives_up() {
                return;
            }
            let term = self.abbreviated(&link.term);
            let term = self.quoter.text(&term, sort);
            self.line(depth, &format!("{symbol} {term}"), &link.rules.join(", "));
            for subproof in &link.subproofs {
                with_stack(|| match link.is_whole {
                    true => self.premises(subproof, depth + 3),
                    false => self.tree(subproof, Some(&proof.conclusion), depth + 3),
                });
            }
        }
    }

    /// The derivation that the kernel accepted, one numbered line for each use of an axiom.
    pub fn listing(mut self, listing: &Listing) -> String {
        for (index, line) in listing.lines.iter().enumerate() {
            if self.gives_up() {
                break;
            }
            let cited = line.premises.iter().map(|premise| format!(" {premise}"));
            let reason: String = [line.reason(self.calculus).to_owned()].into_iter().chain(cited).collect();
            let statement = self.statement(&line.conclusion, None);
            self.line(1, &format!("{index}. {statement}"), &reason);
        }
        self.finish()
    }

    fn node(
        &self,
        rule: Option<crate::calculus::RuleId>,
        conclusion: &Statement,
        premises: Vec<Arc<Derivation>>,
    ) -> Option<Arc<Derivation>> {
        if self.is_late() {
            return None;
        }
        let conclusion =
            Statement::new(conclusion.relation, conclusion.args.iter().map(|arg| self.abbreviated(arg)));
        Some(Arc::new(Derivation { conclusion, rule, premises }))
    }

    fn derivation(
        &self,
        proof: &Rc<Proof>,
        done: &mut FxHashMap<*const Proof, Arc<Derivation>>,
    ) -> Option<Arc<Derivation>> {
        if let Some(known) = done.get(&Rc::as_ptr(proof)) {
            return Some(known.clone());
        }
        let premises = proof.premises.iter().filter(|premise| !self.is_reflexivity(premise));
        let premises =
            with_stack(|| premises.map(|premise| self.derivation(premise, done)).collect::<Option<_>>())?;
        let node = self.node(proof.rule, &proof.conclusion, premises)?;
        done.insert(Rc::as_ptr(proof), node.clone());
        Some(node)
    }

    /// The proof for typesetting, or `expanded`, the kernel's listing of it; `None` if time runs out.
    pub fn typeset(&self, proof: &Rc<Proof>, expanded: Option<&Listing>) -> Option<Typeset> {
        if let Some(listing) = expanded {
            let mut nodes: Vec<Arc<Derivation>> = Vec::new();
            for line in &listing.lines {
                let premises = line.premises.iter().map(|&premise| nodes[premise].clone()).collect();
                nodes.push(self.node(line.rule, &line.conclusion, premises)?);
            }
            return Some(Typeset { tree: nodes.pop()?, chain: None, subtrees: Vec::new() });
        }
        let mut done = FxHashMap::default();
        let tree = self.derivation(proof, &mut done)?;
        let equality =
            self.calculus.theory.equality.filter(|equality| equality.relation == proof.conclusion.relation);
        let chain = equality
            .map(|equality| (equality, links(self.calculus, equality, proof)))
            .filter(|(_, links)| links.len() > 1);
        let Some((equality, links)) = chain else {
            return Some(Typeset { tree, chain: None, subtrees: Vec::new() });
        };
        let subproofs = links.iter().flat_map(|link| &link.subproofs);
        let subtrees = subproofs.map(|proof| self.derivation(proof, &mut done)).collect::<Option<_>>()?;
        let mut chain = vec![(self.abbreviated(equality.left_of(&proof.conclusion)), Vec::new())];
        for link in links {
            if self.is_late() {
                return None;
            }
            chain.push((self.abbreviated(&link.term), link.rules));
        }
        Some(Typeset { tree, chain: Some(chain), subtrees })
    }
}

/// A proof in the forms that can be typeset.
pub struct Typeset {
    /// All of it.
    pub tree: Arc<Derivation>,
    /// If it is a chain of equations, each term with the rules that lead to it.
    pub chain: Option<Vec<(Term, Vec<&'static str>)>>,
    /// The derivations of those steps of the chain that have premises.
    pub subtrees: Vec<Arc<Derivation>>,
}
