//! Sets of small numbers, one bit for each.

/// The positions of the bits that are set in `word`.
#[inline]
pub fn ones(word: u64) -> impl Iterator<Item = usize> {
    let mut rest = word;
    std::iter::from_fn(move || {
        if rest == 0 {
            return None;
        }
        let position = rest.trailing_zeros() as usize;
        rest &= rest - 1;
        Some(position)
    })
}

/// A stack of bits. Unlike a `FixedBitSet`, it shrinks on backtracking, and lists its members from any position.
#[derive(Default)]
pub struct BitStack {
    words: Vec<u64>,
}

impl BitStack {
    /// Sets the bit at `position`, which is at most one past the last.
    #[inline]
    pub fn insert(&mut self, position: u32) {
        match self.words.get_mut(position as usize / 64) {
            Some(word) => *word |= 1 << (position % 64),
            None => self.words.push(1),
        }
    }

    #[inline]
    pub fn remove(&mut self, position: u32) {
        self.words[position as usize / 64] &= !(1 << (position % 64));
    }

    #[inline]
    pub fn contains(&self, position: u32) -> bool {
        self.words[position as usize / 64] & 1 << (position % 64) != 0
    }

    /// Drops the bits from `length` on.
    pub fn truncate(&mut self, length: u32) {
        self.words.truncate(length.div_ceil(64) as usize);
        if let Some(word) = self.words.get_mut(length as usize / 64) {
            *word &= (1 << (length % 64)) - 1;
        }
    }

    /// The positions of the set bits from `first` on.
    #[inline]
    pub fn ones_from(&self, first: u32) -> impl Iterator<Item = u32> {
        let mut index = first as usize / 64;
        let mut bits = ones(self.words.get(index).map_or(0, |word| word & u64::MAX << (first % 64)));
        std::iter::from_fn(move || {
            loop {
                if let Some(bit) = bits.next() {
                    return Some((64 * index + bit) as u32);
                }
                index += 1;
                bits = ones(*self.words.get(index)?);
            }
        })
    }
}
