//! Binders of sequences and patterns, against a naive implementation with names.

use super::judge;
use crate::support::{load_error, load_text};
use fastrand::Rng;
use greff::{Outcome, RunOptions, Source};

const RULES: &str = "
syntax
  index n
  Var x ::= <name>
  Pattern p, q ::= x | <p, q>
  Term M, N ::= x | <M, N>
              | fn p => M   bind x of p in M
              | let x1 = M1; ...; xn = Mn in N   bind x1, ..., xn in N
              | rec x1 = M1; ...; xn = Mn in N   bind x1, ..., xn in M1, ..., Mn, N
  Task T ::= M with [N1/x1, ..., Nn/xn] | M is N | copy M | M

function copying: copied(M) = N

  copied(x) = x
  copied(<M, N>) = <copied(M), copied(N)>
  copied(fn p => M) = fn p => copied(M)
  copied(let x1 = M1; ...; xn = Mn in N) = let x1 = copied(M1); ...; xn = copied(Mn) in copied(N)
  copied(rec x1 = M1; ...; xn = Mn in N) = rec x1 = copied(M1); ...; xn = copied(Mn) in copied(N)

judgment step: T --> T'
  output T'

  M with [N1/x1, ..., Nn/xn] --> M[N1/x1, ..., Nn/xn]
  M is M --> M
  copy M --> copied(M)

judgment evaluation: T -->! T'
  output T'
  evaluates step

run
  program T
  evaluate T -->! T'
  value M when T' = M
";

const NAMES: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Clone)]
enum Term {
    Var(String),
    Pair(Box<[Term; 2]>),
    /// Its pattern is a term of variables and pairs.
    Fn(Box<[Term; 2]>),
    Let {
        is_recursive: bool,
        entries: Vec<(String, Term)>,
        body: Box<Term>,
    },
}

type Substitution = Vec<(String, Term)>;

fn draw_name(rng: &mut Rng) -> String {
    NAMES[rng.usize(..NAMES.len())].to_owned()
}

fn draw_entries(rng: &mut Rng, depth: u32) -> Substitution {
    (0..rng.usize(..4)).map(|_| (draw_name(rng), draw(rng, depth, 5))).collect()
}

/// A term made of the first so many `kinds`.
fn draw(rng: &mut Rng, depth: u32, kinds: u8) -> Term {
    match if depth == 0 { 0 } else { rng.u8(..kinds) } {
        0 => Term::Var(draw_name(rng)),
        1 => Term::Pair(Box::new([(); 2].map(|()| draw(rng, depth - 1, kinds)))),
        2 => Term::Fn(Box::new([draw(rng, 2, 2), draw(rng, depth - 1, kinds)])),
        kind => {
            let (entries, body) = (draw_entries(rng, depth - 1), Box::new(draw(rng, depth - 1, kinds)));
            Term::Let { is_recursive: kind == 4, entries, body }
        }
    }
}

fn text(term: &Term) -> String {
    match term {
        Term::Var(name) => name.clone(),
        Term::Pair(parts) => format!("<{}, {}>", text(&parts[0]), text(&parts[1])),
        Term::Fn(parts) => format!("(fn {} => {})", text(&parts[0]), text(&parts[1])),
        Term::Let { is_recursive, entries, body } => {
            let entries: Vec<String> =
                entries.iter().map(|(name, value)| format!("{name} = {}", text(value))).collect();
            format!(
                "({} {} in {})",
                if *is_recursive { "rec" } else { "let" },
                entries.join("; "),
                text(body)
            )
        }
    }
}

/// Gives every binder a name that has not been used, so that nothing is captured. Later entries win.
fn substituted(term: &Term, substitution: &Substitution, used: &mut usize) -> Term {
    let mut inner = substitution.clone();
    let mut rename = |name: &str, used: &mut usize| {
        *used += 1;
        inner.push((name.to_owned(), Term::Var(format!("v{used}"))));
        format!("v{used}")
    };
    match term {
        Term::Var(name) => {
            substitution.iter().rfind(|(own, _)| own == name).map_or(term, |(_, value)| value).clone()
        }
        Term::Pair(parts) => {
            Term::Pair(Box::new(parts.each_ref().map(|part| substituted(part, substitution, used))))
        }
        Term::Fn(parts) => {
            let written = text(&parts[0]);
            for name in written.split(['<', '>', ',', ' ']).filter(|name| !name.is_empty()) {
                rename(name, used);
            }
            Term::Fn(Box::new(parts.each_ref().map(|part| substituted(part, &inner, used))))
        }
        Term::Let { is_recursive, entries, body } => {
            let names: Vec<String> = entries.iter().map(|(name, _)| rename(name, used)).collect();
            let around = if *is_recursive { &inner } else { substitution };
            let entries = names
                .into_iter()
                .zip(entries)
                .map(|(name, (_, value))| (name, substituted(value, around, used)));
            let entries = entries.collect();
            Term::Let {
                is_recursive: *is_recursive,
                entries,
                body: Box::new(substituted(body, &inner, used)),
            }
        }
    }
}

