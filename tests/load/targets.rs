//! The one way to name rules, in `import`, `against` and `matrix`.

use crate::support::{Scratch, assert_contains, greff, run_in};

const BITS: &str = "syntax\n  Bit b ::= on | off\n\nfunction flip: flip(b) = b'\n\n  On: flip(on) = off\n  Off: flip(off) = on\n";
const CLAIM: &str = "property moves\n  for all b\n  then flip(b) != b\n";

/// A calculus that has the name of a bundled one.
fn project(errata: &str) -> Scratch {
    let scratch = Scratch::new();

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
        let finished = run_in(&scratch.folder().join(folder), "greff", &["check", name, "--json"]).expect(0);
        assert_eq!(finished.column("verdict"), ["passed", "failed", "passed"]);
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
        assert_contains(&error, &[message, "main.props:"]);
    }
}

#[cfg(unix)]
#[test]
fn imports_are_found_beside_the_real_file() {
    let scratch = Scratch::new();
    let link = |target: &str, name: &str| {
        std::os::unix::fs::symlink(scratch.path(target), scratch.path(name)).unwrap();
        scratch.path(name)
    };
    std::fs::create_dir_all(scratch.path("far/away")).unwrap();
    let base = "syntax\n  Term M ::= z\n\njudgment ok: M ok\n";
    scratch.write("real/main.rules", format!("{base}\n  Real: z ok\n"));
    scratch.write("real/variants/all.rules", "import \"..\"\n");
    scratch.write("real/variants/named.rules", "import all\n");
    scratch.write("real/variants/user.rules", "import \"../main.rules\"\n");
    let user = link("real/variants/user.rules", "far/away/user.rules");
    for name in [
        link("real/variants/all.rules", "far/away/all.rules"),
        link("real/variants/named.rules", "far/away/named.rules"),
        link("real/variants", "far/folder") + "/user.rules",
        user.clone(),
    ] {
        assert_contains(&greff(&["judge", &name, "z ok", "--deny-warnings"]).expect(0).stdout, &["[Real]"]);
    }
    scratch.write("far/main.rules", format!("{base}\n  Near: z ok\n"));
    let finished = greff(&["judge", &user, "z ok"]).expect(0);
    assert_contains(&finished.stdout, &["[Near]"]);
    assert_contains(&finished.stderr, &["reached through a link", "real/main.rules"]);
}
