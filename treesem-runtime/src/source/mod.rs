//! Source text: places in it, reading it, and showing it.

pub mod files;
pub mod lines;
#[cfg(not(target_os = "none"))]
pub mod read;
#[cfg(feature = "render")]
mod render;
pub mod span;
