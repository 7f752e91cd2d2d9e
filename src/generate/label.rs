//! What a task of the generator hands on to those that come of it.

use crate::search::{Origin, TaskId};

/// What the generator notes on a task. It is copied often, so its fields are narrow.
#[derive(Clone, Copy, Default)]
pub struct Label {
    /// How many more recursive rules it should use. Below zero it is using them for want of a leaf.
    pub size: i32,
    /// The recursive component whose calls share that size.
    pub component: Option<u32>,
    /// How many entries of collections, or levels of a function's input, were made up around it within that component.
    pub nesting: i32,
    /// The task whose choice is complete only once this one is; `None` for the clause itself.
    pub owner: Option<TaskId>,
    /// Its position among the premises of the owner's rule.
    pub order: u32,
    /// Whether it is a presupposition, and so waits for the premises.
    pub is_late: bool,
    /// Whether it is a side condition that goes before the recursive premises, once it knows anything.
    pub is_eager: bool,
    /// Whether it is chosen so that a task can run, and so waits for no task that only runs.
    pub is_filler: bool,
    /// Whether it comes of a typing rule, and of no check that was put off.
    pub is_in_typing: bool,
    /// Whether it only checks that a part is well formed, and so waits until the uses of that part have shaped it.
    pub is_put_off: bool,
    /// Whether the recursive premises of its rule go from the last to the first.
    pub is_reversed: bool,
    /// Whether a substitution with a known result goes before the premises that would give its body.
    pub inverts_first: bool,
    /// Whether its rule keeps the subject, as subsumption does.
    pub is_detour: bool,
    /// How many such rules in a row were applied because no other rule fitted.
    pub forced_detours: u8,
    /// Whether it comes after a definition of a chain.
    pub follows_definition: bool,
    pub link: Link,
}

/// What a task is in a case that is a chain of definitions.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Link {
    #[default]
    None,
    /// The definitions that are yet to come, and the term after them.
    Rest,
    /// What an elimination takes apart, which had best be a variable.
    Operand,
}

impl Label {
    /// That of a side condition of a typing rule which has waited, and so has no size of its own.
    pub fn in_typing() -> Label {
        Label { is_in_typing: true, ..Label::default() }
    }

    /// The label from which the tasks descend that come of a choice for this one, which is the task `id`.
    pub fn taken_up(self, id: TaskId, size: i32) -> Label {
        let is_in_typing = self.is_in_typing && !self.is_put_off;
        Label { size, owner: Some(id), order: 0, is_late: false, is_put_off: false, is_in_typing, ..self }
    }
}

/// What chance decides beside one choice.
#[derive(Clone, Copy, Default)]
pub struct Coins {
    /// See [`Label::is_eager`].
    pub is_eager: bool,
    /// See [`Label::is_reversed`].
    pub is_reversed: bool,
    /// See [`Label::inverts_first`].
    pub inverts_first: bool,
    /// Whether the parts of a template keep to their sub-sorts, so that a redex is one at once.
    pub is_exact: bool,
}

/// `origin` with another size.
pub fn resized(origin: Origin<'_, Label>, size: i32) -> Origin<'_, Label> {
    origin.labelled(Label { size, ..origin.label })
}
