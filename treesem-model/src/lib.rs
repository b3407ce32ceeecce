//! What the stages of the `treesem!` macro pass to each other: a specification as it is written,
//! with its parsers, and as it is once checked. The interface changes with the macro.

#![allow(missing_docs, reason = "only `treesem-compiler` uses these items")]

pub mod model;
pub mod support;
pub mod syntax;
