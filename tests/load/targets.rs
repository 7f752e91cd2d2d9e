//! The one way to name rules, in `import`, `against` and `matrix`.

use crate::support::{Scratch, greff, run_in};

const BITS: &str = "syntax\n  Bit b ::= on | off\n\nfunction flip: flip(b) = b'\n\n  On: flip(on) = off\n  Off: flip(off) = on\n";
const CLAIM: &str = "property moves\n  for all b\n  then flip(b) != b\n";

/// A calculus that has the name of a bundled one.
fn project(errata: &str) -> Scratch {
    let scratch = Scratch::new();
    for folder in ["rules/gtt/variants", "properties/gtt/errata"] {
        std::fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    scratch.write("rules/gtt/main.rules", BITS);
    scratch.write("rules/gtt/variants/stuck.rules", "import \"..\"\n\noverride\n  On: flip(on) = on\n");
    scratch.write("rules/gtt/variants/mended.rules", "override\n  On: flip(on) = off\n");
    scratch.write("properties/gtt/main.props", CLAIM);
    scratch.write("properties/gtt/errata/main.props", errata);
    scratch
}

#[test]
fn a_name_is_a_variant_or_the_calculus_that_the_file_is_part_of() {
    let scratch = project(
        "property own\n  against gtt\n  like moves\n\nproperty stuck\n  against stuck\n  like moves\n  expect failure\n\n\
         property joined\n  against stuck + \"../../../rules/gtt/variants/mended.rules\"\n  like moves\n",
    );
    for (folder, name) in [(".", "properties/gtt/errata"), ("properties/gtt/errata", "main.props")] {
        let lines =
            run_in(&scratch.folder().join(folder), "greff", &["check", name, "--json"]).expect(0).lines();
        let verdicts: Vec<_> = lines.iter().map(|line| line["verdict"].as_str().unwrap()).collect();
        assert_eq!(verdicts, ["passed", "failed", "passed"]);
    }
}

#[test]
fn an_import_joins_targets_too() {
    let scratch = project("import stuck+mended\n");
    greff(&["check", &scratch.path("properties/gtt/errata")]).expect(0);
}

#[test]
fn a_malformed_target_is_refused_at_its_place() {
    for (clauses, message) in [
        ("against stuck\n  against mended", "join the two with `+`"),
        ("against stuck mended", "join several with `+`"),
        ("against stuck+", "expected a name"),
        ("against stuck+absent", "`absent` is not a variant"),
    ] {
        let scratch = project(&format!("property p\n  {clauses}\n  like moves\n"));
        let error = greff(&["check", &scratch.path("properties/gtt/errata")]).expect(2).stderr;
        assert!(error.contains(message) && error.contains("main.props:"), "{error}");
    }
}
