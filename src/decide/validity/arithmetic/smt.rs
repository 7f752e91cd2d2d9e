//! Asks an SMT solver whether a formula can be true. Each question is one run of the solver on an
//! SMT-LIB script, in which every name is made up here.

use crate::decide::validity::formula::{Expr, Op, Sort, Var};
use crate::host::{Deadline, Exit, Host, Invocation};
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::time::Duration;

const SOLVERS: [&str; 2] = ["z3", "cvc5"];
const DEFAULT_SECONDS: f64 = 5.0;
/// A solver may count its own limit in 32 bits of milliseconds.
const MAX_SECONDS: u64 = 1_000_000;
/// Of a solver's output, no more than this is read.
const MAX_OUTPUT: u64 = 1 << 20;
/// A larger formula is not written out.
const MAX_NODES: u32 = 200_000;

/// Values for some variables.
pub type Model = Vec<(Var, Expr)>;

#[derive(Clone)]
pub enum Answer {
    Satisfiable(Model),
    Unsatisfiable,
    /// Why there is no answer.
    Unknown(String),
}

/// The solvers, for the time of one question of validity.
#[derive(Default)]
pub struct Smt {
    /// The output for each script that was answered.
    answered: FxHashMap<String, String>,
    /// Why each solver that is missing, has crashed or has hung is not asked again.
    failed: FxHashMap<OsString, Option<String>>,
}

impl Smt {
    pub fn ask(&mut self, formula: &Expr, deadline: Deadline) -> Answer {
        if formula.size > MAX_NODES {
            return Answer::Unknown("the formula is too large for an SMT solver".to_owned());
        }
        if deadline.has_passed() {
            return Answer::Unknown("out of time".to_owned());
        }
        let (text, variables) = script(formula);
        match self.output(text, deadline) {
            Ok(output) if output.starts_with("unsat") => Answer::Unsatisfiable,
            Ok(output) => Answer::Satisfiable(model(&output, &variables)),
            Err(reason) => Answer::Unknown(reason),
        }
    }

    /// The output of the first solver that says `sat` or `unsat`.
    fn output(&mut self, script: String, deadline: Deadline) -> Result<String, String> {
        if let Some(output) = self.answered.get(&script) {
            return Ok(output.clone());
        }
        let chosen = deadline.host.variable("GREFF_SMT").filter(|name| !name.is_empty());
        let (solvers, limit) = (
            chosen.clone().map_or(SOLVERS.map(OsString::from).to_vec(), |it| vec![it]),
            time_limit(deadline.host)?,
        );
        let mut reasons = Vec::new();
        for solver in solvers {
            let name = solver.display().to_string();
            if !self.failed.contains_key(&solver) {
                let failure = match run(&solver, &script, limit, deadline) {
                    Ok(output) => match output.lines().next().unwrap_or_default().trim() {
                        "sat" | "unsat" => return Ok(self.answered.entry(script).or_insert(output).clone()),
                        "unknown" => {
                            reasons.push(format!("the SMT solver `{name}` could not decide an obligation"));
                            continue;
                        }
                        "" => Some("ended without an answer".to_owned()),
                        line => Some(format!(
                            "answered `{}`",
                            line.chars().take(200).collect::<String>().escape_debug()
                        )),
                    },
                    Err(error) if error.kind() == io::ErrorKind::NotFound && chosen.is_none() => None,
                    Err(error) if error.kind() == io::ErrorKind::Other => Some(error.to_string()),
                    Err(error) => Some(format!("could not be run: {error}")),
                };
                self.failed
                    .insert(solver.clone(), failure.map(|what| format!("the SMT solver `{name}` {what}")));
            }
            reasons.extend(self.failed[&solver].clone());
        }
        if reasons.is_empty() {
            reasons.push(
                "an SMT solver is needed: install z3 or cvc5 on PATH (on Debian, `apt install z3`)"
                    .to_owned(),
            );
        }
        Err(reasons.join("; "))
    }
}

fn time_limit(host: &dyn Host) -> Result<Duration, String> {
    let seconds = match host.variable("GREFF_SMT_SECONDS") {
        Some(text) => text.to_str().and_then(|text| text.trim().parse().ok()),
        None => Some(DEFAULT_SECONDS),
    };
    let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit
        .filter(|limit| !limit.is_zero())
        .ok_or_else(|| "GREFF_SMT_SECONDS is not a positive number".to_owned())
}

/// The output of `solver` on `script`. It is stopped after `limit`, or at the deadline.
fn run(solver: &OsString, script: &str, limit: Duration, deadline: Deadline) -> io::Result<String> {
    let name = Path::new(solver).file_name().unwrap_or_default().to_string_lossy();
    // The solver's own limit comes just after ours, and ends it even if this process is killed.
    let seconds = limit.as_secs().min(MAX_SECONDS) + 2;
    let arguments = &match name {
        _ if name.starts_with("z3") => vec!["-smt2".to_owned(), "-in".to_owned(), format!("-T:{seconds}")],
        _ if name.starts_with("cvc") => vec!["--lang=smt2".to_owned(), format!("--tlimit={seconds}000")],
        _ => Vec::new(),
    };
    let invocation =
        Invocation { program: solver, arguments, input: script.as_bytes(), max_output: MAX_OUTPUT };
    let (host, start) = (deadline.host, deadline.host.now());
    let must_stop = || host.since(start) >= limit || deadline.has_passed();
    let Some(Exit { code, description, output }) = host.run(&invocation, &must_stop)? else {
        let seconds = limit.as_secs_f64();
        return Err(io::Error::other(format!("was stopped at the limit of {seconds} s (GREFF_SMT_SECONDS)")));
    };
    // Asking for values after `unsat` is an error, which solvers report with status 1.
    match code {
        Some(0) => {}
        Some(1) if !output.is_empty() => {}
        _ => return Err(io::Error::other(format!("crashed ({description})"))),
    }
    Ok(String::from_utf8_lossy(&output).into_owned())
}

