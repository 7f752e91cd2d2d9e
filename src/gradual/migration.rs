//! The `lattice` block: how a program loses precision, and what must survive that.

use crate::calculus::{Meta, RelationId, RelationKind, Slot};
use crate::engine::{Asking, Plan, Planner};
use crate::load::layout::{Heading, Region};
use crate::load::{Blocks, Calculus, Feature, Lowering};
use crate::run::{Runner, Runners};
use crate::source::{Diagnostic, Sink};
use crate::term::{FormId, SortId, Symbol};

/// How `greff lattice` treats the programs of one sort.
pub struct Migration {
    /// The sort of the programs.
    pub sort: SortId,
    /// Functions that make an annotation less precise, where they are defined.
    pub loosenings: Vec<RelationId>,
    /// The productions that are modules.
    pub modules: Vec<FormId>,
    /// The metavariables of the two claims.
    pub metas: Vec<Meta>,
    /// Slots of the `run` block, each with the slots that hold its value for the more and for the less
    /// precise program.
    pub sides: Vec<(Slot, [Slot; 2])>,
    /// What holds of two accepted programs.
    pub static_claim: Plan,
    /// What holds of two that have ended, unless their outcomes must simply be the same.
    pub dynamic_claim: Option<Plan>,
}

/// The `lattice` blocks of a calculus, in order.
pub struct Migrations(pub Vec<Migration>);

impl Feature for Migrations {
    const KEYWORDS: &[&str] = &["lattice"];

    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Migrations {
        let migrations = blocks.own.iter().map(|block| read_migration(calculus, block.whole));
        Migrations(migrations.filter_map(|migration| sink.recover(migration)).collect())
    }
}

fn read_migration(calculus: &Calculus, block: Region) -> Result<Migration, Diagnostic> {
    let items = Heading::of(block).rest.items();
    let program = items.iter().find_map(|item| item.after_words("program"));
    let program = program.ok_or_else(|| block.error("a `lattice` block needs a `program` clause"))?;
    let sort = calculus.syntax.metavariable(program.text());
    let runner =
        calculus.part::<Runners>().0.iter().find(|runner| Some(runner.sort()) == sort).ok_or_else(|| {
            program.error("expected a metavariable of the sort of the programs of a `run` block")
        })?;
    let mut lowering = Lowering::new(calculus, block.source());
    let sides = sides(runner, &mut lowering).map_err(|message| program.error(message))?;
    let (mut loosenings, mut modules) = (Vec::new(), Vec::new());
    let (mut static_goals, mut dynamic_goals) = (Vec::new(), Vec::new());
    for item in items {
        match item.keyword(&["program", "loosen", "module", "static", "dynamic"])? {
            ("program", _) => {}
            ("loosen", names) => {
                for name in names.words() {
                    loosenings.push(loosening(calculus, name)?);
                }
            }
            ("module", text) => modules.push(calculus.form_at(true, text)?),
            (keyword, text) => {
                let visible = lowering.visible.clone();
                let goals = if keyword == "static" { &mut static_goals } else { &mut dynamic_goals };
                goals.extend(lowering.clause(text)?);
                lowering.visible = visible;
            }
        }
    }
    if loosenings.is_empty() {
        return Err(block.error("a `lattice` block needs a `loosen` clause"));
    }
    let scope = lowering.scope();
    let plan = |goals, known: &[Slot]| {
        let known = sides.iter().filter(|(slot, _)| known.contains(slot)).flat_map(|&(_, both)| both);
        Planner::new(&scope, Asking::Never).searching().knowing(known).stage(goals, &block.place())
    };
    let static_claim = plan(&static_goals, &runner.accepted)?;
    let dynamic_claim =
        if dynamic_goals.is_empty() { None } else { Some(plan(&dynamic_goals, &runner.evaluated)?) };
    let metas = lowering.metas;
    Ok(Migration { sort: runner.sort(), loosenings, modules, metas, sides, static_claim, dynamic_claim })
}

fn loosening(calculus: &Calculus, name: Region) -> Result<RelationId, Diagnostic> {
    let id = name.locate(calculus.relation_named(name.text()))?;
    let is_function = matches!(calculus[id].kind, RelationKind::Function);
    if is_function && calculus.base_sorts(id, false) == calculus.base_sorts(id, true) {
        return Ok(id);
    }
    Err(name.error("expected a function with one input, and a result of the same sort"))
}

/// Gives each metavariable that a run computes a twin with a prime.
fn sides(runner: &Runner, lowering: &mut Lowering) -> Result<Vec<(Slot, [Slot; 2])>, String> {
    let mut sides: Vec<(Slot, [Slot; 2])> = Vec::new();
    for &slot in &runner.evaluated {
        let Meta { name: Some(ref name), sort, .. } = runner.metas[slot as usize] else { continue };
        let both = [name, &Symbol::new(&format!("{name}'"))].map(|name| lowering.named(name, sort));
        if sides.iter().flat_map(|(_, earlier)| earlier).any(|earlier| both.contains(earlier)) {
            return Err(format!(
                "here a prime means the less precise program, so rename `{name}` in its `run` block"
            ));
        }
        sides.push((slot, both));
    }
    Ok(sides)
}
