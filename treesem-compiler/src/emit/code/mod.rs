//! The user's code, with each place replaced by its location.

mod calls;
pub mod check_only;
mod closures;
pub mod demand;
mod detached;
pub mod functions;
pub mod initial_values;
mod node_paths;
mod pieces;
mod places;
mod printer;
pub mod recording;
pub mod rewrite;
mod stand_ins;
mod values;

pub use pieces::{Inserts, Placed};
pub use printer::{Printer, tuple};
