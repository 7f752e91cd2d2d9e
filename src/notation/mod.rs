//! A calculus's concrete syntax: its sorts and notations, and text to terms and back.

mod chains;
mod earley;
mod forest;
mod grammar;
mod lexer;
mod literal;
mod print;
mod quote;
mod read;
mod relevance;
mod settle;
mod symmetry;

pub use grammar::{AND, Dialect, Grammar, NOT, OR, POSTFIX, SEQUENCE, Start};
pub use lexer::{is_word_char, split_notation};
pub use literal::quoted;
pub use quote::Quoter;
pub use read::Definitions;
