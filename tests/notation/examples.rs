//! The example calculi that are written as their papers print them.

use crate::support::{greff, path_of, read};

/// Checks that `example` passes its properties, and that each of its `variants` fails the property beside it.
fn is_safe_unlike(example: &str, variants: [(&str, &str); 3]) {
    let folder = path_of(&format!("examples/{example}"));
    greff(&["check", &folder, "--cases", "150", "--deny-warnings"]).expect(0);
    for (variant, property) in variants {
        let file = format!("{folder}/variants/{variant}.rules");
        greff(&["check", &file, "--property", property, "--no-shrink", "--cases", "2000"]).expect(1);
    }
}

#[test]
fn ml() {
    is_safe_unlike(
        "ml",
        ["first-branch", "unchecked-result", "unroll-wrong-body"].map(|it| (it, "preservation")),
    );
}

#[test]
fn poplmark() {
    is_safe_unlike(
        "poplmark",
        [
            ("depth-reversed", "preservation"),
            ("match-by-position", "progress"),
            ("repeated-labels", "preservation"),
        ],
    );
}

#[test]
fn featherweight_java() {
    let variants = [
        ("contravariant-fields", "preservation"),
        ("no-stupid-casts", "preservation"),
        ("unchecked-result", "preservation"),
    ];
    is_safe_unlike("featherweight-java", variants);
    assert!(read("examples/featherweight-java/main.rules").lines().count() <= 110);
}

#[test]
fn pi() {
    is_safe_unlike(
        "pi",
        [("lost-restriction", "extrusion"), ("swapped-names", "preservation"), ("unchecked-arity", "arity")],
    );
}

#[test]
fn sessions() {
    is_safe_unlike(
        "sessions",
        [("dual-payload", "preservation"), ("shared-context", "fidelity"), ("wrong-branch", "preservation")],
    );
}
