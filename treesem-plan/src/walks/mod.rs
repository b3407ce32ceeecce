//! From traversals to the walks that run them.
//!
//! After this stage the initial values and the inputs are assigned, the statements that never run
//! are gone, and neighbouring traversals are fused.

mod fusion;

pub use fusion::Apart;

use crate::model::*;
use crate::support::optimizations::Optimization;

pub struct Walks {
    pub traversals: Vec<Traversal>,
    /// For each, why it is not part of the one before.
    pub reasons: Vec<Option<Apart>>,
}

pub fn arrange(spec: &Spec, written: &[Traversal]) -> Walks {
    let mut traversals = written.to_vec();
    for actions in traversals.iter_mut().flat_map(|traversal| traversal.actions.values_mut()) {
        actions.retain(|&(_, id)| spec.statements[id].runs != Runs::Never);
    }
    pass_inputs(spec, &mut traversals);
    traversals.splice(..0, spec.initial_values.clone());
    let walks = Walks { reasons: vec![None; traversals.len()], traversals };
    if spec.header.allows(Optimization::Fusion) { fusion::apply(spec, walks) } else { walks }
}

/// Assigns each `input` attribute of the root just before the first traversal that mentions it.
fn pass_inputs(spec: &Spec, traversals: &mut Vec<Traversal>) {
    for (&id, &statement) in &spec.input_statements {
        let mention = |traversal: &Traversal| {
            let mentions = traversal.accesses(spec).filter(|access| access.is_of(id));
            mentions.map(|access| matches!(access.via, Via::Demand(_))).max()
        };
        let (first, is_demanded) = traversals
            .iter()
            .enumerate()
            .find_map(|(at, it)| Some((at, mention(it)?)))
            .unwrap_or_default();
        // An attribute on demand reads columns that no walk is changing.
        if traversals.is_empty() || is_demanded {
            let mut own = Traversal::empty(spec.attributes[id].loc, Purpose::Inputs, &spec.grammar);
            own.parts[0].number = first + 1;
            traversals.insert(first, own);
        }
        traversals[first].actions[spec.grammar.top].insert(0, (Point::Enter, statement));
    }
}
