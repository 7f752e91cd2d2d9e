//! Finds the premise that computes the type of a side, from the presuppositions of its judgment.

use super::judgments::Sided;
use super::patterns::{Stated, metas, replaced};
use crate::calculus::{Definition, Expr, Kind, RelationId, RelationKind};
use crate::prove::theory::sides::{about_left_side, conjuncts, mentions, metavariable};

/// How the type of the left side of a judgment is computed.
pub struct Typing {
    /// A judgment that runs, about the parameters of the judgment with two sides.
    pub premise: Stated,
    /// Those that it computes.
    pub outputs: Vec<usize>,
    /// Whether a term has further types above the one that is computed.
    pub is_least: bool,
    /// Whether the judgment presupposes it.
    pub is_presupposed: bool,
}

impl Typing {
    /// That of `sided`, if one can be found.
    pub fn of(calculus: &Definition, sided: &Sided) -> Option<Typing> {
        let params = &calculus[sided.relation].params;
        let term = &params[sided.pairs[0][0]].name;
        let typing = |premise: Stated, is_least, is_presupposed| {
            let computed = metas(calculus[premise.relation].select(&premise.args, true));
            let outputs =
                (0..params.len()).filter(|&at| computed.iter().any(|(name, _)| *name == params[at].name));
            let outputs: Vec<usize> = outputs.collect();
            let takes_term =
                calculus[premise.relation].select(&premise.args, false).any(|arg| mentions(arg, term));
            (takes_term && !outputs.is_empty()).then_some(Typing {
                premise,
                outputs,
                is_least,
                is_presupposed,
            })
        };
        let presupposed = about_left_side(calculus, sided.relation, &sided.pairs);
        let stated = || presupposed.iter().filter_map(|premise| Stated::of(calculus, premise));
        stated()
            .find_map(|premise| typing(premise, false, true))
            .or_else(|| stated().find_map(|premise| typing(synthesis_in(calculus, &premise)?, true, true)))
            .or_else(|| {
                by_sorts(calculus, sided).into_iter().find_map(|premise| typing(premise, false, false))
            })
    }
}

/// If `checking` has one rule, which computes a type and compares it with the one given, the premise that computes
/// it, with the given one in its place.
fn synthesis_in(calculus: &Definition, checking: &Stated) -> Option<Stated> {
    let [rule] = calculus[checking.relation].rules[..] else { return None };
    let head = Stated::of(calculus, &calculus[rule].conclusion)?;
    let names = head.args.iter().map(|arg| metavariable(arg).cloned()).collect::<Option<Vec<_>>>()?;
    let premises: Vec<Expr> = calculus[rule].premises.iter().flat_map(conjuncts).collect();
    let [synthesis, comparison] = &premises[..] else { return None };
    let (synthesis, comparison) = (Stated::of(calculus, synthesis)?, Stated::of(calculus, comparison)?);
    let computed = metavariable(calculus[synthesis.relation].select(&synthesis.args, true).next()?)?;
    let is_unused = |name: &_| synthesis.args.iter().all(|arg| !mentions(arg, name));
    let given = names
        .iter()
        .position(|name| is_unused(name) && comparison.args.iter().any(|arg| mentions(arg, name)))?;
    let mut values: Vec<_> = names.into_iter().zip(checking.args.iter().cloned()).collect();
    values.insert(0, (computed.clone(), checking.args[given].clone()));
    Some(synthesis.map(|arg| replaced(arg, &values)))
}

/// The judgments that run and have just the sorts of one side, of that side.
fn by_sorts(calculus: &Definition, sided: &Sided) -> Vec<Stated> {
    let params = calculus[sided.relation].params.iter().enumerate();
    let own: Vec<_> =
        params.filter(|(at, _)| sided.pairs.iter().all(|pair| pair[1] != *at)).map(|(_, it)| it).collect();
    let runs =
        |&id: &RelationId| matches!(calculus[id].kind, RelationKind::Judgment) && calculus[id].form.is_some();
    let stated = |relation: RelationId| {
        let mut unused = own.clone();
        let mut arg = |sort| {
            let param = unused.remove(unused.iter().position(|param| param.sort == sort)?);
            Some(Expr::new(Kind::Meta(param.name.clone(), sort), Vec::new()))
        };
        let args = calculus[relation].params.iter().map(|param| arg(param.sort)).collect::<Option<_>>()?;
        unused.is_empty().then_some(Stated { relation, args })
    };
    calculus.relation_ids().filter(runs).filter_map(stated).collect()
}
