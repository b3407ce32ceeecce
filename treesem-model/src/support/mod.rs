//! What every stage uses: ids, diagnostics, limits, graphs and token helpers.

pub mod diagnostics;
pub mod graph;
pub mod id_maps;
pub mod ids;
pub mod lifetimes;
pub mod limits;
pub mod names;
pub mod optimizations;
pub mod patterns;
pub mod tokens;
