//! A calculus's concrete syntax: its sorts and notations, and text to terms and back.

mod chains;
mod earley;
mod expr;
mod forest;
mod grammar;
mod lexer;
mod literal;
mod meaning;
mod print;
mod quote;
mod read;
mod relevance;
mod settle;
mod symmetry;
mod syntax;
mod template;

pub use expr::{Expr, Kind};
pub use grammar::{AND, Dialect, Grammar, NOT, OR, POSTFIX, SEQUENCE, Start};
pub use lexer::{is_word_char, split_notation};
pub use literal::quoted;
pub use meaning::{MEANINGS, Meaning};
pub use quote::Quoter;
pub use read::Definitions;
pub use syntax::{ATOM, Collection, Field, Form, Item, Piece, RelationId, Role, Sort, SortKind, Syntax};
pub use template::{Segment, Template};
