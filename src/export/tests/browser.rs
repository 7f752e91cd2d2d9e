//! Drives the HTML pages in headless Chromium.

use super::{derive, load, sampler, tool, tower};
use crate::export::format::{DocumentFormat, Format};
use crate::export::formats::html::Html;
use crate::export::{Document, Options, Sheet};

/// What the scripts below may use. `see` records an observation.
const PRELUDE: &str = r#"
const seen = [];
const see = (...values) => seen.push(values.join(" "));
const $ = (selector) => document.querySelector(selector);
const visible = (selector) => [...document.querySelectorAll(selector)].filter((node) => node.checkVisibility());
const text = (nodes) => nodes.map((node) => node.textContent).join(",");
const type = (words) => { $("input").value = words; $("input").dispatchEvent(new Event("input")); };
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const overflows = () => document.documentElement.scrollWidth > innerWidth;
"#;

/// What `script` sees in `page`, in a window of this width.
fn drive(page: &str, width: u32, script: &str) -> Vec<String> {
    let driver = format!(
        "<script>{{{PRELUDE}try {{ {script} }} catch (error) {{ see(error); }}\n\
         document.body.textContent = '@@' + seen.join('\\n') + '@@';}}</script></body>"
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.html"), page.replace("</body>", &driver)).unwrap();
    // Chromium's sandbox does not start as root, which CI is.
    let fixed =
        "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile";
    let (size, url) =
        (format!("--window-size={width},900"), format!("file://{}/page.html", folder.path().display()));
    let arguments: Vec<&str> = fixed.split(' ').chain([&size, "--dump-dom", &url]).collect();
    let dom = tool(folder.path(), "chromium", &arguments);
    let seen = dom.split("@@").nth(1).expect("the script ran");
    seen.lines().map(|line| line.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")).collect()
}

fn tables(name: &str) -> String {
    Html.tables(&Sheet::new(&load(name), false), &Options::default()).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn with_tools_rules_are_searched_expanded_and_linked() {
    let script = r##"
        const names = () => text(visible(".rule .name"));
        see(visible(".rule").length);
        type("t-a"); see(names(), $("#found").value, text(visible("h3")));
        type("⊕"); see(names());
        type("contraction SUM"); see(names());
        type("no such rule"); see(visible("section").length, visible("nav a").length);
        type("t-fun"); see(visible("pre").length);
        $("#rule-T-Fun summary").click(); see(visible("pre")[0].textContent.split("\n")[0]);
        $("#rule-T-Fun a[href^='#property']").click(); see(text(visible(".property[open] code")), visible(".rule").length);
    "##;
    let expected = [
        "10",
        "T-App,T-Add 2 of 10 rules Typing",
        "Left,Right",
        "Add",
        "0 0",
        "0",
        "Gamma, x : A |- M : B",
        "preservation 10",
    ];
    assert_eq!(drive(&tables("lambda"), 1200, script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn with_tools_the_page_of_greff_fits_wide_and_narrow_windows() {
    let script = r##"
        const clipped = visible(".shown").filter((rule) => rule.scrollWidth > rule.clientWidth + 2);
        const broken = [...document.querySelectorAll("a")].filter((link) => !document.getElementById(link.hash.slice(1)));
        see(overflows(), clipped.length, broken.length, performance.getEntriesByType("resource").length);
        type("t-handle"); see($("#rule-T-Handle msubsup").getBoundingClientRect().width > 0, $("#rule-T-Var").hidden);
    "##;
    let page = tables("greff");
    for width in [1400, 520] {
        assert_eq!(drive(&page, width, script), ["false 0 0 0", "true true"], "at {width}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn with_tools_awkward_names_stay_text_in_a_browser() {
    let script = r#"
        see(visible("img, i, main b").length, document.scripts.length);
        see(text(visible(".rule .name").slice(0, 2)));
        type("<img>"); see(visible(".rule").length);
    "#;
    assert_eq!(drive(&tables("awkward"), 1200, script), ["0 2", r##"_%&\{}<>"#"é,</script><img>"##, "1"]);
}

#[test]
#[ignore = "needs Chromium"]
fn with_tools_a_trace_is_stepped_through() {
    let script = r#"
        const state = () => see($("output").value, text(visible(".trace .line:not(.after) .mark")), $(".next").disabled);
        state();
        $(".next").click(); state();
        press("ArrowRight"); state();
        $(".next").click(); state();
        $(".back").click(); see(visible(".trace .line").length);
        $("[type=checkbox]").click(); see(visible(".trace .line").length);
    "#;
    let expected = [
        "after 0 of 3 steps; next: Add 2+3 false",
        "after 1 of 3 steps; next: Beta (λx:nat.x+1)5 false",
        "after 2 of 3 steps; next: Add 5+1 false",
        "after 3 of 3 steps  true",
        "2",
        "4",
    ];
    assert_eq!(drive(&Html.document(&sampler(&load("lambda")), &Options::default()), 1200, script), expected);
}

#[test]
#[ignore = "needs Chromium"]
fn with_tools_a_deep_derivation_folds_and_unfolds() {
    let calculus = load("lambda");
    let mut document = Document::new(&calculus, "Deep");
    document.derivation(&tower(&derive(&calculus, ". |- 1 : _"), 999, 1));
    let script = r#"
        const steps = () => visible(".step .name").length, parts = visible(".part").length;
        $(".unfold").click(); see(steps(), overflows());
        $(".fold").click(); see(steps() - parts);
        $("summary").click(); see(steps() - parts);
        $("a").click(); see(steps() - parts);
    "#;
    assert_eq!(
        drive(&Html.document(&document, &Options::default()), 1200, script),
        ["1000 false", "0", "1", "2"]
    );
}
