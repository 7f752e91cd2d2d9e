//! A checked calculus as plain data: a [`Definition`] holds its sorts, productions, relations, rules and tables,
//! and can be serialised. `load/` makes it, and every later folder reads it. Nothing here does I/O or says how a
//! rule runs.
//!
//! A new construct of the rule language starts as a [`Kind`] of written text, and a [`Pat`] or [`SubgoalKind`].

mod arguments;
mod builtin;
mod calls;
mod capture;
mod context;
mod definition;
mod expr;
mod joint;
mod meaning;
mod opaque;
mod overlap;
mod relation;
mod rule;
mod sequence;
mod sorting;
mod statement;
mod syntax;
mod template;

pub use builtin::{Builtin, LAST, Replacing, names_in};
pub use calls::reachable_from;
pub use context::{Context, Frame};
pub use definition::{Definition, Table};
pub use expr::{Dots, Expr, Kind};
pub use joint::{First, Joint};
pub use meaning::{MEANINGS, Meaning};
pub use opaque::OpenTyping;
pub use overlap::{Knowledge, may_all_fit, may_equal, may_fit, may_match, may_overlap};
pub use relation::{Closure, Coinduction, Knot, Param, Presupposition, Relation, RelationKind, Sought};
pub use rule::{
    Entries, ForAll, Meta, Pat, Quantifier, Rule, RuleId, Slot, Subgoal, SubgoalKind, Zip, add_slots,
    mark_shared, slot_named,
};
pub use sequence::{Derived, Indexed, ascii_scripts};
pub use sorting::{Misfit, SortChecker};
pub use statement::Statement;
pub use syntax::{
    ATOM, Collection, Field, Form, FormOrigin, Item, Names, Piece, RelationId, Role, Sort, SortKind, Syntax,
};
pub use template::{Segment, Template};
