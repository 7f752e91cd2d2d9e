//! The marks of a table that shows a difference.

/// What a rule or sort is in a difference.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The base's version of something that both have.
    Base,
    /// The variant's version.
    Variant,
    Removed,
    Added,
}

impl Change {
    pub fn label(self) -> &'static str {
        match self {
            Change::Base => "base",
            Change::Variant => "variant",
            Change::Removed => "removed",
            Change::Added => "added",
        }
    }

    /// Whether it comes from the base.
    pub fn is_old(self) -> bool {
        matches!(self, Change::Base | Change::Removed)
    }
}