/// Reads `((v0 5) (v1 (- 3)) (v2 true))`. A value that does not fit is left out.
fn model(output: &str, variables: &[Var]) -> Model {
    let words: Vec<&str> = output
        .split(|c: char| c.is_whitespace() || c == '(' || c == ')')
        .filter(|it| !it.is_empty())
        .collect();
    let value = |(index, &var): (usize, &Var)| {
        let place = words.iter().position(|&word| word == format!("v{index}"))?;
        let number = match &words[place + 1..] {
            [truth, ..] if var.sort == Sort::Bool => return Some((var, (*truth == "true").into())),
            ["-", digits, ..] => -digits.parse::<i64>().ok()?,
            [digits, ..] => digits.parse().ok()?,
            [] => return None,
        };
        Some((var, Expr::leaf(if var.sort == Sort::Int { Op::Int(number) } else { Op::Constant(number) })))
    };
    variables.iter().enumerate().filter_map(value).collect()
}

#[derive(Default)]
struct Writer {
    declarations: String,
    names: FxHashMap<Var, String>,
    /// What the solver is told nothing about, but that it is a function of its variables.
    atoms: FxHashMap<Expr, String>,
}

fn sort_name(sort: Sort) -> Option<&'static str> {
    match sort {
        Sort::Bool => Some("Bool"),
        Sort::Int | Sort::Constant => Some("Int"),
        _ => None,
    }
}

fn data_variables(expr: &Expr) -> impl Iterator<Item = (Var, &'static str)> + '_ {
    expr.free.iter().filter_map(|&var| Some((var, sort_name(var.sort)?)))
}

/// The script, and the variables that it asks the values of.
fn script(formula: &Expr) -> (String, Vec<Var>) {
    let (mut writer, mut names) = (Writer::default(), Vec::new());
    for (var, sort) in data_variables(formula) {
        names.push(writer.name(var));
        writer.declarations += &format!("(declare-fun {} () {sort})\n", names[names.len() - 1]);
    }
    let assertion = writer.write(formula);
    let values =
        if names.is_empty() { String::new() } else { format!("(get-value ({}))\n", names.join(" ")) };
    let start = "(set-option :produce-models true)\n(set-logic ALL)\n";
    let text = format!("{start}{}(assert {assertion})\n(check-sat)\n{values}", writer.declarations);
    (text, data_variables(formula).map(|(var, _)| var).collect())
}

impl Writer {
    fn name(&mut self, var: Var) -> String {
        let count = self.names.len();
        self.names.entry(var).or_insert_with(|| format!("v{count}")).clone()
    }

    fn write(&mut self, expr: &Expr) -> String {
        let function = match expr.op {
            Op::Var(var) => return self.name(var),
            Op::Bool(truth) => return truth.to_string(),
            Op::Int(number @ ..0) | Op::Constant(number @ ..0) => {
                return format!("(- {})", number.unsigned_abs());
            }
            Op::Int(number) | Op::Constant(number) => return number.to_string(),
            Op::Exists(sort) if sort_name(sort).is_some() => {
                let (var, body) = expr.open();
                let (name, sort) = (self.name(var), sort_name(sort).unwrap_or_default());
                return format!("(exists (({name} {sort})) {})", with_stack(|| self.write(&body)));
            }
            Op::Add => "+",
            Op::Multiply => "*",
            Op::Divide => "div",
            Op::Remainder => "mod",
            Op::If => "ite",
            Op::Equal => "=",
            Op::AtMost => "<=",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            _ => return self.atom(expr),
        };
        let operands: Vec<String> = with_stack(|| expr.kids.iter().map(|kid| self.write(kid)).collect());
        match (&expr.op, &operands[..], expr.kids[expr.kids.len() - 1].as_int()) {
            // SMT-LIB rounds down. A divisor that is a number stays one, so that the formula is linear.
            (Op::Divide | Op::Remainder, [dividend, divisor], number) => {
                let (by, binding) = if number.is_some() {
                    (&divisor[..], String::new())
                } else {
                    ("d", format!(" (d {divisor})"))
                };
                format!(
                    "(let ((n {dividend}){binding}) (ite (<= 0 n) ({function} n {by}) (- ({function} (- n) {by}))))"
                )
            }
            _ => format!("({function} {})", operands.join(" ")),
        }
    }

    fn atom(&mut self, expr: &Expr) -> String {
        if !self.atoms.contains_key(expr) {
            let (names, sorts): (Vec<_>, Vec<_>) =
                data_variables(expr).map(|(var, sort)| (self.name(var), sort)).unzip();
            let name = format!("p{}", self.atoms.len());
            self.declarations += &format!("(declare-fun {name} ({}) Bool)\n", sorts.join(" "));
            self.atoms.insert(
                expr.clone(),
                if names.is_empty() { name } else { format!("({name} {})", names.join(" ")) },
            );
        }
        self.atoms[expr].clone()
    }
}
