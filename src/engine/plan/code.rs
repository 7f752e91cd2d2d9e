//! Register code: what the machine runs. In its patterns, slots are registers.
//!
//! Every plan has [`Code`], in which the register of a metavariable is its slot. A rule that leaves no choice
//! point has [`Straight`] code too: the same instructions, with copies and unneeded work taken out.

use super::conjunction::Conjunction;
use super::quantifier::Quantification;
use super::steps::{Pointwise, Share, Step, Zipping};
use crate::calculus::{Builtin, Joint, Meta, Pat, RelationId, Slot};
use crate::term::{FormId, SortId, Term};
use std::sync::Arc;

/// The most inputs that a call can pass without copying them.
pub const MAX_BORROWED_INPUTS: usize = 6;
/// The most registers that straight code may use: a power of two.
pub const MAX_STRAIGHT_REGISTERS: usize = 64;

/// The position of a term among those of a running plan.
pub type Register = u32;

/// Instructions that match some terms against patterns. The terms are in the last registers, from the end on.
pub type Match = Box<[Instruction]>;

/// The code of a plan. The registers after its slots hold what one step makes on the way.
#[derive(Clone, Debug)]
pub struct Code {
    /// Matches the inputs.
    pub head: Match,
    /// Runs the steps.
    pub body: Block,
    /// How many registers it writes.
    pub registers: usize,
}

/// Code with no choice point, for a run that nothing inspects. A metavariable is only a name for the register
/// in which its value first turns up, and the inputs are in the first registers.
#[derive(Clone, Debug)]
pub struct Straight {
    /// What comes first, and tells most rules that do not apply at little cost.
    pub probes: Box<[Probe]>,
    /// The rest.
    pub instructions: Box<[Instruction]>,
    /// Built at the end, unless the last instruction is an [`Instruction::Delegate`].
    pub outputs: Box<[Pat]>,
    /// Names that may not be free in the outputs.
    pub confined: Box<[Slot]>,
    /// How many registers it uses.
    pub registers: usize,
    /// How many terms it makes on the way, and must keep until it ends.
    pub made: usize,
}

/// The instructions of some steps.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// Run in order.
    pub instructions: Vec<Instruction>,
    /// The steps that they come from.
    pub steps: Vec<Step>,
    /// For each step, the position of its first instruction.
    pub starts: Vec<usize>,
}

impl Block {
    /// The position of the step that has the instruction `at`.
    pub fn step_at(&self, at: usize) -> usize {
        self.starts.partition_point(|&start| start <= at) - 1
    }

    /// The call that `step` makes, and the position of that instruction.
    pub fn call_of(&self, step: usize) -> (&Call, usize) {
        for at in self.starts[step]..self.instructions.len() {
            if let Instruction::Call(call) = &self.instructions[at] {
                return (call, at);
            }
        }
        unreachable!("the step is a call")
    }
}

/// One instruction. Where it does not hold, the machine goes back to the last choice point.
#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Looks at a term.
    Probe(Probe),
    /// Calls a relation. It is a choice point among the solutions, if there may be several.
    Call(Call),
    /// A last call, whose outputs are those of the rule.
    Delegate(Call),
    /// Makes a node.
    Build(Pat, Register),
    /// Runs a built-in operation with at most one result.
    Operate(Operation),
    /// Holds if the block has no solution.
    Not(Block),
    /// A choice point: the rest of the block runs on each alternative.
    Choose(Box<Choice>),
}

/// A look at a term, which makes nothing.
#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Probe {
    /// The register holds a node with this [`Shape::code`](crate::term::Shape::code); its parts go to the others.
    Unpack(Register, u16, Box<[Register]>),
    /// The register holds this term.
    Is(Register, Term),
    /// The two hold equal terms.
    Same(Register, Register),
}

/// A call of a relation.
#[derive(Clone, Debug)]
pub struct Call {
    /// What it calls.
    pub relation: RelationId,
    /// Where its inputs are.
    pub arguments: Box<[Register]>,
    /// Where its outputs go.
    pub results: Box<[Register]>,
    /// How many of the next instructions match those.
    pub matching: usize,
}

