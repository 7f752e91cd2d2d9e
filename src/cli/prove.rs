//! `greff-prove`.

use super::Finished;
use super::arguments::{Chosen, seconds};
use super::console::Console;
use super::json::add_grounds;
use super::output::{Status, say};
use super::typesetting::{Typesetting, print_theorems};
use crate::certify::Grounds;
use crate::export::{ChainStep, Document, Theorem};
use crate::load::Calculus;
use crate::load::relocate::paths_from;
use crate::prove::{
    Body, Goal, ProveOptions, Proved, Reading, Selection, Session, Typeset, Unknown, Verdict, Witness,
    default_theory,
};
use crate::source::Diagnostic;
use serde_json::json;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A result may take this long to write after the time limit of its goal.
const GRACE: Duration = Duration::from_millis(500);
/// How many nodes of a derivation are taken to be typeset in a second. It is a cautious figure.
const TYPESET_RATE: f64 = 50_000.0;

/// Derive each goal of a file from the axioms, or show programs that tell its sides apart.
///
/// Exit status: 0 all proved; 1 one was refuted; 2 unusable input; 3 none refuted, but one is unknown.
#[derive(clap::Parser)]
#[command(name = "greff-prove", version)]
pub struct Arguments {
    /// The goal file
    #[arg(required_unless_present = "show_theory")]
    file: Option<PathBuf>,
    /// Print the theory that is inferred from the axioms, as blocks that can be edited
    #[arg(long, conflicts_with_all = ["file", "json", "format"])]
    show_theory: bool,
    #[command(flatten)]
    calculus: Chosen,
    /// Attempt only this goal; may be repeated
    #[arg(long, value_name = "NAME")]
    goal: Vec<String>,
    /// Switch off these axioms, lemmas or tables of them; may be repeated
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    without: Vec<String>,
    /// How long each goal may take, from reading it to printing its result
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The seed of the search for counterexamples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Save each derivation as NAME.json in this folder
    #[arg(long, value_name = "DIR")]
    certificates: Option<PathBuf>,
    /// Save the programs that refute a goal as NAME.left and NAME.right in this folder
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,
    /// Show derivations from the axioms, with no lemmas
    #[arg(long)]
    expand: bool,
    /// Print one JSON object for each goal
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting<true>,
}

pub fn prove(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = arguments.calculus.load(console, arguments.file.as_deref().unwrap_or(Path::new("")))?;
    let Some(file) = &arguments.file else {
        say(default_theory(&calculus).trim_end());
        return Ok(Status::AsClaimed);
    };
    let goals = selected(&calculus, file, arguments)?;
    let mut session =
        Session::new(&calculus, ProveOptions { timeout: arguments.timeout, seed: arguments.seed });
    let mut printer =
        Printer { console, arguments, document: Document::new(&calculus, "Goals"), theorems: Vec::new() };
    let mut worst = Status::AsClaimed;
    for (name, reading) in goals {
        let status = match reading {
            Reading::Skipped => continue,
            Reading::Faulty(error) => {
                console.warn(&error);
                Status::Unusable
            }
            Reading::Undecided(limit, elapsed, grounds) => {
                let verdict = Verdict::Unknown(Unknown::unread(&limit));
                printer.print(&name, None, &verdict, &grounds, elapsed);
                Status::Undecided
            }
            Reading::Goal(goal) => {
                let start = console.host().now();
                let verdict = session.attempt(&goal);
                let saved = Status::of_write(save(console, &calculus, &goal, &verdict, arguments));
                let grounds = if arguments.json {
                    verdict.grounds(&calculus, &goal)
                } else {
                    verdict.short_grounds(&calculus, &goal)
                };
                printer.print(
                    &name,
                    Some(&goal),
                    &verdict,
                    &grounds,
                    goal.spent + console.host().since(start),
                );
                conclude(console, &goal, &verdict).max(saved)
            }
        };
        worst = worst.max(status);
    }
    match arguments.typesetting.proofs() {
        Some(format) => worst = worst.max(print_theorems(console, format, &calculus, &printer.theorems)?),
        None => arguments.typesetting.print(&printer.document),
    }
    Ok(worst)
}

fn selected(
    calculus: &Calculus,
    file: &Path,
    arguments: &Arguments,
) -> Result<Vec<(String, Reading)>, Diagnostic> {
    let source = calculus.host().source(file)?;
    let selection =
        Selection { names: &arguments.goal, without: &arguments.without, timeout: arguments.timeout };
    selection.read(calculus, &source, |error| arguments.calculus.explain(error, calculus))
}

