//! A term in one word.

use crate::term::FormId;

pub const UNKNOWN: u32 = 0;
pub const NODE: u32 = 1;
const INT: u32 = 2;
const CONSTANT: u32 = 3;
/// Like an unknown it may get a value, so its tag ends in the same bits.
pub const FRESH: u32 = 4;
const NAME: u32 = 5;
const HEADER: u32 = 6;
const TAG_BITS: u32 = 3;

/// A place in the arena.
pub type Address = u32;

/// A term in one word: a tag, and a number or an [`Address`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell(pub u32);

/// What a [`Cell`] stands for.
pub enum Content {
    Unknown,
    Node(Address),
    Int(i64),
    Constant(FormId),
    Empty,
    /// The number of a written name.
    Name(usize),
    /// A name that has been made up.
    Fresh(Address),
}

/// The kinds of node, as their first cells tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Form(FormId),
    /// An entry, and the rest.
    List,
    /// An entry, and the others, which lack its key.
    Map,
    /// A name, and the body in which it is bound.
    Binder,
}

impl Cell {
    /// A map or list with no entries.
    pub const EMPTY: Cell = Cell::tagged(CONSTANT, 1 << 16);
    pub const MAP: Cell = Cell::header(Kind::Map, 2);
    pub const BINDER: Cell = Cell::header(Kind::Binder, 2);

    #[inline]
    pub const fn tagged(tag: u32, number: u32) -> Cell {
        Cell(number << TAG_BITS | tag)
    }

    #[inline]
    pub fn tag(self) -> u32 {
        self.0 & ((1 << TAG_BITS) - 1)
    }

    #[inline]
    pub fn number(self) -> u32 {
        self.0 >> TAG_BITS
    }

    pub fn constant(form: FormId) -> Cell {
        Cell::tagged(CONSTANT, form.0.into())
    }

    pub fn name(number: usize) -> Cell {
        Cell::tagged(NAME, number as u32)
    }

    /// `None` if it does not fit beside the tag.
    pub fn int(value: i64) -> Option<Cell> {
        let shifted = i32::try_from(value).ok()?.checked_mul(1 << TAG_BITS)?;
        Some(Cell(shifted as u32 | INT))
    }

    /// The first cell of a node.
    pub const fn header(kind: Kind, parts: u8) -> Cell {
        let code = match kind {
            Kind::List => 0,
            Kind::Map => 1,
            Kind::Binder => 2,
            Kind::Form(form) => form.0 as u32 + 3,
        };
        Cell::tagged(HEADER, code << u8::BITS | parts as u32)
    }

    /// That of the node which begins with this header.
    pub fn kind(self) -> Kind {
        match self.number() >> u8::BITS {
            0 => Kind::List,
            1 => Kind::Map,
            2 => Kind::Binder,
            code => Kind::Form(FormId((code - 3) as u16)),
        }
    }

    #[inline]
    pub fn is_unknown(self) -> bool {
        self.tag() == UNKNOWN
    }

    /// Where it is, if it is a node.
    #[inline]
    pub fn as_node(self) -> Option<Address> {
        (self.tag() == NODE).then_some(self.number())
    }

    #[inline]
    pub fn content(self) -> Content {
        match self.tag() {
            UNKNOWN => Content::Unknown,
            NODE => Content::Node(self.number()),
            INT => Content::Int((self.0 as i32 >> TAG_BITS).into()),
            FRESH => Content::Fresh(self.number()),
            NAME => Content::Name(self.number() as usize),
            _ if self == Cell::EMPTY => Content::Empty,
            _ => Content::Constant(FormId(self.number() as u16)),
        }
    }
}
