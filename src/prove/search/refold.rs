//! Undoes the reduction of an analysis by cases. To compare `f (inl V)` with `R`, it writes `R` as
//! `case inl V {x. R[x/V] | y. f (inr y)}`. Both sides are then about `inl V` as a whole, which may be all that is
//! known of `f`, as it is of a cast.

use super::sides::{Change, Sides};
use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::prove::equations::{Layer, expand_at, rewrites};
use crate::prove::rules::{Prover, Stop};
use crate::prove::statement::{Context, replaced, sort_of};
use crate::term::{Name, Shape, Symbol, Term};

/// The ways to do so at `goal`.
pub fn refold(prover: &mut Prover, goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let (theory, mut sketches) = (prover.applier.theory, Vec::new());
    let Some(sides) = Sides::of(prover.applier, goal)? else { return Ok(sketches) };
    for side in 0..2 {
        let (equality, other) = (sides.equality, sides.term(1 - side, &None));
        let change = reannotated(prover, &sides, side)?;
        let own = change.as_ref().map_or(sides.positions[side].clone(), |it| equality.end(&it.conclusion));
        for analysis in analyses(prover, &sides, &own, other)? {
            let position = equality.between(&sides.positions[1 - side], &analysis, &analysis);
            for reduction in &theory.reductions {
                let proofs = rewrites(prover, reduction, &position)?;
                if let Some(proof) =
                    proofs.into_iter().find(|proof| equality.right_of(&proof.conclusion) == other)
                {
                    let mut changes = [change.clone(), change.clone()];
                    changes[1 - side] = Some(equality.sym(proof));
                    sketches.extend(sides.replaced(prover.applier, changes)?);
                }
            }
        }
    }
    Ok(sketches)
}

/// The term on `side`, with its one part rewritten, if a reduction changes only the annotations of that.
fn reannotated(prover: &mut Prover, sides: &Sides, side: usize) -> Result<Change, Stop> {
    let (equality, position) = (sides.equality, &sides.positions[side]);
    let Some(layer) = Layer::all(prover.applier, position)?.into_iter().next() else { return Ok(None) };
    let Some([part]) =
        Some(&layer.parts[..]).filter(|parts| parts.iter().all(|it| it.relation == position.relation))
    else {
        return Ok(None);
    };
    let (built, calculus) = (equality.left_of(part), prover.applier.calculus);
    let (syntax, sort) = (&calculus.syntax, Some(equality.sort(calculus)));
    for reduction in prover.applier.theory.reductions.iter().filter(|it| it.root == built.form()) {
        for proof in rewrites(prover, reduction, part)? {
            let new = equality.right_of(&proof.conclusion);
            let is_kept = |(old, new): (&Term, &Term)| old == new || sort_of(syntax, old) != sort;
            if new.form() == built.form() && built.kids().iter().zip(new.kids()).all(is_kept) {
                let whole = replaced(equality.left_of(position), built, new);
                return Ok(Some(layer.relate(position.with_arg(equality.right, &whole), vec![proof])));
            }
        }
    }
    Ok(None)
}

/// The term at `position`, by cases on its one part, with `other` in the branch that this part takes.
fn analyses(
    prover: &mut Prover,
    sides: &Sides,
    position: &Statement,
    other: &Term,
) -> Result<Vec<Term>, Stop> {
    let (calculus, theory, equality) = (prover.applier.calculus, prover.applier.theory, sides.equality);
    let (whole, mut found) = (equality.left_of(position), Vec::new());
    let Some(context) = Context::of(calculus, position.relation, &[[equality.left, equality.right]]) else {
        return Ok(found);
    };
    let layers = Layer::all(prover.applier, position)?;
    let Some([part]) = layers.first().map(|layer| &layer.parts[..]) else { return Ok(found) };
    let built = equality.left_of(part);
    if part.relation != position.relation
        || context.is_foreign
        || theory.is_variable(calculus, built)
        || !whole.kids().contains(built)
    {
        return Ok(found);
    }
    prover.spend(1)?;
    let newest = Term::newest_name_in(sides.positions.iter().flat_map(|it| it.args.iter()));
    let name = Name::new(context.names, Symbol::new("z"), newest + 1);
    let (Some(entry), variable) =
        (context.entry(&name, &part.args[context.of_type]), context.variable(&name))
    else {
        return Ok(found);
    };
    let general = replaced(whole, built, &variable);
    let wider = equality.between(
        &position.with_arg(context.at, &position.args[context.at].insert(&entry)),
        &general,
        &general,
    );
    for expansion in &theory.expansions {
        let Some(proof) = expand_at(prover, expansion, &wider, &variable)? else { continue };
        let analysis = equality.right_of(&proof.conclusion);
        for (at, branch) in analysis.kids().iter().enumerate() {
            let (mut names, mut body) = (Vec::new(), branch.clone());
            while let Some(Shape::Bind(spelling)) = body.shape() {
                names.push(Name::new(context.names, spelling.clone(), newest + 2 + names.len() as u32));
                body = body.open(&names[names.len() - 1]);
            }
            let Some(pattern) =
                body.kids().iter().find(|kid| kid.form() == built.form() && !names.is_empty())
            else {
                continue;
            };
            let fields =
                pattern.kids().iter().zip(built.kids()).filter(|(own, _)| theory.is_variable(calculus, own));
            let body = fields.fold(other.clone(), |body, (own, value)| replaced(&body, value, own));
            let branch = names.iter().rfold(body, |body, name| Term::bind(name, &body));
            found.push(replaced(&analysis.with_kid(at, branch), &variable, built));
        }
    }
    Ok(found)
}
