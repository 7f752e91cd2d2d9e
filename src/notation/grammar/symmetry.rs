//! Notations that differ only in their own words, as `sin M` and `cos M` do, parse alike.

use super::indexed::Grammar;
use super::production::{Element, Start};
use super::relevance::users;
use crate::calculus::Kind;
use crate::term::{FormId, Symbol};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A word that more productions have, such as a bracket, is nobody's own.
const MAX_OWNERS: usize = 16;

/// An element of a production, with no regard to how own words are spelled.
#[derive(PartialEq, Eq, Hash)]
enum Outline {
    Head(Start, u8),
    /// Own words are numbered in the order in which they first occur.
    Own(usize),
    Other(Element),
}

impl Grammar {
    /// Enough notations to stand for all pairs of notations: any other pair becomes one of these if words
    /// are swapped in a way that leaves the grammar as it is.
    pub fn representatives(&self) -> FxHashSet<FormId> {
        let mut owners = users(&self.productions);
        owners.retain(|_, productions| productions.len() <= MAX_OWNERS);
        // Productions that share an own word can only be swapped together, as a family.
        let mut linked = UnionFind::<u32>::new(self.productions.len());
        for pair in owners.values().flat_map(|productions| productions.windows(2)) {
            linked.union(pair[0], pair[1]);
        }
        let mut families: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (index, family) in linked.into_labeling().into_iter().enumerate() {
            families.entry(family).or_default().push(index);
        }
        let (mut counts, mut chosen) = (FxHashMap::<Vec<Outline>, usize>::default(), FxHashSet::default());
        for family in families.values() {
            let count = counts.entry(self.outline(family, &owners)).or_default();
            *count += 1;
            // A second family of one outline shows how two of them meet.
            if *count > 2 {
                continue;
            }
            for &index in family {
                if let Some(Kind::Form(form)) = self.productions[index].builds {
                    chosen.insert(form);
                }
            }
        }
        chosen
    }

    fn outline(&self, family: &[usize], owners: &FxHashMap<Symbol, Vec<u32>>) -> Vec<Outline> {
        let (mut outline, mut numbers) = (Vec::new(), FxHashMap::default());
        for production in family.iter().map(|&index| &self.productions[index]) {
            outline.push(Outline::Head(production.head, production.level));
            outline.extend(production.elements.iter().map(|element| match element {
                Element::Word(word) if owners.contains_key(word) => {
                    let next = numbers.len();
                    Outline::Own(*numbers.entry(word).or_insert(next))
                }
                _ => Outline::Other(element.clone()),
            }));
        }
        outline
    }
}
