//! `lemmas` blocks: derived rules, each with a script that proves any instance of it.

use super::Reader;
use crate::calculus::{Expr, Kind, Meta, Pat, RuleId, Slot, Subgoal, Table};
use crate::engine::{Asking, Planner, Step, name_slots};
use crate::load::layout::{Heading, Region};
use crate::load::{Lowering, parse_rule, rule_texts};
use crate::notation::Start;
use crate::source::{Diagnostic, Place};
use crate::term::Symbol;

/// One way to prove a lemma.
pub struct Case {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The binders and fresh names of the lemma and of this case.
    pub names: Vec<Slot>,
    /// Matches the conclusion.
    pub inputs: Vec<Pat>,
    /// Matches the premises.
    pub hypotheses: Vec<Step>,
    /// Its lines. Together they establish the conclusion.
    pub lines: Vec<Line>,
}

/// One line of a proof.
pub struct Line {
    /// Computes metavariables, and asks for the statements to prove.
    pub steps: Vec<Step>,
    /// How to prove them.
    pub means: Means,
    /// Whether they continue the chain of equations that starts at the lemma's left side.
    pub is_link: bool,
    /// The line in its file.
    pub place: Place,
}

/// What a line may use besides the hypotheses and the lines before it.
#[derive(Default)]
pub struct Means {
    /// Axioms and lemmas.
    pub rules: Vec<RuleId>,
    /// The lemma itself, at a smaller instance.
    pub by_induction: bool,
    /// Reflexivity, symmetry and congruence of the equality.
    pub rewrites: bool,
    /// An earlier statement in a smaller context.
    pub weakens: bool,
    /// One of the theory's searches, by its position.
    pub search: Option<usize>,
}

/// A lemma whose proof has not been read yet.
pub(super) struct Stated<'f> {
    pub id: RuleId,
    script: Region<'f>,
}

type DraftLine = (Vec<Subgoal>, Means, bool, Place);

