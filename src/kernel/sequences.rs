//! Evaluates the premises that go over the entries of collections: `for all`, and sequences.

use super::evaluate::{Kernel, Stop};
use super::flow::walked_lists;
use super::premises::{Way, Ways, noted};
use super::valuation::{Mark, Note, Valuation};
use crate::calculus::{Entries, ForAll, Pat, Slot, Subgoal, Zip};
use crate::term::Term;

/// The ways in which a body holds of one entry; `None` if the entry does not count.
type Row<'c> = Option<Vec<Way<'c>>>;

impl<'c> Kernel<'c> {
    /// Whether `entry` counts for `all`; if so, `rule` has the values that it gives. `None` if that is not sure, or
    /// if it should count and does not fit.
    pub(super) fn selects(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        all: &'c ForAll,
        entry: &Term,
    ) -> Result<Option<bool>, Stop> {
        let doubts = self.doubts;
        let fits = self.fit(rule, [&all.source.entry], std::slice::from_ref(entry));
        let Some(filter) = &all.filter else { return Ok(fits.then_some(true)) };
        let counts = fits && self.decide(rule, filter)?;
        Ok((counts || doubts == self.doubts).then_some(counts))
    }

    pub(super) fn for_all(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goal: &'c Subgoal,
        all: &'c ForAll,
    ) -> Result<Ways<'c>, Stop> {
        let (source, partner) =
            (rule.build(&all.source.collection).unwrap_or_default(), all.partner.as_ref());
        let paired = partner.filter(|_| all.pairs_directly()).and_then(|it| rule.build(&it.collection));
        let mut partners = paired.as_ref().map(Term::entries);
        let (wanted, mark) = (Vec::from_iter(partner.map(|it| &it.entry)), rule.mark());
        let mut rows = Vec::new();
        for entry in source.entries() {
            let (counts, mut ways) = (self.selects(rule, all, entry)?, Vec::new());
            if counts == Some(true)
                && partners.as_mut().is_none_or(|others| {
                    others.next().is_some_and(|it| self.fit(rule, wanted.clone(), std::slice::from_ref(it)))
                })
            {
                self.add_ways(rule, mark, &all.body, &wanted, &mut ways)?;
            }
            rule.undo(mark);
            if ways.is_empty() && counts != Some(false) {
                return Ok(Ways::default());
            }
            rows.push(Some(ways).filter(|ways| !ways.is_empty()));
        }
        self.combine(goal, &rows, partner.as_slice(), &[])
    }

    pub(super) fn zip(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        goal: &'c Subgoal,
        zip: &'c Zip,
    ) -> Result<Ways<'c>, Stop> {
        let walked = walked_lists(zip, &|slot| rule.value(slot).is_some());
        let entries = |list: &Entries| Some(Vec::from_iter(rule.build(&list.collection)?.entries().cloned()));
        let lists: Vec<Option<Vec<Term>>> = zip.lists.iter().map(entries).collect();
        let length = |&at: &usize| lists[at].as_ref().map_or(0, Vec::len);
        // What is common to all positions and not yet known, the first entry must give.
        let common: Vec<Slot> =
            goal.shared.iter().copied().filter(|&slot| rule.value(slot).is_none()).collect();
        if walked.iter().any(|at| length(at) != length(&walked[0]))
            || (length(&walked[0]) == 0 && !common.is_empty())
        {
            return Ok(Ways::default());
        }
        let others = || (0..lists.len()).filter(|at| !walked.contains(at));
        let built: Vec<&Entries> = others().map(|at| &zip.lists[at]).collect();
        let common_pats: Vec<Pat> = common.iter().map(|&slot| Pat::Var(slot)).collect();
        let wanted: Vec<&Pat> = built.iter().map(|list| &list.entry).chain(&common_pats).collect();
        let given: Vec<usize> =
            walked.iter().copied().chain(others().filter(|&at| lists[at].is_some())).collect();
        let (mark, mut rows) = (rule.mark(), Vec::new());
        for position in 0..length(&walked[0]) {
            // Any entry of a map that is not walked may stand at this position.
            let mut candidates = vec![Vec::new()];
            for (at, list) in given.iter().filter_map(|at| Some((at, lists[*at].as_deref()?))) {
                let own = if walked.contains(at) { &list[position..=position] } else { list };
                let longer = |row: &Vec<Term>| {
                    Vec::from_iter(own.iter().map(|it| [&row[..], std::slice::from_ref(it)].concat()))
                };
                candidates = candidates.iter().flat_map(longer).collect();
            }
            let mut ways = Vec::new();
            for row in candidates {
                self.spend()?;
                if self.fit(rule, given.iter().map(|&at| &zip.lists[at].entry), &row) {
                    self.add_ways(rule, mark, &zip.body, &wanted, &mut ways)?;
                }
                rule.undo(mark);
            }
            if ways.is_empty() {
                return Ok(Ways::default());
            }
            rows.push(Some(ways));
        }
        self.combine(goal, &rows, &built, &common)
    }

    /// Adds a way for each distinct value of `wanted` at which `body` holds, with all that came after `mark`.
    fn add_ways(
        &mut self,
        rule: &mut Valuation<'c, '_>,
        mark: Mark,
        body: &'c [Subgoal],
        wanted: &[&Pat],
        ways: &mut Vec<Way<'c>>,
    ) -> Result<bool, Stop> {
        self.solve(rule, Vec::from_iter(body), wanted, &mut |rule| {
            let built = rule.build_all(wanted.iter().copied());
            if let Some(built) = built.filter(|built| ways.iter().all(|(known, _)| known != built)) {
                ways.push((built, rule.since(mark)));
            }
            wanted.is_empty()
        })
    }

    /// Each choice of one way in every row. Its terms are an entry for each of `built`, and then the values of
    /// `common`, on which all rows must agree.
    fn combine(
        &mut self,
        goal: &'c Subgoal,
        rows: &[Row<'c>],
        built: &[&'c Entries],
        common: &[Slot],
    ) -> Result<Ways<'c>, Stop> {
        let count = rows.iter().flatten().fold(1usize, |count, ways| count.saturating_mul(ways.len()));
        let mut found = Vec::new();
        for mut choice in 0..count {
            self.steps += 16 * rows.len() as u64;
            self.spend()?;
            let chosen = Vec::from_iter(rows.iter().map(|ways| {
                let ways = ways.as_ref()?;
                let way = &ways[choice % ways.len()];
                choice /= ways.len();
                Some(way)
            }));
            let terms = || chosen.iter().flatten().map(|(terms, _)| terms);
            let agreed = terms().next().map_or(&[][..], |first| &first[built.len()..]);
            if terms().all(|terms| terms[built.len()..] == *agreed) {
                let whole = |(at, list): (usize, &&Entries)| {
                    Term::collection_of(list.keyed, terms().map(|it| it[at].clone()))
                };
                let mut record =
                    noted(goal, Note::Entries(chosen.iter().map(|way| way.map(|it| it.1.clone())).collect()));
                record.values.extend(common.iter().copied().zip(agreed.iter().cloned()));
                found.push((built.iter().enumerate().map(whole).collect(), record));
            }
        }
        Ok((built.iter().map(|list| &list.collection).collect(), found))
    }
}
