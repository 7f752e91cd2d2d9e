//! Builds terms from compiled patterns, and fits terms to them. A clause keeps its metavariables in a frame of cells.

use super::arena::Likeness;
use super::cell::{Address, Cell};
use super::code::{Blank, Clause, Goal, Pattern};
use super::machine::Machine;

impl Machine<'_, '_> {
    #[inline]
    pub(super) fn blank(&mut self, blank: Blank) -> Cell {
        match blank {
            Blank::Unknown(sort) => self.memory.arena.unknown(sort),
            Blank::Name(kind) => self.memory.arena.fresh(kind),
        }
    }

    #[inline(always)]
    fn build(&mut self, pattern: &Pattern, frame: Address) -> Cell {
        match pattern {
            Pattern::Again(register) => self.memory.arena.get(frame + register),
            Pattern::Leaf(cell) => *cell,
            Pattern::First(register, blank) => {
                let cell = self.blank(*blank);
                self.memory.arena.set(frame + register, cell);
                cell
            }
            Pattern::Node { header, parts, .. } => self.build_node(*header, parts, frame),
        }
    }

    fn build_node(&mut self, header: Cell, parts: &[Pattern], frame: Address) -> Cell {
        let (node, first) = self.memory.arena.node(header);
        self.build_at(first, parts, frame);
        node
    }

    /// Puts instances of `patterns` in the cells from `first` on.
    #[inline(always)]
    fn build_at(&mut self, first: Address, patterns: &[Pattern], frame: Address) {
        for (at, pattern) in (first..).zip(patterns) {
            let cell = self.build(pattern, frame);
            self.memory.arena.set(at, cell);
        }
    }

    /// Builds the terms of `goal`, and tells where they are.
    #[inline(always)]
    pub(super) fn arguments(&mut self, goal: &Goal, frame: Address) -> Address {
        let args = self.memory.arena.reserve(goal.args.len());
        self.build_at(args, &goal.args, frame);
        args
    }

    /// Makes the terms from `first` on instances of `patterns`, building only the parts that they lack.
    pub(super) fn fit(&mut self, patterns: &[Pattern], first: Address, frame: Address) -> bool {
        for (at, pattern) in (first..).zip(patterns) {
            let arena = &mut self.memory.arena;
            let cell = arena.get(at);
            let fits = match pattern {
                Pattern::First(register, _) => {
                    arena.set(frame + register, cell);
                    true
                }
                Pattern::Again(register) => arena.unify(arena.get(frame + register), cell, 0),
                Pattern::Leaf(leaf) => cell == *leaf || (cell.is_unknown() && arena.bind(cell, *leaf)),
                Pattern::Node { header, parts, repeats } if cell.is_unknown() => {
                    let node = self.build_node(*header, parts, frame);
                    if *repeats {
                        self.memory.arena.bind(cell, node)
                    } else {
                        self.memory.arena.assign(cell, node);
                        true
                    }
                }
                Pattern::Node { header, parts, .. } => match cell.as_node() {
                    Some(node) if arena.root(cell) == *header => {
                        if let (Cell::BINDER, Pattern::Again(name)) = (*header, &parts[0]) {
                            arena.share_name(arena.get(frame + name), arena.get(node + 1));
                        }
                        self.fit(parts, node + 1, frame)
                    }
                    _ => false,
                },
            };
            if !fits {
                return false;
            }
        }
        true
    }

    /// Makes `term` an instance of the head of a template or production, and gives the frame of that.
    pub(super) fn fit_shape(&mut self, clause: &Clause, term: Cell) -> Option<Address> {
        let frame = self.memory.arena.reserve(clause.registers + 1);
        let at = frame + clause.registers as Address;
        self.memory.arena.set(at, term);
        self.fit(&clause.head, at, frame).then_some(frame)
    }

    /// Whether the terms from `first` on fit `patterns`. It gives no unknown a value.
    pub(super) fn compare_patterns(
        &mut self,
        patterns: &[Pattern],
        first: Address,
        frame: Address,
    ) -> Likeness {
        let mut whole = Likeness::Same;
        for (at, pattern) in (first..).zip(patterns) {
            let arena = &mut self.memory.arena;
            let cell = arena.get(at);
            let likeness = match (pattern, cell.as_node()) {
                (Pattern::First(register, _), _) => {
                    arena.set(frame + register, cell);
                    continue;
                }
                (Pattern::Again(register), _) => arena.compare(arena.get(frame + register), cell, 0),
                (Pattern::Leaf(leaf), _) => arena.compare(*leaf, cell, 0),
                (Pattern::Node { header, parts, .. }, Some(node)) if arena.root(cell) == *header => {
                    self.compare_patterns(parts, node + 1, frame)
                }
                (Pattern::Node { parts, .. }, _) if cell.is_unknown() => {
                    arena.obstacle = Some(cell);
                    self.forget(parts, cell, frame);
                    Likeness::Open
                }
                _ => Likeness::Apart,
            };
            whole = whole.max(likeness);
            if whole == Likeness::Apart {
                break;
            }
        }
        whole
    }

    /// Lets the metavariables of `patterns`, which have met no term, stand for something that is not known.
    fn forget(&mut self, patterns: &[Pattern], unknown: Cell, frame: Address) {
        for pattern in patterns {
            match pattern {
                Pattern::First(register, _) => self.memory.arena.set(frame + register, unknown),
                Pattern::Node { parts, .. } => self.forget(parts, unknown, frame),
                Pattern::Again(_) | Pattern::Leaf(_) => {}
            }
        }
    }
}
