//! CPython 3.11's symbol tables, computed on ruff's syntax tree.

pub mod analysis;
mod errors;
pub mod futures;
mod grammar;
pub mod json;
pub mod source;
pub mod tables;
