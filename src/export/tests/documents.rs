use super::{add_trace, derive, load, sampler, standalone, term, tower};
use crate::export::format::{DocumentFormat, Format};
use crate::export::formats::latex::{Latex, expanded};
use crate::export::formats::{dot::Dot, html::Html, json::Json};
use crate::export::results::Item;
use crate::export::style::Style;
use crate::export::typeset::Typesetting;
use crate::export::{Document, Options, Sheet};
use crate::load::Calculus;
use crate::load::location::bundled_names;
use crate::notation::show;

#[test]
fn every_kind_of_item_is_written_in_every_format() {
    let calculus = load("lambda");
    let document = sampler(&calculus);
    insta::assert_snapshot!("sampler-latex", Latex.document(&document, &Options::default()));
    insta::assert_snapshot!("sampler-dot", Dot.document(&document, &Options::default()));
    let page = Html.document(&document, &Options::default());
    insta::assert_snapshot!(
        "sampler-html",
        page[page.find("<main>").unwrap()..page.find("<script>").unwrap()]
    );
}

#[test]
fn a_shared_subproof_is_printed_once() {
    let calculus = load("lambda");
    let mut document = Document::new(&calculus, "");
    // As a tree, it has 2^200 leaves.
    document.derivation(&tower(&derive(&calculus, ". |- 1 : _"), 200, 2));
    assert_eq!(Latex.document(&document, &Options::default()).matches(r"\greffstep").count(), 202);
    assert_eq!(Html.document(&document, &standalone()).matches("class=\"name\"").count(), 202);
    assert_eq!(Dot.document(&document, &Options::default()).matches("[T-Num]").count(), 201);
}

#[test]
fn a_deep_proof_is_cut_into_parts_that_are_all_defined() {
    let calculus = load("lambda");
    let mut document = Document::new(&calculus, "");
    document.derivation(&tower(&derive(&calculus, ". |- 1 : _"), 20_000, 1));
    let tex = Latex.document(&document, &Options::default());
    let parts = tex.matches(r"\greffderivation").count();
    assert_eq!(tex.matches(r"\greffstep").count(), 20_001);
    assert_eq!(tex.matches(r"\greffpart").count(), 2 * parts - 1);
    assert!(parts > 1_000);
}

#[test]
fn a_huge_term_is_abridged_and_the_document_says_so() {
    let calculus = load("lambda");
    let (huge, sort) = term(&calculus, &vec!["1"; 10_000].join(" + "));
    let mut document = Document::new(&calculus, "");
    document.counterexample(&[("M".to_owned(), huge, sort)], &[]);
    for text in [Latex.document(&document, &standalone()), Html.document(&document, &standalone())] {
        assert!(text.contains("only the first 3000 nodes are shown"));
    }
}

#[test]
fn the_marked_redex_is_the_one_that_steps() {
    let redexes = |calculus: &Calculus, program| {
        let mut document = Document::new(calculus, "");
        add_trace(&mut document, program);
        let Some(Item::Trace(lines)) = document.items.last() else { panic!("no trace") };
        lines.iter().filter_map(|line| Some(show(&calculus.syntax, line.redex()?))).collect::<Vec<_>>()
    };
    // The way to these passes a binder, which a term does not count as a part.
    assert_eq!(
        redexes(&load("greff"), "core { } [] let x = (if true then false else true) in x"),
        ["if true then false else true", "let x = false in x"]
    );
    let lists = "syntax\n  Term M, N ::= on | off | [l]\n  List l ::= <list> M   separator \",\"\n  \
                 Ctx E <: Term ::= hole | [M, E]\n\
                 judgment flip: M ~> N\n  output N\n\n  on ~> off\n\
                 judgment step: M --> N\n  output N\n\n  E[M] --> E[N]   where M ~> N\n\
                 judgment all: M -->! N\n  output N\n  evaluates step\n\
                 run\n  program M\n  evaluate M -->! N\n  value N when N = N\n";
    assert_eq!(redexes(&Calculus::from_text("lists", lists).unwrap(), "[off, [off, on]]"), ["on"]);
}

