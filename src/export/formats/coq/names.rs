//! Coq's identifiers for what a calculus names, and its comments and strings for a user's text.

use std::collections::BTreeSet;

const KEYWORDS: &str = "_ Axiom CoFixpoint Definition Fixpoint Hypothesis IF Parameter Prop SProp Set Theorem Type \
    Variable as at by cofix else end exists exists2 fix for forall fun if in let match mod return then using where with";

/// What the definitions and proofs use of Coq's library, and the names that they give to their own parts.
const USED: &str = "Code Eq False In NoDup None Some True combine concat cons flat_map length list map nat nth_error \
    option rev string true tt Notations Prelude Tactics congruence earlier valid";

/// The words that start a definition in the fixed parts of a file.
const DEFINERS: [&str; 6] = ["Definition", "Fixpoint", "Inductive", "Lemma", "Ltac", "|"];

/// What is called so in proofs and in `match` patterns, alone or with a number.
const SCRATCH: [&str; 7] = ["a", "e", "h", "l", "m", "n", "term"];

/// Coq gives these endings to the principles of induction that it defines.
const SCHEMES: [&str; 4] = ["_ind", "_rec", "_rect", "_sind"];

/// The identifiers that are taken.
#[derive(Clone)]
pub struct Names(BTreeSet<String>);

impl Names {
    /// Those of Coq, and those that the `fixed` texts define.
    pub fn new(fixed: &[&str]) -> Names {
        let mut taken: BTreeSet<String> =
            [KEYWORDS, USED].iter().flat_map(|it| it.split_whitespace()).map(str::to_owned).collect();
        for line in fixed.iter().flat_map(|text| text.lines()) {
            let mut words = line.split_whitespace();
            let defined = words.next().filter(|word| DEFINERS.contains(word)).and(words.next());
            taken.extend(defined.filter(|word| word.len() > 1).map(str::to_owned));
        }
        Names(taken)
    }

    /// A new identifier for a definition, as like `wanted` as it can be.
    pub fn global(&mut self, wanted: &str) -> String {
        // `Forall`, `Forall3` and their constructors and lemmas are the file's own.
        let is_own =
            |name: &str| name.strip_prefix("Forall").is_some_and(|rest| !rest.starts_with(is_letter));
        let wanted = if is_own(&identifier(wanted)) { format!("the_{wanted}") } else { wanted.to_owned() };
        let name = self.unused(&wanted, &|name| {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_scheme = SCHEMES.iter().any(|suffix| name.ends_with(suffix));
            is_scheme || SCRATCH.contains(&stem) || ["S", "O", "Z"].contains(&name)
        });
        self.0.insert(name.clone());
        name
    }

    /// An identifier for a variable that hides no definition, and is none of `others`.
    pub fn local(&self, wanted: &str, others: &[String]) -> String {
        self.unused(wanted, &|name| name == "Forall" || others.iter().any(|other| other == name))
    }

    fn unused(&self, wanted: &str, is_barred: &dyn Fn(&str) -> bool) -> String {
        let stem = identifier(wanted);
        let is_free = |name: &String| !self.0.contains(name) && !is_barred(name);
        let joint = if stem.ends_with(|c: char| c.is_ascii_digit() || c == '\'') { "_" } else { "" };
        let is_kept = self.0.contains(&stem) || stem.len() > 1;
        let candidates = [stem.clone()].into_iter().chain(is_kept.then(|| format!("{stem}_")));
        let numbered =
            (1..).flat_map(|number| [format!("{stem}{joint}{number}"), format!("{stem}_{number}")]);
        candidates.chain(numbered).find(is_free).expect("the numbers never run out")
    }
}

/// Whether `name` can be given to a definition at all.
pub fn is_identifier(name: &str) -> bool {
    identifier(name) == name && KEYWORDS.split_whitespace().all(|keyword| keyword != name)
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (c.is_alphabetic() && matches!(c, 'À'..='ÿ' | 'Α'..='ω'))
}

