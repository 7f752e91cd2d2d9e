//! Matching up to equality. A rule with a binder, a substitution or a premise runs on a whole term, so this finds in
//! the classes each term that has the productions which the rule asks for, and adds it.

use super::egraph::{EGraph, ENode};
use super::layer::Site;
use crate::calculus::{Pat, Syntax};
use crate::prove::rules::{Prover, Stop};
use crate::prove::theory::name_sort;
use crate::term::{FormId, Shape, Term, with_stack};
use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

/// One node gives at most this many terms for one pattern.
const MAX_MATCHES: usize = 64;
/// Looking at so many members is one unit of work.
const MEMBERS_PER_WORK: usize = 16;

/// The productions that a pattern asks for.
#[derive(PartialEq)]
pub struct Skeleton {
    form: FormId,
    /// `None` where any subterm will do.
    kids: Vec<Option<Skeleton>>,
}

impl Skeleton {
    /// That of the side of a rule.
    pub fn of_pattern(syntax: &Syntax, pat: &Pat) -> Option<Skeleton> {
        match pat {
            Pat::Node(form, kids) => Some(Skeleton {
                form: *form,
                kids: kids.iter().map(|kid| Skeleton::of_pattern(syntax, kid)).collect(),
            }),
            Pat::Const(term) => Skeleton::of_term(syntax, term),
            Pat::Bind(_, body) => Skeleton::of_pattern(syntax, body),
            Pat::Var(_) | Pat::Cons(_) => None,
        }
    }

    /// That of the side of an earlier goal, whose variables stand for any terms.
    pub fn of_term(syntax: &Syntax, term: &Term) -> Option<Skeleton> {
        if let Some(Shape::Bind(_)) = term.shape() {
            return Skeleton::of_term(syntax, &term.kids()[0]);
        }
        let form = term.form().filter(|&form| name_sort(syntax, form).is_none())?;
        let kids = with_stack(|| term.kids().iter().map(|kid| Skeleton::of_term(syntax, kid)).collect());
        Some(Skeleton { form, kids })
    }
}

/// The classes of an e-graph as they stood at one time.
pub struct Classes {
    /// For each class, one member for each of its nodes, the smallest first.
    nodes: FxHashMap<Id, Vec<Id>>,
    /// The class that each member was in.
    class: FxHashMap<Id, Id>,
}

impl Classes {
    /// Those of `graph`, with the members that have grown at most `growth` times.
    pub fn of(graph: &EGraph, growth: u32) -> Classes {
        let class: FxHashMap<Id, Id> = graph.members.keys().map(|&id| (id, graph.class(id))).collect();
        let mut members: Vec<_> =
            graph.members.iter().filter(|(_, member)| member.growth <= growth).collect();
        members.sort_by_key(|(_, member)| member.term.size());
        let (mut nodes, mut seen) = (FxHashMap::<Id, Vec<Id>>::default(), FxHashSet::default());
        for (&id, member) in members {
            let parts = member.node.parts.iter().map(|part| class[part]).collect();
            if seen.insert(ENode { operator: member.node.operator, parts }) {
                nodes.entry(class[&id]).or_default().push(id);
            }
        }
        Classes { nodes, class }
    }

    /// One term for each node of the class of `id`, the smallest first.
    pub fn nodes(&self, id: Id) -> &[Id] {
        self.nodes.get(&self.class[&id]).map_or(&[], Vec::as_slice)
    }

    /// Adds to `graph` each node around the smallest terms of its parts, and every term that one of `skeletons` fits.
    pub fn add_matches<'c>(
        &self,
        prover: &mut Prover<'_, 'c>,
        graph: &mut EGraph<'c>,
        skeletons: &[Skeleton],
    ) -> Result<(), Stop> {
        prover.spend((self.class.len() / MEMBERS_PER_WORK) as u64)?;
        let mut all: Vec<Id> = self.nodes.values().flatten().copied().collect();
        all.sort();
        for id in all {
            self.matches_at(prover, graph, id, None)?;
            let form = graph.members[&id].term.form();
            for skeleton in skeletons.iter().filter(|skeleton| Some(skeleton.form) == form) {
                self.matches_at(prover, graph, id, Some(skeleton))?;
            }
        }
        Ok(())
    }

    /// The terms of the class of `id` that `skeleton` fits; or with none, its smallest.
    fn matches_in<'c>(
        &self,
        prover: &mut Prover<'_, 'c>,
        graph: &mut EGraph<'c>,
        id: Id,
        skeleton: Option<&Skeleton>,
    ) -> Result<Vec<Id>, Stop> {
        let Some(skeleton) = skeleton else { return Ok(vec![*self.nodes(id).first().unwrap_or(&id)]) };
        let mut found = Vec::new();
        for &node in self.nodes(id) {
            if graph.members[&node].term.form() == Some(skeleton.form) && found.len() < MAX_MATCHES {
                found.extend(self.matches_at(prover, graph, node, Some(skeleton))?);
            }
        }
        Ok(found)
    }

    /// Those that have the operator of `id`.
    fn matches_at<'c>(
        &self,
        prover: &mut Prover<'_, 'c>,
        graph: &mut EGraph<'c>,
        id: Id,
        skeleton: Option<&Skeleton>,
    ) -> Result<Vec<Id>, Stop> {
        let (node, growth) = (graph.members[&id].node.clone(), graph.members[&id].growth);
        let sites: Vec<Site> = graph.operator(&node).sites().collect();
        let mut nodes = vec![ENode { operator: node.operator, parts: Default::default() }];
        for (&part, site) in node.parts.iter().zip(sites) {
            let inner = match site {
                Site::Kid(at) => skeleton.and_then(|skeleton| skeleton.kids.get(at)?.as_ref()),
                Site::Whole => skeleton,
                Site::Deeper => None,
            };
            let choices = self.matches_in(prover, graph, part, inner)?;
            let longer = nodes.iter().flat_map(|node| {
                choices.iter().map(|&choice| ENode {
                    parts: node.parts.iter().copied().chain([choice]).collect(),
                    ..*node
                })
            });
            nodes = longer.take(MAX_MATCHES).collect();
        }
        let built = nodes.into_iter().map(|node| graph.build(prover, node, growth));
        built.filter_map(Result::transpose).collect()
    }
}
