//! A solver that remembers must give the answers of one that does not.

use crate::engine::Solver;
use crate::engine::plan::strengthened_input;
use crate::load::Calculus;
use crate::term::{FormId, Name, Symbol, Term};

const RULES: &str = r#"
syntax
  Var x, y ::= <name>
  Number n ::= <integer>
  Term M, N ::= x | n | let x = M in N   bind x in N | (M, N) | fail
  Context G ::= <map> x := M   separator ","   empty "."
  Place E <: Term ::= hole | (E, M) | (n, E)

function sum: sum(n1, n2) = n
  primitive add

function qualify: qualify(x1, x2) = y
  primitive qualify

judgment origin "Follows entries, which mention other entries": G |- M from N
  output N

  G |- x from N   where x := M in G   G |- M from N
  G |- x from x   where x not in dom(G)
  G |- n from n
  G |- fail from fail
  G |- (M, N) from (M', N')   where G |- M from M'   G |- N from N'
  G |- let x = M in N from N'   where G, x := M |- N from N'

judgment clean "Looks at every entry": G |- M clean

  G |- let x = M in N clean   where G, x := M |- N clean
  G |- (M, N) clean   where G |- N clean
  G |- x clean   where for all _ := M in G. M != fail

judgment scope "Gives its context back": G |- M within G'
  output G'

  G |- (M, N) within G'   where G |- N within G'
  G |- x within G

judgment spelled "Spells a name out": G |- M spelled y
  output y

  G |- (M, N) spelled y   where G |- N spelled y
  G |- x spelled qualify(x, x)

judgment below "For all, with a partner and a value from outside": G1 below G2 but M

  G1 below G2 but M   where for all x := N1 in G1 with x := N2 in G2. N1 = N2 or N1 = M

judgment failing: M fails

  E[fail] fails
"#;

struct Terms<'c> {
    calculus: &'c Calculus,
    rng: fastrand::Rng,
}

impl Terms<'_> {
    /// The forms of a variable, a number, a `let`, a pair, `fail` and an entry, by their order in `RULES`.
    fn form(&self, index: usize, kids: impl IntoIterator<Item = Term>) -> Term {
        let syntax = &self.calculus.syntax;
        let term = self.calculus[self.calculus.relation_named("origin").unwrap()].params[1].sort;
        let is_production = |&form: &FormId| syntax[form].role == crate::calculus::Role::Production(term);
        let is_entry = |&form: &FormId| matches!(syntax[form].role, crate::calculus::Role::Entry(_));
        let mut forms = syntax.form_ids().filter(is_production).chain(syntax.form_ids().filter(is_entry));
        Term::apply(forms.nth(index).unwrap(), kids.into_iter().collect())
    }

    /// Number zero is a written name.
    fn name(&self, id: u32) -> Name {
        let sort = self.calculus[self.calculus.relation_named("qualify").unwrap()].params[0].sort;
        Name::new(sort, Symbol::new("x"), id)
    }

    /// A term of about `size` nodes, with a few of the names below `names`.
    fn term(&mut self, size: usize, names: u32) -> Term {
        if size <= 1 {
            return match self.rng.u8(..16) {
                0 => self.form(4, []),
                1..4 if names > 0 => {
                    let id = self.rng.u32(..names);
                    self.form(0, [Term::Name(self.name(id))])
                }
                _ => {
                    let number = self.rng.i64(0..3);
                    self.form(1, [Term::Int(number)])
                }
            };
        }
        let left = if self.rng.bool() { 1 } else { self.rng.usize(1..size) };
        let (first, second) = (self.term(left, names), self.term(size - left, names));
        match self.rng.u8(..4) {
            0 if names > 0 => self.form(2, [first, Term::bind(&self.name(names - 1), &second)]),
            _ => self.form(3, [first, second]),
        }
    }

    fn entry(&mut self, id: u32) -> Term {
        let value = self.term(2, id);
        self.form(5, [Term::Name(self.name(id)), value])
    }

    /// Each entry mentions only earlier names, and some names have none.
    fn context(&mut self, names: u32) -> Term {
        let ids: Vec<u32> = (0..names).filter(|_| self.rng.u8(..5) > 0).collect();
        Term::map_of(ids.into_iter().map(|id| self.entry(id)))
    }
}

/// Asks `questions` of both solvers, and gives how many held.
fn agree(calculus: &Calculus, name: &str, mut question: impl FnMut(&mut Terms) -> Vec<Vec<Term>>) -> usize {
    let id = calculus.relation_named(name).unwrap();
    let (mut plain, mut remembering) = (Solver::new(calculus), Solver::new(calculus).memoising());
    let mut held = 0;
    for seed in 0..100 {
        for inputs in question(&mut Terms { calculus, rng: fastrand::Rng::with_seed(seed) }) {
            let [expected, found] = [&mut plain, &mut remembering].map(|solver| {
                let solutions = solver.solve(id, &inputs).unwrap();
                solutions.into_iter().map(|solution| solution.outputs).collect::<Vec<_>>()
            });
            assert!(expected == found, "`{name}` at seed {seed}");
            held += usize::from(!found.is_empty());
        }
    }
    held
}

#[test]
fn only_a_context_that_is_just_consulted_is_strengthened() {
    let calculus = Calculus::from_text("memo", RULES).unwrap();
    let input = |name| strengthened_input(&calculus, calculus.relation_named(name).unwrap());
    assert_eq!(["origin", "clean", "scope", "spelled"].map(input), [Some(0), None, None, None]);
}

#[test]
fn a_large_term_gets_the_same_answers_in_each_context() {
    let calculus = Calculus::from_text("memo", RULES).unwrap();
    for name in ["origin", "clean", "scope", "spelled"] {
        let held = agree(&calculus, name, |terms| {
            let (large, last) = (terms.term(50, 12), terms.form(0, [Term::Name(terms.name(9))]));
            let term = terms.form(3, [large, last]);
            (0..3).map(|_| vec![terms.context(12), term.clone()]).collect()
        });
        assert!(held > 20, "`{name}` held {held} times");
    }
}

#[test]
fn a_for_all_over_a_large_map_sees_each_change() {
    let calculus = Calculus::from_text("memo", RULES).unwrap();
    let held = agree(&calculus, "below", |terms| {
        let (context, id) = (terms.context(40), terms.rng.u32(..40));
        let (entry, other) = (terms.entry(id), terms.entry(id));
        let (changed, excused) = (context.insert(&entry), entry.kids()[1].clone());
        vec![
            vec![context.clone(), context.clone(), excused.clone()],
            vec![changed.clone(), context.insert(&other), excused.clone()],
            vec![changed.clone(), context.insert(&other), terms.form(4, [])],
            vec![changed, context.remove(entry.key()), excused],
        ]
    });
    assert!((200..300).contains(&held), "it held {held} times");
}

#[test]
fn a_large_term_is_split_wherever_it_can_be() {
    let calculus = Calculus::from_text("memo", RULES).unwrap();
    let held = agree(&calculus, "failing", |terms| {
        let term = terms.term(100, 0);
        vec![vec![term.clone()], vec![term.kids()[1].clone()], vec![term]]
    });
    assert!((10..290).contains(&held), "it held {held} times");
}
