//! The result of a run: its verdict, its counts, and its counterexample in the calculus's notation.

use super::case::{Case, Tester, Values, environment};
use super::coverage::reachable;
use super::lemma::Scripted;
use super::property::Property;
use super::tally::Tally;
use crate::engine::Solver;
use crate::generate::Obstacle;
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::source::{Place, counted};
use std::fmt;

/// A shorter run than the property asks for may miss a share by this many standard deviations.
const CHANCE: f64 = 3.0;

/// What a run shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckVerdict {
    /// The claim held of every case, and the cases were what the property asks for.
    Passed,
    /// There is a counterexample.
    Failed,
    /// There is none, but too little was tested; [`Report::doubts`] says what.
    Undecided,
}

impl CheckVerdict {
    /// The verdict's name in JSON output.
    pub fn kind(self) -> &'static str {
        match self {
            CheckVerdict::Passed => "passed",
            CheckVerdict::Failed => "failed",
            CheckVerdict::Undecided => "undecided",
        }
    }
}

/// A case of which a claim is false. It displays as the lines of a `regression` block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// Each drawn metavariable with its value.
    pub values: Vec<(String, String)>,
    /// The premise of the claim that fails, and then the premises of rules that lie behind that.
    pub reasons: Vec<String>,
    /// The rule at the root of the case, if the property prescribes one.
    pub rule: Option<String>,
    /// The number of the case that it was shrunk from; `None` if it is a saved one.
    pub case: Option<u64>,
    /// The nodes of its values.
    pub size: usize,
    origin: String,
}

/// How many cases met one cover condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoverCount {
    /// The condition's label.
    pub label: String,
    /// The cases that met it.
    pub cases: u64,
}

/// The result of testing one property. It displays as `greff check` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The name of the property.
    pub property: String,
    /// Its title; may be empty.
    pub title: String,
    /// What the run shows.
    pub verdict: CheckVerdict,
    /// What the property says that a run should show.
    pub expected: CheckVerdict,
    /// The seed of the run.
    pub seed: u64,
    /// How long it took.
    pub seconds: f64,
    /// The generated cases on which the claim was decided.
    pub cases: u64,
    /// If the cases were enumerated rather than drawn, up to what size.
    pub exhaustive: Option<u32>,
    /// Their mean number of nodes.
    pub mean_size: f64,
    /// Draws that did not meet the assumptions.
    pub discards: u64,
    /// Cases in which an evaluation did not end within the limits. If it was in the claim, the case is
    /// also among the undecided.
    pub out_of_fuel: u64,
    /// Cases on which the claim was not decided: by the prover, or for a limit.
    pub undecided: u64,
    /// The saved cases that were tested.
    pub regressions: u64,
    /// The places of saved cases that no longer meet the assumptions, or reach a limit.
    pub stale: Vec<String>,
    /// The cover conditions, in order.
    pub covers: Vec<CoverCount>,
    /// Each rule that the property can reach, with the number of cases in which it fired.
    pub rules: Vec<(String, u64)>,
    /// Each rule that the property prescribes as a root, with the number of its decided cases.
    pub roots: Vec<(String, u64)>,
    /// Why the verdict is [`CheckVerdict::Undecided`].
    pub doubts: Vec<String>,
    /// Present if the verdict is [`CheckVerdict::Failed`].
    pub counterexample: Option<Counterexample>,
    calculus: String,
    /// Those of `out_of_fuel` in which it was an evaluation in the assumptions.
    unended: u64,
}

/// Where a failing case came from.
pub enum Origin {
    Drawn(u64),
    Saved(Place),
}

/// What stood in the generator's way, in words.
pub fn obstacle(calculus: &Calculus, property: &Property, found: Obstacle) -> String {
    let clause = &property.drawings[found.clause].place;
    if let Some(halt) = found.halt {
        return format!("generating the clause at {clause} was cut short: {}", halt.describe(calculus));
    }
    let Some(rule) = found.rule.map(|rule| &calculus[rule]) else {
        return format!("no rule gives an instance of the clause at {clause}");
    };
    let premise = found.goal.and_then(|index| rule.goals[index].origin.as_ref());
    let premise =
        premise.map_or(String::new(), |premise| format!(", which needs  {}", calculus.syntax.show(premise)));
    format!("generating the clause at {clause} gets stuck in rule {} ({}){premise}", rule.name, rule.place)
}

