//! The walks: a struct for each, with a method that visits each symbol.

mod forks;
mod lists;
mod loops;
pub mod parallel;
mod printer;
mod steps;
mod visits;
pub mod walker;
