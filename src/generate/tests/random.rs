//! Small calculi made at random. Every argument is an input, and a rule recurs only on a part of its
//! first argument, so each of them loads and each question ends.

use super::Subject;
use fastrand::Rng;

/// How many are tried unless the environment says otherwise.
const CALCULI: u64 = 12;

/// The stem of each sort, and its patterns, in which `$` and a stem stand for a part.
const SORTS: [(&str, &[&str]); 7] = [
    ("M", &["z", "$x", "s($M)", "p($M, $M)", "p($V, $M)", "lam(y. $M)", "$E[s($M)]", "$V"]),
    ("L", &[".", "$c, $L", "$L, $c", "$L, $c, $L"]),
    ("T", &["."]),
    ("c", &["red", "green"]),
    ("x", &[]),
    ("V", &[]),
    ("E", &[]),
];

/// Premises, in which `$` and a stem stand for a metavariable of the conclusion.
const PREMISES: [&str; 24] = [
    "$M != $M",
    "$M != z",
    "$M = s(_)",
    "not $M = p(_, _)",
    "$M = z or $M = s(_)",
    "$x in fv($M)",
    "$x not in fv($M)",
    "$M[z/$x] != $M",
    "$c in $L",
    "green in $L",
    "not red in $L",
    "$L != .",
    "$L = _, $c",
    "for all c0 in $L. c0 = $c",
    "for all c0 in $L where c0 != $c. c0 = red",
    "$x : $c in $T",
    "_ : red in $T",
    "$x in dom($T)",
    "$x not in dom($T)",
    "for all x0 : $c in $T where x0 != $x. $c = red",
    "($T, $x : red) = $T",
    "_ : green in ($T, $T)",
    "$c != $c",
    "$x != $x",
];

const SYNTAX: &str = r#"
syntax
  Var x, y ::= <name>
  Colour c ::= red | green
  Term M ::= x | z | s(M) | p(M, M') | lam(x. M)   bind x in M
  List L ::= <list> c   separator ","   empty "."
  Table T ::= <map> x : c   separator ","   empty "."
  Value V <: Term ::= z | VALUES
  Evaluation E <: Term ::= hole | FRAMES

generation
  names Var a, b
"#;

/// Writes one rule.
struct Writer<'r> {
    rng: &'r mut Rng,
    /// The metavariables of its conclusion, each with whether it is a proper part of the first argument.
    metas: Vec<(String, bool)>,
}

impl Writer<'_> {
    /// `template` with what `part` gives for each `$` and stem, if it gives all.
    fn expand(&mut self, template: &str, part: impl Fn(&mut Self, &str) -> Option<String>) -> Option<String> {
        let mut pieces = template.split('$');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            text += &(part(self, &piece[..1])? + &piece[1..]);
        }
        Some(text)
    }

    fn new_meta(&mut self, stem: &str, is_part: bool) -> String {
        let name = format!("{stem}{}", self.metas.len() + 1);
        self.metas.push((name.clone(), is_part));
        name
    }

    fn old_meta(&mut self, stem: &str, must_be_part: bool) -> Option<String> {
        let fitting =
            self.metas.iter().filter(|(name, is_part)| name.starts_with(stem) && *is_part >= must_be_part);
        self.rng.choice(fitting.collect::<Vec<_>>()).map(|(name, _)| name.clone())
    }

    fn argument(&mut self, stem: &str, is_first: bool) -> String {
        let patterns = SORTS.iter().find(|sort| sort.0 == stem).unwrap().1;
        match self.rng.choice(patterns) {
            Some(pattern) if self.rng.u8(..3) < 1 + u8::from(is_first) => {
                self.expand(pattern, |this, stem| Some(this.new_meta(stem, is_first))).unwrap()
            }
            _ => {
                let repeated = self.old_meta(stem, false).filter(|_| self.rng.u8(..4) == 0);
                repeated.unwrap_or_else(|| self.new_meta(stem, false))
            }
        }
    }

    /// A call of the judgment `index`, if the conclusion has arguments for it.
    fn call(&mut self, index: usize, stems: &[&str], recurs: bool) -> Option<String> {
        let arguments = stems.iter().enumerate().map(|(at, stem)| self.old_meta(stem, recurs && at == 0));
        Some(statement(index, &arguments.collect::<Option<Vec<_>>>()?))
    }

    /// A rule of the last of `judgments`.
    fn rule(&mut self, judgments: &[Vec<&str>]) -> String {
        let own = judgments.len() - 1;
        let arguments: Vec<String> =
            judgments[own].iter().enumerate().map(|(at, stem)| self.argument(stem, at == 0)).collect();
        let mut premises = Vec::new();
        for _ in 0..8 {
            let (template, callee) = (self.rng.choice(PREMISES).unwrap(), self.rng.usize(..=own));
            premises.extend(match self.rng.u8(..4) {
                0 => self.call(callee, &judgments[callee], callee == own),
                _ => self.expand(template, |this, stem| this.old_meta(stem, false)),
            });
        }
        premises.truncate(2);
        let condition = if premises.is_empty() { "" } else { "   where " };
        format!("  {}{condition}{}\n", statement(own, &arguments), premises.join("   "))
    }
}