/// The same text for terms that differ only in their bound names.
fn canonical(term: &Term) -> String {
    text(&substituted(term, &Vec::new(), &mut 0))
}

/// Calls `test` with a seeded generator, and a function that runs a task and gives its value, if it has one.
fn for_seeds(mut test: impl FnMut(u64, &mut Rng, &dyn Fn(String) -> Option<String>)) {
    let calculus = load_text(RULES);
    let run = |task: String| match calculus
        .program(&Source::new("task", &task))
        .unwrap()
        .finish(RunOptions::default())
    {
        Outcome::Value(value) => Some(value),
        Outcome::Stuck(_) => None,
        other => panic!("{task}: {other}"),
    };
    for seed in 0..300 {
        test(seed, &mut Rng::with_seed(seed), &run);
    }
}

fn with(term: &str, substitution: &Substitution) -> String {
    let pairs: Vec<String> =
        substitution.iter().map(|(name, value)| format!("{}/{name}", text(value))).collect();
    format!("({term}) with [{}]", pairs.join(", "))
}

#[test]
fn terms_are_equal_just_if_they_differ_in_bound_names() {
    let mut equal = 0;
    for_seeds(|seed, rng, run| {
        let term = draw(rng, 3, 5);
        assert!(run(format!("{} is {}", text(&term), canonical(&term))).is_some(), "seed {seed}");
        // A rule that opens and closes every binder gives the same term.
        let written = text(&term);
        let copy = run(format!("copy {written}")).unwrap();
        assert!(run(format!("({copy}) is {written}")).is_some(), "seed {seed}: {copy}");

        let [first, second] = [(); 2].map(|()| Term::Fn(Box::new([draw(rng, 1, 2), draw(rng, 0, 1)])));
        let is_equal = canonical(&first) == canonical(&second);
        assert_eq!(run(format!("{} is {}", text(&first), text(&second))).is_some(), is_equal, "seed {seed}");
        equal += usize::from(is_equal);
    });
    assert!((5..295).contains(&equal), "{equal}");
}

#[test]
fn substitutions_avoid_capture_and_compose() {
    for_seeds(|seed, rng, run| {
        let (term, first, second, used) =
            (draw(rng, 3, 5), draw_entries(rng, 2), draw_entries(rng, 2), &mut 0);
        let once = run(with(&text(&term), &first)).unwrap();
        let expected = substituted(&term, &first, used);
        assert!(run(format!("({once}) is {}", text(&expected))).is_some(), "seed {seed}: {once}");

        let later = first.iter().map(|(name, value)| (name.clone(), substituted(value, &second, used)));
        let composed: Substitution = second.iter().cloned().chain(later).collect();
        let (twice, at_once) =
            (run(with(&once, &second)).unwrap(), run(with(&text(&term), &composed)).unwrap());
        assert!(run(format!("({twice}) is ({at_once})")).is_some(), "seed {seed}: {twice}");
    });
}

#[test]
fn letrec_and_patterns_are_equal_up_to_renaming() {
    judge("letrec", "letrec a = b; b = 1 in a same letrec c = d; d = 1 in c").expect(0);
    judge("letrec", "letrec a = b; b = 1 in a same letrec c = d; d = 1 in d").expect(1);
    judge("letrec", "letrec a = 1; a = 2 in a same letrec c = 1; d = 2 in d").expect(0);
    judge("patterns", "fn <a, <nil, b>> => a same fn <c, <nil, d>> => c").expect(0);
    judge("patterns", "fn <a, <nil, b>> => a same fn <c, <nil, d>> => d").expect(1);
}

#[test]
fn the_names_of_a_group_may_not_escape() {
    let rules = format!("{RULES}\ntable more\n\n  copy (let x1 = M1; ...; xn = Mn in N) --> N\n");
    let calculus = load_text(&rules.replace("  copy M --> copied(M)\n", ""));
    let run =
        |task| calculus.program(&Source::new("task", task)).unwrap().finish(RunOptions::default()).kind();
    assert_eq!([run("copy (let a = b in c)"), run("copy (let a = b in a)")], ["value", "stuck"]);
}

#[test]
fn a_recursive_binder_takes_whole_entries() {
    let production = "rec x1 : N1 = M1; ...; xn : Nn = Mn in N   bind x1, ..., xn in M1, ..., Mn, N";
    let error =
        load_error(&format!("syntax\n  index n\n  Var x ::= <name>\n  Term M, N ::= x | {production}\n"));
    assert!(error.message().starts_with("`bind` must list `Nn` too"), "{error}");
}
