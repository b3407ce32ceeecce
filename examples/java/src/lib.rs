//! Which declaration each type name in a Java project means.

pub mod analysis;
pub mod project;
pub mod syntax;
pub mod tables;
