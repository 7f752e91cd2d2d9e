//! Where the machine keeps the terms of a running plan. Straight code writes each register once, so its registers
//! can borrow the parts of the inputs, and matching copies nothing. After a choice point a register is written
//! again for each alternative, so there they own their terms.

use super::limits::Halt;
use super::plan::{Probe, Register};
use super::values::Values;
use crate::source::Span;
use crate::term::Term;
use smallvec::{SmallVec, smallvec};
use std::cell::OnceCell;

/// What a register holds before it is written.
pub(super) static UNSET: Term = Term::Empty;

/// Where a call puts its outputs.
pub(super) type Outputs<'o> = &'o [OnceCell<Term>];

/// Fills `cell`. Unlike `get_or_init`, this is not compiled as a rare path.
#[inline(always)]
pub(super) fn put(cell: &OnceCell<Term>, term: Term) {
    cell.set(term).expect("each output is given once");
}

pub(super) fn fill(outputs: Outputs, terms: impl IntoIterator<Item = Term>) {
    for (cell, term) in outputs.iter().zip(terms) {
        put(cell, term);
    }
}

/// The registers of code that lives for `'t`.
pub(super) trait Registers<'t>: Values {
    /// Whether the code may have choice points, and may be inspected.
    const BACKTRACKS: bool;

    /// Puts a new term in `to`.
    fn keep(&mut self, to: Register, term: Term);

    /// Puts a term of the code in `to`.
    fn refer(&mut self, to: Register, term: &'t Term);

    /// Whether `from` holds a node with this code; if so, its parts go `to` the others.
    fn unpack(&mut self, from: Register, code: u16, to: &[Register]) -> bool;

    /// Whether `map` has an entry at `key`; if so, it goes `to` the third.
    fn look_up(&mut self, map: Register, key: Register, to: Register) -> bool;

    /// Whether `call` holds; if so, the outputs that it gives go `to` these.
    fn receive(
        &mut self,
        to: &[Register],
        call: impl FnOnce(&Self, Outputs) -> Result<bool, Halt>,
    ) -> Result<bool, Halt>;

    #[inline(always)]
    fn passes(&mut self, probe: &Probe) -> bool {
        match probe {
            Probe::Unpack(from, code, to) => self.unpack(*from, *code, to),
            Probe::Is(register, term) => self.value(*register) == term,
            Probe::Same(first, second) => self.value(*first) == self.value(*second),
        }
    }

    #[inline(always)]
    fn pass_all(&mut self, probes: &[Probe]) -> bool {
        for probe in probes {
            if !self.passes(probe) {
                return false;
            }
        }
        true
    }
}

/// The registers of straight code.
pub(super) struct Borrowed<'t, const N: usize> {
    /// Indexed modulo `N`, which spares a check of bounds.
    registers: [&'t Term; N],
    /// Unused cells for the terms that the rule makes.
    pub cells: &'t [OnceCell<Term>],
}

impl<'t, const N: usize> Borrowed<'t, N> {
    /// Registers that begin with `inputs`.
    #[inline(always)]
    pub fn new(inputs: &[&'t Term], cells: &'t [OnceCell<Term>]) -> Self {
        let mut registers = [&UNSET; N];
        match *inputs {
            [only] => registers[0] = only,
            [first, second] => (registers[0], registers[1]) = (first, second),
            _ => {
                for (register, input) in registers.iter_mut().zip(inputs) {
                    *register = input;
                }
            }
        }
        Borrowed { registers, cells }
    }

    #[inline(always)]
    fn term_in(&self, register: Register) -> &'t Term {
        self.registers[register as usize % N]
    }

    /// Loads `terms` into the registers `to`, which straight code takes in a row.
    #[inline(always)]
    fn load(&mut self, to: &[Register], terms: impl IntoIterator<Item = &'t Term>) {
        let Some(&first) = to.first() else { return };
        for (term, register) in terms.into_iter().zip(first as usize..) {
            self.registers[register % N] = term;
        }
    }

