//! The proof of a lemma: its cases, their lines, and what each line may use.

use super::lemmas::Script;
use super::names::declarative_rule;
use crate::calculus::{Expr, Kind, Rule, Subgoal};
use crate::engine::{Asking, Planner, has_many_binders, name_slots};
use crate::load::layout::Region;
use crate::load::{Calculus, Lowering};
use crate::notation::Start;
use crate::prove::theory::data::Theory;
use crate::prove::theory::lemma::{Case, Line, Means};
use crate::prove::theory::strategy::Strategy;
use crate::source::{Diagnostic, Place, Sink};

/// The cases of a proof, in order. If the theory `has_lost_equality`, those that need it are left out.
pub fn read_proof(
    calculus: &Calculus,
    theory: &Theory,
    script: Script,
    has_lost_equality: bool,
    sink: &mut Sink,
) -> Vec<Case> {
    let mut lines = Vec::new();
    for item in script.text.items() {
        if item.after_words("case").is_some() {
            let (heading, rest) = item.first_line();
            lines.push(heading);
            lines.extend(rest.items());
        } else {
            lines.push(item);
        }
    }
    if lines.is_empty() {
        sink.report(script.text.error("expected the lines of a proof"));
    }
    let mut cases = Vec::new();
    sink.each(lines.chunk_by(|_, next| next.after_words("case").is_none()), |lines, _| {
        let has_steps = lines.iter().any(|line| line.after_words("step").is_some());
        if !(has_steps && has_lost_equality) {
            cases.push(read_case(calculus, theory, &calculus[script.lemma], lines)?);
        }
        Ok(())
    });
    cases
}

/// The words after `by`, which may name one of `searches`.
pub fn read_means(calculus: &Calculus, searches: &[Strategy], text: Region) -> Result<Means, Diagnostic> {
    let mut means = Means::default();
    let mut words = calculus.kept_words(text).into_iter();
    while let Some(word) = words.next() {
        match word.text() {
            "search" => {
                let name = words.next().unwrap_or(word);
                let found = searches.iter().position(|search| search.name == name.text());
                means.search = Some(found.ok_or_else(|| name.error("expected the name of a `search`"))?);
            }
            "hypothesis" => {}
            "induction" => means.by_induction = true,
            "rewriting" => means.rewrites = true,
            "weakening" => means.weakens = true,
            _ => means.rules.push(declarative_rule(calculus, word)?),
        }
    }
    Ok(means)
}

fn read_case(
    calculus: &Calculus,
    theory: &Theory,
    lemma: &Rule,
    texts: &[Region],
) -> Result<Case, Diagnostic> {
    let (relation, args) = calculus.concluded(&lemma.conclusion).expect("the lemma has been compiled");
    let mut lowering = Lowering::new(calculus, &lemma.place.source);
    let (head, premises) = lowering.rule(relation, &args, &lemma.premises)?;
    let mut reader = LineReader { calculus, theory, lemma, lowering, remaining: args, in_chain: false };
    let mut drafts = Vec::new();
    for (index, &text) in texts.iter().enumerate() {
        drafts.extend(reader.read(text, index + 1 == texts.len())?);
    }

    let scope = reader.lowering.scope();
    let subgoals = || drafts.iter().flat_map(|line| &line.subgoals).chain(&premises);
    if subgoals().any(|subgoal| has_many_binders(&scope.metas, subgoal)) {
        return Err(lemma
            .place
            .error("the proof of a lemma cannot bind the names of a sequence or a pattern"));
    }
    let names = name_slots(&scope.metas, subgoals());
    let mut planner = Planner::new(&scope, Asking::Open).knowing(names.iter().copied());
    let mut hypotheses = planner.head(&head);
    hypotheses.append(planner.stage(&premises, &lemma.place)?);
    planner.asking = Asking::Known(None);
    let mut lines = Vec::new();
    for Draft { subgoals, means, is_link, place } in drafts {
        lines.push(Line { plan: planner.stage(&subgoals, &place)?, means, is_link, place });
    }
    Ok(Case { lines, metas: reader.lowering.metas, names, hypotheses })
}

/// A [`Line`] that is not planned yet.
struct Draft {
    subgoals: Vec<Subgoal>,
    means: Means,
    is_link: bool,
    place: Place,
}

/// Reads the lines of one case.
struct LineReader<'r> {
    calculus: &'r Calculus,
    theory: &'r Theory,
    lemma: &'r Rule,
    lowering: Lowering<'r>,
    /// The arguments of the conclusion, with the end of the chain so far for its left side.
    remaining: Vec<Expr>,
    /// Whether there has been a `step`.
    in_chain: bool,
}

impl LineReader<'_> {
    /// `None` if the line says nothing.
    fn read(&mut self, line: Region, is_last: bool) -> Result<Option<Draft>, Diagnostic> {
        let (keyword, rest) = line.keyword(&["case", "given", "have", "step", "by"])?;
        if (keyword == "by") != is_last {
            return Err(line.error("each case of a proof ends with its one `by` line"));
        }
        let (subgoals, by, is_link) = match keyword {
            "case" | "given" if rest.is_empty() => return Ok(None),
            "case" | "given" => (self.lowering.clause(rest)?, None, false),
            "have" => {
                let (text, by) = split_by(line, rest)?;
                (self.lowering.clause(text)?, Some(by), false)
            }
            "step" => {
                let (text, by) = split_by(line, rest)?;
                (self.step(line, text)?, Some(by), true)
            }
            _ => (self.statement(self.remaining.clone())?, Some(rest), self.in_chain),
        };
        let mut means = match by {
            Some(by) => read_means(self.calculus, &self.theory.searches, by)?,
            None => Means::default(),
        };
        means.rewrites |= is_link;
        Ok(Some(Draft { subgoals, means, is_link, place: line.place() }))
    }

    /// The equation that continues the chain to `term`.
    fn step(&mut self, line: Region, term: Region) -> Result<Vec<Subgoal>, Diagnostic> {
        let Some(equality) = self.theory.equality_of(self.lemma.relation) else {
            return Err(line.error("`step` is for lemmas that are equations"));
        };
        let mut link = self.remaining.clone();
        link[equality.right] =
            self.calculus.parse_rule_text(term, Start::Sort(equality.sort(self.calculus)))?;
        self.remaining[equality.left] = link[equality.right].clone();
        self.in_chain = true;
        self.statement(link)
    }

    /// The lemma's judgment, at these arguments.
    fn statement(&mut self, args: Vec<Expr>) -> Result<Vec<Subgoal>, Diagnostic> {
        let form = self.calculus[self.lemma.relation].form.expect("a judgment has a notation");
        self.lowering.premises(&Expr { kind: Kind::Form(form), kids: args, span: self.lemma.conclusion.span })
    }
}

/// The `rest` of `line` before and after `by`.
fn split_by<'f>(line: Region, rest: Region<'f>) -> Result<(Region<'f>, Region<'f>), Diagnostic> {
    let (text, annotations) = rest.annotations(&["by"]);
    match annotations[..] {
        [(_, by)] => Ok((text, by)),
        _ => Err(line.error("expected two spaces, `by` and rules")),
    }
}
