//! Finds the rules whose conclusions may fit a call, one argument at a time for all rules at once.

use super::bits::ones;
use super::store::{Store, UnknownId};
use crate::calculus::{Definition, Pat, RelationId, RuleId, may_fit};
use crate::term::{FormId, Term};
use std::cell::OnceCell;

/// Some of the rules of a [`Group`], one bit for each.
type Rules = u64;

/// What the conclusions ask of one argument.
#[derive(Default)]
struct Column {
    argument: usize,
    /// Those that ask anything.
    shaped: Rules,
    /// Those that ask for each production at the root.
    roots: Vec<(FormId, Rules)>,
    /// Those that ask for something other than a production.
    formless: Rules,
    /// Those that ask for more than the production.
    deep: Rules,
}

impl Column {
    fn new(calculus: &Definition, rules: &[RuleId], argument: usize) -> Column {
        let mut column = Column { argument, ..Column::default() };
        for (index, &rule) in rules.iter().enumerate() {
            let (pat, bit) = (&calculus[rule].head[argument], 1 << index);
            match pat {
                Pat::Var(_) => continue,
                Pat::Node(_, kids) if kids.iter().all(|kid| matches!(kid, Pat::Var(_))) => {}
                Pat::Const(Term::Constant(_)) => {}
                _ => column.deep |= bit,
            }
            column.shaped |= bit;
            match (pat.form(), column.roots.iter_mut().find(|(form, _)| Some(*form) == pat.form())) {
                (_, Some((_, rules))) => *rules |= bit,
                (Some(form), None) => column.roots.push((form, bit)),
                (None, None) => column.formless |= bit,
            }
        }
        column
    }
}

/// The conclusions of as many rules of one relation as [`Rules`] has bits.
struct Group<'c> {
    rules: &'c [RuleId],
    /// Those that do not fail on purpose.
    live: Rules,
    columns: Vec<Column>,
}

impl<'c> Group<'c> {
    fn new(calculus: &Definition, rules: &'c [RuleId]) -> Group<'c> {
        let arguments = 0..calculus[rules[0]].head.len();
        let columns = arguments.map(|argument| Column::new(calculus, rules, argument));
        let can_hold = rules.iter().enumerate().filter(|(_, rule)| !calculus[**rule].is_failing());
        let live = can_hold.map(|(index, _)| 1 << index).sum();
        Group { rules, live, columns: columns.filter(|column| column.shaped != 0).collect() }
    }
}

/// An index of the conclusions of each relation, made when it is first asked for.
pub struct Heads<'c> {
    calculus: &'c Definition,
    /// Indexed by [`RelationId`].
    groups: Vec<OnceCell<Vec<Group<'c>>>>,
}

impl<'c> Heads<'c> {
    pub fn new(calculus: &'c Definition) -> Heads<'c> {
        Heads { calculus, groups: calculus.relation_ids().map(|_| OnceCell::new()).collect() }
    }

    /// Calls `visit` on each rule whose conclusion may fit `args`, and `note` on the unknowns on which
    /// that depends.
    #[inline]
    pub fn each_candidate(
        &self,
        store: &Store,
        id: RelationId,
        args: &[Term],
        note: &mut impl FnMut(UnknownId),
        mut visit: impl FnMut(RuleId),
    ) {
        let calculus = self.calculus;
        let groups = self.groups[id.0 as usize].get_or_init(|| {
            calculus[id].rules.chunks(Rules::BITS as usize).map(|rules| Group::new(calculus, rules)).collect()
        });
        for group in groups {
            let mut left = group.live;
            for column in &group.columns {
                let term = store.walk(&args[column.argument]);
                if let Term::Unknown(unknown) = term {
                    if left & column.shaped != 0 {
                        note(*unknown);
                    }
                    continue;
                }
                let form = term.form();
                let rooted = column.roots.iter().find(|root| Some(root.0) == form).map_or(0, |root| root.1);
                left &= !column.shaped | column.formless | rooted;
                for index in ones(left & column.deep) {
                    if !may_fit(store, &calculus[group.rules[index]].head[column.argument], term, note) {
                        left &= !(1 << index);
                    }
                }
            }
            for index in ones(left) {
                visit(group.rules[index]);
            }
        }
    }
}
