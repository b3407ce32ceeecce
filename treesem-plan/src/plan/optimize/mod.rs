//! Passes from a right plan to a faster one. Leaving one out changes no result, and
//! `docs/performance.md` has what each gains. Fusion comes earlier, in `walks`.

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
