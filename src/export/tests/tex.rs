//! Compiles the LaTeX with pdfLaTeX, and the DOT with Graphviz.

use super::{add_trace, derive, load, sampler, standalone, term, tool, tower};
use crate::export::format::{DocumentFormat, Format};
use crate::export::formats::{dot::Dot, json::Json, latex::Latex};
use crate::export::{Document, Options, Sheet};
use crate::load::Calculus;
use crate::load::location::bundled_names;

/// The text of the PDF for `main`, without white space. No box may be overfull and no glyph missing.
fn compile(main: &str, files: &[(&str, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("main.tex", main)].iter().chain(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    tool(
        folder.path(),
        "pdflatex",
        &["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main.tex"],
    );
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("main.log")).unwrap()).into_owned();
    let faults: Vec<&str> = log
        .lines()
        .filter(|line| line.starts_with("Overfull") || line.starts_with("Missing character"))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
    tool(folder.path(), "pdftotext", &["-raw", "main.pdf", "-"]).split_whitespace().collect()
}

fn acmart(format: &str, preamble: &str, body: &str) -> String {
    format!(
        "\\documentclass[{format},nonacm]{{acmart}}\n{preamble}\n\\begin{{document}}\\title{{Rules}}\\maketitle\n{body}\n\\end{{document}}\n"
    )
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_every_bundled_calculus_compiles_and_shows_every_rule() {
    for name in bundled_names() {
        let calculus = Calculus::load(&name).unwrap();
        for all in [false, true] {
            let sheet = Sheet::new(&calculus, all);
            let text = compile(&Latex.tables(&sheet, &standalone()).unwrap(), &[]).to_lowercase();
            for rule in sheet.figures.iter().flat_map(|figure| &figure.rules) {
                assert!(text.contains(&rule.name.to_lowercase()), "{name}: {} is not in the PDF", rule.name);
            }
        }
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_the_tables_fit_one_and_two_columns_of_acmart() {
    let calculus = load("greff");
    let style = Latex.tables(&Sheet::new(&calculus, false), &Options::default()).unwrap();
    for format in ["acmsmall", "sigplan"] {
        let text =
            compile(&acmart(format, r"\usepackage{greff}", r"\greffalltables"), &[("greff.sty", &style)]);
        assert!(text.to_lowercase().contains("operationalsemantics"));
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_a_paper_places_and_restyles_rules_of_two_calculi() {
    let (greff, lambda) = (load("greff"), load("lambda"));
    let prefixed = Options { prefix: Some("lam".into()), ..Options::default() };
    let styles = [
        Latex.tables(&Sheet::new(&greff, false), &Options::default()).unwrap(),
        Latex.tables(&Sheet::new(&lambda, false), &prefixed).unwrap(),
    ];
    let results = Latex.document(&sampler(&lambda), &prefixed);
    // The paper is the example in the manual.
    let manual = include_str!("../../../docs/typesetting.md");
    let paper = manual.split("```latex\n").nth(1).unwrap().split("```").next().unwrap();
    let more = r"\lamsetsymbol{nat}{\text{NATURAL}} \begin{itemize}\item \lamrule{T-Num} \lamrule{Add} \lamtable{contraction}
                 \input{results}\end{itemize} \end{document}";
    let paper = paper
        .replace(r"\begin{document}", r"\input{lambda}\begin{document}")
        .replace(r"\end{document}", more);
    let text =
        compile(&paper, &[("greff.sty", &styles[0]), ("lambda.tex", &styles[1]), ("results.tex", &results)]);
    for wanted in ["[T-Handle]", "Bool", "wrong", "NATURAL", "Fails100%ofthetime."] {
        assert!(text.contains(wanted), "{wanted} is not in {text}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_awkward_names_stay_text() {
    let calculus = load("awkward");
    let sheet = Sheet::new(&calculus, false);
    let mut document = Document::new(&calculus, "%&_");
    document.derivation(&derive(&calculus, "{ a_b % été_ж } ok_1 `"));
    let style = Latex.tables(&sheet, &Options::default()).unwrap();
    let body = format!(r"\greffalltables {}", Latex.document(&document, &Options::default()));
    let plain = format!(r"\documentclass{{article}}\input{{odd}}\begin{{document}}{body}\end{{document}}");
    compile(&plain, &[("odd.tex", &style)]);
    for text in [
        compile(&Latex.tables(&sheet, &standalone()).unwrap(), &[]),
        compile(&acmart("acmsmall", r"\input{odd}", &body), &[("odd.tex", &style)]),
    ] {
        for wanted in [r"_%&#\{}<>$~^^M--Émile", r#"_%&\{}<>"#, r"100%\emph{plain}&<i>", "größe", "[U+578B]"]
        {
            assert!(text.contains(wanted), "{wanted} is not in {text}");
        }
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_the_latex_in_json_needs_no_style_file() {
    let tables = Json.tables(&Sheet::new(&load("greff"), true), &Options::default()).unwrap();
    let fields = tables.lines().filter_map(|line| line.trim().strip_prefix("\"latex\": "));
    let formulas: Vec<String> = fields.map(|quoted| serde_json::from_str(quoted).unwrap()).collect();
    assert!(formulas.len() > 500);
    let boxes: String = formulas.iter().map(|formula| format!("\\sbox0{{${formula}$}}%\n")).collect();
    compile(
        &format!(
            r"\documentclass{{article}}\usepackage{{amsmath,amssymb}}\begin{{document}}.{boxes}\end{{document}}"
        ),
        &[],
    );
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_a_difference_compiles() {
    let (base, variant) = (load("lambda"), load("eager"));
    let text = compile(&Latex.tables(&Sheet::difference(&base, &variant), &standalone()).unwrap(), &[]);
    for wanted in ["(base)", "(variant)", "(removed)", "(added)"] {
        assert!(text.contains(wanted), "{wanted} is not in {text}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_large_results_fit_their_pages() {
    let lambda = load("lambda");
    let sum = |terms| vec!["1"; terms].join(" + ");
    let mut document = sampler(&lambda);
    let leaf = derive(&lambda, ". |- 1 : _");
    document.derivation(&tower(&leaf, 300, 1));
    document.derivation(&tower(&leaf, 2, 60));
    document.derivation(&derive(&lambda, &format!(". |- {} : _", sum(200))));
    let (huge, sort) = term(&lambda, &sum(10_000));
    document.counterexample(&[("M".to_owned(), huge, sort)], &[]);
    assert!(compile(&Latex.document(&document, &standalone()), &[]).contains("3000nodes"));

    let greff = load("greff");
    let program = include_str!("../../../examples/greff/programs/two-views.greff");
    let mut document = Document::new(&greff, "");
    document.derivation(&derive(&greff, &format!("{program} ==> _ |- _ : [_] ! _")));
    add_trace(&mut document, include_str!("../../../examples/greff/programs/reader.greff"));
    assert!(compile(&Latex.document(&document, &standalone()), &[]).contains("HandleOp"));
}

#[test]
#[ignore = "needs Graphviz"]
fn with_tools_graphs_are_laid_out_with_their_text() {
    let (greff, lambda, awkward) = (load("greff"), load("lambda"), load("awkward"));
    let mut odd = Document::new(&awkward, r#"\N &amp; "title""#);
    odd.derivation(&derive(&awkward, "a_b ok_1 `"));
    for (graph, wanted) in [
        (Dot.tables(&Sheet::new(&greff, false), &Options::default()).unwrap(), "handleTy"),
        (Dot.document(&sampler(&lambda), &Options::default()), "Results &amp; &lt;notes&gt;"),
        (Dot.document(&odd, &Options::default()), r"[_%&amp;\{}&lt;&gt;&quot;#&quot;é]"),
        (Dot.document(&odd, &Options::default()), r"\N &amp;amp; &quot;title&quot;"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("graph.dot"), graph).unwrap();
        let picture = tool(folder.path(), "dot", &["-Tsvg", "graph.dot"]);
        assert!(picture.contains(wanted), "{wanted} is not in {picture}");
    }
}