#[test]
fn parentheses_follow_the_typeset_notation() {
    let calculus = load("greff");
    let style = Style::new(&calculus);
    let typeset = |text: &str| {
        let term = super::query(&calculus, &format!(". |- {text} --> _")).args.remove(1).unwrap();
        let sort = calculus.syntax.sort_named("Term").unwrap();
        let expr = crate::notation::Quoter::new(&calculus.syntax, [&term]).quote(&term, sort);
        let tex = expanded(&style.formula(&expr), false)
            .replace(r"\langle \textsf{bool} \leftarrowtail \textsf{bool} \rangle", "<>");
        tex.replace(r"\textsf", "").replace(['{', '}', ' ', '\\', ',', ';'], "")
    };
    assert_eq!(typeset("up (bool => bool) f x"), "<>(fx)");
    assert_eq!(typeset("(up (bool => bool) f) x"), "(<>f)x");
    assert_eq!(typeset("up (bool => bool) up (bool => bool) x"), "<><>x");
    assert_eq!(typeset("let x = let y = z in y in let y = x in y"), "letx=(lety=ziny)inlety=xiny");
}

#[test]
fn defaults_read_the_usual_spellings() {
    let text = "syntax\n  Var x ::= <name>\n  Term M, N ::= x | <M, N> | [[M]] | \\x. M   bind x in M\n    \
                | forall x. M   bind x in M\n    | M -[x]> N   right\n    | M < N   level 10\n";
    let calculus = Calculus::from_text("usual", text).unwrap();
    let sheet = Sheet::new(&calculus, false);
    let each = sheet.figures[0].sorts[1].alternatives.iter().map(|phrase| expanded(&phrase.formula, true));
    let expected = [
        "x",
        r"\langle M, N\rangle",
        r"\llbracket M\rrbracket",
        r"\lambda x{.}\; M",
        r"\forall x{.}\; M",
        r"M \xrightarrow{x} N",
        "M < N",
    ];
    assert_eq!(each.collect::<Vec<_>>(), expected);
}

#[test]
fn any_template_is_refused_or_gives_balanced_mathml() {
    let pieces: Vec<&str> =
        r"#M #(N) # { } {} _ ^ ' \ \\ \text \frac \not \word{+} \word{ \annotation \allowbreak
        \greffchar \left . é ⊑ < & $ ~ \mathcal \tilde \overset x"
            .split_whitespace()
            .collect();
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(5), 0);
    for _ in 0..1_000 {
        let template: String = (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let text = format!(
            "syntax\n  Term M, N ::= z | M + N   left   tex \"{template}\"\njudgment ok: M ok\n\n  z + z + M1' ok\n"
        );
        let Ok(calculus) = Calculus::from_text("random", &text) else { continue };
        let sheet = Sheet::new(&calculus, false);
        let page = Html.tables(&sheet, &Options::default()).unwrap();
        for tag in ["math", "mrow", "msub", "mtext"] {
            let opened =
                page.matches(&format!("<{tag}>")).count() + page.matches(&format!("<{tag} ")).count();
            assert_eq!(opened, page.matches(&format!("</{tag}>")).count(), "{template}");
        }
        assert!(Latex.tables(&sheet, &standalone()).unwrap().contains("Term/+"), "{template}");
        assert!(Json.tables(&sheet, &Options::default()).unwrap().contains("z + z + M1' ok"), "{template}");
        accepted += 1;
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn bundled_calculi_typeset_without_warnings_or_auxiliary_tables() {
    for name in bundled_names() {
        let calculus = Calculus::load(&name).unwrap();
        assert!(calculus.warnings().is_empty(), "{:?}", calculus.warnings());
        assert_eq!(calculus.part::<Typesetting>().unknown_tables(&calculus).count(), 0);
        for rule in Sheet::new(&calculus, false).figures.iter().flat_map(|figure| &figure.rules) {
            assert!(rule.place.source.name().starts_with("rules/"), "{} is at {}", rule.name, rule.place);
        }
    }
}
