//! What a generated evaluator uses while it runs, and what it returns.

pub mod ancestors;

pub mod column;

#[cfg(feature = "rayon")]
pub mod parallel;
pub mod results;
pub mod rewriting;
pub mod route;
pub mod stack;
pub mod support;
