//! The pipeline behind the `treesem!` macro and the `treesem` command. It does no I/O.
//!
//! This crate is an implementation detail of those two, and its interface changes with them.
//! `pipeline.rs` calls the stages in order, and `docs/architecture.md` maps them.

mod emit;
mod expand;
mod pipeline;
#[cfg(feature = "tool")]
pub mod tool;

pub use expand::{File, Host, expand};
pub use support::limits::{MAX_SPECIFICATION_BYTES, STACK_BYTES};
pub use support::optimizations::Optimization;

use treesem_model::{model, support, syntax};
use treesem_plan::{ag, assignments, plan, walks};