impl Tester<'_> {
    /// Each drawn metavariable with its value.
    pub fn show(&self, values: &Values) -> Vec<(String, String)> {
        let mut quoter = Quoter::new(&self.calculus.syntax, values.iter().flatten());
        let mut slots: Vec<_> = self.property.drawn().collect();
        slots.sort_unstable();
        let shown = slots.into_iter().filter_map(|slot| {
            let text = quoter.text(values[slot as usize].as_ref()?, self.property.metas[slot as usize].sort);
            Some((self.property.label(slot), text))
        });
        shown.collect()
    }

    fn counterexample(&mut self, (origin, case, steps): (Origin, Case, u64)) -> Counterexample {
        self.allow_for_reasons();
        let (values, reasons) = match self.run_script(&case.values) {
            Ok(Some((instance, Scripted::Fails(reason)))) => {
                (instance.show(self.calculus), vec![format!("fails in the proof of {reason}")])
            }
            _ => (
                self.show(&case.values),
                self.witness(&case.values).map_or(Vec::new(), |(_, reasons)| reasons),
            ),
        };
        Counterexample {
            values,
            reasons,
            rule: case.rule.map(|rule| self.calculus[rule].name.to_string()),
            case: if let Origin::Drawn(index) = origin { Some(index) } else { None },
            size: case.size(),
            origin: match origin {
                Origin::Drawn(index) => format!("case {index}, shrunk in {}", counted(steps, "step")),
                Origin::Saved(place) => format!("saved at {place}"),
            },
        }
    }

    /// The assumption that `case` does not meet.
    pub(super) fn unmet(&self, case: &Case) -> Option<String> {
        let mut solver = Solver::new(self.calculus).for_claims();
        let mut env = environment(self.property, &case.values);
        (solver.limits, solver.explains) = (self.solver.limits, true);
        solver.begin(case.values.iter().flatten());
        solver.holds(&self.property.assumptions, &mut env).ok().filter(|holds| !holds)?;
        solver.explain(Some(env.blame.as_deref()?)).links.into_iter().next()
    }

    /// What keeps a run with no failure from being a pass. `is_whole` tells that it had all its cases.
    pub(super) fn doubts(&self, tally: &Tally, is_whole: bool) -> Vec<String> {
        let (calculus, property, (out_of_fuel, undecided)) = (self.calculus, self.property, tally.halted());
        let (mut doubts, all) = (Vec::new(), tally.cases + tally.abandoned + out_of_fuel + undecided);
        let unreached = property.roots.iter().zip(&tally.roots).filter(|(_, (turns, cases))| {
            self.enumeration.is_none() && *cases == 0 && (is_whole || *turns > 2)
        });
        let unreached: Vec<&str> = unreached.map(|(&rule, _)| calculus[rule].name.as_str()).collect();
        if tally.cases == 0 {
            doubts.push("no case was tested".to_owned());
        } else if tally.cases + undecided < all.div_ceil(2) && property.lemma.is_none() {
            doubts.push(format!("only {} of {all} cases were tested", tally.cases));
        } else if !unreached.is_empty() {
            doubts.push(format!("no case was tested for {}", unreached.join(", ")));
        }
        if !doubts.is_empty() && tally.abandoned > 0 {
            let commonest = tally.obstacles.iter().max_by_key(|(_, count)| **count);
            doubts.push(
                match commonest.filter(|_| 2 * tally.obstacles.values().sum::<u64>() > tally.discards) {
                    Some((&found, _)) => obstacle(calculus, property, found),
                    None => {
                        let advice = "the generated instances do not meet the `given` clauses; state those with `for all`";
                        let unmet = tally.first_discarded.as_ref().and_then(|case| self.unmet(case));
                        unmet.map_or(advice.to_owned(), |premise| format!("{advice}\none of them {premise}"))
                    }
                },
            );
        }
        if undecided > 0
            && undecided as f64 * 100.0
                > property.undecided * all as f64 + slack(property.undecided, all, is_whole)
        {
            let halts = tally
                .halts
                .iter()
                .map(|(halt, count)| format!("{}: {}", counted(*count, "case"), halt.describe(calculus)));
            doubts.extend(halts);
            if let Some((index, case)) = &tally.first_undecided {
                let values = self
                    .show(&case.values)
                    .into_iter()
                    .map(|(label, value)| format!("\n  {label} = {value}"));
                doubts.push(format!("the first undecided one is case {index}{}", values.collect::<String>()));
            }
            if tally.unended_claims() > 0 {
                doubts.push(format!(
                    "an evaluation in the claim did not end: raise `fuel` from {}, or allow for it with \
                     `undecided at most N%`",
                    property.fuel
                ));
            }
        }
        for (cover, &count) in property.covers.iter().zip(&tally.covers) {
            let Some(share) = cover.at_least.filter(|_| self.enumeration.is_none()) else { continue };
            if count as f64 * 100.0 < share * tally.cases as f64 - slack(share, tally.cases, is_whole) {
                let label = &cover.label;
                doubts.push(format!(
                    "\"{label}\" holds of {count} of {} cases, and must of {share}%",
                    tally.cases
                ));
            }
        }
        doubts
    }
}

