//! Generated instances of any judgment or function.

use crate::calculus::{Meta, Pat, RelationId, Slot, Subgoal, SubgoalKind};
use crate::check::{Sampling, Tester, property_of_subgoals};
use crate::load::{Calculus, Scope};
use crate::run::Query;

pub const BUNDLED: [&str; 5] =
    ["greff", "gtt", "effect-algebras", "substructural-control", "temporal-effects"];

/// The seed of the tests that draw instances.
pub fn seed() -> u64 {
    std::env::var("INSTANCES_SEED").map_or(0, |seed| seed.parse().expect("a seed is a number"))
}

/// Up to `count` instances of `id` with about `size` rules, in which the outputs are left open.
pub fn queries(calculus: &Calculus, id: RelationId, count: u64, size: u32) -> Vec<Query> {
    drawn(calculus, id, count, size, true)
}

/// The same with any inputs, so that it need not hold.
pub fn questions(calculus: &Calculus, id: RelationId, count: u64, size: u32) -> Vec<Query> {
    drawn(calculus, id, count, size, false)
}

fn drawn(calculus: &Calculus, id: RelationId, count: u64, size: u32, holds: bool) -> Vec<Query> {
    let relation = &calculus[id];
    let metas = relation.params.iter().map(|it| Meta {
        name: Some(it.name.clone()),
        sort: it.sort,
        is_binder: false,
    });
    let args = Vec::from_iter((0..relation.params.len() as Slot).map(Pat::Var));
    let mut goals = Vec::from_iter(holds.then(|| SubgoalKind::Call(id, args.clone())));
    for (param, arg) in relation.params.iter().zip(&args).filter(|(param, _)| !param.is_output) {
        goals.extend(calculus.tests.get(&param.sort).map(|&test| SubgoalKind::Call(test, vec![arg.clone()])));
        goals.extend((!holds).then(|| SubgoalKind::Any(arg.clone())));
    }
    let goals = goals.into_iter().map(Subgoal::unwritten).collect();
    let property =
        property_of_subgoals(&Scope { calculus, metas: metas.collect() }, goals, &relation.place).unwrap();
    let mut sampling = Sampling::new(Tester::new(calculus, &property, seed(), None), size);
    let first = sampling.first_typical();
    let samples = (first..first + count).map_while(|index| sampling.draw(index).ok());
    let query = |values: &[Option<_>]| {
        let args = relation
            .params
            .iter()
            .zip(values)
            .map(|(param, value)| value.clone().filter(|_| !param.is_output));
        Query { relation: id, args: args.collect() }
    };
    samples.map(|sample| query(&sample.values)).collect()
}
