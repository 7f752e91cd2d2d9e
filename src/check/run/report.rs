//! The result of a run: its verdict, its counts, and its counterexample in the calculus's notation.

use crate::load::Calculus;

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

    /// The verdict that is claimed.
    pub(crate) fn expected(expects_failure: bool) -> CheckVerdict {
        if expects_failure { CheckVerdict::Failed } else { CheckVerdict::Passed }
    }

    /// What follows its name in a report, if `expected` was claimed.
    pub(crate) fn remark(self, expected: CheckVerdict) -> &'static str {
        match (expected, self) {
            (CheckVerdict::Failed, CheckVerdict::Failed) => ", as expected",
            (CheckVerdict::Failed, _) => ", but a failure was expected",
            _ => "",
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
    /// Where it came from, in words.
    pub(super) origin: String,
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

/// What the generator has spent on one rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleProfile {
    /// The rule's name; `None` for the work outside all rules, such as filling in what none decides.
    pub rule: Option<String>,
    /// The time spent on its premises, without that on the rules that were chosen for them.
    pub seconds: f64,
    /// How often it was chosen.
    pub tries: u64,
    /// How often that had to be undone.
    pub dead_ends: u64,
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
    /// How many of them differ from the earlier ones. A very long run forgets the oldest.
    pub distinct: u64,
    /// If the cases were enumerated rather than drawn, up to what size.
    pub exhaustive: Option<u32>,
    /// Whether the enumeration was finished, and no case in it meets the assumptions.
    pub vacuous: bool,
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
    /// What makes the cases weak, such as that most are repeats. This does not change the verdict.
    pub warnings: Vec<String>,
    /// If the options ask for it, what the generator has spent on each rule, the costliest first.
    pub profile: Vec<RuleProfile>,
    /// Present if the verdict is [`CheckVerdict::Failed`].
    pub counterexample: Option<Counterexample>,
    pub(super) calculus: String,
    /// Those of `out_of_fuel` in which it was an evaluation in the assumptions.
    pub(super) unended: u64,
    /// Whether the time ran out, or the user asked for an end, before the run was over.
    pub(crate) is_cut_short: bool,
}

impl Report {
    /// The report on the property of this name and title, if the time ran out before its first case.
    pub(super) fn not_begun(
        calculus: &Calculus,
        name: &str,
        title: &str,
        expected: CheckVerdict,
        seed: u64,
    ) -> Report {
        Report {
            property: name.to_owned(),
            title: title.to_owned(),
            verdict: CheckVerdict::Undecided,
            expected,
            seed,
            seconds: 0.0,
            cases: 0,
            distinct: 0,
            warnings: Vec::new(),
            profile: Vec::new(),
            exhaustive: None,
            vacuous: false,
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
            calculus: calculus.name().to_owned(),
            is_cut_short: true,
        }
    }

    /// Adds a reason why a run with no counterexample is no pass.
    pub(super) fn doubt(&mut self, doubt: String) {
        if self.counterexample.is_none() {
            self.doubts.push(doubt);
            (self.verdict, self.vacuous) = (CheckVerdict::Undecided, false);
        }
    }

    /// What a vacuous pass says.
    pub(crate) fn vacuity(&self) -> Option<String> {
        let size = self.exhaustive.filter(|_| self.vacuous)?;
        Some(format!("it holds vacuously up to size {size}: no case of that size meets its assumptions"))
    }

    /// Whether the verdict is the one that the property expects.
    pub fn is_as_expected(&self) -> bool {
        self.verdict == self.expected
    }
}