/// By how much, in hundredths of a case, chance may move a share of `percent` of `cases`.
fn slack(percent: f64, cases: u64, is_whole: bool) -> f64 {
    if is_whole { 0.0 } else { CHANCE * (percent * (100.0 - percent) * cases as f64).sqrt() }
}

impl Report {
    pub(super) fn new(
        tester: &mut Tester,
        tally: Tally,
        failure: Option<(Origin, Case, u64)>,
        is_whole: bool,
    ) -> Report {
        let (calculus, property, (unended, undecided)) = (tester.calculus, tester.property, tally.halted());
        let doubts = if failure.is_some() { Vec::new() } else { tester.doubts(&tally, is_whole) };
        let verdict = match (&failure, &doubts[..]) {
            (Some(_), _) => CheckVerdict::Failed,
            (None, []) => CheckVerdict::Passed,
            _ => CheckVerdict::Undecided,
        };
        let (covers, roots) =
            (property.covers.iter().zip(&tally.covers), property.roots.iter().zip(&tally.roots));
        let rules = reachable(calculus, property).into_iter();
        let name = (&property.name[..], &property.title[..]);
        let blank = Report::not_begun(calculus, name, property.expects_failure, tester.seed);
        Report {
            verdict,
            cases: tally.cases,
            mean_size: tally.nodes as f64 / tally.cases.max(1) as f64,
            discards: tally.discards,
            out_of_fuel: unended + tally.unended_claims(),
            unended,
            undecided,
            covers: covers.map(|(cover, &cases)| CoverCount { label: cover.label.clone(), cases }).collect(),
            rules: rules
                .map(|rule| (calculus[rule].name.to_string(), tally.fired[rule.0 as usize]))
                .collect(),
            roots: roots.map(|(&rule, &(_, cases))| (calculus[rule].name.to_string(), cases)).collect(),
            doubts,
            counterexample: failure.map(|failure| tester.counterexample(failure)),
            ..blank
        }
    }

    /// The report on the property of this name and title, if the time ran out before its first case.
    pub(crate) fn not_begun(
        calculus: &Calculus,
        (name, title): (&str, &str),
        expects_failure: bool,
        seed: u64,
    ) -> Report {
        Report {
            property: name.to_owned(),
            title: title.to_owned(),
            verdict: CheckVerdict::Undecided,
            expected: if expects_failure { CheckVerdict::Failed } else { CheckVerdict::Passed },
            seed,
            seconds: 0.0,
            cases: 0,
            exhaustive: None,
            mean_size: 0.0,
            discards: 0,
            out_of_fuel: 0,
            unended: 0,
            undecided: 0,
            regressions: 0,
            stale: Vec::new(),
            covers: Vec::new(),
            rules: Vec::new(),
            roots: Vec::new(),
            doubts: vec!["the time ran out before the first case".to_owned()],
            counterexample: None,
            calculus: calculus.name.clone(),
        }
    }

