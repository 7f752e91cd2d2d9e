//! A calculus's concrete syntax. Text becomes tokens (`lexer`), a tree (`parser`, by the `grammar` that the
//! notations induce) and a term (`read`). A term becomes a tree (`quote`) and text that parses back to it (`print`).
//!
//! A new built-in phrase needs its productions in `grammar/induce.rs`, its level in `precedence.rs`, and its text
//! in `print.rs`.

mod definitions;
mod grammar;
mod lexer;
mod literal;
mod parser;
mod precedence;
mod print;
mod quote;
mod read;
mod statement;

pub use definitions::Definitions;
pub use grammar::{Dialect, Grammar, MAX_ARGUMENTS, Start};
pub use lexer::{is_word_char, split_notation};
pub use literal::quoted;
pub use precedence::{AND, NOT, OR, POSTFIX, SEQUENCE, level_of};
pub use print::{show, show_grouped};
pub use quote::{Quoter, show_term};
pub use read::term_of;
pub use statement::Stated;