/// The word for a symbol, or for a run of them that has its own.
pub fn symbol_word(symbol: &str) -> Option<&'static str> {
    Some(match symbol {
        "->" | "→" | "-[" => "arrow",
        "=>" | "⇒" => "implies",
        "\\" | "λ" => "lambda",
        "/\\" | "∧" => "and",
        "\\/" | "∨" => "or",
        "∀" => "forall",
        "∃" => "exists",
        "+" => "plus",
        "-" => "minus",
        "*" | "×" => "times",
        "/" => "over",
        "=" | "==" => "equal",
        ":=" => "assign",
        "::" => "colons",
        ":" => "colon",
        "<" => "less",
        ">" => "greater",
        "<=" => "at_most",
        "?" => "question",
        "!" => "bang",
        "&" => "with",
        "|" => "bar",
        "@" => "at",
        "." => "dot",
        ";" => "then",
        "," => "pair",
        "~" | "¬" => "tilde",
        "^" => "hat",
        "%" => "percent",
        "$" => "dollar",
        "(" => "parens",
        "[" => "brackets",
        "{" | "{}" => "braces",
        "⊤" => "top",
        "⊥" => "bottom",
        "⊕" => "oplus",
        "⊗" => "otimes",
        "⊸" => "lolli",
        "ℓ" => "l",
        _ => return None,
    })
}

/// `text` with only what an identifier may have.
pub fn identifier(text: &str) -> String {
    let mut name = String::new();
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let length = if rest.starts_with("->") || rest.starts_with("{}") { 2 } else { c.len_utf8() };
        match &rest[..length] {
            _ if is_letter(c) || c.is_ascii_digit() || c == '_' || (c == '\'' && !name.is_empty()) => {
                name.push(c)
            }
            "-" | " " | "." if !name.is_empty() => name.push('_'),
            symbol => {
                let word = symbol_word(symbol).map_or_else(|| format!("u{:x}", u32::from(c)), str::to_owned);
                name += &format!("{}{word}_", if name.is_empty() || name.ends_with('_') { "" } else { "_" });
            }
        }
        rest = &rest[length..];
    }
    let name = if text.ends_with('_') { name.as_str() } else { name.trim_end_matches('_') };
    if name.starts_with(is_letter) { name.to_owned() } else { format!("x{name}") }
}

/// `text` as it may stand in a comment, where Coq reads strings and nested comments.
pub fn commented(text: &str) -> String {
    let text: String = text.chars().map(|c| if c.is_control() && c != '\n' { ' ' } else { c }).collect();
    text.replace('"', "''").replace("(*", "( *").replace("*)", "* )")
}

/// `text` as a term of type `string`.
pub fn string(text: &str) -> String {
    if !text.chars().any(char::is_control) {
        return format!("\"{}\"%string", text.replace('"', "\"\""));
    }
    let bytes: Vec<String> = text.bytes().map(|byte| byte.to_string()).collect();
    format!("(String.string_of_list_ascii (map Ascii.ascii_of_nat [{}]))", bytes.join("; "))
}

/// `head` applied to `args`, in parentheses unless there are none.
pub fn applied(head: &str, args: &[String]) -> String {
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

/// `term` without the parentheses that [`applied`] has put around it.
pub fn bare(term: &str) -> &str {
    term.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(term)
}

/// The list of `items`.
pub fn list(items: &[String]) -> String {
    format!("[{}]", items.iter().map(|item| bare(item)).collect::<Vec<_>>().join("; "))
}

/// The tuple of `items`, which is `tt` if there are none.
pub fn tuple(items: &[String]) -> String {
    match items {
        [] => "tt".to_owned(),
        [only] => only.clone(),
        _ => format!("(({}))", items.iter().map(|item| bare(item)).collect::<Vec<_>>().join(", ")),
    }
}

/// `a1`, `a2` and so on, for the fields of a constructor or the arguments of a relation.
pub fn parts(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("a{number}")).collect()
}
