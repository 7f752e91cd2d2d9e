//! Rules as the machine runs them.

use super::cell::Cell;
use crate::calculus::{RelationId, RuleId, Slot};
use crate::generate::facts::RuleFacts;
use crate::generate::roles::Role;
use crate::generate::trace::TaskKey;
use crate::term::{FormId, Name, SortId, Symbol};

/// Some of the clauses of a [`Procedure`], or some of its arguments: one bit for each.
pub type Bits = u64;

/// The position of a metavariable in the frame of its clause.
pub type Register = u32;

/// What a metavariable is until something is known of it.
#[derive(Clone, Copy)]
pub enum Blank {
    Unknown(SortId),
    /// A new name like this one of [`Program::fresh`].
    Name(u32),
}

/// A pattern that knows where each metavariable comes first.
pub enum Pattern {
    First(Register, Blank),
    Again(Register),
    Leaf(Cell),
    Node {
        header: Cell,
        parts: Box<[Pattern]>,
        /// Whether a metavariable comes again in it, so that it may hold the unknown that it meets.
        repeats: bool,
    },
}

/// What a premise says.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    /// A call of the procedure at this position.
    Call(u32),
    /// A call that is only ever run.
    Run(RelationId),
    /// It always holds.
    Nothing,
    Equal,
    Differ,
    /// An entry, and a map or list that holds it.
    Member,
    /// A key, and a map that has it.
    HasKey,
    /// A key, and a map without it.
    Lacks,
    /// A map, an entry, and both together.
    Insert,
    /// Two maps or two lists, and both together.
    Join,
    /// A list, a position, and the entry there.
    Nth,
    /// A list in which no two entries are equal.
    Distinct,
    /// A body, a value, a name and the result, for this variable production.
    Substitute(FormId),
    /// The alternatives at this position of [`Program::branches`].
    Either(u32),
    /// Some collections, of which these [`Program::rows`] hold.
    Rows(u32),
}

/// A premise.
pub struct Goal {
    pub action: Action,
    pub args: Box<[Pattern]>,
    /// Whether it calls the component of its rule.
    pub recurs: bool,
    /// Whether it only compares terms that the head has bound.
    pub only_compares: bool,
    pub key: TaskKey,
}

/// A rule, a template or a production.
pub struct Clause {
    pub registers: usize,
    pub head: Box<[Pattern]>,
    /// The metavariables that the head lacks.
    pub locals: Box<[(Register, Blank)]>,
    pub goals: Box<[Goal]>,
    /// The positions of the recursive ones.
    pub recursive: Box<[usize]>,
    /// The others.
    pub sides: Bits,
    /// Whether it is a clause of a function that seems to apply whenever its inputs fit and its comparisons hold.
    pub is_guarded: bool,
}

/// What holds at each position of some collections, which have one length.
pub struct Rows {
    /// Its head has an entry of each. It runs in a copy of the frame of its rule.
    pub clause: Clause,
    /// The header and the sort of each collection.
    pub collections: Box<[(Cell, SortId)]>,
}

/// One rule of a procedure.
pub struct Alternative {
    pub rule: RuleId,
    pub facts: RuleFacts,
    pub clause: Clause,
    /// The arguments that it takes apart.
    pub takes_apart: Bits,
    /// The earlier clauses of a function that may apply where this one does.
    pub rivals: Bits,
}

/// Which alternatives may fit one argument, by its root.
pub struct Column {
    pub argument: u32,
    pub by_root: Box<[(Cell, Bits)]>,
    /// Those that fit any.
    pub any: Bits,
}

/// A relation, with the table that chooses among its rules.
pub struct Procedure {
    /// Its place in [`Program::procedures`].
    pub position: u32,
    pub relation: RelationId,
    pub component: u32,
    pub role: Role,
    pub is_function: bool,
    /// Whether it is the test of a sub-sort.
    pub is_test: bool,
    pub arity: u32,
    pub alternatives: Box<[Alternative]>,
    /// Those that can hold.
    pub live: Bits,
    pub columns: Box<[Column]>,
}

/// A way for the grammar to make a term.
pub struct Production {
    pub clause: Clause,
    pub recursive_fields: usize,
}

/// What the grammar draws for an unknown of one sort.
#[derive(Default)]
pub enum Grammar {
    Names(Box<[Cell]>),
    #[default]
    Integers,
    Productions(Box<[Production]>),
}

/// A kind of name that rules make up.
pub struct Fresh {
    pub sort: SortId,
    pub hint: Symbol,
    /// Whether it may not be free in a case.
    pub binds: bool,
}

/// The `for all` clauses of a property, with all that they reach.
#[derive(Default)]
pub struct Program {
    pub(super) procedures: Vec<Procedure>,
    /// They run in the frames of their rules.
    pub(super) branches: Vec<Box<[Clause]>>,
    pub(super) rows: Vec<Rows>,
    /// One for each drawing, all with one frame.
    pub(super) drawings: Vec<Clause>,
    /// Each with its sort, if a field within that may have to be in a sub-sort.
    pub(super) drawn: Vec<(Slot, Option<SortId>)>,
    /// One for each template of the outlook that can be compiled.
    pub(super) templates: Vec<Option<Clause>>,
    /// Indexed by [`SortId`].
    pub(super) grammars: Vec<Option<Grammar>>,
    /// The names that are written in rules or pools.
    pub(super) written: Vec<Name>,
    pub(super) fresh: Vec<Fresh>,
}