fn statement(index: usize, arguments: &[impl AsRef<str>]) -> String {
    let arguments: Vec<&str> = arguments.iter().map(AsRef::as_ref).collect();
    format!("{} {{{}}}", ["first", "second"][index], arguments.join(" ; "))
}

/// The rules of the calculus `number`, with `MODE` where a judgment may be declarative, and a clause.
fn calculus(number: u64) -> (String, String) {
    let rng = &mut Rng::with_seed(number);
    let values = rng.choice(["s(V)", "p(V, V)", "lam(x. M)", "x | s(z)"]).unwrap();
    let frames = rng.choice(["s(E)", "p(E, M) | p(V, E)", "p(E, M) | p(M, E) | s(E)"]).unwrap();
    let mut text = SYNTAX.replace("VALUES", values).replace("FRAMES", frames);
    let (mut judgments, mut clause) = (Vec::new(), String::new());
    for index in 0..rng.usize(1..=2) {
        let first = rng.choice(["M", "M", "L", "T"]).unwrap();
        let others = [rng.choice(["c", "x", "x", "L", "T"]).unwrap(), rng.choice(["c", "x"]).unwrap()];
        let stems = [&[first], &others[..rng.usize(..=2)]].concat();
        let params: Vec<String> = stems.iter().zip(1..).map(|(stem, at)| format!("{stem}{at}")).collect();
        clause = statement(index, &params);
        text += &format!("\njudgment j{index}: {clause}\nMODE\n");
        judgments.push(stems);
        for _ in 0..rng.usize(1..=3) {
            text += &Writer { rng, metas: Vec::new() }.rule(&judgments);
        }
    }
    (text, clause)
}

/// Compares both the judgments that run and their declarative twins with the cases of the former.
fn compare_twins(rules: &str, clause: &str) -> Result<usize, String> {
    let moded = Subject::new(&rules.replace("MODE", ""), &[clause])?;
    let declarative = Subject::new(&rules.replace("MODE", "  declarative\n"), &[clause])?;
    let size = if moded.property.drawn().count() == 1 { 3 } else { 2 };
    moded.compare(&moded, size)?;
    declarative.compare(&moded, size).map_err(|fault| format!("with declarative judgments, {fault}"))
}

#[test]
fn random_calculi_draw_what_they_list() {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let numbers =
        number("GREFF_CALCULUS").map_or(0..number("GREFF_CALCULI").unwrap_or(CALCULI), |only| only..only + 1);
    let (mut faults, mut inhabited) = (Vec::new(), 0);
    for number in numbers.clone() {
        let (rules, clause) = calculus(number);
        match compare_twins(&rules, &clause) {
            Ok(listed) => inhabited += u64::from(listed > 0),
            Err(fault) => faults.push(format!(
                "{}\nfor all {clause}\n{fault}\nreplay: GREFF_CALCULUS={number} cargo test --lib random_calculi",
                rules.replace("MODE", "")
            )),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(inhabited >= (numbers.end - numbers.start) / 2, "only {inhabited} calculi have a small case");
}