    #[inline(always)]
    fn take_cells(&mut self, count: usize) -> &'t [OnceCell<Term>] {
        let taken;
        (taken, self.cells) = self.cells.split_at(count);
        taken
    }
}

impl<const N: usize> Values for Borrowed<'_, N> {
    #[inline(always)]
    fn value(&self, register: Register) -> &Term {
        self.term_in(register)
    }
}

impl<'t, const N: usize> Registers<'t> for Borrowed<'t, N> {
    const BACKTRACKS: bool = false;

    #[inline(always)]
    fn keep(&mut self, to: Register, term: Term) {
        let cell = &self.take_cells(1)[0];
        put(cell, term);
        self.load(&[to], cell.get());
    }

    #[inline(always)]
    fn refer(&mut self, to: Register, term: &'t Term) {
        self.registers[to as usize % N] = term;
    }

    #[inline(always)]
    fn unpack(&mut self, from: Register, code: u16, to: &[Register]) -> bool {
        match self.term_in(from).kids_under(code) {
            None => return false,
            Some([only]) => self.load(to, [only]),
            Some([first, second]) => self.load(to, [first, second]),
            Some(kids) => self.load(to, kids),
        }
        true
    }

    #[inline(always)]
    fn look_up(&mut self, map: Register, key: Register, to: Register) -> bool {
        let Some(entry) = self.term_in(map).lookup(self.term_in(key)) else { return false };
        self.refer(to, entry);
        true
    }

    #[inline(always)]
    fn receive(
        &mut self,
        to: &[Register],
        call: impl FnOnce(&Self, Outputs) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let cells = self.take_cells(to.len());
        if !call(self, cells)? {
            return Ok(false);
        }
        match cells {
            [only] => self.load(to, only.get()),
            _ => self.load(to, cells.iter().filter_map(OnceCell::get)),
        }
        Ok(true)
    }
}

/// The registers of code that may backtrack.
pub(super) struct Owned<'r> {
    pub slots: &'r mut [Term],
    /// The terms that are being matched, which are the last registers, from the end on.
    pub matched: &'r [Term],
    pub origin: Span,
}

impl Values for Owned<'_> {
    #[inline(always)]
    fn value(&self, register: Register) -> &Term {
        match self.slots.get(register as usize) {
            Some(term) => term,
            None => &self.matched[(Register::MAX - register) as usize],
        }
    }

    #[inline]
    fn origin(&self) -> Span {
        self.origin
    }
}

impl<'t> Registers<'t> for Owned<'_> {
    const BACKTRACKS: bool = true;

    #[inline(always)]
    fn keep(&mut self, to: Register, term: Term) {
        self.slots[to as usize] = term;
    }

    #[inline]
    fn refer(&mut self, to: Register, term: &'t Term) {
        self.keep(to, term.clone());
    }

    #[inline]
    fn unpack(&mut self, from: Register, code: u16, to: &[Register]) -> bool {
        if self.value(from).kids_under(code).is_none() {
            return false;
        }
        for (index, &register) in to.iter().enumerate() {
            self.keep(register, self.value(from).kids()[index].clone());
        }
        true
    }

    #[inline]
    fn look_up(&mut self, map: Register, key: Register, to: Register) -> bool {
        let Some(entry) = self.value(map).lookup(self.value(key)) else { return false };
        self.keep(to, entry.clone());
        true
    }

    #[inline]
    fn receive(
        &mut self,
        to: &[Register],
        call: impl FnOnce(&Self, Outputs) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let cells: SmallVec<[OnceCell<Term>; 2]> = smallvec![OnceCell::new(); to.len()];
        let holds = call(self, &cells)?;
        for (&register, output) in to.iter().zip(cells.into_iter().filter_map(OnceCell::into_inner)) {
            self.keep(register, output);
        }
        Ok(holds)
    }
}