fn save(
    console: &Console,
    calculus: &Calculus,
    goal: &Goal,
    verdict: &Verdict,
    arguments: &Arguments,
) -> Result<(), Diagnostic> {
    let path = |folder: &PathBuf, extension: &str| folder.join(format!("{}.{extension}", goal.name()));
    let write = |folder, extension, text| console.write_file(&path(folder, extension), text);
    match (verdict, &arguments.certificates, &arguments.witnesses) {
        (Verdict::Proved(proved), Some(folder), _) => {
            // If this fails, so does writing, which says why.
            let _ = std::fs::create_dir_all(folder);
            let paths = paths_from(console.host(), folder, calculus.name());
            write(folder, "json", proved.certificate().with_paths(paths).to_json())
        }
        (Verdict::Refuted(witness), _, Some(folder)) if witness.reason.is_none() => {
            // One side is no witness, so neither is written unless both can be.
            for side in &witness.sides {
                console.check_not_input(&path(folder, side.label))?;
            }
            for side in &witness.sides {
                write(folder, side.label, side.to_string())?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Warns of faults in the theory, and gives the goal's share of the exit status.
fn conclude(console: &Console, goal: &Goal, verdict: &Verdict) -> Status {
    for fault in verdict.faults() {
        console.warn(&Diagnostic::new(format!("{}: {fault}", goal.name())).warning());
    }
    match verdict {
        Verdict::Proved(_) => Status::AsClaimed,
        Verdict::Refuted(_) => Status::Refuted,
        Verdict::Unknown(_) => Status::Undecided,
    }
}

fn as_json(name: &str, verdict: &Verdict, grounds: &Grounds, elapsed: Duration) -> serde_json::Value {
    let mut line = json!({ "goal": name, "verdict": verdict.kind(), "seconds": elapsed.as_secs_f64() });
    add_grounds(&mut line, grounds);
    match verdict {
        Verdict::Proved(proved) => {
            line["lines"] = proved.lines().into();
            line["axioms"] = proved.axioms().into();
        }
        Verdict::Refuted(witness) => {
            let sides = witness.sides.iter().filter(|_| witness.reason.is_none());
            let sides = sides.map(|side| json!({ "side": side.label, "program": side.program, "outcome": side.outcome.to_string() }));
            line["witness"] = witness.to_string().into();
            line["programs"] = sides.collect();
            line["instance"] = witness.instance.iter().cloned().collect();
        }
        Verdict::Unknown(unknown) => {
            line["reason"] = unknown.reason.clone().into();
            line["subgoals"] = unknown.subgoals.clone().into();
        }
    }
    line
}

fn summary(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Proved(proved) if proved.lines() == 1 => "the kernel accepted 1 use of an axiom".to_owned(),
        Verdict::Proved(proved) => format!("the kernel accepted {} uses of axioms", proved.lines()),
        Verdict::Refuted(witness) if witness.reason.is_some() => "the rules give no derivation".to_owned(),
        Verdict::Refuted(_) => "these programs end differently".to_owned(),
        Verdict::Unknown(unknown) => unknown.reason.clone(),
    }
}

/// `text` with a capital and a full stop.
fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    match letters.next() {
        Some(initial) => format!("{}{}.", initial.to_uppercase(), letters.as_str()),
        None => ".".to_owned(),
    }
}

fn open_subgoals(unknown: &Unknown) -> String {
    unknown.subgoals.iter().map(|subgoal| format!("  open: {subgoal}\n")).collect()
}

/// Writes results in the format that was asked for.
struct Printer<'a> {
    console: &'a Console,
    arguments: &'a Arguments,
    /// What is typeset at the end.
    document: Document<'a>,
    /// What is given to another checker at the end.
    theorems: Vec<Theorem>,
}

impl Printer<'_> {
    /// Writes the verdict on the goal `name`, which has taken `elapsed` so far. There is no `goal` if it was not read.
    fn print(
        &mut self,
        name: &str,
        goal: Option<&Goal>,
        verdict: &Verdict,
        grounds: &Grounds,
        elapsed: Duration,
    ) {
        let time = self.arguments.timeout.saturating_sub(elapsed).saturating_add(GRACE);
        if self.arguments.json {
            say(as_json(name, verdict, grounds, elapsed));
        } else if self.arguments.typesetting.proofs().is_some() {
            match (verdict, goal) {
                (Verdict::Proved(proved), Some(goal)) => {
                    let (name, statement) = (name.to_owned(), goal.statement.clone());
                    self.theorems.push(Theorem { name, statement, deduction: proved.deduction() });
                }
                _ => {
                    let message =
                        format!("{name} is {}, and gets no theorem: {}", verdict.kind(), summary(verdict));
                    self.console.warn(&Diagnostic::new(message).warning());
                }
            }
        } else if self.arguments.typesetting.is_wanted() {
            self.typeset(name, goal, verdict, grounds, time);
        } else {
            let indented = |line: &str| format!("  {line}\n");
            let grounds: String = grounds.lines().iter().map(|line| indented(line)).collect();
            let details = match verdict {
                Verdict::Proved(proved) => {
                    proved.text(self.arguments.expand, self.console.host().deadline_in(time))
                }
                Verdict::Refuted(witness) => witness.to_string().lines().map(indented).collect(),
                Verdict::Unknown(unknown) => open_subgoals(unknown),
            };
            say(format!("{name}: {}; {}\n{grounds}{details}", verdict.kind(), summary(verdict)));
        }
    }

    fn typeset(
        &mut self,
        name: &str,
        goal: Option<&Goal>,
        verdict: &Verdict,
        grounds: &Grounds,
        time: Duration,
    ) {
        let (document, typesetting) = (&mut self.document, &self.arguments.typesetting);
        let title = format!("{name}: {}", verdict.kind());
        if !typesetting.is_fragment() {
            document.heading(&title);
            document.note(&sentence(&summary(verdict)));
        }
        match goal.filter(|_| typesetting.is_latex()) {
            Some(goal) => {
                let first = if typesetting.is_fragment() { &title } else { "statement" };
                for (label, statements) in
                    [first, "assuming", "hypothesis"].into_iter().zip(verdict.statements(goal))
                {
                    document.statements(label, &statements);
                }
            }
            None => {
                for line in grounds.lines() {
                    document.verbatim(&line);
                }
            }
        }
        match verdict {
            Verdict::Proved(proved) => {
                if !self.typeset_derivation(proved, time) {
                    self.document.note("The derivation is too large to typeset within the time limit.");
                }
            }
            Verdict::Refuted(witness) if witness.reason.is_none() => self.typeset_witness(witness),
            _ if typesetting.is_fragment() => {}
            Verdict::Refuted(witness) => document.verbatim(&witness.to_string()),
            Verdict::Unknown(unknown) => document.verbatim(&open_subgoals(unknown)),
        }
    }

    fn typeset_witness(&mut self, witness: &Witness) {
        let (mut terms, mut notes, is_latex) =
            (Vec::new(), Vec::new(), self.arguments.typesetting.is_latex());
        if is_latex {
            terms.clone_from(&witness.values);
        } else {
            for line in witness.instance_lines() {
                self.document.verbatim(&line);
            }
        }
        for side in &witness.sides {
            terms.push((side.label.to_owned(), side.term.clone(), side.sort));
            match side.value.clone().filter(|_| is_latex) {
                Some((value, sort)) => terms.push(("its value".to_owned(), value, sort)),
                None => notes.push(format!("The {} program {}.", side.label, side.ending())),
            }
        }
        self.document.counterexample(&terms, &notes);
    }

    /// Whether there is `time` to. A document is written out at the end, so its size stands in for that work.
    fn typeset_derivation(&mut self, proved: &Proved, time: Duration) -> bool {
        let Some(Typeset { body, labels }) =
            proved.typeset(self.arguments.expand, self.console.host().deadline_in(time / 2))
        else {
            return false;
        };
        self.document.within((time.as_secs_f64() * TYPESET_RATE) as usize, |document| match &body {
            Body::Tree(tree) => document.folded_derivation(tree, &labels),
            Body::Chain { sort, symbol, first, steps, subtrees } => {
                let steps = steps.iter().cloned();
                let steps = steps.map(|(term, rules)| ChainStep { relation: symbol.clone(), term, rules });
                document.chain(*sort, first, &steps.collect::<Vec<_>>());
                for tree in subtrees {
                    document.folded_derivation(tree, &labels);
                }
            }
        })
    }
}
