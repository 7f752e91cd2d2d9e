//! The premises that computing decides: equations, lookups, and the parts of collections.

use super::names::{applied, bare};
use super::premise::{Block, Reading, condition};
use super::translate::Translator;
use super::traversals::Family;
use crate::calculus::{Builtin, Joint, LAST, Pat, Subgoal, SubgoalKind};
use crate::term::{SortId, Term};

impl<'c> Translator<'c, '_> {
    /// Adds the conditions of `goal`, which has no inner goals and is no call.
    pub(super) fn add_conditions(&self, goal: &'c Subgoal, block: &mut Block<'c>) {
        let (patterns, sorts, pats) = (&self.patterns, self.patterns.sorts, goal.patterns());
        let mut add =
            |text: String, tactic, reading| block.premises.push(condition(Some(goal), text, tactic, reading));
        let membership = |holds: bool, item: String, items: String| match holds {
            true => (format!("In {item} {items}"), "by_member", Reading::Test("no_member h")),
            false => {
                (format!("~ In {item} {items}"), "by_absent", Reading::Test("exfalso; apply h; by_member"))
            }
        };
        let is_apart = matches!(pats.last(), Some(Pat::Var(slot)) if self.flow.apart.contains(slot));
        let sort = pats.iter().rev().find_map(|pat| patterns.sort_of(pat)).unwrap_or(SortId(0));
        let own = |at: usize| patterns.at(pats[at], sort);
        let (text, tactic, reading) = match &goal.kind {
            SubgoalKind::Equal(sides) => (
                patterns.pair(sides).map(|it| bare(&it).to_owned()).join(" = "),
                "computed",
                Reading::Equation,
            ),
            SubgoalKind::Differ(sides) => (
                patterns.pair(sides).join(" <> "),
                "discriminate",
                Reading::Test("exfalso; apply h; reflexivity"),
            ),
            SubgoalKind::Member(_, [entry, whole]) => {
                (format!("In {} {}", own(0), own(1)), "by_member", Reading::Member(entry, whole, None))
            }
            SubgoalKind::HasKey(holds, [key, map]) => {
                match sorts.key_sort(sort).filter(|_| patterns.sort_of(map).is_some()) {
                    Some(keys) => {
                        membership(*holds, patterns.at(key, keys), applied(&sorts.domain(sort), &[own(1)]))
                    }
                    None => membership(*holds, patterns.text(key), "[]".to_owned()),
                }
            }
            SubgoalKind::Free(holds, [name, term]) => {
                let names = patterns.sort_of(name).unwrap_or(sort);
                membership(
                    *holds,
                    patterns.at(name, names),
                    sorts.traverse(&Family::Free(names), &[], sort, &patterns.at(term, sort)),
                )
            }
            SubgoalKind::Insert([rest, entry, whole]) if is_apart => {
                let text = format!(
                    "In {} {} /\\ {} = without {} {} {}",
                    own(1),
                    own(2),
                    own(0),
                    sorts.key(sort),
                    own(1),
                    own(2)
                );
                (text, "split; [by_member | computed]", Reading::Member(entry, whole, Some(rest)))
            }
            SubgoalKind::Append(lists) if is_apart => {
                (format!("{} = {} ++ {}", own(2), own(0), own(1)), "computed", Reading::Cut(lists))
            }
            SubgoalKind::Nth(all @ [whole, position, entry]) => {
                let (whole, entry) = (patterns.text(whole), patterns.text(entry));
                let place = match position {
                    Pat::Const(Term::Int(LAST)) => format!("(rev {whole}) 0"),
                    _ => format!("{whole} {}", patterns.at(position, sorts.syntax.positions())),
                };
                (
                    format!("nth_error {place} = Some {entry}"),
                    "computed",
                    if matches!(position, Pat::Var(_)) { Reading::Position(all) } else { Reading::Equation },
                )
            }
            SubgoalKind::Apply(Builtin::Distinct, _) => {
                (format!("NoDup {}", patterns.text(pats[0])), "by_distinct", Reading::Nothing)
            }
            SubgoalKind::Apply(Builtin::Fail, _) => ("False".to_owned(), "fail", Reading::Test("destruct h")),
            kind => {
                let joint = match kind {
                    SubgoalKind::Apply(Builtin::Combine(joint), _) => Some(*joint),
                    SubgoalKind::Union(_) if is_apart => Some(Joint::Disjoint),
                    _ => None,
                };
                for at in [0, 1] {
                    if let Some(joint) = joint.filter(|_| is_apart && matches!(pats[at], Pat::Var(_))) {
                        add(sorts.is_normal(joint, sort, &own(at)), "computed", Reading::Nothing);
                    }
                }
                // Maps that must share no key have as many entries as their union.
                let entries = match joint {
                    Some(Joint::Disjoint) => Some(format!("({} ++ {})", own(0), own(1))),
                    _ => patterns
                        .computed(goal)
                        .is_none()
                        .then(|| applied("concat", &[patterns.text(pats[0])])),
                };
                if let Some(entries) = &entries {
                    add(
                        format!("length {entries} = length {}", own(pats.len() - 1)),
                        "computed",
                        Reading::Nothing,
                    );
                }
                let result = entries
                    .map(|it| sorts.collected(sort, &it))
                    .or_else(|| patterns.computed(goal))
                    .unwrap_or_default();
                let reading =
                    if joint == Some(Joint::Disjoint) { Reading::Nothing } else { Reading::Equation };
                (format!("{} = {}", bare(&own(pats.len() - 1)), bare(&result)), "computed", reading)
            }
        };
        add(text, tactic, reading);
    }
}
