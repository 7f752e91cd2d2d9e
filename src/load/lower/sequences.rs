//! Lowers dots and indices. A sequence becomes a [`Zip`] of its list with the column of each family in it, and of
//! one more column for its length, which all sequences that end in the same letter share.

use super::families::{Family, Index};
use super::lowering::Lowering;
use crate::calculus::{
    Builtin, Dots, Entries, Expr, Kind, LAST, Pat, Replacing, Slot, SortKind, Subgoal, SubgoalKind, Zip,
};
use crate::source::{Diagnostic, Span};
use crate::term::{SortId, Symbol, Term};
use smallvec::smallvec;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Dots or a `for all i` whose inside is being lowered.
pub struct Range {
    letter: char,
    span: Span,
    /// The letter up to which the first family that it runs over goes, if any dots say so.
    end: Option<char>,
    lists: Vec<Entries>,
    /// The slot of each column that it runs over, with that of an entry.
    entries: Vec<(Slot, Slot)>,
    /// What finds those columns.
    before: Vec<Subgoal>,
}

/// A part of the value of a family.
#[derive(Clone, Copy)]
struct Part {
    slot: Slot,
    /// How many ranges it lies in.
    depth: usize,
}

impl Lowering<'_> {
    /// The slot of the metavariable `name`, if it belongs to a family.
    pub(super) fn member(
        &mut self,
        name: &Symbol,
        sort: SortId,
        at: Span,
    ) -> Result<Option<Slot>, Diagnostic> {
        let Some(word) = self.calculus.syntax.indexed(name.as_str()) else { return Ok(None) };
        let Some(family) = self.families.of(&word, self.ranges.first().map(|range| range.span)) else {
            return Ok(None);
        };
        let own = self.families.all[family].indices.iter().zip(word.indices);
        let running: Vec<(char, Option<char>)> = own
            .filter_map(
                |(own, written)| if let Index::Running(end) = own { Some((written, *end)) } else { None },
            )
            .collect();
        let mut part = self.whole_of(family, sort);
        for level in 0..running.len() {
            let inner = self.columns_of(sort, running.len() - level - 1);
            let name = (level + 1 == running.len()).then(|| name.clone());
            part = self.entry_of(part, &running[level..], name, inner, at)?;
        }
        Ok(Some(part.slot))
    }

    fn columns_of(&self, sort: SortId, rank: usize) -> SortId {
        (0..rank).fold(sort, |sort, _| self.calculus.syntax.column(sort).0)
    }

    /// The value of `family`, whose metavariables have `sort`.
    fn whole_of(&mut self, family: usize, sort: SortId) -> Part {
        let own = &self.families.all[family];
        let slot = own.slot.unwrap_or_else(|| {
            let own = &self.families.all[family];
            let (name, sort) = (Symbol::new(&own.name()), self.columns_of(sort, own.rank()));
            self.local(Some(name), sort)
        });
        self.families.all[family].slot = Some(slot);
        Part { slot, depth: 0 }
    }

    fn range_of(&self, letter: char) -> Option<usize> {
        self.ranges.iter().rposition(|range| range.letter == letter)
    }

    fn column_entry(&self, slot: Slot) -> Pat {
        let (_, entry) = self.calculus.syntax.column(self.metas[slot as usize].sort);
        Pat::Node(entry, vec![Pat::Var(slot)])
    }

    /// The entry of `column` at the first of `indices`, each of which comes with the letter up to which it runs.
    fn entry_of(
        &mut self,
        column: Part,
        indices: &[(char, Option<char>)],
        name: Option<Symbol>,
        sort: SortId,
        at: Span,
    ) -> Result<Part, Diagnostic> {
        let Some(range) = self.range_of(indices[0].0) else {
            return self.entry_at_position(column, indices, name, sort, at);
        };
        if range < column.depth {
            return Err(self.source.at(at).error("the first index must be that of the outer sequence"));
        }
        if let Some(&(_, slot)) = self.ranges[range].entries.iter().find(|(known, _)| *known == column.slot) {
            return Ok(Part { slot, depth: range + 1 });
        }
        let slot = self.local(name, sort);
        let list =
            Entries { entry: self.column_entry(slot), collection: Pat::Var(column.slot), keyed: false };
        if column.depth == 0 && self.families.all.iter().any(|family| family.slot == Some(column.slot)) {
            self.ranges[range].end = self.ranges[range].end.or(indices[0].1);
        }
        self.ranges[range].lists.push(list);
        self.ranges[range].entries.push((column.slot, slot));
        Ok(Part { slot, depth: range + 1 })
    }

    /// The same where the first index does not run here: it is a digit, the end of the sequence, or any position.
    fn entry_at_position(
        &mut self,
        column: Part,
        indices: &[(char, Option<char>)],
        name: Option<Symbol>,
        sort: SortId,
        at: Span,
    ) -> Result<Part, Diagnostic> {
        let (index, end) = indices[0];
        let position = match (index.to_digit(10), end) {
            (Some(digit), _) => Pat::Const(Term::Int(i64::from(digit) - 1)),
            _ if !self.families.ends.contains(&index) => {
                let (name, sort) = (Symbol::new(&format!("index {index}")), self.calculus.syntax.positions());
                Pat::Var(self.slot(Some(name), sort))
            }
            (_, Some(end)) if end != index => {
                let message =
                    format!("this runs up to `{end}`, and `{index}` is the end of another sequence");
                return Err(self.source.at(at).error(message));
            }
            _ => Pat::Const(Term::Int(LAST)),
        };
        let slot =
            if name.is_some() && column.depth == 0 { self.slot(name, sort) } else { self.local(name, sort) };
        if self.placed.contains(&slot) {
            return Ok(Part { slot, ..column });
        }
        self.placed.push(slot);
        let kind = SubgoalKind::Nth([Pat::Var(column.slot), position, self.column_entry(slot)]);
        let goal = Subgoal { kind, origin: self.origin.clone(), shared: Vec::new() };
        match indices[1..].iter().find_map(|&(letter, _)| self.range_of(letter)) {
            Some(inner) => self.ranges[inner].before.push(goal),
            None => self.goals.push(goal),
        }
        Ok(Part { slot, ..column })
    }

    /// The subgoal in which `letter` runs over what `lower` adds.
    fn ranging(
        &mut self,
        letter: char,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<Zip, Diagnostic> {
        self.ranges.push(Range {
            letter,
            span,
            end: None,
            lists: Vec::new(),
            entries: Vec::new(),
            before: Vec::new(),
        });
        let body = self.block(lower);
        let Range { lists, mut before, .. } = self.ranges.pop().expect("it was just pushed");
        self.goals.append(&mut before);
        Ok(Zip { lists, body: body?, common: Vec::new() })
    }

    /// Adds the subgoal of `dots`. `lower` is given their last entry, and may give the list that it is an entry of.
    fn dots(
        &mut self,
        dots: &Expr,
        lower: impl FnOnce(&mut Self, &Expr) -> Result<Option<Entries>, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let (letter, last) = (self.end_of(dots), &dots.kids[1]);
        let mut own = None;
        let mut zip = self.ranging(letter, dots.span, |this| {
            own = lower(this, last)?;
            this.add_lengths(letter, last)
        })?;
        zip.lists.splice(0..0, own);
        let mut mentioned = BTreeSet::new();
        zip.add_inner_slots(&mut mentioned);
        // What has no index is the same in every entry.
        let is_common =
            |slot: &Slot| self.metas[*slot as usize].name.is_some() && !self.locals.contains(slot);
        zip.common = mentioned.into_iter().filter(is_common).collect();
        self.push(SubgoalKind::Zip(Box::new(zip)));
        Ok(())
    }

    /// A sequence made from another may have lost its index, so it is found by its place.
    fn end_of(&self, dots: &Expr) -> char {
        let known = self.families.places.iter().find(|(span, _)| *span == dots.span);
        self.calculus
            .syntax
            .index_of(dots)
            .or(known.map(|&(_, letter)| letter))
            .expect("the dots have been noted")
    }

    /// Lets the innermost range, which ends in `letter`, run over the columns that stand for its length. A family
    /// with two indices has one for each outer entry.
    fn add_lengths(&mut self, letter: char, last: &Expr) -> Result<(), Diagnostic> {
        let (syntax, owner, mut outers) =
            (&self.calculus.syntax, self.ranges.first().map(|it| it.span), BTreeSet::new());
        last.walk(&mut |part| {
            if let Kind::Meta(word, _) = &part.kind
                && let Some(word) = syntax.indexed(word.as_str())
                && let Some(at) = word.indices.iter().position(|&index| index == letter)
                && let Some(family) = self.families.of(&word, owner)
            {
                let runs =
                    |&before: &usize| matches!(self.families.all[family].indices[before], Index::Running(_));
                outers.insert((0..at).find(runs).map(|before| word.indices[before]));
            }
        });
        if outers.is_empty() {
            outers.insert(None);
        }
        outers.into_iter().try_for_each(|outer| self.add_length(letter, outer, last.span))
    }

    fn add_length(&mut self, letter: char, outer: Option<char>, at: Span) -> Result<(), Diagnostic> {
        let syntax = &self.calculus.syntax;
        let (running, fixed) = match outer {
            Some(outer) if self.range_of(outer).is_some() => (Some(outer), None),
            outer => (None, outer),
        };
        let stem = format!(
            "length {}{letter}{}",
            fixed.map_or(String::new(), String::from),
            running.map_or("", |_| "s")
        );
        let owner = Some(self.ranges[0].span).filter(|_| self.families.is_grammar);
        let known = self.families.all.iter().position(|family| family.stem == stem && family.owner == owner);
        let family = known.unwrap_or_else(|| {
            let rank = 1 + usize::from(running.is_some());
            let slot = Some(self.local(None, self.columns_of(syntax.positions(), rank)));
            self.families.all.push(Family { stem, indices: Vec::new(), owner, slot });
            self.families.all.len() - 1
        });
        let (sort, entry) = syntax.column(syntax.positions());
        let mut column = self.whole_of(family, sort);
        if let Some(outer) = running {
            column = self.entry_of(column, &[(outer, None)], None, sort, at)?;
        }
        let entry = Pat::Const(Term::apply(entry, smallvec![Term::Int(0)]));
        let range = self.ranges.last_mut().expect("dots are being lowered");
        range.lists.push(Entries { entry, collection: Pat::Var(column.slot), keyed: false });
        Ok(())
    }

    /// The collection of `sort` that `dots` stand for.
    pub(super) fn dotted_entries(&mut self, sort: SortId, dots: &Expr) -> Result<Pat, Diagnostic> {
        let keyed = self.calculus.syntax.collection(sort).is_some_and(|collection| collection.keyed);
        if !dots.kids[1].is_entry(&self.calculus.syntax) {
            let parts = self.column(sort, std::slice::from_ref(dots), |part| part)?;
            return Ok(self.applied(Builtin::Join(sort), vec![parts], sort));
        }
        let collection = Pat::Var(self.slot(None, sort));
        self.dots(dots, |this, last| {
            Ok(Some(Entries { entry: this.pattern(last, sort)?, collection: collection.clone(), keyed }))
        })?;
        Ok(self.in_any_order(sort, collection))
    }

    /// `P1   ...   Pn`.
    pub(super) fn dotted_premises(&mut self, dots: &Expr) -> Result<(), Diagnostic> {
        self.dots(dots, |this, last| this.premise(last).map(|()| None))
    }

    /// `for all i. P`.
    pub(super) fn for_all_index(&mut self, premise: &Expr) -> Result<(), Diagnostic> {
        let letter = premise.index_letter();
        let zip = self.ranging(letter, premise.span, |this| {
            this.premise(&premise.kids[1])?;
            let end = this.ranges.last().and_then(|range| range.end);
            end.map_or(Ok(()), |end| this.add_length(end, None, premise.span))
        })?;
        if zip.lists.is_empty() {
            return Err(self
                .source
                .at(premise.span)
                .error(format!("no metavariable here has the index `{letter}`")));
        }
        self.origin = Some(Arc::new(premise.clone()));
        self.push(SubgoalKind::Zip(Box::new(zip)));
        Ok(())
    }

    /// The column of the terms of `sort` that `pick` takes from each of `items`, some of which may be dots.
    pub(super) fn column(
        &mut self,
        sort: SortId,
        items: &[Expr],
        pick: impl Fn(&Expr) -> &Expr,
    ) -> Result<Pat, Diagnostic> {
        let (column, form) = self.calculus.syntax.column(sort);
        let entry =
            |item: &Expr| Expr { kind: Kind::Form(form), kids: vec![pick(item).clone()], span: item.span };
        let entries = items.iter().map(|item| match item.kind {
            Kind::Dots(_) => Expr {
                kind: Kind::Dots(Dots::Entries(column)),
                kids: item.kids.iter().map(entry).collect(),
                span: item.span,
            },
            _ => entry(item),
        });
        self.items(column, &entries.collect::<Vec<_>>())
    }

    /// `distinct l1, ..., ln`.
    pub(super) fn distinct(&mut self, items: &[Expr]) -> Result<SubgoalKind, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let sort_of = |item: &Expr| last_entry(item).sort(syntax).map(|sort| syntax.base(sort));
        let sort = sort_of(&items[0]).unwrap_or(SortId(0));
        if let Some(other) = items.iter().find(|item| sort_of(item) != Some(sort)) {
            return Err(self.source.at(other.span).error("`distinct` takes terms of one sort"));
        }
        let column = self.column(sort, items, |item| item)?;
        Ok(SubgoalKind::Apply(Builtin::Distinct, vec![column, Pat::Const(Term::Empty)]))
    }

    /// `body[V1/x1, ..., Vn/xn, W/y]`, where the `items` are what is in the brackets.
    pub(super) fn substitution(
        &mut self,
        body: &Expr,
        items: &[Expr],
        sort: SortId,
    ) -> Result<Pat, Diagnostic> {
        let syntax = &self.calculus.syntax;
        let (mut all, mut operands) = (Vec::new(), vec![self.untested(body)?]);
        for item in items {
            let [value, name] = [0, 1].map(|side| last_entry(item).kids[side].sort(syntax).unwrap_or(sort));
            let (value, name) = (syntax.base(value), syntax.base(name));
            let variable = syntax.variable_form(value, name);
            if !syntax.sorts_within(sort).contains(&value)
                || (variable.is_none() && syntax[value].kind != SortKind::Name)
            {
                let (part, whole) = (&syntax[value].name, &syntax[syntax.base(sort)].name);
                return Err(self.source.at(item.span).error(format!("a {whole} has no {part} to replace")));
            }
            let is_many = matches!(item.kind, Kind::Dots(_));
            all.push(Replacing { sort: name, variable, is_many });
            for (side, sort) in [value, name].into_iter().enumerate() {
                operands.push(if is_many {
                    self.column(sort, std::slice::from_ref(item), |pair| &pair.kids[side])?
                } else {
                    self.untested(&item.kids[side])?
                });
            }
        }
        Ok(self.applied(Builtin::Substitute(all), operands, sort))
    }
}

/// The last entry of `item` if it is dots, and otherwise itself.
fn last_entry(item: &Expr) -> &Expr {
    if matches!(item.kind, Kind::Dots(_)) { &item.kids[1] } else { item }
}
