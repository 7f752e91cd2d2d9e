//! No command harms its input.

use crate::support::{Scratch, assert_contains, greff, run_line};

#[cfg(unix)]
#[test]
fn no_input_is_overwritten() {
    let scratch = Scratch::new();
    run_line(scratch.folder(), "greff new mine").expect(0);
    let run = |line: &str| run_line(&scratch.folder().join("mine"), line);

    let rules = scratch.read("mine/main.rules");
    scratch.write("more.rules", "import \"mine/main.rules\"\n");
    std::os::unix::fs::symlink("mine/main.rules", scratch.path("link")).unwrap();
    std::fs::hard_link(scratch.path("mine/main.rules"), scratch.path("twin")).unwrap();
    for output in ["main.rules", "../mine/./main.rules", "missing/../main.rules", "../link", "../twin"] {
        for input in ["main.rules", ".", "../more.rules"] {
            assert_contains(
                &run(&format!("greff tables {input} --output {output}")).expect(2).stderr,
                &["it is an input"],
            );
        }
    }
    assert_eq!(scratch.read("mine/main.rules"), rules);
    assert!(!scratch.folder().join("mine/missing").exists());

    let goal = "goal g true = true;\n";
    scratch.write("mine/g.json", goal);
    assert_contains(
        &run("greff-prove --calculus . g.json --certificates .").expect(2).stderr,
        &["it is an input"],
    );
    assert_eq!(scratch.read("mine/g.json"), goal);

    let goal = "goal g : true == false at [] ! bool;\n";
    scratch.write("mine/g.right", goal);
    assert_contains(&run("greff-prove g.right --witnesses .").expect(2).stderr, &["it is an input"]);
    assert_eq!(scratch.read("mine/g.right"), goal);
    assert!(!scratch.folder().join("mine/g.left").exists());
}

#[test]
fn cases_are_still_saved_to_a_file_that_was_loaded() {
    let scratch = Scratch::new();
    let claim = "syntax\n  Var x ::= <name>\n  Term M ::= x | z\n\nproperty p\n  for all M\n  then M = z\n";
    let file = scratch.write("p.props", claim);
    greff(&["check", &file, "--save", &file]).expect(1);
    assert!(std::fs::read_to_string(file).unwrap().starts_with(&format!("{claim}\nregression p")));
}
