//! The two programs as tools among others, and the files that they write.

mod commands;
mod inputs;
mod new;
