//! Numbers that stand for the parts of a calculus.

/// Declares a type of positions, by which an `IndexVec` can be indexed. Its field is open, for use in hashes and keys.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident($number:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub $number);

        impl index_vec::Idx for $name {
            #[inline]
            fn from_usize(position: usize) -> $name {
                $name(position.try_into().expect("loading limits how many there are"))
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

pub(crate) use id_type;

id_type! {
    /// The position of a sort in its calculus.
    SortId(u16)
}

id_type! {
    /// The position of a production, function or judgment notation in its calculus.
    FormId(u16)
}
