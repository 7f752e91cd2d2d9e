//! Finds the rules whose conclusions may fit a call, one argument at a time for all rules at once.

use super::Generator;
use super::store::ones;
use crate::calculus::{Pat, RelationId, RuleId};
use crate::load::Calculus;
use crate::term::{FormId, Term};
use smallvec::SmallVec;

/// Some of the rules of a [`Heads`], one bit for each.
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

/// The conclusions of as many rules of one relation as [`Rules`] has bits.
pub struct Heads<'c> {
    rules: &'c [RuleId],
    columns: Vec<Column>,
}

impl<'c> Heads<'c> {
    fn new(calculus: &Calculus, rules: &'c [RuleId]) -> Heads<'c> {
        let is_free = |pat: &Pat| matches!(pat, Pat::Var(_));
        let column = |argument: usize| {
            let mut column = Column { argument, ..Column::default() };
            for (index, &rule) in rules.iter().enumerate() {
                let (pat, bit) = (&calculus[rule].head[argument], 1 << index);
                match pat {
                    Pat::Var(_) => continue,
                    Pat::Node(_, kids) if kids.iter().all(is_free) => {}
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
        };
        let columns = (0..calculus[rules[0]].head.len()).map(column);
        Heads { rules, columns: columns.filter(|column| column.shaped != 0).collect() }
    }
}

impl<'c> Generator<'c> {
    /// Gives each unknown argument the value on which all rules that may fit agree, if they do.
    pub(super) fn bind_agreed(&mut self, id: RelationId, args: &[Term]) -> bool {
        let mut heads = SmallVec::<[&[Pat]; 8]>::new();
        self.each_candidate(id, args, &mut |_| {}, |rule| heads.push(&self.calculus[rule].head));
        (0..args.len()).all(|index| {
            let Some(unknown) = self.store.as_unknown(&args[index]) else { return true };
            let mut values = heads.iter().map(|head| match &head[index] {
                Pat::Const(value) => Some(value),
                pat => {
                    let repeats = head.iter().zip(args).filter(|(other, _)| *other == pat);
                    repeats.map(|(_, arg)| self.store.walk(arg)).find(|arg| arg.is_ground())
                }
            });
            let agreed = values.next().flatten().filter(|&first| values.all(|value| value == Some(first)));
            agreed.cloned().is_none_or(|value| self.store.bind(unknown, value))
        })
    }

    /// Calls `visit` on each rule whose conclusion may fit `args`, and `note` on the unknowns on which
    /// that depends.
    #[inline]
    pub(super) fn each_candidate(
        &self,
        id: RelationId,
        args: &[Term],
        note: &mut impl FnMut(u32),
        mut visit: impl FnMut(RuleId),
    ) {
        let calculus = self.calculus;
        let all = self.heads[id.0 as usize].get_or_init(|| {
            calculus[id].rules.chunks(Rules::BITS as usize).map(|rules| Heads::new(calculus, rules)).collect()
        });
        for heads in all {
            let mut left = Rules::MAX >> (Rules::BITS as usize - heads.rules.len());
            for column in &heads.columns {
                let term = self.store.walk(&args[column.argument]);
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
                    if !self.may_fit(&calculus[heads.rules[index]].head[column.argument], term, note) {
                        left &= !(1 << index);
                    }
                }
            }
            ones(left).for_each(|index| visit(heads.rules[index]));
        }
    }
}
