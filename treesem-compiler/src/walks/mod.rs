//! From traversals to the walks that run them.
//!
//! After this stage neighbouring traversals are fused, the inputs are assigned, and the nodes that
//! are read through an id say when their value is final.

mod fuse;
mod hoist;
mod must_run;
mod watches;

pub use fuse::Apart;
pub use watches::Watch;

use crate::model::*;
use crate::support::ids::IdVec;
use std::collections::BTreeMap;

pub struct Walks {
    pub traversals: Vec<Traversal>,
    pub reasons: Vec<Option<Apart>>,
    /// For each walk, the attributes that it may read through an id before they are final.
    pub watches: Vec<BTreeMap<AttrId, Watch>>,
    /// The statements that run whatever becomes of their result.
    pub must_run: IdVec<StatementId, bool>,
}

/// The specification comes back with the statements that this stage adds.
pub fn arrange(mut spec: Spec, traversals: &[Traversal]) -> (Spec, Walks) {
    let mut traversals = traversals.to_vec();
    pass_inputs(&mut spec, &mut traversals);
    let (mut traversals, reasons) = fuse::fuse(&spec, traversals);
    hoist::to_root(&mut spec, &mut traversals);
    let watches = watches::add(&mut spec, &mut traversals);
    let must_run = must_run::find(&spec);
    (spec, Walks { traversals, reasons, watches, must_run })
}

/// Assigns each `input` attribute of the root just before the first traversal that mentions it.
fn pass_inputs(spec: &mut Spec, traversals: &mut Vec<Traversal>) {
    let top = spec.grammar.top;
    for &id in &spec.inputs {
        let attribute = &spec.attributes[id];
        let mention = |traversal: &Traversal| {
            let accesses = traversal
                .statements()
                .flat_map(|(_, statement)| &spec.statements[statement].accesses);
            let mentions =
                accesses.filter(|access| access.place.attributes().any(|other| other == id));
            mentions.map(|access| matches!(access.via, Via::Demand(_))).max()
        };
        let (first, is_demanded) = traversals
            .iter()
            .enumerate()
            .find_map(|(at, it)| Some((at, mention(it)?)))
            .unwrap_or_default();
        // An attribute on demand reads columns that no walk is changing.
        if traversals.is_empty() || is_demanded {
            traversals.insert(
                first,
                Traversal {
                    loc: attribute.loc,
                    direction: Direction::LeftToRight,
                    actions: spec.grammar.productions.table(),
                    must_be_parallel: false,
                    numbers: vec![first + 1],
                },
            );
        }
        let is_above = attribute.symbol == spec.grammar.top_symbol();
        let root = Place::Local(if is_above { Occ::OWN } else { Occ::child(0) }, Some(id));
        let statement =
            Statement::implicit(top, attribute.loc, format!("the input {}", attribute.name), root);
        let statement =
            spec.statements.push(Statement { code: vec![Piece::Input(id)], ..statement });
        traversals[first].actions[top].insert(0, (Point::Enter, statement));
    }
}
