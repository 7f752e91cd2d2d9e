//! A calculus is plain data: written out and read back, it is the same, and its rules can be planned again.

use crate::calculus::Definition;
use crate::engine::Plans;
use crate::load::Calculus;
use crate::load::location::bundled_names;
use crate::source::Sink;

#[test]
fn each_bundled_calculus_survives_serialisation() {
    for name in bundled_names() {
        let calculus = Calculus::load(&name).unwrap();
        let text = serde_json::to_string(&calculus.definition).unwrap();
        let copy: Definition = serde_json::from_str(&text).unwrap();
        let as_value = |definition| serde_json::to_value(definition).unwrap();
        assert!(as_value(&copy) == as_value(&calculus.definition), "{name} changed");

        let mut sink = Sink::default();
        let (plans, old_plans) = (Plans::of(&copy, &mut sink), calculus.part::<Plans>());
        sink.finish().unwrap();
        for id in calculus.rule_ids() {
            assert_eq!(copy[id].place.to_string(), calculus[id].place.to_string());
            assert!(copy[id].head == calculus[id].head, "the head of {} changed", copy[id].name);
            assert_eq!(plans.rule(id).is_some(), old_plans.rule(id).is_some(), "{}", copy[id].name);
        }
    }
}

#[test]
fn a_place_outside_its_source_is_refused() {
    let calculus = Calculus::from_text("small", "syntax\n  Term M ::= a\n").unwrap();
    let text = serde_json::to_string(&calculus.definition).unwrap().replace("Term M ::= a", "");
    let error = serde_json::from_str::<Definition>(&text).err().expect("the text is gone");
    assert!(error.to_string().contains("in none of the sources"), "{error}");
}
