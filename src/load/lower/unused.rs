//! Takes out of a rule the columns that only one sequence mentions, and the sequences that then ask for nothing.

use crate::calculus::{Pat, Subgoal, SubgoalKind, Zip};

/// Does so in `goals`, which with `head` are all of a rule that has so many `slots`.
pub fn drop_unused_columns(head: &[Pat], goals: &mut Vec<Subgoal>, slots: usize) {
    let mut has_changed = true;
    while has_changed {
        let mut counts = vec![0; slots];
        for pat in head {
            pat.each_slot(&mut |slot| counts[slot as usize] += 1);
        }
        for goal in goals.iter() {
            count(goal, &mut counts);
        }
        has_changed = drop_in(goals, &counts);
    }
}

fn count(goal: &Subgoal, counts: &mut [usize]) {
    let entries = match &goal.kind {
        SubgoalKind::Zip(zip) => zip.lists.iter().collect(),
        SubgoalKind::ForAll(all) => all.partner.iter().chain([&all.source]).collect(),
        _ => Vec::new(),
    };
    for pat in goal.patterns().into_iter().chain(entries.into_iter().map(|entries| &entries.entry)) {
        pat.each_slot(&mut |slot| counts[slot as usize] += 1);
    }
    for inner in goal.inner() {
        count(inner, counts);
    }
}

fn drop_in(goals: &mut Vec<Subgoal>, counts: &[usize]) -> bool {
    let is_alone = |pat: &Pat| matches!(pat, Pat::Var(slot) if counts[*slot as usize] == 1);
    let mut has_changed = false;
    goals.retain_mut(|goal| {
        let SubgoalKind::Zip(zip) = &mut goal.kind else { return true };
        let Zip { lists, body, .. } = &mut **zip;
        has_changed |= drop_in(body, counts);
        // The first list stays, since it may be the one that is written.
        while let Some(unused) =
            lists.iter().rposition(|list| is_alone(&list.collection)).filter(|&at| at > 0)
        {
            lists.remove(unused);
            has_changed = true;
        }
        let takes_all = |entry: &Pat| match entry {
            Pat::Node(_, fields) => fields.iter().all(is_alone),
            Pat::Const(entry) => entry.kids().is_empty(),
            _ => false,
        };
        let is_idle = body.is_empty() && matches!(&lists[..], [only] if takes_all(&only.entry));
        has_changed |= is_idle;
        !is_idle
    });
    has_changed
}