impl Reader<'_> {
    /// Adds the lemmas of a block as rules that belong to no relation, so that nothing runs them. A
    /// name alone before `proof` adds cases to an earlier lemma.
    pub(super) fn state_lemmas<'f>(&mut self, block: Region<'f>) -> Result<Vec<Stated<'f>>, Diagnostic> {
        let heading = Heading::named(block)?;
        if self.tables.iter().any(|table| table.name == heading.name.text()) {
            return Err(heading.name.error(format!("there is already a table `{}`", heading.name.text())));
        }
        let (mut stated, mut continued) = (Vec::new(), Vec::new());
        for paragraph in heading.rest.paragraphs() {
            let keyword =
                paragraph.lines().map(|line| line.first_word().0).find(|word| word.text() == "proof");
            let (statement, script) =
                paragraph.around(keyword.ok_or_else(|| paragraph.error("a lemma needs a `proof`"))?);
            if statement.words().count() == 1 && statement.first_word().1.is_empty() {
                continued.push(Stated { id: self.lemma_named(statement)?, script });
                continue;
            }
            let texts = rule_texts(self, statement)?;
            let ([text], Some(name)) = (&texts[..], texts.first().and_then(|text| text.name)) else {
                return Err(paragraph.error("expected one named rule before `proof`"));
            };
            if let Some(other) = self.rule_ids().find(|&other| self[other].name.as_str() == name.text()) {
                return Err(name.error(format!(
                    "there is already a rule {}, at {}",
                    name.text(),
                    self[other].place
                )));
            }
            let rule = parse_rule(self, Symbol::new(name.text()), text)?;
            if !self[rule.relation].is_declarative() {
                return Err(text.conclusion.error("a lemma concludes a declarative judgment"));
            }
            stated.push(Stated { id: RuleId(self.rules.len() as u32), script });
            self.calculus.definition.rules.push(rule);
        }
        self.calculus.definition.tables.push(Table {
            name: heading.name.text().to_owned(),
            caption: heading.caption.to_owned(),
            sorts: Vec::new(),
            relation: None,
            rules: stated.iter().map(|lemma| lemma.id).collect(),
        });
        stated.append(&mut continued);
        Ok(stated)
    }

    fn lemma_named(&self, name: Region) -> Result<RuleId, Diagnostic> {
        let id = name.locate(self.rule_named(name.text()))?;
        if self[self[id].relation].rules.contains(&id) {
            return Err(name.error(format!("{} is no lemma, so it has no proof to add to", name.text())));
        }
        Ok(id)
    }

    /// The cases of a lemma's proof, in order.
    pub(super) fn read_proof(&self, lemma: &Stated) -> Result<Vec<Case>, Diagnostic> {
        let mut items = Vec::new();
        for item in lemma.script.items() {
            match item.after_words("case").map(|_| item.first_line()) {
                Some((heading, lines)) => items.extend([heading].into_iter().chain(lines.items())),
                None => items.push(item),
            }
        }
        let cases = items.chunk_by(|_, next| next.after_words("case").is_none());
        let cases = cases.map(|items| self.read_case(lemma.id, items)).collect::<Result<Vec<_>, _>>()?;
        if cases.is_empty() { Err(lemma.script.error("expected the lines of a proof")) } else { Ok(cases) }
    }

    fn read_case(&self, id: RuleId, items: &[Region]) -> Result<Case, Diagnostic> {
        let rule = &self[id];
        let (relation, args) = self.concluded(&rule.conclusion).expect("the lemma has been compiled");
        let mut lowering = Lowering::new(self, &rule.place.source);
        let (head, premises) = lowering.rule(relation, &args, &rule.premises)?;
        let statement = |args: Vec<Expr>| Expr {
            kind: Kind::Form(self[relation].form.expect("a judgment has a notation")),
            kids: args,
            span: rule.conclusion.span,
        };
        let equality = self.theory.equality.filter(|equality| equality.relation == relation);
        // The conclusion, with the end of the chain so far for its left side.
        let (mut remaining, mut in_chain) = (args.clone(), false);
        let mut lines: Vec<DraftLine> = Vec::new();
        for (index, &item) in items.iter().enumerate() {
            let (keyword, rest) = item.keyword(&["case", "given", "have", "step", "by"])?;
            if (keyword == "by") != (index + 1 == items.len()) {
                return Err(item.error("each case of a proof ends with its one `by` line"));
            }
            let (goals, means, is_link) = match keyword {
                "case" | "given" if rest.is_empty() => continue,
                "case" | "given" => (lowering.clause(rest)?, Means::default(), false),
                "by" => (lowering.premises(&statement(remaining.clone()))?, self.means(rest)?, in_chain),
                _ => {
                    let (text, by) = rest.annotations(&["by"]);
                    let [(_, by)] = by[..] else {
                        return Err(item.error("expected two spaces, `by` and rules"));
                    };
                    let goals = match equality {
                        _ if keyword == "have" => lowering.clause(text)?,
                        None => return Err(item.error("`step` is for lemmas that are equations")),
                        Some(equality) => {
                            let sort = self[relation].params[equality.left].sort;
                            let mut link = remaining.clone();
                            link[equality.right] = self.parse_rule_text(text, Start::Sort(sort))?;
                            remaining[equality.left] = link[equality.right].clone();
                            in_chain = true;
                            lowering.premises(&statement(link))?
                        }
                    };
                    (goals, self.means(by)?, keyword == "step")
                }
            };
            lines.push((
                goals,
                Means { rewrites: means.rewrites || is_link, ..means },
                is_link,
                item.place(),
            ));
        }

        let scope = lowering.scope();
        let names = name_slots(&scope.metas, lines.iter().flat_map(|(goals, ..)| goals).chain(&premises));
        let mut planner = Planner::new(&scope, Asking::Open).knowing(names.iter().copied());
        let inputs = head.iter().map(|pat| planner.matcher(pat)).collect();
        let hypotheses = planner.stage(&premises, &rule.place)?;
        planner.asking = Asking::Known(None);
        let lines = lines.into_iter().map(|(goals, means, is_link, place)| {
            Ok(Line { steps: planner.stage(&goals, &place)?, means, is_link, place })
        });
        Ok(Case {
            lines: lines.collect::<Result<_, Diagnostic>>()?,
            metas: lowering.metas,
            names,
            inputs,
            hypotheses,
        })
    }

    pub(super) fn means(&self, text: Region) -> Result<Means, Diagnostic> {
        let mut means = Means::default();
        let mut words = self.kept_words(text).into_iter();
        while let Some(word) = words.next() {
            match word.text() {
                "search" => {
                    let name = words.next().unwrap_or(word);
                    let found = self.theory.searches.iter().position(|search| search.name == name.text());
                    means.search = Some(found.ok_or_else(|| name.error("expected the name of a `search`"))?);
                }
                "hypothesis" => {}
                "induction" => means.by_induction = true,
                "rewriting" => means.rewrites = true,
                "weakening" => means.weakens = true,
                _ => means.rules.push(self.declarative_rule(word)?),
            }
        }
        Ok(means)
    }
}