/// An instruction that needs no rules and makes no choice. What it gives goes to the register `to`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Operation {
    Copy {
        from: Register,
        to: Register,
    },
    Constant {
        term: Term,
        to: Register,
    },
    /// Gives the entry of a map at a key.
    Lookup {
        map: Register,
        key: Register,
        to: Register,
    },
    /// Gives the name and the body of a binder. The name is fresh unless it is `known`.
    Open {
        binder: Register,
        known: Option<Register>,
        meta: Meta,
        name: Register,
        body: Register,
    },
    /// Gives the body of a binder, with `value` for the uses of its name in the production `variable`.
    Instantiate {
        binder: Register,
        variable: FormId,
        value: Register,
        meta: Meta,
        to: Register,
    },
    Fresh {
        meta: Meta,
        to: Register,
    },
    /// Gives a column with a fresh name of `sort` for each binder of `group`.
    FreshNames {
        group: Register,
        sort: SortId,
        to: Register,
    },
    Differ(Register, Register),
    /// Tests a key against a map.
    HasKey(bool, [Pat; 2]),
    /// Tests a name against a term.
    Free(bool, [Pat; 2]),
    Compute {
        function: Function,
        operands: Box<[Pat]>,
        to: Register,
    },
    /// Gives the part of `whole` around the place that the split for the slot `context` has chosen.
    Surround {
        whole: Pat,
        context: Slot,
    },
}

/// A built-in function on terms.
#[derive(Clone, Debug)]
pub enum Function {
    /// Of a map and an entry.
    Insert,
    /// Of a map and a key.
    Remove,
    /// Of two maps.
    Union,
    /// Of two lists.
    Append,
    /// Of a body, a value and a name; `true` if the body can hold the name in no other production.
    Substitute(FormId, bool),
    /// Of a context and its filling. The contexts that are stored in it keep their holes.
    Plug,
    /// See [`Builtin`].
    Builtin(Builtin),
}

/// The alternatives of a choice point.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Choice {
    /// The oracle's answers about a declarative judgment, given the arguments that are `known`. The others are `open`.
    Ask { relation: RelationId, known: Box<[Option<Pat>]>, open: Match },
    /// The solutions that a search finds.
    Search { conjunction: Arc<Conjunction>, outputs: Match },
    /// The entries of a collection. Only those in which the `name` is free can fit.
    Entry { collection: Pat, name: Option<Slot>, entry: Match },
    /// The ways to cut a list in two. Only one whose second part has this `length` can fit.
    Cut { list: Pat, length: Option<usize>, parts: Match },
    /// The ways to divide a term in two, of which the `first` has this `share`.
    Divide { joint: Joint, share: Share, whole: Pat, first: Pat, parts: Match },
    /// The places of a term that lie in a context.
    Split(Split),
    /// The solutions of each branch. Unless they bind something, the first will do.
    Either { branches: Box<[Block]>, binds: bool },
    /// The ways for a block to hold of every entry of a collection.
    ForAll(ForAll),
    /// One way on, if a block holds of all values that are tried.
    Quantified(Quantified),
    /// The ways for a block to hold at every position of some collections.
    Zip(Zip),
    /// The positions of a list, each with its entry.
    Position { list: Pat, parts: Match },
}

/// Reads a term as a context around a filling.
#[derive(Clone, Debug)]
pub struct Split {
    /// The sort of the context.
    pub sort: SortId,
    /// Its metavariable, which has no value until an [`Operation::Surround`].
    pub context: Slot,
    /// The term.
    pub whole: Pat,
    /// What should be in the hole.
    pub pattern: Pat,
    /// Matches that.
    pub filling: Match,
    /// If the next step is a call, its relation, and the inputs at which it passes the whole filling.
    pub next_call: Option<(RelationId, Box<[usize]>)>,
}

/// The code of a quantifier.
#[derive(Clone, Debug)]
pub struct Quantified {
    /// Its plan.
    pub plan: Arc<Quantification>,
    /// Selects values.
    pub range: Block,
    /// Run for each of them.
    pub body: Block,
}

/// The code of a `for all` premise.
#[derive(Clone, Debug)]
pub struct ForAll {
    /// Its plan, which has the patterns that it builds.
    pub plan: Arc<Pointwise>,
    /// Matches an entry.
    pub entry: Match,
    /// Selects entries.
    pub filter: Option<Block>,
    /// Matches an entry of a second collection that is known, or the whole of one that is built.
    pub partner: Match,
    /// Run for each selected entry.
    pub body: Block,
}

/// The code of a sequence.
#[derive(Clone, Debug)]
pub struct Zip {
    /// Its plan, which has the patterns that it builds.
    pub plan: Arc<Zipping>,
    /// For the first position, if that differs from the others.
    pub first: Option<PassCode>,
    /// For each other position.
    pub each: PassCode,
    /// Matches the collections that are built.
    pub built: Match,
}

/// The code for one position of a sequence.
#[derive(Clone, Debug)]
pub struct PassCode {
    /// Matches an entry of each collection that is known.
    pub entries: Match,
    /// Run after that.
    pub body: Block,
}
