//! The 18 bugs of `examples/stlc`, for the benchmark and the tests.

/// One mutant, numbered as in Redex's benchmark.
pub struct Bug {
    pub model: &'static str,
    pub number: u8,
    /// The smallest counterexample known.
    pub witness: &'static str,
}

/// How much larger than the witness a shrunk counterexample may be.
pub const SLACK: usize = 2;

const fn bug(model: &'static str, number: u8, witness: &'static str) -> Bug {
    Bug { model, number, witness }
}

pub const BUGS: [Bug; 18] = [
    bug("stlc", 1, "hd 0"),
    bug("stlc", 2, "cons 0 nil"),
    bug("stlc", 3, "hd 0"),
    bug("stlc", 4, "+ 0 (cons 0 nil)"),
    bug("stlc", 5, "tl (cons 0 nil)"),
    bug("stlc", 6, "hd (cons 0 nil)"),
    bug("stlc", 7, "cons (hd nil)"),
    bug("stlc", 8, "(fun a : list. a) nil"),
    bug("stlc", 9, "(fun b : int. a) 0"),
    bug("stlc-sub", 1, "(fun a : int. a) 0"),
    bug("stlc-sub", 2, "(fun b : int. fun a : int. a) 0"),
    bug("stlc-sub", 3, "(fun a : int. + 0) 0"),
    bug("stlc-sub", 4, "(fun a1 : int. fun a : list. a) 0"),
    bug("stlc-sub", 5, "(fun b : int. fun a : list. a) 0"),
    bug("stlc-sub", 6, "(fun a : int. a) 0"),
    bug("stlc-sub", 7, "(fun b : int. fun a : int. a) 0"),
    bug("stlc-sub", 8, "(fun a : int. + 0) 0"),
    bug("stlc-sub", 9, "(fun b : int. fun a : list. a) 0"),
];

impl Bug {
    pub fn name(&self) -> String {
        format!("{}-{}", self.model, self.number)
    }

    pub fn path(&self) -> String {
        format!("{}/examples/stlc/mutants/{}.rules", env!("CARGO_MANIFEST_DIR"), self.name())
    }

    /// The property that it is tested against.
    pub fn property(&self) -> &'static str {
        if self.model == "stlc-sub" && self.number <= 5 { "Subst" } else { "Step" }
    }
}

/// The size of a printed term as Redex's benchmark counts it: one for each variable, constant,
/// application and `fun`, and nothing for types.
pub fn size(term: &str) -> usize {
    let (mut funs, mut atoms, mut is_in_heading) = (0, 0, false);
    for word in term.split([' ', '(', ')']).filter(|word| !word.is_empty()) {
        match word {
            "fun" => {
                funs += 1;
                is_in_heading = true;
            }
            _ if is_in_heading => is_in_heading = !word.ends_with('.'),
            _ => atoms += 1,
        }
    }
    // Each application joins two terms into one.
    funs + atoms + (atoms - 1)
}
