//! Unfinished terms as words in one vector, which is dropped as a whole.

use super::cell::{Address, Cell, FRESH, NODE, UNKNOWN};
use crate::term::SortId;

/// Terms are followed no deeper, so that the stack needs no checking.
pub const DEEPEST: u32 = 100;

/// The cells of a new arena.
const FIRST_ROOM: usize = 1024;

/// How two terms compare, whatever their unknowns become. Two nodes compare as the last in this order of their parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Same,
    Open,
    Apart,
}

/// A state of the arena to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    trail: usize,
}

/// An unknown is three cells: its value or else itself, its sort, and a note. So is a fresh name, with its kind for a
/// sort. A node is a header and then its parts.
#[derive(Default)]
pub struct Arena {
    /// Those from `used` on mean nothing. They stay, so that to make a term is only to write it.
    cells: Vec<Cell>,
    used: usize,
    /// The unknowns that have got a value.
    trail: Vec<Cell>,
    /// The unknown that last left a comparison open, or was last found in a term.
    pub obstacle: Option<Cell>,
    /// How many more nodes may be looked at. Terms share parts, so one can be far larger than the arena.
    pub visits_left: i32,
}

impl Arena {
    pub fn clear(&mut self, visits: i32) {
        self.used = 0;
        self.obstacle = None;
        self.trail.clear();
        self.visits_left = visits;
    }

