//! The stages of the `treesem!` macro that make a checked model from the syntax. The interface
//! changes with the macro.

mod check;
mod resolve;

pub use check::{check, check_traversals};
pub use resolve::resolve;

use treesem_model::{model, support, syntax};