    /// Adds a reason why a run with no counterexample is no pass.
    pub(super) fn doubt(&mut self, doubt: String) {
        if self.counterexample.is_none() {
            self.doubts.push(doubt);
            self.verdict = CheckVerdict::Undecided;
        }
    }

    /// Whether the verdict is the one that the property expects.
    pub fn is_as_expected(&self) -> bool {
        self.verdict == self.expected
    }

    /// The counterexample as a `regression` block, unless it is a saved one.
    pub(crate) fn regression(&self) -> Option<String> {
        let found = self.counterexample.as_ref().filter(|found| found.case.is_some())?.to_string();
        let lines: String = found.lines().map(|line| format!("  {}\n", line.trim_end())).collect();
        Some(format!("regression {}\n{lines}", self.property))
    }

    /// The command that finds and shrinks the counterexample again.
    pub fn replay(&self) -> String {
        let is_plain = self.calculus.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
        let calculus = if is_plain {
            self.calculus.clone()
        } else {
            format!("'{}'", self.calculus.replace('\'', r"'\''"))
        };
        let case = self.counterexample.as_ref().and_then(|found| found.case);
        let case = case.map_or(String::new(), |case| format!(" --case {case}"));
        let exhaustive = self.exhaustive.map_or(String::new(), |size| format!(" --exhaustive {size}"));
        format!("greff check {calculus} --property {} --seed {}{exhaustive}{case}", self.property, self.seed)
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> =
            self.values.iter().map(|(label, value)| format!("{label} = {value}")).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let remark = match (self.expected, self.verdict) {
            (CheckVerdict::Failed, CheckVerdict::Failed) => ", as expected",
            (CheckVerdict::Failed, _) => ", but a failure was expected",
            _ => "",
        };
        write!(f, "{}: {}{remark}", self.property, self.verdict.kind())?;
        if !self.title.is_empty() {
            write!(f, "    {}", self.title)?;
        }
        let mut line = |text: &str| write!(f, "\n  {}", text.replace('\n', "\n  "));
        let mut counts = vec![
            match self.exhaustive {
                Some(size) => format!("{} enumerated up to size {size}", counted(self.cases, "case")),
                None => format!("{} of mean size {:.0}", counted(self.cases, "case"), self.mean_size),
            },
            counted(self.discards, "discard"),
        ];
        let others =
            [(self.unended, "out of fuel"), (self.undecided, "undecided"), (self.regressions, "saved")];
        counts.extend(
            others.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")),
        );
        line(&format!("{}, {:.2} s", counts.join(", "), self.seconds))?;
        let Some(found) = &self.counterexample else {
            if let Some((rule, cases)) =
                self.roots.iter().min_by_key(|(_, cases)| cases).filter(|_| self.exhaustive.is_none())
            {
                let roots = counted(self.roots.len(), "rule");
                line(&format!("{roots} at the root; the fewest cases, {cases}, had {rule}"))?;
            }
            for cover in &self.covers {
                line(&format!(
                    "{:5.1}% {}",
                    100.0 * cover.cases as f64 / self.cases.max(1) as f64,
                    cover.label
                ))?;
            }
            return self.doubts.iter().try_for_each(|doubt| line(doubt));
        };
        for place in &self.stale {
            line(&format!("the case saved at {place} was not tested"))?;
        }
        let rule = found.rule.as_ref().map_or(String::new(), |rule| format!(" to rule {rule}"));
        line(&format!("counterexample{rule} ({}):", found.origin))?;
        found.to_string().lines().try_for_each(|value| line(&format!("  {value}")))?;
        for (index, reason) in found.reasons.iter().enumerate() {
            line(&if index == 0 { format!("the claim {reason}") } else { reason.clone() })?;
        }
        line(&format!("replay: {}", self.replay()))
    }
}
