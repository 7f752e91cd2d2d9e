//! Compiles the clauses of a property, and all that they reach. `None` throughout means that something needs the search.

mod clauses;
mod compiler;
mod grammars;
mod patterns;
mod program;
