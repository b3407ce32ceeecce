//! Passes from a right plan to a faster one. Leaving one out changes no result. Fusion comes
//! earlier, in `walks`.
//!
//! An optimization has to gain a tenth on a real job, or twofold on a small one. These are the
//! ratios to hand-written code for 100, 10,000 and 1,000,000 nodes with one switched off, as in
//! `TREESEM_WITHOUT=skipping cargo bench --bench versus passes`. Cargo does not watch that
//! variable, so touch the benchmark first. `docs/performance.md` has the method, and the ratios
//! with all of them on.
//!
//! | Without | Job | Ratios |
//! | --- | --- | --- |
//! | `fusion` | Oberon-0 | 1.60; 1.26; 1.24 |
//! | `settling` | Oberon-0 | 1.28; 1.05; 0.59 |
//! | `skipping` | `passes` | 2.12; 2.46; 3.31 |
//! | `inlining` | `passes` | 1.53; 1.45; 1.74 |
//! | `flat-loops` | `layout` | 2.05; 1.84; 1.17 |

mod flat_loops;
mod inlining;
mod settling;
mod skipping;

use super::Nodes;
use super::code::{CopyId, FunctionCopy, Planner};
use super::storage::Column;
use super::walk::{Outline, Walk};
use crate::model::*;
use crate::support::id_maps::IdMap;
use crate::support::ids::IdVec;
use crate::support::optimizations::Optimization;

pub fn storage(spec: &Spec, outlines: &mut [Outline], columns: &mut IdMap<AttrId, Column>) {
    if spec.header.allows(Optimization::Settling) {
        settling::apply(spec, outlines, columns);
    }
}

pub fn walks(
    planner: &mut Planner<'_>,
    walks: &mut [Walk],
    columns: &IdMap<AttrId, Column>,
    nodes: Nodes,
) {
    let spec = planner.spec;
    if spec.header.allows(Optimization::FlatLoops) {
        flat_loops::apply(planner, walks, columns, nodes);
    }
    if spec.header.allows(Optimization::Skipping) {
        skipping::apply(spec, walks, nodes);
    }
}

pub fn calls(spec: &Spec, walks: &mut [Walk], functions: &mut IdVec<CopyId, FunctionCopy>) {
    if spec.header.allows(Optimization::Inlining) {
        inlining::apply(spec, walks, functions);
    }
}