    pub fn mark(&self) -> Mark {
        Mark { cells: self.used, trail: self.trail.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        for unknown in self.trail.drain(mark.trail..) {
            self.cells[unknown.number() as usize] = unknown;
        }
        self.used = mark.cells;
        self.obstacle.take_if(|unknown| unknown.number() as usize >= mark.cells);
    }

    /// Counts a look at a node at `depth`, and tells whether it is allowed. Once one is not, none is.
    #[inline]
    pub fn visit(&mut self, depth: u32) -> bool {
        self.visits_left = if depth > DEEPEST { -1 } else { self.visits_left.max(0) - 1 };
        self.visits_left >= 0
    }

    /// Room for `count` cells in a row. Each must be set before it is read.
    #[inline]
    pub fn reserve(&mut self, count: usize) -> Address {
        let first = self.used;
        self.used += count;
        if self.used > self.cells.len() {
            self.grow();
        }
        first as Address
    }

    #[cold]
    fn grow(&mut self) {
        self.cells.resize((2 * self.used).max(FIRST_ROOM), Cell::EMPTY);
    }

    #[inline]
    fn add(&mut self, cells: [Cell; 3]) {
        let at = self.reserve(cells.len()) as usize;
        self.cells[at..at + cells.len()].copy_from_slice(&cells);
    }

    /// A copy of so many cells from `first` on.
    pub fn copy(&mut self, first: Address, count: usize) -> Address {
        let at = self.reserve(count);
        self.cells.copy_within(first as usize..first as usize + count, at as usize);
        at
    }

    /// `cells` in a row.
    pub fn row(&mut self, cells: &[Cell]) -> Address {
        let at = self.reserve(cells.len());
        self.cells[at as usize..self.used].copy_from_slice(cells);
        at
    }

    #[inline]
    pub fn set(&mut self, at: Address, cell: Cell) {
        self.cells[at as usize] = cell;
    }

    /// The term at `at`, or if it is an unknown with a value, that value.
    #[inline]
    pub fn get(&self, at: Address) -> Cell {
        self.walk(self.cells[at as usize])
    }

    #[inline]
    pub fn walk(&self, mut cell: Cell) -> Cell {
        while matches!(cell.tag(), UNKNOWN | FRESH) {
            let value = self.cells[cell.number() as usize];
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    #[inline]
    pub fn unknown(&mut self, sort: SortId) -> Cell {
        let unknown = Cell::tagged(UNKNOWN, self.used as u32);
        self.add([unknown, Cell(sort.0.into()), Cell(0)]);
        unknown
    }

    /// A name that differs from all others, until its binder is unified with another.
    #[inline]
    pub fn fresh(&mut self, kind: u32) -> Cell {
        let name = Cell::tagged(FRESH, self.used as u32);
        self.add([name, Cell(kind), Cell(0)]);
        name
    }

    /// The kind of the fresh name at `at`.
    pub fn fresh_kind(&self, at: Address) -> usize {
        self.cells[at as usize + 1].0 as usize
    }

    pub fn sort(&self, unknown: Cell) -> SortId {
        SortId(self.cells[unknown.number() as usize + 1].0 as u16)
    }

    /// The number that is kept with `unknown`, at first zero. Going back to a mark does not restore it.
    #[inline]
    pub fn note(&mut self, unknown: Cell) -> &mut u32 {
        &mut self.cells[unknown.number() as usize + 2].0
    }

    /// The unknowns that have got a value, in order.
    #[inline]
    pub fn trail(&self) -> &[Cell] {
        &self.trail
    }

    /// A node whose parts are yet to be set, and where the first of them goes.
    #[inline]
    pub fn node(&mut self, header: Cell) -> (Cell, Address) {
        let at = self.reserve(1 + usize::from(header.number() as u8));
        self.set(at, header);
        (Cell::tagged(NODE, at), at + 1)
    }

    pub fn pair(&mut self, header: Cell, first: Cell, second: Cell) -> Cell {
        let node = Cell::tagged(NODE, self.used as u32);
        self.add([header, first, second]);
        node
    }

    /// The header of `cell` if it is a node, and else the cell itself.
    #[inline]
    pub fn root(&self, cell: Cell) -> Cell {
        cell.as_node().map_or(cell, |at| self.cells[at as usize])
    }

    /// Where the parts of the node at `at` are.
    #[inline]
    pub fn parts(&self, at: Address) -> std::ops::Range<Address> {
        at + 1..at + 1 + u32::from(self.cells[at as usize].number() as u8)
    }

    /// Gives `unknown`, which has none, its value. It checks nothing.
    #[inline]
    pub fn assign(&mut self, unknown: Cell, value: Cell) {
        self.cells[unknown.number() as usize] = value;
        self.trail.push(unknown);
    }

    /// Like [`Arena::assign`], unless the value holds the unknown.
    #[inline]
    pub fn bind(&mut self, unknown: Cell, value: Cell) -> bool {
        let occurs = value.as_node().is_some_and(|at| self.occurs(unknown, at, 0));
        if !occurs {
            self.assign(unknown, value);
        }
        !occurs
    }

    fn occurs(&mut self, unknown: Cell, node: Address, depth: u32) -> bool {
        !self.visit(depth)
            || self.parts(node).any(|at| {
                let part = self.get(at);
                part == unknown || part.as_node().is_some_and(|inner| self.occurs(unknown, inner, depth + 1))
            })
    }

    /// The leftmost unknown in `cell`.
    pub fn first_unknown(&mut self, cell: Cell, depth: u32) -> Option<Cell> {
        let cell = self.walk(cell);
        if cell.is_unknown() {
            self.obstacle = Some(cell);
            return self.obstacle;
        }
        let node = cell.as_node()?;
        self.visit(depth).then_some(())?;
        self.parts(node).find_map(|at| self.first_unknown(self.get(at), depth + 1))
    }

    /// Makes two terms the same as they are written. So it misses maps in another order. Two binders come to share
    /// their name, which may capture it if one is inside the other.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell, depth: u32) -> bool {
        let (left, right) = (self.walk(left), self.walk(right));
        match (left.as_node(), right.as_node()) {
            _ if left == right => true,
            _ if left.is_unknown() => self.bind(left, right),
            _ if right.is_unknown() => self.bind(right, left),
            (Some(first), Some(second)) => self.unify_nodes(first, second, depth),
            _ => false,
        }
    }

    /// Makes the names of two binders one, if both are made up.
    pub fn share_name(&mut self, name: Cell, other: Cell) {
        if name != other && name.tag() == FRESH && other.tag() == FRESH {
            self.assign(name, other);
        }
    }

    fn unify_nodes(&mut self, first: Address, second: Address, depth: u32) -> bool {
        if self.get(first) == Cell::BINDER && self.get(second) == Cell::BINDER {
            self.share_name(self.get(first + 1), self.get(second + 1));
        }
        self.get(first) == self.get(second)
            && self.visit(depth)
            && self
                .parts(first)
                .zip(second + 1..)
                .all(|(a, b)| self.unify(self.get(a), self.get(b), depth + 1))
    }

    #[inline]
    pub fn compare(&mut self, left: Cell, right: Cell, depth: u32) -> Likeness {
        let (left, right) = (self.walk(left), self.walk(right));
        match (left.as_node(), right.as_node()) {
            _ if left == right => Likeness::Same,
            _ if left.is_unknown() || right.is_unknown() => {
                self.obstacle = Some(if left.is_unknown() { left } else { right });
                Likeness::Open
            }
            (Some(first), Some(second)) => self.compare_nodes(first, second, depth),
            _ => Likeness::Apart,
        }
    }

    fn compare_nodes(&mut self, first: Address, second: Address, depth: u32) -> Likeness {
        let header = self.get(first);
        if header != self.get(second) {
            return Likeness::Apart;
        }
        if header == Cell::MAP || header == Cell::BINDER || !self.visit(depth) {
            return Likeness::Open;
        }
        let parts = self.parts(first).zip(second + 1..);
        parts.map(|(a, b)| self.compare(self.get(a), self.get(b), depth + 1)).max().unwrap_or(Likeness::Same)
    }
}

impl Likeness {
    /// Whether the terms differ, if that is known.
    pub fn differs(self) -> Option<bool> {
        (self != Likeness::Open).then_some(self == Likeness::Apart)
    }
}
