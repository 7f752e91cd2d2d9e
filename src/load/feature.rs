//! How a feature plugs into loading.

use super::calculus::Calculus;
use super::layout::Region;
use crate::source::Sink;
use std::any::{Any, TypeId, type_name};
use std::panic::{RefUnwindSafe, UnwindSafe};

/// What one feature knows of a calculus. It is read once the rules are checked, and [`Calculus::part`] gives it back.
pub trait Feature: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The first words of its blocks.
    const KEYWORDS: &[&str];

    /// The first word of those of its blocks that `remove` may name, if any.
    const REMOVABLE: Option<&str> = None;

    /// Reads its own `blocks`. After an error, it goes on with the next block or item.
    fn read(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) -> Self;
}

/// A line in the first column, and the indented lines after it.
#[derive(Clone, Copy)]
pub struct Block<'f> {
    /// Its first word.
    pub keyword: &'static str,
    /// All its text.
    pub whole: Region<'f>,
    /// Its text after the keyword.
    pub body: Region<'f>,
}

/// Those of `blocks` that start with one of `keywords`.
pub fn starting_with<'f>(blocks: &[Block<'f>], keywords: &[&str]) -> impl Iterator<Item = Block<'f>> {
    blocks.iter().copied().filter(|block| keywords.contains(&block.keyword))
}

/// What the files of a calculus say to one feature.
pub struct Blocks<'f> {
    /// Its blocks, in order.
    pub own: Vec<Block<'f>>,
    /// The names that `remove` gives, other than those of rules.
    pub removed: Vec<&'f str>,
}

impl<'f> Blocks<'f> {
    /// The items of all the blocks, for blocks that have no heading.
    pub fn items(&self) -> impl Iterator<Item = Region<'f>> {
        self.own.iter().flat_map(|block| block.body.items())
    }
}

/// A [`Feature`] as an entry of a list.
pub struct Reader {
    pub(super) keywords: &'static [&'static str],
    pub(super) removable: Option<&'static str>,
    pub(super) read: fn(&mut Calculus, &Blocks, &mut Sink),
}

impl Reader {
    /// The entry for `F`.
    pub const fn of<F: Feature>() -> Reader {
        fn read<F: Feature>(calculus: &mut Calculus, blocks: &Blocks, sink: &mut Sink) {
            let part = F::read(calculus, blocks, sink);
            calculus.add_part(part);
        }
        Reader { keywords: F::KEYWORDS, removable: F::REMOVABLE, read: read::<F> }
    }

    /// The entry for a step that has no blocks, and adds a part which needs more than the calculus.
    pub const fn without_blocks(read: fn(&mut Calculus, &Blocks, &mut Sink)) -> Reader {
        Reader { keywords: &[], removable: None, read }
    }
}

/// What a [`Calculus`] keeps for a feature. The bounds keep it usable across threads and `catch_unwind`.
pub trait Part: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

impl<F: Feature> Part for F {}

/// One value of each feature's type.
#[derive(Default)]
pub(super) struct Parts(Vec<(TypeId, Box<dyn Part>)>);

impl Parts {
    pub fn add<F: Part>(&mut self, part: F) {
        self.0.push((TypeId::of::<F>(), Box::new(part)));
    }

    #[inline]
    fn position<F: Part>(&self) -> usize {
        let position = self.0.iter().position(|(id, _)| *id == TypeId::of::<F>());
        position.unwrap_or_else(|| panic!("{} is not among the features read so far", type_name::<F>()))
    }

    #[inline]
    pub fn get<F: Part>(&self) -> &F {
        let part: &dyn Any = &*self.0[self.position::<F>()].1;
        part.downcast_ref().expect("each part is kept under its own type")
    }

    pub fn get_mut<F: Feature>(&mut self) -> &mut F {
        let position = self.position::<F>();
        let part: &mut dyn Any = &mut *self.0[position].1;
        part.downcast_mut().expect("each part is kept under its own type")
    }
}
