//! The stages of the `treesem!` macro that translate a checked model to an attribute grammar, test
//! that, and plan the evaluator. The interface changes with the macro.

#![allow(missing_docs, reason = "only `treesem-compiler` uses these items")]

pub mod ag;
pub mod assignments;
pub mod plan;
pub mod walks;

use treesem_model::{model, support};
